//! Small operations on lanes that every CPU must agree on.

use softshade_interp::Row;

pub(crate) const CANONICAL_NAN: u32 = 0x7fc0_0000;

/// The bits of a float that arithmetic has made. CPUs disagree about those of a NaN.
#[inline(always)]
pub(crate) fn canonical(value: f32) -> u32 {
    if value.is_nan() { CANONICAL_NAN } else { value.to_bits() }
}

#[inline(always)]
pub(crate) fn canonicalize_nans(row: &mut Row) {
    // Most rows have none, and the masked stores that mend them are slow on some CPUs.
    if row.floats().iter().fold(false, |any, value| any | value.is_nan()) {
        row.0.iter_mut().for_each(|word| *word = canonical(f32::from_bits(*word)));
    }
}

/// A NaN becomes `low`.
#[inline(always)]
pub(crate) fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

#[inline(always)]
pub(crate) fn saturate(value: f32) -> f32 {
    clamp(value, 0.0, 1.0)
}
