//! The grammar of statements (chapter 6), and of a whole shader.

use chumsky::prelude::*;

use super::ast::*;
use super::declaration::{Declarations, starts_declaration};
use super::error::{Expected, SpecialCase, SyntaxError};
use super::expression::expressions;
use super::keyword::Keyword;
use super::recovery::{Recovery, Scope};
use super::terminal::*;
use crate::preprocess::Punctuator::*;

/// The rule for a whole shader. It gives each declaration with the index of its last token.
pub(super) fn translation_unit<'t>() -> Rule<'t, Vec<(Declaration, usize)>> {
    let expressions = expressions();
    let declarations = Declarations::new(&expressions);
    let recovery = Recovery::default();
    let statement = recursive(|statement| {
        let sub_statement = nested(statement).boxed();
        let rules = Statements {
            expression: expressions.expression,
            block: block(sub_statement.clone(), &recovery),
            sub_statement,
        };
        rules.statement(&declarations)
    });
    let empty = quiet(Semicolon).map(|span| Declaration { kind: DeclarationKind::Empty, span });
    let skipped = recovery.skip(Scope::Global).map(|span| Declaration { kind: DeclarationKind::Empty, span });
    empty
        .or(declarations.declaration(block(statement.boxed(), &recovery)))
        .or(token(Expected::Declaration, |_| None))
        .recover_with(via_parser(skipped))
        .map_with(|declaration, matched| (declaration, matched.span().end - 1))
        .repeated()
        .collect()
        .boxed()
}

/// Statements between braces. A faulty one is skipped, and the end of the shader counts as an unclosed brace.
fn block<'t>(statement: Rule<'t, Statement>, recovery: &Recovery) -> Rule<'t, Block> {
    let skipped = recovery.skip(Scope::Block).map(|span| Statement { kind: StatementKind::Empty, span });
    let more = ahead(Expected::Optional, |tokens| tokens.first().is_some_and(|next| !next.is(RightBrace)));
    let statements = more.ignore_then(statement.recover_with(via_parser(skipped))).repeated().collect();
    punctuator(LeftBrace)
        .ignore_then(statements)
        .then(quiet(RightBrace).to(true).or(end().to(false)))
        .validate(|(statements, closed), matched, errors| {
            if !closed {
                errors.emit(SyntaxError::special_case(matched.span().start, SpecialCase::UnclosedBrace));
            }
            Block { statements, span: span(matched) }
        })
        .boxed()
}

/// The rules that statements are made of.
struct Statements<'t> {
    expression: Rule<'t, Expression>,
    block: Rule<'t, Block>,
    /// A statement within another, which counts against the limit on nesting.
    sub_statement: Rule<'t, Statement>,
}

