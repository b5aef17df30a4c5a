//! Compiles and links a script's shaders, with GLSL in place of the fixed-function stages.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::language::{Profile, Version};
use softshade_frontend::program::{Program, Reflection, Uniform};
use softshade_frontend::source::{FileId, Sources};
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, Shader, compile, link};

use super::Stop;
use super::script::{Command, Linkage, Script, ShaderText};

/// What the compatibility profile does for a stage without a shader, with lighting, fog and texturing off.
const FIXED_STAGES: [(Stage, &str); 2] =
    [(Stage::Vertex, include_str!("fixed_function.vert")), (Stage::Fragment, include_str!("fixed_function.frag"))];

/// Where `draw rect` puts its corners.
pub(super) const POSITION_LOCATION: u32 = 0;
pub(super) const TEXTURE_COORDINATE_LOCATION: u32 = 1;
const BOUND_INPUTS: [(&str, u32); 2] =
    [("piglit_vertex", POSITION_LOCATION), ("piglit_texcoord", TEXTURE_COORDINATE_LOCATION)];

pub(super) struct ScriptProgram {
    /// The reflection of the script's own shaders, or the link errors. With a program for each stage, it is the last one's.
    pub linked: Result<Reflection, String>,
    /// The program that draws. If there is none, only a command that needs it reports the error.
    pub runnable: Result<Runnable, Stop>,
}

/// All the stages that draws and dispatches run.
pub(super) struct Runnable {
    pub program: Arc<softshade_raster::Program>,
    pub has_fixed_fragment_stage: bool,
    /// Which of the reflection's uniforms belong to the program that each stage was linked in.
    uniform_ranges: BTreeMap<Stage, Range<usize>>,
}

struct Builder<'a> {
    script: &'a Script<'a>,
    sources: &'a mut Sources,
}

impl ScriptProgram {
    /// A shader that does not compile fails the test, even one that expects a link error.
    pub(super) fn build(
        name: &str,
        script: &Script<'_>,
        sources: &mut Sources,
        options: softshade_interp::CompileOptions,
    ) -> Result<ScriptProgram, Stop> {
        let mut builder = Builder { script, sources };
        let shaders = script.shaders.iter().map(|shader| builder.compile_section(name, shader));
        let shaders = shaders.collect::<Result<_, _>>()?;
        Ok(match builder.link_as_asked(shaders) {
            Ok(programs) => ScriptProgram {
                linked: programs.last().map(|last| last.reflection.clone()).ok_or_else(String::new),
                runnable: builder.complete(programs, options),
            },
            Err(errors) => ScriptProgram { runnable: Err(link_failure(&errors)), linked: Err(errors) },
        })
    }
}

impl Runnable {
    pub(super) fn reflection(&self) -> &Reflection {
        &self.program.linked().reflection
    }

    /// Those of the program that has the stage, or else all.
    pub(super) fn uniforms_of(&self, stage: Option<Stage>) -> &[Uniform] {
        let all = &self.reflection().uniforms;
        stage.and_then(|stage| self.uniform_ranges.get(&stage)).map_or(all, |range| &all[range.clone()])
    }
}

