//! What the tracer and the debugger need from whatever makes the draws.

use std::sync::Arc;

use softshade_frontend::diagnostic::Diagnostic;
use softshade_frontend::source::Sources;
use softshade_frontend::tree::Module;
use softshade_interp::CompileOptions;
use softshade_raster::DeviceOptions;

use crate::{Choice, DrawFilter, DrawPosition, Error, Inspector, Result};

/// Something that can be run again under an inspector, and makes the same draws each time.
pub trait Workload: Send + Sync {
    /// The options that its programs are compiled with.
    fn compile_options(&self) -> CompileOptions;

    /// The options of the device that it runs on.
    fn device_options(&self) -> DeviceOptions;

    /// Finds the draws in which to look for a chosen invocation.
    fn select(&self, choice: &Choice) -> Result<DrawFilter>;

    /// Runs from the start, and gives every draw and dispatch to the inspector.
    ///
    /// If there is a `pixel`, the final image need only be right in that pixel's quad. An error means that nothing ran.
    fn run(&self, inspector: Arc<dyn Inspector>, pixel: Option<[u32; 2]>) -> Result<Run>;

    /// Whether it may look at pixels between its draws. If it does not, the last pass need only shade the traced pixel.
    fn reads_pixels_back(&self) -> bool;

    /// Whether it is known to run compute shaders alone.
    fn only_dispatches(&self) -> bool;

    /// What users call the pass with this index.
    fn pass_name(&self, pass: usize) -> &str;

    /// The shaders that were linked into one stage of a draw. `module` is that stage, and points into `sources`.
    fn shaders(&self, position: DrawPosition, module: &Module, sources: &Sources) -> Vec<Box<dyn ShaderSource>>;
}

/// What became of one run of a workload.
pub struct Run {
    /// Whether it got to its end.
    pub ending: Ending,
    /// What was found while its shaders were compiled.
    pub warnings: Vec<Warning>,
}

/// How a run of a workload ended.
pub enum Ending {
    /// Every draw was made.
    Finished,
    /// A draw was stopped, perhaps in the middle of the traced invocation, as it is in an endless loop.
    Stopped(Error),
    /// One of the workload's own checks failed. That is a reason to trace it, so a trace that got its invocation
    /// does not report this.
    Failed(Error),
}

/// A warning, with the sources that it points into.
#[derive(Clone)]
pub struct Warning {
    /// The message and its place.
    pub diagnostic: Diagnostic,
    /// The files that the place is in.
    pub sources: Arc<Sources>,
}

/// The text of one shader, with all that is needed to compile it again: its macros, includes and language version.
pub trait ShaderSource {
    /// Checks the shader with three texts appended: generated code, an expression of the user's, and generated code.
    fn check_with(&self, before: &str, expression: &str, after: &str) -> Result<Option<Module>>;
}
