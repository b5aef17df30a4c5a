//! The words that scripts use for OpenGL's enumerants and GLSL's types.

use softshade_frontend::stage::Stage;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::format::Format;
use softshade_raster::state::PolygonMode;
use softshade_raster::texture::{CompareFunction, DepthMode, Filter, Swizzle, TextureKind, Wrap};
use softshade_raster::{ComponentType, Topology};

use super::command::{Capability, Counter, Interface};

type Table<T> = &'static [(&'static str, T)];

/// The size of a patch is state, and is filled in at the draw.
pub(super) const TOPOLOGIES: Table<Topology> = &[
    ("GL_POINTS", Topology::Points),
    ("GL_LINES", Topology::Lines),
    ("GL_LINE_STRIP", Topology::LineStrip),
    ("GL_LINE_LOOP", Topology::LineLoop),
    ("GL_TRIANGLES", Topology::Triangles),
    ("GL_TRIANGLE_STRIP", Topology::TriangleStrip),
    ("GL_TRIANGLE_FAN", Topology::TriangleFan),
    ("GL_QUADS", Topology::Quads),
    ("GL_QUAD_STRIP", Topology::QuadStrip),
    ("GL_POLYGON", Topology::Polygon),
    ("GL_LINES_ADJACENCY", Topology::LinesAdjacency),
    ("GL_LINE_STRIP_ADJACENCY", Topology::LineStripAdjacency),
    ("GL_TRIANGLES_ADJACENCY", Topology::TrianglesAdjacency),
    ("GL_TRIANGLE_STRIP_ADJACENCY", Topology::TriangleStripAdjacency),
    ("GL_PATCHES", Topology::Patches(0)),
];

pub(super) const STAGES: Table<Stage> = &[
    ("GL_VERTEX_SHADER", Stage::Vertex),
    ("GL_TESS_CONTROL_SHADER", Stage::TessControl),
    ("GL_TESS_EVALUATION_SHADER", Stage::TessEvaluation),
    ("GL_GEOMETRY_SHADER", Stage::Geometry),
    ("GL_FRAGMENT_SHADER", Stage::Fragment),
    ("GL_COMPUTE_SHADER", Stage::Compute),
];

pub(super) const CAPABILITIES: Table<Capability> = &[
    ("GL_DEPTH_CLAMP", Capability::DepthClamp),
    ("GL_DEPTH_TEST", Capability::DepthTest),
    ("GL_PROGRAM_POINT_SIZE", Capability::ProgramPointSize),
    ("GL_SAMPLE_ALPHA_TO_COVERAGE", Capability::AlphaToCoverage),
    ("GL_SAMPLE_ALPHA_TO_ONE", Capability::AlphaToOne),
    ("GL_VERTEX_PROGRAM_TWO_SIDE", Capability::TwoSidedColor),
];

/// Whether the front is meant, and whether the back.
pub(super) const FACES: Table<[bool; 2]> =
    &[("GL_FRONT", [true, false]), ("GL_BACK", [false, true]), ("GL_FRONT_AND_BACK", [true, true])];

pub(super) const POLYGON_MODES: Table<PolygonMode> =
    &[("GL_FILL", PolygonMode::Fill), ("GL_LINE", PolygonMode::Line), ("GL_POINT", PolygonMode::Point)];

pub(super) const TEXTURE_KINDS: Table<TextureKind> = &[
    ("1D", TextureKind::D1),
    ("2D", TextureKind::D2),
    ("3D", TextureKind::D3),
    ("Rect", TextureKind::Rectangle),
    ("Cube", TextureKind::Cube),
    ("1DArray", TextureKind::D1Array),
    ("2DArray", TextureKind::D2Array),
    ("CubeArray", TextureKind::CubeArray),
];

pub(super) const FILTERS: Table<Filter> = &[("nearest", Filter::Nearest), ("linear", Filter::Linear)];

/// The filter within a level, and the one between levels.
pub(super) const MIN_FILTERS: Table<(Filter, Option<Filter>)> = &[
    ("nearest", (Filter::Nearest, None)),
    ("linear", (Filter::Linear, None)),
    ("nearest_mipmap_nearest", (Filter::Nearest, Some(Filter::Nearest))),
    ("nearest_mipmap_linear", (Filter::Nearest, Some(Filter::Linear))),
    ("linear_mipmap_nearest", (Filter::Linear, Some(Filter::Nearest))),
    ("linear_mipmap_linear", (Filter::Linear, Some(Filter::Linear))),
];

pub(super) const WRAPS: Table<Wrap> = &[
    ("repeat", Wrap::Repeat),
    ("mirrored_repeat", Wrap::MirroredRepeat),
    ("clamp_to_edge", Wrap::ClampToEdge),
    ("clamp_to_border", Wrap::ClampToBorder),
];

pub(super) const DEPTH_MODES: Table<DepthMode> = &[
    ("red", DepthMode::Red),
    ("luminance", DepthMode::Luminance),
    ("intensity", DepthMode::Intensity),
    ("alpha", DepthMode::Alpha),
];

pub(super) const SWIZZLES: Table<Swizzle> =
    &[("red", Swizzle::Red), ("green", Swizzle::Green), ("blue", Swizzle::Blue), ("alpha", Swizzle::Alpha)];

