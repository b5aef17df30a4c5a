//! Cuts a draw into *chunks* of bounded size, which any thread can shade.
//!
//! A *sequence* is the vertices between two restarts. Take a triangle strip whose sequences make 5 and 2 triangles, and
//! a limit of 4 primitives. Each instance is then two chunks:
//!
//! ```text
//! chunk 0     triangles 0 to 3 of the first sequence
//! chunk 1     its triangle 4, and both triangles of the second
//! ```
//!
//! With a limit of 16, each chunk would be two whole instances.

use std::ops::Range;

use smallvec::SmallVec;

use super::Assembly;
use crate::command::DrawCall;

/// Parts of consecutive sequences. Only a draw with restarts has more than one.
type SequenceParts = SmallVec<[SequencePart; 1]>;

/// The same primitives of one or more instances.
pub(crate) struct Chunk {
    pub(super) parts: SequenceParts,
    pub(super) instances: Range<u32>,
}

/// Consecutive primitives of a sequence.
#[derive(Clone)]
pub(super) struct SequencePart {
    /// Where the whole sequence starts, among the draw's indices or vertices.
    pub start: u32,
    /// The number of vertices in the whole sequence.
    pub length: u32,
    /// The `gl_PrimitiveID` of the sequence's first primitive.
    pub first_id: u32,
    /// The sequence's primitives that are in this part.
    pub primitives: Range<u32>,
}

/// The chunks of a draw, in order.
pub(crate) struct Chunks {
    /// Each sequence that has a primitive, whole.
    sequences: SequenceParts,
    primitives_per_instance: u64,
    limit: u32,
    instances: Range<u32>,
    /// The sequence that the next chunk starts in.
    sequence: usize,
    /// The primitive of that sequence that it starts with.
    primitive: u32,
}

impl Chunks {
    /// Cuts a draw into chunks of at most `limit` primitives.
    pub(crate) fn new(draw: &DrawCall, assembly: Assembly, limit: usize) -> Chunks {
        let end = draw.first.saturating_add(draw.count);
        let restarts = draw.indices.as_ref().zip(draw.restart_index).into_iter();
        let restarts =
            restarts.flat_map(|(indices, restart)| (draw.first..end).filter(move |&at| indices.get(at) == restart));
        let mut sequences = SequenceParts::new();
        let mut start = draw.first;
        let mut first_id = 0;
        for end in restarts.chain([end]) {
            let length = end - start;
            let count = assembly.count(length);
            if count > 0 {
                sequences.push(SequencePart { start, length, first_id, primitives: 0..count });
                first_id += assembly.id(count - 1) + 1;
            }
            start = end.saturating_add(1);
        }
        let primitives_per_instance = sequences.iter().map(|part| u64::from(part.primitives.end)).sum();
        let instances = 0..if sequences.is_empty() { 0 } else { draw.instances };
        Chunks { sequences, primitives_per_instance, limit: limit as u32, instances, sequence: 0, primitive: 0 }
    }

    fn whole_instances(&mut self, count: u32) -> Chunk {
        let first = self.instances.start;
        self.instances.start = first.saturating_add(count).min(self.instances.end);
        Chunk { parts: self.sequences.clone(), instances: first..self.instances.start }
    }

    fn part_of_instance(&mut self) -> Chunk {
        let mut chunk =
            Chunk { parts: SequenceParts::new(), instances: self.instances.start..self.instances.start + 1 };
        let mut room = self.limit;
        while let Some(sequence) = self.sequences.get(self.sequence).filter(|_| room > 0) {
            let count = room.min(sequence.primitives.end - self.primitive);
            chunk.parts.push(SequencePart { primitives: self.primitive..self.primitive + count, ..sequence.clone() });
            room -= count;
            self.primitive += count;
            if self.primitive == sequence.primitives.end {
                self.sequence += 1;
                self.primitive = 0;
            }
        }
        if self.sequence == self.sequences.len() {
            self.sequence = 0;
            self.instances.start += 1;
        }
        chunk
    }
}

impl Iterator for Chunks {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        if self.instances.is_empty() {
            return None;
        }
        Some(match u64::from(self.limit) / self.primitives_per_instance {
            0 => self.part_of_instance(),
            count => self.whole_instances(count as u32),
        })
    }
}
