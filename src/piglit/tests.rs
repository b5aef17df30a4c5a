//! Small scripts whose outcome follows from the specification.

use std::path::Path;

use softshade_interp::CompileOptions;
use softshade_raster::{Device, DeviceOptions};

use super::{Backend, Verdict, is_compile_test, run_compile_test, run_script};

fn run(script: &str) -> Verdict {
    let device = Device::new(DeviceOptions::default()).unwrap();
    run_script(Path::new("a.shader_test"), script, Backend::new(&device, CompileOptions::default())).verdict
}

/// Runs a fragment shader with an 8x4 window and a vertex shader that passes positions on. The first command is on line 10.
fn run_fragment(version: &str, shader: &str, commands: &str) -> Verdict {
    let require = format!("[require]\nGLSL >= {version}\nSIZE 8 4\ndepthbuffer\n");
    run(&format!("{require}[vertex shader passthrough]\n[fragment shader]\n{shader}\n\n[test]\n{commands}"))
}

fn run_flat(commands: &str) -> Verdict {
    run_fragment("1.10", "uniform vec4 color; void main() { gl_FragColor = color; }", commands)
}

fn fail(message: &str) -> Verdict {
    Verdict::Fail(message.to_owned())
}

fn error(message: &str) -> Verdict {
    Verdict::Error(message.to_owned())
}

fn skip(message: &str) -> Verdict {
    Verdict::Skip(message.to_owned())
}

#[test]
fn a_failed_probe_names_the_line_the_pixel_and_both_colors() {
    let draw = "uniform vec4 color 0 1 0 1\ndraw rect ortho 0 0 5 4\n";
    assert_eq!(run_flat(&format!("{draw}probe rect rgba (0, 0, 5, 4) (0, 1, 0, 1)")), Verdict::Pass);
    assert_eq!(
        run_flat(&format!("{draw}probe all rgb 0 1 0\nprobe rgb 0 0 1 1 1")),
        fail("line 12: pixel (5, 0) is (0.000, 0.000, 0.000), expected (0.000, 1.000, 0.000)")
    );
}

#[test]
fn probes_allow_the_tolerance_and_no_more() {
    let probe = |commands: &str| run_flat(&format!("clear color 0.2 0.2 0.2 1\nclear\n{commands}")) == Verdict::Pass;
    assert!(probe("probe rgb 1 1 0.209 0.2 0.2"));
    assert!(!probe("probe rgb 1 1 0.211 0.2 0.2"));
    assert!(probe("tolerance 0.1 0 0 0\nrelative probe rgb (1, 1) (0.29, 0.2, 0.2)"));
    assert!(probe("probe all rgb 0.212 0.2 0.2"), "54 is within three steps of 51");
    assert!(!probe("probe all rgb 0.216 0.2 0.2"));
    assert!(!probe("probe rgb 1 1 nan 0.2 0.2"));
}

#[test]
fn what_is_not_understood_is_an_error() {
    assert_eq!(run_flat("paint it green"), error("line 10: unknown command `paint it green`"));
    assert_eq!(run_flat("clear colour 0 1 0 1"), error("line 10: unexpected `colour 0 1 0 1` after `clear`"));
    assert_eq!(run_flat("draw rect -1 -1 2"), error("line 10: in `draw rect`: expected a number, but the line ends"));
    assert_eq!(run_flat("uniform int color 1"), error("line 10: `color` is of type vec4, but is set as int"));
    assert_eq!(run_flat("fb tex 2d 3"), error("line 10: unit 3 has no texture"));
    assert_eq!(run("[require]\n[pixel shader]\n"), error("line 2: unknown section [pixel shader]"));
    assert_eq!(run("[test]\nclear"), error("the script has no [require] section"));
    assert!(matches!(run_flat("probe rgb 8 0 0 0 0"), Verdict::Error(_)));
}

#[test]
fn runaway_memory_is_refused() {
    assert_eq!(
        run_flat("texture rgbw 0 (16384, 16384)"),
        error("line 10: the script's textures and framebuffers take more than 128 MiB")
    );
    assert_eq!(run_flat("ssbo 0 8\nssbo 1 0x8000000"), error("line 11: the script's buffers take more than 128 MiB"));
}

#[test]
fn runaway_work_is_refused() {
    assert_eq!(
        run_flat("draw instanced rect 0x40000000 -1 -1 2 2"),
        error("line 10: the draw is over the limit of 1073741824 vertices in all instances")
    );
    let script = "[require]\nGLSL >= 4.30\n[compute shader]\nlayout(local_size_x = 2) in; void main() {}\n[test]\n";
    assert_eq!(
        run(&format!("{script}compute 65535 65535 1")),
        error("line 6: the dispatch is over the limit of 4294967296 invocations")
    );
}

