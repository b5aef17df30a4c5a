//! The comments by which a tab in a folder says what its channels read.
//!
//! ```glsl
//! // iChannel0: Buffer B (nearest, repeat)
//! // iChannel1: sky.png (cube)
//! ```

use std::ops::Range;
use std::path::Path;

use softshade_raster::texture::{Filter, Sampler, TextureKind, Wrap};

use super::media::{self, Media};
use super::{Input, Role, Source};
use crate::Diagnostic;
use crate::glsl::{CHANNELS, Text};
use crate::scene::KEYBOARD;

/// What may stand between the name of a source and the words after it, and between those words.
const DELIMITERS: [char; 10] = [' ', '\t', ',', ';', '(', ')', '[', ']', ':', '='];

/// The name of a source is looked for in this many bytes of a comment.
const MAX_NAME_BYTES: usize = 1024;

/// The comments on one channel that are looked at. Each may cost many looks for a file.
const MAX_COMMENTS: usize = 64;

/// The names by which a comment leaves a channel empty.
const NOTHING: [&str; 4] = ["none", "nothing", "unused", "empty"];

const SYNTAX_HELP: &str = "a comment names a tab, a file, `self`, `keyboard` or `none`, and then perhaps `nearest`, \
    `linear` or `mipmap`; `clamp`, `repeat` or `mirror`; and for a file `cube`, `volume`, `vflip` or `no-vflip`";

/// One tab, and what its comments can name.
pub(super) struct Comments<'a> {
    pub folder: &'a Path,
    pub code: &'a Text,
    pub own_role: Role,
    /// The tabs of the project that can be read.
    pub readable: &'a [Role],
}

/// What a comment says of a channel.
pub(super) struct Wiring {
    /// `None` if the channel is said to be empty.
    pub input: Option<Input>,
}

/// A comment that starts with a channel's name.
struct Comment<'a> {
    /// What follows that name and any separator.
    text: &'a str,
    /// Where the comment is in the tab.
    range: Range<usize>,
    /// Whether `:`, `=` or an arrow follows the name. Otherwise it may well be prose, and is not complained of.
    has_separator: bool,
}

impl Comments<'_> {
    /// What the comments say of a channel, if anything. It warns if the best that it finds is not wholly understood.
    pub(super) fn wiring(&self, channel: usize, warnings: &mut Vec<Diagnostic>) -> Option<Wiring> {
        let mut partly_understood = None;
        let mut not_understood = None;
        for comment in comments_on(&self.code.text, CHANNELS[channel]).take(MAX_COMMENTS) {
            match self.read(channel, comment.text) {
                Some((wiring, unknown_words)) if unknown_words.is_empty() => return Some(wiring),
                _ if !comment.has_separator => {}
                Some(reading) => partly_understood = partly_understood.or(Some((reading, comment.range))),
                None => not_understood = not_understood.or(Some(comment)),
            }
        }
        let mut warn =
            |range, message| warnings.push(self.code.origins()(range).warning(message).with_help(SYNTAX_HELP));
        if let Some(((wiring, unknown_words), range)) = partly_understood {
            warn(range, format!("`{}` is not understood here, and is ignored", unknown_words.join(" ")));
            return Some(wiring);
        }
        if let Some(Comment { text, range, .. }) = not_understood {
            warn(range, format!("`{text}` is not a tab or a file of this project, so the comment is ignored"));
        }
        None
    }

    /// Takes the longest start of a comment that names a source, and applies the words after it. Also gives those of
    /// the words that mean nothing.
    fn read<'t>(&self, channel: usize, text: &'t str) -> Option<(Wiring, Vec<&'t str>)> {
        let word_ends = text.match_indices(DELIMITERS).map(|(end, _)| end).chain([text.len()]);
        let ends: Vec<_> = word_ends.take_while(|&end| end <= MAX_NAME_BYTES).collect();
        let (source, rest) = ends.into_iter().rev().find_map(|end| Some((self.source(&text[..end])?, &text[end..])))?;
        let mut input = source.map(|source| Input::with_usual_sampler(channel, source));
        let words = rest.split(DELIMITERS).filter(|word| word.contains(char::is_alphanumeric));
        let is_unknown = |word: &&str| !input.as_mut().is_some_and(|input| apply(&word.to_lowercase(), input));
        let unknown_words = words.filter(is_unknown).collect();
        Some((Wiring { input }, unknown_words))
    }

    /// `None` if the name means nothing, and `Some(None)` if it means that there is no source.
    fn source(&self, written: &str) -> Option<Option<Source>> {
        let name = written.trim_end_matches('.').trim_matches(['"', '\'', '`']);
        let lower_case = name.to_lowercase();
        if lower_case == KEYBOARD {
            return Some(Some(Source::Keyboard));
        }
        let media = Media::in_folder(self.folder, name);
        let is_plainly_an_image = media::is_readable(Path::new(name)) && !name.contains(char::is_whitespace);
        let stem = lower_case.strip_suffix(".glsl").unwrap_or(&lower_case);
        let role = if stem == "self" { Some(self.own_role) } else { Role::named(stem) };
        match role.filter(|role| self.readable.contains(role)) {
            Some(role) => Some(Some(Source::Tab(role))),
            None if media.is_found() || is_plainly_an_image => Some(Some(Source::Media(media))),
            None => NOTHING.contains(&stem).then_some(None),
        }
    }
}

