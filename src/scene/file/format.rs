//! What a scene file may say. The comments become the descriptions in its JSON Schema.

use schemars::JsonSchema;
use serde::Deserialize;
use softshade_raster::Topology;
use softshade_raster::format::Format;
use softshade_raster::state::{
    self, BlendEquation, BlendFactor, LogicOp, PolygonMode, ProvokingVertex, StencilOp, Winding,
};
use softshade_raster::texture::{CompareFunction, Filter, Swizzle, TextureKind, Wrap};

use super::keywords::{Cull, MipmapFilter};
use super::values::{ClearValue, Either, Located, Numbers, Table, UniformValue, Word, finite, not_negative, positive};
use crate::Stage;
use crate::mesh::Shape;

/// Declares tables in which every key may be left out, and any other key is an error.
macro_rules! tables {
    ($($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $ty:ty,)* })*) => {$(
        #[derive(Default, Deserialize, JsonSchema)]
        $(#[$meta])*
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        pub(super) struct $name {
            $($(#[$field_meta])* pub $field: $ty,)*
        }
    )*};
}

tables! {
    /// A softshade scene. Paths are relative to the file.
    #[schemars(title = "softshade scene", extend("required" = ["softshade"]))]
    SceneFile {
        /// The version of the format: 1.
        #[serde(rename = "softshade")]
        _version: Option<u32>,
        /// The image's width and height. The default is [640, 360].
        size: Option<Located<[u32; 2]>>,
        /// The image's samples for each pixel: 1, 2, 4, 8 or 16.
        samples: Option<Located<u32>>,
        /// The image's format. The default is "rgba8", or "rgba32f" for an EXR file.
        format: Option<Word<Format>>,
        /// The time of frame 0, in seconds.
        #[serde(deserialize_with = "finite")]
        time: f64,
        /// Frames in a second. The default is 60.
        fps: Option<Located<f64>>,
        /// "A..B" is frames A to B-1. The default is "0..1".
        frames: Option<Located<String>>,
        /// A Shadertoy export, folder of tabs or single shader, whose passes come first.
        shadertoy: Option<Located<String>>,
        /// Read the Vulkan dialect, and follow Vulkan's conventions.
        vulkan: bool,
        /// Macros, each as "NAME" or "NAME=VALUE".
        defines: Vec<String>,
        /// Folders for #include to search.
        include: Vec<String>,
        /// Specialization constants, by name or constant_id.
        constants: Table<Numbers>,
        camera: Option<Located<Camera>>,
        /// For every draw that has such a uniform.
        uniforms: Table<UniformValue>,
        /// Each feeds the samplers of its name. The short form is a file's name.
        textures: Table<Either<String, Texture>>,
        /// Textures that passes draw into and shaders store to. They start at zero.
        targets: Table<Target>,
        /// Each backs the uniform or storage blocks of its name.
        buffers: Table<Buffer>,
        /// They run in order, before the draws of the top level.
        pass: Vec<Located<Pass>>,
        /// The colour that the image is cleared to before the draws of the top level.
        clear: Option<ClearValue<[f64; 4]>>,
        /// The last pass, which draws into the image.
        draw: Vec<Located<Draw>>,
        /// When and where the button is held. Presses without a gap between them are one drag.
        mouse: Vec<Mouse>,
        keys: Vec<Key>,
        /// What `softshade test` checks. Without any, it compares the last frame with NAME.golden.png.
        expect: Vec<Located<Expect>>,
    }

    /// What the built-in matrices follow. Without one, meshes are seen from where they fit the image.
    Camera {
        /// The default is [0, 0, 3].
        eye: Option<[f32; 3]>,
        target: Option<[f32; 3]>,
        up: Option<[f32; 3]>,
        /// The vertical field of view, in degrees. The default is 45.
        fov: Option<f32>,
        /// The height of an orthographic view.
        height: Option<f32>,
        /// The default is 0.1.
        near: Option<f32>,
        /// The default is 100.
        far: Option<f32>,
    }

    Texture {
        /// An image file or an uncompressed KTX2 file; or an image for each layer, slice, or face (+X, -X, +Y,
        /// -Y, +Z, -Z).
        file: Option<Either<String, Vec<String>>>,
        /// In place of a file: each channel of each texel, from t = 0 up. Normalised formats run from 0 to 1.
        texels: Option<Located<Numbers>>,
        /// With `texels`: the width, and perhaps the height and the layers.
        size: Vec<u32>,
        /// With `texels`. The default is "rgba8".
        format: Option<Word<Format>>,
        kind: Option<Word<TextureKind>>,
        /// Decode 8-bit colours from sRGB.
        srgb: bool,
        /// Put a file's top row at t = 1. That is the default, but for cube maps, 3D textures and KTX2.
        flip: Option<bool>,
        /// Make mipmaps with a box filter. The default is true.
        mipmaps: Option<bool>,
        sampler: Sampler,
        /// What red, green, blue and alpha read.
        swizzle: Option<[Word<Swizzle>; 4]>,
        /// The first and the last level that are sampled.
        level_range: Option<[u32; 2]>,
    }

    Target {
        /// The default is "rgba8".
        format: Option<Word<Format>>,
        /// The default is the image's.
        size: Option<Located<[u32; 2]>>,
        kind: Option<Word<TextureKind>>,
        /// The layers, slices or faces.
        layers: Option<u32>,
        /// A sampler2DMS reads them, and a sampler2D their mean.
        samples: Option<Located<u32>>,
        /// Make mipmaps after each pass that draws into the first level.
        mipmaps: bool,
        /// The levels, if passes draw them themselves.
        levels: Option<u32>,
        sampler: Sampler,
    }

    /// The default is trilinear. A texture repeats, and a target is clamped.
    Sampler {
        /// To magnify and to minify.
        filter: Option<Word<Filter>>,
        min_filter: Option<Word<Filter>>,
        mipmap_filter: Option<Word<MipmapFilter>>,
        /// For all axes, or for s, t and r.
        wrap: Option<Either<Word<Wrap>, [Word<Wrap>; 3]>>,
        border: Option<[f64; 4]>,
        #[serde(deserialize_with = "finite")]
        lod_bias: Option<f32>,
        /// The least and the greatest level of detail.
        lod_range: Option<[f32; 2]>,
        /// For shadow samplers. The default is "less-or-equal".
        compare: Option<Word<CompareFunction>>,
        /// From 1 to 16.
        anisotropy: Option<Located<u32>>,
        /// Whether a filter reaches into a cube map's next face. The default is true.
        seamless: Option<bool>,
    }

    /// The contents are padded with zeros. Members can also be set by name, as uniforms are.
    Buffer {
        /// In bytes.
        size: usize,
        /// Raw bytes.
        file: Option<Located<String>>,
        floats: Option<Located<Numbers>>,
        ints: Option<Located<Numbers>>,
        uints: Option<Located<Numbers>>,
    }

    /// A draw that samples one of its pass's targets sees it as it was before the pass.
    Pass {
        /// The default is that of the first target.
        name: Option<String>,
        /// By the location of the fragment output. The default is ["image"].
        targets: Option<Vec<Located<String>>>,
        /// A target with depth or stencil. By default there is one for each colour target, if a draw tests them.
        depth_target: Option<Located<String>>,
        /// The mipmap level to draw into.
        level: u32,
        /// By default, a target is cleared by the first pass of a frame that draws into it.
        clear: Option<ClearValue<[f64; 4]>>,
        clear_depth: Option<ClearValue<f32>>,
        clear_stencil: Option<ClearValue<u8>>,
        draw: Vec<Located<Draw>>,
    }

    /// A draw, or a dispatch of a compute shader.
    Draw {
        /// Files, whose names give their stages.
        shaders: Vec<Located<Either<String, Shader>>>,
        /// An OBJ or glTF file, a shape's name, or a table. It turns the depth test on.
        mesh: Option<Located<Either<String, Mesh>>>,
        /// The model matrix: scale, then rotate, then translate.
        transform: Transform,
        /// By default what the shaders take.
        topology: Option<Word<Topology>>,
        /// Draws patches of this many vertices. With tessellation shaders the default is 3.
        patch_vertices: Option<u32>,
        first: u32,
        /// The vertices or indices to draw. The default is all, or 3 for a vertex shader without inputs.
        count: Option<u32>,
        /// The default is 1, or what the mesh has values for.
        instances: Option<u32>,
        /// A compute shader's work groups. By default there is an invocation for each pixel.
        groups: Option<[u32; 3]>,
        /// The one layer or face to draw into. Otherwise gl_Layer chooses.
        layer: Option<u32>,
        uniforms: Table<UniformValue>,
        /// From a vertex input to the mesh's attribute.
        attributes: Table<Located<String>>,
        /// From a sampler or an image to a texture or a target.
        textures: Table<Located<String>>,
        /// From a sampler to what differs from its texture's state.
        samplers: Table<Sampler>,
        /// From a block or an atomic counter to a buffer.
        buffers: Table<Located<String>>,
        feedback: Feedback,

        /// The tessellation levels, if there is no control shader.
        outer_levels: Option<[f32; 4]>,
        inner_levels: Option<[f32; 2]>,
        /// x, y, width and height, from the lower left. In Vulkan from the top left, and a negative height flips y.
        #[serde(deserialize_with = "finite")]
        viewport: Option<[f32; 4]>,
        /// x, y, width and height, from the lower left. In Vulkan from the top left.
        scissor: Option<[u32; 4]>,
        #[serde(deserialize_with = "finite")]
        depth_range: Option<[f32; 2]>,
        /// In place of the three above, one for each gl_ViewportIndex.
        viewports: Vec<Viewport>,
        /// Clamp depth instead of clipping at the near and far planes.
        depth_clamp: bool,
        /// Put the near plane at z = 0 in clip space.
        depth_zero_to_one: bool,
        /// Stop after transform feedback.
        rasterizer_discard: bool,
        cull: Option<Word<Cull>>,
        front_face: Option<Word<Winding>>,
        polygon_mode: Option<Word<PolygonMode>>,
        polygon_offset: Option<PolygonOffset>,
        /// The default is "last", or "first" in Vulkan.
        provoking_vertex: Option<Word<ProvokingVertex>>,
        #[serde(deserialize_with = "positive")]
        line_width: Option<f32>,
        /// If the shader does not write gl_PointSize.
        #[serde(deserialize_with = "positive")]
        point_size: Option<f32>,
        multisample: Multisample,
        stencil: Option<Stencil>,
        /// For back faces, if they differ.
        back_stencil: Option<Stencil>,
        depth: Option<Either<bool, Depth>>,
        blend: Option<Either<Word<state::Blend>, Blend>>,
        #[serde(deserialize_with = "finite")]
        blend_color: [f32; 4],
        logic_op: Option<Word<LogicOp>>,
        /// Whether red, green, blue and alpha are written.
        write_mask: Option<[bool; 4]>,
        /// For each target, if they differ.
        outputs: Vec<Output>,
    }

    Shader {
        file: Option<String>,
        /// In place of a file.
        source: Option<Located<String>>,
        stage: Option<Word<Stage>>,
    }

    Mesh {
        file: Option<String>,
        shape: Option<Word<Shape>>,
        /// How finely a shape is divided, along s and along t.
        segments: Option<Located<[u32; 2]>>,
        /// For each attribute, a value for each vertex.
        vertices: Table<Vec<Numbers>>,
        /// For each attribute, a value for each instance.
        instances: Table<Vec<Numbers>>,
        /// 4294967295 restarts a strip, a fan or a loop.
        indices: Option<Vec<u32>>,
    }

    Transform {
        #[serde(deserialize_with = "finite")]
        translate: [f32; 3],
        /// In degrees: about x, then y, then z.
        #[serde(deserialize_with = "finite")]
        rotate: [f32; 3],
        /// One number or three.
        scale: Option<Located<Numbers>>,
    }

    /// Transform feedback.
    Feedback {
        /// Left out if the shader has xfb_ qualifiers.
        varyings: Vec<String>,
        /// One for all the varyings, or one for each.
        buffers: Vec<Located<String>>,
    }

    Viewport {
        #[serde(deserialize_with = "finite")]
        viewport: Option<[f32; 4]>,
        scissor: Option<[u32; 4]>,
        #[serde(deserialize_with = "finite")]
        depth_range: Option<[f32; 2]>,
    }

    PolygonOffset {
        #[serde(deserialize_with = "finite")]
        factor: f32,
        #[serde(deserialize_with = "finite")]
        units: f32,
        #[serde(deserialize_with = "finite")]
        clamp: f32,
    }

    Multisample {
        /// If false, a pixel's centre decides for all its samples.
        enabled: Option<bool>,
        /// The share of the samples that are shaded on their own, from 0 to 1.
        #[serde(deserialize_with = "finite")]
        min_sample_shading: f32,
        alpha_to_coverage: bool,
        alpha_to_one: bool,
        /// The share of the samples that are kept.
        #[serde(deserialize_with = "finite")]
        coverage: Option<f32>,
        invert_coverage: bool,
        mask: Option<u32>,
    }

    Stencil {
        compare: Option<Word<CompareFunction>>,
        reference: u8,
        compare_mask: Option<u8>,
        write_mask: Option<u8>,
        fail: Option<Word<StencilOp>>,
        depth_fail: Option<Word<StencilOp>>,
        pass: Option<Word<StencilOp>>,
    }

    Depth {
        /// The default is "less".
        compare: Option<Word<CompareFunction>>,
        write: Option<bool>,
    }

    Blend {
        equation: Option<Word<BlendEquation>>,
        src: Option<Word<BlendFactor>>,
        dst: Option<Word<BlendFactor>>,
        /// By default, alpha is blended as colour is.
        alpha_equation: Option<Word<BlendEquation>>,
        alpha_src: Option<Word<BlendFactor>>,
        alpha_dst: Option<Word<BlendFactor>>,
    }

    Output {
        blend: Option<Either<Word<state::Blend>, Blend>>,
        write_mask: Option<[bool; 4]>,
    }

    Mouse {
        /// In pixels from the lower left.
        #[serde(deserialize_with = "finite")]
        at: [f32; 2],
        /// "A..B". The default is all.
        frames: Option<Located<String>>,
    }

    /// A golden image, one pixel, or a buffer's values.
    Expect {
        /// The target, pass or buffer, named as for --dump. The default is "image".
        of: Option<String>,
        /// The default is the last.
        frame: Option<u32>,
        /// A PNG or EXR file.
        golden: Option<Located<String>>,
        /// From the top left.
        pixel: Option<[u32; 2]>,
        /// The pixel's first channels, in the target's own units: up to 255 for 8 bits.
        color: Option<Located<Vec<f64>>>,
        floats: Option<Located<Numbers>>,
        ints: Option<Located<Numbers>>,
        uints: Option<Located<Numbers>>,
        /// Where the buffer's values start, in bytes.
        offset: usize,
        /// By how much a channel or a value may differ, in its own units.
        #[serde(deserialize_with = "not_negative")]
        tolerance: f32,
        /// How many pixels or values may be outside the tolerance.
        outliers: u64,
        /// The mean FLIP error that is allowed, from 0 to 1. It takes the place of the tolerance.
        #[serde(deserialize_with = "not_negative")]
        flip: Option<f32>,
    }
}

/// When a key is held.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Key {
    /// A letter, a digit, a name such as "space" or "left", or a JavaScript key code.
    pub key: Located<String>,
    /// "A..B". The default is all.
    pub frames: Option<Located<String>>,
}
