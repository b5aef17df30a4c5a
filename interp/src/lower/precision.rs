//! Computes `mediump` and `lowp` in 16 bits, as phones do (section 4.7).

use softshade_frontend::types::{Precision, Scalar, Type};

use super::Lowering;
use crate::FindingKind;
use crate::op::Op;
use crate::ssa::Values;

impl Lowering<'_> {
    pub(super) fn is_narrow(&self, precision: Option<Precision>) -> bool {
        self.options.half_precision && precision.is_some_and(|precision| precision < Precision::High)
    }

    /// The value as 16 bits hold it, if that is its precision.
    pub(super) fn narrowed(&mut self, words: Values, ty: &Type, precision: Option<Precision>) -> Values {
        let shift_back = match ty.scalar().filter(|_| self.is_narrow(precision)) {
            Some(Scalar::Float) => None,
            Some(Scalar::Int) => Some(Op::IntShiftRight),
            Some(Scalar::Uint) => Some(Op::UintShiftRight),
            _ => return words,
        };
        let narrow = |word| {
            let narrow = match shift_back {
                None => self.ssa.unary(Op::RoundToHalf, word),
                Some(op) => {
                    let high = self.ssa.binary_with(Op::ShiftLeft, word, 16);
                    self.ssa.binary_with(op, high, 16)
                }
            };
            match shift_back {
                _ if narrow == word || !self.is_sanitizing() => {}
                None => self.report_overflow(1, &[narrow, word]),
                Some(_) => {
                    let lost = self.ssa.binary(Op::Xor, narrow, word);
                    self.report_if(FindingKind::Precision, "this overflows a 16-bit integer", lost);
                }
            }
            narrow
        };
        words.into_iter().map(narrow).collect()
    }
}
