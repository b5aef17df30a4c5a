//! What a scene must give to pass as a test.

use std::path::PathBuf;

use softshade_frontend::types::Scalar;

use crate::error::Origin;
use crate::image::compare::Tolerance;

#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    /// By default the last.
    pub frame: Option<u32>,
    /// The target or buffer, named as for `--dump`.
    pub source: String,
    pub expected: Expected,
    pub tolerance: Tolerance,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Expected {
    Golden(PathBuf),
    /// The first channels, in the target's own units: up to 255 for 8 bits.
    Pixel {
        position: [u32; 2],
        color: Vec<f64>,
    },
    /// From a byte offset on.
    Words {
        offset: usize,
        scalar: Scalar,
        values: Vec<f64>,
    },
}
