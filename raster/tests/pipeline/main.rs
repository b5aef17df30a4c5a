//! Draws real shaders, and compares with the specification's formulas and with answers worked out by hand.
#![allow(clippy::unwrap_used)]

mod attachments;
mod compute;
mod coverage;
mod exactness;
mod fragment_model;
mod fragment_operations;
mod framebuffer;
mod geometry;
mod harness;
mod interpolation;
mod lines_and_points;
mod mutable_textures;
mod picture;
mod probe;
mod queue;
mod random_commands;
mod raster_model;
mod tessellation;
mod transfers;
mod vertices;
mod views;
