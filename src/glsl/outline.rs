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

/// The types of the entry points, and of the uniforms in Shadertoy's header.
const VALUE_TYPES: [&str; 9] =
    ["void", "float", "int", "vec2", "vec3", "vec4", "sampler2D", "sampler3D", "samplerCube"];

/// The identifiers outside comments. Macros are not expanded and conditions not evaluated.
#[derive(Default)]
pub(crate) struct Outline<'a> {
    /// Every identifier, keyword and number, in order.
    words: Vec<&'a str>,
    /// The global variables and functions that have one of the [`VALUE_TYPES`].
    globals: Vec<&'a str>,
    /// The words outside all brackets that follow another word or a `}`, as a global of any type does.
    possible_globals: Vec<&'a str>,
    /// The first global that is an `out vec4`.
    output: Option<&'a str>,
}

impl<'a> Outline<'a> {
    pub(crate) fn of(texts: impl IntoIterator<Item = &'a str>) -> Outline<'a> {
        let mut outline = Outline::default();
        let mut depth = 0usize;
        let mut previous = "";
        let mut in_declaration = false;
        for (_, token) in texts.into_iter().flat_map(tokens) {
            match token {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth = depth.saturating_sub(1),
                ";" => in_declaration = false,
                word if is_word(word) => {
                    if depth == 0 && (VALUE_TYPES.contains(&previous) || in_declaration && previous == ",") {
                        outline.add_global(word);
                        in_declaration = true;
                    } else if depth == 0 && (is_word(previous) || previous == "}") {
                        outline.possible_globals.push(word);
                    }
                    outline.words.push(word);
                }
                _ => {}
            }
            previous = token;
        }
        outline
    }

    fn add_global(&mut self, name: &'a str) {
        self.globals.push(name);
        if let [.., "out", "vec4"] | [.., "out", "highp" | "mediump" | "lowp", "vec4"] = self.words[..] {
            self.output.get_or_insert(name);
        }
    }

    pub(crate) fn mentions(&self, word: &str) -> bool {
        self.words.contains(&word)
    }

    /// Whether a `#define` has this name.
    pub(crate) fn defines(&self, name: &str) -> bool {
        self.words.windows(2).any(|pair| pair == ["define", name])
    }

    /// Whether a global with one of the [`VALUE_TYPES`] has this name.
    pub(super) fn declares(&self, name: &str) -> bool {
        self.globals.contains(&name)
    }

    /// Whether a global of any type seems to have this name.
    pub(super) fn may_declare(&self, name: &str) -> bool {
        self.declares(name) || self.possible_globals.contains(&name)
    }

    /// Whether the shader uses a name, and leaves declaring it to someone else.
    pub(super) fn needs(&self, name: &str) -> bool {
        self.mentions(name) && !self.may_declare(name)
    }

    /// Whether the shader declares a `void` function, but uses it further up.
    pub(super) fn calls_before_declaring(&self, function: &str) -> bool {
        let first_mention = self.words.windows(2).find(|pair| pair[1] == function);
        self.declares(function) && first_mention.is_some_and(|pair| pair[0] != "void")
    }

    /// The name of the shader's own colour output, if it declares one.
    pub(super) fn output(&self) -> Option<&'a str> {
        self.output
    }

    /// The stage that the shader seems to be for.
    pub(super) fn stage(&self) -> Stage {
        STAGE_SIGNS.iter().find(|(sign, _)| self.mentions(sign)).map_or(Stage::Fragment, |(_, stage)| *stage)
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_word(token: &str) -> bool {
    token.bytes().next().is_some_and(is_word_byte)
}

/// The identifiers, keywords and numbers outside comments.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).map(|(_, token)| token).filter(|token| is_word(token))
}

/// The words and single marks of punctuation outside comments, each with its offset. Anything else counts as a space.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bytes = text.as_bytes();
    let mut at = 0;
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
                    return Some((start, &text[start..at]));
                }
                [first, ..] if first.is_ascii_punctuation() => return Some((start, &text[start..at])),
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
        let spellings = |text| tokens(text).map(|(_, token)| token).collect::<Vec<_>>();
        assert_eq!(spellings("a/**/b_1/*/ é */é(c/d // e"), ["a", "b_1", "(", "c", "/", "d"]);
        assert_eq!(spellings("a /*"), ["a"]);
    }
}
