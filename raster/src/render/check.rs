//! What is decided about a draw when it is submitted, before it waits for its pass.

use softshade_frontend::language::limits::MAX_PATCH_VERTICES;
use softshade_frontend::program::{InputPrimitive, StageLayout};
use softshade_frontend::stage::Stage;

use crate::command::{Draw, DrawCall, Topology};
use crate::error::Error;
use crate::feedback;
use crate::program::Program;
use crate::tessellation::tessellated_primitive;

/// Checks that a draw's program, topology, indices and feedback buffers fit together.
pub(crate) fn check(draw: &Draw) -> Result<(), Error> {
    let program = &draw.shading.program;
    if program.stage(Stage::Vertex).is_none() {
        return Err(Error::MissingStage(Stage::Vertex));
    }
    let given = primitive_after_tessellation(program, draw.vertices.topology)?;
    if let Some(StageLayout::Geometry(layout)) = layout_of(program, Stage::Geometry)
        && layout.input != given
    {
        return Err(Error::GeometryInput { takes: layout.input, given });
    }
    check_indices(&draw.vertices)?;
    feedback::missing_binding(draw).map_or(Ok(()), |binding| Err(Error::MissingFeedbackBuffer(binding)))
}

/// Whether a draw may change anything but its framebuffer, or needs an image, which only one draw can have at a time.
pub(crate) fn has_side_effects(draw: &Draw) -> bool {
    draw.shading.program.writes_memory() || !draw.feedback.is_empty() || !draw.shading.bindings.images.is_empty()
}

fn layout_of(program: &Program, stage: Stage) -> Option<StageLayout> {
    program.stage(stage).map(|compiled| compiled.layout)
}

fn primitive_after_tessellation(program: &Program, topology: Topology) -> Result<InputPrimitive, Error> {
    if let Topology::Patches(size) = topology
        && !(1..=MAX_PATCH_VERTICES).contains(&size)
    {
        return Err(Error::PatchSize(size));
    }
    match (topology.primitive(), layout_of(program, Stage::TessEvaluation)) {
        (None, Some(StageLayout::TessEvaluation(layout))) => Ok(tessellated_primitive(layout).0),
        (Some(_), Some(_)) => Err(Error::PatchesNeeded(topology)),
        (Some(primitive), None) if program.stage(Stage::TessControl).is_none() => Ok(primitive),
        _ => Err(Error::MissingStage(Stage::TessEvaluation)),
    }
}

fn check_indices(call: &DrawCall) -> Result<(), Error> {
    let needed = u64::from(call.first) + u64::from(call.count);
    match call.indices.as_ref().map(|indices| indices.count()) {
        Some(available) if needed > available as u64 => Err(Error::TooFewIndices { needed, available }),
        _ => Ok(()),
    }
}
