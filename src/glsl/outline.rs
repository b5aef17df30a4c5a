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
                word if is_word_byte(word.as_bytes()[0]) => {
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

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Words, and single marks of punctuation. Any other character counts as a space.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        loop {
            let start = at;
            at += 1;
            match bytes[start..] {
                [] => return None,
                [b'/', b'/', ..] => at = text[at..].find('\n').map_or(text.len(), |length| at + length),
                [b'/', b'*', ..] => at = text[at + 1..].find("*/").map_or(text.len(), |length| at + length + 3),
                [first, ..] if is_word_byte(first) => {
                    at += bytes[at..].iter().take_while(|&&byte| is_word_byte(byte)).count();
                    return Some(&text[start..at]);
                }
                [first, ..] if first.is_ascii_punctuation() => return Some(&text[start..at]),
                _ => {}
            }
        }
    })
    .fuse()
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

    #[test]
    fn comments_may_be_empty_or_open_and_text_need_not_be_ascii() {
        assert_eq!(tokens("a/**/b_1/*/ é */é(c/d // e").collect::<Vec<_>>(), ["a", "b_1", "(", "c", "/", "d"]);
        assert_eq!(tokens("a /*").collect::<Vec<_>>(), ["a"]);
    }
}
