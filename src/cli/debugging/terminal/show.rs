//! What the debugger prints.

use anstyle::Style;
use softshade_debug::printable;
use softshade_debug::session::{StackFrame, StopReason, Stoppoint, StoppointId, VariableGroup};
use softshade_debug::trace::Line;

use super::Terminal;
use crate::Error;
use crate::cli::console::{self, Stop};
use crate::cli::debugging::values::{abbreviate, describe_variable};

const LINE_NUMBER: Style = Style::new().dimmed();
const CURRENT_LINE: Style = Style::new().bold();

/// `list` shows this many lines at a time.
const LISTED_LINES: u32 = 10;

/// A longer line of source is cut off.
const MAX_LINE_CHARACTERS: usize = 400;

impl Terminal {
    /// Says why and where a motion has ended, and selects the innermost frame.
    pub(super) fn show_stop(&mut self, reason: StopReason, function_at_start: Option<&str>) -> Result<(), Stop> {
        self.selected_frame = 0;
        let is_same_function = self.session.stack().first().map(|frame| frame.function) == function_at_start;
        match reason {
            StopReason::End => return self.show_end(),
            StopReason::Breakpoint(id) => self.show_frame(&format!("Breakpoint {id}, "))?,
            StopReason::Watchpoint { id, old, new } => {
                self.show_stoppoint(id)?;
                console::line(format_args!("Old value = {}\nNew value = {}", abbreviate(&old), abbreviate(&new)))?;
                self.show_frame("")?;
            }
            StopReason::Arrived(Some(result)) => {
                let function = function_at_start.unwrap_or_default();
                console::line(format_args!("{function} returned {}", abbreviate(&result)))?;
                self.show_frame("")?;
            }
            StopReason::Arrived(None) | StopReason::Start if is_same_function => self.show_current_line()?,
            StopReason::Arrived(None) | StopReason::Start => self.show_frame("")?,
        }
        self.show_displays()
    }

    fn show_displays(&mut self) -> Result<(), Stop> {
        for expression in &self.displays {
            // Its variables may be out of scope here.
            if let Ok(value) = self.session.evaluate(expression, 0) {
                console::line(format_args!("{expression} = {}", abbreviate(&value)))?;
            }
        }
        Ok(())
    }

    fn show_end(&mut self) -> Result<(), Stop> {
        if self.session.trace().fault.is_some() {
            console::line("The trace ends here, before the invocation does.")?;
            return self.show_frame("");
        }
        if !self.session.stack().is_empty() {
            console::line("The invocation has discarded its fragment.")?;
            return self.show_frame("");
        }
        console::line("The invocation has finished.")?;
        let outputs = self.session.variables(VariableGroup::Outputs, 0);
        outputs.iter().try_for_each(|output| console::line(describe_variable(&self.session, output)))
    }

    /// Shows the selected frame's function and place after a prefix, and then its line of source.
    pub(super) fn show_frame(&mut self, prefix: &str) -> Result<(), Stop> {
        if let Some(frame) = self.session.stack().get(self.selected_frame) {
            console::line(format_args!("{prefix}{}", self.describe_frame(frame)))?;
        }
        self.show_current_line()
    }

    /// After this, `list` shows the lines around the current one again.
    fn show_current_line(&mut self) -> Result<(), Stop> {
        self.next_listed = None;
        let text = self.current_line().and_then(|line| self.numbered_line(line, Style::new()));
        text.map_or(Ok(()), console::line)
    }

    fn describe_frame(&self, frame: &StackFrame<'_>) -> String {
        format!("{} at {}", frame.function, self.describe_place(frame.line))
    }

    fn describe_place(&self, line: Line) -> String {
        format!("{}:{}", printable(self.session.debug_info().file_name(line.file)), line.number)
    }

    /// A line of source after its number, or `None` if the file has no such line.
    fn numbered_line(&self, Line { file, number }: Line, style: Style) -> Option<String> {
        let text = printable(self.session.debug_info().sources()[file].line(number)?);
        Some(format!("{LINE_NUMBER}{number:<6}{LINE_NUMBER:#}{style}{text:.MAX_LINE_CHARACTERS$}{style:#}"))
    }

