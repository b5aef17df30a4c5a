//! The buffers, textures and images that shaders reach.

mod access_log;
mod atomic;
mod bindings;
mod borrow;
mod buffer;
mod image;
mod memory;
mod shared;
#[cfg(test)]
mod tests;
mod texel_buffer;
mod thread;
mod work_groups;

pub use bindings::*;
pub(crate) use borrow::{AttachedLevels, BorrowedTextures, TextureLocks};
pub(crate) use buffer::Bytes;
pub use buffer::{Buffer, BufferError, BufferRange};
pub(crate) use thread::ThreadResources;
