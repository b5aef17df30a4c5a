//! The built-in inputs and outputs (sections 7.1 and 7.2).

use super::presence::*;
use crate::language::Extension::*;
use crate::language::limits::*;
use crate::language::{Language, NEVER};
use crate::stage::Stage;
use crate::tree::BuiltIn::{self, *};
use crate::tree::Storage::{self, In, Out};
use crate::types::{Precision, Scalar, Type};

/// Whether a built-in variable is an array, and how long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    NotArray,
    Fixed(u32),
    /// The shader sizes it, by redeclaring or indexing it, to at most this.
    UpTo(u32),
}

/// What a shader may add by declaring a built-in variable again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Redeclaration {
    /// Nothing, unless it is an unsized array or a member of a built-in block.
    None,
    /// An interpolation qualifier, as on `gl_Color`.
    Interpolation,
    /// A layout qualifier, as on `gl_FragCoord` and `gl_FragDepth`.
    Layout,
}

/// One row of the table. A name has several rows where its stages differ in storage or in version.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuiltInVariable {
    pub(crate) name: &'static str,
    /// What the rest of the pipeline knows it as, or `None` if it behaves as a user's output does.
    pub(crate) builtin: Option<BuiltIn>,
    pub(crate) storage: Storage,
    pub(crate) presence: Presence,
    /// The component type and size of the variable or, if it is an array, of each element.
    element: (Scalar, u8),
    pub(crate) length: Length,
    /// Its precision in ES. On the desktop all are `highp`.
    pub(crate) precision: Precision,
    pub(crate) patch: bool,
    /// Whether it is a fragment output for dual-source blending.
    pub(crate) second_source: bool,
    /// Whether it is a member of `gl_PerVertex` or `gl_PerFragment`.
    pub(crate) in_block: bool,
    pub(crate) redeclaration: Redeclaration,
}

const fn row(
    name: &'static str,
    builtin: BuiltIn,
    storage: Storage,
    element: (Scalar, u8),
    presence: Presence,
) -> BuiltInVariable {
    BuiltInVariable {
        name,
        builtin: Some(builtin),
        storage,
        presence,
        element,
        length: Length::NotArray,
        precision: Precision::High,
        patch: false,
        second_source: false,
        in_block: false,
        redeclaration: Redeclaration::None,
    }
}

impl BuiltInVariable {
    const fn array(self, length: u32) -> Self {
        Self { length: Length::Fixed(length), ..self }
    }

    const fn up_to(self, limit: u32) -> Self {
        Self { length: Length::UpTo(limit), ..self }
    }

    const fn mediump(self) -> Self {
        Self { precision: Precision::Medium, ..self }
    }

    const fn patch(self) -> Self {
        Self { patch: true, ..self }
    }

    const fn member(self) -> Self {
        Self { in_block: true, ..self }
    }

    const fn color(self) -> Self {
        Self { redeclaration: Redeclaration::Interpolation, ..self.member() }
    }

    const fn with_layout(self) -> Self {
        Self { redeclaration: Redeclaration::Layout, ..self }
    }

    const fn second_source(self) -> Self {
        Self { builtin: None, second_source: true, ..self.mediump() }
    }

    pub(crate) fn ty(&self) -> Type {
        let element = Type::vector(self.element.0, self.element.1);
        match self.length {
            Length::NotArray => element,
            Length::Fixed(length) => Type::array(element, Some(length)),
            Length::UpTo(_) => Type::array(element, None),
        }
    }
}

/// A spelling of `gl_BoundingBox`. Nothing reads it: the rasterizer needs no hint of where a patch will land.
const fn bounding_box(name: &'static str, presence: Presence) -> BuiltInVariable {
    BuiltInVariable { builtin: None, ..row(name, Position, Out, VEC4, presence.only(TESS_CONTROL)).array(2).patch() }
}

const BOOL: (Scalar, u8) = (Scalar::Bool, 1);
const INT: (Scalar, u8) = (Scalar::Int, 1);
const UINT: (Scalar, u8) = (Scalar::Uint, 1);
const UVEC3: (Scalar, u8) = (Scalar::Uint, 3);
const FLOAT: (Scalar, u8) = (Scalar::Float, 1);
const VEC2: (Scalar, u8) = (Scalar::Float, 2);
const VEC3: (Scalar, u8) = (Scalar::Float, 3);
const VEC4: (Scalar, u8) = (Scalar::Float, 4);

