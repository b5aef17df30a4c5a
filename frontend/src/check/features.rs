//! The rules that depend on the version or on extensions.

use super::Checker;
use super::fault::Checked;
use crate::builtins::presence::{self, Presence, extension, since};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::Extension::*;
use crate::language::NEVER;
use crate::source::Span;

/// Something that only some versions, or their extensions, allow.
#[derive(Clone, Copy)]
pub(super) struct Feature {
    /// The words that complete "GLSL 1.10 does not allow ...".
    pub(super) what: &'static str,
    pub(super) presence: Presence,
}

macro_rules! features {
    ($($name:ident: $what:literal, $presence:expr;)*) => {
        $(pub(super) const $name: Feature = Feature { what: $what, presence: $presence };)*
    };
}

const PACK_420: Presence = since(420, NEVER).or(&[ArbShadingLanguage420pack]);

features! {
    GEOMETRY_SHADERS: "geometry shaders", since(110, 320).or(&[OesGeometryShader]);
    TESSELLATION_SHADERS: "tessellation shaders", presence::TESSELLATION;
    COMPUTE_SHADERS: "compute shaders", presence::COMPUTE_SHADERS;

    ARRAY_VALUES: "an array as a whole value", since(120, 300);
    ARRAY_TYPES: "an array size after the type", since(120, 100);
    ARRAY_OUT_PARAMETERS: "an array as an `out` or `inout` parameter", since(120, 100);
    ARRAYS_OF_ARRAYS: "arrays of arrays", since(430, 310).or(&[ArbArraysOfArrays]);
    IMPLICIT_SIZES: "an array without a size", presence::DESKTOP;
    ARRAY_LENGTH: "`.length()`", since(120, 300);
    VECTOR_LENGTH: "`.length()` of a vector or matrix", since(420, 310).or(&[ArbShadingLanguage420pack]);
    LINK_TIME_LENGTH: "`.length()` of an array without a size", extension(&[ArbShaderStorageBufferObject]);
    SCALAR_SWIZZLES: "swizzling a scalar", PACK_420;
    DYNAMIC_OPAQUE_INDEX: "an index that is not constant into an array of this kind", presence::GPU_SHADER5;
    DYNAMIC_RESOURCE_INDEX: "an index that is not constant into an array of this kind", presence::DESKTOP;
    CONSTANT_CALLS: "built-in functions in constant expressions", since(120, 100);
    INTEGER_OPERATORS: "`%`, shifts and bitwise operators", presence::V130;
    MATRIX_FROM_MATRIX: "constructing a matrix from a matrix", since(120, 100);

    IMPLICIT_CONVERSIONS: "implicit conversions", since(120, NEVER).or(&[ExtShaderImplicitConversions]);
    INT_TO_UINT: "converting `int` to `uint` implicitly",
        since(400, NEVER).or(&[ArbGpuShader5, ExtShaderImplicitConversions]);
    OVERLOAD_RANKING: "choosing among inexact overloads", INT_TO_UINT.presence;
    RETURN_CONVERSIONS: "converting a returned value implicitly",
        PACK_420.or(&[ArbShadingLanguage420pack, ExtShaderImplicitConversions]);

    UNNAMED_PARAMETERS: "a parameter without a name in a definition", since(120, 100);
    OVERLOADED_BUILTINS: "calling a built-in function that the shader's own function hides", since(130, 100);

    INITIALIZER_LISTS: "initializer lists", PACK_420;
    UNIFORM_INITIALIZERS: "initializing a uniform", since(120, NEVER);
    RUN_TIME_CONSTANTS: "a `const` variable whose initializer is not constant", PACK_420;
    RUN_TIME_GLOBALS: "a global whose initializer is not constant",
        presence::DESKTOP.or(&[ExtShaderNonConstantGlobalInitializers]);

    ANY_QUALIFIER_ORDER: "qualifiers in this order", since(420, 310).or(&[ArbShadingLanguage420pack]);
    SEVERAL_LAYOUTS: "more than one `layout(...)` in a declaration", ANY_QUALIFIER_ORDER.presence;
    REPEATED_LAYOUT_NAMES: "repeating a layout qualifier",
        since(420, 300).or(&[ArbShadingLanguage420pack, ArbEnhancedLayouts]);
    LAYOUT_EXPRESSIONS: "a layout value that is not a literal", presence::ENHANCED_LAYOUTS;
    PRECISION_QUALIFIERS: "precision qualifiers", since(130, 100);
    GLOBAL_IN_OUT: "`in` and `out` outside a function's parameters",
        presence::V130.or(&[ArbExplicitAttribLocation, ArbSeparateShaderObjects, ArbFragmentCoordConventions]);
    OLD_STORAGE_LOCATIONS: "a `location` with `attribute` or `varying`", since(330, NEVER);
    INTEGER_INTERFACES: "integers in inputs and outputs", presence::V130;
    STRUCT_INTERFACES: "structures in inputs and outputs", since(150, 300);
    ATTRIBUTE_ARRAYS: "an array as a vertex input", since(150, NEVER);
    DOUBLE_ATTRIBUTES: "double-precision vertex inputs", since(410, NEVER).or(&[ArbVertexAttrib64bit]);
    INVARIANT_FRAGMENT_OUTPUTS: "`invariant` on a fragment output", since(130, 100);
    FORMATLESS_IMAGES: "an image without a format that is not `writeonly`", extension(&[ExtShaderImageLoadFormatted]);
    DROPPED_RESTRICT: "passing a `restrict` image to a parameter that is not", since(420, 310);
    SWIZZLED_INTERPOLANTS: "interpolating a swizzle", since(440, NEVER);
    VARIABLE_GATHER_OFFSETS: "an offset that is not constant", presence::GPU_SHADER5;

    UNIFORM_BLOCKS: "uniform blocks", since(140, 300).or(&[ArbUniformBufferObject]);
    STORAGE_BLOCKS: "storage blocks", presence::STORAGE_BLOCKS;
    IO_BLOCKS: "input and output blocks", since(150, 320).or(&[OesShaderIoBlocks]);
    BLOCK_ARRAYS_OF_ARRAYS: "an array of arrays of blocks", presence::DESKTOP;
    INSTANCE_NAMES: "an instance name on a block", since(150, 300).or(&[ArbShaderStorageBufferObject]);

    REDECLARED_FRAG_COORD: "redeclaring `gl_FragCoord`", since(150, NEVER).or(&[ArbFragmentCoordConventions]);
    REDECLARED_FRAG_DEPTH: "redeclaring `gl_FragDepth`",
        since(420, NEVER).or(&[ArbConservativeDepth, ExtConservativeDepth]);
    REDECLARED_COLORS: "redeclaring a built-in color", since(130, NEVER);
    REDECLARED_OUTPUTS: "redeclaring this built-in outside `gl_PerVertex`",
        extension(&[ArbSeparateShaderObjects, ExtSeparateShaderObjects]);

    DEBUG_PRINTF: "`debugPrintfEXT`", extension(&[ExtDebugPrintf]);
}

