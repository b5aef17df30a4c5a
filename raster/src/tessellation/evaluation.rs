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
use crate::vertex::{InputMesh, Mesh, PrimitiveReader, Primitives};

/// The primitive generator and the evaluation shader of one draw.
pub(crate) struct EvaluationStage<'a> {
    pub stage: BoundStage<'a>,
    layout: TessellationLayout,
    /// The levels of every patch, or `None` if a control shader gives them.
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
        EvaluationWorker {
            evaluation: self,
            machine,
            pattern: Pattern::default(),
            pattern_levels: None,
            points: Vec::new(),
        }
    }

    /// The kind of primitive that it makes, and how many vertices each has.
    pub(crate) fn primitive(&self) -> (InputPrimitive, usize) {
        tessellated_primitive(self.layout)
    }

    /// A function from the index of a patch to its levels.
    fn levels(&self, InputMesh { mesh, slots }: InputMesh<'_>) -> impl Fn(usize) -> Levels {
        let outer = slots.builtin(BuiltIn::TessLevelOuter);
        let inner = slots.builtin(BuiltIn::TessLevelInner);
        move |patch| {
            let level = |word| mesh.vertices.float(mesh.streams[0].vertices(patch)[0], word);
            self.default_levels.unwrap_or_else(|| Levels { outer: outer.map(level), inner: inner.map(level) })
        }
    }

    /// Cuts the patches into ranges that each make at most `limit` primitives.
    ///
    /// With a limit of 100, patches of up to 30, 40 and 250 primitives give four ranges: one for the first two patches,
    /// and three for parts of the third.
    pub(crate) fn split(&self, input: InputMesh<'_>, limit: usize) -> Vec<PatchRange> {
        let levels = self.levels(input);
        let mut ranges: Vec<PatchRange> = Vec::new();
        let mut room = 0;
        for patch in 0..input.primitives().len() {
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

/// One thread's machine for an evaluation shader.
pub(crate) struct EvaluationWorker<'a> {
    evaluation: &'a EvaluationStage<'a>,
    machine: Machine<'a>,
    pattern: Pattern,
    /// The levels that the `pattern` was generated for. Neighbouring patches often have the same.
    pattern_levels: Option<Levels>,
    points: Vec<Point>,
}

/// A vertex to shade.
struct Point {
    patch: u32,
    /// Its number in the patch's pattern.
    number: u32,
    coordinates: [u32; 3],
}

impl<'a> EvaluationWorker<'a> {
    pub(crate) fn outputs(&self) -> &'a SlotMap {
        self.evaluation.stage.outputs()
    }

    /// Replaces the `output` by the shaded vertices and the primitives of a range of patches.
    pub(crate) fn run(
        &mut self,
        input: InputMesh<'_>,
        range: &PatchRange,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let evaluation = self.evaluation;
        let (_, primitive_size) = evaluation.primitive();
        output.reset(evaluation.stage.outputs().len(), primitive_size);
        self.generate(input, range, &mut output.streams[0]);
        for points in self.points.chunks(LANES) {
            let mut primitives = Row::ZERO;
            primitives.0.iter_mut().zip(points).for_each(|(primitive, point)| *primitive = point.patch);
            let reader = input.reader(&primitives);
            let mut host = Host { reader, default_levels: evaluation.default_levels };
            let lanes = LaneMask::first(points.len());
            for (&slot, row) in evaluation.stage.inputs().iter().zip(self.machine.inputs_mut()) {
                match slot {
                    Slot::BuiltIn(BuiltIn::TessCoord, axis) => {
                        for (value, point) in row.floats_mut().iter_mut().zip(points) {
                            *value = point.coordinates[usize::from(axis)] as f32 / ONE as f32;
                        }
                    }
                    Slot::BuiltIn(BuiltIn::PrimitiveId, _) => reader.load_ids(row),
                    Slot::BuiltIn(BuiltIn::PatchVerticesIn, _) => row.0.fill(input.primitives().size as u32),
                    _ => host.load_vertex(Side::Input, slot, &Row::ZERO, lanes, row),
                }
            }
            let identify =
                |lane: usize| Invocation::TessEvaluation { patch: reader.id(lane), vertex: points[lane].number };
            evaluation.stage.run(
                &mut self.machine,
                Invocations::first(points.len(), &identify),
                resources,
                &mut host,
            )?;
            output.vertices.push_batch(&self.machine, points.len());
        }
        Ok(())
    }

    /// Lists the range's vertices in `self.points`, and appends its primitives.
    fn generate(&mut self, input: InputMesh<'_>, range: &PatchRange, primitives: &mut Primitives) {
        let levels_of = self.evaluation.levels(input);
        self.points.clear();
        for patch in range.patches.clone() {
            let levels = levels_of(patch);
            if self.pattern_levels.replace(levels) != Some(levels) {
                self.pattern.generate(&levels, self.evaluation.layout);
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
            primitives.ids.resize(primitives.indices.len() / primitives.size, input.primitives().ids[patch]);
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
