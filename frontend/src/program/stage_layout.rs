//! What a stage's `layout(...) in;` and `layout(...) out;` declarations amount to.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageLayout {
    Vertex,
    TessControl { vertices: u32 },
    TessEvaluation(TessellationLayout),
    Geometry(GeometryLayout),
    Fragment(FragmentLayout),
    Compute { local_size: [u32; 3], shared_words: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TessellationLayout {
    pub domain: TessellationDomain,
    pub spacing: TessellationSpacing,
    /// As seen in OpenGL's domain, whose origin is at the lower left. Vulkan's `ccw` is clockwise there.
    pub clockwise: bool,
    pub point_mode: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TessellationDomain {
    Triangles,
    Quads,
    Isolines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TessellationSpacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryLayout {
    pub input: InputPrimitive,
    pub output: OutputPrimitive,
    pub max_vertices: u32,
    pub invocations: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputPrimitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
}

impl InputPrimitive {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputPrimitive {
    Points,
    LineStrip,
    TriangleStrip,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragmentLayout {
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    pub early_fragment_tests: bool,
    /// The shader mentions `gl_SampleID`, `gl_SamplePosition` or a `sample` input, so it runs for each sample.
    pub per_sample: bool,
}
