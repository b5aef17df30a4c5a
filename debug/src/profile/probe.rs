//! Counts the lanes that pass each point of one draw.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use softshade_frontend::stage::Stage;
use softshade_interp::{Event, LANES, LaneMask, Observation, PointId};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

use super::Heatmap;
use crate::instrument::{InstrumentedProgram, StageCode};
use crate::resolver::SubjectResolver;
use crate::sync::lock;

/// How many invocations have passed each point.
type Visits = FxHashMap<(Stage, PointId), u64>;

pub(super) struct ProfileProbe<'a> {
    program: &'a InstrumentedProgram,
    resolver: SubjectResolver,
    /// It is `None` if this draw's pixels are not counted.
    heatmap: Option<&'a Mutex<Option<Heatmap>>>,
    visits: Mutex<Visits>,
}

impl<'a> ProfileProbe<'a> {
    pub(super) fn new(
        program: &'a InstrumentedProgram,
        resolver: SubjectResolver,
        heatmap: Option<&'a Mutex<Option<Heatmap>>>,
    ) -> Self {
        ProfileProbe { program, resolver, heatmap, visits: Mutex::default() }
    }

    pub(super) fn into_visits(self) -> Visits {
        std::mem::take(&mut *lock(&self.visits))
    }
}

impl Probe for ProfileProbe<'_> {
    fn interest(&self) -> Interest {
        Interest::default()
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let counts_pixels = self.heatmap.is_some() && batch.stage == Stage::Fragment;
        Some(Box::new(BatchProfiler {
            probe: self,
            code: self.program.stage(batch.stage)?,
            batch,
            visits: FxHashMap::default(),
            lane_counts: counts_pixels.then(LaneCounts::new),
        }))
    }
}

/// Counts for one batch without taking a lock, and adds to the draw's counts when it is dropped.
struct BatchProfiler<'a> {
    probe: &'a ProfileProbe<'a>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    visits: FxHashMap<PointId, u64>,
    lane_counts: Option<LaneCounts>,
}

impl Observer for BatchProfiler<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let Event::Executed(spans) = &self.code.point(observation.point).event else { return };
        *self.visits.entry(observation.point).or_default() += u64::from(observation.lanes.0.count_ones());
        if let Some(lane_counts) = &mut self.lane_counts {
            lane_counts.add(observation.lanes, spans.len() as u64);
        }
    }
}

impl Drop for BatchProfiler<'_> {
    fn drop(&mut self) {
        self.add_visits_to_draw();
        self.add_lanes_to_heatmap();
    }
}

impl BatchProfiler<'_> {
    fn add_visits_to_draw(&self) {
        let mut draw_visits = lock(&self.probe.visits);
        for (&point, &count) in &self.visits {
            *draw_visits.entry((self.batch.stage, point)).or_default() += count;
        }
    }

    fn add_lanes_to_heatmap(&mut self) {
        let Some((lane_counts, heatmap)) = self.lane_counts.as_mut().zip(self.probe.heatmap) else { return };
        let Some(heatmap) = &mut *lock(heatmap) else { return };
        lane_counts.flush();
        for lane in self.batch.lanes.lanes() {
            if let Some(pixel) = self.probe.resolver.in_lane(self.batch, lane).pixel() {
                heatmap.add(pixel, lane_counts.totals[lane]);
            }
        }
    }
}

/// The instructions of each lane. The active lanes seldom change, so the totals are updated only when they do.
struct LaneCounts {
    totals: [u64; LANES],
    active: LaneMask,
    /// What each active lane has run that its total still lacks.
    pending: u64,
}

impl LaneCounts {
    fn new() -> LaneCounts {
        LaneCounts { totals: [0; LANES], active: LaneMask::NONE, pending: 0 }
    }

    fn add(&mut self, lanes: LaneMask, instructions: u64) {
        if lanes != self.active {
            self.flush();
            self.active = lanes;
        }
        self.pending += instructions;
    }

    fn flush(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        self.active.lanes().for_each(|lane| self.totals[lane] += pending);
    }
}
