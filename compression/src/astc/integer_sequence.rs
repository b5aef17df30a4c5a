//! Integer sequence encoding, which packs values whose range is not a power of two.
//!
//! A value is some low bits, and perhaps a high digit in base 3 (a trit) or base 5 (a quint). Five trits share 8 bits
//! and three quints share 7. Those shared bits are spread between the low bits of their values.

use crate::bits::{BitReader, bit, field};

/// The range of the values of a sequence. Each variant has the number of low bits.
#[derive(Clone, Copy)]
pub(super) enum Range {
    /// There are 2^n values.
    Bits(u32),
    /// There are 3 × 2^n values.
    Trit(u32),
    /// There are 5 × 2^n values.
    Quint(u32),
}

impl Range {
    /// The length in bits of a sequence of `count` values.
    pub(super) fn sequence_bits(self, count: u32) -> u32 {
        match self {
            Self::Bits(low_bits) => count * low_bits,
            Self::Trit(low_bits) => count * low_bits + (count * 8).div_ceil(5),
            Self::Quint(low_bits) => count * low_bits + (count * 7).div_ceil(3),
        }
    }
}

/// Fills `values` from the sequence that starts at the lowest bit of `stream`, and is shorter than a block.
pub(super) fn read(stream: u128, range: Range, values: &mut [u32]) {
    // A last group that is not full reads zeros, and not whatever follows the sequence.
    let length = range.sequence_bits(values.len() as u32);
    let mut reader = BitReader::new(stream & ((1 << length) - 1));
    match range {
        Range::Bits(low_bits) => values.fill_with(|| reader.read(low_bits)),
        Range::Trit(low_bits) => read_groups(&mut reader, low_bits, [2, 2, 1, 2, 1], unpack_trits, values),
        Range::Quint(low_bits) => read_groups(&mut reader, low_bits, [3, 2, 2], unpack_quints, values),
    }
}

/// Reads groups of values whose digits are packed together. `shared_bits` says how many of the packed bits follow the
/// low bits of each value.
fn read_groups<const GROUP: usize>(
    reader: &mut BitReader,
    low_bits: u32,
    shared_bits: [u32; GROUP],
    unpack_digits: impl Fn(u32) -> [u32; GROUP],
    values: &mut [u32],
) {
    for group in values.chunks_mut(GROUP) {
        let mut packed = 0;
        let mut packed_length = 0;
        for (value, width) in group.iter_mut().zip(shared_bits) {
            *value = reader.read(low_bits);
            packed |= reader.read(width) << packed_length;
            packed_length += width;
        }
        for (value, digit) in group.iter_mut().zip(unpack_digits(packed)) {
            *value |= digit << low_bits;
        }
    }
}

fn unpack_trits(packed: u32) -> [u32; 5] {
    let (rest, [fourth, fifth]) = if field(packed, 4, 2) == 0b111 {
        (field(packed, 7, 5) << 2 | field(packed, 1, 0), [2, 2])
    } else if field(packed, 6, 5) == 0b11 {
        (field(packed, 4, 0), [bit(packed, 7), 2])
    } else {
        (field(packed, 4, 0), [field(packed, 6, 5), bit(packed, 7)])
    };
    let [first, second, third] = if field(rest, 1, 0) == 0b11 {
        [field(rest, 3, 2).min(2), bit(rest, 4), 2]
    } else if field(rest, 3, 2) == 0b11 {
        [field(rest, 1, 0), 2, 2]
    } else {
        [field(rest, 1, 0), field(rest, 3, 2), bit(rest, 4)]
    };
    [first, second, third, fourth, fifth]
}

fn unpack_quints(packed: u32) -> [u32; 3] {
    let (rest, third) = match [field(packed, 2, 1), field(packed, 6, 5)] {
        [0b11, 0b00] => return [4, 4, if bit(packed, 0) == 1 { 4 } else { field(packed, 4, 3) }],
        [0b11, high_bits] => (field(packed, 4, 3) << 3 | (high_bits ^ 0b11) << 1 | bit(packed, 0), 4),
        [_, high_bits] => (field(packed, 4, 0), high_bits),
    };
    if field(rest, 2, 0) == 0b101 {
        [field(rest, 4, 3), 4, third]
    } else {
        [field(rest, 2, 0), field(rest, 4, 3), third]
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_group_of_digits_has_an_encoding() {
        let trits: BTreeSet<_> = (0..256).map(unpack_trits).collect();
        assert_eq!(trits.len(), 3 * 3 * 3 * 3 * 3);
        assert!(trits.iter().flatten().all(|&trit| trit < 3));

        let quints: BTreeSet<_> = (0..128).map(unpack_quints).collect();
        assert_eq!(quints.len(), 5 * 5 * 5);
        assert!(quints.iter().flatten().all(|&quint| quint < 5));
    }
}