#[test]
fn an_unmet_requirement_skips_before_any_command_is_read() {
    let require = |line: &str| run(&format!("[require]\nGLSL >= 1.10\n{line}\n[test]\npaint it green"));
    assert_eq!(require("GL_ARB_bindless_texture"), skip("needs GL_ARB_bindless_texture"));
    assert_eq!(require("!GL_ARB_gpu_shader5"), skip("needs an implementation without GL_ARB_gpu_shader5"));
    assert_eq!(require("GL < 3.0"), skip("needs OpenGL < 3.0"));
    assert_eq!(require("GLSL >= 4.70"), skip("needs GLSL 4.70"));
    assert_eq!(require("INT GL_MAX_SAMPLES > 16"), skip("needs GL_MAX_SAMPLES > 16, and it is 16"));
    assert!(matches!(require("INT GL_MAX_SAMPLES >= 16"), Verdict::Error(_)));
}

#[test]
fn only_a_link_error_satisfies_link_error() {
    let unlinkable = "void f(); void main() { f(); }";
    let invalid = "void main() { f(); }";
    assert_eq!(run_fragment("1.10", unlinkable, "link error"), Verdict::Pass);
    assert!(matches!(run_fragment("1.10", unlinkable, ""), Verdict::Fail(_)));
    assert!(matches!(run_fragment("1.10", invalid, "link error"), Verdict::Fail(it) if it.contains("a.shader_test:7")));
    assert_eq!(run_flat("link error"), fail("line 10: the program links, but a link error is expected"));
}

#[test]
fn uniforms_are_set_by_element_and_in_blocks() {
    let shader = "uniform bool on[2]; layout(row_major) uniform B { float pad; mat2 m[2]; }; \
                  void main() { gl_FragColor = on[1] && !on[0] ? vec4(m[1]) : vec4(0); }";
    let commands = "uniform float on[1] 0.5\nuniform mat2 m[1] 0.2 0x3f800000 0.6 0.8\ndraw rect -1 -1 2 2\n\
                    probe all rgba 0.2 1 0.6 0.8\nactive uniform m GL_UNIFORM_TYPE GL_FLOAT_MAT2";
    assert_eq!(run_fragment("1.40", shader, commands), Verdict::Pass);
    assert_eq!(
        run_fragment("1.40", shader, "uniform int on[2] 1"),
        fail("line 10: the program has no uniform `on[2]`")
    );
}

#[test]
fn missing_stages_are_fixed_function() {
    let commands = "[test]\northo\ncolor 0 0 1 1\ndraw rect 10 20 30 40\nprobe rgb 10 20 0 0 1\nprobe rgb 40 20 0 0 0";
    let vertex = "[vertex shader]\nvoid main() { gl_Position = ftransform(); gl_FrontColor = gl_Color; }";
    let fragment = "[fragment shader]\nvoid main() { gl_FragColor = gl_Color; }";
    for shader in [vertex, fragment] {
        assert_eq!(run(&format!("[require]\nGLSL >= 1.10\n{shader}\n{commands}")), Verdict::Pass);
    }
}

#[test]
fn textures_are_sampled_drawn_to_and_blitted() {
    let shader = "uniform sampler2D t; void main() { gl_FragColor = texture2D(t, gl_FragCoord.xy / vec2(8, 4)); }";
    let commands = "texture rgbw 1 (2, 2)\nuniform int t 1\nfb ms GL_RGBA8 8 4 4\ndraw rect -1 -1 2 2\n\
                    fb draw winsys\nblit color nearest\nfb read winsys\nprobe rgb 4 1 0 1 0\nprobe rgb 3 2 0 0 1\n\
                    texparameter 2D min linear_mipmap_linear\ndraw rect -1 -1 2 2\nprobe all rgba 0 0 0 1";
    assert_eq!(run_fragment("1.10", shader, commands), Verdict::Pass);
}

#[test]
fn depth_is_tested_and_probed() {
    let commands = "clear depth 0.25\nclear\nenable GL_DEPTH_TEST\ndraw rect -1 -1 2 2\nprobe depth 0 0 0.25\n\
                    depthfunc GL_GREATER\ndraw rect -1 -1 2 2\nprobe depth 0 0 0.5";
    assert_eq!(run_flat(commands), Verdict::Pass);
}

