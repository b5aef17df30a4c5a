//! Runs GLSL functions on their own, for `eval`, for unit tests and for the library.
//!
//! The user's code gets a generated `main`, and is drawn over one pixel. What is to be read back is then captured in
//! the linked tree, which works alike in every version of the language.

mod capture;
pub(crate) mod unit;
mod value;

use std::path::Path;
use std::sync::Arc;

use softshade_frontend::LinkOptions;
use softshade_frontend::tree::{Expression, ExpressionKind, Statement, StatementKind};
use softshade_frontend::types::Type;
use softshade_raster::Device;
use softshade_raster::state::{Rect, Viewport};

pub use value::Value;

use crate::glsl::{Build, Entry, Linked, NO_CHANNELS, Placing, Text};
use crate::render::Program;
use crate::scene::{Draw, IMAGE, Pass};
use crate::{Diagnostic, Error, Options, Renderer, Result, Scene, Shader, Stage, Uniform};
use capture::Captures;

const BEFORE: &str = "#ifdef GL_ES\nprecision highp float;\n#endif\n#define main softshade_main\n";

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
    /// It holds the dialect, the uniforms and the textures, and has one draw without shaders.
    pub(crate) scene: Scene,
}

impl Functions {
    /// From source text: a library of functions, or a whole fragment shader.
    pub fn new(text: &str) -> Functions {
        Functions::of_shaders(vec![Shader::from_text(Text::new("<source>", text), None)])
    }

    /// From a file, which may include others.
    pub fn load(path: impl AsRef<Path>) -> Result<Functions> {
        Ok(Functions::of_shaders(vec![Shader::load(path)?]))
    }

    /// The shaders are read as one, in order.
    pub(crate) fn of_shaders(shaders: Vec<Shader>) -> Functions {
        let mut stages = shaders.iter().map(|shader| shader.stage);
        let stage = stages.find(|stage| matches!(stage, Stage::Vertex | Stage::Compute)).unwrap_or(Stage::Fragment);
        let mut draw = Draw { groups: Some([1; 3]), ..Draw::default() };
        let pixel = Rect { x: 0, y: 0, width: 1, height: 1 };
        draw.state.viewports.push(Viewport { scissor: Some(pixel), ..Viewport::of_size(0, 0) });
        let scene =
            Scene { passes: vec![Pass { colors: Vec::new(), ..Pass::to(IMAGE, vec![draw]) }], ..Scene::empty() };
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

    /// Also gives the warnings.
    pub(crate) fn evaluate(&self, expression: &str, options: Options) -> Result<(Value, Vec<Diagnostic>)> {
        let expression = Text::new("<expression>", expression.trim().trim_end_matches(';'));
        let main = [Text::generated("#undef main\nvoid main() { ("), expression, Text::generated("); }")];
        let mut linked = self.link(self.build("", &main))?;
        let mut captures = Captures::new(&linked.program, self.stage)?;
        let stage = captures.stage(&mut linked.program);
        let body = stage.module.functions[stage.main.0 as usize].body.as_mut();
        let statements = &mut body.ok_or_else(not_one_expression)?.statements;
        let [Statement { kind: StatementKind::Expression(expression), span }] = &mut statements[..] else {
            return Err(not_one_expression());
        };
        if expression.ty.contains(&|ty| matches!(ty, Type::Opaque(_) | Type::Array(_, None))) {
            return Err(Error::input(format_args!("a `{}` has no value to show", expression.ty)));
        }
        let (result, span) = ((expression.ty != Type::Void).then(|| captures.capture(expression)), *span);
        // Nothing is stored after a `discard`.
        let mut mark = Expression { kind: ExpressionKind::Constant([1].into()), ty: Type::INT, precision: None, span };
        let finished = captures.capture(&mut mark);
        statements.push(Statement { kind: StatementKind::Expression(mark), span });
        captures.finish(&mut linked.program);
        let mut renderer = self.renderer(linked, options, Arc::new(options.device()?))?;
        renderer.draw(self.scene.timeline.last_frame())?;
        if i32::try_from(captures.read(&renderer, finished)?)? == 0 {
            return Err(Error::input("the expression runs into `discard`"));
        }
        let value = result.map_or(Ok(Value::void()), |result| captures.read(&renderer, result))?;
        Ok((value, renderer.warnings().to_vec()))
    }

    /// Compiles the source between some declarations and a `main`.
    fn build(&self, declarations: &str, main: &[Text]) -> Build<'_> {
        let before = Text::generated(&format!("{BEFORE}{declarations}"));
        let texts = [&before].into_iter().chain(&self.texts).chain(main).cloned().collect();
        let mut build = Build::new(&self.scene.dialect);
        build.add(&Shader { stage: self.stage, texts, entry: Entry::Supplied }, NO_CHANNELS);
        build
    }

    fn link(&self, mut build: Build<'_>) -> Result<Linked> {
        build.add_default_vertex(Placing::Screen);
        build.link(&LinkOptions { separable: true, ..LinkOptions::default() })
    }

    fn renderer(&self, linked: Linked, options: Options, device: Arc<Device>) -> Result<Renderer> {
        Renderer::on_device(self.scene.clone(), options, device, vec![Arc::new(Program::new(linked, options)?)])
    }
}

fn not_one_expression() -> Error {
    Error::input("this is not one expression")
}

/// Blanks each `#version` line but the highest.
fn with_one_version(mut texts: Vec<Text>) -> Vec<Text> {
    let number = |line: &str| -> Option<u32> {
        line.trim_start()
            .strip_prefix('#')?
            .trim_start()
            .strip_prefix("version")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let highest = (0..texts.len()).max_by_key(|&index| texts[index].text.lines().find_map(number));
    for (_, Text { text, .. }) in texts.iter_mut().enumerate().filter(|(index, _)| Some(*index) != highest) {
        let lines = text.split_inclusive('\n').map(|line| if number(line).is_some() { "\n" } else { line });
        *text = lines.collect::<String>().into();
    }
    texts
}
