//! Runaway shaders end with an error that names the place.

use fearless_simd::Level;
use softshade_interp::{DEFAULT_BUDGET, LANES, LaneMask, SimdLevel};

use crate::harness::{LOOKUP_NANOSECONDS, Source, options, results};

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
    assert_eq!(results(&text)[1], Some([3000; 4]));
}

#[test]
fn a_switch_may_have_thousands_of_cases() {
    let cases: String = (0..4000).map(|n| format!("case {n}: result.x = {}u; break;\n", n * n)).collect();
    let text = format!("void main() {{ switch (31 * lane) {{ {cases} }} }}");
    assert_eq!(results(&text)[100], Some([3100 * 3100, 0, 0, 0]));
}

#[test]
fn small_loops_may_nest_deeply() {
    let text = format!("void main() {{ {} if (++result.x > 2u) return; }}", "for (;;) ".repeat(40));
    assert_eq!(results(&text)[0], Some([3, 0, 0, 0]));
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

/// The harness says that a lookup takes `LOOKUP_NANOSECONDS` for each lane, and a run may take about six seconds.
#[test]
fn slow_lookups_use_up_the_budget_by_their_time() {
    let lookups_in = |seconds: u64| seconds * 1_000_000_000 / (u64::from(LOOKUP_NANOSECONDS) * LANES as u64);
    let looking_up = |count: u64| {
        format!(
            "uniform sampler2D image; void main() {{ for (int i = 0; i < three; i++)
            for (int j = 0; j < {count}; j++) result.x += uint(textureLod(image, vec2(j), 0.0).x); }}"
        )
    };
    assert_eq!(blamed_line(&looking_up(lookups_in(1)), DEFAULT_BUDGET), None);
    assert_eq!(blamed_line(&looking_up(lookups_in(10)), DEFAULT_BUDGET), Some(2));
    assert_eq!(blamed_line(&looking_up(lookups_in(4)), 3 * DEFAULT_BUDGET), None);

    // A single lane takes much less time.
    let source = Source::new(&looking_up(lookups_in(4)));
    let shader = source.compile(options(true)).expect("it is within the limits");
    assert!(source.run(&shader, Level::new(), LaneMask::only(70), DEFAULT_BUDGET).is_ok());
}

#[test]
fn a_slow_loop_is_stopped_at_the_same_turn_at_every_simd_level() {
    let text = "uniform sampler2D image;
        void main() { for (;;) debugPrintfEXT(\"%f\", textureLod(image, vec2(lane), 0.0).x); }";
    let source =
        Source::new(&format!("#version 460\n#extension GL_EXT_debug_printf : enable\nflat in int lane; {text}"));
    let shader = source.compile(options(true)).expect("it is within the limits");
    let turns_at = |level| {
        let mut turns = 0;
        let ran = source.run_observed(&shader, level, LaneMask::ALL, DEFAULT_BUDGET, &mut |_| turns += 1);
        assert!(ran.expect_err("it never ends").to_string().ends_with("worth of work"));
        turns
    };
    let turns: Vec<u32> = SimdLevel::available().map(|(_, level)| turns_at(level)).collect();
    assert!(turns.iter().all(|&count| count == turns[0]), "{turns:?}");
}

#[test]
fn code_that_never_runs_counts_towards_no_limit_with_or_without_the_optimiser() {
    let functions: String =
        (1..3).map(|n| format!("float f{n}(float a[200000]) {{ return a[lane + {n}]; }}\n")).collect();
    for dead in ["float a[140000]; a[lane] = 1.0; result.y = uint(a[three]);", "float a[200000]; f1(a); f2(a);"] {
        let text =
            format!("{functions} const bool BIG = false; void main() {{ result.x = 7u; if (BIG) {{ {dead} }} }}");
        assert_eq!(results(&text)[5], Some([7, 0, 0, 0]));
    }
}

#[test]
fn a_refusal_says_the_same_with_or_without_the_optimiser() {
    let source = Source::new("void main() { if (false) { float a[140000]; } float b[140000]; b[lane] = 1.0; }");
    for optimize in [false, true] {
        assert!(source.compile(options(optimize)).expect_err("it is past a limit").message.contains("`b`"));
    }
}

/// There are 40,000 words in scope at each of 1,000 branches.
#[test]
fn a_branch_does_not_pay_for_the_variables_that_it_leaves_alone() {
    let variables: String = (0..100).map(|n| format!("uint v{n}[400]; v{n}[7] = {n}u;\n")).collect();
    let branches: String = (0..1000).map(|n| format!("if (lane == {n}) v{}[7] += 1000u;\n", n % 100)).collect();
    let text = format!("void main() {{ {variables} {branches} result = uvec4(v0[7], v3[7], v99[7], v3[8]); }}");
    let results = results(&text);
    assert_eq!([results[3], results[99]], [Some([0, 1003, 99, 0]), Some([0, 3, 1099, 0])]);
}
