//! Finds undefined behaviour while a scene is drawn.
//!
//! The machine reports what one invocation can see. `races`, `barriers` and `unwritten` find what takes a view of
//! many. All of it is grouped by line, in a way that does not depend on the order of the batches.

mod barriers;
mod races;
mod team;
mod unwritten;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;
use softshade_frontend::source::{Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_interp::{
    AccessKind, CompileOptions, Event, FindingKind, Instrumentation, LaneMask, Observation, PointId,
};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

use super::code::{Catalog, Code, StageCode};
use super::inspector::{Submit, Submitted};
use super::subject::Naming;
use super::{DrawPosition, Inspector, Subject, Submission, lock};
use crate::Result;
use barriers::Barriers;
pub use races::MAX_TRACKED_WORDS;
use races::Races;
use team::{Roster, Team};

/// The functions that generated code calls.
const ENTRY_POINTS: [&str; 2] = ["mainImage", "mainCubemap"];

pub struct Sanitizer {
    catalog: Catalog,
    report: Mutex<Report>,
}

#[derive(Default)]
pub struct Report {
    /// By file, line and kind.
    findings: BTreeMap<(String, u32, Kind), Finding>,
    /// Whether a draw used more memory than is checked for races.
    pub is_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Own(FindingKind),
    DivergentBarrier,
    DataRace,
}

/// All that one line does of one kind. The details are those of the first invocation.
pub struct Finding {
    pub kind: Kind,
    pub message: String,
    pub sources: Arc<Sources>,
    pub span: Span,
    /// Of invocations.
    pub count: u64,
    pub position: DrawPosition,
    pub subject: Subject,
    point: PointId,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Own(FindingKind::Uninitialized) => "uninitialized",
            Kind::Own(FindingKind::OutOfBounds) => "out-of-bounds",
            Kind::Own(FindingKind::Domain) => "domain",
            Kind::Own(FindingKind::Nan) => "nan",
            Kind::Own(FindingKind::DivergentDerivative) => "divergent-derivative",
            Kind::Own(FindingKind::Precision) => "precision",
            Kind::DivergentBarrier => "divergent-barrier",
            Kind::DataRace => "data-race",
        }
    }
}

impl Sanitizer {
    pub fn new(options: CompileOptions) -> Sanitizer {
        Sanitizer { catalog: Catalog::new(options, Instrumentation::Sanitize), report: Mutex::default() }
    }

    pub fn finish(&self) -> Result<Report> {
        self.catalog.check().map(|()| std::mem::take(&mut *lock(&self.report)))
    }
}

impl Report {
    /// In order of file and line.
    pub fn findings(&self) -> impl ExactSizeIterator<Item = &Finding> {
        self.findings.values()
    }

    fn add(&mut self, finding: Finding) {
        let location = finding.sources.location(finding.span);
        match self.findings.entry((location.name.to_owned(), location.line, finding.kind)) {
            Entry::Vacant(entry) => drop(entry.insert(finding)),
            Entry::Occupied(entry) => {
                let (known, order) = (entry.into_mut(), |it: &Finding| (it.position, it.subject, it.point));
                let count = known.count + finding.count;
                if order(&finding) < order(known) {
                    *known = finding;
                }
                known.count = count;
            }
        }
    }
}

impl Inspector for Sanitizer {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let Some(code) = self.catalog.code(submission) else { return submit.unchanged() };
        let naming = Naming::of(submission);
        let crowds = code.stages().filter_map(|(stage, code)| Some((stage, Crowd::new(code, submission)?.into())));
        let probe = DrawSanitizer {
            sanitizer: self,
            code: &code,
            position: submission.position,
            naming,
            crowds: crowds.collect(),
        };
        let submitted = code.submit(&probe, submit);
        for (&stage, crowd) in &probe.crowds {
            let mut crowd = lock(crowd);
            // If the draw was stopped, so were invocations on their way to a barrier.
            if submitted.is_ok() {
                probe.report_work_groups(stage, &mut crowd);
            }
            lock(&self.report).is_partial |= crowd.races.is_partial;
        }
        submitted
    }
}

struct DrawSanitizer<'a> {
    sanitizer: &'a Sanitizer,
    code: &'a Code,
    position: DrawPosition,
    naming: Naming,
    /// For the stages whose invocations can race or wait for one another.
    crowds: BTreeMap<Stage, Mutex<Crowd<'a>>>,
}

/// What is known of all invocations of a stage together. Their batches run one at a time.
struct Crowd<'a> {
    roster: Roster,
    races: Races<'a>,
    barriers: Barriers,
}

impl<'a> Crowd<'a> {
    fn new(code: StageCode<'_>, submission: &Submission<'a>) -> Option<Crowd<'a>> {
        let races = Races::new(code.shader.points(), &submission.shading.bindings);
        let has_barrier = code.linked.module.stage == Stage::Compute && code.shader.behavior().has_barrier;
        let barriers = Barriers::new(Naming::of(submission).local_size.iter().product());
        (has_barrier || races.are_possible()).then(|| Crowd { roster: Roster::default(), races, barriers })
    }
}

/// Lanes that did something at a point.
struct Sighting {
    point: PointId,
    lanes: LaneMask,
    /// Of a race: the access that came first.
    rival: Option<PointId>,
}

