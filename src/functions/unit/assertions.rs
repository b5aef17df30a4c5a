//! Rewrites each call of `assert` and `assertNear`, so that a failure can show its place and its values.
//!
//! If `assert(a == 1 && f(b) < 2)` is the third assertion, it becomes, with a capture for each capital letter:
//!
//! ```text
//! assert((R = ((G = ((A = a) == (B = 1))) && (C = f(b)) < (D = 2)), reached = 3, R))
//! ```
//!
//! `A` to `D` are its operands. `G` guards `C` and `D`, which were evaluated only if it is true.
//!
//! Compiling takes time in proportion to the number of captures, at each use of one. So assertions share them, unless
//! one can run in the middle of another, as an assertion in `f` does above.

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Function, LogicalOperator, Statement, StatementKind};
use softshade_frontend::types::{Scalar, Type};

use crate::functions::capture::{Capture, Captures, int_constant};
use crate::glsl::{Linked, Text};

/// The declarations that a file of tests is compiled after.
///
/// A failed assertion discards, so that nothing after it is stored. In generated code, the statement `true;` is a mark
/// that is stored when it is reached.
pub(super) const DECLARATIONS: &str = "\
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

/// The captures that tell how far a test got.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The number of the last assertion that was reached, from 1.
    pub reached: Capture,
    /// Whether an assertion failed.
    pub failed: Capture,
    /// Whether the test ran to its end.
    pub finished: Capture,
}

/// One call of `assert` or `assertNear` in the user's code.
pub(super) struct Assertion {
    pub span: Span,
    pub operands: Vec<Operand>,
}

/// A value to show when its assertion fails.
pub(super) struct Operand {
    pub span: Span,
    pub value: Capture,
    /// The operand was evaluated only if all of these hold.
    pub guards: Vec<Guard>,
}

/// The first operand of an `&&` or `||`, and the value at which it lets the second be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub condition: Capture,
    pub needed: bool,
}

/// Makes each of the user's assertions store its number and its operands, and generated code store its marks.
pub(super) fn instrument(linked: &mut Linked, captures: &mut Captures) -> (Progress, Vec<Assertion>) {
    let progress = Progress {
        reached: captures.add(Type::INT),
        failed: captures.add(Type::BOOL),
        finished: captures.add(Type::BOOL),
    };
    let stage = captures.stage(&mut linked.program);
    let is_generated = |function: &Function| Text::is_generated(linked.sources.location(function.span).name);
    let generated: Vec<bool> = stage.module.functions.iter().map(is_generated).collect();
    let functions = &mut stage.module.functions;
    for (index, function) in functions.iter_mut().enumerate().filter(|(index, _)| generated[*index]) {
        let mark = if index == stage.main.0 as usize { progress.finished } else { progress.failed };
        store_marks(function, captures, mark);
    }

    let heights = call_heights(functions);
    let mut written_by_user: Vec<usize> = (0..functions.len()).filter(|&index| !generated[index]).collect();
    written_by_user.sort_by_key(|&index| heights[index]);
    let mut assertions = Vec::new();
    for same_height in written_by_user.chunk_by(|&a, &b| heights[a] == heights[b]) {
        captures.stop_sharing();
        for &index in same_height {
            for_each_full_expression(&mut functions[index], &mut |expression| {
                captures.release();
                instrument_calls(expression, &generated, captures, progress.reached, &mut assertions);
            });
        }
    }
    (progress, assertions)
}

/// For each function, the length of the longest chain of calls that starts in it. A function never runs within another
/// of the same height.
fn call_heights(functions: &mut [Function]) -> Vec<usize> {
    let mut calls = Vec::new();
    for (caller, function) in functions.iter_mut().enumerate() {
        for_each_full_expression(function, &mut |expression| {
            expression.walk_mut(&mut |part| {
                if let ExpressionKind::Call(callee, _) = part.kind {
                    calls.push((caller, callee.0 as usize));
                }
            });
        });
    }
    // Callees usually come first, so one round settles all. The bound ends a circle among functions that no test calls.
    let mut heights = vec![0; functions.len()];
    for _ in 0..functions.len() {
        let mut is_settled = true;
        for &(caller, callee) in &calls {
            if heights[caller] <= heights[callee] {
                heights[caller] = heights[callee] + 1;
                is_settled = false;
            }
        }
        if is_settled {
            break;
        }
    }
    heights
}

