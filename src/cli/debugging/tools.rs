//! What watches the shaders of `render`: the sanitizer, the profiler, or else `debugPrintfEXT`.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use serde::Serialize;
use serde_json::json;
use softshade_debug::printf::{DEFAULT_PRINT_LIMIT, Printed, Printer};
use softshade_debug::profile::{Profile, Profiler};
use softshade_debug::sanitize::{Finding, MAX_TRACKED_WORDS, Report, Sanitizer};
use softshade_debug::{Inspector, printable};
use softshade_frontend::diagnostic;

use super::choice::ChoiceFlags;
use super::command_line::debug_command;
use super::script;
use crate::cli::console::{self, Outcome, Stop, Verdict};
use crate::files::quoted;
use crate::image::FileFormat;
use crate::{Diagnostic, Error, Image, Options, Result, Scene, trace};

/// Of a profile that is not JSON.
const MAX_PROFILE_LINES: usize = 30;
const MAX_SOURCE_CHARACTERS: usize = 80;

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

/// The tool of one run.
pub(in crate::cli) struct Tools<'a> {
    flags: &'a ToolFlags,
    options: Options,
    /// Whether frames go to standard output, and so these results cannot.
    is_output_taken: bool,
    tool: Option<Tool>,
    scene: Option<Scene>,
}

enum Tool {
    Sanitizer(Arc<Sanitizer>),
    Profiler(Arc<Profiler>),
    Printer(Arc<Printer>),
}

#[derive(Serialize)]
struct FindingJson<'a> {
    kind: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
    message: &'a str,
    count: u64,
    pixel: Option<[u32; 2]>,
    stage: &'a str,
    frame: u32,
    command: &'a str,
}

