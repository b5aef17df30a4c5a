//! Finds the chosen invocation among a scene's draws, and records it.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use softshade_frontend::program::{Placement, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_interp::{Event, Instrumentation, LaneMask, Observation};
use softshade_raster::probe::{FragmentRecord, Interest, Invocation, Observer, Probe, WatchedBatch};

use super::history::Fragment;
use super::recording::{Bound, Listing, Recording};
use super::tape::{MAX_TAPE_WORDS, Tape};
use crate::Result;
use crate::code::{Catalog, StageCode};
use crate::inspector::{Submit, Submitted};
use crate::subject::Naming;
use crate::workload::Workload;
use crate::{Choice, DrawFilter, Inspector, Subject, Submission, lock};

pub(super) struct Recorder {
    choice: Choice,
    filter: DrawFilter,
    catalog: Catalog,
    /// Whether nothing reads the pixels that the last pass draws.
    may_skip_pixels: bool,
    keeps_textures: bool,
    take: Mutex<Take>,
}

/// What has been recorded.
#[derive(Default)]
pub(super) struct Take {
    pub recordings: Vec<Recording>,
    pub history: Vec<Fragment>,
    /// The size of a target that the pixel lies outside of.
    pub missed_target: Option<[u32; 2]>,
    /// The recordings of fragments whose fate is not known yet.
    pending: Vec<usize>,
    /// Of the finished recordings.
    words_used: usize,
    instances_passed: u32,
}

impl Recorder {
    pub(super) fn new(choice: Choice, filter: DrawFilter, workload: &dyn Workload, purpose: Purpose) -> Self {
        let (catalog, keeps_textures) =
            (Catalog::new(workload.compile_options(), Instrumentation::Trace), purpose == Purpose::Debugging);
        Recorder {
            choice,
            filter,
            catalog,
            may_skip_pixels: !workload.reads_pixels_back(),
            keeps_textures,
            take: Mutex::default(),
        }
    }

    pub(super) fn finish(&self) -> Result<Take> {
        self.catalog.check().map(|()| std::mem::take(&mut *lock(&self.take)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Tracing,
    /// Expressions will be evaluated, and may read textures.
    Debugging,
}

impl Inspector for Recorder {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let (subject, progress) = (self.choice.subject, self.filter.compare_with_last_pass(submission.position));
        if progress == Ordering::Greater || subject.pixel().is_none() && !lock(&self.take).recordings.is_empty() {
            return Ok(());
        }
        if !self.filter.accepts(submission.position) || submission.program.stage(subject.stage()).is_none() {
            return submit.unchanged();
        }
        if subject.pixel().is_some_and(|[x, y]| x >= submission.size[0] || y >= submission.size[1]) {
            lock(&self.take).missed_target = Some(submission.size);
            return submit.unchanged();
        }
        let code = self.catalog.code(submission);
        let Some(listing) = code.and_then(|code| Listing::new(&code, subject.stage())).map(Arc::new) else {
            return submit.unchanged();
        };
        // The textures are locked while the draw runs, so they are set aside before it.
        submit.flush()?;
        let probe = DrawRecorder {
            recorder: self,
            submission,
            listing: &listing,
            naming: Naming::of(submission),
            only_pixel: self.may_skip_pixels && progress == Ordering::Equal,
            bound: Arc::new(Bound::new(submission.shading, self.keeps_textures)),
            blocks: OnceLock::new(),
        };
        listing.code.submit(&probe, submit)
    }
}

struct DrawRecorder<'a> {
    recorder: &'a Recorder,
    submission: &'a Submission<'a>,
    listing: &'a Arc<Listing>,
    naming: Naming,
    only_pixel: bool,
    bound: Arc<Bound>,
    /// Shared by all recordings, unless the shader writes memory.
    blocks: OnceLock<Arc<[Vec<u32>]>>,
}

/// A recording that a batch adds to.
struct Track {
    recording: usize,
    /// `None` if the invocation is in another batch of the work group, or has discarded.
    lane: Option<usize>,
    /// Those whose writes to memory it can see.
    colleagues: LaneMask,
}

impl Probe for DrawRecorder<'_> {
    fn interest(&self) -> Interest {
        let pixel = self.recorder.choice.subject.pixel().map(|[x, y]| [x, self.naming.flip(y)]);
        Interest { in_order: true, pixel, only_pixel: self.only_pixel && pixel.is_some(), ..Interest::default() }
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        if batch.stage != self.listing.stage {
            return None;
        }
        let mut take = lock(&self.recorder.take);
        let tracks: Vec<Track> = match self.recorder.choice.subject {
            Subject::Pixel { .. } => self.track_fragments(batch, &mut take),
            Subject::Compute { x, y, z } => self.track_work_group(batch, [x, y, z], &mut take).into_iter().collect(),
            _ => self.track_first(batch, &mut take).into_iter().collect(),
        };
        let (take, code) = (&self.recorder.take, self.listing.stage_code());
        (!tracks.is_empty()).then(|| Box::new(Taping { take, code, batch, tracks, words: Vec::new() }) as _)
    }

