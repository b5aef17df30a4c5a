//! The variable that an expression lies in, and whether it can be read or written (sections 4.10 and 5.8).
//!
//! The *root* of `lights[i].color.xy` is the variable `lights`. If that is a block, the root also names the block's
//! member, `color`, since each member has qualifiers and uses of its own.

use super::fault::Checked;
use super::{Checker, DeclaredMember, Memory, Qualifiers, Usage};
use crate::tree::{BuiltIn, Expression, ExpressionKind, Storage, VariableId};
use crate::types::Type;

const OWN_VERTEX_ONLY: &str = "a per-vertex output can only be assigned at `gl_InvocationID`";

/// The variable, or the member of a block, that an expression selects from.
#[derive(Clone, Copy)]
pub(super) struct RootVariable {
    pub(super) variable: VariableId,
    /// The member's index, if the variable is a block and the expression goes into it.
    pub(super) member: Option<u32>,
}

impl Checker<'_> {
    /// The root of an expression, or `None` if it does more than select from a variable.
    pub(super) fn root_of(&self, expression: &Expression) -> Option<RootVariable> {
        match &expression.kind {
            &ExpressionKind::Variable(variable) => Some(RootVariable { variable, member: None }),
            ExpressionKind::Index { base, .. } | ExpressionKind::Swizzle { base, .. } => self.root_of(base),
            ExpressionKind::Member { base, member } => {
                let root = self.root_of(base)?;
                let is_block = self.global(root.variable).is_some_and(|global| global.members.is_some());
                Some(RootVariable { member: root.member.or(is_block.then_some(*member)), ..root })
            }
            _ => None,
        }
    }

    fn declared_member(&self, root: RootVariable) -> Option<&DeclaredMember> {
        self.global(root.variable)?.members.as_ref()?.get(root.member? as usize)
    }

    pub(super) fn usage(&self, root: RootVariable) -> Usage {
        self.declared_member(root).map_or(self.facts(root.variable).usage, |member| member.usage)
    }

    pub(super) fn usage_mut(&mut self, root: RootVariable) -> &mut Usage {
        let facts = &mut self.facts[root.variable.0 as usize];
        let members = facts.global.and_then(|global| self.shader.globals[global].members.as_mut());
        match members.zip(root.member) {
            Some((members, member)) => &mut members[member as usize].usage,
            None => &mut facts.usage,
        }
    }

    /// The qualifiers of a global or of a block's member. A local variable has none.
    pub(super) fn qualifiers_mut(&mut self, root: RootVariable) -> Option<&mut Qualifiers> {
        let global = self.global_mut(root.variable)?;
        Some(match global.members.as_mut().zip(root.member) {
            Some((members, member)) => &mut members[member as usize].qualifiers,
            None => &mut global.qualifiers,
        })
    }

    pub(super) fn builtin_of(&self, root: RootVariable) -> Option<BuiltIn> {
        self.declared_member(root).map_or(self.variable(root.variable).builtin, |member| member.builtin)
    }

    /// The memory qualifiers of the variable or member that an expression selects from.
    pub(super) fn memory_of(&self, expression: &Expression) -> Memory {
        let Some(root) = self.root_of(expression) else { return Memory::default() };
        self.declared_member(root).map_or(self.facts(root.variable).memory, |member| member.qualifiers.memory)
    }

    fn name_of(&self, root: RootVariable) -> &str {
        let variable = self.variable(root.variable);
        match (variable.ty.innermost(), root.member) {
            (Type::Struct(block), Some(member)) => &block.members[member as usize].name,
            _ => &variable.name,
        }
    }

    /// Refuses to read what is `writeonly`. An image's qualifiers are about its texels, so they do not keep its handle
    /// from being read.
    pub(super) fn check_readable(&self, expression: &Expression) -> Checked {
        let is_write_only = self.memory_of(expression).writeonly && !expression.ty.contains_opaque();
        ensure!(!is_write_only, Qualifier, expression.span, "this is `writeonly`, and cannot be read");
        Ok(())
    }

    /// Checks that an expression is an l-value, and notes the write.
    pub(super) fn check_assignable(&mut self, target: &Expression) -> Checked {
        let span = target.span;
        let Some(root) = self.root_of(target) else {
            bail!(NotAssignable, span, "only a variable, or a part of one, can be assigned")
        };
        self.check_writable(target, root)?;
        self.check_selections(target)?;
        self.usage_mut(root).written.get_or_insert(span);
        self.facts_mut(root.variable).usage.written.get_or_insert(span);
        Ok(())
    }

    /// Refuses to assign to a variable that its qualifiers or its type make read-only.
    fn check_writable(&self, target: &Expression, root: RootVariable) -> Checked {
        let variable = self.variable(root.variable);
        let reason = match variable.storage {
            _ if self.facts(root.variable).read_only => "`const`",
            Storage::Uniform => "a uniform",
            Storage::In => "an input",
            _ if target.ty.contains_opaque() => "opaque",
            _ if self.memory_of(target).readonly => "`readonly`",
            _ => return Ok(()),
        };
        let name = self.name_of(root);
        let fault = fault!(NotAssignable, target.span, "`{name}` is {reason}, and cannot be assigned");
        let is_built_in = variable.name.starts_with("gl_");
        Err(if is_built_in { fault } else { fault.with_label(variable.span, "declared here") })
    }

    /// Refuses the swizzles and indices that cannot be assigned through.
    fn check_selections(&self, target: &Expression) -> Checked {
        match &target.kind {
            ExpressionKind::Swizzle { base, components } => {
                let components = &components[..target.ty.components() as usize];
                let repeats =
                    components.iter().enumerate().any(|(index, component)| components[..index].contains(component));
                ensure!(!repeats, NotAssignable, target.span, "a swizzle that repeats a component cannot be assigned");
                self.check_selections(base)
            }
            ExpressionKind::Index { base, index } if self.is_per_vertex_array(base) => {
                let builtin =
                    if let ExpressionKind::Variable(id) = index.kind { self.variable(id).builtin } else { None };
                ensure!(builtin == Some(BuiltIn::InvocationId), NotAssignable, index.span, "{OWN_VERTEX_ONLY}");
                Ok(())
            }
            ExpressionKind::Index { base, .. } | ExpressionKind::Member { base, .. } => self.check_selections(base),
            _ if self.is_per_vertex_array(target) => bail!(NotAssignable, target.span, "{OWN_VERTEX_ONLY}"),
            _ => Ok(()),
        }
    }

    fn is_per_vertex_array(&self, expression: &Expression) -> bool {
        let ExpressionKind::Variable(id) = expression.kind else { return false };
        self.global(id).is_some_and(|global| global.per_vertex)
    }
}
