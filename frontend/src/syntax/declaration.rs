//! The grammar of declarations (chapter 4, and section 6.1).
//!
//! Most declarations start alike, so each part is parsed once, and what follows it decides what the whole is:
//!
//! ```text
//! qualifiers   Tail
//! uniform      Lights { vec3 color; } lights;    a block
//! invariant    a, b;                             names that are already declared
//! const        float   x = 1.0, y = 2.0;         a type, then a TypedTail: variables
//! highp        float   f(int n) { ... }          a type, then a TypedTail: a function
//! ```

use chumsky::prelude::*;

use super::ast::*;
use super::error::{Expected, SyntaxError};
use super::expression::{Expressions, dimensions, type_name};
use super::keyword::Keyword;
use super::lexer::{Token, TokenKind};
use super::terminal::*;
use crate::preprocess::Punctuator::*;

/// The rules that declarations are made of.
#[derive(Clone)]
pub(super) struct Declarations<'t> {
    qualifiers: Rule<'t, Vec<Qualifier>>,
    specifier: Rule<'t, TypeSpecifier>,
    dimensions: Rule<'t, Vec<ArraySize>>,
    initializer: Rule<'t, Expression>,
}

/// What follows a declaration's qualifiers.
enum Tail {
    Block(Identifier, Vec<Variables>, Option<Declarator>),
    Names(Vec<Identifier>),
    Typed(TypeSpecifier, TypedTail),
}

/// What follows a declaration's type.
enum TypedTail {
    Function(Identifier, Vec<Parameter>, Option<Block>),
    Variables(Vec<Declarator>),
}

impl<'t> Declarations<'t> {
    pub(super) fn new(expressions: &Expressions<'t>) -> Self {
        let qualifiers = qualifiers(expressions.assignment.clone());
        let dimensions = dimensions(expressions.assignment.clone());
        let specifier = recursive(|specifier| {
            let members = members(&qualifiers, nested(specifier).boxed(), &dimensions);
            let structure = keyword(Keyword::Struct).ignore_then(identifier().or_not()).then(members);
            let structure =
                structure.map(|(name, members)| TypeName::Struct(Box::new(StructSpecifier { name, members })));
            let name = token(Expected::Type, type_name).or(structure);
            name.then(dimensions.clone()).map_with(|(name, dimensions), matched| TypeSpecifier {
                name,
                dimensions,
                span: span(matched),
            })
        });
        Declarations {
            qualifiers,
            specifier: specifier.boxed(),
            dimensions,
            initializer: expressions.initializer.clone(),
        }
    }

    /// Any declaration, with its semicolon or its function's `body`.
    pub(super) fn declaration(&self, body: Rule<'t, Block>) -> Rule<'t, Declaration> {
        let precision = token(Expected::Precision, |token| match token.kind {
            TokenKind::Keyword(Keyword::PrecisionQualifier(precision)) => Some(precision),
            _ => None,
        });
        let default_precision = precision
            .then(self.specifier.clone())
            .delimited_by(keyword(Keyword::Precision), punctuator(Semicolon))
            .map(|(precision, ty)| DeclarationKind::Precision(precision, ty));
        let qualified =
            self.qualifiers.clone().then(self.tail(body)).validate(|(qualifiers, tail), matched, errors| {
                if qualifiers.is_empty() && matches!(&tail, Tail::Names(names) if names.len() != 1) {
                    errors.emit(SyntaxError::expected(matched.span().start, Expected::Type));
                }
                tail.into_kind(qualifiers)
            });
        qualified.or(default_precision).map_with(|kind, matched| Declaration { kind, span: span(matched) }).boxed()
    }

    /// The declaration that may stand for a loop's condition.
    pub(super) fn condition(&self) -> Rule<'t, Variables> {
        let declarator = identifier().then_ignore(punctuator(Equal)).then(self.initializer.clone());
        let declarator =
            declarator.map(|(name, value)| Declarator { name, dimensions: Vec::new(), initializer: Some(value) });
        qualified_type(&self.qualifiers, self.specifier.clone())
            .then(declarator)
            .map(|(ty, declarator)| Variables { ty, declarators: vec![declarator] })
            .boxed()
    }

