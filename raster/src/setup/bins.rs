//! Which *items* may touch each tile. The items are the items of a chunk, or the chunks of a round.
//!
//! Each column and each row of tiles has a bit for every item, and a tile's items are those in both its column and its
//! row. So they come out in order, and an item over the whole screen takes no more memory than a tiny one. Here item 0
//! covers two by two tiles, and item 1 only the lower right one:
//!
//! ```text
//!            column 0: {0}    column 1: {0, 1}
//! row 1: {0}       0               0
//! row 0: {0, 1}    0               0, 1
//! ```

use crate::bounds::Bounds;

pub(crate) struct Bins {
    /// The tiles that any item touches.
    pub tiles: Bounds,
    /// Each item's first and last column, and first and last row.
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

    /// Adds the next item, which touches these tiles. They must be in the framebuffer, and there must be some.
    #[inline(always)]
    pub(crate) fn push(&mut self, Bounds { min, max }: Bounds) {
        self.boxes.push([[min[0] as u8, (max[0] - 1) as u8], [min[1] as u8, (max[1] - 1) as u8]]);
    }

    /// The number of words in the set of one column or row.
    fn set_length(&self) -> usize {
        self.boxes.len().div_ceil(64)
    }

    /// Fills the sets, once all items have been added.
    pub(crate) fn build(&mut self) {
        let length = self.set_length();
        for (axis, sets) in self.sets.iter_mut().enumerate().filter(|_| length > 0) {
            let ranges = self.boxes.iter().map(|ranges| ranges[axis]);
            let (min, max) =
                ranges.clone().fold((u8::MAX, 0), |(min, max), [first, last]| (min.min(first), max.max(last)));
            self.tiles.min[axis] = min.into();
            self.tiles.max[axis] = i32::from(max) + 1;
            sets.clear();
            sets.resize((usize::from(max - min) + 1) * length, 0);
            for (item, [first, last]) in ranges.enumerate() {
                let first = usize::from(first - min);
                let last = usize::from(last - min);
                let mut insert = |set: usize| sets[set * length + item / 64] |= 1 << (item % 64);
                // The two ends come first, so that the loop hardly ever runs and is well predicted.
                insert(first);
                insert(last);
                (first + 1..last).for_each(insert);
            }
        }
    }

    /// Appends the numbers of the tile's items.
    pub(crate) fn list(&self, tile: [i32; 2], items: &mut Vec<u32>) {
        if !self.tiles.contains(tile) {
            return;
        }
        let length = self.set_length();
        let [column, row] =
            [0, 1].map(|axis| &self.sets[axis][(tile[axis] - self.tiles.min[axis]) as usize * length..][..length]);
        for (first, (column, row)) in (0..).step_by(64).zip(column.iter().zip(row)) {
            let mut both = column & row;
            while both != 0 {
                items.push(first + both.trailing_zeros());
                both &= both - 1;
            }
        }
    }
}
