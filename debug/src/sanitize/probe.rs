//! Turns what the machine reports during one draw into findings.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rustc_hash::FxHashSet;
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_interp::{AccessKind, Event, FindingKind, LaneMask, Observation, PointId};
use softshade_raster::probe::{Interest, Invocation, Observer, Probe, WatchedBatch};

use super::barriers::BarrierChecker;
use super::groups::{BatchGroups, GroupNumbering};
use super::races::{BatchAccess, RaceDetector};
use super::{Finding, Kind, Report};
use crate::generated::ENTRY_POINTS;
use crate::instrument::{InstrumentedProgram, StageCode};
use crate::resolver::SubjectResolver;
use crate::sync::lock;
use crate::{DrawPosition, Submission};

pub(super) struct SanitizerProbe<'a> {
    report: &'a Mutex<Report>,
    program: &'a InstrumentedProgram,
    position: DrawPosition,
    resolver: SubjectResolver,
    /// Only the stages whose invocations can race or wait for one another have an entry.
    concurrency: BTreeMap<Stage, Mutex<ConcurrencyChecks<'a>>>,
}

/// The checks that compare the invocations of one stage with one another. Their batches must run one at a time.
struct ConcurrencyChecks<'a> {
    numbering: GroupNumbering,
    races: RaceDetector<'a>,
    barriers: BarrierChecker,
}

impl<'a> ConcurrencyChecks<'a> {
    /// Gives `None` if the stage has nothing for them to check.
    fn new(code: StageCode<'_>, submission: &Submission<'a>, group_size: u32) -> Option<ConcurrencyChecks<'a>> {
        let races = RaceDetector::new(code.shader.points(), &submission.shading.bindings);
        let has_barrier = code.linked.module.stage == Stage::Compute && code.shader.behavior().has_barrier;
        (has_barrier || races.has_memory_to_watch()).then(|| ConcurrencyChecks {
            numbering: GroupNumbering::default(),
            races,
            barriers: BarrierChecker::new(group_size),
        })
    }
}

impl<'a> SanitizerProbe<'a> {
    pub(super) fn new(
        report: &'a Mutex<Report>,
        program: &'a InstrumentedProgram,
        submission: &Submission<'a>,
    ) -> SanitizerProbe<'a> {
        let resolver = SubjectResolver::new(submission);
        let group_size = resolver.local_size.iter().product();
        let concurrency = program.stages().filter_map(|(stage, stage_code)| {
            let checks = ConcurrencyChecks::new(stage_code, submission, group_size)?;
            Some((stage, Mutex::new(checks)))
        });
        SanitizerProbe { report, program, position: submission.position, resolver, concurrency: concurrency.collect() }
    }

    /// Whether a stage reached more memory than is checked for races.
    pub(super) fn is_partial(&self) -> bool {
        self.concurrency.values().any(|checks| lock(checks).races.is_partial())
    }

    /// A work group is reported when the next one starts, so the last ones are left until the draw has finished.
    pub(super) fn report_last_work_groups(&self) {
        for (&stage, checks) in &self.concurrency {
            self.report_finished_work_groups(stage, &mut lock(checks));
        }
    }

    /// Reports what can be known only once a work group has finished.
    fn report_finished_work_groups(&self, stage: Stage, checks: &mut ConcurrencyChecks<'_>) {
        let Some(code) = self.program.stage(stage) else { return };
        let report = |kind, message: &str, point, first: Invocation, count| {
            let Some(span) = self.span_to_blame(code, point) else { return };
            let subject = self.resolver.resolve(first);
            let sources = self.program.sources.clone();
            let message = message.to_owned();
            let position = self.position;
            lock(self.report).add(Finding { kind, message, sources, span, count, position, subject, point });
        };
        for (point, arrivals) in checks.barriers.take_divergent() {
            let message = "only some invocations of the work group reach this barrier together";
            report(Kind::DivergentBarrier, message, point, arrivals.first, arrivals.count.into());
        }
        // Each component of a vector is read at a point of its own, but the invocation counts once.
        let mut counted = FxHashSet::default();
        for (point, reader) in checks.races.take_unwritten_reads() {
            let is_new = counted.insert((code.point(point).span, reader));
            let message = "this reads shared memory that the work group has not written";
            report(Kind::Single(FindingKind::Uninitialized), message, point, reader, is_new.into());
        }
    }

    /// A finding in generated code is blamed on the user's function that it calls. A default vertex shader calls none.
    fn span_to_blame(&self, code: StageCode<'_>, point: PointId) -> Option<Span> {
        let span = code.point(point).span;
        if !self.program.is_generated(span) {
            return Some(span);
        }
        let mut functions = code.linked.module.functions.iter();
        functions.find(|function| ENTRY_POINTS.contains(&function.name.as_str())).map(|function| function.span)
    }
}

