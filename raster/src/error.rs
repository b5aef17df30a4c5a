//! Why a command did not run to its end.

use std::sync::Arc;

use softshade_frontend::language::limits::{MAX_COMPUTE_WORK_GROUP_COUNT, MAX_PATCH_VERTICES};
use softshade_frontend::program::InputPrimitive;
use softshade_frontend::stage::Stage;
use softshade_interp::BudgetExceeded;

use crate::command::{FramebufferError, Topology};
use crate::program::Program;
use crate::resources::BufferError;
use crate::texture::TextureError;

/// Why a command did not run to its end.
///
/// Draws run some time after they are submitted, so [`Error::Budget`] and a lack of memory may be about an earlier
/// command than the call that reports them. Every other error is about the command just submitted, which did nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// A shader did not end within the budget.
    #[error("{exceeded}")]
    Budget {
        /// Where the shader was, and what the budget is.
        exceeded: BudgetExceeded,
        /// The program, whose sources hold that place.
        program: Arc<Program>,
    },
    /// The program lacks a stage that the command needs.
    #[error("the program has no {} shader", stage_name(*.0))]
    MissingStage(Stage),
    /// A program that tessellates was given this other topology.
    #[error("a program with tessellation shaders draws patches, not {0:?}")]
    PatchesNeeded(Topology),
    /// A patch cannot have this number of vertices.
    #[error("a patch has 1 to {MAX_PATCH_VERTICES} vertices, not {0}")]
    PatchSize(u32),
    /// The geometry shader does not take the primitives that reach it.
    #[error("the geometry shader takes {takes:?}, but is given {given:?}")]
    GeometryInput {
        /// What the shader declares.
        takes: InputPrimitive,
        /// What the topology or the tessellator makes.
        given: InputPrimitive,
    },
    /// A draw runs past the end of its indices.
    #[error("the draw reads indices up to number {needed}, but there are only {available}")]
    TooFewIndices {
        /// The position after the draw's last index.
        needed: u64,
        /// The number of indices in the range.
        available: usize,
    },
    /// The program captures outputs to this binding, and the draw has no buffer there.
    #[error("transform feedback has no buffer at binding {0}")]
    MissingFeedbackBuffer(u32),
    /// This number of work groups is over the limit.
    #[error("a dispatch has at most {max} work groups in each direction, not {0}", max = MAX_COMPUTE_WORK_GROUP_COUNT[0])]
    TooManyWorkGroups(u32),
    /// The framebuffer is not complete.
    #[error("the framebuffer cannot be drawn to: {0}")]
    Framebuffer(#[from] FramebufferError),
    /// A texture does not have the texels that the command names, or could not be copied.
    #[error(transparent)]
    Texture(#[from] TextureError),
    /// A buffer does not have the bytes that the command names.
    #[error(transparent)]
    Buffer(#[from] BufferError),
}

impl Error {
    /// Makes the error for a shader of this program that passes its budget.
    pub(crate) fn budget_of(program: &Arc<Program>) -> impl Fn(BudgetExceeded) -> Error {
        |exceeded| Error::Budget { exceeded, program: program.clone() }
    }
}

fn stage_name(stage: Stage) -> String {
    format!("{stage:?}").to_lowercase()
}