    fn record(&self, record: FragmentRecord) {
        let Take { recordings, pending, history, .. } = &mut *lock(&self.recorder.take);
        let mut own = Vec::new();
        for sample in record.samples.iter().filter(|sample| sample.shaded) {
            let Subject::Pixel { x, y, .. } = self.recorder.choice.subject else { return };
            let (layer, primitive, sample) = (Some(record.layer), Some(record.primitive), Some(sample.sample));
            let shades =
                |&it: &usize| recordings[it].subject.matches(Subject::Pixel { y, x, layer, primitive, sample });
            if let Some(at) = pending.iter().position(shades).filter(|_| !own.iter().any(shades)) {
                own.push(pending.remove(at));
            }
        }
        history.push(Fragment { position: self.submission.position, record, recordings: own });
    }
}

impl DrawRecorder<'_> {
    fn subject(&self, batch: WatchedBatch<'_>, lane: usize) -> Subject {
        self.naming.subject((batch.invocation)(lane))
    }

    fn track_fragments(&self, batch: WatchedBatch<'_>, take: &mut Take) -> Vec<Track> {
        let pixel = self.recorder.choice.subject.pixel();
        let lanes = (batch.lanes & !batch.helpers).lanes().filter(|&lane| self.subject(batch, lane).pixel() == pixel);
        let track = |lane: usize| {
            let recording = self.start(self.subject(batch, lane), has_quad(batch, lane).then_some(lane % 4), take);
            take.pending.push(recording);
            Track { recording, lane: Some(lane), colleagues: batch.lanes }
        };
        lanes.map(track).collect()
    }

    fn track_work_group(&self, batch: WatchedBatch<'_>, id: [u32; 3], take: &mut Take) -> Option<Track> {
        let (subject, wanted) = (self.recorder.choice.subject, [0, 1, 2].map(|at| id[at] / self.naming.local_size[at]));
        batch
            .lanes
            .lanes()
            .find(|&it| matches!((batch.invocation)(it), Invocation::Compute { group, .. } if group == wanted))?;
        if take.recordings.is_empty() {
            self.start(subject, None, take);
        }
        let lane = batch.lanes.lanes().find(|&lane| self.subject(batch, lane) == subject);
        Some(Track { recording: 0, lane, colleagues: batch.lanes })
    }

    /// A vertex may be shaded more than once, alike each time.
    fn track_first(&self, batch: WatchedBatch<'_>, take: &mut Take) -> Option<Track> {
        let Choice { subject, instance, .. } = self.recorder.choice;
        let lane = batch.lanes.lanes().filter(|&lane| self.subject(batch, lane) == subject).find(|_| {
            take.instances_passed += 1;
            take.instances_passed - 1 == instance
        })?;
        let colleagues = match (subject, self.listing.stage_code().linked.layout) {
            (Subject::Primitive { invocation, .. }, StageLayout::TessControl { vertices }) => {
                LaneMask(LaneMask::first(vertices as usize).0 << (lane - invocation as usize))
            }
            _ => batch.lanes,
        };
        Some(Track { recording: self.start(subject, None, take), lane: Some(lane), colleagues })
    }

    fn start(&self, subject: Subject, lane_in_quad: Option<usize>, take: &mut Take) -> usize {
        let (shading, shader) = (self.submission.shading, self.listing.stage_code().shader);
        let mut copy_blocks = || -> Arc<[Vec<u32>]> {
            let block = |id| shading.bindings.blocks.get(&id).map(|range| range.to_words()).unwrap_or_default();
            let has_room = take.words_used < MAX_TAPE_WORDS;
            let count = if has_room { self.submission.program.reflection.blocks.len() as u32 } else { 0 };
            let blocks: Arc<[Vec<u32>]> = (0..count).map(block).collect();
            // The first copy is no larger than the scene's own.
            take.words_used += if take.recordings.is_empty() { 0 } else { blocks.iter().map(Vec::len).sum() };
            blocks
        };
        let blocks =
            if shader.behavior().writes_memory { copy_blocks() } else { self.blocks.get_or_init(copy_blocks).clone() };
        take.words_used += shader.points().len();
        take.recordings.push(Recording {
            listing: self.listing.clone(),
            position: self.submission.position,
            subject,
            rows: self.submission.rows,
            tape: Tape::new(shader.points().len(), MAX_TAPE_WORDS.saturating_sub(take.words_used), lane_in_quad),
            bound: self.bound.clone(),
            blocks,
        });
        take.recordings.len() - 1
    }
}

