//! Finds the chosen invocation among the batches of one draw, and starts its recording.

use std::sync::{Arc, OnceLock};

use softshade_frontend::program::StageLayout;
use softshade_interp::LaneMask;
use softshade_raster::probe::{FragmentRecord, Interest, Invocation, Observer, Probe, WatchedBatch};

use super::recorder::{Recorded, Recorder};
use super::recording::{BlockContents, DrawConstants};
use super::tape::{MAX_TAPE_WORDS, Tape};
use super::tape_writer::{TapeWriter, TrackedInvocation};
use super::{DebugInfo, Fragment, Recording};
use crate::resolver::SubjectResolver;
use crate::sync::lock;
use crate::{Choice, Subject, Submission};

pub(super) struct RecordingProbe<'a> {
    recorder: &'a Recorder,
    submission: &'a Submission<'a>,
    debug_info: &'a Arc<DebugInfo>,
    resolver: SubjectResolver,
    /// They are set aside before the draw, because the textures are locked while it runs.
    constants: Arc<DrawConstants>,
    /// If the shader writes no memory, all recordings of the draw share this one copy.
    unchanging_blocks: OnceLock<BlockContents>,
}

impl Probe for RecordingProbe<'_> {
    fn interest(&self) -> Interest {
        let pixel = self.recorder.choice.subject.pixel().map(|[x, y]| [x, self.resolver.flip_row(y)]);
        let only_pixel = pixel.is_some() && self.recorder.needs_only_chosen_pixel(self.submission);
        Interest { in_order: true, pixel, only_pixel, ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        if batch.stage != self.debug_info.stage {
            return None;
        }
        let recorded = &mut *lock(&self.recorder.recorded);
        let tracked = match self.recorder.choice.subject {
            Subject::Pixel { .. } => self.track_fragments(batch, recorded),
            Subject::Compute { x, y, z } => Vec::from_iter(self.track_work_group(batch, [x, y, z], recorded)),
            Subject::Vertex { .. } | Subject::Primitive { .. } => Vec::from_iter(self.track_one(batch, recorded)),
        };
        if tracked.is_empty() {
            return None;
        }
        Some(Box::new(TapeWriter::new(&self.recorder.recorded, self.debug_info.stage_code(), batch, tracked)))
    }

    /// Adds a fragment to the history, with the recordings of the invocations that shaded its samples.
    fn record(&self, record: FragmentRecord) {
        let Some(pixel) = self.recorder.choice.subject.pixel() else { return };
        let Recorded { recordings, awaiting_fate, history, .. } = &mut *lock(&self.recorder.recorded);
        let mut fragment = Fragment { position: self.submission.position, record, recordings: Vec::new() };
        for sample in fragment.record.samples.iter().filter(|sample| sample.shaded) {
            let subject = fragment.subject_of_sample(pixel, sample.sample);
            let shaded_sample = |&index: &usize| recordings[index].subject.matches(subject);
            // Unless the shader runs for each sample, one invocation has shaded them all.
            if !fragment.recordings.iter().any(shaded_sample)
                && let Some(position) = awaiting_fate.iter().position(shaded_sample)
            {
                fragment.recordings.push(awaiting_fate.remove(position));
            }
        }
        history.push(fragment);
    }
}

impl<'a> RecordingProbe<'a> {
    pub(super) fn new(recorder: &'a Recorder, submission: &'a Submission<'a>, debug_info: &'a Arc<DebugInfo>) -> Self {
        RecordingProbe {
            recorder,
            submission,
            debug_info,
            resolver: SubjectResolver::new(submission),
            constants: Arc::new(DrawConstants::new(submission.shading, recorder.purpose)),
            unchanging_blocks: OnceLock::new(),
        }
    }

    /// Every invocation at the pixel is recorded, because which one shows is known only later.
    fn track_fragments(&self, batch: WatchedBatch<'_>, recorded: &mut Recorded) -> Vec<TrackedInvocation> {
        let mut tracked = Vec::new();
        for lane in (batch.lanes & !batch.helpers).lanes() {
            let subject = self.resolver.in_lane(batch, lane);
            if subject.pixel() == self.recorder.choice.subject.pixel() {
                let lane_in_quad = has_whole_quad(batch, lane).then_some(lane % 4);
                let recording = self.start_recording(subject, lane_in_quad, recorded);
                recorded.awaiting_fate.push(recording);
                tracked.push(TrackedInvocation { recording, lane: Some(lane), visible_writers: batch.lanes });
            }
        }
        tracked
    }

