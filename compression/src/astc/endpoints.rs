//! The colour endpoint modes, which turn two to eight values into the two endpoints of a partition.

use super::layout::{EndpointMode, Layout, MAX_ENDPOINT_VALUES};
use super::{integer_sequence, unquantize};
use crate::bits::sign_extend;
use crate::texel::{ALPHA, Texel, color_of};

/// The two colours that a partition's texels lie between.
pub(super) type Endpoints = [Texel; 2];

/// Reads the 8-bit endpoints of each partition. A partition with an HDR mode has none.
pub(super) fn read(block: u128, layout: &Layout) -> [Option<Endpoints>; 4] {
    let mut stored = [0; MAX_ENDPOINT_VALUES];
    let stored = &mut stored[..layout.endpoint_value_count];
    integer_sequence::read(block >> layout.endpoint_start, layout.endpoint_range, stored);
    let mut unquantized = stored.iter().map(|&value| unquantize::endpoint(value, layout.endpoint_range));

    let mut endpoints = [None; 4];
    for (pair, mode) in endpoints[..layout.partition_count].iter_mut().zip(layout.endpoint_modes) {
        let mut values = [0; 8];
        for (value, next) in values[..mode.value_count()].iter_mut().zip(&mut unquantized) {
            *value = next;
        }
        *pair = from_values(mode, values);
    }
    endpoints
}

fn from_values(mode: EndpointMode, values: [i32; 8]) -> Option<Endpoints> {
    let [v0, v1, v2, v3, v4, v5, v6, v7] = values;
    let endpoints = match mode.0 {
        // Luminance: direct, then base and offset.
        0 => [gray(v0, 255), gray(v1, 255)],
        1 => {
            let base = v0 >> 2 | v1 & 0xC0;
            [gray(base, 255), gray(base + (v1 & 0x3F), 255)]
        }
        // Luminance and alpha: direct, then base and offset.
        4 => [gray(v0, v2), gray(v1, v3)],
        5 => base_and_offset(gray(v0, v2), gray(v1, v3)),
        // RGB as a base and a scale: opaque, then with two alphas.
        6 => base_and_scale([v0, v1, v2], v3, [255, 255]),
        10 => base_and_scale([v0, v1, v2], v3, [v4, v5]),
        // RGB: direct, then base and offset.
        8 => contract_if_descending([[v0, v2, v4, 255], [v1, v3, v5, 255]]),
        9 => contract_if_descending(base_and_offset([v0, v2, v4, 0], [v1, v3, v5, 0])).map(|mut endpoint| {
            endpoint[ALPHA] = 255;
            endpoint
        }),
        // RGBA: direct, then base and offset.
        12 => contract_if_descending([[v0, v2, v4, v6], [v1, v3, v5, v7]]),
        13 => contract_if_descending(base_and_offset([v0, v2, v4, v6], [v1, v3, v5, v7])),
        _ => return None,
    };
    Some(endpoints.map(|endpoint| endpoint.map(|value| value.clamp(0, 255))))
}

fn gray(luminance: i32, alpha: i32) -> Texel {
    [luminance, luminance, luminance, alpha]
}

/// The first endpoint is the second one darkened to `scale` 256ths.
fn base_and_scale(base: [i32; 3], scale: i32, alphas: [i32; 2]) -> Endpoints {
    let scaled = base.map(|value| (value * scale) >> 8);
    [[scaled[0], scaled[1], scaled[2], alphas[0]], [base[0], base[1], base[2], alphas[1]]]
}

/// The second endpoint is the first plus a signed offset of six bits. The offset's value lends its top bit to the base,
/// which the specification calls `bit_transfer_signed`.
fn base_and_offset(bases: Texel, offsets: Texel) -> Endpoints {
    let first: Texel = std::array::from_fn(|channel| bases[channel] >> 1 | offsets[channel] & 0x80);
    let second = std::array::from_fn(|channel| first[channel] + sign_extend(offsets[channel] as u32 >> 1, 6));
    [first, second]
}

/// Endpoints that are stored with the brighter first are swapped, and have their red and green moved halfway to their
/// blue. This *blue contraction* gives more precision near grey.
fn contract_if_descending([first, second]: Endpoints) -> Endpoints {
    let brightness = |endpoint| color_of(endpoint).into_iter().sum::<i32>();
    if brightness(first) <= brightness(second) {
        return [first, second];
    }
    [second, first].map(|[red, green, blue, alpha]| [(red + blue) >> 1, (green + blue) >> 1, blue, alpha])
}
