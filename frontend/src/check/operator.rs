//! Operators (sections 5.8 to 5.10).

use super::Checker;
use super::conversion::{ensure_sized, same_type, with_components};
use super::fault::{Checked, Fault};
use super::features::{ARRAY_VALUES, INTEGER_OPERATORS};
use super::precision::{inherit_precision, operation};
use crate::source::Span;
use crate::syntax::ast;
use crate::tree::BinaryOperator::{self, *};
use crate::tree::{Expression, ExpressionKind, LogicalOperator, UnaryOperator};
use crate::types::{Scalar, Type};

fn symbol(operator: BinaryOperator) -> &'static str {
    match operator {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        Remainder => "%",
        ShiftLeft => "<<",
        ShiftRight => ">>",
        BitAnd => "&",
        BitOr => "|",
        BitXor => "^",
        LogicalXor => "^^",
        Less => "<",
        LessEqual => "<=",
        Greater => ">",
        GreaterEqual => ">=",
        Equal => "==",
        NotEqual => "!=",
    }
}

fn is_numeric(ty: &Type) -> bool {
    ty.scalar().is_some_and(|scalar| scalar != Scalar::Bool)
}

fn is_integral(ty: &Type) -> bool {
    ty.scalar().is_some_and(Scalar::is_integer)
}

fn is_shift(operator: BinaryOperator) -> bool {
    matches!(operator, ShiftLeft | ShiftRight)
}

/// The result of a component-wise operation, where a scalar meets each component of the other operand.
fn component_wise(left: &Type, right: &Type) -> Option<Type> {
    match (left, right) {
        (Type::Scalar(_), other) | (other, Type::Scalar(_)) => Some(other.clone()),
        _ => (left == right).then(|| left.clone()),
    }
}

/// The type of `left * right`, by the rules of linear algebra if either is a matrix.
fn product(left: &Type, right: &Type) -> Option<Type> {
    match (left, right) {
        (&Type::Matrix { scalar, columns, rows }, &Type::Vector(_, size)) => {
            (columns == size).then_some(Type::Vector(scalar, rows))
        }
        (&Type::Vector(scalar, size), &Type::Matrix { columns, rows, .. }) => {
            (size == rows).then_some(Type::Vector(scalar, columns))
        }
        (&Type::Matrix { scalar, columns: inner, rows }, &Type::Matrix { columns, rows: other, .. }) => {
            (inner == other).then_some(Type::Matrix { scalar, columns, rows })
        }
        _ => component_wise(left, right),
    }
}

/// The type of an operation whose operands have been converted to meet.
fn result_type(operator: BinaryOperator, left: &Type, right: &Type) -> Option<Type> {
    let integral = is_integral(left) && is_integral(right);
    match operator {
        Equal | NotEqual => {
            (same_type(left, right) && *left != Type::Void && !left.contains_opaque()).then_some(Type::BOOL)
        }
        LogicalXor => (*left == Type::BOOL && *right == Type::BOOL).then_some(Type::BOOL),
        _ if !is_numeric(left) || !is_numeric(right) => None,
        Less | LessEqual | Greater | GreaterEqual => {
            (left.components() + right.components() == 2).then_some(Type::BOOL)
        }
        ShiftLeft | ShiftRight => {
            (integral && [1, left.components()].contains(&right.components())).then(|| left.clone())
        }
        Remainder | BitAnd | BitOr | BitXor => component_wise(left, right).filter(|_| integral),
        Add | Subtract | Divide => component_wise(left, right),
        Multiply => product(left, right),
    }
}

