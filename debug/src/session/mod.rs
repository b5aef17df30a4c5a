//! A debugging session: moves through a recording in both directions, from stop to stop.
//!
//! A replay only goes forwards. To go back, the session takes up a checkpoint and replays from there.

mod breakpoints;
mod evaluate;
mod graft;

use std::sync::Arc;

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_frontend::types::Type;
use softshade_interp::Event;

pub use breakpoints::{Location, Trap};

use super::trace::{self, Cursor, Line, Listing, Part, Recording, Replay, Trace};
use crate::{Error, Result, RowOrder, Value};
use evaluate::Evaluator;

/// The least tape between checkpoints, in words. A step back replays up to this much.
const CHECKPOINT_SPACING: usize = 1 << 16;

pub struct Session {
    pub trace: Trace,
    recording: Arc<Recording>,
    now: Moment,
    /// In order. The first is the start.
    checkpoints: Vec<Moment>,
    traps: Vec<Trap>,
    last_trap: u32,
    evaluator: Evaluator,
}

/// A stop, or the end.
#[derive(Clone)]
struct Moment {
    replay: Replay,
    /// How many stops come before it.
    index: u64,
    is_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// To the next line, into calls.
    Step,
    /// To the next line, over calls.
    Next,
    /// Out of the function.
    Finish,
    Continue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// Why a motion ended.
pub enum Halt {
    /// After `Finish`, with what the function returned.
    Arrived(Option<Value>),
    Breakpoint(u32),
    /// The values are in the order of time, whichever way the motion went.
    Watchpoint {
        id: u32,
        old: Value,
        new: Value,
    },
    Start,
    End,
}

/// A call in progress.
pub struct StackFrame<'a> {
    pub function: &'a str,
    pub line: Line,
    pub span: Span,
}

/// The variables that are listed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Locals,
    Inputs,
    Outputs,
    Globals,
    Uniforms,
    /// Storage blocks and shared variables.
    Memory,
}

/// Where a motion is to end.
struct Goal {
    motion: Motion,
    /// The calls that were open when it began, innermost first.
    serials: Vec<usize>,
}

impl Session {
    /// It starts before the first line.
    pub fn new(trace: Trace) -> Result<Session> {
        let recording = trace.recording()?.clone();
        let evaluator = Evaluator::new(&*trace.workload, recording.clone())?;
        let mut now = Moment { replay: Replay::new(&recording), index: 0, is_end: false };
        now.advance(&recording, &mut |_, _| {});
        now.index = 0;
        Ok(Session {
            trace,
            recording,
            checkpoints: vec![now.clone()],
            now,
            traps: Vec::new(),
            last_trap: 0,
            evaluator,
        })
    }

    pub fn listing(&self) -> &Listing {
        &self.recording.listing
    }

    /// Goes back to before the first line, where there may be a breakpoint.
    pub fn restart(&mut self) -> Halt {
        self.now = self.checkpoints[0].clone();
        if self.now.is_end { Halt::End } else { self.breakpoint_here().unwrap_or(Halt::Start) }
    }

    /// From the start to the first breakpoint.
    pub fn run(&mut self) -> Halt {
        match self.restart() {
            Halt::Start => self.travel(Motion::Continue, Direction::Forward),
            halt => halt,
        }
    }

    pub fn travel(&mut self, motion: Motion, direction: Direction) -> Halt {
        let goal = Goal { motion, serials: self.now.replay.stack().map(|(frame, _)| frame.serial).collect() };
        match direction {
            Direction::Forward => self.forward(&goal),
            Direction::Backward => self.backward(&goal),
        }
    }

