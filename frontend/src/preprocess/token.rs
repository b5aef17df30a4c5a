//! Preprocessing tokens: words, numbers and punctuators, before keywords and values are told apart.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RawToken {
    pub kind: RawKind,
    pub spelling: Symbol,
    pub span: Span,
    pub after_space: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RawKind {
    Word,
    /// A macro's name that was met within its own expansion, and so is never expanded.
    PaintedWord,
    Number,
    /// With its quotes.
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

/// An interned spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Punctuator> for Symbol {
    fn from(punctuator: Punctuator) -> Symbol {
        Symbol(punctuator as u32)
    }
}

/// The text of each symbol. The punctuators come first, in their order.
pub(crate) struct Spellings {
    texts: Vec<Rc<str>>,
    symbols: FxHashMap<Rc<str>, Symbol>,
}

impl Spellings {
    pub(crate) fn new() -> Self {
        let texts = Punctuator::ALL.iter().map(|punctuator| punctuator.text().into()).collect();
        Spellings { texts, symbols: FxHashMap::default() }
    }

    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let (symbol, text) = (Symbol(self.texts.len() as u32), Rc::<str>::from(text));
        self.texts.push(text.clone());
        self.symbols.insert(text, symbol);
        symbol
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

impl std::ops::Index<Symbol> for Spellings {
    type Output = Rc<str>;
    fn index(&self, symbol: Symbol) -> &Rc<str> {
        &self.texts[symbol.index()]
    }
}