    fn tail(&self, body: Rule<'t, Block>) -> Rule<'t, Tail> {
        let opens_block = ahead(Expected::Optional, |tokens| tokens.get(1).is_some_and(|next| next.is(LeftBrace)));
        let block = opens_block
            .ignore_then(token(Expected::Optional, as_identifier))
            .then(members(&self.qualifiers, self.specifier.clone(), &self.dimensions))
            .then(bare_declarator(&self.dimensions).or_not())
            .then_ignore(punctuator(Semicolon))
            .map(|((name, members), instance)| Tail::Block(name, members, instance));
        let names = token(Expected::Optional, as_identifier).separated_by(quiet(Comma)).collect();
        let names = names.then_ignore(quiet(Semicolon)).map(Tail::Names);
        let typed = self.specifier.clone().then(self.typed_tail(body)).map(|(ty, tail)| Tail::Typed(ty, tail));
        choice((block.boxed(), names.boxed(), typed.boxed())).boxed()
    }

    fn typed_tail(&self, body: Rule<'t, Block>) -> Rule<'t, TypedTail> {
        let parameter = qualified_type(&self.qualifiers, self.specifier.clone())
            .then(identifier().then(self.dimensions.clone()).or_not())
            .map_with(|(ty, named), matched| {
                let (name, dimensions) =
                    named.map_or((None, Vec::new()), |(name, dimensions)| (Some(name), dimensions));
                Parameter { ty, name, dimensions, span: span(matched) }
            });
        let function = identifier()
            .then(call_list(parameter))
            .then(punctuator(Semicolon).map(|_| None).or(body.map(Some)))
            .map(|((name, parameters), body)| TypedTail::Function(name, parameters, body));
        let declarator = bare_declarator(&self.dimensions)
            .then(punctuator(Equal).ignore_then(self.initializer.clone()).or_not())
            .map(|(declarator, initializer)| Declarator { initializer, ..declarator });
        // The grammar lets the first declarator be missing, as in `float, a;`.
        let declarators = quiet(Comma).or_not().ignore_then(list(declarator)).or_not().map(Option::unwrap_or_default);
        function.or(declarators.then_ignore(punctuator(Semicolon)).map(TypedTail::Variables)).boxed()
    }
}

impl Tail {
    fn into_kind(self, qualifiers: Vec<Qualifier>) -> DeclarationKind {
        let requalifies =
            |qualifier: &Qualifier| matches!(qualifier.kind, QualifierKind::Invariant | QualifierKind::Precise);
        match self {
            Tail::Block(name, members, instance) => {
                DeclarationKind::Block(Box::new(InterfaceBlock { qualifiers, name, members, instance }))
            }
            // `const S;` has a type and no variables.
            Tail::Names(mut names) if names.len() == 1 && !qualifiers.iter().any(requalifies) => {
                let name = names.remove(0);
                let specifier = TypeSpecifier { span: name.span, name: TypeName::Named(name), dimensions: Vec::new() };
                Tail::Typed(specifier, TypedTail::Variables(Vec::new())).into_kind(qualifiers)
            }
            Tail::Names(names) => DeclarationKind::Qualifiers(qualifiers, names),
            Tail::Typed(specifier, TypedTail::Variables(declarators)) => {
                DeclarationKind::Variables(Variables { ty: QualifiedType { qualifiers, specifier }, declarators })
            }
            Tail::Typed(specifier, TypedTail::Function(name, parameters, body)) => {
                let result = QualifiedType { qualifiers, specifier };
                DeclarationKind::Function(Box::new(Function { result, name, parameters, body }))
            }
        }
    }
}

/// Whether a statement is a declaration. The parser knows no names, but only a type can come right before one.
pub(super) fn starts_declaration(tokens: &[Token]) -> bool {
    let Some((first, rest)) = tokens.split_first() else { return false };
    match first.kind {
        TokenKind::Keyword(keyword) => {
            keyword.is_qualifier() || matches!(keyword, Keyword::Precision | Keyword::Struct)
        }
        TokenKind::Type(_) => !after_brackets(rest).is_some_and(|next| next.is(LeftParen)),
        TokenKind::Identifier(_) => after_brackets(rest).is_some_and(Token::is_identifier),
        _ => false,
    }
}

/// The first token after any run of `[...]`. A `;` ends the search, so an unclosed bracket costs little.
fn after_brackets(tokens: &[Token]) -> Option<&Token> {
    let mut depth = 0usize;
    tokens.iter().find(|token| {
        depth += usize::from(token.is(LeftBracket));
        let outside = depth == 0 || token.is(Semicolon);
        depth = depth.saturating_sub(usize::from(token.is(RightBracket)));
        outside
    })
}

fn qualified_type<'t>(
    qualifiers: &Rule<'t, Vec<Qualifier>>,
    specifier: Rule<'t, TypeSpecifier>,
) -> Rule<'t, QualifiedType> {
    qualifiers.clone().then(specifier).map(|(qualifiers, specifier)| QualifiedType { qualifiers, specifier }).boxed()
}

