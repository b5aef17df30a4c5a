//! Runs the vertex shader, once for each distinct vertex of a chunk.

use rustc_hash::FxHashMap;
use softshade_interp::{BudgetExceeded, LANES, Machine, NoStageHost, Resources};

use super::fetch::Input;
use super::{Assembly, Chunk, Mesh, Primitives};
use crate::Draw;
use crate::probe::Invocation;
use crate::stage::{BoundStage, Invocations};

/// A table with an entry for every index in range beats hashing, until it is this many times as long as the indices.
const SPARSEST_TABLE: usize = 32;

pub(crate) struct VertexStage<'a> {
    pub stage: BoundStage<'a>,
    pub assembly: Assembly,
    draw: Draw<'a>,
    inputs: Vec<Input<'a>>,
}

impl<'a> VertexStage<'a> {
    pub(crate) fn new(stage: BoundStage<'a>, draw: &Draw<'a>, assembly: Assembly) -> VertexStage<'a> {
        let inputs = stage.inputs().iter().map(|&slot| Input::new(slot, draw)).collect();
        VertexStage { stage, assembly, draw: *draw, inputs }
    }

    pub(crate) fn worker(&self) -> VertexWorker<'_> {
        VertexWorker { plan: self, machine: self.stage.machine(), distinct: Vec::new(), table: Vec::new() }
    }

    /// The primitives of one instance, with the draw's own indices.
    fn assemble(&self, chunk: &Chunk, primitives: &mut Primitives) {
        let assembly = self.assembly;
        for run in &chunk.runs {
            let before = primitives.indices.len();
            assembly.append(run.length, run.primitives.clone(), &mut primitives.indices);
            let added = primitives.indices[before..].iter_mut();
            match self.draw.indices {
                Some(indices) => {
                    added.for_each(|at| *at = indices.get(run.start + *at).wrapping_add_signed(self.draw.base_vertex))
                }
                None => added.for_each(|at| *at += run.start),
            }
            primitives.ids.extend(run.primitives.clone().map(|primitive| run.first_id + assembly.id(primitive)));
            if assembly.has_inner_edges() {
                let edges = run.primitives.clone().map(|primitive| assembly.boundary_edges(run.length, primitive));
                primitives.boundary_edges.extend(edges);
            }
        }
    }
}

pub(crate) struct VertexWorker<'a> {
    plan: &'a VertexStage<'a>,
    machine: Machine<'a>,
    /// The `gl_VertexID` of each vertex of one instance, in the order of first use.
    distinct: Vec<u32>,
    table: Vec<u32>,
}

impl VertexWorker<'_> {
    pub(crate) fn run(
        &mut self,
        chunk: &Chunk,
        resources: &mut dyn Resources,
        mesh: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        mesh.reset(self.plan.stage.outputs().len(), self.plan.assembly.size() as usize);
        let primitives = &mut mesh.streams[0];
        self.plan.assemble(chunk, primitives);
        self.renumber(&mut primitives.indices);
        repeat_instances(primitives, chunk.instances.len(), self.distinct.len() as u32);

        let (mut vertices, mut instances, mut count) = ([0; LANES], [0; LANES], 0);
        for instance in chunk.instances.clone() {
            let mut rest = self.distinct.as_slice();
            while !rest.is_empty() {
                let taken;
                (taken, rest) = rest.split_at(rest.len().min(LANES - count));
                vertices[count..][..taken.len()].copy_from_slice(taken);
                instances[count..][..taken.len()].fill(instance);
                count += taken.len();
                if count == LANES || rest.is_empty() && instance + 1 == chunk.instances.end {
                    for (input, row) in self.plan.inputs.iter().zip(self.machine.inputs_mut()) {
                        input.fetch(&vertices[..count], &instances[..count], row);
                    }
                    let identify =
                        |lane: usize| Invocation::Vertex { instance: instances[lane], vertex: vertices[lane] };
                    self.plan.stage.run(
                        &mut self.machine,
                        Invocations::first(count, &identify),
                        resources,
                        &mut NoStageHost,
                    )?;
                    mesh.vertices.push_batch(&self.machine, std::mem::take(&mut count));
                }
            }
        }
        Ok(())
    }

    /// Fills `distinct`, and turns each index into its position there.
    fn renumber(&mut self, indices: &mut [u32]) {
        const UNSEEN: u32 = u32::MAX;
        let (min, max) = indices.iter().fold((u32::MAX, 0), |(min, max), &index| (min.min(index), max.max(index)));
        let distinct = &mut self.distinct;
        distinct.resize(indices.len(), 0);
        let mut count = 0;
        // Without a branch, which would often be mispredicted.
        let mut number = |index: &mut u32, entry: &mut u32| {
            distinct[count as usize] = *index;
            let is_new = *entry == UNSEEN;
            *entry = count.min(*entry);
            count += u32::from(is_new);
            *index = *entry;
        };
        let range = (max - min) as usize;
        if range < SPARSEST_TABLE * indices.len() {
            self.table.clear();
            self.table.resize(range + 1, UNSEEN);
            for index in indices {
                let entry = &mut self.table[(*index - min) as usize];
                number(index, entry);
            }
        } else {
            let mut map = FxHashMap::with_capacity_and_hasher(indices.len(), Default::default());
            for index in indices {
                let entry = map.entry(*index).or_insert(UNSEEN);
                number(index, entry);
            }
        }
        distinct.truncate(count as usize);
    }
}

fn repeat_instances(primitives: &mut Primitives, instances: usize, vertices_per_instance: u32) {
    let (indices, ids, edges) = (primitives.indices.len(), primitives.ids.len(), primitives.boundary_edges.len());
    for instance in 1..instances {
        primitives.indices.extend_from_within(..indices);
        let offset = instance as u32 * vertices_per_instance;
        primitives.indices[instance * indices..].iter_mut().for_each(|index| *index += offset);
        primitives.ids.extend_from_within(..ids);
        primitives.boundary_edges.extend_from_within(..edges);
    }
}
