//! Converts rows of a program's pixels to and from numbers, for every layout (OpenGL 4.6, sections 8.4.4 and 18.2.9).

use half::f16;
use smallvec::SmallVec;
use softshade_raster::format::Format;

use super::{FirstComponent, PixelFormat, PixelLayout, PixelType};

/// Red, green, blue and alpha, or the depth and the stencil. A double holds every float and every integer exactly.
pub(super) type Numbers = [f64; 4];

/// What the bits of a field mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Normalized,
    Integer,
    /// A stencil value, which is masked where an integer would be clamped.
    Index,
    Float,
}

/// Where one component is in a pixel.
#[derive(Clone, Copy)]
struct Field {
    /// Its place among the [`Numbers`].
    component: usize,
    /// The bytes from the start of the pixel to the element that holds it.
    offset: usize,
    element_bytes: usize,
    shift: u32,
    bits: u32,
    is_signed: bool,
    meaning: Meaning,
}

impl Field {
    fn mask(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// The largest integer that the field holds.
    fn max(self) -> u32 {
        self.mask() >> u32::from(self.is_signed)
    }

    fn element(self, pixel: &[u8]) -> u32 {
        match pixel[self.offset..][..self.element_bytes] {
            [first, second, third, fourth] => u32::from_ne_bytes([first, second, third, fourth]),
            [first, second] => u16::from_ne_bytes([first, second]).into(),
            _ => pixel[self.offset].into(),
        }
    }

    fn decode(self, pixel: &[u8]) -> f64 {
        let bits = self.element(pixel) >> self.shift & self.mask();
        let unused_bits = 32 - self.bits;
        let signed = (bits << unused_bits).cast_signed() >> unused_bits;
        let integer = if self.is_signed { f64::from(signed) } else { f64::from(bits) };
        match self.meaning {
            Meaning::Normalized => (integer / f64::from(self.max())).max(-1.0),
            Meaning::Integer | Meaning::Index => integer,
            Meaning::Float if self.bits == 16 => f16::from_bits(bits as u16).to_f64_const(),
            Meaning::Float => f32::from_bits(bits).into(),
        }
    }

    /// Puts a number into the field's bits of a pixel, where they must be zero.
    fn encode(self, number: f64, pixel: &mut [u8]) {
        let max = f64::from(self.max());
        let bits = match self.meaning {
            Meaning::Normalized => {
                let least = if self.is_signed { -1.0 } else { 0.0 };
                (number.clamp(least, 1.0) * max).round_ties_even() as i64 as u32
            }
            Meaning::Integer => number.clamp(if self.is_signed { -max - 1.0 } else { 0.0 }, max) as i64 as u32,
            Meaning::Index => number as u32 & self.max(),
            Meaning::Float if self.bits == 16 => f16::from_f32_const(number as f32).to_bits().into(),
            Meaning::Float => (number as f32).to_bits(),
        };
        let element = self.element(pixel) | (bits & self.mask()) << self.shift;
        match &mut pixel[self.offset..][..self.element_bytes] {
            [byte] => *byte = element as u8,
            bytes @ [_, _] => bytes.copy_from_slice(&(element as u16).to_ne_bytes()),
            bytes => bytes.copy_from_slice(&element.to_ne_bytes()),
        }
    }
}

impl PixelLayout {
    fn fields(self) -> SmallVec<[Field; 4]> {
        (0..self.format.components().len()).map(|index| self.field(index)).collect()
    }

    fn field(self, index: usize) -> Field {
        use PixelType::*;
        let component = self.format.components()[index];
        let element_bytes = self.ty.element_bytes();
        let element_bits = 8 * element_bytes as u32;
        let (position, bits) = match self.ty.packing() {
            None => (element_bits * index as u32, element_bits),
            Some((widths, FirstComponent::Lowest)) => (widths[..index].iter().sum(), widths[index]),
            Some((widths, FirstComponent::Highest)) => (widths[index + 1..].iter().sum(), widths[index]),
        };
        let meaning = match self.ty {
            F16 | F16Oes | F32 => Meaning::Float,
            _ if self.format.has_stencil() && component == 1 => Meaning::Index,
            Depth32fStencil8 => Meaning::Float,
            _ if self.format.is_integer() => Meaning::Integer,
            _ => Meaning::Normalized,
        };
        Field {
            component,
            offset: (position / element_bits) as usize * element_bytes,
            element_bytes,
            shift: position % element_bits,
            bits,
            is_signed: matches!(self.ty, I8 | I16 | I32),
            meaning,
        }
    }

    /// The texel format that has the encoding of one of the two packed types of floats.
    fn packed_float_format(self) -> Option<Format> {
        match self.ty {
            PixelType::PackedFloats => Some(Format::R11fG11fB10f),
            PixelType::SharedExponent => Some(Format::Rgb9E5),
            _ => None,
        }
    }

    /// Reads a row of pixels. A missing colour component is zero, and a missing alpha is one.
    pub(super) fn decode_row(self, row: &[u8], pixels: &mut [Numbers]) {
        let bytes = row.chunks_exact(self.bytes());
        if let Some(format) = self.packed_float_format() {
            for (pixel, bytes) in pixels.iter_mut().zip(bytes) {
                let texel = format.decode_texel([bytemuck::pod_read_unaligned(bytes), 0, 0, 0]);
                *pixel = texel.map(|bits| f32::from_bits(bits).into());
            }
            return;
        }
        pixels.fill([0.0, 0.0, 0.0, 1.0]);
        for field in self.fields() {
            pixels
                .iter_mut()
                .zip(bytes.clone())
                .for_each(|(pixel, bytes)| pixel[field.component] = field.decode(bytes));
        }
        if matches!(self.format, PixelFormat::Luminance | PixelFormat::LuminanceAlpha) {
            pixels.iter_mut().for_each(|pixel| *pixel = [pixel[0], pixel[0], pixel[0], pixel[3]]);
        }
    }

    /// Writes a row of pixels. Each number is clamped to what its field can hold.
    pub(super) fn encode_row(self, pixels: &[Numbers], row: &mut [u8]) {
        if let Some(format) = self.packed_float_format() {
            for (pixel, bytes) in pixels.iter().zip(row.chunks_exact_mut(self.bytes())) {
                let [word, ..] = format.encode_texel(pixel.map(|number| (number as f32).to_bits()));
                bytes.copy_from_slice(&word.to_ne_bytes());
            }
            return;
        }
        row.fill(0);
        for field in self.fields() {
            for (pixel, bytes) in pixels.iter().zip(row.chunks_exact_mut(self.bytes())) {
                field.encode(pixel[field.component], bytes);
            }
        }
    }
}
