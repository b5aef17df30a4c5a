//! The extensions that softshade has.

use super::{NEVER, Version};

/// An extension, the first desktop and ES versions in which it can be enabled, and its names.
struct Row {
    extension: Extension,
    desktop: u16,
    es: u16,
    names: &'static [&'static str],
}

macro_rules! extensions {
    ($($variant:ident: $desktop:expr, $es:expr, $($name:literal),+;)*) => {
        /// An extension. Twins that differ only in their vendor's prefix are one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Extension {
            $($(#[doc = concat!("`", $name, "`.")])+ $variant,)*
        }

        const TABLE: &[Row] =
            &[$(Row { extension: Extension::$variant, desktop: $desktop, es: $es, names: &[$($name),+] },)*];
    };
}

// The first desktop and ES versions in which each can be enabled, and its names.
extensions! {
    ArbEs31Compatibility: 110, NEVER, "GL_ARB_ES3_1_compatibility";
    ArbArraysOfArrays: 110, NEVER, "GL_ARB_arrays_of_arrays";
    ArbCompatibility: 110, NEVER, "GL_ARB_compatibility";
    ArbComputeShader: 110, NEVER, "GL_ARB_compute_shader";
    ArbConservativeDepth: 110, NEVER, "GL_ARB_conservative_depth", "GL_AMD_conservative_depth";
    ArbCullDistance: 110, NEVER, "GL_ARB_cull_distance";
    ArbDerivativeControl: 110, NEVER, "GL_ARB_derivative_control";
    ArbDrawBuffers: 110, NEVER, "GL_ARB_draw_buffers";
    ArbDrawInstanced: 110, NEVER, "GL_ARB_draw_instanced";
    ArbEnhancedLayouts: 110, NEVER, "GL_ARB_enhanced_layouts";
    ArbExplicitAttribLocation: 110, NEVER, "GL_ARB_explicit_attrib_location";
    ArbExplicitUniformLocation: 110, NEVER, "GL_ARB_explicit_uniform_location";
    ArbFragmentCoordConventions: 110, NEVER, "GL_ARB_fragment_coord_conventions";
    ArbFragmentLayerViewport: 110, NEVER, "GL_ARB_fragment_layer_viewport";
    ArbGpuShader5: 110, NEVER, "GL_ARB_gpu_shader5";
    ArbGpuShaderFp64: 110, NEVER, "GL_ARB_gpu_shader_fp64";
    ArbSampleShading: 110, NEVER, "GL_ARB_sample_shading";
    ArbSeparateShaderObjects: 110, NEVER, "GL_ARB_separate_shader_objects";
    ArbShaderAtomicCounterOps: 110, NEVER, "GL_ARB_shader_atomic_counter_ops";
    ArbShaderAtomicCounters: 110, NEVER, "GL_ARB_shader_atomic_counters";
    ArbShaderBitEncoding: 110, NEVER, "GL_ARB_shader_bit_encoding";
    ArbShaderDrawParameters: 110, NEVER, "GL_ARB_shader_draw_parameters";
    ArbShaderGroupVote: 110, NEVER, "GL_ARB_shader_group_vote";
    ArbShaderImageLoadStore: 110, NEVER, "GL_ARB_shader_image_load_store";
    ArbShaderImageSize: 110, NEVER, "GL_ARB_shader_image_size";
    ArbShaderPrecision: 110, NEVER, "GL_ARB_shader_precision";
    ArbShaderStencilExport: 110, NEVER, "GL_ARB_shader_stencil_export";
    ArbShaderStorageBufferObject: 110, NEVER, "GL_ARB_shader_storage_buffer_object";
    ArbShaderSubroutine: 110, NEVER, "GL_ARB_shader_subroutine";
    ArbShaderTextureImageSamples: 110, NEVER, "GL_ARB_shader_texture_image_samples";
    ArbShaderTextureLod: 110, NEVER, "GL_ARB_shader_texture_lod";
    ArbShaderViewportLayerArray: 110, NEVER, "GL_ARB_shader_viewport_layer_array";
    ArbShadingLanguage420pack: 110, NEVER, "GL_ARB_shading_language_420pack";
    ArbShadingLanguagePacking: 110, NEVER, "GL_ARB_shading_language_packing";
    ArbTessellationShader: 110, NEVER, "GL_ARB_tessellation_shader";
    ArbTextureCubeMapArray: 110, NEVER, "GL_ARB_texture_cube_map_array";
    ArbTextureGather: 110, NEVER, "GL_ARB_texture_gather";
    ArbTextureMultisample: 110, NEVER, "GL_ARB_texture_multisample";
    ArbTextureQueryLevels: 110, NEVER, "GL_ARB_texture_query_levels";
    ArbTextureQueryLod: 110, NEVER, "GL_ARB_texture_query_lod";
    ArbTextureRectangle: 110, NEVER, "GL_ARB_texture_rectangle";
    ArbUniformBufferObject: 110, NEVER, "GL_ARB_uniform_buffer_object";
    ArbVertexAttrib64bit: 110, NEVER, "GL_ARB_vertex_attrib_64bit";
    ArbViewportArray: 110, NEVER, "GL_ARB_viewport_array";
    AmdShaderStencilExport: 110, NEVER, "GL_AMD_shader_stencil_export";
    AmdVertexShaderLayer: 110, NEVER, "GL_AMD_vertex_shader_layer";
    AmdVertexShaderViewportIndex: 110, NEVER, "GL_AMD_vertex_shader_viewport_index";
    ExtTextureArray: 110, NEVER, "GL_EXT_texture_array";
    ExtBlendFuncExtended: NEVER, 100, "GL_EXT_blend_func_extended";
    ExtClipCullDistance: NEVER, 300, "GL_EXT_clip_cull_distance";
    ExtConservativeDepth: NEVER, 300, "GL_EXT_conservative_depth";
    ExtControlFlowAttributes: 110, 100, "GL_EXT_control_flow_attributes";
    ExtDebugPrintf: 110, 100, "GL_EXT_debug_printf";
    ExtDemoteToHelperInvocation: 110, 100, "GL_EXT_demote_to_helper_invocation";
    ExtDrawBuffers: NEVER, 100, "GL_EXT_draw_buffers";
    ExtFragDepth: NEVER, 100, "GL_EXT_frag_depth";
    ExtSamplerlessTextureFunctions: 110, 100, "GL_EXT_samplerless_texture_functions";
    ExtSeparateShaderObjects: NEVER, 100, "GL_EXT_separate_shader_objects";
    ExtShaderImageLoadFormatted: 110, NEVER, "GL_EXT_shader_image_load_formatted";
    ExtShaderImplicitConversions: NEVER, 310, "GL_EXT_shader_implicit_conversions";
    ExtShaderIntegerMix: 110, 300, "GL_EXT_shader_integer_mix";
    ExtShaderNonConstantGlobalInitializers: NEVER, 100, "GL_EXT_shader_non_constant_global_initializers";
    ExtShaderTextureLod: NEVER, 100, "GL_EXT_shader_texture_lod";
    ExtShadowSamplers: NEVER, 100, "GL_EXT_shadow_samplers";
    OesGeometryPointSize: NEVER, 310, "GL_OES_geometry_point_size", "GL_EXT_geometry_point_size";
    OesGeometryShader: NEVER, 310, "GL_OES_geometry_shader", "GL_EXT_geometry_shader";
    OesGpuShader5: NEVER, 310, "GL_OES_gpu_shader5", "GL_EXT_gpu_shader5";
    OesPrimitiveBoundingBox: NEVER, 310, "GL_OES_primitive_bounding_box", "GL_EXT_primitive_bounding_box";
    OesSampleVariables: NEVER, 300, "GL_OES_sample_variables";
    OesShaderImageAtomic: NEVER, 310, "GL_OES_shader_image_atomic";
    OesShaderIoBlocks: NEVER, 310, "GL_OES_shader_io_blocks", "GL_EXT_shader_io_blocks";
    OesShaderMultisampleInterpolation: NEVER, 300, "GL_OES_shader_multisample_interpolation";
    OesStandardDerivatives: NEVER, 100, "GL_OES_standard_derivatives";
    OesTessellationPointSize: NEVER, 310, "GL_OES_tessellation_point_size", "GL_EXT_tessellation_point_size";
    OesTessellationShader: NEVER, 310, "GL_OES_tessellation_shader", "GL_EXT_tessellation_shader";
    OesTexture3d: NEVER, 100, "GL_OES_texture_3D";
    OesTextureBuffer: NEVER, 310, "GL_OES_texture_buffer", "GL_EXT_texture_buffer";
    OesTextureCubeMapArray: NEVER, 310, "GL_OES_texture_cube_map_array", "GL_EXT_texture_cube_map_array";
    OesTextureStorageMultisample2dArray: NEVER, 310, "GL_OES_texture_storage_multisample_2d_array";
    OesViewportArray: NEVER, 310, "GL_OES_viewport_array";
    Include: 110, 100, "GL_GOOGLE_include_directive", "GL_ARB_shading_language_include";
    GoogleCppStyleLineDirective: 110, 100, "GL_GOOGLE_cpp_style_line_directive";
}

impl Extension {
    /// Every extension that softshade has, in any version.
    pub fn all() -> impl Iterator<Item = Extension> {
        TABLE.iter().map(|row| row.extension)
    }

    /// The extension that `#extension` means by a name such as `GL_ARB_gpu_shader5`, if softshade has it.
    pub fn from_name(name: &str) -> Option<Extension> {
        TABLE.iter().find(|row| row.names.contains(&name)).map(|row| row.extension)
    }

    /// The name that messages use, which is the first of [`Self::names`].
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Every name that enables it. Each is also a predefined macro.
    pub fn names(self) -> &'static [&'static str] {
        TABLE[self as usize].names
    }

    /// Whether a shader of this version can enable it.
    pub fn exists_in(self, version: Version) -> bool {
        let row = &TABLE[self as usize];
        version.at_least(row.desktop, row.es)
    }

    /// The extension that enabling this one enables too.
    pub fn implies(self) -> Option<Extension> {
        matches!(self, Extension::OesGeometryShader | Extension::OesTessellationShader)
            .then_some(Extension::OesShaderIoBlocks)
    }
}

/// A set of extensions, as one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExtensionSet(u128);

const _: () = assert!(TABLE.len() <= u128::BITS as usize);

impl ExtensionSet {
    /// Whether the extension's bit is set.
    pub fn contains(self, extension: Extension) -> bool {
        self.0 & (1 << extension as u32) != 0
    }

    /// Adds the extension if `present`, and otherwise removes it.
    pub fn set(&mut self, extension: Extension, present: bool) {
        let bit = 1 << extension as u32;
        self.0 = if present { self.0 | bit } else { self.0 & !bit };
    }
}

/// What the `#extension` lines so far amount to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExtensionState {
    /// The extensions whose last behavior was `require`, `enable` or `warn`.
    pub enabled: ExtensionSet,
    /// Those of the enabled ones whose use gets a warning.
    pub warned: ExtensionSet,
}
