//! Small operations on whole rows of lanes.

use softshade_interp::Row;

const CANONICAL_NAN: u32 = 0x7fc0_0000;

/// CPUs disagree about the bits of a NaN that arithmetic has made.
#[inline(always)]
pub(crate) fn canonicalize_nans(row: &mut Row) {
    for word in &mut row.0 {
        *word = if f32::from_bits(*word).is_nan() { CANONICAL_NAN } else { *word };
    }
}

/// To [0, 1], where a NaN becomes zero.
#[inline(always)]
pub(crate) fn saturate(value: f32) -> f32 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}
