//! Doubles, and the rare primitives that have no operation: the frontend's constant folder, run on each lane.

use softshade_frontend::scalar::{Constants, Primitive};
use softshade_frontend::types::Scalar;

use super::Registers;
use crate::bytecode::{Call, Register};
use crate::op::TRUE;
use crate::ssa::{Intrinsic, join};
use crate::{LANES, LaneMask, Row};

/// With fewer active lanes than this, visiting just those is quicker than a loop over whole rows.
const SPARSE: u32 = 8;

/// The words of a result, with a `bool` as the machine has it.
#[inline(always)]
fn compute(primitive: Primitive, scalar: Scalar, operands: [u64; 3]) -> [u32; 2] {
    let bits = Constants::compute(primitive, scalar, operands);
    let is_true = primitive.result(scalar) == Scalar::Bool && bits != 0;
    [if is_true { TRUE } else { bits as u32 }, (bits >> 32) as u32]
}

/// Declares the primitives on doubles that each get a loop over whole rows, which the compiler vectorises.
macro_rules! row_loops {
    ($($name:ident)*) => {
        pub(super) fn has_row_loop(primitive: Primitive) -> bool {
            matches!(primitive, $(Primitive::$name)|*)
        }

        impl Registers {
            /// Runs the primitive's loop, and gives whether it has one.
            #[inline(always)]
            fn try_row_loop(&mut self, call: &Call, primitive: Primitive) -> bool {
                match primitive {
                    $(Primitive::$name => self.on_whole_rows(call, Primitive::$name),)*
                    _ => return false,
                }
                true
            }
        }
    };
}

row_loops!(Add Subtract Multiply Divide Sqrt Negate Abs Min Max Less LessEqual Equal NotEqual);

impl Registers {
    #[inline(never)]
    pub(super) fn per_lane(&mut self, call: &Call, lanes: LaneMask) {
        let Intrinsic::PerLane(primitive, scalar) = call.intrinsic else { return };
        if scalar == Scalar::Double && lanes.0.count_ones() >= SPARSE && self.try_row_loop(call, primitive) {
            return;
        }
        for lane in lanes.lanes() {
            let mut operands = [0; 3];
            for (operand, pair) in operands.iter_mut().zip(call.selectors.chunks(2)) {
                *operand = join(self.word(pair[0], lane), self.word(pair[1], lane));
            }
            for (&result, word) in call.results.iter().zip(compute(primitive, scalar, operands)) {
                self.set_word(result, lane, word);
            }
        }
    }

    /// Runs a primitive of one or two doubles in all lanes.
    #[inline(always)]
    fn on_whole_rows(&mut self, call: &Call, primitive: Primitive) {
        let [a_low, a_high, b_low, b_high] =
            [0, 1, 2, 3].map(|word| self.as_row(call.selectors[word % call.selectors.len()]));
        let mut results = [Row::ZERO; 2];
        for lane in 0..LANES {
            let operands = [join(a_low.0[lane], a_high.0[lane]), join(b_low.0[lane], b_high.0[lane]), 0];
            [results[0].0[lane], results[1].0[lane]] = compute(primitive, Scalar::Double, operands);
        }
        for (result, row) in call.results.iter().zip(results) {
            if let Some(Register::Row(target)) = result {
                self.rows[target.index()] = row;
            }
        }
    }
}
