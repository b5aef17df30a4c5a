//! Tessellation control shaders (OpenGL 4.6, section 11.2.1).

use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, LANES, LaneMask, Machine, Resources, Row, Side, StageHost};

use crate::probe::Invocation;
use crate::slots::SlotMap;
use crate::stage::{BoundStage, Invocations};
use crate::vertex::{InputMesh, Mesh, PrimitiveReader, is_per_patch};

/// The tessellation control shader of one draw.
pub(crate) struct ControlStage<'a> {
    pub stage: BoundStage<'a>,
    /// The number of vertices of each output patch.
    pub vertices: usize,
}

impl<'a> ControlStage<'a> {
    pub(crate) fn new(stage: BoundStage<'a>) -> Option<ControlStage<'a>> {
        let StageLayout::TessControl { vertices } = stage.layout() else { return None };
        Some(ControlStage { stage, vertices: vertices as usize })
    }

    pub(crate) fn worker(&self) -> ControlWorker<'_> {
        ControlWorker { control: self, machine: self.stage.machine() }
    }
}

/// One thread's machine for a control shader.
pub(crate) struct ControlWorker<'a> {
    control: &'a ControlStage<'a>,
    machine: Machine<'a>,
}

impl ControlWorker<'_> {
    /// Replaces the `output` by a patch for each of the input's. Each lane runs one output vertex.
    pub(crate) fn run(
        &mut self,
        input: InputMesh<'_>,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let ControlStage { stage, vertices: size } = self.control;
        let patches = input.primitives();
        output.reset(stage.outputs().len(), *size);
        output.vertices.grow(patches.len() * size);
        output.streams[0].indices.extend(0..(patches.len() * size) as u32);
        output.streams[0].ids.clone_from(&patches.ids);
        // A batch holds whole patches, so at a barrier there is no other batch to wait for.
        let patches_per_batch = LANES / size;
        for first in (0..patches.len()).step_by(patches_per_batch) {
            let primitives = Row(std::array::from_fn(|lane| (first + lane / size) as u32));
            let reader = input.reader(&primitives);
            for (&slot, row) in stage.inputs().iter().zip(self.machine.inputs_mut()) {
                match slot {
                    Slot::BuiltIn(BuiltIn::PrimitiveId, _) => reader.load_ids(row),
                    Slot::BuiltIn(BuiltIn::InvocationId, _) => row.0 = std::array::from_fn(|lane| (lane % size) as u32),
                    Slot::BuiltIn(BuiltIn::PatchVerticesIn, _) => row.0.fill(patches.size as u32),
                    _ => *row = Row::ZERO,
                }
            }
            let mut host = Host { input: reader, output, output_slots: stage.outputs() };
            let identify = |lane| Invocation::TessControl { patch: reader.id(lane), invocation: (lane % size) as u32 };
            let invocations = Invocations::first(patches_per_batch.min(patches.len() - first) * size, &identify);
            stage.run(&mut self.machine, invocations, resources, &mut host)?;
        }
        Ok(())
    }
}

/// Lets a running shader read both patches, and write the output patch.
struct Host<'a> {
    input: PrimitiveReader<'a>,
    output: &'a mut Mesh,
    output_slots: &'a SlotMap,
}

impl StageHost for Host<'_> {
    fn load_vertex(&mut self, side: Side, slot: Slot, vertex: &Row, lanes: LaneMask, result: &mut Row) {
        let reader = match side {
            Side::Input => self.input,
            Side::Output => PrimitiveReader { mesh: self.output, slots: self.output_slots, ..self.input },
        };
        reader.load(slot, vertex, lanes, result);
    }

    fn store_vertex(&mut self, slot: Slot, vertex: &Row, value: &Row, lanes: LaneMask) {
        let Some(word) = self.output_slots.get(slot) else { return };
        let vertex = if is_per_patch(slot) { &Row::ZERO } else { vertex };
        for lane in lanes.lanes() {
            let patch = self.output.streams[0].vertices(self.input.primitives.0[lane] as usize);
            if let Some(&vertex) = patch.get(vertex.0[lane] as usize) {
                self.output.vertices.set_word(vertex, word, value.0[lane]);
            }
        }
    }
}
