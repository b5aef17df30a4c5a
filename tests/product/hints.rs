//! Warnings about uniforms, and whether their advice can be followed.

use crate::sandbox::*;

/// The flags that the messages advise.
fn advised_flags(messages: &str) -> Vec<&str> {
    messages.split('`').filter(|quoted| quoted.starts_with("--")).collect()
}

#[test]
fn the_advised_value_fits_the_uniform() {
    for (declaration, value, advice) in [
        ("mat3 uv", "uv[0][0]", "--set uv=1,0,0,0,1,0,0,0,1"),
        ("mat2x3 m", "m[0][0]", "--set m=1,0,0,0,1,0"),
        ("struct { ivec2 at; } s[2]", "s[0].at.x", "--set 's[0].at=0,0'"),
    ] {
        let shader = format!("uniform {declaration};\nvoid main() {{ gl_FragColor = vec4({value}); }}");
        let sandbox = Sandbox::with(&[("a.frag", &shader)]);
        assert_eq!(advised_flags(&sandbox.run("render a.frag --size 1x1 -o a.png").passes().err), [advice]);
        sandbox.run(&format!("render a.frag --size 1x1 -o a.png {advice}")).passes();
    }
}

#[test]
fn the_advised_file_fits_the_sampler() {
    let shader = "#version 400\nuniform samplerCube sky; uniform sampler2DMS many; out vec4 o;
        void main() { o = texture(sky, vec3(1)) + texelFetch(many, ivec2(0), 0); }";
    let ran = Sandbox::with(&[("a.frag", shader)]).run("render a.frag --size 1x1 -o a.png").passes();
    assert_eq!(advised_flags(&ran.says("`many` has no texture").err), ["--texture sky=FILE.ktx2"]);
}

#[test]
fn a_command_advises_only_its_own_flags() {
    let shader =
        "uniform sampler2D tex; uniform float gain;\nvoid main() { gl_FragColor = gain * texture(tex, vec2(0)); }";
    let scene = "softshade = 1\nsize = [1, 1]\n[[draw]]\nshaders = ['a.frag']";
    let sandbox = Sandbox::with(&[("a.frag", shader), ("a.toml", scene)]);
    for command in ["test --update a.toml", "check a.toml", "check --json a.toml", "render a.toml -o a.png"] {
        let ran = sandbox.run(command).passes().says("`gain` is never set").says("under `uniforms`");
        let usage = sandbox.run(&format!("{command} --help")).out;
        for advice in advised_flags(&format!("{}{}", ran.out, ran.err)) {
            let flag = advice.split(' ').next().unwrap();
            assert!(usage.contains(&format!("{flag} ")), "`{command}` has no {flag}");
        }
    }
}

#[test]
fn many_unset_uniforms_share_a_warning() {
    let declarations: String = (0..40).map(|index| format!("uniform float u{index};\n")).collect();
    let sum: String = (0..40).map(|index| format!(" + u{index} + texture(maps[{}], vec2(0))", index % 8)).collect();
    let shader = format!("{declarations}uniform sampler2D maps[8];\nvoid main() {{ gl_FragColor = 0.0{sum}; }}");
    let ran = Sandbox::with(&[("a.frag", &shader)]).run("render a.frag --size 1x1 -o a.png").passes();
    let ran = ran.says("40 uniforms are never set").says("`u5` and 34 more").says("8 uniforms have no texture");
    assert_eq!(ran.err.matches("warning").count(), 2);
}

#[test]
fn normal_matrix_is_said_to_be_in_view_space_until_it_is_set() {
    let shader = "uniform mat3 normalMatrix;\nvoid main() { gl_FragColor = vec4(normalMatrix[0], 1); }";
    let sandbox = Sandbox::with(&[("a.frag", shader)]);
    sandbox.run("render a.frag --size 1x1 -o a.png").passes().says("view space").says("u_worldNormalMatrix");
    assert_eq!(sandbox.render("a.frag --size 1x1 --set normalMatrix=u_normalMatrix"), [RED]);
}

#[test]
fn coverage_names_a_copy_of_an_exports_tab() {
    let export =
        r#"{"renderpass": [{"type": "image", "code": "void mainImage(out vec4 o, vec2 p) {\n o = vec4(1);\n}"}]}"#;
    let sandbox =
        Sandbox::with(&[("a.json", export), ("a.toml", "softshade = 1\nsize = [2, 2]\nshadertoy = 'a.json'")]);
    sandbox.run("test --update a.toml --coverage lcov.info").passes();
    let tracefile = String::from_utf8(sandbox.read("lcov.info")).unwrap();
    let sources: Vec<_> = tracefile.lines().filter_map(|line| line.strip_prefix("SF:")).collect();
    assert_eq!(sources.len(), 1);
    assert_eq!(std::fs::read_to_string(sources[0]).unwrap().lines().nth(1), Some(" o = vec4(1);"));
    assert!(tracefile.contains("DA:2,4\n"), "{tracefile}");
}
