//! Textures, and how shaders sample them.

mod descriptor;
mod handle;
pub(crate) mod lanes;
mod mipmap;
mod region;
pub(crate) mod sampling;
mod state;
mod storage;
pub(crate) mod timing;
mod transfer;

pub use descriptor::*;
pub use handle::*;
pub use region::*;
pub use state::*;
pub use storage::*;
