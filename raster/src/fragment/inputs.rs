//! Where each input of a fragment shader comes from (OpenGL 4.6, section 15.2.2).

use std::slice;

use fearless_simd::{Level, Simd, dispatch};
use softshade_frontend::program::{FragmentLayout, Slot};
use softshade_frontend::tree::{BuiltIn, Interpolation, Sampling};
use softshade_interp::{InterpolateAt, Row};

use super::Surroundings;
use super::batch::{Batch, Lane};
use super::interpolate::{self, Assignment, Flat, Geometric, Points, Scratch, Varyings, Word};
use crate::setup::Setup;
use crate::stage::ShaderStage;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Varying {
        word: Word,
        perspective: bool,
    },
    /// `scale` times a coordinate of the point, plus `offset`.
    Coordinate {
        axis: usize,
        scale: f32,
        offset: f32,
    },
    Geometric(Geometric),
    Flat(Flat),
    Constant(u32),
    SampleId,
    SamplePosition(usize),
    SampleMaskIn,
}

/// The inputs that are evaluated at the same place in the pixel.
#[derive(Default)]
struct Group {
    /// Without perspective, and with it.
    varyings: [Vec<Assignment<Word>>; 2],
    others: Vec<Assignment<Source>>,
}

impl Group {
    fn add(&mut self, source: Source, row: usize) {
        match source {
            Source::Varying { word, perspective } => self.varyings[usize::from(perspective)].push((word, row)),
            _ => self.others.push((source, row)),
        }
    }
}

/// A place in each lane's pixel.
#[derive(Clone, Copy)]
enum Place<'a> {
    Declared(Sampling),
    Sample(&'a Row),
    Offset([&'a Row; 2]),
}

pub(super) struct Inputs<'a> {
    level: Level,
    setup: &'a Setup,
    groups: Vec<(Sampling, Group)>,
    /// Each input of `interpolateAt…`, as a group of one.
    fetched: Vec<(Slot, Group)>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(
        stage: &ShaderStage<'_>,
        layout: FragmentLayout,
        around: Surroundings<'a, '_>,
        per_sample: bool,
        all_at_samples: bool,
    ) -> Inputs<'a> {
        let mut inputs = Inputs { level: around.level, setup: around.setup, groups: Vec::new(), fetched: Vec::new() };
        for (row, &slot) in stage.inputs().iter().enumerate() {
            let sampling = match slot {
                _ if !around.setup.pattern.is_multisampled => Sampling::Center,
                Slot::BuiltIn(BuiltIn::FragCoord | BuiltIn::SamplePosition, _) if per_sample => Sampling::Sample,
                _ if all_at_samples => Sampling::Sample,
                _ => around
                    .interpolants
                    .iter()
                    .find(|found| found.slot == slot)
                    .map_or(Sampling::Center, |found| found.sampling),
            };
            let known = inputs.groups.iter().position(|&(other, _)| other == sampling);
            let index = known.unwrap_or_else(|| {
                inputs.groups.push((sampling, Group::default()));
                inputs.groups.len() - 1
            });
            inputs.groups[index].1.add(source(slot, layout, around), row);
        }
        for &slot in stage.fetched_inputs() {
            let mut group = Group::default();
            group.add(source(slot, layout, around), 0);
            inputs.fetched.push((slot, group));
        }
        inputs
    }

    pub(super) fn need_coverage(&self) -> bool {
        let needs = |(sampling, group): &(Sampling, Group)| {
            *sampling == Sampling::Centroid || group.others.iter().any(|&(source, _)| source == Source::SampleMaskIn)
        };
        !self.fetched.is_empty() || self.groups.iter().any(needs)
    }

    pub(super) fn fill(&self, batch: &Batch<'_>, scratch: &mut Scratch, rows: &mut [Row]) {
        for (sampling, group) in &self.groups {
            self.evaluate(batch, group, Place::Declared(*sampling), scratch, rows);
        }
    }

    pub(super) fn interpolate_at(
        &self,
        batch: &Batch<'_>,
        slot: Slot,
        at: InterpolateAt<'_>,
        scratch: &mut Scratch,
        result: &mut Row,
    ) {
        let place = match at {
            InterpolateAt::Centroid => Place::Declared(Sampling::Centroid),
            InterpolateAt::Sample(sample) => Place::Sample(sample),
            InterpolateAt::Offset(offset) => Place::Offset(offset),
        };
        match self.fetched.iter().find(|&&(fetched, _)| fetched == slot) {
            Some((_, group)) => self.evaluate(batch, group, place, scratch, slice::from_mut(result)),
            None => *result = Row::ZERO,
        }
    }

    #[inline(never)]
    fn evaluate(&self, batch: &Batch<'_>, group: &Group, place: Place<'_>, scratch: &mut Scratch, rows: &mut [Row]) {
        dispatch!(self.level, simd => {
            scratch.points.move_to_centers(simd, batch);
            self.move_points(batch, place, &mut scratch.points);
            for (perspective, words) in [(false, &group.varyings[0]), (true, &group.varyings[1])] {
                if !words.is_empty() {
                    Varyings { perspective, words }.interpolate(simd, self.setup, batch, scratch, rows);
                }
            }
            for &(source, row) in &group.others {
                self.evaluate_other(simd, batch, &scratch.points, source, &mut rows[row]);
            }
        });
    }

    #[inline(always)]
    fn move_points(&self, batch: &Batch<'_>, place: Place<'_>, points: &mut Points) {
        let samples = match place {
            Place::Declared(Sampling::Center) => return,
            Place::Declared(Sampling::Centroid) => map(batch.contents(), |lane| Lane(lane).coverage()),
            Place::Declared(Sampling::Sample) => map(batch.contents(), |lane| 1 << Lane(lane).sample()),
            Place::Sample(sample) => map(sample, |sample| 1u32.unbounded_shl(sample)),
            Place::Offset(offset) => {
                for (row, offset) in points.0.iter_mut().zip(offset) {
                    row.floats_mut().iter_mut().zip(offset.floats()).for_each(|(at, offset)| *at += offset);
                }
                return;
            }
        };
        points.move_to_first_sample(&self.setup.pattern, &samples);
    }

    #[inline(always)]
    fn evaluate_other<S: Simd>(&self, simd: S, batch: &Batch<'_>, points: &Points, source: Source, row: &mut Row) {
        match source {
            Source::Varying { .. } => unreachable!("a group keeps its varyings apart"),
            Source::Coordinate { axis, scale, offset } => {
                row.floats_mut()
                    .iter_mut()
                    .zip(points.0[axis].floats())
                    .for_each(|(value, at)| *value = at * scale + offset);
            }
            Source::Geometric(what) => interpolate::geometric(simd, self.setup, batch, points, what, row),
            Source::Flat(what) => interpolate::flat(simd, batch, what, row),
            Source::Constant(value) => row.0.fill(value),
            Source::SampleId => *row = map(batch.contents(), |lane| Lane(lane).sample()),
            Source::SamplePosition(axis) => *row = map(&points.0[axis], |at| f32::from_bits(at).fract().to_bits()),
            Source::SampleMaskIn => {
                let others = if batch.packing.per_sample { 0 } else { u32::MAX };
                *row = map(batch.contents(), |lane| Lane(lane).coverage() & (others | 1 << Lane(lane).sample()));
            }
        }
    }
}

