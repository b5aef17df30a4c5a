//! A stage while it is being linked.

use super::locations::Field;
use super::varyings;
use crate::check::{CheckedShader, DeclaredMember, Global};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::Language;
use crate::program::{LinkedStage, Placement, StageLayout};
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::{BuiltIn, FunctionId, Storage, Variable, VariableId};
use crate::types::{Member, Opaque, Type};

/// All shaders of one stage as one, and what has been decided about it so far.
pub(super) struct Unit {
    pub shader: CheckedShader,
    pub language: Language,
    /// The shader says `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    pub main: Option<FunctionId>,
    pub layout: Option<StageLayout>,
    /// For each variable: whether code that `main` can reach mentions it.
    pub active: Vec<bool>,
    /// For each variable.
    pub placements: Vec<Placement>,
    /// The parts of the inputs and outputs that have been placed.
    pub fields: Vec<Field>,
}

impl Unit {
    pub(super) fn new(shader: CheckedShader, language: Language, all_invariant: bool) -> Self {
        let count = shader.module.variables.len();
        let (active, placements) = (vec![false; count], vec![Placement::Private; count]);
        Unit { shader, language, all_invariant, main: None, layout: None, active, placements, fields: Vec::new() }
    }

    pub(super) fn stage(&self) -> Stage {
        self.shader.module.stage
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = Declaration<'_>> + Clone {
        declarations(&self.shader)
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

    /// Records where the inputs or the outputs are. The fields of each variable are adjacent and in order.
    pub(super) fn set_fields(&mut self, fields: Vec<Field>) {
        let per_vertex: Vec<_> = self.shader.globals.iter().filter(|it| it.per_vertex).map(|it| it.variable).collect();
        self.set_placements(fields.chunk_by(|first, second| first.variable == second.variable).map(|parts| {
            let (variable, slots) = (parts[0].variable, parts.iter().flat_map(Field::slots).collect());
            (variable, Placement::Interface { slots, per_vertex: per_vertex.contains(&variable) })
        }));
        self.fields.extend(fields);
    }

    pub(super) fn finish(self) -> Option<LinkedStage> {
        let interpolants = varyings::interpolants(&self);
        let Unit { shader, main, layout, placements, .. } = self;
        Some(LinkedStage { module: shader.module, main: main?, placements, layout: layout?, interpolants })
    }
}

pub(super) fn declarations(shader: &CheckedShader) -> impl Iterator<Item = Declaration<'_>> + Clone {
    (0..shader.globals.len()).map(|index| Declaration::at(shader, index))
}

/// A global variable or a block, with all that was declared of it.
#[derive(Clone, Copy)]
pub(super) struct Declaration<'a> {
    pub stage: Stage,
    pub variable: &'a Variable,
    pub global: &'a Global,
}

impl<'a> Declaration<'a> {
    pub(super) fn at(shader: &'a CheckedShader, index: usize) -> Self {
        let global = &shader.globals[index];
        Declaration { stage: shader.module.stage, variable: &shader.module[global.variable], global }
    }

    pub(super) fn id(self) -> VariableId {
        self.global.variable
    }

    pub(super) fn is_block(self) -> bool {
        self.global.members.is_some()
    }

    /// The name by which other shaders know it: a block's own, and not its instance's.
    pub(super) fn name(self) -> &'a str {
        match self.variable.ty.innermost() {
            Type::Struct(block) if self.is_block() => &block.name,
            _ => &self.variable.name,
        }
    }

    /// A block's members. There are none otherwise.
    pub(super) fn members(self) -> impl Iterator<Item = (&'a Member, &'a DeclaredMember)> + Clone {
        let members = match self.variable.ty.innermost() {
            Type::Struct(block) => &block.members[..],
            _ => &[],
        };
        members.iter().zip(self.global.members.iter().flatten())
    }

    /// Whether it is a built-in input or output, or a block of them.
    pub(super) fn is_built_in(self) -> bool {
        self.variable.builtin.is_some() || self.members().any(|(_, member)| member.builtin.is_some())
    }

    pub(super) fn is_atomic_counter(self) -> bool {
        *self.variable.ty.innermost() == Type::Opaque(Opaque::AtomicCounter)
    }

    /// Its type, without the array that picks a vertex.
    pub(super) fn vertex_type(self) -> &'a Type {
        match &self.variable.ty {
            Type::Array(element, _) if self.global.per_vertex => element,
            ty => ty,
        }
    }

    /// Where the user declares it, or first uses it if it is built in.
    pub(super) fn span(self) -> Span {
        let implicit = self.variable.name.starts_with("gl_") && !self.global.redeclared;
        self.global.usage.used.filter(|_| implicit).unwrap_or(self.variable.span)
    }

    pub(super) fn error(self, kind: Kind, message: String) -> Diagnostic {
        Diagnostic::error(kind, self.span(), message)
    }
}
