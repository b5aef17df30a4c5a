//! Finds the barriers that a work group does not reach as one (section 8.16).

use std::collections::BTreeMap;

use softshade_interp::{LaneMask, PointId};
use softshade_raster::probe::{Invocation, WatchedBatch};

use super::team::Team;

pub(super) struct Barriers {
    group_size: u32,
    /// Those that still lack invocations: by point, work group, and the number of barriers before.
    incomplete: BTreeMap<(PointId, u32, u32), Arrivals>,
}

#[derive(Clone, Copy)]
struct Arrivals {
    first: Invocation,
    count: u32,
}

impl Barriers {
    pub(super) fn new(group_size: u32) -> Barriers {
        Barriers { group_size, incomplete: BTreeMap::new() }
    }

    pub(super) fn arrive(&mut self, point: PointId, lanes: LaneMask, team: &Team, batch: WatchedBatch<'_>) {
        for &(group, members) in &team.groups {
            let Some(first) = (lanes & members).lanes().next() else { continue };
            let key = (point, group, team.barriers_passed);
            // In a loop, a group's first divergence at a barrier stands for the later ones, which would fill the memory.
            if self.incomplete.range((point, group, 0)..key).next().is_some() {
                continue;
            }
            let mut arrivals =
                self.incomplete.remove(&key).unwrap_or(Arrivals { first: (batch.invocation)(first), count: 0 });
            arrivals.count += (lanes & members).0.count_ones();
            if arrivals.count < self.group_size {
                self.incomplete.insert(key, arrivals);
            }
        }
    }

    /// Once the work groups have finished: each point, with the first invocation there and how many there were.
    pub(super) fn take_divergent(&mut self) -> Vec<(PointId, Invocation, u64)> {
        let incomplete = std::mem::take(&mut self.incomplete);
        incomplete.into_iter().map(|((point, ..), it)| (point, it.first, it.count.into())).collect()
    }
}
