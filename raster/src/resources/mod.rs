//! The buffers, textures and images that shaders reach.

mod bindings;
mod buffer;
mod thread;

pub use bindings::*;
pub use buffer::*;
pub use thread::*;
