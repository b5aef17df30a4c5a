//! `#define`, `#undef` and the predefined macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::directive::Directive;
use super::{Preprocessor, Punctuator, RawKind, RawToken, SpellingId, Spellings};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Availability, Extension, Language, Profile};
use crate::source::Span;

const TOKEN_PASTING: Availability = Availability::since(110, 320);

/// What a macro's name stands for.
#[derive(Clone)]
pub(super) enum Macro {
    /// `__LINE__`.
    Line,
    /// `__FILE__`.
    File,
    /// A predefined number, such as `__VERSION__` or an extension's 1.
    Integer(u16),
    User(Rc<Definition>),
}

/// What `#define` says.
pub(super) struct Definition {
    pub span: Span,
    /// The names of the parameters, or `None` for a macro that takes no parentheses.
    pub parameters: Option<Vec<SpellingId>>,
    /// Each token of the replacement, with its index among the parameters if it is one.
    pub body: Vec<(RawToken, Option<usize>)>,
}

impl Definition {
    /// Whether a macro can be defined again so: with the same parameters, the same tokens, and spaces in the same gaps.
    fn is_same_as(&self, other: &Definition) -> bool {
        self.parameters == other.parameters && self.spaced_spellings().eq(other.spaced_spellings())
    }

    /// Each token of the body, and whether a space separates it from the one before.
    fn spaced_spellings(&self) -> impl Iterator<Item = (SpellingId, bool)> {
        self.body.iter().enumerate().map(|(index, (token, _))| (token.spelling, index > 0 && token.after_space))
    }
}

/// The macros, indexed by the spelling of their name.
#[derive(Default)]
pub(super) struct Macros(Vec<Entry>);

#[derive(Clone, Default)]
struct Entry {
    meaning: Option<Macro>,
    expanding: bool,
}

impl Macros {
    /// The macros that a shader of this language starts with.
    pub(super) fn predefined(language: &Language, spellings: &mut Spellings) -> Self {
        let mut macros = Macros::default();
        let mut define = |name, meaning| macros.entry(spellings.intern(name)).meaning = Some(meaning);
        define("__LINE__", Macro::Line);
        define("__FILE__", Macro::File);
        define("__VERSION__", Macro::Integer(if language.lenient { 300 } else { language.version.number }));
        if language.vulkan {
            define("VULKAN", Macro::Integer(100));
        }
        for name in names_defined_as_one(language) {
            define(name, Macro::Integer(1));
        }
        macros
    }

    pub(super) fn get(&self, name: SpellingId) -> Option<&Macro> {
        self.0.get(name.index())?.meaning.as_ref()
    }

    pub(super) fn is_defined(&self, name: SpellingId) -> bool {
        self.get(name).is_some()
    }

    /// Whether the macro's own expansion is being read.
    pub(super) fn expanding(&mut self, name: SpellingId) -> &mut bool {
        &mut self.entry(name).expanding
    }

    fn entry(&mut self, name: SpellingId) -> &mut Entry {
        if self.0.len() <= name.index() {
            self.0.resize(name.index() + 1, Entry::default());
        }
        &mut self.0[name.index()]
    }
}

/// The macros that tell a shader its profile and which extensions it could enable.
fn names_defined_as_one(language: &Language) -> impl Iterator<Item = &'static str> {
    let Language { version, profile, lenient, .. } = *language;
    let has_profiles = !version.es && version.number >= 150 && !lenient;
    let profile_names = [
        // A file without `#version` was nearly always written for WebGL.
        ("GL_ES", version.es || lenient),
        ("GL_FRAGMENT_PRECISION_HIGH", version.at_least(130, 100)),
        ("GL_es_profile", version.es && version.number >= 300),
        ("GL_core_profile", has_profiles),
        ("GL_compatibility_profile", has_profiles && profile == Profile::Compatibility),
    ];
    let profile_names = profile_names.into_iter().filter_map(|(name, is_defined)| is_defined.then_some(name));
    let extensions = Extension::all().filter(move |extension| lenient || extension.exists_in(version));
    profile_names.chain(extensions.flat_map(Extension::names).copied())
}

impl Preprocessor<'_> {
    pub(super) fn define(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let name = self.changeable_name(directive)?;
        let definition = self.definition(name, &directive.operands[1..])?;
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

    /// Reads what follows a macro's name in `#define`. Only a `(` that touches the name opens a list of parameters.
    fn definition(&self, name: RawToken, after_name: &[RawToken]) -> Result<Definition, Diagnostic> {
        let (parameters, body) = match after_name {
            [open, rest @ ..] if open.is(Punctuator::LeftParen) && !open.after_space => {
                let close = rest.iter().position(|token| token.is(Punctuator::RightParen));
                let close = close.ok_or_else(|| Diagnostic::error(Kind::Macro, open.span, "this `(` is not closed"))?;
                (Some(&rest[..close]), &rest[close + 1..])
            }
            body => (None, body),
        };
        self.check_operators(body)?;
        let indices = self.parameter_indices(parameters.unwrap_or_default())?;
        Ok(Definition {
            span: name.span,
            parameters: parameters.map(|list| list.iter().step_by(2).map(|token| token.spelling).collect()),
            body: body.iter().map(|&token| (token, indices.get(&token.spelling).copied())).collect(),
        })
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

    /// The index of each parameter, from a list in which names and commas must alternate.
    fn parameter_indices(&self, list: &[RawToken]) -> Result<FxHashMap<SpellingId, usize>, Diagnostic> {
        let mut indices = FxHashMap::default();
        for (index, token) in list.iter().enumerate() {
            let problem = match index % 2 {
                0 if token.kind != RawKind::Word => "expected the name of a parameter",
                0 if indices.insert(token.spelling, index / 2).is_some() => "two parameters have this name",
                1 if !token.is(Punctuator::Comma) => "expected `,` or `)`",
                1 if index + 1 == list.len() => "expected the name of a parameter after this",
                _ => continue,
            };
            return Err(Diagnostic::error(Kind::Macro, token.span, problem));
        }
        Ok(indices)
    }

    /// Checks the uses of `#` and `##` in a macro's body.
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
