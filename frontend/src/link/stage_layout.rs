//! What the shaders of a stage together say of the whole stage (sections 4.4.1 and 4.4.2).

use super::merged_stage::MergedStage;
use crate::check::{Declared, DeclaredLayout};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::program::*;
use crate::stage::Stage;
use crate::tree::{BuiltIn, Sampling, Storage};

/// Adds another shader's declarations. Whatever both declare must be the same.
pub(super) fn merge(into: &mut DeclaredLayout, added: DeclaredLayout, errors: &mut Diagnostics) {
    agree("`vertices`", &mut into.patch_vertices, added.patch_vertices, errors);
    agree("the primitive mode", &mut into.domain, added.domain, errors);
    agree("the vertex spacing", &mut into.spacing, added.spacing, errors);
    agree("the vertex order", &mut into.clockwise, added.clockwise, errors);
    agree("the input primitive", &mut into.input_primitive, added.input_primitive, errors);
    agree("the output primitive", &mut into.output_primitive, added.output_primitive, errors);
    agree("`max_vertices`", &mut into.max_vertices, added.max_vertices, errors);
    agree("`invocations`", &mut into.invocations, added.invocations, errors);
    agree("the size of a work group", &mut into.local_size, added.local_size, errors);
    agree("the layout of `gl_FragCoord`", &mut into.frag_coord, added.frag_coord, errors);
    agree("the layout of `gl_FragDepth`", &mut into.depth, added.depth, errors);
    for (buffer, stride) in added.xfb_strides {
        match into.xfb_strides.iter().find(|(known, _)| *known == buffer) {
            Some(&(_, known)) => agree("`xfb_stride`", &mut Some(known), Some(stride), errors),
            None => into.xfb_strides.push((buffer, stride)),
        }
    }
    into.point_mode |= added.point_mode;
    into.early_fragment_tests |= added.early_fragment_tests;
    into.captures_feedback |= added.captures_feedback;
    into.emits_to_other_stream = into.emits_to_other_stream.or(added.emits_to_other_stream);
}

/// Takes a setting from either shader, and reports it if both give it and differ.
fn agree<T: Copy + PartialEq>(
    what: &str,
    known: &mut Option<Declared<T>>,
    added: Option<Declared<T>>,
    errors: &mut Diagnostics,
) {
    if let (Some(first), Some(second)) = (*known, added)
        && first.value != second.value
    {
        let error =
            Diagnostic::error(Kind::Mismatch, second.span, format!("two shaders of one stage differ in {what}"));
        errors.push(error.with_label(first.span, "the other declaration"));
    }
    *known = known.or(added);
}

/// Gives a stage its layout, with defaults for what may be left out.
pub(super) fn settle(merged: &mut MergedStage, errors: &mut Diagnostics) {
    merged.layout = stage_layout(merged).map_err(|error| errors.push(error)).ok();
}

fn stage_layout(merged: &MergedStage) -> Result<StageLayout, Diagnostic> {
    let declared = &merged.shader.layout;
    let stage = merged.stage();
    Ok(match stage {
        Stage::Vertex => StageLayout::Vertex,
        Stage::TessControl => StageLayout::TessControl {
            vertices: required(declared.patch_vertices, stage, "the size of its patch", "layout(vertices = 3) out;")?,
        },
        Stage::TessEvaluation => StageLayout::TessEvaluation(tessellation_layout(merged)?),
        Stage::Geometry => StageLayout::Geometry(geometry_layout(declared)?),
        Stage::Fragment => StageLayout::Fragment(fragment_layout(merged)),
        Stage::Compute => {
            let example = "layout(local_size_x = 64) in;";
            let local_size = required(declared.local_size, stage, "the size of its work group", example)?;
            // The shared variables are counted later, once arrays have their lengths.
            StageLayout::Compute { local_size, shared_words: 0 }
        }
    })
}

fn tessellation_layout(merged: &MergedStage) -> Result<TessellationLayout, Diagnostic> {
    let declared = &merged.shader.layout;
    Ok(TessellationLayout {
        domain: required(declared.domain, Stage::TessEvaluation, "its primitive mode", "layout(triangles) in;")?,
        spacing: declared.spacing.map_or(TessellationSpacing::Equal, |setting| setting.value),
        // Vulkan's domain has its origin at the upper left, which mirrors the winding.
        clockwise: declared.clockwise.is_some_and(|setting| setting.value) != merged.language.vulkan,
        point_mode: declared.point_mode,
    })
}

fn fragment_layout(merged: &MergedStage) -> FragmentLayout {
    let declared = &merged.shader.layout;
    let frag_coord = declared.frag_coord.map(|setting| setting.value).unwrap_or_default();
    FragmentLayout {
        // Vulkan's targets start at the top as they are.
        origin_upper_left: frag_coord.origin_upper_left && !merged.language.vulkan,
        pixel_center_integer: frag_coord.pixel_center_integer,
        early_fragment_tests: declared.early_fragment_tests,
        per_sample: runs_per_sample(merged),
    }
}

/// A setting that some shader of the stage must give. `example` is a line that would give it.
fn required<T>(declared: Option<Declared<T>>, stage: Stage, what: &str, example: &str) -> Result<T, Diagnostic> {
    declared.map(|setting| setting.value).ok_or_else(|| {
        Diagnostic::error(Kind::MissingDefinition, None, format!("the {stage} shader does not declare {what}"))
            .with_help(format!("add a line such as `{example}`"))
    })
}

fn geometry_layout(declared: &DeclaredLayout) -> Result<GeometryLayout, Diagnostic> {
    let stage = Stage::Geometry;
    let layout = GeometryLayout {
        input: required(declared.input_primitive, stage, "its input primitive", "layout(triangles) in;")?,
        output: required(declared.output_primitive, stage, "its output primitive", "layout(triangle_strip) out;")?,
        max_vertices: required(declared.max_vertices, stage, "`max_vertices`", "layout(max_vertices = 3) out;")?,
        invocations: declared.invocations.map_or(1, |setting| setting.value),
    };
    match declared.emits_to_other_stream.zip(declared.output_primitive) {
        Some((call, output)) if output.value != OutputPrimitive::Points => {
            let error = Diagnostic::error(Kind::Output, call, "a stream other than 0 can only take points");
            Err(error.with_label(output.span, "the output primitive"))
        }
        _ => Ok(layout),
    }
}

/// Whether a fragment shader uses an input that has a value for each sample.
fn runs_per_sample(merged: &MergedStage) -> bool {
    merged.with_storage(Storage::In).filter(|input| input.is_used()).any(|input| {
        let mut qualifiers = input.members().map(|(_, member)| &member.qualifiers).chain([&input.global.qualifiers]);
        matches!(input.variable.builtin, Some(BuiltIn::SampleId | BuiltIn::SamplePosition))
            || qualifiers.any(|qualifiers| qualifiers.sampling == Sampling::Sample)
    })
}
