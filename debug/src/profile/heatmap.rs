//! The instructions that each pixel has cost, as a picture.

use std::cmp::Reverse;

use crate::{Error, Result};

/// The colour ramp, from no instructions to the most.
const RAMP: [[f32; 3]; 5] = [[0.0, 0.0, 0.0], [0.25, 0.05, 0.5], [0.8, 0.15, 0.35], [1.0, 0.6, 0.05], [1.0, 1.0, 0.8]];

/// The number of instructions that fragment shaders have executed at each pixel.
pub struct Heatmap {
    size: [u32; 2],
    /// The counts, in rows from the top.
    counts: Vec<u64>,
}

impl Heatmap {
    pub(super) fn new(size: [u32; 2]) -> Result<Heatmap> {
        let pixels = size[0] as usize * size[1] as usize;
        let mut counts = Vec::new();
        counts
            .try_reserve(pixels)
            .map_err(|_| Error::OutOfMemory { bytes: pixels.saturating_mul(size_of::<u64>()) })?;
        counts.resize(pixels, 0);
        Ok(Heatmap { size, counts })
    }

    /// Adds to a pixel's count. A pixel outside the picture, as a helper's may be, is ignored.
    pub(super) fn add(&mut self, [x, y]: [u32; 2], instructions: u64) {
        let [width, height] = self.size;
        if x < width && y < height {
            self.counts[y as usize * width as usize + x as usize] += instructions;
        }
    }

    /// The width and the height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The costliest pixel and its count. Among equals it is the first in reading order.
    pub fn peak(&self) -> ([u32; 2], u64) {
        let [width, _] = self.size;
        let costliest = (0..).zip(&self.counts).min_by_key(|&(_, count)| Reverse(count));
        costliest.map(|(index, &count)| ([index % width, index / width], count)).unwrap_or_default()
    }

    /// Opaque pixels in rows from the top, which go from black for no instructions to pale yellow for the peak.
    pub fn to_colors(&self) -> Vec<[f32; 4]> {
        let (_, peak) = self.peak();
        self.to_pixels(|count| ramp_color(count as f32 / peak.max(1) as f32))
    }

    /// Opaque pixels in rows from the top, with the count itself in red, green and blue.
    pub fn to_counts(&self) -> Vec<[f32; 4]> {
        self.to_pixels(|count| [count as f32; 3])
    }

    fn to_pixels(&self, color_of: impl Fn(u64) -> [f32; 3]) -> Vec<[f32; 4]> {
        self.counts.iter().map(|&count| color_of(count)).map(|[red, green, blue]| [red, green, blue, 1.0]).collect()
    }
}

/// The colour at a fraction of the ramp, from 0 to 1.
fn ramp_color(fraction: f32) -> [f32; 3] {
    let position = fraction * (RAMP.len() - 1) as f32;
    let index = (position as usize).min(RAMP.len() - 2);
    let weight = position - index as f32;
    let low = RAMP[index];
    let high = RAMP[index + 1];
    std::array::from_fn(|channel| low[channel] * (1.0 - weight) + high[channel] * weight)
}
