//! Runs work groups across threads, with the result of running them one after another.
//!
//! Each thread takes work groups in rising order, and keeps an [`AccessLog`]. If no thread wrote a word that another
//! used, no work group could tell that it did not run in turn. Otherwise the writes are undone, and one thread runs
//! them all.
//!
//! Of 1,600 work groups, the first 100 are a trial. If those collide, only they have run in vain. If not, the other
//! 1,500 are tried side by side too.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use fearless_simd::Level;
use rayon::prelude::*;

use super::access_log::{AccessLog, Allocation, Marks};
use super::{Bindings, BorrowedTextures, ThreadResources};

/// How many times each thread comes back for more work groups, if all take equally long.
const SHARES_PER_THREAD: u64 = 16;

/// The arguments of [`Bindings::run_work_groups`].
struct WorkGroups<'a, Init, Run> {
    bindings: &'a Bindings,
    textures: &'a BorrowedTextures<'a>,
    level: Level,
    shared_words: u32,
    init: Init,
    run: Run,
}

impl Bindings {
    /// Runs work groups `0..count` on rayon's threads, with the result of running them one after another. Each gets
    /// `shared_words` of zeroed work-group memory. `init` makes a thread's own state. A work group may be run twice, so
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
        let work_groups = WorkGroups { bindings: self, textures, level, shared_words, init, run };
        let threads = rayon::current_num_threads() as u64;
        // Work groups that share words, as through a counter, mostly do so from the start. A short trial finds that
        // out.
        let trial = if count >= threads * SHARES_PER_THREAD { count / SHARES_PER_THREAD } else { 0 };
        let mut done = 0;
        for end in [trial, count] {
            if end > done && !work_groups.try_side_by_side(done..end, threads.min(end - done)) {
                break;
            }
            done = end;
        }
        if done == count {
            return Ok(());
        }
        work_groups.run_in_turn(&mut ThreadResources::new(self, textures, level), done..count)
    }
}

impl<State, Error, Init, Run> WorkGroups<'_, Init, Run>
where
    Init: Fn() -> State + Sync,
    Run: Fn(&mut State, &mut ThreadResources<'_>, u64) -> Result<(), Error> + Sync,
{
    /// Runs work groups one after another, on this thread.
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

    /// Runs work groups on several threads, and says whether that worked. If not, memory is as it was before.
    fn try_side_by_side(&self, groups: Range<u64>, threads: u64) -> bool {
        if threads < 2 {
            return false;
        }
        let allocations = Allocation::all_of(self.bindings, self.textures);
        let share = (groups.end - groups.start).div_ceil(threads * SHARES_PER_THREAD);
        let next = AtomicU64::new(groups.start);
        let failed = AtomicBool::new(false);
        let work = |_| {
            let mut resources = ThreadResources::new(self.bindings, self.textures, self.level);
            resources.log = Some(AccessLog::new(&allocations));
            let shares =
                std::iter::repeat_with(|| next.fetch_add(share, Relaxed)).flat_map(|first| first..first + share);
            let mine = shares.take_while(|&group| group < groups.end && !failed.load(Relaxed));
            // An error may come of a collision, and the one to report is the first in order: so the groups run again.
            if self.run_in_turn(&mut resources, mine).is_err() {
                failed.store(true, Relaxed);
            }
            resources.log
        };
        let logs: Vec<AccessLog<'_>> = (0..threads).into_par_iter().filter_map(work).collect();
        let collided =
            |allocation: usize| Marks::collide(&logs.iter().map(|log| &log.marks[allocation]).collect::<Vec<_>>());
        let succeeded = !failed.into_inner() && !(0..allocations.len()).any(collided);
        if succeeded {
            logs.iter().for_each(AccessLog::commit);
        } else {
            allocations.iter().for_each(Allocation::restore);
        }
        succeeded
    }
}
