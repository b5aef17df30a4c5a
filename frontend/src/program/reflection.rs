//! What a program takes and gives, by name, much as OpenGL's program interface queries report it.

use super::FeedbackBuffer;
use crate::stage::Stage;
use crate::tree::Interpolation;
use crate::types::Type;

/// All that an application needs to know to feed a program and to read its results.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    /// The first stage's user-defined inputs.
    pub inputs: Vec<InterfaceVariable>,
    /// The last stage's user-defined outputs.
    pub outputs: Vec<InterfaceVariable>,
    /// The built-in inputs that the first stage mentions or redeclares.
    pub built_in_inputs: Vec<InterfaceVariable>,
    /// The built-in outputs that the last stage mentions or redeclares.
    pub built_in_outputs: Vec<InterfaceVariable>,
    /// The default block's uniforms, the built-in ones (`gl_DepthRange.near`, `gl_ModelViewMatrix`) among them.
    pub uniforms: Vec<Uniform>,
    /// The default block's words before anything is set: initializers, bindings, and zero elsewhere.
    pub uniform_defaults: Vec<u32>,
    /// Uniform and storage blocks, with an entry for each element of an array of blocks.
    pub blocks: Vec<InterfaceBlock>,
    /// The functions that subroutine uniforms can be set to, stage by stage.
    pub subroutines: Vec<SubroutineFunction>,
    /// What transform feedback captures, in order of binding. It is empty if nothing is.
    pub feedback: Vec<FeedbackBuffer>,
    /// The same by name: in the order of the list that was linked with, or else in order of declaration.
    pub feedback_varyings: Vec<FeedbackVarying>,
}

/// An output that transform feedback captures, or a `gl_NextBuffer` or `gl_SkipComponents` between two.
#[derive(Clone, Debug)]
pub struct FeedbackVarying {
    /// The name that it was asked for by, or else that of the output.
    pub name: String,
    /// Its type. That of a gap is an array of `void`, with an element for each component that it skips.
    pub ty: Type,
    /// The binding point of its buffer.
    pub binding: u32,
    /// The bytes before it in a vertex.
    pub offset: u32,
}

/// An input or output variable, or a member of an input or output block.
#[derive(Clone, Debug)]
pub struct InterfaceVariable {
    /// Its name as OpenGL reports it: `color`, or `Block[1].member`.
    pub name: String,
    /// Its type for one vertex.
    pub ty: Type,
    /// The first location that it takes.
    pub location: u32,
    /// The word at which it starts in that location.
    pub component: u32,
    /// Whether the shader gives it a `layout(location)`. If so, another program's variable meets it by that.
    pub has_explicit_location: bool,
    /// 1 for the second source of dual-source blending, and otherwise 0.
    pub index: u32,
    /// Whether it has one value for a whole patch.
    pub is_patch: bool,
    /// The length of the array that picks a vertex, if it is declared with one and is not in a block.
    pub vertex_count: Option<u32>,
    /// How it is interpolated.
    pub interpolation: Interpolation,
    /// Whether code that `main` can reach mentions it.
    pub active: bool,
}

/// A scalar, vector, matrix or opaque value, or an array of one. Structures and outer arrays are spelt out in the
/// name, as in `lights[1].color`. The name of an array has no `[0]`.
#[derive(Clone, Debug)]
pub struct Uniform {
    /// The path to it, as `glGetUniformLocation` takes it.
    pub name: String,
    /// Its type, which holds no structure and at most one array dimension.
    pub ty: Type,
    /// The index of its first word in the default block.
    pub word: u32,
    /// The location of its first element. Built-in uniforms and atomic counters have none, and nor do inactive ones
    /// without `layout(location)`.
    pub location: Option<u32>,
    /// The stage that a subroutine uniform belongs to.
    pub subroutine_stage: Option<Stage>,
    /// Whether code that `main` can reach mentions it.
    pub active: bool,
    /// Whether some function writes to an image in the variable that it is, or is part of.
    pub written: bool,
}

/// What backs a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    /// A buffer that shaders can only read.
    Uniform,
    /// A buffer that shaders can also write.
    Storage,
    /// Vulkan's push constants, which have no binding.
    PushConstant,
}

/// A uniform or storage block, or one element of an array of them.
#[derive(Clone, Debug)]
pub struct InterfaceBlock {
    /// `Lights`, or `Lights[2]` for an element of an array of blocks.
    pub name: String,
    /// Whether it is a uniform block, a storage block or push constants.
    pub kind: BlockKind,
    /// Its `layout(binding)`, plus its index in an array of blocks.
    pub binding: Option<u32>,
    /// Its Vulkan descriptor set, if the shader names one.
    pub set: Option<u32>,
    /// The bytes that its buffer needs. A run-time sized array counts as one element.
    pub size: u32,
    /// The bytes of each further element, if the block ends in a run-time sized array.
    pub unsized_stride: Option<u32>,
    /// Its members in order of declaration, with structures spelt out.
    pub members: Vec<BlockMember>,
    /// Whether code that `main` can reach mentions it.
    pub active: bool,
}

/// A scalar, vector or matrix in a block, or an array of one.
///
/// Of an array of structures or arrays that is run-time sized or larger than 64 KiB, only the first element is listed.
#[derive(Clone, Debug)]
pub struct BlockMember {
    /// The path to it, spelt out like a [`Uniform`]'s. If the block has an instance name, the block's own name and a
    /// dot come first.
    pub name: String,
    /// Its type, which holds no structure and at most one array dimension.
    pub ty: Type,
    /// The bytes before it in the block.
    pub offset: u32,
    /// The bytes from one element to the next, or zero if it is not an array.
    pub array_stride: u32,
    /// The bytes from one column, or row, to the next, or zero if it is not a matrix or an array of them.
    pub matrix_stride: u32,
    /// Whether it is a matrix that is stored row by row, or an array of them.
    pub row_major: bool,
}

/// A function that a subroutine uniform can be set to.
#[derive(Clone, Debug)]
pub struct SubroutineFunction {
    /// The stage that defines it. Each stage numbers its own.
    pub stage: Stage,
    /// Its name, as `glGetSubroutineIndex` takes it.
    pub name: String,
    /// The value that makes a subroutine uniform call it.
    pub index: u32,
}
