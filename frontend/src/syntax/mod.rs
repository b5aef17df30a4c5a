//! From tokens to the syntax tree.

pub mod ast;
