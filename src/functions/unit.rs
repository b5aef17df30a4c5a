//! Unit tests in GLSL: each `void test_…()`, with `assert` and `assertNear`.

use std::sync::Arc;

use softshade_frontend::diagnostic::{self, Kind};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Function, LogicalOperator, Statement, StatementKind};
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::Device;

use super::capture::{Capture, Captures};
use super::{Functions, Value};
use crate::glsl::{Linked, Text};
use crate::{Diagnostic, Error, Options, Renderer, Result, Stage};

const SELECTOR: &str = "softshade_test";

/// A failed assertion discards, so that nothing after it is stored. In generated code, the statement `true;` is a mark
/// that is stored when it is reached.
const ASSERTIONS: &str = "\
void assert(bool holds) { if (!holds) { true; discard; } }
void assertNear(float a, float b, float tolerance) { assert(a == b || abs(a - b) <= tolerance); }
#define SOFTSHADE_EACH(T, N, U, t) void assertNear(T a, T b, U u) { for (int i = 0; i < N; i++) assertNear(a[i], b[i], t); }
#define SOFTSHADE_NEAR(V, M, N, S) SOFTSHADE_EACH(V, N, S, u) SOFTSHADE_EACH(V, N, V, u[i]) SOFTSHADE_EACH(M, N, S, u)
SOFTSHADE_NEAR(vec2, mat2, 2, float) SOFTSHADE_NEAR(vec3, mat3, 3, float) SOFTSHADE_NEAR(vec4, mat4, 4, float)
#if __VERSION__ >= 120
SOFTSHADE_EACH(mat2x3, 2, float, u) SOFTSHADE_EACH(mat2x4, 2, float, u) SOFTSHADE_EACH(mat3x2, 3, float, u)
SOFTSHADE_EACH(mat3x4, 3, float, u) SOFTSHADE_EACH(mat4x2, 4, float, u) SOFTSHADE_EACH(mat4x3, 4, float, u)
#endif
// Only a file without a version has the macros of both ES and the desktop.
#if __VERSION__ >= 400 || defined(GL_ES) && defined(GL_ARB_gpu_shader_fp64)
void assertNear(double a, double b, double tolerance) { assert(a == b || abs(a - b) <= tolerance); }
SOFTSHADE_NEAR(dvec2, dmat2, 2, double) SOFTSHADE_NEAR(dvec3, dmat3, 3, double) SOFTSHADE_NEAR(dvec4, dmat4, 4, double)
#endif
#undef SOFTSHADE_NEAR
#undef SOFTSHADE_EACH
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
    failed: Capture,
    finished: Capture,
}

struct Assertion {
    span: Span,
    operands: Vec<Operand>,
}

/// A value to show when its assertion fails.
struct Operand {
    span: Span,
    value: Capture,
    /// It was evaluated only if each of these first operands of `&&` or `||` had this value.
    guards: Vec<(Capture, bool)>,
}