impl Checker<'_> {
    /// Whether the shader may use a feature.
    pub(super) fn has(&self, feature: Feature) -> bool {
        feature.presence.holds(&self.language, self.stage)
    }

    /// Refuses a feature that the shader may not use, with a hint on how to get it.
    pub(super) fn require(&mut self, feature: Feature, span: Span) -> Checked {
        if !self.has(feature) {
            let fault = fault!(Unavailable, span, "{} does not allow {}", self.language.version, feature.what);
            return Err(fault.with_help(feature.presence.advice(&self.language, self.stage)));
        }
        self.warn_of_extension(feature.presence, span);
        Ok(())
    }

    /// Honours `#extension name : warn`.
    pub(super) fn warn_of_extension(&mut self, presence: Presence, span: Span) {
        if let Some(extension) = self.language.warned_extension(&presence.availability) {
            let message = format!("this uses the extension `{}`", extension.name());
            self.diagnostics.push(Diagnostic::warning(Kind::Unavailable, span, message));
        }
    }

    /// Whether the shader is in the first version of desktop GLSL, which some rules came after.
    pub(super) fn is_110(&self) -> bool {
        !self.language.at_least(120, 100)
    }

    /// Whether the shader is in the first version of GLSL ES, which is WebGL 1's.
    pub(super) fn is_es_100(&self) -> bool {
        !self.language.at_least(110, 300)
    }

    /// Whether the shader must keep the rules of SPIR-V.
    pub(super) fn is_strict_vulkan(&self) -> bool {
        self.language.vulkan && !self.language.lenient
    }
}
