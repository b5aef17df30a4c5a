//! The level of detail, and the levels and filters that follow from it (sections 8.14.1 and 8.14.3).
//!
//! Take a texture of 256x256, where s grows by 3/256 from one pixel to the next along x, and t by 1/256 along y. A
//! pixel then spans 3 texels one way and 1 the other. The longer counts, so ρ² is 9, and λ is half of log₂ 9, or 1.586
//! in steps of 1/256. A linear mipmap filter reads levels 1 and 2, and gives the second a weight of 0.586.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_frontend::language::limits::MAX_TEXTURE_LOD_BIAS;
use softshade_interp::{LaneMask, Lod, Row};

use super::axis::Filters;
use super::cube::Faces;
use super::lookup::Lookup;
use crate::texture::lanes::{LaneCollector, Vector};
use crate::texture::{Filter, TextureKind};

/// A level of detail that comes from derivatives is rounded to this many steps for each level.
const STEPS: f32 = 256.0;

/// What is worked out for each lane on the way to its levels.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct LodRows {
    /// ρ²: the square of the texels that a pixel spans, or that one probe does.
    squared_scale: Row,
    /// λ′, with its bias and before its clamps.
    pub lambda: Row,
    /// The two levels that are read, counted from the base level.
    pub levels: [Row; 2],
    /// The weight of the second level, as a float.
    pub weight: Row,
    /// How many probes an anisotropic filter takes, as a float.
    pub probes: Row,
    /// The change of s and t along the longer side of the pixel's footprint.
    pub probe_line: [Row; 2],
}

/// What holds of the levels and filters in a whole batch.
#[derive(Clone, Copy)]
pub(super) struct LevelChoice {
    /// Whether the rows have each lane's levels. Otherwise all read the base level.
    pub per_lane: bool,
    pub filters: Filters,
    /// The lanes that give weight to a second level.
    pub blended: LaneMask,
    pub anisotropic: bool,
}

impl LevelChoice {
    #[inline]
    pub(super) fn base_level(filter: Filter) -> LevelChoice {
        LevelChoice { per_lane: false, filters: Filters::All(filter), blended: LaneMask::NONE, anisotropic: false }
    }

    #[inline]
    pub(super) fn is_linear_in_base_level(&self) -> bool {
        !self.per_lane && matches!(self.filters, Filters::All(Filter::Linear))
    }
}

/// How a coordinate changes from one pixel to the next, along x and along y. The sign does not matter.
trait Derivatives<S: Simd>: Copy {
    fn of(self, at: Vector<S>, axis: usize) -> [S::f32s; 2];
}

/// Differences between the coordinates of neighbouring lanes, in a batch whose quads are whole.
#[derive(Clone, Copy)]
struct WholeQuads<'a>([&'a Row; 4]);

#[derive(Clone, Copy)]
enum AnyDerivatives<'a> {
    /// Differences within quads that may lack lanes. The masks are the lanes whose neighbour along x is live, and those
    /// whose neighbour along y is.
    Quads(WholeQuads<'a>, [LaneMask; 2]),
    /// The derivatives that `textureGrad` is given, along x and along y.
    Given([&'a [&'a Row; 3]; 2]),
}

/// [`Vector::neighbours`] for a set of lanes.
fn neighbouring(LaneMask(lanes): LaneMask, flip: u32) -> LaneMask {
    let lower = u128::MAX / ((1 << flip) + 1);
    LaneMask((lanes & lower) << flip | lanes >> flip & lower)
}

impl<S: Simd> Derivatives<S> for WholeQuads<'_> {
    #[inline(always)]
    fn of(self, at: Vector<S>, axis: usize) -> [S::f32s; 2] {
        let values = at.floats(self.0[axis]);
        [at.neighbours(values, 1) - values, at.neighbours(values, 2) - values]
    }
}

impl<S: Simd> Derivatives<S> for AnyDerivatives<'_> {
    #[inline(always)]
    fn of(self, at: Vector<S>, axis: usize) -> [S::f32s; 2] {
        match self {
            AnyDerivatives::Quads(quads, [beside, above]) => {
                let [dx, dy] = quads.of(at, axis);
                [at.mask(beside).select(dx, at.float(0.0)), at.mask(above).select(dy, at.float(0.0))]
            }
            AnyDerivatives::Given([dx, dy]) => [at.floats(dx[axis]), at.floats(dy[axis])],
        }
    }
}