    /// Every batch of the subject's work group adds to its recording, because it can see their writes.
    fn track_work_group(
        &self,
        batch: WatchedBatch<'_>,
        global_id: [u32; 3],
        recorded: &mut Recorded,
    ) -> Option<TrackedInvocation> {
        let subject = self.recorder.choice.subject;
        let work_group = [0, 1, 2].map(|axis| global_id[axis] / self.resolver.local_size[axis]);
        let is_in_work_group =
            |lane| matches!((batch.invocation)(lane), Invocation::Compute { group, .. } if group == work_group);
        if !batch.lanes.lanes().any(is_in_work_group) {
            return None;
        }
        if recorded.recordings.is_empty() {
            self.start_recording(subject, None, recorded);
        }
        debug_assert_eq!(recorded.recordings.len(), 1, "the recorder skips all dispatches after the first match");
        let lane = batch.lanes.lanes().find(|&lane| self.resolver.in_lane(batch, lane) == subject);
        Some(TrackedInvocation { recording: 0, lane, visible_writers: batch.lanes })
    }

    /// Records one vertex, or one invocation of a primitive. A vertex may be shaded again, but does the same each time.
    fn track_one(&self, batch: WatchedBatch<'_>, recorded: &mut Recorded) -> Option<TrackedInvocation> {
        let Choice { subject, instance, .. } = self.recorder.choice;
        let mut matching_lanes = batch.lanes.lanes().filter(|&lane| self.resolver.in_lane(batch, lane) == subject);
        let lane = matching_lanes.find(|_| {
            let is_chosen_instance = recorded.matches_seen == instance;
            recorded.matches_seen += 1;
            is_chosen_instance
        })?;
        let visible_writers = match (subject, self.debug_info.stage_code().linked.layout) {
            (Subject::Primitive { invocation, .. }, StageLayout::TessControl { vertices }) => {
                let first_lane_of_patch = lane - invocation as usize;
                LaneMask(LaneMask::first(vertices as usize).0 << first_lane_of_patch)
            }
            _ => batch.lanes,
        };
        let recording = self.start_recording(subject, None, recorded);
        Some(TrackedInvocation { recording, lane: Some(lane), visible_writers })
    }

    /// Adds a recording with an empty tape, and gives its index.
    fn start_recording(&self, subject: Subject, lane_in_quad: Option<usize>, recorded: &mut Recorded) -> usize {
        let shader = self.debug_info.stage_code().shader;
        let blocks = if shader.behavior().writes_memory {
            self.copy_blocks(recorded)
        } else {
            self.unchanging_blocks.get_or_init(|| self.copy_blocks(recorded)).clone()
        };
        // A tape has a table with a word for each point.
        let points = shader.points().len();
        recorded.words_used += points;
        recorded.recordings.push(Recording {
            debug_info: self.debug_info.clone(),
            position: self.submission.position,
            subject,
            rows: self.submission.rows,
            tape: Tape::new(points, MAX_TAPE_WORDS.saturating_sub(recorded.words_used), lane_in_quad),
            constants: self.constants.clone(),
            blocks,
        });
        recorded.recordings.len() - 1
    }

    /// Copies the words of each block as they are now, unless the trace is already over its limit.
    fn copy_blocks(&self, recorded: &mut Recorded) -> BlockContents {
        if recorded.words_used >= MAX_TAPE_WORDS {
            return BlockContents::default();
        }
        let bindings = &self.submission.shading.bindings;
        let block_count = self.submission.program.reflection.blocks.len() as u32;
        let copy_block = |id| bindings.blocks.get(&id).map(|range| range.to_words()).unwrap_or_default();
        let blocks: BlockContents = (0..block_count).map(copy_block).collect();
        // The first copy is no larger than the buffers themselves, so it does not count against the limit.
        if !recorded.recordings.is_empty() {
            recorded.words_used += blocks.iter().map(Vec::len).sum::<usize>();
        }
        blocks
    }
}

/// Whether a lane's whole quad runs beside it. A shader that writes memory and takes no derivatives runs without
/// helpers.
fn has_whole_quad(batch: WatchedBatch<'_>, lane: usize) -> bool {
    let Invocation::Fragment { pixel: [x, y], layer, primitive, sample } = (batch.invocation)(lane) else {
        return false;
    };
    let first_lane = lane - lane % 4;
    (0..4).all(|corner: u32| {
        let lane = first_lane + corner as usize;
        let pixel = [x - x % 2 + corner % 2, y - y % 2 + corner / 2];
        batch.lanes.contains(lane)
            && (batch.invocation)(lane) == Invocation::Fragment { pixel, layer, primitive, sample }
    })
}