/// A shader that writes memory and takes no derivatives runs without helpers.
fn has_quad(batch: WatchedBatch<'_>, lane: usize) -> bool {
    let Invocation::Fragment { pixel: [x, y], layer, primitive, sample } = (batch.invocation)(lane) else {
        return false;
    };
    (0..4).all(|corner: u32| {
        let (lane, pixel) = (lane / 4 * 4 + corner as usize, [x & !1 | corner & 1, y & !1 | corner >> 1]);
        batch.lanes.contains(lane)
            && (batch.invocation)(lane) == Invocation::Fragment { pixel, layer, primitive, sample }
    })
}

struct Taping<'a> {
    take: &'a Mutex<Take>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    tracks: Vec<Track>,
    words: Vec<u32>,
}

impl Observer for Taping<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let event = &self.code.point(observation.point).event;
        let recordings = &mut lock(self.take).recordings;
        for index in 0..self.tracks.len() {
            let Track { recording, lane, colleagues } = self.tracks[index];
            let tape = &mut recordings[recording].tape;
            match (event, lane) {
                (&Event::Assign { variable, .. }, _) if self.is_memory(variable) => {
                    for writer in (observation.lanes & colleagues & !observation.helpers).lanes() {
                        self.words.clear();
                        self.words.extend(observation.words(writer));
                        self.words[0] = self.words[0].saturating_add(self.vertex_offset(variable, writer));
                        tape.push_write(observation.point, lane == Some(writer), &self.words);
                    }
                }
                (_, Some(lane)) => tape.push(observation, lane),
                (_, None) => {}
            }
            // It goes on as a helper, but nothing that it does from here on counts.
            if matches!(event, Event::Discard) && lane.is_some_and(|lane| observation.lanes.contains(lane)) {
                self.tracks[index] = Track { recording, lane: None, colleagues: LaneMask::NONE };
            }
        }
    }
}

impl Taping<'_> {
    fn is_memory(&self, variable: VariableId) -> bool {
        match self.code.linked.module[variable].storage {
            Storage::Shared | Storage::Buffer => true,
            Storage::Out => self.batch.stage == Stage::TessControl,
            _ => false,
        }
    }

    /// Each invocation of a tessellation control shader writes its own vertex of an output.
    fn vertex_offset(&self, variable: VariableId, lane: usize) -> u32 {
        let Placement::Interface { slots, per_vertex: true } = &self.code.linked.placements[variable.0 as usize] else {
            return 0;
        };
        let Invocation::TessControl { invocation, .. } = (self.batch.invocation)(lane) else { return 0 };
        invocation * slots.len() as u32
    }
}

impl Drop for Taping<'_> {
    fn drop(&mut self) {
        let Take { recordings, words_used, .. } = &mut *lock(self.take);
        if self.batch.stage == Stage::Fragment {
            *words_used += self.tracks.iter().map(|track| recordings[track.recording].tape.len()).sum::<usize>();
        }
    }
}
