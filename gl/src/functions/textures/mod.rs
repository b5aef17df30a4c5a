//! Textures, samplers and image units (OpenGL 4.6, chapter 8).
//!
//! A function names its texture by a target or by a name, and `selection` turns either into the images that it means.
//! `sampling` and `image_units` tell draws what their shaders reach.

mod binding;
mod buffer_textures;
mod clear;
mod compressed;
mod copy_image;
mod define;
mod format_queries;
mod image_units;
mod level_parameters;
mod mipmaps;
mod parameters;
mod read_back;
mod sampler_parameters;
mod samplers;
mod sampling;
mod selection;
mod storage;
mod update;
mod views;

pub(super) use self::selection::{Selection, check_can_update};
