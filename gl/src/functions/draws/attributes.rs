//! Turns the bound vertex array into the attributes and the indices of a draw command.

use std::ops::RangeInclusive;
use std::sync::Arc;

use softshade_frontend::program::Slot;
use softshade_frontend::stage::Stage;
use softshade_raster::resources::{Buffer, BufferRange};
use softshade_raster::{
    AttributeSource, AttributeTarget, DrawCall, IndexType, Indices, Program, VertexArray, VertexAttribute,
};

use super::{Call, IndexLocation};
use crate::context::{Capability, ClientArray, Context, DrawState};
use crate::error::Result;
use crate::objects::{ATTRIBUTE_COUNT, AttributeFormat, VertexBinding};
use crate::pointer::{Address, Pointer};

/// One of a vertex shader's generic attributes, and the locations of the rasterizer that it feeds.
struct ShaderInput {
    index: usize,
    location: u16,
    /// Whether it has three or four doubles, which take the next location too.
    is_wide: bool,
}

impl Context {
    /// The attributes that a program's vertex shader reads. Those in the program's memory are listed apart.
    pub(super) fn attributes_for(&self, program: Option<&Program>) -> Result<(Vec<VertexAttribute>, Vec<ClientArray>)> {
        let array = self.usable_vertex_array()?;
        let array = array.lock();
        let enabled = array.attributes.iter().filter(|attribute| attribute.is_enabled);
        let mut buffers = enabled.filter_map(|attribute| array.bindings[attribute.binding].buffer.as_ref());
        buffers.try_for_each(|buffer| buffer.lock().check_unmapped())?;

        let mut attributes = Vec::new();
        let mut client_arrays = Vec::new();
        for ShaderInput { index, location, is_wide } in program.map(shader_inputs).unwrap_or_default() {
            let attribute = &array.attributes[index];
            let binding = &array.bindings[attribute.binding];
            match &binding.buffer {
                Some(buffer) if attribute.is_enabled => {
                    let range =
                        buffer.lock().range(binding.offset.saturating_add(attribute.relative_offset), usize::MAX);
                    attributes.push(array_attribute(location, attribute.format, binding, range));
                }
                None if attribute.is_enabled && binding.is_client_array => {
                    client_arrays.push(ClientArray { location, format: attribute.format, binding: binding.clone() });
                }
                _ => {
                    let halves = (location..).zip(self.vertices.current[index].words()).take(1 + usize::from(is_wide));
                    attributes.extend(halves.map(|(location, words)| VertexAttribute {
                        target: AttributeTarget::Location(location),
                        source: AttributeSource::Constant(words),
                    }));
                }
            }
        }
        Ok((attributes, client_arrays))
    }

    /// The indices of a call. Those in the program's memory are copied.
    pub(super) fn indices_for(&self, call: &Call) -> Result<Option<Indices>> {
        let Some((ty, location)) = call.indices else { return Ok(None) };
        let array = self.vertices.bound_array.lock();
        let range = match (&array.element_buffer, location) {
            (Some(buffer), _) => {
                let offset = if let IndexLocation::Pointer(pointer) = location { pointer.address() } else { 0 };
                let buffer = buffer.lock();
                buffer.check_unmapped()?;
                buffer.range(offset, usize::MAX)
            }
            // Many programs rely on indices in their own memory, so every profile takes them.
            (None, IndexLocation::Pointer(pointer)) if !pointer.is_null() || call.count == 0 => {
                BufferRange::whole(Buffer::from_bytes(&pointer.read(call.count as usize * ty as usize)?)?)
            }
            (None, _) => return Err(error!(InvalidOperation, "no element buffer is bound")),
        };
        Ok(Some(Indices { range, ty }))
    }

    /// The index that restarts primitives, if that is on.
    pub(super) fn restart_index(&self, ty: IndexType) -> Option<u32> {
        if self.state.has(Capability::PrimitiveRestartFixedIndex) {
            return Some(u32::MAX >> (32 - 8 * ty as u32));
        }
        self.state.has(Capability::PrimitiveRestart).then_some(self.state.restart_index)
    }