impl Probe for SanitizerProbe<'_> {
    fn interest(&self) -> Interest {
        Interest { in_order: !self.concurrency.is_empty(), overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let concurrency = self.concurrency.get(&batch.stage).map(|shared_checks| {
            let mut checks = lock(shared_checks);
            let groups = checks.numbering.number_batch(batch);
            if groups.starts_work_group {
                checks.races.forget_shared_memory();
                self.report_finished_work_groups(batch.stage, &mut checks);
            }
            (shared_checks, groups)
        });
        let code = self.program.stage(batch.stage)?;
        Some(Box::new(BatchSanitizer { probe: self, code, batch, concurrency, violations: Violations::default() }))
    }
}

/// The lanes of one batch that did something undefined at one point.
struct Violation {
    point: PointId,
    lanes: LaneMask,
    /// For a race, the point of the access that came first.
    earlier_access: Option<PointId>,
}

#[derive(Default)]
struct Violations(Vec<Violation>);

impl Violations {
    fn add(&mut self, point: PointId, lanes: LaneMask, earlier_access: Option<PointId>) {
        match self.0.iter_mut().find(|known| known.point == point && known.earlier_access == earlier_access) {
            Some(known) => known.lanes |= lanes,
            None => self.0.push(Violation { point, lanes, earlier_access }),
        }
    }
}

/// Gathers the violations of one batch, and reports them when it is dropped.
struct BatchSanitizer<'a, 'draw> {
    probe: &'a SanitizerProbe<'draw>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    concurrency: Option<(&'a Mutex<ConcurrencyChecks<'draw>>, BatchGroups)>,
    violations: Violations,
}

impl Observer for BatchSanitizer<'_, '_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let point = observation.point;
        let lanes = observation.lanes & !observation.helpers;
        match (&self.code.point(point).event, &mut self.concurrency) {
            (Event::Finding { .. }, _) => self.violations.add(point, lanes, None),
            (&Event::Access { space, kind }, Some((checks, groups))) => {
                let access = BatchAccess { observation, groups, batch: self.batch };
                let mut on_race = |lane, earlier| self.violations.add(point, LaneMask::only(lane), Some(earlier));
                lock(checks).races.check(access, space, kind, &mut on_race);
            }
            (Event::Barrier, Some((checks, groups))) => {
                if self.batch.stage == Stage::Compute {
                    lock(checks).barriers.arrive(point, lanes, groups, self.batch);
                }
                groups.barriers_passed += 1;
            }
            _ => {}
        }
    }
}

impl BatchSanitizer<'_, '_> {
    /// The finding for a violation, with a count of zero.
    fn finding(&self, violation: &Violation) -> Option<Finding> {
        let point = violation.point;
        let subject = violation.lanes.lanes().map(|lane| self.probe.resolver.in_lane(self.batch, lane)).min()?;
        let span = self.probe.span_to_blame(self.code, point)?;
        let (kind, message) = match &self.code.point(point).event {
            Event::Finding { kind, message } => (Kind::Single(*kind), message.clone()),
            _ => (Kind::DataRace, self.describe_race(point, violation.earlier_access?)),
        };
        let sources = self.probe.program.sources.clone();
        Some(Finding { kind, message, sources, span, count: 0, position: self.probe.position, subject, point })
    }

    fn describe_race(&self, later: PointId, earlier: PointId) -> String {
        let access_name = |point| match self.code.point(point).event {
            Event::Access { kind: AccessKind::Read, .. } => "read",
            Event::Access { kind: AccessKind::Write, .. } => "write",
            _ => "atomic operation",
        };
        let line = self.probe.program.sources.location(self.code.point(earlier).span).line;
        format!("this {} races with another invocation's {} on line {line}", access_name(later), access_name(earlier))
    }
}

impl Drop for BatchSanitizer<'_, '_> {
    fn drop(&mut self) {
        // An invocation counts once for a line and a kind, however many of that line's points it fails at.
        let mut counted_lanes: BTreeMap<_, LaneMask> = BTreeMap::new();
        for violation in &self.violations.0 {
            let Some(mut finding) = self.finding(violation) else { continue };
            let line = finding.sources.location(finding.span).line;
            let counted = counted_lanes.entry((finding.span.file, line, finding.kind)).or_default();
            finding.count = (violation.lanes & !*counted).0.count_ones().into();
            *counted |= violation.lanes;
            lock(self.probe.report).add(finding);
        }
    }
}
