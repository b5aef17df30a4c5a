//! Declarations of a layout alone, such as `layout(triangles) in;` (sections 4.4.1, 4.4.2 and 4.4.5).

use super::fault::Checked;
use super::layout::{LayoutItem, WrittenLayout};
use super::layout_table::{DeclarationForm, LayoutKey, LayoutMeaning};
use super::qualifiers::DEFAULTS;
use super::{Checker, Declared, Layout, Packing};
use crate::language::Language;
use crate::language::limits::MAX_COMPUTE_WORK_GROUP_INVOCATIONS;
use crate::source::Span;
use crate::syntax::ast::{Qualifier, StorageQualifier};
use crate::tree::Storage;
use crate::types::Type;

/// What later declarations inherit.
pub(super) struct Defaults {
    uniform: Layout,
    buffer: Layout,
    output: Layout,
    /// The work group's size as `local_size_x` and its kin give it, before specialization.
    local_size: Option<Declared<[u32; 3]>>,
    local_size_ids: [Option<Declared<u32>>; 3],
}

impl Defaults {
    pub(super) fn new(language: &Language) -> Self {
        let block_layout = |vulkan_packing| Layout {
            packing: Some(if language.vulkan { vulkan_packing } else { Packing::Shared }),
            ..Layout::default()
        };
        Defaults {
            uniform: block_layout(Packing::Std140),
            buffer: block_layout(Packing::Std430),
            output: Layout::default(),
            local_size: None,
            local_size_ids: [None; 3],
        }
    }

    /// The layout that a declaration starts from, before its own qualifiers.
    pub(super) fn inherited(&self, form: DeclarationForm, storage: Storage) -> Layout {
        match storage {
            Storage::Out => self.output,
            Storage::Uniform if form == DeclarationForm::Block => self.uniform,
            Storage::Buffer => self.buffer,
            _ => Layout::default(),
        }
    }
}

/// Records a value that all declarations in the shader must agree on.
pub(super) fn record_setting<T: Copy + PartialEq>(slot: &mut Option<Declared<T>>, value: T, span: Span) -> Checked {
    let earlier = *slot.get_or_insert(Declared { value, span });
    if earlier.value != value {
        return Err(
            fault!(Layout, span, "this contradicts an earlier layout").with_label(earlier.span, "declared here")
        );
    }
    Ok(())
}