    fn forward(&mut self, goal: &Goal) -> Halt {
        let (depth, mut returned) = (self.now.replay.frames.len(), None);
        self.changed_watchpoint();
        while !self.now.is_end {
            self.advance(&mut |open_calls, value| {
                if goal.motion == Motion::Finish && open_calls < depth && returned.is_none() {
                    returned = Some(value());
                }
            });
            if self.now.is_end {
                break;
            }
            if let Some(halt) = self.changed_watchpoint().or_else(|| self.breakpoint_here()) {
                return halt;
            }
            if goal.is_reached(&self.now.replay) {
                return Halt::Arrived(returned.filter(|value| *value.ty() != Type::Void));
            }
        }
        Halt::End
    }

    /// Searches the stretches between checkpoints from the latest to the first, each of them forwards.
    fn backward(&mut self, goal: &Goal) -> Halt {
        let mut end = self.now.index;
        for checkpoint in (0..self.checkpoints.partition_point(|it| it.index < end)).rev() {
            self.now = self.checkpoints[checkpoint].clone();
            let (start, mut found) = (self.now.index, None);
            self.changed_watchpoint();
            while self.now.index < end {
                let index = self.now.index;
                let arrival = goal.is_reached(&self.now.replay).then_some(Halt::Arrived(None));
                let halt = self.breakpoint_here().or(arrival);
                self.advance(&mut |_, _| {});
                // Backwards, a watchpoint stops before the statement that changes it.
                found = self.changed_watchpoint().or(halt).map(|halt| (index, halt)).or(found);
            }
            if let Some((index, halt)) = found {
                self.now = self.checkpoints[checkpoint].clone();
                (start..index).for_each(|_| self.advance(&mut |_, _| {}));
                if matches!(halt, Halt::Watchpoint { .. }) {
                    self.back_to_writer();
                }
                return halt;
            }
            end = start;
        }
        self.now = self.checkpoints[0].clone();
        Halt::Start
    }

    /// From the last stop before a watchpoint changes, which may be in a function that the statement to blame calls.
    fn back_to_writer(&mut self) {
        let here = self.now.replay.position;
        self.changed_watchpoint();
        while self.now.replay.advance(&self.recording).is_some() && self.changed_watchpoint().is_none() {}
        let position = self.now.replay.stack().next().map_or(here, |(frame, _)| frame.last_stop.min(here));
        let checkpoint = self.checkpoints.partition_point(|it| it.replay.position <= position).saturating_sub(1);
        self.now = self.checkpoints[checkpoint].clone();
        while self.now.replay.position < position {
            self.advance(&mut |_, _| {});
        }
    }

    fn advance(&mut self, on_return: &mut OnReturn<'_>) {
        self.now.advance(&self.recording, on_return);
        // So that the checkpoints take an eighth of the tape's room at most.
        let spacing = CHECKPOINT_SPACING.max(8 * self.now.replay.size_in_words());
        if self.checkpoints.last().is_some_and(|last| self.now.replay.position > last.replay.position + spacing) {
            self.checkpoints.push(self.now.clone());
        }
    }

