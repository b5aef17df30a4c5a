//! The syntax tree (chapter 9).
//!
//! The parser takes the whole 4.60 grammar in every version, and knows no names. So the checker decides whether a
//! version has a construct, and whether an identifier names a type. Keywords do follow the version: where `uint` is
//! not one, it arrives as an identifier. Neither statements nor expressions nest deeper than
//! [`crate::language::limits::MAX_NESTING`].

use std::rc::Rc;

use crate::language::ExtensionState;
use crate::source::Span;
use crate::tree::{BinaryOperator, Interpolation, LogicalOperator, UnaryOperator};
use crate::types::{Precision, Type};

/// One shader.
#[derive(Clone, Debug, Default)]
pub(crate) struct TranslationUnit {
    pub declarations: Vec<ExternalDeclaration>,
    /// Where `#pragma STDGL invariant(all)` stands.
    pub invariant_all: Option<Span>,
}

/// A declaration at global scope.
#[derive(Clone, Debug)]
pub(crate) struct ExternalDeclaration {
    pub declaration: Declaration,
    /// What the `#extension` lines up to the end of the declaration amount to.
    pub extensions: ExtensionState,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Identifier {
    pub name: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum DeclarationKind {
    /// `const float a = 1.0, b[2];`. There are no declarators in `struct S { ... };` or in `float;`.
    Variables(Variables),
    /// A prototype, which may be anywhere, or a definition, which is only ever at global scope.
    Function(Box<Function>),
    Block(Box<InterfaceBlock>),
    /// `precision highp float;`
    Precision(Precision, TypeSpecifier),
    /// `invariant a, b;`, or with no names `layout(std140) uniform;`.
    Qualifiers(Vec<Qualifier>, Vec<Identifier>),
    /// A lone `;` at global scope.
    Empty,
}

/// Variables of one base type, or such members of a structure or a block.
#[derive(Clone, Debug)]
pub(crate) struct Variables {
    pub ty: QualifiedType,
    pub declarators: Vec<Declarator>,
}

/// The part of a declaration that is one variable's own: the `b[2] = c` of `float a, b[2] = c;`.
#[derive(Clone, Debug)]
pub(crate) struct Declarator {
    pub name: Identifier,
    /// The brackets after the name, outermost first. They are outside the type specifier's own.
    pub dimensions: Vec<ArraySize>,
    /// What follows `=`. A member never has an initializer.
    pub initializer: Option<Expression>,
}

/// One pair of brackets.
#[derive(Clone, Debug)]
pub(crate) struct ArraySize {
    pub size: Option<Expression>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct QualifiedType {
    /// The qualifiers in source order, with any repeats.
    pub qualifiers: Vec<Qualifier>,
    pub specifier: TypeSpecifier,
}

/// A type as it is written: `vec2`, `Light[4]` or `struct { ... }`.
#[derive(Clone, Debug)]
pub(crate) struct TypeSpecifier {
    pub name: TypeName,
    /// The brackets after the type's name, outermost first.
    pub dimensions: Vec<ArraySize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeName {
    /// A type keyword that this version or an enabled extension has.
    BuiltIn(Type),
    Named(Identifier),
    Struct(Box<StructSpecifier>),
}

#[derive(Clone, Debug)]
pub(crate) struct StructSpecifier {
    pub name: Option<Identifier>,
    /// The declarations between the braces. There is at least one, and each has at least one declarator.
    pub members: Vec<Variables>,
}

#[derive(Clone, Debug)]
pub(crate) struct InterfaceBlock {
    pub qualifiers: Vec<Qualifier>,
    pub name: Identifier,
    /// The declarations between the braces. There is at least one, and each has at least one declarator.
    pub members: Vec<Variables>,
    /// The name and array sizes after the closing brace.
    pub instance: Option<Declarator>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub result: QualifiedType,
    pub name: Identifier,
    /// The parameters, of which `(void)` has none. Any other use of `void` is left for the checker.
    pub parameters: Vec<Parameter>,
    pub body: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub ty: QualifiedType,
    pub name: Option<Identifier>,
    pub dimensions: Vec<ArraySize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Qualifier {
    pub kind: QualifierKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum QualifierKind {
    Storage(StorageQualifier),
    Auxiliary(AuxiliaryQualifier),
    Interpolation(Interpolation),
    Precision(Precision),
    Memory(MemoryQualifier),
    Invariant,
    Precise,
    /// `layout(...)`, with at least one entry.
    Layout(Vec<LayoutQualifier>),
    /// `subroutine` has no names; `subroutine(A, B)` has at least one.
    Subroutine(Vec<Identifier>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StorageQualifier {
    Const,
    In,
    Out,
    InOut,
    Attribute,
    Varying,
    Uniform,
    Buffer,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AuxiliaryQualifier {
    Centroid,
    Sample,
    Patch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MemoryQualifier {
    Coherent,
    Volatile,
    Restrict,
    ReadOnly,
    WriteOnly,
}

/// `name` or `name = value`. `shared` and `packed` arrive as names too.
#[derive(Clone, Debug)]
pub(crate) struct LayoutQualifier {
    pub name: Identifier,
    pub value: Option<Expression>,
}

/// Statements between braces. The span includes them.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Empty,
    Declaration(Box<Declaration>),
    Expression(Expression),
    Block(Block),
    If {
        condition: Expression,
        accept: Box<Statement>,
        reject: Option<Box<Statement>>,
    },
    /// A `switch`. Its labels are among the body's statements.
    Switch {
        selector: Expression,
        body: Block,
    },
    /// A label, wherever it stands: also outside a `switch`, or nested in one of its statements.
    Case(Expression),
    Default,
    While {
        condition: Condition,
        body: Box<Statement>,
    },
    DoWhile {
        body: Box<Statement>,
        condition: Expression,
    },
    For(Box<ForLoop>),
    Break,
    Continue,
    Return(Option<Expression>),
    Discard,
    Demote,
}

#[derive(Clone, Debug)]
pub(crate) struct ForLoop {
    /// The first clause, which is empty, a declaration or an expression.
    pub initializer: Statement,
    pub condition: Option<Condition>,
    pub step: Option<Expression>,
    pub body: Statement,
}

/// What a `for` or `while` loop tests.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Expression(Expression),
    /// `bool more = next()`: one declarator, with an initializer and no dimensions.
    Declaration(Box<Variables>),
}

/// An expression without a type. Parentheses leave no node: they only widen the span.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
    /// The number of nodes on the longest path down from here.
    pub height: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum ExpressionKind {
    /// A number or a Boolean. The lexer has checked that the version has its suffix.
    Literal(Literal),
    /// A format for `debugPrintfEXT`, without the quotes and with escapes resolved.
    String(Rc<str>),
    Identifier(Identifier),
    Index {
        base: Box<Expression>,
        index: Box<Expression>,
    },
    /// A member or a swizzle.
    Field {
        base: Box<Expression>,
        field: Identifier,
    },
    /// `base.name(arguments)`, of which the language has only `.length()`.
    Method {
        base: Box<Expression>,
        name: Identifier,
        arguments: Vec<Expression>,
    },
    /// A call or a constructor. `name[i](...)` is a `Named` callee with dimensions, whether the name is a structure's
    /// or that of an array of subroutine uniforms. `(void)` gives no arguments.
    Call {
        callee: Box<TypeSpecifier>,
        arguments: Vec<Expression>,
    },
    Unary(UnaryOperator, Box<Expression>),
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    Logical(LogicalOperator, Box<Expression>, Box<Expression>),
    Conditional {
        condition: Box<Expression>,
        accept: Box<Expression>,
        reject: Box<Expression>,
    },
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
    /// `{a, b}`, with at least one element. It is only ever an initializer, or an element of another list.
    List(Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
}
