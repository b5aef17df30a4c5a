//! The values of attributes whose arrays are disabled (OpenGL 4.6, section 10.2).

use softshade_raster::format::Format;

use super::checked_index;
use crate::argument::GlEnum;
use crate::context::{Context, CurrentAttribute};
use crate::error::{Error, Result};
use crate::objects::AttributeType;
use crate::pointer::Pointer;

/// Writes the functions that take their components as arguments. A row has a function's name, the type of its
/// components, their names, and what makes a [`CurrentAttribute`] of them.
macro_rules! from_arguments {
    ($($name:ident($type:ty: $($component:ident),+) => $convert:ident;)*) => {$(
        pub(crate) fn $name(&mut self, index: u32, $($component: $type),+) -> Result {
            self.set_current(index, $convert(&[$($component),+]))
        }
    )*};
}

/// Writes the functions that take a pointer to their components.
macro_rules! from_pointers {
    ($($name:ident([$type:ty; $count:literal]) => $convert:ident;)*) => {$(
        pub(crate) fn $name(&mut self, index: u32, components: Pointer<$type>) -> Result {
            checked_index(index)?;
            self.set_current(index, $convert(&components.read_array::<$count>()?))
        }
    )*};
}

/// Writes the two functions that take so many components packed in one word.
macro_rules! from_packed_words {
    ($($name:ident, $pointer_name:ident: $count:literal;)*) => {$(
        pub(crate) fn $name(&mut self, index: u32, ty: AttributeType, is_normalized: bool, word: u32) -> Result {
            self.set_current(index, floats(&unpack(ty, is_normalized, word, $count)?[..$count]))
        }

        pub(crate) fn $pointer_name(&mut self, index: u32, ty: AttributeType, is_normalized: bool, word: Pointer<u32>) -> Result {
            self.$name(index, ty, is_normalized, word.read_array::<1>()?[0])
        }
    )*};
}

impl Context {
    from_arguments! {
        vertex_attrib_1s(i16: x) => floats;
        vertex_attrib_2s(i16: x, y) => floats;
        vertex_attrib_3s(i16: x, y, z) => floats;
        vertex_attrib_4s(i16: x, y, z, w) => floats;
        vertex_attrib_1f(f32: x) => floats;
        vertex_attrib_2f(f32: x, y) => floats;
        vertex_attrib_3f(f32: x, y, z) => floats;
        vertex_attrib_4f(f32: x, y, z, w) => floats;
        vertex_attrib_1d(f64: x) => floats;
        vertex_attrib_2d(f64: x, y) => floats;
        vertex_attrib_3d(f64: x, y, z) => floats;
        vertex_attrib_4d(f64: x, y, z, w) => floats;
        vertex_attrib_i_1i(i32: x) => integers;
        vertex_attrib_i_2i(i32: x, y) => integers;
        vertex_attrib_i_3i(i32: x, y, z) => integers;
        vertex_attrib_i_4i(i32: x, y, z, w) => integers;
        vertex_attrib_i_1ui(u32: x) => unsigned_integers;
        vertex_attrib_i_2ui(u32: x, y) => unsigned_integers;
        vertex_attrib_i_3ui(u32: x, y, z) => unsigned_integers;
        vertex_attrib_i_4ui(u32: x, y, z, w) => unsigned_integers;
        vertex_attrib_l_1d(f64: x) => doubles;
        vertex_attrib_l_2d(f64: x, y) => doubles;
        vertex_attrib_l_3d(f64: x, y, z) => doubles;
        vertex_attrib_l_4d(f64: x, y, z, w) => doubles;
        vertex_attrib_4_nub(u8: x, y, z, w) => normalized;
    }

