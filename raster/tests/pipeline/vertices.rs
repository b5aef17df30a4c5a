//! Attributes, indices and primitive assembly, seen through transform feedback.

use softshade_frontend::stage::Stage;
use softshade_raster::resources::{Bindings, Buffer, BufferRange};
use softshade_raster::state::{ProvokingVertex, State};
use softshade_raster::*;

use crate::harness::*;

fn capture(declarations: &str, body: &str, state: &State, draw: &DrawCall) -> Vec<u32> {
    let program = TestProgram::new(&[(Stage::Vertex, &format!("{declarations} void main() {{ {body} }}"))]);
    program.capture(&device(2, None), state, draw, 1 << 18).0
}

fn range_of(bytes: &[u8]) -> BufferRange {
    BufferRange::new(Buffer::from_bytes(bytes).unwrap().into(), 0, bytes.len())
}

fn indices_of<Index: bytemuck::Pod>(ty: IndexType, indices: &[Index]) -> Indices {
    Indices { range: range_of(bytemuck::cast_slice(indices)), ty }
}

fn vertex_ids(state: &State, draw: &DrawCall) -> Vec<u32> {
    capture("layout(xfb_offset = 0) out int id;", "id = gl_VertexID;", state, draw)
}

#[test]
fn topologies_make_the_primitives_of_the_specification() {
    use {ProvokingVertex::*, Topology::*};
    let cases: [(Topology, ProvokingVertex, u32, &[u32]); 12] = [
        (Lines, Last, 5, &[0, 1, 2, 3]),
        (LineLoop, Last, 3, &[0, 1, 1, 2, 2, 0]),
        (LineStripAdjacency, Last, 5, &[1, 2, 2, 3]),
        (TriangleStrip, Last, 5, &[0, 1, 2, 2, 1, 3, 2, 3, 4]),
        (TriangleStrip, First, 4, &[0, 1, 2, 1, 3, 2]),
        (TriangleFan, Last, 4, &[0, 1, 2, 0, 2, 3]),
        (TriangleFan, First, 4, &[1, 2, 0, 2, 3, 0]),
        (TriangleStripAdjacency, Last, 9, &[0, 2, 4, 4, 2, 6]),
        (Quads, Last, 7, &[0, 1, 3, 1, 2, 3]),
        (QuadStrip, Last, 5, &[2, 0, 3, 0, 1, 3]),
        (Polygon, Last, 4, &[1, 2, 0, 2, 3, 0]),
        (Triangles, Last, 2, &[]),
    ];
    for (topology, provoking_vertex, count, expected) in cases {
        let mut state = state();
        state.rasterization.provoking_vertex = provoking_vertex;
        assert_eq!(
            vertex_ids(&state, &DrawCall::arrays(topology, [], count)),
            expected,
            "{topology:?}, {provoking_vertex:?}"
        );
    }
}

#[test]
fn restart_is_decided_before_the_base_vertex_is_added() {
    let draw = DrawCall::indexed(Topology::LineLoop, [], indices_of(IndexType::U8, &[7u8, 1, 2, 3, 9, 9, 4, 9, 5, 8]));
    let draw = DrawCall { first: 1, count: 9, restart_index: Some(9), base_vertex: 1, ..draw };
    assert_eq!(vertex_ids(&state(), &draw), [2, 3, 3, 4, 4, 2, 6, 9, 9, 6]);
}

#[test]
fn a_strip_keeps_its_order_across_chunks_and_instances() {
    let draw = DrawCall { instances: 3, ..DrawCall::arrays(Topology::TriangleStrip, [], 10_002) };
    let instance = (0..10_000).flat_map(|n| [n + n % 2, n + 1 - n % 2, n + 2]);
    assert!(vertex_ids(&state(), &draw).into_iter().eq(instance.cycle().take(90_000)));
}

