//! OpenGL's objects (OpenGL 4.6, section 2.6), as plain data. They know nothing of the context that binds them.

mod buffer;
mod framebuffer;
mod names;
mod program;
mod query;
mod sampler;
mod shader;
mod texture;
mod transform_feedback;
mod vertex_array;

pub(crate) use buffer::*;
pub(crate) use framebuffer::*;
pub(crate) use names::*;
pub(crate) use program::*;
pub(crate) use query::*;
pub(crate) use sampler::*;
pub(crate) use shader::*;
pub(crate) use texture::*;
pub(crate) use transform_feedback::*;
pub(crate) use vertex_array::*;
