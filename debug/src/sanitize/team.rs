//! Numbers the invocations of a stage by the groups that a barrier can order.

use rustc_hash::FxHashMap;
use softshade_interp::{LANES, LaneMask};
use softshade_raster::probe::{Invocation, WatchedBatch};

/// Hands out numbers, from 1, as the batches come.
#[derive(Default)]
pub(super) struct Roster {
    last_group: u32,
    /// A vertex may be shaded again, and is then still the same invocation.
    vertices: FxHashMap<Invocation, u32>,
}

/// The invocations in one batch.
pub(super) struct Team {
    /// By lane.
    pub members: [Member; LANES],
    /// The lanes of each group.
    pub groups: Vec<(u32, LaneMask)>,
    /// Whether all earlier work groups have finished.
    pub starts_work_group: bool,
    pub barriers_passed: u32,
}

/// A work group and a patch are groups. Any other invocation is a group of one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Member {
    pub group: u32,
    pub index: u32,
}

impl Roster {
    pub(super) fn enlist(&mut self, batch: WatchedBatch<'_>) -> Team {
        let (mut members, mut groups) = ([Member::default(); LANES], Vec::<(u32, LaneMask)>::new());
        for lane in batch.lanes.lanes() {
            members[lane] = self.member((batch.invocation)(lane));
            match groups.last_mut().filter(|(group, _)| *group == members[lane].group) {
                Some((_, lanes)) => *lanes |= LaneMask::only(lane),
                None => groups.push((members[lane].group, LaneMask::only(lane))),
            }
        }
        Team { members, groups, starts_work_group: members[0].index == 0, barriers_passed: 0 }
    }

    fn member(&mut self, invocation: Invocation) -> Member {
        let index = match invocation {
            Invocation::Compute { local_index: index, .. } | Invocation::TessControl { invocation: index, .. } => index,
            _ => 0,
        };
        if index == 0 {
            self.last_group = self.last_group.wrapping_add(1).max(1);
        }
        let group = match invocation {
            Invocation::Vertex { .. } => *self.vertices.entry(invocation).or_insert(self.last_group),
            _ => self.last_group,
        };
        Member { group, index }
    }
}
