//! Widens the values of an integer sequence to the full range of an endpoint or a weight.

use super::integer_sequence::Range::{self, Bits, Quint, Trit};
use crate::bits::replicate;

/// Widens an endpoint's value to the range 0 to 255.
pub(super) fn endpoint(value: u32, range: Range) -> i32 {
    let widened = match range {
        Bits(low_bits) => replicate(value, low_bits, 8),
        Trit(low_bits) | Quint(low_bits) => {
            let middle = middle_bits(value, low_bits);
            // These are the specification's parameters C and B. The comments have its patterns for B.
            let (digit_step, offset) = match range {
                Trit(1) => (204, 0),
                Quint(1) => (113, 0),
                Trit(2) => (93, middle * 0b1_0001_0110),             // b000b0bb0
                Quint(2) => (54, middle * 0b1_0000_1100),            // b0000bb00
                Trit(3) => (44, middle << 7 | middle << 2 | middle), // cb000cbcb
                Quint(3) => (26, middle << 7 | middle << 1 | middle >> 1), // cb0000cbc
                Trit(4) => (22, middle << 6 | middle),               // dcb000dcb
                Quint(4) => (13, middle << 6 | middle >> 1),         // dcb0000dc
                Trit(5) => (11, middle << 5 | middle >> 2),          // edcb000ed
                Quint(5) => (6, middle << 5 | middle >> 3),          // edcb0000e
                Trit(6) => (5, middle << 4 | middle >> 4),           // fedcb000f
                _ => unreachable!("endpoints have no other range"),
            };
            mirror_if_odd(value, ((value >> low_bits) * digit_step + offset) >> 2, 255)
        }
    };
    widened as i32
}

/// Widens a weight to the range 0 to 64.
pub(super) fn weight(value: u32, range: Range) -> i32 {
    let out_of_63 = match range {
        Bits(low_bits) => replicate(value, low_bits, 6),
        Trit(0) => [0, 32, 63][value as usize],
        Quint(0) => [0, 16, 32, 47, 63][value as usize],
        Trit(low_bits) | Quint(low_bits) => {
            let middle = middle_bits(value, low_bits);
            let (digit_step, offset) = match range {
                Trit(1) => (50, 0),
                Quint(1) => (28, 0),
                Trit(2) => (23, middle * 0b100_0101),  // b000b0b
                Quint(2) => (13, middle * 0b100_0010), // b0000b0
                Trit(3) => (11, middle << 5 | middle), // cb000cb
                _ => unreachable!("weights have no other range"),
            };
            mirror_if_odd(value, ((value >> low_bits) * digit_step + offset) >> 2, 63)
        }
    };
    (out_of_63 + u32::from(out_of_63 > 32)) as i32
}

/// Returns the bits of a value between its lowest bit and its trit or quint.
fn middle_bits(value: u32, low_bits: u32) -> u32 {
    (value & ((1 << low_bits) - 1)) >> 1
}

/// A value's lowest bit says whether the rest of it counts up from zero or down from the maximum.
fn mirror_if_odd(value: u32, distance: u32, maximum: u32) -> u32 {
    if value & 1 == 1 { maximum - distance } else { distance }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks that the values of a range, once sorted, are less than 2 from even steps from 0 to `maximum`.
    fn assert_evenly_spread(range: Range, widen: fn(u32, Range) -> i32, maximum: i32) {
        let count = match range {
            Bits(low_bits) => 1 << low_bits,
            Trit(low_bits) => 3 << low_bits,
            Quint(low_bits) => 5 << low_bits,
        };
        let mut values: Vec<_> = (0..count).map(|value| widen(value as u32, range)).collect();
        values.sort_unstable();
        let steps = count - 1;
        for (step, value) in (0..).zip(&values) {
            assert!((value * steps - step * maximum).abs() < 2 * steps, "step {step} of {values:?}");
        }
    }

    #[test]
    fn endpoints_are_evenly_spread() {
        for range in (3..=8).map(Bits).chain((1..=6).map(Trit)).chain((1..=5).map(Quint)) {
            assert_evenly_spread(range, endpoint, 255);
        }
    }

    #[test]
    fn weights_are_evenly_spread() {
        for range in (1..=5).map(Bits).chain((0..=3).map(Trit)).chain((0..=2).map(Quint)) {
            assert_evenly_spread(range, weight, 64);
        }
    }
}
