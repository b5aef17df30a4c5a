//! Anisotropic filtering: the mean of several probes along the longer side of a pixel's footprint (section 8.14.1).
//!
//! A footprint of 6 by 2 texels takes three probes, at a quarter, a half and three quarters of its length. Each reads
//! the level for 2 texels to a pixel, and not the blurrier one for 6.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LaneMask, Row};

use super::components::{Components, Read};
use super::lod::LodRows;
use super::lookup::{Lookup, Place};
use crate::texture::lanes::{Batch, LaneCollector};

/// The s and t of one probe, and the values that it reads.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct ProbeRows {
    coordinates: [Row; 2],
    values: [Row; 4],
}

impl Lookup<'_> {
    /// Runs `filter` at each probe, and leaves the mean in `result`. Returns the most probes that a lane took.
    pub(super) fn average_probes(
        &self,
        centre: Place<'_>,
        lod: &LodRows,
        components: Components<'_>,
        rows: &mut ProbeRows,
        result: &mut [Row; 4],
        mut filter: impl FnMut(&Lookup<'_>, Place<'_>, &mut [Row; 4]),
    ) -> u32 {
        let batch = self.batch;
        for &Read { component, .. } in components.reads() {
            batch.fill(&mut result[component], 0);
        }
        for number in 1..=self.texture.sampler.max_anisotropy {
            let [s, t] = &mut rows.coordinates;
            let lanes = dispatch!(batch.simd, simd => place_probe(simd, batch, number as f32, centre, lod, [s, t]));
            let probe = self.narrowed(lanes);
            if probe.batch.lanes.is_empty() {
                return number - 1;
            }
            let [s, t] = &rows.coordinates;
            filter(&probe, Place { coordinates: [s, t, centre.coordinates[2]], ..centre }, &mut rows.values);
            for &Read { component, .. } in components.reads() {
                let mean = &mut result[component];
                let value = &rows.values[component];
                dispatch!(batch.simd, simd => add_to_mean(simd, probe.batch, number as f32, value, mean));
            }
        }
        self.texture.sampler.max_anisotropy
    }
}

/// Sets the coordinates of the probe with this number, which counts from one. Returns the lanes that take that many.
#[inline(always)]
fn place_probe<S: Simd>(
    simd: S,
    batch: Batch,
    number: f32,
    centre: Place<'_>,
    lod: &LodRows,
    mut coordinates: [&mut Row; 2],
) -> LaneMask {
    let mut lanes = LaneCollector::default();
    for at in batch.vectors(simd) {
        let count = at.floats(&lod.probes);
        let along = at.float(number) / (count + 1.0) - 0.5;
        for (axis, row) in coordinates.iter_mut().enumerate() {
            let step = at.nan_to_zero(at.floats(&lod.probe_line[axis]) * along);
            at.store(row, at.floats(centre.coordinates[axis]) + step);
        }
        at.insert(&mut lanes, count.simd_ge(number));
    }
    lanes.lanes()
}

/// Takes one more value into a running mean, so that equal probes give exactly their value.
#[inline(always)]
fn add_to_mean<S: Simd>(simd: S, batch: Batch, count: f32, value: &Row, mean: &mut Row) {
    for at in batch.vectors(simd) {
        let share = at.mask(batch.lanes).select(at.float(1.0 / count), at.float(0.0));
        at.store(mean, at.lerp(at.floats(mean), at.floats(value), share));
    }
}