    /// Innermost first. It is empty once the invocation has returned.
    pub fn stack(&self) -> Vec<StackFrame<'_>> {
        let module = self.listing().module();
        let frames = self.now.replay.stack().map(|(frame, Cursor { line, span, .. })| StackFrame {
            function: frame.function.map_or("(globals)", |function| &module[function].name),
            line,
            span,
        });
        frames.collect()
    }

    /// Frames count from the innermost.
    fn cursor(&self, frame: usize) -> Option<Cursor> {
        self.now.replay.stack().nth(frame).map(|(_, cursor)| cursor)
    }

    pub fn variables(&self, group: Group, frame: usize) -> Vec<Part<'_>> {
        let (listing, of) = (self.listing(), |storage| trace::variables(&self.recording, storage));
        let mut variables: Vec<VariableId> = match group {
            Group::Locals => evaluate::locals(listing, self.cursor(frame).and_then(|cursor| cursor.scope)),
            Group::Inputs => of(Storage::In).filter(|&it| listing.home(it).is_some()).collect(),
            Group::Outputs => of(Storage::Out).filter(|&it| listing.home(it).is_some()).collect(),
            Group::Globals => of(Storage::Private).filter(|&it| listing.home(it).is_some()).collect(),
            Group::Uniforms => of(Storage::Uniform).collect(),
            Group::Memory => of(Storage::Shared).chain(of(Storage::Buffer)).collect(),
        };
        variables.retain(|&it| group == Group::Outputs || !listing.module()[it].name.starts_with("softshade"));
        variables.into_iter().flat_map(|variable| Part::listed(&self.recording, variable)).collect()
    }

    pub fn value(&self, part: &Part<'_>) -> Option<Value> {
        part.value(&self.now.replay)
    }

    pub fn evaluate(&mut self, expression: &str, frame: usize) -> Result<Value> {
        let cursor = self.cursor(frame);
        let compiled = self.evaluator.compile(expression, cursor.and_then(|cursor| cursor.scope))?;
        self.evaluator.value(&compiled, &self.now.replay, cursor)
    }

    /// The value at each pixel of the quad that has got to this statement, from the top left. Ours is marked.
    pub fn evaluate_across_quad(&mut self, expression: &str, frame: usize) -> Result<Vec<QuadValue>> {
        let (cursor, tape) = (self.cursor(frame), &self.recording.tape);
        let Some([x, y]) = self.recording.subject.pixel().filter(|_| tape.has_quad(0)) else {
            return Err(Error::NoQuad);
        };
        if !tape.has_quad(self.now.replay.position) {
            return Err(Error::QuadNoLongerRecorded);
        }
        let compiled = self.evaluator.compile(expression, cursor.and_then(|cursor| cursor.scope))?;
        let mut values = self.evaluator.run(&compiled, &self.now.replay, cursor)?;
        let lanes = match self.recording.rows {
            RowOrder::BottomUp => [2, 3, 0, 1],
            RowOrder::TopDown => [0, 1, 2, 3],
        };
        let own = lanes.iter().position(|&lane| lane == tape.own).unwrap_or(0) as i64;
        let at = |(corner, lane): (i64, usize)| QuadValue {
            pixel: [i64::from(x) + corner % 2 - own % 2, i64::from(y) + corner / 2 - own / 2],
            is_own: corner == own,
            value: values[lane].take(),
        };
        Ok((0..).zip(lanes).map(at).collect())
    }
}

pub struct QuadValue {
    /// A helper may lie outside the image.
    pixel: [i64; 2],
    is_own: bool,
    value: Option<Value>,
}

impl std::fmt::Display for QuadValue {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {},{}: ", if self.is_own { '*' } else { ' ' }, self.pixel[0], self.pixel[1])?;
        match &self.value {
            Some(value) => value.fmt(f),
            None => f.write_str("(does not run this line now)"),
        }
    }
}

/// Gets the number of frames that are left, and a way to the result.
type OnReturn<'a> = dyn FnMut(usize, &dyn Fn() -> Value) + 'a;

impl Moment {
    fn advance(&mut self, recording: &Recording, on_return: &mut OnReturn<'_>) {
        self.index += 1;
        while let Some(step) = self.replay.advance(recording) {
            if let Event::Return(function) = *step.event {
                let result = || Value::new(recording.listing.module()[function].result.clone(), step.words.to_vec());
                on_return(self.replay.frames.len(), &result);
            }
            if step.is_stop {
                return;
            }
        }
        self.is_end = true;
    }
}

impl Goal {
    fn is_reached(&self, replay: &Replay) -> bool {
        let innermost = || replay.stack().next().map(|(frame, _)| frame.serial);
        let is_among = |serials: &[usize]| innermost().is_some_and(|serial| serials.contains(&serial));
        match self.motion {
            Motion::Step => true,
            // `main` follows the globals' initializers as if it were their next line.
            Motion::Next => is_among(&self.serials) || replay.stack().count() == 1,
            Motion::Finish => is_among(self.serials.get(1..).unwrap_or_default()),
            Motion::Continue => false,
        }
    }
}
