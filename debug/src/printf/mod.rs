//! Collects what `debugPrintfEXT` prints.

mod format;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use softshade_frontend::stage::Stage;
use softshade_interp::{Event, Observation, Point};
use softshade_raster::Program;
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

pub(super) use format::format;

use super::inspector::{Submit, Submitted};
use super::subject::Naming;
use super::{DrawFilter, DrawPosition, Inspector, Subject, Submission, lock};

pub const DEFAULT_PRINT_LIMIT: usize = 1000;

pub struct Printer {
    frames: Range<u32>,
    /// `None` for all invocations.
    chosen: Option<(Subject, DrawFilter)>,
    limit: usize,
    printed: Mutex<Printed>,
}

#[derive(Default)]
pub struct Printed {
    /// The first so many: by draw, then by invocation, and then as they came.
    kept: BTreeMap<(DrawPosition, Subject, u64), Message>,
    pub total: u64,
}

pub struct Message {
    pub text: String,
    pub file: String,
    pub line: u32,
}

impl Printer {
    pub fn new(frames: Range<u32>, chosen: Option<(Subject, DrawFilter)>, limit: usize) -> Printer {
        Printer { frames, chosen, limit, printed: Mutex::default() }
    }

    pub fn finish(&self) -> Printed {
        std::mem::take(&mut *lock(&self.printed))
    }
}

impl Printed {
    pub fn messages(&self) -> impl ExactSizeIterator<Item = (DrawPosition, Subject, &Message)> {
        self.kept.iter().map(|(&(position, subject, _), message)| (position, subject, message))
    }
}

/// Every shader has the points of its prints, and without instrumentation no others.
fn points(program: &Program, stage: Stage) -> &[Point] {
    program.shader(stage).map_or(&[], |shader| shader.points())
}

impl Inspector for Printer {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let &Submission { shading, position, .. } = submission;
        let is_wanted = Stage::all().any(|stage| !points(&shading.program, stage).is_empty())
            && self.frames.contains(&position.frame)
            && self.chosen.as_ref().is_none_or(|(_, filter)| filter.accepts_in_any_frame(position));
        if !is_wanted {
            return submit.unchanged();
        }
        submit.probed(&shading.program, &DrawPrinter { printer: self, submission, naming: Naming::of(submission) })
    }
}

struct DrawPrinter<'a> {
    printer: &'a Printer,
    submission: &'a Submission<'a>,
    naming: Naming,
}

impl Probe for DrawPrinter<'_> {
    fn interest(&self) -> Interest {
        Interest { in_order: true, overwritten: true, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        Some(Box::new(Watcher { draw: self, batch }))
    }
}

struct Watcher<'a> {
    draw: &'a DrawPrinter<'a>,
    batch: WatchedBatch<'a>,
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let DrawPrinter { printer, submission, naming } = *self.draw;
        let point = &points(&submission.shading.program, self.batch.stage)[observation.point.0 as usize];
        let Event::Print { format: template, types } = &point.event else { return };
        let Printed { kept, total, .. } = &mut *lock(&printer.printed);
        for lane in (observation.lanes & !observation.helpers).lanes() {
            let subject = naming.subject((self.batch.invocation)(lane));
            if printer.chosen.as_ref().is_some_and(|(chosen, _)| !chosen.matches(subject)) {
                continue;
            }
            *total += 1;
            let key = (submission.position, subject, *total);
            if kept.len() >= printer.limit && kept.last_key_value().is_none_or(|(last, _)| *last < key) {
                continue;
            }
            let text = format(template, types, &observation.words(lane).collect::<Vec<_>>());
            let location = submission.sources.location(point.span);
            kept.insert(key, Message { text, file: location.name.to_owned(), line: location.line });
            if kept.len() > printer.limit {
                kept.pop_last();
            }
        }
    }
}
