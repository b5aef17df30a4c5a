//! Runaway shaders end with an error that names the place.

use fearless_simd::Level;
use softshade_interp::LaneMask;

use crate::harness::{Source, options};

/// The line that is blamed, which must not depend on the optimiser.
fn blamed_line(text: &str, budget: u64) -> Option<u32> {
    let source = Source::new(text);
    let [plain, optimized] = [false, true].map(|optimize| {
        let shader = source.compile(options(optimize)).expect("it is within the limits");
        let fault = source.run(&shader, Level::new(), LaneMask::ALL, budget).err();
        fault.map(|fault| source.sources.location(fault.span).line)
    });
    assert_eq!(plain, optimized);
    plain
}

#[test]
fn the_endless_loop_is_blamed_and_not_those_inside_or_around_it() {
    let text = "void main() {
        for (int i = 0; i < three; i++)
            while (lane == 77)
                for (int j = 0; j < 100 * three; j++) result.x++;
    }";
    assert_eq!(blamed_line(text, 100_000), Some(3));
}

#[test]
fn an_unrolled_loop_costs_what_its_source_does() {
    let text = "void main() { for (int i = 0; i < 10; i++) result.x += uint(abs(lane)); }";
    assert_eq!(blamed_line(text, 20), None);
    assert_eq!(blamed_line(text, 19), Some(1));
}

fn refusal(text: &str) -> String {
    Source::new(text).compile(options(true)).expect_err("it is past a limit").message
}

#[test]
fn calls_that_double_at_each_level_are_refused() {
    let functions: String =
        (1..60).map(|n| format!("int f{n}(int x) {{ return f{0}(x) * f{0}(x + 1); }}\n", n - 1)).collect();
    let text = format!("int f0(int x) {{ return x; }}\n{functions} void main() {{ result = uvec4(f59(lane)); }}");
    assert!(refusal(&text).contains("operations"));
}

#[test]
fn huge_arrays_are_refused() {
    assert!(refusal("void main() { float a[100000], b[100000]; a[lane] = 1.0; b[lane] = a[three]; }").contains("`b`"));
    assert!(refusal("void main() { float a[200000]; float b[200000] = a; result.x = uint(a == b); }").contains("`a`"));
}

#[test]
fn a_long_chain_of_calls_does_not_overflow_the_stack() {
    let functions: String = (1..3000).map(|n| format!("int f{n}(int x) {{ return f{}(x) + 1; }}\n", n - 1)).collect();
    let text = format!("int f0(int x) {{ return x; }}\n{functions} void main() {{ result = uvec4(f2999(lane)); }}");
    assert_eq!(crate::harness::results(&text)[1], Some([3000; 4]));
}

#[test]
fn a_switch_may_have_thousands_of_cases() {
    let cases: String = (0..4000).map(|n| format!("case {n}: result.x = {}u; break;\n", n * n)).collect();
    let text = format!("void main() {{ switch (31 * lane) {{ {cases} }} }}");
    assert_eq!(crate::harness::results(&text)[100], Some([3100 * 3100, 0, 0, 0]));
}

#[test]
fn small_loops_may_nest_deeply() {
    let text = format!("void main() {{ {} if (++result.x > 2u) return; }}", "for (;;) ".repeat(40));
    assert_eq!(crate::harness::results(&text)[0], Some([3, 0, 0, 0]));
}

#[test]
fn a_loop_with_two_turns_in_its_body_costs_what_its_source_does() {
    let text = "void main() { for (int i = 0; i < three + 2; i++) result.x += uint(lane); }";
    assert_eq!(blamed_line(text, 5), None);
    assert_eq!(blamed_line(text, 4), Some(1));
}

#[test]
fn a_turn_pays_for_the_large_values_that_it_declares_passes_or_compares() {
    for (body, blamed) in [
        ("result.x += uint(a[i]);", None),
        ("int c[800]; c[lane] = i; result.x += uint(c[three]);", Some(1)),
        ("result.x += first(a);", Some(1)),
        ("result.x += uint(a == b);", Some(1)),
    ] {
        let text = format!(
            "int a[800], b[800]; uint first(int c[800]) {{ return uint(c[0]); }} \
            void main() {{ for (int i = 0; i < 10; i++) {{ {body} }} }}"
        );
        assert_eq!(blamed_line(&text, 400), blamed, "{body}");
    }
}
