//! The flags that choose an invocation.

use std::sync::Arc;

use clap::{ArgGroup, Args};
use softshade_debug::trace::{Purpose, Trace};
use softshade_debug::workload::Workload;
use softshade_debug::{Choice, Subject};

use super::script::ScriptWorkload;
use crate::cli::flags::{self, choice};
use crate::cli::input::InputFlags;
use crate::trace::SceneWorkload;
use crate::{Error, Result, Stage};

pub(super) const PRIMITIVE_STAGES: [(&str, Stage); 3] =
    [("tess-control", Stage::TessControl), ("tess-evaluation", Stage::TessEvaluation), ("geometry", Stage::Geometry)];

#[derive(Args, Clone)]
#[command(next_help_heading = "Which invocation")]
#[command(group = ArgGroup::new("subject").args(["pixel", "vertex", "stage"]))]
pub(in crate::cli) struct ChoiceFlags {
    /// The fragment that shows at this pixel, counted from the top left
    #[arg(long, value_name = "X,Y", value_parser = flags::list::<u32, 2>)]
    pixel: Option<[u32; 2]>,
    /// The fragment that shows at this sample of the pixel
    #[arg(long, value_name = "N", requires = "pixel")]
    sample: Option<u32>,
    /// The pixel in this layer of a layered target
    #[arg(long, value_name = "N", requires = "pixel")]
    layer: Option<u32>,
    /// The gl_PrimitiveID of the pixel's fragment, or of the invocation of --stage
    #[arg(long, value_name = "N", requires = "subject", conflicts_with = "vertex")]
    primitive: Option<u32>,
    /// The vertex with this gl_VertexID
    #[arg(long, value_name = "N")]
    vertex: Option<u32>,
    /// A tessellation or geometry shader, with --primitive, --invocation and --instance
    #[arg(long, value_name = "STAGE", value_parser = choice(&PRIMITIVE_STAGES))]
    stage: Option<Stage>,
    /// A compute shader's gl_GlobalInvocationID; or with --stage a gl_InvocationID, or a vertex of the patch
    #[arg(long, value_name = "X[,Y[,Z]]", value_parser = invocation, conflicts_with_all = ["pixel", "vertex"])]
    invocation: Option<[u32; 3]>,
    /// The instance of --vertex or --stage [default: 0]
    #[arg(long, value_name = "N", requires = "subject", conflicts_with = "pixel")]
    instance: Option<u32>,
    /// Look in this pass, or in those that draw into this target [default: the image's, for a pixel]
    #[arg(long, value_name = "NAME")]
    pass: Option<String>,
    /// Look in this draw of the pass, counted from 0
    #[arg(long, value_name = "N")]
    draw: Option<usize>,
}

/// What `trace`, `debug` and `dap` take.
#[derive(Args, Clone)]
pub(super) struct Target {
    #[command(flatten)]
    choice: ChoiceFlags,
    /// The fragment with this number in the pixel's history, whether it shows or not
    #[arg(long, value_name = "N", requires = "pixel", conflicts_with_all = ["primitive", "layer"])]
    fragment: Option<usize>,
    #[command(flatten)]
    input: InputFlags,
}

impl ChoiceFlags {
    /// `None` without any of the flags.
    pub(super) fn choice(&self) -> Result<Option<Choice>> {
        let ChoiceFlags { layer, primitive, sample, draw, .. } = *self;
        let (instance, [x, y, z]) = (self.instance.unwrap_or(0), self.invocation.unwrap_or_default());
        let (subject, instance) = match (self.pixel, self.vertex, self.stage) {
            (Some([x, y]), ..) => (Subject::Pixel { y, x, layer, primitive, sample }, 0),
            (_, Some(vertex), _) => (Subject::Vertex { instance, vertex }, 0),
            (.., Some(_)) if [y, z] != [0, 0] => {
                return Err(Error::usage("with `--stage`, `--invocation` is one number"));
            }
            (.., Some(stage)) => {
                (Subject::Primitive { stage, primitive: primitive.unwrap_or(0), invocation: x }, instance)
            }
            _ if self.invocation.is_some() => (Subject::Compute { z, y, x }, 0),
            _ if self.pass.is_some() || draw.is_some() => return Err(nothing_chosen()),
            _ => return Ok(None),
        };
        Ok(Some(Choice { subject, pass: self.pass.clone(), draw, instance, fragment: None }))
    }
}

impl Target {
    pub(super) fn trace(&self, purpose: Purpose) -> Result<Trace> {
        let choice = Choice { fragment: self.fragment, ..self.choice.choice()?.ok_or_else(nothing_chosen)? };
        let workload: Arc<dyn Workload> = match self.input.script() {
            Some(path) => Arc::new(ScriptWorkload { path: path.to_owned(), input: self.input.clone() }),
            None => Arc::new(SceneWorkload { scene: self.input.scene()?, options: self.input.options() }),
        };
        Ok(Trace::record(workload, &choice, purpose)?)
    }
}

fn nothing_chosen() -> Error {
    Error::usage("no invocation is chosen")
        .with_help("give `--pixel X,Y`, `--vertex N`, `--invocation X,Y,Z` or `--stage STAGE --primitive N`")
}

fn invocation(text: &str) -> Result<[u32; 3], String> {
    let padded = format!("{text}{}", ",0".repeat(2usize.saturating_sub(text.matches(',').count())));
    flags::list(&padded).map_err(|_| "expected one to three numbers, with commas between them".to_owned())
}
