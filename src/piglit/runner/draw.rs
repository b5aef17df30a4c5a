//! Draws and dispatches. All of them reach the device through [`Runner::submit`].

use softshade_debug::{DrawPosition, Submission};
use softshade_frontend::program::{Reflection, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::probe::Probe;
use softshade_raster::state::State;
use softshade_raster::{
    AttributeSource, AttributeTarget, Device, Draw, Error, FeedbackTarget, Framebuffer, Indices, Shading, Statistics,
    Topology, VertexArray, VertexAttribute,
};

use super::Runner;
use super::textures::TextureId;
use super::uniforms::element_named;
use crate::image::texture::RowOrder;
use crate::limits;
use crate::piglit::Stop;
use crate::piglit::program::{POSITION_LOCATION, TEXTURE_COORDINATE_LOCATION};
use crate::piglit::script::{BufferBinding, BufferKind, Column, DrawCommand, Rectangle, Vertices};

enum Work<'a> {
    Draw { draw: Draw<'a>, feedback: &'a mut [(u32, Vec<u8>)] },
    Dispatch([u32; 3]),
}

impl Work<'_> {
    fn run(
        &mut self,
        device: &Device,
        shading: Shading<'_>,
        probe: Option<&dyn Probe>,
        state: &State,
        framebuffer: &mut Framebuffer<'_>,
    ) -> Result<Statistics, Error> {
        match self {
            Work::Dispatch(groups) => device.dispatch_probed(shading, probe, *groups).map(|()| Statistics::default()),
            Work::Draw { draw, feedback } => {
                let targets =
                    feedback.iter_mut().map(|(binding, bytes)| FeedbackTarget { binding: *binding, bytes, offset: 0 });
                device.draw_probed(shading, probe, state, draw, framebuffer, &mut targets.collect::<Vec<_>>())
            }
        }
    }
}

impl<'s> Runner<'s> {
    pub(super) fn dispatch(&mut self, groups: [u32; 3]) -> Result<(), Stop> {
        let layout = self.runnable()?.program.stage(Stage::Compute).map(|stage| stage.layout);
        if let Some(StageLayout::Compute { local_size, .. }) = layout {
            limits::check_dispatch(groups, local_size).map_err(Stop::Error)?;
        }
        self.submit(Work::Dispatch(groups)).map(|_| ())
    }

    pub(super) fn draw(&mut self, command: &DrawCommand) -> Result<(), Stop> {
        let (script, runnable) = (self.script, self.runnable()?);
        if runnable.has_fixed_fragment_stage && !command.captured && self.textures.has_fixed_function_texture() {
            return Err(Stop::error("fixed-function texturing is not supported: add a fragment shader"));
        }
        let reflection = &runnable.program.reflection;
        let corners;
        let mut arrays = match &command.vertices {
            Vertices::Rectangle(rectangle) => {
                corners = rectangle.corners(script.requirements.window_size());
                corners.attributes()
            }
            _ => Vec::new(),
        };
        for column in script.vertex_data.iter().flat_map(|data| &data.columns) {
            arrays.extend(locate(column, reflection)?.map(|location| array_at(location, column.array())));
        }
        let attributes = self.with_current_attributes(arrays);

        self.state.pipeline.rasterization.discard = command.captured;
        for (draw_id, draw) in (0..).zip(self.draws(&command.vertices, &attributes)?) {
            let draw = Draw { instances: command.instances, base_instance: command.base_instance, draw_id, ..draw };
            limits::check_draw(draw.count, draw.instances).map_err(Stop::Error)?;
            if command.captured {
                self.capture(draw)?;
            } else {
                self.submit(Work::Draw { draw, feedback: &mut [] })?;
            }
        }
        Ok(())
    }

