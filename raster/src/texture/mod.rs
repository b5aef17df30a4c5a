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
