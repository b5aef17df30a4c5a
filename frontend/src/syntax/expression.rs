//! The grammar of expressions (section 5.1).

use chumsky::prelude::*;

use super::ast::{ArraySize, Expression, ExpressionKind, Identifier, Literal, TypeName, TypeSpecifier};
use super::error::{Expected, SpecialCase, SyntaxError};
use super::lexer::{Token, TokenKind};
use super::operator::{self, Infix, Prefix};
use super::terminal::*;
use crate::language::limits::MAX_NESTING;
use crate::preprocess::Punctuator::{self, *};
use crate::source::Span;
use crate::tree::BinaryOperator;

/// The rules for expressions that the rest of the grammar uses.
#[derive(Clone)]
pub(super) struct Expressions<'t> {
    /// Any expression.
    pub expression: Rule<'t, Expression>,
    /// An expression without a comma at its top.
    pub assignment: Rule<'t, Expression>,
    /// An assignment expression, or a list in braces.
    pub initializer: Rule<'t, Expression>,
}

pub(super) fn expressions<'t>() -> Expressions<'t> {
    let assignment = recursive(|assignment| {
        let assignment = nested(assignment).boxed();
        let expression = sequence(assignment.clone());
        let operand = unary(postfix(primary(&expression, &assignment), &expression, &assignment));
        let operand =
            lone_leaf(|next| !matches!(next, LeftParen | LeftBracket | Dot | PlusPlus | MinusMinus)).or(operand);
        let whole = with_assignment(binary(operand.boxed()), expression, assignment);
        lone_leaf(|next| matches!(next, Comma | RightParen | RightBracket | Semicolon)).or(whole)
    })
    .boxed();
    let initializer = recursive(|initializer| {
        let elements = nested(initializer).separated_by(punctuator(Comma)).allow_trailing().at_least(1).collect();
        let list = elements.delimited_by(quiet(LeftBrace), punctuator(RightBrace));
        list.map_with(|elements, matched| node(ExpressionKind::List(elements), span(matched))).or(assignment.clone())
    })
    .boxed();
    Expressions {
        expression: within_limit(sequence(assignment.clone())),
        assignment: within_limit(assignment),
        initializer: within_limit(initializer),
    }
}

/// Any number of `[size]` or `[]`.
pub(super) fn dimensions<'t>(size: Rule<'t, Expression>) -> Rule<'t, Vec<ArraySize>> {
    let brackets = size.or_not().delimited_by(quiet(LeftBracket), punctuator(RightBracket));
    // Without this, a faulty index would be parsed again as a postfix operator, and so twice at each depth.
    let all_taken = ahead(Expected::Optional, |tokens| !tokens.first().is_some_and(|next| next.is(LeftBracket)));
    let brackets = brackets.map_with(|size, matched| ArraySize { size, span: span(matched) });
    brackets.repeated().collect().then_ignore(all_taken).boxed()
}

/// Makes an expression and works out its height. One that is too high loses its operands but keeps its height, so that
/// not even dropping it recurses far.
pub(super) fn node(kind: ExpressionKind, span: Span) -> Expression {
    use ExpressionKind::*;
    let highest = |operands: &[Expression]| operands.iter().map(|operand| operand.height).max().unwrap_or(0);
    let height = 1 + match &kind {
        Literal(_) | String(_) | Identifier(_) => 0,
        Field { base: only, .. } | Unary(_, only) | Increment { target: only, .. } => only.height,
        Index { base: first, index: second }
        | Binary(_, first, second)
        | Logical(_, first, second)
        | Assign { target: first, value: second, .. }
        | Sequence(first, second) => first.height.max(second.height),
        Conditional { condition, accept, reject } => condition.height.max(accept.height).max(reject.height),
        Method { base, arguments, .. } => base.height.max(highest(arguments)),
        Call { callee, arguments } => {
            let sizes = callee.dimensions.iter().flat_map(|dimension| &dimension.size);
            sizes.map(|size| size.height).fold(highest(arguments), usize::max)
        }
        List(elements) => highest(elements),
    };
    Expression { kind: if height > MAX_NESTING { STAND_IN } else { kind }, span, height }
}