#[test]
fn a_display_list_runs_when_it_is_called() {
    let commands = "clear color 1 0 0 1\nnewlist GL_COMPILE\nclear\nendlist\nprobe all rgb 0 0 0\ncalllist\n\
                    probe all rgb 1 0 0";
    assert_eq!(run_flat(commands), Verdict::Pass);
}

#[test]
fn compute_shaders_reach_buffers() {
    let script = "[require]\nGLSL >= 4.30\n[compute shader]\nlayout(local_size_x = 3) in;\n\
                  layout(binding = 0) uniform atomic_uint count; layout(binding = 2) buffer B { int a, b; };\n\
                  void main() { atomicCounterIncrement(count); b = -a; }\n[test]\natomic counters 1\nssbo 2 8\n\
                  ssbo 2 subdata int 0 7\ncompute 2 1 1\nprobe atomic counter 0 == 6\nprobe ssbo int 2 4 ";
    assert_eq!(run(&format!("{script}< -6")), Verdict::Pass);
    assert_eq!(run(&format!("{script}== 7")), fail("line 13: byte 4 of storage buffer 2 holds -7, expected == 7"));
}

#[test]
fn vertex_data_reaches_transform_feedback() {
    let script = "[require]\nGLSL >= 4.40\n[vertex shader]\nin dmat2x3 m; in int small[2];\n\
                  layout(xfb_offset = 0) out float sum; void main() { sum = float(m[1].z) + small[1]; }\n\
                  [vertex data]\nm/double/dmat2x3/1 small[1]/byte/int\n1 2 3 -128\n4 5 0x4018000000000000 010\n\
                  [test]\nxfb buffer object 0 8\nxfb draw arrays GL_POINTS 0 2\nprobe xfb buffer float 0 0 -125\n\
                  probe xfb buffer float 0 1 14\nverify query_object GL_PRIMITIVES_GENERATED 2";
    assert_eq!(run(script), Verdict::Pass);
}

#[test]
fn includes_come_from_the_script() {
    let script = "[require]\nGLSL >= 1.10\n[shader include paths]\n/a\n[shader include]\n/a/b/../main\n\
                  void main() { gl_FragColor = vec4(1.0); }\n[fragment shader]\n#include <main>\n\
                  [test]\ndraw rect -1 -1 2 2\nprobe all rgb 1 1 1";
    assert_eq!(run(script), Verdict::Pass);
}

#[test]
fn a_compile_test_passes_when_its_config_is_right() {
    let test = |config: &str, body: &str| {
        let text = format!("/* [config]\n * glsl_version: 1.10\n * {config}\n * [end config]\n */\n{body}");
        assert!(is_compile_test(&text));
        run_compile_test(Path::new("a.frag"), &text)
    };
    let valid = "void main() {}";
    let invalid = "void main() { float x = 1; }";
    assert_eq!(test("expect_result: pass", valid), Verdict::Pass);
    assert_eq!(test("expect_result: fail", invalid), Verdict::Pass);
    assert_eq!(test("expect_result: fail\n * check_link: true", "void f() {}"), Verdict::Pass);
    assert!(matches!(test("expect_result: fail", valid), Verdict::Fail(_)));
    assert!(matches!(test("expect_result: pass", invalid), Verdict::Fail(_)));
    assert_eq!(test("expect_result: pass\n * require_extensions: GL_NV_none", valid), skip("needs GL_NV_none"));
    assert_eq!(test("expect: pass", valid), error("in [config]: `expect: pass` is not understood"));
    assert!(!is_compile_test(valid));
}

#[test]
fn separate_programs_have_their_own_uniforms() {
    let script = "[require]\nGLSL >= 4.10\nSSO ENABLED\n[vertex shader]\nuniform float u; in vec4 piglit_vertex;\n\
                  out gl_PerVertex { vec4 gl_Position; }; layout(location = 3) out float sent;\n\
                  void main() { gl_Position = piglit_vertex; sent = u; }\n[fragment shader]\nuniform float u;\n\
                  layout(location = 3) in float got; out vec4 color; void main() { color = vec4(got, u, 0, 1); }\n\
                  [test]\nactive shader program GL_VERTEX_SHADER\nuniform float u 0.2\n\
                  active shader program GL_FRAGMENT_SHADER\nuniform float u 0.6\ndraw rect -1 -1 2 2\n\
                  probe all rgb 0.2 0.6 0";
    assert_eq!(run(script), Verdict::Pass);
}
