//! The table of the debugger's commands, which are named as gdb's are, and the parsing of their arguments.

use softshade_debug::session::Direction::{self, Backward, Forward};
use softshade_debug::session::{Location, Motion};

use self::Action::Move;
use crate::cli::console::{self, Stop};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Action {
    Move(Motion, Direction),
    Run,
    Start,
    Until,
    Break,
    BreakOnce,
    Watch,
    Delete,
    Enable,
    Disable,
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

struct Command {
    /// The first name is the full one, and the others are aliases.
    names: &'static [&'static str],
    /// The arguments as `help` shows them.
    arguments: &'static str,
    action: Action,
    summary: &'static str,
}

const fn command(
    names: &'static [&'static str],
    arguments: &'static str,
    action: Action,
    summary: &'static str,
) -> Command {
    Command { names, arguments, action, summary }
}

const COMMANDS: &[Command] = &[
    command(&["step", "s"], "[N]", Move(Motion::Step, Forward), "To the next line, into calls"),
    command(&["next", "n"], "[N]", Move(Motion::Next, Forward), "To the next line, over calls"),
    command(&["finish"], "", Move(Motion::Finish, Forward), "Out of this function"),
    command(&["continue", "c"], "[N]", Move(Motion::Continue, Forward), "To a breakpoint, or the end"),
    command(&["reverse-step", "rs"], "[N]", Move(Motion::Step, Backward), "To the line before, into calls"),
    command(&["reverse-next", "rn"], "[N]", Move(Motion::Next, Backward), "To the line before, over calls"),
    command(&["reverse-finish", "rf"], "", Move(Motion::Finish, Backward), "Back to the line that called"),
    command(&["reverse-continue", "rc"], "[N]", Move(Motion::Continue, Backward), "Back to a breakpoint, or the start"),
    command(&["until", "u", "advance"], "WHERE", Action::Until, "On to a place, or an earlier breakpoint"),
    command(&["run", "r"], "", Action::Run, "From the start to a breakpoint"),
    command(&["start"], "", Action::Start, "Back to the start"),
    command(&["break", "b"], "WHERE [if EXPR]", Action::Break, "Stop at LINE, FILE:LINE or FUNCTION"),
    command(&["tbreak"], "WHERE [if EXPR]", Action::BreakOnce, "Stop there once"),
    command(&["watch"], "EXPR", Action::Watch, "Stop where a value changes"),
    command(&["delete", "d"], "[N…]", Action::Delete, "Remove these breakpoints and watchpoints, or all"),
    command(&["disable"], "[N…]", Action::Disable, "Turn them off"),
    command(&["enable"], "[N…]", Action::Enable, "Turn them on again"),
    command(&["print", "p"], "EXPR", Action::Print, "Evaluate any GLSL expression; print/x shows its bits"),
    command(&["whatis", "ptype"], "EXPR", Action::Type, "Its type"),
    command(&["quad"], "EXPR", Action::Quad, "Evaluate it at each pixel of the 2x2 quad"),
    command(&["display"], "EXPR", Action::Display, "Print it at each stop"),
    command(&["undisplay"], "", Action::Undisplay, "Stop that"),
    command(&["info", "i"], "WHAT", Action::Info, "locals, inputs, outputs, globals, uniforms, memory, breakpoints"),
    command(&["locals"], "", Action::Locals, "The same as `info locals`"),
    command(&["backtrace", "bt", "where"], "", Action::Backtrace, "The call stack"),
    command(&["frame", "f"], "[N]", Action::Frame, "Choose the frame that names are looked up in"),
    command(&["up"], "[N]", Action::Up, "Choose the caller's"),
    command(&["down"], "[N]", Action::Down, "Choose the callee's"),
    command(&["list", "l"], "[WHERE]", Action::List, "The source"),
    command(&["history"], "", Action::History, "Each fragment at the pixel"),
    command(&["help", "h"], "", Action::Help, "This list"),
    command(&["quit", "q", "exit"], "", Action::Quit, "Leave"),
];

/// Looks a command up by one of its names, or by the start of exactly one full name.
pub(super) fn find(word: &str) -> Result<Action> {
    if let Some(command) = COMMANDS.iter().find(|command| command.names.contains(&word)) {
        return Ok(command.action);
    }
    let by_prefix: Vec<&Command> = COMMANDS.iter().filter(|command| command.names[0].starts_with(word)).collect();
    match by_prefix[..] {
        [only] => Ok(only.action),
        _ => Err(Error::usage(format_args!("there is no command `{word}`; `help` lists them"))
            .with_choices(word, COMMANDS.iter().map(|command| command.names[0]))),
    }
}

pub(super) fn print_help() -> Result<(), Stop> {
    COMMANDS.iter().try_for_each(|Command { names, arguments, summary, .. }| {
        let usage = format!("{} {arguments}", names.join(", "));
        console::line(format_args!("  {usage:26}{summary}"))
    })
}

/// Splits a line into the command's name and its arguments. They need no space between them, as in `p/x`.
pub(super) fn split(line: &str) -> (&str, &str) {
    let line = line.trim();
    let name_end = line.find(|character: char| !character.is_ascii_alphabetic() && character != '-');
    let (name, arguments) = line.split_at(name_end.unwrap_or(line.len()));
    (name, arguments.trim_start())
}

/// The command that an empty line stands for after this one.
pub(super) fn repetition(line: &str) -> &str {
    let (name, _) = split(line);
    match find(name) {
        Ok(Move(..) | Action::Up | Action::Down) => line,
        Ok(Action::List) => "list",
        _ => "",
    }
}

/// Gives `None` for an empty text.
pub(super) fn parse_number<T: std::str::FromStr>(text: &str) -> Result<Option<T>> {
    if text.is_empty() {
        return Ok(None);
    }
    text.parse().map(Some).map_err(|_| Error::usage(format_args!("expected a number, and not `{text}`")))
}

pub(super) fn require_expression(text: &str) -> Result<&str> {
    if text.is_empty() { Err(Error::usage("expected an expression")) } else { Ok(text) }
}

/// Parses `LINE`, `FILE:LINE` or `FUNCTION`.
pub(super) fn parse_location(text: &str) -> Result<Location<'_>> {
    if let Some((file, line)) = text.rsplit_once(':') {
        return Ok(Location::Line { file: Some(file), number: parse_number(line)?.unwrap_or(1) });
    }
    Ok(text.parse().map_or(Location::Function(text), |number| Location::Line { file: None, number }))
}
