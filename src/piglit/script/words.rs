//! Reads the words and numbers of one line.

use std::cmp::Ordering;
use std::fmt;

/// The error says what was expected.
pub(super) type Parsed<T> = Result<T, String>;

/// A cursor on a line. Brackets, commas and semicolons only separate words.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    rest: &'a str,
}

fn is_separator(character: char) -> bool {
    character.is_ascii_whitespace() || matches!(character, '(' | ')' | ',' | ';')
}

impl<'a> Words<'a> {
    pub(super) fn new(line: &'a str) -> Words<'a> {
        Words { rest: line.trim_start_matches(is_separator) }
    }

    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    fn next(&mut self) -> Option<&'a str> {
        let (word, rest) = self.rest.split_at(self.rest.find(is_separator).unwrap_or(self.rest.len()));
        *self = Words::new(rest);
        (!word.is_empty()).then_some(word)
    }

    /// Moves past the words of the phrase, if they are next.
    pub(super) fn accept(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let found = phrase.split(' ').all(|word| ahead.rest.starts_with(word) && ahead.next() == Some(word));
        if found {
            *self = ahead;
        }
        found
    }

    pub(super) fn expect<T>(&mut self, what: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Parsed<T> {
        let word = self.next().ok_or_else(|| format!("expected {what}, but the line ends"))?;
        parse(word).ok_or_else(|| format!("expected {what}, found `{word}`"))
    }

    pub(super) fn name(&mut self) -> Parsed<&'a str> {
        self.expect("a name", Some)
    }

    pub(super) fn one_of<T: Copy>(&mut self, table: &[(&str, T)]) -> Parsed<T> {
        let word = self.next().unwrap_or("");
        table.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<&str> = table.iter().map(|&(name, _)| name).collect();
            format!("expected one of {}, found `{word}`", names.join(", "))
        })
    }

    pub(super) fn integer(&mut self) -> Parsed<i64> {
        self.expect("an integer", parse_integer)
    }

    pub(super) fn uint(&mut self) -> Parsed<u32> {
        self.expect("an integer that is not negative", |word| parse_integer(word)?.try_into().ok())
    }

    /// The bits of an `int` or a `uint`.
    pub(super) fn bits(&mut self) -> Parsed<u32> {
        Ok(self.integer()? as u32)
    }

    /// A hexadecimal number gives the bits.
    pub(super) fn float(&mut self) -> Parsed<f32> {
        self.expect("a number", |word| match word.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(f32::from_bits),
            None => parse_decimal(word).map(|value| value as f32),
        })
    }

    pub(super) fn double(&mut self) -> Parsed<f64> {
        self.expect("a number", |word| match word.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).ok().map(f64::from_bits),
            None => parse_decimal(word),
        })
    }

    pub(super) fn array<T: Copy + Default, const N: usize>(
        &mut self,
        read: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<[T; N]> {
        let mut values = [T::default(); N];
        for value in &mut values {
            *value = read(self)?;
        }
        Ok(values)
    }

    pub(super) fn floats<const N: usize>(&mut self) -> Parsed<[f32; N]> {
        self.array(Words::float)
    }

    pub(super) fn uints<const N: usize>(&mut self) -> Parsed<[u32; N]> {
        self.array(Words::uint)
    }

    pub(super) fn remaining<T>(&mut self, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| read(self))).collect()
    }

    pub(super) fn comparison(&mut self) -> Parsed<Comparison> {
        self.one_of(&Comparison::SYMBOLS)
    }
}

/// Reads an integer as C does: hexadecimal after `0x`, octal after `0`, and a fraction or a suffix is dropped.
fn parse_integer(word: &str) -> Option<i64> {
    let magnitude = word.strip_prefix(['-', '+']).unwrap_or(word);
    let (radix, digits) = match magnitude.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &magnitude[2..]),
        [b'0', ..] => (8, magnitude),
        _ => (10, magnitude),
    };
    let (digits, suffix) = digits.split_at(digits.find(|digit: char| !digit.is_digit(radix)).unwrap_or(digits.len()));
    if !(suffix.is_empty() || suffix.starts_with('.') || suffix.eq_ignore_ascii_case("u")) {
        return None;
    }
    let value = i64::from_str_radix(digits, radix).ok()?;
    Some(if word.starts_with('-') { -value } else { value })
}

fn parse_decimal(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.strip_suffix('f')?.parse().ok())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::piglit) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    const SYMBOLS: [(&str, Comparison); 6] = [
        ("==", Comparison::Equal),
        ("!=", Comparison::NotEqual),
        ("<", Comparison::Less),
        ("<=", Comparison::LessOrEqual),
        (">", Comparison::Greater),
        (">=", Comparison::GreaterOrEqual),
    ];

    pub(in crate::piglit) fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        let order = left.partial_cmp(&right);
        match self {
            Comparison::Equal => order.is_some_and(Ordering::is_eq),
            Comparison::NotEqual => order.is_none_or(Ordering::is_ne),
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Comparison::SYMBOLS.iter().find(|(_, it)| it == self).map_or("", |(symbol, _)| symbol))
    }
}
