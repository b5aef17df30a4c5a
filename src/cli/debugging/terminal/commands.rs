//! The debugger's commands, which are named as gdb's are.

use super::Terminal;
use crate::cli::console::{self, Stop};
use crate::cli::debugging::trace::print_history;
use crate::debug::session::Direction::{self, Backward, Forward};
use crate::debug::session::{Group, Halt, Location, Motion};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    GoOn,
    Quit,
}

#[derive(Clone, Copy)]
enum Action {
    Move(Motion, Direction),
    Run,
    Start,
    Break,
    Watch,
    Delete,
    Print,
    Quad,
    Display,
    Undisplay,
    Info,
    Locals,
    Backtrace,
    Frame,
    Up,
    Down,
    List,
    History,
    Help,
    Quit,
}

/// The names, of which the first is the full one; the arguments; and what it does.
const COMMANDS: [(&[&str], &str, Action, &str); 27] = [
    (&["step", "s"], "[N]", Action::Move(Motion::Step, Forward), "To the next line, into calls"),
    (&["next", "n"], "[N]", Action::Move(Motion::Next, Forward), "To the next line, over calls"),
    (&["finish"], "", Action::Move(Motion::Finish, Forward), "Out of this function"),
    (&["continue", "c"], "[N]", Action::Move(Motion::Continue, Forward), "To a breakpoint, or the end"),
    (&["reverse-step", "rs"], "[N]", Action::Move(Motion::Step, Backward), "To the line before, into calls"),
    (&["reverse-next", "rn"], "[N]", Action::Move(Motion::Next, Backward), "To the line before, over calls"),
    (&["reverse-finish", "rf"], "", Action::Move(Motion::Finish, Backward), "Back to the line that called"),
    (
        &["reverse-continue", "rc"],
        "[N]",
        Action::Move(Motion::Continue, Backward),
        "Back to a breakpoint, or the start",
    ),
    (&["run", "r"], "", Action::Run, "From the start to a breakpoint"),
    (&["start"], "", Action::Start, "Back to the start"),
    (&["break", "b"], "WHERE [if EXPR]", Action::Break, "Stop at LINE, FILE:LINE or FUNCTION"),
    (&["watch"], "EXPR", Action::Watch, "Stop where a value changes"),
    (&["delete", "d"], "[N…]", Action::Delete, "Remove these breakpoints and watchpoints, or all"),
    (&["print", "p"], "EXPR", Action::Print, "Evaluate any GLSL expression; print/x shows its bits"),
    (&["quad"], "EXPR", Action::Quad, "Evaluate it at each pixel of the 2x2 quad"),
    (&["display"], "EXPR", Action::Display, "Print it at each stop"),
    (&["undisplay"], "", Action::Undisplay, "Stop that"),
    (&["info", "i"], "WHAT", Action::Info, "locals, inputs, outputs, globals, uniforms, memory, breakpoints"),
    (&["locals"], "", Action::Locals, "The same as `info locals`"),
    (&["backtrace", "bt", "where"], "", Action::Backtrace, "The call stack"),
    (&["frame", "f"], "[N]", Action::Frame, "Choose the frame that names are looked up in"),
    (&["up"], "[N]", Action::Up, "Choose the caller's"),
    (&["down"], "[N]", Action::Down, "Choose the callee's"),
    (&["list", "l"], "[LINE]", Action::List, "The source"),
    (&["history"], "", Action::History, "Each fragment at the pixel"),
    (&["help", "h"], "", Action::Help, "This list"),
    (&["quit", "q", "exit"], "", Action::Quit, "Leave"),
];

/// `None` for the breakpoints.
const TOPICS: [(&str, Option<Group>); 8] = [
    ("locals", Some(Group::Locals)),
    ("inputs", Some(Group::Inputs)),
    ("outputs", Some(Group::Outputs)),
    ("globals", Some(Group::Globals)),
    ("uniforms", Some(Group::Uniforms)),
    ("memory", Some(Group::Memory)),
    ("breakpoints", None),
    ("watchpoints", None),
];

/// By one of its names, or by the start of only one full name.
fn find(word: &str) -> Result<Action> {
    let by_prefix: Vec<_> = COMMANDS.iter().filter(|(names, ..)| names[0].starts_with(word)).collect();
    match (COMMANDS.iter().find(|(names, ..)| names.contains(&word)), &by_prefix[..]) {
        (Some(&(_, _, action, _)), _) | (None, &[&(_, _, action, _)]) => Ok(action),
        _ => Err(Error::usage(format_args!("there is no command `{word}`; `help` lists them"))
            .with_choices(word, COMMANDS.iter().map(|(names, ..)| names[0]))),
    }
}

/// The name and the rest.
fn split(line: &str) -> (&str, &str) {
    let line = line.trim();
    let (name, rest) =
        line.split_at(line.find(|it: char| !it.is_ascii_alphabetic() && it != '-').unwrap_or(line.len()));
    (name, rest.trim_start())
}

/// What an empty line does after this one.
pub(super) fn repetition(line: &str) -> &str {
    match find(split(line).0) {
        Ok(Action::Move(..) | Action::Up | Action::Down) => line,
        Ok(Action::List) => "list",
        _ => "",
    }
}

fn number<T: std::str::FromStr>(text: &str) -> Result<Option<T>> {
    let parsed = Some(text).filter(|text| !text.is_empty()).map(str::parse).transpose();
    parsed.map_err(|_| Error::usage(format_args!("expected a number, and not `{text}`")))
}

