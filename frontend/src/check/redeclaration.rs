//! Declaring again what is declared: unsized arrays, built-in variables and built-in blocks (sections 4.1.9, 4.4,
//! 4.5.1, 4.8.1 and 7.5).

use super::block::Block;
use super::builtin_names::{PER_VERTEX, PER_VERTEX_ARRAYS};
use super::conversion::same_type;
use super::declaration::Head;
use super::fault::{Checked, Fault};
use super::features::*;
use super::interface::{check_feedback_offset, feedback_alignment};
use super::layout_table::{Form, Key, Meaning};
use super::names::{Wanted, ensure_not_reserved};
use super::place::Place;
use super::qualifiers::{EXISTING, Written};
use super::scope::Symbol;
use super::stage_layout::agree;
use super::{Checker, Declared, FragCoordLayout, Qualifiers, RedeclaredBlock};
use crate::builtins::variables::{self, BuiltInVariable, Length, Redeclaration};
use crate::layout::round_up;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier, Qualifier};
use crate::tree::{BuiltIn, Storage, VariableId};
use crate::types::Type;

/// Checks that a built-in keeps its type, but for the size of an unsized array.
fn check_builtin_type(row: &BuiltInVariable, ty: &Type, span: Span) -> Checked {
    let (name, expected) = (row.name, row.ty());
    match (ty, row.length) {
        (Type::Array(element, length), Length::UpTo(limit)) if **element == *expected.innermost() => {
            ensure!(length.unwrap_or(0) <= limit, Limit, span, "`{name}` can have at most {limit} elements");
        }
        (Type::Array(element, None), Length::Fixed(_)) if **element == *expected.innermost() => {}
        _ => ensure!(*ty == expected, Redeclared, span, "`{name}` must keep its type, `{expected}`"),
    }
    Ok(())
}

fn after_use(name: &Identifier, used: Span) -> Fault {
    fault!(Redeclared, name.span, "this must come before any use of `{}`", name.name).with_label(used, "used here")
}

