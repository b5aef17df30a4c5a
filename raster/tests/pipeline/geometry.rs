//! Geometry shaders.

use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::state::{State, Viewport};
use softshade_raster::texture::{TextureDescriptor, TextureKind};
use softshade_raster::{Command, DrawCall, Framebuffer, Topology};

use crate::harness::*;

const VERTEX: (Stage, &str) = (Stage::Vertex, "out int id; void main() { id = gl_VertexID; }");

#[test]
fn a_strip_with_adjacency_follows_table_10_1() {
    let geometry = "layout(triangles_adjacency) in; layout(points, max_vertices = 6) out;
        in int id[]; layout(xfb_offset = 0) out int seen;
        void main() { for (int i = 0; i < 6; i++) { seen = id[i] + 1; EmitVertex(); } }";
    let program = TestProgram::new(&[VERTEX, (Stage::Geometry, geometry)]);
    let seen = |count| {
        program
            .capture(&device(1, None), &state(), &DrawCall::arrays(Topology::TriangleStripAdjacency, [], count), 99)
            .0
    };
    assert_eq!(seen(6), [1, 2, 3, 6, 5, 4]);
    assert_eq!(seen(10), [1, 2, 3, 7, 5, 4, 5, 1, 3, 6, 7, 9, 5, 3, 7, 10, 9, 8]);
}

#[test]
fn primitives_come_out_by_input_and_then_by_invocation() {
    let geometry = "layout(points, invocations = 3) in; layout(line_strip, max_vertices = 4) out;
        layout(xfb_offset = 0) out int seen;
        void main() {
            for (int i = 0; i < gl_PrimitiveIDIn % 7; i++) {
                seen = 100 * gl_PrimitiveIDIn + 10 * gl_InvocationID + i;
                EmitVertex();
                if (i == 0) EndPrimitive();
            }
        }";
    let program = TestProgram::new(&[VERTEX, (Stage::Geometry, geometry)]);
    // The first vertex is a strip on its own, and those after the fourth are dropped.
    let lines = |first: u32, emitted: u32| (2..emitted.min(4)).flat_map(move |end| [first + end - 1, first + end]);
    let expected =
        (0..5000).flat_map(|input| (0..3).flat_map(move |invocation| lines(100 * input + 10 * invocation, input % 7)));
    let (seen, _) = program.capture(&device(2, None), &state(), &DrawCall::arrays(Topology::Points, [], 5000), 1 << 16);
    assert!(seen.into_iter().eq(expected));
}

#[test]
fn streams_are_counted_and_captured_apart() {
    let geometry =
        "layout(points) in; layout(points, max_vertices = 3) out; layout(stream = 2, xfb_offset = 0) out int seen;
        void main() { EmitStreamVertex(0); seen = gl_PrimitiveIDIn; EmitStreamVertex(2); EmitStreamVertex(0); }";
    let program = TestProgram::new(&[VERTEX, (Stage::Geometry, geometry)]);
    let (seen, statistics) = program.capture(&device(1, None), &state(), &DrawCall::arrays(Topology::Points, [], 3), 9);
    assert_eq!(seen, [0, 1, 2]);
    assert_eq!((statistics.primitives_generated, statistics.primitives_written), ([6, 0, 3, 0], [0, 0, 3, 0]));
}

#[test]
fn a_primitive_chooses_its_layer_and_viewport() {
    let geometry = "layout(points) in; layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int i = 0; i < 3; i++) {
                gl_Position = vec4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, 0, 1);
                gl_Layer = 2 * gl_PrimitiveIDIn;
                gl_ViewportIndex = 1 - gl_PrimitiveIDIn;
                EmitVertex();
            }
        }";
    let fragment = "out int result; void main() { result = 10 * gl_Layer + gl_ViewportIndex + 1; }";
    let program = TestProgram::new(&[VERTEX, (Stage::Geometry, geometry), (Stage::Fragment, fragment)]);
    let layers = zeroed(TextureDescriptor::new(TextureKind::D2Array, Format::R32i, [2, 1, 3]));
    let state =
        State { viewports: [0.0, 1.0].map(|x| Viewport { x, ..Viewport::of_size(1, 1) }).to_vec(), ..State::default() };
    let draw = program.draw(&state, Framebuffer::new(layers.clone(), None), DrawCall::arrays(Topology::Points, [], 2));
    run(&device(1, None), Command::Draw(draw)).unwrap();
    let texels = [0, 1, 2].map(|layer| [0, 1].map(|x| layers.read().texel(0, [x, 0, layer], 0).unwrap()[0]));
    assert_eq!(texels, [[0, 2], [0, 0], [21, 0]]);
}
