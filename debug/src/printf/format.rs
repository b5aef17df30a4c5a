//! The formats of `GL_EXT_debug_printf`, which are C's with vectors: `%[flags][width][.precision][vN]conversion`.
//!
//! For example, `"uv %.2v2f"` with `vec2(0.5, 1.0)` gives `uv 0.50, 1.00`.

use softshade_frontend::types::{Scalar, Type};

/// A larger width or precision is taken as this one.
const MAX_DIGITS: usize = 400;

/// A message is cut after this many characters.
const MAX_LENGTH: usize = 4096;

/// C's precision for a float if the format gives none.
const DEFAULT_DECIMALS: usize = 6;

/// What follows one `%` of a format.
#[derive(Clone, Copy)]
struct Specifier<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
}

/// Formats arguments of the given types, whose words follow one another.
///
/// A vector prints all its components, whatever its specifier says. A specifier without an argument stays as it is.
pub(crate) fn format(mut template: &str, types: &[Type], mut words: &[u32]) -> String {
    let mut text = String::new();
    let mut types = types.iter();
    while text.len() < MAX_LENGTH
        && let Some((literal, after_percent)) = template.split_once('%')
    {
        text += literal;
        if let Some((specifier, after_specifier)) = Specifier::parse(after_percent)
            && let Some(ty) = types.next()
        {
            let argument = words.split_off(..ty.words() as usize).unwrap_or_default();
            text += &specifier.format_argument(ty, argument);
            template = after_specifier;
        } else {
            text.push('%');
            template = after_percent.strip_prefix('%').unwrap_or(after_percent);
        }
    }
    text += template;
    text.trim_end_matches('\n').chars().take(MAX_LENGTH).collect()
}

/// Removes the digits from the start of a text, and gives their value. No digits are zero.
fn take_number(text: &mut &str) -> usize {
    let end = text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len());
    let (digits, rest) = text.split_at(end);
    *text = rest;
    if digits.is_empty() { 0 } else { digits.parse().unwrap_or(MAX_DIGITS).min(MAX_DIGITS) }
}

impl<'a> Specifier<'a> {
    /// Parses the text after a `%`. It also gives the text after the specifier.
    fn parse(text: &'a str) -> Option<(Specifier<'a>, &'a str)> {
        let (flags, mut rest) = text.split_at(text.find(|character| !"0-+ ".contains(character))?);
        let width = take_number(&mut rest);
        let precision = rest.strip_prefix('.').map(|digits| {
            rest = digits;
            take_number(&mut rest)
        });
        // The argument's own type says whether it is a vector or a double.
        let rest = ["v2", "v3", "v4"].iter().find_map(|size| rest.strip_prefix(size)).unwrap_or(rest);
        let mut characters = rest.strip_prefix('l').unwrap_or(rest).chars();
        let conversion = characters.next().filter(|&conversion| "diuoxXaAeEfFgG".contains(conversion))?;
        Some((Specifier { flags, width, precision, conversion }, characters.as_str()))
    }

    fn format_argument(self, ty: &Type, words: &[u32]) -> String {
        let scalar = ty.scalar().unwrap_or(Scalar::Uint);
        let components = words.chunks(scalar.words() as usize);
        components.map(|component| self.format_scalar(scalar, component)).collect::<Vec<_>>().join(", ")
    }

    /// An integer conversion shows the bits of a float, and a float conversion the value of an integer.
    fn format_scalar(self, scalar: Scalar, words: &[u32]) -> String {
        let word = words[0];
        let min_digits = self.precision.unwrap_or(1);
        let value = match scalar {
            Scalar::Float => f32::from_bits(word).into(),
            Scalar::Double => f64::from_bits(u64::from(words[1]) << 32 | u64::from(word)),
            Scalar::Int => (word as i32).into(),
            Scalar::Uint | Scalar::Bool => word.into(),
        };
        let (is_negative, digits) = match self.conversion.to_ascii_lowercase() {
            'd' | 'i' => ((word as i32) < 0, format!("{:0min_digits$}", (word as i32).unsigned_abs())),
            'u' => (false, format!("{word:0min_digits$}")),
            'o' => (false, format!("{word:0min_digits$o}")),
            'x' => (false, format!("{word:0min_digits$x}")),
            _ if value.is_nan() => (false, "nan".to_owned()),
            _ if value.is_infinite() => (value < 0.0, "inf".to_owned()),
            conversion => (value.is_sign_negative(), format_magnitude(conversion, value.abs(), self.precision)),
        };
        let padded = self.pad(is_negative, &digits);
        if self.conversion.is_ascii_uppercase() { padded.to_ascii_uppercase() } else { padded }
    }

