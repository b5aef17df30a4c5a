//! One function for each of OpenGL's, with C's parameters. They are generated from Khronos's registry.
//!
//! Each converts its arguments and calls the method of [`Context`] that has its name in snake case: `glTexImage2D`
//! calls `tex_image_2d`. An error is recorded in the context, as OpenGL does it. A function that is another name for
//! one of these, such as `glTexImage3DOES`, is not repeated here.
//!
//! Rust prefers a type's own method to a trait's. So the generated trait `MissingMethods` can have a method for every
//! function, which reports that softshade lacks it, and writing the real method is all that it takes to add one.
#![allow(non_snake_case, dead_code, unused_variables, clippy::too_many_arguments, clippy::unused_unit)]
#![allow(clippy::let_unit_value, clippy::needless_late_init)]

use crate::api::Apis;
use crate::argument::IntoC;
use crate::context::{Context, Function};
use crate::error::{Error, Result};
use crate::pointer::Address;

/// A function that can be called without knowing its type, as tests and fuzzers do.
pub struct UntypedFunction {
    /// The C name, such as `glClear`.
    pub name: &'static str,
    /// The contexts that have it.
    pub apis: Apis,
    /// The name and the Rust type of each parameter.
    pub parameters: &'static [(&'static str, &'static str)],
    /// Calls it with the low bits of a number for each parameter, and drops the result.
    pub call: fn(&mut Context, &[u64]),
}

trait FromBits {
    fn from_bits(bits: u64) -> Self;
}

macro_rules! from_bits {
    ($($type:ty),*) => {$(
        impl FromBits for $type {
            fn from_bits(bits: u64) -> $type {
                bytemuck::pod_read_unaligned(&bits.to_le_bytes()[..size_of::<$type>()])
            }
        }
    )*};
}

from_bits!(u8, i8, u16, i16, u32, i32, u64, i64, isize, f32, f64);

impl<T> FromBits for Address<T> {
    fn from_bits(bits: u64) -> Address<T> {
        Address::new(bits as usize)
    }
}

include!(concat!(env!("OUT_DIR"), "/calls.rs"));
