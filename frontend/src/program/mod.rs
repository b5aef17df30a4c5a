//! A linked program: each stage's code, where its variables live, and reflection.

mod interface;
mod placement;
mod reflection;
mod stage_layout;

pub use interface::*;
pub use placement::*;
pub use reflection::*;
pub use stage_layout::*;

use crate::stage::Stage;
use crate::tree::{FunctionId, Module};

#[derive(Clone, Debug)]
pub struct Program {
    /// In pipeline order.
    pub stages: Vec<LinkedStage>,
    pub reflection: Reflection,
}

impl Program {
    pub fn stage(&self, stage: Stage) -> Option<&LinkedStage> {
        self.stages.iter().find(|linked| linked.module.stage == stage)
    }
}

#[derive(Clone, Debug)]
pub struct LinkedStage {
    pub module: Module,
    pub main: FunctionId,
    /// Where each of the module's variables lives, in the same order.
    pub placements: Vec<Placement>,
    pub layout: StageLayout,
    /// How each input word of a fragment shader is interpolated. Empty in the other stages.
    pub interpolants: Vec<Interpolant>,
}
