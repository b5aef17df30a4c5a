//! The variable that an expression lies in, and whether it can be read or written (sections 4.10 and 5.8).

use super::fault::Checked;
use super::{Checker, DeclaredMember, Memory, Qualifiers, Usage};
use crate::tree::{BuiltIn, Expression, ExpressionKind, Storage, VariableId};
use crate::types::Type;

const OWN_VERTEX_ONLY: &str = "a per-vertex output can only be assigned at `gl_InvocationID`";

/// A variable, or a member of a block.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) variable: VariableId,
    pub(super) member: Option<u32>,
}

impl Checker<'_> {
    /// `None` unless the expression only selects from a variable.
    pub(super) fn place(&self, expression: &Expression) -> Option<Place> {
        match &expression.kind {
            &ExpressionKind::Variable(variable) => Some(Place { variable, member: None }),
            ExpressionKind::Index { base, .. } | ExpressionKind::Swizzle { base, .. } => self.place(base),
            ExpressionKind::Member { base, member } => {
                let place = self.place(base)?;
                let is_block = self.global(place.variable).is_some_and(|global| global.members.is_some());
                Some(Place { member: place.member.or(is_block.then_some(*member)), ..place })
            }
            _ => None,
        }
    }

    fn declared_member(&self, place: Place) -> Option<&DeclaredMember> {
        self.global(place.variable)?.members.as_ref()?.get(place.member? as usize)
    }

    pub(super) fn usage(&self, place: Place) -> Usage {
        self.declared_member(place).map_or(self.facts(place.variable).usage, |member| member.usage)
    }

    pub(super) fn usage_mut(&mut self, place: Place) -> &mut Usage {
        let facts = &mut self.facts[place.variable.0 as usize];
        let members = facts.global.and_then(|global| self.shader.globals[global].members.as_mut());
        match members.zip(place.member) {
            Some((members, member)) => &mut members[member as usize].usage,
            None => &mut facts.usage,
        }
    }

    /// `None` for a local variable.
    pub(super) fn qualifiers_mut(&mut self, place: Place) -> Option<&mut Qualifiers> {
        let global = self.global_mut(place.variable)?;
        Some(match global.members.as_mut().zip(place.member) {
            Some((members, member)) => &mut members[member as usize].qualifiers,
            None => &mut global.qualifiers,
        })
    }

    pub(super) fn builtin_at(&self, place: Place) -> Option<BuiltIn> {
        self.declared_member(place).map_or(self.variable(place.variable).builtin, |member| member.builtin)
    }

    pub(super) fn memory_of(&self, expression: &Expression) -> Memory {
        let Some(place) = self.place(expression) else { return Memory::default() };
        self.declared_member(place).map_or(self.facts(place.variable).memory, |member| member.qualifiers.memory)
    }

    fn name_of(&self, place: Place) -> &str {
        let variable = self.variable(place.variable);
        match (variable.ty.innermost(), place.member) {
            (Type::Struct(block), Some(member)) => &block.members[member as usize].name,
            _ => &variable.name,
        }
    }

    /// An image's qualifiers are about its texels, so they do not keep its handle from being read.
    pub(super) fn check_readable(&self, expression: &Expression) -> Checked {
        let is_write_only = self.memory_of(expression).writeonly && !expression.ty.contains_opaque();
        ensure!(!is_write_only, Qualifier, expression.span, "this is `writeonly`, and cannot be read");
        Ok(())
    }

    /// Checks that an expression is an l-value, and notes the write.
    pub(super) fn write(&mut self, target: &Expression) -> Checked {
        let span = target.span;
        let Some(place) = self.place(target) else {
            bail!(NotAssignable, span, "only a variable, or a part of one, can be assigned")
        };
        let (variable, name) = (self.variable(place.variable), self.name_of(place));
        let obstacle = match variable.storage {
            _ if self.facts(place.variable).read_only => Some("`const`"),
            Storage::Uniform => Some("a uniform"),
            Storage::In => Some("an input"),
            _ if target.ty.contains_opaque() => Some("opaque"),
            _ if self.memory_of(target).readonly => Some("`readonly`"),
            _ => None,
        };
        if let Some(obstacle) = obstacle {
            let fault = fault!(NotAssignable, span, "`{name}` is {obstacle}, and cannot be assigned");
            return Err(if variable.name.starts_with("gl_") {
                fault
            } else {
                fault.with_label(variable.span, "declared here")
            });
        }
        self.check_selections(target)?;
        self.usage_mut(place).written.get_or_insert(span);
        self.facts_mut(place.variable).usage.written.get_or_insert(span);
        Ok(())
    }

    fn check_selections(&self, target: &Expression) -> Checked {
        match &target.kind {
            ExpressionKind::Swizzle { base, components } => {
                let components = &components[..target.ty.components() as usize];
                let repeats = components.iter().enumerate().any(|(at, component)| components[..at].contains(component));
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
