//! Which invocation is meant, as users name it.

use std::fmt;

use softshade_frontend::stage::Stage;
use softshade_raster::probe::Invocation;

use super::code::local_size;
use super::{DrawPosition, RowOrder, Submission};

/// One invocation of a draw. What is `None` is left open. They sort by stage, and pixels as a page is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Vertex {
        instance: u32,
        vertex: u32,
    },
    /// Of a tessellation or geometry shader. An evaluation shader's invocations are the vertices of its patch.
    Primitive {
        stage: Stage,
        primitive: u32,
        invocation: u32,
    },
    /// From the top left.
    Pixel {
        y: u32,
        x: u32,
        layer: Option<u32>,
        primitive: Option<u32>,
        sample: Option<u32>,
    },
    /// `gl_GlobalInvocationID`.
    Compute {
        z: u32,
        y: u32,
        x: u32,
    },
}

/// An invocation, and where in a scene to look for it.
#[derive(Clone, Debug)]
pub struct Choice {
    pub subject: Subject,
    /// A pass, or a target that passes draw into. By default a pixel is one of the image's.
    pub pass: Option<String>,
    pub draw: Option<usize>,
    /// The pipeline does not tell a later stage its instance, so they are counted as they come.
    pub instance: u32,
    /// An index into the pixel's history.
    pub fragment: Option<usize>,
}

/// The draws that a [`Choice`] is about.
#[derive(Clone, Debug)]
pub struct DrawFilter {
    pub frame: u32,
    /// In rising order.
    pub passes: Vec<usize>,
    pub draw: Option<usize>,
}

/// Turns the pipeline's invocations of one draw into subjects.
#[derive(Clone, Copy)]
pub(super) struct Naming {
    height: u32,
    rows: RowOrder,
    pub local_size: [u32; 3],
}

impl Naming {
    pub(super) fn of(submission: &Submission<'_>) -> Naming {
        Naming { height: submission.size[1], rows: submission.rows, local_size: local_size(submission.program) }
    }

    /// Turns a row that is counted from the top into the target's own, or back.
    pub(super) fn flip(self, y: u32) -> u32 {
        match self.rows {
            RowOrder::BottomUp => self.height.wrapping_sub(1).wrapping_sub(y),
            RowOrder::TopDown => y,
        }
    }

    pub(super) fn subject(self, invocation: Invocation) -> Subject {
        let of_primitive = |stage, primitive, invocation| Subject::Primitive { stage, primitive, invocation };
        match invocation {
            Invocation::Vertex { instance, vertex } => Subject::Vertex { instance, vertex },
            Invocation::TessControl { patch, invocation } => of_primitive(Stage::TessControl, patch, invocation),
            Invocation::TessEvaluation { patch, vertex } => of_primitive(Stage::TessEvaluation, patch, vertex),
            Invocation::Geometry { primitive, invocation } => of_primitive(Stage::Geometry, primitive, invocation),
            Invocation::Fragment { pixel: [x, y], layer, primitive, sample } => {
                Subject::Pixel { y: self.flip(y), x, layer: Some(layer), primitive: Some(primitive), sample }
            }
            Invocation::Compute { group, local_index } => {
                let [width, height, _] = self.local_size;
                let local = [local_index % width, local_index / width % height, local_index / (width * height)];
                let [x, y, z] = [0, 1, 2].map(|axis| group[axis] * self.local_size[axis] + local[axis]);
                Subject::Compute { z, y, x }
            }
        }
    }
}

impl Subject {
    pub fn at_pixel([x, y]: [u32; 2]) -> Subject {
        Subject::Pixel { y, x, layer: None, primitive: None, sample: None }
    }

    pub fn stage(self) -> Stage {
        match self {
            Subject::Vertex { .. } => Stage::Vertex,
            Subject::Primitive { stage, .. } => stage,
            Subject::Pixel { .. } => Stage::Fragment,
            Subject::Compute { .. } => Stage::Compute,
        }
    }

    pub fn pixel(self) -> Option<[u32; 2]> {
        if let Subject::Pixel { x, y, .. } = self { Some([x, y]) } else { None }
    }

    /// Whether they agree in all that both say.
    pub(super) fn matches(self, other: Subject) -> bool {
        let details = |subject| match subject {
            Subject::Pixel { layer, primitive, sample, .. } => Some([layer, primitive, sample]),
            _ => None,
        };
        let agree = |(ours, theirs): (Option<u32>, Option<u32>)| ours.zip(theirs).is_none_or(|(a, b)| a == b);
        match details(self).zip(details(other)) {
            Some((ours, theirs)) => self.pixel() == other.pixel() && ours.into_iter().zip(theirs).all(agree),
            None => self == other,
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Subject::Vertex { instance: 0, vertex } => write!(f, "vertex {vertex}"),
            Subject::Vertex { instance, vertex } => write!(f, "vertex {vertex} of instance {instance}"),
            Subject::Primitive { stage: Stage::Geometry, primitive, invocation } => {
                write!(f, "invocation {invocation} of primitive {primitive}")
            }
            Subject::Primitive { stage: Stage::TessControl, primitive, invocation } => {
                write!(f, "invocation {invocation} of patch {primitive}")
            }
            Subject::Primitive { primitive, invocation, .. } => write!(f, "vertex {invocation} of patch {primitive}"),
            Subject::Pixel { x, y, sample: Some(sample), .. } => write!(f, "sample {sample} of pixel {x},{y}"),
            Subject::Pixel { x, y, .. } => write!(f, "pixel {x},{y}"),
            Subject::Compute { x, y, z } => write!(f, "invocation {x},{y},{z}"),
        }
    }
}

impl Choice {
    pub fn of(subject: Subject) -> Choice {
        Choice { subject, pass: None, draw: None, instance: 0, fragment: None }
    }
}

impl DrawFilter {
    pub(super) fn accepts(&self, position: DrawPosition) -> bool {
        position.frame == self.frame && self.accepts_in_any_frame(position)
    }

    pub(super) fn accepts_in_any_frame(&self, position: DrawPosition) -> bool {
        self.passes.contains(&position.pass) && self.draw.is_none_or(|draw| draw == position.draw)
    }

    /// Whether a draw comes before, in or after the last pass that has any that are meant.
    pub(super) fn compare_with_last_pass(&self, position: DrawPosition) -> std::cmp::Ordering {
        (position.frame, Some(&position.pass)).cmp(&(self.frame, self.passes.last()))
    }
}