/// Applies one word of a comment to an input, and says whether it meant anything there.
fn apply(word: &str, Input { source, sampler, .. }: &mut Input) -> bool {
    let wrap = sampler.wrap[0];
    match (word.trim_end_matches('.'), source) {
        ("filter" | "wrap", _) => {}
        ("nearest", _) => *sampler = Sampler::new(Filter::Nearest, None, wrap),
        ("linear", _) => *sampler = Sampler::new(Filter::Linear, None, wrap),
        ("mipmap" | "mipmaps", _) => *sampler = Sampler::new(Filter::Linear, Some(Filter::Linear), wrap),
        ("clamp", _) => sampler.wrap = [Wrap::ClampToEdge; 3],
        ("repeat", _) => sampler.wrap = [Wrap::Repeat; 3],
        ("mirror", _) => sampler.wrap = [Wrap::MirroredRepeat; 3],
        ("cube" | "cubemap" | "map", Source::Tab(Role::Cube)) => {}
        ("cube" | "cubemap", Source::Media(media)) => media.reading.import.kind = Some(TextureKind::Cube),
        ("map", Source::Media(media)) => return media.reading.import.kind == Some(TextureKind::Cube),
        ("volume", Source::Media(media)) => media.reading.import.kind = Some(TextureKind::D3),
        ("vflip", Source::Media(media)) => media.reading.import.flip = Some(true),
        ("no-vflip", Source::Media(media)) => media.reading.import.flip = Some(false),
        _ => return false,
    }
    true
}

/// Finds the comments, of either kind, whose first word is a channel's name.
fn comments_on<'a>(code: &'a str, channel: &'a str) -> impl Iterator<Item = Comment<'a>> {
    code.match_indices(channel).filter_map(move |(start, _)| {
        let before = code[..start].trim_end_matches([' ', '\t']);
        let is_starred_line = before.strip_suffix('*').is_some_and(|rest| rest.trim_end_matches(' ').ends_with('\n'));
        if !(before.ends_with("//") || before.ends_with("/*") || is_starred_line) {
            return None;
        }
        let line = code[start..].lines().next()?;
        let whole = line.split("*/").next()?.trim_end();
        let after_name = whole[channel.len()..].trim_start();
        let after_separator = [":", "=>", "=", "->", "<-"].into_iter().find_map(|mark| after_name.strip_prefix(mark));
        Some(Comment {
            text: after_separator.unwrap_or(after_name).trim_start(),
            range: start..start + whole.len(),
            has_separator: after_separator.is_some(),
        })
    })
}
