//! `#define`, `#undef` and the predefined macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::directive::Directive;
use super::{Preprocessor, Punctuator, RawKind, RawToken, Spellings, Symbol};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Availability, Extension, Language, Profile};
use crate::source::Span;

const TOKEN_PASTING: Availability = Availability::since(110, 320);

#[derive(Clone)]
pub(super) enum Macro {
    Line,
    File,
    Integer(u16),
    User(Rc<Definition>),
}

pub(super) struct Definition {
    pub span: Span,
    /// `None` for a macro that takes no parentheses.
    pub parameters: Option<Vec<Symbol>>,
    /// Each token, with its place among the parameters if it is one.
    pub body: Vec<(RawToken, Option<usize>)>,
}

impl Definition {
    fn is_same_as(&self, other: &Definition) -> bool {
        let shape = |(index, (token, _)): (usize, &(RawToken, _))| (token.spelling, index > 0 && token.after_space);
        self.parameters == other.parameters
            && self.body.iter().enumerate().map(shape).eq(other.body.iter().enumerate().map(shape))
    }
}

/// The macros, by the symbol of their name.
#[derive(Default)]
pub(super) struct Macros(Vec<Entry>);

#[derive(Clone, Default)]
struct Entry {
    meaning: Option<Macro>,
    expanding: bool,
}

impl Macros {
    pub(super) fn predefined(language: &Language, spellings: &mut Spellings) -> Self {
        let Language { version, profile, vulkan, lenient, .. } = *language;
        let has_profiles = !version.es && version.number >= 150 && !lenient;
        // A file without `#version` was nearly always written for WebGL.
        let flags = [
            ("GL_ES", version.es || lenient),
            ("GL_FRAGMENT_PRECISION_HIGH", version.at_least(130, 100)),
            ("GL_es_profile", version.es && version.number >= 300),
            ("GL_core_profile", has_profiles),
            ("GL_compatibility_profile", has_profiles && profile == Profile::Compatibility),
        ];
        let extensions = Extension::all().filter(|extension| lenient || extension.exists_in(version));
        let flags = flags
            .into_iter()
            .filter(|flag| flag.1)
            .map(|flag| flag.0)
            .chain(extensions.flat_map(Extension::names).copied());
        let number = Macro::Integer(if lenient { 300 } else { version.number });
        let all = [("__LINE__", Macro::Line), ("__FILE__", Macro::File), ("__VERSION__", number)]
            .into_iter()
            .chain(vulkan.then_some(("VULKAN", Macro::Integer(100))))
            .chain(flags.map(|name| (name, Macro::Integer(1))));
        let mut macros = Macros::default();
        for (name, meaning) in all {
            macros.entry(spellings.intern(name)).meaning = Some(meaning);
        }
        macros
    }

    pub(super) fn get(&self, name: Symbol) -> Option<&Macro> {
        self.0.get(name.index())?.meaning.as_ref()
    }

    pub(super) fn is_defined(&self, name: Symbol) -> bool {
        self.get(name).is_some()
    }

    /// Whether the macro's own expansion is being read.
    pub(super) fn expanding(&mut self, name: Symbol) -> &mut bool {
        &mut self.entry(name).expanding
    }

    fn entry(&mut self, name: Symbol) -> &mut Entry {
        if self.0.len() <= name.index() {
            self.0.resize(name.index() + 1, Entry::default());
        }
        &mut self.0[name.index()]
    }
}

impl Preprocessor<'_> {
    pub(super) fn define(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let name = self.changeable_name(directive)?;
        let (parameters, body) = match &directive.operands[1..] {
            [open, rest @ ..] if open.is(Punctuator::LeftParen) && !open.after_space => {
                let close = rest.iter().position(|token| token.is(Punctuator::RightParen));
                let close = close.ok_or_else(|| Diagnostic::error(Kind::Macro, open.span, "this `(` is not closed"))?;
                (Some(&rest[..close]), &rest[close + 1..])
            }
            body => (None, body),
        };
        self.check_operators(body)?;
        let places = self.parameter_places(parameters.unwrap_or_default())?;
        let definition = Definition {
            span: name.span,
            parameters: parameters.map(|list| list.iter().step_by(2).map(|token| token.spelling).collect()),
            body: body.iter().map(|&token| (token, places.get(&token.spelling).copied())).collect(),
        };
        if let Some(Macro::User(earlier)) = self.macros.get(name.spelling)
            && !earlier.is_same_as(&definition)
        {
            let message = format!("the macro `{}` is defined again, differently", self.text(&name));
            let error = Diagnostic::error(Kind::Macro, name.span, message);
            self.report_tolerable(error.with_label(earlier.span, "first defined here").with_help("`#undef` it first"));
        }
        self.macros.entry(name.spelling).meaning = Some(Macro::User(Rc::new(definition)));
        Ok(())
    }

    pub(super) fn undefine(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let name = self.changeable_name(directive)?;
        self.macros.entry(name.spelling).meaning = None;
        directive.expect_end(&directive.operands[1..])
    }

    /// The name that the directive is about, unless it is reserved.
    fn changeable_name(&mut self, directive: Directive<'_>) -> Result<RawToken, Diagnostic> {
        let name = directive.macro_name()?;
        let reserved =
            |why: &str| Diagnostic::error(Kind::Reserved, name.span, format!("`{}` {why}", self.text(&name)));
        let fault = match self.text(&name) {
            "defined" => return Err(reserved("cannot be the name of a macro")),
            "__LINE__" | "__FILE__" | "__VERSION__" => reserved("is predefined and cannot be changed"),
            text if text.starts_with("GL_") => reserved("starts with `GL_`, which is reserved"),
            _ => return Ok(name),
        };
        self.report_tolerable(fault);
        Ok(name)
    }

    /// Each parameter's place in a list of names and commas.
    fn parameter_places(&self, list: &[RawToken]) -> Result<FxHashMap<Symbol, usize>, Diagnostic> {
        let mut places = FxHashMap::default();
        for (index, token) in list.iter().enumerate() {
            let problem = match index % 2 {
                0 if token.kind != RawKind::Word => "expected the name of a parameter",
                0 if places.insert(token.spelling, index / 2).is_some() => "two parameters have this name",
                1 if !token.is(Punctuator::Comma) => "expected `,` or `)`",
                1 if index + 1 == list.len() => "expected the name of a parameter after this",
                _ => continue,
            };
            return Err(Diagnostic::error(Kind::Macro, token.span, problem));
        }
        Ok(places)
    }

    fn check_operators(&self, body: &[RawToken]) -> Result<(), Diagnostic> {
        let language = &self.output.language;
        if let Some(hash) = body.iter().find(|token| token.is(Punctuator::Hash)) {
            return Err(Diagnostic::error(Kind::Macro, hash.span, "GLSL has no `#` operator, since it has no strings"));
        }
        let is_paste = |token: &&RawToken| token.is(Punctuator::HashHash);
        if let Some(paste) = body.iter().find(is_paste).filter(|_| !language.allows(&TOKEN_PASTING)) {
            let error = Diagnostic::error(Kind::Unavailable, paste.span, format!("{} has no `##`", language.version));
            return Err(error.with_help(TOKEN_PASTING.advice(language)));
        }
        match body.first().into_iter().chain(body.last()).find(is_paste) {
            Some(paste) => Err(Diagnostic::error(Kind::Macro, paste.span, "`##` needs a token on each side")),
            None => Ok(()),
        }
    }
}
