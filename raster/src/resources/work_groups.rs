//! Runs work groups across threads, with the result of running them one after another.
//!
//! Each thread takes groups in rising order and leaves a [`Trail`]. If no thread wrote a word that another used, no
//! group could tell that it did not run in turn. Otherwise the writes are undone, and one thread runs the groups.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use fearless_simd::Level;
use rayon::prelude::*;

use super::trail::{Marks, Region, Trail};
use super::{Bindings, BorrowedTextures, ThreadResources};

/// How many times each thread comes back for more groups, if all take equally long.
const TURNS: u64 = 16;

struct Dispatch<'a, Init, Run> {
    bindings: &'a Bindings,
    textures: &'a BorrowedTextures<'a>,
    level: Level,
    shared_words: u32,
    init: Init,
    run: Run,
}

impl Bindings {
    /// Runs work groups `0..count` on rayon's threads, with the result of running them one after another. Each gets
    /// `shared_words` of zeroed work-group memory. `init` makes a thread's own state. A group may be run twice, so
    /// `run` must have no effect but through the resources.
    pub(crate) fn run_work_groups<State, Error>(
        &self,
        textures: &BorrowedTextures<'_>,
        level: Level,
        count: u64,
        shared_words: u32,
        init: impl Fn() -> State + Sync,
        run: impl Fn(&mut State, &mut ThreadResources<'_>, u64) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let dispatch = Dispatch { bindings: self, textures, level, shared_words, init, run };
        let threads = rayon::current_num_threads() as u64;
        // Groups that share words, as through a counter, mostly do so from the start. A short trial finds that out.
        let trial = if count >= threads * TURNS { count / TURNS } else { 0 };
        let mut done = 0;
        for end in [trial, count] {
            if end > done && !dispatch.try_side_by_side(done..end, threads.min(end - done)) {
                break;
            }
            done = end;
        }
        if done == count {
            return Ok(());
        }
        dispatch.run_in_turn(&mut ThreadResources::new(self, textures, level), done..count)
    }
}

impl<State, Error, Init, Run> Dispatch<'_, Init, Run>
where
    Init: Fn() -> State + Sync,
    Run: Fn(&mut State, &mut ThreadResources<'_>, u64) -> Result<(), Error> + Sync,
{
    fn run_in_turn(
        &self,
        resources: &mut ThreadResources<'_>,
        mut groups: impl Iterator<Item = u64>,
    ) -> Result<(), Error> {
        let mut state = (self.init)();
        groups.try_for_each(|group| {
            resources.shared.reset(self.shared_words);
            (self.run)(&mut state, resources, group)
        })
    }

    /// Returns whether the groups have run. If not, memory is as it was.
    fn try_side_by_side(&self, groups: Range<u64>, threads: u64) -> bool {
        if threads < 2 {
            return false;
        }
        let regions = Region::all_of(self.bindings, self.textures);
        let share = (groups.end - groups.start).div_ceil(threads * TURNS);
        let (next, failed) = (AtomicU64::new(groups.start), AtomicBool::new(false));
        let work = |_| {
            let mut resources = ThreadResources::new(self.bindings, self.textures, self.level);
            resources.trail = Some(Trail::new(&regions));
            let shares =
                std::iter::repeat_with(|| next.fetch_add(share, Relaxed)).flat_map(|first| first..first + share);
            let mine = shares.take_while(|&group| group < groups.end && !failed.load(Relaxed));
            // An error may come of a collision, and the one to report is the first in order: so the groups run again.
            if self.run_in_turn(&mut resources, mine).is_err() {
                failed.store(true, Relaxed);
            }
            resources.trail
        };
        let trails: Vec<Trail<'_>> = (0..threads).into_par_iter().filter_map(work).collect();
        let collided =
            |region: usize| Marks::collide(&trails.iter().map(|trail| &trail.marks[region]).collect::<Vec<_>>());
        let succeeded = !failed.into_inner() && !(0..regions.len()).any(collided);
        if succeeded {
            trails.iter().for_each(Trail::commit);
        } else {
            regions.iter().for_each(Region::restore);
        }
        succeeded
    }
}
