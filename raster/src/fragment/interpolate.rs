//! Evaluates what varies across primitives, in every lane of a batch (OpenGL 4.6, sections 14.5.1 and 14.6.1).
//!
//! Each lane first gets the weights `b` and `c` of its primitive's second and third vertices. A varying with the values
//! A, B and C at the vertices is then `b * (B - A) + c * (C - A) + A`.
//!
//! Take the point halfway between the first two vertices on the screen, where w is 1 at the first and 3 at the second.
//! The planes give `b / w = 1/6` and `1 / w = 2/3` there, so `b` is 1/4. Without perspective, it is `1/6 * 3`, or 1/2.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};
use softshade_interp::{LANES, Row};

use super::batch::{FragmentBatch, Lane, Piece, PrimitiveRun};
use crate::row::{CANONICAL_NAN, canonicalize_nans};
use crate::setup::{SUBPIXELS, SamplePattern, Setup};
use crate::tile::block::{BLOCK_PIXELS, lane_mask};
use crate::tile::clamp_depth;

/// Where a varying is among a vertex's words, for front faces and for back faces.
pub(super) type Word = [usize; 2];

/// Something to evaluate, and the input row that gets it.
pub(super) type Assignment<T> = (T, usize);

/// What comes from a primitive's planes alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Geometric {
    Depth,
    InverseW,
    /// One axis of `gl_PointCoord`.
    PointCoord(usize),
}

/// What is the same all over a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flat {
    /// A `flat` varying, which is read from the provoking vertex.
    Provoking(Word),
    FrontFacing,
    PrimitiveId,
}

/// The working memory for evaluating inputs.
pub(super) struct Scratch {
    pub points: Points,
    /// Each lane's `b` and `c`, and its `1 / w`.
    weights: [Row; 3],
    /// An entry for each run, and within that for each word that is being interpolated.
    corners: Vec<Corners>,
}

impl Default for Scratch {
    fn default() -> Self {
        Scratch { points: Points([Row::ZERO; 2]), weights: [Row::ZERO; 3], corners: Vec::new() }
    }
}

/// A word at a primitive's first vertex, and how much more it is at the other two.
#[derive(Clone, Copy, Default)]
struct Corners {
    at_a: f32,
    to_b: f32,
    to_c: f32,
}

/// The x and the y of a point in window coordinates, for each lane.
pub(super) struct Points(pub [Row; 2]);

impl Points {
    #[inline(always)]
    pub(super) fn move_to_centers<S: Simd>(&mut self, simd: S, batch: &FragmentBatch<'_>) {
        for (axis, row) in self.0.iter_mut().enumerate() {
            let first_center = batch.tile.origin[axis] as f32 + 0.5;
            for (points, lanes) in row.floats_mut().as_chunks_mut().0.iter_mut().zip(batch.contents().0.as_chunks().0) {
                let pixels: f32x16<S> = Lane::pixels(u32x16::load_array_ref(simd, lanes), axis).to_float();
                (pixels + first_center).store_array(points);
            }
        }
    }

    /// Moves each centre to the first of the lane's samples, unless it has none or all of them.
    #[inline(always)]
    pub(super) fn move_to_first_sample(&mut self, pattern: &SamplePattern, masks: &Row) {
        for (axis, row) in self.0.iter_mut().enumerate() {
            for (sample, position) in pattern.positions().iter().enumerate() {
                let offset = position[axis] as f32 / SUBPIXELS as f32 - 0.5;
                for (at, &mask) in row.floats_mut().iter_mut().zip(&masks.0) {
                    let is_first = (mask & ((2 << sample) - 1) == 1 << sample) & (mask != pattern.full_mask());
                    *at += if is_first { offset } else { 0.0 };
                }
            }
        }
    }

    /// The points of a piece, counted from the origin of its run's planes.
    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, piece: Piece, run: &PrimitiveRun<'_>) -> [f32x16<S>; 2] {
        let x = piece.load_floats(simd, &self.0[0]);
        let y = piece.load_floats(simd, &self.0[1]);
        [x - run.planes.origin[0], y - run.planes.origin[1]]
    }
}

impl Piece {
    #[inline(always)]
    fn first_lane(self) -> usize {
        usize::from(self.vector) * BLOCK_PIXELS % LANES
    }

    #[inline(always)]
    fn load<S: Simd>(self, simd: S, row: &Row) -> u32x16<S> {
        u32x16::from_slice(simd, &row.0[self.first_lane()..][..BLOCK_PIXELS])
    }

    #[inline(always)]
    fn load_floats<S: Simd>(self, simd: S, row: &Row) -> f32x16<S> {
        self.load(simd, row).bitcast()
    }

    /// Writes the piece's lanes of a row.
    #[inline(always)]
    fn store<S: Simd>(self, words: u32x16<S>, row: &mut Row) {
        let merged = match self.lanes {
            u16::MAX => words,
            lanes => lane_mask(words.simd, lanes).select(words, self.load(words.simd, row)),
        };
        merged.store_slice(&mut row.0[self.first_lane()..][..BLOCK_PIXELS]);
    }

    /// [`Piece::store`], with every NaN made canonical.
    #[inline(always)]
    fn store_floats<S: Simd>(self, values: f32x16<S>, row: &mut Row) {
        self.store(values.is_nan().select(u32x16::splat(values.simd, CANONICAL_NAN), values.bitcast()), row);
    }
}

/// Inputs that are interpolated in the same way.
#[derive(Clone, Copy)]
pub(super) struct Varyings<'a> {
    pub perspective: bool,
    pub words: &'a [Assignment<Word>],
}