impl Functions {
    pub(crate) fn suite(&self, options: Options, device: Arc<Device>) -> Result<Suite> {
        let functions = Functions { stage: Stage::Fragment, ..self.clone() };
        let names = test_names(functions.build(ASSERTIONS, &[]))?;
        let mut main = format!("#undef main\nuniform int {SELECTOR};\nvoid main() {{\n");
        main.extend((0..).zip(&names).map(|(index, name)| format!("    if ({SELECTOR} == {index}) {name}();\n")));
        let mut linked = functions.link(functions.build(ASSERTIONS, &[Text::generated(&(main + "    true;\n}\n"))]))?;

        let mut captures = Captures::new(&linked.program, Stage::Fragment)?;
        let progress = Progress {
            assertion: captures.add(Type::INT),
            failed: captures.add(Type::BOOL),
            finished: captures.add(Type::BOOL),
        };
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

/// Makes each of the user's assertions store its number and its operands, and our own code store its marks.
fn instrument(linked: &mut Linked, captures: &mut Captures, progress: Progress) -> Vec<Assertion> {
    let Linked { sources, program, .. } = linked;
    let stage = captures.stage(program);
    let is_ours = |function: &Function| Text::is_generated(sources.location(function.span).name);
    let ours: Vec<bool> = stage.module.functions.iter().map(is_ours).collect();
    let mut assertions = Vec::new();
    for (index, function) in stage.module.functions.iter_mut().enumerate() {
        let mark = if index == stage.main.0 as usize { progress.finished } else { progress.failed };
        let mut visit = |statement: &mut Statement| match &mut statement.kind {
            StatementKind::Expression(it) if ours[index] && it.ty == Type::BOOL => {
                *it = captures.assignment(mark, it.clone())
            }
            _ if ours[index] => {}
            _ => statement.for_each_expression_mut(&mut |root| {
                root.walk_mut(&mut |call| {
                    if let ExpressionKind::Call(callee, arguments) = &mut call.kind
                        && ours[callee.0 as usize]
                    {
                        let operands = capture_call(arguments, captures, progress.assertion, assertions.len() + 1);
                        assertions.push(Assertion { span: call.span, operands });
                    }
                });
            }),
        };
        function.body.iter_mut().flat_map(|body| &mut body.statements).for_each(|it| it.walk_mut(&mut visit));
    }
    assertions
}

fn capture_call(
    arguments: &mut [Expression],
    captures: &mut Captures,
    reached: Capture,
    number: usize,
) -> Vec<Operand> {
    let mut operands = Operands { captures, guards: Vec::new(), found: Vec::new() };
    match &mut *arguments {
        [condition] => operands.within(condition),
        near => near.iter_mut().for_each(|argument| operands.take(argument)),
    }
    let Operands { captures, found, .. } = operands;
    // The number is stored after the last argument, since a function in an argument may have assertions of its own.
    if let Some(last) = arguments.last_mut() {
        let (span, value) = (last.span, captures.capture(last));
        let number =
            Expression { kind: ExpressionKind::Constant([number as u32].into()), ty: Type::INT, precision: None, span };
        *last = sequence(last.clone(), sequence(captures.assignment(reached, number), captures.mention(value, span)));
    }
    found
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

/// Finds the values that a condition compares.
struct Operands<'a> {
    captures: &'a mut Captures,
    guards: Vec<(Capture, bool)>,
    found: Vec<Operand>,
}

impl Operands<'_> {
    /// Goes down through `!`, `&&`, `all`, comparisons and the like.
    fn within(&mut self, condition: &mut Expression) {
        use ExpressionKind::{Binary, BuiltIn, Logical, Unary};
        match &mut condition.kind {
            _ if condition.ty.scalar() != Some(Scalar::Bool) => self.take(condition),
            Logical(operator, first, second) => {
                self.within(first);
                self.guards.push((self.captures.capture(first), *operator == LogicalOperator::And));
                self.within(second);
                self.guards.pop();
            }
            Unary(..) | Binary(..) | BuiltIn(..) => condition.for_each_operand_mut(&mut |operand| self.within(operand)),
            _ => self.take(condition),
        }
    }

    fn take(&mut self, operand: &mut Expression) {
        if !operand.ty.contains_opaque() {
            let (span, guards) = (operand.span, self.guards.clone());
            self.found.push(Operand { span, value: self.captures.capture(operand), guards });
        }
    }
}

impl Suite {
    /// Gives the failure, if the test with this index fails.
    pub(crate) fn run(&mut self, index: usize) -> Result<Option<Diagnostic>> {
        self.renderer.set_uniform(SELECTOR, index as u32)?;
        self.renderer.draw(0)?;
        let read = |capture| self.captures.read(&self.renderer, capture);
        let holds = |capture, expected: bool| read(capture).is_ok_and(|value| value == expected.into());
        if holds(self.progress.finished, true) {
            return Ok(None);
        }
        let reached = (i32::try_from(read(self.progress.assertion)?)? as usize).checked_sub(1);
        let failed = reached.and_then(|index| self.assertions.get(index)).filter(|_| holds(self.progress.failed, true));
        let Assertion { span, operands } = failed.ok_or_else(|| Error::input("the test ran into `discard`"))?;

        let (sources, mut shown) = (self.renderer.programs()[0].compiled.sources().clone(), Vec::new());
        for operand in operands.iter().filter(|it| it.guards.iter().all(|&(guard, value)| holds(guard, value))) {
            let (source, value) = (sources.snippet(operand.span), read(operand.value)?);
            let remark = format!("`{source}` is {value}");
            if !is_literal(source, &value) && !shown.contains(&remark) {
                shown.push(remark);
            }
        }
        let message = format!("assertion failed{}{}", if shown.is_empty() { "" } else { ": " }, shown.join(", "));
        Ok(Some(Diagnostic { inner: diagnostic::Diagnostic::error(Kind::Input, *span, message), sources }))
    }
}

/// A number, or a constructor of numbers, speaks for itself.
fn is_literal(source: &str, value: &Value) -> bool {
    let arguments = source.strip_prefix(&format!("{}(", value.type_name())).unwrap_or(source);
    // Rust reads `nan` and `inf` as numbers, but in GLSL they are names.
    let is_number = |text: &str| text.trim().parse().is_ok_and(f64::is_finite);
    source == value.to_string() || arguments.split(['(', ',', ')']).all(|it| it.is_empty() || is_number(it))
}
