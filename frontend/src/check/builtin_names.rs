//! Brings the built-in variables, uniforms and constants of chapter 7 into a shader when it first names them.

use std::sync::Arc;

use super::fault::Checked;
use super::scope::Symbol;
use super::{Checker, DeclaredMember, Layout, Qualifiers, RedeclaredBlock};
use crate::builtins;
use crate::builtins::constants::CONSTANTS;
use crate::builtins::presence::{self, Presence};
use crate::builtins::uniforms::{BuiltInUniform, Element, UNIFORMS};
use crate::builtins::variables::{self, BuiltInVariable};
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::Identifier;
use crate::syntax::keyword_availability;
use crate::tree::{Constant, Storage, Variable, VariableId};
use crate::types::{Member, Precision, Scalar, Struct, Type};

pub(super) const PER_VERTEX: &str = "gl_PerVertex";
const WORK_GROUP_SIZE: &str = "gl_WorkGroupSize";

/// An instance of `gl_PerVertex` that has an element for each vertex.
pub(super) struct PerVertexArray {
    pub(super) name: &'static str,
    pub(super) storage: Storage,
    pub(super) presence: Presence,
}

pub(super) static PER_VERTEX_ARRAYS: [PerVertexArray; 2] = [
    PerVertexArray {
        name: "gl_in",
        storage: Storage::In,
        presence: presence::ALWAYS.only(&[Stage::TessControl, Stage::TessEvaluation, Stage::Geometry]),
    },
    PerVertexArray { name: "gl_out", storage: Storage::Out, presence: presence::ALWAYS.only(presence::TESS_CONTROL) },
];

/// Every name of a built-in value, once for each row that has it.
fn builtin_values() -> impl Iterator<Item = (&'static str, Presence)> {
    (variables::all().map(|variable| (variable.name, variable.presence)))
        .chain(UNIFORMS.iter().map(|uniform| (uniform.name, uniform.presence)))
        .chain(CONSTANTS.iter().map(|constant| (constant.name, constant.presence)))
        .chain(PER_VERTEX_ARRAYS.iter().map(|array| (array.name, array.presence)))
        .chain([(WORK_GROUP_SIZE, presence::ALWAYS.only(presence::COMPUTE))])
}

/// A variable that is `highp` if its type can have a precision.
fn high_precision(name: &str, ty: Type, storage: Storage, span: Span) -> Variable {
    let precision = ty.innermost().scalar().is_some_and(|scalar| scalar != Scalar::Bool).then_some(Precision::High);
    Variable { name: name.to_owned(), ty, storage, precision, builtin: None, constant: None, span }
}