impl Checker<'_> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let operand = self.expression(operand)?;
        let ty = operand.ty.clone();
        if operator == UnaryOperator::Complement {
            self.require(INTEGER_OPERATORS, span)?;
        }
        let (suits, symbol) = match operator {
            UnaryOperator::Plus => (is_numeric(&ty), "+"),
            UnaryOperator::Negate => (is_numeric(&ty), "-"),
            UnaryOperator::Not => (ty == Type::BOOL, "!"),
            UnaryOperator::Complement => (is_integral(&ty), "~"),
        };
        ensure!(suits, Type, span, "`{symbol}` cannot be applied to `{ty}`");
        Ok(operation(ExpressionKind::Unary(operator, Box::new(operand)), ty, span))
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &ast::Expression,
        right: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let left = self.expression(left)?;
        let right = self.expression(right)?;
        self.binary_operation(operator, left, right, span)
    }

    /// Types a binary operation on checked operands. It is kept apart from [`Self::binary`] so that a long chain of
    /// operators takes little stack.
    #[inline(never)]
    fn binary_operation(
        &mut self,
        operator: BinaryOperator,
        mut left: Expression,
        mut right: Expression,
        span: Span,
    ) -> Checked<Expression> {
        let (ty, common) = self.binary_type(operator, &left, &right, span)?;
        if let Some(scalar) = common {
            left = with_components(left, scalar);
            right = with_components(right, scalar);
        }
        // The count of a shift has no say in its precision.
        let left_precision = left.precision;
        let expression = operation(ExpressionKind::Binary(operator, Box::new(left), Box::new(right)), ty, span);
        Ok(if is_shift(operator) { Expression { precision: left_precision, ..expression } } else { expression })
    }

    /// The result's type, and the component type that both operands are converted to.
    fn binary_type(
        &mut self,
        operator: BinaryOperator,
        left: &Expression,
        right: &Expression,
        span: Span,
    ) -> Checked<(Type, Option<Scalar>)> {
        let scalars = left.ty.scalar().zip(right.ty.scalar()).filter(|_| !is_shift(operator));
        let common = scalars.and_then(|(left, right)| self.common_scalar(left, right));
        let result = match (scalars, common) {
            (_, Some(scalar)) => result_type(operator, &left.ty.with_scalar(scalar), &right.ty.with_scalar(scalar)),
            (Some(_), None) => None,
            (None, None) => result_type(operator, &left.ty, &right.ty),
        };
        let ty = result.ok_or_else(|| self.mismatch(operator, left, right, span))?;
        if matches!(operator, Remainder | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor) {
            self.require(INTEGER_OPERATORS, span)?;
        }
        self.check_whole_value(left)?;
        Ok((ty, common))
    }

    /// The error for operands that an operator does not take, with a hint for the usual mistakes.
    #[cold]
    fn mismatch(&self, operator: BinaryOperator, left: &Expression, right: &Expression, span: Span) -> Fault {
        let fault = fault!(Type, span, "`{}` cannot be applied to `{}` and `{}`", symbol(operator), left.ty, right.ty);
        let (Some(first), Some(second)) = (left.ty.scalar(), right.ty.scalar()) else { return fault };
        let is_floating_point = |scalar| matches!(scalar, Scalar::Float | Scalar::Double);
        let has_vector = [left, right].iter().any(|operand| matches!(operand.ty, Type::Vector(..)));
        let left_should_convert =
            first == Scalar::Bool || (first.is_integer() && second != Scalar::Bool && second != Scalar::Int);
        match operator {
            Remainder if is_floating_point(first) || is_floating_point(second) => {
                fault.with_help("for floating-point values, use `mod`")
            }
            Less | LessEqual | Greater | GreaterEqual if has_vector && first == second && first != Scalar::Bool => {
                fault.with_help("to compare vectors, use `lessThan` and its kin")
            }
            _ if self.common_scalar(first, second).is_some() || is_shift(operator) => fault,
            _ if left_should_convert => self.advise_conversion(fault, &left.ty, &left.ty.with_scalar(second)),
            _ => self.advise_conversion(fault, &right.ty, &right.ty.with_scalar(first)),
        }
    }

    /// The rules for assigning, comparing or choosing an array as a whole.
    fn check_whole_value(&mut self, value: &Expression) -> Checked {
        if value.ty.is_array() {
            self.require(ARRAY_VALUES, value.span)?;
        }
        ensure_sized(value)
    }

    pub(super) fn logical(
        &mut self,
        operator: LogicalOperator,
        left: &ast::Expression,
        right: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let left = Box::new(self.condition(left)?);
        let right = Box::new(self.condition(right)?);
        Ok(Expression { kind: ExpressionKind::Logical(operator, left, right), ty: Type::BOOL, precision: None, span })
    }

    pub(super) fn conditional(
        &mut self,
        condition: &ast::Expression,
        accept: &ast::Expression,
        reject: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let condition = Box::new(self.condition(condition)?);
        let accept = self.expression(accept)?;
        let reject = self.expression(reject)?;
        let ty = match (self.conversion(&accept.ty, &reject.ty), self.conversion(&reject.ty, &accept.ty)) {
            (Some(_), _) => reject.ty.clone(),
            (_, Some(_)) => accept.ty.clone(),
            _ => {
                bail!(Type, span, "the two choices of `?:` must have one type, not `{}` and `{}`", accept.ty, reject.ty)
            }
        };
        ensure!(!ty.contains_opaque(), Type, span, "`?:` cannot choose between opaque values");
        self.check_whole_value(&accept)?;
        let accept = Box::new(self.convert(accept, &ty)?);
        let reject = Box::new(self.convert(reject, &ty)?);
        Ok(operation(ExpressionKind::Conditional { condition, accept, reject }, ty, span))
    }

    pub(super) fn assignment(
        &mut self,
        target: &ast::Expression,
        operator: Option<BinaryOperator>,
        value: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let target = self.operand(target)?;
        let value = self.expression(value)?;
        self.check_assignable(&target)?;
        self.check_whole_value(&target)?;
        let mut value = match operator {
            None => self.convert(value, &target.ty)?,
            Some(operator) => self.compound_operand(&target, operator, value, span)?,
        };
        inherit_precision(&mut value, target.precision);
        let ty = target.ty.clone();
        let precision = target.precision;
        let kind = ExpressionKind::Assign { target: Box::new(target), operator, value: Box::new(value) };
        Ok(Expression { kind, ty, precision, span })
    }

    /// Checks the right side of an assignment such as `+=`, and converts it as the operator would.
    fn compound_operand(
        &mut self,
        target: &Expression,
        operator: BinaryOperator,
        value: Expression,
        span: Span,
    ) -> Checked<Expression> {
        self.check_readable(target)?;
        let (ty, common) = self.binary_type(operator, target, &value, span)?;
        ensure!(
            ty == target.ty,
            Type,
            span,
            "`{}=` gives {} here, which {} cannot hold",
            symbol(operator),
            ty.with_article(),
            target.ty.with_article()
        );
        Ok(match common {
            Some(scalar) => with_components(value, scalar),
            None => value,
        })
    }

    pub(super) fn increment(
        &mut self,
        target: &ast::Expression,
        operator: BinaryOperator,
        postfix: bool,
        span: Span,
    ) -> Checked<Expression> {
        let target = self.expression(target)?;
        ensure!(is_numeric(&target.ty), Type, span, "`{0}{0}` cannot be applied to `{1}`", symbol(operator), target.ty);
        self.check_assignable(&target)?;
        let ty = target.ty.clone();
        Ok(operation(ExpressionKind::Increment { target: Box::new(target), operator, postfix }, ty, span))
    }

    pub(super) fn sequence(
        &mut self,
        first: &ast::Expression,
        second: &ast::Expression,
        span: Span,
    ) -> Checked<Expression> {
        let first = self.expression(first)?;
        let second = self.expression(second)?;
        for operand in [&first, &second] {
            ensure!(!operand.ty.contains_opaque(), Type, operand.span, "an opaque value cannot be an operand of `,`");
            ensure_sized(operand)?;
        }
        let ty = second.ty.clone();
        let precision = second.precision;
        Ok(Expression { kind: ExpressionKind::Sequence(Box::new(first), Box::new(second)), ty, precision, span })
    }
}
