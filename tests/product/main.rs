//! Uses the command and the library as people do. It is one binary, since each would take a while to link.
#![allow(clippy::unwrap_used)]

#[cfg(has_driver)]
#[path = "../c_program/mod.rs"]
mod c_program;
mod check;
mod debugging;
mod files;
mod glslviewer;
mod gltf;
mod golden_bits;
mod golden_inputs;
mod goldens;
mod hints;
mod image_formats;
mod library;
mod limits;
mod outputs;
mod own_files;
#[cfg(has_driver)]
mod programs;
mod render;
mod report;
mod samples;
mod sandbox;
mod scenes;
mod shadertoy;
mod units;
mod vscode;
mod vulkan;
