//! Runs GLSL functions on their own, for `eval`, for unit tests and for the library.
//!
//! The user's code gets a generated `main`, and is drawn over one pixel. What is to be read back is then captured in
//! the linked tree, which works alike in every version of the language.

mod capture;
#[cfg(feature = "cli")]
mod unit;
mod value;

use std::path::Path;
use std::sync::Arc;

use softshade_frontend::LinkOptions;
use softshade_frontend::program::LinkedStage;
use softshade_frontend::tree::{Statement, StatementKind};
use softshade_frontend::types::Type;
use softshade_raster::Device;
use softshade_raster::state::{Rect, Viewport};

pub use value::Value;

use crate::glsl::{Build, Entry, Linked, NO_CHANNELS, Placing, Text};
use crate::render::Program;
use crate::scene::{Draw, IMAGE, Pass};
use crate::{Diagnostic, Error, Options, Renderer, Result, Scene, Shader, Stage, Uniform};
use capture::{Capture, Captures, int_constant};

/// What comes before the user's code. A `main` of its own is renamed, to make way for the generated one.
const PROLOGUE: &str = "#ifdef GL_ES\nprecision highp float;\n#endif\n#define main softshade_main\n";

/// GLSL source whose functions can be called from Rust.
///
/// ```
/// use softshade::{Functions, glam::Vec3};
///
/// let functions = Functions::new("float sphere(vec3 p, float radius) { return length(p) - radius; }");
/// let distance: f32 = functions.call("sphere", &[Vec3::new(0.0, 3.0, 4.0).into(), 1.0.into()])?.try_into()?;
/// assert_eq!(distance, 4.0);
/// assert_eq!(functions.eval("vec2(sphere(vec3(0.0), 2.0))")?.to_string(), "vec2(-2.0, -2.0)");
/// # Ok::<(), softshade::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Functions {
    texts: Vec<Text>,
    stage: Stage,
    /// The scene holds the dialect, the uniforms and the textures, and has one draw without shaders.
    pub(crate) scene: Scene,
}

impl Functions {
    /// Takes source text: a library of functions, or a whole fragment shader.
    pub fn new(text: &str) -> Functions {
        Functions::of_shaders(vec![Shader::from_text(Text::new("<source>", text), None)])
    }

    /// Reads a file, which may include others.
    pub fn load(path: impl AsRef<Path>) -> Result<Functions> {
        Ok(Functions::of_shaders(vec![Shader::load(path)?]))
    }

    /// Reads several shaders as one, in order.
    pub(crate) fn of_shaders(shaders: Vec<Shader>) -> Functions {
        let mut stages = shaders.iter().map(|shader| shader.stage);
        let stage = stages.find(|stage| matches!(stage, Stage::Vertex | Stage::Compute)).unwrap_or(Stage::Fragment);
        let mut draw = Draw { groups: Some([1; 3]), ..Draw::default() };
        let pixel = Rect { x: 0, y: 0, width: 1, height: 1 };
        draw.state.viewports.push(Viewport { scissor: Some(pixel), ..Viewport::of_size(0, 0) });
        let pass = Pass { colors: Vec::new(), ..Pass::to(IMAGE, vec![draw]) };
        let scene = Scene { passes: vec![pass], ..Scene::empty() };
        let texts = with_one_version(shaders.into_iter().flat_map(|shader| shader.texts).collect());
        Functions { texts, stage, scene }
    }

    /// Sets a uniform that the functions read.
    #[must_use]
    pub fn uniform(self, name: &str, value: impl Uniform) -> Functions {
        Functions { scene: self.scene.uniform(name, value), ..self }
    }

    /// Calls a function, and gives its result.
    pub fn call(&self, name: &str, arguments: &[Value]) -> Result<Value> {
        let arguments: Vec<String> = arguments.iter().map(Value::to_glsl).collect();
        self.eval(&format!("{name}({})", arguments.join(", ")))
    }

    /// Evaluates an expression, with the functions and globals in scope.
    pub fn eval(&self, expression: &str) -> Result<Value> {
        self.evaluate(expression, Options::default()).map(|(value, _)| value)
    }

