//! Turns a script's draws and dispatches into commands.

use std::sync::Arc;

use softshade_debug::DrawPosition;
use softshade_frontend::program::{Reflection, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::resources::{Bindings, Buffer, BufferRange};
use softshade_raster::{
    AttributeSource, AttributeTarget, Command, Counters, Dispatch, Draw, DrawCall, Error, IndexType, Indices, Shading,
    Topology, VertexArray, VertexAttribute,
};

use super::uniforms::element_named;
use super::{Runner, framebuffers};
use crate::limits;
use crate::piglit::Stop;
use crate::piglit::program::{POSITION_LOCATION, TEXTURE_COORDINATE_LOCATION};
use crate::piglit::script::{Column, DrawCommand, Rectangle, Vertices};

impl Runner<'_> {
    pub(super) fn dispatch(&mut self, groups: [u32; 3]) -> Result<(), Stop> {
        let layout = self.runnable()?.program.linked().stage(Stage::Compute).map(|stage| stage.layout);
        if let Some(StageLayout::Compute { local_size, .. }) = layout {
            limits::check_dispatch(groups, local_size).map_err(Stop::Error)?;
        }
        let shading = self.shading()?;
        self.submit(Command::Dispatch(Dispatch { shading, groups }))
    }

    pub(super) fn draw(&mut self, command: &DrawCommand) -> Result<(), Stop> {
        let script = self.script;
        let runnable = self.runnable()?;
        if runnable.has_fixed_fragment_stage && !command.captured && self.textures.has_fixed_function_texture() {
            return Err(Stop::error("fixed-function texturing is not supported: add a fragment shader"));
        }
        let reflection = runnable.reflection();
        let mut arrays = match &command.vertices {
            Vertices::Rectangle(rectangle) => rectangle.corners(script.requirements.window_size()).attributes(),
            _ => Vec::new(),
        };
        for column in script.vertex_data.iter().flat_map(|data| &data.columns) {
            if let Some(location) = locate(column, reflection)? {
                arrays.push(array_at(location, column.array()?));
            }
        }
        let attributes = self.with_current_attributes(arrays);

        self.state.pipeline.rasterization.discard = command.captured;
        let state = Arc::new(self.state.pipeline.clone());
        for (draw_id, call) in (0..).zip(self.calls(&command.vertices, attributes.into())?) {
            let call = DrawCall { instances: command.instances, base_instance: command.base_instance, draw_id, ..call };
            limits::check_draw(call.count, call.instances).map_err(Stop::Error)?;
            let draw = Draw::new(self.shading()?, state.clone(), self.framebuffers.draw.clone(), call);
            if command.captured { self.capture(draw) } else { self.submit(Command::Draw(draw)) }?;
        }
        Ok(())
    }

    /// Adds the current values after the arrays, since the first attribute for an input is the one that counts.
    /// `gl_Vertex` reads the array at location 0, unless it has its own.
    fn with_current_attributes(&self, arrays: Vec<VertexAttribute>) -> Vec<VertexAttribute> {
        let position = arrays.iter().find(|array| array.target == AttributeTarget::Location(0)).cloned();
        let alias =
            position.map(|array| VertexAttribute { target: AttributeTarget::BuiltIn(BuiltIn::Vertex), ..array });
        let mut attributes: Vec<VertexAttribute> = Vec::new();
        for attribute in arrays.into_iter().chain(alias).chain(self.compatibility.current_attributes()) {
            if attributes.iter().all(|earlier| earlier.target != attribute.target) {
                attributes.push(attribute);
            }
        }
        attributes
    }

    /// Draws with transform feedback, and keeps what its queries would report.
    fn capture(&mut self, draw: Draw) -> Result<(), Stop> {
        let counters = Arc::new(Counters::default());
        let feedback = self.buffers.feedback_targets();
        self.submit(Command::Draw(Draw { feedback, counters: Some(counters.clone()), ..draw }))?;
        self.statistics = Some(counters.read());
        Ok(())
    }

    /// The script's program, with its uniforms, textures and buffers as they are now.
    fn shading(&mut self) -> Result<Shading, Stop> {
        let runnable = self.runnable()?;
        let reflection = runnable.reflection();
        let samples = framebuffers::first_extent(&self.framebuffers.draw).samples;
        self.compatibility.fill_uniforms(reflection, &self.state.pipeline, &mut self.uniforms.words);
        runnable.program.set_pipeline_uniforms(&self.state.pipeline, samples, &mut self.uniforms.words);

        let blocks = self.uniforms.blocks.iter().map(|(&index, buffer)| (index, BufferRange::whole(buffer.clone())));
        let mut bindings = Bindings { blocks: blocks.collect(), ..Bindings::default() };
        self.textures.bind(self.uniforms.units(reflection), &mut bindings);
        self.buffers.bind(reflection, &mut bindings);
        let uniforms = self.uniforms.words.as_slice().into();
        Ok(Shading { program: runnable.program.clone(), uniforms, bindings: Arc::new(bindings) })
    }

    /// Runs a draw or a dispatch to its end.
    fn submit(&mut self, command: Command) -> Result<(), Stop> {
        let position = DrawPosition { draw: self.submissions, ..DrawPosition::default() };
        self.submissions += 1;
        let submitted = self.player.play_at(command, position, framebuffers::size(&self.framebuffers.draw));
        submitted.and_then(|()| self.player.flush()).map_err(|error| match error {
            Error::Budget { exceeded, program } => {
                Stop::Fail(format!("{}: {exceeded}", program.sources().location(exceeded.span)))
            }
            _ => Stop::error(error),
        })
    }

    /// A script's command can stand for several draw calls.
    fn calls(&self, vertices: &Vertices, attributes: Arc<[VertexAttribute]>) -> Result<Vec<DrawCall>, Stop> {
        let sized = |topology| match topology {
            Topology::Patches(_) => Topology::Patches(self.state.patch_vertices),
            _ => topology,
        };
        match *vertices {
            Vertices::Rectangle(Rectangle { is_patch, .. }) => Ok(vec![DrawCall::arrays(
                if is_patch { Topology::Patches(4) } else { Topology::TriangleStrip },
                attributes,
                4,
            )]),
            Vertices::Arrays(topology, ref ranges) => {
                let rows = self.script.vertex_data.as_ref().map_or(u32::MAX, |data| data.rows);
                let draw = |&[first, count]: &[u32; 2]| match first.checked_add(count) {
                    Some(end) if end <= rows => {
                        Ok(DrawCall { first, ..DrawCall::arrays(sized(topology), attributes.clone(), count) })
                    }
                    _ => Err(Stop::Error(format!("the draw goes past the {rows} rows of [vertex data]"))),
                };
                ranges.iter().map(draw).collect()
            }
            Vertices::Elements { topology, count, base_vertex } => {
                let range = BufferRange::whole(Buffer::from_words(&self.script.elements));
                let call = DrawCall::indexed(sized(topology), attributes, Indices { range, ty: IndexType::U32 });
                Ok(vec![DrawCall { count, base_vertex, ..call }])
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
    fn attributes(&self) -> Vec<VertexAttribute> {
        let positions = (Some(&self.positions), POSITION_LOCATION, BuiltIn::Vertex);
        let coordinates = (self.texture_coordinates.as_ref(), TEXTURE_COORDINATE_LOCATION, BuiltIn::MultiTexCoord(0));
        let mut attributes = Vec::new();
        for (values, location, builtin) in [positions, coordinates] {
            let Some(values) = values else { continue };
            let generic = array_at(location, VertexArray::floats(values, 2));
            attributes
                .extend([generic.clone(), VertexAttribute { target: AttributeTarget::BuiltIn(builtin), ..generic }]);
        }
        attributes
    }
}

fn array_at(location: u32, array: VertexArray) -> VertexAttribute {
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
