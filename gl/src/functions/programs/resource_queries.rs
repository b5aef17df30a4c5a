//! Program interface queries (OpenGL 4.6, section 7.3.1).

use softshade_frontend::stage::Stage;

use super::length_with_zero;
use crate::api::Api;
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Program, STAGES, find_stage};
use crate::pointer::Pointer;
use crate::resources::{Binding, BufferLayout, Interface, Place, Resource};

/// The interfaces that do not belong to a stage.
const INTERFACES: [(Interface, u32); 9] = [
    (Interface::Uniform, UNIFORM),
    (Interface::UniformBlock, UNIFORM_BLOCK),
    (Interface::AtomicCounterBuffer, ATOMIC_COUNTER_BUFFER),
    (Interface::Input, PROGRAM_INPUT),
    (Interface::Output, PROGRAM_OUTPUT),
    (Interface::FeedbackVarying, TRANSFORM_FEEDBACK_VARYING),
    (Interface::FeedbackBuffer, TRANSFORM_FEEDBACK_BUFFER),
    (Interface::BufferVariable, BUFFER_VARIABLE),
    (Interface::StorageBlock, SHADER_STORAGE_BLOCK),
];

fn interfaces() -> impl Iterator<Item = (Interface, u32)> {
    let of_stages = STAGES.iter().flat_map(|names| {
        [
            (Interface::Subroutine(names.stage), names.subroutines),
            (Interface::SubroutineUniform(names.stage), names.subroutine_uniforms),
        ]
    });
    INTERFACES.into_iter().chain(of_stages)
}

impl GlEnum for Interface {
    fn from_gl(value: u32, api: Api) -> Option<Interface> {
        let (interface, _) = interfaces().find(|&(_, own)| own == value)?;
        let is_desktop_only =
            matches!(interface, Interface::FeedbackBuffer | Interface::Subroutine(_) | Interface::SubroutineUniform(_));
        (!(is_desktop_only && api.is_es())).then_some(interface)
    }

    fn to_gl(self) -> u32 {
        interfaces().find(|&(own, _)| own == self).map_or(NONE, |(_, value)| value)
    }
}

impl Interface {
    fn has_names(self) -> bool {
        !matches!(self, Interface::AtomicCounterBuffer | Interface::FeedbackBuffer)
    }

    fn check_has_names(self) -> Result {
        require!(self.has_names(), InvalidEnum, "the resources of {} have no names", enums::Named(self.to_gl()));
        Ok(())
    }

    /// Whether its resources have a property (table 7.2). It is `None` if that is no property in this API at all.
    fn has_property(self, property: u32, api: Api) -> Option<bool> {
        use Interface::*;
        let is_desktop = !api.is_es();
        Some(match property {
            NAME_LENGTH => self.has_names(),
            TYPE => matches!(self, Uniform | Input | Output | FeedbackVarying | BufferVariable),
            ARRAY_SIZE => {
                matches!(self, Uniform | Input | Output | FeedbackVarying | BufferVariable | SubroutineUniform(_))
            }
            OFFSET => matches!(self, Uniform | BufferVariable) || self == FeedbackVarying && is_desktop,
            BLOCK_INDEX | ARRAY_STRIDE | MATRIX_STRIDE | IS_ROW_MAJOR => matches!(self, Uniform | BufferVariable),
            ATOMIC_COUNTER_BUFFER_INDEX => self == Uniform,
            BUFFER_BINDING | NUM_ACTIVE_VARIABLES | ACTIVE_VARIABLES => {
                matches!(self, UniformBlock | AtomicCounterBuffer | StorageBlock | FeedbackBuffer)
            }
            BUFFER_DATA_SIZE => matches!(self, UniformBlock | AtomicCounterBuffer | StorageBlock),
            TOP_LEVEL_ARRAY_SIZE | TOP_LEVEL_ARRAY_STRIDE => self == BufferVariable,
            LOCATION => matches!(self, Uniform | Input | Output | SubroutineUniform(_)),
            LOCATION_INDEX => self == Output,
            IS_PER_PATCH => matches!(self, Input | Output),
            LOCATION_COMPONENT if is_desktop => matches!(self, Input | Output),
            NUM_COMPATIBLE_SUBROUTINES | COMPATIBLE_SUBROUTINES if is_desktop => matches!(self, SubroutineUniform(_)),
            TRANSFORM_FEEDBACK_BUFFER_INDEX if is_desktop => self == FeedbackVarying,
            TRANSFORM_FEEDBACK_BUFFER_STRIDE if is_desktop => self == FeedbackBuffer,
            _ => {
                find_stage(api, |names| names.referenced_by == property)?;
                !matches!(self, FeedbackVarying | FeedbackBuffer | Subroutine(_) | SubroutineUniform(_))
            }
        })
    }
}

