//! Runs GLSL on the CPU, with the same bits on every machine and no GPU.
//!
//! ```
//! use softshade::{Scene, glam::vec3};
//!
//! let source = "uniform vec3 tint; void mainImage(out vec4 color, vec2 pixel) { color.rgb = tint * pixel.x / 4.0; }";
//! let image = Scene::fragment(source).size(4, 1).uniform("tint", vec3(1.0, 0.0, 0.0)).render()?;
//! assert_eq!(image.to_rgba8()[2], [159, 0, 0, 255]);
//! # Ok::<(), softshade::Error>(())
//! ```
//!
//! - A [`Scene`] says what to draw. It is made from [`Shader`]s, or loaded from a scene file or a Shadertoy project.
//! - A [`Renderer`] draws frame after frame, and reads back [`Image`]s and buffers.
//! - [`Functions`] calls GLSL functions from Rust.
//! - [`Scene::trace`] tells what one pixel computed.
//! - [`assert_golden`] puts a picture under `cargo test`.
//!
//! The default feature, `cli`, is the `softshade` command. A crate that uses only the library can turn it off.
#![warn(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod files;
mod functions;
#[cfg(all(feature = "cli", any(fuzzing, test)))]
pub mod fuzzing;
mod glsl;
mod image;
mod limits;
mod mesh;
mod options;
#[cfg(feature = "cli")]
mod piglit;
mod render;
mod scene;
mod testing;
mod trace;

pub use glam;
pub use softshade_frontend::stage::Stage;

pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use functions::{Functions, Value};
pub use glsl::Shader;
pub use image::{ARITHMETIC_VERSION, Image};
pub use mesh::Mesh;
pub use options::Options;
pub use render::Renderer;
pub use scene::{Scene, Uniform};
pub use testing::assert_golden;
pub use trace::{Trace, TraceEvent};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
