//! The points that an invocation and its quad passed, in order, with their words.

use softshade_interp::{Observation, PointId};

/// With the checkpoints of a session, this keeps a process under 1 GiB.
pub(super) const MAX_TAPE_WORDS: usize = 160 << 20;

/// The other lanes of the quad take three quarters of the room, so a long trace goes on without them.
const MAX_WORDS_WITH_QUAD: usize = 32 << 20;

/// The least that a tape grows by.
const GROWTH_WORDS: usize = 1 << 10;

/// A set of the lanes of a quad. An invocation without a quad is lane 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QuadMask(pub u8);

impl QuadMask {
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    pub fn lanes(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&lane| self.contains(lane))
    }
}

/// Each entry is a header, which holds the point and a [`QuadMask`], and then the words of each lane in the mask.
pub struct Tape {
    words: Vec<u32>,
    /// How many words a lane has at each point.
    lengths: Vec<u32>,
    room: usize,
    /// The invocation's lane in its quad.
    pub own: usize,
    /// Whether it ran out of room.
    pub is_cut: bool,
    /// The position from which on only the invocation's own lane is kept.
    quad_end: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub point: PointId,
    /// Empty for another invocation's write to memory, which has one set of words.
    pub lanes: QuadMask,
    pub words: &'a [u32],
    length: usize,
}

impl Tape {
    /// `lane` is the invocation's, if the whole quad runs.
    pub(super) fn new(points: usize, room: usize, lane: Option<usize>) -> Tape {
        let quad_end = if lane.is_some() { MAX_WORDS_WITH_QUAD } else { 0 };
        Tape { words: Vec::new(), lengths: vec![0; points], room, own: lane.unwrap_or(0), is_cut: false, quad_end }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether the entries before this position have all lanes of the quad.
    pub fn has_quad(&self, position: usize) -> bool {
        position <= self.quad_end && self.quad_end > 0
    }

    /// Adds what the quad did at a point. `lane` is the invocation's in the batch.
    pub(super) fn push(&mut self, observation: &Observation<'_>, lane: usize) {
        let kept = if self.len() < self.quad_end { 0xf } else { 1 << self.own };
        let first = lane - self.own;
        let lanes = QuadMask(observation.lanes.bits(first, 4) as u8 & kept);
        let length = observation.words(lane).len();
        if lanes.0 != 0 && self.begin(observation.point, lanes, length) {
            lanes.lanes().for_each(|lane| self.words.extend(observation.words(first + lane)));
        }
    }

    /// Adds one lane's write to memory that invocations share.
    pub(super) fn push_write(&mut self, point: PointId, is_own: bool, words: &[u32]) {
        if self.begin(point, QuadMask(u8::from(is_own) << self.own), words.len()) {
            self.words.extend(words);
        }
    }

    /// Says whether there is room for the entry.
    fn begin(&mut self, point: PointId, lanes: QuadMask, length: usize) -> bool {
        let most = 1 + 4 * length;
        if self.words.capacity() - self.len() < most {
            // Doubling would ask for far more than the limit.
            let more = most.max(self.len() / 4).max(GROWTH_WORDS);
            self.is_cut |= self.words.try_reserve_exact(more).is_err();
        }
        self.is_cut |= self.len() + most > self.room;
        if !self.is_cut {
            self.lengths[point.0 as usize] = length as u32;
            self.words.push(point.0 << 4 | u32::from(lanes.0));
        }
        !self.is_cut
    }

    /// The entry at a position, which is moved to the next.
    pub(super) fn read(&self, position: &mut usize) -> Option<Entry<'_>> {
        let header = *self.words.get(*position)?;
        let (point, lanes) = (PointId(header >> 4), QuadMask(header as u8 & 0xf));
        let length = self.lengths[point.0 as usize] as usize;
        let words = &self.words[*position + 1..][..length * lanes.0.count_ones().max(1) as usize];
        *position += 1 + words.len();
        Some(Entry { point, lanes, words, length })
    }
}

impl<'a> Entry<'a> {
    /// The words of one of its lanes.
    pub(super) fn of(&self, lane: usize) -> &'a [u32] {
        let before = (self.lanes.0 & ((1 << lane) - 1)).count_ones() as usize;
        &self.words[before * self.length..][..self.length]
    }
}
