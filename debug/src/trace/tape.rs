//! The points that an invocation and its quad passed, in order, with the words that were observed there.
//!
//! A tape is a flat list of words. Each entry is a header, which holds the point and a [`QuadMask`], and then the
//! point's words for each lane in the mask. If lanes 0 and 2 of the quad take the branch in `if (c) x = 1.5;`:
//!
//! ```text
//! header                    words of each lane
//! statement, lanes 0123
//! branch,    lanes 0123     true | false | true | false
//! statement, lanes 0 2
//! assign x,  lanes 0 2      offset 0, 1.5 | offset 0, 1.5
//! ```
//!
//! A write to shared memory or a buffer by another invocation has an empty mask, and one set of words.

use softshade_interp::{Observation, PointId};

use crate::Error;

/// The words that all tapes of a trace may take. With the checkpoints of a session, this keeps a process under 1 GiB.
pub(super) const MAX_TAPE_WORDS: usize = 160 << 20;

/// The other lanes of the quad take three quarters of the room, so beyond this length a tape goes on without them.
const MAX_WORDS_WITH_QUAD: usize = 32 << 20;

/// The least that a tape grows by.
const MIN_GROWTH_WORDS: usize = 1 << 10;

/// The low bits of a header are its mask, and the rest are its point.
const MASK_BITS: u32 = 4;

/// A set of the lanes of a quad. An invocation without a quad is lane 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct QuadMask(pub u8);

impl QuadMask {
    pub(super) const NONE: QuadMask = QuadMask(0);
    const ALL: QuadMask = QuadMask(0b1111);

    pub(crate) fn only(lane: usize) -> QuadMask {
        QuadMask(1 << lane)
    }

    pub(crate) fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    pub(crate) fn lanes(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&lane| self.contains(lane))
    }
}

pub(crate) struct Tape {
    words: Vec<u32>,
    /// How many words one lane has at each point. That never changes, so the entries need not say.
    words_per_lane: Vec<u32>,
    max_words: usize,
    /// The recorded invocation's lane in its quad.
    pub own_lane: usize,
    /// Whether it ran out of room, and so ends before the invocation does.
    pub is_truncated: bool,
    /// From this position on, only the invocation's own lane is kept. It is zero if there is no quad.
    quad_end: usize,
}

/// One entry of a tape.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub point: PointId,
    /// It is empty for another invocation's write to memory.
    pub lanes: QuadMask,
    /// The words of each of the lanes, one lane after the other.
    pub words: &'a [u32],
    words_per_lane: usize,
}

impl Tape {
    /// Starts a tape for a shader with so many points. `lane_in_quad` is `None` unless the whole quad runs.
    pub(super) fn new(points: usize, max_words: usize, lane_in_quad: Option<usize>) -> Tape {
        Tape {
            words: Vec::new(),
            words_per_lane: vec![0; points],
            max_words,
            own_lane: lane_in_quad.unwrap_or(0),
            is_truncated: false,
            quad_end: if lane_in_quad.is_some() { MAX_WORDS_WITH_QUAD } else { 0 },
        }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    /// The error to report if the tape ran out of room.
    pub(super) fn overflow(&self) -> Option<Error> {
        self.is_truncated.then_some(Error::TraceTooLong { mebibytes: (MAX_TAPE_WORDS * size_of::<u32>()) >> 20 })
    }

    /// Whether the invocation ran with a whole quad.
    pub(crate) fn has_quad(&self) -> bool {
        self.quad_end > 0
    }

    /// Whether all entries before a position have every lane of the quad that passed their point.
    pub(crate) fn has_quad_until(&self, position: usize) -> bool {
        self.has_quad() && position <= self.quad_end
    }

    /// Adds what the quad did at a point. `batch_lane` is the invocation's lane in the batch.
    pub(super) fn push(&mut self, observation: &Observation<'_>, batch_lane: usize) {
        let kept_lanes = if self.len() < self.quad_end { QuadMask::ALL } else { QuadMask::only(self.own_lane) };
        let quad_start = batch_lane - self.own_lane;
        let lanes = QuadMask(observation.lanes.bits(quad_start, 4) as u8 & kept_lanes.0);
        let words_per_lane = observation.words(batch_lane).len();
        if lanes != QuadMask::NONE && self.try_push_header(observation.point, lanes, words_per_lane) {
            lanes.lanes().for_each(|lane| self.words.extend(observation.words(quad_start + lane)));
        }
    }

    /// Adds one lane's write to memory that invocations share. `is_own` says whether the recorded invocation made it.
    pub(super) fn push_shared_write(&mut self, point: PointId, is_own: bool, words: &[u32]) {
        let lanes = if is_own { QuadMask::only(self.own_lane) } else { QuadMask::NONE };
        if self.try_push_header(point, lanes, words.len()) {
            self.words.extend(words);
        }
    }

    /// Starts an entry, and says whether there is room for it. Once there is none, there never is again.
    fn try_push_header(&mut self, point: PointId, lanes: QuadMask, words_per_lane: usize) -> bool {
        let max_entry_words = 1 + 4 * words_per_lane;
        if self.words.capacity() - self.len() < max_entry_words {
            // It grows by a quarter, because doubling would ask for far more than the limit.
            let growth = max_entry_words.max(self.len() / 4).max(MIN_GROWTH_WORDS);
            self.is_truncated |= self.words.try_reserve_exact(growth).is_err();
        }
        self.is_truncated |= self.len() + max_entry_words > self.max_words;
        if self.is_truncated {
            return false;
        }
        debug_assert!(point.0.leading_zeros() >= MASK_BITS, "the point fits in a header");
        self.words_per_lane[point.0 as usize] = words_per_lane as u32;
        self.words.push(point.0 << MASK_BITS | u32::from(lanes.0));
        true
    }

    /// Reads the entry at a position, and moves the position to the next entry.
    pub(super) fn read(&self, position: &mut usize) -> Option<Entry<'_>> {
        let header = *self.words.get(*position)?;
        let point = PointId(header >> MASK_BITS);
        let lanes = QuadMask(header as u8 & QuadMask::ALL.0);
        let words_per_lane = self.words_per_lane[point.0 as usize] as usize;
        let lane_count = lanes.0.count_ones().max(1) as usize;
        let words = &self.words[*position + 1..][..lane_count * words_per_lane];
        *position += 1 + words.len();
        Some(Entry { point, lanes, words, words_per_lane })
    }
}

impl<'a> Entry<'a> {
    /// The words of one of the entry's lanes.
    pub(super) fn lane_words(&self, lane: usize) -> &'a [u32] {
        debug_assert!(self.lanes.contains(lane));
        let lanes_before = (self.lanes.0 & ((1 << lane) - 1)).count_ones() as usize;
        &self.words[lanes_before * self.words_per_lane..][..self.words_per_lane]
    }
}