fn expression(text: &str) -> Result<&str> {
    Some(text).filter(|text| !text.is_empty()).ok_or_else(|| Error::usage("expected an expression"))
}

impl Terminal {
    pub(super) fn execute(&mut self, line: &str) -> Result<Flow, Stop> {
        let (name, rest) = split(line);
        if line.trim().is_empty() || line.trim_start().starts_with('#') {
            return Ok(Flow::GoOn);
        }
        match find(if name.is_empty() { rest } else { name })? {
            Action::Move(motion, direction) => self.travel(motion, direction, number(rest)?.unwrap_or(1)),
            Action::Run => {
                let halt = self.session.run();
                self.show_halt(halt, None)
            }
            Action::Start => {
                let halt = self.session.restart();
                self.show_halt(halt, None)
            }
            Action::Break => self.set_breakpoint(rest),
            Action::Watch => {
                let id = self.session.set_watchpoint(expression(rest)?, self.frame)?.id;
                self.show_traps(|trap| trap.id == id)
            }
            Action::Delete => Ok(self.delete(rest)?),
            Action::Print => match rest.strip_prefix("/x") {
                Some(rest) => self.show_bits(expression(rest.trim())?),
                None => self.show_value(expression(rest)?),
            },
            Action::Quad => self.show_quad(expression(rest)?),
            Action::Display => self.show_value(expression(rest)?).map(|()| self.displays.push(rest.to_owned())),
            Action::Undisplay => {
                self.displays.clear();
                Ok(())
            }
            Action::Info => self.info(rest),
            Action::Locals => self.show_variables(Group::Locals),
            Action::Backtrace => self.show_stack(),
            Action::Frame => self.choose_frame(Some(number(rest)?.unwrap_or(self.frame))),
            Action::Up => self.choose_frame(self.frame.checked_add(number(rest)?.unwrap_or(1))),
            Action::Down => self.choose_frame(self.frame.checked_sub(number(rest)?.unwrap_or(1))),
            Action::List => self.show_source(number(rest)?),
            Action::History => print_history(&self.session.trace),
            Action::Help => help(),
            Action::Quit => return Ok(Flow::Quit),
        }?;
        Ok(Flow::GoOn)
    }

    fn travel(&mut self, motion: Motion, direction: Direction, times: u64) -> Result<(), Stop> {
        let function = self.session.stack().first().map(|frame| frame.function.to_owned());
        let mut halt = Halt::Arrived(None);
        for _ in 0..times {
            halt = self.session.travel(motion, direction);
            if matches!(halt, Halt::Start | Halt::End)
                || motion != Motion::Continue && !matches!(halt, Halt::Arrived(_))
            {
                break;
            }
        }
        if matches!(halt, Halt::Start) {
            console::line("This is the start of the invocation.")?;
        }
        self.show_halt(halt, function.as_deref())
    }

    pub(super) fn set_breakpoint(&mut self, text: &str) -> Result<(), Stop> {
        let padded = format!(" {text}");
        let (place, condition) = padded.split_once(" if ").map_or((text, None), |(place, it)| (place, Some(it.trim())));
        let (place, here) = (place.trim(), self.session.stack().get(self.frame).map(|frame| frame.line));
        let here = here.map(|line| (self.session.listing().file_name(line.file).to_owned(), line.number));
        let location = match (place.rsplit_once(':'), place.parse(), &here) {
            (Some((file, line)), ..) => Location::Line { file: Some(file), number: number(line)?.unwrap_or(1) },
            (_, Ok(number), _) => Location::Line { file: None, number },
            (.., Some((file, number))) if place.is_empty() => Location::Line { file: Some(file), number: *number },
            _ => Location::Function(place),
        };
        let id = self.session.set_breakpoint(&location, condition)?.id;
        self.show_traps(|trap| trap.id == id)
    }

    fn delete(&mut self, numbers: &str) -> Result<()> {
        let ids: Vec<u32> = match numbers {
            "" => self.session.traps().iter().map(|trap| trap.id).collect(),
            _ => numbers.split_whitespace().filter_map(|word| number(word).transpose()).collect::<Result<_>>()?,
        };
        let unknown = ids.into_iter().filter(|&id| !self.session.remove_trap(id)).max();
        unknown.map_or(Ok(()), |id| Err(Error::usage(format_args!("there is no breakpoint or watchpoint {id}"))))
    }

    fn info(&self, topic: &str) -> Result<(), Stop> {
        match TOPICS.iter().find(|(name, _)| name.starts_with(if topic == "args" { "locals" } else { topic })) {
            Some(&(_, Some(group))) => self.show_variables(group),
            Some(_) if self.session.traps().is_empty() => console::line("No breakpoints or watchpoints."),
            Some(_) => self.show_traps(|_| true),
            None => Err(Error::usage(format_args!("there is no `info {topic}`"))
                .with_choices(topic, TOPICS.map(|it| it.0))
                .into()),
        }
    }

    fn choose_frame(&mut self, frame: Option<usize>) -> Result<(), Stop> {
        let depth = self.session.stack().len();
        self.frame = frame.filter(|&frame| frame < depth).ok_or_else(|| Error::usage("there is no such frame"))?;
        self.show_place(&format!("#{}  ", self.frame), true)
    }
}

fn help() -> Result<(), Stop> {
    COMMANDS.iter().try_for_each(|(names, arguments, _, what)| {
        console::line(format_args!("  {:28}{what}", format!("{} {arguments}", names.join(", "))))
    })
}
