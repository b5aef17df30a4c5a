//! Records what one invocation does, on the machine that draws the picture, and replays it.
//!
//! | Module | Does |
//! |---|---|
//! | `recorder`, `probe` | Find the chosen invocation among the draws, and attach a `tape_writer` to its batch |
//! | `tape` | Holds each point that the invocation passed, with the values there |
//! | `recording` | Joins a tape with the draw's uniforms and buffers, and with the stage's `debug_info` |
//! | `replay` | Rebuilds the variables and the call stack, one entry of the tape at a time |
//! | `parts` | Reads a variable, or an element or member of one, out of a replay |
//! | `events` | Describes a replay in the user's names and lines |
//! | `history` | Describes each fragment that touched the pixel |

mod debug_info;
mod events;
mod history;
mod parts;
mod probe;
mod recorder;
mod recording;
mod replay;
mod tape;
mod tape_writer;

use std::sync::Arc;

use softshade_raster::probe::Fate;

pub use debug_info::{DebugInfo, Line};
pub use events::TraceEvent;
pub use history::FragmentReport;
pub use parts::VariablePart;
pub use recorder::Purpose;
pub use recording::Recording;
pub(crate) use replay::{Cursor, Replay};
pub(crate) use tape::QuadMask;

use crate::workload::{Ending, Run, Warning, Workload};
use crate::{Choice, Error, Result, Subject};
use history::Fragment;
use recorder::{Recorded, Recorder};

/// Everything that one invocation did, with the very numbers that were rendered, and the history of its pixel.
pub struct Trace {
    /// The invocation as it was asked for. The recording's own subject also says which layer and primitive it is in.
    pub subject: Subject,
    /// What was found while the workload's shaders were compiled.
    pub warnings: Vec<Warning>,
    /// Why the recording ends before the invocation does, as it does in an endless loop.
    pub fault: Option<Error>,
    pub(crate) workload: Arc<dyn Workload>,
    /// For a pixel, there is one for each invocation of each of its fragments.
    recordings: Vec<Arc<Recording>>,
    history: Vec<Fragment>,
    selection: Selection,
}

/// Which of all that was recorded the user asked for.
#[derive(Clone, Copy)]
struct Selection {
    /// An index into the pixel's history.
    fragment: Option<usize>,
    /// An index into the recordings. There is none if nothing covers the pixel, or if the fragment was not shaded.
    recording: Option<usize>,
}

impl Trace {
    /// Runs a workload, and records the chosen invocation.
    ///
    /// It is no error if no shader runs for a pixel, since its history may say why. [`Trace::recording`] then fails.
    pub fn record(workload: Arc<dyn Workload>, choice: &Choice, purpose: Purpose) -> Result<Trace> {
        let subject = choice.subject;
        let recorder = Arc::new(Recorder::new(&*workload, choice, purpose)?);
        let Run { ending, warnings } = workload.run(recorder.clone(), subject.pixel())?;
        let recorded = recorder.finish()?;
        let (selection, fault) = match ending {
            Ending::Stopped(cause) if recorded.recordings.is_empty() => return Err(cause),
            Ending::Stopped(cause) => (Selection::last(&recorded), Some(cause)),
            Ending::Failed(cause) if recorded.recordings.is_empty() => {
                return Err(Error::NotReached { subject, cause: Box::new(cause) });
            }
            Ending::Finished | Ending::Failed(_) => {
                let selection = Selection::new(&recorded, choice)?;
                (selection, selection.recording.and_then(|index| recorded.recordings[index].tape.overflow()))
            }
        };
        let recordings = recorded.recordings.into_iter().map(Arc::new).collect();
        Ok(Trace { subject, warnings, fault, workload, recordings, history: recorded.history, selection })
    }

    /// The recording of the chosen invocation. The error says why there is none.
    pub fn recording(&self) -> Result<&Arc<Recording>> {
        match self.selection {
            Selection { recording: Some(index), .. } => Ok(&self.recordings[index]),
            Selection { fragment: Some(_), .. } => Err(Error::FailsEarlyTest(self.subject)),
            _ if self.workload.only_dispatches() => Err(Error::OnlyDispatches(self.subject)),
            _ if self.history.is_empty() => Err(Error::NothingCovers(self.subject)),
            _ => Err(Error::NoMatchingFragment(self.subject)),
        }
    }

    /// The events of the chosen invocation, or none if it has no recording.
    pub fn events(&self) -> impl Iterator<Item = TraceEvent> {
        self.recording().into_iter().flat_map(|recording| recording.events())
    }

    /// Each fragment that touched the pixel, in the order of drawing. Other subjects have no history.
    pub fn history(&self) -> impl Iterator<Item = FragmentReport> {
        self.history.iter().enumerate().map(|(index, fragment)| {
            let pass = self.workload.pass_name(fragment.position.pass);
            let first_recording = fragment.recordings.first().map(|&first| &*self.recordings[first]);
            let is_traced = self.selection.fragment == Some(index) && self.selection.recording.is_some();
            fragment.report(index, pass, first_recording, is_traced)
        })
    }

    /// One line that says which invocation of which draw was recorded.
    pub fn heading(&self) -> Result<String> {
        let Recording { subject, position, .. } = &**self.recording()?;
        let stage = subject.stage();
        let pass = self.workload.pass_name(position.pass);
        Ok(format!("{stage} shader at {subject} (frame {}, pass `{pass}`, draw {})", position.frame, position.draw))
    }
}

impl Selection {
    /// Selects among what a run recorded that was not stopped.
    fn new(recorded: &Recorded, choice: &Choice) -> Result<Selection> {
        let subject = choice.subject;
        if subject.pixel().is_none() {
            let selection = Selection::last(recorded);
            return selection.recording.and(Some(selection)).ok_or(Error::NoSuchInvocation(subject));
        }
        let fragment = select_fragment(&recorded.history, choice)?;
        if let Some([width, height]) = recorded.missed_target
            && recorded.history.is_empty()
        {
            return Err(Error::OutsideImage { subject, width, height });
        }
        let mut invocations = fragment.into_iter().flat_map(|index| &recorded.history[index].recordings).copied();
        let recording = invocations.find(|&index| recorded.recordings[index].subject.matches(subject));
        Ok(Selection { fragment, recording })
    }

    /// Selects the latest recording. If a draw was stopped, that is the one that it may have been stopped in.
    fn last(recorded: &Recorded) -> Selection {
        Selection { fragment: None, recording: recorded.recordings.len().checked_sub(1) }
    }
}

/// The fragment that was asked for by number, or else the last one that passed its tests, or else the last one.
fn select_fragment(history: &[Fragment], choice: &Choice) -> Result<Option<usize>> {
    let subject = choice.subject;
    let passed = |fragment: &Fragment| fragment.samples(subject).any(|sample| sample.fate == Fate::Passed);
    let covers = |fragment: &Fragment| fragment.samples(subject).next().is_some();
    match choice.fragment {
        Some(index) if index >= history.len() => Err(Error::NoSuchFragment { subject, index, count: history.len() }),
        Some(index) => Ok(Some(index)),
        None => Ok(history.iter().rposition(passed).or_else(|| history.iter().rposition(covers))),
    }
}
