//! OpenGL and OpenGL ES in safe Rust: their objects, state and errors, turned into the rasterizer's commands.
//!
//! A program's call goes down through these modules, each of which uses only those below it:
//!
//! | Module | Does |
//! |---|---|
//! | [`calls`] | One generated function for each of OpenGL's. It turns C's numbers into types, and records errors |
//! | `functions` | The methods of [`Context`] that check a call and carry it out, by chapter of the specification |
//! | `context` | The state of a context, and what it shares with others |
//! | `objects` | Buffers, textures, programs and their kin |
//! | `resources` | A linked program's variables and blocks, as OpenGL lists them |
//! | `pixels` | Image formats, and pixel transfer |
//! | `argument`, `pointer`, `error`, `api`, [`enums`] | The vocabulary |
//!
//! It knows nothing of C pointers, EGL or windows: it reaches the program through a [`Host`].
//!
//! This crate is internal to softshade: its interface may change in any release.
#![warn(missing_docs)]

#[macro_use]
mod error;
#[macro_use]
mod argument;

mod api;
pub mod calls;
mod context;
pub mod enums;
mod functions;
mod host;
mod objects;
mod pixels;
mod pointer;
mod resources;
mod surface;

pub use api::{Api, Apis, Profile, Version};
pub use context::{Context, ContextOptions, DebugCallbackCall, ShareGroup};
pub use functions::share_image::{ImageSource, ShareImageError};
pub use host::Host;
pub use pointer::Address;
pub use surface::{SharedImage, Surface};
