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

use std::fmt;
use std::sync::Arc;

use softshade_raster::probe::Fate;

pub use events::TraceEvent;
pub(crate) use events::{Events, interface, variables};
pub(crate) use history::FragmentReport;
pub(crate) use parts::Part;
pub(crate) use recorder::Purpose;
pub(crate) use recording::{Line, Listing, Recording};
pub(crate) use replay::{Cursor, Replay};
pub(crate) use tape::QuadMask;

use super::{Choice, Inspector, Subject};
use crate::image::Region;
use crate::{Diagnostic, Error, Options, Renderer, Result, Scene, Stage, Value};
use history::Fragment;
use recorder::{Recorder, Take};

/// Everything that one invocation did, with the very numbers that were rendered.
///
/// ```
/// let scene = softshade::Scene::fragment("void main() { float x = gl_FragCoord.x; gl_FragColor = vec4(x / 8.0); }");
/// let trace = scene.size(8, 8).trace(3, 0)?;
/// let x = trace.events().find_map(|event| event.assignment().map(|(name, value)| format!("{name} = {value}")));
/// assert_eq!(x.as_deref(), Some("x = 3.5"));
/// assert_eq!(trace.output("gl_FragColor"), Some(softshade::glam::Vec4::splat(0.4375).into()));
/// # Ok::<(), softshade::Error>(())
/// ```
pub struct Trace {
    pub(crate) subject: Subject,
    recordings: Vec<Arc<Recording>>,
    history: Vec<Fragment>,
    /// Indices into those. A pixel that nothing covers has no recording.
    chosen: Option<usize>,
    chosen_fragment: Option<usize>,
    /// The scene, or `None` for a script.
    pub(crate) scene: Option<Scene>,
    pub(crate) options: Options,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Why the recording ends before the invocation does, as it does in an endless loop.
    pub(crate) fault: Option<Error>,
}

impl Scene {
    /// Traces the fragment that shows at a pixel of the last frame. Pixels count from the top left.
    pub fn trace(&self, x: u32, y: u32) -> Result<Trace> {
        let choice = Choice::of(Subject::at_pixel([x, y]));
        let trace = Trace::of_scene(self.clone(), Options::default(), &choice, Purpose::Tracing)?;
        trace.recording()?;
        trace.fault.clone().map_or(Ok(trace), Err)
    }
}

impl Trace {
    pub(crate) fn of_scene(mut scene: Scene, options: Options, choice: &Choice, purpose: Purpose) -> Result<Trace> {
        let filter = choice.filter(Some(&scene))?;
        let is_inside = |&[x, y]: &[u32; 2]| x < scene.size[0] && y < scene.size[1];
        // It spares allocating and clearing the whole image, which takes longer than the trace.
        scene.region = choice.subject.pixel().filter(is_inside).map(|pixel| around(pixel, scene.size));
        let recorder = Arc::new(Recorder::new(choice.clone(), filter, options, true, purpose));
        let mut renderer = Renderer::new(scene, options)?;
        renderer.inspector = Some(recorder.clone());
        let fault = renderer.draw(renderer.scene.timeline.last_frame()).err();
        let trace = Trace::new(recorder.finish()?, choice, options, fault)?;
        Ok(Trace { warnings: renderer.warnings().to_vec(), scene: Some(renderer.scene), ..trace })
    }

    /// `run` carries the script out, and gives its fault. A probe that fails is a reason to trace, and so is none here.
    pub(crate) fn of_script(
        run: impl FnOnce(&dyn Inspector) -> Result<Option<Error>>,
        options: Options,
        choice: &Choice,
        purpose: Purpose,
    ) -> Result<Trace> {
        let recorder = Recorder::new(choice.clone(), choice.filter(None)?, options, false, purpose);
        let (fault, take) = (run(&recorder)?, recorder.finish()?);
        match fault.filter(|_| take.recordings.is_empty()) {
            Some(fault) => Err(fault.with_help(format!("it does not reach {}", choice.subject))),
            None => Trace::new(take, choice, options, None),
        }
    }

