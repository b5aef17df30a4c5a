//! Where a variable's words live.

use super::Slot;

/// Where the linker has put a variable.
#[derive(Clone, Debug)]
pub enum Placement {
    /// Each invocation has its own copy, as of locals, parameters, private globals and constants.
    Private,
    /// It is in the default uniform block. Opaque uniforms and atomic counters hold their handles there.
    Uniform {
        /// The index of its first word in the default block.
        word: u32,
    },
    /// It is in the buffer of a uniform or storage block.
    Block {
        /// The block or, in an array of blocks, the first. The others follow it, last index fastest.
        first: BlockId,
        /// How the members of one block lie in its buffer.
        layout: MemoryLayout,
    },
    /// It is in the work group's shared memory.
    Shared {
        /// The index of its first word in that memory.
        word: u32,
    },
    /// It is among the stage's inputs or outputs.
    Interface {
        /// A slot for each word of the variable or, if it is `per_vertex`, of one of its elements.
        slots: Vec<Slot>,
        /// Whether its outermost index picks a vertex, as in `gl_in[]` and a tessellation control shader's outputs.
        per_vertex: bool,
    },
}

/// An index into [`super::Reflection::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// How a type lies in a buffer, in bytes. It has the shape of the type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemoryLayout {
    /// A scalar or a vector, whose components are adjacent.
    Vector,
    /// A matrix, stored as a run of vectors.
    Matrix {
        /// The bytes from one vector to the next.
        stride: u32,
        /// Whether the vectors are the rows, and not the columns.
        row_major: bool,
    },
    /// An array, whose elements are evenly spaced.
    Array {
        /// The bytes from one element to the next.
        stride: u32,
        /// The layout within each element.
        element: Box<MemoryLayout>,
    },
    /// A structure or a block, with each member's offset and layout.
    Struct(Vec<(u32, MemoryLayout)>),
}
