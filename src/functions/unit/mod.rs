//! Unit tests in GLSL: each `void test_…()`, with `assert` and `assertNear`.
//!
//! A file is checked and linked once, with a `main` that calls the test which a uniform selects. But a draw takes time
//! in proportion to its bytecode, and there is a draw for each test. So `main` is cut down to one *group* of tests at a
//! time, and only that is turned into bytecode.

mod assertions;

use std::sync::Arc;

use softshade_debug::Inspector;
use softshade_frontend::diagnostic::{self, Kind};
use softshade_frontend::tree::{Function, Statement};
use softshade_frontend::types::Type;
use softshade_raster::Device;

use super::capture::{Capture, Captures};
use super::{Functions, Value, main_statements};
use crate::glsl::{Build, Linked, Text};
use crate::render::Program;
use crate::{Diagnostic, Error, Options, Renderer, Result, Stage};
use assertions::{Assertion, Operand, Progress};

/// The uniform that holds the index of the test to run.
const SELECTOR: &str = "softshade_test";

/// How many tests share their bytecode.
const GROUP_SIZE: usize = 64;

/// The tests of one file.
pub(crate) struct Suite {
    /// The names of the test functions, in the file's order.
    pub names: Vec<String>,
    functions: Functions,
    linked: Linked,
    captures: Captures,
    progress: Progress,
    assertions: Vec<Assertion>,
}

/// One test that is ready to run.
pub(crate) struct UnitTest<'a> {
    pub name: &'a str,
    index: usize,
    suite: SuiteView<'a>,
    renderer: &'a mut Renderer,
}

/// The parts of a suite that tell a test's outcome.
#[derive(Clone, Copy)]
struct SuiteView<'a> {
    captures: &'a Captures,
    progress: Progress,
    assertions: &'a [Assertion],
}

impl Functions {
    /// Compiles the source as a file of unit tests.
    pub(crate) fn suite(self) -> Result<Suite> {
        let functions = Functions { stage: Stage::Fragment, ..self }.uniform(SELECTOR, 0);
        let names = test_names(functions.build(assertions::DECLARATIONS, &[]))?;
        let main = Text::generated(&selecting_main(&names));
        let mut linked = functions.link(functions.build(assertions::DECLARATIONS, &[main]))?;
        let mut captures = Captures::new(&linked.program, Stage::Fragment)?;
        let (progress, assertions) = assertions::instrument(&mut linked, &mut captures);
        captures.finish(&mut linked.program);
        Ok(Suite { names, functions, linked, captures, progress, assertions })
    }
}

/// A `main` with one statement for each test, and then the mark that says that the test finished.
fn selecting_main(names: &[String]) -> String {
    let mut main = format!("#undef main\nuniform int {SELECTOR};\nvoid main() {{\n");
    main.extend(names.iter().enumerate().map(|(index, name)| format!("    if ({SELECTOR} == {index}) {name}();\n")));
    main + "    true;\n}\n"
}

fn test_names(build: Build<'_>) -> Result<Vec<String>> {
    // A function with parameters is a helper, whatever its name.
    let is_test = |function: &&Function| {
        function.name.starts_with("test_") && function.body.is_some() && function.parameters.is_empty()
    };
    // One that returned its verdict would pass whatever that is.
    let name_of = |test: &Function| match test.result {
        Type::Void => Ok(test.name.clone()),
        _ => Err(Error::input(format_args!("`{}` must return `void`, and call `assert`", test.name))),
    };
    let functions = build.compiled().iter().flat_map(|shader| &shader.checked.module.functions);
    let names = functions.filter(is_test).map(name_of).collect();
    build.finish()?;
    names
}

