//! Interface blocks (sections 4.3.9 and 4.4.5).

use std::sync::Arc;

use super::fault::{Checked, Fault};
use super::features::*;
use super::interface::{check_component, check_feedback_offset};
use super::layout::WrittenLayout;
use super::layout_table::{DeclarationForm, LayoutKey, LayoutMeaning};
use super::names::{ensure_not_reserved, redeclared};
use super::qualifiers::{BLOCK, BLOCK_MEMBER, WrittenQualifiers};
use super::scope::Symbol;
use super::type_specifier::{ensure_distinct_members, ensure_inner_sizes, ensure_within_limits, is_unsized};
use super::{Checker, Declared, DeclaredMember, Layout, Packing, Qualifiers};
use crate::language::limits::*;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier, StorageQualifier, TypeName};
use crate::tree::{Storage, Variable, VariableId};
use crate::type_layout::{StructLayout, location_count, measure};
use crate::types::{Member, Struct, Type};

/// A block whose qualifiers and members are checked, and whose names are not yet declared.
pub(super) struct CheckedBlock {
    pub(super) storage: Storage,
    pub(super) qualifiers: Qualifiers,
    pub(super) members: Vec<Member>,
    /// The qualifiers of each member, in the same order.
    pub(super) declared: Vec<DeclaredMember>,
}

fn member_names(block: &ast::InterfaceBlock) -> impl Iterator<Item = &Identifier> {
    block.members.iter().flat_map(|group| &group.declarators).map(|declarator| &declarator.name)
}

fn is_buffer_backed(storage: Storage) -> bool {
    matches!(storage, Storage::Uniform | Storage::Buffer)
}

fn storage_of(qualifier: StorageQualifier) -> Option<Storage> {
    match qualifier {
        StorageQualifier::In => Some(Storage::In),
        StorageQualifier::Out => Some(Storage::Out),
        StorageQualifier::Uniform => Some(Storage::Uniform),
        StorageQualifier::Buffer => Some(Storage::Buffer),
        _ => None,
    }
}

/// The bytes or the locations that one member takes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extent {
    start: u32,
    /// The byte or location after its last.
    end: u32,
    /// The member's name.
    span: Span,
}

/// Refuses members that overlap.
fn ensure_disjoint(mut extents: Vec<Extent>) -> Checked {
    extents.sort_unstable();
    for (earlier, later) in extents.iter().zip(extents.iter().skip(1)) {
        if later.start < earlier.end {
            let fault = fault!(Overlap, later.span, "this member lies within another");
            return Err(fault.with_label(earlier.span, "this one"));
        }
    }
    Ok(())
}

/// The locations of each member of an input or output block. One without a `location` follows the member before.
fn location_extents(block: &CheckedBlock) -> Vec<Extent> {
    let mut next = block.qualifiers.layout.location.unwrap_or(0);
    let extents = block.members.iter().zip(&block.declared).map(|(member, declared)| {
        let start = declared.qualifiers.layout.location.unwrap_or(next);
        next = start.saturating_add(location_count(&member.ty));
        Extent { start, end: next, span: declared.span }
    });
    extents.collect()
}

/// Checks the transform feedback of an output block. `instance` is its type for one vertex, which may be an array.
fn check_block_feedback(block: &CheckedBlock, instance: &Type, layout: &WrittenLayout, span: Span) -> Checked {
    check_feedback_offset(layout, instance)?;
    let has_offset = |qualifiers: &Qualifiers| qualifiers.layout.xfb_offset.is_some();
    let is_captured =
        has_offset(&block.qualifiers) || block.declared.iter().any(|member| has_offset(&member.qualifiers));
    let limit = MAX_TRANSFORM_FEEDBACK_BUFFERS;
    let fits = block.qualifiers.layout.xfb_buffer.saturating_add(instance.elements()) <= limit;
    ensure!(!is_captured || fits, Feedback, span, "each of these blocks takes a buffer, and there are only {limit}");
    Ok(())
}

