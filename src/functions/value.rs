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
pub struct Value(pub(crate) softshade_debug::Value);

impl Value {
    pub(crate) fn new(ty: Type, words: Vec<u32>) -> Value {
        Value(softshade_debug::Value::new(ty, words))
    }

    pub(crate) fn void() -> Value {
        Value::new(Type::Void, Vec::new())
    }

    pub(crate) fn ty(&self) -> &Type {
        self.0.ty()
    }

    pub(crate) fn words(&self) -> &[u32] {
        self.0.words()
    }

    /// The type as GLSL spells it, such as `vec3` or `float[4]`.
    pub fn type_name(&self) -> String {
        self.ty().to_string()
    }

    /// The components of a vector, the columns of a matrix, the elements of an array or the members of a structure.
    pub fn parts(&self) -> Vec<Value> {
        self.0.parts().into_iter().map(Value).collect()
    }

    /// An expression that gives this value, also if it has an infinity or a NaN.
    pub(super) fn to_glsl(&self) -> String {
        self.0.to_glsl()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl Value {
    /// The value's words, if it has this type.
    fn words_of_type(&self, ty: Type) -> Result<&[u32], Error> {
        if *self.ty() != ty {
            return Err(Error::usage(format_args!("the value is a `{}`, and not a `{ty}`", self.ty())));
        }
        Ok(self.words())
    }
}

/// Each row has a Rust type, its GLSL type, a function that gives its components as an array, and one that makes it
/// from a slice of them.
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
                Ok($from_slice(bytemuck::cast_slice(value.words_of_type($glsl)?)))
            }
        }
    )*};
}

const fn matrix(size: u8) -> Type {
    Type::Matrix { scalar: Scalar::Float, columns: size, rows: size }
}

conversions! {
    bool, Type::BOOL, |value: &bool| [u32::from(*value)], |words: &[u32]| words[0] != 0;
    i32, Type::INT, |value: &i32| [*value], |words: &[i32]| words[0];
    u32, Type::UINT, |value: &u32| [*value], |words: &[u32]| words[0];
    f32, Type::FLOAT, |value: &f32| [*value], |words: &[f32]| words[0];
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

/// Each row has an array type, a function that turns it into one of glam's types, and one that turns that back.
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
                value.try_into().map(|value| $to_array(&value))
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