impl Checker<'_> {
    /// Gives the unsized array that a declarator declares again, if it does, with the size that it now has.
    pub(super) fn redeclare_array(
        &mut self,
        head: &Head<'_>,
        name: &Identifier,
        ty: &Type,
    ) -> Checked<Option<VariableId>> {
        let earlier = self.scopes.get_in_innermost(&name.name).map(|entry| &entry.symbol);
        let (Some(&Symbol::Variable(id)), Type::Array(element, length)) = (earlier, ty) else { return Ok(None) };
        let variable = self.variable(id);
        let is_open = matches!(&variable.ty, Type::Array(earlier, None) if same_type(earlier, element));
        if !is_open || variable.storage != head.storage || head.written.constant.is_some() {
            return Ok(None);
        }
        ensure_not_reserved(name)?;
        if let Some(value) = *length {
            if self.global(id).is_some_and(|global| global.per_vertex) {
                self.per_vertex_type(ty.clone(), head.storage, name.span)?;
            }
            self.give_length(id, Declared { value, span: name.span })?;
        }
        Ok(Some(id))
    }

    pub(super) fn redeclare_builtin(&mut self, head: &Head<'_>, name: &Identifier, ty: &Type) -> Checked {
        let row = variables::find(&name.name, &self.language, self.stage).filter(|_| self.scopes.is_global());
        let Some(row) = row else { return ensure_not_reserved(name) };
        self.check_redeclarable(row, head.storage, name.span)?;
        let (span, text) = (name.span, row.name);
        check_builtin_type(row, ty, span)?;
        let Some(Symbol::Variable(id)) = self.lookup(name)? else { return Err(Fault::Reported) };
        let is_first = self.global(id).is_some_and(|global| !global.redeclared);
        if let Some(used) = self.facts(id).usage.used.filter(|_| is_first && !ty.is_array()) {
            return Err(after_use(name, used));
        }
        if let (Type::Array(_, Some(value)), Type::Array(_, earlier)) = (ty, &self.variable(id).ty) {
            ensure!(earlier.is_none_or(|earlier| earlier == *value), Redeclared, span, "`{text}` already has a size");
            self.give_length(id, Declared { value: *value, span })?;
        }
        self.builtin_layout(head, row, span)?;
        check_feedback_offset(&head.layout, ty)?;
        let layout = head.layout.over(self.defaults.inherited(Form::Variable, row.storage));
        self.feedback_layout(&head.layout, layout.xfb_buffer)?;
        if let Some(global) = self.global_mut(id) {
            global.qualifiers = head.written.over(Qualifiers { layout, ..global.qualifiers });
            global.redeclared = true;
        }
        Ok(())
    }

    fn check_redeclarable(&mut self, row: &BuiltInVariable, storage: Storage, span: Span) -> Checked {
        let text = row.name;
        match (row.redeclaration, row.builtin) {
            (Redeclaration::Interpolation, _) => self.require(REDECLARED_COLORS, span)?,
            (Redeclaration::Layout, Some(BuiltIn::FragCoord)) => self.require(REDECLARED_FRAG_COORD, span)?,
            (Redeclaration::Layout, _) => self.require(REDECLARED_FRAG_DEPTH, span)?,
            (_, Some(BuiltIn::SampleMask | BuiltIn::SampleMaskIn)) => {}
            _ if matches!(row.length, Length::UpTo(_)) => {}
            _ if row.in_block => self.require(REDECLARED_OUTPUTS, span)?,
            _ => bail!(Redeclared, span, "`{text}` is built in, and cannot be redeclared"),
        }
        ensure!(storage == row.storage, Redeclared, span, "`{text}` must keep its storage qualifier");
        if let Some(block) = self.redeclared_block(row.storage).filter(|_| row.in_block) {
            let fault = fault!(Redeclared, span, "`{text}` cannot be redeclared as well as its block");
            return Err(fault.with_label(block.span, "the block is redeclared here"));
        }
        Ok(())
    }

    fn builtin_layout(&mut self, head: &Head<'_>, row: &BuiltInVariable, span: Span) -> Checked {
        let mut frag_coord = FragCoordLayout::default();
        for item in &head.layout.items {
            match (item.meaning, row.builtin) {
                (Meaning::OriginUpperLeft, Some(BuiltIn::FragCoord)) => frag_coord.origin_upper_left = true,
                (Meaning::PixelCenterInteger, Some(BuiltIn::FragCoord)) => frag_coord.pixel_center_integer = true,
                (Meaning::Depth(depth), Some(BuiltIn::FragDepth)) => agree(&mut self.shader.layout.depth, depth, span)?,
                (Meaning::Number(Key::XfbBuffer | Key::XfbOffset | Key::XfbStride | Key::Stream), _) => {}
                _ => bail!(Layout, item.span, "`{}` cannot qualify `{}`", item.name, row.name),
            }
        }
        if row.builtin == Some(BuiltIn::FragCoord) {
            agree(&mut self.shader.layout.frag_coord, frag_coord, span)?;
        }
        Ok(())
    }

    pub(super) fn redeclare_block(&mut self, syntax: &ast::InterfaceBlock, mut block: Block) -> Checked {
        let span = syntax.name.span;
        let instance = self.builtin_instance_name(syntax, block.storage)?;
        if let Some(earlier) = self.redeclared_block(block.storage) {
            return Err(fault!(Redeclared, span, "this block is already redeclared").with_label(earlier.span, "here"));
        }
        let known: Vec<_> = variables::block_members(self.language, self.stage).collect();
        let names: Vec<&str> = instance.map_or_else(|| known.iter().map(|row| row.name).collect(), |name| vec![name]);
        if let Some((name, entry)) = names.iter().find_map(|name| Some((name, self.scopes.get(name)?))) {
            let fault = fault!(Redeclared, span, "this must come before any mention of `{name}`");
            return Err(fault.with_label(entry.span, "mentioned here"));
        }
        let mut rows = Vec::new();
        for (member, declared) in block.members.iter().zip(&mut block.declared) {
            // The extensions that let earlier stages pick a layer or a viewport put those outputs in the block.
            let routing = variables::find(&member.name, &self.language, self.stage).filter(|row| {
                let is_routing = matches!(row.builtin, Some(BuiltIn::Layer | BuiltIn::ViewportIndex));
                let is_early = matches!(self.stage, Stage::Vertex | Stage::TessEvaluation) && instance.is_none();
                is_routing && is_early && self.scopes.get(row.name).is_none()
            });
            let Some(row) = known.iter().copied().find(|row| row.name == member.name).or(routing) else {
                bail!(Block, declared.span, "`{}` has no member `{}` in this shader", syntax.name.name, member.name);
            };
            check_builtin_type(row, &member.ty, declared.span)?;
            let location = declared.qualifiers.layout.location.or(block.qualifiers.layout.location);
            ensure!(location.is_none(), Layout, declared.span, "a built-in block cannot have locations");
            declared.builtin = row.builtin;
            rows.push(row);
        }
        let members = rows.iter().filter_map(|row| row.builtin).collect();
        self.shader.redeclared_blocks.push(RedeclaredBlock { storage: block.storage, members, span });
        let Some(name) = instance else {
            self.declare_kept_members(&block, &rows);
            return Ok(());
        };
        let variable = self.block_variable(syntax, &block)?;
        let is_simple = matches!(&variable.ty, Type::Array(element, _) if !element.is_array());
        ensure!(is_simple, Block, variable.span, "`{name}` must be an array of one dimension");
        let id = self.add_block(variable, block.qualifiers, block.declared);
        self.mark_redeclared(name, id, span);
        Ok(())
    }

    /// Checks the names of a redeclared block, and gives its instance name.
    fn builtin_instance_name(&self, syntax: &ast::InterfaceBlock, storage: Storage) -> Checked<Option<&'static str>> {
        let (name, span) = (&syntax.name.name, syntax.name.span);
        let exists = match self.stage {
            Stage::Fragment => **name == *"gl_PerFragment" && self.language.is_compatibility(),
            _ => **name == *PER_VERTEX,
        };
        let exists = exists && matches!(storage, Storage::In | Storage::Out);
        ensure!(exists, Reserved, span, "this shader has no built-in block `{name}` to redeclare");
        let expected = PER_VERTEX_ARRAYS.iter().find(|row| row.1 == storage && self.present(row.2)).map(|row| row.0);
        if syntax.instance.as_ref().map(|instance| &*instance.name.name) != expected {
            let wanted = expected.map_or("no instance name".to_owned(), |name| format!("the instance name `{name}[]`"));
            bail!(Block, span, "this `{name}` must have {wanted}");
        }
        Ok(expected)
    }

    /// The members of a built-in block without an instance name are variables of their own.
    fn declare_kept_members(&mut self, block: &Block, rows: &[&BuiltInVariable]) {
        let mut next_offset = block.qualifiers.layout.xfb_offset;
        for ((member, declared), row) in block.members.iter().zip(&block.declared).zip(rows) {
            let mut qualifiers = declared.qualifiers;
            let following = next_offset.map(|offset| round_up(offset, feedback_alignment(&member.ty)));
            qualifiers.layout.xfb_offset = qualifiers.layout.xfb_offset.or(following);
            next_offset = next_offset.and(qualifiers.layout.xfb_offset).map(|start| start + 4 * member.ty.words());
            let id = self.add_builtin_variable(row, declared.span);
            self.variable_mut(id).ty = member.ty.clone();
            self.mark_redeclared(row.name, id, declared.span);
            if let Some(global) = self.global_mut(id) {
                global.qualifiers = qualifiers;
            }
        }
    }

    fn mark_redeclared(&mut self, name: &str, id: VariableId, span: Span) {
        self.scopes.insert_global(name, Symbol::Variable(id), span);
        if let Some(global) = self.global_mut(id) {
            global.redeclared = true;
        }
    }

    /// `invariant a, b;`, `precise a;` or `layout(constant_id = 1) gl_MaxLights;`.
    pub(super) fn qualify_existing(&mut self, qualifiers: &[Qualifier], names: &[Identifier], span: Span) -> Checked {
        let written = self.qualifiers(qualifiers, &EXISTING)?;
        let is_local = !self.scopes.is_global();
        ensure!(!(is_local && written.invariant.is_some()), Qualifier, span, "`invariant` belongs outside functions");
        for name in names {
            let (id, member) = match self.lookup(name)? {
                Some(Symbol::Variable(id)) => (id, None),
                Some(Symbol::Member(id, member)) => (id, Some(member)),
                Some(_) => bail!(Type, name.span, "`{}` is a type, not a variable", name.name),
                None => return Err(self.undeclared(name, Wanted::Variable)),
            };
            let place = Place { variable: id, member };
            if let Some(used) = self.usage(place).used {
                return Err(after_use(name, used));
            }
            if written.precise
                && self.scopes.get_in_innermost(&name.name).is_none()
                && self.variable(id).builtin.is_none()
            {
                bail!(Qualifier, name.span, "`precise` must be in the scope that declares `{}`", name.name);
            }
            if let Some(span) = written.invariant {
                let can_vary = self.variable(id).builtin != Some(BuiltIn::FrontFacing);
                ensure!(can_vary, Qualifier, span, "`gl_FrontFacing` cannot be `invariant`");
                self.check_invariant(self.variable(id).storage, span)?;
            }
            self.specialize_builtin(&written, name, id)?;
            if let Some(qualifiers) = self.qualifiers_mut(place) {
                *qualifiers = written.over(*qualifiers);
            }
        }
        Ok(())
    }

    fn specialize_builtin(&mut self, written: &Written<'_>, name: &Identifier, id: VariableId) -> Checked {
        let layout = self.layout(written, Form::Variable, Storage::Private)?;
        let Some(number) = layout.number(Key::ConstantId) else { return Ok(()) };
        let suits = name.name.starts_with("gl_") && self.facts(id).read_only && self.variable(id).ty == Type::INT;
        ensure!(suits, Layout, number.span, "only a built-in constant can be given a `constant_id` afterwards");
        if let Some(words) = self.specialization(number.value, &name.name, &Type::INT) {
            self.variable_mut(id).constant = Some(words);
        }
        self.facts_mut(id).specialized = true;
        Ok(())
    }
}
