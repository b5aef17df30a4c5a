//! Shadow memory: the few earlier accesses to one word that decide whether a new access races.
//!
//! Two accesses race if different invocations make them, one of them writes, not both are atomic, and no `barrier()`
//! of a group that holds both lies between them. A word keeps its last write, two reads and two atomics. Here
//! invocations A and B are in one work group, and C is in another:
//!
//! | Access | Barriers passed | Kept afterwards | Races with |
//! |---|---|---|---|
//! | A writes | 0 | write A | nothing |
//! | B reads | 1 | write A, read B | nothing: a barrier lies between them |
//! | A reads | 1 | write A, reads A and B | nothing: reads do not race with reads |
//! | A writes | 1 | write A, reads A and B | B's read, which is why two reads are kept |
//! | C reads | 2 | write A, reads C and B | A's write: no barrier orders two groups |

use softshade_interp::{AccessKind, PointId};

use super::groups::{BatchGroups, GroupId, InvocationId};

/// What is remembered about one word or texel.
#[derive(Clone, Copy, Default)]
pub(super) struct ShadowWord {
    last_write: Access,
    reads: RecentAccesses,
    atomics: RecentAccesses,
}

/// Two accesses of one kind. If any access of that kind races with a later one, one of these two does.
#[derive(Clone, Copy, Default)]
struct RecentAccesses {
    latest: Access,
    /// An earlier one that no barrier orders before `latest`.
    concurrent: Access,
}

/// One invocation's access. The default, whose group is [`GroupId::NONE`], stands for no access.
#[derive(Clone, Copy, Default)]
pub(super) struct Access {
    by: InvocationId,
    barriers_passed: u32,
    /// The number in its `PointId`.
    point: u32,
}

impl ShadowWord {
    #[inline]
    pub(super) fn is_unwritten(&self) -> bool {
        !self.last_write.exists() && !self.atomics.latest.exists()
    }

    /// Remembers an access, and gives the point of an earlier one that it races with.
    #[inline(always)]
    pub(super) fn add(&mut self, kind: AccessKind, access: Access) -> Option<PointId> {
        let racing_write = self.last_write.race_with(access);
        match kind {
            AccessKind::Read => {
                self.reads.add(access);
                racing_write.or_else(|| self.atomics.race_with(access))
            }
            AccessKind::Atomic | AccessKind::Exchange => {
                self.atomics.add(access);
                racing_write.or_else(|| self.reads.race_with(access))
            }
            AccessKind::Write => {
                self.last_write = access;
                racing_write.or_else(|| self.reads.race_with(access)).or_else(|| self.atomics.race_with(access))
            }
        }
    }
}

impl RecentAccesses {
    #[inline]
    fn add(&mut self, access: Access) {
        // No barrier will ever order an access of another group, so that is the better one to keep.
        let keeps_other_group = self.concurrent.exists() && self.concurrent.by.group != access.by.group;
        if self.latest.is_concurrent_with(access) && !keeps_other_group {
            self.concurrent = self.latest;
        }
        self.latest = access;
    }

    #[inline]
    fn race_with(&self, later: Access) -> Option<PointId> {
        self.latest.race_with(later).or_else(|| self.concurrent.race_with(later))
    }
}

impl Access {
    #[inline]
    pub(super) fn new(groups: &BatchGroups, lane: usize, point: PointId) -> Access {
        Access { by: groups.invocations[lane], barriers_passed: groups.barriers_passed, point: point.0 }
    }

    #[inline]
    fn exists(self) -> bool {
        self.by.group != GroupId::NONE
    }

    /// This access's point, if nothing orders it before a later access.
    #[inline]
    fn race_with(self, later: Access) -> Option<PointId> {
        self.is_concurrent_with(later).then_some(PointId(self.point))
    }

    #[inline]
    fn is_concurrent_with(self, later: Access) -> bool {
        let has_barrier_between = self.by.group == later.by.group && self.barriers_passed != later.barriers_passed;
        self.exists() && self.by != later.by && !has_barrier_between
    }
}
