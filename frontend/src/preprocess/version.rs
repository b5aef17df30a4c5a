//! The `#version` line, which is read before all else because the other rules depend on it.

use super::scanner::{Scanned, Scanner};
use super::token::{Punctuator, RawToken, Spellings};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Extension, ExtensionState, Language, Profile, Version};
use crate::options::CompileOptions;
use crate::source::{FileId, Sources, Span};

/// The shader's language, and the span of the word `version` if a directive chose it.
pub(super) fn read(
    sources: &Sources,
    pieces: &[FileId],
    options: &CompileOptions<'_>,
    spellings: &mut Spellings,
) -> Result<(Language, Option<Span>), Diagnostic> {
    let mut scanners = pieces.iter().map(|&file| Scanner::new(file, sources[file].text().clone()));
    let line = scanners.find_map(|scanner| opening_version(scanner, spellings));
    let (version, profile) = match (&line, options.default_version) {
        (Some(line), _) => parse(line, spellings)?,
        (None, Some(version)) => (version, version.default_profile()),
        (None, None) => (Version::desktop(460), Profile::Compatibility),
    };
    let span = line.map(|line| line[0].span);
    let suits_vulkan = profile != Profile::Compatibility && version.at_least(140, 310);
    if options.vulkan && span.is_some() && !suits_vulkan {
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
    /// `#`, `version`, the number, the profile, and one more to point at in an error.
    const MAX_LINE_TOKENS: usize = 5;
    let mut line: Vec<RawToken> = Vec::new();
    loop {
        match scanner.next(spellings) {
            Scanned::Token(token) if line.is_empty() && !token.is(Punctuator::Hash) => return None,
            Scanned::Token(token) if line.len() == 1 && &*spellings[token.spelling] != "version" => return None,
            Scanned::Token(token) if line.len() < MAX_LINE_TOKENS => line.push(token),
            Scanned::EndOfLine if line.is_empty() => {}
            _ => return (line.len() > 1).then(|| line.split_off(1)),
        }
    }
}

/// Reads the tokens of the directive, from the word `version` on.
fn parse(line: &[RawToken], spellings: &Spellings) -> Result<(Version, Profile), Diagnostic> {
    let number = line.get(1).ok_or_else(|| error_at(&line[0], "`#version` needs a number".into()))?;
    let version = parse_number(number, spellings)?;
    if let Some(extra) = line.get(3) {
        return Err(error_at(extra, format!("unexpected `{}` after `#version`", spellings[extra.spelling])));
    }
    let needs_es = version.es && version.number > 100;
    let has_profiles = !version.es && version.number >= 150;
    let profile = match line.get(2).map(|token| (token, &*spellings[token.spelling])) {
        None if !needs_es => Ok(version.default_profile()),
        Some((_, "es")) if needs_es => Ok(Profile::Es),
        Some((_, "core")) if has_profiles => Ok(Profile::Core),
        Some((_, "compatibility")) if has_profiles => Ok(Profile::Compatibility),
        Some((token, name)) => Err(error_at(token, format!("{version} has no profile `{name}`"))),
        None => Err(error_at(number, format!("version {} exists only in GLSL ES", version.number))),
    };
    let profile = profile.map_err(|error| error.with_help(format!("write `{}`", version.directive())))?;
    Ok((version, profile))
}

fn parse_number(token: &RawToken, spellings: &Spellings) -> Result<Version, Diagnostic> {
    let text = &*spellings[token.spelling];
    let decimal = text.parse().ok().filter(|_| !text.starts_with('0'));
    decimal.and_then(Version::from_number).ok_or_else(|| {
        let list = |numbers: &[u16]| numbers.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
        let help =
            format!("the versions are {}, and for ES {}", list(&Version::DESKTOP_NUMBERS), list(&Version::ES_NUMBERS));
        error_at(token, format!("there is no GLSL version `{text}`")).with_help(help)
    })
}

fn error_at(token: &RawToken, message: String) -> Diagnostic {
    Diagnostic::error(Kind::Directive, token.span, message)
}
