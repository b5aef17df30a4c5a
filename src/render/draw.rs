//! One draw or dispatch. [`PlannedDraw::submit`] is the only place where shaders are started.

use std::sync::Arc;

use softshade_debug::Submission;
use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_raster::probe::Probe;
use softshade_raster::resources::{Bindings, ImageUnit, TextureUnit};
use softshade_raster::state::{Multisample, Rasterization, State, TargetState};
use softshade_raster::{FeedbackTarget, Framebuffer, Shading, Statistics};

use super::attributes::Vertices;
use super::bindings::{PlannedBindings, has_image};
use super::built_in::Viewing;
use super::pass::Targets;
use super::planner::Planner;
use super::resources::{BufferId, Resources, Snapshot, TextureId};
use super::uniforms::{self, Uniforms};
use super::{Context, Program};
use crate::error::Origin;
use crate::glsl::{Linked, Placing};
use crate::scene::Draw;
use crate::{Error, Result, Stage, limits};

pub(super) struct PlannedDraw {
    pub program: Arc<Program>,
    pub uniforms: Uniforms,
    pub bindings: PlannedBindings,
    pub state: State,
    /// Of the textures that it samples and also has as images.
    pub snapshots: Vec<Snapshot>,
    work: Work,
    viewing: Viewing,
    layer: Option<u32>,
    /// The transform feedback buffers, by binding.
    feedback: Vec<BufferId>,
    origin: Origin,
}

enum Work {
    Vertices(Vertices),
    Groups([u32; 3]),
}