    from_pointers! {
        vertex_attrib_1sv([i16; 1]) => floats;
        vertex_attrib_2sv([i16; 2]) => floats;
        vertex_attrib_3sv([i16; 3]) => floats;
        vertex_attrib_4sv([i16; 4]) => floats;
        vertex_attrib_1fv([f32; 1]) => floats;
        vertex_attrib_2fv([f32; 2]) => floats;
        vertex_attrib_3fv([f32; 3]) => floats;
        vertex_attrib_4fv([f32; 4]) => floats;
        vertex_attrib_1dv([f64; 1]) => floats;
        vertex_attrib_2dv([f64; 2]) => floats;
        vertex_attrib_3dv([f64; 3]) => floats;
        vertex_attrib_4dv([f64; 4]) => floats;
        vertex_attrib_i_1iv([i32; 1]) => integers;
        vertex_attrib_i_2iv([i32; 2]) => integers;
        vertex_attrib_i_3iv([i32; 3]) => integers;
        vertex_attrib_i_4iv([i32; 4]) => integers;
        vertex_attrib_i_1uiv([u32; 1]) => unsigned_integers;
        vertex_attrib_i_2uiv([u32; 2]) => unsigned_integers;
        vertex_attrib_i_3uiv([u32; 3]) => unsigned_integers;
        vertex_attrib_i_4uiv([u32; 4]) => unsigned_integers;
        vertex_attrib_l_1dv([f64; 1]) => doubles;
        vertex_attrib_l_2dv([f64; 2]) => doubles;
        vertex_attrib_l_3dv([f64; 3]) => doubles;
        vertex_attrib_l_4dv([f64; 4]) => doubles;
        vertex_attrib_4bv([i8; 4]) => floats;
        vertex_attrib_4iv([i32; 4]) => floats;
        vertex_attrib_4ubv([u8; 4]) => floats;
        vertex_attrib_4usv([u16; 4]) => floats;
        vertex_attrib_4uiv([u32; 4]) => floats;
        vertex_attrib_4_nbv([i8; 4]) => normalized;
        vertex_attrib_4_nsv([i16; 4]) => normalized;
        vertex_attrib_4_niv([i32; 4]) => normalized;
        vertex_attrib_4_nubv([u8; 4]) => normalized;
        vertex_attrib_4_nusv([u16; 4]) => normalized;
        vertex_attrib_4_nuiv([u32; 4]) => normalized;
        vertex_attrib_i_4bv([i8; 4]) => integers;
        vertex_attrib_i_4sv([i16; 4]) => integers;
        vertex_attrib_i_4ubv([u8; 4]) => unsigned_integers;
        vertex_attrib_i_4usv([u16; 4]) => unsigned_integers;
    }

    from_packed_words! {
        vertex_attrib_p_1ui, vertex_attrib_p_1uiv: 1;
        vertex_attrib_p_2ui, vertex_attrib_p_2uiv: 2;
        vertex_attrib_p_3ui, vertex_attrib_p_3uiv: 3;
        vertex_attrib_p_4ui, vertex_attrib_p_4uiv: 4;
    }

    fn set_current(&mut self, index: u32, value: CurrentAttribute) -> Result {
        self.vertices.current[checked_index(index)?] = value;
        Ok(())
    }
}

/// Four components, of which those that are not given are taken from (0, 0, 0, 1).
fn completed<Given: Copy + Into<Full>, Full: From<u8>>(given: &[Given]) -> [Full; 4] {
    std::array::from_fn(|index| given.get(index).map_or_else(|| u8::from(index == 3).into(), |&value| value.into()))
}

fn floats<T: Copy + Into<f64>>(given: &[T]) -> CurrentAttribute {
    CurrentAttribute::Floats(completed::<T, f64>(given).map(|value| value as f32))
}

fn integers<T: Copy + Into<i32>>(given: &[T]) -> CurrentAttribute {
    CurrentAttribute::Integers(completed(given))
}

fn unsigned_integers<T: Copy + Into<u32>>(given: &[T]) -> CurrentAttribute {
    CurrentAttribute::UnsignedIntegers(completed(given))
}

fn doubles(given: &[f64]) -> CurrentAttribute {
    CurrentAttribute::Doubles(completed(given))
}

fn normalized<T: Copy + Into<f64> + TryFrom<i8>>(given: &[T; 4]) -> CurrentAttribute {
    let is_signed = T::try_from(-1).is_ok();
    floats(&given.map(|value| normalize(value.into(), 8 * size_of::<T>() as u32, is_signed)))
}

/// Equations 2.1 and 2.2, for an integer of so many bits.
fn normalize(value: f64, bits: u32, is_signed: bool) -> f64 {
    let largest = (1u64 << (bits - u32::from(is_signed))) - 1;
    (value / largest as f64).max(-1.0)
}

/// The components of a packed word, for a function that takes `count` of them.
fn unpack(ty: AttributeType, is_normalized: bool, word: u32, count: usize) -> Result<[f64; 4]> {
    let is_signed = match ty {
        AttributeType::Int2101010 => true,
        AttributeType::UnsignedInt2101010 => false,
        AttributeType::Float111110 if count < 4 => {
            return Ok(Format::R11fG11fB10f.decode_texel([word, 0, 0, 0]).map(|bits| f32::from_bits(bits).into()));
        }
        _ => return Err(Error::unknown_enum("type", ty.to_gl())),
    };
    Ok([(0, 10), (10, 10), (20, 10), (30, 2)].map(|(lowest_bit, bits)| {
        let at_top = word << (32 - lowest_bit - bits);
        let value =
            if is_signed { f64::from(at_top.cast_signed() >> (32 - bits)) } else { f64::from(at_top >> (32 - bits)) };
        if is_normalized { normalize(value, bits, is_signed) } else { value }
    }))
}
