//! Where a vertex shader's inputs come from (OpenGL 4.6, sections 10.2 and 10.3).

use softshade_frontend::tree::BuiltIn;

/// An input that no attribute feeds is (0, 0, 0, 1), but `gl_Color` is white and `gl_Normal` is (0, 0, 1).
#[derive(Clone, Copy, Debug)]
pub struct VertexAttribute<'a> {
    pub target: AttributeTarget,
    pub source: AttributeSource<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeTarget {
    /// An array of three or four doubles runs on into the next location.
    Location(u16),
    /// `gl_Vertex`, `gl_Normal` and the other attributes of the compatibility profile.
    BuiltIn(BuiltIn),
}

#[derive(Clone, Copy, Debug)]
pub enum AttributeSource<'a> {
    /// The bits of the location's four words.
    Constant([u32; 4]),
    Array(VertexArray<'a>),
}

/// Components past the end of the bytes read as zero.
#[derive(Clone, Copy, Debug)]
pub struct VertexArray<'a> {
    /// From the first element on.
    pub bytes: &'a [u8],
    /// In bytes. Zero repeats the first element.
    pub stride: usize,
    pub format: VertexFormat,
    /// How many instances share an element, or zero for an element for each vertex.
    pub divisor: u32,
}

impl<'a> VertexArray<'a> {
    /// Tightly packed vectors of floats.
    pub fn floats(values: &'a [f32], components: u8) -> VertexArray<'a> {
        VertexArray {
            bytes: bytemuck::cast_slice(values),
            stride: 4 * usize::from(components),
            format: VertexFormat { ty: ComponentType::F32, components, conversion: Conversion::Float, bgra: false },
            divisor: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexFormat {
    pub ty: ComponentType,
    /// One to four.
    pub components: u8,
    pub conversion: Conversion,
    /// Swaps the first and third components.
    pub bgra: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F16,
    F32,
    F64,
    /// 16.16 fixed point.
    Fixed,
    I2101010Rev,
    U2101010Rev,
    U10F11F11FRev,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// To a float of the same value.
    Float,
    /// Integers to floats in [0, 1] or [-1, 1].
    Normalized,
    /// None: integers stay integers (`glVertexAttribIPointer`) and doubles doubles (`glVertexAttribLPointer`).
    Preserved,
}
