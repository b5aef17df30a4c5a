//! Joins scenes to the tools of `softshade-debug`, and gives the library its traces.

mod errors;
mod scene;
mod source;

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use softshade_debug::trace::{self, Purpose, Recording};
use softshade_debug::{Choice, Subject};

pub(crate) use scene::SceneWorkload;
#[cfg(feature = "cli")]
pub(crate) use scene::select_draws;
pub(crate) use source::Source;

use crate::{Options, Result, Scene, Value};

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
    subject: Subject,
    recording: Arc<Recording>,
}

/// One thing that an invocation did. It displays and serializes as a line of `softshade trace`.
#[derive(Clone)]
pub struct TraceEvent {
    event: trace::TraceEvent,
    /// The variable's new value, if the event is an assignment.
    assigned: Option<Value>,
}

impl Scene {
    /// Traces the fragment that shows at a pixel of the last frame. Pixels count from the top left.
    pub fn trace(&self, x: u32, y: u32) -> Result<Trace> {
        let subject = Subject::at_pixel([x, y]);
        let workload = SceneWorkload { scene: self.clone(), options: Options::default() };
        let trace = trace::Trace::record(Arc::new(workload), &Choice::of(subject), Purpose::Tracing)?;
        let recording = trace.recording()?.clone();
        match trace.fault {
            Some(fault) => Err(fault.into()),
            None => Ok(Trace { subject, recording }),
        }
    }
}

impl Trace {
    /// Inputs, assignments, branches, calls and texture fetches in order, and then the outputs.
    pub fn events(&self) -> impl Iterator<Item = TraceEvent> {
        self.recording.events().map(|event| {
            let assigned = event.assignment().map(|(_, value)| Value(value.clone()));
            TraceEvent { event, assigned }
        })
    }

    /// What an output holds at the end. The colour of a Shadertoy pass is `gl_FragColor`.
    pub fn output(&self, name: &str) -> Option<Value> {
        self.recording.output(name).map(Value)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trace({})", self.subject)
    }
}

impl TraceEvent {
    /// The name of the file that it happened in. A built-in input or output has none.
    pub fn file(&self) -> Option<&str> {
        self.event.file()
    }

    /// The line in [`TraceEvent::file`], from 1.
    pub fn line(&self) -> Option<u32> {
        self.event.line()
    }

    /// The variable and its whole new value, if this is an assignment.
    pub fn assignment(&self) -> Option<(&str, &Value)> {
        let (name, _) = self.event.assignment()?;
        Some((name, self.assigned.as_ref()?))
    }
}

/// The text leaves out the file and the line.
impl fmt::Display for TraceEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.event, f)
    }
}

impl fmt::Debug for TraceEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.event, f)
    }
}

impl Serialize for TraceEvent {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.event.serialize(serializer)
    }
}