    /// Evaluates an expression, and also gives the warnings of its compilation.
    pub(crate) fn evaluate(&self, expression: &str, options: Options) -> Result<(Value, Vec<Diagnostic>)> {
        let expression = Text::new("<expression>", expression.trim().trim_end_matches(';'));
        let main = [Text::generated("#undef main\nvoid main() { ("), expression, Text::generated("); }")];
        let mut linked = self.link(self.build("", &main))?;
        let mut captures = Captures::new(&linked.program, self.stage)?;
        let outcome = capture_outcome(main_statements(captures.stage(&mut linked.program))?, &mut captures)?;
        captures.finish(&mut linked.program);

        let mut renderer = self.renderer(Program::new(linked, options)?, options, Arc::new(options.device()?))?;
        renderer.draw(self.scene.timeline.last_frame())?;
        if i32::try_from(captures.read(&renderer, outcome.finished)?)? == 0 {
            return Err(Error::input("the expression runs into `discard`"));
        }
        let value = match outcome.value {
            Some(capture) => captures.read(&renderer, capture)?,
            None => Value::void(),
        };
        Ok((value, renderer.warnings().to_vec()))
    }

    /// Compiles the source between some declarations and a `main`.
    fn build(&self, declarations: &str, main: &[Text]) -> Build<'_> {
        let prologue = Text::generated(&format!("{PROLOGUE}{declarations}"));
        let texts = [&prologue].into_iter().chain(&self.texts).chain(main).cloned().collect();
        let mut build = Build::new(&self.scene.dialect);
        build.add(&Shader { stage: self.stage, texts, entry: Entry::Supplied }, NO_CHANNELS);
        build
    }

    fn link(&self, mut build: Build<'_>) -> Result<Linked> {
        build.add_default_vertex(Placing::Screen);
        build.link(&LinkOptions { separable: true, ..LinkOptions::default() })
    }

    fn renderer(&self, program: Program, options: Options, device: Arc<Device>) -> Result<Renderer> {
        Renderer::on_device(self.scene.clone(), options, device, vec![Arc::new(program)])
    }
}

/// The captures that tell what an expression gave.
struct Outcome {
    /// There is none for a `void` expression.
    value: Option<Capture>,
    /// Stays zero if the expression discards, as nothing is stored after that.
    finished: Capture,
}

/// Instruments a `main` whose body is one expression.
fn capture_outcome(statements: &mut Vec<Statement>, captures: &mut Captures) -> Result<Outcome> {
    let [Statement { kind: StatementKind::Expression(expression), span }] = &mut statements[..] else {
        return Err(not_one_expression());
    };
    if expression.ty.contains(&|ty| matches!(ty, Type::Opaque(_) | Type::Array(_, None))) {
        return Err(Error::input(format_args!("a `{}` has no value to show", expression.ty)));
    }
    let value = (expression.ty != Type::Void).then(|| captures.capture(expression));
    let span = *span;
    let mut mark = int_constant(1, span);
    let finished = captures.capture(&mut mark);
    statements.push(Statement { kind: StatementKind::Expression(mark), span });
    Ok(Outcome { value, finished })
}

/// The body of the generated `main`.
fn main_statements(stage: &mut LinkedStage) -> Result<&mut Vec<Statement>> {
    let body = stage.module.functions[stage.main.0 as usize].body.as_mut();
    Ok(&mut body.ok_or_else(not_one_expression)?.statements)
}

fn not_one_expression() -> Error {
    Error::input("this is not one expression")
}

/// Blanks the `#version` lines of all texts but the one with the highest version.
fn with_one_version(mut texts: Vec<Text>) -> Vec<Text> {
    let highest = (0..texts.len()).max_by_key(|&index| texts[index].text.lines().find_map(version_in));
    for (index, Text { text, .. }) in texts.iter_mut().enumerate() {
        if Some(index) != highest {
            let lines = text.split_inclusive('\n').map(|line| if version_in(line).is_some() { "\n" } else { line });
            *text = lines.collect::<String>().into();
        }
    }
    texts
}

/// The number in a line that is a `#version` directive.
fn version_in(line: &str) -> Option<u32> {
    let directive = line.trim_start().strip_prefix('#')?;
    let operands = directive.trim_start().strip_prefix("version")?;
    operands.split_whitespace().next()?.parse().ok()
}