#[test]
fn a_shared_vertex_is_shaded_once() {
    let source = "layout(binding = 0) uniform atomic_uint runs; void main() { atomicCounterIncrement(runs); }";
    let program = TestProgram::new(&[(Stage::Vertex, source)]);
    for indices in [[0, 1, 2, 2, 1, 3], [5, 4_000_000_000, 70_000, 70_000, 5, 6]] {
        let runs = BufferRange::whole(Buffer::from_words(&[0]));
        let bindings = Bindings { counters: [(0, runs.clone())].into(), ..Bindings::default() };
        let draw = DrawCall::indexed(Topology::Triangles, [], indices_of::<u32>(IndexType::U32, &indices));
        let draw = Draw::new(program.with(bindings), state().into(), Default::default(), draw);
        run(&device(1, None), Command::Draw(draw)).unwrap();
        assert_eq!(runs.to_words(), [4]);
    }
}

fn attribute(array: VertexArray) -> [VertexAttribute; 1] {
    [VertexAttribute { target: AttributeTarget::Location(0), source: AttributeSource::Array(array) }]
}

fn fetch(ty: &str, draw: &DrawCall) -> Vec<u32> {
    capture(&format!("layout(location = 0) in {ty} a; layout(xfb_offset = 0) out {ty} b;"), "b = a;", &state(), draw)
}

#[test]
fn attribute_formats_convert_as_equations_2_1_and_2_2_say() {
    use {ComponentType::*, Conversion::*};
    let packed = (0b10u32 << 30 | 511 << 20 | 0x3ff << 10 | 512).to_le_bytes();
    type Case<'a> = (ComponentType, u8, Conversion, &'a [u8], [f32; 4]);
    let cases: [Case<'_>; 8] = [
        (U8, 3, Normalized, &[0, 51, 255], [0.0, 0.2, 1.0, 1.0]),
        (I8, 4, Normalized, &[128, 129, 0, 127], [-1.0, -1.0, 0.0, 1.0]),
        (I16, 1, Float, &[0xfe, 0xff], [-2.0, 0.0, 0.0, 1.0]),
        (F16, 2, Float, &[0, 0x3c, 0, 0xc1], [1.0, -2.5, 0.0, 1.0]),
        (Fixed, 1, Float, &[0, 0x80, 1, 0], [1.5, 0.0, 0.0, 1.0]),
        (F64, 1, Float, &0.25f64.to_le_bytes(), [0.25, 0.0, 0.0, 1.0]),
        (I2101010Rev, 4, Float, &packed, [-512.0, -1.0, 511.0, -2.0]),
        (F32, 4, Float, &[0, 0, 0, 0x40, 1], [2.0, 0.0, 0.0, 0.0]),
    ];
    for (ty, components, conversion, bytes, expected) in cases {
        let attributes = attribute(VertexArray {
            range: range_of(bytes),
            stride: 0,
            format: VertexFormat { ty, components, conversion, bgra: false },
            divisor: 0,
        });
        assert_eq!(
            fetch("vec4", &DrawCall::arrays(Topology::Points, attributes, 1)),
            expected.map(f32::to_bits),
            "{ty:?}"
        );
    }
}

#[test]
fn integers_and_doubles_can_be_preserved() {
    let preserved = |ty, components, bytes: &[u8]| {
        attribute(VertexArray {
            range: range_of(bytes),
            stride: 0,
            format: VertexFormat { ty, components, conversion: Conversion::Preserved, bgra: false },
            divisor: 0,
        })
    };
    let attributes = preserved(ComponentType::I8, 2, &[0xff, 7]);
    assert_eq!(fetch("ivec4", &DrawCall::arrays(Topology::Points, attributes, 1)), [u32::MAX, 7, 0, 1]);
    let doubles = [0.1f64, 0.2, 0.3];
    let attributes = preserved(ComponentType::F64, 3, bytemuck::cast_slice(&doubles));
    assert_eq!(
        fetch("dvec3", &DrawCall::arrays(Topology::Points, attributes, 1)),
        bytemuck::cast_slice::<_, u32>(&doubles)
    );
}

#[test]
fn the_base_instance_is_added_after_the_divisor() {
    let attributes = attribute(VertexArray { divisor: 2, ..VertexArray::floats(&[0.0, 1.0, 2.0, 3.0], 1) });
    let draw = DrawCall { instances: 5, base_instance: 1, ..DrawCall::arrays(Topology::Points, attributes, 1) };
    assert_eq!(fetch("float", &draw), [1.0, 1.0, 2.0, 2.0, 3.0].map(f32::to_bits));
}

