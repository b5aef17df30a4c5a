//! Making, linking and using program objects (OpenGL 4.6, sections 7.3 and 7.5).

use std::sync::Arc;

use softshade_frontend::diagnostic::{Diagnostic, Diagnostics, Kind};
use softshade_frontend::language::limits::{
    MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS, MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_VERTEX_ATTRIBS,
};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{FeedbackMode, OutputBinding};

use super::read_c_strings;
use super::shaders::info_log;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::{LinkedProgram, Object, Program, Shader};
use crate::pointer::{Address, Pointer};

gl_values!(FeedbackMode {
    Interleaved = INTERLEAVED_ATTRIBS,
    Separate = SEPARATE_ATTRIBS,
});

impl Context {
    pub(crate) fn create_program(&mut self) -> Result<u32> {
        let objects = &mut self.shared.shader_objects;
        Ok(objects.programs.insert_beside(&objects.shaders, Program::default()).name())
    }

    pub(crate) fn is_program(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.shader_objects.programs.get(name).is_some())
    }

    pub(crate) fn delete_program(&mut self, name: u32) -> Result {
        let objects = &mut self.shared.shader_objects;
        if name != 0 && !std::mem::replace(&mut objects.program(name)?.lock().is_deleted, true) {
            objects.awaiting_deletion.push(name);
        }
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn attach_shader(&mut self, program: u32, shader: u32) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let shader = self.shared.shader_objects.shader(shader)?;
        let attached = &mut program.lock().shaders;
        require!(!attached.contains(&shader), InvalidOperation, "the shader is attached already");
        let stage = shader.lock().stage;
        let is_second_of_stage = attached.iter().any(|other| other.lock().stage == stage);
        require!(!(self.api.is_es() && is_second_of_stage), InvalidOperation, "a {stage} shader is attached already");
        attached.push(shader);
        Ok(())
    }

    pub(crate) fn detach_shader(&mut self, program: u32, shader: u32) -> Result {
        let objects = &mut self.shared.shader_objects;
        let program = objects.program(program)?;
        objects.shader(shader)?;
        let position = program.lock().shaders.iter().position(|attached| attached.name() == shader);
        let position = position.ok_or_else(|| error!(InvalidOperation, "the shader is not attached"))?;
        program.lock().shaders.remove(position);
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn get_attached_shaders(
        &mut self,
        name: u32,
        capacity: usize,
        count: Pointer<i32>,
        shaders: Pointer<u32>,
    ) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let names: Vec<u32> = program.lock().shaders.iter().take(capacity).map(Object::name).collect();
        shaders.write(&names)?;
        count.set(names.len() as i32)
    }

    pub(crate) fn bind_attrib_location(&mut self, program: u32, index: u32, name: Pointer<u8>) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let name = read_own_name(name)?;
        require!(index < MAX_VERTEX_ATTRIBS, InvalidValue, "there is no attribute {index}");
        let locations = &mut program.lock().options.attribute_locations;
        locations.retain(|(bound, _)| *bound != name);
        locations.push((name, index));
        Ok(())
    }

    pub(crate) fn bind_frag_data_location(&mut self, program: u32, location: u32, name: Pointer<u8>) -> Result {
        self.bind_frag_data_location_indexed(program, location, 0, name)
    }

    pub(crate) fn bind_frag_data_location_indexed(
        &mut self,
        program: u32,
        location: u32,
        index: u32,
        name: Pointer<u8>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let name = read_own_name(name)?;
        require!(index <= 1, InvalidValue, "`index` must be 0 or 1");
        let limit = if index == 0 { MAX_DRAW_BUFFERS } else { MAX_DUAL_SOURCE_DRAW_BUFFERS };
        require!(location < limit, InvalidValue, "`colorNumber` must be less than {limit}");
        let locations = &mut program.lock().options.output_locations;
        locations.retain(|bound| bound.name != name);
        locations.push(OutputBinding { name, location, index });
        Ok(())
    }

    pub(crate) fn transform_feedback_varyings(
        &mut self,
        program: u32,
        count: usize,
        names: Pointer<Address<u8>>,
        mode: FeedbackMode,
    ) -> Result {
        const BUFFERS: usize = MAX_TRANSFORM_FEEDBACK_BUFFERS as usize;
        let program = self.shared.shader_objects.program(program)?;
        let is_separate = mode == FeedbackMode::Separate;
        require!(!is_separate || count <= BUFFERS, InvalidValue, "there are only {BUFFERS} separate buffers");
        let names = read_c_strings(count, names)?;
        if !self.api.is_es() {
            let buffer_changes = names.iter().filter(|name| *name == "gl_NextBuffer").count();
            let has_gaps = buffer_changes > 0 || names.iter().any(|name| name.starts_with("gl_SkipComponents"));
            require!(!(has_gaps && is_separate), InvalidOperation, "only interleaved outputs can have gaps");
            require!(buffer_changes < BUFFERS, InvalidOperation, "there are only {BUFFERS} buffers");
        }
        let options = &mut program.lock().options;
        options.feedback_varyings = names;
        options.feedback_mode = mode;
        Ok(())
    }

    pub(crate) fn program_parameteri(&mut self, name: u32, parameter: u32, value: i32) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let program = &mut *program.lock();
        let flag = match parameter {
            PROGRAM_SEPARABLE => &mut program.options.separable,
            PROGRAM_BINARY_RETRIEVABLE_HINT => &mut program.binary_is_wanted,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        require!(matches!(value, 0 | 1), InvalidValue, "`value` must be GL_TRUE or GL_FALSE");
        *flag = value == 1;
        program.options.separate_shader_object = program.options.separable;
        Ok(())
    }

    pub(crate) fn link_program(&mut self, name: u32) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let is_capturing = (self.feedback.objects.iter().chain([&self.feedback.default]))
            .any(|object| object.lock().capture.as_ref().is_some_and(|capture| capture.program_name == name));
        require!(!is_capturing, InvalidOperation, "transform feedback is using the program");
        self.link(&program);
        Ok(())
    }

    fn link(&mut self, object: &Object<Program>) {
        let mut program = object.lock();
        let mut sources = Sources::default();
        for shader in &program.shaders {
            shader.lock().compiled.iter().for_each(|compiled| sources.merge(&compiled.sources));
        }
        let sources = Arc::new(sources);
        let mut diagnostics = Diagnostics::default();
        let code = self.build(&program, &sources, &mut diagnostics);
        program.log = info_log(&diagnostics, &sources);
        program.is_linked = code.is_some();
        program.is_valid = false;
        match code {
            Some(code) => program.installed = Some(LinkedProgram::new(code, program.options.separable)),
            None => self.log_failure(&format!("program {} does not link", object.name()), &program.log),
        }
    }

    /// Links a program's shaders and compiles them to bytecode. If that fails, the diagnostics say why.
    fn build(
        &self,
        program: &Program,
        sources: &Arc<Sources>,
        diagnostics: &mut Diagnostics,
    ) -> Option<softshade_raster::Program> {
        let mut shaders = Vec::new();
        for shader in &program.shaders {
            let Some(compiled) = &shader.lock().compiled else {
                let message = format!("shader {} has not been compiled successfully", shader.name());
                diagnostics.push(Diagnostic::error(Kind::Stages, None, message));
                return None;
            };
            shaders.push(compiled.shader.clone());
        }
        let linked = softshade_frontend::link(shaders, &program.options, diagnostics)?;
        let code = softshade_raster::Program::compile(sources.clone(), Arc::new(linked), self.options.compile_options);
        code.map_err(|error| diagnostics.push(Diagnostic::error(Kind::Limit, error.span, error.message))).ok()
    }

    pub(crate) fn create_shader_programv(
        &mut self,
        stage: Stage,
        count: usize,
        strings: Pointer<Address<u8>>,
    ) -> Result<u32> {
        let source = read_c_strings(count, strings)?.concat();
        let name = self.create_program()?;
        let program = self.shared.shader_objects.program(name)?;
        let shader = Object::new(name, Shader { source: Some(source), ..Shader::new(stage) });
        self.compile(&shader, &[]);
        self.program_parameteri(name, PROGRAM_SEPARABLE, 1)?;
        if shader.lock().compiled.is_some() {
            program.lock().shaders.push(shader.clone());
            self.link(&program);
            program.lock().shaders.clear();
        }
        program.lock().log.push_str(&shader.lock().log);
        Ok(name)
    }

    pub(crate) fn use_program(&mut self, name: u32) -> Result {
        self.check_not_capturing()?;
        let program = self.shared.shader_objects.optional_program(name)?;
        program.iter().try_for_each(|program| program.lock().linked().map(drop))?;
        self.programs.current = program;
        self.programs.subroutines.clear();
        self.finish_deletions();
        Ok(())
    }

    /// There are no binary formats, which OpenGL allows, so programs fall back to their shaders' text.
    pub(crate) fn get_program_binary(
        &mut self,
        name: u32,
        _capacity: usize,
        length: Pointer<i32>,
        _format: Pointer<u32>,
        _binary: Pointer<u8>,
    ) -> Result {
        self.shared.shader_objects.program(name)?;
        length.set(0)?;
        Err(error!(InvalidOperation, "GL_NUM_PROGRAM_BINARY_FORMATS is zero"))
    }

    pub(crate) fn program_binary(&mut self, name: u32, format: u32, _binary: Pointer<u8>, _length: usize) -> Result {
        self.shared.shader_objects.program(name)?.lock().is_linked = false;
        Err(Error::unknown_enum("binaryFormat", format))
    }
}

/// Reads the name of a variable that the program may bind to a location.
fn read_own_name(name: Pointer<u8>) -> Result<String> {
    let name = name.read_text(-1)?;
    require!(!name.starts_with("gl_"), InvalidOperation, "names that start with `gl_` are reserved");
    Ok(name)
}
