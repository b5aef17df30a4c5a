//! The bytecode of small shaders, so that a change to the optimiser shows in review.

use crate::harness::{Source, options};

fn listing(text: &str) -> String {
    let shader = Source::new(text).compile(options(true)).expect("it is within the limits");
    shader.disassemble().into_iter().map(|(_, line)| line + "\n").collect()
}

#[test]
fn escape_time() {
    insta::assert_snapshot!(listing(
        "void main() {
            vec2 c = vec2(lane, half_) * (half_ / 64.0), z = vec2(0.0);
            int steps = 0;
            for (; steps < 256; steps++) {
                if (dot(z, z) > 4.0) break;
                z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
            }
            result.x = uint(steps);
        }"
    ));
}

#[test]
fn distance_to_a_box() {
    insta::assert_snapshot!(listing(
        "void main() {
            vec3 d = abs(vec3(lane, lane % 7, lane & 3)) - vec3(0.7, 0.3, half_);
            float distance = length(max(d, 0.0)) + min(max(d.x, max(d.y, d.z)), 0.0);
            if (distance < 1.0) distance *= 2.0;
            result = uvec4(distance);
        }"
    ));
}
