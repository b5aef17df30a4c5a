//! Evaluates what varies across primitives, in every lane of a batch (OpenGL 4.6, sections 14.5.1 and 14.6.1).

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};
use softshade_interp::{LANES, Row};

use super::batch::{Batch, Lane, Piece, Run};
use crate::row::CANONICAL_NAN;
use crate::setup::{SUBPIXELS, SamplePattern, Setup};
use crate::tile::block::{BLOCK_PIXELS, lane_mask};
use crate::tile::clamp_depth;

/// A word of the vertices, for front faces and for back faces.
pub(super) type Word = [usize; 2];

/// Something to evaluate, and the input row that gets it.
pub(super) type Assignment<T> = (T, usize);

/// What comes from a primitive's planes alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Geometric {
    Depth,
    InverseW,
    PointCoord(usize),
}

/// What is the same all over a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flat {
    Provoking(Word),
    FrontFacing,
    PrimitiveId,
}

/// A point in window coordinates for each lane.
pub(super) struct Points(pub [Row; 2]);

impl Points {
    #[inline(always)]
    pub(super) fn centers(batch: &Batch<'_>) -> Points {
        let mut points = [Row::ZERO; 2];
        for (axis, row) in points.iter_mut().enumerate() {
            let first = batch.tile.origin[axis] as f32 + 0.5;
            for (at, &lane) in row.floats_mut().iter_mut().zip(&batch.contents().0) {
                *at = first + Lane(lane).pixel(axis) as f32;
            }
        }
        Points(points)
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

    /// Counted from the origin of the run's planes.
    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, piece: Piece, run: &Run<'_>) -> [f32x16<S>; 2] {
        let (x, y): (f32x16<S>, f32x16<S>) =
            (piece.load(simd, &self.0[0]).bitcast(), piece.load(simd, &self.0[1]).bitcast());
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
    fn store<S: Simd>(self, words: u32x16<S>, row: &mut Row) {
        let merged = lane_mask(words.simd, self.lanes).select(words, self.load(words.simd, row));
        merged.store_slice(&mut row.0[self.first_lane()..][..BLOCK_PIXELS]);
    }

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

#[inline(always)]
pub(super) fn varyings<S: Simd>(
    simd: S,
    setup: &Setup,
    batch: &Batch<'_>,
    points: &Points,
    varyings: Varyings<'_>,
    rows: &mut [Row],
) {
    for &piece in &batch.pieces {
        let run = &batch.runs[usize::from(piece.run)];
        let Run { primitive, vertices, planes, .. } = run;
        let ([x, y], [a, b, c]) = (points.of(simd, piece, run), primitive.vertices);
        // A weight over w, times the w here, is a weight in clip space. Times the vertex's own w, it is one on screen.
        let [b_scale, c_scale] = match varyings.perspective {
            true => [f32x16::splat(simd, 1.0) / planes.inverse_w.at(x, y); 2],
            false => [
                f32x16::splat(simd, vertices.float(b, setup.position[3])),
                f32x16::splat(simd, vertices.float(c, setup.position[3])),
            ],
        };
        let (b_weight, c_weight) = (planes.weights[0].at(x, y) * b_scale, planes.weights[1].at(x, y) * c_scale);
        let (words, [a, b, c]) = (vertices.words(), [vertices.start(a), vertices.start(b), vertices.start(c)]);
        for (word, row) in varyings.words {
            let word = word[usize::from(!primitive.front)] * LANES;
            let (at_a, at_b, at_c) =
                (f32::from_bits(words[a + word]), f32::from_bits(words[b + word]), f32::from_bits(words[c + word]));
            piece.store_floats(b_weight * (at_b - at_a) + c_weight * (at_c - at_a) + at_a, &mut rows[*row]);
        }
    }
}

#[inline(always)]
pub(super) fn geometric<S: Simd>(
    simd: S,
    setup: &Setup,
    batch: &Batch<'_>,
    points: &Points,
    what: Geometric,
    row: &mut Row,
) {
    for &piece in &batch.pieces {
        let run = &batch.runs[usize::from(piece.run)];
        let ([x, y], planes) = (points.of(simd, piece, run), &run.planes);
        let values = match what {
            Geometric::Depth => {
                clamp_depth(planes.depth.at(x, y), setup.viewports[usize::from(run.primitive.viewport)].depth_limits)
            }
            Geometric::InverseW => planes.inverse_w.at(x, y),
            Geometric::PointCoord(axis) => planes.weights[axis].at(x, y) / planes.inverse_w.at(x, y),
        };
        piece.store_floats(values, row);
    }
}

#[inline(always)]
pub(super) fn flat<S: Simd>(simd: S, batch: &Batch<'_>, what: Flat, row: &mut Row) {
    for &piece in &batch.pieces {
        let Run { primitive, vertices, .. } = batch.runs[usize::from(piece.run)];
        let value = match what {
            Flat::Provoking(word) => vertices.word(primitive.provoking, word[usize::from(!primitive.front)]),
            Flat::FrontFacing => primitive.front.into(),
            Flat::PrimitiveId => primitive.id,
        };
        piece.store(u32x16::splat(simd, value), row);
    }
}
