//! Decides what a draw's vertices are, and which attribute feeds each of the vertex shader's inputs.

use std::collections::HashMap;
use std::sync::Arc;

use softshade_frontend::program::{InputPrimitive, InterfaceVariable, Slot, StageLayout};
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::resources::{Buffer, BufferRange};
use softshade_raster::{
    AttributeSource, AttributeTarget, ComponentType, Conversion, DrawCall, IndexType, Indices, Topology, VertexArray,
    VertexAttribute, VertexFormat,
};

use super::Program;
use super::fields::shape;
use super::planner::Planner;
use super::uniforms::{declaration, origin_of};
use crate::glsl::Placing;
use crate::glsl::names::standard_attribute;
use crate::mesh::{Attribute, COLOR, NORMAL, POSITION, RESTART_INDEX, STANDARD_ATTRIBUTES, Shape, TEXCOORD, Values};
use crate::scene::{Draw, encode};
use crate::{Error, Mesh, Result, Stage, limits};

const COMPATIBILITY_INPUTS: [(BuiltIn, &str); 4] = [
    (BuiltIn::Vertex, POSITION),
    (BuiltIn::Normal, NORMAL),
    (BuiltIn::MultiTexCoord(0), TEXCOORD),
    (BuiltIn::Color, COLOR),
];

/// The buffers that the meshes' data has been copied to, so that draws which share a mesh share them too.
///
/// Each is found by the address of what it was copied from. That is kept alive, so that no other gets the address.
#[derive(Default)]
pub(super) struct MeshBuffers {
    attributes: HashMap<*const Attribute, (Arc<Attribute>, Arc<Buffer>)>,
    indices: HashMap<*const Mesh, (Arc<Mesh>, Arc<Buffer>)>,
}

/// What feeds one location.
struct Stream {
    target: AttributeTarget,
    /// `None` for white.
    attribute: Option<Arc<Attribute>>,
    /// The location's part of each element, in components.
    start: usize,
    components: usize,
    conversion: Conversion,
}

