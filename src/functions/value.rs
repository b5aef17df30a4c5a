//! A GLSL value of any type.

use std::fmt;

use glam::{IVec2, IVec3, IVec4, Mat2, Mat3, Mat4, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};
use serde::{Serialize, Serializer};
use softshade_frontend::types::{Scalar, Type};

use crate::Error;

/// A GLSL value. It converts from and to numbers, glam's types and arrays (as vectors and matrices), and displays as GLSL.
///
/// It serializes as a number, a boolean, an array (a matrix as its columns) or an object. A float that JSON has no
/// number for is the string `"NaN"`, `"inf"` or `"-inf"`.
#[derive(Clone, PartialEq, Eq)]
pub struct Value {
    ty: Type,
    /// Laid out as [`softshade_frontend::types`] describes.
    words: Vec<u32>,
}

/// One scalar.
#[derive(Clone, Copy)]
enum Number {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
}

impl Value {
    pub(crate) fn new(ty: Type, words: Vec<u32>) -> Value {
        Value { ty, words }
    }

    pub(crate) fn void() -> Value {
        Value::new(Type::Void, Vec::new())
    }

    pub(crate) fn ty(&self) -> &Type {
        &self.ty
    }

    pub(crate) fn words(&self) -> &[u32] {
        &self.words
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
    pub(super) fn to_glsl(&self) -> String {
        self.spelt(&|number| match number {
            Number::Float(value) if value.is_nan() => "(0.0 / 0.0)".to_owned(),
            Number::Float(value) if value.is_infinite() => format!("({:?} / 0.0)", value.signum()),
            Number::Double(value) if value.is_nan() => "(0.0lf / 0.0lf)".to_owned(),
            Number::Double(value) if value.is_infinite() => format!("({:?}lf / 0.0lf)", value.signum()),
            Number::Int(i32::MIN) => format!("({} - 1)", -i32::MAX),
            _ => number.to_string(),
        })
    }

    fn spelt(&self, spell: &dyn Fn(Number) -> String) -> String {
        match self.number() {
            Some(number) => spell(number),
            None if self.ty == Type::Void => "void".to_owned(),
            None => {
                format!("{}({})", self.ty, self.parts().iter().map(|it| it.spelt(spell)).collect::<Vec<_>>().join(", "))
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
        f.write_str(&self.spelt(&|number| number.to_string()))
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
            (None, Type::Struct(it)) => serializer.collect_map(it.members.iter().map(|it| &it.name).zip(self.parts())),
            (None, _) => serializer.collect_seq(self.parts()),
        }
    }
}

impl Value {
    fn expect(self, ty: Type) -> Result<Vec<u32>, Error> {
        match self.ty == ty {
            true => Ok(self.words),
            false => Err(Error::usage(format_args!("the value is a `{}`, and not a `{ty}`", self.ty))),
        }
    }
}

/// Each row has a Rust type, its GLSL type, and its components as an array.
macro_rules! conversions {
    ($($rust:ty, $glsl:expr, $to_array:expr, $from_slice:expr;)*) => {$(
        impl From<$rust> for Value {
            fn from(value: $rust) -> Value {
                Value::new($glsl, bytemuck::cast_slice(&$to_array(&value)).to_vec())
            }
        }

        impl TryFrom<Value> for $rust {
            type Error = Error;
            fn try_from(value: Value) -> Result<$rust, Error> {
                Ok($from_slice(bytemuck::cast_slice(&value.expect($glsl)?)))
            }
        }
    )*};
}

const fn matrix(size: u8) -> Type {
    Type::Matrix { scalar: Scalar::Float, columns: size, rows: size }
}

conversions! {
    bool, Type::BOOL, |it: &bool| [u32::from(*it)], |words: &[u32]| words[0] != 0;
    i32, Type::INT, |it: &i32| [*it], |words: &[i32]| words[0];
    u32, Type::UINT, |it: &u32| [*it], |words: &[u32]| words[0];
    f32, Type::FLOAT, |it: &f32| [*it], |words: &[f32]| words[0];
    Vec2, Type::Vector(Scalar::Float, 2), Vec2::to_array, Vec2::from_slice;
    Vec3, Type::Vector(Scalar::Float, 3), Vec3::to_array, Vec3::from_slice;
    Vec4, Type::Vector(Scalar::Float, 4), Vec4::to_array, Vec4::from_slice;
    IVec2, Type::Vector(Scalar::Int, 2), IVec2::to_array, IVec2::from_slice;
    IVec3, Type::Vector(Scalar::Int, 3), IVec3::to_array, IVec3::from_slice;
    IVec4, Type::Vector(Scalar::Int, 4), IVec4::to_array, IVec4::from_slice;
    UVec2, Type::Vector(Scalar::Uint, 2), UVec2::to_array, UVec2::from_slice;
    UVec3, Type::Vector(Scalar::Uint, 3), UVec3::to_array, UVec3::from_slice;
    UVec4, Type::Vector(Scalar::Uint, 4), UVec4::to_array, UVec4::from_slice;
    Mat2, matrix(2), Mat2::to_cols_array, Mat2::from_cols_slice;
    Mat3, matrix(3), Mat3::to_cols_array, Mat3::from_cols_slice;
    Mat4, matrix(4), Mat4::to_cols_array, Mat4::from_cols_slice;
}

/// Each row has an array, and the type of glam's that converts from and to it.
macro_rules! array_conversions {
    ($($array:ty, $from_array:expr, $to_array:expr;)*) => {$(
        impl From<$array> for Value {
            fn from(array: $array) -> Value {
                $from_array(array).into()
            }
        }

        impl TryFrom<Value> for $array {
            type Error = Error;
            fn try_from(value: Value) -> Result<$array, Error> {
                value.try_into().map(|it| $to_array(&it))
            }
        }
    )*};
}

array_conversions! {
    [f32; 2], Vec2::from_array, Vec2::to_array;
    [f32; 3], Vec3::from_array, Vec3::to_array;
    [f32; 4], Vec4::from_array, Vec4::to_array;
    [i32; 2], IVec2::from_array, IVec2::to_array;
    [i32; 3], IVec3::from_array, IVec3::to_array;
    [i32; 4], IVec4::from_array, IVec4::to_array;
    [u32; 2], UVec2::from_array, UVec2::to_array;
    [u32; 3], UVec3::from_array, UVec3::to_array;
    [u32; 4], UVec4::from_array, UVec4::to_array;
    [[f32; 2]; 2], |columns| Mat2::from_cols_array_2d(&columns), Mat2::to_cols_array_2d;
    [[f32; 3]; 3], |columns| Mat3::from_cols_array_2d(&columns), Mat3::to_cols_array_2d;
    [[f32; 4]; 4], |columns| Mat4::from_cols_array_2d(&columns), Mat4::to_cols_array_2d;
}
