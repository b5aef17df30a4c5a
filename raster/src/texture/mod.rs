//! Textures, images and sampling.

mod descriptor;
pub(crate) mod lanes;
mod mipmap;
pub(crate) mod sampling;
mod state;
mod storage;
mod transfer;

pub use descriptor::*;
pub use state::*;
pub use storage::*;

/// The bits of a float that arithmetic has made. CPUs disagree about those of a NaN, so it has only one form.
#[inline(always)]
fn canonical(value: f32) -> u32 {
    if value.is_nan() { 0x7fc0_0000 } else { value.to_bits() }
}
