//! Turns commands into buffers and images.
//!
//! A [`Command`] names a [`Program`], [`texture::TextureHandle`]s and [`resources::Buffer`]s, each of which has a
//! stable [`ObjectId`]. A [`Queue`] runs commands on the threads of a [`Device`]. It collects the draws into one
//! framebuffer, and the module `render` drives them through these others as one pass:
//!
//! | Module | Takes | Gives |
//! |---|---|---|
//! | `vertex` | draws | *chunks* of shaded vertices and assembled primitives |
//! | `tessellation`, `geometry` | a chunk | another |
//! | `feedback` | a chunk | the words of its vertices, in buffers |
//! | `setup` | a chunk | its visible primitives in window coordinates, binned by *tile* |
//! | `tile` | the primitives in a tile | the samples they cover in each 4x4 *block*, after early tests |
//! | `fragment` | those blocks | shaded, tested and blended samples |
//!
//! This crate is internal to softshade: its interface may change in any release.

#![warn(missing_docs)]

pub mod format;
pub mod probe;
pub mod resources;
pub mod state;
pub mod texture;

mod bounds;
mod command;
mod compute;
mod device;
mod error;
mod feedback;
mod fragment;
mod geometry;
mod held;
mod id;
mod levels;
mod program;
mod queue;
mod render;
mod row;
mod setup;
mod slots;
mod stage;
mod tessellation;
mod tile;
mod transfer;
mod vertex;
mod workers;

pub use bounds::Extent;
pub use command::*;
pub use device::{Device, DeviceOptions, MissingSimdLevel};
pub use error::Error;
pub use id::ObjectId;
pub use levels::{ImageIndex, MutableTexture};
pub use program::{PipelineUniform, Program};
pub use queue::Queue;
pub use setup::sample_position;
