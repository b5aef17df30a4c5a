//! GLSL's types (section 4.1).
//!
//! Every value is a flat run of 32-bit *words*: vectors by component, matrices by column, arrays by element and
//! structures by member, with no padding. A `double` is two words, low first. A `bool` is 0 or 1. An opaque value is
//! one word, its handle.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
    Double,
}

impl Scalar {
    pub fn words(self) -> u32 {
        if self == Scalar::Double { 2 } else { 1 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    Scalar(Scalar),
    Vector(Scalar, u8),
    Matrix {
        scalar: Scalar,
        columns: u8,
        rows: u8,
    },
    /// The length is `None` while it is not known. In a linked program that is only a storage block's last member.
    Array(Arc<Type>, Option<u32>),
    /// A structure, or the members of an interface block.
    Struct(Arc<Struct>),
    Opaque(Opaque),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Struct {
    pub name: String,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub name: String,
    pub ty: Type,
    pub precision: Option<Precision>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precision {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// `sampler2D` and its kin. The handle is a texture unit. When built from a separate texture and sampler, its
    /// upper 16 bits are the sampler's unit plus one.
    Sampler(TextureType),
    /// The handle is an image unit.
    Image(TextureType),
    /// Vulkan's `texture2D` and its kin. The handle is a texture unit.
    Texture(TextureType),
    /// Vulkan's `sampler` and `samplerShadow`. The handle is the texture unit whose sampler state is used.
    SamplerState { shadow: bool },
    /// Vulkan's `subpassInput` and its kin. The handle is a texture unit, read at the fragment's own pixel.
    SubpassInput { sampled: Scalar, multisample: bool },
    /// The handle is the buffer binding in the upper 8 bits and the byte offset in the lower 24.
    AtomicCounter,
    /// A uniform of the shader's subroutine type with this number. The handle is a subroutine's index.
    Subroutine(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureType {
    pub dimension: Dimension,
    /// `Float`, `Int` or `Uint`.
    pub sampled: Scalar,
    pub arrayed: bool,
    pub shadow: bool,
    pub multisample: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
    Buffer,
}

impl Dimension {
    /// How many coordinates name a point to sample, without an array's layer.
    pub fn coordinates(self) -> usize {
        match self {
            Dimension::D1 | Dimension::Buffer => 1,
            Dimension::D2 | Dimension::Rectangle => 2,
            Dimension::D3 | Dimension::Cube => 3,
        }
    }
}

impl Type {
    /// The size of a value in words. It saturates, so that a limit can refuse a huge array.
    pub fn words(&self) -> u32 {
        match self {
            Type::Void => 0,
            Type::Scalar(scalar) => scalar.words(),
            Type::Vector(scalar, size) => scalar.words() * u32::from(*size),
            Type::Matrix { scalar, columns, rows } => scalar.words() * u32::from(columns * rows),
            Type::Array(element, length) => element.words().saturating_mul(length.unwrap_or(0)),
            Type::Struct(members) => {
                members.members.iter().fold(0, |sum, member| sum.saturating_add(member.ty.words()))
            }
            Type::Opaque(_) => 1,
        }
    }

    /// The component type of a scalar, vector or matrix.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Type::Scalar(scalar) | Type::Vector(scalar, _) | Type::Matrix { scalar, .. } => Some(*scalar),
            _ => None,
        }
    }
}