impl Probe for DrawSanitizer<'_> {
    fn interest(&self) -> Interest {
        Interest { in_order: !self.crowds.is_empty(), overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let crowd = self.crowds.get(&batch.stage).map(|shared| {
            let mut crowd = lock(shared);
            let team = crowd.roster.enlist(batch);
            if team.starts_work_group {
                crowd.races.forget_shared_memory();
                self.report_work_groups(batch.stage, &mut crowd);
            }
            (shared, team)
        });
        Some(Box::new(Watcher { draw: self, code: self.code.stage(batch.stage)?, batch, crowd, sightings: Vec::new() }))
    }
}

impl DrawSanitizer<'_> {
    /// Reports what is known only once work groups have finished.
    fn report_work_groups(&self, stage: Stage, crowd: &mut Crowd<'_>) {
        let Some(code) = self.code.stage(stage) else { return };
        let report = |kind, message: &str, point, first, count| {
            let Some(span) = self.users_span(code, point) else { return };
            let (message, subject) = (message.to_owned(), self.naming.subject(first));
            let (sources, position) = (self.code.sources.clone(), self.position);
            lock(&self.sanitizer.report).add(Finding { kind, message, sources, span, count, position, subject, point });
        };
        for (point, first, count) in crowd.barriers.take_divergent() {
            let message = "only some invocations of the work group reach this barrier together";
            report(Kind::DivergentBarrier, message, point, first, count);
        }
        // Each component of a vector has a point of its own.
        let mut counted = FxHashSet::default();
        for (point, reader) in crowd.races.unwritten.take() {
            let count = counted.insert((code.point(point).span, reader)).into();
            let message = "this reads shared memory that the work group has not written";
            report(Kind::Own(FindingKind::Uninitialized), message, point, reader, count);
        }
    }

    /// What generated code finds is laid at the function that it calls. A default vertex shader calls none.
    fn users_span(&self, code: StageCode<'_>, point: PointId) -> Option<Span> {
        let entry = || code.linked.module.functions.iter().find(|it| ENTRY_POINTS.contains(&it.name.as_str()));
        Some(code.point(point).span).filter(|&span| !self.code.is_generated(span)).or_else(|| Some(entry()?.span))
    }
}

struct Watcher<'a, 'draw> {
    draw: &'a DrawSanitizer<'draw>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    crowd: Option<(&'a Mutex<Crowd<'draw>>, Team)>,
    sightings: Vec<Sighting>,
}

impl Observer for Watcher<'_, '_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let (point, lanes) = (observation.point, observation.lanes & !observation.helpers);
        match (&self.code.point(point).event, &mut self.crowd) {
            (Event::Finding { .. }, _) => note(&mut self.sightings, point, lanes, None),
            (&Event::Access { space, kind }, Some((crowd, team))) => {
                let mut on_race = |lane, rival| note(&mut self.sightings, point, LaneMask::only(lane), Some(rival));
                lock(crowd).races.access(observation, (space, kind), (team, self.batch), &mut on_race);
            }
            (Event::Barrier, Some((crowd, team))) => {
                if self.batch.stage == Stage::Compute {
                    lock(crowd).barriers.arrive(point, lanes, team, self.batch);
                }
                team.barriers_passed += 1;
            }
            _ => {}
        }
    }
}

fn note(sightings: &mut Vec<Sighting>, point: PointId, lanes: LaneMask, rival: Option<PointId>) {
    match sightings.iter_mut().find(|known| (known.point, known.rival) == (point, rival)) {
        Some(known) => known.lanes |= lanes,
        None => sightings.push(Sighting { point, lanes, rival }),
    }
}

impl Watcher<'_, '_> {
    fn describe(&self, sighting: &Sighting) -> Option<(Kind, String)> {
        let access = |point| match self.code.point(point).event {
            Event::Access { kind: AccessKind::Read, .. } => "read",
            Event::Access { kind: AccessKind::Write, .. } => "write",
            _ => "atomic operation",
        };
        match (&self.code.point(sighting.point).event, sighting.rival) {
            (Event::Finding { kind, message }, _) => Some((Kind::Own(*kind), message.clone())),
            (_, rival) => {
                let (ours, theirs) = (access(sighting.point), access(rival?));
                let line = self.draw.code.sources.location(self.code.point(rival?).span).line;
                Some((Kind::DataRace, format!("this {ours} races with another invocation's {theirs} on line {line}")))
            }
        }
    }
}

impl Drop for Watcher<'_, '_> {
    fn drop(&mut self) {
        let DrawSanitizer { sanitizer, code, position, naming, .. } = *self.draw;
        // An invocation counts once for a line, however many of its points it is seen at.
        let mut counted: BTreeMap<_, LaneMask> = BTreeMap::new();
        for sighting @ &Sighting { point, lanes, .. } in &self.sightings {
            let first = lanes.lanes().map(|lane| naming.subject((self.batch.invocation)(lane))).min();
            let (Some(subject), Some(span), Some((kind, message))) =
                (first, self.draw.users_span(self.code, point), self.describe(sighting))
            else {
                continue;
            };
            let seen = counted.entry((span.file, code.sources.location(span).line, kind)).or_default();
            let (count, sources) = ((lanes & !*seen).0.count_ones().into(), code.sources.clone());
            *seen |= lanes;
            lock(&sanitizer.report).add(Finding { kind, message, sources, span, count, position, subject, point });
        }
    }
}
