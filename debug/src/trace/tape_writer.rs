//! Writes what one batch does onto the tapes of the invocations that are being recorded.

use std::sync::Mutex;

use softshade_frontend::program::Placement;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_interp::{Event, LaneMask, Observation};
use softshade_raster::probe::{Invocation, Observer, WatchedBatch};

use super::recorder::Recorded;
use super::tape::Tape;
use crate::instrument::StageCode;
use crate::sync::lock;

/// An invocation whose recording a batch adds to.
#[derive(Clone, Copy)]
pub(super) struct TrackedInvocation {
    /// An index into [`Recorded::recordings`].
    pub recording: usize,
    /// It is `None` if the invocation is in another batch of its work group, or has discarded its fragment.
    pub lane: Option<usize>,
    /// The lanes whose writes to memory the invocation can see.
    pub visible_writers: LaneMask,
}

pub(super) struct TapeWriter<'a> {
    recorded: &'a Mutex<Recorded>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    tracked: Vec<TrackedInvocation>,
    /// The words of one write to memory. It is kept to spare an allocation for each write.
    scratch: Vec<u32>,
}

impl<'a> TapeWriter<'a> {
    pub(super) fn new(
        recorded: &'a Mutex<Recorded>,
        code: StageCode<'a>,
        batch: WatchedBatch<'a>,
        tracked: Vec<TrackedInvocation>,
    ) -> TapeWriter<'a> {
        TapeWriter { recorded, code, batch, tracked, scratch: Vec::new() }
    }

    /// Whether other invocations can write this variable too.
    fn is_shared_between_invocations(&self, variable: VariableId) -> bool {
        match self.code.linked.module[variable].storage {
            Storage::Shared | Storage::Buffer => true,
            Storage::Out => self.batch.stage == Stage::TessControl,
            _ => false,
        }
    }

    /// Adds an entry for each lane's write that the tracked invocation can see.
    fn push_shared_writes(
        &mut self,
        tape: &mut Tape,
        tracked: TrackedInvocation,
        variable: VariableId,
        observation: &Observation<'_>,
    ) {
        for writer in (observation.lanes & tracked.visible_writers & !observation.helpers).lanes() {
            self.scratch.clear();
            self.scratch.extend(observation.words(writer));
            // The first word of an assignment is its base offset.
            self.scratch[0] = self.scratch[0].saturating_add(self.vertex_offset(variable, writer));
            tape.push_shared_write(observation.point, tracked.lane == Some(writer), &self.scratch);
        }
    }

    /// Each invocation of a tessellation control shader writes its own vertex of an output. This is where that starts.
    fn vertex_offset(&self, variable: VariableId, lane: usize) -> u32 {
        let Placement::Interface { slots, per_vertex: true } = &self.code.linked.placements[variable.0 as usize] else {
            return 0;
        };
        let Invocation::TessControl { invocation, .. } = (self.batch.invocation)(lane) else { return 0 };
        invocation * slots.len() as u32
    }
}

impl Observer for TapeWriter<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let event = &self.code.point(observation.point).event;
        let recordings = &mut lock(self.recorded).recordings;
        for index in 0..self.tracked.len() {
            let tracked = self.tracked[index];
            let tape = &mut recordings[tracked.recording].tape;
            match (event, tracked.lane) {
                (&Event::Assign { variable, .. }, _) if self.is_shared_between_invocations(variable) => {
                    self.push_shared_writes(tape, tracked, variable, observation);
                }
                (_, Some(lane)) => tape.push(observation, lane),
                (_, None) => {}
            }
            // An invocation that discards goes on as a helper, but nothing that it does from here on counts.
            if matches!(event, Event::Discard) && tracked.lane.is_some_and(|lane| observation.lanes.contains(lane)) {
                self.tracked[index] = TrackedInvocation { lane: None, visible_writers: LaneMask::NONE, ..tracked };
            }
        }
    }
}

/// Only a pixel can have further recordings, which then have less room.
impl Drop for TapeWriter<'_> {
    fn drop(&mut self) {
        if self.batch.stage == Stage::Fragment {
            let Recorded { recordings, words_used, .. } = &mut *lock(self.recorded);
            *words_used += self.tracked.iter().map(|tracked| recordings[tracked.recording].tape.len()).sum::<usize>();
        }
    }
}
