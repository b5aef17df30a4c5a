//! Where a vertex shader's inputs come from (OpenGL 4.6, sections 10.2 and 10.3).

use softshade_frontend::tree::BuiltIn;

use crate::resources::{Buffer, BufferRange};

/// The values for one input of a vertex shader.
///
/// An input that no attribute feeds is (0, 0, 0, 1), but `gl_Color` is white and `gl_Normal` is (0, 0, 1).
#[derive(Clone, Debug)]
pub struct VertexAttribute {
    /// The input that is fed.
    pub target: AttributeTarget,
    /// Where its values come from.
    pub source: AttributeSource,
}

/// An input of a vertex shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeTarget {
    /// A generic attribute. An array of three or four doubles runs on into the next location.
    Location(u16),
    /// `gl_Vertex`, `gl_Normal` and the other attributes of the compatibility profile.
    BuiltIn(BuiltIn),
}

/// The values of an attribute.
#[derive(Clone, Debug)]
pub enum AttributeSource {
    /// The bits of the location's four words, for every vertex.
    Constant([u32; 4]),
    /// An element for each vertex, or for some number of instances.
    Array(VertexArray),
}

/// Elements at a regular distance in a buffer. Components past the end of the range read as zero.
#[derive(Clone, Debug)]
pub struct VertexArray {
    /// The bytes from the first element on.
    pub range: BufferRange,
    /// The bytes from one element to the next. Zero repeats the first element.
    pub stride: usize,
    /// What an element holds.
    pub format: VertexFormat,
    /// How many instances share an element, or zero for an element for each vertex.
    pub divisor: u32,
}

impl VertexArray {
    /// Tightly packed vectors of floats, copied into a buffer of their own.
    pub fn floats(values: &[f32], components: u8) -> VertexArray {
        VertexArray {
            range: BufferRange::whole(Buffer::from_words(bytemuck::cast_slice(values))),
            stride: 4 * usize::from(components),
            format: VertexFormat { ty: ComponentType::F32, components, conversion: Conversion::Float, bgra: false },
            divisor: 0,
        }
    }
}

/// How an element of a [`VertexArray`] is stored and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexFormat {
    /// The type of each stored component.
    pub ty: ComponentType,
    /// The number of components, from one to four.
    pub components: u8,
    /// How a stored component becomes the shader's value.
    pub conversion: Conversion,
    /// Swaps the first and third components.
    pub bgra: bool,
}

/// The stored types of OpenGL 4.6, table 10.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentType {
    /// `GL_BYTE`.
    I8,
    /// `GL_UNSIGNED_BYTE`.
    U8,
    /// `GL_SHORT`.
    I16,
    /// `GL_UNSIGNED_SHORT`.
    U16,
    /// `GL_INT`.
    I32,
    /// `GL_UNSIGNED_INT`.
    U32,
    /// `GL_HALF_FLOAT`.
    F16,
    /// `GL_FLOAT`.
    F32,
    /// `GL_DOUBLE`.
    F64,
    /// Fixed point, with 16 bits before the point and 16 after it.
    Fixed,
    /// One word with signed components of 10, 10, 10 and 2 bits, from the lowest bit up.
    I2101010Rev,
    /// One word with unsigned components of 10, 10, 10 and 2 bits, from the lowest bit up.
    U2101010Rev,
    /// One word with unsigned floats of 11, 11 and 10 bits, from the lowest bit up.
    U10F11F11FRev,
}

/// How a stored component becomes the value that a shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// It becomes a float of the same value.
    Float,
    /// An integer becomes a float in [0, 1] or [-1, 1].
    Normalized,
    /// Integers stay integers (`glVertexAttribIPointer`), and doubles stay doubles (`glVertexAttribLPointer`).
    Preserved,
}
