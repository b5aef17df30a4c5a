//! Draws real shaders, and compares with the specification's formulas and with answers worked out by hand.
#![allow(clippy::unwrap_used)]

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
mod probe;
mod raster_model;
mod tessellation;
mod vertices;
