//! A picture in ten lines: `cargo run --example picture`.

use softshade::{Scene, glam::vec3};

const RINGS: &str = "
    uniform vec3 tint;
    void mainImage(out vec4 color, vec2 pixel) {
        color.rgb = tint * (0.6 + 0.4 * cos(0.25 * distance(pixel, 0.5 * iResolution.xy)));
    }";

fn main() -> softshade::Result<()> {
    Scene::fragment(RINGS).size(320, 180).uniform("tint", vec3(1.0, 0.6, 0.2)).render()?.save("rings.png")
}
