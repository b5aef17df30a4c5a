//! Reads and writes at indices that are known only at run time. What is read goes to the first result row.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Machine;
use super::registers::table;
use crate::bytecode::{Call, Register};
use crate::op::vector::store_in;
use crate::ssa::{LocalArray, MOST_PERMUTED};
use crate::{LANES, LaneMask, Row};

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

    #[inline(always)]
    pub(super) fn pick<S: Simd>(&mut self, simd: S, call: &Call) {
        let (registers, candidates) = (&self.registers, &call.selectors[1..]);
        let is_scalar = |candidate: &Register| matches!(candidate, Register::Scalar(_));
        if let Register::Row(index) = call.selectors[0]
            && candidates.len() <= MOST_PERMUTED
            && candidates.iter().all(is_scalar)
        {
            let mut words = [0; MOST_PERMUTED + 1];
            words.iter_mut().zip(candidates).for_each(|(word, &candidate)| *word = registers.word(candidate, 0));
            return permute(simd, &words, &registers.rows[index.index()], &mut self.results[0]);
        }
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

/// Looks up each lane's word in a table that fits two vectors. Larger indices get its last word.
#[inline(always)]
fn permute<S: Simd>(simd: S, words: &[u32; MOST_PERMUTED + 1], indices: &Row, result: &mut Row) {
    let (low, high) = (u32x16::from_slice(simd, &words[..16]), u32x16::from_slice(simd, &words[16..]));
    for (indices, result) in indices.0.as_chunks::<16>().0.iter().zip(result.0.as_chunks_mut::<16>().0) {
        if S::u32s::LEN < 16 {
            *result = indices.map(|index| words[(index as usize).min(MOST_PERMUTED)]);
        } else {
            let bytes = u32x16::from_slice(simd, indices).min(MOST_PERMUTED as u32) * 0x0404_0404 + 0x0302_0100;
            low.concat_swizzle_dyn(high, bytes.to_bytes()).store_slice(result);
        }
    }
}
