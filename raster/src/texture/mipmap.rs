//! Making mipmaps with a box filter.

use softshade_frontend::types::Scalar;

use super::{LevelLayout, Texture};
use crate::format::Texel;
use crate::row::canonical;

/// The texels of the larger level that one texel covers along an axis, with the share of each.
fn footprint(index: u32, from: u32, to: u32) -> impl Iterator<Item = (u32, f32)> {
    // In units of 1 / `to` of a larger texel, so that an odd size is exact too.
    let (start, end) = (index * from, (index + 1) * from);
    (start / to..end.div_ceil(to)).map(move |texel| {
        let covered = end.min((texel + 1) * to) - start.max(texel * to);
        (texel, covered as f32 / from as f32)
    })
}

fn row_start(level: &LevelLayout, y: u32, layer: u32) -> usize {
    (level.slice_start(layer) + y * level.size[0]) as usize
}

impl Texture {
    /// Fills each level but the first from the one before it. A texel is the mean of the area that it covers, in
    /// linear light. Integers cannot be averaged, so they take the first texel of the area.
    pub fn generate_mipmaps(&mut self) {
        for level in 1..self.layout.levels.len() {
            self.generate_level(self.layout.levels[level - 1], self.layout.levels[level]);
        }
    }

    /// A row at a time, so that a large texture needs no copy.
    fn generate_level(&mut self, from: LevelLayout, to: LevelLayout) {
        let along = |axis: usize, index: u32| footprint(index, from.size[axis], to.size[axis]);
        let is_float = self
            .format()
            .sources()
            .map(|source| source.channel().is_some_and(|channel| channel.scalar() == Scalar::Float));
        let columns: Vec<Vec<_>> = (0..to.size[0]).map(|x| along(0, x).collect()).collect();
        for (layer, y) in (0..to.size[2]).flat_map(|layer| (0..to.size[1]).map(move |y| (layer, y))) {
            let mut rows = Vec::new();
            for (slice, slice_weight) in along(2, layer) {
                for (y, weight) in along(1, y) {
                    let mut row = vec![Texel::default(); from.size[0] as usize];
                    self.read_run(row_start(&from, y, slice), &mut row);
                    rows.push((row, weight * slice_weight));
                }
            }
            let texels: Vec<Texel> = columns.iter().map(|columns| mean(&rows, columns, is_float)).collect();
            self.write_run(row_start(&to, y, layer), &texels);
        }
    }
}

fn mean(rows: &[(Vec<Texel>, f32)], columns: &[(u32, f32)], is_float: [bool; 4]) -> Texel {
    let mut sum = [0.0; 4];
    for (row, row_weight) in rows {
        for &(x, weight) in columns {
            for (sum, value) in sum.iter_mut().zip(row[x as usize]) {
                *sum += f32::from_bits(value) * (weight * row_weight);
            }
        }
    }
    let first = rows[0].0[columns[0].0 as usize];
    std::array::from_fn(|component| if is_float[component] { canonical(sum[component]) } else { first[component] })
}
