//! Every layout qualifier, with where it can stand (section 4.4).

use std::ops::RangeInclusive;

use super::{DepthLayout, Packing};
use crate::builtins::presence::*;
use crate::language::Extension::*;
use crate::language::NEVER;
use crate::language::limits::*;
use crate::program::{InputPrimitive, OutputPrimitive, TessellationDomain, TessellationSpacing};
use crate::stage::Stage;
use crate::tree::Storage;
use crate::types::Scalar;

/// The kind of declaration that a qualifier stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DeclarationForm {
    /// `layout(...) in;`
    Defaults,
    Variable,
    Block,
    Member,
    Function,
}

/// The qualifiers that have a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LayoutKey {
    Location,
    Component,
    Index,
    SubroutineIndex,
    Binding,
    Set,
    Offset,
    Align,
    InputAttachmentIndex,
    ConstantId,
    Stream,
    XfbBuffer,
    XfbOffset,
    XfbStride,
    Vertices,
    MaxVertices,
    Invocations,
    /// `local_size_x`, `local_size_y` or `local_size_z`, by the index of the axis.
    LocalSize(usize),
    LocalSizeId(usize),
}

impl LayoutKey {
    /// The values that the qualifier can have.
    pub(super) fn range(self) -> RangeInclusive<u32> {
        match self {
            LayoutKey::Component => 0..=3,
            LayoutKey::Index => 0..=1,
            LayoutKey::SubroutineIndex => 0..=MAX_SUBROUTINES - 1,
            LayoutKey::InputAttachmentIndex => 0..=MAX_INPUT_ATTACHMENTS - 1,
            LayoutKey::Stream => 0..=MAX_VERTEX_STREAMS - 1,
            LayoutKey::XfbBuffer => 0..=MAX_TRANSFORM_FEEDBACK_BUFFERS - 1,
            LayoutKey::XfbStride => 0..=4 * MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
            LayoutKey::Vertices => 1..=MAX_PATCH_VERTICES,
            LayoutKey::MaxVertices => 0..=MAX_GEOMETRY_OUTPUT_VERTICES,
            LayoutKey::Invocations => 1..=MAX_GEOMETRY_SHADER_INVOCATIONS,
            LayoutKey::LocalSize(axis) => 1..=MAX_COMPUTE_WORK_GROUP_SIZE[axis],
            _ => 0..=i32::MAX as u32,
        }
    }
}

/// What a layout qualifier sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LayoutMeaning {
    Number(LayoutKey),
    Packing(Packing),
    RowMajor(bool),
    PushConstant,
    /// An image format, for images with these components.
    Format(Scalar),
    Input(InputPrimitive),
    Output(OutputPrimitive),
    Domain(TessellationDomain),
    Spacing(TessellationSpacing),
    Clockwise(bool),
    PointMode,
    EarlyFragmentTests,
    OriginUpperLeft,
    PixelCenterInteger,
    Depth(DepthLayout),
}

/// Qualifiers with one meaning, and the declarations that can have them. A name may be in several rows.
pub(super) struct LayoutRow {
    pub(super) names: &'static [&'static str],
    pub(super) meaning: LayoutMeaning,
    pub(super) forms: &'static [DeclarationForm],
    pub(super) storages: &'static [Storage],
    pub(super) presence: Presence,
}

macro_rules! rows {
    ($($($name:literal)+ => $meaning:expr, $forms:expr, $storages:expr, $presence:expr;)*) => {
        &[$(LayoutRow {
            names: &[$($name),+],
            meaning: $meaning,
            forms: $forms,
            storages: $storages,
            presence: $presence,
        },)*]
    };
}

use DeclarationForm::{Block, Defaults, Function, Member, Variable};
use LayoutMeaning::{Clockwise, Depth, Domain, Format, Input, Number, Output, RowMajor, Spacing};

const ANY_FORM: &[DeclarationForm] = &[Defaults, Variable, Block, Member];
const IN: &[Storage] = &[Storage::In];
const OUT: &[Storage] = &[Storage::Out];
const IN_OUT: &[Storage] = &[Storage::In, Storage::Out];
const UNIFORM: &[Storage] = &[Storage::Uniform];
const BUFFERS: &[Storage] = &[Storage::Uniform, Storage::Buffer];
const PRIVATE: &[Storage] = &[Storage::Private];

const AFTER_VERTEX: &[Stage] = &[Stage::TessControl, Stage::TessEvaluation, Stage::Geometry, Stage::Fragment];
const ATTRIBUTE_LOCATIONS: Presence = since(330, 300).or(&[ArbExplicitAttribLocation]);
const VARYING_LOCATIONS: Presence = since(410, 310).or(&[ArbSeparateShaderObjects, ExtSeparateShaderObjects]);
const MEMBER_LOCATIONS: Presence = since(440, 320).or(&[ArbEnhancedLayouts, OesShaderIoBlocks]);
const UNIFORM_LOCATIONS: Presence = since(430, 310).or(&[ArbExplicitUniformLocation]);
const DUAL_SOURCE: Presence = since(330, NEVER).or(&[ArbExplicitAttribLocation, ExtBlendFuncExtended]).only(FRAGMENT);
const BINDINGS: Presence =
    since(420, 310).or(&[ArbShadingLanguage420pack, ArbShaderAtomicCounters, ArbShaderStorageBufferObject]);