impl Planner<'_> {
    pub(super) fn vertices(&mut self, draw: &Draw, program: &Program) -> Result<DrawCall> {
        let read = program.shader(Stage::Vertex).map_or(&[][..], |shader| shader.inputs());
        let reads = |builtin| read.iter().any(|slot| matches!(slot, Slot::BuiltIn(it, _) if *it == builtin));
        let compatibility: Vec<_> = COMPATIBILITY_INPUTS.into_iter().filter(|(builtin, _)| reads(*builtin)).collect();
        let declared = program.reflection().inputs.iter();
        let inputs: Vec<_> = declared.filter(|input| input.active && !input.name.starts_with("gl_")).collect();
        let mesh = draw.mesh.clone().unwrap_or_else(|| {
            Arc::new(match program.recipe.default_vertex {
                Some(Placing::Screen) => Mesh::screen_triangle(),
                _ if inputs.is_empty() && compatibility.is_empty() => Mesh::new(),
                _ => Shape::Quad.mesh(None),
            })
        });

        let topology = topology(draw, program);
        let mut streams = Vec::new();
        for (builtin, name) in compatibility {
            let target = AttributeTarget::BuiltIn(builtin);
            let attribute = mesh.find_or_derive(name, topology);
            streams.extend(attribute.map(|it| Stream::whole(target, it)));
        }
        for input in inputs {
            streams.extend(self.feed(draw, program, &mesh, input)?);
        }

        let available = mesh.indices.as_ref().map_or(mesh.vertex_count(), Vec::len) as u32;
        let is_procedural = mesh.indices.is_none() && mesh.vertex_count() == 0;
        let count = draw.count.unwrap_or(if is_procedural { 3 } else { available.saturating_sub(draw.first) });
        if !is_procedural && draw.first.saturating_add(count) > available {
            return Err(draw
                .origin
                .error(format_args!("the draw runs past the mesh's {available} vertices or indices")));
        }
        limits::check_draw(count, draw.instances).map_err(|why| draw.origin.locate(Error::input(why)))?;
        let per_instance = streams.iter().filter_map(|it| it.attribute.as_ref()).filter(|it| it.per_instance);
        if let Some(values) = per_instance.map(|it| it.len()).min().filter(|&it| it < draw.instances as usize) {
            let instances = draw.instances;
            let message = format_args!("the draw has {instances} instances, but the mesh has values for {values}");
            return Err(draw.origin.error(message));
        }
        let attributes = streams.iter().map(|stream| stream.upload(&mut self.mesh_buffers));
        let attributes: Vec<_> = attributes.collect::<Result<_>>().map_err(|error| draw.origin.locate(error))?;
        let indices = self.mesh_buffers.indices_of(&mesh).map_err(|error| draw.origin.locate(error))?;
        Ok(DrawCall {
            base_vertex: if indices.is_some() { 0 } else { self.scene.base_vertex_without_indices(draw) },
            indices,
            first: draw.first,
            instances: draw.instances,
            restart_index: can_restart(topology).then_some(RESTART_INDEX),
            ..DrawCall::arrays(topology, attributes, count)
        })
    }

    fn feed(&mut self, draw: &Draw, program: &Program, mesh: &Mesh, input: &InterfaceVariable) -> Result<Vec<Stream>> {
        let name = input.name.as_str();
        let origin = origin_of(program, declaration(program, name));
        let help = format!("choose with `--attribute {name}=NAME`, where NAME is {}", STANDARD_ATTRIBUTES.join(", "));
        let find = |attribute: &str| mesh.find_or_derive(attribute, topology(draw, program));
        let wanted = match draw.attributes.get(name) {
            Some(chosen) if find(&chosen.name).is_none() => {
                let error = chosen.origin.error(format_args!("the mesh has no attribute `{}`", chosen.name));
                return Err(error.with_choices(&chosen.name, mesh.attributes.iter().map(|it| it.name.as_str())));
            }
            Some(chosen) => Some(chosen.name.as_str()),
            None if mesh.find(name).is_some() => Some(name),
            None => standard_attribute(name).or_else(|| {
                let guess = by_location(input).filter(|guess| find(guess).is_some())?;
                let message = format_args!("`{name}` gets the mesh's {guess}, going by its location and type");
                self.warn(origin.warning(message).with_help(help.clone()));
                Some(guess)
            }),
        };
        let target = AttributeTarget::Location(input.location as u16);
        match wanted.and_then(find) {
            Some(attribute) => Ok(Stream::for_input(input, attribute)),
            None if wanted == Some(COLOR) => {
                Ok(vec![Stream { target, attribute: None, start: 0, components: 4, conversion: Conversion::Float }])
            }
            None => {
                let what = wanted.map_or_else(|| "attribute".to_owned(), str::to_owned);
                let warning = origin.warning(format_args!("the mesh has no {what} for `{name}`, so it is zero"));
                self.warn(if wanted.is_none() { warning.with_help(help) } else { warning });
                Ok(Vec::new())
            }
        }
    }
}

fn by_location(input: &InterfaceVariable) -> Option<&'static str> {
    match (input.location, &input.ty) {
        (1.., Type::Vector(Scalar::Float, 2)) => Some(TEXCOORD),
        (location, Type::Vector(Scalar::Float, _)) => STANDARD_ATTRIBUTES.get(location as usize).copied(),
        _ => None,
    }
}

/// The draw's topology. If the scene gives none, it is what the stage after the vertex shader takes.
fn topology(draw: &Draw, program: &Program) -> Topology {
    draw.topology.unwrap_or(match program.linked().stages.get(1).map(|stage| stage.layout) {
        Some(StageLayout::TessControl { .. } | StageLayout::TessEvaluation(_)) => Topology::Patches(3),
        Some(StageLayout::Geometry(layout)) => match layout.input {
            InputPrimitive::Points => Topology::Points,
            InputPrimitive::Lines => Topology::Lines,
            InputPrimitive::LinesAdjacency => Topology::LinesAdjacency,
            InputPrimitive::Triangles => Topology::Triangles,
            InputPrimitive::TrianglesAdjacency => Topology::TrianglesAdjacency,
        },
        _ => Topology::Triangles,
    })
}

