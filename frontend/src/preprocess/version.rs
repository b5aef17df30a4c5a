//! The `#version` line, which is read before all else because the other rules depend on it.

use super::scanner::{Scanned, Scanner};
use super::token::{Punctuator, RawToken, Spellings};
use crate::compile::CompileOptions;
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Extension, ExtensionState, Language, Profile, Version};
use crate::source::{FileId, Sources, Span};

/// The shader's language, and the span of the word `version` if a directive chose it.
pub(super) fn read(
    sources: &Sources,
    pieces: &[FileId],
    options: &CompileOptions<'_>,
    spellings: &mut Spellings,
) -> Result<(Language, Option<Span>), Diagnostic> {
    let line =
        pieces.iter().find_map(|&file| opening_version(Scanner::new(file, sources[file].text().clone()), spellings));
    let (version, profile) = match (&line, options.default_version) {
        (Some(line), _) => parse(line, spellings)?,
        (None, Some(version)) => (version, version.default_profile()),
        (None, None) => (Version::desktop(460), Profile::Compatibility),
    };
    let span = line.map(|line| line[0].span);
    if options.vulkan && span.is_some() && (profile == Profile::Compatibility || !version.at_least(140, 310)) {
        let message = "Vulkan needs GLSL 1.40 or GLSL ES 3.10 or later, without the compatibility profile";
        return Err(Diagnostic::error(Kind::Directive, span, message));
    }
    let mut extensions = ExtensionState::default();
    // This extension is older than `#extension`, so it is on unless it is turned off.
    extensions.enabled.set(Extension::ArbTextureRectangle, !version.es);
    let lenient = span.is_none() && options.default_version.is_none();
    Ok((Language { version, profile, vulkan: options.vulkan, lenient, extensions }, span))
}

/// The tokens from `version` to the end of its line, if the text opens with that directive.
fn opening_version(mut scanner: Scanner, spellings: &mut Spellings) -> Option<Vec<RawToken>> {
    let mut line: Vec<RawToken> = Vec::new();
    loop {
        match scanner.next(spellings) {
            Scanned::Token(token) if line.is_empty() && !token.is(Punctuator::Hash) => return None,
            Scanned::Token(token) if line.len() == 1 && &*spellings[token.spelling] != "version" => return None,
            Scanned::Token(token) if line.len() < 5 => line.push(token),
            Scanned::EndOfLine if line.is_empty() => {}
            _ => return (line.len() > 1).then(|| line.split_off(1)),
        }
    }
}

fn parse(line: &[RawToken], spellings: &Spellings) -> Result<(Version, Profile), Diagnostic> {
    let error = |token: &RawToken, message: String| Diagnostic::error(Kind::Directive, token.span, message);
    let text = |token: &RawToken| &*spellings[token.spelling];
    let number = line.get(1).ok_or_else(|| error(&line[0], "`#version` needs a number".into()))?;
    let known = text(number).parse().ok().filter(|_| !text(number).starts_with('0')).and_then(Version::from_number);
    let version = known.ok_or_else(|| {
        let list = |numbers: &[u16]| numbers.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
        let (desktop, es) = (list(&Version::DESKTOP_NUMBERS), list(&Version::ES_NUMBERS));
        error(number, format!("there is no GLSL version `{}`", text(number)))
            .with_help(format!("the versions are {desktop}, and for ES {es}"))
    })?;
    if let Some(extra) = line.get(3) {
        return Err(error(extra, format!("unexpected `{}` after `#version`", text(extra))));
    }
    let names_es = version.es && version.number > 100;
    let names_profile = !version.es && version.number >= 150;
    let profile = match line.get(2).map(|token| (token, text(token))) {
        None if !names_es => Ok(version.default_profile()),
        Some((_, "es")) if names_es => Ok(Profile::Es),
        Some((_, "core")) if names_profile => Ok(Profile::Core),
        Some((_, "compatibility")) if names_profile => Ok(Profile::Compatibility),
        Some((token, name)) => Err(error(token, format!("{version} has no profile `{name}`"))),
        None => Err(error(number, format!("version {} exists only in GLSL ES", version.number))),
    };
    Ok((version, profile.map_err(|error| error.with_help(format!("write `{}`", version.directive())))?))
}
