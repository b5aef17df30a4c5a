//! Preprocessing tokens: words, numbers and punctuators, before keywords and values are told apart.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::source::Span;

/// One preprocessing token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RawToken {
    pub kind: RawKind,
    pub spelling: SpellingId,
    pub span: Span,
    /// Whether a blank, a comment or a line ending comes just before it.
    pub after_space: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RawKind {
    Word,
    /// A macro's name that was met within its own expansion, and so is never expanded.
    PaintedWord,
    Number,
    /// A string, whose spelling has its quotes.
    String,
    Punctuator(Punctuator),
    /// A character that GLSL does not have. It is only an error if it reaches the parser.
    Stray,
}

impl RawToken {
    pub(crate) fn is(&self, punctuator: Punctuator) -> bool {
        self.kind == RawKind::Punctuator(punctuator)
    }
}

macro_rules! punctuators {
    ($($variant:ident $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Punctuator {
            $($variant,)*
        }

        impl Punctuator {
            pub(crate) const ALL: &[Punctuator] = &[$(Punctuator::$variant,)*];

            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(Punctuator::$variant => $text,)*
                }
            }

            pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Punctuator> {
                #![allow(non_upper_case_globals)]
                $(const $variant: &[u8] = $text.as_bytes();)*
                match bytes {
                    $($variant => Some(Punctuator::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

// Every prefix of a punctuator is one too, so the scanner can grow one a byte at a time.
punctuators! {
    Comma "," Semicolon ";" Colon ":" Question "?" Dot "." Hash "#" HashHash "##"
    LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}"
    Plus "+" Minus "-" Star "*" Slash "/" Percent "%" PlusPlus "++" MinusMinus "--"
    Ampersand "&" Bar "|" Caret "^" Tilde "~" ShiftLeft "<<" ShiftRight ">>"
    And "&&" Or "||" Xor "^^" Bang "!"
    Less "<" LessEqual "<=" Greater ">" GreaterEqual ">=" EqualEqual "==" BangEqual "!="
    Equal "=" PlusEqual "+=" MinusEqual "-=" StarEqual "*=" SlashEqual "/=" PercentEqual "%="
    AmpersandEqual "&=" BarEqual "|=" CaretEqual "^=" ShiftLeftEqual "<<=" ShiftRightEqual ">>="
}

/// A token's text, as a number that [`Spellings`] gives out. Equal texts have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SpellingId(u32);

impl SpellingId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Punctuator> for SpellingId {
    fn from(punctuator: Punctuator) -> SpellingId {
        SpellingId(punctuator as u32)
    }
}

/// The text for each number. The punctuators come first, in their order.
pub(crate) struct Spellings {
    texts: Vec<Rc<str>>,
    ids: FxHashMap<Rc<str>, SpellingId>,
}

impl Spellings {
    pub(crate) fn new() -> Self {
        let texts = Punctuator::ALL.iter().map(|punctuator| punctuator.text().into()).collect();
        Spellings { texts, ids: FxHashMap::default() }
    }

    /// The one number that stands for this text.
    pub(crate) fn intern(&mut self, text: &str) -> SpellingId {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        let id = SpellingId(self.texts.len() as u32);
        let text = Rc::<str>::from(text);
        self.texts.push(text.clone());
        self.ids.insert(text, id);
        id
    }

    pub(crate) fn len(&self) -> usize {
        self.texts.len()
    }

    /// The text of a run of tokens, with a space wherever the source had any.
    pub(crate) fn join(&self, tokens: &[RawToken]) -> String {
        let mut text = String::new();
        for token in tokens {
            if token.after_space && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(&self[token.spelling]);
        }
        text
    }
}

impl std::ops::Index<SpellingId> for Spellings {
    type Output = Rc<str>;
    fn index(&self, id: SpellingId) -> &Rc<str> {
        &self.texts[id.index()]
    }
}

/// The value of decimal, octal or hexadecimal digits without a suffix. It saturates.
pub(crate) fn integer_value(text: &str) -> Option<u64> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (16, &text[2..]),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    digits.chars().try_fold(0u64, |value, digit| {
        Some(value.saturating_mul(radix.into()).saturating_add(digit.to_digit(radix)?.into()))
    })
}
