//! What a stage's `layout(...) in;` and `layout(...) out;` declarations amount to.

/// The settings of a whole stage, with a default for each that the shaders leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageLayout {
    /// A vertex shader has no settings.
    Vertex,
    /// The size of the patch that tessellation control makes.
    TessControl {
        /// The vertices of the output patch, each with an invocation of its own.
        vertices: u32,
    },
    /// How patches are tessellated.
    TessEvaluation(TessellationLayout),
    /// What a geometry shader takes and emits.
    Geometry(GeometryLayout),
    /// How fragments are positioned, tested and shaded.
    Fragment(FragmentLayout),
    /// The size of a work group.
    Compute {
        /// The invocations along x, y and z.
        local_size: [u32; 3],
        /// The 32-bit words that all `shared` variables take.
        shared_words: u32,
    },
}

/// What a tessellation evaluation shader asks of the primitive generator (section 4.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TessellationLayout {
    /// The shape that is subdivided.
    pub domain: TessellationDomain,
    /// How a tessellation level divides an edge.
    pub spacing: TessellationSpacing,
    /// Whether triangles are wound clockwise in OpenGL's domain, whose origin is at the lower left. Vulkan's `ccw` is
    /// clockwise there.
    pub clockwise: bool,
    /// Whether each vertex becomes a point, in place of lines or triangles.
    pub point_mode: bool,
}

/// The shape that tessellation subdivides, which the specification calls the primitive mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TessellationDomain {
    /// A triangle with barycentric coordinates, cut into triangles.
    Triangles,
    /// A unit square, cut into triangles.
    Quads,
    /// A unit square, crossed by parallel lines.
    Isolines,
}

/// How a tessellation level is rounded to a number of segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TessellationSpacing {
    /// Up to a whole number, with segments of one length.
    Equal,
    /// Up to an even number, with two segments that shrink as the level falls.
    FractionalEven,
    /// Up to an odd number, with two segments that shrink as the level falls.
    FractionalOdd,
}

/// A geometry shader's layout qualifiers (sections 4.4.1 and 4.4.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryLayout {
    /// The primitive that each invocation is given.
    pub input: InputPrimitive,
    /// What the emitted vertices are joined into.
    pub output: OutputPrimitive,
    /// The most vertices that one invocation emits.
    pub max_vertices: u32,
    /// How many times the shader runs for each primitive.
    pub invocations: u32,
}

/// The primitive that a geometry shader is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputPrimitive {
    /// One vertex.
    Points,
    /// Two vertices.
    Lines,
    /// Four vertices: a line between its two neighbours.
    LinesAdjacency,
    /// Three vertices.
    Triangles,
    /// Six vertices: a triangle's at the even indices, and its neighbours' between them.
    TrianglesAdjacency,
}

impl InputPrimitive {
    /// The length of a geometry shader's input arrays.
    pub(crate) fn vertex_count(self) -> u32 {
        match self {
            InputPrimitive::Points => 1,
            InputPrimitive::Lines => 2,
            InputPrimitive::Triangles => 3,
            InputPrimitive::LinesAdjacency => 4,
            InputPrimitive::TrianglesAdjacency => 6,
        }
    }
}

/// What a geometry shader's vertices are joined into, until `EndPrimitive`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputPrimitive {
    /// Each vertex stands alone.
    Points,
    /// Each vertex makes a line with the one before.
    LineStrip,
    /// Each vertex makes a triangle with the two before.
    TriangleStrip,
}

/// What a fragment shader says of how it is run (section 4.4.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragmentLayout {
    /// Whether `gl_FragCoord.y` counts from the top.
    pub origin_upper_left: bool,
    /// Whether `gl_FragCoord` has pixel centres at whole numbers, and not at halves.
    pub pixel_center_integer: bool,
    /// Whether the depth and stencil tests, and their writes, come before the shader.
    pub early_fragment_tests: bool,
    /// Whether the shader runs for each sample, because it mentions `gl_SampleID`, `gl_SamplePosition` or a `sample`
    /// input.
    pub per_sample: bool,
}
