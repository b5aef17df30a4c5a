//! Tessellation evaluation shaders (OpenGL 4.6, section 11.2.3).

use std::ops::Range;

use softshade_frontend::program::{InputPrimitive, Slot, StageLayout, TessellationDomain, TessellationLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, LANES, LaneMask, Machine, Resources, Row, Side, StageHost};

use super::pattern::{Levels, Pattern};
use super::spacing::ONE;
use crate::probe::Invocation;
use crate::slots::SlotMap;
use crate::stage::{BoundStage, Invocations};
use crate::state::DefaultTessellationLevels;
use crate::vertex::{Mesh, PrimitiveReader, Primitives};

pub(crate) struct EvaluationStage<'a> {
    pub stage: BoundStage<'a>,
    layout: TessellationLayout,
    /// `None` if a control shader gives the levels.
    default_levels: Option<Levels>,
}

/// Some patches of a mesh, and which of their primitives to make.
pub(crate) struct PatchRange {
    patches: Range<usize>,
    primitives: Range<usize>,
}

/// What the tessellator makes for an evaluation shader with this layout, and how many vertices each has.
pub(crate) fn tessellated_primitive(layout: TessellationLayout) -> (InputPrimitive, usize) {
    match layout.domain {
        _ if layout.point_mode => (InputPrimitive::Points, 1),
        TessellationDomain::Isolines => (InputPrimitive::Lines, 2),
        TessellationDomain::Triangles | TessellationDomain::Quads => (InputPrimitive::Triangles, 3),
    }
}

impl<'a> EvaluationStage<'a> {
    pub(crate) fn new(stage: BoundStage<'a>, default_levels: Option<DefaultTessellationLevels>) -> Option<Self> {
        let StageLayout::TessEvaluation(layout) = stage.layout() else { return None };
        let default_levels = default_levels.map(|levels| Levels { outer: levels.outer, inner: levels.inner });
        Some(EvaluationStage { stage, layout, default_levels })
    }

    pub(crate) fn worker(&self) -> EvaluationWorker<'_> {
        let machine = self.stage.machine();
        EvaluationWorker { plan: self, machine, pattern: Pattern::default(), pattern_levels: None, points: Vec::new() }
    }

    /// What it makes, and how many vertices each has.
    pub(crate) fn primitive(&self) -> (InputPrimitive, usize) {
        tessellated_primitive(self.layout)
    }

    fn levels(&self, (mesh, slots): (&Mesh, &SlotMap)) -> impl Fn(usize) -> Levels {
        let (outer, inner) = (slots.builtin(BuiltIn::TessLevelOuter), slots.builtin(BuiltIn::TessLevelInner));
        move |patch| {
            let level = |word| mesh.vertices.float(mesh.streams[0].vertices(patch)[0], word);
            self.default_levels.unwrap_or_else(|| Levels { outer: outer.map(level), inner: inner.map(level) })
        }
    }

    /// Cuts the patches into ranges that each make at most `limit` primitives.
    pub(crate) fn split(&self, input: (&Mesh, &SlotMap), limit: usize) -> Vec<PatchRange> {
        let levels = self.levels(input);
        let (mut ranges, mut room): (Vec<PatchRange>, usize) = (Vec::new(), 0);
        for patch in 0..input.0.streams[0].len() {
            let count = levels(patch).most_primitives(self.layout);
            match ranges.last_mut() {
                Some(last) if count <= room && room > 0 => {
                    last.patches.end = patch + 1;
                    room -= count;
                }
                _ if count == 0 => {}
                _ => {
                    let part = |first| PatchRange { patches: patch..patch + 1, primitives: first..first + limit };
                    ranges.extend((0..count).step_by(limit).map(part));
                    room = limit.saturating_sub(count);
                }
            }
        }
        ranges
    }
}

pub(crate) struct EvaluationWorker<'a> {
    plan: &'a EvaluationStage<'a>,
    machine: Machine<'a>,
    pattern: Pattern,
    pattern_levels: Option<Levels>,
    points: Vec<Point>,
}

