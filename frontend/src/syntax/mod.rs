//! From preprocessed tokens to the syntax tree.
//!
//! `lexer` tells keywords from names by the shader's version. The grammar is made of chumsky's combinators, in
//! `expression`, `declaration` and `statement`, over the parsers of single tokens in `terminal`.

pub(crate) mod ast;
mod declaration;
mod error;
mod expression;
mod keyword;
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
pub(crate) use keyword::keyword_availability;

use self::ast::{Declaration, ExternalDeclaration, TranslationUnit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_ERRORS;
use crate::preprocess::Preprocessed;
use crate::source::{Sources, Span};

/// Parses a whole shader. Returns `None` if there were errors.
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
    if let Some(span) = misplaced_pragma(input, &parsed) {
        diagnostics.push(Diagnostic::error(Kind::Directive, span, "this pragma is only allowed outside functions"));
        return None;
    }
    let declarations = parsed.into_iter().map(|(declaration, last_token)| ExternalDeclaration {
        declaration,
        extensions: input.extensions_at(last_token),
    });
    Some(TranslationUnit { declarations: declarations.collect(), invariant_all: input.invariant_all })
}

/// The first pragma that belongs between declarations and stands within one. Each declaration comes with the index of
/// its last token.
fn misplaced_pragma(input: &Preprocessed, declarations: &[(Declaration, usize)]) -> Option<Span> {
    let starts_declaration = |token: usize| {
        token == 0 || declarations.binary_search_by_key(&(token - 1), |&(_, last_token)| last_token).is_ok()
    };
    input.global_pragmas.iter().find(|&&(next_token, _)| !starts_declaration(next_token)).map(|&(_, span)| span)
}
