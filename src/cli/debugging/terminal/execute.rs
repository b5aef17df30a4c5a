//! Carries out the debugger's commands.

use softshade_debug::session::{Direction, Location, Motion, Session, StopReason, StoppointId, VariableGroup};
use softshade_debug::trace::Line;

use super::Terminal;
use super::commands::{self, Action, parse_location, parse_number, require_expression};
use crate::cli::console::{self, Stop};
use crate::cli::debugging::trace::print_history;
use crate::{Error, Result};

/// Whether the debugger reads another command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Continue,
    Quit,
}

/// What `info` can list.
#[derive(Clone, Copy)]
enum Topic {
    Variables(VariableGroup),
    Stoppoints,
}

const TOPICS: [(&str, Topic); 8] = [
    ("locals", Topic::Variables(VariableGroup::Locals)),
    ("inputs", Topic::Variables(VariableGroup::Inputs)),
    ("outputs", Topic::Variables(VariableGroup::Outputs)),
    ("globals", Topic::Variables(VariableGroup::Globals)),
    ("uniforms", Topic::Variables(VariableGroup::Uniforms)),
    ("memory", Topic::Variables(VariableGroup::Memory)),
    ("breakpoints", Topic::Stoppoints),
    ("watchpoints", Topic::Stoppoints),
];

impl Terminal {
    pub(super) fn execute(&mut self, line: &str) -> Result<Flow, Stop> {
        if line.trim().is_empty() || line.trim_start().starts_with('#') {
            return Ok(Flow::Continue);
        }
        let (name, arguments) = commands::split(line);
        // A line that starts with no name is reported whole.
        match commands::find(if name.is_empty() { arguments } else { name })? {
            Action::Move(motion, direction) => self.travel(motion, direction, parse_number(arguments)?.unwrap_or(1)),
            Action::Run => self.run(),
            Action::Start => self.restart(),
            Action::Until => self.run_until(arguments),
            Action::Break => self.set_breakpoint(arguments).map(drop),
            Action::BreakOnce => self.set_breakpoint(arguments).map(|id| self.temporary.push(id)),
            Action::Watch => self.set_watchpoint(require_expression(arguments)?),
            Action::Delete => self.change_stoppoints(arguments, Session::remove_stoppoint),
            Action::Enable => self.change_stoppoints(arguments, |session, id| session.enable_stoppoint(id, true)),
            Action::Disable => self.change_stoppoints(arguments, |session, id| session.enable_stoppoint(id, false)),
            Action::Type => self.show_type(require_expression(arguments)?),
            Action::Print => match arguments.strip_prefix("/x") {
                Some(expression) => self.show_bits(require_expression(expression.trim())?),
                None => self.show_value(require_expression(arguments)?),
            },
            Action::Quad => self.show_quad(require_expression(arguments)?),
            Action::Display => self.add_display(require_expression(arguments)?),
            Action::Undisplay => {
                self.displays.clear();
                Ok(())
            }
            Action::Info => self.info(arguments),
            Action::Locals => self.show_variables(VariableGroup::Locals),
            Action::Backtrace => self.show_stack(),
            Action::Frame => self.select_frame(Some(parse_number(arguments)?.unwrap_or(self.selected_frame))),
            Action::Up => self.select_frame(self.selected_frame.checked_add(parse_number(arguments)?.unwrap_or(1))),
            Action::Down => self.select_frame(self.selected_frame.checked_sub(parse_number(arguments)?.unwrap_or(1))),
            Action::List => self.list(arguments),
            Action::History => print_history(self.session.trace()),
            Action::Help => commands::print_help(),
            Action::Quit => return Ok(Flow::Quit),
        }?;
        Ok(Flow::Continue)
    }

    /// Repeats a motion. `continue 3` goes to the third hit, but a stoppoint cuts `step 3` short.
    fn travel(&mut self, motion: Motion, direction: Direction, times: u64) -> Result<(), Stop> {
        let function_at_start = self.session.stack().first().map(|frame| frame.function.to_owned());
        let mut reason = StopReason::Arrived(None);
        for _ in 0..times {
            reason = self.session.travel(motion, direction);
            self.remove_if_temporary(&reason);
            let may_repeat = match reason {
                StopReason::Arrived(_) => true,
                StopReason::Breakpoint(_) | StopReason::Watchpoint { .. } => motion == Motion::Continue,
                StopReason::Start | StopReason::End => false,
            };
            if !may_repeat {
                break;
            }
        }
        if matches!(reason, StopReason::Start) {
            console::line("This is the start of the invocation.")?;
        }
        self.show_stop(reason, function_at_start.as_deref())
    }

