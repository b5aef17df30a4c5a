//! Pixel history: each fragment that touched a pixel, and what became of it.

use std::fmt;

use serde::Serialize;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::probe::{ColorChange, Fate, FragmentRecord, SampleRecord};

use super::Recording;
use super::events::{Interface, NamedValue};
use crate::{DrawPosition, Subject, Value};

/// What one primitive did at the traced pixel.
pub(super) struct Fragment {
    pub position: DrawPosition,
    pub record: FragmentRecord,
    /// The indices of its invocations' recordings: one, or one for each sample, or none if it failed an early test.
    pub recordings: Vec<usize>,
}

/// One fragment of a pixel's history. It displays as a few lines of text, and serializes as an object.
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
    /// The inputs and the outputs are those of its first invocation.
    inputs: Vec<NamedValue>,
    outputs: Vec<NamedValue>,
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
    /// The fate in words, for the text form.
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
    /// The invocation that shades one of this fragment's samples.
    pub(super) fn subject_of_sample(&self, [x, y]: [u32; 2], sample: u32) -> Subject {
        let FragmentRecord { layer, primitive, .. } = self.record;
        Subject::Pixel { y, x, layer: Some(layer), primitive: Some(primitive), sample: Some(sample) }
    }

    /// The covered samples that a subject asks about.
    pub(super) fn samples(&self, subject: Subject) -> impl Iterator<Item = &SampleRecord> {
        let pixel = subject.pixel().unwrap_or_default();
        self.record.samples.iter().filter(move |sample| subject.matches(self.subject_of_sample(pixel, sample.sample)))
    }

    pub(super) fn report(
        &self,
        index: usize,
        pass: &str,
        recording: Option<&Recording>,
        traced: bool,
    ) -> FragmentReport {
        let Interface { inputs, outputs } = recording.map(Recording::interface).unwrap_or_default();
        FragmentReport {
            index,
            pass: pass.to_owned(),
            draw: self.position.draw,
            primitive: self.record.primitive,
            layer: self.record.layer,
            front_facing: self.record.front_facing,
            traced,
            inputs,
            outputs,
            samples: self.record.samples.iter().map(SampleReport::new).collect(),
        }
    }
}

impl SampleReport {
    fn new(record: &SampleRecord) -> SampleReport {
        let &SampleRecord { sample, depth, stored_depth, stored_stencil, .. } = record;
        let colors: Vec<_> = record.colors.iter().map(ColorReport::new).collect();
        let (fate, outcome) = match record.fate {
            Fate::Passed => ("passed", describe_passing(record, &colors)),
            Fate::Discarded => ("discarded", "the shader discards it".to_owned()),
            Fate::Masked => ("masked", "the sample mask or alpha to coverage leaves it out".to_owned()),
            Fate::AlphaTest => ("alpha-test", "fails the alpha test".to_owned()),
            Fate::Stencil => ("stencil", format!("fails the stencil test against {}", stored_stencil.unwrap_or(0))),
            Fate::Depth => ("depth", format!("depth {depth:?} fails against {:?}", stored_depth.unwrap_or(0.0))),
        };
        SampleReport { sample, fate, depth, stored_depth, stored_stencil, colors, outcome }
    }
}

/// Says what a sample that passed was tested against, and what it wrote.
fn describe_passing(record: &SampleRecord, colors: &[ColorReport]) -> String {
    let depth_test = record.stored_depth.map(|stored| format!("depth {:?} passes against {stored:?}", record.depth));
    let clauses: Vec<String> = depth_test.into_iter().chain(colors.iter().map(ColorReport::to_string)).collect();
    if clauses.is_empty() { "passes".to_owned() } else { clauses.join(", ") }
}

impl ColorReport {
    fn new(change: &ColorChange) -> ColorReport {
        let &ColorChange { attachment, before, after, blended } = change;
        ColorReport { attachment, before: to_vec4(before), after: to_vec4(after), blended }
    }
}

fn to_vec4(color: [f64; 4]) -> Value {
    Value::new(Type::Vector(Scalar::Float, 4), color.map(|channel| (channel as f32).to_bits()).to_vec())
}

impl fmt::Display for ColorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.blended {
            write!(f, "blends over {} to give {}", self.before, self.after)?;
        } else {
            write!(f, "writes {}", self.after)?;
        }
        if self.attachment > 0 {
            write!(f, " in target {}", self.attachment)?;
        }
        Ok(())
    }
}

/// The alternate form, `{:#}`, has the inputs and outputs too.
impl fmt::Display for FragmentReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let FragmentReport { index, pass, draw, primitive, .. } = self;
        write!(f, "fragment {index}: pass `{pass}`, draw {draw}, primitive {primitive}")?;
        if self.layer > 0 {
            write!(f, ", layer {}", self.layer)?;
        }
        if !self.front_facing {
            f.write_str(", back face")?;
        }
        if f.alternate() {
            self.inputs.iter().try_for_each(|input| write!(f, "\n    in {input}"))?;
            self.outputs.iter().try_for_each(|output| write!(f, "\n    out {output}"))?;
        } else if self.traced {
            f.write_str(" (traced)")?;
        }
        // Neighbouring samples with the same outcome share a line.
        for samples in self.samples.chunk_by(|sample, next| sample.outcome == next.outcome) {
            let numbers: Vec<String> = samples.iter().map(|report| report.sample.to_string()).collect();
            let plural = if samples.len() > 1 { "s" } else { "" };
            write!(f, "\n    sample{plural} {}: {}", numbers.join(", "), samples[0].outcome)?;
        }
        Ok(())
    }
}