/// Takes the place of an expression that has an error.
const STAND_IN: ExpressionKind = ExpressionKind::Literal(Literal::Int(0));

/// Reports an expression that is higher than [`MAX_NESTING`].
fn within_limit<'t>(expression: Rule<'t, Expression>) -> Rule<'t, Expression> {
    expression
        .validate(|expression, matched, errors| {
            if expression.height > MAX_NESTING {
                errors.emit(SyntaxError::special_case(matched.span().start, SpecialCase::TooDeep));
            }
            expression
        })
        .boxed()
}

/// Assignment expressions with the comma operator between them.
fn sequence<'t>(assignment: Rule<'t, Expression>) -> Rule<'t, Expression> {
    let join = |first: Expression, second: Expression| {
        let span = first.span.to(second.span);
        node(ExpressionKind::Sequence(Box::new(first), Box::new(second)), span)
    };
    assignment.clone().foldl(quiet(Comma).ignore_then(assignment).repeated(), join).boxed()
}

/// What may follow the operators that group to the left.
enum RightOperands {
    Conditional(Expression, Expression),
    Assignment(Option<BinaryOperator>, Expression),
}

/// Adds `?:` and the assignment operators, which group to the right, to the rule `binary`.
fn with_assignment<'t>(
    binary: Rule<'t, Expression>,
    expression: Rule<'t, Expression>,
    assignment: Rule<'t, Expression>,
) -> Rule<'t, Expression> {
    let conditional = expression.delimited_by(quiet(Question), punctuator(Colon)).then(assignment.clone());
    let tail = choice((
        conditional.map(|(accept, reject)| RightOperands::Conditional(accept, reject)),
        operator_token(operator::assignment)
            .then(assignment)
            .map(|(operator, value)| RightOperands::Assignment(operator, value)),
    ));
    let finish = |first: Expression, tail, span| match tail {
        None => first,
        Some(RightOperands::Conditional(accept, reject)) => {
            let [condition, accept, reject] = [first, accept, reject].map(Box::new);
            node(ExpressionKind::Conditional { condition, accept, reject }, span)
        }
        Some(RightOperands::Assignment(operator, value)) => {
            node(ExpressionKind::Assign { target: Box::new(first), operator, value: Box::new(value) }, span)
        }
    };
    binary.then(tail.or_not()).map_with(move |(first, tail), matched| finish(first, tail, span(matched))).boxed()
}

/// A punctuator that `table` knows as an operator.
fn operator_token<'t, T: 't>(table: fn(Punctuator) -> Option<T>) -> impl Grammar<'t, T> {
    token(Expected::Optional, move |token| match token.kind {
        TokenKind::Punctuator(punctuator) => table(punctuator),
        _ => None,
    })
}

/// Takes a flat run of operands and operators, and then groups it. That tries one table where a rule for each level
/// of precedence would try eleven.
fn binary<'t>(operand: Rule<'t, Expression>) -> Rule<'t, Expression> {
    let rest = operator_token(Infix::from_punctuator).then(operand.clone()).repeated().collect::<Vec<_>>();
    operand.then(rest).map(|(first, rest)| operator::group(first, rest)).boxed()
}

fn unary<'t>(operand: Rule<'t, Expression>) -> Rule<'t, Expression> {
    let prefix = operator_token(Prefix::from_punctuator).map_with(|prefix, matched| (prefix, span(matched)));
    prefix.repeated().foldr(operand, |(prefix, span), operand| prefix.apply(span, operand)).boxed()
}

enum Postfix {
    Index(Expression),
    Field(Identifier, Option<Vec<Expression>>),
    Increment(BinaryOperator),
}

impl Postfix {
    fn apply(self, base: Expression, end: Span) -> Expression {
        let span = base.span.to(end);
        let base = Box::new(base);
        let kind = match self {
            Postfix::Index(index) => ExpressionKind::Index { base, index: Box::new(index) },
            Postfix::Field(field, None) => ExpressionKind::Field { base, field },
            Postfix::Field(name, Some(arguments)) => ExpressionKind::Method { base, name, arguments },
            Postfix::Increment(operator) => ExpressionKind::Increment { target: base, operator, postfix: true },
        };
        node(kind, span)
    }
}

