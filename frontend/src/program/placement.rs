//! Where a variable's words live.

use super::Slot;

#[derive(Clone, Debug)]
pub enum Placement {
    /// In the invocation: locals, parameters, private globals and constants.
    Private,
    /// In the default uniform block, from this word on. Opaque uniforms and atomic counters hold their handles there.
    Uniform { word: u32 },
    /// In a uniform or storage block. The elements of an array of blocks follow `first`, last index fastest, and
    /// the layout is that of one element.
    Block { first: BlockId, layout: MemoryLayout },
    /// In the work group's memory, from this word on.
    Shared { word: u32 },
    /// An input or an output, with a slot for each word. If it is `per_vertex` (`gl_in[]`, or a tessellation control
    /// shader's outputs), its outermost index picks a vertex and the slots are those of one element.
    Interface { slots: Vec<Slot>, per_vertex: bool },
}

/// An index into [`super::Reflection::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// How a type lies in a buffer, in bytes. It has the shape of the type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemoryLayout {
    /// A scalar or a vector, whose components are adjacent.
    Vector,
    /// The stride is between columns, or between rows if `row_major`.
    Matrix {
        stride: u32,
        row_major: bool,
    },
    Array {
        stride: u32,
        element: Box<MemoryLayout>,
    },
    /// Each member's offset and layout.
    Struct(Vec<(u32, MemoryLayout)>),
}
