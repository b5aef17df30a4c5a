//! Records what one invocation does, on the machine that draws the picture, and replays it.
//!
//! The `recorder` writes a `tape`, which with the draw's uniforms and buffers makes a `recording`. A `replay` rebuilds
//! the variables from it, `parts` reads them, and `events` tells the story.

mod events;
mod history;
mod parts;
mod recorder;
mod recording;
mod replay;
mod tape;

use std::sync::Arc;

use softshade_raster::probe::Fate;

pub use events::TraceEvent;
pub use events::{Events, interface, variables};
pub use history::FragmentReport;
pub use parts::Part;
pub use recorder::Purpose;
pub use recording::{Line, Listing, Recording};
pub use replay::{Cursor, Replay};
pub use tape::QuadMask;

use super::{Choice, Subject};
use crate::workload::{Ending, Run, Warning, Workload};
use crate::{Error, Result, Value};
use history::Fragment;
use recorder::{Recorder, Take};

/// Everything that one invocation did, with the very numbers that were rendered, and the history of its pixel.
pub struct Trace {
    pub subject: Subject,
    recordings: Vec<Arc<Recording>>,
    history: Vec<Fragment>,
    /// Indices into those. A pixel that nothing covers has no recording.
    chosen: Option<usize>,
    chosen_fragment: Option<usize>,
    pub workload: Arc<dyn Workload>,
    pub warnings: Vec<Warning>,
    /// Why the recording ends before the invocation does, as it does in an endless loop.
    pub fault: Option<Error>,
}

impl Trace {
    /// Runs a workload, and records the chosen invocation.
    pub fn record(workload: Arc<dyn Workload>, choice: &Choice, purpose: Purpose) -> Result<Trace> {
        let subject = choice.subject;
        let recorder = Arc::new(Recorder::new(choice.clone(), workload.select(choice)?, &*workload, purpose));
        let Run { ending, warnings } = workload.run(recorder.clone(), subject.pixel())?;
        let Take { recordings, history, missed_target, .. } = recorder.finish()?;
        let fault = match ending {
            Ending::Stopped(cause) => Some(cause),
            Ending::Failed(cause) if recordings.is_empty() => {
                return Err(Error::NotReached { subject, cause: Box::new(cause) });
            }
            Ending::Finished | Ending::Failed(_) => None,
        };
        let (chosen_fragment, chosen) = match (subject.pixel(), &fault) {
            (Some(_), None) => choose(&history, &recordings, choice)?,
            _ => (None, recordings.len().checked_sub(1)),
        };
        let fault = match (chosen, fault, missed_target) {
            (None, Some(fault), _) => return Err(fault),
            (None, None, Some([width, height])) if history.is_empty() => {
                return Err(Error::OutsideImage { subject, width, height });
            }
            (None, None, _) if subject.pixel().is_none() => return Err(Error::NoSuchInvocation(subject)),
            (Some(chosen), None, _) if recordings[chosen].tape.is_cut => {
                Some(Error::TraceTooLong { mebibytes: tape::MAX_TAPE_WORDS >> 18 })
            }
            (_, fault, _) => fault,
        };
        let recordings = recordings.into_iter().map(Arc::new).collect();
        Ok(Trace { subject, recordings, history, chosen, chosen_fragment, workload, warnings, fault })
    }

    /// Inputs, assignments, branches, calls and texture fetches in order, and then the outputs.
    pub fn events(&self) -> impl Iterator<Item = TraceEvent> {
        self.recording().into_iter().flat_map(|recording| Events::new(recording))
    }

    /// The error says why there is none.
    pub fn recording(&self) -> Result<&Arc<Recording>> {
        let subject = self.subject;
        self.chosen.map(|chosen| &self.recordings[chosen]).ok_or_else(|| match self.chosen_fragment {
            Some(_) => Error::FailsEarlyTest(subject),
            None if self.workload.only_dispatches() => Error::OnlyDispatches(subject),
            None if self.history.is_empty() => Error::NothingCovers(subject),
            None => Error::NoMatchingFragment(subject),
        })
    }

    pub fn history(&self) -> impl Iterator<Item = FragmentReport> {
        self.history.iter().enumerate().map(|(index, fragment)| {
            let is_traced = self.chosen_fragment == Some(index) && self.chosen.is_some();
            let recording = fragment.recordings.first().map(|&first| &*self.recordings[first]);
            fragment.report(index, self.workload.pass_name(fragment.position.pass), recording, is_traced)
        })
    }

    /// Says which invocation it is.
    pub fn heading(&self) -> Result<String> {
        let Recording { subject, position, .. } = &**self.recording()?;
        let (stage, pass) = (subject.stage(), self.workload.pass_name(position.pass));
        Ok(format!("{stage} shader at {subject} (frame {}, pass `{pass}`, draw {})", position.frame, position.draw))
    }
}

impl Recording {
    /// What an output holds at the end. The colour of a Shadertoy pass is `gl_FragColor`.
    pub fn output(&self, name: &str) -> Option<Value> {
        let [_, outputs] = interface(self);
        outputs.into_iter().find(|output| output.name == name).map(|output| output.value)
    }
}

/// The fragment that was asked for, or else the last that passed, or else the last; and its recording.
fn choose(history: &[Fragment], recordings: &[Recording], choice: &Choice) -> Result<(Option<usize>, Option<usize>)> {
    let subject = choice.subject;
    let passed = |fragment: &Fragment| fragment.samples(subject).any(|sample| sample.fate == Fate::Passed);
    let index = match choice.fragment {
        Some(index) if index >= history.len() => {
            return Err(Error::NoSuchFragment { subject, index, count: history.len() });
        }
        Some(index) => Some(index),
        None => history.iter().rposition(passed).or(history.iter().rposition(|it| it.samples(subject).count() > 0)),
    };
    let mut candidates = index.into_iter().flat_map(|index| &history[index].recordings).copied();
    Ok((index, candidates.find(|&it| recordings[it].subject.matches(subject))))
}
