//! Expressions (chapter 5).

use softshade_frontend::scalar::{self, Operand};
use softshade_frontend::tree::{BinaryOperator, Expression, ExpressionKind as E, LogicalOperator};
use softshade_frontend::types::{Scalar, Type};

use super::sanitize::Operation;
use super::{Lowering, with_stack};
use crate::BranchKind;
use crate::limits::MAX_INVOCATION_WORDS;
use crate::ssa::{Value, Values};

impl<'a> Lowering<'a> {
    /// Lowers an expression, and gives its words. After an error they are arbitrary, and a huge type may have too few.
    pub(super) fn value(&mut self, expression: &'a Expression) -> Values {
        let outer = std::mem::replace(&mut self.ssa.span, expression.span);
        let was_narrow = self.ssa.set_narrow(self.is_narrow(expression.precision));
        let words = with_stack(|| self.evaluate(expression));
        let words = self.narrowed(words, &expression.ty, expression.precision);
        self.ssa.set_narrow(was_narrow);
        self.ssa.span = outer;
        words
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Values {
        let ty = &expression.ty;
        match &expression.kind {
            _ if self.error.is_some() => self.placeholder(ty),
            E::Constant(_) | E::Variable(_) | E::Index { .. } | E::Member { .. } | E::Swizzle { .. } => {
                let place = self.place(expression);
                self.load(&place)
            }
            E::Construct(arguments) => self.construct(arguments, ty),
            E::Unary(operator, operand) => {
                let words = self.value(operand);
                scalar::unary(&mut self.ssa, *operator, Operand { ty: &operand.ty, words: &words })
            }
            E::Binary(operator, left, right) => {
                let a = self.value(left);
                let b = self.value(right);
                self.binary(*operator, ty, Operand { ty: &left.ty, words: &a }, Operand { ty: &right.ty, words: &b })
            }
            E::Logical(operator, left, right) => self.short_circuit(*operator, left, right),
            E::Conditional { condition, accept, reject } => {
                let condition = self.condition(condition, BranchKind::Conditional);
                self.choose(condition, ty, |this| this.value(accept), |this| this.value(reject))
            }
            E::Assign { target, operator, value } => self.assignment(target, *operator, value, ty),
            E::Increment { target, operator, postfix } => {
                let [old, new] = self.increment(target, *operator, ty);
                if *postfix { old } else { new }
            }
            E::Sequence(first, second) => {
                self.value(first);
                self.value(second)
            }
            E::Call(function, arguments) => self.call(*function, arguments),
            E::CallSubroutine { selector, arguments } => self.call_subroutine(selector, arguments, ty),
            E::BuiltIn(function, arguments) => self.builtin(*function, arguments, ty),
            E::Length(array) => {
                let place = self.place(array);
                Values::from_elem(self.length(&place), 1)
            }
            E::Print { format, arguments } => self.print(format, arguments),
        }
    }

    fn construct(&mut self, arguments: &'a [Expression], ty: &Type) -> Values {
        let values = self.values(arguments);
        let arguments = operands(arguments, &values);
        let words = self.unless_failed(ty, |this| scalar::construct(&mut this.ssa, ty, &arguments));
        for argument in arguments.into_iter().filter(|argument| argument.ty.scalar() != ty.scalar()) {
            self.check_operation(Operation::Conversion, &[argument], Operand { ty, words: &words });
        }
        words
    }

    fn short_circuit(&mut self, operator: LogicalOperator, left: &'a Expression, right: &'a Expression) -> Values {
        let condition = self.condition(left, BranchKind::ShortCircuit);
        let settled = Values::from_elem(self.ssa.bool(operator == LogicalOperator::Or), 1);
        match operator {
            LogicalOperator::And => self.choose(condition, &right.ty, |this| this.value(right), |_| settled),
            LogicalOperator::Or => self.choose(condition, &right.ty, |_| settled, |this| this.value(right)),
        }
    }

    /// Lowers `=`, or a compound assignment with this operator.
    fn assignment(
        &mut self,
        target: &'a Expression,
        operator: Option<BinaryOperator>,
        value: &'a Expression,
        ty: &Type,
    ) -> Values {
        let place = self.place(target);
        let mut words = self.value(value);
        if let Some(operator) = operator {
            let old = self.load(&place);
            let right = Operand { ty: &value.ty, words: &words };
            words = self.binary(operator, ty, Operand { ty, words: &old }, right);
        }
        let words = self.narrowed(words, ty, target.precision);
        self.assign(&place, &words);
        words
    }

    /// Lowers `++` or `--`, and gives the target's words before and after.
    fn increment(&mut self, target: &'a Expression, operator: BinaryOperator, ty: &Type) -> [Values; 2] {
        let place = self.place(target);
        let old = self.load(&place);
        let step_type = Type::Scalar(ty.scalar().unwrap_or(Scalar::Int));
        let one = self.ssa.constant(1);
        let step = self.convert(&[one], &Type::INT, &step_type);
        let new = self.binary(operator, ty, Operand { ty, words: &old }, Operand { ty: &step_type, words: &step });
        self.assign(&place, &new);
        [old, new]
    }

    pub(super) fn values(&mut self, expressions: &'a [Expression]) -> Vec<Values> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn binary(&mut self, operator: BinaryOperator, result: &Type, left: Operand<'_>, right: Operand<'_>) -> Values {
        let words = self.unless_failed(result, |this| scalar::binary(&mut this.ssa, operator, left, right));
        self.check_operation(Operation::Binary(operator), &[left, right], Operand { ty: result, words: &words });
        words
    }

    pub(super) fn convert(&mut self, words: &[Value], from: &Type, to: &Type) -> Values {
        if from == to { words.into() } else { scalar::construct(&mut self.ssa, to, &[Operand { ty: from, words }]) }
    }

    /// The value of one of two computations, of which only the chosen one has its side effects.
    fn choose(
        &mut self,
        condition: Value,
        ty: &Type,
        accept: impl FnOnce(&mut Self) -> Values,
        reject: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        self.with_result(ty, |this, result| {
            let keep = |this: &mut Self, words: Values| this.set_result(result, &words);
            this.branch(
                condition,
                |this| {
                    let words = accept(this);
                    keep(this, words);
                },
                |this| {
                    let words = reject(this);
                    keep(this, words);
                },
            );
        })
    }

    /// Runs control flow that leaves a value of this type in the slots from the one that it is given.
    pub(super) fn with_result(&mut self, ty: &Type, flow: impl FnOnce(&mut Self, usize)) -> Values {
        let unset = self.placeholder(ty);
        let first = self.ssa.push_slots(&unset, false);
        flow(self, first);
        self.ssa.assume_reachable();
        let words = (first..first + unset.len()).map(|slot| self.ssa.slot(slot)).collect();
        self.ssa.truncate_slots(first);
        words
    }

    pub(super) fn set_result(&mut self, first: usize, words: &[Value]) {
        if self.error.is_none() {
            (first..).zip(words).for_each(|(slot, &word)| self.ssa.set_slot(slot, word));
        }
    }

    /// Uninitialised words for a value of this type.
    fn placeholder(&mut self, ty: &Type) -> Values {
        Values::from_elem(self.unset_word(None), ty.words().min(MAX_INVOCATION_WORDS) as usize)
    }

    fn unless_failed(&mut self, ty: &Type, compute: impl FnOnce(&mut Self) -> Values) -> Values {
        if self.has_room_for(ty) { compute(self) } else { self.placeholder(ty) }
    }
}

pub(super) fn operands<'v>(expressions: &'v [Expression], values: &'v [Values]) -> Vec<Operand<'v>> {
    expressions.iter().zip(values).map(|(expression, words)| Operand { ty: &expression.ty, words }).collect()
}
