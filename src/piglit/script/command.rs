//! The commands of the `[test]` section.

use softshade_frontend::stage::Stage;
use softshade_frontend::types::Type;
use softshade_raster::Topology;
use softshade_raster::format::{Format, Texel};
use softshade_raster::state::{PolygonMode, ProvokingVertex};
use softshade_raster::texture::{CompareFunction, DepthMode, Filter, Swizzle, TextureDescriptor, TextureKind, Wrap};

use super::words::Comparison;

pub(in crate::piglit) type Color = [f32; 4];

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum Command<'a> {
    State(StateChange),
    Compatibility(CompatibilityChange),
    Uniform(UniformCommand<'a>),
    Buffer(BufferCommand),
    Texture(TextureCommand),
    Framebuffer(FramebufferCommand),
    Draw(DrawCommand),
    Dispatch([u32; 3]),
    DisplayList(ListCommand),
    Tolerance(Color),
    Check(Check<'a>),
    /// A barrier or a hint. Every command here is complete before the next, and as exact as it can be.
    NoEffect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum StateChange {
    Enable(Capability, bool),
    ClipPlane(usize, [f32; 4]),
    DepthFunction(CompareFunction),
    FlatShading(bool),
    InnerLevels([f32; 2]),
    OuterLevels([f32; 4]),
    PatchVertices(u32),
    PolygonMode { front_and_back: [bool; 2], mode: PolygonMode },
    ProvokingVertex(ProvokingVertex),
    Viewport(usize, [f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::piglit) enum Capability {
    AlphaToCoverage,
    AlphaToOne,
    ClipDistance(usize),
    DepthClamp,
    DepthTest,
    ProgramPointSize,
    TwoSidedColor,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum CompatibilityChange {
    Color(Color),
    TextureCoordinate(u8, [f32; 4]),
    /// Left, right, bottom and top, or else the pixels of the framebuffer.
    Ortho(Option<[f32; 4]>),
    /// Left, right, bottom, top, near and far.
    Frustum([f32; 6]),
    Light {
        index: usize,
        member: &'static str,
        values: Vec<f32>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum UniformCommand<'a> {
    /// The name may be a location.
    Set {
        name: &'a str,
        ty: Type,
        words: Vec<u32>,
    },
    Subroutine {
        stage: Stage,
        uniform: &'a str,
        function: &'a str,
    },
    /// Which of several separate programs the uniforms that follow are set in.
    ActiveProgram(Stage),
    /// Which element of an array of blocks the uniforms that follow are set in.
    BlockArrayIndex(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::piglit) enum BufferKind {
    AtomicCounter,
    Storage,
    Feedback,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::piglit) struct BufferBinding(pub BufferKind, pub u32);

/// Sizes and offsets are in bytes.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum BufferCommand {
    Create { buffer: BufferBinding, size: usize },
    Write { buffer: BufferBinding, offset: usize, words: Vec<u32> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum TextureCommand {
    Create {
        unit: u32,
        descriptor: TextureDescriptor,
        pattern: Pattern,
    },
    /// Sets a parameter of the texture of this kind in the unit that was last given one.
    Parameter(TextureKind, TextureParameter),
    /// Binds a texture unit's texture to the image unit of the same number.
    BindImage {
        unit: u32,
        format: Format,
    },
}

/// What a new texture is filled with. Each comes with its own sampler state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum Pattern {
    /// Red, green, blue and white quarters.
    Quarters,
    /// Red, green, blue, white, yellow, magenta, cyan and black texels, in the order they are stored.
    TexelColors,
    /// Red, green, blue and white layers.
    LayerColors,
    /// Red, green, blue and white levels.
    LevelColors,
    /// Only the last level exists. The colours are of the lower left, lower right, upper left and upper right tile.
    Tiles { size: [u32; 2], colors: [Color; 4] },
    /// Integers: x, y and these two.
    Coordinates([u32; 2]),
    /// Integers that count up along each row, for a format with one channel.
    Numbered { row_stride: u32, first: u32 },
    /// Depths from 0 on the left to 1 on the right, with comparison on.
    DepthRamp,
    /// The texels are not given, as after `glTexImage` without data.
    Undefined,
    /// The texels are not given and the levels are fixed, as after `glTexStorage`.
    Immutable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum TextureParameter {
    BaseLevel(u32),
    Border(Color),
    CompareFunction(CompareFunction),
    DepthMode(DepthMode),
    LodBias(f32),
    MagFilter(Filter),
    MaxLevel(u32),
    MinFilter((Filter, Option<Filter>)),
    Swizzle(usize, Swizzle),
    Wrap(usize, Wrap),
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum FramebufferCommand {
    Bind {
        draw: bool,
        read: bool,
        source: FramebufferSource,
    },
    ClearColor(Color),
    ClearDepth(f32),
    /// Clears what has been given a clear value.
    Clear,
    BlitColor(Filter),
}

/// Textures are named by their units.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum FramebufferSource {
    Window,
    Textures(Vec<Option<u32>>),
    Slice { unit: u32, level: u32, layer: u32 },
    Layered(u32),
    Renderbuffer(TextureDescriptor),
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) struct DrawCommand {
    pub vertices: Vertices,
    pub instances: u32,
    pub base_instance: u32,
    /// Whether it is drawn with transform feedback on, and rasterization off.
    pub captured: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum Vertices {
    Rectangle(Rectangle),
    /// The first vertex and the count of each draw.
    Arrays(Topology, Vec<[u32; 2]>),
    Elements {
        topology: Topology,
        count: u32,
        base_vertex: i32,
    },
}

/// Each area is x, y, width and height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) struct Rectangle {
    pub area: [f32; 4],
    pub texture_area: Option<[f32; 4]>,
    /// The area is in pixels of the window, and not in clip coordinates.
    pub in_pixels: bool,
    /// One patch of four vertices, and not two triangles.
    pub is_patch: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::piglit) enum ListCommand {
    Begin { execute: bool },
    End,
    Call,
    Delete,
}

/// A command that passes or fails, and changes nothing.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::piglit) enum Check<'a> {
    Linked(bool),
    Pixels(Region, ExpectedPixel),
    Buffer {
        buffer: BufferBinding,
        offset: usize,
        comparison: Comparison,
        value: Number,
    },
    /// A float or a double that transform feedback wrote, within the tolerance.
    Captured {
        binding: u32,
        index: usize,
        value: Number,
    },
    Counter(Counter, i64),
    /// The property and the answer are OpenGL's names, or the answer is a number.
    Query {
        resource: Option<(Interface, &'a str)>,
        property: &'a str,
        answer: &'a str,
    },
}

/// A point is x and y. A rectangle is x, y, width and height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum Region {
    All,
    Point([f32; 2]),
    Rectangle([f32; 4]),
    /// A pixel, given in fractions of the framebuffer's size.
    RelativePoint([f32; 2]),
    RelativeRectangle([f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum ExpectedPixel {
    Rgb([f32; 3]),
    Rgba(Color),
    Integers(Texel),
    Depth(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum Number {
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::piglit) enum Counter {
    PrimitivesGenerated,
    PrimitivesWritten,
}

/// A kind of resource (OpenGL 4.6, section 7.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::piglit) enum Interface {
    Uniform,
    BufferVariable,
    UniformBlock,
    StorageBlock,
    Input,
    Output,
}
