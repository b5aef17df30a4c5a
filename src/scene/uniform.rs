//! The Rust values that a uniform can be set to.

use glam::{BVec2, BVec3, BVec4, DMat2, DMat3, DMat4, DVec2, DVec3, DVec4, IVec2, IVec3, IVec4};
use glam::{Mat2, Mat3, Mat4, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

/// A value for a uniform: a number, a boolean, one of glam's vectors or matrices, or a list of those.
pub trait Uniform {
    /// Appends each component, with matrices by column. They are converted to the uniform's own type.
    fn append_to(&self, numbers: &mut Vec<f64>);
}

macro_rules! uniforms {
    ($($($ty:ty),+ => |$value:ident, $numbers:ident| $append:expr;)*) => {$($(
        impl Uniform for $ty {
            fn append_to(&self, $numbers: &mut Vec<f64>) {
                let $value = *self;
                $append
            }
        }
    )+)*};
}

uniforms! {
    bool, i32, u32, f32 => |value, numbers| numbers.push(value.into());
    f64 => |value, numbers| numbers.push(value);
    Vec2, Vec3, Vec4, DVec2, DVec3, DVec4 => |value, numbers| value.to_array().append_to(numbers);
    IVec2, IVec3, IVec4, UVec2, UVec3, UVec4 => |value, numbers| value.to_array().append_to(numbers);
    BVec2 => |value, numbers| <[bool; 2]>::from(value).append_to(numbers);
    BVec3 => |value, numbers| <[bool; 3]>::from(value).append_to(numbers);
    BVec4 => |value, numbers| <[bool; 4]>::from(value).append_to(numbers);
    Mat2, Mat3, Mat4, DMat2, DMat3, DMat4 => |value, numbers| value.to_cols_array().append_to(numbers);
}

impl<T: Uniform + ?Sized> Uniform for &T {
    fn append_to(&self, numbers: &mut Vec<f64>) {
        T::append_to(self, numbers);
    }
}

impl<T: Uniform> Uniform for Vec<T> {
    fn append_to(&self, numbers: &mut Vec<f64>) {
        self.as_slice().append_to(numbers);
    }
}

impl<T: Uniform> Uniform for [T] {
    fn append_to(&self, numbers: &mut Vec<f64>) {
        self.iter().for_each(|element| element.append_to(numbers));
    }
}

impl<T: Uniform, const N: usize> Uniform for [T; N] {
    fn append_to(&self, numbers: &mut Vec<f64>) {
        self.as_slice().append_to(numbers);
    }
}
