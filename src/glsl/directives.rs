//! The directives that VS Code's Shader Toy extension adds to GLSL, such as `#iChannel0 "file://noise.png"`.
//!
//! As in the extension, they are found before the preprocessor runs, so an `#if` does not hide one.

use std::ops::Range;

use super::outline::tokens;
use super::{CHANNELS, Shader, Text};

/// What the extension defines for every shader. A shader that starts with this text is read in the extension's way.
const PRELUDE: &str = "#ifndef SHADER_TOY\n#define SHADER_TOY\n#endif\n#define GLSL_FRAGCOLOR gl_FragColor\n";

/// How each directive's name starts.
const NAMES: [&str; 6] =
    ["iChannel", "iUniform", "iKeyboard", "iVertex", "iFirstPersonControls", "StrictCompatibility"];

/// The types of an `#iUniform`: the extension's name, GLSL's, and the number of components.
const UNIFORM_TYPES: [(&str, &str, usize); 9] = [
    ("float", "float", 1),
    ("vec2", "vec2", 2),
    ("vec3", "vec3", 3),
    ("color3", "vec3", 3),
    ("vec4", "vec4", 4),
    ("int", "int", 1),
    ("ivec2", "ivec2", 2),
    ("ivec3", "ivec3", 3),
    ("ivec4", "ivec4", 4),
];

#[derive(Debug, PartialEq)]
pub(crate) enum Directive<'a> {
    /// `#iChannel0 "file://noise.png"`. The channel is an index into [`CHANNELS`].
    Channel { channel: usize, address: &'a str },
    /// `#iChannel0::WrapMode "Clamp"`.
    ChannelSetting { channel: usize, key: &'a str, value: &'a str },
    /// `#iUniform float gain = 0.5 in { 0.0, 1.0 }`. Without a value, it starts at the low end of its range.
    Uniform { ty: &'static str, name: &'a str, value: Option<Vec<f64>> },
    /// `#iKeyboard`, `#StrictCompatibility` or `#iFirstPersonControls`. Each asks for what is there anyway.
    Switch,
}

/// A directive, or why it cannot be followed, with the bytes of the text that it takes up.
pub(crate) struct Found<'a> {
    pub range: Range<usize>,
    pub directive: Result<Directive<'a>, &'static str>,
}

/// Finds the directives that are outside comments.
pub(crate) fn find(text: &str) -> Vec<Found<'_>> {
    if !NAMES.iter().any(|name| text.contains(&format!("#{name}"))) {
        return Vec::new();
    }
    let lines = preprocessor_lines(text).filter(|(_, rest)| NAMES.iter().any(|name| rest.starts_with(name)));
    lines.map(|(start, rest)| read_directive(start, rest)).collect()
}

/// The paths of the text's `#include "…"` lines.
pub(crate) fn quoted_includes(text: &str) -> impl Iterator<Item = &str> {
    preprocessor_lines(text).filter_map(|(_, rest)| quoted(rest.trim_start().strip_prefix("include")?))
}

/// Turns the directives into GLSL, and keeps every line's number. Gives `None` if the text has no directive.
pub(super) fn translate(text: &str) -> Option<String> {
    let mut translated = String::new();
    let mut copied = 0;
    for Found { range, directive } in find(text) {
        translated += &text[copied..range.start];
        translated += &match directive {
            Ok(Directive::Uniform { ty, name, value }) => declaration(ty, name, value.as_deref()),
            Ok(_) => String::new(),
            Err(why) => format!("#error {why}"),
        };
        copied = range.end;
    }
    (copied > 0).then(|| translated + &text[copied..])
}

impl Shader {
    /// Has the shader read in the extension's way, even if it has no directive of its own.
    pub(crate) fn for_vscode(mut self) -> Shader {
        self.texts.insert(0, Text::generated(PRELUDE));
        self
    }

