//! Unit tests in GLSL: each `void test_…()`, with `assert` and `assertNear`.

use std::fmt::Write;
use std::sync::Arc;

use softshade_frontend::diagnostic::{self, Kind};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Function};
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::Device;

use super::Functions;
use super::capture::{Capture, Captures};
use crate::glsl::{Linked, Text};
use crate::{Diagnostic, Error, Options, Renderer, Result, Stage};

const SELECTOR: &str = "softshade_test";

/// A failed assertion discards, so that nothing after it is stored. `main` marks the end of a test that passes.
const ASSERTIONS: &str = "\
void assert(bool holds) { if (!holds) discard; }
void assertNear(float a, float b, float tolerance) { assert(a == b || abs(a - b) <= tolerance); }
#define SOFTSHADE_NEAR(T, N) void assertNear(T a, T b, float t) { for (int i = 0; i < N; i++) assertNear(a[i], b[i], t); }
SOFTSHADE_NEAR(vec2, 2) SOFTSHADE_NEAR(vec3, 3) SOFTSHADE_NEAR(vec4, 4)
SOFTSHADE_NEAR(mat2, 2) SOFTSHADE_NEAR(mat3, 3) SOFTSHADE_NEAR(mat4, 4)
#if __VERSION__ >= 400
void assertNear(double a, double b, double tolerance) { assert(a == b || abs(a - b) <= tolerance); }
#endif
#undef SOFTSHADE_NEAR
";

/// The tests of one file, compiled together.
pub(crate) struct Suite {
    pub names: Vec<String>,
    pub renderer: Renderer,
    captures: Captures,
    progress: Progress,
    assertions: Vec<Assertion>,
}

#[derive(Clone, Copy)]
struct Progress {
    /// The number of the last assertion that was reached, from 1.
    assertion: Capture,
    finished: Capture,
}

struct Assertion {
    span: Span,
    /// The values to show, each with its source.
    operands: Vec<(Span, Capture)>,
}

impl Functions {
    pub(crate) fn suite(&self, options: Options, device: Arc<Device>) -> Result<Suite> {
        let functions = Functions { stage: Stage::Fragment, ..self.clone() };
        let names = test_names(functions.build(ASSERTIONS, &[]))?;
        let mut main = format!("#undef main\nuniform int {SELECTOR};\nvoid main() {{\n");
        main.extend((0..).zip(&names).map(|(index, name)| format!("    if ({SELECTOR} == {index}) {name}();\n")));
        let mut linked = functions.link(functions.build(ASSERTIONS, &[Text::generated(&(main + "    true;\n}\n"))]))?;

        let mut captures = Captures::new(&linked.program, Stage::Fragment)?;
        let progress = Progress { assertion: captures.add(Type::INT), finished: captures.add(Type::BOOL) };
        let assertions = instrument(&mut linked, &mut captures, progress);
        captures.finish(&mut linked.program);
        let functions = functions.uniform(SELECTOR, 0);
        Ok(Suite { names, renderer: functions.renderer(linked, options, device)?, captures, progress, assertions })
    }
}

fn test_names(build: crate::glsl::Build<'_>) -> Result<Vec<String>> {
    let functions = build.compiled().iter().flat_map(|shader| &shader.checked.module.functions);
    let tests: Vec<Function> =
        functions.filter(|it| it.name.starts_with("test_") && it.body.is_some()).cloned().collect();
    build.finish()?;
    // One with parameters is a helper, but one that returns its verdict would pass whatever that is.
    let tests = tests.into_iter().filter(|test| test.parameters.is_empty());
    let name = |test: Function| match test.result {
        Type::Void => Ok(test.name),
        _ => Err(Error::input(format_args!("`{}` must return `void`, and call `assert`", test.name))),
    };
    tests.map(name).collect()
}