#[inline(always)]
fn map(row: &Row, function: impl Fn(u32) -> u32) -> Row {
    let mut result = *row;
    for word in &mut result.0 {
        *word = function(*word);
    }
    result
}

fn source(slot: Slot, layout: FragmentLayout, around: Surroundings<'_, '_>) -> Source {
    let Slot::BuiltIn(builtin, index) = slot else { return varying(slot, [slot; 2], around) };
    let word = usize::from(index);
    let sides = |front, back| [Slot::BuiltIn(front, index), Slot::BuiltIn(back, index)];
    let written = around.vertex_slots.get(slot).map(|word| Source::Flat(Flat::Provoking([word; 2])));
    let center_offset = if layout.pixel_center_integer { -0.5 } else { 0.0 };
    match (builtin, word) {
        (BuiltIn::FragCoord, 1) if layout.origin_upper_left => {
            Source::Coordinate { axis: 1, scale: -1.0, offset: around.framebuffer_height as f32 + center_offset }
        }
        (BuiltIn::FragCoord, 0 | 1) => Source::Coordinate { axis: word, scale: 1.0, offset: center_offset },
        (BuiltIn::FragCoord, 2) => Source::Geometric(Geometric::Depth),
        (BuiltIn::FragCoord, _) => Source::Geometric(Geometric::InverseW),
        (BuiltIn::PointCoord, _) => Source::Geometric(Geometric::PointCoord(word)),
        (BuiltIn::FrontFacing, _) => Source::Flat(Flat::FrontFacing),
        (BuiltIn::PrimitiveId, _) => written.unwrap_or(Source::Flat(Flat::PrimitiveId)),
        (BuiltIn::Layer | BuiltIn::ViewportIndex, _) => written.unwrap_or(Source::Constant(0)),
        (BuiltIn::SampleId, _) => Source::SampleId,
        (BuiltIn::SamplePosition, _) => Source::SamplePosition(word),
        (BuiltIn::SampleMaskIn, 0) => Source::SampleMaskIn,
        (BuiltIn::Color, _) => varying(slot, sides(BuiltIn::FrontColor, BuiltIn::BackColor), around),
        (BuiltIn::SecondaryColor, _) => {
            varying(slot, sides(BuiltIn::FrontSecondaryColor, BuiltIn::BackSecondaryColor), around)
        }
        _ => varying(slot, [slot; 2], around),
    }
}

/// `outputs` are those for front faces and for back faces.
fn varying(slot: Slot, outputs: [Slot; 2], around: Surroundings<'_, '_>) -> Source {
    let state = &around.state.rasterization;
    let [front, back] = outputs.map(|output| around.vertex_slots.get(output));
    let back = back.filter(|_| state.two_sided_color);
    let (Some(front), Some(back)) = (front.or(back), back.or(front)) else {
        let is_last = matches!(slot, Slot::BuiltIn(BuiltIn::Color | BuiltIn::SecondaryColor | BuiltIn::TexCoord, word) if word % 4 == 3);
        return Source::Constant(if is_last { 1f32.to_bits() } else { 0 });
    };
    let interpolation = match around.interpolants.iter().find(|interpolant| interpolant.slot == slot) {
        Some(found) => found.interpolation.unwrap_or(if state.flat_shade_model {
            Interpolation::Flat
        } else {
            Interpolation::Smooth
        }),
        None => Interpolation::Smooth,
    };
    match interpolation {
        Interpolation::Flat => Source::Flat(Flat::Provoking([front, back])),
        _ => Source::Varying { word: [front, back], perspective: interpolation == Interpolation::Smooth },
    }
}
