//! The texels that a filter reads in one slice of one level: loaded, given their borders, compared and filtered.

use fearless_simd::dispatch;
use softshade_frontend::types::Scalar;
use softshade_interp::{LaneMask, Row};

use super::axis::AxisTaps;
use super::components::{Components, Read};
use super::load::Block;
use super::lookup::Lookup;
use super::{bilinear, cube};
use crate::format::{Channel, Encoding};

/// A row for each texel of a 2x2 block, by y and then by x.
type Taps = [[Row; 2]; 2];

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct TapRows {
    words: Taps,
    values: Taps,
    filtered: Row,
}

#[derive(Clone, Copy)]
pub(super) struct Footprint<'a> {
    lookup: &'a Lookup<'a>,
    x: &'a AxisTaps,
    y: &'a AxisTaps,
    slice: Option<&'a Row>,
    level: Option<&'a Row>,
    /// The lanes whose whole slice is on the border.
    outside: LaneMask,
}

/// In the order of the words of a [`Taps`], as `(j, i)`.
const SIDES: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];

impl<'a> Footprint<'a> {
    #[inline]
    pub(super) fn new(
        lookup: &'a Lookup<'a>,
        [x, y, _]: &'a [AxisTaps; 3],
        slice: Option<&'a Row>,
        level: Option<&'a Row>,
    ) -> Footprint<'a> {
        Footprint { lookup, x, y, slice, level, outside: LaneMask::NONE }
    }

    /// In the lower or the upper slice of a 3D texture.
    pub(super) fn in_slice(self, z: &'a AxisTaps, side: usize) -> Footprint<'a> {
        Footprint { slice: Some(&z.texels[side]), outside: z.outside(side), ..self }
    }

    pub(super) fn nearest(&self, components: &Components, rows: &mut TapRows, result: &mut [Row; 4]) {
        let Footprint { lookup, x, y, slice, level, .. } = *self;
        let block = Block { x: [&x.texels[0]], y: [&y.texels[0]], slice, level, levels: lookup.texture.levels };
        lookup.read_texels(&block, components, rows, result);
        for read in components.reads() {
            lookup.set_border(self.on_border(0, 0), read.border, &mut result[read.component]);
            lookup.compare(read.channel, &mut result[read.component]);
        }
    }

    pub(super) fn linear(&self, components: &Components, rows: &mut TapRows, result: &mut [Row; 4]) {
        let (batch, weights) = (self.lookup.batch, [&self.x.weight, &self.y.weight]);
        if self.lookup.texture.has_bytes {
            return self.linear_bytes(components, rows, result);
        }
        let mut loaded = None;
        for read in components.reads() {
            if read.channel.is_whole_word() {
                self.load(read.channel.word, &mut rows.values);
            } else {
                if loaded.replace(read.channel.word) != Some(read.channel.word) {
                    self.load(read.channel.word, &mut rows.words);
                }
                self.decode(read.channel, &rows.words, &mut rows.values);
            }
            self.finish(read, &mut rows.values);
            bilinear::floats(batch, &rows.values, weights, &mut result[read.component]);
        }
    }

    fn linear_bytes(&self, components: &Components, rows: &mut TapRows, result: &mut [Row; 4]) {
        let weights = [&self.x.weight, &self.y.weight];
        let (mut by_component, mut by_byte) = (result.each_mut().map(Some), [None, None, None, None]);
        for read in components.reads() {
            by_byte[read.channel.shift as usize / 8] = by_component[read.component].take();
        }
        self.load(0, &mut rows.words);
        bilinear::bytes(self.lookup.batch, &rows.words, weights, by_byte);

        // A border and a cube's corner are no bytes, so the lanes that touch one are filtered again as floats.
        let (past_x, past_y) = (self.x.outside(0) | self.x.outside(1), self.y.outside(0) | self.y.outside(1));
        let lanes =
            if self.lookup.texture.is_seamless_cube() { past_x & past_y } else { past_x | past_y | self.outside };
        if lanes.is_empty() {
            return;
        }
        let lookup = self.lookup.narrowed(lanes);
        let footprint = Footprint { lookup: &lookup, ..*self };
        for read in components.reads() {
            footprint.decode(read.channel, &rows.words, &mut rows.values);
            footprint.finish(read, &mut rows.values);
            bilinear::floats(lookup.batch, &rows.values, weights, &mut rows.filtered);
            lookup.batch.copy_lanes(&mut result[read.component], &rows.filtered);
        }
    }

    pub(super) fn gather<'r>(&self, read: &Read, rows: &'r mut TapRows) -> &'r Taps {
        self.load(read.channel.word, &mut rows.words);
        self.decode(read.channel, &rows.words, &mut rows.values);
        self.finish(read, &mut rows.values);
        &rows.values
    }

    #[inline]
    fn load(&self, word: usize, words: &mut Taps) {
        let Footprint { lookup, x, y, slice, level, .. } = *self;
        let (plane, levels) = (lookup.texture.texture.plane(word), lookup.texture.levels);
        Block { x: x.texels.each_ref(), y: y.texels.each_ref(), slice, level, levels }.load(lookup.batch, plane, words);
        if let (true, Some(slice)) = (lookup.texture.is_seamless_cube(), slice) {
            self.load_across_edges(slice, plane, words);
        }
    }

    /// Replaces the taps that are past one edge of a cube's face (section 8.13.1).
    fn load_across_edges(&self, slice: &Row, plane: &[u32], words: &mut Taps) {
        for (j, i) in SIDES {
            let (past_x, past_y) = (self.x.outside(i), self.y.outside(j));
            for (lanes, axis, side) in [(past_x & !past_y, 0, i), (past_y & !past_x, 1, j)] {
                for lane in lanes.lanes() {
                    let level = &self.lookup.texture.levels[self.level.map_or(0, |level| level.0[lane] as usize)];
                    let edge = [self.x.texels[i].0[lane], self.y.texels[j].0[lane], slice.0[lane]];
                    let index = level.index(cube::across_edge(edge, level.size[0], axis, side), 0);
                    words[j][i].0[lane] = plane[index.expect("faces are square and come in sixes")];
                }
            }
        }
    }

    fn decode(&self, channel: Channel, words: &Taps, values: &mut Taps) {
        for (j, i) in SIDES {
            self.lookup.decode(channel, &words[j][i], &mut values[j][i]);
        }
    }

    /// Gives decoded taps their borders, corners and comparisons.
    fn finish(&self, read: &Read, values: &mut Taps) {
        if self.lookup.texture.is_seamless_cube() && read.channel.scalar() == Scalar::Float {
            self.average_corners(values);
        }
        for (j, i) in SIDES {
            self.lookup.set_border(self.on_border(j, i), read.border, &mut values[j][i]);
            self.lookup.compare(read.channel, &mut values[j][i]);
        }
    }

    #[inline]
    fn on_border(&self, j: usize, i: usize) -> LaneMask {
        if self.lookup.texture.is_seamless_cube() {
            return LaneMask::NONE;
        }
        self.x.outside(i) | self.y.outside(j) | self.outside
    }

    /// Three faces meet at a cube's corner, so the fourth tap is the mean of the others.
    fn average_corners(&self, values: &mut Taps) {
        for (j, i) in SIDES {
            for lane in (self.x.outside(i) & self.y.outside(j)).lanes() {
                let [a, b, c] = [(1 - j, 1 - i), (j, 1 - i), (1 - j, i)].map(|(j, i)| values[j][i].floats()[lane]);
                let mean = (f64::from(a) + f64::from(b) + f64::from(c)) / 3.0;
                values[j][i].0[lane] = crate::texture::canonical(mean as f32);
            }
        }
    }
}

