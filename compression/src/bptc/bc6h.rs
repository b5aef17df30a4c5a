//! BC6H, which compresses half-float RGB.
//!
//! It interpolates the bits of the floats as integers, so its steps are about even on a logarithmic scale. A value goes
//! through three forms: a quantized endpoint, an unquantized 16-bit integer, and a *scaled* one that is 31/64 of that
//! (31/32 if signed). The magnitude of a scaled value is the bits of a finite half float.

use super::bc6h_modes::{Mode, StoredEndpoints};
use super::indices::{Indices, interpolate};
use super::partitions::Partition;
use crate::bits::{BitReader, BitWriter, field, sign_extend};
use crate::fit::farthest_pair;
use crate::texel::Signedness::{self, Signed, Unsigned};
use crate::texel::{Texels4x4, color_of};

const HALF_SIGN: i32 = 0x8000;
const HALF_INFINITY: i32 = 0x7C00;

pub(crate) fn decode(block: u128, signedness: Signedness) -> Texels4x4 {
    let mut reader = BitReader::new(block);
    let mode_bits = if field(block, 1, 0) < 2 { 2 } else { 5 };
    let Some(mode) = Mode::numbered(reader.read(mode_bits)) else {
        return [[0; 4]; 16];
    };
    let quantized = quantized_endpoints(mode.read_endpoints(&mut reader), mode, signedness);
    let endpoints = quantized.map(|endpoint| endpoint.map(|value| unquantize(value, mode.endpoint_bits, signedness)));
    let partition = if mode.subsets == 2 { Partition::new(2, reader.read(5)) } else { Partition::WHOLE };
    let indices = Indices::read(&mut reader, mode.index_bits(), &partition);

    std::array::from_fn(|texel| {
        let first = endpoints[2 * partition.subset_of(texel)];
        let second = endpoints[2 * partition.subset_of(texel) + 1];
        let weight = indices.weight(texel);
        let half = |channel: usize| to_half(interpolate([first[channel], second[channel]], weight), signedness);
        [half(0), half(1), half(2), 0]
    })
}

/// Adds the first endpoint to those that are stored as differences from it, and gives all of them their signs.
fn quantized_endpoints(stored: StoredEndpoints, mode: &Mode, signedness: Signedness) -> [[i32; 3]; 4] {
    std::array::from_fn(|endpoint| {
        std::array::from_fn(|channel| {
            let value = match mode.delta_bits {
                Some(delta_bits) if endpoint > 0 => {
                    let delta = sign_extend(stored[endpoint][channel], delta_bits[channel]);
                    stored[0][channel].wrapping_add_signed(delta)
                }
                _ => stored[endpoint][channel],
            };
            match signedness {
                Unsigned => field(value, mode.endpoint_bits - 1, 0) as i32,
                Signed => sign_extend(value, mode.endpoint_bits),
            }
        })
    })
}

/// How many bits the magnitude has, in an integer of `width` bits.
fn magnitude_bits(width: u32, signedness: Signedness) -> u32 {
    width - u32::from(signedness == Signed)
}

/// Widens an endpoint to 16 bits. It lands in the middle of the values that it stands for, except at the range's ends.
fn unquantize(value: i32, width: u32, signedness: Signedness) -> i32 {
    if width == 16 {
        return value;
    }
    let is_greatest = value.abs() >= (1 << magnitude_bits(width, signedness)) - 1;
    let magnitude =
        if is_greatest { (1 << magnitude_bits(16, signedness)) - 1 } else { (2 * value.abs() + 1) << (15 - width) };
    value.signum() * magnitude
}

/// The divisor that, with a factor of 31, takes the greatest unquantized value to the greatest finite half float.
fn scale_divisor(signedness: Signedness) -> i32 {
    if signedness == Signed { 32 } else { 64 }
}

fn scale(unquantized: i32, signedness: Signedness) -> i32 {
    unquantized * 31 / scale_divisor(signedness)
}

fn to_half(unquantized: i32, signedness: Signedness) -> i32 {
    let sign = if unquantized < 0 { HALF_SIGN } else { 0 };
    sign | scale(unquantized.abs(), signedness)
}

/// The mode with one 16-bit endpoint and a small difference, which holds any single colour exactly.
const SOLID_MODE: u32 = 15;

/// The mode with two independent 10-bit endpoints.
const GRADIENT_MODE: u32 = 3;

pub(crate) fn encode(texels: &Texels4x4, signedness: Signedness) -> u128 {
    let colors = texels.map(|texel| color_of(texel).map(|half| scaled_from_half(half, signedness)));
    let extremes = farthest_pair(&colors).unwrap_or_default();
    let mode_number = if extremes[0] == extremes[1] { SOLID_MODE } else { GRADIENT_MODE };
    let mode = Mode::numbered(mode_number).expect("neither of the encoder's modes is reserved");

    let width = mode.endpoint_bits;
    let mut endpoints = extremes.map(|color| color.map(|scaled| quantize(scaled, width, signedness)));
    let indices = Indices::fit(&colors, mode.index_bits(), &mut endpoints, |pair, weight| {
        scale(interpolate(pair.map(|endpoint| unquantize(endpoint, width, signedness)), weight), signedness)
    });

    let [first, second] = endpoints.map(|endpoint| endpoint.map(i32::cast_unsigned));
    let second_or_difference = if mode_number == SOLID_MODE { [0; 3] } else { second };
    let mut writer = BitWriter::default();
    writer.write(mode_number, 5);
    mode.write_endpoints([first, second_or_difference, [0; 3], [0; 3]], &mut writer);
    indices.write(&mut writer);
    writer.finish()
}

/// Turns a half float into the nearest scaled value that the format has. NaN becomes zero.
fn scaled_from_half(half: i32, signedness: Signedness) -> i32 {
    let is_nan = half & !HALF_SIGN > HALF_INFINITY;
    let magnitude = if is_nan { 0 } else { (half & !HALF_SIGN).min(HALF_INFINITY - 1) };
    match (half & HALF_SIGN != 0, signedness) {
        (false, _) => magnitude,
        (true, Signed) => -magnitude,
        (true, Unsigned) => 0,
    }
}

/// Returns the endpoint of `width` bits that stands for a scaled value.
fn quantize(scaled: i32, width: u32, signedness: Signedness) -> i32 {
    // Scaling rounds down, so its reverse rounds up.
    let unquantized = (scaled.abs() * scale_divisor(signedness)).cast_unsigned().div_ceil(31);
    scaled.signum() * (unquantized >> (16 - width)) as i32
}
