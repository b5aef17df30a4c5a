//! The type checker: from a shader's syntax tree to its checked tree, by the rules of chapters 4 to 8.

mod declared;

pub use declared::*;
