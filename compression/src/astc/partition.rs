//! The patterns of partitions, which are computed from a seed.
//!
//! Each partition has a sawtooth wave over the block, whose slopes and phase come from a hash of the seed. A texel
//! belongs to the partition whose wave is highest there.

use crate::bits::{bit, field};

/// The pattern that divides one block's texels into partitions.
pub(super) struct Partitioning {
    /// The wave of each partition. One that the block lacks is zero everywhere, and so never wins.
    waves: [Wave; 4],
    partition_count: usize,
}

#[derive(Clone, Copy, Default)]
struct Wave {
    x_slope: u32,
    y_slope: u32,
    phase: u32,
}

impl Partitioning {
    pub(super) fn new(partition_count: usize, seed: u32, [width, height]: [u32; 2]) -> Self {
        let random = hash(seed + (partition_count as u32 - 1) * 1024);
        let shift_by_seed = if bit(seed, 1) == 1 { 4 } else { 5 };
        let shift_by_count = if partition_count == 3 { 6 } else { 5 };
        let [x_shift, y_shift] =
            if bit(seed, 0) == 1 { [shift_by_seed, shift_by_count] } else { [shift_by_count, shift_by_seed] };
        // Small blocks sample the pattern at every other point.
        let stride = if width * height < 31 { 2 } else { 1 };
        let slope = |low_bit: u32, shift: u32| (field(random, low_bit + 3, low_bit).pow(2) >> shift) * stride;

        let mut waves = [Wave::default(); 4];
        for (partition, wave) in (0..).zip(&mut waves[..partition_count]) {
            *wave = Wave {
                x_slope: slope(8 * partition, x_shift),
                y_slope: slope(8 * partition + 4, y_shift),
                phase: random >> (14 - 4 * partition),
            };
        }
        Self { waves, partition_count }
    }

    /// Returns the partition of a texel. Of equally high waves, the first wins.
    pub(super) fn partition_at(&self, x: usize, y: usize) -> usize {
        if self.partition_count == 1 {
            return 0;
        }
        let heights = self.waves.map(|wave| (wave.x_slope * x as u32 + wave.y_slope * y as u32 + wave.phase) % 64);
        (1..4).fold(0, |highest, partition| if heights[partition] > heights[highest] { partition } else { highest })
    }
}

/// The specification's `hash52`.
fn hash(mut value: u32) -> u32 {
    value ^= value >> 15;
    value = value.wrapping_sub(value << 17);
    value = value.wrapping_add(value << 7);
    value = value.wrapping_add(value << 4);
    value ^= value >> 5;
    value = value.wrapping_add(value << 16);
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    value ^ value >> 17
}
