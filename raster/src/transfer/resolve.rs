//! From many samples a pixel to one (OpenGL 4.6, section 18.3.1).

use fearless_simd::{Level, dispatch};
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Row};

use crate::device::Device;
use crate::format::Format;

/// Pixels that one thread resolves at a time.
const BAND_PIXELS: usize = 1 << 15;

/// The same pixels of every plane. The sources are by sample and then by word.
struct Band<'a> {
    sources: Vec<&'a [u32]>,
    targets: Vec<&'a mut [u32]>,
}

/// Writes the mean of each pixel's samples to `targets`, which has a plane for each word of the format. `sources` has
/// planes of the same size, by sample and then by word. Integers, depth and stencil take sample 0.
pub(super) fn resolve(device: &Device, format: Format, sources: &[&[u32]], targets: Vec<&mut [u32]>) {
    let pixel_count = sources[0].len();
    let mut target_bands: Vec<_> = targets.into_iter().map(|plane| plane.chunks_mut(BAND_PIXELS)).collect();
    let bands = (0..pixel_count).step_by(BAND_PIXELS).map(|start| Band {
        sources: sources.iter().map(|plane| &plane[start..]).collect(),
        targets: target_bands.iter_mut().filter_map(Iterator::next).collect(),
    });
    let word_count = sources.len() * pixel_count;
    device.workers.for_each_band(bands.collect(), word_count, |band| band.resolve(device.level(), format));
}

impl Band<'_> {
    fn resolve(mut self, level: Level, format: Format) {
        if format.scalar() != Scalar::Float || format.has_depth() || self.sources.len() == self.targets.len() {
            for (target, source) in self.targets.iter_mut().zip(self.sources) {
                target.copy_from_slice(&source[..target.len()]);
            }
        } else if matches!(format, Format::R8 | Format::Rg8 | Format::Rgb8 | Format::Rgba8) {
            dispatch!(level, _ => average_bytes(&self.sources, self.targets[0]));
        } else {
            (0..self.targets[0].len()).step_by(LANES).for_each(|start| self.average_floats(level, format, start));
        }
    }

    fn average_floats(&mut self, level: Level, format: Format, start: usize) {
        let count = LANES.min(self.targets[0].len() - start);
        let mut mean = mean(level, format, &self.sources, start..start + count);
        mean.iter_mut().for_each(crate::row::canonicalize_nans);
        let mut stored = [Row::ZERO; 4];
        format.encode(level, mean.each_ref(), &mut stored);
        for (target, row) in self.targets.iter_mut().zip(&stored) {
            target[start..][..count].copy_from_slice(&row.0[..count]);
        }
    }
}

/// The mean of the means of each half, so that equal samples give their own value.
fn mean(level: Level, format: Format, planes: &[&[u32]], pixels: std::ops::Range<usize>) -> [Row; 4] {
    if planes.len() == format.words() {
        let mut stored = [Row::ZERO; 4];
        let mut texels = [Row::ZERO; 4];
        for (row, plane) in stored.iter_mut().zip(planes) {
            row.0[..pixels.len()].copy_from_slice(&plane[pixels.clone()]);
        }
        format.decode(level, &stored, &mut texels);
        return texels;
    }
    let (first, second) = planes.split_at(planes.len() / 2);
    let mut first = mean(level, format, first, pixels.clone());
    let second = mean(level, format, second, pixels);
    for (first, second) in first.iter_mut().zip(&second) {
        for (first, &second) in first.floats_mut().iter_mut().zip(second.floats()) {
            *first = if *first == second { second } else { *first * 0.5 + second * 0.5 };
        }
    }
    first
}

/// The mean of each byte, with halves rounded up. Every other byte is summed at once, in 16 bits.
#[inline(always)]
fn average_bytes(sources: &[&[u32]], target: &mut [u32]) {
    const EVEN_BYTES: u32 = 0x00ff_00ff;
    let shift = sources.len().ilog2();
    let half = (sources.len() as u32 / 2) * 0x0001_0001;
    for (chunk, target) in target.chunks_mut(LANES).enumerate() {
        let mut even = [half; LANES];
        let mut odd = [half; LANES];
        for source in sources {
            for ((even, odd), word) in even.iter_mut().zip(&mut odd).zip(&source[chunk * LANES..]) {
                *even = even.wrapping_add(word & EVEN_BYTES);
                *odd = odd.wrapping_add(word >> 8 & EVEN_BYTES);
            }
        }
        for ((word, even), odd) in target.iter_mut().zip(even).zip(odd) {
            *word = even >> shift & EVEN_BYTES | (odd >> shift & EVEN_BYTES) << 8;
        }
    }
}
