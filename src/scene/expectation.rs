//! What a scene must give to pass as a test.

use std::path::PathBuf;

use softshade_frontend::types::Scalar;

use crate::error::Origin;
use crate::image::compare::Tolerance;

/// One `[[expect]]` table of a scene file.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `softshade test` checks expectations"))]
pub(crate) struct Expectation {
    /// The frame to check. By default it is the scene's last.
    pub frame: Option<u32>,
    /// The target or buffer to check, named as for `--dump`.
    pub source: String,
    pub expected: Expected,
    pub tolerance: Tolerance,
    /// Where a failure points.
    pub origin: Origin,
}

/// What a target or a buffer must hold.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `softshade test` checks expectations"))]
pub(crate) enum Expected {
    /// The pixels of this image file.
    Golden(PathBuf),
    /// One pixel of a target.
    Pixel {
        /// The column and the row, from the top left.
        position: [u32; 2],
        /// The first channels, in the target's own units: up to 255 for 8 bits. A double holds any 32-bit integer.
        color: Vec<f64>,
    },
    /// Consecutive 32-bit values of a buffer.
    Words {
        /// Where the first value lies, in bytes.
        offset: usize,
        scalar: Scalar,
        values: Vec<f64>,
    },
}
