//! Expressions (chapter 5): the way in to their rules, with literals and names.

use super::Checker;
use super::fault::{Checked, Fault};
use super::names::NameKind;
use super::scope::Symbol;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax, Identifier, Literal};
use crate::tree::{Constant, Expression, ExpressionKind, VariableId};
use crate::types::{Scalar, Type};

pub(super) fn constant(words: impl Into<Constant>, ty: Type, span: Span) -> Expression {
    Expression { kind: ExpressionKind::Constant(words.into()), ty, precision: None, span }
}

/// The words and the type of a literal.
pub(super) fn literal(literal: Literal) -> (Constant, Scalar) {
    match literal {
        Literal::Bool(value) => ([u32::from(value)].into(), Scalar::Bool),
        Literal::Int(value) => ([value as u32].into(), Scalar::Int),
        Literal::Uint(value) => ([value].into(), Scalar::Uint),
        Literal::Float(value) => ([value.to_bits()].into(), Scalar::Float),
        Literal::Double(value) => ([value.to_bits() as u32, (value.to_bits() >> 32) as u32].into(), Scalar::Double),
    }
}

impl Checker<'_> {
    /// An expression whose value is read.
    pub(super) fn expression(&mut self, syntax: &ast::Expression) -> Checked<Expression> {
        let expression = self.operand(syntax)?;
        self.check_readable(&expression)?;
        Ok(expression)
    }

    /// An expression that may yet turn out to be written to, or to be only selected from.
    pub(super) fn operand(&mut self, syntax: &ast::Expression) -> Checked<Expression> {
        let span = syntax.span;
        match &syntax.kind {
            Syntax::Literal(value) => {
                let (words, scalar) = literal(*value);
                Ok(constant(words, Type::Scalar(scalar), span))
            }
            Syntax::Identifier(name) => self.identifier(name),
            Syntax::Index { base, index } => self.operand(base).and_then(|base| self.index(base, index, span)),
            Syntax::Field { base, field } => self.operand(base).and_then(|base| self.field(base, field, span)),
            Syntax::Method { base, name, arguments } => self.method(base, name, arguments, span),
            Syntax::Call { callee, arguments } => self.call(callee, arguments, span),
            Syntax::Unary(operator, operand) => self.unary(*operator, operand, span),
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            Syntax::Logical(operator, left, right) => self.logical(*operator, left, right, span),
            Syntax::Conditional { condition, accept, reject } => self.conditional(condition, accept, reject, span),
            Syntax::Assign { target, operator, value } => self.assignment(target, *operator, value, span),
            Syntax::Increment { target, operator, postfix } => self.increment(target, *operator, *postfix, span),
            Syntax::Sequence(first, second) => self.sequence(first, second, span),
            Syntax::String(_) => bail!(Type, span, "a string can only be the format of `debugPrintfEXT`"),
            Syntax::List(_) => bail!(Initializer, span, "a list in braces can only be an initializer"),
        }
    }

    /// The variable, or the member of a block without an instance name, that a name stands for.
    pub(super) fn identifier(&mut self, name: &Identifier) -> Checked<Expression> {
        match self.lookup(name)? {
            Some(Symbol::Variable(id)) => Ok(self.mention(id, name.span)),
            Some(Symbol::Member(block, member)) => {
                let block = self.mention(block, name.span);
                self.member(block, member, name.span).ok_or(Fault::Reported)
            }
            Some(_) => bail!(Type, name.span, "`{}` is a type, not a value", name.name),
            None => Err(self.undeclared(name, NameKind::Variable)),
        }
    }

    /// Names a variable, and notes its static use. A built-in constant gives its value instead.
    pub(super) fn mention(&mut self, id: VariableId, span: Span) -> Expression {
        let facts = self.facts_mut(id);
        facts.usage.used.get_or_insert(span);
        if facts.global.is_some() && self.mentions.insert((self.current_function(), id)) {
            self.uses().globals.push(id);
        }
        let variable = self.variable(id);
        match &variable.constant {
            Some(words) if variable.name.starts_with("gl_") => constant(words.clone(), variable.ty.clone(), span),
            _ => Expression {
                kind: ExpressionKind::Variable(id),
                ty: variable.ty.clone(),
                precision: variable.precision,
                span,
            },
        }
    }
}
