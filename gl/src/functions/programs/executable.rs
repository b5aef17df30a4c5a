//! Finds the shaders that are in use, validates them, and joins those of a pipeline (OpenGL 4.6, section 11.1.3.11).

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_frontend::program::Program as LinkedShaders;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::types::{Opaque, TextureType, Type};

use crate::context::{Context, Executable};
use crate::error::Result;
use crate::objects::{Object, Program, ProgramPipeline};

/// How many joined programs a pipeline keeps, for applications that swap its stages between draws.
const JOINED_PROGRAMS_KEPT: usize = 64;

/// What shaders are needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::functions) enum Work {
    Draw,
    Dispatch,
}

impl Work {
    fn uses(self, stage: Stage) -> bool {
        (stage == Stage::Compute) == (self == Work::Dispatch)
    }
}

impl Context {
    /// The shaders that are in use for some work, validated. `None` if a draw would have no vertex shader, or a dispatch
    /// no compute shader.
    pub(in crate::functions) fn executable(&mut self, work: Work) -> Result<Option<Executable>> {
        let pipeline = self.programs.bound_pipeline.clone().filter(|_| self.programs.current.is_none());
        let parts = match &pipeline {
            Some(pipeline) => self.programs_of(&pipeline.lock(), work)?,
            None => self.programs.current.iter().cloned().collect(),
        };
        let codes = codes_of(&parts);
        let has = |stage| codes.iter().any(|code| code.shader(stage).is_some());
        if work == Work::Draw && has(Stage::Compute) {
            return Ok(None);
        }
        if work == Work::Draw && !codes.is_empty() {
            self.check_stages(&has)?;
        }
        if !has(if work == Work::Draw { Stage::Vertex } else { Stage::Compute }) {
            return Ok(None);
        }
        check_samplers(&parts)?;
        let program = match (&codes[..], pipeline) {
            ([_, _, ..], Some(pipeline)) => self.joined(&mut pipeline.lock(), &codes)?,
            _ => codes[0].clone(),
        };
        let mut executable = Executable {
            program,
            parts,
            subroutine_words: Vec::new(),
            block_bindings: Vec::new(),
            capturing_program: 0,
        };
        let mut first_word = 0;
        for part in &executable.parts {
            let Some(linked) = &part.lock().installed else { continue };
            executable.block_bindings.extend(&linked.block_bindings);
            let subroutine_words = self.subroutine_words(linked).map(|(word, index)| (first_word + word, index));
            executable.subroutine_words.extend(subroutine_words);
            first_word += linked.uniforms.len();
            if linked.stages().any(|stage| stage < Stage::Fragment) {
                executable.capturing_program = part.name();
            }
        }
        Ok(Some(executable))
    }

    /// The words of an executable's default uniform block, as they are now.
    pub(in crate::functions) fn default_block(&self, executable: &Executable) -> Arc<[u32]> {
        let words_of = |part: &Object<Program>| part.lock().installed.as_ref().map(|linked| linked.uniforms.clone());
        let mut words: Arc<[u32]> = match &executable.parts[..] {
            [only] => words_of(only).unwrap_or_default(),
            parts => parts.iter().filter_map(words_of).collect::<Vec<_>>().concat().into(),
        };
        for &(word, index) in &executable.subroutine_words {
            Arc::make_mut(&mut words)[word] = index;
        }
        words
    }

    /// The program whose shader of a stage is in use.
    pub(super) fn program_for_stage(&self, stage: Stage) -> Option<Object<Program>> {
        let of_pipeline = || self.programs.bound_pipeline.as_ref()?.lock().stages.get(&stage).cloned();
        let program = self.programs.current.clone().or_else(of_pipeline)?;
        let has_stage = program.lock().installed.as_ref()?.has_stage(stage);
        has_stage.then_some(program)
    }

