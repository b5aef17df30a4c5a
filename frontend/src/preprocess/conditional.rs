//! `#if` and its kin.
//!
//! Each open conditional is in one [`Branch`] state, and text is kept only while the innermost is `Taken`:
//!
//! ```text
//! #if 0        Waiting
//!   #if 1      Waiting, Unreached
//!   #endif     Waiting
//! #elif 1      Taken
//! #else        Done
//! #endif
//! ```

use super::Preprocessor;
use super::directive::Directive;
use super::evaluate::{Evaluator, UnknownNames};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;

/// An `#if` that has not met its `#endif`.
pub(super) struct Conditional {
    span: Span,
    branch: Branch,
    had_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    /// The text at hand is kept.
    Taken,
    /// No branch has been taken yet.
    Waiting,
    /// An earlier branch was taken.
    Done,
    /// The whole conditional is in skipped text.
    Unreached,
}

impl Preprocessor<'_> {
    pub(super) fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|conditional| conditional.branch != Branch::Taken)
    }

    pub(super) fn open_conditional(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let branch = if self.is_skipping() { Branch::Unreached } else { self.choose_branch(directive) };
        self.conditionals.push(Conditional { span: directive.span, branch, had_else: false });
        Ok(())
    }

    /// Carries out `#elif` or `#else`.
    pub(super) fn switch_branch(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let Conditional { span, branch, had_else } = self.pop_conditional(directive)?;
        let is_else = directive.name == "else";
        let branch = match branch {
            Branch::Waiting if is_else => Branch::Taken,
            Branch::Waiting => self.choose_branch(directive),
            Branch::Taken | Branch::Done => Branch::Done,
            Branch::Unreached => Branch::Unreached,
        };
        self.conditionals.push(Conditional { span, branch, had_else: had_else || is_else });
        if had_else {
            return Err(directive.error(directive.span, "comes after `#else`").with_label(span, "in this conditional"));
        }
        if is_else && branch != Branch::Unreached {
            self.expect_bare(directive);
        }
        Ok(())
    }

    pub(super) fn end_conditional(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        if self.pop_conditional(directive)?.branch != Branch::Unreached {
            self.expect_bare(directive);
        }
        Ok(())
    }

    /// Reports the conditionals that a file leaves open. The first `outer` belong to the files that include it.
    pub(super) fn close_conditionals(&mut self, outer: usize) {
        for conditional in self.conditionals.split_off(outer) {
            self.error(Kind::Directive, conditional.span, "this conditional has no `#endif`");
        }
    }

    fn pop_conditional(&mut self, directive: Directive<'_>) -> Result<Conditional, Diagnostic> {
        let in_this_file = self.files.last().is_some_and(|file| self.conditionals.len() > file.outer_conditionals);
        self.conditionals.pop_if(|_| in_this_file).ok_or_else(|| directive.error(directive.span, "has no `#if`"))
    }

    /// Reports text after `#else` or `#endif`. `#endif NAME` is an old habit that many drivers put up with.
    fn expect_bare(&mut self, directive: Directive<'_>) {
        if let Err(fault) = directive.expect_end(directive.operands) {
            self.report_tolerable(fault);
        }
    }

    /// The state that a condition leads to. A faulty one takes none of the branches.
    fn choose_branch(&mut self, directive: Directive<'_>) -> Branch {
        match self.condition(directive) {
            Ok(true) => Branch::Taken,
            Ok(false) => Branch::Waiting,
            Err(error) => {
                self.report(error);
                Branch::Done
            }
        }
    }

    fn condition(&mut self, directive: Directive<'_>) -> Result<bool, Diagnostic> {
        if let "ifdef" | "ifndef" = directive.name {
            let name = directive.macro_name()?;
            directive.expect_end(&directive.operands[1..])?;
            return Ok(self.macros.is_defined(name.spelling) == (directive.name == "ifdef"));
        }
        self.in_condition = true;
        let tokens = self.expand_all(directive.operands);
        self.in_condition = false;
        let unknown_names = if self.is_es() { UnknownNames::AreErrors } else { UnknownNames::AreZero };
        let mut evaluator = Evaluator::new(&tokens, &self.output.spellings, directive.span, unknown_names);
        let value = evaluator.expression()?;
        directive.expect_end(evaluator.rest())?;
        Ok(value != 0)
    }
}
