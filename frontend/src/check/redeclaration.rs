//! Declaring again what is declared: unsized arrays, built-in variables and built-in blocks (sections 4.1.9, 4.4,
//! 4.5.1, 4.8.1 and 7.5).

use super::block::CheckedBlock;
use super::builtin_names::{PER_VERTEX, PER_VERTEX_ARRAYS};
use super::conversion::same_type;
use super::declaration::DeclarationHead;
use super::fault::{Checked, Fault};
use super::features::*;
use super::interface::{check_feedback_offset, feedback_alignment};
use super::layout_table::{DeclarationForm, LayoutKey, LayoutMeaning};
use super::names::{NameKind, ensure_not_reserved};
use super::qualifiers::{EXISTING, WrittenQualifiers};
use super::root_variable::RootVariable;
use super::scope::Symbol;
use super::stage_layout::record_setting;
use super::{Checker, Declared, FragCoordLayout, Qualifiers, RedeclaredBlock};
use crate::builtins::variables::{self, BuiltInVariable, Length, Redeclaration};
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier, Qualifier};
use crate::tree::{BuiltIn, Storage, Variable, VariableId};
use crate::type_layout::round_up;
use crate::types::Type;

/// Checks that a built-in keeps its type, but for the size of an unsized array.
fn check_builtin_type(row: &BuiltInVariable, ty: &Type, span: Span) -> Checked {
    let name = row.name;
    let expected = row.ty();
    match (ty, row.length) {
        (Type::Array(element, length), Length::UpTo(limit)) if **element == *expected.innermost() => {
            ensure!(length.unwrap_or(0) <= limit, Limit, span, "`{name}` can have at most {limit} elements");
        }
        (Type::Array(element, None), Length::Fixed(_)) if **element == *expected.innermost() => {}
        _ => ensure!(*ty == expected, Redeclared, span, "`{name}` must keep its type, `{expected}`"),
    }
    Ok(())
}

/// The error for a redeclaration that comes after the name has been used.
fn after_use(name: &Identifier, used: Span) -> Fault {
    fault!(Redeclared, name.span, "this must come before any use of `{}`", name.name).with_label(used, "used here")
}