/// Half of log₂, rounded to [`STEPS`]. It is exact at powers of two, and before rounding within 0.0001 elsewhere.
#[inline(always)]
fn half_log2<S: Simd>(value: S::f32s) -> S::f32s {
    let bits = value.bitcast::<S::i32s>();
    let exponent = ((bits >> 23) - 127).to_float::<S::f32s>();
    let x = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast::<S::f32s>() - 1.0;
    let log2 = exponent + (x + (x - x * x) * ((x * 0.080_3 - 0.236_7) * x + 0.438_07));
    (log2 * (STEPS / 2.0)).round_ties_even() * (1.0 / STEPS)
}

impl Lookup<'_> {
    /// Finds each lane's levels and filter, unless it is plain that all read the base level.
    #[inline(always)]
    pub(super) fn choose_levels(&self, lod: Lod<'_>, rows: &mut LodRows) -> LevelChoice {
        let sampler = &self.texture.sampler;
        let anisotropic = sampler.max_anisotropy > 1 && !matches!(lod, Lod::Explicit(_));
        let base_level = LevelChoice { anisotropic, ..LevelChoice::base_level(sampler.mag_filter) };
        if self.texture.last_filtered_level() == 0 && sampler.min_filter == sampler.mag_filter && !anisotropic {
            return base_level;
        }
        let is_unbiased = !matches!(lod, Lod::Implicit { bias: Some(_) }) && !sampler.raises_lod();
        if !self.measure_footprints(lod, rows) && is_unbiased {
            return base_level;
        }
        LevelChoice { anisotropic, ..self.select_levels(lod, rows) }
    }

    /// Finds how many texels each pixel spans. Returns false only if no lane is minified, bias aside.
    pub(super) fn measure_footprints(&self, lod: Lod<'_>, rows: &mut LodRows) -> bool {
        let quads = WholeQuads(self.request.coordinates);
        let lanes = self.batch.lanes;
        let derivatives = match &lod {
            Lod::Explicit(lod) => {
                // `textureLod` mostly asks for level 0.
                let bits = &lod.0[self.batch.span()];
                return dispatch!(self.batch.simd, _ => bits.iter().fold(0, |all, bits| all | bits)) != 0;
            }
            Lod::Gradient { dx, dy } => AnyDerivatives::Given([dx, dy]),
            Lod::Implicit { .. } => {
                let live = [neighbouring(lanes, 1), neighbouring(lanes, 2)];
                let is_plain = matches!(self.texture.kind, TextureKind::D2 | TextureKind::D2Array);
                if live == [lanes; 2] && is_plain && self.texture.sampler.max_anisotropy == 1 {
                    return dispatch!(self.batch.simd, simd => self.measure(simd, quads, TextureKind::D2, 1, rows));
                }
                AnyDerivatives::Quads(quads, live)
            }
        };
        let kind = self.texture.kind;
        let max_probes = self.texture.sampler.max_anisotropy;
        dispatch!(self.batch.simd, simd => self.measure(simd, derivatives, kind, max_probes, rows))
    }

    #[inline(always)]
    fn measure<S: Simd>(
        &self,
        simd: S,
        derivatives: impl Derivatives<S>,
        kind: TextureKind,
        max_probes: u32,
        rows: &mut LodRows,
    ) -> bool {
        let [width, height, depth] = self.texture.levels[0].size;
        let size = if self.is_normalized() { [width as f32, height as f32, depth as f32] } else { [1.0; 3] };
        let batch = self.batch;
        let mut minified = S::mask32s::splat(simd, false);
        for at in batch.vectors(simd) {
            let [dx, dy] = self.changes(at, derivatives, kind);
            let [along_x, along_y] = [squared_length(at, dx, size, kind), squared_length(at, dy, size, kind)];
            let mut squared_scale = along_x.max(along_y);
            if max_probes > 1 {
                // More probes than texels would only blur.
                let shorter = along_x.min(along_y).max(1.0);
                let probes = at.clamp((squared_scale / shorter).sqrt().ceil(), 1.0, max_probes as f32);
                let x_is_longer = along_x.simd_gt(along_y);
                at.store(&mut rows.probes, probes);
                at.store(&mut rows.probe_line[0], x_is_longer.select(dx[0], dy[0]));
                at.store(&mut rows.probe_line[1], x_is_longer.select(dx[1], dy[1]));
                squared_scale /= probes * probes;
            }
            at.store(&mut rows.squared_scale, squared_scale);
            minified |= squared_scale.simd_gt(1.0) & at.mask(batch.lanes);
        }
        minified.any_true()
    }

    /// The change of s, t and r along x, and along y. For a cube map they are those of the face.
    #[inline(always)]
    fn changes<S: Simd>(
        &self,
        at: Vector<S>,
        derivatives: impl Derivatives<S>,
        kind: TextureKind,
    ) -> [[S::f32s; 3]; 2] {
        let zero = at.float(0.0);
        let s = derivatives.of(at, 0);
        let t = if kind.axes() > 1 { derivatives.of(at, 1) } else { [zero; 2] };
        let r = if kind.axes() > 2 || kind.is_cube() { derivatives.of(at, 2) } else { [zero; 2] };
        let [dx, dy] = [[s[0], t[0], r[0]], [s[1], t[1], r[1]]];
        if !kind.is_cube() {
            return [dx, dy];
        }
        let [x, y, z, _] = self.request.coordinates;
        let direction = [at.floats(x), at.floats(y), at.floats(z)];
        let faces = Faces::<S>::of(direction);
        let [dx, dy] = [faces.project_change(direction, dx), faces.project_change(direction, dy)];
        [[dx[0], dx[1], zero], [dy[0], dy[1], zero]]
    }

    /// Turns the footprints that [`Lookup::measure_footprints`] has left in the rows into levels and filters.
    pub(super) fn select_levels(&self, lod: Lod<'_>, rows: &mut LodRows) -> LevelChoice {
        let sampler = &self.texture.sampler;
        let lanes = self.batch.lanes;
        let [minified, blended] = dispatch!(self.batch.simd, simd => self.select_levels_with(simd, lod, rows));
        let minified = minified & lanes;
        let blended = blended & lanes;
        let filters = match (sampler.mag_filter, sampler.min_filter) {
            (magnify, minify) if minify == magnify || minified.is_empty() => Filters::All(magnify),
            (_, minify) if minified == lanes => Filters::All(minify),
            (_, Filter::Linear) => Filters::LinearIn(minified),
            (_, Filter::Nearest) => Filters::LinearIn(!minified),
        };
        LevelChoice { per_lane: !minified.is_empty(), filters, blended, anisotropic: false }
    }

    /// Returns the lanes that are minified, and those that blend two levels.
    #[inline(always)]
    fn select_levels_with<S: Simd>(&self, simd: S, lod: Lod<'_>, rows: &mut LodRows) -> [LaneMask; 2] {
        let sampler = self.texture.sampler;
        let last = self.texture.last_filtered_level();
        let [mut minified, mut blended] = [LaneCollector::default(); 2];
        for at in self.batch.vectors(simd) {
            let base = match lod {
                Lod::Explicit(lod) => at.floats(lod),
                _ => half_log2::<S>(at.floats(&rows.squared_scale)),
            };
            let bias = match lod {
                Lod::Implicit { bias: Some(bias) } => at.floats(bias) + sampler.lod_bias,
                _ => at.float(sampler.lod_bias),
            };
            let lambda = base + at.clamp(bias, -MAX_TEXTURE_LOD_BIAS, MAX_TEXTURE_LOD_BIAS);
            at.store(&mut rows.lambda, lambda);
            let lambda = at.clamp(lambda, sampler.min_lod, sampler.max_lod);
            at.insert(&mut minified, lambda.simd_gt(0.0));

            let mut level = at.clamp(lambda, 0.0, last as f32);
            if sampler.mipmap_filter == Some(Filter::Nearest) {
                level = (level + 0.5).ceil() - 1.0;
            }
            let first = level.to_int::<S::i32s>();
            let weight = level - level.floor();
            at.store(&mut rows.levels[0], first);
            at.store(&mut rows.levels[1], (first + 1).min(last as i32));
            at.store(&mut rows.weight, weight);
            at.insert(&mut blended, weight.simd_gt(0.0));
        }
        [minified.lanes(), blended.lanes()]
    }
}

/// The square of a change of coordinates, measured in texels. A NaN counts as zero.
#[inline(always)]
fn squared_length<S: Simd>(at: Vector<S>, change: [S::f32s; 3], size: [f32; 3], kind: TextureKind) -> S::f32s {
    let [u, v, w] = [change[0] * size[0], change[1] * size[1], change[2] * size[2]];
    at.at_least(if kind.axes() > 2 { u * u + v * v + w * w } else { u * u + v * v }, at.float(0.0))
}
