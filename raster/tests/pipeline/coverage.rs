//! A mesh covers each sample exactly once.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::{array, collection};
use softshade_raster::Topology;
use softshade_raster::state::*;

use crate::harness::*;

/// Adds up what it draws.
pub(crate) fn counting() -> State {
    let sum = BlendFunction::add(BlendFactor::One, BlendFactor::One);
    let mut state = state();
    state.targets[0].blend = Some(Blend { color: sum, alpha: sum });
    state
}

const CELLS: usize = 12;

/// How a point of the grid is moved, in cells; its w; and which way the cell above and right of it is split.
type Disturbance = ([f32; 2], f32, bool);

fn disturbances() -> impl Strategy<Value = Vec<Disturbance>> {
    // Small enough to keep every cell convex. Eighths put corners and edges exactly on samples.
    let shift = prop_oneof![-0.2f32..0.2, select(&[-0.125, 0.0, 0.125][..])];
    collection::vec(
        (array::uniform(shift), prop_oneof![Just(1.0), 0.1f32..10.0], any::<bool>()),
        (CELLS + 1) * (CELLS + 1),
    )
}

/// A grid that is centred on the canvas, in triangles of either winding.
fn mesh(cell_size: f32, disturbances: &[Disturbance]) -> Vec<Vertex> {
    let vertex = |column: usize, row: usize| {
        let ([dx, dy], w, _) = disturbances[row * (CELLS + 1) + column];
        let at = |line: usize, shift: f32| 36.0 + (line as f32 - CELLS as f32 / 2.0 + shift) * cell_size;
        Vertex::at(at(column, dx), at(row, dy)).scaled(w)
    };
    let cell = |index: usize| {
        let (x, y) = (index % CELLS, index / CELLS);
        let [a, b, c, d] = [vertex(x, y), vertex(x + 1, y), vertex(x + 1, y + 1), vertex(x, y + 1)];
        if disturbances[index].2 { [a, b, c, a, d, c] } else { [a, b, d, b, c, d] }
    };
    (0..CELLS * CELLS).flat_map(cell).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    /// The largest cells reach far beyond the guard band, and so are clipped.
    #[test]
    fn a_random_mesh_covers_each_sample_once(
        samples in select(&SAMPLE_COUNTS[..]),
        cell_size in select(&[8.0, 12.0, 60.0, 3000.0, 1e6][..]),
        mut disturbances in disturbances(),
    ) {
        // However large the cells are, some edges cross the canvas.
        disturbances[(CELLS + 2) * CELLS / 2].0 = [0.0; 2];
        let mut canvas = Canvas::new(samples);
        canvas.draw(&TestProgram::shading("flat", "result = color;"), &counting(), Topology::Triangles, &mesh(cell_size, &disturbances));
        for (pixel, sample, color) in canvas.samples() {
            prop_assert_eq!(color[0], 1.0, "sample {} of {:?}", sample, pixel);
        }
    }

    #[test]
    fn a_mesh_cut_by_the_near_plane_has_no_cracks(disturbances in disturbances(), tilt in 0.01f32..0.1) {
        let tilted = |mut vertex: Vertex| {
            // The depth is zero where x is 32 in the window.
            vertex.position[2] = tilt * (vertex.position[0] + 0.5 * vertex.position[3]) - vertex.position[3];
            vertex
        };
        let vertices: Vec<_> = mesh(9.0, &disturbances).into_iter().map(tilted).collect();
        let mut canvas = Canvas::new(4);
        canvas.draw(&TestProgram::shading("flat", "result = color;"), &counting(), Topology::Triangles, &vertices);
        for (pixel, sample, color) in canvas.samples() {
            prop_assert_eq!(color[0], f32::from(pixel[0] >= 32), "sample {} of {:?}", sample, pixel);
        }
    }
}

#[test]
fn left_and_bottom_edges_keep_the_centres_on_them() {
    let corners = [(2.5, 3.5), (4.5, 3.5), (2.5, 5.5), (4.5, 5.5)].map(|(x, y)| Vertex::at(x, y));
    let mut canvas = Canvas::new(1);
    canvas.draw(&TestProgram::shading("", "result = color;"), &state(), Topology::TriangleStrip, &corners);
    assert_eq!(canvas.drawn(), [[2, 3], [3, 3], [2, 4], [3, 4]]);
}

#[test]
fn a_position_that_is_not_finite_draws_nothing() {
    let program = TestProgram::shading("flat", "result = color;");
    for (axis, value) in (0..4).flat_map(|axis| [f32::NAN, f32::INFINITY, f32::NEG_INFINITY].map(|value| (axis, value)))
    {
        for (topology, count) in [(Topology::Points, 1), (Topology::Lines, 2), (Topology::Triangles, 3)] {
            let (mut canvas, mut vertices) = (Canvas::new(1), whole_canvas());
            vertices[0].position[axis] = value;
            canvas.draw(&program, &state(), topology, &vertices[..count]);
            assert!(canvas.drawn().is_empty(), "{topology:?} with {value} on axis {axis}");
        }
    }
}
