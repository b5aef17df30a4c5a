//! Counts the invocations that pass each statement and take each outcome of a branch.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use softshade_frontend::stage::Stage;
use softshade_interp::{BranchKind, CompileOptions, Event, Instrumentation, Observation, PointId};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

use super::Coverage;
use super::sites::{Branch, Sites};
use crate::instrument::{InstrumentedProgram, Instrumenter, StageCode};
use crate::sync::lock;
use crate::{Inspector, Submission, Submit, Submitted};

/// The inspector behind a [`Coverage`].
pub(super) struct Counter {
    coverage: Coverage,
    instrumenter: Instrumenter,
    /// The programs whose sites have been entered into the coverage.
    known: Mutex<Vec<(Arc<InstrumentedProgram>, Arc<Sites>)>>,
}

/// What is counted: a statement's point, or one outcome of a branch's point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Counted {
    stage: Stage,
    point: PointId,
    /// It is 0 for a statement.
    outcome: usize,
}

type Counts = FxHashMap<Counted, u64>;

impl Counter {
    pub(super) fn new(coverage: Coverage, options: CompileOptions) -> Counter {
        Counter {
            coverage,
            instrumenter: Instrumenter::new(options, Instrumentation::Coverage),
            known: Mutex::default(),
        }
    }

    /// The sites of a program. The first time, they are also entered into the coverage.
    fn sites(&self, program: &Arc<InstrumentedProgram>) -> Arc<Sites> {
        let mut known = lock(&self.known);
        if let Some((_, sites)) = known.iter().find(|(other, _)| Arc::ptr_eq(other, program)) {
            return sites.clone();
        }
        let sites = Arc::new(Sites::of(&program.linked));
        self.coverage.add_sites(program, &sites);
        known.push((program.clone(), sites.clone()));
        sites
    }

    fn add_counts(&self, program: &InstrumentedProgram, counts: &Counts) {
        for (counted, &count) in counts {
            let Some(stage_code) = program.stage(counted.stage) else { continue };
            let point = stage_code.point(counted.point);
            match point.event {
                Event::Branch(_) => self.coverage.add_outcome(program, point.span, counted.outcome, count),
                _ => self.coverage.add_statement(program, point.span, count),
            }
        }
    }
}

impl Inspector for Counter {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let Some(program) = self.instrumenter.instrument(submission) else { return submit.unchanged() };
        let probe = CoverageProbe { program: &program, sites: &self.sites(&program), counts: Mutex::default() };
        let submitted = program.submit(&probe, submit);
        self.add_counts(&program, &lock(&probe.counts));
        submitted
    }
}

struct CoverageProbe<'a> {
    program: &'a InstrumentedProgram,
    sites: &'a Sites,
    counts: Mutex<Counts>,
}

impl Probe for CoverageProbe<'_> {
    fn interest(&self) -> Interest {
        Interest { overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let code = self.program.stage(batch.stage)?;
        Some(Box::new(BatchCounter { probe: self, code, stage: batch.stage, counts: Counts::default() }))
    }
}

/// Counts for one batch without taking a lock, and adds to the draw's counts when it is dropped.
struct BatchCounter<'a> {
    probe: &'a CoverageProbe<'a>,
    code: StageCode<'a>,
    stage: Stage,
    counts: Counts,
}

impl Observer for BatchCounter<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let point = self.code.point(observation.point);
        let lanes = observation.lanes & !observation.helpers;
        let invocations = lanes.0.count_ones() as usize;
        let conditions = lanes.lanes().filter_map(|lane| observation.words(lane).next());
        let mut add = |outcome, count: usize| {
            let counted = Counted { stage: self.stage, point: observation.point, outcome };
            *self.counts.entry(counted).or_default() += count as u64;
        };
        match point.event {
            Event::Statement { .. } => add(0, invocations),
            Event::Branch(BranchKind::Switch) => {
                let Some(Branch::Switch { cases }) = self.probe.sites.branches.get(&point.span) else { return };
                for selector in conditions {
                    let default_case = cases.len();
                    add(cases.iter().position(|labels| labels.contains(&selector)).unwrap_or(default_case), 1);
                }
            }
            Event::Branch(_) => {
                let taken = conditions.filter(|&condition| condition != 0).count();
                add(Branch::TRUE, taken);
                add(Branch::FALSE, invocations - taken);
            }
            _ => {}
        }
    }
}

impl Drop for BatchCounter<'_> {
    fn drop(&mut self) {
        let mut draw_counts = lock(&self.probe.counts);
        for (&counted, &count) in &self.counts {
            *draw_counts.entry(counted).or_default() += count;
        }
    }
}
