//! `softshade disasm`: prints the bytecode of an input's programs.

use std::fmt::Write;

use anstyle::Style;
use clap::Args;
use softshade_debug::printable;
use softshade_frontend::source::Sources;
use softshade_interp::Shader;
use softshade_raster::Program;

use super::console::{self, Outcome, Stop, Verdict};
use super::input::InputFlags;
use crate::{Error, Stage};

const HEADING: Style = Style::new().bold();
const SOURCE: Style = Style::new().dimmed();

#[derive(Args)]
#[command(after_help = "Example:\n  softshade disasm clouds.glsl | less")]
pub(super) struct Arguments {
    #[command(flatten)]
    input: InputFlags,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        if let Some(script) = self.input.script() {
            let run = self.input.run_script(script, None)?;
            let fault = run.fault(script);
            let program = run.program.ok_or_else(|| fault.unwrap_or(Error::input("the script links no program")))?;
            list(&program)?;
        } else {
            let renderer = self.input.renderer(self.input.scene()?)?;
            renderer.programs().iter().try_for_each(|program| list(&program.compiled))?;
        }
        Ok(Verdict::Well)
    }
}

fn list(program: &Program) -> Result<(), Stop> {
    let sources = program.sources();
    for stage in Stage::all() {
        if let Some(shader) = program.shader(stage) {
            console::line(format_args!("{HEADING}{stage} shader{HEADING:#}\n{}", annotated_bytecode(shader, sources)))?;
        }
    }
    Ok(())
}

/// A shader's instructions. Whenever they come from another line of source, that line is shown as a comment.
fn annotated_bytecode(shader: &Shader, sources: &Sources) -> String {
    let mut listing = String::new();
    let mut last_shown = None;
    for (span, instruction) in shader.disassemble() {
        if let Some(span) = span
            && let Some(file) = sources.get(span.file)
        {
            let line = sources.location(span).line;
            if last_shown.replace((span.file, line)) != Some((span.file, line)) {
                let name = printable(file.name());
                let text = printable(file.line(line).unwrap_or_default().trim());
                let _ = writeln!(listing, "{SOURCE}// {name}:{line}: {text}{SOURCE:#}");
            }
        }
        let _ = writeln!(listing, "    {instruction}");
    }
    listing
}
