//! Turns a frame's coefficients into pixels: the inverse DCT, upsampling, and the conversion of colours.
//!
//! It is all integer arithmetic. Goldens depend on each constant and on each rounding here.

use super::Fault;
use super::frame::{Block, Component, Frame, QuantizationTable};
use crate::limits;

/// What a frame's components mean.
#[derive(Clone, Copy)]
pub(super) enum ColorSpace {
    Grey,
    YCbCr,
    Rgb,
    /// As Adobe stores it, with 255 for no ink.
    Cmyk,
    /// The amounts of cyan, magenta and yellow ink as YCbCr, and then black as in `Cmyk`.
    Ycck,
}

/// Where interpolation stops at the right and at the bottom, which T.81 leaves open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    /// At the last sample within the image, as in libjpeg.
    OfImage,
    /// At the last sample of the last block, so that the encoder's padding may tint the last column and row.
    OfBlocks,
}

/// The zigzag index of each coefficient, by its vertical and then its horizontal frequency (figure A.6).
const ZIGZAG: [[usize; 8]; 8] = [
    [0, 1, 5, 6, 14, 15, 27, 28],
    [2, 4, 7, 13, 16, 26, 29, 42],
    [3, 8, 12, 17, 25, 30, 41, 43],
    [9, 11, 18, 24, 31, 40, 44, 53],
    [10, 19, 23, 32, 39, 45, 52, 54],
    [20, 22, 33, 38, 46, 51, 55, 60],
    [21, 34, 37, 47, 50, 56, 59, 61],
    [35, 36, 48, 49, 57, 58, 62, 63],
];

/// For each frequency u and position x, about 4096 √2 cos((2x + 1) u π / 16); but 4096 for u = 0. The last digits are
/// those that the usual factored transform gives with 12-bit constants.
const COSINES: [[i32; 8]; 8] = [
    [4096, 4096, 4096, 4096, 4096, 4096, 4096, 4096],
    [5683, 4816, 3219, 1131, -1131, -3219, -4816, -5683],
    [5352, 2217, -2217, -5352, -5352, -2217, 2217, 5352],
    [4816, -1129, -5681, -3218, 3218, 5681, 1129, -4816],
    [4096, -4096, -4096, 4096, 4096, -4096, -4096, 4096],
    [3219, -5681, 1132, 4816, -4816, -1132, 5681, -3219],
    [2217, -5350, 5350, -2217, -2217, 5350, -5350, 2217],
    [1131, -3218, 4816, -5680, 5680, -4816, 3218, -1131],
];

/// Gives the frame's pixels, in rows from the top.
pub(super) fn pixels(frame: &Frame, color_space: ColorSpace, edge: Edge) -> Result<Vec<[u8; 4]>, Fault> {
    let planes: Vec<_> =
        frame.components.iter().map(|component| Plane::new(frame, component, edge)).collect::<Result<_, _>>()?;
    let mut pixels = Vec::new();
    limits::reserve(&mut pixels, frame.width * frame.height)?;
    let mut rows = [(); 4].map(|()| vec![0; frame.width]);
    for y in 0..frame.height {
        for (plane, row) in planes.iter().zip(&mut rows) {
            plane.upsample(frame.finest_sampling, y, row);
        }
        pixels.extend((0..frame.width).map(|x| color_space.to_rgba([rows[0][x], rows[1][x], rows[2][x], rows[3][x]])));
    }
    Ok(pixels)
}

/// The samples of one component's blocks, in rows from the top.
struct Plane {
    samples: Vec<u8>,
    /// The distance from one row to the next.
    stride: usize,
    /// The number of samples across and down that interpolation may use.
    size: [usize; 2],
    /// The component's horizontal and vertical sampling factors.
    sampling: [usize; 2],
}

impl Plane {
    fn new(frame: &Frame, component: &Component, edge: Edge) -> Result<Plane, Fault> {
        let quantization = component.quantization.ok_or_else(|| Fault::broken("no scan has one of its components"))?;
        let [across, down] = component.size_in_blocks;
        let width = 8 * across;
        let height = 8 * down;
        let mut samples = Vec::new();
        limits::reserve(&mut samples, width * height)?;
        samples.resize(width * height, 0);
        for (index, block) in component.blocks.iter().enumerate() {
            let corner = 8 * (index / across * width + index % across);
            for (y, row) in inverse_dct(block, &quantization).iter().enumerate() {
                samples[corner + y * width..][..8].copy_from_slice(row);
            }
        }
        let size = match edge {
            Edge::OfImage => [
                (frame.width * component.sampling[0]).div_ceil(frame.finest_sampling[0]),
                (frame.height * component.sampling[1]).div_ceil(frame.finest_sampling[1]),
            ],
            Edge::OfBlocks => [width, height],
        };
        Ok(Plane { samples, stride: width, size, sampling: component.sampling })
    }

    fn row(&self, y: usize) -> &[u8] {
        &self.samples[y * self.stride..][..self.size[0]]
    }

