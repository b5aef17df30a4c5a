//! The texels that a filter reads in one slice of one level: loaded, given their borders, compared and filtered.

use softshade_frontend::types::Scalar;
use softshade_interp::{LaneMask, Row};

use super::axis::AxisTaps;
use super::components::{Components, Read};
use super::load::{Route, TexelSquare};
use super::lookup::Lookup;
use super::{bilinear, cube};
use crate::format::Channel;
use crate::row::canonical;

/// A row for each texel of a 2x2 square, by y and then by x.
type Taps = [[Row; 2]; 2];

/// The stored words of the taps, their decoded values, and how they are loaded.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct TapRows {
    words: Taps,
    values: Taps,
    filtered: Row,
    route: Route,
}

/// The 2x2 texels, or *taps*, around each lane's place in one slice.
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

/// The `(j, i)` of each tap, in the order of the rows of a [`Taps`].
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

    /// The same footprint in the lower or the upper slice of a 3D texture.
    pub(super) fn in_slice(self, z: &'a AxisTaps, side: usize) -> Footprint<'a> {
        Footprint { slice: Some(&z.texels[side]), outside: z.outside(side), ..self }
    }

    /// Reads the first tap alone.
    pub(super) fn nearest(&self, components: Components<'_>, rows: &mut TapRows, result: &mut [Row; 4]) {
        let Footprint { lookup, x, y, slice, level, .. } = *self;
        let square = TexelSquare { texture: lookup.texture, x: [&x.texels[0]], y: [&y.texels[0]], slice, level };
        lookup.read_texels(&square, components, rows, result);
        for read in components.reads() {
            lookup.set_border(self.on_border(0, 0), read.border, &mut result[read.component]);
            lookup.compare(read.channel, &mut result[read.component..][..1]);
        }
    }

    /// Blends the four taps by their weights.
    pub(super) fn linear(&self, components: Components<'_>, rows: &mut TapRows, result: &mut [Row; 4]) {
        let batch = &self.lookup.batch;
        let weights = [&self.x.weight, &self.y.weight];
        self.square().route(batch, &mut rows.route);
        if self.lookup.texture.has_bytes {
            return self.linear_bytes(components, rows, result);
        }
        let mut loaded = None;
        for read in components.reads() {
            if read.channel.is_whole_word() {
                self.load(&rows.route, read.channel.word, &mut rows.values);
            } else {
                if loaded.replace(read.channel.word) != Some(read.channel.word) {
                    self.load(&rows.route, read.channel.word, &mut rows.words);
                }
                self.decode(read.channel, &rows.words, &mut rows.values);
            }
            self.finish(read, &mut rows.values);
            bilinear::floats(batch, &rows.values, weights, &mut result[read.component]);
        }
    }

    fn linear_bytes(&self, components: Components<'_>, rows: &mut TapRows, result: &mut [Row; 4]) {
        let weights = [&self.x.weight, &self.y.weight];
        self.load(&rows.route, 0, &mut rows.words);
        bilinear::bytes(&self.lookup.batch, &rows.words, weights, &mut components.by_byte(result));

        // A border and a cube's corner are no bytes, so the lanes that touch one are filtered again as floats.
        let past_x = self.x.outside(0) | self.x.outside(1);
        let past_y = self.y.outside(0) | self.y.outside(1);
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
            bilinear::floats(&lookup.batch, &rows.values, weights, &mut rows.filtered);
            lookup.batch.copy_lanes(&mut result[read.component], &rows.filtered);
        }
    }

    /// Reads one channel of the four taps, without blending them.
    pub(super) fn gather<'r>(&self, read: &Read, rows: &'r mut TapRows) -> &'r Taps {
        self.square().route(&self.lookup.batch, &mut rows.route);
        self.load(&rows.route, read.channel.word, &mut rows.words);
        self.decode(read.channel, &rows.words, &mut rows.values);
        self.finish(read, &mut rows.values);
        &rows.values
    }

    #[inline]
    fn square(&self) -> TexelSquare<'a, 2> {
        let Footprint { lookup, x, y, slice, level, .. } = *self;
        TexelSquare {
            texture: lookup.texture,
            x: [&x.texels[0], &x.texels[1]],
            y: [&y.texels[0], &y.texels[1]],
            slice,
            level,
        }
    }

    #[inline]
    fn load(&self, route: &Route, word: usize, words: &mut Taps) {
        self.square().load(&self.lookup.batch, route, word, words);
        if let Some(slice) = self.slice.filter(|_| self.lookup.texture.is_seamless_cube()) {
            self.load_across_edges(slice, self.lookup.texture.planes[word], words);
        }
    }

    /// Replaces the taps that are past one edge of a cube's face (section 8.13.1).
    fn load_across_edges(&self, slice: &Row, plane: &[u32], words: &mut Taps) {
        for (j, i) in SIDES {
            let past_x = self.x.outside(i);
            let past_y = self.y.outside(j);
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
    #[inline]
    fn finish(&self, read: &Read, values: &mut Taps) {
        if self.lookup.texture.is_seamless_cube() && read.channel.scalar() == Scalar::Float {
            self.average_corners(values);
        }
        if !(self.on_border(0, 0) | self.on_border(1, 1)).is_empty() {
            for (j, i) in SIDES {
                self.lookup.set_border(self.on_border(j, i), read.border, &mut values[j][i]);
            }
        }
        self.lookup.compare(read.channel, values.as_flattened_mut());
    }

    /// The lanes in which one tap reads the border colour.
    #[inline]
    fn on_border(&self, j: usize, i: usize) -> LaneMask {
        if self.lookup.texture.is_seamless_cube() {
            return LaneMask::NONE;
        }
        self.x.outside(i) | self.y.outside(j) | self.outside
    }

    /// Makes a tap that is past a cube's corner the mean of the other three, because only three faces meet there.
    fn average_corners(&self, values: &mut Taps) {
        for (j, i) in SIDES {
            for lane in (self.x.outside(i) & self.y.outside(j)).lanes() {
                let [a, b, c] = [(1 - j, 1 - i), (j, 1 - i), (1 - j, i)].map(|(j, i)| values[j][i].floats()[lane]);
                let mean = (f64::from(a) + f64::from(b) + f64::from(c)) / 3.0;
                values[j][i].0[lane] = canonical(mean as f32);
            }
        }
    }
}

impl Lookup<'_> {
    /// Loads and decodes one texel for each lane.
    pub(super) fn read_texels(
        &self,
        square: &TexelSquare<'_, 1>,
        components: Components<'_>,
        rows: &mut TapRows,
        result: &mut [Row; 4],
    ) {
        square.route(&self.batch, &mut rows.route);
        let words = &mut rows.words[0][0];
        let mut loaded = None;
        for &Read { component, channel, .. } in components.reads() {
            if channel.is_whole_word() {
                square.load(&self.batch, &rows.route, channel.word, bytemuck::cast_mut(&mut result[component]));
                continue;
            }
            if loaded.replace(channel.word) != Some(channel.word) {
                square.load(&self.batch, &rows.route, channel.word, bytemuck::cast_mut(words));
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
}
