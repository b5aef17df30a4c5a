//! Program pipeline objects (OpenGL 4.6, section 7.4).

use super::length_with_zero;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Object, ProgramPipeline, STAGES, UnknownNames, find_stage, name_of, unbind};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn gen_program_pipelines(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.programs.pipelines.generate(count, names)
    }

    pub(crate) fn create_program_pipelines(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.programs.pipelines.create(count, names, ProgramPipeline::default)
    }

    pub(crate) fn is_program_pipeline(&mut self, name: u32) -> Result<bool> {
        Ok(self.programs.pipelines.get(name).is_some())
    }

    pub(crate) fn delete_program_pipelines(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            if let Some(deleted) = self.programs.pipelines.remove(name) {
                unbind(&mut self.programs.bound_pipeline, &deleted);
            }
        }
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn bind_program_pipeline(&mut self, name: u32) -> Result {
        self.check_not_capturing()?;
        self.programs.bound_pipeline = (name != 0).then(|| self.pipeline(name)).transpose()?;
        self.programs.subroutines.clear();
        Ok(())
    }

    /// The pipeline of a name that has been generated. Any use of the name makes the object, not only binding it.
    pub(super) fn pipeline(&mut self, name: u32) -> Result<Object<ProgramPipeline>> {
        let pipeline = self.programs.pipelines.for_binding(name, UnknownNames::Refuse, ProgramPipeline::default)?;
        pipeline.ok_or_else(|| error!(InvalidOperation, "there is no program pipeline 0"))
    }

    pub(crate) fn use_program_stages(&mut self, pipeline: u32, stage_bits: u32, program: u32) -> Result {
        let pipeline = self.pipeline(pipeline)?;
        let known_bits =
            STAGES.iter().filter(|names| self.api.is_in(names.apis)).fold(0, |bits, names| bits | names.bit);
        let are_known = stage_bits == ALL_SHADER_BITS || stage_bits & !known_bits == 0;
        require!(are_known, InvalidValue, "`stages` has a bit that stands for no stage");
        let is_in_use = self.programs.current.is_none() && self.programs.bound_pipeline.as_ref() == Some(&pipeline);
        if is_in_use {
            self.check_not_capturing()?;
        }
        let program = self.shared.shader_objects.optional_program(program)?;
        let mut program_stages = Vec::new();
        if let Some(program) = &program {
            let program = program.lock();
            require!(program.linked()?.is_separable, InvalidOperation, "the program was not linked as separable");
            program_stages.extend(program.linked()?.stages());
        }
        for stage in STAGES.iter().filter(|names| stage_bits & names.bit != 0).map(|names| names.stage) {
            match program.clone().filter(|_| program_stages.contains(&stage)) {
                Some(program) => pipeline.lock().stages.insert(stage, program),
                None => pipeline.lock().stages.remove(&stage),
            };
            if is_in_use {
                self.programs.subroutines.remove(&stage);
            }
        }
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn active_shader_program(&mut self, pipeline: u32, program: u32) -> Result {
        let program = self.shared.shader_objects.optional_program(program)?;
        let pipeline = self.pipeline(pipeline)?;
        program.iter().try_for_each(|program| program.lock().linked().map(drop))?;
        pipeline.lock().active_program = program;
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn get_program_pipelineiv(&mut self, name: u32, parameter: u32, output: Pointer<i32>) -> Result {
        let pipeline = self.pipeline(name)?;
        let pipeline = pipeline.lock();
        let value: Value = match parameter {
            ACTIVE_PROGRAM => name_of(&pipeline.active_program).into(),
            VALIDATE_STATUS => pipeline.is_valid.into(),
            INFO_LOG_LENGTH => length_with_zero(&pipeline.log).into(),
            _ => {
                let names = find_stage(self.api, |names| names.shader_type == parameter);
                let stage = names.ok_or_else(|| Error::unknown_enum("pname", parameter))?.stage;
                pipeline.stages.get(&stage).map_or(0, Object::name).into()
            }
        };
        value.write(output)
    }

    pub(crate) fn get_program_pipeline_info_log(
        &mut self,
        name: u32,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        let pipeline = self.pipeline(name).map_err(|_| error!(InvalidValue, "there is no program pipeline {name}"))?;
        text.write_text(&pipeline.lock().log, capacity, length)
    }
}
