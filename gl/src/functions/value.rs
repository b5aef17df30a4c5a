//! A piece of state, and how queries convert it to the type that the program asks for (OpenGL 4.6, section 2.2.2).

use bytemuck::Pod;
use smallvec::{SmallVec, smallvec};

use crate::argument::GlEnum;
use crate::error::Result;
use crate::pointer::Pointer;

/// The answer to a query.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Integers, booleans, enums and names.
    Integers(SmallVec<[i64; 4]>),
    /// Bits, of which an `int` keeps the low 32 where it would clamp an integer.
    Mask(u32),
    /// Numbers that are rounded to become integers.
    Floats(SmallVec<[f64; 4]>),
    /// Colours and depths, whose range from -1 to 1 is spread over the range of an `int`.
    Normalized(SmallVec<[f64; 4]>),
}

/// A type that a query can write.
pub(crate) trait Answer: Pod {
    fn of_integer(integer: i64) -> Self;

    fn of_float(float: f64) -> Self {
        Self::of_integer(float.round() as i64)
    }

    fn of_normalized(float: f64) -> Self {
        Self::of_float(float.clamp(-1.0, 1.0) * f64::from(i32::MAX))
    }

    fn of_mask(mask: u32) -> Self {
        Self::of_integer(mask.into())
    }
}

impl Value {
    pub(crate) fn integers<T: Into<i64>>(values: impl IntoIterator<Item = T>) -> Value {
        Value::Integers(values.into_iter().map(Into::into).collect())
    }

    pub(crate) fn floats<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
        Value::Floats(values.into_iter().map(Into::into).collect())
    }

    pub(crate) fn normalized<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
        Value::Normalized(values.into_iter().map(Into::into).collect())
    }

    pub(crate) fn of_enum(value: impl GlEnum) -> Value {
        value.to_gl().into()
    }

    /// The numbers, as the type that is asked for.
    pub(crate) fn convert<T: Answer>(&self) -> SmallVec<[T; 4]> {
        match self {
            Value::Integers(integers) => integers.iter().map(|&integer| T::of_integer(integer)).collect(),
            Value::Mask(mask) => smallvec![T::of_mask(*mask)],
            Value::Floats(floats) => floats.iter().map(|&float| T::of_float(float)).collect(),
            Value::Normalized(floats) => floats.iter().map(|&float| T::of_normalized(float)).collect(),
        }
    }

    pub(crate) fn write<T: Answer>(&self, output: Pointer<T>) -> Result {
        output.write(&self.convert())
    }
}

macro_rules! from_integers {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(integer: $type) -> Value {
                Value::Integers(smallvec![i64::try_from(integer).unwrap_or(i64::MAX)])
            }
        }
    )*};
}

from_integers!(bool, u8, i32, u32, i64, u64, usize);

impl From<f32> for Value {
    fn from(float: f32) -> Value {
        Value::floats([float])
    }
}

/// A `GLboolean`.
impl Answer for u8 {
    fn of_integer(integer: i64) -> u8 {
        (integer != 0).into()
    }

    fn of_float(float: f64) -> u8 {
        (float != 0.0).into()
    }

    fn of_normalized(float: f64) -> u8 {
        u8::of_float(float)
    }
}

impl Answer for i32 {
    fn of_integer(integer: i64) -> i32 {
        integer.clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }

    fn of_mask(mask: u32) -> i32 {
        mask.cast_signed()
    }
}

impl Answer for u32 {
    fn of_integer(integer: i64) -> u32 {
        integer.clamp(0, u32::MAX.into()) as u32
    }
}

impl Answer for i64 {
    fn of_integer(integer: i64) -> i64 {
        integer
    }
}

impl Answer for u64 {
    fn of_integer(integer: i64) -> u64 {
        integer.max(0).cast_unsigned()
    }
}

macro_rules! float_answers {
    ($($type:ty),*) => {$(
        impl Answer for $type {
            fn of_integer(integer: i64) -> $type {
                integer as $type
            }

            fn of_float(float: f64) -> $type {
                float as $type
            }

            fn of_normalized(float: f64) -> $type {
                float as $type
            }
        }
    )*};
}

float_answers!(f32, f64);
