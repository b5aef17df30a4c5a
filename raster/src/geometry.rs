//! Geometry shaders (OpenGL 4.6, section 11.3).

use softshade_frontend::program::{GeometryLayout, OutputPrimitive, Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, LANES, LaneMask, Machine, Resources, Row, Side, StageHost};

use crate::probe::Invocation;
use crate::slots::SlotMap;
use crate::stage::{BoundStage, Invocations};
use crate::state::ProvokingVertex;
use crate::vertex::{Mesh, PrimitiveReader, Vertices};

pub(crate) struct GeometryStage<'a> {
    pub stage: BoundStage<'a>,
    pub layout: GeometryLayout,
    provoking: ProvokingVertex,
}

impl<'a> GeometryStage<'a> {
    pub(crate) fn new(stage: BoundStage<'a>, provoking: ProvokingVertex) -> Option<GeometryStage<'a>> {
        let StageLayout::Geometry(layout) = stage.layout() else { return None };
        Some(GeometryStage { stage, layout, provoking })
    }

    pub(crate) fn worker(&self) -> GeometryWorker<'_> {
        GeometryWorker { plan: self, machine: self.stage.machine(), emitted: Vec::new() }
    }

    fn output_size(&self) -> usize {
        match self.layout.output {
            OutputPrimitive::Points => 1,
            OutputPrimitive::LineStrip => 2,
            OutputPrimitive::TriangleStrip => 3,
        }
    }
}

pub(crate) struct GeometryWorker<'a> {
    plan: &'a GeometryStage<'a>,
    machine: Machine<'a>,
    emitted: Vec<Emitted>,
}

/// A primitive of the running batch.
struct Emitted {
    lane: u8,
    stream: u8,
    vertices: [u32; 3],
}

impl GeometryWorker<'_> {
    pub(crate) fn run(
        &mut self,
        (input, slots): (&Mesh, &SlotMap),
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let (plan, size) = (self.plan, self.plan.output_size());
        output.reset(plan.stage.outputs().len(), size);
        let invocations = plan.layout.invocations.max(1) as usize;
        let total = input.streams[0].len() * invocations;
        for first in (0..total).step_by(LANES) {
            let primitives = Row(std::array::from_fn(|lane| ((first + lane) / invocations) as u32));
            let reader = PrimitiveReader { mesh: input, slots, primitives: &primitives };
            for (&slot, row) in plan.stage.inputs().iter().zip(self.machine.inputs_mut()) {
                match slot {
                    Slot::BuiltIn(BuiltIn::PrimitiveId, _) => reader.load_ids(row),
                    Slot::BuiltIn(BuiltIn::InvocationId, _) => {
                        row.0 = std::array::from_fn(|lane| ((first + lane) % invocations) as u32);
                    }
                    _ => *row = Row::ZERO,
                }
            }
            let strips = [Strip::default(); LANES];
            let mut host = Host { plan, reader, strips, vertices: &mut output.vertices, emitted: &mut self.emitted };
            let identify = |lane| Invocation::Geometry {
                primitive: reader.id(lane),
                invocation: ((first + lane) % invocations) as u32,
            };
            plan.stage.run(&mut self.machine, Invocations::first(total - first, &identify), resources, &mut host)?;

            self.emitted.sort_by_key(|emitted| emitted.lane);
            for Emitted { lane, stream, vertices } in self.emitted.drain(..) {
                if let Some(stream) = output.streams.get_mut(usize::from(stream)) {
                    stream.indices.extend(&vertices[3 - size..]);
                    stream.ids.push(reader.id(lane.into()));
                }
            }
        }
        Ok(())
    }
}

/// One lane's output so far. A shader with several streams emits only points, so one strip serves them all.
#[derive(Clone, Copy, Default)]
struct Strip {
    latest: [u32; 3],
    length: u32,
    total_vertices: u32,
}

struct Host<'a> {
    plan: &'a GeometryStage<'a>,
    reader: PrimitiveReader<'a>,
    strips: [Strip; LANES],
    vertices: &'a mut Vertices,
    emitted: &'a mut Vec<Emitted>,
}

impl StageHost for Host<'_> {
    fn load_vertex(&mut self, _: Side, slot: Slot, vertex: &Row, lanes: LaneMask, result: &mut Row) {
        self.reader.load(slot, vertex, lanes, result);
    }

    fn emit_vertex(&mut self, stream: u32, outputs: &[&Row], lanes: LaneMask) {
        let size = self.plan.output_size() as u32;
        for lane in lanes.lanes() {
            let strip = &mut self.strips[lane];
            if strip.total_vertices == self.plan.layout.max_vertices {
                continue;
            }
            let vertex = self.vertices.grow(1);
            for (word, row) in outputs.iter().enumerate() {
                self.vertices.set_word(vertex, word, row.0[lane]);
            }
            strip.latest = [strip.latest[1], strip.latest[2], vertex];
            strip.length += 1;
            strip.total_vertices += 1;
            if let Some(n) = strip.length.checked_sub(size) {
                let vertices =
                    if size == 3 { self.plan.provoking.strip_triangle(n, strip.latest) } else { strip.latest };
                self.emitted.push(Emitted { lane: lane as u8, stream: stream as u8, vertices });
            }
        }
    }

    fn end_primitive(&mut self, _stream: u32, lanes: LaneMask) {
        lanes.lanes().for_each(|lane| self.strips[lane].length = 0);
    }
}
