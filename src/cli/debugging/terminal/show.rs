//! What the debugger prints.

use anstyle::Style;
use softshade_debug::printable;
use softshade_debug::session::{Group, Halt, StackFrame, Trap};
use softshade_debug::trace::Line;

use super::Terminal;
use crate::Error;
use crate::cli::console::{self, Stop};
use crate::cli::debugging::{brief, listed};

const NUMBER: Style = Style::new().dimmed();
const CURRENT: Style = Style::new().bold();

const LISTED_LINES: u32 = 10;
const MAX_LINE_CHARACTERS: usize = 400;

impl Terminal {
    /// `function` is the one that the motion began in.
    pub(super) fn show_halt(&mut self, halt: Halt, function: Option<&str>) -> Result<(), Stop> {
        self.frame = 0;
        let has_left = self.session.stack().first().map(|frame| frame.function) != function;
        match halt {
            Halt::End => return self.show_end(),
            Halt::Breakpoint(id) => self.show_place(&format!("Breakpoint {id}, "), true)?,
            Halt::Watchpoint { id, old, new } => {
                self.show_traps(|trap| trap.id == id)?;
                console::line(format_args!("Old value = {}\nNew value = {}", brief(&old), brief(&new)))?;
                self.show_place("", true)?;
            }
            Halt::Arrived(Some(result)) => {
                console::line(format_args!("{} returned {}", function.unwrap_or_default(), brief(&result)))?;
                self.show_place("", true)?;
            }
            Halt::Arrived(None) | Halt::Start => self.show_place("", has_left)?,
        }
        for expression in &self.displays {
            // Its variables may be out of scope here.
            if let Ok(value) = self.session.evaluate(expression, 0) {
                console::line(format_args!("{expression} = {}", brief(&value)))?;
            }
        }
        Ok(())
    }

    fn show_end(&mut self) -> Result<(), Stop> {
        let how = match (self.session.trace.fault.is_some(), self.session.stack().is_empty()) {
            (true, _) => "The trace ends here, before the invocation does.",
            (false, false) => "The invocation has discarded its fragment.",
            (false, true) => return console::line("The invocation has finished.").and_then(|()| self.show_outputs()),
        };
        console::line(how).and_then(|()| self.show_place("", true))
    }

    fn show_outputs(&self) -> Result<(), Stop> {
        if self.session.variables(Group::Outputs, 0).is_empty() { Ok(()) } else { self.show_variables(Group::Outputs) }
    }

    /// The line of the chosen frame.
    pub(super) fn show_place(&mut self, prefix: &str, with_function: bool) -> Result<(), Stop> {
        self.next_listed = None;
        let stack = self.session.stack();
        let Some(frame) = stack.get(self.frame) else { return Ok(()) };
        if with_function {
            console::line(format_args!("{prefix}{}", self.describe(frame)))?;
        }
        self.show_line(frame.line, Style::new()).map(drop)
    }

    fn describe(&self, frame: &StackFrame<'_>) -> String {
        format!("{} at {}", frame.function, self.name(frame.line))
    }

    fn name(&self, line: Line) -> String {
        format!("{}:{}", printable(self.session.listing().file_name(line.file)), line.number)
    }

    /// Says whether there is such a line.
    fn show_line(&self, Line { file, number }: Line, style: Style) -> Result<bool, Stop> {
        let Some(text) = self.session.listing().sources()[file].line(number) else { return Ok(false) };
        console::line(format_args!(
            "{NUMBER}{number:<6}{NUMBER:#}{style}{:.MAX_LINE_CHARACTERS$}{style:#}",
            printable(text)
        ))?;
        Ok(true)
    }

    pub(super) fn show_source(&mut self, around: Option<Line>) -> Result<(), Stop> {
        let here = self.line();
        let centered = |line: Line| Line { number: line.number.saturating_sub(LISTED_LINES / 2).max(1), ..line };
        let first = around.map(centered).or(self.next_listed).or(here.map(centered));
        let Line { file, number: first } =
            first.ok_or_else(|| Error::usage("the invocation has finished").with_help("`reverse-step` goes back"))?;
        let (end, mut has_shown) = (first.saturating_add(LISTED_LINES), false);
        for line in (first..end).map(|number| Line { file, number }) {
            has_shown |= self.show_line(line, if Some(line) == here { CURRENT } else { Style::new() })?;
        }
        self.next_listed = Some(Line { file, number: end });
        if has_shown { Ok(()) } else { Err(Error::usage(format_args!("the file ends before line {first}")).into()) }
    }

    pub(super) fn show_stack(&self) -> Result<(), Stop> {
        let stack = self.session.stack();
        if stack.is_empty() {
            return console::line("The invocation has finished.");
        }
        (0..)
            .zip(&stack)
            .try_for_each(|(index, frame)| console::line(format_args!("#{index}  {}", self.describe(frame))))
    }

    pub(super) fn show_traps(&self, is_wanted: impl Fn(&Trap) -> bool) -> Result<(), Stop> {
        self.session.traps().iter().filter(|trap| is_wanted(trap)).try_for_each(
            |Trap { id, lines, expression, is_enabled, .. }| {
                let places = lines.iter().map(|&line| self.name(line)).collect::<Vec<_>>().join(", ");
                let what = match expression {
                    Some(watched) if lines.is_empty() => format!("Watchpoint {id}: {watched}"),
                    Some(condition) => format!("Breakpoint {id} at {places} if {condition}"),
                    None => format!("Breakpoint {id} at {places}"),
                };
                console::line(format_args!("{what}{}", if *is_enabled { "" } else { " (disabled)" }))
            },
        )
    }

    pub(super) fn show_variables(&self, group: Group) -> Result<(), Stop> {
        let parts = self.session.variables(group, self.frame);
        if parts.is_empty() {
            return console::line("There are none.");
        }
        parts
            .iter()
            .try_for_each(|part| console::line(format_args!("{} = {}", part.name, listed(&self.session, part).0)))
    }

    pub(super) fn show_value(&mut self, expression: &str) -> Result<(), Stop> {
        console::line(format_args!("{expression} = {}", self.session.evaluate(expression, self.frame)?))
    }

    pub(super) fn show_bits(&mut self, expression: &str) -> Result<(), Stop> {
        let value = self.session.evaluate(expression, self.frame)?;
        let words: Vec<_> = value.words().iter().map(|word| format!("{word:#010x}")).collect();
        console::line(format_args!("{expression} = {}", words.join(", ")))
    }

    pub(super) fn show_quad(&mut self, expression: &str) -> Result<(), Stop> {
        self.session.evaluate_across_quad(expression, self.frame)?.iter().try_for_each(console::line)
    }
}