impl<'a> Tools<'a> {
    pub(in crate::cli) fn new(flags: &'a ToolFlags, options: Options, is_output_taken: bool) -> Tools<'a> {
        Tools { flags, options, is_output_taken, tool: None, scene: None }
    }

    /// For a scene, or else for a script.
    pub(in crate::cli) fn inspector(&mut self, scene: Option<&Scene>) -> Result<Arc<dyn Inspector>> {
        let (flags, frames) = (self.flags, scene.map_or(0..1, |scene| scene.timeline.frames.clone()));
        let (choice, is_profiling) = (flags.printing.choice()?, flags.profile || flags.heatmap.is_some());
        if choice.is_some() && (flags.sanitize || is_profiling) {
            return Err(Error::usage("only `debugPrintfEXT` can be kept to one invocation")
                .with_help("`--region` keeps the sanitizer or the profiler to a part of the image"));
        }
        let tool = if flags.sanitize {
            self.scene = scene.cloned();
            Tool::Sanitizer(Sanitizer::new(self.options.compile_options()).into())
        } else if is_profiling {
            let format = flags.heatmap.as_deref().map(FileFormat::of).transpose()?;
            Tool::Profiler(
                Profiler::new(self.options.compile_options(), frames, format.and(scene).map(|scene| scene.size))?
                    .into(),
            )
        } else {
            let chosen = match (choice, scene) {
                (Some(choice), Some(scene)) => Some((choice.subject, trace::select_draws(scene, &choice)?)),
                (Some(choice), None) => Some((choice.subject, script::select_draws(&choice)?)),
                (None, _) => None,
            };
            Tool::Printer(Printer::new(frames, chosen, flags.print_limit).into())
        };
        Ok(match self.tool.insert(tool) {
            Tool::Sanitizer(sanitizer) => sanitizer.clone(),
            Tool::Profiler(profiler) => profiler.clone(),
            Tool::Printer(printer) => printer.clone(),
        })
    }

    /// What was found before a render failed may say why it did.
    pub(in crate::cli) fn report(self, rendered: Outcome) -> Outcome {
        let mut verdict = Verdict::Well;
        match &self.tool {
            Some(Tool::Sanitizer(sanitizer)) => {
                verdict = self.report_findings(&sanitizer.finish()?, rendered.is_ok())?
            }
            Some(Tool::Profiler(profiler)) if rendered.is_ok() => self.report_profile(&profiler.finish()?)?,
            Some(Tool::Printer(printer)) => self.report_messages(&printer.finish())?,
            _ => {}
        }
        Ok(rendered?.max(verdict))
    }

    fn line(&self, text: impl Display) -> Result<(), Stop> {
        if self.is_output_taken {
            console::note(text);
            return Ok(());
        }
        console::line(text)
    }

    fn json(&self, value: &impl Serialize) -> Result<(), Stop> {
        self.line(serde_json::to_string(value).map_err(Error::input)?)
    }

    fn report_findings(&self, report: &Report, is_complete: bool) -> Outcome {
        report.findings().try_for_each(|finding| self.report_finding(finding))?;
        if report.is_partial {
            console::note(format_args!("only the first {MAX_TRACKED_WORDS} words and texels are checked for races"));
        }
        match report.findings().len() {
            0 if !is_complete => {}
            0 => console::note("the sanitizer found nothing"),
            1 => console::note("the sanitizer has 1 finding"),
            count => console::note(format_args!("the sanitizer has {count} findings")),
        }
        Ok(Verdict::well_if(report.findings().len() == 0))
    }

    fn report_finding(&self, finding: &Finding) -> Result<(), Stop> {
        let &Finding { ref message, ref sources, span, count, position, subject, .. } = finding;
        let (kind, location) = (finding.kind.name(), sources.location(span));
        let (file, line, column) = (location.name, location.line, location.column);
        let target = debug_command(self.scene.as_ref(), position, subject);
        let command = &format!("{target} --break {}", quoted(format!("{file}:{line}")));
        if self.flags.json {
            let (pixel, stage, frame) = (subject.pixel(), subject.stage().name(), position.frame);
            return self.json(&FindingJson { kind, file, line, column, message, count, pixel, stage, frame, command });
        }
        let when = if position.frame > 0 { format!(" of frame {}", position.frame) } else { String::new() };
        let label = match count {
            1 => format!("at {subject}{when}"),
            _ => format!("in {count} invocations, first at {subject}{when}"),
        };
        let inner = diagnostic::Diagnostic::error(diagnostic::Kind::Input, span, format!("{kind}: {message}"));
        let inner = inner.with_label(span, label).with_help(command);
        self.line(format_args!("{}\n", Diagnostic { inner, sources: sources.clone() }.render(true).trim_end()))
    }

    fn report_profile(&self, profile: &Profile) -> Result<(), Stop> {
        if let Some(path) = &self.flags.heatmap {
            let heatmap = profile.heatmap(FileFormat::of(path)? == FileFormat::Png);
            let ([width, height], pixels) = heatmap.ok_or_else(|| Error::usage("a script has no heatmap"))?;
            Image::from_floats(width, height, pixels)?.save(path)?;
            let ([x, y], most) = profile.peak().unwrap_or_default();
            console::note(format_args!(
                "wrote {}: the costliest pixel is {x},{y}, with {most} instructions",
                path.display()
            ));
        }
        let lines = profile.lines();
        match (self.flags.profile, self.flags.json) {
            (false, _) => Ok(()),
            (true, true) => lines.iter().try_for_each(|(file, line, cost)| {
                self.json(&json!({ "file": file, "line": line, "instructions": cost.instructions }))
            }),
            (true, false) => self.print_profile(profile),
        }
    }

    fn print_profile(&self, profile: &Profile) -> Result<(), Stop> {
        let lines = profile.lines();
        let total: u64 = lines.iter().map(|(.., cost)| cost.instructions).sum();
        let place = |file: &str, line| if line == 0 { file.to_owned() } else { format!("{file}:{line}") };
        let shown = &lines[..lines.len().min(MAX_PROFILE_LINES)];
        let width = shown.iter().map(|&(file, line, _)| place(file, line).len()).max().unwrap_or(0);
        self.line(format_args!("{:>14}  {:>6}  line", "instructions", "share"))?;
        for &(file, line, cost) in shown {
            let (share, place) = (100.0 * cost.instructions as f64 / total.max(1) as f64, place(file, line));
            let row = format!(
                "{:14}  {share:5.1}%  {place:width$}  {:.MAX_SOURCE_CHARACTERS$}",
                cost.instructions, cost.text
            );
            self.line(printable(row.trim_end()))?;
        }
        self.line(format_args!("{total:14}  in all"))
    }

    fn report_messages(&self, printed: &Printed) -> Result<(), Stop> {
        for (position, subject, message) in printed.messages() {
            let (frame, text) = (position.frame, &message.text);
            match (self.flags.json, frame) {
                (true, _) => self.json(&json!({
                    "event": "print", "file": message.file, "line": message.line, "text": text,
                    "frame": frame, "invocation": subject.to_string(), "pixel": subject.pixel(),
                })),
                (false, 0) => self.line(format_args!("{subject}: {}", printable(text))),
                (false, _) => self.line(format_args!("frame {frame}, {subject}: {}", printable(text))),
            }?;
        }
        let left_out = printed.total - printed.messages().len() as u64;
        if left_out > 0 {
            console::note(format_args!(
                "{left_out} more messages are left out: choose a `--pixel`, or raise `--print-limit`"
            ));
        }
        Ok(())
    }
}
