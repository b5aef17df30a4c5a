//! One draw or dispatch of a scene, and the command that it becomes in each frame.

use std::sync::Arc;

use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_raster::resources::BufferRange;
use softshade_raster::state::{Multisample, Rasterization, State, TargetState};
use softshade_raster::{Command, Dispatch, DrawCall, FeedbackTarget, Shading, Topology};

use super::Program;
use super::bindings::{PlannedBindings, has_image};
use super::built_in::Viewing;
use super::frame::Frame;
use super::pass::Targets;
use super::planner::Planner;
use super::resources::{BufferId, Resources, Snapshot, TextureId};
use super::uniforms::{self, Uniforms};
use crate::error::Origin;
use crate::glsl::Placing;
use crate::scene::Draw;
use crate::{Error, Result, Stage, limits};

pub(super) struct PlannedDraw {
    pub program: Arc<Program>,
    pub uniforms: Uniforms,
    pub bindings: PlannedBindings,
    pub state: Arc<State>,
    work: Work,
    viewing: Viewing,
    layer: Option<u32>,
    /// The transform feedback buffers, by binding.
    feedback: Vec<BufferId>,
    origin: Origin,
}

enum Work {
    Vertices(DrawCall),
    Groups([u32; 3]),
}

impl Planner<'_> {
    pub(super) fn draw(&mut self, draw: &Draw, targets: &Targets) -> Result<PlannedDraw> {
        let program = self.program(draw)?;
        let (work, invocations) = match program.linked().stage(Stage::Compute).map(|stage| stage.layout) {
            Some(StageLayout::Compute { local_size, .. }) => dispatch(draw, &program, local_size, targets.size)?,
            _ => (Work::Vertices(self.vertices(draw, &program)?), targets.size.map(u64::from).iter().product()),
        };
        let (bindings, mut uniforms) = self.bind(draw, &program, invocations)?;
        for setting in &draw.defaults {
            uniforms.set(setting, &self.resources)?;
        }
        for (setting, used) in self.scene.uniforms.iter().zip(&mut self.used_settings) {
            *used |= uniforms.set(setting, &self.resources)?;
        }
        for setting in &draw.uniforms {
            if !uniforms.set(setting, &self.resources)? {
                return Err(uniforms::unknown(setting, uniforms.names()));
            }
        }
        uniforms.warnings().into_iter().for_each(|warning| self.warn(warning));
        self.check_outputs(draw, &program, targets);

        let state = Arc::new(self.state(draw, &program, targets)?);
        Ok(PlannedDraw {
            viewing: Viewing {
                size: targets.size,
                samples: targets.samples,
                depth_range: state.depth_range(),
                model: draw.model,
                has_mesh: draw.mesh.is_some(),
            },
            layer: draw.layer,
            feedback: draw
                .feedback
                .buffers
                .iter()
                .map(|name| self.resources.find_buffer(name))
                .collect::<Result<_>>()?,
            origin: draw.origin.clone(),
            program,
            uniforms,
            bindings,
            state,
            work,
        })
    }

    /// The draw's own state, with what follows from its shaders and its targets filled in.
    fn state(&self, draw: &Draw, program: &Program, targets: &Targets) -> Result<State> {
        let mut state = self.scene.state_of(draw)?;
        // As in Vulkan and OpenGL ES, each distance that a shader writes clips.
        let before_rasterizer = [Stage::Geometry, Stage::TessEvaluation, Stage::Vertex];
        let last_shader = before_rasterizer.into_iter().find_map(|stage| program.shader(stage));
        let outputs = last_shader.map_or(&[][..], |shader| shader.outputs());
        for (plane, enabled) in (0..).zip(&mut state.clipping.enabled) {
            *enabled = outputs.contains(&Slot::BuiltIn(BuiltIn::ClipDistance, plane));
        }
        for viewport in state.viewports.iter_mut().filter(|viewport| viewport.width == 0.0) {
            [viewport.width, viewport.height] = targets.size.map(|size| size as f32);
        }
        Ok(state)
    }

    /// What a target gets from an output of another type is undefined (OpenGL 4.6, section 15.2.3).
    fn check_outputs(&mut self, draw: &Draw, program: &Program, targets: &Targets) {
        let outputs = program.reflection().outputs.iter().filter(|_| draw.has(Stage::Fragment));
        for output in outputs.filter(|output| output.active && !output.name.starts_with("gl_")) {
            let Some(target) = targets.colors.get(output.location as usize) else { continue };
            let format = self.resources.descriptor(target.drawn()).format;
            if output.ty.innermost().scalar() != Some(format.scalar()) {
                let name = &output.name;
                let ty = &output.ty;
                let format = format.name();
                let warning = draw.origin.warning(format_args!("`{name}` is a `{ty}`, but its target is `{format}`"));
                self.warn(warning.with_help("a scene file's `format` chooses another"));
            }
        }
    }
}

