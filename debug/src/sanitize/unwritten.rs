//! Finds reads of shared memory that the work group has not written (GLSL 4.60, section 4.3.8).
//!
//! A read may merely have come too early. In `cells[i] = i; x = cells[i ^ 128];` the first batch reads words that the
//! second batch has yet to write. That write then shows a race, which is the better explanation, and the reads of that
//! word are dropped. So no read is reported before its work group has finished.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use softshade_interp::PointId;
use softshade_raster::probe::Invocation;

#[derive(Default)]
pub(super) struct UnwrittenReads {
    by_word: BTreeMap<usize, Vec<(PointId, Invocation)>>,
    /// In a loop, an invocation's first read at a point stands for its later ones.
    seen: FxHashSet<(PointId, Invocation)>,
}

impl UnwrittenReads {
    pub(super) fn add(&mut self, word: usize, point: PointId, reader: Invocation) {
        if self.seen.insert((point, reader)) {
            self.by_word.entry(word).or_default().push((point, reader));
        }
    }

    /// Drops the reads of a word that has turned out to have a race.
    pub(super) fn forget_word(&mut self, word: usize) {
        self.by_word.remove(&word);
    }

    /// Takes each read's point and invocation, in the order of the words.
    pub(super) fn take(&mut self) -> impl Iterator<Item = (PointId, Invocation)> + use<> {
        std::mem::take(self).by_word.into_values().flatten()
    }
}
