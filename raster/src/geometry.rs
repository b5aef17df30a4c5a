//! Geometry shaders (OpenGL 4.6, section 11.3).
//!
//! Each lane runs one invocation for one input primitive. The lanes emit in lockstep, so if two lanes each emit two
//! triangles, those arrive as A1 B1 A2 B2. A stable sort by lane then gives the order of the specification, A1 A2 B1
//! B2.

use softshade_frontend::program::{GeometryLayout, OutputPrimitive, Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, LANES, LaneMask, Machine, Resources, Row, Side, StageHost};

use crate::probe::Invocation;
use crate::stage::{BoundStage, Invocations};
use crate::state::ProvokingVertex;
use crate::vertex::{InputMesh, Mesh, PrimitiveReader, Vertices};

/// The geometry shader of one draw.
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
        GeometryWorker { geometry: self, machine: self.stage.machine(), emitted: Vec::new() }
    }

    /// The number of vertices of each primitive that it emits.
    fn output_size(&self) -> usize {
        match self.layout.output {
            OutputPrimitive::Points => 1,
            OutputPrimitive::LineStrip => 2,
            OutputPrimitive::TriangleStrip => 3,
        }
    }
}

/// One thread's machine for a geometry shader.
pub(crate) struct GeometryWorker<'a> {
    geometry: &'a GeometryStage<'a>,
    machine: Machine<'a>,
    emitted: Vec<Emitted>,
}

/// A primitive that the running batch has emitted.
struct Emitted {
    lane: u8,
    stream: u8,
    /// Its vertices, at the end. A point or a line leaves the first entries unused.
    vertices: [u32; 3],
}

impl GeometryWorker<'_> {
    /// Replaces the `output` by what the shader emits for the input's primitives.
    pub(crate) fn run(
        &mut self,
        input: InputMesh<'_>,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let geometry = self.geometry;
        let size = self.geometry.output_size();
        output.reset(geometry.stage.outputs().len(), size);
        let invocations = geometry.layout.invocations.max(1) as usize;
        let total = input.primitives().len() * invocations;
        for first in (0..total).step_by(LANES) {
            let primitives = Row(std::array::from_fn(|lane| ((first + lane) / invocations) as u32));
            let reader = input.reader(&primitives);
            for (&slot, row) in geometry.stage.inputs().iter().zip(self.machine.inputs_mut()) {
                match slot {
                    Slot::BuiltIn(BuiltIn::PrimitiveId, _) => reader.load_ids(row),
                    Slot::BuiltIn(BuiltIn::InvocationId, _) => {
                        row.0 = std::array::from_fn(|lane| ((first + lane) % invocations) as u32);
                    }
                    _ => *row = Row::ZERO,
                }
            }
            let strips = [OutputStrip::default(); LANES];
            let mut host =
                Host { geometry, reader, strips, vertices: &mut output.vertices, emitted: &mut self.emitted };
            let identify = |lane| Invocation::Geometry {
                primitive: reader.id(lane),
                invocation: ((first + lane) % invocations) as u32,
            };
            geometry.stage.run(
                &mut self.machine,
                Invocations::first(total - first, &identify),
                resources,
                &mut host,
            )?;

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
struct OutputStrip {
    /// The last three vertices, with the newest last.
    latest: [u32; 3],
    /// The number of vertices since the last `EndPrimitive`.
    length: u32,
    /// The number of vertices since the invocation started.
    total_vertices: u32,
}

struct Host<'a> {
    geometry: &'a GeometryStage<'a>,
    reader: PrimitiveReader<'a>,
    strips: [OutputStrip; LANES],
    vertices: &'a mut Vertices,
    emitted: &'a mut Vec<Emitted>,
}

impl StageHost for Host<'_> {
    fn load_vertex(&mut self, _: Side, slot: Slot, vertex: &Row, lanes: LaneMask, result: &mut Row) {
        self.reader.load(slot, vertex, lanes, result);
    }

    fn emit_vertex(&mut self, stream: u32, outputs: &[&Row], lanes: LaneMask) {
        let size = self.geometry.output_size() as u32;
        for lane in lanes.lanes() {
            let strip = &mut self.strips[lane];
            if strip.total_vertices == self.geometry.layout.max_vertices {
                continue;
            }
            let vertex = self.vertices.grow(1);
            for (word, row) in outputs.iter().enumerate() {
                self.vertices.set_word(vertex, word, row.0[lane]);
            }
            strip.latest = [strip.latest[1], strip.latest[2], vertex];
            strip.length += 1;
            strip.total_vertices += 1;
            if let Some(number) = strip.length.checked_sub(size) {
                let vertices =
                    if size == 3 { self.geometry.provoking.strip_triangle(number, strip.latest) } else { strip.latest };
                self.emitted.push(Emitted { lane: lane as u8, stream: stream as u8, vertices });
            }
        }
    }

    fn end_primitive(&mut self, _stream: u32, lanes: LaneMask) {
        lanes.lanes().for_each(|lane| self.strips[lane].length = 0);
    }
}
