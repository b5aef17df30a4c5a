//! Counts the bytecode instructions that a scene executes, by source line and by pixel.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use softshade_frontend::stage::Stage;
use softshade_interp::{CompileOptions, Event, Instrumentation, LANES, LaneMask, Observation, PointId};
use softshade_raster::probe::{Interest, Observer, Probe, WatchedBatch};

use super::code::{Catalog, Code, StageCode};
use super::inspector::{Submit, Submitted};
use super::subject::Naming;
use super::{Inspector, Submission, lock};
use crate::{Error, Result};

/// From no instructions to the most.
const HEAT_COLORS: [[f32; 3]; 5] =
    [[0.0, 0.0, 0.0], [0.25, 0.05, 0.5], [0.8, 0.15, 0.35], [1.0, 0.6, 0.05], [1.0, 1.0, 0.8]];

pub struct Profiler {
    catalog: Catalog,
    frames: Range<u32>,
    profile: Mutex<Profile>,
}

/// An instruction counts once for each invocation that runs it, helpers included.
#[derive(Default)]
pub struct Profile {
    /// By file and line.
    lines: BTreeMap<(String, u32), LineCost>,
    /// Of the image, if pixels are counted. Passes of another size are left out.
    size: Option<[u32; 2]>,
    /// In rows from the top.
    pixels: Vec<u64>,
}

pub struct LineCost {
    pub instructions: u64,
    pub text: String,
}

impl Profiler {
    /// With a `size`, it also counts by pixel.
    pub fn new(options: CompileOptions, frames: Range<u32>, size: Option<[u32; 2]>) -> Result<Profiler> {
        let count = size.map_or(0, |[width, height]| width as usize * height as usize);
        let mut profile = Profile { size, ..Profile::default() };
        let bytes = count.saturating_mul(size_of::<u64>());
        profile.pixels.try_reserve(count).map_err(|_| Error::OutOfMemory { bytes })?;
        profile.pixels.resize(count, 0);
        Ok(Profiler { catalog: Catalog::new(options, Instrumentation::Profile), frames, profile: profile.into() })
    }

    pub fn finish(&self) -> Result<Profile> {
        self.catalog.check().map(|()| std::mem::take(&mut *lock(&self.profile)))
    }
}

impl Profile {
    /// The costliest first.
    pub fn lines(&self) -> Vec<(&str, u32, &LineCost)> {
        let mut lines: Vec<_> = self.lines.iter().map(|((file, line), cost)| (file.as_str(), *line, cost)).collect();
        lines.sort_by_key(|(.., cost)| std::cmp::Reverse(cost.instructions));
        lines
    }

    /// The costliest pixel, and its instructions.
    pub fn peak(&self) -> Option<([u32; 2], u64)> {
        let ([width, _], (index, &most)) =
            (self.size?, (0..).zip(&self.pixels).min_by_key(|it| std::cmp::Reverse(it.1))?);
        Some(([index % width, index / width], most))
    }

    /// In colours up to the peak, or else with the counts themselves in each channel.
    pub fn heatmap(&self, in_colors: bool) -> Option<([u32; 2], Vec<[f32; 4]>)> {
        let most = self.peak().map_or(1, |(_, most)| most.max(1));
        let pixel = |&count: &u64| {
            let [red, green, blue] = if in_colors { heat(count as f32 / most as f32) } else { [count as f32; 3] };
            [red, green, blue, 1.0]
        };
        Some((self.size?, self.pixels.iter().map(pixel).collect()))
    }
}

fn heat(share: f32) -> [f32; 3] {
    let position = share * (HEAT_COLORS.len() - 1) as f32;
    let index = (position as usize).min(HEAT_COLORS.len() - 2);
    let weight = position - index as f32;
    let low = HEAT_COLORS[index];
    let high = HEAT_COLORS[index + 1];
    std::array::from_fn(|channel| low[channel] * (1.0 - weight) + high[channel] * weight)
}

