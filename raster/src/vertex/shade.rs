//! Runs the vertex shader, once for each distinct vertex of a chunk.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;
use softshade_interp::{BudgetExceeded, LANES, Machine, NoStageHost, Resources};

use super::chunk::Run;
use super::fetch::Input;
use super::{Assembly, Chunk, Mesh, Primitives};
use crate::Draw;
use crate::probe::Invocation;
use crate::stage::{BoundStage, Invocations};

/// A table with an entry for every index in range beats hashing, until it is this many times as long as the indices.
const SPARSEST_TABLE: usize = 8;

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

    #[inline(always)]
    fn append_indices(&self, run: &Run, output: &mut Vec<u32>) {
        let before = output.len();
        match (self.draw.indices, self.assembly.as_list(run.primitives.clone())) {
            (Some(indices), Some(list)) => indices.append(run.start + list.start..run.start + list.end, output),
            (indices, _) => {
                self.assembly.append(run.length, run.primitives.clone(), output);
                output[before..].iter_mut().for_each(|at| *at += run.start);
                if let Some(indices) = indices {
                    output[before..].iter_mut().for_each(|at| *at = indices.get(*at));
                }
            }
        }
        if self.draw.indices.is_some() && self.draw.base_vertex != 0 {
            output[before..].iter_mut().for_each(|index| *index = index.wrapping_add_signed(self.draw.base_vertex));
        }
    }

    /// The primitives of one instance, with the draw's own indices.
    #[inline(always)]
    fn assemble(&self, chunk: &Chunk, primitives: &mut Primitives) {
        let assembly = self.assembly;
        for run in &chunk.runs {
            self.append_indices(run, &mut primitives.indices);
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
    /// The `gl_VertexID` of each vertex of one instance.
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
        dispatch!(self.plan.stage.level, _ => {
            self.plan.assemble(chunk, primitives);
            self.renumber(&mut primitives.indices);
        });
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
    #[inline(always)]
    fn renumber(&mut self, indices: &mut [u32]) {
        let (min, max) = indices.iter().fold((u32::MAX, 0), |(min, max), &index| (min.min(index), max.max(index)));
        let VertexWorker { distinct, table, .. } = self;
        distinct.clear();
        if (max - min) as usize >= SPARSEST_TABLE * indices.len() {
            let mut numbers = FxHashMap::with_capacity_and_hasher(indices.len(), Default::default());
            for index in indices {
                *index = *numbers.entry(*index).or_insert_with(|| {
                    distinct.push(*index);
                    distinct.len() as u32 - 1
                });
            }
            return;
        }
        indices.iter_mut().for_each(|index| *index -= min);
        table.clear();
        table.resize((max - min) as usize + 1, 0);
        indices.iter().for_each(|&index| table[index as usize] = 1);
        if table.iter().sum::<u32>() as usize == table.len() {
            return distinct.extend(min..=max);
        }
        // Without a branch, which would often be mispredicted.
        distinct.resize(table.len(), 0);
        let mut count = 0;
        for (index, entry) in (min..=max).zip(table.iter_mut()) {
            distinct[count as usize] = index;
            count += std::mem::replace(entry, count);
        }
        distinct.truncate(count as usize);
        indices.iter_mut().for_each(|index| *index = table[*index as usize]);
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
