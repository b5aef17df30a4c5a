//! Compiles and links a script's shaders, with GLSL in place of the fixed-function stages.

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::language::{Profile, Version};
use softshade_frontend::program::{Program, Reflection};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, Shader, compile, link};
use softshade_raster::Pipeline;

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
    /// The script's own shaders, linked as it asks, or the link errors.
    pub linked: Result<Reflection, String>,
    /// Only a command that needs it reports the error.
    pub runnable: Result<Runnable, Stop>,
}

/// All the stages that draws and dispatches run.
pub(super) struct Runnable {
    pub program: Program,
    pub pipeline: Pipeline,
    pub has_fixed_fragment_stage: bool,
}

struct Builder<'a> {
    name: &'a str,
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
        let mut builder = Builder { name, script, sources };
        let shaders = script.shaders.iter().map(|shader| builder.compile_section(shader));
        let shaders = shaders.collect::<Result<Vec<_>, _>>()?;
        let missing = builder.missing_stages();
        let is_whole = missing.is_empty() && script.requirements.linkage != Linkage::ProgramPerStage;
        let to_join = (!is_whole).then(|| shaders.clone());
        Ok(match builder.link_as_asked(shaders) {
            Ok(program) => ScriptProgram {
                linked: Ok(program.reflection.clone()),
                runnable: to_join.map_or(Ok(program), |shaders| builder.join(shaders, &missing)).and_then(|program| {
                    let pipeline = Pipeline::new(&program, options)
                        .map_err(|error| Stop::Error(format!("{}: {error}", builder.sources.location(error.span))))?;
                    let has_fixed_fragment_stage = missing.iter().any(|&(stage, _)| stage == Stage::Fragment);
                    Ok(Runnable { program, pipeline, has_fixed_fragment_stage })
                }),
            },
            Err(errors) => ScriptProgram { runnable: Err(link_failure(&errors)), linked: Err(errors) },
        })
    }

    pub(super) fn into_pipeline(self) -> Option<Pipeline> {
        self.runnable.ok().map(|runnable| runnable.pipeline)
    }
}

impl Builder<'_> {
    fn compile_section(&mut self, shader: &ShaderText<'_>) -> Result<Shader, Stop> {
        let required = self.script.requirements.language;
        let required = required.ok_or_else(|| Stop::error("[require] names no GLSL version"))?;
        let version = if shader.takes_required_version { required } else { oldest_version(required.es) };
        self.compile(self.name, shader, version)
    }

    fn compile(&mut self, name: &str, shader: &ShaderText<'_>, default_version: Version) -> Result<Shader, Stop> {
        let file = self.sources.add_excerpt(name, shader.text, shader.first_line);
        let options = CompileOptions {
            default_version: Some(default_version),
            includes: Some(&self.script.includes),
            ..CompileOptions::default()
        };
        let mut diagnostics = Diagnostics::default();
        compile(self.sources, &[file], shader.stage, &options, &mut diagnostics).ok_or_else(|| {
            let errors = render_errors(&diagnostics, self.sources);
            Stop::Fail(format!("the {} shader does not compile\n{errors}", shader.stage))
        })
    }

    /// With a program for each stage, the result is the last of them.
    fn link_as_asked(&self, shaders: Vec<Shader>) -> Result<Program, String> {
        let no_shaders = Err("the script has no shaders".to_owned());
        let separate_object =
            || LinkOptions { separable: true, separate_shader_object: true, ..LinkOptions::default() };
        match self.script.requirements.linkage {
            _ if shaders.is_empty() => no_shaders,
            Linkage::Monolithic => self.link(shaders, LinkOptions::default()),
            Linkage::Separable => self.link(shaders, separate_object()),
            Linkage::ProgramPerStage => {
                let of_stage = |stage| shaders.iter().filter(|shader| shader.stage == stage).cloned().collect();
                let stages = Stage::ALL.into_iter().map(of_stage).filter(|stage: &Vec<_>| !stage.is_empty());
                stages.map(|stage| self.link(stage, separate_object())).reduce(Result::and).unwrap_or(no_shaders)
            }
        }
    }

    fn link(&self, shaders: Vec<Shader>, options: LinkOptions) -> Result<Program, String> {
        let mut diagnostics = Diagnostics::default();
        let attribute_locations = BOUND_INPUTS.map(|(name, location)| (name.to_owned(), location)).into();
        let program = link(shaders, &LinkOptions { attribute_locations, ..options }, &mut diagnostics);
        program.ok_or_else(|| render_errors(&diagnostics, self.sources))
    }

    fn missing_stages(&self) -> Vec<(Stage, &'static str)> {
        let script = self.script;
        let draws = script.has_command(|command| matches!(command, Command::Draw(_)));
        let has_fixed_function = draws && script.requirements.profile() == Profile::Compatibility;
        let is_missing = |stage| has_fixed_function && script.shaders.iter().all(|shader| shader.stage != stage);
        FIXED_STAGES.into_iter().filter(|&(stage, _)| is_missing(stage)).collect()
    }

    /// Links separate programs and fixed-function stages into the one program that the rasterizer takes.
    fn join(&mut self, mut shaders: Vec<Shader>, missing: &[(Stage, &str)]) -> Result<Program, Stop> {
        for &(stage, text) in missing {
            let shader = ShaderText { stage, text, first_line: 1, takes_required_version: false };
            shaders.push(self.compile(&format!("<fixed-function {stage} stage>"), &shader, oldest_version(false))?);
        }
        self.link(shaders, LinkOptions { separable: true, ..LinkOptions::default() })
            .map_err(|errors| Stop::Fail(format!("the stages do not fit together\n{errors}")))
    }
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