fn postfix<'t>(
    primary: Rule<'t, Expression>,
    expression: &Rule<'t, Expression>,
    assignment: &Rule<'t, Expression>,
) -> Rule<'t, Expression> {
    let field = quiet(Dot).ignore_then(identifier()).then(call_list(assignment.clone()).or_not());
    let operator = choice((
        field.map(|(name, arguments)| Postfix::Field(name, arguments)),
        expression.clone().delimited_by(quiet(LeftBracket), punctuator(RightBracket)).map(Postfix::Index),
        operator_token(operator::increment).map(Postfix::Increment),
    ));
    let operators = operator.map_with(|operator, matched| (operator, span(matched))).repeated();
    primary.foldl(operators, |base, (operator, end)| operator.apply(base, end)).boxed()
}

/// The expression that a literal, a string or a name is on its own.
fn leaf(token: &Token) -> Option<Expression> {
    let kind = match &token.kind {
        TokenKind::Literal(value) => ExpressionKind::Literal(*value),
        TokenKind::String(text) => ExpressionKind::String(text.clone()),
        _ => ExpressionKind::Identifier(as_identifier(token)?),
    };
    Some(Expression { kind, span: token.span, height: 1 })
}

/// A short cut past the full rules for a name or a literal on its own, which most operands and arguments are.
fn lone_leaf<'t>(ends_it: fn(Punctuator) -> bool) -> impl Grammar<'t, Expression> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let alone = match rest(input) {
            [token, Token { kind: TokenKind::Punctuator(next), .. }, ..] if ends_it(*next) => leaf(token),
            _ => None,
        };
        let alone = alone.ok_or_else(|| SyntaxError::expected(position(input), Expected::Optional))?;
        input.skip();
        Ok(alone)
    })
}

/// A name, a literal, a call or an expression in parentheses.
fn primary<'t>(expression: &Rule<'t, Expression>, assignment: &Rule<'t, Expression>) -> Rule<'t, Expression> {
    let literal = token(Expected::Expression, |token| leaf(token).filter(|_| !token.is_identifier()));
    // `name[2]` is an element, unless arguments follow and make it the type of a constructor.
    let head = token(Expected::Expression, type_name).then(dimensions(expression.clone()));
    let head = head.map_with(|(name, dimensions), matched| TypeSpecifier { name, dimensions, span: span(matched) });
    let named = head.then(call_list(assignment.clone()).or_not()).validate(|(head, arguments), matched, errors| {
        let span = span(matched);
        let tokens = matched.span();
        match arguments {
            Some(arguments) => node(ExpressionKind::Call { callee: Box::new(head), arguments }, span),
            None => element(head, tokens).unwrap_or_else(|error| {
                errors.emit(error);
                node(STAND_IN, span)
            }),
        }
    });
    let group = expression.clone().delimited_by(quiet(LeftParen), punctuator(RightParen));
    choice((named, literal, group.map_with(|inner, matched| Expression { span: span(matched), ..inner }))).boxed()
}

pub(super) fn type_name(token: &Token) -> Option<TypeName> {
    match &token.kind {
        TokenKind::Type(ty) => Some(TypeName::BuiltIn(ty.clone())),
        _ => as_identifier(token).map(TypeName::Named),
    }
}

/// Reads what looked like a type as a variable and its indices.
fn element(head: TypeSpecifier, tokens: SimpleSpan) -> Result<Expression, SyntaxError> {
    let TypeName::Named(name) = head.name else {
        return Err(SyntaxError::expected(tokens.end, Expected::Punctuator(LeftParen)));
    };
    let span = name.span;
    head.dimensions.into_iter().try_fold(node(ExpressionKind::Identifier(name), span), |base, brackets| {
        let index = brackets.size.ok_or(SyntaxError::special_case(tokens.start, SpecialCase::MissingIndex))?;
        Ok(Postfix::Index(index).apply(base, brackets.span))
    })
}
