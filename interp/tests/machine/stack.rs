//! The machine runs on a small stack, however long the shader's runs of instructions and its loops are.

use softshade_interp::{DEFAULT_BUDGET, LaneMask, SimdLevel};

use crate::harness::{Source, options};

/// Without optimisation a single handler takes more than the small stack, so such a build gets a thread's usual one.
const STACK_BYTES: usize = if cfg!(unoptimized) { 2 << 20 } else { 256 << 10 };

/// Runs statements on `uint x`, which starts as the lane's number, and gives what lane 5 ends with.
fn on_a_small_stack(statements: &str) -> u32 {
    let source = Source::new(&format!("void main() {{ uint x = uint(lane); {statements} result.x = x; }}"));
    let shaders = [false, true].map(|optimize| source.compile(options(optimize)).expect("it is within the limits"));
    let mut results = Vec::new();
    for shader in &shaders {
        for (_, level) in SimdLevel::available() {
            let run = || source.run(shader, level, LaneMask::ALL, DEFAULT_BUDGET).expect("it ends");
            // The first run compiles the harness's own shader, which is not what is tested.
            run();
            let lanes = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
                thread.expect("a thread can be started").join().expect("it does not panic")
            });
            results.push(lanes[5].expect("it is not discarded")[0]);
        }
    }
    assert!(results.iter().all(|&result| result == results[0]), "{results:?}");
    results[0]
}

#[test]
fn a_chain_of_thousands_of_operations_fits_a_small_stack() {
    // No form does two of these, and each needs only the one before: the longest runs that the compiler makes.
    let expected = (0..1500).fold(5u32, |x, _| !x.wrapping_mul(3));
    assert_eq!(on_a_small_stack(&"x = ~(x * 3u);".repeat(1500)), expected);
}

#[test]
fn a_loop_of_many_iterations_and_branches_fits_a_small_stack() {
    let body = format!("if ((x & 1u) == 0u) {{ {} }} x++;", "x = ~(x * 3u);".repeat(100));
    let branch = |x: u32| (0..100).fold(x, |x, _| !x.wrapping_mul(3));
    let expected = (0..200).fold(5u32, |x, _| if x & 1 == 0 { branch(x) } else { x }.wrapping_add(1));
    assert_eq!(on_a_small_stack(&format!("for (int i = 0; i < 200; i++) {{ {body} }}")), expected);
}
