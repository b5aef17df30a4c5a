//! The primitive generator fills its domain, and neighbouring patches meet without cracks.

use std::collections::BTreeSet;

use proptest::array;
use proptest::prelude::*;
use proptest::sample::select;
use softshade_frontend::stage::Stage;
use softshade_raster::state::{DefaultTessellationLevels, State};
use softshade_raster::{DrawCall, Topology};

use crate::coverage::counting;
use crate::harness::*;

const SPACINGS: [&str; 3] = ["equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"];

/// The `gl_TessCoord` of each vertex of each primitive.
fn generate(layout: &str, outer: [f32; 4], inner: [f32; 2]) -> Vec<[f32; 3]> {
    let evaluation =
        format!("layout({layout}) in; layout(xfb_offset = 0) out vec3 at; void main() {{ at = gl_TessCoord; }}");
    let program = TestProgram::new(&[(Stage::Vertex, "void main() {}"), (Stage::TessEvaluation, &evaluation)]);
    let state = State { tessellation: DefaultTessellationLevels { outer, inner }, ..state() };
    let (words, _) = program.capture(&device(1, None), &state, &DrawCall::arrays(Topology::Patches(1), [], 1), 1 << 17);
    bytemuck::cast_slice(&words).to_vec()
}

/// Section 11.2.2.
fn segments(level: f32, spacing: &str) -> usize {
    let mut counts = (1..=64).filter(|count| spacing == SPACINGS[0] || (count % 2 == 0) == (spacing == SPACINGS[1]));
    counts.clone().find(|&count| count as f32 >= level).or(counts.next_back()).unwrap()
}

fn level() -> impl Strategy<Value = f32> {
    prop_oneof![3 => 0.5f32..9.0, 2 => select(&[1.0, 2.0, 3.0][..]), 1 => 9f32..80.0]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn triangles_tile_the_domain(
        is_quad in any::<bool>(),
        spacing in select(&SPACINGS[..]),
        outer in array::uniform(level()),
        inner in array::uniform(level()),
    ) {
        let points = generate(&format!("{}, {spacing}", if is_quad { "quads" } else { "triangles" }), outer, inner);
        let area = |&[a, b, c]: &[[f32; 3]; 3]| {
            let side = |to: [f32; 3], axis: usize| f64::from(to[axis]) - f64::from(a[axis]);
            (side(b, 0) * side(c, 1) - side(c, 0) * side(b, 1)) / 2.0
        };
        let areas = points.as_chunks().0.iter().map(area);
        prop_assert!(areas.clone().all(|area| area >= 0.0));
        let whole = if is_quad { 1.0 } else { 0.5 };
        prop_assert!((areas.sum::<f64>() - whole).abs() < 1e-12);
        prop_assert!(is_quad || points.iter().all(|point| point.iter().map(|&at| f64::from(at)).sum::<f64>() == 1.0));

        // For each outer level: the coordinate that is constant on its edge, its value, and one that runs along it.
        let edges: &[_] = if is_quad { &[(0, 0.0, 1), (1, 0.0, 0), (0, 1.0, 1), (1, 1.0, 0)] } else { &[(0, 0.0, 1), (1, 0.0, 2), (2, 0.0, 0)] };
        for (&(across, value, along), level) in edges.iter().zip(outer) {
            let on_edge = points.iter().filter(|point| point[across] == value).map(|point| point[along]);
            let positions: BTreeSet<_> = on_edge.clone().map(f32::to_bits).collect();
            prop_assert_eq!(positions.len(), segments(level, spacing) + 1);
            prop_assert_eq!(positions, on_edge.map(|at| (1.0 - at).to_bits()).collect());
        }
    }

    /// The patches have wavy edges, and each runs along its neighbour's in the other direction.
    #[test]
    fn patches_with_different_levels_meet_without_cracks(spacing in select(&SPACINGS[..]), levels in array::uniform5(1f32..12.0)) {
        let vertex = "layout(location = 0) in vec4 position; layout(location = 1) in vec4 value; out vec4 corner; out float level;
            void main() { corner = position; level = value.x; }";
        let control = "layout(vertices = 3) out; in vec4 corner[]; in float level[]; out vec4 point[]; out float shared_level[];
            void main() {
                int i = gl_InvocationID;
                point[gl_InvocationID] = corner[i];
                shared_level[gl_InvocationID] = level[i];
                barrier();
                gl_TessLevelOuter[i] = shared_level[(i + 1) % 3] + shared_level[(i + 2) % 3];
                gl_TessLevelInner[0] = 9 + gl_PrimitiveID;
            }";
        let evaluation = format!(
            "layout(triangles, {spacing}) in; in vec4 point[];
             void main() {{
                 vec4 p = gl_TessCoord.x * point[0] + gl_TessCoord.y * point[1] + gl_TessCoord.z * point[2];
                 gl_Position = p + vec4(0.02 * sin(4.0 * p.yx), 0, 0);
             }}"
        );
        let program = TestProgram::new(&[
            (Stage::Vertex, vertex),
            (Stage::TessControl, control),
            (Stage::TessEvaluation, &evaluation),
            (Stage::Fragment, "out vec4 result; void main() { result = vec4(1); }"),
        ]);
        let points = [(-9.0, -9.0), (90.0, -9.0), (90.0, 80.0), (-9.0, 80.0), (41.0, 33.0)];
        let vertex = |index: usize| Vertex::at(points[index].0, points[index].1).colored([levels[index]; 4]);
        let patches: Vec<_> = (0..4).flat_map(|side| [side, (side + 1) % 4, 4].map(vertex)).collect();
        let mut canvas = Canvas::new(4);
        canvas.draw(&program, &counting(), Topology::Patches(3), &patches);
        for (pixel, sample, color) in canvas.samples() {
            prop_assert_eq!(color[0], 1.0, "sample {} of {:?}", sample, pixel);
        }
    }
}

#[test]
fn isolines_leave_out_the_last_line() {
    let ends: Vec<_> =
        generate("isolines", [2.0, 2.0, 0.0, 0.0], [0.0; 2]).into_iter().map(|[u, v, _]| (u, v)).collect();
    assert_eq!(ends, [0.0, 0.5].into_iter().flat_map(|v| [0.0, 0.5, 0.5, 1.0].map(|u| (u, v))).collect::<Vec<_>>());
}

#[test]
fn point_mode_gives_each_vertex_once() {
    // Rings of 12 and 6 points, and the centre.
    assert_eq!(generate("triangles, point_mode", [4.0; 4], [4.0; 2]).len(), 19);
    assert_eq!(generate("quads, point_mode", [1.0; 4], [1.0; 2]).len(), 4);
    assert_eq!(generate("quads, point_mode", [2.0, 1.0, 1.0, 1.0], [1.0; 2]).len(), 6);
}

#[test]
fn an_outer_level_that_is_not_positive_discards_the_patch() {
    for level in [0.0, -1.0, f32::NAN] {
        assert!(generate("quads", [1.0, 1.0, 1.0, level], [1.0; 2]).is_empty());
        assert_eq!(generate("triangles", [1.0, 1.0, 1.0, level], [level; 2]).len(), 3);
    }
}
