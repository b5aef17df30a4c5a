//! From preprocessed tokens to the syntax tree.

pub mod ast;
mod declaration;
mod error;
mod expression;
mod lexer;
mod number;
mod operator;
mod recovery;
mod statement;
mod terminal;
#[cfg(test)]
mod tests;

use chumsky::Parser;
use chumsky::inspector::RollbackState;
pub(crate) use number::integer_value;

use self::ast::{ExternalDeclaration, TranslationUnit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_ERRORS;
use crate::preprocess::Preprocessed;
use crate::source::Sources;

/// Returns `None` if there were errors.
pub(crate) fn parse(input: &Preprocessed, sources: &Sources, diagnostics: &mut Diagnostics) -> Option<TranslationUnit> {
    let errors_before = diagnostics.error_count();
    let tokens = lexer::lex(input, diagnostics);
    // A stray character or a reserved word would be reported again, as a token out of place.
    if diagnostics.error_count() > errors_before {
        return None;
    }
    let result = statement::translation_unit().parse_with_state(&tokens[..], &mut RollbackState(0)).into_result();
    let explain = |error: &error::SyntaxError| error.explain(&tokens, input, sources);
    let parsed = result.map_err(|errors| diagnostics.extend(errors.iter().take(MAX_ERRORS).map(explain))).ok()?;
    let splits_declaration = |next_token: usize| {
        let before = parsed.partition_point(|&(_, last_token)| last_token < next_token);
        next_token != before.checked_sub(1).map_or(0, |previous| parsed[previous].1 + 1)
    };
    if let Some(&(_, span)) = input.global_pragmas.iter().find(|pragma| splits_declaration(pragma.0)) {
        diagnostics.push(Diagnostic::error(Kind::Directive, span, "this pragma is only allowed outside functions"));
        return None;
    }
    let changes = &input.extension_changes;
    let declarations = parsed.into_iter().map(|(declaration, last_token)| {
        let (_, extensions) = changes[changes.partition_point(|&(first_token, _)| first_token <= last_token) - 1];
        ExternalDeclaration { declaration, extensions }
    });
    Some(TranslationUnit { declarations: declarations.collect(), invariant_all: input.invariant_all })
}
