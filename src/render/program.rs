//! A draw's shaders, as bytecode.

use std::sync::Arc;

use softshade_frontend::program::{Program as LinkedProgram, Reflection};
use softshade_frontend::source::Sources;
use softshade_frontend::{FeedbackMode, LinkOptions};
use softshade_interp::Shader as Bytecode;

use crate::glsl::{Build, CHANNELS, Channels, Linked, NO_CHANNELS, Placing};
use crate::scene::{Draw, SceneTexture};
use crate::{Diagnostic, Error, Options, Result, Scene, Shader, Stage};

/// A compiled program, and what a scene knows about where it came from.
pub(crate) struct Program {
    /// What the draw's commands name.
    pub compiled: Arc<softshade_raster::Program>,
    /// What compiling and linking found that did not stop them.
    pub(super) warnings: Vec<Diagnostic>,
    /// A program that was built outside a scene has the default recipe, which is that of a draw without shaders.
    pub(super) recipe: Recipe,
}

/// All of a draw that its program depends on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    shaders: Vec<Shader>,
    channels: Option<Channels>,
    /// Set if the shaders lack a vertex shader.
    pub default_vertex: Option<Placing>,
    feedback_varyings: Vec<String>,
    separate_feedback: bool,
}

impl Recipe {
    pub(super) fn of(draw: &Draw, scene: &Scene) -> Recipe {
        if draw.shaders.is_empty() {
            return Recipe::default();
        }
        let channel = |index: usize| {
            let texture = draw.textures.get(CHANNELS[index]).map_or(CHANNELS[index], |bound| &bound.name);
            scene.textures.get(texture).map_or(NO_CHANNELS[index], SceneTexture::kind)
        };
        let placing = if draw.mesh.is_some() { Placing::Camera } else { Placing::Screen };
        Recipe {
            shaders: draw.shaders.clone(),
            channels: Some(std::array::from_fn(channel)),
            default_vertex: draw.shaders.iter().all(|shader| shader.stage == Stage::Fragment).then_some(placing),
            feedback_varyings: draw.feedback.varyings.clone(),
            separate_feedback: draw.feedback.buffers.len() > 1,
        }
    }

    pub(super) fn build(self, scene: &Scene, options: Options) -> Result<Program> {
        if self.shaders.is_empty() {
            return Err(Error::usage("a draw needs at least one shader"));
        }
        let mut build = Build::new(&scene.dialect);
        self.shaders.iter().for_each(|shader| build.add(shader, self.channels.unwrap_or(NO_CHANNELS)));
        self.default_vertex.into_iter().for_each(|placing| build.add_default_vertex(placing));
        let linked = build.link(&LinkOptions {
            feedback_varyings: self.feedback_varyings.clone(),
            feedback_mode: if self.separate_feedback { FeedbackMode::Separate } else { FeedbackMode::Interleaved },
            ..LinkOptions::default()
        })?;
        Ok(Program { recipe: self, ..Program::new(linked, options)? })
    }
}

impl Program {
    pub(crate) fn new(Linked { sources, program, warnings }: Linked, options: Options) -> Result<Program> {
        Program::of_shared(sources, Arc::new(program), warnings, options)
    }

    /// Compiles a linked program that the caller goes on to use.
    pub(crate) fn of_shared(
        sources: Arc<Sources>,
        linked: Arc<LinkedProgram>,
        warnings: Vec<Diagnostic>,
        options: Options,
    ) -> Result<Program> {
        let compiled = softshade_raster::Program::compile(sources.clone(), linked, options.compile_options())
            .map_err(|error| Error::limit(&sources, error.span, error.message))?;
        Ok(Program { compiled: Arc::new(compiled), warnings, recipe: Recipe::default() })
    }

    /// The checked shaders of each stage.
    pub(super) fn linked(&self) -> &LinkedProgram {
        self.compiled.linked()
    }

    /// The program's inputs, outputs, uniforms and blocks.
    pub(super) fn reflection(&self) -> &Reflection {
        &self.linked().reflection
    }

    /// The bytecode of a stage, if the program has that stage.
    pub(super) fn shader(&self, stage: Stage) -> Option<&Bytecode> {
        self.compiled.shader(stage)
    }
}