impl Program {
    /// The resources of an interface. There are none unless the last link succeeded.
    pub(super) fn resources(&self, interface: Interface) -> &[Resource] {
        self.linked().map_or(&[], |linked| linked.resources.list(interface))
    }

    /// The inputs, if they are those of a vertex shader.
    pub(super) fn attributes(&self) -> &[Resource] {
        let has_vertex_shader = self.linked().is_ok_and(|linked| linked.has_stage(Stage::Vertex));
        if has_vertex_shader { self.resources(Interface::Input) } else { &[] }
    }

    /// One property of one of the program's resources. The caller has checked that its interface has that property.
    pub(super) fn property(&self, resource: &Resource, property: u32) -> Value {
        let or_minus_one = |value: Option<u32>| Value::from(value.map_or(-1, i64::from));
        let in_buffer = |field: fn(BufferLayout) -> u32| or_minus_one(resource.storage.map(field));
        let owner = |is_counter| {
            resource.storage.filter(|layout| layout.is_atomic_counter == is_counter).map(|layout| layout.owner)
        };
        match property {
            NAME_LENGTH => (resource.name.len() + 1).into(),
            TYPE => resource.type_enum.into(),
            ARRAY_SIZE => resource.array_size.into(),
            OFFSET => in_buffer(|layout| layout.offset),
            ARRAY_STRIDE => in_buffer(|layout| layout.array_stride),
            MATRIX_STRIDE => in_buffer(|layout| layout.matrix_stride),
            TOP_LEVEL_ARRAY_SIZE => in_buffer(|layout| layout.top_level_array_size),
            TOP_LEVEL_ARRAY_STRIDE => in_buffer(|layout| layout.top_level_array_stride),
            IS_ROW_MAJOR => resource.storage.is_some_and(|layout| layout.is_row_major).into(),
            BLOCK_INDEX | TRANSFORM_FEEDBACK_BUFFER_INDEX => or_minus_one(owner(false)),
            ATOMIC_COUNTER_BUFFER_INDEX => or_minus_one(owner(true)),
            BUFFER_BINDING => or_minus_one(resource.binding.and_then(|binding| self.binding_point(binding))),
            BUFFER_DATA_SIZE | TRANSFORM_FEEDBACK_BUFFER_STRIDE => resource.size.into(),
            NUM_ACTIVE_VARIABLES | NUM_COMPATIBLE_SUBROUTINES => resource.members.len().into(),
            ACTIVE_VARIABLES | COMPATIBLE_SUBROUTINES => Value::integers(resource.members.iter().copied()),
            LOCATION => or_minus_one(resource.place.map(|place| place.location)),
            LOCATION_INDEX => {
                or_minus_one(resource.place.filter(|_| resource.stages == [Stage::Fragment]).map(|place| place.index))
            }
            LOCATION_COMPONENT => resource.place.map_or(0, |place| place.component).into(),
            IS_PER_PATCH => resource.is_patch.into(),
            _ => STAGES
                .iter()
                .any(|names| names.referenced_by == property && resource.stages.contains(&names.stage))
                .into(),
        }
    }

    fn binding_point(&self, binding: Binding) -> Option<u32> {
        match binding {
            Binding::Fixed(binding_point) => Some(binding_point),
            Binding::OfBlock(id) => Some(self.linked().ok()?.block_bindings[id.0 as usize]),
        }
    }
}

