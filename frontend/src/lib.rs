//! Turns GLSL text into a checked, linked program with reflection.
//!
//! [`compile()`] takes one shader through the preprocessor, the parser and the type checker. [`link()`] joins compiled
//! shaders into a [`program::Program`], whose code is a [`tree::Module`] for each stage.
//!
//! ```
//! use softshade_frontend::diagnostic::Diagnostics;
//! use softshade_frontend::source::Sources;
//! use softshade_frontend::stage::Stage;
//! use softshade_frontend::{CompileOptions, LinkOptions, compile, link};
//!
//! let mut sources = Sources::default();
//! let mut diagnostics = Diagnostics::default();
//! let text = "#version 330\nuniform vec4 tint;\nout vec4 color;\nvoid main() { color = tint; }";
//! let file = sources.add("tint.frag", text);
//!
//! let shader = compile(&mut sources, &[file], Stage::Fragment, &CompileOptions::default(), &mut diagnostics);
//! let program = link(vec![shader.unwrap()], &LinkOptions::default(), &mut diagnostics).unwrap();
//! assert_eq!(program.reflection.uniforms[0].name, "tint");
//! ```
//!
//! A chapter or section number in a comment is that of the GLSL 4.60 specification, unless it says otherwise.
//!
//! This crate is internal to softshade: its interface may change in any release.

#![warn(missing_docs)]

mod builtins;
pub mod check;
mod compile;
pub mod diagnostic;
mod join;
pub mod language;
mod link;
mod named_strings;
mod options;
mod preprocess;
pub mod program;
pub mod scalar;
pub mod source;
mod stack;
pub mod stage;
mod syntax;
pub mod tree;
mod type_layout;
pub mod types;

pub use builtins::built_in_functions;
pub use compile::{Shader, compile, expand};
pub use join::{check_interfaces_match, join};
pub use link::link;
pub use named_strings::NamedStrings;
pub use options::{
    CompileOptions, FeedbackMode, IncludeResolver, IncludedFile, LinkOptions, OutputBinding, SpecializationKey,
};
pub use type_layout::location_count;
