//! Subroutine uniforms (OpenGL 4.6, section 7.10). Their values belong to the context, not to the program.

use softshade_frontend::stage::Stage;

use super::resource_queries::longest_name;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{LinkedProgram, Object, Program};
use crate::pointer::Pointer;
use crate::resources::Interface;

impl Context {
    pub(crate) fn get_subroutine_index(&mut self, program: u32, stage: Stage, name: Pointer<u8>) -> Result<u32> {
        self.get_program_resource_index(program, Interface::Subroutine(stage), name)
    }

    pub(crate) fn get_subroutine_uniform_location(
        &mut self,
        program: u32,
        stage: Stage,
        name: Pointer<u8>,
    ) -> Result<i32> {
        self.get_program_resource_location(program, Interface::SubroutineUniform(stage), name)
    }

    pub(crate) fn get_active_subroutine_name(
        &mut self,
        program: u32,
        stage: Stage,
        index: u32,
        capacity: usize,
        length: Pointer<i32>,
        name: Pointer<u8>,
    ) -> Result {
        self.get_program_resource_name(program, Interface::Subroutine(stage), index, capacity, length, name)
    }

    pub(crate) fn get_active_subroutine_uniform_name(
        &mut self,
        program: u32,
        stage: Stage,
        index: u32,
        capacity: usize,
        length: Pointer<i32>,
        name: Pointer<u8>,
    ) -> Result {
        self.get_program_resource_name(program, Interface::SubroutineUniform(stage), index, capacity, length, name)
    }

    pub(crate) fn get_active_subroutine_uniformiv(
        &mut self,
        program: u32,
        stage: Stage,
        index: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let property = match parameter {
            NUM_COMPATIBLE_SUBROUTINES | COMPATIBLE_SUBROUTINES => parameter,
            UNIFORM_SIZE => ARRAY_SIZE,
            UNIFORM_NAME_LENGTH => NAME_LENGTH,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        self.write_property(program, Interface::SubroutineUniform(stage), index, property, output)
    }

    pub(crate) fn get_program_stageiv(
        &mut self,
        program: u32,
        stage: Stage,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        let subroutines = program.resources(Interface::Subroutine(stage));
        let uniforms = program.resources(Interface::SubroutineUniform(stage));
        let value = match parameter {
            ACTIVE_SUBROUTINES => subroutines.len(),
            ACTIVE_SUBROUTINE_MAX_LENGTH => longest_name(subroutines),
            ACTIVE_SUBROUTINE_UNIFORMS => uniforms.len(),
            ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => longest_name(uniforms),
            ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => program.linked()?.resources.uniform_locations(Some(stage)).len(),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        Value::from(value).write(output)
    }

    pub(crate) fn uniform_subroutinesuiv(&mut self, stage: Stage, count: usize, indices: Pointer<u32>) -> Result {
        let program = self.program_for_subroutines(stage)?;
        let program = program.lock();
        let linked = program.linked()?;
        let location_count = linked.resources.uniform_locations(Some(stage)).len();
        require!(count == location_count, InvalidValue, "`count` must be {location_count}, the number of locations");
        let indices = indices.read(count)?;
        let subroutine_count = linked.resources.list(Interface::Subroutine(stage)).len();
        for uniform in linked.resources.list(Interface::SubroutineUniform(stage)) {
            let first = uniform.place.map_or(0, |place| place.location as usize);
            for index in &indices[first..][..uniform.array_size as usize] {
                require!((*index as usize) < subroutine_count, InvalidValue, "there is no subroutine {index}");
                let name = &uniform.name;
                require!(
                    uniform.members.contains(index),
                    InvalidOperation,
                    "subroutine {index} does not suit `{name}`"
                );
            }
        }
        self.programs.subroutines.insert(stage, (linked.code.id(), indices.to_vec()));
        self.draw_state = None;
        Ok(())
    }

    pub(crate) fn get_uniform_subroutineuiv(&mut self, stage: Stage, location: usize, output: Pointer<u32>) -> Result {
        let program = self.program_for_subroutines(stage)?;
        let program = program.lock();
        let linked = program.linked()?;
        let element = linked.resources.uniform_locations(Some(stage)).get(location);
        let element = element.ok_or_else(|| error!(InvalidValue, "the stage has no subroutine location {location}"))?;
        let initial = element.map_or(0, |element| linked.uniforms[linked.word_of(element)]);
        output.set(self.chosen_subroutines(linked, stage).map_or(initial, |indices| indices[location]))
    }

    fn program_for_subroutines(&self, stage: Stage) -> Result<Object<Program>> {
        self.program_for_stage(stage)
            .ok_or_else(|| error!(InvalidOperation, "no program with a {stage} shader is in use"))
    }

    fn chosen_subroutines(&self, linked: &LinkedProgram, stage: Stage) -> Option<&[u32]> {
        let (id, indices) = self.programs.subroutines.get(&stage)?;
        (*id == linked.code.id()).then_some(indices)
    }

    /// The words of a program's default block that this context's choice of subroutines replaces, with their values.
    pub(super) fn subroutine_words<'a>(&'a self, linked: &'a LinkedProgram) -> impl Iterator<Item = (usize, u32)> {
        linked.stages().flat_map(move |stage| {
            let chosen = self.chosen_subroutines(linked, stage).unwrap_or_default();
            let locations = linked.resources.uniform_locations(Some(stage)).iter().zip(chosen);
            locations.filter_map(move |(element, &index)| Some((linked.word_of((*element)?), index)))
        })
    }
}
