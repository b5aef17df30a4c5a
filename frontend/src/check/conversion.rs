//! When two types are the same, and when one converts implicitly to another (section 4.1.10).

use std::sync::Arc;

use super::Checker;
use super::fault::{Checked, Fault};
use super::features::{IMPLICIT_CONVERSIONS, INT_TO_UINT};
use super::type_specifier::is_unsized;
use crate::tree::{Expression, ExpressionKind};
use crate::types::{Scalar, Type};

/// How a value of one type becomes one of another without a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conversion {
    Exact,
    FloatToDouble,
    IntegerToFloat,
    IntegerToDouble,
    IntToUint,
}

impl Conversion {
    /// Whether this conversion is preferred when overloads are ranked (section 6.1). Some pairs have no order.
    pub(super) fn is_better_than(self, other: Conversion) -> bool {
        match self {
            _ if self == other => false,
            Conversion::Exact => true,
            Conversion::FloatToDouble => other != Conversion::Exact,
            Conversion::IntegerToFloat => other == Conversion::IntegerToDouble,
            Conversion::IntegerToDouble | Conversion::IntToUint => false,
        }
    }

    /// The conversion from one type to another in the latest version, if there is one.
    fn between(from: &Type, to: &Type) -> Option<Conversion> {
        if same_type(from, to) {
            return Some(Conversion::Exact);
        }
        let conversion = match (from.scalar()?, to.scalar()?) {
            (Scalar::Int, Scalar::Uint) => Conversion::IntToUint,
            (Scalar::Int | Scalar::Uint, Scalar::Float) => Conversion::IntegerToFloat,
            (Scalar::Int | Scalar::Uint, Scalar::Double) => Conversion::IntegerToDouble,
            (Scalar::Float, Scalar::Double) => Conversion::FloatToDouble,
            _ => return None,
        };
        (from.with_scalar(to.scalar()?) == *to).then_some(conversion)
    }
}

/// Whether two types are the same within one shader. Structures are only if they come from one declaration.
pub(super) fn same_type(first: &Type, second: &Type) -> bool {
    match (first, second) {
        (Type::Struct(first), Type::Struct(second)) => Arc::ptr_eq(first, second),
        (Type::Array(first, first_length), Type::Array(second, second_length)) => {
            first_length == second_length && same_type(first, second)
        }
        _ => first == second,
    }
}

/// Writes out the conversion of a value's components, if there is one.
pub(super) fn with_components(value: Expression, scalar: Scalar) -> Expression {
    if value.ty.scalar().is_none_or(|own| own == scalar) {
        return value;
    }
    let ty = value.ty.with_scalar(scalar);
    let precision = value.precision;
    let span = value.span;
    Expression { kind: ExpressionKind::Construct(vec![value]), ty, precision, span }
}

/// Refuses to use an array as a whole before it has a size.
pub(super) fn ensure_sized(value: &Expression) -> Checked {
    ensure!(!value.ty.contains(&is_unsized), Array, value.span, "an array without a size cannot be used as a whole");
    Ok(())
}

impl Checker<'_> {
    /// The conversion from one type to another, if this shader's version has it.
    pub(super) fn conversion(&self, from: &Type, to: &Type) -> Option<Conversion> {
        Conversion::between(from, to).filter(|conversion| match conversion {
            Conversion::Exact => true,
            Conversion::IntToUint => self.has(INT_TO_UINT),
            _ => self.has(IMPLICIT_CONVERSIONS),
        })
    }

    /// Gives a value the type `to`, with the conversion written out, or says why it cannot be.
    pub(super) fn convert(&self, value: Expression, to: &Type) -> Checked<Expression> {
        ensure_sized(&value)?;
        if self.conversion(&value.ty, to).is_none() {
            let fault = fault!(Type, value.span, "expected `{to}`, found `{}`", value.ty);
            return Err(self.advise_conversion(fault, &value.ty, to));
        }
        Ok(match to.scalar() {
            Some(scalar) => with_components(value, scalar),
            None => value,
        })
    }

    /// Adds how to get from one type to another, if a constructor would do it.
    pub(super) fn advise_conversion(&self, fault: Fault, from: &Type, to: &Type) -> Fault {
        if Conversion::between(from, to).is_some() {
            let version = self.language.version;
            fault.with_help(format!("{version} does not convert `{from}` to `{to}` implicitly: write `{to}(...)`"))
        } else if to.components() > 0 && (from.components() == 1 || from.components() >= to.components()) {
            fault.with_help(format!("to convert it, write `{to}(...)`"))
        } else if from.to_string() == to.to_string() {
            fault.with_help("these are two structures with one name")
        } else {
            fault
        }
    }

    /// The component type that two operands meet in.
    pub(super) fn common_scalar(&self, first: Scalar, second: Scalar) -> Option<Scalar> {
        let converts = |from, to| self.conversion(&Type::Scalar(from), &Type::Scalar(to)).is_some();
        converts(first, second).then_some(second).or_else(|| converts(second, first).then_some(first))
    }
}
