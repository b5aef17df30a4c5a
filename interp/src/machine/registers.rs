//! The register file, and the instructions that need nothing else.

use fearless_simd::Level;
use softshade_frontend::scalar::Constants;
use softshade_frontend::types::Scalar;

use crate::bytecode::{Call, Register, ScalarId};
use crate::op::{Op, TRUE};
use crate::ssa::{Intrinsic, join};
use crate::{LANES, LaneMask, Row};

pub(crate) struct Registers {
    pub(super) rows: Vec<Row>,
    pub(super) scalars: Vec<u32>,
}

impl Registers {
    #[inline(always)]
    pub(crate) fn word(&self, register: Register, lane: usize) -> u32 {
        match register {
            Register::Row(row) => self.rows[row.index()].0[lane],
            Register::Scalar(scalar) => self.scalars[scalar.index()],
        }
    }

    #[inline(always)]
    fn set_word(&mut self, register: Option<Register>, lane: usize, word: u32) {
        match register {
            Some(Register::Row(row)) => self.rows[row.index()].0[lane] = word,
            Some(Register::Scalar(scalar)) => self.scalars[scalar.index()] = word,
            None => {}
        }
    }

    #[inline(always)]
    pub(super) fn compute_scalar(&mut self, level: Level, op: Op, operands: [ScalarId; 3], result: ScalarId) {
        let [a, b, c] = operands;
        let words = [self.scalars[a.index()], self.scalars[b.index()], self.scalars[c.index()]];
        self.scalars[result.index()] = if op == Op::Copy { words[0] } else { op.evaluate(level, words) };
    }

    /// The lanes among these in which the register has this word.
    #[inline(always)]
    pub(super) fn lanes_with(&self, register: Register, word: u32, among: LaneMask) -> LaneMask {
        self.lanes_where(register, among, |found| found == word)
    }

    #[inline(always)]
    pub(super) fn lanes_where(&self, register: Register, among: LaneMask, test: impl Fn(u32) -> bool) -> LaneMask {
        let Register::Row(row) = register else {
            return if test(self.word(register, 0)) { among } else { LaneMask::NONE };
        };
        let (words, mut found) = (&self.rows[row.index()].0, LaneMask::NONE);
        // Most often none passes, which is quick to see.
        if words.iter().fold(false, |any, &word| any | test(word)) {
            for (part, words) in words.as_chunks::<32>().0.iter().enumerate() {
                let bits = (0..32).fold(0, |bits, lane| bits | u32::from(test(words[lane])) << lane);
                found.insert_bits(32 * part, bits.into());
            }
        }
        found & among
    }

    /// Runs an intrinsic that [`Intrinsic::is_pure`].
    #[inline(always)]
    pub(super) fn call_pure(&mut self, call: &Call, active: LaneMask, tables: &[impl AsRef<[u32]>]) {
        let is_uniform = call.results.iter().any(|result| matches!(result, Some(Register::Scalar(_))));
        let lanes = if is_uniform { LaneMask::only(0) } else { active };
        let operands = &call.selectors[..];
        match (call.intrinsic, operands, call.results[0]) {
            (Intrinsic::PerLane(..), ..) => self.per_lane(call, lanes),
            (Intrinsic::Pick, &[Register::Scalar(index), ..], Some(Register::Row(result))) => {
                self.rows[result.index()] = match operands[1..].get(self.scalars[index.index()] as usize) {
                    Some(Register::Row(row)) => self.rows[row.index()],
                    other => Row([other.map_or(0, |&scalar| self.word(scalar, 0)); LANES]),
                };
            }
            (Intrinsic::Pick, &[index, ref candidates @ ..], result) => {
                for lane in lanes.lanes() {
                    let chosen = candidates.get(self.word(index, lane) as usize);
                    self.set_word(result, lane, chosen.map_or(0, |&chosen| self.word(chosen, lane)));
                }
            }
            (Intrinsic::LoadTable { offset }, &[table, index], result) => {
                let words = |table: u32| {
                    tables
                        .get(table as usize)
                        .and_then(|words| words.as_ref().get(offset as usize..))
                        .unwrap_or_default()
                };
                if let (Register::Scalar(_), Register::Row(index), Some(Register::Row(result))) = (table, index, result)
                {
                    let (words, mut row) = (words(self.word(table, 0)), self.rows[index.index()]);
                    row.0.iter_mut().for_each(|word| *word = words.get(*word as usize).copied().unwrap_or(0));
                    self.rows[result.index()] = row;
                    return;
                }
                for lane in lanes.lanes() {
                    let word = words(self.word(table, lane)).get(self.word(index, lane) as usize);
                    self.set_word(result, lane, word.copied().unwrap_or(0));
                }
            }
            _ => unreachable!("{call:?} is not pure"),
        }
    }

    #[inline(never)]
    fn per_lane(&mut self, call: &Call, lanes: LaneMask) {
        let Intrinsic::PerLane(primitive, scalar) = call.intrinsic else { return };
        for lane in lanes.lanes() {
            let mut operands = [0; 3];
            for (operand, pair) in operands.iter_mut().zip(call.selectors.chunks(2)) {
                *operand = join(self.word(pair[0], lane), self.word(pair[1], lane));
            }
            let bits = Constants::compute(primitive, scalar, operands);
            let is_true = primitive.result(scalar) == Scalar::Bool && bits != 0;
            for (&result, word) in
                call.results.iter().zip([if is_true { TRUE } else { bits as u32 }, (bits >> 32) as u32])
            {
                self.set_word(result, lane, word);
            }
        }
    }
}
