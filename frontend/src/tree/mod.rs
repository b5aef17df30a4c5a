//! The checked tree: a shader with every name resolved, every expression typed and every conversion written out.

mod builtin_function;
mod builtin_variable;
mod expression;
mod statement;
mod variable;
mod visit;

pub use builtin_function::*;
pub use builtin_variable::*;
pub use expression::*;
pub use statement::*;
pub use variable::*;

use crate::source::Span;
use crate::stage::Stage;
use crate::types::Type;

/// An index into [`Module::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

/// An index into [`Module::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// One checked shader or, after linking, all shaders of one stage.
#[derive(Clone, Debug)]
pub struct Module {
    /// The stage that the code runs in.
    pub stage: Stage,
    /// Every global, parameter and local, and the built-in variables that the shader mentions.
    pub variables: Vec<Variable>,
    /// The shader's own functions, one for each signature. Built-in functions are not among them.
    pub functions: Vec<Function>,
    /// The declarations of private globals, in order. They run before `main`.
    pub initializers: Vec<Statement>,
}

/// A function that the shader declares.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name, which its overloads share.
    pub name: String,
    /// The variables that hold its arguments, in order.
    pub parameters: Vec<VariableId>,
    /// The type that it returns, which may be `void`.
    pub result: Type,
    /// Its code, or `None` for a prototype. In a linked program, whatever `main` reaches has a body, and nothing is
    /// recursive.
    pub body: Option<Block>,
    /// What `subroutine(...)` says of it, if it is a subroutine function.
    pub subroutine: Option<Subroutine>,
    /// Its name in its definition or, without one, in its first prototype.
    pub span: Span,
}

/// What `subroutine(...)` says of a function.
#[derive(Clone, Debug)]
pub struct Subroutine {
    /// The subroutine types that it can stand for, as in [`crate::types::Opaque::Subroutine`].
    pub types: Vec<u32>,
    /// The number in its `layout(index = N)`. The linker numbers the functions that have none.
    pub index: Option<u32>,
}

impl std::ops::Index<VariableId> for Module {
    type Output = Variable;
    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }
}

impl std::ops::Index<FunctionId> for Module {
    type Output = Function;
    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}
