//! A quick look at a shader before it is compiled, to decide what to wrap it in.

use softshade_frontend::stage::Stage;

/// What only one stage uses, with the later stages first since they also use `gl_Position`.
const STAGE_SIGNS: [(&str, Stage); 6] = [
    ("gl_FragCoord", Stage::Fragment),
    ("local_size_x", Stage::Compute),
    ("EmitVertex", Stage::Geometry),
    ("gl_TessCoord", Stage::TessEvaluation),
    ("gl_out", Stage::TessControl),
    ("gl_Position", Stage::Vertex),
];

const VALUE_TYPES: [&str; 9] =
    ["void", "float", "int", "vec2", "vec3", "vec4", "sampler2D", "sampler3D", "samplerCube"];

/// The identifiers outside comments. Macros are not expanded and conditions not evaluated.
#[derive(Default)]
pub(super) struct Outline<'a> {
    words: Vec<&'a str>,
    /// The global variables and functions that have one of the [`VALUE_TYPES`].
    globals: Vec<&'a str>,
    /// The first of them that is an `out vec4`.
    output: Option<&'a str>,
}

impl<'a> Outline<'a> {
    pub(super) fn of(texts: impl IntoIterator<Item = &'a str>) -> Outline<'a> {
        let mut outline = Outline::default();
        let (mut depth, mut previous, mut in_declaration) = (0usize, "", false);
        for token in texts.into_iter().flat_map(tokens) {
            match token {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth = depth.saturating_sub(1),
                ";" => in_declaration = false,
                word if word.starts_with(is_word_character) => {
                    if depth == 0 && (VALUE_TYPES.contains(&previous) || in_declaration && previous == ",") {
                        outline.globals.push(word);
                        in_declaration = true;
                        let is_output = matches!(
                            outline.words[..],
                            [.., "out", "vec4"] | [.., "out", "highp" | "mediump" | "lowp", "vec4"]
                        );
                        outline.output = outline.output.or(is_output.then_some(word));
                    }
                    outline.words.push(word);
                }
                _ => {}
            }
            previous = token;
        }
        outline
    }

    pub(super) fn mentions(&self, word: &str) -> bool {
        self.words.contains(&word)
    }

    pub(super) fn declares(&self, name: &str) -> bool {
        self.globals.contains(&name)
    }

    pub(super) fn output(&self) -> Option<&'a str> {
        self.output
    }

    pub(super) fn stage(&self) -> Stage {
        STAGE_SIGNS.iter().find(|(sign, _)| self.mentions(sign)).map_or(Stage::Fragment, |(_, stage)| *stage)
    }
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Words, and single characters of any other kind.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let comment_end = match rest.as_bytes() {
                [b'/', b'/', ..] => "\n",
                [b'/', b'*', ..] => "*/",
                _ => break,
            };
            rest = rest[2..].split_once(comment_end)?.1;
        }
        let word_length = rest.find(|character| !is_word_character(character)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(word_length.max(rest.chars().next()?.len_utf8()));
        rest = after;
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_globals_outside_comments_are_declared() {
        let outline =
            Outline::of(["// void main()\nuniform float a[2], iTime; /* int b; */ void f(float c) { int d, e; }"]);
        assert_eq!(outline.globals, ["a", "iTime", "f"]);
    }
}