impl Checker<'_> {
    /// Checks a declaration such as `layout(std140) uniform;` or `layout(triangles) in;`, and records what it sets.
    pub(super) fn default_layout(&mut self, qualifiers: &[Qualifier], span: Span) -> Checked {
        ensure!(self.scopes.is_global(), Layout, span, "layouts can only be declared outside functions");
        let written = self.qualifiers(qualifiers, &DEFAULTS)?;
        let storage = match written.storage.map(|storage| storage.value) {
            Some(StorageQualifier::In) => Storage::In,
            Some(StorageQualifier::Out) => Storage::Out,
            Some(StorageQualifier::Uniform) => Storage::Uniform,
            Some(StorageQualifier::Buffer) => Storage::Buffer,
            _ => bail!(Layout, span, "a layout on its own must be for `in`, `out`, `uniform` or `buffer`"),
        };
        let layout = self.layout(&written, DeclarationForm::Defaults, storage)?;
        let defaults = &mut self.defaults;
        match storage {
            Storage::Uniform => defaults.uniform = layout.on_top_of(defaults.uniform),
            Storage::Buffer => defaults.buffer = layout.on_top_of(defaults.buffer),
            _ => defaults.output = layout.on_top_of(defaults.output),
        }
        self.feedback_layout(&layout, self.defaults.output.xfb_buffer)?;
        layout.items.iter().try_for_each(|item| self.stage_setting(item))?;
        self.local_size(&layout, span)
    }

    /// Records a qualifier that is about the whole stage. The first that fixes a number of vertices also sizes the
    /// per-vertex arrays.
    fn stage_setting(&mut self, item: &LayoutItem) -> Checked {
        let &LayoutItem { meaning, value, span, .. } = item;
        let declared = &mut self.shader.layout;
        match meaning {
            LayoutMeaning::Input(primitive) if declared.input_primitive.is_none() => {
                declared.input_primitive = Some(Declared { value: primitive, span });
                self.size_per_vertex_arrays(Storage::In, Declared { value: primitive.vertex_count(), span })?;
            }
            LayoutMeaning::Number(LayoutKey::Vertices) if declared.patch_vertices.is_none() => {
                declared.patch_vertices = Some(Declared { value, span });
                self.size_per_vertex_arrays(Storage::Out, Declared { value, span })?;
            }
            LayoutMeaning::Input(primitive) => record_setting(&mut declared.input_primitive, primitive, span)?,
            LayoutMeaning::Number(LayoutKey::Vertices) => record_setting(&mut declared.patch_vertices, value, span)?,
            LayoutMeaning::Output(primitive) => record_setting(&mut declared.output_primitive, primitive, span)?,
            LayoutMeaning::Domain(domain) => record_setting(&mut declared.domain, domain, span)?,
            LayoutMeaning::Spacing(spacing) => record_setting(&mut declared.spacing, spacing, span)?,
            LayoutMeaning::Clockwise(clockwise) => record_setting(&mut declared.clockwise, clockwise, span)?,
            LayoutMeaning::Number(LayoutKey::MaxVertices) => record_setting(&mut declared.max_vertices, value, span)?,
            LayoutMeaning::Number(LayoutKey::Invocations) => record_setting(&mut declared.invocations, value, span)?,
            LayoutMeaning::Number(LayoutKey::LocalSizeId(axis)) => {
                let unused = self.scopes.get("gl_WorkGroupSize").is_none();
                ensure!(unused, Layout, span, "`gl_WorkGroupSize` cannot be specialized after it has been used");
                record_setting(&mut self.defaults.local_size_ids[axis], value, span)?;
            }
            LayoutMeaning::PointMode => declared.point_mode = true,
            LayoutMeaning::EarlyFragmentTests => declared.early_fragment_tests = true,
            _ => {}
        }
        Ok(())
    }

    /// Works out the size of a work group, if the declaration bears on it. An axis that is left out has the size 1.
    fn local_size(&mut self, layout: &WrittenLayout, span: Span) -> Checked {
        let written = [0, 1, 2].map(|axis| layout.number(LayoutKey::LocalSize(axis)));
        if written.iter().any(Option::is_some) {
            record_setting(&mut self.defaults.local_size, written.map(|size| size.map_or(1, |size| size.value)), span)?;
        } else if self.defaults.local_size_ids.iter().all(Option::is_none) {
            return Ok(());
        }
        let mut size = self.defaults.local_size.unwrap_or(Declared { value: [1; 3], span });
        for (axis, id) in self.defaults.local_size_ids.iter().enumerate() {
            if let Some(words) = id.and_then(|id| self.specialization(id.value, "", &Type::UINT)) {
                size.value[axis] = words[0];
            }
        }
        let invocations = size.value.iter().fold(1u32, |product, &side| product.saturating_mul(side));
        ensure!(
            (1..=MAX_COMPUTE_WORK_GROUP_INVOCATIONS).contains(&invocations),
            Limit,
            span,
            "a work group has from 1 to {MAX_COMPUTE_WORK_GROUP_INVOCATIONS} invocations, not {invocations}"
        );
        self.shader.layout.local_size = Some(size);
        Ok(())
    }

    /// Notes what a declaration's `xfb_` qualifiers say of the shader and of the buffer that it goes to.
    pub(super) fn feedback_layout(&mut self, layout: &WrittenLayout, buffer: u32) -> Checked {
        let declared = &mut self.shader.layout;
        let keys = [LayoutKey::XfbBuffer, LayoutKey::XfbOffset, LayoutKey::XfbStride];
        declared.captures_feedback |= keys.iter().any(|&key| layout.number(key).is_some());
        let Some(stride) = layout.number(LayoutKey::XfbStride) else { return Ok(()) };
        match declared.xfb_strides.iter().find(|(known, _)| *known == buffer) {
            Some(&(_, earlier)) => record_setting(&mut Some(earlier), stride.value, stride.span)?,
            None => declared.xfb_strides.push((buffer, stride)),
        }
        Ok(())
    }
}
