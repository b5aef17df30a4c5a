//! `texelFetch` (section 11.1.3.2). A texel that does not exist has zero in every channel.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LaneMask, Row};

use super::load::TexelSquare;
use super::lookup::{Lookup, Scratch};
use crate::texture::lanes::{LaneCollector, Vector};

impl Lookup<'_> {
    pub(super) fn fetch(&self, level_or_sample: &Row, scratch: &mut Scratch, result: &mut [Row; 4]) {
        let rows = &mut scratch.filter.level;
        let components = self.components();
        let [x, y, _] = &mut rows.axes;
        let x = &mut x.texels[0];
        let y = &mut y.texels[0];
        let slice = &mut scratch.place.slice;
        let level = &mut scratch.lod.levels[0];
        let missing = dispatch!(self.batch.simd, simd => self.find_texels(simd, level_or_sample, [x, y, slice, level]));

        let levels = &self.texture.levels;
        let slice = (levels[0].size[2] * levels[0].samples > 1).then_some(&*slice);
        let square =
            TexelSquare { texture: self.texture, x: [x], y: [y], slice, level: (levels.len() > 1).then_some(level) };
        self.read_texels(&square, components, &mut rows.taps, result);
        for read in components.reads() {
            self.set_border(missing & self.batch.lanes, 0, &mut result[read.component]);
        }
        components.complete(&self.batch, result);
    }

    /// Finds each lane's x, y, slice and level. Returns the lanes whose texel does not exist, which get the first one.
    #[inline(always)]
    fn find_texels<S: Simd>(&self, simd: S, level_or_sample: &Row, mut found: [&mut Row; 4]) -> LaneMask {
        let kind = self.texture.kind;
        let levels = self.texture.levels.as_slice();
        let mut missing = LaneCollector::default();
        for at in self.batch.vectors(simd) {
            let zero = at.word(0);
            let level = if kind.can_have_mipmaps() { at.words(level_or_sample) } else { zero };
            let sample = if kind.is_multisample() { at.words(level_or_sample) } else { zero };
            let mut exists = level.simd_lt(levels.len() as u32) & sample.simd_lt(levels[0].samples);
            let mut position = [zero; 3];
            for (axis, position) in position.iter_mut().enumerate() {
                let mut size = at.word(levels[0].size[axis]);
                if axis < kind.axes() {
                    size = (size >> (level & 31)).max(1);
                    *position = self.offset_coordinate(at, axis);
                } else if axis == 2 && kind.is_array() {
                    *position = at.words(self.request.coordinates[kind.axes()]);
                }
                exists &= position.simd_lt(size);
            }
            let [x, y, layer] = position;
            let slice = (layer << levels[0].samples.ilog2()) + sample;
            for (row, value) in found.iter_mut().zip([x, y, slice, level]) {
                at.store(row, exists.select(value, zero));
            }
            at.insert(&mut missing, !exists);
        }
        missing.lanes()
    }

    #[inline(always)]
    fn offset_coordinate<S: Simd>(&self, at: Vector<S>, axis: usize) -> S::u32s {
        let coordinate = at.words(self.request.coordinates[axis]);
        if let Some(offset) = &self.request.offset { coordinate + at.words(offset[axis]) } else { coordinate }
    }
}