    /// Of the attributes for one input the first counts. `gl_Vertex` is the one at location 0, unless it has its own.
    fn with_current_attributes<'a>(&self, arrays: Vec<VertexAttribute<'a>>) -> Vec<VertexAttribute<'a>> {
        let position = arrays.iter().find(|array| array.target == AttributeTarget::Location(0));
        let alias =
            position.map(|&array| VertexAttribute { target: AttributeTarget::BuiltIn(BuiltIn::Vertex), ..array });
        let mut attributes: Vec<VertexAttribute<'a>> = Vec::new();
        for attribute in arrays.into_iter().chain(alias).chain(self.compatibility.current_attributes()) {
            if attributes.iter().all(|earlier| earlier.target != attribute.target) {
                attributes.push(attribute);
            }
        }
        attributes
    }

    fn capture(&mut self, draw: Draw<'_>) -> Result<(), Stop> {
        let buffers = self.buffers.of_kind(BufferKind::Feedback);
        let mut feedback: Vec<_> = buffers.map(|(binding, buffer)| (binding, buffer.to_bytes())).collect();
        self.statistics = Some(self.submit(Work::Draw { draw, feedback: &mut feedback })?);
        let write = |(binding, bytes): (u32, Vec<u8>)| {
            self.buffers.write(BufferBinding(BufferKind::Feedback, binding), 0, &bytes)
        };
        feedback.into_iter().try_for_each(write)
    }

    fn submit(&mut self, mut work: Work<'_>) -> Result<Statistics, Stop> {
        let runnable = self.runnable()?;
        let (reflection, target) = (&runnable.program.reflection, &self.framebuffers.draw);
        let (size, samples) = (target.size(&self.textures), target.samples(&self.textures));
        self.compatibility.fill_uniforms(reflection, &self.state.pipeline, samples, &mut self.uniforms.words);

        let renders = matches!(work, Work::Draw { .. });
        let targets: Vec<TextureId> = target.images().filter(|_| renders).map(|image| image.texture).collect();
        let units = self.textures.units(self.uniforms.units(reflection), &targets);
        let mut loan = self.textures.lend();
        let mut framebuffer = if renders { target.attach(&mut loan)? } else { Framebuffer::default() };
        let mut bindings = loan.bind(&units)?;
        bindings.blocks.extend(self.uniforms.blocks.iter().map(|(&index, buffer)| (index, buffer.whole())));
        self.buffers.bind(reflection, &mut bindings);

        let shading = Shading { pipeline: &runnable.pipeline, uniforms: &self.uniforms.words, bindings: &bindings };
        let mut submit = |shading: Shading<'_>, probe: Option<&dyn Probe>| {
            work.run(self.backend.device, shading, probe, &self.state.pipeline, &mut framebuffer)
        };
        let position = DrawPosition { draw: self.submissions, ..DrawPosition::default() };
        self.submissions += 1;
        let (sources, program) = (self.sources, &runnable.program);
        let submission = Submission { sources, program, shading, position, size, rows: RowOrder::BottomUp };
        let outcome = match self.backend.inspector {
            Some(inspector) => inspector.intercept(&submission, &mut submit),
            None => submit(shading, None),
        };
        outcome.map_err(|error| match error {
            Error::Budget(budget) => Stop::Fail(format!("{}: {budget}", self.sources.location(budget.span))),
            _ => Stop::error(error),
        })
    }

    fn draws<'a>(&self, vertices: &Vertices, attributes: &'a [VertexAttribute<'a>]) -> Result<Vec<Draw<'a>>, Stop>
    where
        's: 'a,
    {
        let sized = |topology| match topology {
            Topology::Patches(_) => Topology::Patches(self.state.patch_vertices),
            _ => topology,
        };
        match *vertices {
            Vertices::Rectangle(Rectangle { is_patch, .. }) => Ok(vec![Draw::arrays(
                if is_patch { Topology::Patches(4) } else { Topology::TriangleStrip },
                attributes,
                4,
            )]),
            Vertices::Arrays(topology, ref ranges) => {
                let rows = self.script.vertex_data.as_ref().map_or(u32::MAX, |data| data.rows);
                let draw = |&[first, count]: &[u32; 2]| match first.checked_add(count) {
                    Some(end) if end <= rows => Ok(Draw { first, ..Draw::arrays(sized(topology), attributes, count) }),
                    _ => Err(Stop::Error(format!("the draw goes past the {rows} rows of [vertex data]"))),
                };
                ranges.iter().map(draw).collect()
            }
            Vertices::Elements { topology, count, base_vertex } => {
                let draw = Draw::indexed(sized(topology), attributes, Indices::U32(&self.script.elements));
                Ok(vec![Draw { count, base_vertex, ..draw }])
            }
        }
    }
}

/// Each is x and y of the four corners, in the order of a triangle strip.
struct Corners {
    positions: [f32; 8],
    texture_coordinates: Option<[f32; 8]>,
}

impl Rectangle {
    fn corners(&self, window_size: [u32; 2]) -> Corners {
        let corners = |[x, y, width, height]: [f32; 4]| [x, y, x + width, y, x, y + height, x + width, y + height];
        let to_clip =
            |index: usize| 2.0 * (self.area[index] / window_size[index % 2] as f32) - [1.0, 1.0, 0.0, 0.0][index];
        let area = if self.in_pixels { std::array::from_fn(to_clip) } else { self.area };
        Corners { positions: corners(area), texture_coordinates: self.texture_area.map(corners) }
    }
}

impl Corners {
    fn attributes(&self) -> Vec<VertexAttribute<'_>> {
        let positions = (Some(&self.positions), POSITION_LOCATION, BuiltIn::Vertex);
        let coordinates = (self.texture_coordinates.as_ref(), TEXTURE_COORDINATE_LOCATION, BuiltIn::MultiTexCoord(0));
        let mut attributes = Vec::new();
        for (values, location, builtin) in [positions, coordinates] {
            let Some(values) = values else { continue };
            let generic = array_at(location, VertexArray::floats(values, 2));
            attributes.extend([generic, VertexAttribute { target: AttributeTarget::BuiltIn(builtin), ..generic }]);
        }
        attributes
    }
}

fn array_at(location: u32, array: VertexArray<'_>) -> VertexAttribute<'_> {
    let target = AttributeTarget::Location(location.try_into().unwrap_or(u16::MAX));
    VertexAttribute { target, source: AttributeSource::Array(array) }
}

/// The location that a column of `[vertex data]` feeds, or `None` if the shader does not read it.
fn locate(column: &Column<'_>, reflection: &Reflection) -> Result<Option<u32>, Stop> {
    if let Ok(location) = column.attribute.parse::<u16>() {
        return Ok(Some(u32::from(location) + column.matrix_column));
    }
    let mut inputs = reflection.inputs.iter();
    let found = inputs.find_map(|input| Some((input, element_named(column.attribute, &input.name, &input.ty)?)));
    let missing = || Stop::Fail(format!("the vertex shader has no input `{}`", column.attribute));
    let (input, element) = found.ok_or_else(missing)?;
    let (scalar, columns, rows) = match *input.ty.innermost() {
        Type::Matrix { scalar, columns, rows } => (scalar, columns, rows),
        Type::Vector(scalar, rows) => (scalar, 1, rows),
        _ => (Scalar::Float, 1, 1),
    };
    let vector_locations = (scalar.words() * u32::from(rows)).div_ceil(4);
    let vector = element * u32::from(columns) + column.matrix_column;
    Ok(input.active.then_some(input.location + vector * vector_locations))
}
