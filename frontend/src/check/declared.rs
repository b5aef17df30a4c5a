//! What the checker learns of a shader beyond its code: all that the linker needs.

use crate::diagnostic::Diagnostic;
use crate::program::{InputPrimitive, OutputPrimitive, TessellationDomain, TessellationSpacing};
use crate::source::Span;
use crate::tree::{BuiltIn, Constant, Direction, FunctionId, Interpolation, Module, Sampling, Storage, VariableId};
use crate::type_layout::Packing;
use crate::types::Type;

/// One shader that has passed every compile-time rule.
#[derive(Clone, Debug)]
pub struct CheckedShader {
    /// The shader's code.
    pub module: Module,
    /// Every global variable and block in order of declaration, with the built-in variables (not the built-in
    /// constants) that the shader mentions or redeclares.
    pub globals: Vec<Global>,
    /// What each of the module's functions mentions, in the same order.
    pub function_uses: Vec<Uses>,
    /// What the module's initializers mention.
    pub initializer_uses: Uses,
    /// What it says of its stage as a whole.
    pub layout: DeclaredLayout,
    /// The shader's subroutine types, as [`crate::types::Opaque::Subroutine`] numbers them.
    pub subroutine_types: Vec<SubroutineType>,
    /// The built-in blocks (`gl_PerVertex`, `gl_PerFragment`) that the shader redeclares.
    pub redeclared_blocks: Vec<RedeclaredBlock>,
    /// Faults that let the shader compile and keep any program with it from linking.
    pub link_errors: Vec<Diagnostic>,
}

/// A global variable or an interface block.
///
/// The members of a built-in block without an instance name (`gl_Position`) are variables of their own. `gl_in` and
/// `gl_out` are blocks whose members are built-ins.
#[derive(Clone, Debug)]
pub struct Global {
    /// Its name, type and storage, in the module.
    pub variable: VariableId,
    /// Its other qualifiers, with the defaults that were in force.
    pub qualifiers: Qualifiers,
    /// The members, if it is an interface block. The block's name is that of the variable's structure type.
    pub members: Option<Vec<DeclaredMember>>,
    /// How the shader uses it.
    pub usage: Usage,
    /// Whether its outermost array index picks a vertex. That array's length is `None` if this shader does not settle
    /// it.
    pub per_vertex: bool,
    /// Whether it is declared `const`.
    pub is_const: bool,
    /// Whether its declaration has `= value`.
    pub has_initializer: bool,
    /// What a global without a storage qualifier starts as, if its initializer is a constant expression.
    pub(crate) initial_value: Option<Constant>,
    /// Whether it is a built-in variable that the shader declares again (more than by `invariant name;`).
    pub redeclared: bool,
}

/// A member of an interface block.
#[derive(Clone, Debug, Default)]
pub struct DeclaredMember {
    /// Its qualifiers, with those that it inherits from its block: interpolation, sampling, `patch`, `invariant`,
    /// memory qualifiers, `row_major`, `align`, `stream` and `xfb_buffer`. `location`, `offset` and `xfb_offset` are
    /// only its own.
    pub qualifiers: Qualifiers,
    /// Which built-in it is, in `gl_in` and `gl_out`.
    pub builtin: Option<BuiltIn>,
    /// How the shader uses this member, apart from the rest of the block.
    pub usage: Usage,
    /// Its name where it is declared.
    pub span: Span,
}

/// Static use (section 3.8.1), anywhere in the shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Where it is first mentioned in an expression.
    pub used: Option<Span>,
    /// Where it is first assigned, or passed as an `out` argument.
    pub written: Option<Span>,
    /// The largest constant index applied to it while it was an unsized array. The checker leaves such an array
    /// unsized, in the variable and in the types of expressions: the linker settles its length.
    pub largest_index: Option<u32>,
}

/// The globals and functions that a piece of code names, each once.
#[derive(Clone, Debug, Default)]
pub struct Uses {
    /// The global variables and blocks, in order of first mention.
    pub globals: Vec<VariableId>,
    /// The shader's own functions that it calls, each with its first call.
    pub calls: Vec<(FunctionId, Span)>,
    /// The subroutine types that it calls through.
    pub subroutine_types: Vec<u32>,
}

/// The qualifiers of a global or a block's member, other than its storage and its precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    /// `smooth`, `noperspective` or `flat`, or `None` if none is written.
    pub interpolation: Option<Interpolation>,
    /// What `centroid` or `sample` says.
    pub sampling: Sampling,
    /// Whether it has one value for a whole patch, and not one for each vertex.
    pub patch: bool,
    /// Whether it is `invariant`, which `invariant name;` and `#pragma STDGL invariant(all)` can also make it.
    pub invariant: bool,
    /// Whether it is `precise`, which forbids reordering the arithmetic that gives its value.
    pub precise: bool,
    /// What an image or a buffer variable lets the shader do to memory.
    pub memory: Memory,
    /// What `layout(...)` says.
    pub layout: Layout,
}

/// Memory qualifiers (section 4.10).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// Writes must be visible to other invocations.
    pub coherent: bool,
    /// Something else may change the memory at any time.
    pub volatile: bool,
    /// No other variable reaches the same memory.
    pub restrict: bool,
    /// The shader cannot write the memory.
    pub readonly: bool,
    /// The shader cannot read the memory.
    pub writeonly: bool,
}

