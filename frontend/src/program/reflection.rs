//! What a program takes and gives, by name, much as OpenGL's program interface queries report it.

use super::FeedbackBuffer;
use crate::stage::Stage;
use crate::types::Type;

#[derive(Clone, Debug, Default)]
pub struct Reflection {
    /// The first stage's user-defined inputs.
    pub inputs: Vec<InterfaceVariable>,
    /// The last stage's user-defined outputs.
    pub outputs: Vec<InterfaceVariable>,
    /// The default block's uniforms, the built-in ones (`gl_DepthRange.near`, `gl_ModelViewMatrix`) among them.
    pub uniforms: Vec<Uniform>,
    /// The default block's words before anything is set: initializers, bindings, and zero elsewhere.
    pub uniform_defaults: Vec<u32>,
    /// Uniform and storage blocks, with an entry for each element of an array of blocks.
    pub blocks: Vec<InterfaceBlock>,
    pub subroutines: Vec<SubroutineFunction>,
    pub feedback: Vec<FeedbackBuffer>,
}

#[derive(Clone, Debug)]
pub struct InterfaceVariable {
    pub name: String,
    pub ty: Type,
    pub location: u32,
    pub component: u32,
    pub active: bool,
}

/// A scalar, vector, matrix or opaque value, or an array of one. Structures and outer arrays are spelt out in the
/// name, as in `lights[1].color`. The name of an array has no `[0]`.
#[derive(Clone, Debug)]
pub struct Uniform {
    pub name: String,
    pub ty: Type,
    /// Where it starts in the default block.
    pub word: u32,
    pub location: Option<u32>,
    /// The stage that a subroutine uniform belongs to.
    pub subroutine_stage: Option<Stage>,
    /// Whether code that `main` can reach mentions it.
    pub active: bool,
    /// Whether some function writes to an image in the variable that it is, or is part of.
    pub written: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    Uniform,
    Storage,
    PushConstant,
}

#[derive(Clone, Debug)]
pub struct InterfaceBlock {
    /// `Lights`, or `Lights[2]` for an element of an array of blocks.
    pub name: String,
    pub kind: BlockKind,
    pub binding: Option<u32>,
    pub set: Option<u32>,
    /// In bytes. A run-time sized array counts as one element.
    pub size: u32,
    /// The bytes of each further element, if it ends in such an array.
    pub unsized_stride: Option<u32>,
    pub members: Vec<BlockMember>,
    pub active: bool,
}

/// Named and flattened like a [`Uniform`], after the block's name and a dot if the block has an instance name.
/// Of an array of structures or arrays that is run-time sized or larger than 64 KiB, only the first element is listed.
#[derive(Clone, Debug)]
pub struct BlockMember {
    pub name: String,
    pub ty: Type,
    pub offset: u32,
    /// Zero unless it is an array.
    pub array_stride: u32,
    /// Zero unless it is a matrix or an array of them.
    pub matrix_stride: u32,
    pub row_major: bool,
}

#[derive(Clone, Debug)]
pub struct SubroutineFunction {
    pub stage: Stage,
    pub name: String,
    pub index: u32,
}
