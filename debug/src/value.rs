//! A GLSL value of any type, and how it is written as text and as JSON.

use std::fmt;

use serde::{Serialize, Serializer};
use softshade_frontend::types::{Scalar, Type};

/// A GLSL value. It displays as GLSL.
///
/// It serializes as a number, a boolean, an array (a matrix as its columns) or an object. A float that JSON has no
/// number for is the string `"NaN"`, `"inf"` or `"-inf"`.
#[derive(Clone, PartialEq, Eq)]
pub struct Value {
    ty: Type,
    /// They are laid out as [`softshade_frontend::types`] describes.
    words: Vec<u32>,
}

/// The value of one scalar, as the Rust type that matches its GLSL type.
#[derive(Clone, Copy)]
enum Number {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
}

impl Value {
    /// Takes as many words as the type has.
    pub fn new(ty: Type, words: Vec<u32>) -> Value {
        Value { ty, words }
    }

    /// The GLSL type, which says what the words mean.
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// The bits of each component in order. A double takes two words, the low one first.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// Whether this is the `bool` false. A value of any other type is not.
    pub(crate) fn is_false(&self) -> bool {
        matches!(self.number(), Some(Number::Bool(false)))
    }

    /// The type as GLSL spells it, such as `vec3` or `float[4]`.
    pub fn type_name(&self) -> String {
        self.ty.to_string()
    }

    /// The components of a vector, the columns of a matrix, the elements of an array or the members of a structure.
    pub fn parts(&self) -> Vec<Value> {
        let types = match &self.ty {
            Type::Vector(scalar, size) => vec![Type::Scalar(*scalar); usize::from(*size)],
            Type::Matrix { scalar, columns, rows } => vec![Type::Vector(*scalar, *rows); usize::from(*columns)],
            Type::Array(element, length) => vec![Type::clone(element); length.unwrap_or(0) as usize],
            Type::Struct(structure) => structure.members.iter().map(|member| member.ty.clone()).collect(),
            Type::Void | Type::Scalar(_) | Type::Opaque(_) => Vec::new(),
        };
        let mut words = self.words.iter().copied();
        types.into_iter().map(|ty| Value { words: words.by_ref().take(ty.words() as usize).collect(), ty }).collect()
    }

    /// `None` unless the value is one scalar.
    fn number(&self) -> Option<Number> {
        Some(match (&self.ty, &self.words[..]) {
            (Type::Scalar(Scalar::Bool), &[word]) => Number::Bool(word != 0),
            (Type::Scalar(Scalar::Int) | Type::Opaque(_), &[word]) => Number::Int(word as i32),
            (Type::Scalar(Scalar::Uint), &[word]) => Number::Uint(word),
            (Type::Scalar(Scalar::Float), &[word]) => Number::Float(f32::from_bits(word)),
            (Type::Scalar(Scalar::Double), &[low, high]) => {
                Number::Double(f64::from_bits(u64::from(high) << 32 | u64::from(low)))
            }
            _ => return None,
        })
    }

    /// An expression that gives this value, also if it has an infinity or a NaN.
    pub fn to_glsl(&self) -> String {
        self.to_constructor(&|number| match number {
            Number::Float(value) if value.is_nan() => "(0.0 / 0.0)".to_owned(),
            Number::Float(value) if value.is_infinite() => format!("({:?} / 0.0)", value.signum()),
            Number::Double(value) if value.is_nan() => "(0.0lf / 0.0lf)".to_owned(),
            Number::Double(value) if value.is_infinite() => format!("({:?}lf / 0.0lf)", value.signum()),
            Number::Int(i32::MIN) => format!("({} - 1)", -i32::MAX),
            _ => number.to_string(),
        })
    }

    /// Writes the value as nested constructors, such as `Light(vec2(1.0, 2.0), true)`.
    fn to_constructor(&self, format_number: &dyn Fn(Number) -> String) -> String {
        match self.number() {
            Some(number) => format_number(number),
            None if self.ty == Type::Void => "void".to_owned(),
            None => {
                let parts: Vec<String> = self.parts().iter().map(|part| part.to_constructor(format_number)).collect();
                format!("{}({})", self.ty, parts.join(", "))
            }
        }
    }
}

/// Floats have the fewest digits that give their bits back.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Bool(value) => write!(f, "{value}"),
            Number::Int(value) => write!(f, "{value}"),
            Number::Uint(value) => write!(f, "{value}u"),
            Number::Float(value) => write!(f, "{value:?}"),
            Number::Double(value) => write!(f, "{value:?}{}", if value.is_finite() { "lf" } else { "" }),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_constructor(&|number| number.to_string()))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.number(), &self.ty) {
            (Some(Number::Bool(value)), _) => serializer.serialize_bool(value),
            (Some(Number::Int(value)), _) => serializer.serialize_i32(value),
            (Some(Number::Uint(value)), _) => serializer.serialize_u32(value),
            (Some(Number::Float(value)), _) if value.is_finite() => serializer.serialize_f32(value),
            (Some(Number::Double(value)), _) if value.is_finite() => serializer.serialize_f64(value),
            (Some(special), _) => serializer.collect_str(&special),
            (None, Type::Void) => serializer.serialize_none(),
            (None, Type::Struct(structure)) => {
                let names = structure.members.iter().map(|member| &member.name);
                serializer.collect_map(names.zip(self.parts()))
            }
            (None, _) => serializer.collect_seq(self.parts()),
        }
    }
}
