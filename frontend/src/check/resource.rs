//! The rules for uniforms outside blocks: locations, bindings, image formats and atomic counters (sections 4.4.3 and
//! 4.4.6 to 4.4.9).
//!
//! Each binding for atomic counters has a running offset, which an `offset` qualifier sets and each counter advances:
//!
//! ```glsl
//! layout(binding = 2, offset = 4) uniform atomic_uint;  // declares nothing; the next offset is 4
//! layout(binding = 2) uniform atomic_uint a, b[2];      // a at 4, b at 8 and 12
//! layout(binding = 3) uniform atomic_uint c;            // at 0, in another buffer
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use super::fault::Checked;
use super::features::FORMATLESS_IMAGES;
use super::layout::{LayoutItem, WrittenLayout};
use super::layout_table::{LayoutKey, LayoutMeaning};
use super::type_specifier::is_unsized;
use super::{Checker, Declared, ImageFormat, Layout, Qualifiers};
use crate::language::limits::*;
use crate::source::Span;
use crate::stage::Stage;
use crate::types::{Opaque, Scalar, Type};

const COUNTER_BYTES: u32 = 4;

/// The atomic counters' places in their buffers, by binding.
#[derive(Default)]
pub(super) struct CounterOffsets {
    /// The offset of the next counter that names none.
    next: BTreeMap<u32, u32>,
    /// The bytes that each counter takes, with its name's span.
    taken: BTreeMap<u32, Vec<(Range<u32>, Span)>>,
}

impl ImageFormat {
    /// Whether a texel is one 32-bit word, as atomic operations need.
    pub(super) fn is_single_word(self) -> bool {
        matches!(self.0, "r32f" | "r32i" | "r32ui")
    }
}

/// Refuses a location or binding from which `count` of them would pass the limit.
fn ensure_range(first: Option<Declared<u32>>, count: u32, limit: u32, what: &str) -> Checked {
    let Some(Declared { value, span }) = first else { return Ok(()) };
    let last = u64::from(value) + u64::from(count.max(1)) - 1;
    ensure!(last < limit.into(), Limit, span, "this takes {what} {last}, and the last one is {}", limit - 1);
    Ok(())
}

/// Refuses a layout qualifier that is only for uniforms of another type.
fn check_layout_suits_type(item: &LayoutItem, ty: &Type) -> Checked {
    let opaque = if let Type::Opaque(opaque) = ty.innermost() { Some(*opaque) } else { None };
    let (suits, intended) = match item.meaning {
        LayoutMeaning::Number(LayoutKey::Binding | LayoutKey::Set) => (opaque.is_some(), "an opaque type or a block"),
        LayoutMeaning::Number(LayoutKey::Offset) => (opaque == Some(Opaque::AtomicCounter), "an atomic counter"),
        LayoutMeaning::Number(LayoutKey::InputAttachmentIndex) => {
            (matches!(opaque, Some(Opaque::SubpassInput { .. })), "a subpass input")
        }
        LayoutMeaning::Format(scalar) => {
            let intended = match scalar {
                Scalar::Int => "an `iimage` type",
                Scalar::Uint => "a `uimage` type",
                _ => "an `image` type",
            };
            (matches!(opaque, Some(Opaque::Image(image)) if image.sampled == scalar), intended)
        }
        _ => return Ok(()),
    };
    ensure!(suits, Layout, item.span, "`{}` is for {intended}, not for `{ty}`", item.name);
    Ok(())
}