impl Suite {
    /// Gives `visit` each test in turn. It fails if a group's bytecode cannot be made.
    pub(crate) fn for_each_test(
        self,
        options: Options,
        device: &Arc<Device>,
        inspector: Option<Arc<dyn Inspector>>,
        mut visit: impl FnMut(UnitTest<'_>),
    ) -> Result<()> {
        let Linked { sources, program, mut warnings } = self.linked;
        let mut linked = Arc::new(program);
        let suite = SuiteView { captures: &self.captures, progress: self.progress, assertions: &self.assertions };
        // Once a group's renderer is gone the program has one owner again, and so is changed without a copy.
        let replace_main = |linked: &mut Arc<_>, statements: Vec<Statement>| -> Result<Vec<Statement>> {
            Ok(std::mem::replace(main_statements(self.captures.stage(Arc::make_mut(linked)))?, statements))
        };
        let mut calls = replace_main(&mut linked, Vec::new())?;
        let finishing_mark = calls.split_off(self.names.len());
        for (group, calls) in calls.chunks(GROUP_SIZE).enumerate() {
            replace_main(&mut linked, [calls, &finishing_mark].concat())?;
            let program = Program::of_shared(sources.clone(), linked.clone(), std::mem::take(&mut warnings), options)?;
            let mut renderer = self.functions.renderer(program, options, device.clone())?;
            renderer.inspector = inspector.clone();
            for index in (group * GROUP_SIZE..).take(calls.len()) {
                visit(UnitTest { name: &self.names[index], index, suite, renderer: &mut renderer });
            }
        }
        Ok(())
    }
}

impl UnitTest<'_> {
    /// The warnings of the whole file. Only its first test has them.
    pub(crate) fn warnings(&self) -> &[Diagnostic] {
        if self.index == 0 { self.renderer.warnings() } else { &[] }
    }

    /// Runs the test, and gives its failure if it fails.
    pub(crate) fn run(&mut self) -> Result<Option<Diagnostic>> {
        self.renderer.set_uniform(SELECTOR, self.index as u32)?;
        self.renderer.draw(0)?;
        if self.has_value(self.suite.progress.finished, true) {
            return Ok(None);
        }
        let assertion = self.failed_assertion()?.ok_or_else(|| Error::input("the test ran into `discard`"))?;
        let sources = self.renderer.programs()[0].compiled.sources().clone();
        let mut remarks = Vec::new();
        for operand in assertion.operands.iter().filter(|operand| self.was_evaluated(operand)) {
            let source = sources.snippet(operand.span);
            let value = self.read(operand.value)?;
            let remark = format!("`{source}` is {value}");
            if !is_literal(source, &value) && !remarks.contains(&remark) {
                remarks.push(remark);
            }
        }
        let separator = if remarks.is_empty() { "" } else { ": " };
        let message = format!("assertion failed{separator}{}", remarks.join(", "));
        Ok(Some(Diagnostic { inner: diagnostic::Diagnostic::error(Kind::Input, assertion.span, message), sources }))
    }

    /// There is none if the test stopped at a `discard` of its own.
    fn failed_assertion(&self) -> Result<Option<&Assertion>> {
        let number = i32::try_from(self.read(self.suite.progress.reached)?)? as usize;
        let last_reached = number.checked_sub(1).and_then(|index| self.suite.assertions.get(index));
        Ok(last_reached.filter(|_| self.has_value(self.suite.progress.failed, true)))
    }

    fn was_evaluated(&self, operand: &Operand) -> bool {
        operand.guards.iter().all(|guard| self.has_value(guard.condition, guard.needed))
    }

    fn has_value(&self, capture: Capture, expected: bool) -> bool {
        self.read(capture).is_ok_and(|value| value == expected.into())
    }

    fn read(&self, capture: Capture) -> Result<Value> {
        self.suite.captures.read(self.renderer, capture)
    }
}

/// A number, or a constructor of numbers, speaks for itself.
fn is_literal(source: &str, value: &Value) -> bool {
    let arguments = source.strip_prefix(&format!("{}(", value.type_name())).unwrap_or(source);
    // Rust reads `nan` and `inf` as numbers, but in GLSL they are names.
    let is_number = |text: &str| text.trim().parse().is_ok_and(f64::is_finite);
    source == value.to_string() || arguments.split(['(', ',', ')']).all(|part| part.is_empty() || is_number(part))
}
