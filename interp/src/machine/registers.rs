//! The register file, and the instructions that need nothing else.

use super::tables::Tables;
use crate::bytecode::{Call, RESULT_ROWS, Register, RowId};
use crate::ssa::Intrinsic;
use crate::{LANES, LaneMask, Row};

pub(crate) struct Registers {
    pub(super) rows: Vec<Row>,
    pub(super) scalars: Vec<u32>,
}

impl Registers {
    #[inline(always)]
    pub(crate) fn word(&self, register: Register, lane: usize) -> u32 {
        register.word(&self.rows, &self.scalars, lane)
    }

    #[inline(always)]
    pub(super) fn set_word(&mut self, register: Option<Register>, lane: usize, word: u32) {
        match register {
            Some(Register::Row(row)) => self.rows[row.index()].0[lane] = word,
            Some(Register::Scalar(scalar)) => self.scalars[scalar.index()] = word,
            None => {}
        }
    }

    /// A copy of a row, or a scalar in every lane.
    #[inline(always)]
    pub(super) fn as_row(&self, register: Register) -> Row {
        match register {
            Register::Row(row) => self.rows[row.index()],
            Register::Scalar(scalar) => Row([self.scalars[scalar.index()]; LANES]),
        }
    }

    /// The rows that may be a call's operands, and the result rows, which start at this one.
    #[inline(always)]
    pub(super) fn split_at_results(&mut self, results: RowId) -> (&[Row], &mut [Row; RESULT_ROWS]) {
        let (operands, rest) = self.rows.split_at_mut(results.index());
        (operands, rest.first_chunk_mut().expect("the compiler counts the result rows"))
    }

    /// The lanes among these in which the register has this word.
    #[inline(always)]
    pub(super) fn lanes_with(&self, register: Register, word: u32, among: LaneMask) -> LaneMask {
        self.lanes_where(register, among, |found| found == word)
    }

    /// The lanes among these in which the register's word passes the test.
    #[inline(always)]
    pub(super) fn lanes_where(&self, register: Register, among: LaneMask, test: impl Fn(u32) -> bool) -> LaneMask {
        let Register::Row(row) = register else {
            return if test(self.word(register, 0)) { among } else { LaneMask::NONE };
        };
        let words = &self.rows[row.index()].0;
        let mut found = LaneMask::NONE;
        // Most often none passes, which is quick to see.
        if words.iter().fold(false, |any, &word| any | test(word)) {
            for (part, words) in words.as_chunks::<32>().0.iter().enumerate() {
                let bits = (0..32).fold(0, |bits, lane| bits | u32::from(test(words[lane])) << lane);
                found.insert_bits(32 * part, bits.into());
            }
        }
        found & among
    }

    /// Runs a pure intrinsic whose operands and results are all scalars.
    pub(super) fn call_on_scalars(&mut self, call: &Call, tables: &impl Tables) {
        match call.intrinsic {
            Intrinsic::PerLane(..) => self.per_lane(call, LaneMask::only(0)),
            _ => self.set_word(call.results[0], 0, self.look_up(call, 0, tables)),
        }
    }

    /// One lane's word from a `Pick` or a `LoadTable`.
    #[inline(always)]
    pub(super) fn look_up(&self, call: &Call, lane: usize, tables: &impl Tables) -> u32 {
        let selector = |number: usize| self.word(call.selectors[number], lane) as usize;
        match call.intrinsic {
            Intrinsic::LoadTable { offset } => *tables.words_from(selector(0), offset).get(selector(1)).unwrap_or(&0),
            _ => call.selectors[1..].get(selector(0)).map_or(0, |&chosen| self.word(chosen, lane)),
        }
    }
}