    /// The draw state's attributes, and a copy of the elements of its client arrays that a call uses.
    pub(super) fn with_client_arrays(&self, state: &DrawState, call: &DrawCall) -> Result<Arc<[VertexAttribute]>> {
        let Some(vertices) = vertices_used(call) else { return Ok(state.attributes.clone()) };
        let copies = state.client_arrays.iter().map(|ClientArray { location, format, binding }| {
            let elements = match (call.instances - 1).checked_div(binding.divisor) {
                Some(last) => call.base_instance..=call.base_instance.saturating_add(last),
                None => vertices.clone(),
            };
            Ok(array_attribute(*location, *format, binding, self.copy_elements(*format, binding, elements)?))
        });
        state.attributes.iter().cloned().map(Ok).chain(copies).collect()
    }

    /// A buffer that has these elements of a client array in their places, and zeros before them.
    fn copy_elements(
        &self,
        format: AttributeFormat,
        binding: &VertexBinding,
        elements: RangeInclusive<u32>,
    ) -> Result<BufferRange> {
        let start = *elements.start() as usize * binding.stride;
        let end = *elements.end() as usize * binding.stride + format.size();
        let buffer = Buffer::new(end)?;
        let array = Pointer::<u8>::new(Address::new(binding.offset), "a vertex array", self.options.host);
        buffer.write_bytes(start, &array.offset(start).read(end - start)?)?;
        Ok(BufferRange::whole(buffer))
    }
}

fn shader_inputs(program: &Program) -> Vec<ShaderInput> {
    let mut is_read = [false; ATTRIBUTE_COUNT + 1];
    for slot in program.shader(Stage::Vertex).map_or(&[][..], |shader| shader.inputs()) {
        if let Slot::Location { location, .. } = *slot {
            is_read[usize::from(location).min(ATTRIBUTE_COUNT)] = true;
        }
    }
    let mut is_wide = [false; ATTRIBUTE_COUNT];
    for input in &program.linked().reflection.inputs {
        let element = input.ty.innermost();
        let columns =
            if let softshade_frontend::types::Type::Matrix { columns, .. } = *element { columns.into() } else { 1 };
        if element.words() / columns > 4 {
            let locations = (input.location as usize..ATTRIBUTE_COUNT).step_by(2);
            locations.take((columns * input.ty.elements()) as usize).for_each(|location| is_wide[location] = true);
        }
    }
    let is_second_half = |index: usize| index > 0 && is_wide[index - 1];
    let is_used = |&index: &usize| !is_second_half(index) && (is_read[index] || is_wide[index] && is_read[index + 1]);
    (0..ATTRIBUTE_COUNT)
        .filter(is_used)
        .map(|index| ShaderInput { index, location: index as u16, is_wide: is_wide[index] })
        .collect()
}

fn array_attribute(
    location: u16,
    format: AttributeFormat,
    binding: &VertexBinding,
    range: BufferRange,
) -> VertexAttribute {
    let array =
        VertexArray { range, stride: binding.stride, format: format.for_rasterizer(), divisor: binding.divisor };
    VertexAttribute { target: AttributeTarget::Location(location), source: AttributeSource::Array(array) }
}

/// The least and the greatest vertex of a call. `None` if it has no vertex.
fn vertices_used(call: &DrawCall) -> Option<RangeInclusive<u32>> {
    let last = call.first.saturating_add(call.count.checked_sub(1).filter(|_| call.instances > 0)?);
    let Some(indices) = &call.indices else { return Some(call.first..=last) };
    let drawn =
        (call.first..=last).map(|position| indices.get(position)).filter(|&index| Some(index) != call.restart_index);
    let vertices = drawn.map(|index| index.wrapping_add_signed(call.base_vertex));
    Some(vertices.clone().min()?..=vertices.max()?)
}
