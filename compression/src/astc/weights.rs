//! The grid of weights, and its *infill*: the bilinear filter that stretches it over a block's texels.

use super::block_mode::{BlockMode, MAX_WEIGHTS};
use super::{integer_sequence, unquantize};

/// The greatest width or height of a footprint, and so of a grid.
const MAX_LENGTH: usize = 12;

/// The weights of one block, each from 0 to 64.
pub(super) struct WeightGrid {
    /// The weights of each plane, row by row. Zeros follow, for the filter to read at the last row and column, where
    /// they have no share in the result.
    planes: [[i32; MAX_WEIGHTS + MAX_LENGTH + 1]; 2],
    grid_width: usize,
    /// The distance from one texel to the next along x and y, in 1024ths of a grid cell.
    texel_steps: [usize; 2],
}

impl WeightGrid {
    pub(super) fn read(block: u128, mode: &BlockMode, footprint: [u32; 2]) -> Self {
        let mut stored = [0; MAX_WEIGHTS];
        let stored = &mut stored[..mode.weight_count() as usize];
        // The weights run down from the block's highest bit.
        integer_sequence::read(block.reverse_bits(), mode.weight_range, stored);

        let mut planes = [[0; MAX_WEIGHTS + MAX_LENGTH + 1]; 2];
        for (point, values) in stored.chunks_exact(mode.planes as usize).enumerate() {
            for (plane, &value) in planes.iter_mut().zip(values) {
                plane[point] = unquantize::weight(value, mode.weight_range);
            }
        }

        let texel_steps = [0, 1].map(|axis| {
            let share_of_block = (1024 + footprint[axis] / 2) / (footprint[axis] - 1);
            (share_of_block * (mode.grid_size[axis] - 1)) as usize
        });
        Self { planes, grid_width: mode.grid_size[0] as usize, texel_steps }
    }

    /// Returns the weight of the texel at `x` and `y` in the block.
    pub(super) fn weight_at(&self, x: usize, y: usize, plane: usize) -> i32 {
        // The texel's position on the grid, in 16ths of a cell.
        let grid_x = (x * self.texel_steps[0] + 32) >> 6;
        let grid_y = (y * self.texel_steps[1] + 32) >> 6;
        let x_fraction = (grid_x % 16) as i32;
        let y_fraction = (grid_y % 16) as i32;

        let this_row = &self.planes[plane][grid_y / 16 * self.grid_width + grid_x / 16..];
        let next_row = &this_row[self.grid_width..];
        let diagonal_share = (x_fraction * y_fraction + 8) >> 4;
        let sum = this_row[0] * (16 - x_fraction - y_fraction + diagonal_share)
            + this_row[1] * (x_fraction - diagonal_share)
            + next_row[0] * (y_fraction - diagonal_share)
            + next_row[1] * diagonal_share;
        (sum + 8) >> 4
    }
}
