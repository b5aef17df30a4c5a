//! A compute shader on a buffer, and a GLSL function called from Rust: `cargo run --example compute`.

use softshade::{Functions, Options, Renderer, Scene, Shader, Stage};

const COLLATZ: &str = "#version 430
    layout(local_size_x = 8) in;
    layout(std430) buffer Numbers { uint numbers[]; };

    uint steps(uint n) {
        uint count = 0u;
        for (; n > 1u; count++) n = n % 2u == 0u ? n / 2u : 3u * n + 1u;
        return count;
    }

    void main() { numbers[gl_GlobalInvocationID.x] = steps(numbers[gl_GlobalInvocationID.x]); }";

#[allow(clippy::print_stdout)]
fn main() -> softshade::Result<()> {
    let numbers: Vec<u32> = (1..=16).collect();
    let scene = Scene::new([Shader::new(Stage::Compute, COLLATZ)]).buffer("Numbers", &numbers)?.groups([2, 1, 1]);
    let mut renderer = Renderer::new(scene, Options::default())?;
    renderer.draw(0)?;
    println!("steps from 1 to 16: {:?}", renderer.buffer::<u32>("Numbers")?);
    println!("steps from 27: {}", Functions::new(COLLATZ).call("steps", &[27u32.into()])?);
    Ok(())
}
