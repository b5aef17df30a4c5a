//! ASTC's LDR profile: 2D blocks of 128 bits, with footprints from 4×4 to 12×12 texels.
//!
//! A block divides its texels into as many as four partitions, each with two endpoints. A grid of weights, which may
//! be coarser than the texels, places each texel between its endpoints. From its lowest bit, a block holds:
//!
//! ```text
//! block mode | partitions | endpoint modes | endpoint values → ... plane selector | more modes | ← weights
//! ```

mod block_mode;
mod endpoints;
mod integer_sequence;
mod layout;
mod partition;
mod unquantize;
mod weights;

use self::endpoints::Endpoints;
use self::layout::Layout;
use self::partition::Partitioning;
use self::weights::WeightGrid;
use crate::bits::{bit, field};
use crate::texel::Texel;

/// What a texture's blocks decode to.
#[derive(Clone, Copy)]
pub(crate) enum OperationMode {
    /// Half floats from 0 to 1.
    Linear,
    /// 8-bit values.
    Srgb,
}

/// Opaque magenta, in 16-bit normalized channels.
const ERROR_COLOR: Texel = [0xFFFF, 0, 0xFFFF, 0xFFFF];

/// The low nine bits of a void-extent block, which has one colour.
const VOID_EXTENT_MODE: u32 = 0b1_1111_1100;

/// Decodes a block into `texels`, which has one element for each texel of the footprint, row by row.
pub(crate) fn decode(block: u128, footprint: [u32; 2], mode: OperationMode, texels: &mut [Texel]) {
    if field(block, 8, 0) == VOID_EXTENT_MODE {
        texels.fill(mode.output(void_extent_color(block).unwrap_or(ERROR_COLOR)));
    } else if let Some(layout) = Layout::read(block, footprint) {
        decode_weighted(block, &layout, footprint, mode, texels);
    } else {
        texels.fill(mode.output(ERROR_COLOR));
    }
}

/// Returns the 16-bit colour of a void-extent block, unless the block is illegal or HDR.
fn void_extent_color(block: u128) -> Option<Texel> {
    let is_hdr = bit(block, 9) == 1;
    let has_reserved_bits_set = field(block, 11, 10) == 0b11;
    // The extent only hints at how far the colour goes on around the block, but it must be well formed.
    let extent @ [min_s, max_s, min_t, max_t] = [12, 25, 38, 51].map(|low| field(block, low + 12, low));
    let has_legal_extent = extent == [0x1FFF; 4] || (min_s < max_s && min_t < max_t);
    let color = [64, 80, 96, 112].map(|low| field(block, low + 15, low) as i32);
    (!is_hdr && has_reserved_bits_set && has_legal_extent).then_some(color)
}

fn decode_weighted(block: u128, layout: &Layout, footprint: [u32; 2], mode: OperationMode, texels: &mut [Texel]) {
    let endpoints = endpoints::read(block, layout).map(|pair| pair.map(|pair| mode.widen(pair)));
    let partitioning = Partitioning::new(layout.partition_count, layout.partition_seed, footprint);
    let grid = WeightGrid::read(block, &layout.block_mode, footprint);

    for (y, row) in texels.chunks_exact_mut(footprint[0] as usize).enumerate() {
        for (x, texel) in row.iter_mut().enumerate() {
            let mut weights = [grid.weight_at(x, y, 0); 4];
            if let Some(channel) = layout.second_plane_channel {
                weights[channel] = grid.weight_at(x, y, 1);
            }
            let pair = endpoints[partitioning.partition_at(x, y)];
            *texel = mode.output(pair.map_or(ERROR_COLOR, |pair| interpolate(pair, weights)));
        }
    }
}

/// Mixes two endpoints. Each channel's weight is its share of the second, in 64ths.
fn interpolate([first, second]: Endpoints, weights: [i32; 4]) -> Texel {
    std::array::from_fn(|channel| {
        (first[channel] * (64 - weights[channel]) + second[channel] * weights[channel] + 32) >> 6
    })
}

impl OperationMode {
    /// Widens 8-bit endpoints to the 16 bits in which they are interpolated.
    fn widen(self, endpoints: Endpoints) -> Endpoints {
        endpoints.map(|endpoint| match self {
            Self::Linear => endpoint.map(|value| value << 8 | value),
            Self::Srgb => endpoint.map(|value| value << 8 | 0x80),
        })
    }

    /// Turns a 16-bit normalized colour into a decoded texel.
    fn output(self, color: Texel) -> Texel {
        match self {
            Self::Linear => color.map(half_from_unorm16),
            Self::Srgb => color.map(|value| value >> 8),
        }
    }
}

/// Returns the bits of `value / 65536` as a half float, rounded towards zero, except that 65535 is 1.0.
fn half_from_unorm16(value: i32) -> i32 {
    match value {
        0xFFFF => 0x3C00,
        // These are subnormal, and count in steps of 2^-24.
        0..4 => value << 8,
        _ => {
            let highest_bit = value.ilog2() as i32;
            let biased_exponent = highest_bit - 16 + 15;
            let fraction = (value << 10 >> highest_bit) & 0x3FF;
            biased_exponent << 10 | fraction
        }
    }
}
