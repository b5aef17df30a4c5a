//! The queries that each ask about one interface of a program, and the bindings of blocks (OpenGL 4.6, sections 7.6
//! to 7.8 and 11.1). The specification defines them by program interface queries, and so do we.

use softshade_frontend::language::limits::{MAX_SHADER_STORAGE_BUFFER_BINDINGS, MAX_UNIFORM_BUFFER_BINDINGS};
use softshade_frontend::stage::Stage;

use super::read_c_strings;
use super::resource_queries::resource_at;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::{Program, find_stage};
use crate::pointer::{Address, Pointer};
use crate::resources::{Binding, Interface, Resource};

/// Writes a function that gives the name, the size and the type of one of the variables that a closure lists.
macro_rules! variable_query {
    ($method:ident, $list:expr) => {
        pub(crate) fn $method(
            &mut self,
            program: u32,
            index: u32,
            capacity: usize,
            length: Pointer<i32>,
            size: Pointer<i32>,
            type_enum: Pointer<u32>,
            name: Pointer<u8>,
        ) -> Result {
            let list: fn(&Program) -> &[Resource] = $list;
            let program = self.shared.shader_objects.program(program)?;
            let program = program.lock();
            let variable = resource_at(list(&program), index)?;
            size.set(variable.array_size as i32)?;
            type_enum.set(variable.type_enum)?;
            name.write_text(&variable.name, capacity, length)
        }
    };
}

impl Context {
    variable_query!(get_active_attrib, Program::attributes);
    variable_query!(get_active_uniform, |program| program.resources(Interface::Uniform));
    variable_query!(get_transform_feedback_varying, |program| program.resources(Interface::FeedbackVarying));

    pub(crate) fn get_attrib_location(&mut self, program: u32, name: Pointer<u8>) -> Result<i32> {
        Ok(self
            .place_of(program, Interface::Input, name, Some(Stage::Vertex))?
            .map_or(-1, |place| place.location as i32))
    }

    pub(crate) fn get_frag_data_location(&mut self, program: u32, name: Pointer<u8>) -> Result<i32> {
        Ok(self
            .place_of(program, Interface::Output, name, Some(Stage::Fragment))?
            .map_or(-1, |place| place.location as i32))
    }

    pub(crate) fn get_frag_data_index(&mut self, program: u32, name: Pointer<u8>) -> Result<i32> {
        self.get_program_resource_location_index(program, Interface::Output, name)
    }

    pub(crate) fn get_uniform_location(&mut self, program: u32, name: Pointer<u8>) -> Result<i32> {
        self.get_program_resource_location(program, Interface::Uniform, name)
    }

    pub(crate) fn get_uniform_block_index(&mut self, program: u32, name: Pointer<u8>) -> Result<u32> {
        self.get_program_resource_index(program, Interface::UniformBlock, name)
    }

    pub(crate) fn get_uniform_indices(
        &mut self,
        program: u32,
        count: usize,
        names: Pointer<Address<u8>>,
        indices: Pointer<u32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        let index_of = |name: &String| program.linked().ok()?.resources.index_of(Interface::Uniform, name);
        let found: Vec<u32> =
            read_c_strings(count, names)?.iter().map(|name| index_of(name).unwrap_or(INVALID_INDEX)).collect();
        indices.write(&found)
    }

    pub(crate) fn get_active_uniform_name(
        &mut self,
        program: u32,
        index: u32,
        capacity: usize,
        length: Pointer<i32>,
        name: Pointer<u8>,
    ) -> Result {
        self.get_program_resource_name(program, Interface::Uniform, index, capacity, length, name)
    }

    pub(crate) fn get_active_uniform_block_name(
        &mut self,
        program: u32,
        index: u32,
        capacity: usize,
        length: Pointer<i32>,
        name: Pointer<u8>,
    ) -> Result {
        self.get_program_resource_name(program, Interface::UniformBlock, index, capacity, length, name)
    }