impl Inspector for Profiler {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let is_wanted = self.frames.contains(&submission.position.frame);
        let Some(code) = is_wanted.then(|| self.catalog.code(submission)).flatten() else {
            return submit.unchanged();
        };
        let width = lock(&self.profile).size.filter(|&size| size == submission.size).map(|[width, _]| width);
        let probe = DrawProfiler {
            profiler: self,
            code: &code,
            naming: Naming::of(submission),
            width,
            visits: Mutex::default(),
        };
        let submitted = code.submit(&probe, submit);
        probe.add_lines();
        submitted
    }
}

struct DrawProfiler<'a> {
    profiler: &'a Profiler,
    code: &'a Code,
    naming: Naming,
    /// `None` if its pixels are not counted.
    width: Option<u32>,
    /// How often invocations have passed each point.
    visits: Mutex<FxHashMap<(Stage, PointId), u64>>,
}

impl DrawProfiler<'_> {
    fn add_lines(&self) {
        let (sources, lines) = (&self.code.sources, &mut lock(&self.profiler.profile).lines);
        for (&(stage, point), &visits) in lock(&self.visits).iter() {
            let Some(Event::Executed(spans)) = self.code.stage(stage).map(|code| &code.point(point).event) else {
                continue;
            };
            for &span in spans {
                let location = sources.location(span);
                let line = if self.code.is_generated(span) { 0 } else { location.line };
                let text =
                    || sources.get(span.file).and_then(|file| file.line(line)).unwrap_or_default().trim().to_owned();
                let cost = lines.entry((location.name.to_owned(), line));
                cost.or_insert_with(|| LineCost { instructions: 0, text: text() }).instructions += visits;
            }
        }
    }
}

impl Probe for DrawProfiler<'_> {
    fn interest(&self) -> Interest {
        Interest::default()
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        let (code, visits) = (self.code.stage(batch.stage)?, FxHashMap::default());
        Some(Box::new(Watcher { draw: self, code, batch, visits, by_lane: [0; LANES], streak: (LaneMask::NONE, 0) }))
    }
}

struct Watcher<'a> {
    draw: &'a DrawProfiler<'a>,
    code: StageCode<'a>,
    batch: WatchedBatch<'a>,
    visits: FxHashMap<PointId, u64>,
    by_lane: [u64; LANES],
    /// The instructions since the lanes last changed, which `by_lane` lacks.
    streak: (LaneMask, u64),
}

impl Watcher<'_> {
    fn start_streak(&mut self, lanes: LaneMask) {
        let (before, instructions) = std::mem::replace(&mut self.streak, (lanes, 0));
        before.lanes().for_each(|lane| self.by_lane[lane] += instructions);
    }
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, observation: &Observation<'_>) {
        let Event::Executed(spans) = &self.code.point(observation.point).event else { return };
        *self.visits.entry(observation.point).or_default() += u64::from(observation.lanes.0.count_ones());
        if self.draw.width.is_some() && observation.lanes != self.streak.0 {
            self.start_streak(observation.lanes);
        }
        self.streak.1 += spans.len() as u64;
    }
}

impl Drop for Watcher<'_> {
    fn drop(&mut self) {
        let (draw, stage) = (self.draw, self.batch.stage);
        let mut visits = lock(&draw.visits);
        self.visits.iter().for_each(|(&point, &count)| *visits.entry((stage, point)).or_default() += count);
        let Some(width) = draw.width.filter(|_| stage == Stage::Fragment) else { return };
        self.start_streak(LaneMask::NONE);
        let pixels = &mut lock(&draw.profiler.profile).pixels;
        for lane in self.batch.lanes.lanes() {
            let pixel = draw.naming.subject((self.batch.invocation)(lane)).pixel().filter(|&[x, _]| x < width);
            let total = pixel.and_then(|[x, y]| pixels.get_mut(y as usize * width as usize + x as usize));
            total.into_iter().for_each(|total| *total += self.by_lane[lane]);
        }
    }
}
