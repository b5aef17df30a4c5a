//! The block mode: the first eleven bits of a block, which describe its weights.

use super::integer_sequence::Range::{self, Bits, Quint, Trit};
use crate::bits::{bit, field};

/// The most weights that a block may have, in both planes together.
pub(super) const MAX_WEIGHTS: usize = 64;

/// The ranges of weights, by the precision bit and then by the range field, whose least value is 2.
const WEIGHT_RANGES: [[Range; 6]; 2] =
    [[Bits(1), Trit(0), Bits(2), Quint(0), Trit(1), Bits(3)], [Quint(1), Trit(2), Bits(4), Quint(2), Trit(3), Bits(5)]];

/// The shape of a block's weights.
pub(super) struct BlockMode {
    /// The width and height of the grid of weights.
    pub(super) grid_size: [u32; 2],
    /// How many weights each point of the grid has. If it has two, one channel follows the second.
    pub(super) planes: u32,
    pub(super) weight_range: Range,
}

impl BlockMode {
    /// Reads the mode of a block that is not a void extent. It is `None` if reserved, or illegal for the footprint.
    pub(super) fn read(block: u128, footprint: [u32; 2]) -> Option<Self> {
        let mode = Self::unpack(field(block, 10, 0))?;
        let fits_footprint = mode.grid_size[0] <= footprint[0] && mode.grid_size[1] <= footprint[1];
        let fits_block = mode.weight_count() as usize <= MAX_WEIGHTS && (24..=96).contains(&mode.weight_bits());
        (fits_footprint && fits_block).then_some(mode)
    }

    /// Follows the specification's table of 2D block mode layouts, row by row.
    fn unpack(mode: u32) -> Option<Self> {
        let mut dual_plane_bit = bit(mode, 10);
        let mut precision_bit = bit(mode, 9);
        let lower_size = field(mode, 6, 5);
        let upper_size = field(mode, 8, 7);

        let (range_high_bits, grid_size) = if field(mode, 1, 0) != 0 {
            let grid_size = match field(mode, 3, 2) {
                0 => [upper_size + 4, lower_size + 2],
                1 => [upper_size + 8, lower_size + 2],
                2 => [lower_size + 2, upper_size + 8],
                _ if bit(mode, 8) == 0 => [lower_size + 2, bit(mode, 7) + 6],
                _ => [bit(mode, 7) + 2, lower_size + 2],
            };
            (field(mode, 1, 0), grid_size)
        } else {
            let grid_size = match [upper_size, lower_size] {
                [0, _] => [12, lower_size + 2],
                [1, _] => [lower_size + 2, 12],
                [3, 0] => [6, 10],
                [3, 1] => [10, 6],
                [2, _] => {
                    // Here the two highest bits hold the height instead.
                    dual_plane_bit = 0;
                    precision_bit = 0;
                    [lower_size + 6, field(mode, 10, 9) + 6]
                }
                _ => return None,
            };
            (field(mode, 3, 2), grid_size)
        };

        let range_index = (range_high_bits << 1 | bit(mode, 4)).checked_sub(2)?;
        let weight_range = WEIGHT_RANGES[precision_bit as usize][range_index as usize];
        Some(Self { grid_size, planes: 1 + dual_plane_bit, weight_range })
    }

    pub(super) fn weight_count(&self) -> u32 {
        self.grid_size[0] * self.grid_size[1] * self.planes
    }

    /// How many bits the weights take at the top of the block.
    pub(super) fn weight_bits(&self) -> u32 {
        self.weight_range.sequence_bits(self.weight_count())
    }
}
