//! Precision qualifiers, their defaults, and the precision of operations (section 4.7).
//!
//! An operation has the highest precision of its operands. If none of them has one, it takes that of what consumes its
//! result. With `mediump float m` and `highp float h`, in `h + m * (1.0 / 3.0)` the product is `mediump` from `m`, the
//! quotient of literals inherits `mediump` from the product, and the sum is `highp`.

use super::fault::Checked;
use super::features::PRECISION_QUALIFIERS;
use super::{Checker, Declared};
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{TypeName, TypeSpecifier};
use crate::tree::{BuiltInFunction, Expression, ExpressionKind};
use crate::types::{Dimension, Opaque, Precision, Scalar, TextureType, Type};

/// The type whose default precision a declaration follows, if it can have a precision.
fn governing_type(ty: &Type) -> Option<Type> {
    match ty.innermost() {
        Type::Opaque(Opaque::Subroutine(_)) => None,
        opaque @ Type::Opaque(_) => Some(opaque.clone()),
        other => match other.scalar()? {
            Scalar::Int | Scalar::Uint => Some(Type::INT),
            Scalar::Float => Some(Type::FLOAT),
            Scalar::Bool | Scalar::Double => None,
        },
    }
}

/// The precision that GLSL ES gives a type before any `precision` statement, if it gives one.
fn es_default(ty: &Type, stage: Stage) -> Option<Precision> {
    match ty {
        Type::Scalar(Scalar::Int) if stage == Stage::Fragment => Some(Precision::Medium),
        Type::Scalar(_) if stage != Stage::Fragment => Some(Precision::High),
        Type::Opaque(Opaque::AtomicCounter | Opaque::SamplerState { .. }) => Some(Precision::High),
        Type::Opaque(Opaque::Sampler(TextureType {
            dimension: Dimension::D2 | Dimension::Cube,
            sampled: Scalar::Float,
            arrayed: false,
            shadow: false,
            multisample: false,
        })) => Some(Precision::Low),
        _ => None,
    }
}

fn ensure_suits(precision: Precision, ty: &Type, span: Span) -> Checked {
    let is_counter = *ty == Type::Opaque(Opaque::AtomicCounter);
    ensure!(!is_counter || precision == Precision::High, Precision, span, "an atomic counter can only be `highp`");
    Ok(())
}

impl Checker<'_> {
    /// The precision of a declaration: the one written, or else the default.
    pub(super) fn declared_precision(
        &self,
        written: Option<Declared<Precision>>,
        ty: &Type,
        span: Span,
    ) -> Checked<Option<Precision>> {
        let governing = governing_type(ty);
        if let Some(Declared { value, span }) = written {
            let Some(governing) = governing else { bail!(Precision, span, "`{ty}` cannot have a precision") };
            ensure_suits(value, &governing, span)?;
            return Ok(Some(value));
        }
        let Some(governing) = governing else { return Ok(None) };
        let initial_default =
            || if self.language.is_es() { es_default(&governing, self.stage) } else { Some(Precision::High) };
        match self.scopes.default_precision(&governing).or_else(initial_default) {
            None => Err(fault!(Precision, span, "`{governing}` has no default precision in a {} shader", self.stage)
                .with_help(format!("add `precision highp {governing};` before this"))),
            precision => Ok(precision),
        }
    }

    /// Checks a statement such as `precision highp float;`, and sets the default for the rest of its scope.
    pub(super) fn precision_statement(&mut self, precision: Precision, specifier: &TypeSpecifier) -> Checked {
        self.require(PRECISION_QUALIFIERS, specifier.span)?;
        let ty = match &specifier.name {
            TypeName::BuiltIn(ty) if specifier.dimensions.is_empty() && governing_type(ty).as_ref() == Some(ty) => ty,
            TypeName::Named(name) if self.scopes.get(&name.name).is_none() => return self.named_type(name).map(drop),
            _ => bail!(Precision, specifier.span, "only `float`, `int` and opaque types have a default precision"),
        };
        ensure_suits(precision, ty, specifier.span)?;
        self.scopes.set_default_precision(ty.clone(), precision);
        Ok(())
    }
}

/// The precision of a value. A comparison has one too, but its Boolean result does not.
fn value_precision(expression: &Expression) -> Option<Precision> {
    expression.precision.filter(|_| expression.ty.scalar() != Some(Scalar::Bool))
}

/// Hands the precision of a consumer down to operations that have none of their own.
pub(super) fn inherit_precision(expression: &mut Expression, precision: Option<Precision>) {
    let is_numeric = expression.ty.innermost().scalar().is_some_and(|scalar| scalar != Scalar::Bool);
    if precision.is_none() || expression.precision.is_some() || !is_numeric {
        return;
    }
    expression.precision = precision;
    if !matches!(expression.kind, ExpressionKind::Call(..) | ExpressionKind::CallSubroutine { .. }) {
        expression.for_each_operand_mut(&mut |operand| inherit_precision(operand, precision));
    }
}

/// An operation with the highest precision of its operands.
pub(super) fn operation(kind: ExpressionKind, ty: Type, span: Span) -> Expression {
    let mut expression = Expression { kind, ty, precision: None, span };
    let mut highest = None;
    expression.for_each_operand_mut(&mut |operand| highest = highest.max(value_precision(operand)));
    expression.for_each_operand_mut(&mut |operand| inherit_precision(operand, highest));
    Expression { precision: highest, ..expression }
}

/// A call of a built-in function, with the precision that chapter 8 gives it.
pub(super) fn builtin_operation(
    function: BuiltInFunction,
    arguments: Vec<Expression>,
    ty: Type,
    span: Span,
) -> Expression {
    use crate::tree::MathFunction::*;
    use crate::tree::{ImageFunction, TextureFunction};
    let precision = match function {
        BuiltInFunction::Math(
            FloatBitsToInt | FloatBitsToUint | IntBitsToFloat | UintBitsToFloat | Frexp | Ldexp | PackUnorm2x16
            | PackSnorm2x16 | PackUnorm4x8 | PackSnorm4x8 | PackHalf2x16 | UnpackUnorm2x16 | UnpackSnorm2x16
            | UaddCarry | UsubBorrow | UmulExtended | ImulExtended | BitfieldReverse,
        )
        | BuiltInFunction::Texture(TextureFunction::Size)
        | BuiltInFunction::Image(ImageFunction::Size | ImageFunction::Atomic(_))
        | BuiltInFunction::Atomic(_) => Some(Precision::High),
        BuiltInFunction::Texture(_) | BuiltInFunction::Image(_) | BuiltInFunction::SubpassLoad => {
            arguments[0].precision
        }
        _ => return operation(ExpressionKind::BuiltIn(function, arguments), ty, span),
    };
    Expression { kind: ExpressionKind::BuiltIn(function, arguments), ty, precision, span }
}
