//! Numbers the invocations of a stage by *group*: the set of invocations that a barrier can order.
//!
//! A compute shader's work group and a tessellation control shader's patch are groups. Any other invocation is a group
//! of one. Batches arrive in order, so a new group starts at each invocation whose index is 0:
//!
//! ```text
//! gl_LocalInvocationIndex   0 1 2 0 1 | 2 0 1 2      (two batches, local size 3)
//! group                     1 1 1 2 2 | 2 3 3 3
//! ```

use rustc_hash::FxHashMap;
use softshade_interp::{LANES, LaneMask};
use softshade_raster::probe::{Invocation, WatchedBatch};

/// The number of a group within its draw. Groups count from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GroupId(u32);

impl GroupId {
    /// No group has this number. It is the default.
    pub(super) const NONE: GroupId = GroupId(0);

    fn next(self) -> GroupId {
        GroupId(self.0.wrapping_add(1).max(1))
    }
}

/// Tells an invocation from all others of its stage and draw.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct InvocationId {
    pub group: GroupId,
    index_in_group: u32,
}

/// Hands out the numbers as the batches come.
#[derive(Default)]
pub(super) struct GroupNumbering {
    last_group: GroupId,
    /// A vertex may be shaded again, and is then still the same invocation.
    vertices: FxHashMap<Invocation, GroupId>,
}

/// The invocations in one batch, and the groups that they belong to.
pub(super) struct BatchGroups {
    /// The invocation in each lane.
    pub invocations: [InvocationId; LANES],
    /// The lanes of each group.
    pub groups: Vec<(GroupId, LaneMask)>,
    /// Whether the first lane starts a group. All earlier work groups have then finished.
    pub starts_work_group: bool,
    /// How many barriers the batch has passed so far.
    pub barriers_passed: u32,
}

impl GroupNumbering {
    pub(super) fn number_batch(&mut self, batch: WatchedBatch<'_>) -> BatchGroups {
        let mut invocations = [InvocationId::default(); LANES];
        let mut groups: Vec<(GroupId, LaneMask)> = Vec::new();
        for lane in batch.lanes.lanes() {
            let id = self.number((batch.invocation)(lane));
            invocations[lane] = id;
            match groups.last_mut() {
                Some((group, lanes)) if *group == id.group => *lanes |= LaneMask::only(lane),
                _ => groups.push((id.group, LaneMask::only(lane))),
            }
        }
        BatchGroups { invocations, groups, starts_work_group: invocations[0].index_in_group == 0, barriers_passed: 0 }
    }

    fn number(&mut self, invocation: Invocation) -> InvocationId {
        let index_in_group = match invocation {
            Invocation::Compute { local_index, .. } => local_index,
            Invocation::TessControl { invocation, .. } => invocation,
            _ => 0,
        };
        if index_in_group == 0 {
            self.last_group = self.last_group.next();
        }
        let group = match invocation {
            Invocation::Vertex { .. } => *self.vertices.entry(invocation).or_insert(self.last_group),
            _ => self.last_group,
        };
        InvocationId { group, index_in_group }
    }
}
