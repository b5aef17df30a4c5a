//! Turns draws and dispatches into buffers and images.
//!
//! A [`Device`] runs a [`Pipeline`] with some [`state::State`], and draws into a [`Framebuffer`].
//!
//! This crate is internal to softshade: its interface may change in any release.

pub mod format;
pub mod resources;
pub mod state;
pub mod texture;

mod bounds;
mod device;
mod draw;
mod error;
mod framebuffer;
mod pipeline;
mod row;
mod vertex;
mod workers;

pub use device::*;
pub use draw::*;
pub use error::*;
pub use framebuffer::*;
pub use pipeline::*;
pub use vertex::attribute::*;