impl Planner<'_> {
    pub(super) fn draw(&mut self, draw: &Draw, targets: &Targets) -> Result<PlannedDraw> {
        let program = self.program(draw)?;
        let (work, invocations) = match program.linked.program.stage(Stage::Compute).map(|stage| stage.layout) {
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

        let mut state = self.scene.state_of(draw)?;
        // As in Vulkan and OpenGL ES, each distance that a shader writes clips.
        let before_rasterizer = [Stage::Geometry, Stage::TessEvaluation, Stage::Vertex];
        let last = before_rasterizer.into_iter().find_map(|stage| program.pipeline.shader(stage));
        for (plane, enabled) in (0..).zip(&mut state.clipping.enabled) {
            *enabled = last.is_some_and(|it| it.outputs().contains(&Slot::BuiltIn(BuiltIn::ClipDistance, plane)));
        }
        let viewing = Viewing {
            size: targets.size,
            samples: targets.samples,
            depth_range: state.viewports.first().map_or([0.0, 1.0], |viewport| viewport.depth_range),
            model: draw.model,
            has_mesh: draw.mesh.is_some(),
        };
        for viewport in state.viewports.iter_mut().filter(|viewport| viewport.width == 0.0) {
            [viewport.width, viewport.height] = targets.size.map(|size| size as f32);
        }
        let feedback = draw.feedback.buffers.iter().map(|it| self.resources.find_buffer(it)).collect::<Result<_>>()?;
        let (layer, origin, snapshots) = (draw.layer, draw.origin.clone(), Vec::new());
        Ok(PlannedDraw { program, uniforms, bindings, state, snapshots, work, viewing, layer, feedback, origin })
    }

    /// What a target gets from an output of another type is undefined (OpenGL 4.6, section 15.2.3).
    fn check_outputs(&mut self, draw: &Draw, program: &Program, targets: &Targets) {
        let outputs = program.linked.program.reflection.outputs.iter().filter(|_| draw.has(Stage::Fragment));
        for output in outputs.filter(|output| output.active && !output.name.starts_with("gl_")) {
            let Some(target) = targets.colors.get(output.location as usize) else { continue };
            let format = self.resources.texture(target.drawn()).format();
            if output.ty.innermost().scalar() != Some(format.scalar()) {
                let (name, ty, format) = (&output.name, &output.ty, format.name());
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
        !self.feedback.is_empty() || self.program.any_stage(|behavior| behavior.writes_memory)
    }

    /// Whether it surely replaces every sample of a pass's one colour target, so that a clear would be wasted.
    pub(super) fn covers(&self) -> bool {
        let State { rasterization, multisample, .. } = &self.state;
        let written = self.program.pipeline.shader(Stage::Fragment).map_or(&[][..], |shader| shader.outputs());
        let writes = |word: u8| {
            written.contains(&Slot::Location { location: 0, component: word })
                || written.contains(&Slot::BuiltIn(BuiltIn::FragColor, word.into()))
        };
        matches!(&self.work, Work::Vertices(it) if it.is_one_whole_triangle())
            && self.program.recipe.default_vertex == Some(Placing::Screen)
            && !self.program.any_stage(|behavior| behavior.discards)
            && (0..4).all(writes)
            && !written.iter().any(|slot| matches!(slot, Slot::BuiltIn(BuiltIn::SampleMask, _)))
            && self.state.viewports.is_empty()
            && (self.state.depth, self.state.stencil, self.state.logic_op) == (None, None, None)
            && self.state.targets[0] == TargetState::default()
            && *multisample == Multisample::default()
            && *rasterization == Rasterization { program_point_size: true, ..Rasterization::default() }
    }

    pub(super) fn run(&mut self, context: Context<'_>, resources: &mut Resources, targets: &Targets) -> Result<()> {
        self.uniforms.follow(context.moment, &self.viewing, resources);
        self.snapshots.iter().for_each(|&snapshot| resources.take_snapshot(snapshot));
        let sampled: Vec<_> =
            self.bindings.textures.iter().map(|it| Some(resources.texture(it.texture?).clone())).collect();
        let is_draw = matches!(self.work, Work::Vertices(_));
        let mut lent = resources.lend(self.images().chain(targets.attached().filter(|_| is_draw)));
        let framebuffer = if is_draw { targets.framebuffer(&mut lent, self.layer) } else { Ok(Framebuffer::default()) };
        let mut framebuffer = framebuffer.map_err(|error| self.origin.error(error))?;

        let mut bindings = Bindings::default();
        for (unit, (planned, texture)) in (0..).zip(self.bindings.textures.iter().zip(&sampled)) {
            let (sampler, view) = (planned.sampler, planned.view);
            bindings.textures.insert(unit, TextureUnit { texture: texture.as_deref(), sampler, view });
        }
        for (id, texture) in std::mem::take(&mut lent.textures) {
            let image = ImageUnit::new(texture.share());
            let units = (0..).zip(&self.bindings.images).filter(|(_, bound)| **bound == Some(id));
            bindings.images.extend(units.map(|(unit, _)| (unit, image)));
        }
        bindings.blocks.extend((0..).zip(self.bindings.blocks.iter().map(|&id| lent.buffer(id).whole())));
        bindings
            .counters
            .extend(self.bindings.counters.iter().map(|(&binding, &id)| (binding, lent.buffer(id).whole())));

        let mut captured: Vec<_> = self.feedback.iter().map(|&id| lent.buffer(id).to_bytes()).collect();
        let mut feedback: Vec<_> =
            (0..).zip(&mut captured).map(|(binding, bytes)| FeedbackTarget { binding, bytes, offset: 0 }).collect();
        self.submit(context, &bindings, &mut framebuffer, &mut feedback).map_err(|error| self.explain(error))?;
        let mut filled = self.feedback.iter().zip(&feedback);
        filled.try_for_each(|(&id, it)| lent.buffer(id).write_bytes(0, &it.bytes[..it.offset]).map_err(Error::input))
    }

    fn submit(
        &self,
        Context { device, inspector, position, moment }: Context<'_>,
        bindings: &Bindings<'_>,
        framebuffer: &mut Framebuffer<'_>,
        feedback: &mut [FeedbackTarget<'_>],
    ) -> Result<Statistics, softshade_raster::Error> {
        let shading = Shading { pipeline: &self.program.pipeline, uniforms: &self.uniforms.words, bindings };
        let mut submit = |shading: Shading<'_>, probe: Option<&dyn Probe>| match &self.work {
            Work::Groups(groups) => device.dispatch_probed(shading, probe, *groups).map(|()| Statistics::default()),
            Work::Vertices(vertices) => device.draw_probed(
                shading,
                probe,
                &self.state,
                &vertices.call(&vertices.attributes()),
                framebuffer,
                feedback,
            ),
        };
        let Some(inspector) = inspector else { return submit(shading, None) };
        let Linked { sources, program, .. } = &self.program.linked;
        let (size, rows) = (self.viewing.size, moment.scene.rows());
        inspector.intercept(&Submission { sources, program, shading, position, size, rows }, &mut submit)
    }

    fn explain(&self, error: softshade_raster::Error) -> Error {
        match error {
            softshade_raster::Error::Budget(exceeded) => {
                Error::limit(&self.program.linked.sources, exceeded.span, exceeded)
                    .with_help("if it does end, raise the limit with `--budget`")
            }
            other => self.origin.locate(Error::input(other)),
        }
    }
}
