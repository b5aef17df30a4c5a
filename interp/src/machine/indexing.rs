//! Reads and writes at indices that are known only at run time. A result may replace the index that it came from.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::prelude::*;

use super::Machine;
use super::tables::Tables;
use crate::bytecode::{Call, Register};
use crate::op::vector::{live_vectors, load, mask, store_in};
use crate::ssa::LocalArray;
use crate::{LANES, LaneMask, Row};

/// With fewer active lanes than this, visiting just those is quicker than visiting all.
const SPARSE: u32 = 48;

#[inline(always)]
fn for_each_lane(lanes: LaneMask, mut visit: impl FnMut(usize)) {
    if lanes == LaneMask::ALL { (0..LANES).for_each(visit) } else { lanes.lanes().for_each(|lane| visit(lane % LANES)) }
}

/// The rows' words, to be read and written in any order.
#[inline(always)]
fn shared_words(rows: &mut [Row]) -> &[[Cell<u32>; LANES]] {
    Cell::from_mut(bytemuck::cast_slice_mut(rows)).as_slice_of_cells().as_chunks().0
}

/// The number of the row that gets a call's one result.
#[inline(always)]
fn target(call: &Call) -> usize {
    call.results[0].expect("a read that nothing uses is removed").number() as usize
}

impl Machine<'_> {
    /// The index of all active lanes, if they have the same: neighbouring pixels mostly do.
    #[inline(always)]
    fn common_index<S: Simd>(&self, simd: S, index: Register) -> Option<usize> {
        let first = self.registers.word(index, self.flow.active.lanes().next()?);
        if let Register::Row(row) = index {
            let indices = &self.registers.rows[row.index()];
            for vector in live_vectors::<S>(self.flow.active) {
                let differs = load(simd, indices, vector).to_bits().simd_ne(first);
                if (differs & mask(simd, self.flow.active, vector)).any_true() {
                    return None;
                }
            }
        }
        Some(first as usize)
    }

    #[inline(always)]
    pub(super) fn pick<S: Simd>(&mut self, simd: S, call: &Call) {
        let Some(index) = self.common_index(simd, call.selectors[0]) else { return self.look_up_each(call) };
        self.registers.rows[target(call)] = match call.selectors[1..].get(index) {
            Some(&candidate) => self.registers.as_row(candidate),
            None => Row::ZERO,
        };
    }

    #[inline(always)]
    pub(super) fn load_table(&mut self, call: &Call, offset: u32) {
        let [Register::Scalar(number), Register::Row(index)] = call.selectors[..] else {
            return self.look_up_each(call);
        };
        let words = self.bound.tables.words_from(self.registers.scalars[number.index()] as usize, offset);
        let rows = shared_words(&mut self.registers.rows);
        let indices = &rows[index.index()];
        let result = &rows[target(call)];
        let lanes = if self.flow.active.0.count_ones() < SPARSE { self.flow.active } else { LaneMask::ALL };
        for_each_lane(lanes, |lane| result[lane].set(*words.get(indices[lane].get() as usize).unwrap_or(&0)));
    }

    #[inline(never)]
    fn look_up_each(&mut self, call: &Call) {
        for_each_lane(self.flow.active, |lane| {
            self.registers.rows[target(call)].0[lane] = self.registers.look_up(call, lane, &self.bound.tables);
        });
    }

    /// The numbers of the array's rows, from this word on.
    fn rows_of(&self, array: LocalArray, offset: u32) -> Range<usize> {
        let first = self.bound.shader.bytecode.row_count + array.first;
        (first + offset.min(array.length)) as usize..(first + array.length) as usize
    }

    #[inline(always)]
    pub(super) fn load_local<S: Simd>(&mut self, simd: S, call: &Call, array: LocalArray, offset: u32) {
        let elements = self.rows_of(array, offset);
        let common = self.common_index(simd, call.selectors[0]);
        let rows = &mut self.registers.rows;
        if let Some(index) = common {
            rows[target(call)] = *rows[elements].get(index).unwrap_or(&Row::ZERO);
            return;
        }
        let rows = shared_words(rows);
        let elements = &rows[elements];
        let indices = &rows[call.selectors[0].number() as usize];
        let result = &rows[target(call)];
        for_each_lane(self.flow.active, |lane| {
            result[lane].set(elements.get(indices[lane].get() as usize).map_or(0, |row| row[lane].get()));
        });
    }

    #[inline(always)]
    pub(super) fn store_local<S: Simd>(&mut self, simd: S, call: &Call, array: LocalArray, offset: u32) {
        let range = self.rows_of(array, offset);
        let common = self.common_index(simd, call.selectors[0]);
        let (rows, elements) = self.registers.rows[..range.end].split_at_mut(range.start);
        let value = &rows[call.rows[0].index()];
        match common.map(|index| elements.get_mut(index)) {
            Some(Some(element)) => store_in(simd, self.flow.active, value, element),
            Some(None) => {}
            None => for_each_lane(self.flow.active, |lane| {
                if let Some(element) = elements.get_mut(rows[call.selectors[0].number() as usize].0[lane] as usize) {
                    element.0[lane] = value.0[lane];
                }
            }),
        }
    }

    #[inline(always)]
    pub(super) fn fill_local<S: Simd>(&mut self, simd: S, call: &Call, array: LocalArray) {
        let value = self.registers.rows[call.rows[0].index()];
        for row in self.rows_of(array, 0) {
            store_in(simd, self.flow.active, &value, &mut self.registers.rows[row]);
        }
    }
}
