//! Which primitives may touch each tile.
//!
//! Each column and each row of tiles has a bit for every primitive, and a tile's primitives are those in both its
//! column and its row. So they come out in order, and a primitive over the whole screen takes no more memory than a
//! tiny one.

use crate::bounds::{Bounds, TILE_SIZE};

pub(crate) struct Bins {
    /// The tiles that any primitive touches.
    pub tiles: Bounds,
    /// Each primitive's first and last column, and first and last row.
    boxes: Vec<[[u8; 2]; 2]>,
    /// The sets of the columns in `tiles`, and those of the rows.
    sets: [Vec<u64>; 2],
}

impl Default for Bins {
    fn default() -> Self {
        Bins { tiles: Bounds::EMPTY, boxes: Vec::new(), sets: Default::default() }
    }
}

impl Bins {
    pub(super) fn clear(&mut self) {
        self.tiles = Bounds::EMPTY;
        self.boxes.clear();
    }

    /// The pixels must be in the framebuffer.
    #[inline(always)]
    pub(super) fn push(&mut self, pixels: Bounds) {
        let Bounds { min, max } = pixels.cells(TILE_SIZE);
        self.boxes.push([[min[0] as u8, (max[0] - 1) as u8], [min[1] as u8, (max[1] - 1) as u8]]);
    }

    fn set_length(&self) -> usize {
        self.boxes.len().div_ceil(64)
    }

    pub(super) fn build(&mut self) {
        let length = self.set_length();
        for (axis, sets) in self.sets.iter_mut().enumerate().filter(|_| length > 0) {
            let ranges = self.boxes.iter().map(|ranges| ranges[axis]);
            let (min, max) =
                ranges.clone().fold((u8::MAX, 0), |(min, max), [first, last]| (min.min(first), max.max(last)));
            (self.tiles.min[axis], self.tiles.max[axis]) = (min.into(), i32::from(max) + 1);
            sets.clear();
            sets.resize((usize::from(max - min) + 1) * length, 0);
            for (primitive, [first, last]) in ranges.enumerate() {
                let (first, last) = (usize::from(first - min), usize::from(last - min));
                let mut insert = |set: usize| sets[set * length + primitive / 64] |= 1 << (primitive % 64);
                // The ends apart, so that the loop hardly ever runs and is well predicted.
                insert(first);
                insert(last);
                (first + 1..last).for_each(insert);
            }
        }
    }

    /// Appends the tile's primitives.
    pub(crate) fn list(&self, tile: [i32; 2], primitives: &mut Vec<u32>) {
        if !self.tiles.contains(tile) {
            return;
        }
        let length = self.set_length();
        let [column, row] =
            [0, 1].map(|axis| &self.sets[axis][(tile[axis] - self.tiles.min[axis]) as usize * length..][..length]);
        for (first, (column, row)) in (0..).step_by(64).zip(column.iter().zip(row)) {
            let mut both = column & row;
            while both != 0 {
                primitives.push(first + both.trailing_zeros());
                both &= both - 1;
            }
        }
    }
}
