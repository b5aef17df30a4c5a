//! The colour blocks of S3TC (BC1 to BC3), and the alpha blocks of DXT3. Those of DXT5 are the same as RGTC's.
//!
//! A colour block is two RGB565 endpoints, then a 2-bit index for each texel into a palette between them.

use crate::bits::field;
use crate::fit::{divide_rounded, farthest_pair, nearest, pack_per_texel, palette_error};
use crate::texel::{ALPHA, Texel, Texels4x4, color_of, opaque};

/// What a colour block means if its first endpoint is not greater than its second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColorMode {
    /// It has three colours and opaque black.
    Dxt1Opaque,
    /// It has three colours and transparent black.
    Dxt1Transparent,
    /// It has four colours like any other block, as in DXT3 and DXT5.
    FourColors,
}

/// The greatest red, green and blue of an endpoint.
const CHANNEL_MAXIMA: [i32; 3] = [31, 63, 31];

/// The index of black in a palette of three colours.
const BLACK_INDEX: usize = 3;

/// An RGB565 colour.
type Endpoint = u32;

fn unpack(endpoint: Endpoint) -> [i32; 3] {
    [field(endpoint, 15, 11), field(endpoint, 10, 5), field(endpoint, 4, 0)].map(|value| value as i32)
}

fn pack([red, green, blue]: [i32; 3]) -> Endpoint {
    (red << 11 | green << 5 | blue) as u32
}

fn palette(endpoints: [Endpoint; 2], mode: ColorMode) -> [Texel; 4] {
    let [first, second] = endpoints.map(unpack);
    let mix = |first_share: i32, second_share: i32| {
        opaque(std::array::from_fn(|channel| {
            let sum = first_share * first[channel] + second_share * second[channel];
            divide_rounded(sum * 255, (first_share + second_share) * CHANNEL_MAXIMA[channel])
        }))
    };
    if endpoints[0] > endpoints[1] || mode == ColorMode::FourColors {
        [mix(1, 0), mix(0, 1), mix(2, 1), mix(1, 2)]
    } else {
        let black = if mode == ColorMode::Dxt1Transparent { [0; 4] } else { opaque([0; 3]) };
        [mix(1, 0), mix(0, 1), mix(1, 1), black]
    }
}

pub(crate) fn decode_color(block: u64, mode: ColorMode) -> Texels4x4 {
    let palette = palette([field(block, 15, 0), field(block, 31, 16)], mode);
    std::array::from_fn(|texel| palette[(block >> (32 + 2 * texel) & 3) as usize])
}

pub(crate) fn decode_dxt3_alpha(block: u64) -> [i32; 16] {
    std::array::from_fn(|texel| (block >> (4 * texel) & 15) as i32 * 17)
}

pub(crate) fn encode_dxt3_alpha(alphas: [i32; 16]) -> u64 {
    pack_per_texel(alphas.map(|alpha| divide_rounded(alpha, 17) as usize), 4)
}

pub(crate) fn encode_color(texels: &Texels4x4, mode: ColorMode) -> u64 {
    let is_transparent = |texel: Texel| mode == ColorMode::Dxt1Transparent && texel[ALPHA] < 128;
    let colors: Vec<_> = texels.iter().copied().filter(|&texel| !is_transparent(texel)).map(color_of).collect();
    let opaque_palette = |endpoints| -> Vec<_> {
        palette(endpoints, mode).into_iter().filter(|&entry| !is_transparent(entry)).map(color_of).collect()
    };

    let extremes = farthest_pair(&colors).unwrap_or_default();
    let [low, high] = endpoints_for(extremes, 3);
    let with_four_colors = [high, low];
    let with_three_colors = endpoints_for(extremes, 2);
    let error = |endpoints| palette_error(&opaque_palette(endpoints), &colors);
    let needs_transparency = colors.len() < texels.len();
    let uses_three_colors =
        needs_transparency || (mode != ColorMode::FourColors && error(with_three_colors) < error(with_four_colors));
    let endpoints = if uses_three_colors { with_three_colors } else { with_four_colors };

    let entries = opaque_palette(endpoints);
    let indices =
        texels.map(|texel| if is_transparent(texel) { BLACK_INDEX } else { nearest(&entries, color_of(texel)) });
    u64::from(endpoints[0] | endpoints[1] << 16) | pack_per_texel(indices, 2) << 32
}

/// Chooses endpoints, the lesser first, for a palette that has `steps` equal steps between two colours.
fn endpoints_for(extremes: [[i32; 3]; 2], steps: i32) -> [Endpoint; 2] {
    let mut endpoints = if extremes[0] == extremes[1] {
        endpoints_around(extremes[0], steps)
    } else {
        extremes.map(|color| pack(quantize(color, 1)))
    };
    endpoints.sort_unstable();
    endpoints
}

/// Chooses endpoints whose first step from the first to the second is nearest to `color`. That is `steps` times as
/// precise as an endpoint.
fn endpoints_around(color: [i32; 3], steps: i32) -> [Endpoint; 2] {
    let sums = quantize(color, steps);
    let first = sums.map(|sum| divide_rounded(sum, steps));
    let second = std::array::from_fn(|channel| sums[channel] - (steps - 1) * first[channel]);
    [pack(first), pack(second)]
}

/// Rounds an 8-bit colour to units of which `subdivisions` make one unit of an endpoint.
fn quantize(color: [i32; 3], subdivisions: i32) -> [i32; 3] {
    std::array::from_fn(|channel| divide_rounded(color[channel] * CHANNEL_MAXIMA[channel] * subdivisions, 255))
}
