//! Depth comparison (section 8.23.1).

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::Row;

use super::lookup::Lookup;
use crate::format::{Channel, Encoding};
use crate::texture::CompareFunction;
use crate::texture::lanes::Batch;

impl Lookup<'_> {
    /// For a shadow sampler, turns each depth into 1 or 0.
    #[inline]
    pub(super) fn compare(&self, channel: Channel, depths: &mut [Row]) {
        if let (Some(reference), Some(function), Some(_)) =
            (self.request.reference, self.texture.sampler.compare, &self.texture.depth)
        {
            let clamps = channel.encoding == Encoding::Unorm;
            dispatch!(self.batch.simd, simd => compare(simd, self.batch, function, reference, clamps, depths));
        }
    }
}

#[inline(always)]
fn compare<S: Simd>(
    simd: S,
    batch: Batch,
    function: CompareFunction,
    reference: &Row,
    clamps: bool,
    depths: &mut [Row],
) {
    let [less, equal, greater, unordered] =
        [-1.0, 0.0, 1.0, f32::NAN].map(|sign| f32::from(function.passes(sign, 0.0)));
    for at in batch.vectors(simd) {
        let reference = if clamps { at.clamp(at.floats(reference), 0.0, 1.0) } else { at.floats(reference) };
        for row in &mut *depths {
            let depth = at.floats(row);
            let outcome = reference.simd_lt(depth).select(at.float(less), at.float(unordered));
            let outcome = reference.simd_eq(depth).select(at.float(equal), outcome);
            at.store(row, reference.simd_gt(depth).select(at.float(greater), outcome));
        }
    }
}
