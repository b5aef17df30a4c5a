//! How a tessellation level divides an edge (OpenGL 4.6, section 11.2.2).
//!
//! A level of 2.5 gives these segments:
//!
//! | Spacing | Lengths |
//! |---|---|
//! | Equal | 1/3, 1/3, 1/3 |
//! | Fractional even | 0.4, 0.1, 0.1, 0.4 |
//! | Fractional odd | 0.3, 0.4, 0.3 |

use softshade_frontend::language::limits::MAX_TESS_GEN_LEVEL;
use softshade_frontend::program::TessellationSpacing;

const MAX_LEVEL: f32 = MAX_TESS_GEN_LEVEL as f32;

/// The specification's 1 + ε, large enough to keep the inner ring off the patch's edges.
const MIN_INNER_LEVEL: f32 = 1.0 + 1.0 / 65536.0;

/// Coordinates are multiples of `1 / ONE`, so that `1 - x` is exact in a float.
pub(super) const ONE: u32 = 1 << 24;

/// An edge that is divided into segments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Division {
    pub segments: u32,
    /// An edge is this many full segments long. Two segments beside the middle are shorter to make it so.
    level: f32,
}

impl Division {
    pub(super) fn new(level: f32, spacing: TessellationSpacing) -> Division {
        let clamped = |min: f32, max: f32| if level > min { level.min(max) } else { min };
        let (level, segments) = match spacing {
            TessellationSpacing::Equal => {
                let segments = clamped(1.0, MAX_LEVEL).ceil();
                (segments, segments as u32)
            }
            TessellationSpacing::FractionalEven => {
                let level = clamped(2.0, MAX_LEVEL);
                (level, (level.ceil() as u32).next_multiple_of(2))
            }
            TessellationSpacing::FractionalOdd => {
                let level = clamped(1.0, MAX_LEVEL - 1.0);
                (level, level.ceil() as u32 | 1)
            }
        };
        Division { segments, level }
    }

    /// The division for an inner level. A level of one counts as a little more, unless every level of the patch is one.
    pub(super) fn inner(level: f32, spacing: TessellationSpacing) -> Division {
        Division::new(level.max(MIN_INNER_LEVEL), spacing)
    }

    /// Where one of the points `0..=segments` is, from zero to [`ONE`]. The second half mirrors the first, so that
    /// neighbouring patches agree on an edge whichever way they run along it.
    pub(super) fn position(self, point: u32) -> u32 {
        if 2 * point > self.segments {
            return ONE - self.position(self.segments - point);
        }
        let full = 1.0 / f64::from(self.level);
        let position = match self.segments - 2 * point {
            0 => 0.5,
            1 => 0.5 - 0.5 * full,
            _ => f64::from(point) * full,
        };
        (position * f64::from(ONE)).round() as u32
    }
}
