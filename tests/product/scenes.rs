//! Scene files. Most check themselves, with expectations that follow from the specification.

use crate::sandbox::*;

const SHADERS: [(&str, &str); 2] = [
    ("fill.frag", "#version 330\nuniform vec4 tint; out vec4 o; void main() { o = tint; }"),
    ("flat.vert", "#version 330\nin vec4 position; void main() { gl_Position = position; }"),
];

fn sandbox(scene: &str) -> Sandbox {
    let sandbox = Sandbox::with(&SHADERS);
    sandbox.write("a.toml", format!("softshade = 1\n{scene}"));
    sandbox
}

#[track_caller]
fn holds(scene: &str) {
    assert!(scene.contains("expect"));
    assert_eq!(sandbox(scene).run("test a.toml").passes().err, "");
}

#[test]
fn a_wrong_expectation_fails_on_its_line() {
    let scene = r#"draw = [{ shaders = ["fill.frag"], uniforms.tint = [1, 0, 0, 1] }]
        expect = [{ pixel = [3, 4], color = [254, 0, 0] }]"#;
    sandbox(scene)
        .run("test a.toml")
        .exits(1)
        .says("is (255, 0, 0, 255)")
        .says("a.toml:3:")
        .says("trace a.toml --pixel 3,4");
    holds(&scene.replace("0] }]", "0], tolerance = 1 }]"));
}

#[test]
fn a_mistake_gets_its_line_and_the_near_name() {
    for (line, said) in [
        ("unifroms = {}", "did you mean `uniforms`?"),
        ("uniforms.tnit = 1", "did you mean `tint`?"),
        ("uniforms.tint = [1, 2]", "takes 4 numbers"),
        ("blend = { src = \"on\" }", "did you mean `one`?"),
        ("textures.albedo = \"image\"", "no shader has a sampler or image `albedo`"),
        ("mesh = { vertices.position = [[0, 0]], indices = [1] }", "an index 1, but only 1 vertices"),
        ("instances = \u{2212}1", "typographic minus"),
        ("instances = \"many\"", "invalid type"),
        ("line-width = nan", "a finite number above zero"),
        ("line-width = -1", "a finite number above zero"),
        ("point-size = 0.0", "a finite number above zero"),
        ("depth-range = [0, inf]", "a finite number"),
    ] {
        sandbox(&format!("[[draw]]\nshaders = [\"fill.frag\"]\n{line}"))
            .run("check a.toml")
            .exits(1)
            .says(said)
            .says("a.toml:4:");
    }
    sandbox("time = nan").run("check a.toml").exits(1).says("a finite number").says("a.toml:2:");
    sandbox("").run("render fill.frag --time nan -o a.png").exits(2).says("expected a number");
    let inline = "[[draw]]\nshaders = [{ source = '''\nvoid main() {\n    oops;\n}''' }]";
    sandbox(inline).run("check a.toml").exits(1).says("a.toml:5:5");
    Sandbox::with(&[("a.toml", "softshade = 2\nnew = 1")]).run("check a.toml").exits(1).says("reads version 1");
}

#[test]
fn paths_are_relative_to_the_file_and_flags_override_it() {
    let scene = "softshade = 1\nsize = [9, 9]\n[[draw]]\nshaders = ['../fill.frag']\nuniforms.tint = [1, 0, 0, 1]";
    let sandbox = Sandbox::with(&[SHADERS[0], ("deep/scene.toml", scene)]);
    assert_eq!(sandbox.render("deep/scene.toml").len(), 81);
    assert_eq!(sandbox.render("deep --size 1x1 --set tint=0,1,0,1"), [GREEN]);
}

#[test]
fn state_applies_to_its_own_draw() {
    holds(
        r#"size = [4, 1]
        clear = [0.2, 0.2, 0.2, 1]
        draw = [
            { shaders = ["fill.frag"], uniforms.tint = [1, 1, 1, 1], scissor = [0, 0, 1, 1], write-mask = [true, false, false, false] },
            { shaders = ["fill.frag"], uniforms.tint = [0.4, 0, 0, 0], viewport = [1, 0, 1, 1], blend = "add", stencil = { reference = 1, pass = "replace" } },
            { shaders = ["fill.frag"], uniforms.tint = [0, 0.2, 0, 0], blend = { equation = "reverse-subtract", dst = "one" }, stencil = { reference = 1, compare = "equal" } },
            { shaders = ["flat.vert", "fill.frag"], uniforms.tint = [0, 0, 1, 1], cull = "back", mesh.vertices.position = [[0.5, -9], [0.5, 9], [9, 0]] },
            { shaders = ["flat.vert", "fill.frag"], uniforms.tint = [0, 1, 0, 1], topology = "points", mesh.vertices.position = [[0.25, 0]] },
        ]
        expect = [
            { pixel = [0, 0], color = [255, 51, 51] }, { pixel = [1, 0], color = [153, 0, 51] },
            { pixel = [2, 0], color = [0, 255, 0] }, { pixel = [3, 0], color = [51, 51, 51] },
        ]"#,
    );
}

