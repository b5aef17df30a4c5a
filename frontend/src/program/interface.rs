//! The words that pass into and out of a stage.

use crate::tree::{BuiltIn, Interpolation, Sampling};

/// One word of a stage's inputs or outputs. An output and the next stage's matching input have the same slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    /// A word of a built-in variable.
    BuiltIn(BuiltIn, u16),
    /// A vertex attribute, a varying or a fragment output. A `dvec3` or `dvec4` runs on into the next location.
    Location { location: u16, component: u8 },
    /// A `patch` variable.
    Patch { location: u16, component: u8 },
    /// A fragment output with `index = 1`, for dual-source blending.
    SecondSource { component: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interpolant {
    pub slot: Slot,
    /// `None` for `gl_Color` and `gl_SecondaryColor` without a qualifier, which follow the shade model.
    pub interpolation: Option<Interpolation>,
    pub sampling: Sampling,
}

/// What transform feedback writes to one buffer for each vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedbackBuffer {
    pub binding: u32,
    pub stream: u32,
    /// In bytes.
    pub stride: u32,
    /// Each captured word, with its byte offset in the vertex.
    pub words: Vec<(Slot, u32)>,
}
