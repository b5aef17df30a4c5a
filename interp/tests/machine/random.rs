//! Random programs give the same bits with and without the optimiser, and integer ones the same as on Mesa.

use std::process::Command;

use softshade_interp::LANES;

use crate::harness::results;
use crate::random_program::{Arithmetic, generate};

/// `SOFTSHADE_RANDOM_PROGRAMS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SOFTSHADE_RANDOM_PROGRAMS").ok().and_then(|count| count.parse().ok()).unwrap_or(150)
}

#[test]
fn integer_programs() {
    seeds().for_each(|seed| drop(results(&generate(seed, Arithmetic::Integer))));
}

#[test]
fn programs_with_floats_derivatives_and_undefined_results() {
    seeds().for_each(|seed| drop(results(&generate(seed, Arithmetic::Any))));
}

/// Each program becomes a piglit script that draws green where Mesa gets our result.
#[test]
#[ignore = "needs Mesa, and SHADER_RUNNER set to piglit's shader_runner"]
fn integer_programs_agree_with_llvmpipe() {
    let runner = std::env::var_os("SHADER_RUNNER").expect("SHADER_RUNNER is set");
    let mut differing = Vec::new();
    for seed in seeds() {
        let script = format!("{}/random-{seed}.shader_test", env!("CARGO_TARGET_TMPDIR"));
        let program = generate(seed, Arithmetic::Integer);
        let vector = |[x, y, z, w]: [u32; 4]| format!("uvec4({x}u, {y}u, {z}u, {w}u)");
        let ours = results(&program).into_iter().flatten().map(vector).collect::<Vec<_>>().join(", ");
        let program = program.replace("void main()", "void run()");
        let text = format!(
            "[require]\nGLSL >= 4.50\nSIZE {LANES} 2\n[vertex shader passthrough]\n[fragment shader]\n#version 450
            uniform int three = 3; uniform float half_ = 0.5; int lane; uvec4 result; out vec4 color;
            const uvec4 ours[{LANES}] = uvec4[]({ours});\n{program}
            void main() {{ lane = int(gl_FragCoord.x); run(); color = vec4(0, result == ours[lane], 0, 1); }}
            \n[test]\ndraw rect -1 -1 2 2\nprobe all rgba 0 1 0 1\n"
        );
        std::fs::write(&script, text).expect("the script is written");
        let environment = [("PIGLIT_PLATFORM", "surfaceless_egl"), ("GALLIUM_DRIVER", "llvmpipe")];
        let ran = Command::new(&runner).args([&script, "-auto", "-fbo"]).envs(environment).output().expect("it starts");
        if !String::from_utf8_lossy(&ran.stdout).contains(r#""result": "pass""#) {
            differing.push(script);
        }
    }
    assert!(differing.is_empty(), "Mesa does not pass {differing:#?}");
}
