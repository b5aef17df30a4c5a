//! Where a pixel's samples are.

use softshade_frontend::language::limits::MAX_SAMPLES;

use super::shape::{SUBPIXEL_BITS, SUBPIXELS};
use super::viewport::WindowVertex;
use crate::bounds::Bounds;

/// The samples' positions, in sixteenths of a pixel from its lower left, by the logarithm of their number.
#[rustfmt::skip]
const POSITIONS: [&[[i32; 2]]; 5] = [
    &[[8, 8]],
    &[[12, 12], [4, 4]],
    &[[6, 2], [14, 6], [2, 10], [10, 14]],
    &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
    &[
        [9, 9], [7, 5], [5, 10], [12, 7], [3, 6], [10, 13], [13, 11], [11, 3],
        [6, 14], [8, 1], [4, 2], [2, 12], [0, 8], [15, 4], [14, 15], [1, 0],
    ],
];

/// Where one of a pixel's samples is, from 0 to 1 along each axis. `None` if there is no such sample.
pub fn sample_position(sample_count: u32, sample: u32) -> Option<[f32; 2]> {
    let sixteenths = POSITIONS.get(sample_count.checked_ilog2()? as usize)?.get(sample as usize)?;
    Some(sixteenths.map(|coordinate| coordinate as f32 / 16.0))
}

/// The samples of each pixel of a framebuffer.
#[derive(Clone, Copy)]
pub(crate) struct SamplePattern {
    pub count: usize,
    /// Whether the samples are at different places. If not, there is one, or all are at the centre.
    pub is_multisampled: bool,
    positions: [[i32; 2]; MAX_SAMPLES as usize],
    /// The least and the greatest coordinate of any sample.
    reach: [i32; 2],
}

impl SamplePattern {
    pub(super) fn new(samples: u32, enabled: bool) -> SamplePattern {
        let table = POSITIONS[if enabled { samples.ilog2() as usize } else { 0 }];
        let positions = std::array::from_fn(|sample| table[sample % table.len()].map(|at| at * SUBPIXELS / 16));
        let reach =
            positions.as_flattened().iter().fold([SUBPIXELS, 0], |[low, high], &at| [at.min(low), at.max(high)]);
        SamplePattern { count: samples as usize, is_multisampled: table.len() > 1, positions, reach }
    }

    /// Each sample's x and y in its pixel, in subpixels.
    #[inline(always)]
    pub(crate) fn positions(&self) -> &[[i32; 2]] {
        &self.positions[..self.count]
    }

    #[inline(always)]
    pub(crate) fn first(&self) -> [i32; 2] {
        self.positions[0]
    }

    /// A bit for each sample.
    #[inline(always)]
    pub(crate) fn full_mask(&self) -> u32 {
        (1 << self.count) - 1
    }

    /// The pixels that may have a sample between two corners, which are in subpixels.
    #[inline(always)]
    pub(super) fn bounds(&self, min: [i32; 2], max: [i32; 2]) -> Bounds {
        let [low, high] = self.reach;
        let first = |at: i32| (at - high + SUBPIXELS - 1) >> SUBPIXEL_BITS;
        let end = |at: i32| ((at - low) >> SUBPIXEL_BITS) + 1;
        Bounds { min: [first(min[0]), first(min[1])], max: [end(max[0]), end(max[1])] }
    }

    #[inline(always)]
    pub(super) fn triangle_bounds(&self, [a, b, c]: [WindowVertex; 3]) -> Bounds {
        self.bounds([a.x.min(b.x).min(c.x), a.y.min(b.y).min(c.y)], [a.x.max(b.x).max(c.x), a.y.max(b.y).max(c.y)])
    }
}
