//! The words that pass into and out of a stage.

use crate::tree::{BuiltIn, Interpolation, Sampling};

/// One word of a stage's inputs or outputs. An output and the next stage's matching input have the same slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    /// A word of a built-in variable.
    BuiltIn(BuiltIn, u16),
    /// A vertex attribute, a varying or a fragment output. A `dvec3` or `dvec4` runs on into the next location.
    Location {
        /// The number that `layout(location)` or the linker gave it.
        location: u16,
        /// The word within the location, from 0 to 3.
        component: u8,
    },
    /// A `patch` variable.
    Patch {
        /// Its location among the `patch` variables, which are numbered apart from the rest.
        location: u16,
        /// The word within the location, from 0 to 3.
        component: u8,
    },
    /// A fragment output with `index = 1`, for dual-source blending.
    SecondSource {
        /// The color channel, from 0 for red to 3 for alpha.
        component: u8,
    },
}

/// How one word of a fragment shader's inputs is made from the values at the vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interpolant {
    /// The input word, and the output word of the stage before that it comes from.
    pub slot: Slot,
    /// How the vertices are weighted. It is `None` for `gl_Color` and `gl_SecondaryColor` without a qualifier, which
    /// follow the shade model.
    pub interpolation: Option<Interpolation>,
    /// Where in the pixel it is evaluated.
    pub sampling: Sampling,
}

/// What transform feedback writes to one buffer for each vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedbackBuffer {
    /// The transform feedback binding point that holds the buffer.
    pub binding: u32,
    /// The vertex stream that feeds the buffer. Only a geometry shader has others than 0.
    pub stream: u32,
    /// The bytes from one vertex to the next.
    pub stride: u32,
    /// Each captured word, with its byte offset in the vertex.
    pub words: Vec<(Slot, u32)>,
}
