//! Shaders that would take unbounded memory, time or stack are refused.

use softshade_frontend::diagnostic::Kind;
use softshade_frontend::language::limits::MAX_NESTING;

use crate::Compiled;

#[track_caller]
fn assert_refused(text: &str) {
    let compiled = Compiled::new("frag 460", text);
    assert_eq!(compiled.diagnostics.first().map(|error| error.kind), Some(Kind::Limit), "{}", compiled.messages());
}

/// A first line, and then `count` lines that each build on the one before.
fn chain(first: &str, count: usize, next: impl Fn(usize, usize) -> String) -> String {
    (0..count).fold(first.to_owned(), |text, before| text + &next(before + 1, before))
}

#[test]
fn huge_arrays() {
    assert_refused("float a[0x7fffffff];");
    assert_refused("float a[0xffffffffu];");
    assert_refused("dmat4 a[65536][65536][65536];");
    assert_refused("mat4 a[]; void main() { a[2000000000]; }");
}

#[test]
fn structures_that_double() {
    assert_refused(&chain("struct S0 { float a; };", 64, |this, before| {
        format!("struct S{this} {{ S{before} a, b; }};")
    }));
}

#[test]
fn deep_types() {
    assert_refused(&chain("struct S0 { float a; };", 500, |this, before| {
        format!("struct S{this} {{ S{before} a; }};")
    }));
    assert_refused(&format!("float a{};", "[1]".repeat(500)));
}

#[test]
fn constants_that_double() {
    let next = |this, before| format!("const mat4 c{this}{} = {{ c{before}, c{before} }};", "[2]".repeat(this));
    assert_refused(&chain("const mat4 c0 = mat4(1.0);", 40, next));
}

#[test]
fn the_deepest_trees_fit_the_stack() {
    let depth = MAX_NESTING - 24;
    let calls = format!("{}1.0{}", "abs(".repeat(depth), ")".repeat(depth));
    let text = format!(
        "const float a = {calls}, b = 1.0{}; void main() {{ {}; }}",
        "+a".repeat(depth),
        "if (a > b) ".repeat(depth)
    );
    Compiled::new("frag 460", &text).shader();
}

#[test]
fn a_long_chain_of_calls_fits_the_stack() {
    let prototypes = chain("void f0();", 20_000, |this, _| format!("void f{this}();"));
    let text = chain(&prototypes, 20_000, |this, before| format!("void f{before}() {{ f{this}(); }}"));
    assert_eq!(Compiled::new("frag 460", &text).shader().module.functions.len(), 20_001);
}

#[test]
fn endless_overloads_and_subroutines() {
    assert_refused(&chain("", 600, |this, _| format!("void f(float a[{this}]);")));
    assert_refused(&chain("", 300, |this, _| format!("subroutine void T{this}();")));
    assert_refused(&chain("subroutine void T();", 300, |this, _| format!("subroutine(T) void f{this}() {{}}")));
}
