//! Covers trees of operations with the cheapest forms.
//!
//! It works from the leaves up. At each node it tries every form whose outermost operation is the node's, and adds what
//! the form's leaves cost: a load, or the best cover of the subtree there. For `x * y + z`, where all three are rows:
//!
//! | Form at the sum | Leaves | Cost |
//! |---|---|---|
//! | `AddR` | `x * y` as an instruction of its own, and `z` | 2 loads and a dispatch, and a load: 7 |
//! | `MulRAddR` | `x`, `y` and `z` | 3 loads: 3 |

use std::sync::LazyLock;

use crate::bytecode::{Form, OPERANDS, Pattern};
use crate::op::Op;
use crate::ssa::{Code, Instruction, Kind, PerValue, Value};

// Costs are in about half cycles for each vector.
const DISPATCH: u32 = 4;
const LOAD: u32 = 1;
const STORE: u32 = 3;
/// The cost of having a scalar where the form wants a row.
const WIDEN: u32 = 3;

/// A form that may cover a node.
struct Candidate {
    form: Form,
    pattern: Pattern,
    /// The shape that each operand of the outermost operation must include.
    needs: [Shape; 3],
}

impl Candidate {
    /// A quick test on the shapes of a node's operands.
    #[inline]
    fn may_fit(&self, [a, b, c]: [Shape; 3], is_commutative: bool) -> bool {
        let [x, y, z] = self.needs;
        a.includes(x) && b.includes(y) && c.includes(z) || is_commutative && b.includes(x) && a.includes(y)
    }
}

/// The outline of a tree or of a pattern, by which most forms can be ruled out quickly.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    /// A bit for the operation at its top, or [`Shape::SCALAR`]'s.
    top: u128,
    /// The same for each operand of that operation.
    below: u128,
}

impl Shape {
    const SCALAR: Shape = Shape { top: 1 << Op::COUNT, below: 0 };

    fn of_tree(op: Op, operands: impl Iterator<Item = Shape>) -> Shape {
        Shape { top: 1 << op as u32, below: operands.fold(0, |below, operand| below | operand.top) }
    }

    fn of_pattern(pattern: Pattern) -> Shape {
        match pattern {
            Pattern::Scalar(_) => Shape::SCALAR,
            Pattern::Apply(op, operands) => Shape::of_tree(op, operands.iter().copied().map(Shape::of_pattern)),
            _ => Shape::default(),
        }
    }

    fn includes(self, needs: Shape) -> bool {
        needs.top & !self.top | needs.below & !self.below == 0
    }
}

/// For each operation, the forms that have it as their outermost.
static FORMS: LazyLock<[Vec<Candidate>; Op::COUNT]> = LazyLock::new(|| {
    let mut forms = [const { Vec::new() }; Op::COUNT];
    for &form in Form::ALL {
        if let pattern @ Pattern::Apply(op, operands) = form.pattern() {
            let needs =
                [0, 1, 2].map(|number| operands.get(number).copied().map(Shape::of_pattern).unwrap_or_default());
            forms[op as usize].push(Candidate { form, pattern, needs });
        }
    }
    forms
});

pub(super) fn has_form(op: Op) -> bool {
    !FORMS[op as usize].is_empty()
}

/// The values at a pattern's leaves, and the cost of having them there.
#[derive(Clone, Copy, Default)]
pub(super) struct Leaves {
    /// The operands and then the accumulator, each as its value's number plus one, or zero.
    values: [u32; OPERANDS + 1],
    cost: u32,
}

impl Leaves {
    pub(super) fn operand(&self, number: usize) -> Option<Value> {
        self.values[number].checked_sub(1).map(Value)
    }

    pub(super) fn accumulator(&self) -> Option<Value> {
        self.operand(OPERANDS)
    }

    /// Puts a value at a leaf. Fails if another value is there already.
    fn add(&mut self, leaf: usize, value: Value, cost: u32) -> Option<()> {
        let old = std::mem::replace(&mut self.values[leaf], value.0 + 1);
        self.cost += cost;
        (old == 0 || old == value.0 + 1).then_some(())
    }
}

