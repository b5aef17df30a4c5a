//! Turns draws and dispatches into buffers and images.
//!
//! A [`Device`] runs a [`Pipeline`] with some [`state::State`], and draws into a [`Framebuffer`]. The module `render`
//! drives a draw through these others:
//!
//! | Module | Takes | Gives |
//! |---|---|---|
//! | `vertex` | a draw | *chunks* of shaded vertices and assembled primitives |
//! | `tessellation`, `geometry` | a chunk | another |
//! | `feedback` | a chunk | the words of its vertices, in buffers |
//! | `setup` | a chunk | its visible primitives in window coordinates, binned by *tile* |
//! | `tile` | the primitives in a tile | the samples they cover in each 4x4 *block*, after early tests |
//! | `fragment` | those blocks | shaded, tested and blended samples |
//!
//! This crate is internal to softshade: its interface may change in any release.

pub mod format;
pub mod probe;
pub mod resources;
pub mod state;
pub mod texture;

mod bounds;
mod compute;
mod device;
mod draw;
mod error;
mod feedback;
mod fragment;
mod framebuffer;
mod geometry;
mod pipeline;
mod render;
mod row;
mod setup;
mod slots;
mod stage;
mod tessellation;
mod tile;
mod vertex;
mod workers;

pub use compute::MAX_WORK_GROUPS;
pub use device::*;
pub use draw::*;
pub use error::*;
pub use framebuffer::*;
pub use pipeline::*;
pub use setup::{MAX_LINE_WIDTH, MAX_POINT_SIZE};
pub use vertex::attribute::*;
