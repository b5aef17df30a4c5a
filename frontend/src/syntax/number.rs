//! The values of numeric literals (sections 4.1.3 and 4.1.4).

use super::ast::Literal;
use crate::language::{Availability, Extension, NEVER};

const UNSIGNED_SUFFIX: Availability = Availability::since(130, 300);
const FLOAT_SUFFIX: Availability = Availability::since(120, 300);
const DOUBLE_SUFFIX: Availability = Availability::since(400, NEVER).or(&[Extension::ArbGpuShaderFp64]);

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: Literal,
    /// Which versions have its suffix.
    pub availability: Availability,
    /// An integer that needs more than 32 bits. The value is its low bits.
    pub overflows: bool,
}

pub(super) fn parse(text: &str) -> Option<Number> {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    if !is_hexadecimal && text.contains(['.', 'e', 'E']) { floating_point(text) } else { integer(text) }
}

/// The value of decimal, octal or hexadecimal digits. It saturates.
pub(crate) fn integer_value(text: &str) -> Option<u64> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (16, &text[2..]),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    digits.chars().try_fold(0u64, |value, digit| {
        Some(value.saturating_mul(radix.into()).saturating_add(digit.to_digit(radix)?.into()))
    })
}

fn integer(text: &str) -> Option<Number> {
    let unsigned = text.strip_suffix(['u', 'U']);
    let wide = integer_value(unsigned.unwrap_or(text))?;
    let (value, availability) = match unsigned {
        Some(_) => (Literal::Uint(wide as u32), UNSIGNED_SUFFIX),
        None => (Literal::Int(wide as i32), Availability::ALWAYS),
    };
    Some(Number { value, availability, overflows: wide > u32::MAX.into() })
}

fn floating_point(text: &str) -> Option<Number> {
    let (value, availability) = if let Some(digits) = text.strip_suffix("lf").or_else(|| text.strip_suffix("LF")) {
        (Literal::Double(digits.parse().ok()?), DOUBLE_SUFFIX)
    } else if let Some(digits) = text.strip_suffix(['f', 'F']) {
        (Literal::Float(digits.parse().ok()?), FLOAT_SUFFIX)
    } else {
        (Literal::Float(text.parse().ok()?), Availability::ALWAYS)
    };
    Some(Number { value, availability, overflows: false })
}