    /// Lists the lines around one. Without it, the last listing goes on, or else the current line is the centre.
    pub(super) fn show_source(&mut self, center: Option<Line>) -> Result<(), Stop> {
        let current = self.current_line();
        let first_around = |line: Line| Line { number: line.number.saturating_sub(LISTED_LINES / 2).max(1), ..line };
        let Some(first) = center.map(first_around).or(self.next_listed).or(current.map(first_around)) else {
            return Err(Error::usage("the invocation has finished").with_help("`reverse-step` goes back").into());
        };
        let end = first.number.saturating_add(LISTED_LINES);
        self.next_listed = Some(Line { number: end, ..first });
        let style_of = |line| if Some(line) == current { CURRENT_LINE } else { Style::new() };
        let lines = (first.number..end).map(|number| Line { number, ..first });
        let texts: Vec<String> = lines.filter_map(|line| self.numbered_line(line, style_of(line))).collect();
        if texts.is_empty() {
            return Err(Error::usage(format_args!("the file ends before line {}", first.number)).into());
        }
        texts.iter().try_for_each(console::line)
    }

    pub(super) fn show_stack(&self) -> Result<(), Stop> {
        let stack = self.session.stack();
        if stack.is_empty() {
            return console::line("The invocation has finished.");
        }
        for (index, frame) in stack.iter().enumerate() {
            console::line(format_args!("#{index}  {}", self.describe_frame(frame)))?;
        }
        Ok(())
    }

    pub(super) fn show_stoppoint(&self, id: StoppointId) -> Result<(), Stop> {
        let stoppoint = self.session.stoppoints().iter().find(|stoppoint| stoppoint.id == id);
        stoppoint.map_or(Ok(()), |stoppoint| console::line(self.describe_stoppoint(stoppoint)))
    }

    pub(super) fn show_all_stoppoints(&self) -> Result<(), Stop> {
        if self.session.stoppoints().is_empty() {
            return console::line("No breakpoints or watchpoints.");
        }
        self.session.stoppoints().iter().try_for_each(|stoppoint| console::line(self.describe_stoppoint(stoppoint)))
    }

    fn describe_stoppoint(&self, stoppoint: &Stoppoint) -> String {
        let Stoppoint { id, lines, expression, is_enabled, .. } = stoppoint;
        let places = lines.iter().map(|&line| self.describe_place(line)).collect::<Vec<_>>().join(", ");
        let state = if *is_enabled { "" } else { " (disabled)" };
        match expression {
            Some(watched) if lines.is_empty() => format!("Watchpoint {id}: {watched}{state}"),
            Some(condition) => format!("Breakpoint {id} at {places} if {condition}{state}"),
            None => format!("Breakpoint {id} at {places}{state}"),
        }
    }

    pub(super) fn show_variables(&self, group: VariableGroup) -> Result<(), Stop> {
        let variables = self.session.variables(group, self.selected_frame);
        if variables.is_empty() {
            return console::line("There are none.");
        }
        variables.iter().try_for_each(|variable| console::line(describe_variable(&self.session, variable)))
    }

    pub(super) fn show_value(&mut self, expression: &str) -> Result<(), Stop> {
        let value = self.session.evaluate(expression, self.selected_frame)?;
        console::line(format_args!("{expression} = {value}"))
    }

    pub(super) fn show_type(&mut self, expression: &str) -> Result<(), Stop> {
        console::line(self.session.evaluate(expression, self.selected_frame)?.type_name())
    }

    pub(super) fn show_bits(&mut self, expression: &str) -> Result<(), Stop> {
        let value = self.session.evaluate(expression, self.selected_frame)?;
        let words: Vec<String> = value.words().iter().map(|word| format!("{word:#010x}")).collect();
        console::line(format_args!("{expression} = {}", words.join(", ")))
    }

    pub(super) fn show_quad(&mut self, expression: &str) -> Result<(), Stop> {
        self.session.evaluate_across_quad(expression, self.selected_frame)?.iter().try_for_each(console::line)
    }
}
