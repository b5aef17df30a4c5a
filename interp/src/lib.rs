//! Compiles a linked program to register bytecode, and runs it on batches of lanes.
//!
//! This crate is internal to softshade: its interface may change in any release.

mod host;
mod lanes;
mod level;
mod machine;
mod shader;

pub use host::*;
pub use lanes::*;
pub use level::*;
pub use machine::*;
pub use shader::*;