    pub(crate) fn get_active_uniformsiv(
        &mut self,
        program: u32,
        count: usize,
        indices: Pointer<u32>,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        let property = match parameter {
            UNIFORM_TYPE => TYPE,
            UNIFORM_SIZE => ARRAY_SIZE,
            UNIFORM_NAME_LENGTH => NAME_LENGTH,
            UNIFORM_BLOCK_INDEX => BLOCK_INDEX,
            UNIFORM_OFFSET => OFFSET,
            UNIFORM_ARRAY_STRIDE => ARRAY_STRIDE,
            UNIFORM_MATRIX_STRIDE => MATRIX_STRIDE,
            UNIFORM_IS_ROW_MAJOR => IS_ROW_MAJOR,
            UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX if !self.api.is_es() => ATOMIC_COUNTER_BUFFER_INDEX,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        let mut values: Vec<i32> = Vec::new();
        for &index in indices.read(count)?.iter() {
            let uniform = resource_at(program.resources(Interface::Uniform), index)?;
            values.extend(program.property(uniform, property).convert::<i32>());
        }
        output.write(&values)
    }

    pub(crate) fn get_active_uniform_blockiv(
        &mut self,
        program: u32,
        index: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let property = match parameter {
            UNIFORM_BLOCK_BINDING => Some(BUFFER_BINDING),
            UNIFORM_BLOCK_DATA_SIZE => Some(BUFFER_DATA_SIZE),
            UNIFORM_BLOCK_NAME_LENGTH => Some(NAME_LENGTH),
            UNIFORM_BLOCK_ACTIVE_UNIFORMS => Some(NUM_ACTIVE_VARIABLES),
            UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => Some(ACTIVE_VARIABLES),
            _ => find_stage(self.api, |names| names.references_uniform_block == parameter)
                .map(|names| names.referenced_by),
        };
        let property = property.ok_or_else(|| Error::unknown_enum("pname", parameter))?;
        self.write_property(program, Interface::UniformBlock, index, property, output)
    }

    pub(crate) fn get_active_atomic_counter_bufferiv(
        &mut self,
        program: u32,
        index: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let property = match parameter {
            ATOMIC_COUNTER_BUFFER_BINDING => Some(BUFFER_BINDING),
            ATOMIC_COUNTER_BUFFER_DATA_SIZE => Some(BUFFER_DATA_SIZE),
            ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS => Some(NUM_ACTIVE_VARIABLES),
            ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES => Some(ACTIVE_VARIABLES),
            _ => find_stage(self.api, |names| names.references_counter_buffer == parameter)
                .map(|names| names.referenced_by),
        };
        let property = property.ok_or_else(|| Error::unknown_enum("pname", parameter))?;
        self.write_property(program, Interface::AtomicCounterBuffer, index, property, output)
    }

    pub(super) fn write_property(
        &self,
        program: u32,
        interface: Interface,
        index: u32,
        property: u32,
        output: Pointer<i32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        program.property(resource_at(program.resources(interface), index)?, property).write(output)
    }

    pub(crate) fn uniform_block_binding(&mut self, program: u32, index: u32, binding_point: u32) -> Result {
        self.bind_block(program, Interface::UniformBlock, index, binding_point, MAX_UNIFORM_BUFFER_BINDINGS)
    }

    pub(crate) fn shader_storage_block_binding(&mut self, program: u32, index: u32, binding_point: u32) -> Result {
        self.bind_block(program, Interface::StorageBlock, index, binding_point, MAX_SHADER_STORAGE_BUFFER_BINDINGS)
    }

    fn bind_block(&mut self, program: u32, interface: Interface, index: u32, binding_point: u32, limit: u32) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let mut program = program.lock();
        let binding = resource_at(program.resources(interface), index)?.binding;
        require!(binding_point < limit, InvalidValue, "there are only {limit} binding points");
        if let Some(Binding::OfBlock(id)) = binding {
            program.linked_mut()?.block_bindings[id.0 as usize] = binding_point;
        }
        self.drop_draw_states();
        Ok(())
    }
}
