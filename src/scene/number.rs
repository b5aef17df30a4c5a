//! Turns the numbers of a scene, which are all `f64`, into the bits of GLSL's types.

use softshade_frontend::types::Scalar;
use softshade_raster::format::{Format, Texel};

/// Whether a type has this value, but for the rounding of a float.
pub(crate) fn holds(scalar: Scalar, number: f64) -> bool {
    match scalar {
        Scalar::Bool => number == 0.0 || number == 1.0,
        Scalar::Int => f64::from(number as i32) == number,
        Scalar::Uint => f64::from(number as u32) == number,
        Scalar::Float | Scalar::Double => true,
    }
}

/// The bits of a number as this type. Only a double has more than 32.
pub(crate) fn encode(scalar: Scalar, number: f64) -> u64 {
    match scalar {
        Scalar::Bool => (number != 0.0).into(),
        Scalar::Int => (number as i32 as u32).into(),
        Scalar::Uint => (number as u32).into(),
        // A conversion may change a NaN's bits, and differently on each CPU.
        Scalar::Float if number.is_nan() => 0x7fc0_0000,
        Scalar::Float => (number as f32).to_bits().into(),
        Scalar::Double => number.to_bits(),
    }
}

/// A colour as a shader would write it to a texture of this format.
pub(crate) fn texel_of(color: [f64; 4], format: Format) -> Texel {
    match format.scalar() {
        Scalar::Int => color.map(|channel| channel as i32 as u32),
        Scalar::Uint => color.map(|channel| channel as u32),
        _ => color.map(|channel| (channel as f32).to_bits()),
    }
}
