//! Gives variables a place to live, and connects inputs and outputs to the pipeline.

use std::rc::Rc;

use softshade_frontend::program::{Placement, Slot};
use softshade_frontend::scalar::for_each_scalar;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{BuiltIn, Storage, VariableId};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use crate::limits::MAX_INVOCATION_WORDS;
use crate::op::Op;
use crate::ssa::{Intrinsic, Kind, LocalArray, Value, Values};

/// Every branch copies the slots, so a larger variable has none.
const MOST_SLOTS: u32 = 512;

#[derive(Clone, Debug)]
pub(super) enum Home {
    /// In the builder's slots, from this one on.
    Slots(usize),
    /// Read-only.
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

impl<'a> Lowering<'a> {
    /// Brings a variable into scope, with these words or with none yet.
    pub(super) fn declare(&mut self, variable: VariableId, words: Option<&[Value]>) {
        let length = self.module[variable].ty.words();
        let in_rows = length > MOST_SLOTS || self.summary.scattered[variable.0 as usize];
        let unset = self.ssa.undefined();
        let push_slots = |lowering: &mut Self| match words {
            Some(words) => lowering.ssa.push_slots(words, in_rows),
            None => lowering.ssa.push_slots(&vec![unset; length as usize], in_rows),
        };
        let home = if in_rows {
            let array = self.local_array(variable, length);
            let zero = self.ssa.constant(0);
            match words {
                Some(words) => (0..).zip(words).for_each(|(offset, &word)| {
                    self.ssa.call(Intrinsic::StoreLocal { array, offset }, &[zero, word], 0);
                }),
                None => drop(self.ssa.call(Intrinsic::FillLocal(array), &[unset], 0)),
            }
            Home::Array { array, cache: (length <= MOST_SLOTS).then(|| push_slots(self)) }
        } else {
            Home::Slots(push_slots(self))
        };
        self.homes[variable.0 as usize] = Some(home);
    }

    fn local_array(&mut self, variable: VariableId, length: u32) -> LocalArray {
        if let Some(&array) = self.arrays.get(&variable) {
            return array;
        }
        let array = LocalArray { first: self.array_rows, length, contents: self.ssa.token() };
        self.array_rows = self.array_rows.saturating_add(length);
        if self.array_rows > MAX_INVOCATION_WORDS {
            let name = &self.module[variable].name;
            self.refuse(format!("with `{name}`, an invocation's arrays have more than {MAX_INVOCATION_WORDS} words"));
        }
        self.arrays.insert(variable, array);
        array
    }

    /// The interface variables that the shader mentions, with their slots.
    fn interface(&self, storage: Storage) -> Vec<(VariableId, &'a [Slot])> {
        let placed = self.stage.placements.iter().zip(0..).filter_map(|(placement, id)| match placement {
            Placement::Interface { slots, .. } if self.summary.mentioned[id as usize] => {
                Some((VariableId(id), &slots[..]))
            }
            _ => None,
        });
        placed.filter(|&(variable, _)| self.module[variable].storage == storage).collect()
    }

    /// Whether an input or output is reached through the stage's host, because invocations share it.
    pub(super) fn is_shared_interface(&self, variable: VariableId) -> bool {
        let Placement::Interface { slots, per_vertex } = &self.stage.placements[variable.0 as usize] else {
            return false;
        };
        let is_per_patch = |slot: &Slot| {
            matches!(slot, Slot::Patch { .. } | Slot::BuiltIn(BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner, _))
        };
        *per_vertex || slots.iter().any(is_per_patch)
    }

    pub(super) fn declare_inputs(&mut self) -> Vec<Slot> {
        let mut variables = self.interface(Storage::In);
        variables.retain(|&(variable, _)| !self.is_shared_interface(variable));
        let mut inputs: Vec<Slot> = variables.iter().flat_map(|&(_, slots)| slots).copied().collect();
        inputs.retain(|slot| !matches!(slot, Slot::BuiltIn(BuiltIn::HelperInvocation, _)));
        let position = [0, 1].map(|word| Slot::BuiltIn(BuiltIn::FragCoord, word));
        inputs.extend(position.iter().filter(|_| self.module.stage == Stage::Fragment));
        inputs.sort_unstable();
        inputs.dedup();
        let rows = self.ssa.emit(Kind::Start, &[], inputs.len());
        self.fragment_position =
            position.iter().flat_map(|slot| inputs.binary_search(slot)).map(|at| rows[at]).collect();
        for (variable, slots) in variables {
            let types = word_types(&self.module[variable].ty);
            let read = |(slot, scalar)| match inputs.binary_search(slot) {
                Ok(index) => self.import_word(rows[index], scalar),
                Err(_) => self.ssa.call(Intrinsic::IsHelper, &[], 1)[0],
            };
            let words = slots.iter().zip(types).map(read).collect();
            self.homes[variable.0 as usize] = Some(Home::Values(words));
        }
        inputs
    }

    pub(super) fn declare_outputs(&mut self, keep: &dyn Fn(Slot) -> bool) {
        for (variable, slots) in self.interface(Storage::Out) {
            let writes = &self.summary.whole.writes;
            let is_written =
                |word: &u32| writes.iter().any(|(written, words)| *written == variable && words.contains(word));
            let is_shared = self.is_shared_interface(variable);
            let kept = slots.iter().zip(0..).filter(|&(&slot, word)| is_written(&word) && (is_shared || keep(slot)));
            self.outputs.extend(kept.map(|(&slot, word)| (slot, variable, word)));
            if !is_shared {
                self.declare(variable, None);
            }
        }
        self.outputs.sort_unstable();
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

    /// The outputs as they are now.
    pub(super) fn current_outputs(&mut self) -> Values {
        let mut read: Vec<Option<Values>> = vec![None; self.module.variables.len()];
        let outputs = self.outputs.clone();
        let word = |(_, variable, word): (Slot, VariableId, u32)| {
            let words = read[variable.0 as usize].get_or_insert_with(|| {
                let place = self.variable_place(variable);
                let words = self.load(&place);
                self.export(&place.ty, &words)
            });
            words[word as usize]
        };
        outputs.into_iter().map(word).collect()
    }

    pub(super) fn final_outputs(&mut self) -> Values {
        match self.module.stage {
            Stage::TessControl | Stage::Geometry => Values::new(),
            _ => self.current_outputs(),
        }
    }

    /// A word from outside, where any `bool` but zero is true.
    pub(super) fn import_word(&mut self, word: Value, scalar: Scalar) -> Value {
        if scalar != Scalar::Bool {
            return word;
        }
        let is_false = self.ssa.binary_with(Op::IntEqual, word, 0);
        self.ssa.unary(Op::Not, is_false)
    }

    /// A value's words as the world outside may see them.
    pub(super) fn export(&mut self, ty: &Type, words: &[Value]) -> Values {
        let export = |(&word, scalar)| match scalar {
            Scalar::Bool => self.ssa.binary_with(Op::And, word, 1),
            Scalar::Float => self.ssa.expose(word),
            _ => word,
        };
        words.iter().zip(word_types(ty)).map(export).collect()
    }
}
