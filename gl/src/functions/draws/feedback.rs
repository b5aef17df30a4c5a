//! Draws while transform feedback is active (OpenGL 4.6, section 13.3.2).

use softshade_frontend::program::{InputPrimitive, OutputPrimitive, StageLayout, TessellationDomain};
use softshade_raster::resources::BufferRange;
use softshade_raster::{Command, Draw, FeedbackTarget, Program};

use super::{Call, Mode};
use crate::api::Apis;
use crate::context::Context;
use crate::error::Result;
use crate::objects::{Capture, FeedbackPrimitive, TransformFeedback};

impl Context {
    /// Checks that the draws can be captured, if transform feedback is running. Says whether it is.
    pub(super) fn check_capture(&self, program: &Program, mode: Mode, calls: &[Call]) -> Result<bool> {
        let feedback = self.feedback.bound.lock();
        let Some(capture) = feedback.running_capture() else { return Ok(false) };
        let fits = captured_primitive(program, mode) == Some(capture.primitive);
        require!(fits, InvalidOperation, "the draw's primitives are not the kind that transform feedback captures");
        let targets = remaining_room(&feedback, capture)?;
        if self.api.is_in(Apis::ES31) {
            return Ok(true);
        }
        // Without geometry shaders, ES 3.0 can tell beforehand whether the vertices fit, and demands that they do.
        let is_plain = matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles)
            && calls.iter().all(|call| call.indices.is_none());
        require!(is_plain, InvalidOperation, "ES 3.0 captures only separate primitives, without indices");
        let size = capture.primitive.vertex_count();
        let vertex_count: u64 =
            calls.iter().map(|call| u64::from(call.count) / size * size * u64::from(call.instances)).sum();
        let has_room =
            |(target, stride): &(FeedbackTarget, u32)| vertex_count <= target.range.size() as u64 / u64::from(*stride);
        require!(
            targets.iter().all(has_room),
            InvalidOperation,
            "a transform feedback buffer has no room for the vertices"
        );
        Ok(true)
    }

    /// Runs a draw whose vertices go after those that have been captured so far.
    pub(super) fn submit_captured(&mut self, draw: Draw) -> Result {
        let feedback = self.feedback.bound.clone();
        let mut feedback = feedback.lock();
        let Some(capture) = feedback.running_capture() else { return Ok(()) };
        let targets = remaining_room(&feedback, capture)?.into_iter().map(|(target, _)| target).collect();
        let counters = draw.counters.clone().unwrap_or_default();
        let written_before = counters.read().primitives_written;
        self.submit(Command::Draw(Draw { feedback: targets, counters: Some(counters.clone()), ..draw }))?;

        let written_after = counters.read().primitives_written;
        if let Some(capture) = &mut feedback.capture {
            for (stream, count) in capture.vertex_counts.iter_mut().enumerate() {
                *count += (written_after[stream] - written_before[stream]) * capture.primitive.vertex_count();
            }
        }
        Ok(())
    }
}

/// The part of each captured buffer that has not been written yet, with the bytes of one vertex there.
fn remaining_room(feedback: &TransformFeedback, capture: &Capture) -> Result<Vec<(FeedbackTarget, u32)>> {
    let captured = capture.program.linked().reflection.feedback.iter().filter(|buffer| !buffer.words.is_empty());
    let room_in = |buffer: &softshade_frontend::program::FeedbackBuffer| {
        let bound = feedback.buffers[buffer.binding as usize].range()?;
        let bound = bound.ok_or_else(|| error!(InvalidOperation, "a transform feedback buffer has been deleted"))?;
        let written = (capture.vertex_counts[buffer.stream as usize] * u64::from(buffer.stride)) as usize;
        let range =
            BufferRange::new(bound.buffer().clone(), bound.offset() + written, bound.size().saturating_sub(written));
        Ok((FeedbackTarget { binding: buffer.binding, range }, buffer.stride))
    };
    captured.map(room_in).collect()
}

/// The kind of primitive that leaves the last stage before the rasterizer.
fn captured_primitive(program: &Program, mode: Mode) -> Option<FeedbackPrimitive> {
    let of_stage = |layout| match layout {
        StageLayout::Geometry(layout) => Some(match layout.output {
            OutputPrimitive::Points => FeedbackPrimitive::Points,
            OutputPrimitive::LineStrip => FeedbackPrimitive::Lines,
            OutputPrimitive::TriangleStrip => FeedbackPrimitive::Triangles,
        }),
        StageLayout::TessEvaluation(layout) if layout.point_mode => Some(FeedbackPrimitive::Points),
        StageLayout::TessEvaluation(layout) if layout.domain == TessellationDomain::Isolines => {
            Some(FeedbackPrimitive::Lines)
        }
        StageLayout::TessEvaluation(_) => Some(FeedbackPrimitive::Triangles),
        _ => None,
    };
    program.linked().stages.iter().rev().find_map(|stage| of_stage(stage.layout)).or(
        match mode.topology(1).primitive() {
            Some(InputPrimitive::Points) => Some(FeedbackPrimitive::Points),
            Some(InputPrimitive::Lines | InputPrimitive::LinesAdjacency) => Some(FeedbackPrimitive::Lines),
            Some(InputPrimitive::Triangles | InputPrimitive::TrianglesAdjacency) => Some(FeedbackPrimitive::Triangles),
            None => None,
        },
    )
}
