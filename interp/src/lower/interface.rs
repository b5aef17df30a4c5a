//! Connects a shader's inputs and outputs to the pipeline.

use softshade_frontend::program::{Placement, Slot};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{BuiltIn, Storage, VariableId};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use super::variable::{Home, word_types};
use crate::op::Op;
use crate::ssa::{Intrinsic, Kind, Value, Values};
use crate::{Side, shadow_slot};

/// `gl_FragCoord.xy`, which `subpassLoad` reads without mentioning it.
const FRAGMENT_POSITION: [Slot; 2] = [Slot::BuiltIn(BuiltIn::FragCoord, 0), Slot::BuiltIn(BuiltIn::FragCoord, 1)];

/// One word that the shader outputs, and the word of a variable that it comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Output {
    pub slot: Slot,
    variable: VariableId,
    word: u32,
    /// Whether it carries the word's shadow, and not the word.
    is_shadow: bool,
}

impl<'a> Lowering<'a> {
    /// The inputs or the outputs, with their slots.
    fn interface(&self, storage: Storage) -> Vec<(VariableId, &'a [Slot])> {
        let placed = self.stage.placements.iter().zip(0..).filter_map(|(placement, id)| match placement {
            Placement::Interface { slots, .. } => Some((VariableId(id), &slots[..])),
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

    /// The slot beside a varying's, if the sanitizer wants one.
    fn shadow_beside(&self, slot: Slot, side: Side) -> Option<Slot> {
        let is_varying = self.module.stage != if side == Side::Input { Stage::Vertex } else { Stage::Fragment };
        shadow_slot(slot).filter(|_| is_varying && self.is_sanitizing())
    }

    /// Starts the code, and gives the inputs that the host must fill in, in order.
    pub(super) fn declare_inputs(&mut self) -> Vec<Slot> {
        let mut variables = self.interface(Storage::In);
        variables.retain(|&(variable, _)| self.summary.mentioned[variable.0 as usize]);
        let (shared, variables): (Vec<_>, Vec<_>) =
            variables.into_iter().partition(|&(id, _)| self.is_shared_interface(id));
        let inputs = self.filled_inputs(&variables);
        let rows = self.ssa.emit(Kind::Start, &[], inputs.len());
        let row = |slot: Slot| inputs.binary_search(&slot).ok().map(|index| rows[index]);
        self.fragment_position = FRAGMENT_POSITION.into_iter().filter_map(row).collect();
        for (variable, slots) in variables {
            let types = word_types(&self.module[variable].ty);
            let read = |(&slot, scalar)| match (row(slot), self.shadow_beside(slot, Side::Input).and_then(row)) {
                (Some(word), Some(shadow)) => self.with_varying_shadow(word, shadow),
                (Some(word), None) => self.import_word(word, scalar),
                (None, _) => self.ssa.call(Intrinsic::IsHelper, &[], 1)[0],
            };
            let words: Values = slots.iter().zip(types).map(read).collect();
            self.trace_declaration(variable, Some(&words));
            self.homes[variable.0 as usize] = Some(Home::Values(words[..].into()));
        }
        for (variable, _) in if self.is_tracing() { shared } else { Vec::new() } {
            let place = self.variable_place(variable);
            let words = self.load(&place);
            self.trace_declaration(variable, Some(&words));
        }
        inputs
    }

    /// The words of these inputs that get rows, with their shadows. The machine itself knows which lanes are helpers.
    fn filled_inputs(&mut self, variables: &[(VariableId, &[Slot])]) -> Vec<Slot> {
        let words = variables.iter().flat_map(|&(_, slots)| slots);
        let mut inputs: Vec<Slot> =
            words.flat_map(|&slot| [Some(slot), self.shadow_beside(slot, Side::Input)]).flatten().collect();
        let is_helper = |slot: &Slot| matches!(slot, Slot::BuiltIn(BuiltIn::HelperInvocation, _));
        self.summary.behavior.asks_if_helper |= inputs.iter().any(is_helper);
        inputs.retain(|slot| !is_helper(slot));
        if self.module.stage == Stage::Fragment {
            inputs.extend(FRAGMENT_POSITION);
        }
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }

    pub(super) fn declare_outputs(&mut self, keep: &dyn Fn(Slot) -> bool) {
        for (variable, slots) in self.interface(Storage::Out) {
            let is_shared = self.is_shared_interface(variable);
            let written: Vec<_> =
                self.summary.whole.writes.iter().filter(|(written, _)| *written == variable).collect();
            for (&slot, word) in slots.iter().zip(0..) {
                if written.iter().any(|(_, words)| words.contains(&word)) && (is_shared || keep(slot)) {
                    self.outputs.push(Output { slot, variable, word, is_shadow: false });
                }
                if let Some(slot) = self.shadow_beside(slot, Side::Output).filter(|&shadow| is_shared || keep(shadow)) {
                    self.outputs.push(Output { slot, variable, word, is_shadow: true });
                }
            }
            if !is_shared && (self.summary.mentioned[variable.0 as usize] || self.is_sanitizing()) {
                self.declare(variable, None);
            }
        }
        self.outputs.sort_unstable();
    }

    pub(super) fn load_vertex(&mut self, side: Side, slot: Slot, vertex: Value) -> Value {
        let word = self.ssa.call(Intrinsic::LoadVertex(side, slot), &[vertex], 1)[0];
        let Some(beside) = self.shadow_beside(slot, side) else { return word };
        let shadow = self.ssa.call(Intrinsic::LoadVertex(side, beside), &[vertex], 1)[0];
        self.with_varying_shadow(word, shadow)
    }

    pub(super) fn store_vertex(&mut self, slot: Slot, vertex: Value, word: Value) {
        self.ssa.call(Intrinsic::StoreVertex(slot), &[vertex, word], 0);
        if let Some(beside) = self.shadow_beside(slot, Side::Output) {
            let shadow = self.varying_shadow(word);
            self.ssa.call(Intrinsic::StoreVertex(beside), &[vertex, shadow], 0);
        }
    }

    /// The outputs as they are now.
    pub(super) fn current_outputs(&mut self) -> Values {
        let mut read = rustc_hash::FxHashMap::default();
        let outputs = self.outputs.clone();
        let word = |output: Output| {
            let words: &Values = read.entry(output.variable).or_insert_with(|| {
                let place = self.variable_place(output.variable);
                let words = self.load(&place);
                self.export(&place.ty, &words)
            });
            let word = words[output.word as usize];
            self.check_output(output.slot, word);
            if output.is_shadow { self.varying_shadow(word) } else { word }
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