    fn new(take: Take, choice: &Choice, options: Options, fault: Option<Error>) -> Result<Trace> {
        let (Take { recordings, history, missed_target, .. }, subject) = (take, choice.subject);
        let (chosen_fragment, chosen) = match (subject.pixel(), &fault) {
            (Some(_), None) => choose(&history, &recordings, choice)?,
            _ => (None, recordings.len().checked_sub(1)),
        };
        let fault = match (chosen, fault, missed_target) {
            (None, Some(fault), _) => return Err(fault),
            (None, None, Some([width, height])) if history.is_empty() => {
                return Err(Error::usage(format_args!("{subject} lies outside the {width}x{height} image")));
            }
            (None, None, _) if subject.pixel().is_none() => {
                return Err(Error::usage(format_args!("no {} shader runs for {subject}", subject.stage())));
            }
            (Some(chosen), None, _) if recordings[chosen].tape.is_cut => {
                let limit = tape::MAX_TAPE_WORDS >> 18;
                Some(Error::input(format_args!("the trace ends early: it is over the limit of {limit} MiB")))
            }
            (_, fault, _) => fault,
        };
        let (recordings, scene, warnings) = (recordings.into_iter().map(Arc::new).collect(), None, Vec::new());
        Ok(Trace { subject, recordings, history, chosen, chosen_fragment, scene, options, warnings, fault })
    }

    /// Inputs, assignments, branches, calls and texture fetches in order, and then the outputs.
    pub fn events(&self) -> impl Iterator<Item = TraceEvent> {
        self.recording().into_iter().flat_map(|recording| Events::new(recording))
    }

    /// What an output holds at the end. The colour of a Shadertoy pass is `gl_FragColor`.
    pub fn output(&self, name: &str) -> Option<Value> {
        let [_, outputs] = interface(self.recording().ok()?);
        outputs.into_iter().find(|output| output.name == name).map(|output| output.value)
    }

    /// The error says why there is none.
    pub(crate) fn recording(&self) -> Result<&Arc<Recording>> {
        let subject = self.subject;
        self.chosen.map(|chosen| &self.recordings[chosen]).ok_or_else(|| match self.chosen_fragment {
            Some(_) => Error::input(format_args!("no shader runs for {subject}: the fragment fails an early test")),
            None if self.scene.as_ref().is_some_and(|scene| scene.draws().all(|draw| draw.has(Stage::Compute))) => {
                Error::input(format_args!("nothing covers {subject}: choose a compute shader's `--invocation X,Y,Z`"))
            }
            None if self.history.is_empty() => Error::input(format_args!("nothing covers {subject}")),
            None => Error::input(format_args!("no such fragment covers {subject}")),
        })
    }

    pub(crate) fn history(&self) -> impl Iterator<Item = FragmentReport> {
        self.history.iter().enumerate().map(|(index, fragment)| {
            let is_traced = self.chosen_fragment == Some(index) && self.chosen.is_some();
            let recording = fragment.recordings.first().map(|&first| &*self.recordings[first]);
            fragment.report(index, self.pass_name(fragment.position.pass), recording, is_traced)
        })
    }

    pub(crate) fn pass_name(&self, pass: usize) -> &str {
        self.scene.as_ref().map_or("script", |scene| &scene.passes[pass].name)
    }

    /// Says which invocation it is.
    pub(crate) fn heading(&self) -> Result<String> {
        let Recording { subject, position, .. } = &**self.recording()?;
        let (stage, pass) = (subject.stage(), self.pass_name(position.pass));
        Ok(format!("{stage} shader at {subject} (frame {}, pass `{pass}`, draw {})", position.frame, position.draw))
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trace({})", self.subject)
    }
}

/// A region that holds a pixel's quad.
fn around(pixel: [u32; 2], size: [u32; 2]) -> Region {
    let [x, y] = pixel.map(|at| at.saturating_sub(1));
    Region { x, y, width: size[0].min(pixel[0] + 2) - x, height: size[1].min(pixel[1] + 2) - y }
}

/// The fragment that was asked for, or else the last that passed, or else the last; and its recording.
fn choose(history: &[Fragment], recordings: &[Recording], choice: &Choice) -> Result<(Option<usize>, Option<usize>)> {
    let subject = choice.subject;
    let passed = |fragment: &Fragment| fragment.samples(subject).any(|sample| sample.fate == Fate::Passed);
    let index = match choice.fragment {
        Some(index) if index >= history.len() => {
            let message = format_args!("there is no fragment {index}: {subject} has {}, from 0", history.len());
            return Err(Error::usage(message));
        }
        Some(index) => Some(index),
        None => history.iter().rposition(passed).or(history.iter().rposition(|it| it.samples(subject).count() > 0)),
    };
    let mut candidates = index.into_iter().flat_map(|index| &history[index].recordings).copied();
    Ok((index, candidates.find(|&it| recordings[it].subject.matches(subject))))
}
