//! Gives variables a place to live.

use std::rc::Rc;

use softshade_frontend::program::Placement;
use softshade_frontend::scalar::for_each_scalar;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use crate::limits::MAX_INVOCATION_WORDS;
use crate::ssa::{Intrinsic, LocalArray, Value};

/// A larger variable has no slots, since each loop that writes it would carry all of them.
pub(super) const MOST_SLOTS: u32 = 512;

/// Where a variable's words are kept while it is in scope.
#[derive(Clone, Debug)]
pub(super) enum Home {
    /// In the builder's slots, from this one on.
    Slots(usize),
    /// These values, which cannot be written.
    Values(Rc<[Value]>),
    /// In rows. Slots from `cache` on remember what was stored at known places.
    Array { array: LocalArray, cache: Option<usize> },
}

/// The type of the scalar that each word of a value belongs to.
pub(super) fn word_types(ty: &Type) -> Vec<Scalar> {
    let mut types = Vec::new();
    for_each_scalar(ty, &mut |scalar| types.extend(std::iter::repeat_n(scalar, scalar.words() as usize)));
    types
}

impl Lowering<'_> {
    /// Brings a variable into scope, with these words or with none yet.
    pub(super) fn declare(&mut self, variable: VariableId, words: Option<&[Value]>) {
        let length = self.module[variable].ty.words();
        let in_rows = length > MOST_SLOTS || self.summary.is_written_by_index[variable.0 as usize];
        let unset = if words.is_none() { self.unset_word(Some(variable)) } else { self.ssa.constant(0) };
        let push_slots = |lowering: &mut Self| match words {
            Some(words) => lowering.ssa.push_slots(words, in_rows),
            None => lowering.ssa.push_slots(&vec![unset; length as usize], in_rows),
        };
        let home = if in_rows {
            let array = self.local_array(variable, length);
            self.initialize_array(array, words, unset);
            Home::Array { array, cache: (length <= MOST_SLOTS).then(|| push_slots(self)) }
        } else {
            Home::Slots(push_slots(self))
        };
        self.homes[variable.0 as usize] = Some(home);
        self.trace_declaration(variable, words);
    }

    fn initialize_array(&mut self, array: LocalArray, words: Option<&[Value]>, unset: Value) {
        let index = self.ssa.constant(0);
        let Some(words) = words else {
            self.ssa.call(Intrinsic::FillLocal(array), &[unset], 0);
            return;
        };
        for (offset, &word) in (0..).zip(words) {
            self.ssa.call(Intrinsic::StoreLocal { array, offset }, &[index, word], 0);
        }
    }

    /// The variable's rows, which all inlined copies of its function share.
    fn local_array(&mut self, variable: VariableId, length: u32) -> LocalArray {
        if let Some(&array) = self.arrays.get(&variable) {
            return array;
        }
        let array = LocalArray { first: self.array_rows, length, contents: self.ssa.token() };
        self.array_rows = self.array_rows.saturating_add(length);
        if self.array_rows > MAX_INVOCATION_WORDS {
            let name = &self.module[variable].name;
            self.refuse(format!(
                "with `{name}`, an invocation's arrays are over the limit of {MAX_INVOCATION_WORDS} words"
            ));
        }
        self.arrays.insert(variable, array);
        array
    }

    /// A global's initializer may call a function that uses a later global, so all are in scope from the start.
    pub(super) fn declare_private_globals(&mut self) {
        for (id, variable) in (0..).zip(&self.module.variables) {
            let is_private = matches!(self.stage.placements[id as usize], Placement::Private);
            let is_global = !matches!(variable.storage, Storage::Local | Storage::Parameter(_));
            if is_private && is_global && variable.constant.is_none() && self.summary.mentioned[id as usize] {
                self.declare(VariableId(id), None);
            }
        }
    }
}