    /// Adds the sign, and fills up to the width.
    fn pad(self, is_negative: bool, digits: &str) -> String {
        let positive_sign = ["+", " "].into_iter().find(|flag| self.flags.contains(flag)).unwrap_or_default();
        let sign = if is_negative { "-" } else { positive_sign };
        let width = self.width;
        if self.flags.contains('-') {
            format!("{:<width$}", format!("{sign}{digits}"))
        } else if self.flags.contains('0') && !["nan", "inf"].contains(&digits) {
            let digits_width = width.saturating_sub(sign.len());
            format!("{sign}{digits:0>digits_width$}")
        } else {
            format!("{:>width$}", format!("{sign}{digits}"))
        }
    }
}

/// Formats a finite value that has no sign, for `%f`, `%e`, `%g` or `%a`.
fn format_magnitude(conversion: char, value: f64, precision: Option<usize>) -> String {
    let decimals = precision.unwrap_or(DEFAULT_DECIMALS);
    match conversion {
        'f' => format!("{value:.decimals$}"),
        'e' => {
            let (mantissa, exponent) = to_scientific(value, decimals);
            format!("{mantissa}e{exponent:+03}")
        }
        'g' => format_general(value, decimals.max(1)),
        _ => format_hexadecimal(value, precision),
    }
}

/// The mantissa, rounded to so many decimals, and the power of ten.
fn to_scientific(value: f64, decimals: usize) -> (String, i32) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// `%g` is `%f` for a moderate exponent and `%e` for any other, without zeros at the end.
fn format_general(value: f64, significant_digits: usize) -> String {
    let (mantissa, exponent) = to_scientific(value, significant_digits - 1);
    if (-4..significant_digits as i32).contains(&exponent) {
        let decimals = (significant_digits as i32 - 1 - exponent) as usize;
        trim_zeros(&format!("{value:.decimals$}")).to_owned()
    } else {
        format!("{}e{exponent:+03}", trim_zeros(&mantissa))
    }
}

/// Removes the zeros from the end of a number's fraction.
fn trim_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// `%a` shows a double's mantissa in hexadecimal and its power of two: 0.75 is `0x1.8p-1`.
fn format_hexadecimal(value: f64, precision: Option<usize>) -> String {
    const FRACTION_BITS: u32 = 52;
    const FRACTION_DIGITS: usize = 13;
    const EXPONENT_BIAS: i32 = 1023;
    let biased_exponent = (value.to_bits() >> FRACTION_BITS) as i32;
    let exponent = if value == 0.0 { 0 } else { biased_exponent.max(1) - EXPONENT_BIAS };
    let implicit_one = u64::from(biased_exponent > 0) << FRACTION_BITS;
    let mantissa = implicit_one | value.to_bits() & ((1 << FRACTION_BITS) - 1);

    let kept_digits = precision.unwrap_or(FRACTION_DIGITS).min(FRACTION_DIGITS);
    let last_place = (1u64 << (4 * (FRACTION_DIGITS - kept_digits))) as f64;
    let rounded = (mantissa as f64 / last_place).round_ties_even() as u64;
    let digits = format!("{rounded:0width$x}", width = kept_digits + 1);
    let (whole, fraction) = digits.split_at(1);
    let number = format!("{whole}.{fraction:0<width$}", width = precision.unwrap_or(0));
    let number = if precision.is_some() { number.trim_end_matches('.') } else { trim_zeros(&number) };
    format!("0x{number}p{exponent:+}")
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