/// The layout qualifiers of a variable, block or member (section 4.4), with the defaults in force at its declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// The first location of an input, an output or a uniform.
    pub location: Option<u32>,
    /// The word of its location at which an input or output starts.
    pub component: Option<u32>,
    /// 1 on the fragment output that is the second source for blending.
    pub index: Option<u32>,
    /// The first texture unit, image unit or buffer binding point. An atomic counter always has one.
    pub binding: Option<u32>,
    /// Vulkan's descriptor set.
    pub set: Option<u32>,
    /// The bytes before a member or an atomic counter in its buffer. An atomic counter always has one.
    pub offset: Option<u32>,
    /// What a member's offset must be a multiple of.
    pub align: Option<u32>,
    /// The rules for the members' offsets. A uniform or storage block always has them.
    pub packing: Option<Packing>,
    /// Whether matrices are stored row by row.
    pub row_major: bool,
    /// Whether the block holds Vulkan's push constants.
    pub push_constant: bool,
    /// How an image's texels are stored.
    pub format: Option<ImageFormat>,
    /// The vertex stream of a geometry shader's output. It is zero for anything else.
    pub stream: u32,
    /// The transform feedback buffer that an output goes to, if it is captured.
    pub xfb_buffer: u32,
    /// The bytes before it in a captured vertex. A variable or member is captured if it, or its block, has an offset.
    pub xfb_offset: Option<u32>,
    /// The attachment that a Vulkan subpass input reads.
    pub input_attachment_index: Option<u32>,
    /// A specialization constant's number.
    pub constant_id: Option<u32>,
}

/// An image's format qualifier (section 4.4.8), as it is spelt: `rgba8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageFormat(pub &'static str);

/// What the shader's `layout(...) in;` and `layout(...) out;` declarations and redeclared built-ins say.
///
/// A setting is `None` if this shader does not give it. Another shader of the stage still may.
#[derive(Clone, Debug, Default)]
pub struct DeclaredLayout {
    /// A tessellation control shader's `vertices`.
    pub patch_vertices: Option<Declared<u32>>,
    /// `triangles`, `quads` or `isolines`, in a tessellation evaluation shader.
    pub domain: Option<Declared<TessellationDomain>>,
    /// `equal_spacing` or one of the fractional spacings.
    pub spacing: Option<Declared<TessellationSpacing>>,
    /// True for `cw`, and false for `ccw`.
    pub clockwise: Option<Declared<bool>>,
    /// Whether tessellation is to make points.
    pub point_mode: bool,
    /// What a geometry shader takes.
    pub input_primitive: Option<Declared<InputPrimitive>>,
    /// What a geometry shader emits.
    pub output_primitive: Option<Declared<OutputPrimitive>>,
    /// The most vertices that an invocation of a geometry shader emits.
    pub max_vertices: Option<Declared<u32>>,
    /// How many times a geometry shader runs for each primitive.
    pub invocations: Option<Declared<u32>>,
    /// The size of a compute shader's work group, after specialization.
    pub local_size: Option<Declared<[u32; 3]>>,
    /// Whether the depth and stencil tests are to come before the fragment shader.
    pub early_fragment_tests: bool,
    /// The layout that `gl_FragCoord` is redeclared with, which may be empty.
    pub frag_coord: Option<Declared<FragCoordLayout>>,
    /// The layout that `gl_FragDepth` is redeclared with.
    pub depth: Option<Declared<DepthLayout>>,
    /// Whether any `xfb_` qualifier appears.
    pub captures_feedback: bool,
    /// Each transform feedback buffer that has an `xfb_stride`, with that stride.
    pub xfb_strides: Vec<(u32, Declared<u32>)>,
    /// The first call that emits to a stream other than 0.
    pub emits_to_other_stream: Option<Span>,
}

/// A value, and where the shader first gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared<T> {
    /// What the shader says.
    pub value: T,
    /// The qualifier or declaration that says it.
    pub span: Span,
}

/// The layout qualifiers of `gl_FragCoord` (section 4.4.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragCoordLayout {
    /// Whether y counts from the top.
    pub origin_upper_left: bool,
    /// Whether pixel centres are at whole numbers, and not at halves.
    pub pixel_center_integer: bool,
}

/// What a shader promises of the `gl_FragDepth` that it writes, against the interpolated depth (section 4.4.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthLayout {
    /// It promises nothing.
    Any,
    /// It writes no smaller depth.
    Greater,
    /// It writes no greater depth.
    Less,
    /// It writes the same depth.
    Unchanged,
}

/// The signature that `subroutine float Shade(vec3 normal);` gives a name to (section 6.1.2).
#[derive(Clone, Debug)]
pub struct SubroutineType {
    /// The type's name, by which the shaders of a stage share it.
    pub name: String,
    /// The parameters that a function of this type must have.
    pub parameters: Vec<(Direction, Type)>,
    /// What a function of this type must return.
    pub result: Type,
    /// The name where it is declared.
    pub span: Span,
}

/// A shader's own declaration of `gl_PerVertex` or `gl_PerFragment`.
#[derive(Clone, Debug)]
pub struct RedeclaredBlock {
    /// Whether it is the `In` or the `Out` block.
    pub storage: Storage,
    /// The members that it keeps, in its order.
    pub members: Vec<BuiltIn>,
    /// The block's name in the redeclaration.
    pub span: Span,
}
