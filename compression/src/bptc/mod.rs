//! BPTC: BC7 for 8-bit RGBA, and BC6H for half-float RGB. They share their partitions, indices and interpolation.

pub(crate) mod bc6h;
mod bc6h_modes;
pub(crate) mod bc7;
mod indices;
mod partitions;
