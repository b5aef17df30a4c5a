//! Vertices from memory, and several frames from one compilation: `cargo run --example triangle`.

use softshade::glam::{Mat2, Vec3, vec2};
use softshade::{Mesh, Options, Renderer, Scene, Shader, Stage};

const VERTEX: &str = "#version 330
    uniform mat2 turn;
    in vec2 corner;
    in vec3 color;
    out vec3 tint;
    void main() { tint = color; gl_Position = vec4(turn * corner, 0.0, 1.0); }";

const FRAGMENT: &str = "#version 330
    in vec3 tint;
    out vec4 color;
    void main() { color = vec4(tint, 1.0); }";

fn main() -> softshade::Result<()> {
    let corners = [vec2(0.0, 0.9), vec2(-0.78, -0.45), vec2(0.78, -0.45)];
    let mesh = Mesh::new().attribute("corner", corners).attribute("color", Vec3::AXES);
    let shaders = [Shader::new(Stage::Vertex, VERTEX), Shader::new(Stage::Fragment, FRAGMENT)];
    let mut renderer = Renderer::new(Scene::new(shaders).mesh(mesh).size(256, 256).samples(4), Options::default())?;
    for frame in 0..4 {
        renderer.set_uniform("turn", Mat2::from_angle(0.5 * frame as f32))?;
        renderer.draw(frame)?;
        renderer.image()?.save(format!("triangle-{frame}.png"))?;
    }
    Ok(())
}
