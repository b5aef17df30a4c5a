//! Stepping and continuing, in both directions.
//!
//! Forwards, a motion goes from stop to stop until one of them ends it. Backwards, it must find the *last* such stop
//! before the present, with a replay that only goes forwards. So it searches the stretches between checkpoints, from
//! the latest to the first. With checkpoints at stops 0, 900 and 1800, and a breakpoint that is hit at stops 950 and
//! 1200, `reverse-continue` from stop 2000 replays 1800..2000 and finds nothing, replays 900..1800 and finds both, and
//! then goes to 1200.

use softshade_frontend::types::Type;

use super::{Session, StoppointId};
use crate::Value;
use crate::trace::Replay;

/// How far to go, unless a breakpoint or a watchpoint comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// To the next line, into calls.
    Step,
    /// To the next line, over calls.
    Next,
    /// Out of the function.
    Finish,
    /// To the end of the invocation, or back to its start.
    Continue,
}

/// Which way in time a motion goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the end of the invocation.
    Forward,
    /// Towards its start.
    Backward,
}

/// Why a motion ended.
pub enum StopReason {
    /// It went as far as it was to go. A forward [`Motion::Finish`] has the function's result, if there is one.
    Arrived(Option<Value>),
    /// It came to an enabled breakpoint whose condition holds.
    Breakpoint(StoppointId),
    /// A watched value changed. The values are in the order of time, whichever way the motion went.
    Watchpoint {
        /// The watchpoint. If several changed at once, it is the one that was set first.
        id: StoppointId,
        /// The value before the change.
        old: Value,
        /// The value after the change.
        new: Value,
    },
    /// It came to the first line, and can go back no further.
    Start,
    /// It came to the end of the recording.
    End,
}

/// Where a motion is to end.
struct Destination {
    motion: Motion,
    /// The ids of the calls that were open when the motion began, innermost first.
    open_calls: Vec<usize>,
}

impl Destination {
    fn is_reached(&self, replay: &Replay) -> bool {
        let is_in_one_of =
            |calls: &[usize]| replay.stack().next().is_some_and(|(frame, _)| calls.contains(&frame.call_id));
        match self.motion {
            Motion::Step => true,
            // `main` follows the globals' initializers as if it were their next line.
            Motion::Next => is_in_one_of(&self.open_calls) || replay.stack().count() == 1,
            Motion::Finish => is_in_one_of(self.open_calls.get(1..).unwrap_or_default()),
            Motion::Continue => false,
        }
    }
}

impl Session {
    /// Goes back to before the first line, where there may be a breakpoint.
    pub fn restart(&mut self) -> StopReason {
        self.timeline.go_to_stop(0);
        if self.timeline.is_at_end() { StopReason::End } else { self.breakpoint_here().unwrap_or(StopReason::Start) }
    }

    /// Goes from the start to the first breakpoint.
    pub fn run(&mut self) -> StopReason {
        match self.restart() {
            StopReason::Start => self.travel(Motion::Continue, Direction::Forward),
            reason => reason,
        }
    }

    /// Moves from the present stop to another one.
    pub fn travel(&mut self, motion: Motion, direction: Direction) -> StopReason {
        let open_calls = self.timeline.replay().stack().map(|(frame, _)| frame.call_id).collect();
        let destination = Destination { motion, open_calls };
        match direction {
            Direction::Forward => self.travel_forward(&destination),
            Direction::Backward => self.travel_backward(&destination),
        }
    }

    fn travel_forward(&mut self, destination: &Destination) -> StopReason {
        let frames_at_start = self.timeline.replay().frames.len();
        let mut result = None;
        self.reset_watchpoints();
        while !self.timeline.is_at_end() {
            self.timeline.advance_watching_returns(|returned| {
                if destination.motion == Motion::Finish && returned.frames_left < frames_at_start && result.is_none() {
                    let ty = self.recording.debug_info.module()[returned.function].result.clone();
                    result = Some(Value::new(ty, returned.result.to_vec()));
                }
            });
            if self.timeline.is_at_end() {
                break;
            }
            if let Some(reason) = self.changed_watchpoint().or_else(|| self.breakpoint_here()) {
                return reason;
            }
            if destination.is_reached(self.timeline.replay()) {
                return StopReason::Arrived(result.filter(|value| *value.ty() != Type::Void));
            }
        }
        StopReason::End
    }

    fn travel_backward(&mut self, destination: &Destination) -> StopReason {
        let mut stretch_end = self.timeline.stop_index();
        while stretch_end > 0 {
            self.timeline.go_to_checkpoint_for(stretch_end - 1);
            let stretch_start = self.timeline.stop_index();
            if let Some((stop_index, reason)) = self.find_last_stop_before(stretch_end, destination) {
                self.timeline.go_to_stop(stop_index);
                if matches!(reason, StopReason::Watchpoint { .. }) {
                    self.go_to_statement_that_writes();
                }
                return reason;
            }
            stretch_end = stretch_start;
        }
        self.timeline.go_to_stop(0);
        StopReason::Start
    }

    /// Replays from the present up to a stop, and gives the last stop on the way at which a backward motion would end.
    fn find_last_stop_before(&mut self, end: u64, destination: &Destination) -> Option<(u64, StopReason)> {
        let mut last_found = None;
        self.reset_watchpoints();
        while self.timeline.stop_index() < end {
            let stop_index = self.timeline.stop_index();
            let arrival = destination.is_reached(self.timeline.replay()).then_some(StopReason::Arrived(None));
            let reason_here = self.breakpoint_here().or(arrival);
            self.timeline.advance();
            // Backwards, a watchpoint stops before the statement that changes it.
            if let Some(reason) = self.changed_watchpoint().or(reason_here) {
                last_found = Some((stop_index, reason));
            }
        }
        last_found
    }

    /// The last stop before a watchpoint changes may be in a callee: in `x = f();` it is the last line of `f`. This
    /// goes from there back to the last stop of the frame that makes the write.
    fn go_to_statement_that_writes(&mut self) {
        let here = self.timeline.replay().position;
        self.reset_watchpoints();
        while self.timeline.advance_within_stop() && self.changed_watchpoint().is_none() {}
        let writer = self.timeline.replay().stack().next();
        let position = writer.map_or(here, |(frame, _)| frame.last_stop.min(here));
        self.timeline.go_to_position(position);
    }
}
