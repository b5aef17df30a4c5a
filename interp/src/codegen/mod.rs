//! From [`crate::ssa`] to [`crate::bytecode`], in four steps:
//!
//! | Step | Does |
//! |---|---|
//! | [`schedule`], with [`matcher`] | Chooses forms and their order. The result is a [`Plan`] |
//! | [`lifetime`] | Finds where in the plan each value needs its register |
//! | [`allocate`], with [`coalesce`] | Gives each value a row or a scalar |
//! | [`encode`], with [`parallel_copy`] | Turns control flow into masks, jumps and copies |

mod allocate;
mod coalesce;
mod encode;
mod lifetime;
mod matcher;
mod meter;
mod parallel_copy;
mod schedule;

use rustc_hash::FxHashMap;
use softshade_frontend::source::Span;

use crate::Point;
use crate::bytecode::{Bytecode, Form, MAX_RUN_LENGTH, OPERANDS};
use crate::ssa::uniformity::Uniformity;
use crate::ssa::{Code, Instruction, PerValue, Value, Values};

/// A run of instructions that is this long ends at the next instruction that does not need the accumulator. A chain of
/// instructions that all need it is broken at this length too, when the next tree starts.
const LONG_RUN: usize = 64;

// The longest run is nearly long, and then goes on with a chain that is nearly long, the largest tree and a test.
const _: () = assert!(2 * LONG_RUN + schedule::REACH + 2 <= MAX_RUN_LENGTH);

/// The body in its final order, still on values rather than registers.
struct Plan {
    items: Vec<Item>,
    /// Whether each value needs a row, rather than a scalar.
    is_row: PerValue<bool>,
    /// Rows that last for the whole draw, each with the scalar that it repeats in every lane.
    pinned: Vec<(Value, Value)>,
    /// For an integer that is only a loop counter's next value, the amount added. The `Repeat` does that itself.
    increments: FxHashMap<Value, Value>,
    value_count: u32,
}

enum Item {
    Apply(Application),
    /// An instruction that has no form. What it needs as rows are rows.
    ///
    /// An `If` on a row has no operand, because it follows a test. An `If` with two operands asks whether the first is
    /// the lesser integer.
    Other(Instruction),
}

/// A bytecode instruction on values.
struct Application {
    form: Form,
    /// What is loaded first, unless the accumulator has it or the form does not need it.
    source: Option<Value>,
    operands: [Option<Value>; OPERANDS],
    result: Value,
    /// Whether the result is the condition of the `If` that follows.
    is_test: bool,
    span: Span,
}

impl Item {
    fn results(&self) -> &[Value] {
        match self {
            Item::Apply(application) => std::slice::from_ref(&application.result),
            Item::Other(instruction) => &instruction.results,
        }
    }

    /// The values that it takes from registers.
    fn reads(&self) -> Values {
        match self {
            Item::Apply(application) => {
                application.operands.iter().flatten().copied().chain(application.source).collect()
            }
            Item::Other(instruction) => instruction.operands.clone(),
        }
    }
}

/// Makes the bytecode. With `meters`, it gets points that count its instructions, and those are added to that list.
pub(crate) fn generate(code: &Code, optimize: bool, meters: Option<&mut Vec<Point>>) -> Bytecode {
    let uniformity = Uniformity::of(code, optimize);
    let plan = schedule::schedule(code, &uniformity, optimize);
    let lifetimes = lifetime::Lifetimes::of(&plan, code.label_count);
    let allocation = allocate::allocate(code, &plan, &lifetimes);
    let mut bytecode = encode::encode(code, &plan, &lifetimes, &allocation, &uniformity);
    if let Some(points) = meters {
        meter::insert(&mut bytecode, points);
    }
    bytecode
}
