//! The methods of [`crate::Context`] that carry out OpenGL's functions. [`crate::calls`] says how they are found.
//!
//! A method checks everything before it changes anything, so a call that ends in an error leaves no trace. Each
//! operation is written once, on objects. The function that names a binding and the one that names an object are two
//! thin ways into it.
#![allow(clippy::too_many_arguments, reason = "a method has the parameters of its OpenGL function")]

mod buffers;
mod debug;
mod draws;
mod framebuffers;
mod get;
mod pixel_store;
mod programs;
mod queries;
pub(crate) mod share_image;
mod state;
mod sync;
mod textures;
mod transform_feedback;
mod value;
mod vertices;
