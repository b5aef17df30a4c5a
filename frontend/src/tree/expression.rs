//! Expressions (chapter 5).

use std::sync::Arc;

use super::{BuiltInFunction, FunctionId, VariableId};
use crate::source::Span;
use crate::types::{Precision, Type};

/// A value's words, laid out as [`crate::types`] describes.
pub type Constant = Arc<[u32]>;

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
    /// The precision of the operation, by the rules of section 4.7.3. `None` where nothing gives it one.
    pub precision: Option<Precision>,
    pub span: Span,
}

/// Operands are evaluated from left to right. Implicit conversions are written out as `Construct`.
#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Constant(Constant),
    Variable(VariableId),
    /// An element of an array, a column of a matrix or a component of a vector.
    Index {
        base: Box<Expression>,
        index: Box<Expression>,
    },
    Member {
        base: Box<Expression>,
        member: u32,
    },
    /// The base is a vector or a scalar. The expression's type says how many of the components count.
    Swizzle {
        base: Box<Expression>,
        components: [u8; 4],
    },
    /// A constructor or an initializer list, of the expression's type (section 5.4). The arguments of an array or a
    /// structure have exactly their elements' types. Vulkan's `sampler2D(texture, sampler)` is one too.
    Construct(Vec<Expression>),
    Unary(UnaryOperator, Box<Expression>),
    /// The operands have one component type (a shift's may differ in sign), but a scalar may meet a vector or matrix.
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    /// `&&` and `||`, which may skip their second operand.
    Logical(LogicalOperator, Box<Expression>, Box<Expression>),
    Conditional {
        condition: Box<Expression>,
        accept: Box<Expression>,
        reject: Box<Expression>,
    },
    /// With an operator, the value's component type is as `Binary` would have it.
    Assign {
        target: Box<Expression>,
        operator: Option<BinaryOperator>,
        value: Box<Expression>,
    },
    /// `++` or `--`: the operator is `Add` or `Subtract`.
    Increment {
        target: Box<Expression>,
        operator: BinaryOperator,
        postfix: bool,
    },
    Sequence(Box<Expression>, Box<Expression>),
    /// An `in` argument has its parameter's type. An `out` or `inout` argument is an l-value of its own type, and the
    /// call converts its components.
    Call(FunctionId, Vec<Expression>),
    /// A call through a subroutine uniform. The arguments are as for `Call`.
    CallSubroutine {
        selector: Box<Expression>,
        arguments: Vec<Expression>,
    },
    /// The arguments are in source order, and as for `Call`.
    BuiltIn(BuiltInFunction, Vec<Expression>),
    /// `.length()` of an array whose length is set by the linker or at run time, or whose evaluation has side effects.
    Length(Box<Expression>),
    /// `debugPrintfEXT`.
    Print {
        format: Arc<str>,
        arguments: Vec<Expression>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOperator {
    Plus,
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOperator {
    Add,
    Subtract,
    /// The product of linear algebra when a matrix meets a matrix or a vector.
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    LogicalXor,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// Compares whole values of any type.
    Equal,
    NotEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicalOperator {
    And,
    Or,
}
