//! A filtered lookup, from the top: its probes, their levels, and the slices of each level.

use bytemuck::Zeroable;
use fearless_simd::dispatch;
use softshade_interp::{LaneMask, Lod, Row, TextureRequest};

use super::anisotropy::ProbeRows;
use super::axis::{self, Axis, AxisTaps, Filters};
use super::bilinear::{self, Weight};
use super::bound::BoundTexture;
use super::components::{Components, Origin, Read};
use super::cube;
use super::lod::{LevelChoice, LodRows};
use super::taps::{Footprint, TapRows};
use crate::row::canonicalize_nans;
use crate::texture::lanes::Batch;
use crate::texture::{Filter, TextureKind};

/// One request of a batch to one texture.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub texture: &'a BoundTexture<'a>,
    pub request: &'a TextureRequest<'a>,
    pub batch: Batch,
}

/// The rows that steps hand to each other. Nothing in them lasts from one lookup to the next.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Scratch {
    /// Each lane's position within a patch.
    positions: Row,
    pub(super) lod: LodRows,
    pub(super) place: PlaceRows,
    probes: ProbeRows,
    pub(super) filter: FilterRows,
}

/// The rows that a [`Place`] refers to, where it cannot use the request's own.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct PlaceRows {
    /// A cube map's s, t and face.
    projected: [Row; 3],
    pub slice: Row,
}

/// The rows for filtering two levels.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct FilterRows {
    pub level: LevelRows,
    second_level: [Row; 4],
}

/// The rows for filtering one level.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct LevelRows {
    pub axes: [AxisTaps; 3],
    pub taps: TapRows,
    second_slice: [Row; 4],
}

/// Where in a texture a lookup is, at any level.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub coordinates: [&'a Row; 3],
    /// The layer or face, if the texture has any.
    pub slice: Option<&'a Row>,
}

impl Scratch {
    pub(crate) fn new() -> Box<Scratch> {
        Box::new(Scratch::zeroed())
    }
}

impl<'a> Lookup<'a> {
    /// Answers `texture` and its kin. Returns how many places a lane may have filtered: one for each probe and level.
    pub(super) fn sample(&self, lod: Lod<'_>, scratch: &mut Scratch, result: &mut [Row; 4]) -> u32 {
        let components = self.components();
        let patch = self.find_patch(&mut scratch.positions);
        let follows_quads = matches!(lod, Lod::Implicit { bias: None }) && !self.texture.sampler.raises_lod();
        let choice = match &patch {
            Some(patch) if patch.is_magnified && follows_quads => LevelChoice::base_level(Filter::Linear),
            _ => self.choose_levels(lod, &mut scratch.lod),
        };
        match &patch {
            Some(patch) if choice.is_linear_in_base_level() => {
                self.filter_patch(patch, &scratch.positions, components, result);
                1
            }
            _ => self.filter(&choice, components, scratch, result),
        }
    }

    /// The general way of sampling, which serves any texture and sampler.
    #[inline(never)]
    fn filter(
        &self,
        choice: &LevelChoice,
        components: Components<'_>,
        scratch: &mut Scratch,
        result: &mut [Row; 4],
    ) -> u32 {
        let place = self.place(&mut scratch.place);
        let mut filter = |lookup: &Lookup<'_>, place: Place<'_>, result: &mut [Row; 4]| {
            lookup.filter_levels(place, choice, &scratch.lod, components, &mut scratch.filter, result);
        };
        let probes = if choice.anisotropic {
            self.average_probes(place, &scratch.lod, components, &mut scratch.probes, result, filter)
        } else {
            filter(self, place, result);
            1
        };
        for read in components.reads() {
            if read.channel.is_floating_point() && self.texture.sampler.blends_texels() {
                dispatch!(self.batch.simd, _ => canonicalize_nans(&mut result[read.component]));
            }
        }
        components.complete(&self.batch, result);
        if (choice.blended & self.batch.lanes).is_empty() { probes } else { 2 * probes }
    }

    /// Answers `textureGather`, with the four texels of the base level that a linear filter would read (section
    /// 8.14.2).
    pub(super) fn gather(&self, component: u8, scratch: &mut Scratch, result: &mut [Row; 4]) {
        let depth = self.texture.depth.as_ref().filter(|_| self.request.reference.is_some());
        let read = match &depth.unwrap_or(&self.texture.origins)[usize::from(component) % 4] {
            Origin::Read(read) => read,
            Origin::Constant(value) => return result.iter_mut().for_each(|row| self.batch.fill(row, *value)),
        };
        let place = self.place(&mut scratch.place);
        let rows = &mut scratch.filter.level;
        self.locate(place, None, Filters::All(Filter::Linear), &mut rows.axes);
        let footprint = Footprint::new(self, &rows.axes, place.slice, None);
        let values = footprint.gather(read, &mut rows.taps);
        for (row, (j, i)) in result.iter_mut().zip([(1, 0), (1, 1), (0, 1), (0, 0)]) {
            *row = values[j][i];
        }
    }

