//! Finds reads of shared memory that its work group has not written (section 4.3.8).
//!
//! A read may only have come too early, and then it is a race. So none is reported before its group has finished.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use softshade_interp::PointId;
use softshade_raster::probe::Invocation;

#[derive(Default)]
pub(super) struct UnwrittenReads {
    by_word: BTreeMap<usize, Vec<(PointId, Invocation)>>,
    /// In a loop, an invocation's first read at a point stands for the others.
    seen: FxHashSet<(PointId, Invocation)>,
}

impl UnwrittenReads {
    pub(super) fn add(&mut self, word: usize, point: PointId, invocation: Invocation) {
        if self.seen.insert((point, invocation)) {
            self.by_word.entry(word).or_default().push((point, invocation));
        }
    }

    /// The word has a race, which is the better explanation.
    pub(super) fn excuse(&mut self, word: usize) {
        self.by_word.remove(&word);
    }

    pub(super) fn take(&mut self) -> impl Iterator<Item = (PointId, Invocation)> + use<> {
        std::mem::take(self).by_word.into_values().flatten()
    }
}