impl Checker<'_> {
    /// Checks and declares a block. If it has an error, the names that it would have declared are marked as faulty.
    pub(super) fn interface_block(&mut self, syntax: &ast::InterfaceBlock) -> Checked {
        self.declare_block(syntax).inspect_err(|_| match &syntax.instance {
            Some(instance) => self.declare_faulty(&instance.name),
            None => member_names(syntax).for_each(|name| self.declare_faulty(name)),
        })
    }

    fn declare_block(&mut self, syntax: &ast::InterfaceBlock) -> Checked {
        let span = syntax.name.span;
        ensure!(self.scopes.is_global(), Block, span, "blocks can only be declared outside functions");
        let written = self.qualifiers(&syntax.qualifiers, &BLOCK)?;
        let storage = self.block_storage(&written, span)?;
        let layout = self.layout(&written, DeclarationForm::Block, storage)?;
        let qualifiers = self.block_qualifiers(&written, &layout, storage)?;
        let block = self.check_all_members(syntax, storage, qualifiers)?;
        if syntax.name.name.starts_with("gl_") {
            return self.redeclare_block(syntax, block);
        }
        member_names(syntax).try_for_each(ensure_not_reserved)?;
        self.check_member_sizes(&block)?;
        self.declare_block_name(&syntax.name, storage)?;
        let variable = self.block_variable(syntax, &block)?;
        if is_buffer_backed(storage) {
            self.check_buffer_block(&block, &variable, &layout)?;
        } else {
            self.check_io_block(&block, &variable, &layout)?;
        }
        let id = self.add_block(variable, block.qualifiers, block.declared);
        match &syntax.instance {
            Some(instance) => self.declare(&instance.name, Symbol::Variable(id)),
            None => member_names(syntax)
                .zip(0..)
                .try_for_each(|(name, index)| self.declare(name, Symbol::Member(id, index))),
        }
    }

    /// Checks the members of a block, and reports each declaration among them that has an error.
    fn check_all_members(
        &mut self,
        syntax: &ast::InterfaceBlock,
        storage: Storage,
        qualifiers: Qualifiers,
    ) -> Checked<CheckedBlock> {
        ensure_distinct_members(&syntax.members)?;
        let mut block = CheckedBlock { storage, qualifiers, members: Vec::new(), declared: Vec::new() };
        let mut all_valid = true;
        for group in &syntax.members {
            let result = self.block_members(group, &mut block);
            all_valid &= self.recover(result).is_some();
        }
        if all_valid { Ok(block) } else { Err(Fault::Reported) }
    }

    /// The storage of a block, which the version and the stage must allow blocks to have.
    fn block_storage(&mut self, written: &WrittenQualifiers<'_>, span: Span) -> Checked<Storage> {
        let Some(storage) = written.storage.and_then(|storage| storage_of(storage.value)) else {
            bail!(Block, span, "a block must be `in`, `out`, `uniform` or `buffer`");
        };
        match (storage, self.stage) {
            (Storage::Uniform, _) => self.require(UNIFORM_BLOCKS, span)?,
            (Storage::Buffer, _) => self.require(STORAGE_BLOCKS, span)?,
            (Storage::In, Stage::Vertex) => bail!(Block, span, "a vertex shader's inputs cannot be in a block"),
            (Storage::Out, Stage::Fragment) => bail!(Block, span, "a fragment shader's outputs cannot be in a block"),
            _ => self.require(IO_BLOCKS, span)?,
        }
        Ok(storage)
    }

    /// The rules that a block and its members share.
    fn check_block_qualifiers(&mut self, written: &WrittenQualifiers<'_>, storage: Storage) -> Checked {
        if let Some(memory) = written.memory {
            ensure!(storage == Storage::Buffer, Qualifier, memory.span, "only `buffer` blocks take memory qualifiers");
        }
        self.check_interstage_qualifiers(written, storage)
    }

    /// The qualifiers of a block as a whole, on top of the shader's defaults.
    fn block_qualifiers(
        &mut self,
        written: &WrittenQualifiers<'_>,
        layout: &WrittenLayout,
        storage: Storage,
    ) -> Checked<Qualifiers> {
        self.check_block_qualifiers(written, storage)?;
        let mut inherited = self.defaults.inherited(DeclarationForm::Block, storage);
        if let Some(push_constant) = layout.find(LayoutMeaning::PushConstant) {
            inherited.packing = Some(Packing::Std430);
            let is_bound = layout.number(LayoutKey::Set).or(layout.number(LayoutKey::Binding)).is_some();
            ensure!(!is_bound, Layout, push_constant.span, "a `push_constant` block has no `set` or `binding`");
            let is_first = !self.shader.globals.iter().any(|global| global.qualifiers.layout.push_constant);
            ensure!(is_first, Layout, push_constant.span, "a shader can have only one `push_constant` block");
        } else if let Some(std430) = layout.find(LayoutMeaning::Packing(Packing::Std430)) {
            ensure!(storage == Storage::Buffer, Layout, std430.span, "`std430` cannot qualify a `uniform` block");
        }
        let qualifiers = written.on_top_of(Qualifiers { layout: layout.on_top_of(inherited), ..Qualifiers::default() });
        self.feedback_layout(layout, qualifiers.layout.xfb_buffer)?;
        Ok(qualifiers)
    }

    /// Checks one declaration within a block, and adds its members.
    fn block_members(&mut self, group: &ast::Variables, block: &mut CheckedBlock) -> Checked {
        let specifier = &group.ty.specifier;
        let storage = block.storage;
        let written = self.qualifiers(&group.ty.qualifiers, &BLOCK_MEMBER)?;
        if let Some(Declared { value, span }) = written.storage {
            let is_repeated = storage_of(value) == Some(storage);
            ensure!(is_repeated, Qualifier, span, "a member's storage must be that of its block");
        }
        self.check_block_qualifiers(&written, storage)?;
        let layout = self.layout(&written, DeclarationForm::Member, storage)?;
        let qualifiers = self.member_qualifiers(&written, &layout, block.qualifiers)?;
        let defines_struct = matches!(specifier.name, TypeName::Struct(_));
        ensure!(!defines_struct, Block, specifier.span, "a structure cannot be defined within a block");
        let base = self.data_type(specifier)?;
        ensure!(base != Type::Void, Type, specifier.span, "a member cannot be `void`");
        ensure!(!base.contains_opaque(), Block, specifier.span, "a block cannot hold opaque types");
        let precision = self.declared_precision(written.precision, &base, specifier.span)?;
        for declarator in &group.declarators {
            let span = declarator.name.span;
            let ty = self.with_dimensions(base.clone(), &declarator.dimensions)?;
            ensure_inner_sizes(&ty, span)?;
            if !is_buffer_backed(storage) {
                self.check_interface_type(&ty, storage, &qualifiers, span)?;
                let has_location = qualifiers.layout.location.or(block.qualifiers.layout.location).is_some();
                check_component(&layout, &ty, has_location)?;
                check_feedback_offset(&layout, &ty)?;
            }
            block.members.push(Member { name: declarator.name.name.to_string(), ty, precision });
            block.declared.push(DeclaredMember { qualifiers, span, ..DeclaredMember::default() });
        }
        Ok(())
    }

    /// The qualifiers of a member, on top of those that it inherits from its block.
    fn member_qualifiers(
        &mut self,
        written: &WrittenQualifiers<'_>,
        layout: &WrittenLayout,
        block: Qualifiers,
    ) -> Checked<Qualifiers> {
        let Layout { packing, row_major, align, stream, xfb_buffer, .. } = block.layout;
        for (key, inherited) in [(LayoutKey::Stream, stream), (LayoutKey::XfbBuffer, xfb_buffer)] {
            if let Some(Declared { value, span }) = layout.number(key) {
                ensure!(value == inherited, Layout, span, "this must be {inherited}, as it is for the member's block");
            }
        }
        self.feedback_layout(layout, xfb_buffer)?;
        let inherited = Layout { packing, row_major, align, stream, xfb_buffer, ..Layout::default() };
        Ok(written.on_top_of(Qualifiers { layout: layout.on_top_of(inherited), ..block }))
    }

    /// Checks the members that are arrays without a size. The last one of a storage block never needs one.
    fn check_member_sizes(&mut self, block: &CheckedBlock) -> Checked {
        let sized_count = block.members.len() - usize::from(block.storage == Storage::Buffer);
        for (member, declared) in block.members[..sized_count].iter().zip(&block.declared) {
            if is_unsized(&member.ty) {
                self.require(IMPLICIT_SIZES, declared.span)?;
            }
        }
        Ok(())
    }

    /// Takes a name for a block. Blocks of different interfaces can share a name, and nothing else can have it.
    fn declare_block_name(&mut self, name: &Identifier, storage: Storage) -> Checked {
        if !self.block_names.contains_key(&name.name) {
            self.ensure_unused(name)?;
            self.ensure_not_function(name)?;
        }
        let blocks = self.block_names.entry(name.name.clone()).or_default();
        if let Some(&(_, earlier)) = blocks.iter().find(|(other, _)| *other == storage) {
            return Err(redeclared(name, earlier));
        }
        blocks.push((storage, name.span));
        Ok(())
    }

    /// The one variable that stands for a block, or for an array of blocks.
    pub(super) fn block_variable(&mut self, syntax: &ast::InterfaceBlock, block: &CheckedBlock) -> Checked<Variable> {
        let structure = Struct { name: syntax.name.name.to_string(), members: block.members.clone() };
        let mut ty = Type::Struct(Arc::new(structure));
        let mut name = String::new();
        let mut span = syntax.name.span;
        ensure_within_limits(&ty, span)?;
        if let Some(instance) = &syntax.instance {
            name = instance.name.name.to_string();
            span = instance.name.span;
            self.require(INSTANCE_NAMES, span)?;
            ty = self.with_dimensions(ty, &instance.dimensions)?;
            ensure_inner_sizes(&ty, span)?;
        }
        if self.is_per_vertex(block.storage, &block.qualifiers) {
            ty = self.per_vertex_type(ty, block.storage, span)?;
        } else if let Type::Array(element, length) = &ty {
            ensure!(length.is_some(), Array, span, "an array of blocks must have a size");
            if element.is_array() {
                self.require(BLOCK_ARRAYS_OF_ARRAYS, span)?;
            }
        }
        Ok(Variable { name, ty, storage: block.storage, precision: None, builtin: None, constant: None, span })
    }

    pub(super) fn add_block(
        &mut self,
        variable: Variable,
        qualifiers: Qualifiers,
        members: Vec<DeclaredMember>,
    ) -> VariableId {
        let per_vertex = self.is_per_vertex(variable.storage, &qualifiers);
        let id = self.add_global(variable, qualifiers);
        if let Some(global) = self.global_mut(id) {
            global.members = Some(members);
            global.per_vertex = per_vertex;
        }
        id
    }

    /// Checks the binding of a uniform or storage block, and any `offset` and `align` of its members.
    fn check_buffer_block(&self, block: &CheckedBlock, variable: &Variable, layout: &WrittenLayout) -> Checked {
        let is_uniform = block.storage == Storage::Uniform;
        let limit = if is_uniform { MAX_UNIFORM_BUFFER_BINDINGS } else { MAX_SHADER_STORAGE_BUFFER_BINDINGS };
        self.check_binding(layout, &variable.ty, limit)?;
        let is_placed =
            |member: &DeclaredMember| member.qualifiers.layout.offset.or(member.qualifiers.layout.align).is_some();
        let Some(placed) = block.declared.iter().find(|member| is_placed(member)) else { return Ok(()) };
        match block.qualifiers.layout.packing {
            Some(packing @ (Packing::Std140 | Packing::Std430)) => self.check_offsets(block, packing),
            _ => bail!(Layout, placed.span, "`offset` and `align` need a block that is `std140` or `std430`"),
        }
    }

    /// Lays the members out, and checks that each `offset` is aligned and clear of the other members.
    fn check_offsets(&self, block: &CheckedBlock, packing: Packing) -> Checked {
        let mut struct_layout = StructLayout::new(packing);
        let mut extents = Vec::new();
        for (member, declared) in block.members.iter().zip(&block.declared) {
            let Layout { offset, align, row_major, .. } = declared.qualifiers.layout;
            let span = declared.span;
            let measured = measure(&member.ty, packing, row_major);
            if let Some(offset) = offset {
                let name = &member.name;
                let alignment = measured.alignment;
                let is_aligned = offset % alignment == 0;
                ensure!(is_aligned, Layout, span, "the offset of `{name}` must be a multiple of {alignment}");
                let free = struct_layout.next_offset();
                let in_order = offset >= free || self.language.vulkan;
                ensure!(
                    in_order,
                    Overlap,
                    span,
                    "offset {offset} is before byte {free}, where the previous member ends"
                );
            }
            let start = struct_layout.add(measured, offset, align);
            extents.push(Extent { start, end: struct_layout.next_offset(), span });
        }
        ensure_disjoint(extents)
    }

    /// Checks the locations and the transform feedback of an input or output block.
    fn check_io_block(&self, block: &CheckedBlock, variable: &Variable, layout: &WrittenLayout) -> Checked {
        let instance = match &variable.ty {
            Type::Array(element, _) if self.is_per_vertex(block.storage, &block.qualifiers) => element,
            ty => ty,
        };
        self.check_block_locations(block, instance, variable.span)?;
        check_block_feedback(block, instance, layout, variable.span)
    }

    fn check_block_locations(&self, block: &CheckedBlock, instance: &Type, span: Span) -> Checked {
        let located = block.declared.iter().filter(|member| member.qualifiers.layout.location.is_some()).count();
        if block.qualifiers.layout.location.is_none() {
            let all_or_none = located == 0 || located == block.members.len();
            let rule = "without a `location` on the block, all of its members or none must have one";
            ensure!(all_or_none, Layout, span, "{rule}");
            ensure!(located > 0 || !self.is_strict_vulkan(), Layout, span, "Vulkan needs a `location` on this");
        }
        if instance.is_array() {
            ensure!(located == 0, Layout, span, "the members of an array of blocks cannot have locations");
        }
        // ES has no components, so any shared location is a fault. On the desktop the linker looks for them.
        if self.language.is_es() {
            ensure_disjoint(location_extents(block))?;
        }
        Ok(())
    }
}