    pub(crate) fn validate_program(&mut self, name: u32) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let is_linked = program.lock().linked().map(drop);
        let outcome = is_linked.and_then(|()| check_samplers(std::slice::from_ref(&program)));
        let mut program = program.lock();
        program.is_valid = outcome.is_ok();
        if let Err(error) = outcome {
            program.log = format!("{}\n", error.message);
        }
        Ok(())
    }

    pub(crate) fn validate_program_pipeline(&mut self, name: u32) -> Result {
        let pipeline = self.pipeline(name)?;
        let mut pipeline = pipeline.lock();
        let outcome = self.programs_of(&pipeline, Work::Draw).and_then(|parts| {
            check_samplers(&parts)?;
            if parts.is_empty() { Ok(()) } else { self.check_stages(&|stage| pipeline.stages.contains_key(&stage)) }
        });
        pipeline.is_valid = outcome.is_ok();
        pipeline.log = outcome.err().map(|error| format!("{}\n", error.message)).unwrap_or_default();
        Ok(())
    }

    /// The programs of a pipeline that some work runs, in pipeline order, if they fit together.
    fn programs_of(&self, pipeline: &ProgramPipeline, work: Work) -> Result<Vec<Object<Program>>> {
        require!(!pipeline.stages.is_empty(), InvalidOperation, "the program pipeline has no programs");
        let stages = pipeline.stages.iter().filter(|(stage, _)| work.uses(**stage));
        let mut parts: Vec<Object<Program>> = stages.map(|(_, program)| program.clone()).collect();
        parts.dedup();
        for (position, part) in parts.iter().enumerate() {
            let name = part.name();
            let is_split = parts[..position].contains(part);
            require!(!is_split, InvalidOperation, "another program has a stage between two of program {name}'s");
            let Some(linked) = &part.lock().installed else { continue };
            require!(linked.is_separable, InvalidOperation, "program {name} is no longer linked as separable");
            let is_whole = linked.stages().all(|stage| pipeline.stages.get(&stage) == Some(part));
            require!(is_whole, InvalidOperation, "the pipeline uses only some of the stages of program {name}");
        }
        if self.api.is_es() {
            let codes = codes_of(&parts);
            for (producer, consumer) in codes.iter().zip(codes.iter().skip(1)) {
                softshade_frontend::check_interfaces_match(producer.linked(), consumer.linked())
                    .map_err(|difference| error!(InvalidOperation, "{difference}"))?;
            }
        }
        Ok(parts)
    }

    /// Checks that the stages of a draw are some that can run together.
    fn check_stages(&self, has: &dyn Fn(Stage) -> bool) -> Result {
        let has_middle_stage = [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].into_iter().any(has);
        require!(has(Stage::Vertex) || !has_middle_stage, InvalidOperation, "there is no vertex shader in use");
        if self.api.is_es() {
            let has_both_ends = has(Stage::Vertex) && has(Stage::Fragment);
            require!(has_both_ends, InvalidOperation, "a draw needs a vertex shader and a fragment shader");
            let has_both_or_neither = has(Stage::TessControl) == has(Stage::TessEvaluation);
            require!(has_both_or_neither, InvalidOperation, "tessellation needs both of its shaders");
        }
        Ok(())
    }

    /// The one program that runs the stages of several.
    fn joined(
        &self,
        pipeline: &mut ProgramPipeline,
        codes: &[Arc<softshade_raster::Program>],
    ) -> Result<Arc<softshade_raster::Program>> {
        let ids: Vec<_> = codes.iter().map(|code| code.id()).collect();
        if let Some((_, joined)) = pipeline.joined.iter().find(|(known, _)| *known == ids) {
            return Ok(joined.clone());
        }
        let mut sources = Sources::default();
        codes.iter().for_each(|code| sources.merge(code.sources()));
        let linked = softshade_frontend::join(codes.iter().map(|code| LinkedShaders::clone(code.linked())).collect());
        let joined =
            softshade_raster::Program::compile(Arc::new(sources), Arc::new(linked), self.options.compile_options);
        let joined = Arc::new(joined.map_err(|error| error!(InvalidOperation, "{}", error.message))?);
        if pipeline.joined.len() == JOINED_PROGRAMS_KEPT {
            pipeline.joined.remove(0);
        }
        pipeline.joined.push((ids, joined.clone()));
        Ok(joined)
    }
}

fn codes_of(parts: &[Object<Program>]) -> Vec<Arc<softshade_raster::Program>> {
    parts.iter().filter_map(|part| Some(part.lock().installed.as_ref()?.code.clone())).collect()
}

/// Samplers of different types must not read one texture unit.
fn check_samplers(parts: &[Object<Program>]) -> Result {
    let mut types_by_unit: BTreeMap<u32, TextureType> = BTreeMap::new();
    for part in parts {
        let Some(linked) = &part.lock().installed else { continue };
        for uniform in linked.reflection().uniforms.iter().filter(|uniform| uniform.active) {
            let Type::Opaque(Opaque::Sampler(ty)) = *uniform.ty.innermost() else { continue };
            for &unit in &linked.uniforms[uniform.word as usize..][..uniform.ty.elements() as usize] {
                let other = Opaque::Sampler(*types_by_unit.entry(unit).or_insert(ty));
                let name = &uniform.name;
                require!(
                    other == Opaque::Sampler(ty),
                    InvalidOperation,
                    "`{name}` shares texture unit {unit} with a `{other}`"
                );
            }
        }
    }
    Ok(())
}
