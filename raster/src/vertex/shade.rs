//! Runs the vertex shader, once for each distinct vertex of a chunk.
//!
//! The indices `7 9 8 9 8 12` have the distinct vertices `7 8 9 12`. Those are shaded, and the mesh's primitives get
//! the indices `0 2 1 2 1 3`.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;
use softshade_interp::{BudgetExceeded, LANES, Machine, MachineMemory, NoStageHost, Resources};

use super::chunk::SequencePart;
use super::fetch::Input;
use super::{Assembly, Chunk, Mesh, Primitives, Vertices};
use crate::command::DrawCall;
use crate::probe::Invocation;
use crate::stage::{BoundStage, Invocations};

/// A table with an entry for every index in range beats hashing, until it is this many times as long as the indices.
const SPARSEST_TABLE: usize = 8;

/// The vertex shader of one draw, and what feeds it.
pub(crate) struct VertexStage<'a> {
    pub stage: BoundStage<'a>,
    pub assembly: Assembly,
    call: &'a DrawCall,
    /// The source of each word that the shader reads.
    inputs: Vec<Input<'a>>,
}

/// A thread's working memory for shading vertices, which serves any draw.
#[derive(Default)]
pub(crate) struct VertexBuffers {
    machine: MachineMemory,
    distinct: DistinctVertices,
    lanes: Box<LaneContents>,
}

/// The vertices of a chunk, each once.
#[derive(Default)]
struct DistinctVertices {
    /// The `gl_VertexID` of each vertex of one instance.
    ids: Vec<u32>,
    /// For each index from the least to the greatest, its position among the `ids`.
    positions: Vec<u32>,
}

/// Which vertex of which instance each lane of a batch shades.
struct LaneContents {
    vertices: [u32; LANES],
    instances: [u32; LANES],
}

impl Default for LaneContents {
    fn default() -> Self {
        LaneContents { vertices: [0; LANES], instances: [0; LANES] }
    }
}

impl<'a> VertexStage<'a> {
    pub(crate) fn new(stage: BoundStage<'a>, call: &'a DrawCall, assembly: Assembly) -> VertexStage<'a> {
        let inputs = stage.inputs().iter().map(|&slot| Input::new(slot, call)).collect();
        VertexStage { stage, assembly, call, inputs }
    }

    /// Replaces what the mesh holds by the chunk's vertices and primitives.
    pub(crate) fn run(
        &self,
        chunk: &Chunk,
        buffers: &mut VertexBuffers,
        resources: &mut dyn Resources,
        mesh: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        mesh.reset(self.stage.outputs().len(), self.assembly.size() as usize);
        self.append(chunk, buffers, resources, mesh)
    }

    /// Adds the chunk's vertices and primitives to a mesh with the same outputs and topology.
    pub(crate) fn append(
        &self,
        chunk: &Chunk,
        buffers: &mut VertexBuffers,
        resources: &mut dyn Resources,
        mesh: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let VertexBuffers { machine: memory, distinct, lanes } = buffers;
        let first_vertex = mesh.vertices.len() as u32;
        let primitives = &mut mesh.streams[0];
        let first_primitive = primitives.len();
        dispatch!(self.stage.level(), _ => {
            self.assemble(chunk, primitives);
            let new_indices = &mut primitives.indices[first_primitive * primitives.size..];
            distinct.renumber(new_indices);
            if first_vertex > 0 {
                new_indices.iter_mut().for_each(|index| *index += first_vertex);
            }
        });
        repeat_instances(primitives, first_primitive, chunk.instances.len(), distinct.ids.len() as u32);

        self.stage.with_machine(memory, |machine| {
            let mut lane_count = 0;
            for instance in chunk.instances.clone() {
                let mut rest = distinct.ids.as_slice();
                while !rest.is_empty() {
                    let taken;
                    (taken, rest) = rest.split_at(rest.len().min(LANES - lane_count));
                    lanes.vertices[lane_count..][..taken.len()].copy_from_slice(taken);
                    lanes.instances[lane_count..][..taken.len()].fill(instance);
                    lane_count += taken.len();
                    let is_last = rest.is_empty() && instance + 1 == chunk.instances.end;
                    if lane_count == LANES || is_last {
                        self.shade_batch(machine, lanes, lane_count, resources, &mut mesh.vertices)?;
                        lane_count = 0;
                    }
                }
            }
            Ok(())
        })
    }

    fn shade_batch(
        &self,
        machine: &mut Machine<'_>,
        lanes: &LaneContents,
        lane_count: usize,
        resources: &mut dyn Resources,
        output: &mut Vertices,
    ) -> Result<(), BudgetExceeded> {
        for (input, row) in self.inputs.iter().zip(machine.inputs_mut()) {
            input.fetch(&lanes.vertices[..lane_count], &lanes.instances[..lane_count], row);
        }
        let identify =
            |lane: usize| Invocation::Vertex { instance: lanes.instances[lane], vertex: lanes.vertices[lane] };
        self.stage.run(machine, Invocations::first(lane_count, &identify), resources, &mut NoStageHost)?;
        output.push_batch(machine, lane_count);
        Ok(())
    }

    /// Adds the primitives of one instance, with the draw's own indices.
    #[inline(always)]
    fn assemble(&self, chunk: &Chunk, primitives: &mut Primitives) {
        let assembly = self.assembly;
        for part in &chunk.parts {
            self.append_indices(part, &mut primitives.indices);
            primitives.ids.extend(part.primitives.clone().map(|primitive| part.first_id + assembly.id(primitive)));
            if assembly.has_inner_edges() {
                let edges = part.primitives.clone().map(|primitive| assembly.boundary_edges(part.length, primitive));
                primitives.boundary_edges.extend(edges);
            }
        }
    }

    /// Appends the `gl_VertexID` of each vertex of each of the part's primitives.
    #[inline(always)]
    fn append_indices(&self, part: &SequencePart, output: &mut Vec<u32>) {
        let first_new = output.len();
        match (&self.call.indices, self.assembly.as_list(part.primitives.clone())) {
            (Some(indices), Some(list)) => indices.append(part.start + list.start..part.start + list.end, output),
            (indices, _) => {
                self.assembly.append(part.length, part.primitives.clone(), output);
                output[first_new..].iter_mut().for_each(|position| *position += part.start);
                if let Some(indices) = indices {
                    output[first_new..].iter_mut().for_each(|position| *position = indices.get(*position));
                }
            }
        }
        if self.call.indices.is_some() && self.call.base_vertex != 0 {
            output[first_new..].iter_mut().for_each(|index| *index = index.wrapping_add_signed(self.call.base_vertex));
        }
    }
}

