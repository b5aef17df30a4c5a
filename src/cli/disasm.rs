//! `softshade disasm`.

use std::fmt::Write;

use anstyle::Style;
use clap::Args;
use softshade_debug::printable;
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
    for (stage, shader) in Stage::all().filter_map(|stage| Some((stage, program.shader(stage)?))) {
        let (mut listing, mut shown) = (format!("{HEADING}{stage} shader{HEADING:#}\n"), None);
        for (span, instruction) in shader.disassemble() {
            let place = span.map(|span| (span.file, sources.location(span).line)).filter(|&place| shown != Some(place));
            if let Some((file, line)) = place.and_then(|(file, line)| Some((sources.get(file)?, line))) {
                let [name, text] = [file.name(), file.line(line).unwrap_or_default().trim()].map(printable);
                let _ = writeln!(listing, "{SOURCE}// {name}:{line}: {text}{SOURCE:#}");
                shown = place;
            }
            let _ = writeln!(listing, "    {instruction}");
        }
        console::line(listing)?;
    }
    Ok(())
}
