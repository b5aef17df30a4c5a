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

/// Shaders that have been linked.
#[derive(Clone, Debug)]
pub struct Program {
    /// The stages that it has, in pipeline order.
    pub stages: Vec<LinkedStage>,
    /// Its inputs, outputs, uniforms and blocks, by name.
    pub reflection: Reflection,
}

impl Program {
    /// The code for a stage, or `None` if no shader of that stage was linked.
    pub fn stage(&self, stage: Stage) -> Option<&LinkedStage> {
        self.stages.iter().find(|linked| linked.module.stage == stage)
    }
}

/// One stage of a program, ready to be compiled to bytecode.
#[derive(Clone, Debug)]
pub struct LinkedStage {
    /// All the stage's shaders, merged.
    pub module: Module,
    /// The function that an invocation runs, after the module's initializers.
    pub main: FunctionId,
    /// Where each of the module's variables lives, in the same order.
    pub placements: Vec<Placement>,
    /// For each of the module's variables: whether code that `main` can reach mentions it.
    pub active: Vec<bool>,
    /// What the shaders declare of the stage as a whole, such as the size of a work group.
    pub layout: StageLayout,
    /// How each input word of a fragment shader is interpolated. Empty in the other stages.
    pub interpolants: Vec<Interpolant>,
}