    /// The shader in plain GLSL, if it was written for the extension.
    pub(super) fn translated_from_vscode(&self) -> Option<Shader> {
        let is_prelude = |text: &Text| *text.text == *PRELUDE;
        if !self.texts.iter().any(|text| is_prelude(text) || !find(&text.text).is_empty()) {
            return None;
        }
        let plain = |text: &Text| {
            let code = translate(&text.text).unwrap_or_else(|| text.text.to_string());
            Text { text: without_version(code).into(), ..text.clone() }
        };
        let texts = self.texts.iter().filter(|text| !is_prelude(text)).map(plain).collect();
        Some(Shader { texts, ..*self }.for_vscode())
    }
}

/// The extension ignores a `#version`, so its shaders may mix the spellings of several.
fn without_version(mut code: String) -> String {
    let version = preprocessor_lines(&code).find(|(_, rest)| rest.trim_start().starts_with("version"));
    if let Some(range) = version.map(|(start, rest)| start..start + 1 + before_comment(rest).len()) {
        code.replace_range(range, "");
    }
    code
}

/// For each `#` that opens a line, its offset and the rest of that line.
fn preprocessor_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let opens_line = |start: usize| matches!(text[..start].trim_end_matches([' ', '\t']).as_bytes(), [] | [.., b'\n']);
    let hashes = tokens(text).filter(move |&(start, token)| token == "#" && opens_line(start));
    hashes.map(|(start, _)| (start, text[start + 1..].lines().next().unwrap_or_default()))
}

/// Reads the rest of the line whose `#` is at `start`.
fn read_directive(start: usize, rest: &str) -> Found<'_> {
    let written = before_comment(rest);
    let name_length = written.find(|letter: char| !letter.is_ascii_alphanumeric()).unwrap_or(written.len());
    let (name, arguments) = written.split_at(name_length);
    let directive = match name {
        "iUniform" => read_uniform(arguments),
        "iKeyboard" | "iFirstPersonControls" | "StrictCompatibility" => Ok(Directive::Switch),
        "iVertex" => Err("softshade does not follow #iVertex: give the vertex shader as a second input"),
        _ => match CHANNELS.iter().position(|channel| *channel == name) {
            Some(channel) => read_channel(channel, arguments),
            None => Err("this is not a directive of the Shader Toy extension, whose channels run from 0 to 9"),
        },
    };
    Found { range: start..start + 1 + written.len(), directive }
}

/// A line up to its comment. The `//` of an address in quotes does not start one.
fn before_comment(line: &str) -> &str {
    let mut is_quoted = false;
    for (at, pair) in line.as_bytes().windows(2).enumerate() {
        match pair {
            [b'"' | b'\'', _] => is_quoted = !is_quoted,
            b"//" | b"/*" if !is_quoted => return &line[..at],
            _ => {}
        }
    }
    line
}

/// What stands between the quotes that a text opens with.
fn quoted(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    text[1..].split_once(quote).map(|(inside, _)| inside)
}

fn read_channel(channel: usize, arguments: &str) -> Result<Directive<'_>, &'static str> {
    let Some(setting) = arguments.trim_start().strip_prefix("::") else {
        let address = quoted(arguments).ok_or("a channel takes a file in quotes, or the word self in quotes")?;
        return Ok(Directive::Channel { channel, address });
    };
    let (key, rest) = setting.split_at(setting.find(['"', '\'']).unwrap_or(setting.len()));
    let value = quoted(rest).ok_or("the setting of a channel takes a value in quotes")?;
    Ok(Directive::ChannelSetting { channel, key: key.trim(), value })
}

