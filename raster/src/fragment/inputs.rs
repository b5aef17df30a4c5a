//! Where each input of a fragment shader comes from (OpenGL 4.6, section 15.2.2).

use std::slice;

use fearless_simd::{Level, Simd, dispatch};
use softshade_frontend::program::{FragmentLayout, Interpolant, Slot};
use softshade_frontend::tree::{BuiltIn, Interpolation, Sampling};
use softshade_interp::{InterpolateAt, Row};

use super::Surroundings;
use super::batch::{FragmentBatch, Lane};
use super::interpolate::{self, Assignment, Flat, Geometric, Points, Scratch, Varyings, Word};
use crate::setup::Setup;
use crate::stage::ShaderStage;

/// How often the shader runs, and why.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ShadingRate {
    Pixel,
    /// The shader asks to run for each sample. Its plain inputs stay at the centre.
    SampleByShader,
    /// The minimum sample shading asks for it, which moves every input to the sample.
    SampleByState,
}

/// Where one word of input comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    /// An output of the stage before, which is interpolated between the vertices.
    Varying {
        word: Word,
        perspective: bool,
    },
    /// The x or y of `gl_FragCoord`: `scale` times that coordinate of the point, plus `offset`.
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
struct InputSet {
    /// Those that are interpolated without perspective, and those with it.
    varyings: [Vec<Assignment<Word>>; 2],
    others: Vec<Assignment<Source>>,
}