/// A name and its array sizes, without an initializer.
fn bare_declarator<'t>(dimensions: &Rule<'t, Vec<ArraySize>>) -> Rule<'t, Declarator> {
    identifier()
        .then(dimensions.clone())
        .map(|(name, dimensions)| Declarator { name, dimensions, initializer: None })
        .boxed()
}

/// The members of a structure or a block, in their braces.
fn members<'t>(
    qualifiers: &Rule<'t, Vec<Qualifier>>,
    specifier: Rule<'t, TypeSpecifier>,
    dimensions: &Rule<'t, Vec<ArraySize>>,
) -> Rule<'t, Vec<Variables>> {
    qualified_type(qualifiers, specifier)
        .then(list(bare_declarator(dimensions)))
        .then_ignore(punctuator(Semicolon))
        .map(|(ty, declarators)| Variables { ty, declarators })
        .repeated()
        .at_least(1)
        .collect()
        .delimited_by(punctuator(LeftBrace), punctuator(RightBrace))
        .boxed()
}

/// Any number of qualifiers, in any order. `value` is the rule for what follows `=` in a layout qualifier.
fn qualifiers<'t>(value: Rule<'t, Expression>) -> Rule<'t, Vec<Qualifier>> {
    let simple = token(Expected::Optional, |token| match token.kind {
        TokenKind::Keyword(Keyword::Storage(storage)) => Some(QualifierKind::Storage(storage)),
        TokenKind::Keyword(Keyword::Auxiliary(auxiliary)) => Some(QualifierKind::Auxiliary(auxiliary)),
        TokenKind::Keyword(Keyword::Interpolation(interpolation)) => Some(QualifierKind::Interpolation(interpolation)),
        TokenKind::Keyword(Keyword::PrecisionQualifier(precision)) => Some(QualifierKind::Precision(precision)),
        TokenKind::Keyword(Keyword::Memory(memory)) => Some(QualifierKind::Memory(memory)),
        TokenKind::Keyword(Keyword::Invariant) => Some(QualifierKind::Invariant),
        TokenKind::Keyword(Keyword::Precise) => Some(QualifierKind::Precise),
        _ => None,
    });
    let layout = layout_qualifier(value);
    let types = parenthesized(list(identifier())).or_not().map(Option::unwrap_or_default);
    let subroutine = keyword(Keyword::Subroutine).ignore_then(types.boxed()).map(QualifierKind::Subroutine);
    let qualifier =
        choice((simple, layout, subroutine)).map_with(|kind, matched| Qualifier { kind, span: span(matched) });
    qualifier.repeated().collect().boxed()
}

/// `layout(name, name = value, ...)`.
fn layout_qualifier<'t>(value: Rule<'t, Expression>) -> impl Grammar<'t, QualifierKind> {
    let name = token(Expected::Name, |token| {
        let is_shared = token.is_keyword(Keyword::Storage(StorageQualifier::Shared));
        as_identifier(token).or_else(|| is_shared.then(|| Identifier { name: "shared".into(), span: token.span }))
    });
    let entry = name.then(punctuator(Equal).ignore_then(value).or_not());
    let entries = parenthesized(list(entry.map(|(name, value)| LayoutQualifier { name, value })));
    keyword(Keyword::Layout).ignore_then(entries.boxed()).map(QualifierKind::Layout)
}
