//! Covers trees of operations with the cheapest forms.

use std::sync::LazyLock;

use crate::bytecode::{Form, OPERANDS, Pattern};
use crate::op::Op;
use crate::ssa::{Code, Kind, PerValue, Value};

/// Costs, in about half cycles for each vector.
const DISPATCH: u32 = 4;
const LOAD: u32 = 1;
const STORE: u32 = 3;
/// Of a scalar where the form wants a row.
const WIDEN: u32 = 3;

struct Candidate {
    form: Form,
    pattern: Pattern,
    /// The operations just below the pattern's outermost, as a set of [`bit`]s: most forms are ruled out by these.
    inner: u128,
}

fn bit(op: Op) -> u128 {
    const { assert!(Op::COUNT <= 128) };
    1 << op as u32
}

/// The forms whose outermost operation is each one.
static FORMS: LazyLock<[Vec<Candidate>; Op::COUNT]> = LazyLock::new(|| {
    let mut forms = [const { Vec::new() }; Op::COUNT];
    for &form in Form::ALL {
        if let pattern @ Pattern::Apply(op, operands) = form.pattern() {
            let inner = operands
                .iter()
                .fold(0, |set, operand| if let Pattern::Apply(op, _) = operand { set | bit(*op) } else { set });
            forms[op as usize].push(Candidate { form, pattern, inner });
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
    pub operands: [Option<Value>; OPERANDS],
    cost: u32,
}

impl Leaves {
    /// `None` if the two put different values at one leaf.
    fn with(mut self, other: Leaves) -> Option<Leaves> {
        let own = self.operands.iter_mut().chain([&mut self.accumulator]);
        for (own, other) in own.zip(other.operands.into_iter().chain([other.accumulator])) {
            match (*own, other) {
                (Some(own), Some(other)) if own != other => return None,
                _ => *own = own.or(other),
            }
        }
        Some(Leaves { cost: self.cost + other.cost, ..self })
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
        let mut inner_ops = 0;
        for &operand in &instruction.operands {
            let Some(inner) = self.inner[operand] else { continue };
            self.cover(inner as usize, is_row);
            if let Kind::Compute(op) = self.code.body[inner as usize].kind {
                inner_ops |= bit(op);
            }
        }
        let Kind::Compute(op) = instruction.kind else { return };
        let possible = FORMS[op as usize].iter().filter(|candidate| candidate.inner & !inner_ops == 0);
        let candidates =
            possible.filter_map(|candidate| Some((candidate.form, self.fit_at(candidate.pattern, at, is_row)?)));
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
                so_far.with(self.fit(pattern, value, is_row)?)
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
            let operands = std::array::from_fn(|operand| (operand == number).then_some(value));
            Leaves { accumulator: None, operands, cost }
        };
        match pattern {
            Pattern::Accumulator => {
                let cost = computed.unwrap_or(if self.held == Some(value) { 0 } else { fetched });
                Some(Leaves { accumulator: Some(value), operands: [None; OPERANDS], cost })
            }
            Pattern::Row(number) => Some(operand(number, computed.map_or(0, |cost| cost + STORE) + fetched)),
            Pattern::Scalar(number) => (!is_row[value]).then(|| operand(number, 0)),
            Pattern::Apply(..) => self.fit_at(pattern, self.inner[value]? as usize, is_row),
        }
    }
}
