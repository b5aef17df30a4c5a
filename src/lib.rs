//! softshade.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod debug;
mod error;
mod files;
mod functions;
mod glsl;
mod image;
mod limits;
mod mesh;
mod options;
mod piglit;
mod render;
mod scene;
mod testing;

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
