//! Making mipmaps with a box filter.
//!
//! A texel is the mean of the area that it covers in the level before. When three texels shrink to one, each has a
//! weight of 1/3. When five shrink to two, the first of the two takes 2/5, 2/5 and 1/5 of the first three.

use std::ops::Range;

use softshade_frontend::types::Scalar;

use super::{LevelLayout, Texture};
use crate::format::{Format, Texel};
use crate::row::canonical;

/// A texel of the larger level along one axis, and its weight.
type Tap = (u32, f32);

/// The texels of the larger level that one texel covers, along an axis that shrinks from `larger` to `smaller` texels.
fn footprint(index: u32, larger: u32, smaller: u32) -> impl Iterator<Item = Tap> {
    // In units of 1 / `smaller` of a texel of the larger level, so that an odd size is exact too.
    let start = index * larger;
    let end = start + larger;
    (start / smaller..end.div_ceil(smaller)).map(move |texel| {
        let covered = end.min((texel + 1) * smaller) - start.max(texel * smaller);
        (texel, covered as f32 / larger as f32)
    })
}

fn row_start(level: &LevelLayout, y: u32, layer: u32) -> usize {
    (level.slice_start(layer) + y * level.size[0]) as usize
}

impl Texture {
    /// Fills each level but the first from the one before it. Colours are averaged in linear light. Integers cannot
    /// be averaged, so they take the first texel of the area.
    pub fn generate_mipmaps(&mut self) {
        self.generate_levels(self.format(), 1..self.descriptor().levels, 0..u32::MAX);
    }

    /// [`Texture::generate_mipmaps`] for those of these levels and layers that the texture has, whose texels are
    /// taken to have `format`.
    pub(crate) fn generate_levels(&mut self, format: Format, levels: Range<u32>, layers: Range<u32>) {
        for level in levels.start.max(1)..levels.end.min(self.descriptor().levels) {
            let larger = self.layout.levels[level as usize - 1].only_layers(&layers);
            let smaller = self.layout.levels[level as usize].only_layers(&layers);
            if let Some((larger, smaller)) = larger.zip(smaller) {
                self.generate_level(format, larger, smaller);
            }
        }
    }

    /// Works a row at a time, so that a large texture needs no copy.
    fn generate_level(&mut self, format: Format, larger: LevelLayout, smaller: LevelLayout) {
        let taps_along = |axis: usize, index: u32| footprint(index, larger.size[axis], smaller.size[axis]);
        let is_float =
            format.sources().map(|source| source.channel().is_some_and(|channel| channel.scalar() == Scalar::Float));
        let column_taps: Vec<Vec<Tap>> = (0..smaller.size[0]).map(|x| taps_along(0, x).collect()).collect();
        for layer in 0..smaller.size[2] {
            for y in 0..smaller.size[1] {
                let mut weighted_rows = Vec::new();
                for (source_layer, layer_weight) in taps_along(2, layer) {
                    for (source_y, row_weight) in taps_along(1, y) {
                        let mut row = vec![Texel::default(); larger.size[0] as usize];
                        self.read_run(format, row_start(&larger, source_y, source_layer), &mut row);
                        weighted_rows.push((row, row_weight * layer_weight));
                    }
                }
                let texels: Vec<Texel> = column_taps.iter().map(|taps| mean(&weighted_rows, taps, is_float)).collect();
                self.write_run(format, row_start(&smaller, y, layer), &texels);
            }
        }
    }
}

/// The weighted mean of some columns of some rows. A component that is not a float takes the first texel's value.
fn mean(weighted_rows: &[(Vec<Texel>, f32)], column_taps: &[Tap], is_float: [bool; 4]) -> Texel {
    let mut sum = [0.0; 4];
    for (row, row_weight) in weighted_rows {
        for &(x, column_weight) in column_taps {
            for (sum, value) in sum.iter_mut().zip(row[x as usize]) {
                *sum += f32::from_bits(value) * (column_weight * row_weight);
            }
        }
    }
    let (first_row, _) = &weighted_rows[0];
    let (first_column, _) = column_taps[0];
    let first = first_row[first_column as usize];
    std::array::from_fn(|component| if is_float[component] { canonical(sum[component]) } else { first[component] })
}
