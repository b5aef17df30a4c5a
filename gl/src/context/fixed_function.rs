//! The state of the fixed-function stages, as programs set and query it (OpenGL 4.6, chapters 13, 14 and 17).

use softshade_raster::state::{
    Blend, BlendEquation, BlendFactor, BlendFunction, Clipping, DefaultTessellationLevels, DepthTest, LogicOp,
    MAX_CLIP_DISTANCES, MAX_DRAW_BUFFERS, MAX_VIEWPORTS, Multisample, PolygonMode, PolygonOffset, ProvokingVertex,
    Rasterization, Rect, SampleCoverage, State, StencilFace, StencilOp, StencilTest, TargetState, Viewport, Winding,
};
use softshade_raster::texture::CompareFunction;

use crate::api::Api;

gl_enum! {
    /// What `glEnable` turns on, but for what it can turn on for each draw buffer, viewport or clip distance.
    enum Capability {
        ColorLogicOp = COLOR_LOGIC_OP if DESKTOP,
        CullFace = CULL_FACE,
        DebugOutput = DEBUG_OUTPUT,
        DebugOutputSynchronous = DEBUG_OUTPUT_SYNCHRONOUS,
        DepthClamp = DEPTH_CLAMP,
        DepthTest = DEPTH_TEST,
        Dither = DITHER,
        FramebufferSrgb = FRAMEBUFFER_SRGB if ES30,
        LineSmooth = LINE_SMOOTH if DESKTOP,
        Multisample = MULTISAMPLE if DESKTOP,
        PolygonOffsetFill = POLYGON_OFFSET_FILL,
        PolygonOffsetLine = POLYGON_OFFSET_LINE if DESKTOP,
        PolygonOffsetPoint = POLYGON_OFFSET_POINT if DESKTOP,
        PolygonSmooth = POLYGON_SMOOTH if DESKTOP,
        PrimitiveRestart = PRIMITIVE_RESTART if DESKTOP,
        PrimitiveRestartFixedIndex = PRIMITIVE_RESTART_FIXED_INDEX if ES30,
        ProgramPointSize = PROGRAM_POINT_SIZE if DESKTOP,
        RasterizerDiscard = RASTERIZER_DISCARD if ES30,
        SampleAlphaToCoverage = SAMPLE_ALPHA_TO_COVERAGE,
        SampleAlphaToOne = SAMPLE_ALPHA_TO_ONE if DESKTOP,
        SampleCoverage = SAMPLE_COVERAGE,
        SampleMask = SAMPLE_MASK if ES31,
        SampleShading = SAMPLE_SHADING if ES30,
        StencilTest = STENCIL_TEST,
        TextureCubeMapSeamless = TEXTURE_CUBE_MAP_SEAMLESS if DESKTOP,
    }
}

gl_enum! {
    /// One or both sides of a polygon.
    enum Faces {
        Front = FRONT,
        Back = BACK,
        Both = FRONT_AND_BACK,
    }
}

gl_enum! {
    /// A corner of the window or of a point.
    enum Origin {
        LowerLeft = LOWER_LEFT,
        UpperLeft = UPPER_LEFT,
    }
}

gl_enum! {
    /// The range of z / w that is not clipped.
    enum ClipDepth {
        NegativeOneToOne = NEGATIVE_ONE_TO_ONE,
        ZeroToOne = ZERO_TO_ONE,
    }
}

gl_enum! {
    /// What a hint is about. There is one way to do each of these, so hints change nothing.
    enum HintTarget {
        FragmentShaderDerivative = FRAGMENT_SHADER_DERIVATIVE_HINT,
        GenerateMipmap = GENERATE_MIPMAP_HINT if NOT_CORE,
        LineSmooth = LINE_SMOOTH_HINT if DESKTOP,
        PolygonSmooth = POLYGON_SMOOTH_HINT if DESKTOP,
        TextureCompression = TEXTURE_COMPRESSION_HINT if DESKTOP,
    }
}

gl_enum! {
    /// What a program prefers.
    enum Hint {
        DontCare = DONT_CARE,
        Fastest = FASTEST,
        Nicest = NICEST,
    }
}

