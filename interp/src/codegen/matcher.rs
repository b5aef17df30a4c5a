//! Covers trees of operations with the cheapest forms.

use std::sync::LazyLock;

use crate::bytecode::{Form, OPERANDS, Pattern};
use crate::op::Op;
use crate::ssa::{Code, Instruction, Kind, PerValue, Value};

/// Costs, in about half cycles for each vector.
const DISPATCH: u32 = 4;
const LOAD: u32 = 1;
const STORE: u32 = 3;
/// Of a scalar where the form wants a row.
const WIDEN: u32 = 3;

struct Candidate {
    form: Form,
    pattern: Pattern,
    /// What each operand of the outermost operation must be: most forms are ruled out by these.
    needs: [Traits; 3],
}

/// A set of facts about a value or a pattern: that it is a scalar, and which operations its tree has at its top and
/// just below that.
#[derive(Clone, Copy, Default)]
struct Traits {
    top: u128,
    below: u128,
}

impl Traits {
    const SCALAR: Traits = Traits { top: 1 << Op::COUNT, below: 0 };

    fn of_tree(op: Op, operands: impl Iterator<Item = Traits>) -> Traits {
        Traits { top: 1 << op as u32, below: operands.fold(0, |below, operand| below | operand.top) }
    }

    fn of_pattern(pattern: Pattern) -> Traits {
        match pattern {
            Pattern::Scalar(_) => Traits::SCALAR,
            Pattern::Apply(op, operands) => Traits::of_tree(op, operands.iter().copied().map(Traits::of_pattern)),
            _ => Traits::default(),
        }
    }

    fn include(self, needs: Traits) -> bool {
        needs.top & !self.top | needs.below & !self.below == 0
    }
}

/// The forms whose outermost operation is each one.
static FORMS: LazyLock<[Vec<Candidate>; Op::COUNT]> = LazyLock::new(|| {
    let mut forms = [const { Vec::new() }; Op::COUNT];
    for &form in Form::ALL {
        if let pattern @ Pattern::Apply(op, operands) = form.pattern() {
            let needs =
                [0, 1, 2].map(|number| operands.get(number).copied().map(Traits::of_pattern).unwrap_or_default());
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

    /// `None` if another value is at that leaf.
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

    /// Chooses forms for the instruction at this position and for those inside its tree.
    pub(super) fn cover(&mut self, at: usize, is_row: &PerValue<bool>) {
        self.cover_tree(at, is_row);
    }

    fn cover_tree(&mut self, at: usize, is_row: &PerValue<bool>) -> Traits {
        let (instruction, mut traits) = (&self.code.body[at], [Traits::default(); 3]);
        for (traits, &operand) in traits.iter_mut().zip(&instruction.operands) {
            match self.inner[operand] {
                Some(inner) => *traits = self.cover_tree(inner as usize, is_row),
                None if !is_row[operand] => *traits = Traits::SCALAR,
                None => {}
            }
        }
        let Kind::Compute(op) = instruction.kind else { return Traits::default() };
        let ([a, b, c], swaps) = (traits, op.is_commutative());
        let possible = FORMS[op as usize].iter().filter(|&&Candidate { needs: [x, y, z], .. }| {
            a.include(x) && b.include(y) && c.include(z) || swaps && b.include(x) && a.include(y)
        });
        let candidates = possible.filter_map(|candidate| {
            let mut leaves = Leaves::default();
            self.fit_at(candidate.pattern, at, is_row, &mut leaves).map(|()| (candidate.form, leaves))
        });
        self.best[instruction.results[0]] = candidates.min_by_key(|(_, leaves)| leaves.cost);
        Traits::of_tree(op, traits.into_iter())
    }

    /// Adds to the leaves. If the pattern does not fit, they are left in any state.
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
