//! Transform feedback (OpenGL 4.6, section 13.3).

use softshade_frontend::program::FeedbackBuffer;

use crate::slots::SlotMap;
use crate::vertex::{Mesh, Vertices};
use crate::{Error, FeedbackTarget, MAX_VERTEX_STREAMS};

pub(crate) struct Feedback<'a, 'b> {
    targets: &'a mut [FeedbackTarget<'b>],
    streams: [Vec<Capture>; MAX_VERTEX_STREAMS],
}

/// What goes into one target.
struct Capture {
    target: usize,
    stride: usize,
    /// Each word of the vertex, if the shader writes it, with its byte offset.
    words: Vec<(Option<usize>, usize)>,
}

impl<'a, 'b> Feedback<'a, 'b> {
    pub(crate) fn new(
        buffers: &[FeedbackBuffer],
        slots: &SlotMap,
        targets: &'a mut [FeedbackTarget<'b>],
    ) -> Result<Self, Error> {
        let mut streams: [Vec<Capture>; MAX_VERTEX_STREAMS] = Default::default();
        for buffer in buffers.iter().filter(|buffer| !targets.is_empty() && !buffer.words.is_empty()) {
            let target = targets.iter().position(|target| target.binding == buffer.binding);
            streams[buffer.stream as usize].push(Capture {
                target: target.ok_or(Error::MissingFeedbackBuffer(buffer.binding))?,
                stride: buffer.stride as usize,
                words: buffer.words.iter().map(|&(slot, offset)| (slots.get(slot), offset as usize)).collect(),
            });
        }
        Ok(Feedback { targets, streams })
    }

    /// Appends the stream's primitives while all its buffers have room, and says how many that was.
    pub(crate) fn capture(&mut self, mesh: &Mesh, stream: usize) -> usize {
        let (captures, primitives) = (&self.streams[stream], &mesh.streams[stream]);
        let room = |capture: &Capture| {
            let target = &self.targets[capture.target];
            target.bytes.len().saturating_sub(target.offset) / (capture.stride * primitives.size)
        };
        let count = captures.iter().map(room).min().unwrap_or(0).min(primitives.len());
        for capture in captures {
            capture.append(
                &mesh.vertices,
                &primitives.indices[..count * primitives.size],
                &mut self.targets[capture.target],
            );
        }
        count
    }
}

impl Capture {
    fn append(&self, vertices: &Vertices, indices: &[u32], target: &mut FeedbackTarget<'_>) {
        for &vertex in indices {
            for &(word, offset) in &self.words {
                let value = word.map_or(0, |word| vertices.word(vertex, word));
                target.bytes[target.offset + offset..][..4].copy_from_slice(&value.to_le_bytes());
            }
            target.offset += self.stride;
        }
    }
}
