//! OpenGL's functions, called as a C program calls them. Expected values are from the specifications, or by hand.
#![allow(clippy::unwrap_used)]

mod framebuffers;
mod harness;
mod pixel_transfer;
mod programs;
mod random_calls;
mod textures;
