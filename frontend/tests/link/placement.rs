//! Where the linker puts things. The expected values are worked out by hand from the specifications.

use softshade_frontend::program::{Placement, Program, Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{BuiltIn, Interpolation, Variable};
use softshade_frontend::{FeedbackMode, LinkOptions, OutputBinding};

use crate::{Build, program, separable};

fn variable<'a>(program: &'a Program, stage: Stage, name: &str) -> (&'a Variable, &'a Placement) {
    let linked = program.stage(stage).expect("the stage");
    linked
        .module
        .variables
        .iter()
        .zip(&linked.placements)
        .find(|(variable, _)| variable.name == name)
        .expect("the name")
}

fn slots(program: &Program, stage: Stage, name: &str) -> Vec<Slot> {
    match variable(program, stage, name).1 {
        Placement::Interface { slots, .. } => slots.clone(),
        other => panic!("{other:?}"),
    }
}

fn at(places: &[(u16, u8)]) -> Vec<Slot> {
    places.iter().map(|&(location, component)| Slot::Location { location, component }).collect()
}

fn offsets(packing: &str) -> (Vec<(String, u32)>, u32) {
    let block = &program(&format!(
        "@vert struct F {{ int d; bvec2 e; }};
        struct O {{ uvec3 j; vec2 k; float l[2]; vec2 m; mat3 n[2]; }};
        layout({packing}) buffer B {{ float a; vec2 b; vec3 c; F f; float g; float h[2]; mat2x3 i; O o[2]; }};"
    ))
    .reflection
    .blocks[0];
    (block.members.iter().map(|member| (member.name.clone(), member.offset)).collect(), block.size)
}

/// The block is the worked example of `GL_ARB_uniform_buffer_object`.
#[test]
fn std140_and_std430_offsets() {
    let names = "a b c f.d f.e g h i o[0].j o[0].k o[0].l o[0].m o[0].n o[1].j o[1].k o[1].l o[1].m o[1].n";
    let named = |offsets: [u32; 18]| names.split(' ').map(String::from).zip(offsets).collect::<Vec<_>>();
    let std140 = [0, 8, 16, 32, 40, 48, 64, 96, 128, 144, 160, 192, 208, 304, 320, 336, 368, 384];
    assert_eq!(offsets("std140"), (named(std140), 480));
    let std430 = [0, 8, 16, 32, 40, 48, 52, 64, 96, 112, 120, 128, 144, 240, 256, 264, 272, 288];
    assert_eq!(offsets("std430"), (named(std430), 384));
}

/// The example of section 4.4.5.
#[test]
fn offset_and_align_move_members() {
    let program = program(
        "@vert layout(std140) uniform B {
            vec4 a; layout(offset = 32) vec3 b; layout(offset = 48) vec2 e; layout(align = 16) float f;
            layout(align = 2) double g; layout(offset = 80) float h; layout(align = 64) dvec3 i;
            layout(offset = 164, align = 8) float j;
        };",
    );
    let offsets: Vec<u32> = program.reflection.blocks[0].members.iter().map(|member| member.offset).collect();
    assert_eq!(offsets, [0, 32, 48, 64, 72, 80, 128, 168]);
}

#[test]
fn an_array_of_blocks_takes_a_binding_for_each_element() {
    let program =
        program("@vert uniform B { int a; } b[2][2]; @frag layout(binding = 3) uniform B { int a; } b[2][2];");
    let blocks: Vec<_> = program.reflection.blocks.iter().map(|block| (block.name.as_str(), block.binding)).collect();
    assert_eq!(blocks, [("B[0][0]", Some(3)), ("B[0][1]", Some(4)), ("B[1][0]", Some(5)), ("B[1][1]", Some(6))]);
    assert_eq!(program.reflection.blocks[0].members[0].name, "B.a");
}

#[test]
fn varyings_avoid_explicit_locations_and_meet_by_name() {
    let program = program(
        "@vert out mat2 m; layout(location = 1, component = 2) out float a[2]; out int i;
        @frag flat in int i; layout(location = 1, component = 2) in float b[2]; noperspective in mat2 m;",
    );
    assert_eq!(slots(&program, Stage::Fragment, "b"), at(&[(1, 2), (2, 2)]));
    assert_eq!(slots(&program, Stage::Fragment, "i"), at(&[(0, 0)]));
    assert_eq!(slots(&program, Stage::Fragment, "m"), at(&[(3, 0), (3, 1), (4, 0), (4, 1)]));
    for (output, input) in [("a", "b"), ("i", "i"), ("m", "m")] {
        assert_eq!(slots(&program, Stage::Vertex, output), slots(&program, Stage::Fragment, input));
    }
    let interpolants = &program.stages[1].interpolants;
    let mode = |slot: Slot| interpolants.iter().find(|it| it.slot == slot).unwrap().interpolation.unwrap();
    let modes: Vec<_> = at(&[(0, 0), (2, 2), (4, 1)]).into_iter().map(mode).collect();
    assert_eq!(modes, [Interpolation::Flat, Interpolation::Smooth, Interpolation::NoPerspective]);
}

#[test]
fn attributes_take_the_shader_s_location_then_the_binding_then_a_free_one() {
    let attribute_locations = vec![("a".into(), 5), ("b".into(), 1)];
    let text =
        "@vert in float unused; in mat2 m; layout(location = 4) in float a; in float b; void main() { m; a; b; }";
    let program = Build::new("460", text, &LinkOptions { attribute_locations, ..separable() }).program();
    let inputs: Vec<_> =
        program.reflection.inputs.iter().map(|it| (it.name.as_str(), it.location, it.active)).collect();
    assert_eq!(inputs, [("unused", 0, false), ("m", 2, true), ("a", 4, true), ("b", 1, true)]);
}

