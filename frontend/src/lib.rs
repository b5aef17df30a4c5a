//! Turns GLSL text into a checked, linked program with reflection.
//!
//! This crate is internal to softshade: its interface may change in any release.

mod builtins;
pub mod check;
pub mod program;
pub mod scalar;
pub mod source;
pub mod stage;
pub mod tree;
pub mod types;
