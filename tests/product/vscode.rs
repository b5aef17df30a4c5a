//! The directives of VS Code's Shader Toy extension.

use crate::sandbox::*;

fn shader(directives: &str, color: &str) -> String {
    format!("{directives}\nvoid mainImage(out vec4 o, vec2 p) {{ o = {color}; }}")
}

#[test]
fn channels_lead_to_passes_that_run_first() {
    let sandbox = Sandbox::with(&[
        ("a.glsl", &shader("#iChannel7 \"file://sub/b.glsl\" // twice", "texture(iChannel7, p) / 255.0")),
        (
            "sub/b.glsl",
            "#version 300 es\n#iChannel0 \"c.glsl\"
            void main() { gl_FragColor = 2.0 * texture2D(iChannel0, gl_FragCoord.xy / iResolution.xy); }",
        ),
        ("sub/c.glsl", "void main() { gl_FragColor = vec4(10, 20, iFrame, 0); }"),
    ]);
    assert_eq!(sandbox.render("a.glsl --size 1x1 --frames 3"), [[20, 40, 6, 255]]);
    sandbox.run("check a.glsl sub/b.glsl").passes();
    assert_eq!(sandbox.render("sub/c.glsl --size 1x1"), [[255, 255, 0, 0]]);
    sandbox.run("check sub/c.glsl --default-version 110").exits(1).says("`iFrame` is not declared");
}

#[test]
fn the_opened_shader_can_read_its_own_last_frame() {
    for directive in ["#iChannel0 \"self\"", "#iChannel0 'file://self'", "#iChannel0 \"file://./image.glsl\""] {
        // The count is kept in alpha, which the image does not have.
        let code = shader(directive, "vec4(texture(iChannel0, p).a / 255.0, 0, 0, texture(iChannel0, p).a + 5.0)");
        let pixels = Sandbox::with(&[("image.glsl", &code)]).render("image.glsl --size 1x1 --frames 0..3");
        assert_eq!(pixels, [BLACK, [5, 0, 0, 255], [10, 0, 0, 255]]);
    }
}

#[test]
fn settings_give_a_channel_its_sampler_state() {
    // At s = 1.125, a linear filter that repeats takes three quarters of the first texel.
    for (settings, expected) in [
        ("", [191, 0, 64, 255]),
        ("#iChannel0::WrapMode \"Clamp\"", BLUE),
        ("#iChannel0::MagFilter \"Nearest\"\n#iChannel0::MinFilter  \"NearestMipMapNearest\"", RED),
    ] {
        let code = shader(&format!("{settings}\n#iChannel0 \"file://a.png\""), "texture(iChannel0, vec2(1.125))");
        let sandbox = Sandbox::with(&[("a.glsl", &code)]);
        sandbox.write_image("a.png", 2, &[RED, BLUE]);
        assert_eq!(sandbox.render("a.glsl --size 1x1"), [expected], "{settings}");
    }
}

#[test]
fn a_wildcard_names_the_faces_of_a_cube_map() {
    let directives = "#iChannel0 \"file://sky_{}.png\"\n#iChannel0::Type \"CubeMap\"";
    let sandbox = Sandbox::with(&[("a.glsl", &shader(directives, "texture(iChannel0, vec3(0, -1, 0))"))]);
    for (red, face) in (0..).zip(["px", "nx", "py", "ny", "pz", "nz"]) {
        sandbox.write_image(&format!("sky_{face}.png"), 1, &[[red, 0, 0, 255]]);
    }
    assert_eq!(sandbox.render("a.glsl --size 1x1"), [[3, 0, 0, 255]]);
}

#[test]
fn a_uniform_has_its_value_until_it_is_set() {
    let sandbox = Sandbox::with(&[
        ("a.glsl", &shader("#include \"knobs.glsl\"", "vec4(gain * lightColor, 1)")),
        (
            "knobs.glsl",
            "#iUniform color3 lightColor = color3(1, 0.5, 0)\n#iUniform float gain = 0.8 in { 0, 1 } step 0.1",
        ),
    ]);
    assert_eq!(sandbox.render("a.glsl --size 1x1"), [[204, 102, 0, 255]]);
    assert_eq!(sandbox.render("a.glsl --size 1x1 --set gain=0.4"), [[102, 51, 0, 255]]);
    sandbox.run("eval knobs.glsl -e gain").passes().says("0.8");
}

#[test]
fn the_keyboard_has_its_functions_and_constants() {
    let color =
        "vec4(isKeyDown(Key_UpArrow), isKeyReleased(Key_UpArrow), isKeyPressed(Key_W) && isKeyToggled(Key_W), 1)";
    let sandbox = Sandbox::with(&[("a.glsl", &shader("#iKeyboard\n#StrictCompatibility", color))]);
    assert_eq!(sandbox.render("a.glsl --size 1x1 --frames 0..4 --key up@1..2 --key w@3..4"), [BLACK, RED, GREEN, BLUE]);
}

#[test]
fn a_folder_of_tabs_is_wired_by_its_directives() {
    let image = shader("#iChannel0 \"file://Buffer B.glsl\"", "texture(iChannel0, p)");
    let buffers = ["vec4(1, 0, 0, 1)", "vec4(0, 1, 0, 1)"].map(|color| shader("", color));
    let tabs = [("t/Image.glsl", &*image), ("t/Buffer A.glsl", &buffers[0]), ("t/Buffer B.glsl", &buffers[1])];
    assert_eq!(Sandbox::with(&tabs).render("t --size 1x1"), [GREEN]);
}

#[test]
fn what_cannot_be_followed_is_reported_on_its_line() {
    for (directive, status, said) in [
        ("#iChannel0 \"file://gone.glsl\"", 2, "cannot read `gone.glsl`"),
        ("#iChannel0 a.png", 1, "a file in quotes"),
        ("#iChannel0::WrapMode \"Clomp\"", 1, "did you mean `Clamp`?"),
        ("#iVertex \"file://v.glsl\"", 1, "does not follow #iVertex"),
    ] {
        let sandbox = Sandbox::with(&[("a.glsl", &shader(&format!("\n{directive}"), "vec4(1)"))]);
        sandbox.run("render a.glsl --size 1x1 -o a.png").exits(status).says(said).says("a.glsl:2:1");
    }
    let sandbox = Sandbox::with(&[("a.glsl", &shader("#iChannel0 \"file://song.mp3\"", "texture(iChannel0, p)"))]);
    sandbox.run("render a.glsl --size 1x1 -o a.png").passes().says("reads noise").says("--texture 'a.iChannel0=FILE'");
}
