//! Rectangles of pixels, blocks or tiles.

use std::ops::Range;

use crate::state::Rect;

/// The width and height of a *tile*: the pixels that one thread draws at a time.
pub(crate) const TILE_SIZE: i32 = 64;

/// The size of a framebuffer or of an attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The number of pixels in a row.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
    /// The number of layers that `gl_Layer` can choose from.
    pub layers: u32,
    /// The number of samples of each pixel.
    pub samples: u32,
}

impl Default for Extent {
    fn default() -> Self {
        Extent { width: 0, height: 0, layers: 1, samples: 1 }
    }
}

/// From `min` up to, but without, `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Bounds {
    /// Contains nothing.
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

    #[inline(always)]
    pub(crate) fn contains(self, [x, y]: [i32; 2]) -> bool {
        (self.min[0] <= x) & (x < self.max[0]) & (self.min[1] <= y) & (y < self.max[1])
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
