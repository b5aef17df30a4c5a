//! Buffer objects (OpenGL 4.6, chapter 6).

mod binding;
mod clear;
mod data;
mod mapping;
mod parameters;

pub(super) use binding::{SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, UNIFORM_BUFFER_OFFSET_ALIGNMENT};
