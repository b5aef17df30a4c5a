//! From [`crate::ssa`] to [`crate::bytecode`]: chooses forms and their order, gives values registers, and encodes.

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
use crate::bytecode::{Bytecode, Form, OPERANDS};
use crate::ssa::uniformity::Uniformity;
use crate::ssa::{Code, Instruction, PerValue, Value, Values};

/// A run ends soon after this many instructions. Each calls the next, which takes stack in an unoptimised build.
const LONG_RUN: usize = 64;

/// The body in its final order, still on values.
struct Plan {
    items: Vec<Item>,
    /// Whether each value needs a row, rather than a scalar.
    is_row: PerValue<bool>,
    /// Rows that last for the whole draw, each with the scalar that it repeats.
    pinned: Vec<(Value, Value)>,
    /// For an integer that is only a loop counter's next value, the amount added. The `Repeat` does that itself.
    increments: FxHashMap<Value, Value>,
    value_count: u32,
}

enum Item {
    Apply(Application),
    /// Anything else. What it needs as rows are rows, and an `If` on a row has no operand: it follows a test.
    /// An `If` with two operands asks whether the first is the lesser integer.
    Other(Instruction),
}

/// A bytecode instruction on values.
struct Application {
    form: Form,
    /// What is loaded first, unless the accumulator has it or the form does not need it.
    source: Option<Value>,
    operands: [Option<Value>; OPERANDS],
    result: Value,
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

/// With `meters`, the bytecode gets points that count its instructions, which are added there.
pub(crate) fn generate(code: &Code, optimize: bool, meters: Option<&mut Vec<Point>>) -> Bytecode {
    let uniformity = Uniformity::of(code, optimize);
    let plan = schedule::schedule(code, &uniformity, optimize);
    let lifetimes = lifetime::Lifetimes::of(&plan, code.label_count);
    let registers = allocate::allocate(code, &plan, &lifetimes);
    let mut bytecode = encode::encode(code, &plan, &lifetimes, &registers, &uniformity);
    if let Some(points) = meters {
        meter::insert(&mut bytecode, points);
    }
    bytecode
}
