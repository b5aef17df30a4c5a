//! The worked examples at the heads of the linker's files, so that they stay true.

use softshade_frontend::LinkOptions;
use softshade_frontend::program::InterfaceVariable;

use crate::{Build, program, separable};

fn locations(variables: &[InterfaceVariable]) -> Vec<(&str, u32)> {
    variables.iter().map(|variable| (variable.name.as_str(), variable.location)).collect()
}

#[test]
fn varyings_without_a_location_follow_in_order_of_name() {
    let linked = program("@vert out vec2 uv; layout(location = 1) out vec4 tint; out mat2 basis;");
    assert_eq!(locations(&linked.reflection.outputs), [("uv", 0), ("tint", 1), ("basis", 2)]);
}

#[test]
fn unused_attributes_come_last() {
    let linked = program(
        "@vert in vec2 unused; in mat2 a; layout(location = 1) in vec3 b; in vec4 c;
        void main() { gl_Position = c + vec4(a) + b.x; }",
    );
    assert_eq!(locations(&linked.reflection.inputs), [("unused", 4), ("a", 2), ("b", 1), ("c", 0)]);
}

#[test]
fn uniforms_are_spelt_out_without_padding() {
    let linked = program(
        "@vert struct Light { vec3 color; float range[2]; }; uniform Light lights[2];
        void main() { gl_Position = vec4(lights[1].color, 1.0); }",
    );
    let uniforms = linked.reflection.uniforms.iter();
    let listed: Vec<_> = uniforms.map(|uniform| (uniform.name.as_str(), uniform.word, uniform.location)).collect();
    let expected = [
        ("lights[0].color", 0, Some(0)),
        ("lights[0].range", 3, Some(1)),
        ("lights[1].color", 5, Some(3)),
        ("lights[1].range", 8, Some(4)),
    ];
    assert_eq!(listed, expected);
}

#[test]
fn skipped_components_leave_a_gap_in_the_feedback_buffer() {
    let feedback_varyings = ["a", "gl_SkipComponents1", "b"].map(String::from).to_vec();
    let options = LinkOptions { feedback_varyings, ..separable() };
    let linked = Build::new("460", "@vert out vec2 a; out float b;", &options).program();
    let buffer = &linked.reflection.feedback[0];
    let offsets: Vec<u32> = buffer.words.iter().map(|&(_, offset)| offset).collect();
    assert_eq!(offsets, [0, 4, 12]);
    assert_eq!(buffer.stride, 16);
}
