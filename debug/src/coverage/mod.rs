//! Counts the statements and branches that tests reach.
//!
//! Two things are joined by their place in the source. `sites` lists all that could be reached, from the program's
//! tree, because a function that is never called has no bytecode. `counter` adds what invocations do reach. So for
//!
//! ```glsl
//! if (x < 0)        // line 2
//!     return -1;    // line 3
//! ```
//!
//! five invocations with a positive `x` count 5 for line 2, 0 and 5 for the outcomes of its branch, and 0 for line 3.

mod counter;
mod lcov;
mod sites;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use softshade_frontend::source::Span;
use softshade_interp::CompileOptions;

use crate::Inspector;
use crate::instrument::InstrumentedProgram;
use crate::sync::lock;
use counter::Counter;
use sites::Sites;

/// The sums over all tests. A clone adds to the same sums.
#[derive(Clone, Default)]
pub struct Coverage {
    /// The counts of each file, by its name.
    files: Arc<Mutex<BTreeMap<String, FileCoverage>>>,
}

/// How many things of one kind were reached.
#[derive(Clone, Copy, Default)]
pub struct Share {
    /// The number that at least one invocation reached.
    pub hit: usize,
    /// The number that the source has.
    pub found: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    line: u32,
    column: u32,
}

/// Where a branch's condition is. Nested conditions may start at one place, so the length tells them apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Condition {
    start: Position,
    length: u32,
}

/// The counts of one file. They are counts of invocations, and leave out helpers.
#[derive(Default)]
struct FileCoverage {
    /// The code itself, which a report needs if no file has this name.
    text: Arc<str>,
    statements: BTreeMap<Position, u64>,
    /// Each branch has a count for each of its outcomes.
    branches: BTreeMap<Condition, Vec<u64>>,
    /// The first statement of each function, by the function's line and name.
    functions: BTreeMap<(u32, String), Position>,
}

impl Coverage {
    /// An inspector that adds to these sums. Each sequence of draws needs its own.
    pub fn inspector(&self, options: CompileOptions) -> Arc<dyn Inspector> {
        Arc::new(Counter::new(self.clone(), options))
    }

    /// The share of the lines that were reached, and the share of the branches' outcomes.
    pub fn shares(&self) -> [Share; 2] {
        let files = lock(&self.files);
        let lines = files.values().flat_map(|file| file.line_counts().into_values());
        let outcomes = files.values().flat_map(FileCoverage::outcome_counts);
        [Share::of(lines), Share::of(outcomes)]
    }

    /// Enters all that could be reached, with counts of zero.
    fn add_sites(&self, program: &InstrumentedProgram, sites: &Sites) {
        for &span in &sites.statements {
            self.add_statement(program, span, 0);
        }
        for (&span, branch) in &sites.branches {
            let last_outcome = branch.outcomes() - 1;
            self.add_outcome(program, span, last_outcome, 0);
        }
        for function in &sites.functions {
            let line = program.sources.location(function.span).line;
            self.update_file(program, function.first_statement, |file, first_statement| {
                file.functions.insert((line, function.name.clone()), first_statement);
            });
        }
    }

    fn add_statement(&self, program: &InstrumentedProgram, span: Span, count: u64) {
        self.update_file(program, span, |file, position| *file.statements.entry(position).or_default() += count);
    }

    fn add_outcome(&self, program: &InstrumentedProgram, condition: Span, outcome: usize, count: u64) {
        self.update_file(program, condition, |file, start| {
            let counts = file.branches.entry(Condition { start, length: condition.end - condition.start }).or_default();
            counts.resize(counts.len().max(outcome + 1), 0);
            counts[outcome] += count;
        });
    }

    /// Gives `update` the file that a span is in, and where the span starts. Generated code is not counted.
    fn update_file(&self, program: &InstrumentedProgram, span: Span, update: impl FnOnce(&mut FileCoverage, Position)) {
        if program.is_generated(span) {
            return;
        }
        let location = program.sources.location(span);
        let new_file = || FileCoverage { text: program.sources[span.file].text().clone(), ..FileCoverage::default() };
        let mut files = lock(&self.files);
        let file = files.entry(location.name.to_owned()).or_insert_with(new_file);
        update(file, Position { line: location.line, column: location.column });
    }
}

impl FileCoverage {
    /// A line counts as often as its busiest statement.
    fn line_counts(&self) -> BTreeMap<u32, u64> {
        let mut lines = BTreeMap::new();
        for (position, &count) in &self.statements {
            let line_count: &mut u64 = lines.entry(position.line).or_default();
            *line_count = count.max(*line_count);
        }
        lines
    }

    fn outcome_counts(&self) -> impl Iterator<Item = u64> {
        self.branches.values().flatten().copied()
    }
}

impl Share {
    fn of(counts: impl Iterator<Item = u64>) -> Share {
        let mut share = Share::default();
        for count in counts {
            share.found += 1;
            share.hit += usize::from(count > 0);
        }
        share
    }
}