const BLOCKS: Presence = since(140, 300).or(&[ArbUniformBufferObject, ArbShaderStorageBufferObject]);
const OPENGL_BLOCKS: Presence = BLOCKS.within(Dialect::OpenGl);
const FEEDBACK: Presence = ENHANCED_LAYOUTS.only(BEFORE_FRAGMENT);
const EVALUATION: Presence = ALWAYS.only(TESS_EVALUATION);
const PRIMITIVES: Presence = ALWAYS.only(GEOMETRY);
const FRAG_COORD: Presence = since(150, NEVER).or(&[ArbFragmentCoordConventions]).only(FRAGMENT);
const DEPTH: Presence = since(420, NEVER).or(&[ArbConservativeDepth, ExtConservativeDepth]).only(FRAGMENT);
const DESKTOP_FORMATS: Presence = since(420, NEVER).or(&[ArbShaderImageLoadStore]);

pub(super) static ROWS: &[LayoutRow] = rows! {
    "location" => Number(LayoutKey::Location), &[Variable], IN, ATTRIBUTE_LOCATIONS.only(VERTEX);
    "location" => Number(LayoutKey::Location), &[Variable], OUT, ATTRIBUTE_LOCATIONS.only(FRAGMENT);
    "location" => Number(LayoutKey::Location), &[Variable, Block], IN, VARYING_LOCATIONS.only(AFTER_VERTEX);
    "location" => Number(LayoutKey::Location), &[Variable, Block], OUT, VARYING_LOCATIONS.only(BEFORE_FRAGMENT);
    "location" => Number(LayoutKey::Location), &[Member], IN_OUT, MEMBER_LOCATIONS;
    "location" => Number(LayoutKey::Location), &[Variable], UNIFORM, UNIFORM_LOCATIONS;
    "component" => Number(LayoutKey::Component), &[Variable, Member], IN_OUT, ENHANCED_LAYOUTS;
    "index" => Number(LayoutKey::Index), &[Variable], OUT, DUAL_SOURCE;
    "index" => Number(LayoutKey::SubroutineIndex), &[Function], PRIVATE, UNIFORM_LOCATIONS;

    "shared" => LayoutMeaning::Packing(Packing::Shared), &[Defaults, Block], BUFFERS, OPENGL_BLOCKS;
    "packed" => LayoutMeaning::Packing(Packing::Packed), &[Defaults, Block], BUFFERS, OPENGL_BLOCKS;
    "std140" => LayoutMeaning::Packing(Packing::Std140), &[Defaults, Block], BUFFERS, BLOCKS;
    "std430" => LayoutMeaning::Packing(Packing::Std430), &[Defaults, Block], &[Storage::Buffer], STORAGE_BLOCKS;
    "std430" => LayoutMeaning::Packing(Packing::Std430), &[Block], UNIFORM, ALWAYS;
    "row_major" => RowMajor(true), &[Defaults, Block, Member], BUFFERS, BLOCKS;
    "column_major" => RowMajor(false), &[Defaults, Block, Member], BUFFERS, BLOCKS;
    "binding" => Number(LayoutKey::Binding), &[Variable, Block], BUFFERS, BINDINGS;
    "offset" => Number(LayoutKey::Offset), &[Variable], UNIFORM, ATOMIC_COUNTERS;
    "offset" => Number(LayoutKey::Offset), &[Member], BUFFERS, ENHANCED_LAYOUTS;
    "offset" => Number(LayoutKey::Offset), &[Member], BUFFERS, VULKAN;
    "align" => Number(LayoutKey::Align), &[Block, Member], BUFFERS, ENHANCED_LAYOUTS;
    "align" => Number(LayoutKey::Align), &[Block, Member], BUFFERS, VULKAN;

    "set" => Number(LayoutKey::Set), &[Variable, Block], BUFFERS, VULKAN;
    "push_constant" => LayoutMeaning::PushConstant, &[Block], UNIFORM, VULKAN;
    "input_attachment_index" => Number(LayoutKey::InputAttachmentIndex), &[Variable], UNIFORM, VULKAN.only(FRAGMENT);
    "constant_id" => Number(LayoutKey::ConstantId), &[Variable], PRIVATE, VULKAN;

    "xfb_buffer" => Number(LayoutKey::XfbBuffer), ANY_FORM, OUT, FEEDBACK;
    "xfb_stride" => Number(LayoutKey::XfbStride), ANY_FORM, OUT, FEEDBACK;
    "xfb_offset" => Number(LayoutKey::XfbOffset), &[Variable, Block, Member], OUT, FEEDBACK;

    "vertices" => Number(LayoutKey::Vertices), &[Defaults], OUT, ALWAYS.only(TESS_CONTROL);
    "triangles" => Domain(TessellationDomain::Triangles), &[Defaults], IN, EVALUATION;
    "quads" => Domain(TessellationDomain::Quads), &[Defaults], IN, EVALUATION;
    "isolines" => Domain(TessellationDomain::Isolines), &[Defaults], IN, EVALUATION;
    "equal_spacing" => Spacing(TessellationSpacing::Equal), &[Defaults], IN, EVALUATION;
    "fractional_even_spacing" => Spacing(TessellationSpacing::FractionalEven), &[Defaults], IN, EVALUATION;
    "fractional_odd_spacing" => Spacing(TessellationSpacing::FractionalOdd), &[Defaults], IN, EVALUATION;
    "cw" => Clockwise(true), &[Defaults], IN, EVALUATION;
    "ccw" => Clockwise(false), &[Defaults], IN, EVALUATION;
    "point_mode" => LayoutMeaning::PointMode, &[Defaults], IN, EVALUATION;

    "points" => Input(InputPrimitive::Points), &[Defaults], IN, PRIMITIVES;
    "lines" => Input(InputPrimitive::Lines), &[Defaults], IN, PRIMITIVES;
    "lines_adjacency" => Input(InputPrimitive::LinesAdjacency), &[Defaults], IN, PRIMITIVES;
    "triangles" => Input(InputPrimitive::Triangles), &[Defaults], IN, PRIMITIVES;
    "triangles_adjacency" => Input(InputPrimitive::TrianglesAdjacency), &[Defaults], IN, PRIMITIVES;
    "invocations" => Number(LayoutKey::Invocations), &[Defaults], IN, INSTANCED_GEOMETRY;
    "points" => Output(OutputPrimitive::Points), &[Defaults], OUT, PRIMITIVES;
    "line_strip" => Output(OutputPrimitive::LineStrip), &[Defaults], OUT, PRIMITIVES;
    "triangle_strip" => Output(OutputPrimitive::TriangleStrip), &[Defaults], OUT, PRIMITIVES;
    "max_vertices" => Number(LayoutKey::MaxVertices), &[Defaults], OUT, PRIMITIVES;
    "stream" => Number(LayoutKey::Stream), ANY_FORM, OUT, STREAMS;

    "origin_upper_left" => LayoutMeaning::OriginUpperLeft, &[Variable], IN, FRAG_COORD;
    "pixel_center_integer" => LayoutMeaning::PixelCenterInteger, &[Variable], IN, FRAG_COORD;
    "early_fragment_tests" => LayoutMeaning::EarlyFragmentTests, &[Defaults], IN, IMAGES.only(FRAGMENT);
    "depth_any" => Depth(DepthLayout::Any), &[Variable], OUT, DEPTH;
    "depth_greater" => Depth(DepthLayout::Greater), &[Variable], OUT, DEPTH;
    "depth_less" => Depth(DepthLayout::Less), &[Variable], OUT, DEPTH;
    "depth_unchanged" => Depth(DepthLayout::Unchanged), &[Variable], OUT, DEPTH;

    "local_size_x" => Number(LayoutKey::LocalSize(0)), &[Defaults], IN, ALWAYS.only(COMPUTE);
    "local_size_y" => Number(LayoutKey::LocalSize(1)), &[Defaults], IN, ALWAYS.only(COMPUTE);
    "local_size_z" => Number(LayoutKey::LocalSize(2)), &[Defaults], IN, ALWAYS.only(COMPUTE);
    "local_size_x_id" => Number(LayoutKey::LocalSizeId(0)), &[Defaults], IN, VULKAN.only(COMPUTE);
    "local_size_y_id" => Number(LayoutKey::LocalSizeId(1)), &[Defaults], IN, VULKAN.only(COMPUTE);
    "local_size_z_id" => Number(LayoutKey::LocalSizeId(2)), &[Defaults], IN, VULKAN.only(COMPUTE);

    "rgba32f" "rgba16f" "r32f" "rgba8" "rgba8_snorm" => Format(Scalar::Float), &[Variable], UNIFORM, IMAGES;
    "rgba32i" "rgba16i" "rgba8i" "r32i" => Format(Scalar::Int), &[Variable], UNIFORM, IMAGES;
    "rgba32ui" "rgba16ui" "rgba8ui" "r32ui" => Format(Scalar::Uint), &[Variable], UNIFORM, IMAGES;
    "rg32f" "rg16f" "r11f_g11f_b10f" "r16f" "rgba16" "rgb10_a2" "rg16" "rg8" "r16" "r8"
    "rgba16_snorm" "rg16_snorm" "rg8_snorm" "r16_snorm" "r8_snorm"
        => Format(Scalar::Float), &[Variable], UNIFORM, DESKTOP_FORMATS;
    "rg32i" "rg16i" "rg8i" "r16i" "r8i" => Format(Scalar::Int), &[Variable], UNIFORM, DESKTOP_FORMATS;
    "rgb10_a2ui" "rg32ui" "rg16ui" "rg8ui" "r16ui" "r8ui"
        => Format(Scalar::Uint), &[Variable], UNIFORM, DESKTOP_FORMATS;
};
