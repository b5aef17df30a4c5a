//! From the text of a `.shader_test` to typed sections and commands.

mod command;
mod grammar;
mod names;
mod requirements;
mod sections;
mod vertex_data;
mod words;

use softshade_frontend::NamedStrings;
use softshade_frontend::stage::Stage;

pub(super) use command::*;
pub(super) use requirements::*;
pub(super) use sections::Sections;
pub(super) use vertex_data::*;
pub(super) use words::Comparison;

use super::Stop;
use sections::Section;
use words::Words;

const PASSTHROUGH_VERTEX_SHADER: &str = "\
#if __VERSION__ < 130
attribute
#else
in
#endif
vec4 piglit_vertex;

void main() {
    gl_Position = piglit_vertex;
}
";

#[derive(Default)]
pub(super) struct Script<'a> {
    pub requirements: Requirements<'a>,
    pub shaders: Vec<ShaderText<'a>>,
    pub includes: NamedStrings,
    pub vertex_data: Option<VertexData<'a>>,
    pub elements: Vec<u32>,
    pub steps: Vec<Step<'a>>,
}

pub(super) struct ShaderText<'a> {
    pub stage: Stage,
    pub text: &'a str,
    pub first_line: u32,
    /// Whether it has the version that `[require]` names. piglit adds that unless there is a `#version` in this shader
    /// or anywhere after it.
    pub takes_required_version: bool,
}

pub(super) struct Step<'a> {
    pub line: u32,
    pub command: Command<'a>,
}

impl<'a> Script<'a> {
    pub(super) fn parse(sections: &Sections<'a>, requirements: Requirements<'a>) -> Result<Script<'a>, Stop> {
        let mut script = Script { requirements, ..Script::default() };
        sections.iter().try_for_each(|section| script.add_section(section))?;
        Ok(script)
    }

    fn add_section(&mut self, section: &Section<'a>) -> Result<(), Stop> {
        let Section { title, body, first_line, .. } = *section;
        match title {
            "require" => {}
            "test" => section.parse_lines(|line, words| {
                self.steps.push(Step { line, command: grammar::parse_command(words)? });
                Ok(())
            })?,
            "vertex data" => self.vertex_data = VertexData::parse(section)?,
            "elements" => section.parse_lines(|_, words| {
                self.elements.extend(words.remaining(Words::uint)?);
                Ok(())
            })?,
            "shader include" => {
                let (path, text) = body.split_once('\n').unwrap_or((body, ""));
                self.includes.define(path.trim_end(), text);
            }
            "shader include paths" => body.lines().for_each(|path| self.includes.add_search_path(path.trim_end())),
            "vertex shader passthrough" => self.shaders.push(ShaderText {
                stage: Stage::Vertex,
                text: PASSTHROUGH_VERTEX_SHADER,
                first_line,
                takes_required_version: true,
            }),
            "vertex program" | "fragment program" => {
                return Err(Stop::Skip(format!("needs a [{title}] in ARB assembly, and only GLSL runs here")));
            }
            // The script has the same shaders in GLSL, or it would have been skipped.
            _ if title.ends_with(" shader spirv") || title.ends_with(" shader specializations") => {}
            _ => {
                let stage = Stage::all().find(|stage| title.strip_suffix(" shader") == Some(stage.name()));
                let unknown = || Stop::Error(format!("unknown section [{title}]")).at_line(first_line - 1);
                let takes_required_version = !section.to_end_of_file.contains("#version ");
                let stage = stage.ok_or_else(unknown)?;
                self.shaders.push(ShaderText { stage, text: body, first_line, takes_required_version });
            }
        }
        Ok(())
    }

    pub(super) fn has_command(&self, test: impl Fn(&Command<'_>) -> bool) -> bool {
        self.steps.iter().any(|step| test(&step.command))
    }
}
