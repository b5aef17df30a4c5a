//! A scene as something that the tools can run.

use std::sync::Arc;

use softshade_debug::workload::{Ending, Run, ShaderSource, Warning, Workload};
use softshade_debug::{Choice, DrawFilter, DrawPosition, Inspector};
use softshade_frontend::source::Sources;
use softshade_frontend::tree::Module;
use softshade_interp::CompileOptions;
use softshade_raster::DeviceOptions;

use super::Source;
use crate::image::Region;
use crate::scene::IMAGE;
use crate::{Diagnostic, Error, Options, Renderer, Result, Scene, Stage};

/// A scene, which runs up to its last frame.
pub(crate) struct SceneWorkload {
    pub scene: Scene,
    pub options: Options,
}

impl Workload for SceneWorkload {
    fn compile_options(&self) -> CompileOptions {
        self.options.compile_options()
    }

    fn device_options(&self) -> DeviceOptions {
        self.options.device_options()
    }

    fn select(&self, choice: &Choice) -> softshade_debug::Result<DrawFilter> {
        select_draws(&self.scene, choice).map_err(Error::into_tool_error)
    }

    fn run(&self, inspector: Arc<dyn Inspector>, pixel: Option<[u32; 2]>) -> softshade_debug::Result<Run> {
        let mut scene = self.scene.clone();
        // A region spares allocating and clearing the whole image, which takes longer than the trace.
        scene.region = pixel.and_then(|pixel| region_around(pixel, scene.size));
        let mut renderer = Renderer::new(scene, self.options).map_err(Error::into_tool_error)?;
        renderer.inspector = Some(inspector);
        let ending = match renderer.draw(self.scene.timeline.last_frame()) {
            Ok(()) => Ending::Finished,
            Err(error) => Ending::Stopped(error.into_tool_error()),
        };
        let warnings = renderer.warnings().iter().cloned();
        let warnings = warnings.map(|Diagnostic { inner, sources }| Warning { diagnostic: inner, sources });
        Ok(Run { ending, warnings: warnings.collect() })
    }

    fn reads_pixels_back(&self) -> bool {
        false
    }

    fn only_dispatches(&self) -> bool {
        self.scene.draws().all(|draw| draw.has(Stage::Compute))
    }

    fn pass_name(&self, pass: usize) -> &str {
        &self.scene.passes[pass].name
    }

    fn shaders(&self, position: DrawPosition, module: &Module, _: &Sources) -> Vec<Box<dyn ShaderSource>> {
        let draw = &self.scene.passes[position.pass].draws[position.draw];
        let of_stage = draw.shaders.iter().filter(|shader| shader.stage == module.stage);
        of_stage.map(|shader| Source::boxed(shader.clone(), self.scene.dialect.clone(), module)).collect()
    }
}

/// Finds the draws of the scene's last frame that a choice is about.
pub(crate) fn select_draws(scene: &Scene, choice: &Choice) -> Result<DrawFilter> {
    let default_name = choice.subject.pixel().and(Some(IMAGE));
    let name = choice.pass.as_deref().or(default_name);
    let is_meant = |&index: &usize| {
        let pass = &scene.passes[index];
        name.is_none_or(|name| pass.name == name || pass.colors.iter().any(|target| target.name == name))
    };
    let passes: Vec<usize> = (0..scene.passes.len()).filter(is_meant).collect();
    if let Some(name) = &choice.pass
        && passes.is_empty()
    {
        let names = scene.passes.iter().map(|pass| pass.name.as_str());
        return Err(Error::usage(format_args!("there is no pass `{name}`")).with_choices(name, names));
    }
    let most_draws = passes.iter().map(|&pass| scene.passes[pass].draws.len()).max().unwrap_or(0);
    if let Some(draw) = choice.draw
        && draw >= most_draws
    {
        return Err(Error::usage(format_args!("there is no draw {draw}: the pass has {most_draws}, from 0")));
    }
    Ok(DrawFilter { frame: scene.timeline.last_frame(), passes, draw: choice.draw })
}

/// The pixel and its neighbours, which hold its quad whichever corner it is in. `None` if it lies outside the image.
fn region_around([x, y]: [u32; 2], [width, height]: [u32; 2]) -> Option<Region> {
    (x < width && y < height).then(|| {
        let left = x.saturating_sub(1);
        let top = y.saturating_sub(1);
        Region { x: left, y: top, width: width.min(x + 2) - left, height: height.min(y + 2) - top }
    })
}
