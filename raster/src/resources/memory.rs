//! Loads, stores and atomics on words, for a batch of lanes.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_interp::{Atomic, LaneMask, Row};

use super::access_log::{Access, AccessLog, Marker};
use super::atomic::Update;
use crate::texture::lanes::Batch;

/// The words of a buffer's range or of a texture. Out of range, they read as zero and cannot be written.
///
/// Each operation takes a function from a lane to the index of its word.
pub(super) struct Words<'a> {
    words: &'a [AtomicU32],
    marker: Option<Marker<'a>>,
}

/// Calls `visit` with each lane in rising order. This is much quicker than [`LaneMask::lanes`] when most are live.
#[inline(always)]
pub(super) fn for_each_lane(lanes: LaneMask, mut visit: impl FnMut(usize)) {
    for first in [0, 64] {
        match lanes.bits(first, 64) {
            u64::MAX => (first..first + 64).for_each(&mut visit),
            mut rest => {
                while rest != 0 {
                    visit(first + rest.trailing_zeros() as usize % 64);
                    rest &= rest - 1;
                }
            }
        }
    }
}

impl<'a> Words<'a> {
    pub(super) fn new<'t: 'a>(words: &'a [AtomicU32], log: Option<&'a mut AccessLog<'t>>) -> Words<'a> {
        Words { words, marker: log.and_then(|log| log.marker(words)) }
    }

    #[inline(always)]
    fn mark(&mut self, access: Access, lanes: LaneMask, index: impl Fn(usize) -> usize) {
        if let Some(marker) = &mut self.marker {
            marker.mark(access, lanes, index);
        }
    }

    #[inline(always)]
    pub(super) fn load(&mut self, batch: Batch, index: impl Fn(usize) -> usize, result: &mut Row) {
        self.mark(Access::Read, batch.lanes, &index);
        let words = self.words;
        for lane in batch.span() {
            result.0[lane] = words.get(index(lane)).map_or(0, |word| word.load(Relaxed));
        }
    }

    #[inline(always)]
    pub(super) fn store(&mut self, lanes: LaneMask, index: impl Fn(usize) -> usize, value: &Row) {
        self.mark(Access::Write, lanes, &index);
        let words = self.words;
        for_each_lane(lanes, |lane| {
            if let Some(word) = words.get(index(lane)) {
                word.store(value.0[lane], Relaxed);
            }
        });
    }

    /// Replaces each lane's word by a function of the lane and the old word. No other thread may rightly use the word
    /// meanwhile, so a load and a store will do.
    #[inline(always)]
    pub(super) fn modify(
        &mut self,
        lanes: LaneMask,
        index: impl Fn(usize) -> usize,
        mut new_value: impl FnMut(usize, u32) -> u32,
    ) {
        self.mark(Access::Write, lanes, &index);
        let words = self.words;
        for_each_lane(lanes, |lane| {
            if let Some(word) = words.get(index(lane)) {
                word.store(new_value(lane, word.load(Relaxed)), Relaxed);
            }
        });
    }

    /// Runs an atomic operation in each lane, in rising order. A word that is out of range gives zero.
    pub(super) fn atomic(
        &mut self,
        lanes: LaneMask,
        index: impl Fn(usize) -> usize,
        atomic: Atomic<'_>,
        result: &mut Row,
    ) {
        let update = Update { operation: atomic.operation, signed: atomic.signed };
        if let (Some(marker), false) = (&mut self.marker, atomic.result_used)
            && marker.defer(update, lanes, &index, atomic.value)
        {
            return;
        }
        for_each_lane(lanes, |lane| result.0[lane] = 0);
        self.modify(lanes, index, |lane, old| {
            result.0[lane] = old;
            update.apply(old, atomic.value.0[lane], atomic.compare.0[lane])
        });
    }
}