/// A vertex to shade.
struct Point {
    patch: u32,
    /// In the patch's pattern.
    number: u32,
    coordinates: [u32; 3],
}

impl<'a> EvaluationWorker<'a> {
    pub(crate) fn outputs(&self) -> &'a SlotMap {
        self.plan.stage.outputs()
    }

    pub(crate) fn run(
        &mut self,
        input: (&Mesh, &SlotMap),
        range: &PatchRange,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let plan = self.plan;
        output.reset(plan.stage.outputs().len(), plan.primitive().1);
        self.generate(input, range, &mut output.streams[0]);
        for points in self.points.chunks(LANES) {
            let mut primitives = Row::ZERO;
            primitives.0.iter_mut().zip(points).for_each(|(primitive, point)| *primitive = point.patch);
            let reader = PrimitiveReader { mesh: input.0, slots: input.1, primitives: &primitives };
            let (mut host, lanes) =
                (Host { reader, default_levels: plan.default_levels }, LaneMask::first(points.len()));
            for (&slot, row) in plan.stage.inputs().iter().zip(self.machine.inputs_mut()) {
                match slot {
                    Slot::BuiltIn(BuiltIn::TessCoord, axis) => {
                        for (value, point) in row.floats_mut().iter_mut().zip(points) {
                            *value = point.coordinates[usize::from(axis)] as f32 / ONE as f32;
                        }
                    }
                    Slot::BuiltIn(BuiltIn::PrimitiveId, _) => reader.load_ids(row),
                    Slot::BuiltIn(BuiltIn::PatchVerticesIn, _) => row.0.fill(input.0.streams[0].size as u32),
                    _ => host.load_vertex(Side::Input, slot, &Row::ZERO, lanes, row),
                }
            }
            let identify =
                |lane: usize| Invocation::TessEvaluation { patch: reader.id(lane), vertex: points[lane].number };
            plan.stage.run(&mut self.machine, Invocations::first(points.len(), &identify), resources, &mut host)?;
            output.vertices.push_batch(&self.machine, points.len());
        }
        Ok(())
    }

    fn generate(&mut self, input: (&Mesh, &SlotMap), range: &PatchRange, primitives: &mut Primitives) {
        let levels_of = self.plan.levels(input);
        self.points.clear();
        for patch in range.patches.clone() {
            let levels = levels_of(patch);
            if self.pattern_levels.replace(levels) != Some(levels) {
                self.pattern.generate(&levels, self.plan.layout);
            }
            let Pattern { points, indices } = &self.pattern;
            let [start, end] =
                [range.primitives.start, range.primitives.end].map(|at| indices.len().min(at * primitives.size));
            let indices = &indices[start..end];
            let (Some(&min), Some(&max)) = (indices.iter().min(), indices.iter().max()) else { continue };
            let first = self.points.len() as u32;
            self.points.extend((min..=max).map(|number| Point {
                patch: patch as u32,
                number,
                coordinates: points[number as usize],
            }));
            primitives.indices.extend(indices.iter().map(|index| index - min + first));
            primitives.ids.resize(primitives.indices.len() / primitives.size, input.0.streams[0].ids[patch]);
        }
    }
}

struct Host<'a> {
    reader: PrimitiveReader<'a>,
    default_levels: Option<Levels>,
}

impl StageHost for Host<'_> {
    fn load_vertex(&mut self, _: Side, slot: Slot, vertex: &Row, lanes: LaneMask, result: &mut Row) {
        match (slot, self.default_levels) {
            (Slot::BuiltIn(BuiltIn::TessLevelOuter, at), Some(levels)) => {
                result.floats_mut().fill(levels.outer[usize::from(at)])
            }
            (Slot::BuiltIn(BuiltIn::TessLevelInner, at), Some(levels)) => {
                result.floats_mut().fill(levels.inner[usize::from(at)])
            }
            _ => self.reader.load(slot, vertex, lanes, result),
        }
    }
}
