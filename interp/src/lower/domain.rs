//! Where chapters 5 and 8 leave an operation's result undefined.

use softshade_frontend::scalar::{Component, Evaluator, Operand, Primitive as P};
use softshade_frontend::tree::{BinaryOperator as B, MathFunction as F};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use super::sanitize::Operation;
use crate::op::Op;
use crate::ssa::Value;

/// One side of a comparison.
#[derive(Clone, Copy)]
enum Term {
    /// The operand at this position.
    Operand(usize),
    /// The sum of the integer operand at this position and the next.
    SumWithNext(usize),
    Number(f64),
}

/// A comparison of one component.
#[derive(Clone, Copy)]
struct Test(Term, P, Term);

/// What is wrong, and when: if all the tests of any one list hold.
type Rule = (&'static str, &'static [&'static [Test]]);

const X: Term = Term::Operand(0);
const Y: Term = Term::Operand(1);
const Z: Term = Term::Operand(2);
const W: Term = Term::Operand(3);
const ZERO: Term = Term::Number(0.0);

const fn below(term: Term, bound: f64) -> Test {
    Test(term, P::Less, Term::Number(bound))
}

const fn above(term: Term, bound: f64) -> Test {
    Test(Term::Number(bound), P::Less, term)
}

const fn at_most(term: Term, bound: f64) -> Test {
    Test(term, P::LessEqual, Term::Number(bound))
}

const fn at_least(term: Term, bound: f64) -> Test {
    Test(Term::Number(bound), P::LessEqual, term)
}

const fn is_zero(term: Term) -> Test {
    Test(term, P::Equal, ZERO)
}

fn rule(operation: Operation, operand: Scalar, result: Scalar) -> Option<Rule> {
    use Operation::{Binary, Conversion, Function};
    macro_rules! when {
        ($message:literal, $([$($test:expr),+]),+) => { ($message, const { &[$(&[$($test),+]),+] }) };
    }
    let is_real = matches!(operand, Scalar::Float | Scalar::Double);
    Some(match operation {
        Binary(B::Divide) if !is_real => when!("an integer is divided by zero", [is_zero(Y)]),
        Binary(B::Remainder) => {
            when!("`%` has a zero divisor or a negative operand", [at_most(Y, 0.0)], [below(X, 0.0)])
        }
        Binary(B::ShiftLeft | B::ShiftRight) => {
            when!("the shift is not from 0 to 31", [below(Y, 0.0)], [above(Y, 31.0)])
        }
        Conversion if is_real && result == Scalar::Uint => {
            when!("the number does not fit a `uint`", [at_most(X, -1.0)], [at_least(X, 4_294_967_296.0)])
        }
        Conversion if is_real && result == Scalar::Int => {
            when!("the number does not fit an `int`", [below(X, -2_147_483_648.0)], [at_least(X, 2_147_483_648.0)])
        }
        Function(F::Sqrt) => when!("`sqrt` of a negative number", [below(X, 0.0)]),
        Function(F::InverseSqrt) => when!("`inversesqrt` of zero or a negative number", [at_most(X, 0.0)]),
        Function(F::Log | F::Log2) => when!("the logarithm of zero or a negative number", [at_most(X, 0.0)]),
        Function(F::Pow) => {
            when!(
                "`pow` of a negative base, or of zero to no positive power",
                [below(X, 0.0)],
                [is_zero(X), at_most(Y, 0.0)]
            )
        }
        Function(F::Asin | F::Acos) => when!("`asin` or `acos` outside -1 to 1", [below(X, -1.0)], [above(X, 1.0)]),
        Function(F::Atan2) => when!("`atan` of two zeros", [is_zero(X), is_zero(Y)]),
        Function(F::Acosh) => when!("`acosh` of less than 1", [below(X, 1.0)]),
        Function(F::Atanh) => when!("`atanh` of a number not between -1 and 1", [at_most(X, -1.0)], [at_least(X, 1.0)]),
        Function(F::Clamp) => when!("`clamp` with its minimum above its maximum", [Test(Z, P::Less, Y)]),
        Function(F::SmoothStep) => {
            when!("`smoothstep` with its first edge not below its second", [Test(Y, P::LessEqual, X)])
        }
        Function(F::BitfieldExtract) => {
            when!(
                "a bit field outside the 32 bits",
                [below(Y, 0.0)],
                [below(Z, 0.0)],
                [above(Term::SumWithNext(1), 32.0)]
            )
        }
        Function(F::BitfieldInsert) => {
            when!(
                "a bit field outside the 32 bits",
                [below(Z, 0.0)],
                [below(W, 0.0)],
                [above(Term::SumWithNext(2), 32.0)]
            )
        }
        _ => return None,
    })
}

impl Lowering<'_> {
    /// What can be wrong with the operands, and the condition under which it is.
    pub(super) fn domain(
        &mut self,
        operation: Operation,
        operands: &[Operand<'_>],
        result: &Type,
    ) -> Option<(&'static str, Value)> {
        let operation = match operation {
            Operation::Function(F::Atan) if operands.len() == 2 => Operation::Function(F::Atan2),
            other => other,
        };
        let (message, alternatives) = rule(operation, operands.first()?.ty.scalar()?, result.scalar()?)?;
        let widest = operands.iter().map(|operand| operand.ty.components()).max()?;
        let mut outside = self.ssa.bool(false);
        for (component, tests) in
            (0..widest.min(result.components())).flat_map(|at| alternatives.iter().map(move |tests| (at, tests)))
        {
            let all_hold = tests.iter().fold(self.ssa.bool(true), |so_far, &test| {
                let holds = self.holds(test, operands, component);
                self.ssa.binary(Op::And, so_far, holds)
            });
            outside = self.ssa.binary(Op::Or, outside, all_hold);
        }
        Some((message, outside))
    }

    fn holds(&mut self, Test(left, comparison, right): Test, operands: &[Operand<'_>], component: u32) -> Value {
        let scalar = match (left, right) {
            (Term::Operand(at), _) | (_, Term::Operand(at)) => operands[at].ty.scalar(),
            _ => None,
        };
        let scalar = scalar.unwrap_or(Scalar::Int);
        let sides = [left, right].map(|term| -> Component {
            match (term, scalar) {
                (Term::Operand(at), _) => {
                    let first = (component.min(operands[at].ty.components() - 1) * scalar.words()) as usize;
                    [operands[at].words[first], operands[at].words[first + scalar.words() as usize - 1]]
                }
                (Term::SumWithNext(at), _) => {
                    [self.ssa.binary(Op::IntAdd, operands[at].words[0], operands[at + 1].words[0]); 2]
                }
                (Term::Number(number), _) => Evaluator::constant(&mut self.ssa, scalar, scalar.bits_of(number)),
            }
        });
        self.ssa.apply(comparison, scalar, &sides)[0]
    }
}
