//! The indices that place each texel between the two endpoints of its subset.

use super::partitions::Partition;
use crate::bits::{BitReader, BitWriter};
use crate::fit::nearest;

/// An index for each texel of a block.
#[derive(Clone, Copy)]
pub(super) struct Indices {
    values: [usize; 16],
    /// The width of an index, which is 2, 3 or 4.
    bits: u32,
}

impl Indices {
    pub(super) fn read(reader: &mut BitReader, bits: u32, partition: &Partition) -> Self {
        let values = std::array::from_fn(|texel| reader.read(partition.stored_index_bits(texel, bits)) as usize);
        Self { values, bits }
    }

    /// Writes the indices of a block that has one subset.
    pub(super) fn write(&self, writer: &mut BitWriter) {
        for (texel, &index) in self.values.iter().enumerate() {
            writer.write(index as u32, Partition::WHOLE.stored_index_bits(texel, self.bits));
        }
    }

    /// Chooses the indices of a block that has one subset. `palette_entry` gives the colour that a weight decodes to.
    ///
    /// The first texel's index has no high bit, so `endpoints` are swapped if it would need one.
    pub(super) fn fit<const CHANNELS: usize>(
        colors: &[[i32; CHANNELS]; 16],
        bits: u32,
        endpoints: &mut [[i32; CHANNELS]; 2],
        palette_entry: impl Fn([i32; 2], i32) -> i32,
    ) -> Self {
        let color_at = |&weight: &i32| {
            std::array::from_fn(|channel| palette_entry(endpoints.map(|endpoint| endpoint[channel]), weight))
        };
        let palette: Vec<[i32; CHANNELS]> = weights(bits).iter().map(color_at).collect();
        let mut values = colors.map(|color| nearest(&palette, color));
        if values[0] >= palette.len() / 2 {
            endpoints.swap(0, 1);
            values = values.map(|index| palette.len() - 1 - index);
        }
        Self { values, bits }
    }

    /// The share of the second endpoint in a texel, in 64ths.
    pub(super) fn weight(&self, texel: usize) -> i32 {
        weights(self.bits)[self.values[texel]]
    }
}

/// The share of the second endpoint, in 64ths, for each index of that many bits.
pub(super) fn weights(index_bits: u32) -> &'static [i32] {
    match index_bits {
        2 => &[0, 21, 43, 64],
        3 => &[0, 9, 18, 27, 37, 46, 55, 64],
        _ => &[0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64],
    }
}

/// Mixes one channel of two endpoints, with `weight` 64ths of the second.
pub(super) fn interpolate([first, second]: [i32; 2], weight: i32) -> i32 {
    ((64 - weight) * first + weight * second + 32) >> 6
}