    /// Gives a value for each pixel of row `y` of the image. As in libjpeg, a component of half the resolution is
    /// interpolated, and one that is coarser or only two samples wide is repeated.
    fn upsample(&self, [finest_horizontal, finest_vertical]: [usize; 2], y: usize, values: &mut [u8]) {
        let [horizontal, vertical] = self.sampling;
        let near_row = self.row(y * vertical / finest_vertical);
        let blend_rows = || -> Vec<u8> {
            let far_row = self.row(second_nearest(y, self.size[1]));
            near_row.iter().zip(far_row).map(|(&near, &far)| blend(near, far)).collect()
        };
        let ratio = |finest: usize, own: usize| finest.is_multiple_of(own).then_some(finest / own);
        match (ratio(finest_horizontal, horizontal), ratio(finest_vertical, vertical)) {
            (Some(1), Some(1)) => values.copy_from_slice(&near_row[..values.len()]),
            (Some(1), Some(2)) => values.copy_from_slice(&blend_rows()[..values.len()]),
            (Some(2), Some(1)) if near_row.len() > 2 => stretch(near_row, values),
            (Some(2), Some(2)) if near_row.len() > 2 => stretch(&blend_rows(), values),
            _ => {
                for (x, value) in values.iter_mut().enumerate() {
                    *value = near_row[x * horizontal / finest_horizontal];
                }
            }
        }
    }
}

/// Interpolates a row to twice its width.
fn stretch(samples: &[u8], values: &mut [u8]) {
    for (x, value) in values.iter_mut().enumerate() {
        *value = blend(samples[x / 2], samples[second_nearest(x, samples.len())]);
    }
}

/// Of `count` samples that each cover two pixels, the one that is next nearest to a pixel.
fn second_nearest(pixel: usize, count: usize) -> usize {
    if pixel.is_multiple_of(2) { (pixel / 2).saturating_sub(1) } else { (pixel / 2 + 1).min(count - 1) }
}

/// A pixel's centre lies a quarter of the way from its nearest sample to the next.
fn blend(near: u8, far: u8) -> u8 {
    ((3 * u16::from(near) + u16::from(far) + 2) >> 2) as u8
}

/// Section A.3.3, down the columns and then along the rows. Sums wrap, which only a corrupt file can make them do.
fn inverse_dct(block: &Block, quantization: &QuantizationTable) -> [[u8; 8]; 8] {
    // The first pass keeps two of its 12 fractional bits. The second adds 12, and the transform's scale three more.
    const FIRST_SHIFT: u32 = 10;
    const SECOND_SHIFT: u32 = 17;
    const FIRST_BIAS: i32 = 1 << (FIRST_SHIFT - 1);
    const SECOND_BIAS: i32 = (128 << SECOND_SHIFT) + (1 << (SECOND_SHIFT - 1)) + FIRST_BIAS;

    let mut rows = [[SECOND_BIAS; 8]; 8];
    for (horizontal_frequency, row_cosines) in COSINES.iter().enumerate() {
        let mut column = [FIRST_BIAS; 8];
        let mut is_zero = true;
        for (indices, column_cosines) in ZIGZAG.iter().zip(&COSINES) {
            let index = indices[horizontal_frequency];
            if block[index] != 0 {
                add_scaled(&mut column, column_cosines, i32::from(block[index]) * i32::from(quantization[index]));
                is_zero = false;
            }
        }
        if !is_zero {
            for (row, amplitude) in rows.iter_mut().zip(column) {
                add_scaled(row, row_cosines, amplitude >> FIRST_SHIFT);
            }
        }
    }
    rows.map(|row| row.map(|sum| clamp_to_byte(sum >> SECOND_SHIFT)))
}

fn add_scaled(sums: &mut [i32; 8], cosines: &[i32; 8], amplitude: i32) {
    for (sum, cosine) in sums.iter_mut().zip(cosines) {
        *sum = sum.wrapping_add(cosine.wrapping_mul(amplitude));
    }
}

fn clamp_to_byte(value: i32) -> u8 {
    value.clamp(0, 255) as u8
}

impl ColorSpace {
    fn to_rgba(self, [first, second, third, black]: [u8; 4]) -> [u8; 4] {
        let darken = |channel: u8| ((u32::from(channel) * u32::from(black) + 127) / 255) as u8;
        let [red, green, blue] = match self {
            ColorSpace::Grey => [first; 3],
            ColorSpace::YCbCr => ycbcr_to_rgb(first, second, third),
            ColorSpace::Rgb => [first, second, third],
            ColorSpace::Cmyk => [first, second, third].map(darken),
            ColorSpace::Ycck => ycbcr_to_rgb(first, second, third).map(|ink| darken(u8::MAX - ink)),
        };
        [red, green, blue, u8::MAX]
    }
}

/// JFIF's formula, with factors of 14 fractional bits. Halves round down.
fn ycbcr_to_rgb(luma: u8, blue_chroma: u8, red_chroma: u8) -> [u8; 3] {
    const SHIFT: u32 = 14;
    let luma = (i32::from(luma) << SHIFT) + (1 << (SHIFT - 1)) - 1;
    let blue_chroma = i32::from(blue_chroma) - 128;
    let red_chroma = i32::from(red_chroma) - 128;
    let red = luma + 22970 * red_chroma;
    let green = luma - 11700 * red_chroma - 5638 * blue_chroma;
    let blue = luma + 29032 * blue_chroma;
    [clamp_to_byte(red >> SHIFT), clamp_to_byte(green >> SHIFT), clamp_to_byte(blue >> SHIFT)]
}
