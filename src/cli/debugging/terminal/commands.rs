//! The debugger's commands, which are named as gdb's are.

use softshade_debug::session::Direction::{self, Backward, Forward};
use softshade_debug::session::{Group, Halt, Location, Motion, Session};
use softshade_debug::trace::Line;

use super::Terminal;
use crate::cli::console::{self, Stop};
use crate::cli::debugging::trace::print_history;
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
    Until,
    Break,
    BreakOnce,
    Watch,
    Delete,
    Enable(bool),
    Print,
    Type,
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
const COMMANDS: &[(&[&str], &str, Action, &str)] = &[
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
    (&["until", "u", "advance"], "WHERE", Action::Until, "On to a place, or an earlier breakpoint"),
    (&["run", "r"], "", Action::Run, "From the start to a breakpoint"),
    (&["start"], "", Action::Start, "Back to the start"),
    (&["break", "b"], "WHERE [if EXPR]", Action::Break, "Stop at LINE, FILE:LINE or FUNCTION"),
    (&["tbreak"], "WHERE [if EXPR]", Action::BreakOnce, "Stop there once"),
    (&["watch"], "EXPR", Action::Watch, "Stop where a value changes"),
    (&["delete", "d"], "[N…]", Action::Delete, "Remove these breakpoints and watchpoints, or all"),
    (&["disable"], "[N…]", Action::Enable(false), "Turn them off"),
    (&["enable"], "[N…]", Action::Enable(true), "Turn them on again"),
    (&["print", "p"], "EXPR", Action::Print, "Evaluate any GLSL expression; print/x shows its bits"),
    (&["whatis", "ptype"], "EXPR", Action::Type, "Its type"),
    (&["quad"], "EXPR", Action::Quad, "Evaluate it at each pixel of the 2x2 quad"),
    (&["display"], "EXPR", Action::Display, "Print it at each stop"),
    (&["undisplay"], "", Action::Undisplay, "Stop that"),
    (&["info", "i"], "WHAT", Action::Info, "locals, inputs, outputs, globals, uniforms, memory, breakpoints"),
    (&["locals"], "", Action::Locals, "The same as `info locals`"),
    (&["backtrace", "bt", "where"], "", Action::Backtrace, "The call stack"),
    (&["frame", "f"], "[N]", Action::Frame, "Choose the frame that names are looked up in"),
    (&["up"], "[N]", Action::Up, "Choose the caller's"),
    (&["down"], "[N]", Action::Down, "Choose the callee's"),
    (&["list", "l"], "[WHERE]", Action::List, "The source"),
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

fn location(place: &str) -> Result<Location<'_>> {
    Ok(match (place.rsplit_once(':'), place.parse()) {
        (Some((file, line)), _) => Location::Line { file: Some(file), number: number(line)?.unwrap_or(1) },
        (None, Ok(number)) => Location::Line { file: None, number },
        (None, Err(_)) => Location::Function(place),
    })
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
                self.drop_if_temporary(&halt);
                self.show_halt(halt, None)
            }
            Action::Start => {
                let halt = self.session.restart();
                self.show_halt(halt, None)
            }
            Action::Until => self.go_to(rest),
            Action::Break => self.set_breakpoint(rest).map(drop),
            Action::BreakOnce => self.set_breakpoint(rest).map(|id| self.temporary.push(id)),
            Action::Watch => {
                let id = self.session.set_watchpoint(expression(rest)?, None, self.frame)?.id;
                self.show_traps(|trap| trap.id == id)
            }
            Action::Delete => self.change_traps(rest, Session::remove_trap),
            Action::Enable(is_enabled) => self.change_traps(rest, |session, id| session.enable_trap(id, is_enabled)),
            Action::Type => console::line(self.session.evaluate(expression(rest)?, self.frame)?.type_name()),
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
            Action::List => self.list(rest),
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
            self.drop_if_temporary(&halt);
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

    fn drop_if_temporary(&mut self, halt: &Halt) {
        if let &Halt::Breakpoint(id) = halt
            && self.temporary.contains(&id)
        {
            self.session.remove_trap(id);
        }
    }

    fn go_to(&mut self, place: &str) -> Result<(), Stop> {
        let id = self.add_breakpoint(place)?;
        let halt = match self.session.travel(Motion::Continue, Forward) {
            Halt::Breakpoint(hit) if hit == id => Halt::Arrived(None),
            halt => halt,
        };
        self.session.remove_trap(id);
        self.drop_if_temporary(&halt);
        self.show_halt(halt, None)
    }

    pub(super) fn set_breakpoint(&mut self, text: &str) -> Result<u32, Stop> {
        let id = self.add_breakpoint(text)?;
        self.show_traps(|trap| trap.id == id).map(|()| id)
    }

    fn add_breakpoint(&mut self, text: &str) -> Result<u32> {
        let padded = format!(" {text}");
        let (place, condition) = padded.split_once(" if ").map_or((text, None), |(place, it)| (place, Some(it.trim())));
        let here = self.line().map(|line| format!("{}:{}", self.session.listing().file_name(line.file), line.number));
        let place = Some(place.trim()).filter(|place| !place.is_empty()).or(here.as_deref()).unwrap_or_default();
        Ok(self.session.set_breakpoint(&location(place)?, condition)?.id)
    }

    /// `change` says whether there is one of that number.
    fn change_traps(&mut self, numbers: &str, change: impl Fn(&mut Session, u32) -> bool) -> Result<(), Stop> {
        let ids: Vec<u32> = match numbers {
            "" => self.session.traps().iter().map(|trap| trap.id).collect(),
            _ => numbers.split_whitespace().filter_map(|word| number(word).transpose()).collect::<Result<_>>()?,
        };
        let unknown = ids.into_iter().filter(|&id| !change(&mut self.session, id)).max();
        unknown.map_or(Ok(()), |id| Err(Error::usage(format_args!("there is no breakpoint or watchpoint {id}")).into()))
    }

    fn list(&mut self, place: &str) -> Result<(), Stop> {
        let around = match (location(place)?, self.line()) {
            _ if place.is_empty() => None,
            (Location::Line { file: None, number }, Some(here)) => Some(Line { number, ..here }),
            (location, _) => self.session.line_at(&location)?,
        };
        self.show_source(around)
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
        console::line(format_args!("  {:26}{what}", format!("{} {arguments}", names.join(", "))))
    })
}
