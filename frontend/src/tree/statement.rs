//! Statements (chapter 6).

use super::{Expression, VariableId};
use crate::source::Span;

/// A scope's statements. The span runs from brace to brace.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// A variable comes into scope. Without an initializer it is zero, each time that this runs.
    Declare(VariableId, Option<Expression>),
    Expression(Expression),
    Block(Block),
    If {
        condition: Expression,
        accept: Block,
        reject: Option<Block>,
    },
    /// A `for` loop's first clause stands before it, in a block that holds both.
    Loop(Box<Loop>),
    Switch {
        selector: Expression,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Return(Option<Expression>),
    Discard,
    /// `demote`: the invocation becomes a helper and goes on.
    Demote,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// A condition that declares a variable is an assignment to it, and the variable is declared before the loop.
    pub condition: Option<Expression>,
    /// `do ... while`: the condition is tested after the body.
    pub tests_last: bool,
    pub body: Block,
    /// A `for` loop's last clause.
    pub step: Option<Expression>,
}

/// The statements after a run of labels. Control falls through to the next case.
#[derive(Clone, Debug)]
pub struct Case {
    /// The bits of each label's value.
    pub labels: Vec<u32>,
    pub is_default: bool,
    pub statements: Vec<Statement>,
}
