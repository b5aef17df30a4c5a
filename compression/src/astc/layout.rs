//! The configuration of a block that has weights, and the rules that make one illegal.

use super::block_mode::BlockMode;
use super::integer_sequence::Range::{self, Bits, Quint, Trit};
use crate::bits::{BitReader, field};

/// The most endpoint values that a block may have, in all partitions together.
pub(super) const MAX_ENDPOINT_VALUES: usize = 18;

/// The ranges that endpoint values can have, from 256 values down to 6.
#[rustfmt::skip]
const ENDPOINT_RANGES: [Range; 17] = [
    Bits(8), Trit(6), Quint(5), Bits(7), Trit(5), Quint(4), Bits(6), Trit(4), Quint(3),
    Bits(5), Trit(3), Quint(2), Bits(4), Trit(2), Quint(1), Bits(3), Trit(1),
];

/// A colour endpoint mode, from 0 to 15: how a partition's values make its two endpoints.
#[derive(Clone, Copy)]
pub(super) struct EndpointMode(pub(super) u32);

impl EndpointMode {
    /// How many values the mode takes. Its two high bits, its *class*, decide that.
    pub(super) fn value_count(self) -> usize {
        2 * (self.0 as usize / 4 + 1)
    }
}

/// Everything about a legal block but the values of its endpoints and weights.
pub(super) struct Layout {
    pub(super) block_mode: BlockMode,
    /// The number of partitions, from 1 to 4.
    pub(super) partition_count: usize,
    /// Selects the pattern of the partitions, if there are several.
    pub(super) partition_seed: u32,
    /// The mode of each partition. Those past `partition_count` mean nothing.
    pub(super) endpoint_modes: [EndpointMode; 4],
    /// The position in the block of the first endpoint value.
    pub(super) endpoint_start: u32,
    pub(super) endpoint_value_count: usize,
    pub(super) endpoint_range: Range,
    /// The channel that follows the second plane of weights, if there is one.
    pub(super) second_plane_channel: Option<usize>,
}

impl Layout {
    /// Reads the layout of a block that is not a void extent. It is `None` if the block is illegal.
    pub(super) fn read(block: u128, footprint: [u32; 2]) -> Option<Self> {
        let block_mode = BlockMode::read(block, footprint)?;
        let partition_count = field(block, 12, 11) as usize + 1;
        let is_dual_plane = block_mode.planes == 2;
        if is_dual_plane && partition_count == 4 {
            return None;
        }

        let mut below_weights = DownwardReader { block, position: 128 - block_mode.weight_bits() };
        let endpoint_modes = read_endpoint_modes(block, partition_count, &mut below_weights);
        let second_plane_channel = is_dual_plane.then(|| below_weights.read(2) as usize);

        let endpoint_value_count = endpoint_modes[..partition_count].iter().map(|mode| mode.value_count()).sum();
        if endpoint_value_count > MAX_ENDPOINT_VALUES {
            return None;
        }
        // The range is not stored. It is the largest whose values fit in the bits that are left.
        let endpoint_start = if partition_count == 1 { 17 } else { 29 };
        let bits_left = below_weights.position.checked_sub(endpoint_start)?;
        let fits = |range: &Range| range.sequence_bits(endpoint_value_count as u32) <= bits_left;
        let endpoint_range = ENDPOINT_RANGES.into_iter().find(fits)?;

        Some(Self {
            block_mode,
            partition_count,
            partition_seed: field(block, 22, 13),
            endpoint_modes,
            endpoint_start,
            endpoint_value_count,
            endpoint_range,
            second_plane_channel,
        })
    }
}

fn read_endpoint_modes(block: u128, partition_count: usize, below_weights: &mut DownwardReader) -> [EndpointMode; 4] {
    if partition_count == 1 {
        return [EndpointMode(field(block, 16, 13)); 4];
    }
    let Some(base_class) = field(block, 24, 23).checked_sub(1) else {
        return [EndpointMode(field(block, 28, 25)); 4];
    };
    // Each partition has a bit to add to the base class, and after all of those come the two low bits of each mode.
    // The first four of these bits are in the header, and the rest are just below the weights.
    let count = partition_count as u32;
    let mode_bits = below_weights.read(3 * count - 4) << 4 | field(block, 28, 25);
    let mut class_offsets = BitReader::new(mode_bits.into());
    let mut low_bits = BitReader::new((mode_bits >> count).into());
    std::array::from_fn(|_| EndpointMode((base_class + class_offsets.read(1)) << 2 | low_bits.read(2)))
}

/// Takes the fields that lie below the weights, from the highest down.
struct DownwardReader {
    block: u128,
    /// The lowest bit that has been taken. The weights leave 32 bits, and these fields take at most 8.
    position: u32,
}

impl DownwardReader {
    fn read(&mut self, width: u32) -> u32 {
        self.position -= width;
        field(self.block, self.position + width - 1, self.position)
    }
}