const COMPARE_FUNCTIONS: Table<CompareFunction> = &[
    ("never", CompareFunction::Never),
    ("less", CompareFunction::Less),
    ("equal", CompareFunction::Equal),
    ("lequal", CompareFunction::LessOrEqual),
    ("greater", CompareFunction::Greater),
    ("notequal", CompareFunction::NotEqual),
    ("gequal", CompareFunction::GreaterOrEqual),
    ("always", CompareFunction::Always),
];

/// Each with the type that a shader reads it as, unless the column's heading names one.
pub(super) const COMPONENT_TYPES: Table<(ComponentType, Scalar)> = &[
    ("byte", (ComponentType::I8, Scalar::Int)),
    ("ubyte", (ComponentType::U8, Scalar::Uint)),
    ("short", (ComponentType::I16, Scalar::Int)),
    ("ushort", (ComponentType::U16, Scalar::Uint)),
    ("int", (ComponentType::I32, Scalar::Int)),
    ("uint", (ComponentType::U32, Scalar::Uint)),
    ("half", (ComponentType::F16, Scalar::Float)),
    ("float", (ComponentType::F32, Scalar::Float)),
    ("double", (ComponentType::F64, Scalar::Double)),
];

pub(super) const SCALARS: Table<Scalar> =
    &[("float", Scalar::Float), ("double", Scalar::Double), ("int", Scalar::Int), ("uint", Scalar::Uint)];

/// Each with its member of `gl_LightSource`.
pub(super) const LIGHT_PARAMETERS: Table<&str> = &[
    ("GL_AMBIENT", "ambient"),
    ("GL_DIFFUSE", "diffuse"),
    ("GL_SPECULAR", "specular"),
    ("GL_POSITION", "position"),
    ("GL_SPOT_DIRECTION", "spotDirection"),
    ("GL_SPOT_EXPONENT", "spotExponent"),
    ("GL_SPOT_CUTOFF", "spotCutoff"),
    ("GL_CONSTANT_ATTENUATION", "constantAttenuation"),
    ("GL_LINEAR_ATTENUATION", "linearAttenuation"),
    ("GL_QUADRATIC_ATTENUATION", "quadraticAttenuation"),
];

pub(super) const COUNTERS: Table<Counter> = &[
    ("GL_PRIMITIVES_GENERATED", Counter::PrimitivesGenerated),
    ("GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN", Counter::PrimitivesWritten),
];

pub(super) const INTERFACES: Table<Interface> = &[
    ("GL_UNIFORM", Interface::Uniform),
    ("GL_BUFFER_VARIABLE", Interface::BufferVariable),
    ("GL_UNIFORM_BLOCK", Interface::UniformBlock),
    ("GL_SHADER_STORAGE_BLOCK", Interface::StorageBlock),
    ("GL_PROGRAM_INPUT", Interface::Input),
    ("GL_PROGRAM_OUTPUT", Interface::Output),
];

/// Formats that leave the choice of a size to the implementation.
const UNSIZED_FORMATS: Table<Format> = &[
    ("RED", Format::R8),
    ("RG", Format::Rg8),
    ("RGB", Format::Rgb8),
    ("RGBA", Format::Rgba8),
    ("ALPHA", Format::Alpha8),
    ("LUMINANCE", Format::Luminance8),
    ("LUMINANCE_ALPHA", Format::Luminance8Alpha8),
    ("INTENSITY", Format::Intensity8),
    ("SRGB", Format::Srgb8),
    ("SRGB_ALPHA", Format::Srgb8Alpha8),
    ("DEPTH_COMPONENT", Format::DepthComponent24),
];

fn look_up<T: Copy>(table: Table<T>, name: &str) -> Option<T> {
    table.iter().find(|(it, _)| it.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}

/// A generic compressed format may be stored uncompressed (OpenGL 4.6, section 8.5).
pub(super) fn parse_format(word: &str) -> Option<Format> {
    let name = word.strip_prefix("GL_COMPRESSED_").or(word.strip_prefix("GL_"))?;
    Format::from_name(word).or_else(|| look_up(UNSIZED_FORMATS, name))
}

/// `lequal` or `GL_LEQUAL`.
pub(super) fn parse_compare_function(word: &str) -> Option<CompareFunction> {
    look_up(COMPARE_FUNCTIONS, word.strip_prefix("GL_").unwrap_or(word))
}

/// A scalar, vector or matrix of numbers.
pub(super) fn parse_type(word: &str) -> Option<Type> {
    if let Some(scalar) = look_up(SCALARS, word) {
        return Some(Type::Scalar(scalar));
    }
    let (scalar, shape) = match word.as_bytes() {
        [b'd', shape @ ..] => (Scalar::Double, shape),
        [b'i', shape @ ..] => (Scalar::Int, shape),
        [b'u', shape @ ..] => (Scalar::Uint, shape),
        shape => (Scalar::Float, shape),
    };
    let size = |digit: &u8| matches!(digit, b'2'..=b'4').then(|| digit - b'0');
    let matrix = |columns, rows| Some(Type::Matrix { scalar, columns: size(columns)?, rows: size(rows)? });
    match shape {
        [b'v', b'e', b'c', count] => Some(Type::Vector(scalar, size(count)?)),
        [b'm', b'a', b't', count] if !scalar.is_integer() => matrix(count, count),
        [b'm', b'a', b't', columns, b'x', rows] if !scalar.is_integer() => matrix(columns, rows),
        _ => None,
    }
}