    /// Whether coordinates run from 0 to 1, and do not count texels.
    #[inline]
    pub(super) fn is_normalized(&self) -> bool {
        self.texture.kind != TextureKind::Rectangle
    }

    #[inline]
    pub(super) fn narrowed(&self, lanes: LaneMask) -> Lookup<'a> {
        Lookup { batch: self.batch.narrowed(lanes), ..*self }
    }

    /// Finds each lane's face and layer, and its coordinates there.
    #[inline]
    fn place<'r>(&'r self, rows: &'r mut PlaceRows) -> Place<'r> {
        let kind = self.texture.kind;
        let coordinates = &self.request.coordinates;
        let layers = self.texture.levels[0].size[2];
        let mut place = Place { coordinates: [coordinates[0], coordinates[1], coordinates[2]], slice: None };
        if kind.is_cube() {
            cube::project(self.batch, place.coordinates, &mut rows.projected);
            place = Place { coordinates: rows.projected.each_ref(), slice: Some(&rows.projected[2]) };
        }
        if kind.is_array() {
            let (layer, count) = if kind.is_cube() { (3, layers / 6) } else { (kind.axes(), layers) };
            axis::select_layer(self.batch, coordinates[layer], count, place.slice, &mut rows.slice);
            place.slice = Some(&rows.slice);
        }
        place
    }

    /// Filters each lane's first level, and blends in its second where that has weight.
    #[inline]
    fn filter_levels(
        &self,
        place: Place<'_>,
        choice: &LevelChoice,
        lod: &LodRows,
        components: Components<'_>,
        rows: &mut FilterRows,
        result: &mut [Row; 4],
    ) {
        let first = choice.per_lane.then_some(&lod.levels[0]);
        self.filter_level(place, first, choice.filters, components, &mut rows.level, result);
        if (choice.blended & self.batch.lanes).is_empty() {
            return;
        }
        let blended = self.narrowed(choice.blended);
        let second = &mut rows.second_level;
        let filters = Filters::All(self.texture.sampler.min_filter);
        blended.filter_level(place, Some(&lod.levels[1]), filters, components, &mut rows.level, second);
        for &Read { component, .. } in components.reads() {
            bilinear::blend(blended.batch, &mut result[component], &second[component], Weight::Float(&lod.weight));
        }
    }

    /// Filters one level: one slice of it, or two of a volume.
    #[inline]
    fn filter_level(
        &self,
        place: Place<'_>,
        level: Option<&Row>,
        filters: Filters,
        components: Components<'_>,
        rows: &mut LevelRows,
        result: &mut [Row; 4],
    ) {
        self.locate(place, level, filters, &mut rows.axes);
        let footprint = Footprint::new(self, &rows.axes, place.slice, level);
        let is_volume = self.texture.kind == TextureKind::D3;
        let lower = if is_volume { footprint.in_slice(&rows.axes[2], 0) } else { footprint };
        if filters == Filters::All(Filter::Nearest) {
            return lower.nearest(components, &mut rows.taps, result);
        }
        lower.linear(components, &mut rows.taps, result);
        if is_volume {
            footprint.in_slice(&rows.axes[2], 1).linear(components, &mut rows.taps, &mut rows.second_slice);
            let weight = Weight::Fixed(&rows.axes[2].weight);
            for &Read { component, .. } in components.reads() {
                bilinear::blend(self.batch, &mut result[component], &rows.second_slice[component], weight);
            }
        }
    }

    /// Finds the texels and the weight along each axis.
    #[inline]
    fn locate(&self, place: Place<'_>, level: Option<&Row>, filters: Filters, axes: &mut [AxisTaps; 3]) {
        let count = self.texture.kind.axes();
        for (index, taps) in axes.iter_mut().enumerate().take(count) {
            let axis = Axis {
                coordinate: place.coordinates[index],
                offset: self.request.offset.map(|offset| offset[index]),
                size: self.texture.levels[0].size[index],
                level,
                wrap: self.texture.sampler.wrap[index],
                normalized: self.is_normalized(),
                filters,
            };
            axis.locate(&self.batch, taps);
        }
        if count == 1 {
            axes[1].clear(self.batch);
        }
    }
}
