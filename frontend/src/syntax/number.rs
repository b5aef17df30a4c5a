//! The values of numeric literals (sections 4.1.3 and 4.1.4).

use super::ast::Literal;
use crate::language::{Availability, Extension, NEVER};
use crate::preprocess::integer_value;

const UNSIGNED_SUFFIX: Availability = Availability::since(130, 300);
const FLOAT_SUFFIX: Availability = Availability::since(120, 300);
const DOUBLE_SUFFIX: Availability = Availability::since(400, NEVER).or(&[Extension::ArbGpuShaderFp64]);

/// A literal's value, with what the lexer must still check against the version.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: Literal,
    /// Which versions have its suffix.
    pub availability: Availability,
    /// Whether it is an integer that needs more than 32 bits. The value is then its low bits.
    pub overflows: bool,
}

/// Reads a literal with its suffix. The result is `None` if it is malformed.
pub(super) fn parse(text: &str) -> Option<Number> {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    if !is_hexadecimal && text.contains(['.', 'e', 'E']) { floating_point(text) } else { integer(text) }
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
