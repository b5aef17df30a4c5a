//! Tessellation (OpenGL 4.6, section 11.2).

mod control;
mod evaluation;
mod pattern;
mod spacing;

pub(crate) use control::{ControlStage, ControlWorker};
pub(crate) use evaluation::{EvaluationStage, EvaluationWorker, PatchRange, tessellated_primitive};