impl Builder<'_> {
    fn compile_section(&mut self, name: &str, shader: &ShaderText<'_>) -> Result<Shader, Stop> {
        let requirements = &self.script.requirements;
        let required = requirements.language.ok_or_else(|| Stop::error("[require] names no GLSL version"))?;
        let mut pieces = Vec::new();
        if requirements.profile() == Profile::Compatibility {
            pieces.extend(compatibility_prelude(required, self.sources));
        }
        pieces.push(self.sources.add_excerpt(name, shader.text, shader.first_line));
        let version = if shader.takes_required_version { required } else { oldest_version(required.es) };
        self.compile(&pieces, shader.stage, version)
    }

    fn compile(&mut self, pieces: &[FileId], stage: Stage, default_version: Version) -> Result<Shader, Stop> {
        let options = CompileOptions {
            default_version: Some(default_version),
            includes: Some(&self.script.includes),
            ..CompileOptions::default()
        };
        let mut diagnostics = Diagnostics::default();
        compile(self.sources, pieces, stage, &options, &mut diagnostics).ok_or_else(|| {
            Stop::Fail(format!("the {stage} shader does not compile\n{}", render_errors(&diagnostics, self.sources)))
        })
    }

    fn link_as_asked(&self, shaders: Vec<Shader>) -> Result<Vec<Program>, String> {
        if shaders.is_empty() {
            return Err("the script has no shaders".to_owned());
        }
        let linkage = self.script.requirements.linkage;
        let mut groups: BTreeMap<Option<Stage>, Vec<Shader>> = BTreeMap::new();
        for shader in shaders {
            groups.entry((linkage == Linkage::ProgramPerStage).then_some(shader.stage)).or_default().push(shader);
        }
        groups.into_values().map(|group| self.link(group, linkage != Linkage::Monolithic)).collect()
    }

    fn link(&self, shaders: Vec<Shader>, separable: bool) -> Result<Program, String> {
        let attribute_locations = BOUND_INPUTS.map(|(name, location)| (name.to_owned(), location)).into();
        let options =
            LinkOptions { attribute_locations, separable, separate_shader_object: separable, ..LinkOptions::default() };
        let mut diagnostics = Diagnostics::default();
        link(shaders, &options, &mut diagnostics).ok_or_else(|| render_errors(&diagnostics, self.sources))
    }

    /// Adds the fixed-function stages that the script needs, and compiles all to bytecode.
    fn complete(
        &mut self,
        mut programs: Vec<Program>,
        options: softshade_interp::CompileOptions,
    ) -> Result<Runnable, Stop> {
        for (stage, text) in FIXED_STAGES {
            if self.is_fixed_function(stage) {
                let file = self.sources.add(format!("<fixed-function {stage} stage>"), text);
                let shader = self.compile(&[file], stage, oldest_version(false))?;
                programs.push(self.link(vec![shader], false).map_err(Stop::Error)?);
            }
        }
        let mut uniform_ranges = BTreeMap::new();
        let mut range = 0..0;
        for program in &programs {
            range = range.end..range.end + program.reflection.uniforms.len();
            uniform_ranges.extend(program.stages.iter().map(|linked| (linked.module.stage, range.clone())));
        }
        let joined = Arc::new(softshade_frontend::join(programs));
        let program = softshade_raster::Program::compile(Arc::new(self.sources.clone()), joined, options)
            .map_err(|error| Stop::Error(format!("{}: {error}", self.sources.location(error.span))))?;
        Ok(Runnable {
            program: Arc::new(program),
            has_fixed_fragment_stage: self.is_fixed_function(Stage::Fragment),
            uniform_ranges,
        })
    }

    fn is_fixed_function(&self, stage: Stage) -> bool {
        self.script.requirements.profile() == Profile::Compatibility
            && self.script.shaders.iter().all(|shader| shader.stage != stage)
            && self.script.has_command(|command| matches!(command, Command::Draw(_)))
    }
}

/// GLSL 1.40 cannot name a profile. In a compatibility context it has that one, as if by this extension.
pub(super) fn compatibility_prelude(version: Version, sources: &mut Sources) -> Option<FileId> {
    (version == Version::desktop(140)).then(|| sources.add("<context>", "#extension GL_ARB_compatibility : enable"))
}

pub(super) fn link_failure(errors: &str) -> Stop {
    Stop::Fail(format!("the program does not link\n{errors}"))
}

/// What a shader without `#version` has.
pub(super) fn oldest_version(es: bool) -> Version {
    if es { Version::es(100) } else { Version::desktop(110) }
}

pub(super) fn render_errors(diagnostics: &Diagnostics, sources: &Sources) -> String {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    errors.map(|error| error.render(sources, false)).collect::<Vec<_>>().join("\n")
}
