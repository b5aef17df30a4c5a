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

/// The values of `--stage`.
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
    #[arg(long, value_name = "X[,Y[,Z]]", value_parser = parse_invocation, conflicts_with_all = ["pixel", "vertex"])]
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

/// An input and one invocation of it, as `trace`, `debug` and `dap` take them.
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
    /// Gives `None` if none of the flags is there.
    pub(super) fn choice(&self) -> Result<Option<Choice>> {
        let Some(subject) = self.subject()? else {
            return if self.pass.is_some() || self.draw.is_some() { Err(nothing_chosen()) } else { Ok(None) };
        };
        // A vertex's instance is part of its subject.
        let instance = if matches!(subject, Subject::Primitive { .. }) { self.instance.unwrap_or(0) } else { 0 };
        Ok(Some(Choice { subject, pass: self.pass.clone(), draw: self.draw, instance, fragment: None }))
    }

    fn subject(&self) -> Result<Option<Subject>> {
        let ChoiceFlags { layer, primitive, sample, .. } = *self;
        if let Some([x, y]) = self.pixel {
            return Ok(Some(Subject::Pixel { y, x, layer, primitive, sample }));
        }
        if let Some(vertex) = self.vertex {
            return Ok(Some(Subject::Vertex { instance: self.instance.unwrap_or(0), vertex }));
        }
        let Some(stage) = self.stage else { return Ok(self.invocation.map(|[x, y, z]| Subject::Compute { z, y, x })) };
        let [invocation, 0, 0] = self.invocation.unwrap_or_default() else {
            return Err(Error::usage("with `--stage`, `--invocation` is one number"));
        };
        Ok(Some(Subject::Primitive { stage, primitive: primitive.unwrap_or(0), invocation }))
    }
}

impl Target {
    /// Runs the input, and records the invocation.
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

/// Parses `X`, `X,Y` or `X,Y,Z`. What is left out is zero.
fn parse_invocation(text: &str) -> Result<[u32; 3], String> {
    let missing = 2usize.saturating_sub(text.matches(',').count());
    let padded = format!("{text}{}", ",0".repeat(missing));
    flags::list(&padded).map_err(|_| "expected one to three numbers, with commas between them".to_owned())
}