gl_values!(CompareFunction {
    Never = NEVER,
    Less = LESS,
    Equal = EQUAL,
    LessOrEqual = LEQUAL,
    Greater = GREATER,
    NotEqual = NOTEQUAL,
    GreaterOrEqual = GEQUAL,
    Always = ALWAYS,
});

gl_values!(StencilOp {
    Keep = KEEP,
    Zero = ZERO,
    Replace = REPLACE,
    Increment = INCR,
    Decrement = DECR,
    Invert = INVERT,
    IncrementWrap = INCR_WRAP,
    DecrementWrap = DECR_WRAP,
});

gl_values!(BlendEquation {
    Add = FUNC_ADD,
    Subtract = FUNC_SUBTRACT,
    ReverseSubtract = FUNC_REVERSE_SUBTRACT,
    Min = MIN,
    Max = MAX,
});

gl_values!(BlendFactor {
    Zero = ZERO,
    One = ONE,
    SourceColor = SRC_COLOR,
    OneMinusSourceColor = ONE_MINUS_SRC_COLOR,
    DestinationColor = DST_COLOR,
    OneMinusDestinationColor = ONE_MINUS_DST_COLOR,
    SourceAlpha = SRC_ALPHA,
    OneMinusSourceAlpha = ONE_MINUS_SRC_ALPHA,
    DestinationAlpha = DST_ALPHA,
    OneMinusDestinationAlpha = ONE_MINUS_DST_ALPHA,
    ConstantColor = CONSTANT_COLOR,
    OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR,
    ConstantAlpha = CONSTANT_ALPHA,
    OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA,
    SourceAlphaSaturate = SRC_ALPHA_SATURATE,
    Source1Color = SRC1_COLOR,
    OneMinusSource1Color = ONE_MINUS_SRC1_COLOR,
    Source1Alpha = SRC1_ALPHA,
    OneMinusSource1Alpha = ONE_MINUS_SRC1_ALPHA,
});

gl_values!(LogicOp {
    Clear = CLEAR,
    And = AND,
    AndReverse = AND_REVERSE,
    Copy = COPY,
    AndInverted = AND_INVERTED,
    Noop = NOOP,
    Xor = XOR,
    Or = OR,
    Nor = NOR,
    Equivalent = EQUIV,
    Invert = INVERT,
    OrReverse = OR_REVERSE,
    CopyInverted = COPY_INVERTED,
    OrInverted = OR_INVERTED,
    Nand = NAND,
    Set = SET,
});

gl_values!(Winding { CounterClockwise = CCW, Clockwise = CW, });
gl_values!(PolygonMode { Fill = FILL, Line = LINE, Point = POINT, });
gl_values!(ProvokingVertex { First = FIRST_VERTEX_CONVENTION, Last = LAST_VERTEX_CONVENTION, });

#[derive(Clone, Debug)]
pub(crate) struct FixedFunctionState {
    /// A bit for each [`Capability`].
    capabilities: u32,
    pub clip_distances: [bool; MAX_CLIP_DISTANCES],
    pub viewports: [ViewportState; MAX_VIEWPORTS],
    pub clip_origin: Origin,
    pub clip_depth: ClipDepth,

    pub restart_index: u32,
    pub patch_vertices: u32,
    pub default_levels: DefaultTessellationLevels,
    /// The least and then the greatest corner of `glPrimitiveBoundingBox`. Ignoring it is allowed, and is done.
    pub bounding_box: [f32; 8],
    pub provoking_vertex: ProvokingVertex,

    pub culled_faces: Faces,
    pub front_face: Winding,
    pub polygon_mode: PolygonMode,
    pub polygon_offset: PolygonOffset,
    pub line_width: f32,
    pub point_size: f32,
    /// Fading small multisampled points is optional, and is not done.
    pub point_fade_threshold: f32,
    pub point_origin: Origin,

    pub sample_coverage: SampleCoverage,
    pub sample_mask: u32,
    pub min_sample_shading: f32,

