//! The present moment of a session, and the way back to earlier ones.
//!
//! A replay only goes forwards. So on its first way through the tape, the timeline keeps a copy of it now and then, as
//! a *checkpoint*. With checkpoints at stops 0, 900 and 1800, going back to stop 1000 restores the second one and
//! replays 100 stops.

use std::sync::Arc;

use softshade_frontend::tree::FunctionId;
use softshade_interp::Event;

use crate::trace::{Recording, Replay};

/// The least tape between two checkpoints, in words. A step back replays up to this much.
const MIN_CHECKPOINT_SPACING: usize = 1 << 16;

/// The tape between two checkpoints is at least this many times as large as a checkpoint, which bounds their memory.
const TAPE_PER_CHECKPOINT_WORD: usize = 8;

pub(super) struct Timeline {
    recording: Arc<Recording>,
    now: Moment,
    /// They are in order, and the first is the start.
    checkpoints: Vec<Moment>,
}

/// The replay at a stop, or at the end.
#[derive(Clone)]
struct Moment {
    replay: Replay,
    /// How many stops come before it.
    stop_index: u64,
    is_end: bool,
}

/// A function has returned on the way to a stop.
pub(super) struct Returned<'a> {
    pub function: FunctionId,
    pub result: &'a [u32],
    /// How many frames the replay has left.
    pub frames_left: usize,
}

impl Timeline {
    /// Starts at the first stop.
    pub(super) fn new(recording: Arc<Recording>) -> Timeline {
        let mut start = Moment { replay: Replay::new(&recording), stop_index: 0, is_end: false };
        start.replay_to_next_stop(&recording, |_| {});
        Timeline { recording, checkpoints: vec![start.clone()], now: start }
    }

    pub(super) fn replay(&self) -> &Replay {
        &self.now.replay
    }

    pub(super) fn stop_index(&self) -> u64 {
        self.now.stop_index
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.now.is_end
    }

    /// Goes to the next stop, or to the end.
    pub(super) fn advance(&mut self) {
        self.advance_watching_returns(|_| {});
    }

    pub(super) fn advance_watching_returns(&mut self, on_return: impl FnMut(Returned<'_>)) {
        self.now.stop_index += 1;
        self.now.replay_to_next_stop(&self.recording, on_return);
        let spacing = MIN_CHECKPOINT_SPACING.max(TAPE_PER_CHECKPOINT_WORD * self.now.replay.size_in_words());
        if self.checkpoints.last().is_some_and(|last| self.now.replay.position > last.replay.position + spacing) {
            self.checkpoints.push(self.now.clone());
        }
    }

    /// Goes on by one step of the replay, and says whether there was one.
    ///
    /// That may be between two stops, so the caller must then [`Timeline::go_to_position`].
    pub(super) fn advance_within_stop(&mut self) -> bool {
        self.now.replay.advance(&self.recording).is_some()
    }

    /// Goes to the last checkpoint that is not after a stop.
    pub(super) fn go_to_checkpoint_for(&mut self, stop_index: u64) {
        self.restore_last_checkpoint(|checkpoint| checkpoint.stop_index <= stop_index);
    }

    pub(super) fn go_to_stop(&mut self, stop_index: u64) {
        self.go_to_checkpoint_for(stop_index);
        while self.now.stop_index < stop_index {
            self.advance();
        }
    }

    /// Goes to the first stop that is not before a position on the tape.
    pub(super) fn go_to_position(&mut self, position: usize) {
        self.restore_last_checkpoint(|checkpoint| checkpoint.replay.position <= position);
        while self.now.replay.position < position {
            self.advance();
        }
    }

    fn restore_last_checkpoint(&mut self, is_early_enough: impl Fn(&Moment) -> bool) {
        let index = self.checkpoints.partition_point(is_early_enough).saturating_sub(1);
        self.now = self.checkpoints[index].clone();
    }
}

impl Moment {
    fn replay_to_next_stop(&mut self, recording: &Recording, mut on_return: impl FnMut(Returned<'_>)) {
        while let Some(step) = self.replay.advance(recording) {
            if let Event::Return(function) = *step.event {
                on_return(Returned { function, result: step.words, frames_left: self.replay.frames.len() });
            }
            if step.is_stop {
                return;
            }
        }
        self.is_end = true;
    }
}
