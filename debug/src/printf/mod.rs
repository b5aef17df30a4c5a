//! Collects what `debugPrintfEXT` prints.
//!
//! Messages arrive tile by tile, but are listed by draw and then by invocation. To keep the first of that order in
//! bounded memory, they go into a sorted map, and the last one is dropped whenever the map is over its limit.

mod format;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use softshade_frontend::stage::Stage;
use softshade_interp::{Event, Observation, Point};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

pub(crate) use format::format;

use crate::resolver::SubjectResolver;
use crate::sync::lock;
use crate::{DrawFilter, DrawPosition, Inspector, Subject, Submission, Submit, Submitted};

/// How many messages are kept unless the user asks for another number.
pub const DEFAULT_PRINT_LIMIT: usize = 1000;

/// The inspector that collects messages. It compiles nothing, because every shader has the points of its prints.
pub struct Printer {
    frames: Range<u32>,
    /// The one invocation whose messages are wanted, and the draws to look in. `None` stands for all invocations.
    chosen: Option<(Subject, DrawFilter)>,
    limit: usize,
    printed: Mutex<Printed>,
}

/// What a [`Printer`] has collected.
#[derive(Default)]
pub struct Printed {
    kept: BTreeMap<MessageOrder, Message>,
    /// The number of messages, those past the limit included.
    total: u64,
}

/// Messages sort by draw, then by invocation, and then by the order in which they arrived.
type MessageOrder = (DrawPosition, Subject, u64);

/// What one call of `debugPrintfEXT` printed.
pub struct Message {
    /// The formatted text, without newlines at its end.
    pub text: String,
    /// The name of the file that has the call.
    pub file: String,
    /// The line of the call, from 1.
    pub line: u32,
    /// The draw that made the call.
    pub position: DrawPosition,
    /// The invocation that made the call.
    pub subject: Subject,
}

impl Printer {
    /// Keeps the first `limit` messages of some frames: those of the `chosen` invocation, or else those of all.
    pub fn new(frames: Range<u32>, chosen: Option<(Subject, DrawFilter)>, limit: usize) -> Printer {
        Printer { frames, chosen, limit, printed: Mutex::default() }
    }

    /// Takes what has been collected.
    pub fn finish(&self) -> Printed {
        std::mem::take(&mut *lock(&self.printed))
    }

    fn wants_draw(&self, position: DrawPosition) -> bool {
        self.frames.contains(&position.frame)
            && self.chosen.as_ref().is_none_or(|(_, filter)| filter.accepts_in_any_frame(position))
    }

    fn wants_subject(&self, subject: Subject) -> bool {
        self.chosen.as_ref().is_none_or(|(chosen, _)| chosen.matches(subject))
    }
}

impl Printed {
    /// The messages within the limit: by draw, then by invocation, and then in the order of the calls.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.kept.values()
    }

    /// How many messages were past the limit.
    pub fn left_out(&self) -> u64 {
        self.total - self.kept.len() as u64
    }

    /// Counts a message. It is formatted only if it is among the first `limit`.
    fn add(&mut self, position: DrawPosition, subject: Subject, limit: usize, message: impl FnOnce() -> Message) {
        self.total += 1;
        let order = (position, subject, self.total);
        let comes_last = || self.kept.last_key_value().is_none_or(|(last, _)| *last < order);
        if self.kept.len() >= limit && comes_last() {
            return;
        }
        self.kept.insert(order, message());
        if self.kept.len() > limit {
            self.kept.pop_last();
        }
    }
}

/// The points of a stage that was compiled without instrumentation are those of its prints.
fn print_points<'a>(submission: &Submission<'a>, stage: Stage) -> &'a [Point] {
    submission.shading.program.shader(stage).map_or(&[], |shader| shader.points())
}

impl Inspector for Printer {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let prints = Stage::all().any(|stage| !print_points(submission, stage).is_empty());
        if !prints || !self.wants_draw(submission.position) {
            return submit.unchanged();
        }
        let probe = PrintProbe { printer: self, submission, resolver: SubjectResolver::new(submission) };
        submit.probed(&submission.shading.program, &probe)
    }
}

struct PrintProbe<'a> {
    printer: &'a Printer,
    submission: &'a Submission<'a>,
    resolver: SubjectResolver,
}

impl Probe for PrintProbe<'_> {
    fn interest(&self) -> Interest {
        Interest { in_order: true, overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        Some(Box::new(BatchPrinter { probe: self, batch }))
    }
}

struct BatchPrinter<'a> {
    probe: &'a PrintProbe<'a>,
    batch: WatchedBatch<'a>,
}

impl Observer for BatchPrinter<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let PrintProbe { printer, submission, resolver } = *self.probe;
        let position = submission.position;
        let point = &print_points(submission, self.batch.stage)[observation.point.0 as usize];
        let Event::Print { format: template, types } = &point.event else { return };
        let mut printed = lock(&printer.printed);
        for lane in (observation.lanes & !observation.helpers).lanes() {
            let subject = resolver.in_lane(self.batch, lane);
            let message = || {
                let arguments: Vec<u32> = observation.words(lane).collect();
                let text = format(template, types, &arguments);
                let location = submission.sources.location(point.span);
                Message { text, file: location.name.to_owned(), line: location.line, position, subject }
            };
            if printer.wants_subject(subject) {
                printed.add(position, subject, printer.limit, message);
            }
        }
    }
}
