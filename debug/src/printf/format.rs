//! The formats of `GL_EXT_debug_printf`, which are C's with vectors: `%[flags][width][.precision][vN]conversion`.

use softshade_frontend::types::{Scalar, Type};

/// Of a width or a precision.
const MAX_DIGITS: usize = 400;

/// Of one message, in bytes.
const MAX_LENGTH: usize = 4096;

#[derive(Clone, Copy)]
struct Specifier<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
}

/// A vector prints all its components, whatever its specifier says. A specifier without an argument stays as it is.
pub(crate) fn format(mut template: &str, types: &[Type], mut words: &[u32]) -> String {
    let (mut text, mut types) = (String::new(), types.iter());
    while let Some((before, rest)) = template.split_once('%').filter(|_| text.len() < MAX_LENGTH) {
        text += before;
        let Some(((specifier, after), ty)) = Specifier::parse(rest).and_then(|it| Some((it, types.next()?))) else {
            text.push('%');
            template = rest.strip_prefix('%').unwrap_or(rest);
            continue;
        };
        let (scalar, own) = (ty.scalar().unwrap_or(Scalar::Uint), words.split_off(..ty.words() as usize));
        let components = own.unwrap_or_default().chunks(scalar.words() as usize);
        text += &components.map(|words| specifier.spell(scalar, words)).collect::<Vec<_>>().join(", ");
        template = after;
    }
    text += template;
    text.trim_end_matches('\n').chars().take(MAX_LENGTH).collect()
}

/// Takes the digits at the start of a text.
fn number(text: &mut &str) -> usize {
    let digits;
    (digits, *text) = text.split_at(text.find(|it: char| !it.is_ascii_digit()).unwrap_or(text.len()));
    if digits.is_empty() { 0 } else { digits.parse().unwrap_or(MAX_DIGITS).min(MAX_DIGITS) }
}

impl<'a> Specifier<'a> {
    /// From after the `%`. Also gives what follows.
    fn parse(text: &'a str) -> Option<(Specifier<'a>, &'a str)> {
        let (flags, mut rest) = text.split_at(text.find(|it| !"0-+ ".contains(it))?);
        let width = number(&mut rest);
        let precision = rest.strip_prefix('.').map(|digits| {
            rest = digits;
            number(&mut rest)
        });
        let rest = ["v2", "v3", "v4"].iter().find_map(|size| rest.strip_prefix(size)).unwrap_or(rest);
        let mut characters = rest.strip_prefix('l').unwrap_or(rest).chars();
        let conversion = characters.next().filter(|&it| "diuoxXaAeEfFgG".contains(it))?;
        Some((Specifier { flags, width, precision, conversion }, characters.as_str()))
    }

    /// An integer conversion shows a float's bits.
    fn spell(self, scalar: Scalar, words: &[u32]) -> String {
        let (word, least) = (words[0], self.precision.unwrap_or(1));
        let value = match scalar {
            Scalar::Float => f32::from_bits(word).into(),
            Scalar::Double => f64::from_bits(u64::from(words[1]) << 32 | u64::from(word)),
            Scalar::Int => (word as i32).into(),
            Scalar::Uint | Scalar::Bool => word.into(),
        };
        let (is_negative, digits) = match self.conversion.to_ascii_lowercase() {
            'd' | 'i' => ((word as i32) < 0, format!("{:0least$}", (word as i32).unsigned_abs())),
            'u' => (false, format!("{word:0least$}")),
            'o' => (false, format!("{word:0least$o}")),
            'x' => (false, format!("{word:0least$x}")),
            _ if value.is_nan() => (false, "nan".to_owned()),
            _ if value.is_infinite() => (value < 0.0, "inf".to_owned()),
            style => (value.is_sign_negative(), spell_float(style, value.abs(), self.precision)),
        };
        let padded = self.pad(is_negative, &digits);
        if self.conversion.is_ascii_uppercase() { padded.to_ascii_uppercase() } else { padded }
    }