impl<'t> Statements<'t> {
    fn statement(&self, declarations: &Declarations<'t>) -> Rule<'t, Statement> {
        let simple = self.simple(declarations);
        let kind = choice([
            simple.clone(),
            self.block.clone().map(StatementKind::Block).boxed(),
            self.selection(),
            self.jump(),
            self.iteration(declarations, with_span(simple)),
        ]);
        with_span(attributes().ignore_then(kind).boxed())
    }

    /// A declaration, an expression or nothing, with its semicolon.
    fn simple(&self, declarations: &Declarations<'t>) -> Rule<'t, StatementKind> {
        let declaration = declarations.declaration(self.block.clone()).validate(|declaration, matched, errors| {
            if matches!(&declaration.kind, DeclarationKind::Function(function) if function.body.is_some()) {
                errors.emit(SyntaxError::special_case(matched.span().start, SpecialCase::NestedFunction));
            }
            StatementKind::Declaration(Box::new(declaration))
        });
        let is_expression = ahead(Expected::Statement, |tokens| !starts_declaration(tokens));
        choice((
            ahead(Expected::Statement, starts_declaration).ignore_then(declaration),
            is_expression
                .ignore_then(self.expression.clone())
                .then_ignore(punctuator(Semicolon))
                .map(StatementKind::Expression),
            quiet(Semicolon).map(|_| StatementKind::Empty),
        ))
        .boxed()
    }

    /// `if`, `switch` and the labels of a `switch`.
    fn selection(&self) -> Rule<'t, StatementKind> {
        let branch = self.sub_statement.clone().map(Box::new);
        let if_else = keyword(Keyword::If)
            .ignore_then(parenthesized(self.expression.clone()))
            .then(branch.clone())
            .then(keyword(Keyword::Else).ignore_then(branch).or_not())
            .map(|((condition, accept), reject)| StatementKind::If { condition, accept, reject });
        let switch = keyword(Keyword::Switch)
            .ignore_then(parenthesized(self.expression.clone()))
            .then(self.block.clone())
            .map(|(selector, body)| StatementKind::Switch { selector, body });
        let case = keyword(Keyword::Case).ignore_then(self.expression.clone()).map(StatementKind::Case);
        let label = case.or(keyword(Keyword::Default).map(|()| StatementKind::Default)).then_ignore(punctuator(Colon));
        choice((if_else, switch, label)).boxed()
    }

    fn jump(&self) -> Rule<'t, StatementKind> {
        choice((
            keyword(Keyword::Return).ignore_then(self.expression.clone().or_not()).map(StatementKind::Return),
            keyword(Keyword::Break).map(|()| StatementKind::Break),
            keyword(Keyword::Continue).map(|()| StatementKind::Continue),
            keyword(Keyword::Discard).map(|()| StatementKind::Discard),
            keyword(Keyword::Demote).map(|()| StatementKind::Demote),
        ))
        .then_ignore(punctuator(Semicolon))
        .boxed()
    }

    /// The three loops. `initializer` is the rule for the first clause of a `for`.
    fn iteration(&self, declarations: &Declarations<'t>, initializer: Rule<'t, Statement>) -> Rule<'t, StatementKind> {
        let condition = ahead(Expected::Optional, starts_declaration)
            .ignore_then(declarations.condition())
            .map(|variable| Condition::Declaration(Box::new(variable)))
            .or(self.expression.clone().map(Condition::Expression))
            .boxed();
        let while_loop = keyword(Keyword::While)
            .ignore_then(parenthesized(condition.clone()))
            .then(self.sub_statement.clone())
            .map(|(condition, body)| StatementKind::While { condition, body: Box::new(body) });
        let do_loop = keyword(Keyword::Do)
            .ignore_then(self.sub_statement.clone())
            .then_ignore(keyword_as(Expected::While, Keyword::While))
            .then(parenthesized(self.expression.clone()))
            .then_ignore(punctuator(Semicolon))
            .map(|(body, condition)| StatementKind::DoWhile { body: Box::new(body), condition });
        let clauses = initializer
            .then(condition.or_not())
            .then_ignore(punctuator(Semicolon))
            .then(self.expression.clone().or_not());
        let for_loop = keyword(Keyword::For)
            .ignore_then(parenthesized(clauses.boxed()))
            .then(self.sub_statement.clone())
            .map(|(((initializer, condition), step), body)| {
                StatementKind::For(Box::new(ForLoop { initializer, condition, step, body }))
            });
        choice([for_loop.boxed(), while_loop.boxed(), do_loop.boxed()]).boxed()
    }
}

fn with_span<'t>(kind: Rule<'t, StatementKind>) -> Rule<'t, Statement> {
    kind.map_with(|kind, matched| Statement { kind, span: span(matched) }).boxed()
}

/// The hints of `GL_EXT_control_flow_attributes`, such as `[[unroll]]`, which change no result.
fn attributes<'t>() -> Rule<'t, ()> {
    let content = token(Expected::Optional, |token| (!token.is(RightBracket) && !token.is(Semicolon)).then_some(()));
    let open = ahead(
        Expected::Optional,
        |tokens| matches!(tokens, [first, second, ..] if first.is(LeftBracket) && second.is(LeftBracket)),
    );
    open.then(content.repeated())
        .then(punctuator(RightBracket))
        .then(punctuator(RightBracket))
        .or_not()
        .ignored()
        .boxed()
}
