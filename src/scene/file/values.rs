//! The forms that values take in a scene file.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Range};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

/// A value, and where it stands in the file.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(transparent)]
pub(super) struct Located<T> {
    spanned: toml::Spanned<T>,
}

/// A TOML table whose keys the user chooses.
pub(super) type Table<T> = BTreeMap<Located<String>, T>;

/// A string or a boolean for the usual case, or else a table or a list with the details.
#[derive(JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(super) enum Either<Short, Long> {
    Short(Short),
    Long(Long),
}

/// A number, a boolean, or lists of them, nested as the writer finds clearest.
#[derive(Deserialize, JsonSchema)]
#[serde(from = "Nested")]
pub(super) struct Numbers(pub Vec<f64>);

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, a boolean, or a list of them")]
enum Nested {
    Number(f64),
    Boolean(bool),
    List(Vec<Nested>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected numbers, the name of a built-in uniform, or a table of members")]
pub(super) enum UniformValue {
    /// Each component, with matrices by column.
    Numbers(Numbers),
    /// A built-in uniform to follow, such as "u_time", or a subroutine.
    Name(String),
    /// The members of a structure or a block.
    Members(BTreeMap<String, UniformValue>),
    Elements(Vec<UniformValue>),
}

/// A value to clear to; or false to keep what is there, or true for the usual value.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected `false`, `true`, or a value to clear to: four numbers for a colour")]
#[schemars(inline)]
pub(super) enum ClearValue<T> {
    Switch(bool),
    To(T),
}

impl<T> Located<T> {
    pub(super) fn span(&self) -> Range<usize> {
        self.spanned.span()
    }
}

impl<T> Deref for Located<T> {
    type Target = T;
    fn deref(&self) -> &T {
        self.spanned.get_ref()
    }
}

impl<T: JsonSchema> JsonSchema for Located<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

impl From<Nested> for Numbers {
    fn from(nested: Nested) -> Numbers {
        Numbers(match nested {
            Nested::Number(number) => vec![number],
            Nested::Boolean(boolean) => vec![boolean.into()],
            Nested::List(items) => items.into_iter().flat_map(|item| Numbers::from(item).0).collect(),
        })
    }
}

// This is written out, since serde's untagged enums lose the places and the causes of errors.
impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> Deserialize<'de> for Either<Short, Long> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherVisitor(PhantomData))
    }
}

struct EitherVisitor<Short, Long>(PhantomData<(Short, Long)>);

impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> Visitor<'de> for EitherVisitor<Short, Long> {
    type Value = Either<Short, Long>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table, or its short form")
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(Either::Short)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(Either::Short)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Long::deserialize(SeqAccessDeserializer::new(list)).map(Either::Long)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        Long::deserialize(MapAccessDeserializer::new(table)).map(Either::Long)
    }
}

/// A type whose values are written as fixed words.
pub(super) trait Keyword: Copy {
    /// The type's name in the JSON Schema.
    const TITLE: &str;

    /// Each word, with the value that it stands for.
    fn words() -> impl Iterator<Item = (&'static str, Self)>;
}

/// A value that is written as one of its type's keywords.
#[derive(Clone, Copy)]
pub(super) struct Word<T>(pub T);

impl<T> Word<T> {
    pub(super) fn value(self) -> T {
        self.0
    }
}

impl<'de, T: Keyword> Deserialize<'de> for Word<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = String::deserialize(deserializer)?;
        T::words().find(|(word, _)| *word == written).map(|(_, value)| Word(value)).ok_or_else(|| {
            let words: Vec<_> = T::words().map(|(word, _)| word).collect();
            de::Error::custom(format_args!("unknown variant `{written}`, expected one of `{}`", words.join("`, `")))
        })
    }
}

impl<T: Keyword> JsonSchema for Word<T> {
    fn schema_name() -> Cow<'static, str> {
        T::TITLE.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "enum": T::words().map(|(word, _)| word).collect::<Vec<_>>() })
    }
}

/// The value of a word that may be left out.
pub(super) fn word_or<T>(word: Option<Word<T>>, default: T) -> T {
    word.map_or(default, Word::value)
}

/// The value of a key that holds real numbers.
pub(super) trait Reals {
    /// Whether each of the numbers passes a test.
    fn all(&self, test: fn(f64) -> bool) -> bool;
}

impl Reals for f64 {
    fn all(&self, test: fn(f64) -> bool) -> bool {
        test(*self)
    }
}

impl Reals for f32 {
    fn all(&self, test: fn(f64) -> bool) -> bool {
        test((*self).into())
    }
}

impl<const N: usize> Reals for [f32; N] {
    fn all(&self, test: fn(f64) -> bool) -> bool {
        self.iter().all(|number| number.all(test))
    }
}

impl<T: Reals> Reals for Option<T> {
    fn all(&self, test: fn(f64) -> bool) -> bool {
        self.as_ref().is_none_or(|numbers| numbers.all(test))
    }
}

/// Declares functions for `deserialize_with`, each with what it expects and its test.
macro_rules! ranges {
    ($($name:ident, $expected:literal, $test:expr;)*) => {$(
        pub(super) fn $name<'de, D: Deserializer<'de>, T: Deserialize<'de> + Reals>(from: D) -> Result<T, D::Error> {
            let value = T::deserialize(from)?;
            if value.all($test) { Ok(value) } else { Err(de::Error::custom(concat!("expected ", $expected))) }
        }
    )*};
}

ranges! {
    finite, "a finite number", f64::is_finite;
    positive, "a finite number above zero", |number| number.is_finite() && number > 0.0;
    not_negative, "zero or a number above it", |number| number >= 0.0;
}
