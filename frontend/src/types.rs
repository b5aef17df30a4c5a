//! GLSL's types (section 4.1).
//!
//! Every value is a flat run of 32-bit *words*: vectors by component, matrices by column, arrays by element and
//! structures by member, with no padding. A `double` is two words, low first. A `bool` is 0 or 1. An opaque value is
//! one word, its handle.

use std::fmt;
use std::sync::Arc;

/// The type of one component of a scalar, vector or matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// `bool`, stored as the word 0 or 1.
    Bool,
    /// `int`: 32 bits, in two's complement.
    Int,
    /// `uint`: 32 bits, without a sign.
    Uint,
    /// `float`: IEEE 754 single precision.
    Float,
    /// `double`: IEEE 754 double precision.
    Double,
}

impl Scalar {
    /// The 32-bit words that one component takes: two for a `double`, and otherwise one.
    pub fn words(self) -> u32 {
        if self == Scalar::Double { 2 } else { 1 }
    }

    /// Whether it is `int` or `uint`.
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

/// The type of a value. `==` compares structures by their names and members, not by their declarations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The result of a function that returns nothing.
    Void,
    /// A single number or Boolean.
    Scalar(Scalar),
    /// A vector of 2, 3 or 4 components.
    Vector(Scalar, u8),
    /// A matrix, as in `mat2x3`, which has 2 columns and 3 rows.
    Matrix {
        /// `Float` or `Double`.
        scalar: Scalar,
        /// The number of column vectors, from 2 to 4.
        columns: u8,
        /// The components in each column, from 2 to 4.
        rows: u8,
    },
    /// An array's element type and length. The length is `None` while it is not known, which in a linked program is
    /// only so of a storage block's last member.
    Array(Arc<Type>, Option<u32>),
    /// A structure, or the members of an interface block.
    Struct(Arc<Struct>),
    /// A handle to something outside the shader, such as a texture.
    Opaque(Opaque),
}

/// The definition of a structure or of an interface block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Struct {
    /// The name of the structure or block, not of a variable. It is empty for an anonymous structure.
    pub name: String,
    /// The members in order of declaration. There is at least one.
    pub members: Vec<Member>,
}

/// A member of a structure or of an interface block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    /// The name that follows the dot when it is selected.
    pub name: String,
    /// Its type, with the array sizes that follow its name.
    pub ty: Type,
    /// The precision that is written or is the default. It is `None` for a type that has none.
    pub precision: Option<Precision>,
}

/// A precision qualifier (section 4.7.2). A higher precision compares as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precision {
    /// `lowp`.
    Low,
    /// `mediump`.
    Medium,
    /// `highp`.
    High,
}

/// An opaque type (section 4.1.7). A value of one is a single word, its *handle*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// `sampler2D` and its kin. The handle is a texture unit. When built from a separate texture and sampler, its
    /// upper 16 bits are the sampler's unit plus one.
    Sampler(TextureType),
    /// `image2D` and its kin. The handle is an image unit.
    Image(TextureType),
    /// Vulkan's `texture2D` and its kin. The handle is a texture unit.
    Texture(TextureType),
    /// Vulkan's `sampler` and `samplerShadow`. The handle is the texture unit whose sampler state is used.
    SamplerState {
        /// Whether it is `samplerShadow`, which compares depths.
        shadow: bool,
    },
    /// Vulkan's `subpassInput` and its kin. The handle is a texture unit, read at the fragment's own pixel.
    SubpassInput {
        /// The components that a load gives: `Float`, `Int` or `Uint`.
        sampled: Scalar,
        /// Whether a load names a sample, as with `subpassInputMS`.
        multisample: bool,
    },
    /// `atomic_uint`. The handle is the buffer binding in the upper 8 bits and the byte offset in the lower 24.
    AtomicCounter,
    /// A uniform of the shader's subroutine type with this number. The handle is a subroutine's index.
    Subroutine(u32),
}

/// What the name of a sampler, texture or image type says, as in `isampler2DMSArray`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureType {
    /// The `2D` of `sampler2D`.
    pub dimension: Dimension,
    /// The components that a lookup gives: `Float`, `Int` or `Uint`.
    pub sampled: Scalar,
    /// Whether the texture has layers, which take one more coordinate.
    pub arrayed: bool,
    /// Whether a lookup compares the texel with a reference depth.
    pub shadow: bool,
    /// Whether each texel has several samples.
    pub multisample: bool,
}

/// The shape of one layer of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    /// A row of texels.
    D1,
    /// A flat picture.
    D2,
    /// A volume.
    D3,
    /// Six square faces, addressed by a direction.
    Cube,
    /// A flat picture without mipmaps, addressed in texels.
    Rectangle,
    /// A row of texels that lie in a buffer object.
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
    /// The type of conditions and comparisons.
    pub const BOOL: Type = Type::Scalar(Scalar::Bool);
    /// The type of a literal such as `1`.
    pub const INT: Type = Type::Scalar(Scalar::Int);
    /// The type of a literal such as `1u`.
    pub const UINT: Type = Type::Scalar(Scalar::Uint);
    /// The type of a literal such as `1.0`.
    pub const FLOAT: Type = Type::Scalar(Scalar::Float);

    /// A vector, or a scalar if the size is 1.
    pub const fn vector(scalar: Scalar, size: u8) -> Type {
        if size == 1 { Type::Scalar(scalar) } else { Type::Vector(scalar, size) }
    }

    /// The type `element[length]`, or `element[]` without a length.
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
            Type::Struct(structure) => {
                structure.members.iter().fold(0, |sum, member| sum.saturating_add(member.ty.words()))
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

    /// Whether it is an array, with or without a length. Vectors and matrices are not.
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

    /// Whether a component anywhere within the type is of this kind.
    pub fn contains_scalar(&self, scalar: Scalar) -> bool {
        self.contains(&|ty| ty.scalar() == Some(scalar))
    }

    /// Whether it is opaque, or has an opaque element or member at any depth.
    pub fn contains_opaque(&self) -> bool {
        self.contains(&|ty| matches!(ty, Type::Opaque(_)))
    }

    /// The quoted name with its article, for a message: "an `int`", but "a `uint`".
    pub(crate) fn with_article(&self) -> String {
        let name = self.to_string();
        let has_vowel = name.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']);
        format!("{} `{name}`", if has_vowel { "an" } else { "a" })
    }
}

impl Struct {
    /// The words that come before a member in a value of this structure.
    pub(crate) fn first_word_of(&self, member: usize) -> u32 {
        self.members[..member].iter().map(|earlier| earlier.ty.words()).sum()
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

/// Writes the type as GLSL spells it.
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
        let multisample = suffix(texture.multisample, "MS");
        let array = suffix(texture.arrayed, "Array");
        let prefix = texture.sampled.prefix();
        let shadow = suffix(texture.shadow, "Shadow");
        write!(f, "{prefix}{kind}{dimension}{multisample}{array}{shadow}")
    }
}
