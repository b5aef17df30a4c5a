//! Reads and writes at indices that are known only at run time. What is read goes to the first result row,
//! unless it is permuted.

use fearless_simd::prelude::*;

use super::registers::table;
use super::{Machine, Registers};
use crate::bytecode::{Call, Register};
use crate::op::vector::{Uints, live_vectors, load, store, store_in, width};
use crate::ssa::{LocalArray, MOST_PERMUTED};
use crate::{LANES, LaneMask, Row, shuffle};

/// With fewer active lanes than this, visiting just those is quicker than visiting all.
const SPARSE: u32 = 48;

#[inline(always)]
fn for_each_lane(lanes: LaneMask, mut visit: impl FnMut(usize)) {
    if lanes == LaneMask::ALL { (0..LANES).for_each(visit) } else { lanes.lanes().for_each(|lane| visit(lane % LANES)) }
}

impl Machine<'_> {
    /// The index of all active lanes, if they have the same: neighbouring pixels mostly do.
    #[inline(always)]
    fn common_index(&self, index: Register) -> Option<usize> {
        let first = self.registers.word(index, self.active.lanes().next()?);
        self.registers.lanes_where(index, self.active, |word| word != first).is_empty().then_some(first as usize)
    }

    /// Does a `Pick` among a few scalars, right into its row, and gives whether it was one.
    #[inline(always)]
    pub(super) fn permute<S: Simd>(&mut self, simd: S, call: &Call) -> bool {
        let (Register::Row(index), Some(Register::Row(target))) = (call.selectors[0], call.results[0]) else {
            return false;
        };
        let (Registers { rows, scalars }, candidates) = (&mut self.registers, &call.selectors[1..]);
        let mut words = [0; MOST_PERMUTED];
        for (number, candidate) in candidates.iter().enumerate() {
            let (Some(word), Register::Scalar(scalar)) = (words.get_mut(number), candidate) else { return false };
            *word = scalars[scalar.index()];
        }
        let words = &words[..candidates.len().next_multiple_of(width::<S>())];
        for vector in live_vectors::<S>(self.active) {
            let found = look_up(simd, words, load(simd, &rows[index.index()], vector).to_bits());
            store::<S>(found.bitcast(), &mut rows[target.index()], vector);
        }
        true
    }

    #[inline(always)]
    pub(super) fn pick(&mut self, call: &Call) {
        let (registers, candidates) = (&self.registers, &call.selectors[1..]);
        match self.common_index(call.selectors[0]).map(|index| candidates.get(index)) {
            Some(Some(Register::Row(row))) => self.results[0] = registers.rows[row.index()],
            Some(scalar) => self.results[0] = Row([scalar.map_or(0, |&scalar| registers.word(scalar, 0)); LANES]),
            None => self.look_up_each(call),
        }
    }

    #[inline(always)]
    pub(super) fn load_table(&mut self, call: &Call, offset: u32) {
        match call.selectors[..] {
            [Register::Scalar(number), Register::Row(index)] => {
                let words = table(&self.bound.tables, self.registers.scalars[number.index()] as usize, offset);
                let (indices, result) = (&self.registers.rows[index.index()].0, &mut self.results[0].0);
                let lanes = if self.active.0.count_ones() < SPARSE { self.active } else { LaneMask::ALL };
                for_each_lane(lanes, |lane| result[lane] = *words.get(indices[lane] as usize).unwrap_or(&0));
            }
            _ => self.look_up_each(call),
        }
    }

    #[inline(never)]
    fn look_up_each(&mut self, call: &Call) {
        for_each_lane(self.active, |lane| {
            self.results[0].0[lane] = self.registers.look_up(call, lane, &self.bound.tables)
        });
    }

    /// The numbers of the array's rows, from this word on.
    fn rows_of(&self, array: LocalArray, offset: u32) -> std::ops::Range<usize> {
        let first = self.bound.shader.bytecode.row_count + array.first;
        (first + offset.min(array.length)) as usize..(first + array.length) as usize
    }

    #[inline(always)]
    pub(super) fn load_local(&mut self, index: Register, array: LocalArray, offset: u32) {
        let elements = &self.registers.rows[self.rows_of(array, offset)];
        if let Some(index) = self.common_index(index) {
            self.results[0] = *elements.get(index).unwrap_or(&Row::ZERO);
            return;
        }
        let (indices, result) = (&self.registers.rows[index.number() as usize].0, &mut self.results[0].0);
        for_each_lane(self.active, |lane| {
            result[lane] = elements.get(indices[lane] as usize).map_or(0, |row| row.0[lane])
        });
    }

    #[inline(always)]
    pub(super) fn store_local<S: Simd>(&mut self, simd: S, call: &Call, array: LocalArray, offset: u32) {
        let (range, common) = (self.rows_of(array, offset), self.common_index(call.selectors[0]));
        let (rows, elements) = self.registers.rows[..range.end].split_at_mut(range.start);
        let value = &rows[call.rows[0].index()];
        match common.map(|index| elements.get_mut(index)) {
            Some(Some(element)) => store_in(simd, self.active, value, element),
            Some(None) => {}
            None => for_each_lane(self.active, |lane| {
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
            store_in(simd, self.active, &value, &mut self.registers.rows[row]);
        }
    }
}

/// Each lane's word from a table of a few whole vectors, or zero past its end.
#[inline(always)]
fn look_up<S: Simd>(simd: S, words: &[u32], indices: Uints<S>) -> Uints<S> {
    if width::<S>() < 8 {
        return Uints::<S>::from_fn(simd, |lane| *words.get(indices[lane] as usize).unwrap_or(&0));
    }
    let (parts, mut found) = (indices >> width::<S>().ilog2(), Uints::<S>::splat(simd, 0));
    for (part, words) in (0..).zip(words.chunks_exact(width::<S>())) {
        found = parts.simd_eq(part).select(shuffle(simd, Uints::<S>::from_slice(simd, words), indices), found);
    }
    found
}
