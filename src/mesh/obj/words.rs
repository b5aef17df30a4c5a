//! The lines, comments and numbers of an OBJ file.

/// What Microsoft's older `printf` writes after the `1.` of an infinity or a NaN. At a low precision it rounds the
/// letters as if they were digits, so that `1.#INF` becomes `1.#IO`, `1.#J` or `1.$`.
const WINDOWS_SPELLINGS: [(&str, f32); 12] = [
    ("#INF", f32::INFINITY),
    ("#IO", f32::INFINITY),
    ("#J", f32::INFINITY),
    ("$", f32::INFINITY),
    ("#IND", f32::NAN),
    ("#QNAN", f32::NAN),
    ("#QNB", f32::NAN),
    ("#QO", f32::NAN),
    ("#R", f32::NAN),
    ("#SNAN", f32::NAN),
    ("#SNB", f32::NAN),
    ("#SO", f32::NAN),
];

/// Splits off the first statement, with its line ending. It is one line, or several that backslashes join.
pub(super) fn split_statement(text: &str) -> (&str, &str) {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        length += line.len();
        // At the end of a comment, a backslash is that of a Windows folder.
        if !without_comment(line).ends_with("\\\n") {
            break;
        }
    }
    text.split_at(length)
}

/// The keyword and the arguments of a statement.
pub(super) fn words(statement: &str) -> impl Iterator<Item = &str> {
    without_comment(statement).split(is_separator).filter(|word| !word.is_empty())
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == '\\'
}

/// A `#` starts a comment, unless it is within a number such as `1.#INF`.
fn without_comment(text: &str) -> &str {
    let starts_comment = |&hash: &usize| {
        let rest_of_word = text[hash..].split(is_separator).next().unwrap_or_default();
        !text[..hash].ends_with("1.") || windows_spelling(rest_of_word).is_none()
    };
    let comment = text.match_indices('#').map(|(hash, _)| hash).find(starts_comment);
    &text[..comment.unwrap_or(text.len())]
}

/// Reads a number, or an infinity or a NaN as the runtimes of C and .NET print it.
pub(super) fn parse_number(word: &str) -> Option<f32> {
    word.parse().ok().or_else(|| match word.strip_prefix('-') {
        Some(magnitude) => parse_non_finite(magnitude).map(|value| -value),
        None => parse_non_finite(word.strip_prefix('+').unwrap_or(word)),
    })
}

fn parse_non_finite(word: &str) -> Option<f32> {
    match word.split_once('(') {
        // C lets a kind follow in brackets, as in `nan(ind)` and `nan(snan)`.
        Some((name, kind)) => (name.eq_ignore_ascii_case("nan") && kind.ends_with(')')).then_some(f32::NAN),
        None if word == "\u{221e}" => Some(f32::INFINITY),
        None => windows_spelling(word.strip_prefix("1.")?),
    }
}

/// The letters may be padded with zeros and have an exponent, as in `#INF00e+000`.
fn windows_spelling(text: &str) -> Option<f32> {
    let letters = text.trim_end_matches(['0', 'e', 'E', '+']);
    WINDOWS_SPELLINGS.iter().find(|(spelling, _)| *spelling == letters).map(|&(_, value)| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(statement: &str) -> Vec<Option<f32>> {
        words(statement).map(parse_number).collect()
    }

    #[test]
    fn infinity_and_nan_are_read_as_windows_spells_them() {
        let nans = numbers("nan -nan(ind) NAN(SNAN) -1.#IND -1.#IND00 1.#QNAN0 1.#SNAN -1.#IND00e+000 1.#R # 1");
        assert!(nans.len() == 9 && nans.iter().all(|number| number.is_some_and(f32::is_nan)), "{nans:?}");
        assert_eq!(numbers("inf Infinity \u{221e} 1.#INF +1.#INF00 1.#J 1.$"), [Some(f32::INFINITY); 7]);
        assert_eq!(numbers("-inf -\u{221e} -1.#INF00"), [Some(f32::NEG_INFINITY); 3]);
        assert_eq!(numbers("nan( inf(x) 21.#INF"), [None; 3]);
    }

    #[test]
    fn a_comment_may_touch_a_number() {
        assert_eq!(numbers("2 1.#INDEX 3"), [Some(2.0), Some(1.0)]);
        assert_eq!(split_statement("vn 1.#INF \\\n0 0\nv"), ("vn 1.#INF \\\n0 0\n", "v"));
    }
}