#[test]
fn feedback_stops_at_the_last_whole_primitive() {
    let program =
        TestProgram::new(&[(Stage::Vertex, "layout(xfb_offset = 0) out int id; void main() { id = gl_VertexID; }")]);
    let (words, statistics) =
        program.capture(&device(1, None), &state(), &DrawCall::arrays(Topology::Triangles, [], 12), 8);
    assert_eq!(words, [0, 1, 2, 3, 4, 5]);
    assert_eq!((statistics.primitives_generated[0], statistics.primitives_written[0]), (4, 2));
}

#[test]
fn a_draw_that_cannot_run_says_why() {
    let program = TestProgram::new(&[(Stage::Vertex, "void main() { while (gl_VertexID == 5) {} }")]);
    let device = Device::new(DeviceOptions { budget: 100, ..DeviceOptions::default() }).unwrap();
    let error =
        |vertices| run(&device, Command::Draw(program.draw(&state(), Framebuffer::default(), vertices))).unwrap_err();
    let too_long =
        DrawCall { count: 3, ..DrawCall::indexed(Topology::Points, [], indices_of(IndexType::U16, &[0u16, 1])) };
    assert_eq!(error(too_long), Error::TooFewIndices { needed: 3, available: 2 });
    assert_eq!(error(DrawCall::arrays(Topology::Patches(0), [], 3)), Error::PatchSize(0));
    assert_eq!(error(DrawCall::arrays(Topology::Patches(3), [], 3)), Error::MissingStage(Stage::TessEvaluation));
    assert!(matches!(error(DrawCall::arrays(Topology::Points, [], 9)), Error::Budget { .. }));
}

/// The values, from an odd offset in their buffer on, with `gap` bytes after each.
fn misaligned<Value: bytemuck::Pod>(values: &[Value], offset: usize, gap: usize) -> BufferRange {
    let mut bytes = vec![0xff; offset];
    for value in values {
        bytes.extend(bytemuck::bytes_of(value));
        bytes.extend(vec![0xff; gap]);
    }
    BufferRange::new(Buffer::from_bytes(&bytes).unwrap().into(), offset, bytes.len() - offset - gap)
}

#[test]
fn vertices_can_lie_at_any_offset_and_stride() {
    for (offset, gap) in (0..4).flat_map(|offset| (0..4).map(move |gap| (offset, gap))) {
        let range = misaligned(&[[1.1f32, 2.2], [3.3, 4.4]], offset, gap);
        let floats = VertexArray { range, stride: 8 + gap, ..VertexArray::floats(&[], 2) };
        let fetched = fetch("vec2", &DrawCall::arrays(Topology::Points, attribute(floats), 3));
        assert_eq!(fetched, [1.1, 2.2, 3.3, 4.4, 0.0, 0.0].map(f32::to_bits));

        let format =
            VertexFormat { ty: ComponentType::I16, components: 2, conversion: Conversion::Preserved, bgra: false };
        let range = misaligned(&[[300i16, -2], [-400, 5]], offset, gap);
        let shorts = VertexArray { range, stride: 4 + gap, format, divisor: 0 };
        let fetched = fetch("ivec2", &DrawCall::arrays(Topology::Points, attribute(shorts), 3));
        assert_eq!(fetched, [300, -2, -400, 5, 0, 0].map(i32::cast_unsigned));
    }
}

#[test]
fn indices_can_lie_at_any_offset() {
    for offset in 0..4 {
        let shorts = Indices { range: misaligned(&[300u16, 7, 600], offset, 0), ty: IndexType::U16 };
        let words = Indices { range: misaligned(&[300u32, 7, 600], offset, 0), ty: IndexType::U32 };
        for indices in [shorts, words] {
            let ids = |topology| vertex_ids(&state(), &DrawCall::indexed(topology, [], indices.clone()));
            assert_eq!(ids(Topology::Points), [300, 7, 600]);
            assert_eq!(ids(Topology::LineStrip), [300, 7, 7, 600]);
        }
    }
}
