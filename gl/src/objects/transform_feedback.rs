//! Transform feedback objects (OpenGL 4.6, section 13.3).

use std::sync::Arc;

use softshade_frontend::language::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
use softshade_raster::{MAX_VERTEX_STREAMS, Program};

use super::{IndexedBinding, Kind};

/// The number of buffers that one transform feedback object can write.
pub(crate) const FEEDBACK_BUFFER_COUNT: usize = MAX_TRANSFORM_FEEDBACK_BUFFERS as usize;

gl_enum! {
    /// The kind of primitive that is captured.
    enum FeedbackPrimitive {
        Points = POINTS,
        Lines = LINES,
        Triangles = TRIANGLES,
    }
}

#[derive(Debug, Default)]
pub(crate) struct TransformFeedback {
    pub buffers: [IndexedBinding; FEEDBACK_BUFFER_COUNT],
    /// Set between `glBeginTransformFeedback` and `glEndTransformFeedback`.
    pub capture: Option<Capture>,
    /// The vertices of each stream that the last capture wrote. `None` until one has ended.
    pub last_vertex_counts: Option<[u64; MAX_VERTEX_STREAMS]>,
}

/// The state of transform feedback that is active.
#[derive(Debug)]
pub(crate) struct Capture {
    pub primitive: FeedbackPrimitive,
    pub is_paused: bool,
    /// What was in use when it began. Its reflection says what goes to each buffer.
    pub program: Arc<Program>,
    /// The name of the program object whose outputs are captured.
    pub program_name: u32,
    /// The vertices of each stream that have been written so far.
    pub vertex_counts: [u64; MAX_VERTEX_STREAMS],
}

impl Kind for TransformFeedback {
    const NOUN: &'static str = "transform feedback object";
}

impl FeedbackPrimitive {
    pub(crate) fn vertex_count(self) -> u64 {
        match self {
            FeedbackPrimitive::Points => 1,
            FeedbackPrimitive::Lines => 2,
            FeedbackPrimitive::Triangles => 3,
        }
    }
}

impl TransformFeedback {
    /// The capture that draws add to: one that is active, and not paused.
    pub(crate) fn running_capture(&self) -> Option<&Capture> {
        self.capture.as_ref().filter(|capture| !capture.is_paused)
    }
}
