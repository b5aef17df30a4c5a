//! Finds the barriers that only part of a work group reaches (GLSL 4.60, section 8.16).
//!
//! A work group may span several batches, so the arrivals at each barrier are added up, and the entry is removed once
//! the whole group is there. With a local size of 256, `if (i < 200) barrier();` gets 128 arrivals from the first batch
//! and 72 from the second. The entry stays at 200, and is reported when the group has finished.

use std::collections::BTreeMap;

use softshade_interp::{LaneMask, PointId};
use softshade_raster::probe::{Invocation, WatchedBatch};

use super::groups::{BatchGroups, GroupId};

pub(super) struct BarrierChecker {
    group_size: u32,
    /// The barriers that still lack invocations.
    incomplete: BTreeMap<BarrierInstance, Arrivals>,
}

/// One time that one work group comes to one `barrier()`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BarrierInstance {
    point: PointId,
    group: GroupId,
    /// It tells apart the iterations of a loop.
    barriers_before: u32,
}

/// The invocations that have come to a barrier.
#[derive(Clone, Copy)]
pub(super) struct Arrivals {
    pub first: Invocation,
    pub count: u32,
}

impl BarrierChecker {
    pub(super) fn new(group_size: u32) -> BarrierChecker {
        BarrierChecker { group_size, incomplete: BTreeMap::new() }
    }

    pub(super) fn arrive(&mut self, point: PointId, lanes: LaneMask, groups: &BatchGroups, batch: WatchedBatch<'_>) {
        for &(group, group_lanes) in &groups.groups {
            let arriving = lanes & group_lanes;
            let Some(first_lane) = arriving.lanes().next() else { continue };
            let instance = BarrierInstance { point, group, barriers_before: groups.barriers_passed };
            // In a loop, a group's first divergence at a barrier stands for the later ones, which would fill the
            // memory.
            let earlier_iterations = BarrierInstance { barriers_before: 0, ..instance }..instance;
            if self.incomplete.range(earlier_iterations).next().is_some() {
                continue;
            }
            let no_arrivals = || Arrivals { first: (batch.invocation)(first_lane), count: 0 };
            let mut arrivals = self.incomplete.remove(&instance).unwrap_or_else(no_arrivals);
            arrivals.count += arriving.0.count_ones();
            if arrivals.count < self.group_size {
                self.incomplete.insert(instance, arrivals);
            }
        }
    }

    /// Takes the barriers that lack invocations. Every work group that has arrived anywhere must have finished.
    pub(super) fn take_divergent(&mut self) -> Vec<(PointId, Arrivals)> {
        let incomplete = std::mem::take(&mut self.incomplete);
        incomplete.into_iter().map(|(instance, arrivals)| (instance.point, arrivals)).collect()
    }
}
