//! The buffers, textures and images that shaders reach.

mod atomic;
mod bindings;
mod buffer;
mod image;
mod memory;
mod shared;
mod thread;
mod trail;
mod work_groups;

pub use bindings::*;
pub use buffer::*;
pub use thread::*;
