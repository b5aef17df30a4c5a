//! BC7, which compresses 8-bit RGBA in one of eight modes.
//!
//! Every mode has these fields in this order, though some have no bits: the mode, the partition, the rotation, the
//! index selection, the endpoints, their P-bits, the primary indices and the secondary indices.

use self::PBits::{Absent, PerEndpoint, PerSubset};
use super::indices::{Indices, interpolate, weights};
use super::partitions::Partition;
use crate::bits::{BitReader, BitWriter, replicate};
use crate::fit::farthest_pair;
use crate::texel::{ALPHA, Texel, Texels4x4, color_of};

/// Which endpoints share a P-bit, which is one more low bit for all their channels.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PBits {
    Absent,
    PerEndpoint,
    PerSubset,
}

/// The widths of a block's fields.
struct Mode {
    subsets: usize,
    partition_bits: u32,
    rotation_bits: u32,
    index_selection_bits: u32,
    /// The width of an endpoint's red, green, blue and alpha. A mode with no bits of alpha is opaque.
    channel_bits: [u32; 4],
    p_bits: PBits,
    index_bits: u32,
    /// The width of the indices of alpha, if it has its own. The index selection swaps them with those of the colour.
    alpha_index_bits: Option<u32>,
}

/// What a mode has unless it says otherwise.
const BASIC: Mode = Mode {
    subsets: 1,
    partition_bits: 0,
    rotation_bits: 0,
    index_selection_bits: 0,
    channel_bits: [0; 4],
    p_bits: Absent,
    index_bits: 2,
    alpha_index_bits: None,
};

#[rustfmt::skip]
const MODES: [Mode; 8] = [
    Mode { channel_bits: [4, 4, 4, 0], subsets: 3, partition_bits: 4, p_bits: PerEndpoint, index_bits: 3, ..BASIC },
    Mode { channel_bits: [6, 6, 6, 0], subsets: 2, partition_bits: 6, p_bits: PerSubset, index_bits: 3, ..BASIC },
    Mode { channel_bits: [5, 5, 5, 0], subsets: 3, partition_bits: 6, ..BASIC },
    Mode { channel_bits: [7, 7, 7, 0], subsets: 2, partition_bits: 6, p_bits: PerEndpoint, ..BASIC },
    Mode { channel_bits: [5, 5, 5, 6], rotation_bits: 2, index_selection_bits: 1, alpha_index_bits: Some(3), ..BASIC },
    Mode { channel_bits: [7, 7, 7, 8], rotation_bits: 2, alpha_index_bits: Some(2), ..BASIC },
    Mode { channel_bits: [7, 7, 7, 7], p_bits: PerEndpoint, index_bits: 4, ..BASIC },
    Mode { channel_bits: [5, 5, 5, 5], subsets: 2, partition_bits: 6, p_bits: PerEndpoint, ..BASIC },
];

pub(crate) fn decode(block: u128) -> Texels4x4 {
    let mode_number = block.trailing_zeros();
    let Some(mode) = MODES.get(mode_number as usize) else {
        return [[0; 4]; 16];
    };
    let mut reader = BitReader::new(block >> (mode_number + 1));
    let partition = Partition::new(mode.subsets, reader.read(mode.partition_bits));
    let rotation = reader.read(mode.rotation_bits) as usize;
    let swaps_indices = reader.read(mode.index_selection_bits) == 1;
    let endpoints = read_endpoints(&mut reader, mode);
    let primary = Indices::read(&mut reader, mode.index_bits, &partition);
    let secondary = mode.alpha_index_bits.map_or(primary, |bits| Indices::read(&mut reader, bits, &partition));
    let [color_indices, alpha_indices] = if swaps_indices { [secondary, primary] } else { [primary, secondary] };

    std::array::from_fn(|texel| {
        let [first, second] = endpoints[partition.subset_of(texel)];
        let color_weight = color_indices.weight(texel);
        let weights = [color_weight, color_weight, color_weight, alpha_indices.weight(texel)];
        let mut value: Texel =
            std::array::from_fn(|channel| interpolate([first[channel], second[channel]], weights[channel]));
        if rotation > 0 {
            value.swap(rotation - 1, ALPHA);
        }
        value
    })
}

