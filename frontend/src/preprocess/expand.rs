//! Macro expansion, as in C++.
//!
//! An expansion is pushed back on the input and read again. A marker below it says when the macro may be expanded
//! once more. Only arguments, which are expanded before they are put in, need recursion.
//!
//! With `#define A B + A` and `#define B 1`, the token `A` is read like this:
//!
//! | Read | Given out                                             | Pending afterwards, next first    |
//! |------|-------------------------------------------------------|-----------------------------------|
//! | `A`  |                                                       | `B` `+` `A` end-of-`A`            |
//! | `B`  |                                                       | `1` end-of-`B` `+` `A` end-of-`A` |
//! | `1`  | `1`                                                   | end-of-`B` `+` `A` end-of-`A`     |
//! | `+`  | `+`                                                   | `A` end-of-`A`                    |
//! | `A`  | `A`, not expanded, as its own expansion has not ended | end-of-`A`                        |

use super::define::{Definition, Macro};
use super::scanner::{Scanned, Scanner};
use super::{Preprocessor, Punctuator, RawKind, RawToken, SpellingId};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::limits::MAX_MACRO_DEPTH;
use crate::source::Span;

/// An entry in the stack of what is read before the file goes on.
pub(super) enum Pending {
    Token(RawToken),
    /// The expansion of this macro ends here.
    EndOfMacro(SpellingId),
    /// The tokens that are being expanded on their own end here.
    Fence,
}

