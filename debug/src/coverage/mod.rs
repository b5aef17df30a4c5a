//! Counts the statements and branches that tests reach.

mod lcov;
mod sites;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_interp::{BranchKind, CompileOptions, Event, Instrumentation, Observation, PointId};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

use super::code::{Catalog, Code, StageCode};
use super::inspector::{Submit, Submitted};
use super::{Inspector, Submission, lock};
use sites::{Choices, Sites};

/// The sums over all tests. A copy adds to the same sums.
#[derive(Clone, Default)]
pub struct Coverage {
    /// By name.
    files: Arc<Mutex<BTreeMap<String, FileCoverage>>>,
}

/// A line and a column.
type Position = (u32, u32);

/// Counts are of invocations, without helpers.
#[derive(Default)]
struct FileCoverage {
    /// The code itself, which a report needs if no file has this name.
    text: Arc<str>,
    statements: BTreeMap<Position, u64>,
    /// For each way that a branch can go. Nested conditions may start at one place, so the length tells them apart.
    branches: BTreeMap<(Position, u32), Vec<u64>>,
    /// By line and name: the first statement.
    functions: BTreeMap<(u32, String), Position>,
}

impl Coverage {
    /// For one renderer.
    pub fn inspector(&self, options: CompileOptions) -> Arc<dyn Inspector> {
        let catalog = Catalog::new(options, Instrumentation::Coverage);
        Arc::new(Counter { coverage: self.clone(), catalog, listed: Mutex::default() })
    }

    fn with_file(&self, code: &Code, span: Span, update: impl FnOnce(&mut FileCoverage, Position)) {
        let location = code.sources.location(span);
        if !code.is_generated(span) {
            let new_file = || FileCoverage { text: code.sources[span.file].text().clone(), ..FileCoverage::default() };
            let mut files = lock(&self.files);
            update(files.entry(location.name.to_owned()).or_insert_with(new_file), (location.line, location.column));
        }
    }

    fn add_statement(&self, code: &Code, span: Span, count: u64) {
        self.with_file(code, span, |file, position| *file.statements.entry(position).or_default() += count);
    }

    fn add_branch(&self, code: &Code, span: Span, way: usize, count: u64) {
        self.with_file(code, span, |file, position| {
            let ways = file.branches.entry((position, span.end - span.start)).or_default();
            ways.resize(ways.len().max(way + 1), 0);
            ways[way] += count;
        });
    }

    /// Enters all that could be reached, with no counts.
    fn list(&self, code: &Code, sites: &Sites) {
        sites.statements.iter().for_each(|&span| self.add_statement(code, span, 0));
        sites.branches.iter().for_each(|(&span, choices)| self.add_branch(code, span, choices.ways() - 1, 0));
        for (name, span, first_statement) in &sites.functions {
            let line = code.sources.location(*span).line;
            self.with_file(code, *first_statement, |file, first| {
                file.functions.insert((line, name.clone()), first);
            });
        }
    }
}

struct Counter {
    coverage: Coverage,
    catalog: Catalog,
    listed: Mutex<Vec<(Arc<Code>, Arc<Sites>)>>,
}

impl Counter {
    fn sites(&self, code: &Arc<Code>) -> Arc<Sites> {
        let mut listed = lock(&self.listed);
        if let Some((_, sites)) = listed.iter().find(|(known, _)| Arc::ptr_eq(known, code)) {
            return sites.clone();
        }
        let sites = Arc::new(Sites::of(&code.program));
        self.coverage.list(code, &sites);
        listed.push((code.clone(), sites.clone()));
        sites
    }
}

impl Inspector for Counter {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let Some(code) = self.catalog.code(submission) else { return submit.unchanged() };
        let probe = DrawCounter { code: &code, sites: &self.sites(&code), counts: Mutex::default() };
        let submitted = code.submit(&probe, submit);
        for (&(stage, point, way), &count) in lock(&probe.counts).iter() {
            let Some(point) = code.stage(stage).map(|code| code.point(point)) else { continue };
            match point.event {
                Event::Branch(_) => self.coverage.add_branch(&code, point.span, way, count),
                _ => self.coverage.add_statement(&code, point.span, count),
            }
        }
        submitted
    }
}

/// By stage, point and the way that a branch went.
type Counts = FxHashMap<(Stage, PointId, usize), u64>;

struct DrawCounter<'a> {
    code: &'a Code,
    sites: &'a Sites,
    counts: Mutex<Counts>,
}

impl Probe for DrawCounter<'_> {
    fn interest(&self) -> Interest {
        Interest { overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let (stage, counts) = (batch.stage, Counts::default());
        Some(Box::new(Watcher { draw: self, code: self.code.stage(stage)?, stage, counts }))
    }
}

struct Watcher<'a> {
    draw: &'a DrawCounter<'a>,
    code: StageCode<'a>,
    stage: Stage,
    counts: Counts,
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let (point, lanes) = (self.code.point(observation.point), observation.lanes & !observation.helpers);
        let mut add =
            |way, count: usize| *self.counts.entry((self.stage, observation.point, way)).or_default() += count as u64;
        let values = lanes.lanes().filter_map(|lane| observation.words(lane).next());
        let total = lanes.0.count_ones() as usize;
        match point.event {
            Event::Statement { .. } => add(0, total),
            Event::Branch(BranchKind::Switch) => {
                let Some(Choices::Cases(cases)) = self.draw.sites.branches.get(&point.span) else { return };
                values.for_each(|selector| {
                    add(cases.iter().position(|it| it.contains(&selector)).unwrap_or(cases.len()), 1)
                });
            }
            Event::Branch(_) => {
                let taken = values.filter(|&condition| condition != 0).count();
                add(0, taken);
                add(1, total - taken);
            }
            _ => {}
        }
    }
}

impl Drop for Watcher<'_> {
    fn drop(&mut self) {
        let mut counts = lock(&self.draw.counts);
        self.counts.iter().for_each(|(&key, &count)| *counts.entry(key).or_default() += count);
    }
}