impl Stream {
    fn whole(target: AttributeTarget, attribute: Arc<Attribute>) -> Stream {
        let components = attribute.components.min(4);
        Stream { target, attribute: Some(attribute), start: 0, components, conversion: Conversion::Float }
    }

    /// A matrix or an array takes a location for each column.
    fn for_input(input: &InterfaceVariable, attribute: Arc<Attribute>) -> Vec<Stream> {
        let scalar = input.ty.innermost().scalar().unwrap_or(Scalar::Float);
        let numbers = (0..attribute.values.len()).map(|index| attribute.values.get(index));
        let converted = match scalar {
            Scalar::Float => None,
            Scalar::Double => Some(Values::Doubles(numbers.collect())),
            _ => Some(Values::Integers(numbers.map(|number| encode(scalar, number) as u32).collect())),
        };
        let conversion = if converted.is_some() { Conversion::Preserved } else { Conversion::Float };
        let attribute = converted.map_or_else(
            || attribute.clone(),
            |values| Arc::new(Attribute { name: String::new(), values, ..*attribute }),
        );
        let [columns, rows] = shape(input.ty.innermost());
        let locations = (rows * scalar.words()).div_ceil(4);
        let column = |column: u32| {
            let start = (column * rows) as usize;
            let components = attribute.components.checked_sub(start).filter(|&rest| rest > 0)?.min(rows as usize);
            let target = AttributeTarget::Location((input.location + column * locations) as u16);
            Some(Stream { target, attribute: Some(attribute.clone()), start, components, conversion })
        };
        (0..columns * input.ty.elements()).map_while(column).collect()
    }

    fn upload(&self, buffers: &mut MeshBuffers) -> Result<VertexAttribute> {
        let Some(attribute) = &self.attribute else {
            return Ok(VertexAttribute { target: self.target, source: AttributeSource::Constant([1f32.to_bits(); 4]) });
        };
        let (ty, size) = match attribute.values {
            Values::Floats(_) => (ComponentType::F32, 4),
            Values::Doubles(_) => (ComponentType::F64, 8),
            Values::Integers(_) => (ComponentType::U32, 4),
        };
        let array = VertexArray {
            range: BufferRange::new(buffers.of_attribute(attribute)?, self.start * size, usize::MAX),
            stride: attribute.components * size,
            format: VertexFormat { ty, components: self.components as u8, conversion: self.conversion, bgra: false },
            divisor: attribute.per_instance.into(),
        };
        Ok(VertexAttribute { target: self.target, source: AttributeSource::Array(array) })
    }
}

/// Whether the primitives form a chain, which an index can end.
fn can_restart(topology: Topology) -> bool {
    use Topology::*;
    matches!(topology, LineStrip | LineLoop | TriangleStrip | TriangleFan | LineStripAdjacency | TriangleStripAdjacency)
}

impl MeshBuffers {
    fn of_attribute(&mut self, attribute: &Arc<Attribute>) -> Result<Arc<Buffer>> {
        copy_once(&mut self.attributes, attribute, attribute.values.bytes())
    }

    fn indices_of(&mut self, mesh: &Arc<Mesh>) -> Result<Option<Indices>> {
        let Some(indices) = &mesh.indices else { return Ok(None) };
        let buffer = copy_once(&mut self.indices, mesh, bytemuck::cast_slice(indices))?;
        Ok(Some(Indices { range: BufferRange::whole(buffer), ty: IndexType::U32 }))
    }
}

/// The buffer with the `bytes` of their `owner`, which is made if there is none yet.
fn copy_once<T>(
    known: &mut HashMap<*const T, (Arc<T>, Arc<Buffer>)>,
    owner: &Arc<T>,
    bytes: &[u8],
) -> Result<Arc<Buffer>> {
    if let Some((_, buffer)) = known.get(&Arc::as_ptr(owner)) {
        return Ok(buffer.clone());
    }
    let buffer = Arc::new(Buffer::from_bytes(bytes).map_err(Error::input)?);
    known.insert(Arc::as_ptr(owner), (owner.clone(), buffer.clone()));
    Ok(buffer)
}
