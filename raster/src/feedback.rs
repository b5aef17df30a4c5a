//! Transform feedback (OpenGL 4.6, section 13.3).

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::program::FeedbackBuffer;

use crate::command::{Draw, FeedbackTarget, MAX_VERTEX_STREAMS};
use crate::slots::SlotMap;
use crate::vertex::{Mesh, Vertices};

/// Appends the vertices of one draw to its feedback buffers.
pub(crate) struct Feedback<'a> {
    streams: [Vec<Capture<'a>>; MAX_VERTEX_STREAMS],
}

/// What goes into one buffer.
struct Capture<'a> {
    /// The words that the draw has not reached yet.
    room: &'a [AtomicU32],
    /// The words from one vertex to the next.
    stride: usize,
    /// For each captured word: the output that holds it, if the shader writes one, and its place in the vertex.
    words: Vec<(Option<usize>, usize)>,
}

/// The buffers that a draw's program captures to, each with the draw's target for it.
fn captured_buffers(draw: &Draw) -> impl Iterator<Item = (&FeedbackBuffer, Option<&FeedbackTarget>)> {
    let declared = draw.shading.program.linked().reflection.feedback.iter();
    let captured = declared.filter(|buffer| !draw.feedback.is_empty() && !buffer.words.is_empty());
    captured.map(|buffer| (buffer, draw.feedback.iter().find(|target| target.binding == buffer.binding)))
}

/// A binding that the draw captures to, and has no buffer for.
pub(crate) fn missing_binding(draw: &Draw) -> Option<u32> {
    captured_buffers(draw).find(|(_, target)| target.is_none()).map(|(buffer, _)| buffer.binding)
}

impl<'a> Feedback<'a> {
    /// `None` if transform feedback is off. `outputs` are those of the last stage before it.
    pub(crate) fn new(draw: &'a Draw, outputs: &SlotMap) -> Option<Feedback<'a>> {
        let mut streams: [Vec<Capture<'a>>; MAX_VERTEX_STREAMS] = Default::default();
        for (buffer, target) in captured_buffers(draw) {
            streams[buffer.stream as usize].push(Capture {
                room: target?.range.words(),
                stride: buffer.stride as usize / 4,
                words: buffer.words.iter().map(|&(slot, offset)| (outputs.get(slot), offset as usize / 4)).collect(),
            });
        }
        (!draw.feedback.is_empty()).then_some(Feedback { streams })
    }

    /// Appends the stream's primitives while all its buffers have room, and says how many that was. The result is
    /// `None` if nothing is captured of that stream.
    pub(crate) fn capture(&mut self, mesh: &Mesh, stream: usize) -> Option<usize> {
        let captures = &mut self.streams[stream];
        let primitives = &mesh.streams[stream];
        let primitives_with_room = |capture: &Capture<'_>| capture.room.len() / (capture.stride * primitives.size);
        let count = captures.iter().map(primitives_with_room).min()?.min(primitives.len());
        for capture in captures {
            capture.append(&mesh.vertices, &primitives.indices[..count * primitives.size]);
        }
        Some(count)
    }
}

impl Capture<'_> {
    fn append(&mut self, vertices: &Vertices, indices: &[u32]) {
        for &vertex in indices {
            for &(output, place) in &self.words {
                self.room[place].store(output.map_or(0, |output| vertices.word(vertex, output)), Relaxed);
            }
            self.room = &self.room[self.stride..];
        }
    }
}
