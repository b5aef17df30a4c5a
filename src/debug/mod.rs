//! Sees into running shaders.

mod inspector;

pub(crate) use inspector::{DrawPosition, Inspector, Submission};