/// Reads `TYPE NAME [= VALUE] [in { LOW, HIGH }] [step STEP]`.
fn read_uniform(arguments: &str) -> Result<Directive<'_>, &'static str> {
    let (type_name, rest) = split_word(arguments);
    let (name, rest) = split_word(rest);
    let known_type = UNIFORM_TYPES.iter().find(|(known, ..)| *known == type_name).filter(|_| !name.is_empty());
    let &(_, ty, components) = known_type.ok_or("#iUniform takes a type such as float, ivec2 or color3, and a name")?;
    let written_value = match split_word(rest) {
        ("in", range) => range.trim_start().strip_prefix('{'),
        _ => rest.trim_start().strip_prefix('='),
    };
    let read =
        |written| read_value(written, components).ok_or("the value of an #iUniform is numbers that fit its type");
    let mut value = written_value.map(read).transpose()?;
    if ty.starts_with('i') {
        value.iter_mut().flatten().for_each(|number| *number = number.trunc());
    }
    Ok(Directive::Uniform { ty, name, value })
}

/// Splits off the identifier that a text opens with, which is empty if there is none.
fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').unwrap_or(text.len()))
}

/// Reads the number or the constructor, such as `vec3(vec2(1.0), 0.5)`, that a text opens with.
fn read_value(text: &str, components: usize) -> Option<Vec<f64>> {
    // For each constructor that is open, its size and its arguments so far. The first stands for the uniform.
    let mut open = vec![(components, Vec::new())];
    let mut rest = text;
    while open.len() > 1 || open[0].1.is_empty() {
        rest = rest.trim_start_matches([' ', '\t', ',']);
        let (word, after_word) = split_word(rest);
        if let Some(&(.., size)) = UNIFORM_TYPES.iter().find(|(name, ..)| *name == word) {
            rest = after_word.trim_start().strip_prefix('(')?;
            open.push((size, Vec::new()));
        } else if let Some(after) = rest.strip_prefix(')') {
            rest = after;
            let (size, arguments) = open.pop()?;
            open.last_mut()?.1.extend(widened(arguments, size)?);
        } else {
            let (number, after) = rest.split_at(rest.find([' ', '\t', ',', ')', '}', ';']).unwrap_or(rest.len()));
            rest = after;
            let number = number.trim_end_matches('f').parse().ok().filter(|number: &f64| number.is_finite())?;
            open.last_mut()?.1.push(number);
        }
    }
    widened(open.pop()?.1, components)
}

/// One number fills all the components of a vector.
fn widened(numbers: Vec<f64>, components: usize) -> Option<Vec<f64>> {
    match numbers[..] {
        [only] => Some(vec![only; components]),
        _ => (numbers.len() == components).then_some(numbers),
    }
}

fn declaration(ty: &str, name: &str, value: Option<&[f64]>) -> String {
    let Some(numbers) = value else { return format!("uniform {ty} {name};") };
    let arguments: Vec<_> = numbers.iter().map(|number| format!("{number:?}")).collect();
    format!("uniform {ty} {name} = {ty}({});", arguments.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uniform_becomes_a_declaration_with_its_value() {
        for (written, declared) in [
            ("float a = -1.5 in { -2.0, 5.0 } step 0.2 // why", "uniform float a = float(-1.5);// why"),
            ("color3 tint=color3(1)", "uniform vec3 tint = vec3(1.0, 1.0, 1.0);"),
            ("vec3 v = vec3(vec2(.5), 2)", "uniform vec3 v = vec3(0.5, 0.5, 2.0);"),
            ("ivec2 n in {3, 8}", "uniform ivec2 n = ivec2(3.0, 3.0);"),
            ("float bare", "uniform float bare;"),
        ] {
            assert_eq!(translate(&format!("#iUniform {written}\n")).unwrap(), format!("{declared}\n"));
        }
    }

    #[test]
    fn a_malformed_directive_is_an_error() {
        for written in ["iUniform mat4 m", "iUniform vec2 v = vec2(1, 2, 3)", "iUniform float f = )", "iChannel10 'a'"]
        {
            assert!(find(&format!("#{written}"))[0].directive.is_err(), "{written}");
        }
    }

    #[test]
    fn comments_hide_directives_and_addresses_are_not_comments() {
        let found = find("/*\n#iKeyboard\n*/ // #iKeyboard\n  #iChannel2 \"file://a.png\" // rock");
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].directive, Ok(Directive::Channel { channel: 2, address: "file://a.png" }));
    }
}
