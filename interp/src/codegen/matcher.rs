//! Covers trees of operations with the cheapest forms.

use std::sync::LazyLock;

use crate::bytecode::{Form, Pattern};
use crate::op::Op;
use crate::ssa::{Code, Kind, PerValue, Value};

/// Costs, in about half cycles for each vector.
const DISPATCH: u32 = 4;
const LOAD: u32 = 1;
const STORE: u32 = 3;
/// Of a scalar where the form wants a row.
const WIDEN: u32 = 3;

/// The forms whose outermost operation is each one.
static FORMS: LazyLock<[Vec<Form>; Op::COUNT]> = LazyLock::new(|| {
    let mut forms = [const { Vec::new() }; Op::COUNT];
    for &form in Form::ALL {
        if let Pattern::Apply(op, _) = form.pattern() {
            forms[op as usize].push(form);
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
    pub accumulator: Option<Value>,
    pub operands: [Option<Value>; 2],
    cost: u32,
}

impl Leaves {
    fn with(self, other: Leaves) -> Leaves {
        Leaves {
            accumulator: self.accumulator.or(other.accumulator),
            operands: [0, 1].map(|operand| self.operands[operand].or(other.operands[operand])),
            cost: self.cost + other.cost,
        }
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
        let instruction = &self.code.body[at];
        for &operand in &instruction.operands {
            self.inner[operand].into_iter().for_each(|inner| self.cover(inner as usize, is_row));
        }
        let Kind::Compute(op) = instruction.kind else { return };
        let candidates =
            FORMS[op as usize].iter().filter_map(|&form| Some((form, self.fit_at(form.pattern(), at, is_row)?)));
        self.best[instruction.results[0]] = candidates.min_by_key(|(_, leaves)| leaves.cost);
    }

    fn fit_at(&self, pattern: Pattern, at: usize, is_row: &PerValue<bool>) -> Option<Leaves> {
        let instruction = &self.code.body[at];
        let Pattern::Apply(op, patterns) = pattern else { return None };
        if instruction.kind != Kind::Compute(op) {
            return None;
        }
        let fit_all = |operands: &[Value]| {
            let mut pairs = patterns.iter().zip(operands);
            pairs.try_fold(Leaves::default(), |so_far, (&pattern, &value)| {
                Some(so_far.with(self.fit(pattern, value, is_row)?))
            })
        };
        let operands = &instruction.operands;
        let swapped = op.is_commutative().then(|| fit_all(&[operands[1], operands[0]])).flatten();
        fit_all(operands).into_iter().chain(swapped).min_by_key(|leaves| leaves.cost)
    }

    fn fit(&self, pattern: Pattern, value: Value, is_row: &PerValue<bool>) -> Option<Leaves> {
        let computed = self.inner[value].and(self.best[value]).map(|(_, leaves)| leaves.cost + DISPATCH);
        let fetched = if is_row[value] { LOAD } else { LOAD + WIDEN };
        let operand = |number: usize, cost| {
            let operands = [0, 1].map(|operand| (operand == number).then_some(value));
            Leaves { accumulator: None, operands, cost }
        };
        match pattern {
            Pattern::Accumulator => {
                let cost = computed.unwrap_or(if self.held == Some(value) { 0 } else { fetched });
                Some(Leaves { accumulator: Some(value), operands: [None; 2], cost })
            }
            Pattern::Row(number) => Some(operand(number, computed.map_or(0, |cost| cost + STORE) + fetched)),
            Pattern::Scalar(number) => (!is_row[value]).then(|| operand(number, 0)),
            Pattern::Apply(..) => self.fit_at(pattern, self.inner[value]? as usize, is_row),
        }
    }
}
