//! Turns draws and dispatches into buffers and images.
//!
//! This crate is internal to softshade: its interface may change in any release.

pub mod format;
pub mod resources;
pub mod texture;
