//! Rectangles of pixels, blocks or tiles.

use std::ops::Range;

use crate::Extent;
use crate::state::Rect;

/// From `min` up to, but without, `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Bounds {
    /// Adds nothing to a union.
    pub(crate) const EMPTY: Bounds = Bounds { min: [i32::MAX; 2], max: [i32::MIN; 2] };

    pub(crate) fn of_extent(extent: Extent) -> Bounds {
        Bounds { min: [0, 0], max: [extent.width as i32, extent.height as i32] }
    }

    pub(crate) fn scissored(self, scissor: Option<Rect>) -> Bounds {
        let Some(Rect { x, y, width, height }) = scissor else { return self };
        self.intersection(Bounds {
            min: [x, y],
            max: [x.saturating_add_unsigned(width), y.saturating_add_unsigned(height)],
        })
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        (self.min[0] >= self.max[0]) | (self.min[1] >= self.max[1])
    }

    pub(crate) fn contains(self, point: [i32; 2]) -> bool {
        (0..2).all(|axis| (self.min[axis]..self.max[axis]).contains(&point[axis]))
    }

    /// Counted from another origin.
    #[inline(always)]
    pub(crate) fn relative_to(self, [x, y]: [i32; 2]) -> Bounds {
        Bounds { min: [self.min[0] - x, self.min[1] - y], max: [self.max[0] - x, self.max[1] - y] }
    }

    #[inline(always)]
    pub(crate) fn intersection(self, other: Bounds) -> Bounds {
        Bounds {
            min: [self.min[0].max(other.min[0]), self.min[1].max(other.min[1])],
            max: [self.max[0].min(other.max[0]), self.max[1].min(other.max[1])],
        }
    }

    #[inline(always)]
    pub(crate) fn union(self, other: Bounds) -> Bounds {
        Bounds {
            min: [self.min[0].min(other.min[0]), self.min[1].min(other.min[1])],
            max: [self.max[0].max(other.max[0]), self.max[1].max(other.max[1])],
        }
    }

    /// The cells of `size` by `size`, a power of two, that it touches. It must not be empty.
    #[inline(always)]
    pub(crate) fn cells(self, size: i32) -> Bounds {
        let shift = size.ilog2();
        Bounds {
            min: [self.min[0] >> shift, self.min[1] >> shift],
            max: [((self.max[0] - 1) >> shift) + 1, ((self.max[1] - 1) >> shift) + 1],
        }
    }

    /// It must not reach below zero.
    #[inline(always)]
    pub(crate) fn columns(self) -> Range<usize> {
        self.min[0] as usize..self.max[0] as usize
    }

    #[inline(always)]
    pub(crate) fn rows(self) -> Range<usize> {
        self.min[1] as usize..self.max[1] as usize
    }
}
