//! Why a draw or a dispatch did not run to its end.

use softshade_frontend::program::InputPrimitive;
use softshade_frontend::stage::Stage;
use softshade_interp::BudgetExceeded;

use crate::Topology;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Budget(#[from] BudgetExceeded),
    #[error("the program has no {} shader", stage_name(*.0))]
    MissingStage(Stage),
    #[error("a program with tessellation shaders draws patches, not {0:?}")]
    PatchesNeeded(Topology),
    #[error("a patch has 1 to {max} vertices, not {0}", max = crate::MAX_PATCH_VERTICES)]
    PatchSize(u32),
    #[error("the geometry shader takes {takes:?}, but is given {given:?}")]
    GeometryInput { takes: InputPrimitive, given: InputPrimitive },
    #[error("the draw reads indices up to number {needed}, but there are only {available}")]
    TooFewIndices { needed: u64, available: usize },
    #[error("transform feedback has no buffer at binding {0}")]
    MissingFeedbackBuffer(u32),
    #[error("a dispatch has at most {max} work groups in each direction, not {0}", max = crate::MAX_WORK_GROUPS)]
    TooManyWorkGroups(u32),
    #[error("the framebuffer cannot be drawn to: {0}")]
    Framebuffer(#[from] FramebufferError),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FramebufferError {
    #[error("its attachments have {0} and {1} samples")]
    MixedSamples(u32, u32),
    #[error("it has {0} samples, not 1, 2, 4, 8 or 16")]
    SampleCount(u32),
    #[error("it has {0} colour attachments, and the limit is {max}", max = crate::state::MAX_DRAW_BUFFERS)]
    TooManyColors(usize),
    #[error("it is {0}x{1} pixels, and the limit is {max} each way", max = crate::MAX_FRAMEBUFFER_SIZE)]
    TooLarge(u32, u32),
    #[error("a texture of format {0:?} cannot be its {1} attachment")]
    Format(crate::format::Format, &'static str),
    #[error("a resolve needs a target with one sample, and the source's size and format")]
    ResolveMismatch,
}

fn stage_name(stage: Stage) -> String {
    format!("{stage:?}").to_lowercase()
}