#[test]
fn a_pass_reads_its_own_target_as_it_was_and_may_keep_it() {
    holds(
        r#"size = [1, 1]
        frames = "0..4"
        targets = { doubled.format = "r32f", summed.format = "r32f" }
        pass = [
            { targets = ["doubled"], draw = [{ shaders = [{ source = "uniform sampler2D doubled; void main() { gl_FragColor = 2.0 * texture2D(doubled, vec2(0)) + 1.0; }" }] }] },
            { targets = ["summed"], clear = false, draw = [{ shaders = ["fill.frag"], uniforms.tint = [0.25, 0, 0, 0], blend = "add" }] },
        ]
        expect = [
            { of = "doubled", frame = 1, pixel = [0, 0], color = [3] }, { of = "doubled", pixel = [0, 0], color = [15] },
            { of = "summed", pixel = [0, 0], color = [1] }, { pixel = [0, 0], color = [0, 0, 0, 255] },
        ]"#,
    );
}

#[test]
fn several_targets_layers_and_levels_can_be_drawn() {
    holds(
        r#"targets = { a = { size = [2, 2], layers = 2, levels = 2 }, b = { size = [2, 2], layers = 2, levels = 2, format = "rg32i" } }
        [[pass]]
        targets = ["a", "b"]
        level = 1
        [[pass.draw]]
        layer = 1
        shaders = [{ source = '''#version 330
            layout(location = 0) out vec4 a; layout(location = 1) out ivec2 b; uniform vec2 u_resolution;
            void main() { a = vec4(1); b = ivec2(-7, u_resolution.x); }''' }]
        [[expect]]
        of = "b:layer=1:level=1"
        pixel = [0, 0]
        color = [-7, 1]
        [[expect]]
        of = "a:level=1"
        pixel = [0, 0]
        color = [0, 0, 0, 0]"#,
    );
}

#[test]
fn buffers_are_bound_by_name_and_shared_between_dispatches() {
    let scene = r#"buffers = { Numbers = { ints = [1, 2, 3], size = 16 }, other.floats = [0.5] }
        uniforms.lights = [{ power = 10 }, { power = 20 }]
        [[draw]]
        groups = [4, 1, 1]
        buffers.Scale = "other"
        shaders = [{ source = '''#version 430
            layout(local_size_x = 1) in; layout(std430) buffer Numbers { int n[]; }; layout(std140) uniform Scale { float scale; };
            struct L { float power; }; uniform L lights[2]; layout(binding = 2) uniform atomic_uint runs;
            void main() { n[gl_WorkGroupID.x] += int(scale * lights[1].power) + n.length(); atomicCounterIncrement(runs); }''' }]
        [[draw]]
        groups = [1, 1, 1]
        shaders = [{ source = '''#version 430
            layout(local_size_x = 1) in; layout(std430) buffer Numbers { int n[]; }; void main() { n[0] = -n[3]; }''' }]
        [[expect]]
        of = "Numbers"
        ints = [-14, 16, 17, 14]
        [[expect]]
        of = "counters2"
        uints = [4]"#;
    holds(scene);
    sandbox(&scene.replace("16, 17", "16, 18")).run("test a.toml").exits(1).says("value 2 is 17, not 18");
}

#[test]
fn inline_vertices_feed_matrices_and_integers_into_transform_feedback() {
    holds(
        r#"buffers.out.size = 16
        expect = [{ of = "out", uints = [4294967295, 3, 4294967295, 7] }]
        [[draw]]
        rasterizer-discard = true
        topology = "points"
        feedback = { varyings = ["result"], buffers = ["out"] }
        mesh = { vertices.id = [4294967295], instances.m = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]] }
        shaders = [{ stage = "vert", source = '''#version 330
            in uint id; in mat2 m; flat out uvec2 result; void main() { result = uvec2(id, m[1][0]); }''' }]"#,
    );
}

#[test]
fn a_camera_and_a_transform_make_the_matrices() {
    // The quad is moved to x from 1 to 2, and the view is from -2 to 2.
    holds(
        r#"size = [4, 1]
        camera = { eye = [0, 0, 5], height = 1 }
        draw = [{ shaders = ["fill.frag"], mesh = "quad", uniforms.tint = [1, 1, 1, 1], transform = { scale = [1, 0.5, 1], rotate = [0, 0, 90], translate = [1.5, 0, 0] } }]
        expect = [{ pixel = [2, 0], color = [0] }, { pixel = [3, 0], color = [255] }]"#,
    );
}