    fn pad(self, is_negative: bool, digits: &str) -> String {
        let signed = ["+", " "].into_iter().find(|flag| self.flags.contains(flag));
        let (sign, width) = (if is_negative { "-" } else { signed.unwrap_or_default() }, self.width);
        if self.flags.contains('-') {
            format!("{:<width$}", format!("{sign}{digits}"))
        } else if self.flags.contains('0') && !["nan", "inf"].contains(&digits) {
            format!("{sign}{digits:0>0$}", width.saturating_sub(sign.len()))
        } else {
            format!("{:>width$}", format!("{sign}{digits}"))
        }
    }
}

/// Of a finite value without a sign.
fn spell_float(style: char, value: f64, precision: Option<usize>) -> String {
    let decimals = precision.unwrap_or(6);
    let scientific = |decimals: usize| -> (String, i32) {
        let text = format!("{value:.decimals$e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        (mantissa.to_owned(), exponent.parse().unwrap_or(0))
    };
    match style {
        'f' => format!("{value:.decimals$}"),
        'e' => {
            let (mantissa, exponent) = scientific(decimals);
            format!("{mantissa}e{exponent:+03}")
        }
        'g' => match scientific(decimals.max(1) - 1) {
            (_, exponent) if (-4..decimals.max(1) as i32).contains(&exponent) => {
                trimmed(&format!("{value:.*}", (decimals.max(1) as i32 - 1 - exponent) as usize)).to_owned()
            }
            (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(&mantissa)),
        },
        _ => hexadecimal(value, precision),
    }
}

/// Without the zeros at the end of its fraction.
fn trimmed(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

fn hexadecimal(value: f64, precision: Option<usize>) -> String {
    const FRACTION_DIGITS: usize = 13;
    let (biased, fraction) = ((value.to_bits() >> 52) as i32, value.to_bits() & ((1 << 52) - 1));
    let exponent = if value == 0.0 { 0 } else { biased.max(1) - 1023 };
    let kept = precision.unwrap_or(FRACTION_DIGITS).min(FRACTION_DIGITS);
    let unit = (1u64 << (4 * (FRACTION_DIGITS - kept))) as f64;
    let mantissa = ((fraction | u64::from(biased > 0) << 52) as f64 / unit).round_ties_even() as u64;
    let digits = format!("{mantissa:00$x}", kept + 1);
    let number = format!("{}.{:0<2$}", &digits[..1], &digits[1..], precision.unwrap_or(0));
    format!("0x{}p{exponent:+}", if precision.is_some() { number.trim_end_matches('.') } else { trimmed(&number) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected texts are those of C's `printf`.
    #[test]
    fn numbers_are_spelt_as_in_c() {
        let float = |template, value: f32| format(template, &[Type::FLOAT], &[value.to_bits()]);
        let floats = [
            ("%f", 1.5, "1.500000"),
            ("%08.2f", -3.125, "-0003.12"),
            ("%-6.1f|", 2.0, "2.0   |"),
            ("%e", 1234.5, "1.234500e+03"),
            ("%.1E", 0.0, "0.0E+00"),
            ("%g", 0.000_25, "0.00025"),
            ("%g", 1e6, "1e+06"),
            ("%g", 100.0, "100"),
            ("%a", 0.75, "0x1.8p-1"),
            ("%.0A", 1.75, "0X2P+0"),
            ("%05f", f32::NEG_INFINITY, " -inf"),
            ("%x", 1.0, "3f800000"),
        ];
        floats.into_iter().for_each(|(template, value, expected)| assert_eq!(float(template, value), expected));
        let int = |template, value: i32| format(template, &[Type::INT], &[value as u32]);
        assert_eq!(
            [int("%05d", -42), int("%u", -1), int("%4X", 255), int("%.3o", 8)],
            ["-0042", "4294967295", "  FF", "010"]
        );
    }

    #[test]
    fn vectors_are_joined_and_the_rest_stays() {
        let types = [Type::Vector(Scalar::Int, 3), Type::BOOL];
        assert_eq!(format("(%v3d) 100%% %q %d %f\n", &types, &[1, 2, 3, 1]), "(1, 2, 3) 100% %q 1 %f");
    }
}
