//! The rules for inputs and outputs, as variables and as members of blocks (sections 4.3.4, 4.3.6, 4.4.1 and 4.5).

use super::fault::Checked;
use super::features::*;
use super::layout::WrittenLayout;
use super::layout_table::{LayoutKey, LayoutMeaning};
use super::qualifiers::WrittenQualifiers;
use super::type_specifier::is_unsized;
use super::{Checker, Declared, Qualifiers};
use crate::language::Version;
use crate::language::limits::MAX_PATCH_VERTICES;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{AuxiliaryQualifier, StorageQualifier};
use crate::tree::{Interpolation, Storage};
use crate::types::{Scalar, Type};

fn is_struct(ty: &Type) -> bool {
    matches!(ty, Type::Struct(_))
}

fn is_array_of_arrays(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, _) if element.is_array())
}

fn contains_integer(ty: &Type) -> bool {
    ty.contains(&|part| part.scalar().is_some_and(Scalar::is_integer))
}

/// The bytes that a captured value must be aligned to.
pub(super) fn feedback_alignment(ty: &Type) -> u32 {
    if ty.contains_scalar(Scalar::Double) { 8 } else { 4 }
}

/// Checks an `xfb_offset` against the type that it captures.
pub(super) fn check_feedback_offset(layout: &WrittenLayout, ty: &Type) -> Checked {
    let Some(Declared { value, span }) = layout.number(LayoutKey::XfbOffset) else { return Ok(()) };
    ensure!(!ty.contains(&is_unsized), Feedback, span, "an array without a size cannot be captured");
    let alignment = feedback_alignment(ty);
    ensure!(value % alignment == 0, Feedback, span, "this `xfb_offset` must be a multiple of {alignment}");
    Ok(())
}

/// Checks that a type fits in its location from its `component` on.
pub(super) fn check_component(layout: &WrittenLayout, ty: &Type, has_location: bool) -> Checked {
    let Some(Declared { value: component, span }) = layout.number(LayoutKey::Component) else { return Ok(()) };
    ensure!(has_location, Layout, span, "`component` needs a `location` too");
    let element = ty.innermost();
    let (Type::Scalar(scalar) | Type::Vector(scalar, _)) = element else {
        bail!(Layout, span, "`component` is for scalars, vectors and arrays of them, not for `{ty}`");
    };
    ensure!(component % scalar.words() == 0, Layout, span, "a `{element}` must start at component 0 or 2");
    let fits = component + element.words() <= 4;
    ensure!(fits, Layout, span, "{} does not fit from component {component} on", element.with_article());
    Ok(())
}

