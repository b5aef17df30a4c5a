//! Shades a tile's fragments, a batch at a time.

use fearless_simd::dispatch;
use softshade_frontend::program::Slot;
use softshade_interp::{BudgetExceeded, InterpolateAt, LaneMask, Machine, MachineMemory, Resources, Row, StageHost};

use super::FragmentStage;
use super::batch::FragmentBatch;
use super::color::ColorBuffers;
use super::inputs::Inputs;
use super::interpolate::Scratch;
use crate::setup::ChunkBuffers;
use crate::stage::{BoundStage, Invocations};
use crate::tile::{Fragments, History, Tile, TileImage};

/// A thread's working memory for shading, which serves any draw.
#[derive(Default)]
pub(crate) struct FragmentBuffers {
    machine: MachineMemory,
    scratch: Box<Scratch>,
    colors: Box<ColorBuffers>,
}

/// Some of a tile's waiting fragments, and where they go.
pub(crate) struct Pending<'a, 'h> {
    pub tile: Tile,
    pub fragments: &'a mut [Fragments],
    /// The tile's copy of each colour attachment.
    pub colors: &'a mut [TileImage],
    pub depth_stencil: &'a mut TileImage,
    /// The pixel history, if this is the tile that has a probe's pixel.
    pub history: Option<&'a mut History<'h>>,
}

/// Shades the fragments of one round's chunks on one thread.
pub(crate) struct FragmentWorker<'a> {
    batch: Box<FragmentBatch<'a>>,
}

/// A batch whose shader has run.
pub(super) struct ShadedBatch<'s, 'a> {
    pub stage: &'s FragmentStage<'s>,
    pub machine: &'s Machine<'s>,
    pub batch: &'s mut FragmentBatch<'a>,
    color_buffers: &'s mut ColorBuffers,
}

impl<'a> FragmentWorker<'a> {
    pub(crate) fn new(chunks: &'a [ChunkBuffers]) -> FragmentWorker<'a> {
        FragmentWorker { batch: Box::new(FragmentBatch::new(chunks)) }
    }

    /// Shades, tests and writes fragments that all have this stage. Gives the number of samples that passed the late
    /// tests, which is zero if the tests are early.
    pub(crate) fn shade(
        &mut self,
        stage: &FragmentStage<'_>,
        shader: &BoundStage<'_>,
        mut pending: Pending<'_, '_>,
        buffers: &mut FragmentBuffers,
        resources: &mut dyn Resources,
    ) -> Result<u64, BudgetExceeded> {
        let FragmentBuffers { machine: memory, scratch, colors: color_buffers } = buffers;
        let batch = &mut *self.batch;
        batch.packing = stage.packing;
        shader.with_machine(memory, |machine| {
            let mut next_fragments = 0;
            let mut samples_passed = 0;
            while next_fragments < pending.fragments.len() {
                next_fragments =
                    dispatch!(stage.level, simd => batch.fill(simd, pending.tile, pending.fragments, next_fragments));
                if batch.lanes.is_empty() {
                    break;
                }
                stage.inputs.fill(batch, scratch, machine.inputs_mut());
                let identify = |lane| batch.invocation(lane);
                let invocations = Invocations { lanes: batch.lanes, helpers: batch.helpers, identify: &identify };
                shader.run(machine, invocations, resources, &mut Host { inputs: &stage.inputs, batch, scratch })?;

                let mut shaded = ShadedBatch { stage, machine, batch, color_buffers };
                samples_passed += match pending.history.take() {
                    Some(history) => {
                        let passed = shaded.finish_watched(&mut pending, history);
                        pending.history = Some(history);
                        passed
                    }
                    None => shaded.finish(&mut pending),
                };
            }
            Ok(samples_passed)
        })
    }
}

impl ShadedBatch<'_, '_> {
    /// Tests and writes the batch's current spans. Gives the number of samples that passed the late tests.
    pub(super) fn finish(&mut self, pending: &mut Pending<'_, '_>) -> u64 {
        let ShadedBatch { stage, machine, batch, color_buffers } = self;
        let Pending { fragments, colors, depth_stencil, .. } = pending;
        if stage.late.can_drop_samples() {
            stage.late.drop_samples(machine, batch, fragments);
        }
        let samples_passed =
            if stage.tests_late() { stage.late.test(stage.setup, machine, batch, fragments, depth_stencil) } else { 0 };
        for output in &stage.colors {
            output.write(stage.level, machine, batch, fragments, color_buffers, &mut colors[output.attachment]);
        }
        samples_passed
    }
}

/// Answers `interpolateAtCentroid` and its kin.
struct Host<'a> {
    inputs: &'a Inputs<'a>,
    batch: &'a FragmentBatch<'a>,
    scratch: &'a mut Scratch,
}

impl StageHost for Host<'_> {
    fn interpolate(&mut self, slot: Slot, at: InterpolateAt<'_>, _: LaneMask, result: &mut Row) {
        self.inputs.interpolate_at(self.batch, slot, at, self.scratch, result);
    }
}
