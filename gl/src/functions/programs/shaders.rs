//! Making and compiling shader objects (OpenGL 4.6, sections 7.1, 7.2 and 7.14).

use softshade_frontend::CompileOptions;
use softshade_frontend::diagnostic::{Diagnostic, Diagnostics, Kind};
use softshade_frontend::language::{Language, Version};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;

use super::{length_with_zero, read_strings};
use crate::api::{Api, Profile};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{CompiledShader, Object, Shader};
use crate::pointer::{Address, Pointer};

impl Context {
    pub(crate) fn create_shader(&mut self, stage: Stage) -> Result<u32> {
        let objects = &mut self.shared.shader_objects;
        Ok(objects.shaders.insert_beside(&objects.programs, Shader::new(stage)).name())
    }

    pub(crate) fn is_shader(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.shader_objects.shaders.get(name).is_some())
    }

    pub(crate) fn delete_shader(&mut self, name: u32) -> Result {
        let objects = &mut self.shared.shader_objects;
        if name != 0 && !std::mem::replace(&mut objects.shader(name)?.lock().is_deleted, true) {
            objects.awaiting_deletion.push(name);
        }
        self.finish_deletions();
        Ok(())
    }

    pub(crate) fn shader_source(
        &mut self,
        name: u32,
        count: usize,
        strings: Pointer<Address<u8>>,
        lengths: Pointer<i32>,
    ) -> Result {
        let shader = self.shared.shader_objects.shader(name)?;
        // Programs often count a string's last zero byte in its length.
        let strings = read_strings(count, strings, lengths)?;
        shader.lock().source = Some(strings.iter().map(|string| string.trim_end_matches('\0')).collect());
        Ok(())
    }

    pub(crate) fn compile_shader(&mut self, name: u32) -> Result {
        let shader = self.shared.shader_objects.shader(name)?;
        self.compile(&shader, &[]);
        Ok(())
    }

    /// `search_paths` are the folders of named strings in which `#include` looks.
    pub(super) fn compile(&mut self, object: &Object<Shader>, search_paths: &[String]) {
        let mut shader = object.lock();
        let objects = &mut self.shared.shader_objects;
        objects.named_strings.clear_search_paths();
        search_paths.iter().for_each(|path| objects.named_strings.add_search_path(path));
        let options = CompileOptions {
            includes: Some(&objects.named_strings),
            default_version: Some(if self.api.is_es() { Version::es(100) } else { Version::desktop(110) }),
            ..CompileOptions::default()
        };
        let mut sources = objects.next_sources.successor();
        let file = sources.add(format!("shader {}", object.name()), shader.source.as_deref().unwrap_or_default());
        let mut diagnostics = Diagnostics::default();
        let compiled = softshade_frontend::compile(&mut sources, &[file], shader.stage, &options, &mut diagnostics);
        objects.next_sources = sources.successor();

        let refusal = compiled.as_ref().and_then(|compiled| why_refused(compiled.language, self.api));
        diagnostics.extend(refusal.map(|message| Diagnostic::error(Kind::Stages, None, message)));
        shader.log = info_log(&diagnostics, &sources);
        shader.compiled =
            compiled.filter(|_| !diagnostics.has_errors()).map(|shader| CompiledShader { shader, sources });
        if shader.compiled.is_none() {
            self.log_failure(&format!("shader {} does not compile", object.name()), &shader.log);
        }
    }

    /// A failed compile or link is no error of OpenGL's, but it is what a user who asked for the log wants to see.
    pub(super) fn log_failure(&self, what: &str, log: &str) {
        if self.options.logs_errors {
            self.options.host.report(&format!("{what}:\n{}", log.trim_end()));
        }
    }

    pub(crate) fn get_shaderiv(&mut self, name: u32, parameter: u32, output: Pointer<i32>) -> Result {
        let shader = self.shared.shader_objects.shader(name)?;
        let shader = shader.lock();
        let value: Value = match parameter {
            SHADER_TYPE => Value::of_enum(shader.stage),
            DELETE_STATUS => shader.is_deleted.into(),
            COMPILE_STATUS => shader.compiled.is_some().into(),
            COMPLETION_STATUS_KHR => true.into(),
            INFO_LOG_LENGTH => length_with_zero(&shader.log).into(),
            SHADER_SOURCE_LENGTH => shader.source.as_ref().map_or(0, |source| source.len() + 1).into(),
            SPIR_V_BINARY if !self.api.is_es() => false.into(),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        value.write(output)
    }

    pub(crate) fn get_shader_info_log(
        &mut self,
        name: u32,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        text.write_text(&self.shared.shader_objects.shader(name)?.lock().log, capacity, length)
    }

    pub(crate) fn get_shader_source(
        &mut self,
        name: u32,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        let shader = self.shared.shader_objects.shader(name)?;
        text.write_text(shader.lock().source.as_deref().unwrap_or_default(), capacity, length)
    }

    /// Every precision is that of `highp`.
    pub(crate) fn get_shader_precision_format(
        &mut self,
        stage: Stage,
        kind: u32,
        range: Pointer<i32>,
        precision: Pointer<i32>,
    ) -> Result {
        require!(
            matches!(stage, Stage::Vertex | Stage::Fragment),
            InvalidEnum,
            "`shadertype` must be vertex or fragment"
        );
        let (exponents, fraction_bits) = match kind {
            LOW_FLOAT | MEDIUM_FLOAT | HIGH_FLOAT => ([127, 127], 23),
            LOW_INT | MEDIUM_INT | HIGH_INT => ([31, 30], 0),
            _ => return Err(Error::unknown_enum("precisiontype", kind)),
        };
        range.write(&exponents)?;
        precision.set(fraction_bits)
    }

    /// The compiler keeps nothing between shaders, so this hint finds nothing to release.
    pub(crate) fn release_shader_compiler(&mut self) -> Result {
        Ok(())
    }

    pub(crate) fn max_shader_compiler_threads_khr(&mut self, count: u32) -> Result {
        self.programs.compiler_threads = count;
        Ok(())
    }

    pub(crate) fn shader_binary(
        &mut self,
        count: usize,
        shaders: Pointer<u32>,
        format: u32,
        _binary: Pointer<u8>,
        _length: usize,
    ) -> Result {
        shaders.read(count)?.iter().try_for_each(|&name| self.shared.shader_objects.shader(name).map(drop))?;
        Err(match format {
            SHADER_BINARY_FORMAT_SPIR_V => Error {
                is_unsupported: true,
                ..error!(InvalidEnum, "softshade does not load SPIR-V: give it the shader's GLSL")
            },
            _ => Error::unknown_enum("binaryformat", format),
        })
    }

    pub(crate) fn specialize_shader(
        &mut self,
        name: u32,
        _entry_point: Pointer<u8>,
        _count: u32,
        _indices: Pointer<u32>,
        _values: Pointer<u32>,
    ) -> Result {
        self.shared.shader_objects.shader(name)?;
        Err(error!(InvalidOperation, "shader {name} holds no SPIR-V, which softshade does not load"))
    }
}

/// Why a context of this API does not take a shader in this language, if it does not.
fn why_refused(language: Language, api: Api) -> Option<String> {
    let version = language.version;
    let highest = api.language_version();
    if api.is_es() && (!version.es || version.number > highest) {
        Some(format!("a context of OpenGL ES {} takes up to {}, and not {version}", api.version, Version::es(highest)))
    } else if api.profile == Profile::Core && language.is_compatibility() && version.number >= 150 {
        Some("a context of the core profile does not take shaders of the compatibility profile".into())
    } else {
        None
    }
}

/// The errors and warnings of a compile or a link, each with its line of source.
pub(super) fn info_log(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    diagnostics.iter().map(|diagnostic| format!("{}\n", diagnostic.render(sources, false).trim_end())).collect()
}
