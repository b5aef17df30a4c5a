//! Vertex array objects (OpenGL 4.6, section 10.3).

use softshade_frontend::language::limits::MAX_VERTEX_ATTRIBS;
use softshade_raster::{ComponentType, Conversion, VertexFormat};

use super::{Buffer, Kind, Object};

/// The number of generic attributes, which is also the number of vertex buffer bindings.
pub(crate) const ATTRIBUTE_COUNT: usize = MAX_VERTEX_ATTRIBS as usize;

gl_enum! {
    /// The type of the components of a vertex array (table 10.3).
    enum AttributeType {
        Byte = BYTE,
        UnsignedByte = UNSIGNED_BYTE,
        Short = SHORT,
        UnsignedShort = UNSIGNED_SHORT,
        Int = INT if ES30,
        UnsignedInt = UNSIGNED_INT if ES30,
        Fixed = FIXED,
        HalfFloat = HALF_FLOAT if ES30,
        HalfFloatOes = HALF_FLOAT_OES if ES_ONLY,
        Float = FLOAT,
        Double = DOUBLE if DESKTOP,
        Int2101010 = INT_2_10_10_10_REV if ES30,
        UnsignedInt2101010 = UNSIGNED_INT_2_10_10_10_REV if ES30,
        Float111110 = UNSIGNED_INT_10F_11F_11F_REV if DESKTOP,
    }
}

/// What the vertex shader gets from an array's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AttributeClass {
    /// Floats of the same values.
    Float,
    /// Floats, with integers mapped to [0, 1] or [-1, 1].
    Normalized,
    Integer,
    Double,
}

/// How one element of an array is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AttributeFormat {
    pub ty: AttributeType,
    pub components: u8,
    pub is_bgra: bool,
    pub class: AttributeClass,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute {
    pub is_enabled: bool,
    pub format: AttributeFormat,
    /// An index into [`VertexArray::bindings`].
    pub binding: usize,
    /// The bytes from the start of the binding's element to this attribute.
    pub relative_offset: usize,
    /// The stride and the pointer that `glVertexAttribPointer` was given. Only queries read them.
    pub given_stride: usize,
    pub given_pointer: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct VertexBinding {
    pub buffer: Option<Object<Buffer>>,
    /// Where the first element is in the buffer. For a client array, it is an address in the program's memory.
    pub offset: usize,
    pub stride: usize,
    pub divisor: u32,
    /// Whether the array was given with no buffer bound. A binding that has lost its buffer is not a client array.
    pub is_client_array: bool,
}

#[derive(Debug)]
pub(crate) struct VertexArray {
    pub attributes: [Attribute; ATTRIBUTE_COUNT],
    pub bindings: [VertexBinding; ATTRIBUTE_COUNT],
    pub element_buffer: Option<Object<Buffer>>,
}

impl Kind for VertexArray {
    const NOUN: &'static str = "vertex array";
}

impl Default for VertexBinding {
    fn default() -> VertexBinding {
        VertexBinding { buffer: None, offset: 0, stride: 16, divisor: 0, is_client_array: false }
    }
}

impl Default for VertexArray {
    fn default() -> VertexArray {
        let format =
            AttributeFormat { ty: AttributeType::Float, components: 4, is_bgra: false, class: AttributeClass::Float };
        let attribute = |binding| Attribute {
            is_enabled: false,
            format,
            binding,
            relative_offset: 0,
            given_stride: 0,
            given_pointer: 0,
        };
        VertexArray { attributes: std::array::from_fn(attribute), bindings: Default::default(), element_buffer: None }
    }
}

impl AttributeType {
    /// The rasterizer's type, and the bytes of one component. A packed type has no size for a component.
    fn stored(self) -> (ComponentType, Option<usize>) {
        match self {
            AttributeType::Byte => (ComponentType::I8, Some(1)),
            AttributeType::UnsignedByte => (ComponentType::U8, Some(1)),
            AttributeType::Short => (ComponentType::I16, Some(2)),
            AttributeType::UnsignedShort => (ComponentType::U16, Some(2)),
            AttributeType::Int => (ComponentType::I32, Some(4)),
            AttributeType::UnsignedInt => (ComponentType::U32, Some(4)),
            AttributeType::Fixed => (ComponentType::Fixed, Some(4)),
            AttributeType::HalfFloat | AttributeType::HalfFloatOes => (ComponentType::F16, Some(2)),
            AttributeType::Float => (ComponentType::F32, Some(4)),
            AttributeType::Double => (ComponentType::F64, Some(8)),
            AttributeType::Int2101010 => (ComponentType::I2101010Rev, None),
            AttributeType::UnsignedInt2101010 => (ComponentType::U2101010Rev, None),
            AttributeType::Float111110 => (ComponentType::U10F11F11FRev, None),
        }
    }

    pub(crate) fn is_integer(self) -> bool {
        use AttributeType::*;
        matches!(self, Byte | UnsignedByte | Short | UnsignedShort | Int | UnsignedInt)
    }
}

impl AttributeFormat {
    /// The bytes of one element.
    pub(crate) fn size(self) -> usize {
        let (_, component_size) = self.ty.stored();
        component_size.map_or(4, |size| size * usize::from(self.components))
    }

    pub(crate) fn for_rasterizer(self) -> VertexFormat {
        let (ty, _) = self.ty.stored();
        let conversion = match self.class {
            AttributeClass::Float => Conversion::Float,
            AttributeClass::Normalized => Conversion::Normalized,
            AttributeClass::Integer | AttributeClass::Double => Conversion::Preserved,
        };
        VertexFormat { ty, components: self.components, conversion, bgra: self.is_bgra }
    }
}