pub(super) struct Matcher<'a> {
    code: &'a Code,
    /// For a value that is computed as part of its only user's tree, the position of its instruction.
    pub inner: PerValue<Option<u32>>,
    /// The cheapest cover of each value's subtree.
    best: PerValue<Option<(Form, Leaves)>>,
    /// The value that the accumulator is likely to hold when the current tree starts.
    pub held: Option<Value>,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(code: &'a Code) -> Self {
        Matcher { code, inner: PerValue::new(code, None), best: PerValue::new(code, None), held: None }
    }

    /// The form for a value whose tree has been covered.
    pub(super) fn choice(&self, value: Value) -> (Form, Leaves) {
        self.best[value].expect("an operation with forms has one that takes rows")
    }

    /// Chooses forms for the instruction at this position and for those inside its tree, and gives the tree's shape.
    pub(super) fn cover(&mut self, at: usize, is_row: &PerValue<bool>) -> Shape {
        let instruction = &self.code.body[at];
        let Kind::Compute(op) = instruction.kind else { unreachable!("only operations are in trees") };
        let mut shapes = [Shape::default(); 3];
        for (shape, &operand) in shapes.iter_mut().zip(&instruction.operands) {
            match self.inner[operand] {
                Some(inner) => *shape = self.cover(inner as usize, is_row),
                None if !is_row[operand] => *shape = Shape::SCALAR,
                None => {}
            }
        }
        let likely = FORMS[op as usize].iter().filter(|candidate| candidate.may_fit(shapes, op.is_commutative()));
        let fitting = likely.filter_map(|candidate| {
            let mut leaves = Leaves::default();
            self.fit_at(candidate.pattern, at, is_row, &mut leaves).map(|()| (candidate.form, leaves))
        });
        self.best[instruction.results[0]] = fitting.min_by_key(|(_, leaves)| leaves.cost);
        Shape::of_tree(op, shapes.into_iter())
    }

    /// Fits the pattern to the instruction at this position, and adds to the leaves. If it does not fit, they are left
    /// in any state.
    fn fit_at(&self, pattern: Pattern, at: usize, is_row: &PerValue<bool>, leaves: &mut Leaves) -> Option<()> {
        let Instruction { kind, operands, .. } = &self.code.body[at];
        let Pattern::Apply(op, patterns) = pattern else { return None };
        if !matches!(*kind, Kind::Compute(found) if found == op) {
            return None;
        }
        let fit_all = |operands: &[Value], leaves: &mut Leaves| {
            patterns.iter().zip(operands).try_for_each(|(&pattern, &value)| self.fit(pattern, value, is_row, leaves))
        };
        let mut swapped = *leaves;
        let straight = fit_all(operands, leaves);
        if op.is_commutative()
            && fit_all(&[operands[1], operands[0]], &mut swapped).is_some()
            && (straight.is_none() || swapped.cost < leaves.cost)
        {
            *leaves = swapped;
            return Some(());
        }
        straight
    }

    /// Fits the pattern to an operand, as [`Matcher::fit_at`] does to an instruction.
    #[inline(always)]
    fn fit(&self, pattern: Pattern, value: Value, is_row: &PerValue<bool>, leaves: &mut Leaves) -> Option<()> {
        let computed = || self.inner[value].and(self.best[value].as_ref()).map(|(_, leaves)| leaves.cost + DISPATCH);
        let fetched = if is_row[value] { LOAD } else { LOAD + WIDEN };
        match pattern {
            Pattern::Accumulator => {
                leaves.add(OPERANDS, value, computed().unwrap_or(if self.held == Some(value) { 0 } else { fetched }))
            }
            Pattern::Row(number) => leaves.add(number, value, computed().map_or(0, |cost| cost + STORE) + fetched),
            Pattern::Scalar(number) if !is_row[value] => leaves.add(number, value, 0),
            Pattern::Scalar(_) | Pattern::LookUp(_) => None,
            Pattern::Apply(..) => self.fit_at(pattern, self.inner[value]? as usize, is_row, leaves),
        }
    }
}
