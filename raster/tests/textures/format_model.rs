//! What a format's bits mean, worked out from its name by section 2.3 and tables 8.12 and 15.1.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Unorm,
    Snorm,
    Srgb,
    Float,
    Shared,
    Int,
    Uint,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub number: Number,
    pub start: u32,
    pub bits: u32,
    /// Those that read it. It is written from the first.
    pub components: &'static [usize],
}

pub(crate) fn fields(name: &str) -> Vec<Field> {
    use Number::*;
    const RGBA: [&[usize]; 4] = [&[0], &[1], &[2], &[3]];
    let digits: String = name.chars().skip_while(|c| !c.is_ascii_digit()).take_while(char::is_ascii_digit).collect();
    let (prefix, suffix) = name.split_once(&digits).expect("a name has a size");
    let bits: u32 = digits.parse().expect("they are digits");
    let packed = |number, widths: &[u32]| widths.iter().zip(RGBA).map(|(&bits, to)| (number, bits, to)).collect();
    let parts: Vec<(Number, u32, &[usize])> = match (name, prefix, suffix) {
        ("rgb565", ..) => packed(Unorm, &[5, 6, 5]),
        ("rgb5_a1", ..) => packed(Unorm, &[5, 5, 5, 1]),
        ("rgb10_a2", ..) => packed(Unorm, &[10, 10, 10, 2]),
        ("rgb10_a2ui", ..) => packed(Uint, &[10, 10, 10, 2]),
        ("r11f_g11f_b10f", ..) => packed(Float, &[11, 11, 10]),
        ("rgb9_e5", ..) => packed(Shared, &[9, 9, 9]),
        ("srgb8", ..) => packed(Srgb, &[8, 8, 8]),
        ("srgb8_alpha8", ..) => vec![(Srgb, 8, &[0]), (Srgb, 8, &[1]), (Srgb, 8, &[2]), (Unorm, 8, &[3])],
        ("depth24_stencil8", ..) => vec![(Unorm, 24, &[0]), (Uint, 8, &[]), (Uint, 8, &[1])],
        ("depth32f_stencil8", ..) => vec![(Float, 32, &[0]), (Uint, 8, &[1])],
        ("stencil_index8", ..) => packed(Uint, &[8]),
        (_, "alpha", _) => vec![(Unorm, bits, &[3])],
        (_, "intensity", _) => vec![(Unorm, bits, &[0, 1, 2, 3])],
        (_, "luminance", "") => vec![(Unorm, bits, &[0, 1, 2])],
        (_, "luminance", _) => vec![(Unorm, bits, &[0, 1, 2]), (Unorm, bits, &[3])],
        _ => {
            let numbers = [("", Unorm), ("_snorm", Snorm), ("f", Float), ("i", Int), ("ui", Uint)];
            let (_, number) = numbers.into_iter().find(|(known, _)| *known == suffix).expect("a known suffix");
            packed(number, &vec![bits; if prefix == "depth_component" { 1 } else { prefix.len() }])
        }
    };
    let mut end = 0;
    let fields = parts.into_iter().map(|(number, bits, components)| {
        end += bits;
        Field { number, start: end - bits, bits, components }
    });
    fields.filter(|field| !field.components.is_empty()).collect()
}

fn power(exponent: i32) -> f64 {
    2f64.powi(exponent)
}

impl Field {
    pub(crate) fn code(self, texel: u128) -> u64 {
        (texel >> self.start) as u64 & ((1 << self.bits) - 1)
    }

    pub(crate) fn value(self, texel: u128) -> f64 {
        let (code, range) = (self.code(texel) as f64, power(self.bits as i32));
        let signed = if code >= range / 2.0 { code - range } else { code };
        match self.number {
            Number::Uint => code,
            Number::Int => signed,
            Number::Unorm => code / (range - 1.0),
            Number::Snorm => (signed / (range / 2.0 - 1.0)).max(-1.0),
            Number::Srgb if code / 255.0 <= 0.04045 => code / 255.0 / 12.92,
            Number::Srgb => ((code / 255.0 + 0.055) / 1.055).powf(2.4),
            Number::Shared => code * power((texel >> 27 & 31) as i32 - 15 - 9),
            Number::Float if self.bits == 32 => f64::from(f32::from_bits(code as u32)),
            Number::Float => small_float(self.code(texel), self.bits),
        }
    }
}

fn small_float(code: u64, bits: u32) -> f64 {
    let mantissa_bits = if bits == 16 { 10 } else { bits - 5 };
    let fraction = (code % (1 << mantissa_bits)) as f64 / power(mantissa_bits as i32);
    let magnitude = match code >> mantissa_bits & 31 {
        0 => power(-14) * fraction,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => power(exponent as i32 - 15) * (1.0 + fraction),
    };
    if code >> 15 == 1 { -magnitude } else { magnitude }
}

pub(crate) fn decode(fields: &[Field], texel: u128) -> [f64; 4] {
    let mut components = [0.0, 0.0, 0.0, 1.0];
    for field in fields {
        for &component in field.components {
            components[component] = field.value(texel);
        }
    }
    components
}
