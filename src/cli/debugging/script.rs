//! A piglit script as something that the tools can run.

use std::path::PathBuf;
use std::sync::Arc;

use softshade_debug::workload::{Ending, Run, ShaderSource, Workload};
use softshade_debug::{Choice, DrawFilter, DrawPosition, Inspector};
use softshade_frontend::source::Sources;
use softshade_frontend::tree::Module;
use softshade_interp::CompileOptions;
use softshade_raster::DeviceOptions;

use crate::cli::input::InputFlags;
use crate::glsl::{Dialect, Text};
use crate::trace::Source;
use crate::{Error, Result, Shader};

/// A script and the flags that it runs with. All its draws count as one pass of frame 0.
pub(super) struct ScriptWorkload {
    pub path: PathBuf,
    pub input: InputFlags,
}

impl Workload for ScriptWorkload {
    fn compile_options(&self) -> CompileOptions {
        self.input.options().compile_options()
    }

    fn device_options(&self) -> DeviceOptions {
        self.input.options().device_options()
    }

    fn select(&self, choice: &Choice) -> softshade_debug::Result<DrawFilter> {
        select_draws(choice).map_err(Error::into_tool_error)
    }

    fn run(&self, inspector: Arc<dyn Inspector>, _: Option<[u32; 2]>) -> softshade_debug::Result<Run> {
        let run = self.input.run_script(&self.path, Some(&*inspector)).map_err(Error::into_tool_error)?;
        let ending = run.fault(&self.path).map_or(Ending::Finished, |fault| Ending::Failed(fault.into_tool_error()));
        Ok(Run { ending, warnings: Vec::new() })
    }

    fn reads_pixels_back(&self) -> bool {
        true
    }

    fn only_dispatches(&self) -> bool {
        false
    }

    fn pass_name(&self, _: usize) -> &str {
        "script"
    }

    /// Each section of the script that has a function of the stage is one shader.
    fn shaders(&self, _: DrawPosition, module: &Module, sources: &Sources) -> Vec<Box<dyn ShaderSource>> {
        let has_function = |id| module.functions.iter().any(|function| function.span.file == id);
        let sections = sources.iter().filter(|&(id, _)| has_function(id));
        let shaders =
            sections.map(|(_, file)| Shader::from_text(Text::new(file.name(), file.text()), Some(module.stage)));
        shaders.map(|shader| Source::boxed(shader, Dialect::default(), module)).collect()
    }
}

/// Finds the draws of a script that a choice is about.
pub(super) fn select_draws(choice: &Choice) -> Result<DrawFilter> {
    match choice.pass {
        Some(_) => Err(Error::usage("a script has no passes").with_help("choose one of its draws with `--draw`")),
        None => Ok(DrawFilter { frame: 0, passes: vec![0], draw: choice.draw }),
    }
}