impl Lookup<'_> {
    /// Loads and decodes one texel for each lane.
    pub(super) fn read_texels(
        &self,
        block: &Block<'_, 1>,
        components: &Components,
        rows: &mut TapRows,
        result: &mut [Row; 4],
    ) {
        let (words, mut loaded) = (&mut rows.words[0][0], None);
        for &Read { component, channel, .. } in components.reads() {
            let plane = self.texture.texture.plane(channel.word);
            if channel.is_whole_word() {
                block.load(self.batch, plane, bytemuck::cast_mut(&mut result[component]));
                continue;
            }
            if loaded.replace(channel.word) != Some(channel.word) {
                block.load(self.batch, plane, bytemuck::cast_mut(words));
            }
            self.decode(channel, words, &mut result[component]);
        }
    }

    #[inline]
    fn decode(&self, channel: Channel, words: &Row, values: &mut Row) {
        channel.decode_lanes(self.batch.simd, &words.0[self.batch.span()], &mut values.0[self.batch.span()]);
    }

    #[inline]
    pub(super) fn set_border(&self, lanes: LaneMask, border: u32, values: &mut Row) {
        if !lanes.is_empty() {
            self.batch.narrowed(lanes).fill_lanes(values, border);
        }
    }

    /// For a shadow sampler, turns each depth into 1 or 0.
    fn compare(&self, channel: Channel, values: &mut Row) {
        let Some((function, reference)) = self.comparison() else { return };
        let (low, high) =
            if channel.encoding == Encoding::Unorm { (0.0, 1.0) } else { (f32::NEG_INFINITY, f32::INFINITY) };
        let (values, reference) = (&mut values.floats_mut()[self.batch.span()], &reference.floats()[self.batch.span()]);
        dispatch!(self.batch.simd, _ => for (value, reference) in values.iter_mut().zip(reference) {
            *value = f32::from(function.passes(reference.clamp(low, high), *value));
        });
    }
}