/// Instruments the assertions within an expression, which are its calls of the functions that `generated` marks.
fn instrument_calls(
    expression: &mut Expression,
    generated: &[bool],
    captures: &mut Captures,
    reached: Capture,
    assertions: &mut Vec<Assertion>,
) {
    expression.walk_mut(&mut |call| {
        if let ExpressionKind::Call(callee, arguments) = &mut call.kind
            && generated[callee.0 as usize]
        {
            let operands = capture_operands(arguments, captures);
            assertions.push(Assertion { span: call.span, operands });
            store_number(arguments, captures, reached, assertions.len() as u32);
        }
    });
}

fn for_each_statement(function: &mut Function, visit: &mut impl FnMut(&mut Statement)) {
    for statement in function.body.iter_mut().flat_map(|body| &mut body.statements) {
        statement.walk_mut(visit);
    }
}

/// Visits each expression that is not a part of another.
fn for_each_full_expression(function: &mut Function, visit: &mut impl FnMut(&mut Expression)) {
    for_each_statement(function, &mut |statement| statement.for_each_expression_mut(visit));
}

/// Turns each `true;` of a generated function into a store to `mark`.
fn store_marks(function: &mut Function, captures: &Captures, mark: Capture) {
    for_each_statement(function, &mut |statement| {
        if let StatementKind::Expression(expression) = &mut statement.kind
            && expression.ty == Type::BOOL
        {
            *expression = captures.assignment(mark, expression.clone());
        }
    });
}

fn capture_operands(arguments: &mut [Expression], captures: &mut Captures) -> Vec<Operand> {
    let mut search = OperandSearch { captures, guards: Vec::new(), found: Vec::new() };
    match arguments {
        [condition] => search.look_within(condition),
        of_assert_near => of_assert_near.iter_mut().for_each(|argument| search.capture(argument)),
    }
    search.found
}

/// The number is stored after the last argument, since a function in an argument may have assertions of its own.
fn store_number(arguments: &mut [Expression], captures: &mut Captures, reached: Capture, number: u32) {
    let Some(last) = arguments.last_mut() else { return };
    let value = captures.capture(last);
    let store = captures.assignment(reached, int_constant(number, last.span));
    let value_again = captures.mention(value, last.span);
    *last = sequence(last.clone(), sequence(store, value_again));
}

/// The expression `first, second`.
fn sequence(first: Expression, second: Expression) -> Expression {
    let Expression { precision, span, .. } = second;
    let ty = second.ty.clone();
    Expression { kind: ExpressionKind::Sequence(Box::new(first), Box::new(second)), ty, precision, span }
}

/// Finds and captures the values that a condition compares.
struct OperandSearch<'a> {
    captures: &'a mut Captures,
    /// The guards of the part of the condition that the search is in.
    guards: Vec<Guard>,
    found: Vec<Operand>,
}

impl OperandSearch<'_> {
    /// Goes down through `!`, `&&`, `all`, comparisons and the like.
    fn look_within(&mut self, condition: &mut Expression) {
        use ExpressionKind::{Binary, BuiltIn, Logical, Unary};
        match &mut condition.kind {
            _ if condition.ty.scalar() != Some(Scalar::Bool) => self.capture(condition),
            Logical(operator, first, second) => {
                self.look_within(first);
                let needed = *operator == LogicalOperator::And;
                self.guards.push(Guard { condition: self.captures.capture(first), needed });
                self.look_within(second);
                self.guards.pop();
            }
            Unary(..) | Binary(..) | BuiltIn(..) => {
                condition.for_each_operand_mut(&mut |operand| self.look_within(operand));
            }
            _ => self.capture(condition),
        }
    }

    fn capture(&mut self, operand: &mut Expression) {
        if !operand.ty.contains_opaque() {
            let span = operand.span;
            let value = self.captures.capture(operand);
            self.found.push(Operand { span, value, guards: self.guards.clone() });
        }
    }
}
