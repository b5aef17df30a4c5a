//! Turns GLSL text into a checked, linked program with reflection.
//!
//! This crate is internal to softshade: its interface may change in any release.

mod builtins;
pub mod check;
mod compile;
pub mod diagnostic;
pub mod language;
mod layout;
mod link;
mod preprocess;
pub mod program;
pub mod scalar;
pub mod source;
pub mod stage;
pub mod syntax;
pub mod tree;
pub mod types;

pub use builtins::built_in_functions;
pub use compile::{CompileOptions, IncludeResolver, IncludedFile, Shader, SpecializationKey, compile, expand};
pub use link::{FeedbackMode, LinkOptions, OutputBinding, link};
