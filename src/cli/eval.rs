//! `softshade eval`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::console::{self, Outcome, Verdict};
use super::flags::{DialectFlags, SpeedFlags};
use super::input::{BindingFlags, PictureFlags};
use crate::{Functions, Result, Shader, Value};

const EXAMPLES: &str = "\
Examples:
  softshade eval -e 'smoothstep(0.0, 1.0, 0.25)'
  softshade eval noise.glsl -e 'fbm(vec2(0.5, 2.0))' --json
  softshade eval clouds.glsl --time 2.5 -e 'density(vec3(0.0, 1.0, 0.0))'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files whose functions and globals are in scope
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A GLSL expression. It may be given several times
    #[arg(short, long = "expression", value_name = "EXPRESSION", required = true, allow_hyphen_values = true)]
    expressions: Vec<String>,
    /// Print {"type", "value"}
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    binding: BindingFlags,
    #[command(flatten)]
    dialect: DialectFlags,
    #[command(flatten)]
    speed: SpeedFlags,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(rename = "type")]
    type_name: String,
    value: &'a Value,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let shaders = self.files.iter().map(Shader::load).collect::<Result<_>>()?;
        let mut functions = Functions::of_shaders(shaders);
        self.picture.apply(&mut functions.scene);
        self.binding.apply(&mut functions.scene)?;
        self.dialect.apply(&mut functions.scene.dialect);
        for expression in &self.expressions {
            let (value, warnings) = functions.evaluate(expression, self.speed.options())?;
            console::report(&warnings);
            if self.json {
                console::json(&Json { type_name: value.type_name(), value: &value })?;
            } else {
                console::line(value)?;
            }
        }
        Ok(Verdict::Well)
    }
}