impl Varyings<'_> {
    /// Reads each word at the vertices of each run.
    #[inline(always)]
    fn fetch_corners(self, batch: &FragmentBatch<'_>, corners: &mut Vec<Corners>) {
        corners.resize(corners.len().max(batch.runs.len() * self.words.len()), Corners::default());
        for (run, corners) in batch.runs.iter().zip(corners.chunks_exact_mut(self.words.len())) {
            let PrimitiveRun { primitive, vertices, .. } = run;
            let words = vertices.words();
            let side = usize::from(!primitive.front);
            let [a, b, c] = primitive.vertices;
            let [a, b, c] = [vertices.start(a), vertices.start(b), vertices.start(c)];
            for (corners, (word, _)) in corners.iter_mut().zip(self.words) {
                let at = |start: usize| f32::from_bits(words[start + word[side] * LANES]);
                *corners = Corners { at_a: at(a), to_b: at(b) - at(a), to_c: at(c) - at(a) };
            }
        }
    }

    /// Finds each lane's weights of the second and third vertices.
    #[inline(always)]
    fn weigh<S: Simd>(
        self,
        simd: S,
        setup: &Setup,
        batch: &FragmentBatch<'_>,
        points: &Points,
        [b, c, divisor]: &mut [Row; 3],
    ) {
        let runs = batch.runs.as_slice();
        batch.for_each_piece(
            #[inline(always)]
            |piece| {
                let run @ PrimitiveRun { primitive, vertices, planes, .. } = &runs[usize::from(piece.run)];
                let [x, y] = points.of(simd, piece, run);
                let mut weights = [planes.weights[0].at(x, y), planes.weights[1].at(x, y)];
                // The planes give each weight over w. Times the w here, that is the weight in clip space. Times its own
                // vertex's w, it is the weight on the screen.
                if self.perspective {
                    piece.store(planes.inverse_w.at(x, y).bitcast::<u32x16<S>>(), divisor);
                } else {
                    weights[0] *= vertices.float(primitive.vertices[1], setup.position[3]);
                    weights[1] *= vertices.float(primitive.vertices[2], setup.position[3]);
                }
                piece.store(weights[0].bitcast::<u32x16<S>>(), b);
                piece.store(weights[1].bitcast::<u32x16<S>>(), c);
            },
        );
        if self.perspective {
            for ((b, c), inverse_w) in b.floats_mut().iter_mut().zip(c.floats_mut()).zip(divisor.floats()) {
                let w = 1.0 / inverse_w;
                *b *= w;
                *c *= w;
            }
        }
    }

    /// Evaluates each word at the `scratch`'s points, into its row.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(
        self,
        simd: S,
        setup: &Setup,
        batch: &FragmentBatch<'_>,
        scratch: &mut Scratch,
        rows: &mut [Row],
    ) {
        let Scratch { points, weights, corners } = scratch;
        self.fetch_corners(batch, corners);
        self.weigh(simd, setup, batch, points, weights);
        // One sum shows whether any value is NaN, for less than it costs to mend each.
        let corners = corners.as_slice();
        let mut sum = f32x16::splat(simd, 0.0);
        batch.for_each_piece(
            #[inline(always)]
            |piece| {
                let b = piece.load_floats(simd, &weights[0]);
                let c = piece.load_floats(simd, &weights[1]);
                let corners_of_run = &corners[usize::from(piece.run) * self.words.len()..][..self.words.len()];
                for (corners, (_, row)) in corners_of_run.iter().zip(self.words) {
                    let values = b * corners.to_b + c * corners.to_c + corners.at_a;
                    piece.store(values.bitcast::<u32x16<S>>(), &mut rows[*row]);
                    sum += values;
                }
            },
        );
        if sum.is_nan().any_true() {
            self.words.iter().for_each(|&(_, row)| canonicalize_nans(&mut rows[row]));
        }
    }
}

/// Evaluates a part of `gl_FragCoord` or `gl_PointCoord` at the points.
#[inline(always)]
pub(super) fn geometric<S: Simd>(
    simd: S,
    setup: &Setup,
    batch: &FragmentBatch<'_>,
    points: &Points,
    what: Geometric,
    row: &mut Row,
) {
    batch.for_each_piece(
        #[inline(always)]
        |piece| {
            let run = &batch.runs[usize::from(piece.run)];
            let [x, y] = points.of(simd, piece, run);
            let planes = &run.planes;
            let values = match what {
                Geometric::Depth => clamp_depth(planes.depth.at(x, y), setup.depth_limits_of(run.primitive)),
                Geometric::InverseW => planes.inverse_w.at(x, y),
                Geometric::PointCoord(axis) => planes.weights[axis].at(x, y) / planes.inverse_w.at(x, y),
            };
            piece.store_floats(values, row);
        },
    );
}

/// Gives each lane a value of its primitive.
#[inline(always)]
pub(super) fn flat<S: Simd>(simd: S, batch: &FragmentBatch<'_>, what: Flat, row: &mut Row) {
    batch.for_each_piece(
        #[inline(always)]
        |piece| {
            let PrimitiveRun { primitive, vertices, .. } = batch.runs[usize::from(piece.run)];
            let value = match what {
                Flat::Provoking(word) => vertices.word(primitive.provoking, word[usize::from(!primitive.front)]),
                Flat::FrontFacing => primitive.front.into(),
                Flat::PrimitiveId => primitive.id,
            };
            piece.store(u32x16::splat(simd, value), row);
        },
    );
}