#[test]
fn wide_attributes_with_adjacent_numbers_do_not_share_slots() {
    let program = program("@vert layout(location = 0) in dvec3 a; layout(location = 1) in float b;");
    assert_eq!(slots(&program, Stage::Vertex, "b"), at(&[(1, 0)]));
    assert_eq!(slots(&program, Stage::Vertex, "a"), at(&[(2, 0), (2, 1), (2, 2), (2, 3), (3, 0), (3, 1)]));
}

#[test]
fn a_fragment_output_can_be_bound_as_the_second_source() {
    let output_locations = vec![OutputBinding { name: "b".into(), location: 0, index: 1 }];
    let program =
        Build::new("330", "@frag out float a, b;", &LinkOptions { output_locations, ..separable() }).program();
    assert_eq!(slots(&program, Stage::Fragment, "a"), at(&[(0, 0)]));
    assert_eq!(slots(&program, Stage::Fragment, "b"), [Slot::SecondSource { component: 0 }]);
}

#[test]
fn uniforms_are_flattened_and_shared_between_stages() {
    let program = program(
        "@vert struct L { vec2 p; float w[2]; }; layout(location = 1) uniform L l[2]; uniform float k;
        @frag uniform float k = 1.0; layout(binding = 2) uniform sampler2D s[2];
        layout(binding = 1, offset = 8) uniform atomic_uint c; void main() { k; }",
    );
    let uniforms: Vec<_> =
        program.reflection.uniforms.iter().map(|it| (it.name.as_str(), it.word, it.location)).collect();
    let lights = [("l[0].p", 0, Some(1)), ("l[0].w", 2, Some(2)), ("l[1].p", 4, Some(4)), ("l[1].w", 6, Some(5))];
    assert_eq!(uniforms[..4], lights);
    assert_eq!(uniforms[4..], [("k", 8, Some(0)), ("s", 9, None), ("c", 11, None)]);
    assert_eq!(program.reflection.uniform_defaults[8..], [1f32.to_bits(), 2, 3, 0x0100_0008]);
    for stage in [Stage::Vertex, Stage::Fragment] {
        assert!(matches!(variable(&program, stage, "k").1, Placement::Uniform { word: 8 }));
    }
}

#[test]
fn arrays_take_the_largest_index_of_any_shader() {
    let program = program(
        "@geom layout(lines_adjacency) in; layout(points, max_vertices = 1) out; float a[]; uniform int u[];
        void f() { a[1] = u[0]; }
        @geom in float v[]; float a[]; void main() { a[6] = v[0]; }
        @frag uniform int u[]; void main() { u[2]; }",
    );
    let types = ["a", "v", "u"].map(|name| variable(&program, Stage::Geometry, name).0.ty.to_string());
    assert_eq!(types, ["float[7]", "float[4]", "int[3]"]);
}

#[test]
fn shared_variables_follow_each_other() {
    let program = program("@comp layout(local_size_y = 4) in; shared vec3 a[2]; @comp shared vec3 a[2]; shared int b;");
    assert!(matches!(variable(&program, Stage::Compute, "b").1, Placement::Shared { word: 6 }));
    assert_eq!(program.stages[0].layout, StageLayout::Compute { local_size: [1, 4, 1], shared_words: 7 });
}

/// Each buffer's binding, its stride and the offsets of its words.
fn feedback(program: &Program) -> Vec<(u32, u32, Vec<u32>)> {
    let buffers = program.reflection.feedback.iter();
    buffers.map(|it| (it.binding, it.stride, it.words.iter().map(|word| word.1).collect())).collect()
}

#[test]
fn feedback_qualifiers_give_offsets_and_strides() {
    let program = program(
        "@vert layout(xfb_buffer = 1, xfb_offset = 8) out A { float a; double b; layout(xfb_offset = 40) float c; float d; };
        layout(xfb_buffer = 2, xfb_stride = 16) out B { float skipped; layout(xfb_offset = 4) float e; } b2[2];",
    );
    assert_eq!(feedback(&program), [(1, 48, vec![8, 16, 20, 40, 44]), (2, 16, vec![4]), (3, 16, vec![4])]);
}

#[test]
fn feedback_names_may_pick_parts_skip_and_change_buffers() {
    let text = "@vert struct S { float x; vec2 y; }; out B { S s[2]; } b; void main() { gl_PointSize = 1.0; }";
    let link = |names: &[&str], feedback_mode| {
        let feedback_varyings = names.iter().map(|&name| name.into()).collect();
        Build::new("460", text, &LinkOptions { feedback_varyings, feedback_mode, ..separable() }).program()
    };
    let program = link(&["gl_SkipComponents2", "B.s[1].y", "gl_NextBuffer", "gl_PointSize"], FeedbackMode::Interleaved);
    assert_eq!(feedback(&program), [(0, 16, vec![8, 12]), (1, 4, vec![0])]);
    let captured: Vec<Slot> = program.reflection.feedback.iter().flat_map(|it| &it.words).map(|word| word.0).collect();
    assert_eq!(captured, [at(&[(3, 0), (3, 1)]), vec![Slot::BuiltIn(BuiltIn::PointSize, 0)]].concat());
    assert_eq!(
        feedback(&link(&["B.s[0].x", "B.s[0].y"], FeedbackMode::Separate)),
        [(0, 4, vec![0]), (1, 8, vec![0, 4])]
    );
}
