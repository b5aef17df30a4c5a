//! Expressions (chapter 5).

use std::sync::Arc;

use super::{BuiltInFunction, FunctionId, VariableId};
use crate::source::Span;
use crate::types::{Precision, Type};

/// A value's words, laid out as [`crate::types`] describes.
pub type Constant = Arc<[u32]>;

/// An expression with its type.
#[derive(Clone, Debug)]
pub struct Expression {
    /// The operation and its operands.
    pub kind: ExpressionKind,
    /// The type of its value.
    pub ty: Type,
    /// The precision of the operation, by the rules of section 4.7.3. `None` where nothing gives it one.
    pub precision: Option<Precision>,
    /// Its text, from its first token to its last.
    pub span: Span,
}

/// What an expression computes. Operands are evaluated from left to right. Implicit conversions are written out as
/// `Construct`.
#[derive(Clone, Debug)]
pub enum ExpressionKind {
    /// A literal, or a value that the checker has computed.
    Constant(Constant),
    /// A whole variable, to be read or assigned.
    Variable(VariableId),
    /// An element of an array, a column of a matrix or a component of a vector.
    Index {
        /// The array, matrix or vector.
        base: Box<Expression>,
        /// An `int` or a `uint`. The checker has tested it against the length only if it is constant.
        index: Box<Expression>,
    },
    /// A member of a structure or of an interface block.
    Member {
        /// The structure or block.
        base: Box<Expression>,
        /// The member's position in the structure, from 0.
        member: u32,
    },
    /// Components picked by letter, as in `v.zyx`.
    Swizzle {
        /// A vector or a scalar.
        base: Box<Expression>,
        /// The index in the base of each component of the result. The expression's type says how many of them count.
        components: [u8; 4],
    },
    /// A constructor or an initializer list, of the expression's type (section 5.4). The arguments of an array or a
    /// structure have exactly their elements' types. Vulkan's `sampler2D(texture, sampler)` is one too.
    Construct(Vec<Expression>),
    /// A prefix operator, applied to each component.
    Unary(UnaryOperator, Box<Expression>),
    /// An operator with two operands. They have one component type (a shift's may differ in sign), but a scalar may
    /// meet a vector or matrix.
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    /// `&&` and `||`, which may skip their second operand.
    Logical(LogicalOperator, Box<Expression>, Box<Expression>),
    /// `condition ? accept : reject`, which evaluates only one of the two choices.
    Conditional {
        /// A `bool`.
        condition: Box<Expression>,
        /// The value if the condition is true.
        accept: Box<Expression>,
        /// The value if the condition is false.
        reject: Box<Expression>,
    },
    /// `=`, or a compound assignment such as `+=`. Its value is what it stores.
    Assign {
        /// The l-value that is stored to.
        target: Box<Expression>,
        /// The `+` of `+=`, or `None` for plain `=`.
        operator: Option<BinaryOperator>,
        /// The right operand. It has the target's type or, with an operator, the component type that `Binary` would
        /// give it.
        value: Box<Expression>,
    },
    /// `++` or `--`.
    Increment {
        /// The l-value that is changed.
        target: Box<Expression>,
        /// `Add` or `Subtract`.
        operator: BinaryOperator,
        /// Whether the operator follows the target, so that the result is the value from before.
        postfix: bool,
    },
    /// The comma operator, whose value is that of its second operand.
    Sequence(Box<Expression>, Box<Expression>),
    /// A call of one of the shader's own functions. An `in` argument has its parameter's type. An `out` or `inout`
    /// argument is an l-value of its own type, and the call converts its components.
    Call(FunctionId, Vec<Expression>),
    /// A call through a subroutine uniform.
    CallSubroutine {
        /// The uniform, or an element of it, whose handle is the index of the function to call.
        selector: Box<Expression>,
        /// The arguments, converted as for `Call`.
        arguments: Vec<Expression>,
    },
    /// A call of a built-in function. The arguments are in source order, and converted as for `Call`.
    BuiltIn(BuiltInFunction, Vec<Expression>),
    /// `.length()` of an array whose length is set by the linker or at run time, or whose evaluation has side effects.
    Length(Box<Expression>),
    /// `debugPrintfEXT`.
    Print {
        /// The format string, with its escapes resolved.
        format: Arc<str>,
        /// The scalars and vectors to print.
        arguments: Vec<Expression>,
    },
}

/// A prefix operator other than `++` and `--`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOperator {
    /// `+x`, which changes nothing.
    Plus,
    /// `-x`.
    Negate,
    /// `!x`, of a `bool`.
    Not,
    /// `~x`, of an integer.
    Complement,
}

/// An operator that always evaluates both of its operands (section 5.9).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "those without a comment work as in C, on each component")]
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

/// An operator that skips its second operand if the first settles the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicalOperator {
    /// `&&`.
    And,
    /// `||`.
    Or,
}
