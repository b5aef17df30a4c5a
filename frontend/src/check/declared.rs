//! What the checker learns of a shader beyond its code: all that the linker needs.

use crate::diagnostic::Diagnostic;
use crate::program::{InputPrimitive, OutputPrimitive, TessellationDomain, TessellationSpacing};
use crate::source::Span;
use crate::tree::{BuiltIn, Constant, FunctionId, Interpolation, Module, Sampling, VariableId};
use crate::types::Type;

/// One shader that has passed every compile-time rule.
#[derive(Clone, Debug)]
pub struct CheckedShader {
    pub module: Module,
    /// Every global variable and block in order of declaration, with the built-in variables (not the built-in
    /// constants) that the shader mentions or redeclares.
    pub globals: Vec<Global>,
    /// What each of the module's functions mentions, in the same order.
    pub function_uses: Vec<Uses>,
    /// What the module's initializers mention.
    pub initializer_uses: Uses,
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
    pub variable: VariableId,
    pub qualifiers: Qualifiers,
    /// Set for an interface block. Its name is that of the variable's structure type.
    pub members: Option<Vec<DeclaredMember>>,
    pub usage: Usage,
    /// The outermost array index picks a vertex. Its length is `None` if this shader does not settle it.
    pub per_vertex: bool,
    pub is_const: bool,
    pub has_initializer: bool,
    /// What a global without a storage qualifier starts as, if its initializer is a constant expression.
    pub(crate) initial_value: Option<Constant>,
    /// A built-in variable that the shader declares again (more than by `invariant name;`).
    pub redeclared: bool,
}

/// A member of an interface block.
#[derive(Clone, Debug, Default)]
pub struct DeclaredMember {
    /// With what it inherits from its block: interpolation, sampling, `patch`, `invariant`, memory qualifiers,
    /// `row_major`, `align`, `stream` and `xfb_buffer`. `location`, `offset` and `xfb_offset` are only its own.
    pub qualifiers: Qualifiers,
    pub builtin: Option<BuiltIn>,
    pub usage: Usage,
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
    pub globals: Vec<VariableId>,
    pub calls: Vec<(FunctionId, Span)>,
    /// The subroutine types that it calls through.
    pub subroutine_types: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    /// `None` if none is written.
    pub interpolation: Option<Interpolation>,
    pub sampling: Sampling,
    pub patch: bool,
    /// Also set by `invariant name;` and `#pragma STDGL invariant(all)`.
    pub invariant: bool,
    pub precise: bool,
    pub memory: Memory,
    pub layout: Layout,
}

/// Memory qualifiers (section 4.10).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    pub coherent: bool,
    pub volatile: bool,
    pub restrict: bool,
    pub readonly: bool,
    pub writeonly: bool,
}

/// The layout qualifiers of a variable, block or member (section 4.4), with the defaults in force at its declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub location: Option<u32>,
    pub component: Option<u32>,
    pub index: Option<u32>,
    /// Always set on an atomic counter.
    pub binding: Option<u32>,
    pub set: Option<u32>,
    /// In bytes. Always set on an atomic counter.
    pub offset: Option<u32>,
    pub align: Option<u32>,
    /// Always set on a uniform or storage block.
    pub packing: Option<Packing>,
    pub row_major: bool,
    pub push_constant: bool,
    pub format: Option<ImageFormat>,
    /// Zero unless it is a geometry shader's output.
    pub stream: u32,
    pub xfb_buffer: u32,
    /// A variable or member is captured if it, or its block, has an offset.
    pub xfb_offset: Option<u32>,
    pub input_attachment_index: Option<u32>,
    /// A specialization constant's number.
    pub constant_id: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Shared,
    Packed,
    Std140,
    Std430,
}

/// An image's format qualifier (section 4.4.8), as it is spelt: `rgba8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageFormat(pub &'static str);

/// What the shader's `layout(...) in;` and `layout(...) out;` declarations and redeclared built-ins say.
#[derive(Clone, Debug, Default)]
pub struct DeclaredLayout {
    pub patch_vertices: Option<Declared<u32>>,
    pub domain: Option<Declared<TessellationDomain>>,
    pub spacing: Option<Declared<TessellationSpacing>>,
    pub clockwise: Option<Declared<bool>>,
    pub point_mode: bool,
    pub input_primitive: Option<Declared<InputPrimitive>>,
    pub output_primitive: Option<Declared<OutputPrimitive>>,
    pub max_vertices: Option<Declared<u32>>,
    pub invocations: Option<Declared<u32>>,
    pub local_size: Option<Declared<[u32; 3]>>,
    pub early_fragment_tests: bool,
    /// Set if `gl_FragCoord` is redeclared.
    pub frag_coord: Option<Declared<FragCoordLayout>>,
    /// Set if `gl_FragDepth` is redeclared with a layout.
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
    pub value: T,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragCoordLayout {
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthLayout {
    Any,
    Greater,
    Less,
    Unchanged,
}

#[derive(Clone, Debug)]
pub struct SubroutineType {
    pub name: String,
    pub parameters: Vec<(crate::tree::Direction, Type)>,
    pub result: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct RedeclaredBlock {
    /// `In` or `Out`.
    pub storage: crate::tree::Storage,
    /// The members that it keeps, in its order.
    pub members: Vec<BuiltIn>,
    pub span: Span,
}
