//! Runs a scene. Names are resolved and shaders compiled once, into a plan. Each frame, the plan makes the commands
//! that the device runs.

mod attributes;
mod bindings;
mod built_in;
mod draw;
mod fields;
mod frame;
mod names;
mod pass;
mod planner;
mod program;
mod readback;
mod resources;
mod uniforms;
mod unset;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use softshade_debug::{Inspector, Player};
use softshade_raster::Device;

pub(crate) use program::Program;
pub(crate) use readback::Contents;
#[cfg(feature = "cli")]
pub(crate) use readback::buffer_bytes;

use crate::limits::MAX_FRAMES;
use crate::scene::{Camera, Setting};
use crate::{Diagnostic, Error, Image, Options, Result, Scene, Uniform};
use built_in::Moment;
use frame::Frame;
use pass::PlannedPass;
use planner::Planner;
use resources::Resources;

/// A scene that is compiled and ready to draw, frame after frame.
pub struct Renderer {
    pub(crate) scene: Scene,
    /// It is given each draw and dispatch.
    pub(crate) inspector: Option<Arc<dyn Inspector>>,
    options: Options,
    device: Arc<Device>,
    plan: Plan,
    /// The frame that the targets and buffers are ready for, or `None` after a frame that failed.
    next_frame: Option<u32>,
}

struct Plan {
    passes: Vec<PlannedPass>,
    resources: Resources,
    /// Each distinct one, in order of first use.
    programs: Vec<Arc<Program>>,
    /// The scene's, or else the one that frames its meshes.
    camera: Camera,
    /// Whether a frame depends on what the one before it left behind.
    has_memory: bool,
    warnings: Vec<Diagnostic>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `render --stats` reads it"))]
    compile_time: Duration,
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("size", &self.scene.size)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

impl Scene {
    /// Draws the scene's last frame, which is frame 0 unless a scene file has more.
    pub fn render(&self) -> Result<Image> {
        let mut renderer = Renderer::new(self.clone(), Options::default())?;
        renderer.draw(self.timeline.last_frame())?;
        renderer.image()
    }
}

impl Renderer {
    /// Compiles the shaders, and checks and binds all that they use.
    pub fn new(scene: Scene, options: Options) -> Result<Renderer> {
        Renderer::on_device(scene, options, Arc::new(options.device()?), Vec::new())
    }

    /// Makes a renderer on a device that others may share. `built` holds the programs of the draws that have no shaders.
    pub(crate) fn on_device(
        scene: Scene,
        options: Options,
        device: Arc<Device>,
        built: Vec<Arc<Program>>,
    ) -> Result<Renderer> {
        let plan = Planner::new(&scene, options, built)?.plan()?;
        Ok(Renderer { scene, inspector: None, options, device, plan, next_frame: Some(0) })
    }

    /// What was found while loading and compiling that did not stop it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.plan.warnings
    }

    /// Changes a uniform for the frames that are drawn from now on.
    pub fn set_uniform(&mut self, name: &str, value: impl Uniform) -> Result<()> {
        let setting = Setting::numbers(name, &value);
        let draws = self.plan.passes.iter_mut().flat_map(|pass| &mut pass.draws);
        uniforms::set_everywhere(draws.map(|draw| &mut draw.uniforms).collect(), &setting, &self.plan.resources)?;
        self.scene.set(setting);
        Ok(())
    }

    /// Draws a frame. Its pixels do not depend on which frames were asked for before: if the scene has feedback, the
    /// frames that lead up to this one are run first.
    pub fn draw(&mut self, frame: u32) -> Result<()> {
        if frame >= MAX_FRAMES {
            return Err(Error::input(format_args!("frame {frame} is over the limit of {MAX_FRAMES} frames")));
        }
        if self.plan.has_memory {
            if self.next_frame.is_none_or(|next| next > frame) {
                self.plan = Planner::new(&self.scene, self.options, self.plan.programs.clone())?.plan()?;
                self.next_frame = Some(0);
            }
            for earlier in self.next_frame.take().unwrap_or(0)..frame {
                self.run_passes(earlier, |pass| !pass.only_shows)?;
            }
        }
        self.run_passes(frame, |_| true)?;
        self.next_frame = Some(frame + 1);
        Ok(())
    }

    fn run_passes(&mut self, frame: u32, is_wanted: impl Fn(&PlannedPass) -> bool) -> Result<()> {
        let Plan { passes, resources, camera, .. } = &mut self.plan;
        let moment = Moment { scene: &self.scene, camera: self.scene.camera.unwrap_or(*camera), frame };
        let mut frame = Frame::new(moment, Player::new(&self.device, self.inspector.as_deref(), self.scene.rows()));
        resources.update_keyboards(&mut frame)?;
        for (index, pass) in passes.iter_mut().enumerate().filter(|(_, pass)| is_wanted(pass)) {
            frame.begin_pass(index);
            pass.run(&mut frame, resources)?;
        }
        frame.finish()
    }

    /// Whether a frame depends on what the one before it left behind.
    #[cfg(feature = "cli")]
    pub(crate) fn has_memory(&self) -> bool {
        self.plan.has_memory
    }

    #[cfg(feature = "cli")]
    pub(crate) fn programs(&self) -> &[Arc<Program>] {
        &self.plan.programs
    }

    /// The time that all programs took from source to bytecode.
    #[cfg(feature = "cli")]
    pub(crate) fn compile_time(&self) -> Duration {
        self.plan.compile_time
    }
}
