//! Pixel history: each fragment that touched a pixel, and what became of it.

use std::fmt;

use serde::Serialize;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::probe::{ColorChange, Fate, FragmentRecord, SampleRecord};

use super::events::{self, Named};
use super::recording::Recording;
use crate::Value;
use crate::{DrawPosition, Subject};

pub(super) struct Fragment {
    pub position: DrawPosition,
    pub record: FragmentRecord,
    /// One, or one for each sample, or none if it failed an early test.
    pub recordings: Vec<usize>,
}

/// A fragment, as `trace` prints it.
#[derive(Serialize)]
#[serde(tag = "event", rename = "fragment")]
pub struct FragmentReport {
    index: usize,
    pass: String,
    draw: usize,
    primitive: u32,
    layer: u32,
    front_facing: bool,
    /// Whether the events that follow are this fragment's.
    traced: bool,
    /// Of its first invocation.
    inputs: Vec<Named>,
    outputs: Vec<Named>,
    samples: Vec<SampleReport>,
}

#[derive(Serialize)]
struct SampleReport {
    sample: u32,
    fate: &'static str,
    depth: f32,
    stored_depth: Option<f32>,
    stored_stencil: Option<u8>,
    colors: Vec<ColorReport>,
    #[serde(skip)]
    outcome: String,
}

#[derive(Serialize)]
struct ColorReport {
    attachment: usize,
    before: Value,
    after: Value,
    blended: bool,
}

impl Fragment {
    /// The samples that a subject asks about.
    pub(super) fn samples(&self, subject: Subject) -> impl Iterator<Item = &SampleRecord> {
        let (layer, primitive) = (Some(self.record.layer), Some(self.record.primitive));
        let [x, y] = subject.pixel().unwrap_or_default();
        let is_meant = move |sample| subject.matches(Subject::Pixel { y, x, layer, primitive, sample: Some(sample) });
        self.record.samples.iter().filter(move |sample| is_meant(sample.sample))
    }

    pub(super) fn report(
        &self,
        index: usize,
        pass: &str,
        recording: Option<&Recording>,
        traced: bool,
    ) -> FragmentReport {
        let [inputs, outputs] = recording.map(events::interface).unwrap_or_default();
        let FragmentRecord { primitive, layer, front_facing, .. } = self.record;
        let (pass, draw) = (pass.to_owned(), self.position.draw);
        let samples = self.record.samples.iter().map(SampleReport::of).collect();
        FragmentReport { index, pass, draw, primitive, layer, front_facing, traced, inputs, outputs, samples }
    }
}

impl SampleReport {
    fn of(record: &SampleRecord) -> SampleReport {
        let &SampleRecord { sample, depth, stored_depth, stored_stencil, .. } = record;
        let colors: Vec<_> = record.colors.iter().map(ColorReport::of).collect();
        let (fate, outcome) = match record.fate {
            Fate::Passed => {
                let depth = stored_depth.map(|stored| format!("depth {depth:?} passes against {stored:?}"));
                let deeds: Vec<_> = depth.into_iter().chain(colors.iter().map(ColorReport::to_string)).collect();
                ("passed", if deeds.is_empty() { "passes".to_owned() } else { deeds.join(", ") })
            }
            Fate::Discarded => ("discarded", "the shader discards it".to_owned()),
            Fate::Masked => ("masked", "the sample mask or alpha to coverage leaves it out".to_owned()),
            Fate::AlphaTest => ("alpha-test", "fails the alpha test".to_owned()),
            Fate::Stencil => ("stencil", format!("fails the stencil test against {}", stored_stencil.unwrap_or(0))),
            Fate::Depth => ("depth", format!("depth {depth:?} fails against {:?}", stored_depth.unwrap_or(0.0))),
        };
        SampleReport { sample, fate, depth, stored_depth, stored_stencil, colors, outcome }
    }
}

impl ColorReport {
    fn of(change: &ColorChange) -> ColorReport {
        let [before, after] = [change.before, change.after].map(|color| {
            Value::new(Type::Vector(Scalar::Float, 4), color.map(|channel| (channel as f32).to_bits()).to_vec())
        });
        ColorReport { attachment: change.attachment, before, after, blended: change.blended }
    }
}

impl fmt::Display for ColorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.blended {
            true => write!(f, "blends over {} to give {}", self.before, self.after)?,
            false => write!(f, "writes {}", self.after)?,
        }
        if self.attachment > 0 { write!(f, " in target {}", self.attachment) } else { Ok(()) }
    }
}

/// The alternate form has the inputs and outputs too.
impl fmt::Display for FragmentReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let FragmentReport { index, pass, draw, primitive, .. } = self;
        write!(f, "fragment {index}: pass `{pass}`, draw {draw}, primitive {primitive}")?;
        if self.layer > 0 {
            write!(f, ", layer {}", self.layer)?;
        }
        f.write_str(if self.front_facing { "" } else { ", back face" })?;
        f.write_str(if self.traced && !f.alternate() { " (traced)" } else { "" })?;
        if f.alternate() {
            self.inputs.iter().try_for_each(|input| write!(f, "\n    in {input}"))?;
            self.outputs.iter().try_for_each(|output| write!(f, "\n    out {output}"))?;
        }
        for alike in self.samples.chunk_by(|a, b| a.outcome == b.outcome) {
            let numbers: Vec<_> = alike.iter().map(|it| it.sample.to_string()).collect();
            let plural = if alike.len() > 1 { "s" } else { "" };
            write!(f, "\n    sample{plural} {}: {}", numbers.join(", "), alike[0].outcome)?;
        }
        Ok(())
    }
}