impl Checker<'_> {
    /// Refuses a binding from which the elements of `ty` would pass the limit. Vulkan's bindings are only names, so
    /// they have no limit.
    pub(super) fn check_binding(&self, layout: &WrittenLayout, ty: &Type, limit: u32) -> Checked {
        ensure_range(
            layout.number(LayoutKey::Binding).filter(|_| !self.language.vulkan),
            ty.elements(),
            limit,
            "binding",
        )
    }

    /// Checks a uniform outside a block. An atomic counter gets its offset in `qualifiers`.
    pub(super) fn check_uniform(
        &mut self,
        ty: &Type,
        written: &WrittenLayout,
        qualifiers: &mut Qualifiers,
        span: Span,
    ) -> Checked {
        let opaque = if let Type::Opaque(opaque) = ty.innermost() { Some(*opaque) } else { None };
        written.items.iter().try_for_each(|item| check_layout_suits_type(item, ty))?;
        let location_limit = match opaque {
            Some(Opaque::Subroutine(_)) => MAX_SUBROUTINE_UNIFORM_LOCATIONS,
            _ => MAX_UNIFORM_LOCATIONS,
        };
        ensure_range(written.number(LayoutKey::Location), ty.elements(), location_limit, "location")?;
        match opaque {
            Some(Opaque::Image(_)) => {
                self.check_binding(written, ty, MAX_IMAGE_UNITS)?;
                self.check_image_format(qualifiers, span)
            }
            Some(Opaque::AtomicCounter) => self.place_counter(ty, written, &mut qualifiers.layout, span),
            Some(Opaque::SubpassInput { .. }) => self.check_subpass_input(ty, written, span),
            Some(_) => self.check_binding(written, ty, MAX_COMBINED_TEXTURE_IMAGE_UNITS),
            None if self.is_strict_vulkan() && !ty.contains_opaque() => {
                bail!(Qualifier, span, "in Vulkan, a uniform that is not opaque must be in a block")
            }
            None => Ok(()),
        }
    }

    fn check_image_format(&mut self, qualifiers: &Qualifiers, span: Span) -> Checked {
        let memory = qualifiers.memory;
        match (qualifiers.layout.format, self.language.is_es()) {
            (None, true) => bail!(Layout, span, "in GLSL ES an image needs a format, as in `layout(rgba8)`"),
            (None, false) if !memory.writeonly => self.require(FORMATLESS_IMAGES, span),
            (Some(format), true) if !(format.is_single_word() || memory.readonly || memory.writeonly) => {
                bail!(Qualifier, span, "in GLSL ES an `{}` image must be `readonly` or `writeonly`", format.0)
            }
            _ => Ok(()),
        }
    }

    fn check_subpass_input(&self, ty: &Type, written: &WrittenLayout, span: Span) -> Checked {
        ensure!(self.stage == Stage::Fragment, Type, span, "only fragment shaders have subpass inputs");
        let Some(first) = written.number(LayoutKey::InputAttachmentIndex) else {
            bail!(Layout, span, "a subpass input needs an `input_attachment_index`");
        };
        ensure_range(Some(first), ty.elements(), MAX_INPUT_ATTACHMENTS, "input attachment")?;
        for global in &self.shader.globals {
            let Some(index) = global.qualifiers.layout.input_attachment_index else { continue };
            let other = self.variable(global.variable);
            if index < first.value + ty.elements() && first.value < index + other.ty.elements() {
                let fault = fault!(Overlap, first.span, "`{}` already has this input attachment", other.name);
                return Err(fault.with_label(other.span, "declared here"));
            }
        }
        Ok(())
    }

    /// Applies the layout of an `atomic_uint` declaration, which may declare no variable. Gives the binding and its
    /// next offset.
    pub(super) fn advance_counters(&mut self, written: &WrittenLayout, span: Span) -> Checked<(u32, u32)> {
        if let Some(location) = written.number(LayoutKey::Location) {
            ensure!(!self.language.is_es(), Layout, location.span, "in GLSL ES an atomic counter has no `location`");
        }
        let Some(binding) = written.number(LayoutKey::Binding) else {
            bail!(Layout, span, "an atomic counter needs a `binding`");
        };
        ensure_range(Some(binding), 1, MAX_ATOMIC_COUNTER_BINDINGS, "binding")?;
        let next = self.counters.next.entry(binding.value).or_default();
        if let Some(Declared { value, span }) = written.number(LayoutKey::Offset) {
            let is_aligned = value % COUNTER_BYTES == 0;
            ensure!(is_aligned, Layout, span, "a counter's offset must be a multiple of {COUNTER_BYTES}");
            *next = value;
        }
        Ok((binding.value, *next))
    }

    /// Gives an atomic counter, or an array of them, the next bytes of its buffer.
    fn place_counter(&mut self, ty: &Type, written: &WrittenLayout, layout: &mut Layout, span: Span) -> Checked {
        ensure!(!self.language.vulkan, Unavailable, span, "Vulkan has no atomic counters");
        ensure!(!is_unsized(ty), Array, span, "an array of atomic counters must have a size");
        let (binding, start) = self.advance_counters(written, span)?;
        let end = start.saturating_add(ty.elements().saturating_mul(COUNTER_BYTES));
        let limit = MAX_ATOMIC_COUNTER_BUFFER_SIZE;
        ensure!(end <= limit, Limit, span, "this counter ends at byte {end}, and a buffer holds {limit}");
        let taken = self.counters.taken.entry(binding).or_default();
        if let Some((_, other)) = taken.iter().find(|(bytes, _)| bytes.start < end && start < bytes.end) {
            let fault = fault!(Overlap, span, "this counter overlaps another of binding {binding}");
            return Err(fault.with_label(*other, "the other counter"));
        }
        taken.push((start..end, span));
        self.counters.next.insert(binding, end);
        layout.offset = Some(start);
        Ok(())
    }
}
