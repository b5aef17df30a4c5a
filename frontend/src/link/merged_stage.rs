//! A stage while it is being linked.

use super::declaration::{Declaration, declarations};
use super::locations::InterfacePart;
use super::varyings;
use crate::check::CheckedShader;
use crate::language::Language;
use crate::program::{LinkedStage, Placement, StageLayout};
use crate::stage::Stage;
use crate::tree::{BuiltIn, FunctionId, Storage, VariableId};

/// All shaders of one stage as one, and what has been decided about it so far.
pub(super) struct MergedStage {
    pub shader: CheckedShader,
    /// The language of the stage's first shader.
    pub language: Language,
    /// Whether any of its shaders says `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    /// The function `main`, once it has been found.
    pub main: Option<FunctionId>,
    /// The stage's settings, once they have been settled.
    pub layout: Option<StageLayout>,
    /// For each variable: whether code that `main` can reach mentions it.
    pub active: Vec<bool>,
    /// For each variable: where it lives. It is `Private` until a step places it.
    pub placements: Vec<Placement>,
    /// The parts of the inputs and outputs that have been placed.
    pub parts: Vec<InterfacePart>,
}

impl MergedStage {
    pub(super) fn new(shader: CheckedShader, language: Language, all_invariant: bool) -> Self {
        let count = shader.module.variables.len();
        let active = vec![false; count];
        let placements = vec![Placement::Private; count];
        MergedStage { shader, language, all_invariant, main: None, layout: None, active, placements, parts: Vec::new() }
    }

    pub(super) fn stage(&self) -> Stage {
        self.shader.module.stage
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = Declaration<'_>> + Clone {
        declarations(&self.shader)
    }

    /// The globals that code which `main` can reach mentions.
    pub(super) fn active_declarations(&self) -> impl Iterator<Item = Declaration<'_>> + Clone {
        self.declarations().filter(|declaration| self.is_active(declaration.id()))
    }

    pub(super) fn with_storage(&self, storage: Storage) -> impl Iterator<Item = Declaration<'_>> + Clone {
        self.declarations().filter(move |declaration| declaration.variable.storage == storage)
    }

    /// The built-in variable, if the stage mentions or redeclares it outside `gl_in` and `gl_out`.
    pub(super) fn built_in(&self, storage: Storage, builtin: BuiltIn) -> Option<Declaration<'_>> {
        self.with_storage(storage).find(|declaration| declaration.variable.builtin == Some(builtin))
    }

    pub(super) fn is_active(&self, variable: VariableId) -> bool {
        self.active[variable.0 as usize]
    }

    pub(super) fn set_placements(&mut self, placements: impl IntoIterator<Item = (VariableId, Placement)>) {
        for (variable, placement) in placements {
            self.placements[variable.0 as usize] = placement;
        }
    }

    /// Records where the inputs or the outputs are. The parts of each variable must be adjacent and in order.
    pub(super) fn set_parts(&mut self, parts: Vec<InterfacePart>) {
        let per_vertex_globals = self.shader.globals.iter().filter(|global| global.per_vertex);
        let per_vertex: Vec<VariableId> = per_vertex_globals.map(|global| global.variable).collect();
        for of_one_variable in parts.chunk_by(|first, second| first.variable == second.variable) {
            let variable = of_one_variable[0].variable;
            let slots = of_one_variable.iter().flat_map(InterfacePart::slots).collect();
            self.placements[variable.0 as usize] =
                Placement::Interface { slots, per_vertex: per_vertex.contains(&variable) };
        }
        self.parts.extend(parts);
    }

    /// The finished stage, or `None` if an error left it without its `main` or its layout.
    pub(super) fn finish(self) -> Option<LinkedStage> {
        let interpolants = varyings::interpolants(&self);
        let MergedStage { shader, main, layout, placements, active, .. } = self;
        Some(LinkedStage { module: shader.module, main: main?, placements, active, layout: layout?, interpolants })
    }
}
