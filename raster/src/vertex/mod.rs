//! The stages from vertices to primitives.

pub(crate) mod attribute;
