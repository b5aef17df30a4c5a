//! Turns GLSL text into a checked, linked program with reflection.
//!
//! This crate is internal to softshade: its interface may change in any release.

pub mod program;
pub mod source;
pub mod stage;
pub mod tree;
pub mod types;
