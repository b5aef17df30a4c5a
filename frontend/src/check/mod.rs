//! The type checker: from a syntax tree to a checked module.