#[test]
fn textures_have_kinds_and_sampler_state() {
    let sandbox = sandbox(
        r#"size = [1, 1]
        format = "rgba32f"
        expect = [{ pixel = [0, 0], color = [1, 0.2158605, 30, 0.5], tolerance = 1e-6 }]
        [textures]
        cube = { kind = "cube", file = ["r.png", "r.png", "r.png", "grey.png", "r.png", "r.png"], srgb = true }
        layers = { file = ["grey.png", "r.png"] }
        table = { kind = "buffer", format = "r32i", texels = [10, 20, 30] }
        edge = { texels = [1, 1, 1, 1], sampler = { wrap = "border", border = [0.5, 0, 0, 0] }, swizzle = ["0", "0", "0", "r"] }
        [[draw]]
        shaders = [{ source = '''#version 330
            uniform samplerCube cube; uniform sampler2DArray layers; uniform isamplerBuffer table; uniform sampler2D edge; out vec4 o;
            void main() { o = vec4(texture(layers, vec3(0, 0, 1)).r, texture(cube, vec3(0, -1, 0)).g, texelFetch(table, 2).r, texture(edge, vec2(5)).a); }''' }]"#,
    );
    sandbox.write_image("r.png", 1, &[RED]);
    sandbox.write_image("grey.png", 1, &[[128, 128, 128, 255]]);
    sandbox.run("test a.toml").passes();
    sandbox
        .run("render a.toml --texture cube=r.png -o a.png")
        .exits(1)
        .says("`cube` is a `samplerCube`, but its texture is 2D");
}

#[test]
fn a_subroutine_is_chosen_by_name() {
    holds(
        r#"expect = [{ pixel = [0, 0], color = [0, 255] }]
        [[draw]]
        uniforms.paint = "green"
        shaders = [{ source = '''#version 400
            subroutine vec4 P(); subroutine(P) vec4 red() { return vec4(1, 0, 0, 1); } subroutine(P) vec4 green() { return vec4(0, 1, 0, 1); }
            subroutine uniform P paint; out vec4 o; void main() { o = paint(); }''' }]"#,
    );
}

#[test]
fn what_would_be_ignored_or_misread_is_refused() {
    for (lines, said) in [
        ("viewport = [0, 0, 0, 1]", "width and height are above zero"),
        ("viewports = [{ viewport = [0, 1, 1, -1] }]", "height cannot be negative"),
        ("groups = [1, 1, 1]", "`groups` is for a compute shader"),
        ("topology = 'lines'\npatch-vertices = 2", "either a `topology` or `patch-vertices`"),
        ("feedback.varyings = ['gl_Position']", "`feedback` needs `buffers`"),
        ("uniforms.tint = 'u_modelMatrix'", "cannot follow `u_modelMatrix`"),
        ("textures.position = 'image'", "no shader has a sampler or image `position`"),
        ("[buffers]\nposition.size = 4", "no shader has a block `position`"),
        ("instances = 2\nmesh.instances.position = [0]", "2 instances, but the mesh has values for 1"),
        ("[camera]\nfar = inf", "must be finite"),
        ("[targets]\nt = { mipmaps = true, levels = 2 }", "either `mipmaps` or `levels`"),
        ("[targets]\nt.size = [1, 1]\n[[pass]]\ntargets = ['image', 't']", "are 640x360 and 1x1"),
        ("depth = true\n[textures]\ndepth.texels = [1, 1, 1, 1]", "`depth` is the depth target of `image`"),
        ("[textures]\nt.texels = [128, 0, 0, 255]", "`rgba8` cannot hold 128"),
        ("[textures]\nt = { format = 'r8ui', texels = [0.5] }", "`r8ui` cannot hold 0.5"),
        ("[textures]\nt = { format = 'r32f', texels = [0], srgb = true }", "only 8-bit colours"),
        ("[textures]\nt = { texels = [0, 0, 0, 0], flip = true }", "`flip` is for a `file`"),
    ] {
        sandbox(&format!("[[draw]]\nshaders = ['flat.vert', 'fill.frag']\n{lines}"))
            .run("check a.toml")
            .exits(1)
            .says(said);
    }
    let element = "[[draw]]\nuniforms.'w[1]' = 'u_time'\nshaders = [{ source = 'uniform float w[2]; void main() {}' }]";
    sandbox(element).run("check a.toml").exits(1).says("only all of `w`");
}

#[test]
fn only_the_name_of_a_block_may_be_left_out() {
    holds(
        r#"size = [1, 1]
        uniforms = { light.radius = 0.2, radius = 1, gloss = 0.4 }
        expect = [{ pixel = [0, 0], color = [255, 51, 102] }]
        [[draw]]
        shaders = [{ source = '''#version 330
            struct L { float radius; }; uniform A { L light; }; uniform B { float gloss; } b; uniform float radius; out vec4 o;
            void main() { o = vec4(radius, light.radius, b.gloss, 1); }''' }]"#,
    );
}

#[test]
fn a_number_with_the_name_of_a_matrix_is_not_filled_in() {
    let sandbox = Sandbox::with(&[("a.frag", "uniform int model; void main() { gl_FragColor = vec4(model); }")]);
    let ran = sandbox.run("render a.frag --size 1x1 -o -").passes().says("`model` is never set");
    assert_eq!(ran.bytes, [0; 4]);
}

#[test]
fn mipmaps_follow_a_store_to_an_image() {
    holds(
        r#"size = [2, 2]
        targets.t.mipmaps = true
        expect = [{ of = "t:level=1", pixel = [0, 0], color = [255, 255, 255, 255] }]
        [[draw]]
        shaders = [{ source = '''#version 430
            layout(local_size_x = 1) in; layout(rgba8) uniform image2D t;
            void main() { imageStore(t, ivec2(gl_GlobalInvocationID), vec4(1)); }''' }]"#,
    );
}