    fn run(&mut self) -> Result<(), Stop> {
        let reason = self.session.run();
        self.remove_if_temporary(&reason);
        self.show_stop(reason, None)
    }

    fn restart(&mut self) -> Result<(), Stop> {
        let reason = self.session.restart();
        self.show_stop(reason, None)
    }

    /// Continues to a place, by way of a breakpoint that the user never sees.
    fn run_until(&mut self, place: &str) -> Result<(), Stop> {
        let id = self.add_breakpoint(place)?;
        let reason = match self.session.travel(Motion::Continue, Direction::Forward) {
            StopReason::Breakpoint(hit) if hit == id => StopReason::Arrived(None),
            reason => reason,
        };
        self.session.remove_stoppoint(id);
        self.remove_if_temporary(&reason);
        self.show_stop(reason, None)
    }

    fn remove_if_temporary(&mut self, reason: &StopReason) {
        if let &StopReason::Breakpoint(id) = reason
            && self.temporary.contains(&id)
        {
            self.session.remove_stoppoint(id);
        }
    }

    /// Sets a breakpoint, and shows it.
    pub(super) fn set_breakpoint(&mut self, arguments: &str) -> Result<StoppointId, Stop> {
        let id = self.add_breakpoint(arguments)?;
        self.show_stoppoint(id)?;
        Ok(id)
    }

    /// Takes `[WHERE] [if CONDITION]`. Without a place, the breakpoint is at the current line.
    fn add_breakpoint(&mut self, arguments: &str) -> Result<StoppointId> {
        // The space lets the text start with `if`.
        let padded = format!(" {arguments}");
        let (place, condition) = match padded.split_once(" if ") {
            Some((place, condition)) => (place.trim(), Some(condition.trim())),
            None => (arguments.trim(), None),
        };
        let place = match self.current_line() {
            Some(line) if place.is_empty() => {
                format!("{}:{}", self.session.debug_info().file_name(line.file), line.number)
            }
            _ => place.to_owned(),
        };
        Ok(self.session.set_breakpoint(&parse_location(&place)?, condition)?.id)
    }

    fn set_watchpoint(&mut self, expression: &str) -> Result<(), Stop> {
        let id = self.session.set_watchpoint(expression, None, self.selected_frame)?.id;
        self.show_stoppoint(id)
    }

    /// Changes the stoppoints with these numbers, or all. `change` says whether there is one with a number.
    fn change_stoppoints(
        &mut self,
        numbers: &str,
        change: impl Fn(&mut Session, StoppointId) -> bool,
    ) -> Result<(), Stop> {
        let mut ids = Vec::new();
        for word in numbers.split_whitespace() {
            ids.extend(parse_number(word)?.map(StoppointId));
        }
        if numbers.is_empty() {
            ids.extend(self.session.stoppoints().iter().map(|stoppoint| stoppoint.id));
        }
        ids.retain(|&id| !change(&mut self.session, id));
        match ids.into_iter().max() {
            Some(unknown) => Err(Error::usage(format_args!("there is no breakpoint or watchpoint {unknown}")).into()),
            None => Ok(()),
        }
    }

    fn add_display(&mut self, expression: &str) -> Result<(), Stop> {
        self.show_value(expression)?;
        self.displays.push(expression.to_owned());
        Ok(())
    }

    fn list(&mut self, place: &str) -> Result<(), Stop> {
        if place.is_empty() {
            return self.show_source(None);
        }
        let center = match (parse_location(place)?, self.current_line()) {
            // Any line of the current file can be listed, whether it has code or not.
            (Location::Line { file: None, number }, Some(current)) => Some(Line { number, ..current }),
            (location, _) => self.session.line_at(&location)?,
        };
        self.show_source(center)
    }

    fn info(&self, word: &str) -> Result<(), Stop> {
        // gdb lists the parameters apart, and here they are among the locals.
        let prefix = if word == "args" { "locals" } else { word };
        let Some(&(_, topic)) = TOPICS.iter().find(|(name, _)| name.starts_with(prefix)) else {
            let error = Error::usage(format_args!("there is no `info {word}`"));
            return Err(error.with_choices(word, TOPICS.map(|(name, _)| name)).into());
        };
        match topic {
            Topic::Variables(group) => self.show_variables(group),
            Topic::Stoppoints => self.show_all_stoppoints(),
        }
    }

    /// `None` stands for a frame below the innermost one.
    fn select_frame(&mut self, frame: Option<usize>) -> Result<(), Stop> {
        let depth = self.session.stack().len();
        let frame = frame.filter(|&frame| frame < depth).ok_or_else(|| Error::usage("there is no such frame"))?;
        self.selected_frame = frame;
        self.show_frame(&format!("#{frame}  "))
    }
}
