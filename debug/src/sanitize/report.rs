//! The sanitizer's findings, merged by line.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use softshade_frontend::source::{Sources, Span};
use softshade_interp::{FindingKind, PointId};

use crate::{DrawPosition, Subject};

/// All that the sanitizer has found.
#[derive(Default)]
pub struct Report {
    /// The findings by file name, line and kind.
    findings: BTreeMap<(String, u32, Kind), Finding>,
    /// Whether a draw reached more than [`MAX_TRACKED_WORDS`](super::MAX_TRACKED_WORDS), so that races may be missed.
    pub is_partial: bool,
}

/// A class of undefined behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// One invocation does it by itself.
    Single(FindingKind),
    /// Only some invocations of a work group reach a `barrier()`.
    DivergentBarrier,
    /// Two invocations reach one word or texel in no defined order, and one of them writes it.
    DataRace,
}

/// All the undefined behaviour of one kind on one line. The details are those of the first invocation to show it.
pub struct Finding {
    /// The class that it belongs to.
    pub kind: Kind,
    /// What happened, as a clause without the place.
    pub message: String,
    /// The files that `span` points into.
    pub sources: Arc<Sources>,
    /// The expression or statement at fault. It is always in the user's code.
    pub span: Span,
    /// How many invocations showed it, over all draws.
    pub count: u64,
    /// The draw of the first invocation.
    pub position: DrawPosition,
    /// The first invocation, in the order that subjects sort in.
    pub subject: Subject,
    /// It decides between several findings of one invocation on one line.
    pub(super) point: PointId,
}

impl Kind {
    /// The name that users know it by, such as `out-of-bounds`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Single(FindingKind::Uninitialized) => "uninitialized",
            Kind::Single(FindingKind::OutOfBounds) => "out-of-bounds",
            Kind::Single(FindingKind::Domain) => "domain",
            Kind::Single(FindingKind::Nan) => "nan",
            Kind::Single(FindingKind::DivergentDerivative) => "divergent-derivative",
            Kind::Single(FindingKind::Precision) => "precision",
            Kind::DivergentBarrier => "divergent-barrier",
            Kind::DataRace => "data-race",
        }
    }
}

impl Finding {
    fn order(&self) -> (DrawPosition, Subject, PointId) {
        (self.position, self.subject, self.point)
    }

    /// Adds the counts, and keeps the details of whichever comes first. The order of merging makes no difference.
    fn merge(&mut self, other: Finding) {
        let count = self.count + other.count;
        if other.order() < self.order() {
            *self = other;
        }
        self.count = count;
    }
}

impl Report {
    /// The findings in order of file and line.
    pub fn findings(&self) -> impl ExactSizeIterator<Item = &Finding> {
        self.findings.values()
    }

    pub(super) fn add(&mut self, finding: Finding) {
        let location = finding.sources.location(finding.span);
        match self.findings.entry((location.name.to_owned(), location.line, finding.kind)) {
            Entry::Vacant(entry) => drop(entry.insert(finding)),
            Entry::Occupied(entry) => entry.into_mut().merge(finding),
        }
    }
}