impl DistinctVertices {
    /// Finds the distinct indices, and turns each index into its position among them. There must be at least one.
    #[inline(always)]
    fn renumber(&mut self, indices: &mut [u32]) {
        let (min, max) = indices.iter().fold((u32::MAX, 0), |(min, max), &index| (min.min(index), max.max(index)));
        let DistinctVertices { ids, positions } = self;
        ids.clear();
        if (max - min) as usize >= SPARSEST_TABLE * indices.len() {
            return renumber_sparse(ids, indices);
        }
        indices.iter_mut().for_each(|index| *index -= min);
        positions.clear();
        positions.resize((max - min) as usize + 1, 0);
        indices.iter().for_each(|&index| positions[index as usize] = 1);
        if positions.iter().sum::<u32>() as usize == positions.len() {
            return ids.extend(min..=max);
        }
        // A running sum of the marks, without a branch, which would often be mispredicted.
        ids.resize(positions.len(), 0);
        let mut count = 0;
        for (id, entry) in (min..=max).zip(positions.iter_mut()) {
            ids[count as usize] = id;
            count += std::mem::replace(entry, count);
        }
        ids.truncate(count as usize);
        indices.iter_mut().for_each(|index| *index = positions[*index as usize]);
    }
}

/// [`DistinctVertices::renumber`] for indices that lie far apart. They are numbered by first use.
fn renumber_sparse(ids: &mut Vec<u32>, indices: &mut [u32]) {
    let mut positions = FxHashMap::with_capacity_and_hasher(indices.len(), Default::default());
    for index in indices {
        *index = *positions.entry(*index).or_insert_with(|| {
            ids.push(*index);
            ids.len() as u32 - 1
        });
    }
}

/// Repeats the primitives from `first` on, which are those of one instance, for the other instances.
fn repeat_instances(primitives: &mut Primitives, first: usize, instances: usize, vertices_per_instance: u32) {
    let originals = first..primitives.len();
    for instance in 1..instances {
        let first_copy = primitives.indices.len();
        primitives.indices.extend_from_within(originals.start * primitives.size..originals.end * primitives.size);
        let offset = instance as u32 * vertices_per_instance;
        primitives.indices[first_copy..].iter_mut().for_each(|index| *index += offset);
        primitives.ids.extend_from_within(originals.clone());
        if !primitives.boundary_edges.is_empty() {
            primitives.boundary_edges.extend_from_within(originals.clone());
        }
    }
}
