//! Making mipmaps with a box filter.

use softshade_frontend::types::Scalar;

use super::{Texture, TextureError};
use crate::format::Texel;
use crate::texture::canonical;

/// The texels of the larger level that one texel covers along an axis, with the share of each.
fn footprint(index: u32, from: u32, to: u32) -> impl Iterator<Item = (usize, f32)> + Clone {
    // In units of 1 / `to` of a larger texel, so that an odd size is exact too.
    let (start, end) = (index * from, (index + 1) * from);
    (start / to..end.div_ceil(to)).map(move |texel| {
        let covered = end.min((texel + 1) * to) - start.max(texel * to);
        (texel as usize, covered as f32 / from as f32)
    })
}

impl Texture {
    /// Fills each level but the first from the one before it. A texel is the mean of the area that it covers, in
    /// linear light. Integers cannot be averaged, so they take the first texel of the area.
    pub fn generate_mipmaps(&mut self) {
        for level in 1..self.descriptor().levels {
            for layer in 0..self.descriptor().level_size(level)[2] {
                self.generate_image(level, layer).expect("the levels and layers are the texture's own");
            }
        }
    }

    fn generate_image(&mut self, level: u32, layer: u32) -> Result<(), TextureError> {
        let (from, to) = (self.descriptor().level_size(level - 1), self.descriptor().level_size(level));
        let slices = footprint(layer, from[2], to[2])
            .map(|(slice, weight)| Ok((self.read(level - 1, slice as u32, 0)?, weight)))
            .collect::<Result<Vec<_>, _>>()?;
        let averaged =
            self.format().sources().map(|source| source.channel().map(|c| c.scalar()) == Some(Scalar::Float));
        let columns: Vec<Vec<_>> = (0..to[0]).map(|x| footprint(x, from[0], to[0]).collect()).collect();
        let mut texels = Vec::with_capacity((to[0] * to[1]) as usize);
        for y in 0..to[1] {
            let mut rows = Vec::new();
            for (slice, slice_weight) in &slices {
                let row = |(y, weight)| (&slice[y * from[0] as usize..], weight * slice_weight);
                rows.extend(footprint(y, from[1], to[1]).map(row));
            }
            texels.extend(columns.iter().map(|columns| mean(&rows, columns, averaged)));
        }
        self.write(level, layer, &texels)
    }
}

fn mean(rows: &[(&[Texel], f32)], columns: &[(usize, f32)], averaged: [bool; 4]) -> Texel {
    let mut sum = [0.0; 4];
    for &(row, row_weight) in rows {
        for &(x, weight) in columns {
            for (sum, value) in sum.iter_mut().zip(row[x]) {
                *sum += f32::from_bits(value) * (weight * row_weight);
            }
        }
    }
    let first = rows[0].0[columns[0].0];
    std::array::from_fn(|component| if averaged[component] { canonical(sum[component]) } else { first[component] })
}
