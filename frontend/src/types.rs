//! GLSL's types (section 4.1).
//!
//! Every value is a flat run of 32-bit *words*: vectors by component, matrices by column, arrays by element and
//! structures by member, with no padding. A `double` is two words, low first. A `bool` is 0 or 1. An opaque value is
//! one word, its handle.

use std::fmt;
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

    pub fn is_integer(self) -> bool {
        matches!(self, Scalar::Int | Scalar::Uint)
    }

    /// What precedes `vec`, `mat`, `sampler` or `image` in the name of a type with these components.
    fn prefix(self) -> &'static str {
        match self {
            Scalar::Bool => "b",
            Scalar::Int => "i",
            Scalar::Uint => "u",
            Scalar::Float => "",
            Scalar::Double => "d",
        }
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
    pub const BOOL: Type = Type::Scalar(Scalar::Bool);
    pub const INT: Type = Type::Scalar(Scalar::Int);
    pub const UINT: Type = Type::Scalar(Scalar::Uint);
    pub const FLOAT: Type = Type::Scalar(Scalar::Float);

    /// A vector, or a scalar if the size is 1.
    pub const fn vector(scalar: Scalar, size: u8) -> Type {
        if size == 1 { Type::Scalar(scalar) } else { Type::Vector(scalar, size) }
    }

    pub fn array(element: Type, length: Option<u32>) -> Type {
        Type::Array(Arc::new(element), length)
    }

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

    /// How many components a scalar, vector or matrix has. Zero for any other type.
    pub fn components(&self) -> u32 {
        self.scalar().map_or(0, |scalar| self.words() / scalar.words())
    }

    /// A scalar, vector or matrix of the same shape with other components. Any other type is unchanged.
    pub fn with_scalar(&self, scalar: Scalar) -> Type {
        match *self {
            Type::Scalar(_) => Type::Scalar(scalar),
            Type::Vector(_, size) => Type::Vector(scalar, size),
            Type::Matrix { columns, rows, .. } => Type::Matrix { scalar, columns, rows },
            _ => self.clone(),
        }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Type::Array(..))
    }

    /// The type without any of its array dimensions.
    pub fn innermost(&self) -> &Type {
        match self {
            Type::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    /// How many values of the innermost type it holds. An unknown length counts as 1.
    pub fn elements(&self) -> u32 {
        match self {
            Type::Array(element, length) => element.elements().saturating_mul(length.unwrap_or(1)),
            _ => 1,
        }
    }

    /// Whether `test` holds for this type or for any element or member within it.
    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Array(element, _) => element.contains(test),
                Type::Struct(structure) => structure.members.iter().any(|member| member.ty.contains(test)),
                _ => false,
            }
    }

    pub fn contains_scalar(&self, scalar: Scalar) -> bool {
        self.contains(&|ty| ty.scalar() == Some(scalar))
    }

    pub fn contains_opaque(&self) -> bool {
        self.contains(&|ty| matches!(ty, Type::Opaque(_)))
    }

    /// For a message: "an `int`", but "a `uint`".
    pub(crate) fn with_article(&self) -> String {
        let name = self.to_string();
        let has_vowel = name.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']);
        format!("{} `{name}`", if has_vowel { "an" } else { "a" })
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Scalar::Bool => "bool",
            Scalar::Int => "int",
            Scalar::Uint => "uint",
            Scalar::Float => "float",
            Scalar::Double => "double",
        })
    }
}

/// As GLSL spells it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Scalar(scalar) => scalar.fmt(f),
            Type::Vector(scalar, size) => write!(f, "{}vec{size}", scalar.prefix()),
            Type::Matrix { scalar, columns, rows } if columns == rows => write!(f, "{}mat{rows}", scalar.prefix()),
            Type::Matrix { scalar, columns, rows } => write!(f, "{}mat{columns}x{rows}", scalar.prefix()),
            Type::Array(..) => {
                self.innermost().fmt(f)?;
                let mut ty = self;
                while let Type::Array(element, length) = ty {
                    match length {
                        Some(length) => write!(f, "[{length}]")?,
                        None => f.write_str("[]")?,
                    }
                    ty = element;
                }
                Ok(())
            }
            Type::Struct(structure) if structure.name.is_empty() => f.write_str("struct"),
            Type::Struct(structure) => f.write_str(&structure.name),
            Type::Opaque(opaque) => opaque.fmt(f),
        }
    }
}

impl fmt::Display for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let suffix = |present: bool, text: &'static str| if present { text } else { "" };
        let (kind, texture) = match *self {
            Opaque::Sampler(texture) => ("sampler", texture),
            Opaque::Image(texture) => ("image", texture),
            Opaque::Texture(texture) => ("texture", texture),
            Opaque::SamplerState { shadow } => return write!(f, "sampler{}", suffix(shadow, "Shadow")),
            Opaque::SubpassInput { sampled, multisample } => {
                return write!(f, "{}subpassInput{}", sampled.prefix(), suffix(multisample, "MS"));
            }
            Opaque::AtomicCounter => return f.write_str("atomic_uint"),
            Opaque::Subroutine(_) => return f.write_str("subroutine"),
        };
        let dimension = match texture.dimension {
            Dimension::D1 => "1D",
            Dimension::D2 => "2D",
            Dimension::D3 => "3D",
            Dimension::Cube => "Cube",
            Dimension::Rectangle => "2DRect",
            Dimension::Buffer => "Buffer",
        };
        let (multisample, array) = (suffix(texture.multisample, "MS"), suffix(texture.arrayed, "Array"));
        let (prefix, shadow) = (texture.sampled.prefix(), suffix(texture.shadow, "Shadow"));
        write!(f, "{prefix}{kind}{dimension}{multisample}{array}{shadow}")
    }
}