impl Preprocessor<'_> {
    /// The next token that is not a macro, or `None` at a fence or at the end of the piece.
    pub(super) fn next_expanded(&mut self) -> Option<RawToken> {
        loop {
            let token = self.next_unexpanded()?;
            if token.kind != RawKind::Word {
                return Some(token);
            }
            if self.in_condition && token.spelling == self.defined {
                return Some(self.defined_operator(token));
            }
            let definition = match self.macros.get(token.spelling) {
                None => return Some(token),
                Some(&Macro::Integer(value)) => return Some(self.integer(value.into(), token)),
                Some(Macro::File) => {
                    return Some(self.integer(self.files.last().map_or(0, |file| file.file_number), token));
                }
                Some(Macro::Line) => return Some(self.integer(self.line_number(token.span), token)),
                Some(Macro::User(definition)) => definition.clone(),
            };
            if definition.parameters.is_none() {
                self.push_expansion(token, &definition, &[]);
            } else if !self.take_if(Punctuator::LeftParen) {
                return Some(token);
            } else if let Some((arguments, close)) = self.arguments(token, &definition) {
                self.push_expansion(RawToken { span: token.span.to(close), ..token }, &definition, &arguments);
            }
        }
    }

    /// Expands tokens on their own: a macro call among them cannot reach past their end.
    pub(super) fn expand_all(&mut self, tokens: &[RawToken]) -> Vec<RawToken> {
        let Some(first) = tokens.first() else { return Vec::new() };
        if self.spent.macro_depth == MAX_MACRO_DEPTH {
            self.give_up(first.span, format!("macro calls nest more than {MAX_MACRO_DEPTH} deep"));
        }
        if !self.spend(tokens.len(), first.span) {
            return Vec::new();
        }
        self.spent.macro_depth += 1;
        let below = self.pending.len();
        self.pending.push(Pending::Fence);
        self.pending.extend(tokens.iter().rev().copied().map(Pending::Token));
        let expanded = std::iter::from_fn(|| self.next_expanded()).collect();
        self.pending.truncate(below);
        self.spent.macro_depth -= 1;
        expanded
    }

    /// The next token, from a pending expansion or else from the file, whether or not it is a macro.
    fn next_unexpanded(&mut self) -> Option<RawToken> {
        while !self.spent.exhausted {
            match self.pending.pop() {
                None => return self.next_from_files(),
                Some(Pending::Token(token))
                    if token.kind == RawKind::Word && *self.macros.expanding(token.spelling) =>
                {
                    return Some(RawToken { kind: RawKind::PaintedWord, ..token });
                }
                Some(Pending::Token(token)) => return Some(token),
                Some(Pending::EndOfMacro(name)) => *self.macros.expanding(name) = false,
                Some(Pending::Fence) => {
                    self.pending.push(Pending::Fence);
                    break;
                }
            }
        }
        None
    }

    fn take_if(&mut self, punctuator: Punctuator) -> bool {
        let Some(token) = self.next_unexpanded() else { return false };
        if !token.is(punctuator) {
            self.pending.push(Pending::Token(token));
        }
        token.is(punctuator)
    }

    /// A number that stands in the place of another token.
    fn integer(&mut self, value: i64, replaced: RawToken) -> RawToken {
        RawToken { kind: RawKind::Number, spelling: self.output.spellings.intern(&value.to_string()), ..replaced }
    }

    /// The value of `__LINE__` at a span. In the body of a call that spans lines, it is the last of them.
    fn line_number(&self, span: Span) -> i64 {
        let line_index = self.sources[span.file].line_index(span.end - 1);
        let line_offset = self.files.last().map_or(1, |file| file.line_offset);
        i64::from(line_index) + line_offset
    }

    /// Reads the operand of `defined`, and gives the number 1 or 0.
    fn defined_operator(&mut self, operator: RawToken) -> RawToken {
        let parenthesized = self.take_if(Punctuator::LeftParen);
        let name = self.next_unexpanded().filter(|name| matches!(name.kind, RawKind::Word | RawKind::PaintedWord));
        if name.is_none() || parenthesized && !self.take_if(Punctuator::RightParen) {
            self.error(Kind::Directive, operator.span, "`defined` takes the name of a macro, bare or in parentheses");
        }
        self.integer(name.is_some_and(|name| self.macros.is_defined(name.spelling)).into(), operator)
    }

    /// Reads a call's arguments, and checks that the macro takes that many. Also gives the span of the closing `)`.
    fn arguments(&mut self, name: RawToken, definition: &Definition) -> Option<(Vec<Vec<RawToken>>, Span)> {
        let (mut arguments, close) = self.split_arguments(name)?;
        let wanted = definition.parameters.as_ref().map_or(0, Vec::len);
        // `F()` has one empty argument, unless the macro takes none.
        if wanted == 0 && matches!(&arguments[..], [only] if only.is_empty()) {
            arguments.clear();
        }
        if arguments.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let given = arguments.len();
            let message = format!("the macro `{}` takes {wanted} argument{plural}, not {given}", self.text(&name));
            let error = Diagnostic::error(Kind::Macro, name.span.to(close), message);
            self.report(error.with_label(definition.span, "defined here"));
            return None;
        }
        Some((arguments, close))
    }

    /// Reads from after a call's `(` to its `)`, and cuts the tokens at each comma outside inner parentheses.
    fn split_arguments(&mut self, name: RawToken) -> Option<(Vec<Vec<RawToken>>, Span)> {
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut depth = 0usize;
        let close = loop {
            let Some(token) = self.next_unexpanded() else {
                self.error(Kind::Macro, name.span, format!("this call of the macro `{}` has no `)`", self.text(&name)));
                return None;
            };
            match token.kind {
                RawKind::Punctuator(Punctuator::RightParen) if depth == 0 => break token.span,
                RawKind::Punctuator(Punctuator::Comma) if depth == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                RawKind::Punctuator(Punctuator::LeftParen) => depth += 1,
                RawKind::Punctuator(Punctuator::RightParen) => depth -= 1,
                _ => {}
            }
            current.push(token);
        };
        arguments.push(current);
        Some((arguments, close))
    }

    /// Puts a call's expansion in front of the input. The macro is not expanded again until all of that has been read.
    fn push_expansion(&mut self, call: RawToken, definition: &Definition, arguments: &[Vec<RawToken>]) {
        let Some(expansion) = self.substitute(call, definition, arguments) else { return };
        *self.macros.expanding(call.spelling) = true;
        self.pending.push(Pending::EndOfMacro(call.spelling));
        self.pending.extend(expansion.into_iter().rev().map(Pending::Token));
    }

    /// A macro's body with the arguments put in and each `##` carried out, or `None` if that passes a limit.
    ///
    /// The body's own tokens take the span of `call`, and arguments keep theirs. An argument beside `##` is not
    /// expanded.
    fn substitute(
        &mut self,
        call: RawToken,
        definition: &Definition,
        arguments: &[Vec<RawToken>],
    ) -> Option<Vec<RawToken>> {
        let body = &definition.body;
        let is_paste = |index: usize| body.get(index).is_some_and(|(token, _)| token.is(Punctuator::HashHash));
        let mut expanded_arguments = vec![None; arguments.len()];
        let mut expansion: Vec<RawToken> = Vec::with_capacity(body.len());
        // Where the left operand of a `##` starts. An empty argument leaves nothing there.
        let mut operand_start = 0;
        for (index, &(token, parameter)) in body.iter().enumerate().filter(|&(index, _)| !is_paste(index)) {
            let pasted_to_left = index > 0 && is_paste(index - 1);
            let body_token = [RawToken { span: call.span, ..token }];
            let mut tokens: &[RawToken] = match parameter {
                None => &body_token,
                Some(parameter) if pasted_to_left || is_paste(index + 1) => &arguments[parameter],
                Some(parameter) => {
                    expanded_arguments[parameter].get_or_insert_with(|| self.expand_all(&arguments[parameter]))
                }
            };
            if !self.spend(tokens.len().max(1), call.span) {
                return None;
            }
            if !pasted_to_left {
                operand_start = expansion.len();
            } else if let (Some(left), Some(right)) = (expansion[operand_start..].last_mut(), tokens.first()) {
                *left = self.paste(*left, *right, call.span);
                tokens = &tokens[1..];
            }
            expansion.extend_from_slice(tokens);
        }
        Some(expansion)
    }

    /// Joins two tokens into one, for `##`.
    fn paste(&mut self, left: RawToken, right: RawToken, span: Span) -> RawToken {
        let text = format!("{}{}", self.text(&left), self.text(&right));
        // Each paste can double a token's length.
        self.spend(text.len(), span);
        match Scanner::new(span.file, text.as_str().into()).next(&mut self.output.spellings) {
            Scanned::Token(token) if self.text(&token) == text => {
                RawToken { span, after_space: left.after_space, ..token }
            }
            _ => {
                self.error(Kind::Macro, span, format!("`##` makes `{text}`, which is not one token"));
                left
            }
        }
    }
}