impl InputSet {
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

/// How to fill each input row of a fragment shader.
pub(super) struct Inputs<'a> {
    level: Level,
    setup: &'a Setup,
    /// The inputs that are filled before the shader starts, by their place in the pixel.
    declared: Vec<(Sampling, InputSet)>,
    /// Each input of `interpolateAtCentroid` and its kin, as a set of one.
    fetched: Vec<(Slot, InputSet)>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(
        stage: &ShaderStage<'_>,
        layout: FragmentLayout,
        around: Surroundings<'a, '_>,
        rate: ShadingRate,
    ) -> Inputs<'a> {
        let mut inputs = Inputs { level: around.level, setup: around.setup, declared: Vec::new(), fetched: Vec::new() };
        for (row, &slot) in stage.inputs().iter().enumerate() {
            inputs.set_with(sampling_of(slot, rate, around)).add(source(slot, layout, around), row);
        }
        for &slot in stage.fetched_inputs() {
            let mut set = InputSet::default();
            set.add(source(slot, layout, around), 0);
            inputs.fetched.push((slot, set));
        }
        inputs
    }

    /// The declared inputs with this sampling. The set is added if there is none yet.
    fn set_with(&mut self, sampling: Sampling) -> &mut InputSet {
        let index = self.declared.iter().position(|&(other, _)| other == sampling).unwrap_or_else(|| {
            self.declared.push((sampling, InputSet::default()));
            self.declared.len() - 1
        });
        &mut self.declared[index].1
    }

    /// Whether some input depends on which samples of a pixel the primitive covers.
    pub(super) fn need_coverage(&self) -> bool {
        let needs = |(sampling, set): &(Sampling, InputSet)| {
            *sampling == Sampling::Centroid || set.others.iter().any(|&(source, _)| source == Source::SampleMaskIn)
        };
        !self.fetched.is_empty() || self.declared.iter().any(needs)
    }

    /// Evaluates the declared inputs of a batch into the machine's input rows.
    pub(super) fn fill(&self, batch: &FragmentBatch<'_>, scratch: &mut Scratch, rows: &mut [Row]) {
        for (sampling, set) in &self.declared {
            self.evaluate(batch, set, Place::Declared(*sampling), scratch, rows);
        }
    }

    /// Evaluates one input at a place that the running shader has chosen.
    pub(super) fn interpolate_at(
        &self,
        batch: &FragmentBatch<'_>,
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
            Some((_, set)) => self.evaluate(batch, set, place, scratch, slice::from_mut(result)),
            None => *result = Row::ZERO,
        }
    }

    #[inline(never)]
    fn evaluate(
        &self,
        batch: &FragmentBatch<'_>,
        set: &InputSet,
        place: Place<'_>,
        scratch: &mut Scratch,
        rows: &mut [Row],
    ) {
        dispatch!(self.level, simd => {
            scratch.points.move_to_centers(simd, batch);
            self.move_points(batch, place, &mut scratch.points);
            for (perspective, words) in [(false, &set.varyings[0]), (true, &set.varyings[1])] {
                if !words.is_empty() {
                    Varyings { perspective, words }.interpolate(simd, self.setup, batch, scratch, rows);
                }
            }
            for &(source, row) in &set.others {
                self.evaluate_other(simd, batch, &scratch.points, source, &mut rows[row]);
            }
        });
    }

    /// Moves each lane's point from the centre of its pixel to the place.
    #[inline(always)]
    fn move_points(&self, batch: &FragmentBatch<'_>, place: Place<'_>, points: &mut Points) {
        let sample_masks = match place {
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
        points.move_to_first_sample(&self.setup.pattern, &sample_masks);
    }

    /// Evaluates an input that is not a varying.
    #[inline(always)]
    fn evaluate_other<S: Simd>(
        &self,
        simd: S,
        batch: &FragmentBatch<'_>,
        points: &Points,
        source: Source,
        row: &mut Row,
    ) {
        match source {
            Source::Varying { .. } => unreachable!("a set keeps its varyings apart"),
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
                let other_samples = if batch.packing.per_sample { 0 } else { u32::MAX };
                *row = map(batch.contents(), |lane| Lane(lane).coverage() & (other_samples | 1 << Lane(lane).sample()));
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

/// Where in the pixel an input is evaluated.
fn sampling_of(slot: Slot, rate: ShadingRate, around: Surroundings<'_, '_>) -> Sampling {
    let is_position = matches!(slot, Slot::BuiltIn(BuiltIn::FragCoord | BuiltIn::SamplePosition, _));
    match rate {
        _ if !around.setup.pattern.is_multisampled => Sampling::Center,
        ShadingRate::SampleByState => Sampling::Sample,
        ShadingRate::SampleByShader if is_position => Sampling::Sample,
        _ => interpolant_of(slot, around).map_or(Sampling::Center, |found| found.sampling),
    }
}

fn interpolant_of(slot: Slot, around: Surroundings<'_, '_>) -> Option<Interpolant> {
    around.interpolants.iter().find(|interpolant| interpolant.slot == slot).copied()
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

/// The source of an input that the stage before may write. `outputs` are its slots for front and for back faces.
fn varying(slot: Slot, outputs: [Slot; 2], around: Surroundings<'_, '_>) -> Source {
    let state = &around.state.rasterization;
    let [front, back] = outputs.map(|output| around.vertex_slots.get(output));
    let back = back.filter(|_| state.two_sided_color);
    let (Some(front), Some(back)) = (front.or(back), back.or(front)) else {
        return Source::Constant(unwritten_value(slot));
    };
    let shade_model = if state.flat_shade_model { Interpolation::Flat } else { Interpolation::Smooth };
    let interpolation =
        interpolant_of(slot, around).map_or(Interpolation::Smooth, |found| found.interpolation.unwrap_or(shade_model));
    match interpolation {
        Interpolation::Flat => Source::Flat(Flat::Provoking([front, back])),
        _ => Source::Varying { word: [front, back], perspective: interpolation == Interpolation::Smooth },
    }
}

/// What an input reads if no stage writes it: one in the last component of a compatibility vector, and else zero.
fn unwritten_value(slot: Slot) -> u32 {
    match slot {
        Slot::BuiltIn(BuiltIn::Color | BuiltIn::SecondaryColor | BuiltIn::TexCoord, word) if word % 4 == 3 => {
            1f32.to_bits()
        }
        _ => 0,
    }
}