impl Context {
    pub(crate) fn get_program_interfaceiv(
        &mut self,
        name: u32,
        interface: Interface,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let program = program.lock();
        let resources = program.resources(interface);
        let most_members = resources.iter().map(|resource| resource.members.len()).max().unwrap_or(0);
        let has = |property| interface.has_property(property, self.api) == Some(true);
        let (applies, value) = match parameter {
            ACTIVE_RESOURCES => (true, resources.len()),
            MAX_NAME_LENGTH => (interface.has_names(), longest_name(resources)),
            MAX_NUM_ACTIVE_VARIABLES => (has(ACTIVE_VARIABLES), most_members),
            MAX_NUM_COMPATIBLE_SUBROUTINES if !self.api.is_es() => (has(COMPATIBLE_SUBROUTINES), most_members),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        require!(applies, InvalidOperation, "{} does not apply to this interface", enums::Named(parameter));
        Value::from(value).write(output)
    }

    pub(crate) fn get_program_resource_index(
        &mut self,
        program: u32,
        interface: Interface,
        name: Pointer<u8>,
    ) -> Result<u32> {
        let program = self.shared.shader_objects.program(program)?;
        interface.check_has_names()?;
        let name = name.read_text(-1)?;
        let is_gap =
            interface == Interface::FeedbackVarying && (name == "gl_NextBuffer" || name.starts_with("gl_Skip"));
        let index = program.lock().linked().ok().and_then(|linked| linked.resources.index_of(interface, &name));
        Ok(index.filter(|_| !is_gap).unwrap_or(INVALID_INDEX))
    }

    pub(crate) fn get_program_resource_name(
        &mut self,
        program: u32,
        interface: Interface,
        index: u32,
        capacity: usize,
        length: Pointer<i32>,
        name: Pointer<u8>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        interface.check_has_names()?;
        name.write_text(&resource_at(program.lock().resources(interface), index)?.name, capacity, length)
    }

    pub(crate) fn get_program_resourceiv(
        &mut self,
        program: u32,
        interface: Interface,
        index: u32,
        property_count: usize,
        properties: Pointer<u32>,
        capacity: usize,
        length: Pointer<i32>,
        output: Pointer<i32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        require!(property_count > 0, InvalidValue, "`propCount` must be at least 1");
        let resource = resource_at(program.resources(interface), index)?;
        let mut values: Vec<i32> = Vec::new();
        for &property in properties.read(property_count)?.iter() {
            let applies =
                interface.has_property(property, self.api).ok_or_else(|| Error::unknown_enum("props", property))?;
            require!(applies, InvalidOperation, "the resources of this interface have no {}", enums::Named(property));
            values.extend(program.property(resource, property).convert::<i32>());
            values.truncate(capacity);
        }
        output.write(&values)?;
        length.set(values.len() as i32)
    }

    pub(crate) fn get_program_resource_location(
        &mut self,
        program: u32,
        interface: Interface,
        name: Pointer<u8>,
    ) -> Result<i32> {
        let has_locations = interface.has_property(LOCATION, self.api) == Some(true);
        require!(has_locations, InvalidEnum, "the resources of {} have no locations", enums::Named(interface.to_gl()));
        Ok(self.place_of(program, interface, name, None)?.map_or(-1, |place| place.location as i32))
    }

    pub(crate) fn get_program_resource_location_index(
        &mut self,
        program: u32,
        interface: Interface,
        name: Pointer<u8>,
    ) -> Result<i32> {
        require!(interface == Interface::Output, InvalidEnum, "`programInterface` must be GL_PROGRAM_OUTPUT");
        Ok(self.place_of(program, interface, name, Some(Stage::Fragment))?.map_or(-1, |place| place.index as i32))
    }

    /// The place of a variable in a linked program, if the program has the stage that is asked about.
    pub(super) fn place_of(
        &self,
        program: u32,
        interface: Interface,
        name: Pointer<u8>,
        stage: Option<Stage>,
    ) -> Result<Option<Place>> {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        let linked = program.linked()?;
        let place = linked.resources.place_of(interface, &name.read_text(-1)?);
        Ok(place.filter(|_| stage.is_none_or(|stage| linked.has_stage(stage))))
    }
}

pub(super) fn resource_at(resources: &[Resource], index: u32) -> Result<&Resource> {
    let count = resources.len();
    resources
        .get(index as usize)
        .ok_or_else(|| error!(InvalidValue, "the index is {index}, and the program has {count}"))
}

/// The bytes of the longest name with its zero byte, or zero if there are no resources.
pub(super) fn longest_name(resources: &[Resource]) -> usize {
    resources.iter().map(|resource| length_with_zero(&resource.name)).max().unwrap_or(0)
}
