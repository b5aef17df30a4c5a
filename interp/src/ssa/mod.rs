//! The form between the checked tree and the bytecode: single assignment of 32-bit words, with structured control.
//!
//! A body is a flat list in which constructs nest:
//!
//! - `Block(label) ... End(label)`. Lanes leave it only by a `Break`, to this block or an outer one. The operands of
//!   the `Break` that a lane took become the results of the `End`.
//! - `If ... EndIf`. The lanes whose condition holds run the body, which never falls out of its end. The others go on
//!   after it. An `else` is thus the rest of a block.
//! - `Loop ... Repeat`. The loop's results are its variables: first the `Loop`'s operands, then the `Repeat`'s. A loop
//!   whose end cannot be reached closes with `EndLoop`.
//!
//! For example, `while (x < y) x *= 2.0;` is:
//!
//! ```text
//! Block(0)
//!     v = Loop(x)
//!         c = less(v, y)
//!         If(c is false)  Break(0, v)  EndIf
//!         w = mul(v, 2.0)
//!     Repeat(w)
//! x' = End(0)
//! ```
//!
//! A value made in a loop is used outside it only as a block's result. So every other value can be written in all
//! lanes, whichever are active, and only the operands of a `Break` need a mask.
//!
//! What depends on constants and uniforms alone is in the prelude instead, which runs once for a draw.

mod builder;
mod control;
pub(crate) mod dead_code;
mod intrinsic;
pub(crate) mod nan;
mod primitive;
pub(crate) mod rematerialize;
pub(crate) mod shadow;
mod simplify;
mod slots;
pub(crate) mod uniformity;

use smallvec::SmallVec;
use softshade_frontend::source::Span;

pub(crate) use builder::Builder;
pub(crate) use intrinsic::*;
pub(crate) use primitive::join;

use crate::op::Op;

/// One word, made by one instruction or constant.
pub(crate) use softshade_frontend::scalar::Word as Value;

pub(crate) type Values = SmallVec<[Value; 4]>;

/// The name of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The first instruction, with a result for each input.
    Start,
    Compute(Op),
    /// Holds a place while the code is built.
    Nothing,
    /// A word whose bits will be seen: [`nan`] decides whether it needs work.
    Expose,
    Call(Intrinsic),
    Block(Label),
    Break(Label),
    End(Label),
    /// Runs its body where the operand is `expected`.
    If {
        expected: bool,
    },
    EndIf,
    Loop,
    /// Starts a loop's next iteration, and takes the cost of one from the budget.
    Repeat {
        cost: u32,
    },
    EndLoop,
    /// Takes the cost of an iteration of an unrolled loop from the budget.
    Charge(u32),
    /// Makes helpers of the active lanes. Those that no quad needs stop.
    Discard,
    /// Stops each discarded lane whose quad has no other lane left here, so that it cannot keep a loop running.
    Retire,
    Barrier,
    /// The last instruction, with an operand for each output.
    Finish,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub kind: Kind,
    pub operands: Values,
    pub results: Values,
    pub span: Span,
}

impl Instruction {
    pub(crate) fn is_control(&self) -> bool {
        !matches!(self.kind, Kind::Compute(_) | Kind::Call(_) | Kind::Expose | Kind::Nothing)
    }

    pub(crate) fn new(kind: Kind, operands: &[Value], span: Span) -> Self {
        Instruction { kind, operands: operands.into(), results: Values::new(), span }
    }
}

/// One shader in SSA form.
#[derive(Debug, Default)]
pub(crate) struct Code {
    /// The values that are constants, with their bits.
    pub constants: Vec<(Value, u32)>,
    pub prelude: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub value_count: u32,
    pub label_count: u32,
}

impl Code {
    pub(crate) fn new_value(&mut self) -> Value {
        self.value_count += 1;
        Value(self.value_count - 1)
    }

    pub(crate) fn new_constant(&mut self, bits: u32) -> Value {
        let value = self.new_value();
        self.constants.push((value, bits));
        value
    }

    /// The ways in which values flow through control: for each `Break`, `Loop` and `Repeat`, its position and the
    /// position of the instruction whose results receive its operands.
    pub(crate) fn edges(&self) -> Vec<Edge> {
        let mut ends = vec![0; self.label_count as usize];
        for (at, instruction) in self.body.iter().enumerate() {
            if let Kind::End(label) = instruction.kind {
                ends[label.0 as usize] = at;
            }
        }
        let mut edges = Vec::new();
        let mut loops = Vec::new();
        for (from, instruction) in self.body.iter().enumerate() {
            match instruction.kind {
                Kind::Break(label) => edges.push(Edge { from, to: ends[label.0 as usize] }),
                Kind::Loop => {
                    loops.push(from);
                    edges.push(Edge { from, to: from });
                }
                Kind::Repeat { .. } => edges.extend(loops.pop().map(|to| Edge { from, to })),
                Kind::EndLoop => _ = loops.pop(),
                _ => {}
            }
        }
        edges
    }

    /// Each operand of the edge, with the result that receives it.
    pub(crate) fn flows(&self, edge: Edge) -> impl Iterator<Item = (Value, Value)> {
        self.body[edge.from].operands.iter().copied().zip(self.body[edge.to].results.iter().copied())
    }
}

/// Two positions in the body: the operands of one instruction become the results of the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
}

/// A table with an entry for each value.
#[derive(Clone, Debug, Default)]
pub(crate) struct PerValue<T>(Vec<T>);

impl<T: Clone> PerValue<T> {
    pub(crate) fn new(code: &Code, initial: T) -> Self {
        PerValue::with_count(code.value_count, initial)
    }

    pub(crate) fn with_count(values: u32, initial: T) -> Self {
        PerValue(vec![initial; values as usize])
    }

    /// Adds the entry of the value that was made last.
    pub(crate) fn push(&mut self, fact: T) {
        self.0.push(fact);
    }
}

impl<T> std::ops::Index<Value> for PerValue<T> {
    type Output = T;
    fn index(&self, value: Value) -> &T {
        &self.0[value.0 as usize]
    }
}

impl<T> std::ops::IndexMut<Value> for PerValue<T> {
    fn index_mut(&mut self, value: Value) -> &mut T {
        &mut self.0[value.0 as usize]
    }
}

/// A directed graph on values, for the analyses that spread a property along it.
pub(crate) struct Graph {
    /// The last arc added from each value.
    last: PerValue<u32>,
    /// Each arc's target, and the arc added before it from the same value.
    arcs: Vec<(Value, u32)>,
}

impl Graph {
    const NO_ARC: u32 = u32::MAX;

    pub(crate) fn new(values: u32) -> Self {
        Graph { last: PerValue(vec![Graph::NO_ARC; values as usize]), arcs: Vec::new() }
    }

    pub(crate) fn add(&mut self, from: Value, to: Value) {
        self.arcs.push((to, self.last[from]));
        self.last[from] = self.arcs.len() as u32 - 1;
    }

    /// Marks the seeds, and all values that they reach.
    pub(crate) fn reached_from(&self, mut seeds: Vec<Value>) -> PerValue<bool> {
        let mut marks = PerValue(vec![false; self.last.0.len()]);
        while let Some(value) = seeds.pop() {
            if std::mem::replace(&mut marks[value], true) {
                continue;
            }
            let mut arc = self.last[value];
            while let Some(&(to, before)) = self.arcs.get(arc as usize) {
                seeds.push(to);
                arc = before;
            }
        }
        marks
    }
}
