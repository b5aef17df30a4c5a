//! The same bits with any threads, SIMD level and scissor.

use softshade_frontend::stage::Stage;
use softshade_interp::SimdLevel;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, BufferRange};
use softshade_raster::state::*;
use softshade_raster::*;

use crate::compute::compute;
use crate::harness::*;

/// Checks that every device gives the same, and returns it.
fn same_everywhere<T: PartialEq>(run: impl Fn(Device) -> T) -> T {
    let expected = run(device(1, None));
    for threads in [2, 7] {
        assert!(run(device(threads, None)) == expected, "with {threads} threads");
    }
    for (level, _) in SimdLevel::available() {
        assert!(run(device(1, Some(level))) == expected, "with {level:?}");
    }
    expected
}

/// Overlapping triangles of many sizes, some of them clipped, from `gl_VertexID` alone.
const SCATTER: &str = "out vec4 color; centroid out vec2 edge;
    vec4 random(int seed) { return fract(sin(vec4(1, 2, 3, 4) * float(seed + 1)) * 4375.5) * 2.0 - 1.0; }
    void main() {
        vec4 center = random(gl_VertexID / 3), corner = random(-gl_VertexID);
        gl_Position = vec4(center.xyz + corner.xyz * (0.05 + pow(abs(center.w), 100.0)), 1) * (1.5 + corner.w);
        color = corner;
        edge = vec2(corner.x, gl_VertexID % 99 == 0 ? 1e38 / corner.y : corner.y);
    }";

fn scatter(device: Device, fragment: &str, state: &State, samples: u32, bindings: Bindings) -> Canvas {
    let fragment = format!("in vec4 color; centroid in vec2 edge; out vec4 result; {fragment}");
    let program = TestProgram::new(&[(Stage::Vertex, SCATTER), (Stage::Fragment, &fragment)]);
    let canvas = Canvas { device, ..Canvas::with_formats(Format::Rgba32f, Format::Depth24Stencil8, samples) };
    let vertices = DrawCall::arrays(Topology::Triangles, [], 3 * 9000);
    let draw = Draw::new(program.with(bindings), state.clone().into(), canvas.framebuffer().into(), vertices);
    run(&canvas.device, Command::Draw(draw)).unwrap();
    canvas
}

const DERIVATIVES: &str = "void main() { result = vec4(edge, fwidth(edge.x), color.w); }";

#[test]
fn pictures_are_the_same_everywhere() {
    for (samples, blend) in [(1, None), (4, None), (1, Some(Blend::ALPHA)), (2, Some(Blend::ALPHA))] {
        let mut state = State { depth: Some(DepthTest::default()), ..state() };
        state.targets[0].blend = blend;
        let [color, _] = same_everywhere(|device| {
            let canvas = scatter(device, DERIVATIVES, &state, samples, Bindings::default());
            canvas.texels()
        });
        assert!(color != texture(Format::Rgba32f, samples).read());
    }
}

#[test]
fn a_scissor_changes_no_bit_inside_it() {
    let mut state = State { depth: Some(DepthTest::default()), ..state() };
    let whole = scatter(device(1, None), DERIVATIVES, &state, 4, Bindings::default());
    state.viewports[0].scissor = Some(Rect { x: 13, y: 31, width: 54, height: 36 });
    let part = scatter(device(1, None), DERIVATIVES, &state, 4, Bindings::default());
    for (([x, y], _, whole), (.., part)) in whole.samples().zip(part.samples()) {
        let expected = if (13..67).contains(&x) && (31..67).contains(&y) { whole } else { [0.0; 4] };
        assert_eq!(part.map(f32::to_bits), expected.map(f32::to_bits), "at {x}, {y}");
    }
}

#[test]
fn early_and_late_tests_draw_the_same_picture() {
    let state = State { depth: Some(DepthTest::default()), ..state() };
    let [opaque, discards, writes_depth] =
        ["", "if (color.x > 9.0e9) discard;", "gl_FragDepth = gl_FragCoord.z;"].map(|statement| {
            let canvas = scatter(
                device(1, None),
                &format!("void main() {{ result = color; {statement} }}"),
                &state,
                1,
                Bindings::default(),
            );
            canvas.texels()
        });
    assert!(opaque == discards && opaque == writes_depth);
}

#[test]
fn atomics_in_a_fragment_shader_run_in_a_fixed_order() {
    let fragment =
        "layout(binding = 0) uniform atomic_uint next; void main() { result = vec4(atomicCounterIncrement(next)); }";
    let (_, count) = same_everywhere(|device| {
        let counter = BufferRange::whole(Buffer::from_words(&[0]));
        let bindings = Bindings { counters: [(0, counter.clone())].into(), ..Bindings::default() };
        (scatter(device, fragment, &state(), 1, bindings).color.read(), counter.to_words()[0])
    });
    assert!(count > WIDTH * HEIGHT);
}

#[test]
fn atomics_in_a_compute_shader_run_in_a_fixed_order() {
    let source = "layout(local_size_x = 200) in; shared uint next;
        void main() {
            uint place = atomicAdd(next, 1u);
            barrier();
            if (gl_GlobalInvocationID.x % 3u != 0u) data[1u + atomicAdd(data[0], 1u)] = gl_GlobalInvocationID.x << 8 | place;
        }";
    let data = same_everywhere(|device| compute(&device, source, [300, 1, 1], 40_001));
    assert_eq!(data[0], 40_000);
}

#[test]
fn feedback_is_the_same_everywhere() {
    let control = "layout(vertices = 1) out;
        void main() { for (int i = 0; i < 4; i++) gl_TessLevelOuter[i] = gl_TessLevelInner[i / 2] = 0.7 * ((gl_PrimitiveID + i) % 23); }";
    let evaluation =
        "layout(quads, fractional_odd_spacing) in; out vec3 at; void main() { at = gl_TessCoord + gl_PrimitiveID; }";
    let geometry =
        "layout(triangles) in; layout(points, max_vertices = 1) out; in vec3 at[]; layout(xfb_offset = 0) out vec2 sum;
        void main() { sum = at[0].xy + at[1].xy + at[2].xy; if (sum.x > sum.y) EmitVertex(); }";
    let stages = [
        (Stage::Vertex, "void main() {}"),
        (Stage::TessControl, control),
        (Stage::TessEvaluation, evaluation),
        (Stage::Geometry, geometry),
    ];
    let program = TestProgram::new(&stages);
    let draw = DrawCall::arrays(Topology::Patches(1), [], 300);
    let (words, _) = same_everywhere(|device| program.capture(&device, &state(), &draw, 1 << 18));
    assert!(words.len() > 20_000);
}