impl Checker<'_> {
    /// Handles a declarator that declares an unsized array again, as in `float a[]; float a[4];`. Gives that array,
    /// with the size that it now has, or `None` if the declarator is not such a one.
    pub(super) fn redeclare_array(
        &mut self,
        head: &DeclarationHead<'_>,
        name: &Identifier,
        ty: &Type,
    ) -> Checked<Option<VariableId>> {
        let earlier = self.scopes.get_in_innermost(&name.name).map(|entry| &entry.symbol);
        let Some(&Symbol::Variable(id)) = earlier else { return Ok(None) };
        let Type::Array(element, length) = ty else { return Ok(None) };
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

    /// Handles a declarator whose name starts with `gl_`, as in `out float gl_ClipDistance[2];`.
    pub(super) fn redeclare_builtin(&mut self, head: &DeclarationHead<'_>, name: &Identifier, ty: &Type) -> Checked {
        let row = variables::find(&name.name, &self.language, self.stage).filter(|_| self.scopes.is_global());
        let Some(row) = row else { return ensure_not_reserved(name) };
        self.check_redeclarable(row, head.storage, name.span)?;
        let span = name.span;
        let text = row.name;
        check_builtin_type(row, ty, span)?;
        let Some(Symbol::Variable(id)) = self.lookup(name)? else { return Err(Fault::Reported) };
        let is_first = self.global(id).is_some_and(|global| !global.redeclared);
        if let Some(used) = self.facts(id).usage.used.filter(|_| is_first && !ty.is_array()) {
            return Err(after_use(name, used));
        }
        if let Type::Array(_, Some(value)) = ty
            && let Type::Array(_, earlier) = &self.variable(id).ty
        {
            ensure!(earlier.is_none_or(|earlier| earlier == *value), Redeclared, span, "`{text}` already has a size");
            self.give_length(id, Declared { value: *value, span })?;
        }
        self.builtin_layout(head, row, span)?;
        check_feedback_offset(&head.layout, ty)?;
        let layout = head.layout.on_top_of(self.defaults.inherited(DeclarationForm::Variable, row.storage));
        self.feedback_layout(&head.layout, layout.xfb_buffer)?;
        if let Some(global) = self.global_mut(id) {
            global.qualifiers = head.written.on_top_of(Qualifiers { layout, ..global.qualifiers });
            global.redeclared = true;
        }
        Ok(())
    }

    /// Checks that this version lets a built-in variable be declared again, and that it keeps its storage.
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

    /// Checks and records the layout qualifiers of a redeclared built-in variable.
    fn builtin_layout(&mut self, head: &DeclarationHead<'_>, row: &BuiltInVariable, span: Span) -> Checked {
        let mut frag_coord = FragCoordLayout::default();
        for item in &head.layout.items {
            match (item.meaning, row.builtin) {
                (LayoutMeaning::OriginUpperLeft, Some(BuiltIn::FragCoord)) => frag_coord.origin_upper_left = true,
                (LayoutMeaning::PixelCenterInteger, Some(BuiltIn::FragCoord)) => frag_coord.pixel_center_integer = true,
                (LayoutMeaning::Depth(depth), Some(BuiltIn::FragDepth)) => {
                    record_setting(&mut self.shader.layout.depth, depth, span)?
                }
                (
                    LayoutMeaning::Number(
                        LayoutKey::XfbBuffer | LayoutKey::XfbOffset | LayoutKey::XfbStride | LayoutKey::Stream,
                    ),
                    _,
                ) => {}
                _ => bail!(Layout, item.span, "`{}` cannot qualify `{}`", item.name, row.name),
            }
        }
        if row.builtin == Some(BuiltIn::FragCoord) {
            record_setting(&mut self.shader.layout.frag_coord, frag_coord, span)?;
        }
        Ok(())
    }

    /// Handles a shader's own declaration of `gl_PerVertex` or `gl_PerFragment`, which keeps only the members it lists.
    pub(super) fn redeclare_block(&mut self, syntax: &ast::InterfaceBlock, mut block: CheckedBlock) -> Checked {
        let span = syntax.name.span;
        let instance = self.builtin_instance_name(syntax, block.storage)?;
        if let Some(earlier) = self.redeclared_block(block.storage) {
            return Err(fault!(Redeclared, span, "this block is already redeclared").with_label(earlier.span, "here"));
        }
        self.ensure_block_is_unmentioned(instance, span)?;
        let rows = self.match_builtin_members(syntax, &mut block)?;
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

    /// Refuses to redeclare a block whose instance, or without one any of its members, is already in scope.
    fn ensure_block_is_unmentioned(&self, instance: Option<&str>, span: Span) -> Checked {
        let names: Vec<&str> = match instance {
            Some(name) => vec![name],
            None => variables::block_members(self.language, self.stage).map(|row| row.name).collect(),
        };
        if let Some((name, entry)) = names.iter().find_map(|name| Some((name, self.scopes.get(name)?))) {
            let fault = fault!(Redeclared, span, "this must come before any mention of `{name}`");
            return Err(fault.with_label(entry.span, "mentioned here"));
        }
        Ok(())
    }

    /// Finds the built-in variable that each member of a redeclared block is, and marks the member as that.
    fn match_builtin_members(
        &self,
        syntax: &ast::InterfaceBlock,
        block: &mut CheckedBlock,
    ) -> Checked<Vec<&'static BuiltInVariable>> {
        let mut rows = Vec::new();
        for (member, declared) in block.members.iter().zip(&mut block.declared) {
            let standard = variables::block_members(self.language, self.stage).find(|row| row.name == member.name);
            let Some(row) = standard.or_else(|| self.layer_or_viewport_member(syntax, &member.name)) else {
                bail!(Block, declared.span, "`{}` has no member `{}` in this shader", syntax.name.name, member.name);
            };
            check_builtin_type(row, &member.ty, declared.span)?;
            let location = declared.qualifiers.layout.location.or(block.qualifiers.layout.location);
            ensure!(location.is_none(), Layout, declared.span, "a built-in block cannot have locations");
            declared.builtin = row.builtin;
            rows.push(row);
        }
        Ok(rows)
    }

    /// `gl_Layer` or `gl_ViewportIndex`, if `name` is one that can be in this block. The extensions that let the stages
    /// before the geometry shader write those put them in `gl_PerVertex`.
    fn layer_or_viewport_member(&self, syntax: &ast::InterfaceBlock, name: &str) -> Option<&'static BuiltInVariable> {
        let row = variables::find(name, &self.language, self.stage)?;
        let is_layer_or_viewport = matches!(row.builtin, Some(BuiltIn::Layer | BuiltIn::ViewportIndex));
        let is_early_output = matches!(self.stage, Stage::Vertex | Stage::TessEvaluation) && syntax.instance.is_none();
        (is_layer_or_viewport && is_early_output && self.scopes.get(name).is_none()).then_some(row)
    }

    /// Checks the names of a redeclared block, and gives its instance name.
    fn builtin_instance_name(&self, syntax: &ast::InterfaceBlock, storage: Storage) -> Checked<Option<&'static str>> {
        let name = &syntax.name.name;
        let span = syntax.name.span;
        let exists = match self.stage {
            Stage::Fragment => **name == *"gl_PerFragment" && self.language.is_compatibility(),
            _ => **name == *PER_VERTEX,
        };
        let exists = exists && matches!(storage, Storage::In | Storage::Out);
        ensure!(exists, Reserved, span, "this shader has no built-in block `{name}` to redeclare");
        let array = PER_VERTEX_ARRAYS.iter().find(|array| array.storage == storage && self.is_present(array.presence));
        let expected = array.map(|array| array.name);
        if syntax.instance.as_ref().map(|instance| &*instance.name.name) != expected {
            let wanted = expected.map_or("no instance name".to_owned(), |name| format!("the instance name `{name}[]`"));
            bail!(Block, span, "this `{name}` must have {wanted}");
        }
        Ok(expected)
    }

    /// Declares each member of a built-in block without an instance name as a variable of its own. If the block has an
    /// `xfb_offset`, each gets the offset that it would have had as a member.
    fn declare_kept_members(&mut self, block: &CheckedBlock, rows: &[&BuiltInVariable]) {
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

    /// Checks a declaration that adds qualifiers to variables: `invariant a, b;`, `precise a;` or
    /// `layout(constant_id = 1) gl_MaxLights;`.
    pub(super) fn qualify_existing(&mut self, qualifiers: &[Qualifier], names: &[Identifier], span: Span) -> Checked {
        let written = self.qualifiers(qualifiers, &EXISTING)?;
        let is_local = !self.scopes.is_global();
        ensure!(!(is_local && written.invariant.is_some()), Qualifier, span, "`invariant` belongs outside functions");
        names.iter().try_for_each(|name| self.qualify_variable(&written, name))
    }

    fn qualify_variable(&mut self, written: &WrittenQualifiers<'_>, name: &Identifier) -> Checked {
        let root = match self.lookup(name)? {
            Some(Symbol::Variable(variable)) => RootVariable { variable, member: None },
            Some(Symbol::Member(variable, member)) => RootVariable { variable, member: Some(member) },
            Some(_) => bail!(Type, name.span, "`{}` is a type, not a variable", name.name),
            None => return Err(self.undeclared(name, NameKind::Variable)),
        };
        if let Some(used) = self.usage(root).used {
            return Err(after_use(name, used));
        }
        let Variable { builtin, storage, .. } = *self.variable(root.variable);
        if written.precise {
            let is_in_scope = builtin.is_some() || self.scopes.get_in_innermost(&name.name).is_some();
            ensure!(is_in_scope, Qualifier, name.span, "`precise` must be in the scope that declares `{}`", name.name);
        }
        if let Some(span) = written.invariant {
            ensure!(builtin != Some(BuiltIn::FrontFacing), Qualifier, span, "`gl_FrontFacing` cannot be `invariant`");
            self.check_invariant(storage, span)?;
        }
        self.specialize_builtin(written, name, root.variable)?;
        if let Some(qualifiers) = self.qualifiers_mut(root) {
            *qualifiers = written.on_top_of(*qualifiers);
        }
        Ok(())
    }

    /// Makes a built-in constant a specialization constant, if the qualifiers have a `constant_id`.
    fn specialize_builtin(&mut self, written: &WrittenQualifiers<'_>, name: &Identifier, id: VariableId) -> Checked {
        let layout = self.layout(written, DeclarationForm::Variable, Storage::Private)?;
        let Some(number) = layout.number(LayoutKey::ConstantId) else { return Ok(()) };
        let suits = name.name.starts_with("gl_") && self.facts(id).read_only && self.variable(id).ty == Type::INT;
        ensure!(suits, Layout, number.span, "only a built-in constant can be given a `constant_id` afterwards");
        if let Some(words) = self.specialization(number.value, &name.name, &Type::INT) {
            self.variable_mut(id).constant = Some(words);
        }
        self.facts_mut(id).specialized = true;
        Ok(())
    }
}