const VERTEX_OR_EVALUATION: &[Stage] = &[Stage::Vertex, Stage::TessEvaluation];
const DRAW_PARAMETERS: Presence = since(460, NEVER).only(VERTEX);
const DRAW_PARAMETERS_ARB: Presence = extension(&[ArbShaderDrawParameters]).only(VERTEX);
const OLD_ATTRIBUTE: Presence = COMPATIBILITY.only(VERTEX);
const OLD_OUTPUT: Presence = COMPATIBILITY.only(BEFORE_FRAGMENT);
const OLD_INPUT: Presence = COMPATIBILITY.only(FRAGMENT);
const LAYER_ARRAY: Presence = extension(&[ArbShaderViewportLayerArray]).only(VERTEX_OR_EVALUATION);
const FRAGMENT_LAYER: Presence = since(430, 320).or(&[ArbFragmentLayerViewport, OesGeometryShader]).only(FRAGMENT);
const FRAGMENT_VIEWPORT: Presence = since(430, NEVER).or(&[ArbFragmentLayerViewport, OesViewportArray]).only(FRAGMENT);
const DUAL_SOURCE: Presence = extension(&[ExtBlendFuncExtended]).within(Dialect::Legacy).only(FRAGMENT);

static VARIABLES: &[BuiltInVariable] = &[
    row("gl_VertexID", VertexId, In, INT, V130.only(VERTEX).within(Dialect::OpenGl)),
    row(
        "gl_InstanceID",
        InstanceId,
        In,
        INT,
        since(140, 300).or(&[ArbDrawInstanced]).only(VERTEX).within(Dialect::OpenGl),
    ),
    row("gl_InstanceIDARB", InstanceId, In, INT, extension(&[ArbDrawInstanced]).only(VERTEX)),
    row("gl_VertexIndex", VertexIndex, In, INT, VULKAN.only(VERTEX)),
    row("gl_InstanceIndex", InstanceIndex, In, INT, VULKAN.only(VERTEX)),
    row("gl_DrawID", DrawId, In, INT, DRAW_PARAMETERS),
    row("gl_BaseVertex", BaseVertex, In, INT, DRAW_PARAMETERS),
    row("gl_BaseInstance", BaseInstance, In, INT, DRAW_PARAMETERS),
    row("gl_DrawIDARB", DrawId, In, INT, DRAW_PARAMETERS_ARB),
    row("gl_BaseVertexARB", BaseVertex, In, INT, DRAW_PARAMETERS_ARB),
    row("gl_BaseInstanceARB", BaseInstance, In, INT, DRAW_PARAMETERS_ARB),
    row("gl_Position", Position, Out, VEC4, ALWAYS.only(BEFORE_FRAGMENT)).member(),
    row("gl_PointSize", PointSize, Out, FLOAT, ALWAYS.only(VERTEX)).member(),
    row("gl_PointSize", PointSize, Out, FLOAT, DESKTOP.or(&[OesTessellationPointSize]).only(TESS_STAGES)).member(),
    row("gl_PointSize", PointSize, Out, FLOAT, DESKTOP.or(&[OesGeometryPointSize]).only(GEOMETRY)).member(),
    row("gl_ClipDistance", ClipDistance, Out, FLOAT, CLIP_DISTANCES.only(BEFORE_FRAGMENT))
        .up_to(MAX_CLIP_DISTANCES)
        .member(),
    row("gl_CullDistance", CullDistance, Out, FLOAT, CULL_DISTANCES.only(BEFORE_FRAGMENT))
        .up_to(MAX_CULL_DISTANCES)
        .member(),
    row("gl_Layer", Layer, Out, INT, ALWAYS.only(GEOMETRY)),
    row("gl_Layer", Layer, Out, INT, LAYER_ARRAY),
    row("gl_Layer", Layer, Out, INT, extension(&[AmdVertexShaderLayer]).only(VERTEX)),
    row("gl_ViewportIndex", ViewportIndex, Out, INT, VIEWPORTS.only(GEOMETRY)),
    row("gl_ViewportIndex", ViewportIndex, Out, INT, LAYER_ARRAY),
    row("gl_ViewportIndex", ViewportIndex, Out, INT, extension(&[AmdVertexShaderViewportIndex]).only(VERTEX)),
    // Tessellation and geometry
    row("gl_PatchVerticesIn", PatchVerticesIn, In, INT, ALWAYS.only(TESS_STAGES)),
    row("gl_PrimitiveID", PrimitiveId, In, INT, ALWAYS.only(TESS_STAGES)),
    row("gl_PrimitiveID", PrimitiveId, Out, INT, ALWAYS.only(GEOMETRY)),
    row("gl_PrimitiveIDIn", PrimitiveId, In, INT, ALWAYS.only(GEOMETRY)),
    row("gl_InvocationID", InvocationId, In, INT, ALWAYS.only(TESS_CONTROL)),
    row("gl_InvocationID", InvocationId, In, INT, INSTANCED_GEOMETRY),
    row("gl_TessCoord", TessCoord, In, VEC3, ALWAYS.only(TESS_EVALUATION)),
    row("gl_TessLevelOuter", TessLevelOuter, Out, FLOAT, ALWAYS.only(TESS_CONTROL)).array(4).patch(),
    row("gl_TessLevelInner", TessLevelInner, Out, FLOAT, ALWAYS.only(TESS_CONTROL)).array(2).patch(),
    row("gl_TessLevelOuter", TessLevelOuter, In, FLOAT, ALWAYS.only(TESS_EVALUATION)).array(4).patch(),
    row("gl_TessLevelInner", TessLevelInner, In, FLOAT, ALWAYS.only(TESS_EVALUATION)).array(2).patch(),
    bounding_box("gl_BoundingBox", since(NEVER, 320)),
    bounding_box("gl_BoundingBoxOES", extension(&[OesPrimitiveBoundingBox])),
    bounding_box("gl_BoundingBoxEXT", extension(&[OesPrimitiveBoundingBox])),
    // Fragment
    row("gl_FragCoord", FragCoord, In, VEC4, ALWAYS.only(FRAGMENT)).with_layout(),
    row("gl_FrontFacing", FrontFacing, In, BOOL, ALWAYS.only(FRAGMENT)),
    row("gl_PointCoord", PointCoord, In, VEC2, ALWAYS.only(FRAGMENT)).mediump(),
    row("gl_ClipDistance", ClipDistance, In, FLOAT, CLIP_DISTANCES.only(FRAGMENT)).up_to(MAX_CLIP_DISTANCES),
    row("gl_CullDistance", CullDistance, In, FLOAT, CULL_DISTANCES.only(FRAGMENT)).up_to(MAX_CULL_DISTANCES),
    row("gl_PrimitiveID", PrimitiveId, In, INT, GEOMETRY_SHADERS.only(FRAGMENT)),
    row("gl_Layer", Layer, In, INT, FRAGMENT_LAYER),
    row("gl_ViewportIndex", ViewportIndex, In, INT, FRAGMENT_VIEWPORT),
    row("gl_SampleID", SampleId, In, INT, SAMPLE_VARIABLES.only(FRAGMENT)),
    row("gl_SamplePosition", SamplePosition, In, VEC2, SAMPLE_VARIABLES.only(FRAGMENT)).mediump(),
    row("gl_SampleMaskIn", SampleMaskIn, In, INT, GPU_SHADER5.or(&[ArbGpuShader5, OesSampleVariables]).only(FRAGMENT))
        .array(1),
    row("gl_SampleMask", SampleMask, Out, INT, SAMPLE_VARIABLES.only(FRAGMENT)).array(1),
    row("gl_HelperInvocation", HelperInvocation, In, BOOL, since(450, 310).or(&[ArbEs31Compatibility]).only(FRAGMENT)),
    row("gl_FragDepth", FragDepth, Out, FLOAT, since(110, 300).only(FRAGMENT)).with_layout(),
    row("gl_FragDepthEXT", FragDepth, Out, FLOAT, extension(&[ExtFragDepth]).only(FRAGMENT)),
    row("gl_FragStencilRefARB", FragStencilRef, Out, INT, extension(&[ArbShaderStencilExport]).only(FRAGMENT)),
    row("gl_FragStencilRefAMD", FragStencilRef, Out, INT, extension(&[AmdShaderStencilExport]).only(FRAGMENT)),
    row("gl_FragColor", FragColor, Out, VEC4, LEGACY.only(FRAGMENT)).mediump(),
    row("gl_FragData", FragData, Out, VEC4, LEGACY.only(FRAGMENT)).array(MAX_DRAW_BUFFERS).mediump(),
    row("gl_SecondaryFragColorEXT", FragColor, Out, VEC4, DUAL_SOURCE).second_source(),
    row("gl_SecondaryFragDataEXT", FragData, Out, VEC4, DUAL_SOURCE)
        .array(MAX_DUAL_SOURCE_DRAW_BUFFERS)
        .second_source(),
    // Compute
    row("gl_NumWorkGroups", NumWorkGroups, In, UVEC3, ALWAYS.only(COMPUTE)),
    row("gl_WorkGroupID", WorkGroupId, In, UVEC3, ALWAYS.only(COMPUTE)),
    row("gl_LocalInvocationID", LocalInvocationId, In, UVEC3, ALWAYS.only(COMPUTE)),
    row("gl_GlobalInvocationID", GlobalInvocationId, In, UVEC3, ALWAYS.only(COMPUTE)),
    row("gl_LocalInvocationIndex", LocalInvocationIndex, In, UINT, ALWAYS.only(COMPUTE)),
    // The compatibility profile
    row("gl_Vertex", Vertex, In, VEC4, OLD_ATTRIBUTE),
    row("gl_Normal", Normal, In, VEC3, OLD_ATTRIBUTE),
    row("gl_Color", Color, In, VEC4, OLD_ATTRIBUTE),
    row("gl_SecondaryColor", SecondaryColor, In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord0", MultiTexCoord(0), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord1", MultiTexCoord(1), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord2", MultiTexCoord(2), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord3", MultiTexCoord(3), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord4", MultiTexCoord(4), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord5", MultiTexCoord(5), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord6", MultiTexCoord(6), In, VEC4, OLD_ATTRIBUTE),
    row("gl_MultiTexCoord7", MultiTexCoord(7), In, VEC4, OLD_ATTRIBUTE),
    row("gl_FogCoord", FogCoord, In, FLOAT, OLD_ATTRIBUTE),
    row("gl_ClipVertex", ClipVertex, Out, VEC4, OLD_OUTPUT).member(),
    row("gl_FrontColor", FrontColor, Out, VEC4, OLD_OUTPUT).color(),
    row("gl_BackColor", BackColor, Out, VEC4, OLD_OUTPUT).color(),
    row("gl_FrontSecondaryColor", FrontSecondaryColor, Out, VEC4, OLD_OUTPUT).color(),
    row("gl_BackSecondaryColor", BackSecondaryColor, Out, VEC4, OLD_OUTPUT).color(),
    row("gl_TexCoord", TexCoord, Out, VEC4, OLD_OUTPUT).up_to(MAX_TEXTURE_COORDS).member(),
    row("gl_FogFragCoord", FogFragCoord, Out, FLOAT, OLD_OUTPUT).member(),
    row("gl_Color", Color, In, VEC4, OLD_INPUT).color(),
    row("gl_SecondaryColor", SecondaryColor, In, VEC4, OLD_INPUT).color(),
    row("gl_TexCoord", TexCoord, In, VEC4, OLD_INPUT).up_to(MAX_TEXTURE_COORDS).member(),
    row("gl_FogFragCoord", FogFragCoord, In, FLOAT, OLD_INPUT).member(),
];

pub(crate) fn all() -> impl Iterator<Item = &'static BuiltInVariable> {
    VARIABLES.iter()
}

/// The row for a name that a shader of this language and stage has.
pub(crate) fn find(name: &str, language: &Language, stage: Stage) -> Option<&'static BuiltInVariable> {
    all().find(|variable| variable.name == name && variable.presence.holds(language, stage))
}

/// The members of the stage's `gl_PerVertex` blocks or, in a fragment shader, of `gl_PerFragment`.
pub(crate) fn block_members(language: Language, stage: Stage) -> impl Iterator<Item = &'static BuiltInVariable> {
    all().filter(move |variable| variable.in_block && variable.presence.holds(&language, stage))
}

/// The most elements that an unsized built-in array can be given.
pub(crate) fn length_limit(builtin: BuiltIn) -> Option<u32> {
    all().find_map(|variable| match variable.length {
        Length::UpTo(limit) if variable.builtin == Some(builtin) => Some(limit),
        _ => None,
    })
}
