//! Nested scopes of names and default precisions (sections 4.2 and 4.7.3).
//!
//! There is one table for all scopes, so finding a name takes one look-up however deep the scope is. Within the inner
//! braces of `float x; void f() { int x; { bool y; } }`, the table has `x: [float, int]` and `y: [bool]`, and the list
//! of locals is `[x, y]`. Leaving a scope pops the entries of the locals that it added.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::source::Span;
use crate::tree::VariableId;
use crate::types::{Precision, Type};

/// What a name stands for. Functions and block names are kept apart, since they are always global.
#[derive(Clone)]
pub(super) enum Symbol {
    Variable(VariableId),
    /// A member of a block without an instance name.
    Member(VariableId, u32),
    /// A structure or a subroutine type.
    Type(Type),
    /// A name whose declaration had an error. Its uses get no errors of their own.
    Faulty,
}

/// One declaration of a name.
pub(super) struct Entry {
    pub(super) symbol: Symbol,
    pub(super) span: Span,
    /// How many scopes lie between it and the global one.
    depth: usize,
}

#[derive(Default)]
pub(super) struct Scopes {
    /// Each name's declarations, innermost last.
    entries: FxHashMap<Rc<str>, Vec<Entry>>,
    /// The names declared in nested scopes, in order.
    locals: Vec<Rc<str>>,
    /// The `precision` statements in force, innermost last.
    precisions: Vec<(Type, Precision)>,
    /// The nested scopes that are open, innermost last.
    starts: Vec<ScopeStart>,
}

/// The lengths that the lists of [`Scopes`] had when a scope was entered.
struct ScopeStart {
    locals: usize,
    precisions: usize,
}

impl Scopes {
    pub(super) fn is_global(&self) -> bool {
        self.starts.is_empty()
    }

    pub(super) fn enter(&mut self) {
        self.starts.push(ScopeStart { locals: self.locals.len(), precisions: self.precisions.len() });
    }

    pub(super) fn leave(&mut self) {
        let Some(ScopeStart { locals, precisions }) = self.starts.pop() else { return };
        for name in self.locals.drain(locals..) {
            self.entries.get_mut(&name).and_then(Vec::pop);
        }
        self.precisions.truncate(precisions);
    }

    pub(super) fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.get(name)?.last()
    }

    pub(super) fn get_in_innermost(&self, name: &str) -> Option<&Entry> {
        self.get(name).filter(|entry| entry.depth == self.starts.len())
    }

    pub(super) fn insert(&mut self, name: &Rc<str>, symbol: Symbol, span: Span) {
        if !self.is_global() {
            self.locals.push(name.clone());
        }
        self.entries.entry(name.clone()).or_default().push(Entry { symbol, span, depth: self.starts.len() });
    }

    /// Declares a built-in name, from within any scope.
    pub(super) fn insert_global(&mut self, name: &str, symbol: Symbol, span: Span) {
        self.entries.entry(name.into()).or_default().insert(0, Entry { symbol, span, depth: 0 });
    }

    /// Every name in scope, with its innermost meaning, in no particular order.
    pub(super) fn visible(&self) -> impl Iterator<Item = (&str, &Symbol)> {
        self.entries.iter().filter_map(|(name, entries)| Some((&**name, &entries.last()?.symbol)))
    }

    pub(super) fn set_default_precision(&mut self, ty: Type, precision: Precision) {
        let start = self.starts.last().map_or(0, |start| start.precisions);
        match self.precisions[start..].iter_mut().find(|(known, _)| *known == ty) {
            Some((_, default)) => *default = precision,
            None => self.precisions.push((ty, precision)),
        }
    }

    pub(super) fn default_precision(&self, ty: &Type) -> Option<Precision> {
        self.precisions.iter().rev().find(|(known, _)| known == ty).map(|&(_, precision)| precision)
    }
}