/// Makes each of the user's assertions store its number and its operands, and `main` store that it got to its end.
fn instrument(linked: &mut Linked, captures: &mut Captures, progress: Progress) -> Vec<Assertion> {
    let Linked { sources, program, .. } = linked;
    let stage = captures.stage(program);
    let is_ours = |function: &Function| Text::is_generated(sources.location(function.span).name);
    let asserts: Vec<bool> = stage.module.functions.iter().map(is_ours).collect();
    let mut assertions = Vec::new();
    for (index, function) in stage.module.functions.iter_mut().enumerate() {
        let statements = function.body.iter_mut().flat_map(|body| &mut body.statements);
        if index == stage.main.0 as usize {
            let mut mark = |end: &mut Expression| *end = captures.assignment(progress.finished, end.clone());
            statements.last().into_iter().for_each(|last| last.for_each_expression_mut(&mut mark));
            continue;
        }
        let mut visit = |expression: &mut Expression| {
            if let ExpressionKind::Call(callee, arguments) = &mut expression.kind
                && asserts[callee.0 as usize]
            {
                let operands = capture_call(arguments, captures, progress.assertion, assertions.len() + 1);
                assertions.push(Assertion { span: expression.span, operands });
            }
        };
        for statement in statements.filter(|_| !asserts[index]) {
            statement.walk_mut(&mut |inner| inner.for_each_expression_mut(&mut |root| root.walk_mut(&mut visit)));
        }
    }
    assertions
}

fn capture_call(
    arguments: &mut [Expression],
    captures: &mut Captures,
    reached: Capture,
    number: usize,
) -> Vec<(Span, Capture)> {
    let mut operands = Vec::new();
    match &mut *arguments {
        [condition] => capture_operands(condition, captures, &mut operands),
        near => near.iter_mut().for_each(|argument| capture_operand(argument, captures, &mut operands)),
    }
    // The number is stored after the last argument, since a function in an argument may have assertions of its own.
    if let Some(last) = arguments.last_mut() {
        let (span, value) = (last.span, captures.capture(last));
        let number =
            Expression { kind: ExpressionKind::Constant([number as u32].into()), ty: Type::INT, precision: None, span };
        *last = sequence(last.clone(), sequence(captures.assignment(reached, number), captures.mention(value, span)));
    }
    operands
}

fn sequence(first: Expression, second: Expression) -> Expression {
    let Expression { precision, span, .. } = second;
    Expression {
        ty: second.ty.clone(),
        precision,
        span,
        kind: ExpressionKind::Sequence(Box::new(first), Box::new(second)),
    }
}

/// Goes down through `!`, `all`, comparisons and the like, to the values that are compared.
fn capture_operands(condition: &mut Expression, captures: &mut Captures, operands: &mut Vec<(Span, Capture)>) {
    use ExpressionKind::{Binary, BuiltIn, Logical, Unary};
    let mut descend = |operand: &mut Expression| match (&operand.kind, operand.ty.scalar()) {
        (Unary(..) | Binary(..) | BuiltIn(..) | Logical(..), Some(Scalar::Bool)) => {
            capture_operands(operand, captures, operands)
        }
        _ => capture_operand(operand, captures, operands),
    };
    match &mut condition.kind {
        // The second operand may not have been evaluated, and then has no value.
        Logical(_, first, _) => descend(first),
        Unary(..) | Binary(..) | BuiltIn(..) => condition.for_each_operand_mut(&mut descend),
        _ => {}
    }
}

fn capture_operand(operand: &mut Expression, captures: &mut Captures, operands: &mut Vec<(Span, Capture)>) {
    if !operand.ty.contains_opaque() {
        operands.push((operand.span, captures.capture(operand)));
    }
}

impl Suite {
    /// Gives the failure, if the test with this index fails.
    pub(crate) fn run(&mut self, index: usize) -> Result<Option<Diagnostic>> {
        self.renderer.set_uniform(SELECTOR, index as u32)?;
        self.renderer.draw(0)?;
        let read = |capture| self.captures.read(&self.renderer, capture);
        if bool::try_from(read(self.progress.finished)?)? {
            return Ok(None);
        }
        let sources = self.renderer.programs()[0].linked.sources.clone();
        let reached = i32::try_from(read(self.progress.assertion)?)? as usize;
        let Some(Assertion { span, operands }) = reached.checked_sub(1).and_then(|index| self.assertions.get(index))
        else {
            return Err(Error::input("the test ran into `discard`"));
        };
        let mut message = "assertion failed".to_owned();
        let mut separator = ":";
        for &(operand, capture) in operands {
            let (source, value) = (sources.snippet(operand), read(capture)?);
            // A literal speaks for itself.
            if source.parse::<f64>().is_err() && source != value.to_string() {
                let _ = write!(message, "{} `{source}` is {value}", std::mem::replace(&mut separator, ","));
            }
        }
        Ok(Some(Diagnostic { inner: diagnostic::Diagnostic::error(Kind::Input, *span, message), sources }))
    }
}