impl Checker<'_> {
    /// Whether the storage is a vertex shader's input or a fragment shader's output.
    fn is_pipeline_end(&self, storage: Storage) -> bool {
        matches!((self.stage, storage), (Stage::Vertex, Storage::In) | (Stage::Fragment, Storage::Out))
    }

    /// Checks the qualifiers that only what passes between stages can have.
    pub(super) fn check_interstage_qualifiers(&mut self, written: &WrittenQualifiers<'_>, storage: Storage) -> Checked {
        let interstage = matches!(storage, Storage::In | Storage::Out) && !self.is_pipeline_end(storage);
        if let Some(Declared { span, .. }) = written.interpolation {
            ensure!(interstage, Qualifier, span, "only what passes between two stages is interpolated");
            let is_patch = written.auxiliary.is_some_and(|auxiliary| auxiliary.value == AuxiliaryQualifier::Patch);
            ensure!(!is_patch, Qualifier, span, "a `patch` variable is not interpolated");
            let is_varying = written.storage.is_some_and(|storage| storage.value == StorageQualifier::Varying);
            let suits_storage = !is_varying || self.language.lenient;
            ensure!(suits_storage, Qualifier, span, "this goes with `in` or `out`, not `varying`");
        }
        match written.auxiliary {
            Some(Declared { value: AuxiliaryQualifier::Patch, span }) => {
                let is_between_tessellation_stages = matches!(
                    (self.stage, storage),
                    (Stage::TessControl, Storage::Out) | (Stage::TessEvaluation, Storage::In)
                );
                let rule = "`patch` is for what passes from tessellation control to tessellation evaluation";
                ensure!(is_between_tessellation_stages, Qualifier, span, "{rule}");
            }
            Some(Declared { span, .. }) => {
                ensure!(interstage, Qualifier, span, "`centroid` and `sample` are for what passes between two stages");
            }
            None => {}
        }
        written.invariant.map_or(Ok(()), |span| self.check_invariant(storage, span))
    }

    /// Checks that a variable of this storage can be `invariant`. Early versions allow it on inputs too.
    pub(super) fn check_invariant(&mut self, storage: Storage, span: Span) -> Checked {
        let inputs_too = self.language.lenient || !self.language.at_least(420, 300);
        match storage {
            Storage::Out if self.stage == Stage::Fragment => self.require(INVARIANT_FRAGMENT_OUTPUTS, span),
            Storage::Out => Ok(()),
            Storage::In if inputs_too && self.stage != Stage::Vertex => Ok(()),
            _ => bail!(Qualifier, span, "only outputs can be `invariant`"),
        }
    }

    /// Checks the type of an input or an output, or of a member of such a block.
    pub(super) fn check_interface_type(
        &mut self,
        ty: &Type,
        storage: Storage,
        qualifiers: &Qualifiers,
        span: Span,
    ) -> Checked {
        let stage = self.stage;
        let what = if storage == Storage::In { "input" } else { "output" };
        ensure!(stage != Stage::Compute, Qualifier, span, "a compute shader cannot declare an {what}");
        ensure!(!ty.contains_scalar(Scalar::Bool), Type, span, "an {what} cannot be or contain a Boolean");
        if contains_integer(ty) {
            self.require(INTEGER_INTERFACES, span)?;
        }
        if self.is_pipeline_end(storage) {
            ensure!(!is_struct(ty.innermost()), Type, span, "a {stage} {what} cannot be a structure");
            return if storage == Storage::In {
                self.check_vertex_input_type(ty, span)
            } else {
                self.check_fragment_output_type(ty, span)
            };
        }
        if is_struct(ty.innermost()) {
            self.require(STRUCT_INTERFACES, span)?;
        }
        let is_es_300_output = self.language.version == Version::es(300) && storage == Storage::Out;
        let can_be_interpolated = !contains_integer(ty) && !ty.contains_scalar(Scalar::Double);
        if (stage == Stage::Fragment || is_es_300_output) && !can_be_interpolated {
            let is_flat = qualifiers.interpolation == Some(Interpolation::Flat);
            ensure!(is_flat, Qualifier, span, "a {stage} {what} with integers or doubles must be `flat`");
        }
        Ok(())
    }

    fn check_vertex_input_type(&mut self, ty: &Type, span: Span) -> Checked {
        if ty.is_array() {
            self.require(ATTRIBUTE_ARRAYS, span)?;
        }
        if ty.contains_scalar(Scalar::Double) {
            self.require(DOUBLE_ATTRIBUTES, span)?;
        }
        Ok(())
    }

    fn check_fragment_output_type(&self, ty: &Type, span: Span) -> Checked {
        let is_matrix = matches!(ty.innermost(), Type::Matrix { .. });
        let refused =
            is_matrix || ty.contains_scalar(Scalar::Double) || (self.language.is_es() && is_array_of_arrays(ty));
        ensure!(!refused, Type, span, "a fragment output cannot be {}", ty.with_article());
        Ok(())
    }

    /// The rules that hold for an input or output variable, and not for a member of a block.
    pub(super) fn check_interface_variable(&self, ty: &Type, layout: &WrittenLayout, span: Span) -> Checked {
        for item in &layout.items {
            let owner = match item.meaning {
                LayoutMeaning::OriginUpperLeft | LayoutMeaning::PixelCenterInteger => "gl_FragCoord",
                LayoutMeaning::Depth(_) => "gl_FragDepth",
                _ => continue,
            };
            bail!(Layout, item.span, "`{}` can only qualify `{owner}`", item.name);
        }
        let has_location = layout.number(LayoutKey::Location).is_some();
        ensure!(has_location || !self.is_strict_vulkan(), Layout, span, "Vulkan needs a `location` on this");
        if let Some(index) = layout.number(LayoutKey::Index) {
            ensure!(has_location, Layout, index.span, "`index` needs a `location` too");
        }
        check_component(layout, ty, has_location)?;
        check_feedback_offset(layout, ty)
    }

    /// GLSL ES allows one level of array or structure in a variable that passes between stages (sections 4.3.4 and
    /// 4.3.6 of ES 3.20). `ty` is the type for one vertex or patch, without a per-vertex array around it.
    ///
    /// The members of blocks are free of this rule, as Khronos's conformance tests expect.
    pub(super) fn check_es_nesting(&self, ty: &Type, storage: Storage, span: Span) -> Checked {
        let is_nested = match ty {
            Type::Array(element, _) => element.scalar().is_none(),
            Type::Struct(structure) => structure.members.iter().any(|member| member.ty.scalar().is_none()),
            _ => false,
        };
        ensure!(
            !(self.language.is_es() && is_nested && !self.is_pipeline_end(storage)),
            Type,
            span,
            "in GLSL ES, arrays and structures that pass between stages cannot hold arrays or structures"
        );
        Ok(())
    }

    /// Whether the outermost index of such a variable picks a vertex.
    pub(super) fn is_per_vertex(&self, storage: Storage, qualifiers: &Qualifiers) -> bool {
        !qualifiers.patch
            && match self.stage {
                Stage::TessControl => matches!(storage, Storage::In | Storage::Out),
                Stage::TessEvaluation | Stage::Geometry => storage == Storage::In,
                _ => false,
            }
    }

    /// Checks a per-vertex array's length, and gives it one if a layout has settled it.
    pub(super) fn per_vertex_type(&mut self, ty: Type, storage: Storage, span: Span) -> Checked<Type> {
        let Type::Array(element, length) = ty else {
            bail!(Array, span, "in a {} shader this must be an array, with an element for each vertex", self.stage);
        };
        if self.stage != Stage::Geometry && storage == Storage::In {
            let fits = length.is_none_or(|length| length == MAX_PATCH_VERTICES);
            ensure!(fits, Array, span, "a per-vertex input's size must be left out, or be `gl_MaxPatchVertices`");
            return Ok(Type::Array(element, Some(MAX_PATCH_VERTICES)));
        }
        if let Some(value) = length {
            self.agree_on_vertex_count(Declared { value, span })?;
        }
        let layout = &self.shader.layout;
        let by_primitive = layout.input_primitive.map(|primitive| primitive.value.vertex_count());
        Ok(Type::Array(element, length.or(by_primitive).or(layout.patch_vertices.map(|count| count.value))))
    }

    /// Checks that all the per-vertex arrays and layouts of a shader mean the same number of vertices.
    fn agree_on_vertex_count(&mut self, count: Declared<u32>) -> Checked {
        let earlier = *self.vertex_count.get_or_insert(count);
        if earlier.value != count.value {
            let fault = fault!(Array, count.span, "this means {} vertices, not {}", count.value, earlier.value);
            return Err(fault.with_label(earlier.span, format!("this means {}", earlier.value)));
        }
        Ok(())
    }

    /// Gives the per-vertex arrays declared so far the length that a layout implies.
    pub(super) fn size_per_vertex_arrays(&mut self, storage: Storage, count: Declared<u32>) -> Checked {
        self.agree_on_vertex_count(count)?;
        let globals = self.shader.globals.iter().filter(|global| global.per_vertex).map(|global| global.variable);
        let unsized_arrays: Vec<_> =
            globals.filter(|&id| self.variable(id).storage == storage && is_unsized(&self.variable(id).ty)).collect();
        unsized_arrays.into_iter().try_for_each(|id| self.give_length(id, count))
    }
}
