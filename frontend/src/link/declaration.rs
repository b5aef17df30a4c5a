//! A view of one global variable or block, which joins what the module and the checker each know of it.

use crate::check::{CheckedShader, DeclaredMember, Global, Layout};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::{Storage, Variable, VariableId};
use crate::types::{Member, Opaque, Type};

/// Every global of a shader, in order of declaration.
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
    /// The global at an index of [`CheckedShader::globals`].
    pub(super) fn at(shader: &'a CheckedShader, index: usize) -> Self {
        let global = &shader.globals[index];
        Declaration { stage: shader.module.stage, variable: &shader.module[global.variable], global }
    }

    pub(super) fn id(self) -> VariableId {
        self.global.variable
    }

    pub(super) fn layout(self) -> &'a Layout {
        &self.global.qualifiers.layout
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

    pub(super) fn is_uniform_or_buffer(self) -> bool {
        matches!(self.variable.storage, Storage::Uniform | Storage::Buffer)
    }

    /// Whether any code mentions it, even code that `main` cannot reach.
    pub(super) fn is_used(self) -> bool {
        self.global.usage.used.is_some()
    }

    /// The number of its type, if it is a subroutine uniform.
    pub(super) fn subroutine_type(self) -> Option<u32> {
        match self.variable.ty.innermost() {
            Type::Opaque(Opaque::Subroutine(number)) => Some(*number),
            _ => None,
        }
    }

    /// Whether all stages that declare it mean one object. That is so of uniforms and buffers, except subroutine
    /// uniforms and push constants, which belong to their stage.
    pub(super) fn is_program_wide(self) -> bool {
        self.is_uniform_or_buffer() && self.subroutine_type().is_none() && !self.layout().push_constant
    }

    /// The stage that it belongs to, or `None` if it is program-wide.
    pub(super) fn owning_stage(self) -> Option<Stage> {
        (!self.is_program_wide()).then_some(self.stage)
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
        let is_implicit = self.variable.name.starts_with("gl_") && !self.global.redeclared;
        self.global.usage.used.filter(|_| is_implicit).unwrap_or(self.variable.span)
    }

    /// An error with its caret at [`Self::span`].
    pub(super) fn error(self, kind: Kind, message: String) -> Diagnostic {
        Diagnostic::error(kind, self.span(), message)
    }
}
