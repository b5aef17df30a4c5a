//! Statements (chapter 6).

use super::{Expression, VariableId};
use crate::source::Span;

/// The statements of one scope.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The statements, in the order in which they run.
    pub statements: Vec<Statement>,
    /// Its text from brace to brace or, for a body without braces, that of its one statement.
    pub span: Span,
}

/// One statement, which is also one step for the debugger.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Its text, with any statements within it.
    pub span: Span,
}

/// What a statement does. All three kinds of loop are one here.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// A variable comes into scope. Without an initializer it is zero, each time that this runs.
    Declare(VariableId, Option<Expression>),
    /// An expression that is evaluated for its side effects.
    Expression(Expression),
    /// A nested scope.
    Block(Block),
    /// `if`, with or without `else`.
    If {
        /// A `bool`. If it is a constant expression, it has been replaced by its value.
        condition: Expression,
        /// What runs if the condition is true.
        accept: Block,
        /// The `else` branch.
        reject: Option<Block>,
    },
    /// A `for`, `while` or `do` loop. A `for` loop's first clause stands before it, in a block that holds both.
    Loop(Box<Loop>),
    /// `switch`, which jumps to the case with the selector's value, or else to `default`.
    Switch {
        /// An `int` or a `uint`.
        selector: Expression,
        /// The cases in source order. No two have a label in common.
        cases: Vec<Case>,
    },
    /// Leaves the innermost loop or `switch`.
    Break,
    /// Skips the rest of the innermost loop's body.
    Continue,
    /// Leaves the function. The value has been converted to the function's result type.
    Return(Option<Expression>),
    /// Ends a fragment shader's invocation, and drops its fragment.
    Discard,
    /// `demote`: the invocation becomes a helper and goes on.
    Demote,
}

/// The parts of a `for`, `while` or `do` loop.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The loop goes on while this is true, or for ever without it. A condition that declares a variable is an
    /// assignment to it, and the variable is declared before the loop.
    pub condition: Option<Expression>,
    /// Whether the condition is tested after the body, as in `do ... while`.
    pub tests_last: bool,
    /// What runs in each iteration.
    pub body: Block,
    /// A `for` loop's last clause.
    pub step: Option<Expression>,
}

/// The statements after a run of labels. Control falls through to the next case.
#[derive(Clone, Debug)]
pub struct Case {
    /// The bits of each label's value.
    pub labels: Vec<u32>,
    /// Whether `default` is among the labels.
    pub is_default: bool,
    /// What follows the labels, up to the next one.
    pub statements: Vec<Statement>,
}