    /// For front faces, and for back faces.
    pub stencil: [StencilState; 2],
    pub depth: DepthTest,
    pub draw_buffers: [DrawBufferState; MAX_DRAW_BUFFERS],
    pub blend_color: [f32; 4],
    pub logic_op: LogicOp,

    pub clear_color: [f32; 4],
    pub clear_depth: f64,
    pub clear_stencil: i32,
    pub hints: std::collections::BTreeMap<HintTarget, Hint>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ViewportState {
    /// The x and y of the lower left corner, the width and the height.
    pub area: [f32; 4],
    pub depth_range: [f64; 2],
    pub scissor: Rect,
    pub scissor_test: bool,
}

/// The stencil test of one face. The reference and the masks are kept as given, with bits that no buffer has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StencilState {
    pub function: CompareFunction,
    pub reference: i32,
    pub compare_mask: u32,
    pub write_mask: u32,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DrawBufferState {
    pub is_blended: bool,
    pub blend: Blend,
    pub write_mask: [bool; 4],
}

impl Faces {
    /// The indices of the faces in [`FixedFunctionState::stencil`].
    pub(crate) fn indices(self) -> std::ops::Range<usize> {
        match self {
            Faces::Front => 0..1,
            Faces::Back => 1..2,
            Faces::Both => 0..2,
        }
    }
}

impl FixedFunctionState {
    pub(crate) fn new(api: Api) -> FixedFunctionState {
        let replace = BlendFunction::add(BlendFactor::One, BlendFactor::Zero);
        let empty = Rect { x: 0, y: 0, width: 0, height: 0 };
        let stencil = StencilState {
            function: CompareFunction::Always,
            reference: 0,
            compare_mask: u32::MAX,
            write_mask: u32::MAX,
            fail: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            pass: StencilOp::Keep,
        };
        let mut state = FixedFunctionState {
            capabilities: 0,
            clip_distances: [false; _],
            viewports: [ViewportState { area: [0.0; 4], depth_range: [0.0, 1.0], scissor: empty, scissor_test: false };
                _],
            clip_origin: Origin::LowerLeft,
            clip_depth: ClipDepth::NegativeOneToOne,
            restart_index: 0,
            patch_vertices: 3,
            default_levels: DefaultTessellationLevels::default(),
            bounding_box: [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
            provoking_vertex: ProvokingVertex::Last,
            culled_faces: Faces::Back,
            front_face: Winding::CounterClockwise,
            polygon_mode: PolygonMode::Fill,
            polygon_offset: PolygonOffset::default(),
            line_width: 1.0,
            point_size: 1.0,
            point_fade_threshold: 1.0,
            point_origin: Origin::UpperLeft,
            sample_coverage: SampleCoverage { value: 1.0, invert: false },
            sample_mask: u32::MAX,
            min_sample_shading: 0.0,
            stencil: [stencil; 2],
            depth: DepthTest::default(),
            draw_buffers: [DrawBufferState {
                is_blended: false,
                blend: Blend { color: replace, alpha: replace },
                write_mask: [true; 4],
            }; _],
            blend_color: [0.0; 4],
            logic_op: LogicOp::Copy,
            clear_color: [0.0; 4],
            clear_depth: 1.0,
            clear_stencil: 0,
            hints: Default::default(),
        };
        state.set(Capability::Dither, true);
        state.set(Capability::Multisample, true);
        // What desktop OpenGL can turn on, ES has from the start.
        state.set(Capability::FramebufferSrgb, api.is_es());
        state.set(Capability::ProgramPointSize, api.is_es());
        state.set(Capability::TextureCubeMapSeamless, api.is_es() && api.version.major >= 3);
        state
    }

    pub(crate) fn has(&self, capability: Capability) -> bool {
        self.capabilities >> capability as u32 & 1 != 0
    }

    pub(crate) fn set(&mut self, capability: Capability, is_enabled: bool) {
        let bit = 1 << capability as u32;
        self.capabilities = if is_enabled { self.capabilities | bit } else { self.capabilities & !bit };
    }

    /// Sets every viewport and scissor box to all of a surface.
    pub(super) fn fit_viewports_to(&mut self, width: u32, height: u32) {
        for viewport in &mut self.viewports {
            viewport.area = [0.0, 0.0, width as f32, height as f32];
            viewport.scissor = Rect { x: 0, y: 0, width, height };
        }
    }

    /// The state as a draw command holds it. `viewport_count` is one unless the program writes `gl_ViewportIndex`.
    pub(crate) fn for_rasterizer(&self, viewport_count: usize) -> State {
        let [front, back] = self.stencil.map(StencilState::for_rasterizer);
        State {
            tessellation: self.default_levels,
            clipping: Clipping {
                enabled: self.clip_distances,
                depth_clamp: self.has(Capability::DepthClamp),
                depth_zero_to_one: self.clip_depth == ClipDepth::ZeroToOne,
                origin_upper_left: self.clip_origin == Origin::UpperLeft,
                ..Clipping::default()
            },
            viewports: self.viewports[..viewport_count].iter().map(ViewportState::for_rasterizer).collect(),
            rasterization: self.rasterization(),
            multisample: self.multisample(),
            stencil: self.has(Capability::StencilTest).then_some(StencilTest { front, back }),
            depth: self.has(Capability::DepthTest).then_some(self.depth),
            targets: self.draw_buffers.map(|buffer| TargetState {
                blend: buffer.is_blended.then_some(buffer.blend),
                write_mask: buffer.write_mask,
            }),
            blend_color: self.blend_color,
            logic_op: self.has(Capability::ColorLogicOp).then_some(self.logic_op),
            ..State::default()
        }
    }

    fn rasterization(&self) -> Rasterization {
        let culls = |kept: Faces| self.has(Capability::CullFace) && self.culled_faces != kept;
        let offset_capability = match self.polygon_mode {
            PolygonMode::Fill => Capability::PolygonOffsetFill,
            PolygonMode::Line => Capability::PolygonOffsetLine,
            PolygonMode::Point => Capability::PolygonOffsetPoint,
        };
        Rasterization {
            discard: self.has(Capability::RasterizerDiscard),
            front_face: self.front_face,
            cull_front: culls(Faces::Back),
            cull_back: culls(Faces::Front),
            front_mode: self.polygon_mode,
            back_mode: self.polygon_mode,
            polygon_offset: self.has(offset_capability).then_some(self.polygon_offset),
            provoking_vertex: self.provoking_vertex,
            line_width: self.line_width,
            point_size: self.point_size,
            program_point_size: self.has(Capability::ProgramPointSize),
            point_coord_lower_left: self.point_origin == Origin::LowerLeft,
            clamp_vertex_color: false,
            ..Rasterization::default()
        }
    }

    fn multisample(&self) -> Multisample {
        Multisample {
            enabled: self.has(Capability::Multisample),
            min_sample_shading: if self.has(Capability::SampleShading) { self.min_sample_shading } else { 0.0 },
            alpha_to_coverage: self.has(Capability::SampleAlphaToCoverage),
            alpha_to_one: self.has(Capability::SampleAlphaToOne),
            sample_coverage: self.has(Capability::SampleCoverage).then_some(self.sample_coverage),
            sample_mask: if self.has(Capability::SampleMask) { self.sample_mask } else { u32::MAX },
            ..Multisample::default()
        }
    }
}

impl ViewportState {
    /// The pixels that may be written, if the scissor test is on.
    pub(crate) fn active_scissor(&self) -> Option<Rect> {
        self.scissor_test.then_some(self.scissor)
    }

    fn for_rasterizer(&self) -> Viewport {
        let [x, y, width, height] = self.area;
        let depth_range = self.depth_range.map(|depth| depth as f32);
        Viewport { x, y, width, height, depth_range, scissor: self.active_scissor() }
    }
}

impl StencilState {
    /// Every stencil buffer has eight bits.
    fn for_rasterizer(self) -> StencilFace {
        StencilFace {
            function: self.function,
            reference: self.reference.clamp(0, u8::MAX.into()) as u8,
            compare_mask: self.compare_mask as u8,
            write_mask: self.write_mask as u8,
            fail: self.fail,
            depth_fail: self.depth_fail,
            pass: self.pass,
        }
    }
}