/// Reads the two endpoints of each subset and their P-bits, and widens them to eight bits.
fn read_endpoints(reader: &mut BitReader, mode: &Mode) -> [[Texel; 2]; 3] {
    let mut stored = [[[0; 4]; 2]; 3];
    for (channel, width) in mode.channel_bits.into_iter().enumerate() {
        for endpoint in stored[..mode.subsets].as_flattened_mut() {
            endpoint[channel] = reader.read(width);
        }
    }

    let p_bit_width = u32::from(mode.p_bits != Absent);
    let widen = |endpoint: [u32; 4], p_bit: u32| -> Texel {
        std::array::from_fn(|channel| match mode.channel_bits[channel] {
            0 => 255,
            width => replicate(endpoint[channel] << p_bit_width | p_bit, width + p_bit_width, 8) as i32,
        })
    };
    let mut endpoints = [[[0; 4]; 2]; 3];
    for (widened, [first, second]) in endpoints[..mode.subsets].iter_mut().zip(stored) {
        let first_p_bit = reader.read(p_bit_width);
        let second_p_bit = if mode.p_bits == PerEndpoint { reader.read(1) } else { first_p_bit };
        *widened = [widen(first, first_p_bit), widen(second, second_p_bit)];
    }
    endpoints
}

/// The mode that the encoder writes. It can hold any single colour exactly, and its alpha is independent of the colour.
const ENCODED_MODE: u32 = 5;

pub(crate) fn encode(texels: &Texels4x4) -> u128 {
    let mode = &MODES[ENCODED_MODE as usize];
    let [color_bits, .., alpha_bits] = mode.channel_bits;

    let colors = texels.map(color_of);
    let mut color_endpoints = color_endpoints(&colors);
    let color_indices = Indices::fit(&colors, mode.index_bits, &mut color_endpoints, mix_7_bit_endpoints);
    let alphas = texels.map(|texel| [texel[ALPHA]]);
    let mut alpha_endpoints = farthest_pair(&alphas).unwrap_or_default();
    let alpha_indices = Indices::fit(&alphas, mode.index_bits, &mut alpha_endpoints, interpolate);

    let mut writer = BitWriter::default();
    writer.write(1 << ENCODED_MODE, ENCODED_MODE + 1);
    writer.write(0, mode.rotation_bits);
    for channel in 0..3 {
        color_endpoints.iter().for_each(|endpoint| writer.write(endpoint[channel] as u32, color_bits));
    }
    alpha_endpoints.iter().for_each(|&[alpha]| writer.write(alpha as u32, alpha_bits));
    color_indices.write(&mut writer);
    alpha_indices.write(&mut writer);
    writer.finish()
}

/// Chooses two endpoints of seven bits a channel.
fn color_endpoints(colors: &[[i32; 3]]) -> [[i32; 3]; 2] {
    let extremes = farthest_pair(colors).unwrap_or_default();
    if extremes[0] == extremes[1] {
        let pairs = extremes[0].map(endpoints_around);
        [pairs.map(|[first, _]| first), pairs.map(|[_, second]| second)]
    } else {
        extremes.map(|color| color.map(|value| value >> 1))
    }
}

/// Returns two 7-bit endpoints between which index 1 gives exactly the 8-bit `value`.
fn endpoints_around(value: i32) -> [i32; 2] {
    let first = value >> 1;
    let is_exact = |&second: &i32| mix_7_bit_endpoints([first, second], weights(2)[1]) == value;
    // `first` is off by at most one, and a third of the way to one of its neighbours makes up for that.
    let second = [first, (first + 1).min(127), (first - 1).max(0)].into_iter().find(is_exact);
    [first, second.unwrap_or(first)]
}

fn mix_7_bit_endpoints(endpoints: [i32; 2], weight: i32) -> i32 {
    interpolate(endpoints.map(|endpoint| replicate(endpoint as u32, 7, 8) as i32), weight)
}
