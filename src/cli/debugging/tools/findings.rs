//! Prints what the sanitizer has found.

use serde::Serialize;
use softshade_debug::sanitize::{Finding, MAX_TRACKED_WORDS, Report};
use softshade_frontend::diagnostic;

use super::Tools;
use crate::Diagnostic;
use crate::cli::console::{self, Outcome, Verdict};
use crate::cli::debugging::command_line::{Alternatives, debug_command};
use crate::files::quoted;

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

impl Tools<'_> {
    pub(super) fn report_findings(&self, report: &Report, rendered: &Outcome) -> Outcome {
        for finding in report.findings() {
            let command = self.command_to_debug(finding);
            if self.flags.json {
                self.print_json(&to_json(finding, &command))?;
            } else {
                self.print_line(format_args!("{}\n", to_diagnostic(finding, &command).render(true).trim_end()))?;
            }
        }
        if report.is_partial {
            console::note(format_args!("only the first {MAX_TRACKED_WORDS} words and texels are checked for races"));
        }
        let count = report.findings().len();
        match count {
            // A render that failed has not shown that all is well.
            0 if rendered.is_err() => {}
            0 => console::note("the sanitizer found nothing"),
            1 => console::note("the sanitizer has 1 finding"),
            _ => console::note(format_args!("the sanitizer has {count} findings")),
        }
        Ok(Verdict::well_if(count == 0))
    }

    /// The command that stops the finding's first invocation at its line.
    fn command_to_debug(&self, finding: &Finding) -> String {
        let alternatives = match &self.sanitized_scene {
            Some(scene) => Alternatives::in_scene(scene, finding.position),
            None => Alternatives::OF_SCRIPT,
        };
        let command = debug_command(finding.position, finding.subject, &alternatives);
        let location = finding.sources.location(finding.span);
        format!("{command} --break {}", quoted(format!("{}:{}", location.name, location.line)))
    }
}

fn to_json<'a>(finding: &'a Finding, command: &'a str) -> FindingJson<'a> {
    let location = finding.sources.location(finding.span);
    FindingJson {
        kind: finding.kind.name(),
        file: location.name,
        line: location.line,
        column: location.column,
        message: &finding.message,
        count: finding.count,
        pixel: finding.subject.pixel(),
        stage: finding.subject.stage().name(),
        frame: finding.position.frame,
        command,
    }
}

fn to_diagnostic(finding: &Finding, command: &str) -> Diagnostic {
    let &Finding { span, count, position, subject, .. } = finding;
    let frame = if position.frame > 0 { format!(" of frame {}", position.frame) } else { String::new() };
    let label = match count {
        1 => format!("at {subject}{frame}"),
        _ => format!("in {count} invocations, first at {subject}{frame}"),
    };
    let message = format!("{}: {}", finding.kind.name(), finding.message);
    let error = diagnostic::Diagnostic::error(diagnostic::Kind::Input, span, message);
    Diagnostic { inner: error.with_label(span, label).with_help(command), sources: finding.sources.clone() }
}
