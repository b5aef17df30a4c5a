//! The tools that watch the shaders of `render`: the sanitizer, the profiler, or else `debugPrintfEXT`.

mod findings;
mod messages;
mod profile;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use serde::Serialize;
use softshade_debug::printf::{DEFAULT_PRINT_LIMIT, Printer};
use softshade_debug::profile::Profiler;
use softshade_debug::sanitize::Sanitizer;
use softshade_debug::{Choice, Inspector};

use super::choice::ChoiceFlags;
use super::script;
use crate::cli::console::{self, Outcome, Stop, Verdict};
use crate::image::FileFormat;
use crate::{Error, Options, Result, Scene, trace};

#[derive(Args)]
#[command(next_help_heading = "Debugging")]
pub(in crate::cli) struct ToolFlags {
    /// Report undefined behaviour, by line
    #[arg(long, conflicts_with_all = ["profile", "heatmap"])]
    sanitize: bool,
    /// Print the instructions executed, by line
    #[arg(long)]
    profile: bool,
    /// Write the instructions executed, by pixel: a .png in colours, or an .exr of counts
    #[arg(long, value_name = "FILE")]
    heatmap: Option<PathBuf>,
    /// Print findings, the profile or debugPrintfEXT's messages as lines of JSON
    #[arg(long)]
    json: bool,
    /// The most messages of debugPrintfEXT to print
    #[arg(long, value_name = "N", default_value_t = DEFAULT_PRINT_LIMIT)]
    print_limit: usize,
    #[command(flatten)]
    printing: ChoiceFlags,
}

/// Sets up the tool that the flags ask for, and prints its results after the render.
pub(in crate::cli) struct Tools<'a> {
    flags: &'a ToolFlags,
    options: Options,
    /// Whether frames go to standard output, so that the results must go to standard error.
    is_output_taken: bool,
    tool: Option<Tool>,
    /// The scene that the sanitizer's findings are in. A script has none.
    sanitized_scene: Option<Scene>,
}

enum Tool {
    Sanitizer(Arc<Sanitizer>),
    Profiler(Arc<Profiler>),
    Printer(Arc<Printer>),
}

/// A script has only frame 0.
const SCRIPT_FRAMES: std::ops::Range<u32> = 0..1;

impl<'a> Tools<'a> {
    pub(in crate::cli) fn new(flags: &'a ToolFlags, options: Options, is_output_taken: bool) -> Tools<'a> {
        Tools { flags, options, is_output_taken, tool: None, sanitized_scene: None }
    }

    /// Starts the tool for a scene, or without one for a script.
    pub(in crate::cli) fn inspector(&mut self, scene: Option<&Scene>) -> Result<Arc<dyn Inspector>> {
        let choice = self.flags.printing.choice()?;
        let is_profiling = self.flags.profile || self.flags.heatmap.is_some();
        if choice.is_some() && (self.flags.sanitize || is_profiling) {
            return Err(Error::usage("only `debugPrintfEXT` can be kept to one invocation")
                .with_help("`--region` keeps the sanitizer or the profiler to a part of the image"));
        }
        let tool = if self.flags.sanitize {
            self.sanitized_scene = scene.cloned();
            Tool::Sanitizer(Arc::new(Sanitizer::new(self.options.compile_options())))
        } else if is_profiling {
            Tool::Profiler(Arc::new(self.profiler(scene)?))
        } else {
            Tool::Printer(Arc::new(self.printer(scene, choice)?))
        };
        Ok(match self.tool.insert(tool) {
            Tool::Sanitizer(sanitizer) => sanitizer.clone(),
            Tool::Profiler(profiler) => profiler.clone(),
            Tool::Printer(printer) => printer.clone(),
        })
    }

    fn profiler(&self, scene: Option<&Scene>) -> Result<Profiler> {
        // A wrong extension is reported now, and not after the render.
        let heatmap_format = self.flags.heatmap.as_deref().map(FileFormat::of).transpose()?;
        let heatmap_size = heatmap_format.and(scene).map(|scene| scene.size);
        let frames = scene.map_or(SCRIPT_FRAMES, |scene| scene.timeline.frames.clone());
        Ok(Profiler::new(self.options.compile_options(), frames, heatmap_size)?)
    }

    fn printer(&self, scene: Option<&Scene>, choice: Option<Choice>) -> Result<Printer> {
        let chosen = match (choice, scene) {
            (Some(choice), Some(scene)) => Some((choice.subject, trace::select_draws(scene, &choice)?)),
            (Some(choice), None) => Some((choice.subject, script::select_draws(&choice)?)),
            (None, _) => None,
        };
        let frames = scene.map_or(SCRIPT_FRAMES, |scene| scene.timeline.frames.clone());
        Ok(Printer::new(frames, chosen, self.flags.print_limit))
    }

    /// Prints the results. Findings and messages are printed even if the render failed, since they may say why it did.
    pub(in crate::cli) fn report(self, rendered: Outcome) -> Outcome {
        let mut verdict = Verdict::Well;
        match &self.tool {
            Some(Tool::Sanitizer(sanitizer)) => verdict = self.report_findings(&sanitizer.finish()?, &rendered)?,
            Some(Tool::Profiler(profiler)) if rendered.is_ok() => self.report_profile(&profiler.finish()?)?,
            Some(Tool::Printer(printer)) => self.report_messages(&printer.finish())?,
            _ => {}
        }
        Ok(rendered?.max(verdict))
    }

    fn print_line(&self, text: impl Display) -> Result<(), Stop> {
        if self.is_output_taken {
            console::note(text);
            return Ok(());
        }
        console::line(text)
    }

    fn print_json(&self, value: &impl Serialize) -> Result<(), Stop> {
        self.print_line(serde_json::to_string(value).map_err(Error::input)?)
    }
}