impl Checker<'_> {
    /// Whether this shader has something that only some versions, stages or dialects do.
    pub(super) fn is_present(&self, presence: Presence) -> bool {
        presence.holds(&self.language, self.stage)
    }

    /// Puts a name that starts with `gl_` in the global scope, if this shader has it.
    pub(super) fn declare_builtin(&mut self, name: &Identifier) -> Checked {
        let Identifier { name, span } = name.clone();
        let is_wanted = |row: &str, presence: Presence| *row == *name && self.is_present(presence);
        let id = if let Some(row) = variables::find(&name, &self.language, self.stage) {
            self.ensure_member_is_kept(row, span)?;
            self.warn_of_extension(row.presence, span);
            self.add_builtin_variable(row, span)
        } else if let Some(uniform) = UNIFORMS.iter().find(|row| is_wanted(row.name, row.presence)) {
            self.add_builtin_uniform(uniform, span)
        } else if let Some(constant) = CONSTANTS.iter().find(|row| is_wanted(row.name, row.presence)) {
            self.add_builtin_constant(&name, Scalar::Int, constant.words.into(), span)
        } else if let Some(array) = PER_VERTEX_ARRAYS.iter().find(|row| is_wanted(row.name, row.presence)) {
            self.add_per_vertex_array(&name, array.storage, span)?
        } else if *name == *WORK_GROUP_SIZE && self.stage == Stage::Compute {
            let Some(size) = self.shader.layout.local_size else {
                bail!(Layout, span, "`{name}` is used before `layout(local_size_x = ...) in;` declares it");
            };
            self.add_builtin_constant(&name, Scalar::Uint, size.value.into(), span)
        } else {
            self.declare_builtin_structure(&name, span);
            return Ok(());
        };
        self.scopes.insert_global(&name, Symbol::Variable(id), span);
        Ok(())
    }

    /// Declares the type of a built-in uniform, such as `gl_LightSourceParameters`, if `name` is one.
    fn declare_builtin_structure(&mut self, name: &str, span: Span) {
        let has_type =
            |row: &&BuiltInUniform| row.element.structure_name() == Some(name) && self.is_present(row.presence);
        if let Some(uniform) = UNIFORMS.iter().find(has_type) {
            self.builtin_uniform_type(uniform.element, span);
        }
    }

    fn add_builtin_uniform(&mut self, uniform: &BuiltInUniform, span: Span) -> VariableId {
        let element = self.builtin_uniform_type(uniform.element, span);
        let ty = if uniform.length.is_some() { Type::array(element, uniform.length) } else { element };
        self.add_global(high_precision(uniform.name, ty, Storage::Uniform, span), Qualifiers::default())
    }

    /// The shader's own declaration of its built-in input or output block, if it has made one so far.
    pub(super) fn redeclared_block(&self, storage: Storage) -> Option<&RedeclaredBlock> {
        self.shader.redeclared_blocks.iter().find(|block| block.storage == storage)
    }

    /// Refuses a member of a built-in block that cannot be named on its own. A redeclared block declares its members
    /// itself, so any other that is asked for was left out.
    fn ensure_member_is_kept(&self, row: &BuiltInVariable, span: Span) -> Checked {
        let name = row.name;
        if row.in_block && self.stage == Stage::TessControl {
            let fault = fault!(Undeclared, span, "a tessellation control shader has `{name}` only in its blocks");
            return Err(fault.with_help(format!("write `gl_out[gl_InvocationID].{name}`")));
        }
        match self.redeclared_block(row.storage).filter(|_| row.in_block) {
            Some(block) => Err(fault!(Undeclared, span, "`{name}` was left out when its block was redeclared")
                .with_label(block.span, "redeclared here")),
            None => Ok(()),
        }
    }

    pub(super) fn add_builtin_variable(&mut self, row: &BuiltInVariable, span: Span) -> VariableId {
        let mut variable = Variable { builtin: row.builtin, ..high_precision(row.name, row.ty(), row.storage, span) };
        if self.language.is_es() {
            variable.precision = variable.precision.map(|_| row.precision);
        }
        let second_source = Layout { location: Some(0), index: Some(1), ..Layout::default() };
        let layout = if row.second_source { second_source } else { Layout::default() };
        self.add_global(variable, Qualifiers { patch: row.patch, layout, ..Qualifiers::default() })
    }

    fn add_builtin_constant(&mut self, name: &str, scalar: Scalar, words: Constant, span: Span) -> VariableId {
        let ty = Type::vector(scalar, words.len() as u8);
        let id =
            self.add_variable(Variable { constant: Some(words), ..high_precision(name, ty, Storage::Private, span) });
        self.facts_mut(id).read_only = true;
        id
    }

    /// The type of a built-in uniform's elements. A structure is declared once, so that all uniforms of its type have
    /// the very same type.
    fn builtin_uniform_type(&mut self, element: Element, span: Span) -> Type {
        let Some(name) = element.structure_name() else { return element.ty() };
        if let Some(Symbol::Type(ty)) = self.scopes.get(name).map(|entry| &entry.symbol) {
            return ty.clone();
        }
        let ty = element.ty();
        self.scopes.insert_global(name, Symbol::Type(ty.clone()), span);
        ty
    }

    fn add_per_vertex_array(&mut self, name: &str, storage: Storage, span: Span) -> Checked<VariableId> {
        let (members, declared) = variables::block_members(self.language, self.stage)
            .map(|row| {
                let member = Member { name: row.name.to_owned(), ty: row.ty(), precision: Some(Precision::High) };
                (member, DeclaredMember { builtin: row.builtin, span, ..DeclaredMember::default() })
            })
            .unzip();
        let block = Type::Struct(Arc::new(Struct { name: PER_VERTEX.to_owned(), members }));
        let ty = self.per_vertex_type(Type::array(block, None), storage, span)?;
        Ok(self.add_block(high_precision(name, ty, storage, span), Qualifiers::default(), declared))
    }

    pub(super) fn builtin_variable_names(&self) -> impl Iterator<Item = &'static str> {
        builtin_values().filter(|&(_, presence)| self.is_present(presence)).map(|(name, _)| name)
    }

    /// What would give the shader a name that only other versions or stages have.
    pub(super) fn advice_on_absent(&self, name: &str) -> Option<String> {
        let values = builtin_values().filter(|&(known, _)| known == name).map(|(_, presence)| presence);
        let functions = builtins::all_overloads(name).into_iter().map(|overload| overload.presence);
        let presences: Vec<Presence> = values.chain(functions).collect();
        if presences.iter().any(|&presence| self.is_present(presence)) {
            return None;
        }
        let keyword = || keyword_availability(name).map(|availability| availability.advice(&self.language));
        self.nearest_advice(presences).or_else(keyword)
    }

    /// The advice for whichever of several ways to have something is closest to this shader.
    pub(super) fn nearest_advice(&self, presences: impl IntoIterator<Item = Presence>) -> Option<String> {
        let distance = |presence: &Presence| {
            let availability = presence.availability;
            let version = if self.language.is_es() { availability.es } else { availability.desktop };
            (!presence.stages.contains(&self.stage), version)
        };
        presences.into_iter().min_by_key(distance).map(|presence| presence.advice(&self.language, self.stage))
    }
}