/// Also gives the number of invocations.
fn dispatch(draw: &Draw, program: &Program, local_size: [u32; 3], [width, height]: [u32; 2]) -> Result<(Work, u64)> {
    let over_pixels = [width.div_ceil(local_size[0]), height.div_ceil(local_size[1]), 1];
    let groups = draw.groups.unwrap_or(if has_image(program) { over_pixels } else { [1; 3] });
    let invocations =
        limits::check_dispatch(groups, local_size).map_err(|why| draw.origin.locate(Error::input(why)))?;
    Ok((Work::Groups(groups), invocations))
}

impl PlannedDraw {
    pub(super) fn sampled(&self) -> impl Iterator<Item = TextureId> {
        self.bindings.textures.iter().filter_map(|unit| unit.texture)
    }

    pub(super) fn images(&self) -> impl Iterator<Item = TextureId> {
        self.bindings.images.iter().flatten().copied()
    }

    /// Makes its samplers read what was set aside.
    pub(super) fn redirect(&mut self, snapshot: Snapshot) {
        let units = self.bindings.textures.iter_mut().filter(|unit| unit.texture == Some(snapshot.texture));
        units.for_each(|unit| unit.texture = Some(snapshot.spare));
    }

    pub(super) fn has_side_effects(&self) -> bool {
        !self.feedback.is_empty() || self.program.compiled.writes_memory()
    }

    /// Whether it surely replaces every sample of a pass's one colour target, so that a clear would be wasted.
    pub(super) fn covers(&self) -> bool {
        let State { rasterization, multisample, .. } = &*self.state;
        let written = self.program.shader(Stage::Fragment).map_or(&[][..], |shader| shader.outputs());
        let writes = |word: u8| {
            written.contains(&Slot::Location { location: 0, component: word })
                || written.contains(&Slot::BuiltIn(BuiltIn::FragColor, word.into()))
        };
        let is_one_triangle = |call: &DrawCall| {
            call.topology == Topology::Triangles && call.first == 0 && call.count == 3 && call.instances > 0
        };
        matches!(&self.work, Work::Vertices(call) if is_one_triangle(call))
            && self.program.recipe.default_vertex == Some(Placing::Screen)
            && !self.program.shader(Stage::Fragment).is_some_and(|shader| shader.behavior().discards)
            && (0..4).all(writes)
            && !written.iter().any(|slot| matches!(slot, Slot::BuiltIn(BuiltIn::SampleMask, _)))
            && self.state.viewports.is_empty()
            && (self.state.depth, self.state.stencil, self.state.logic_op) == (None, None, None)
            && self.state.targets[0] == TargetState::default()
            && *multisample == Multisample::default()
            && *rasterization == Rasterization { program_point_size: true, ..Rasterization::default() }
    }

    /// Brings the uniforms up to date, and submits the draw or the dispatch.
    pub(super) fn run(&mut self, frame: &mut Frame<'_>, resources: &Resources, targets: &Targets) -> Result<()> {
        for write in self.uniforms.follow(&frame.moment, &self.viewing, resources) {
            frame.submit(Command::WriteBuffer(write), &self.origin)?;
        }
        let program = self.program.compiled.clone();
        let uniforms = self.uniforms.words.as_slice().into();
        let shading = Shading { program, uniforms, bindings: Arc::new(self.bindings.resolve(resources)) };
        frame.submit_draw(self.command(shading, resources, targets)?, targets.size, &self.origin)
    }

    fn command(&self, shading: Shading, resources: &Resources, targets: &Targets) -> Result<Command> {
        let vertices = match &self.work {
            Work::Groups(groups) => return Ok(Command::Dispatch(Dispatch { shading, groups: *groups })),
            Work::Vertices(call) => call.clone(),
        };
        let framebuffer = targets.framebuffer(resources, self.layer).map_err(|error| self.origin.error(error))?;
        let feedback_target =
            |(binding, &id)| FeedbackTarget { binding, range: BufferRange::whole(resources.buffer(id).clone()) };
        Ok(Command::Draw(softshade_raster::Draw {
            feedback: (0..).zip(&self.feedback).map(feedback_target).collect(),
            ..softshade_raster::Draw::new(shading, self.state.clone(), Arc::new(framebuffer), vertices)
        }))
    }
}
