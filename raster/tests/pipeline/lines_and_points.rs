//! Lines against the diamond-exit rule, and points and polygon modes by hand.

use proptest::array;
use proptest::prelude::*;
use softshade_raster::Topology;
use softshade_raster::state::PolygonMode;

use crate::coverage::counting;
use crate::harness::*;
use crate::raster_model::{Point, center};

/// Section 14.5.1: the segment, moved by (-ε, -ε²), meets the pixel's open diamond and does not end in it.
fn exits_diamond([start, end]: [Point; 2], pixel: [u32; 2]) -> bool {
    let [x, y] = center(pixel);
    let [start, end] = [start, end].map(|point| [point[0] - 1e-5 - x, point[1] - 1e-10 - y]);
    let distance = |t: f64| (0..2).map(|axis| (start[axis] + t * (end[axis] - start[axis])).abs()).sum::<f64>();
    // The distance is least at an end, or where the segment crosses an axis.
    let crossings = [0, 1].map(|axis| start[axis] / (start[axis] - end[axis]));
    let mut candidates = crossings.into_iter().filter(|t| (0.0..=1.0).contains(t)).chain([0.0]);
    distance(1.0) >= 0.5 && candidates.any(|t| distance(t) < 0.5)
}

proptest! {
    #![proptest_config(seeded(500))]

    /// Quarters of a pixel put many ends and crossings exactly on a diamond's border.
    #[test]
    fn a_thin_line_draws_the_diamonds_that_it_exits(ends in array::uniform2(array::uniform2(230..270i32))) {
        let is_along_x = (ends[0][0] - ends[1][0]).abs() >= (ends[0][1] - ends[1][1]).abs();
        prop_assume!(!is_along_x || ends.iter().all(|&[x, y]| (x % 4, y % 4) != (0, 2)));
        let mut canvas = Canvas::new(1);
        let vertices = ends.map(|[x, y]| Vertex::at(x as f32 / 4.0, y as f32 / 4.0));
        canvas.draw(&TestProgram::shading("", "result = color;"), &state(), Topology::Lines, &vertices);
        let ends = ends.map(|end| end.map(|at| f64::from(at) / 4.0));
        let pixels = (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| [x, y]));
        prop_assert_eq!(canvas.drawn(), pixels.filter(|&pixel| exits_diamond(ends, pixel)).collect::<Vec<_>>());
    }
}

#[test]
fn a_line_between_two_column_borders_fills_the_columns_between() {
    for (from, to) in [(2.0, 4.0), (4.0, 2.0)] {
        let mut canvas = Canvas::new(1);
        canvas.draw(
            &TestProgram::shading("", "result = color;"),
            &state(),
            Topology::Lines,
            &[Vertex::at(from, 5.5), Vertex::at(to, 5.5)],
        );
        assert_eq!(canvas.drawn(), [[2, 5], [3, 5]]);
    }
}

#[test]
fn a_wide_line_is_a_stack_of_thin_ones() {
    let (mut canvas, mut state) = (Canvas::new(1), state());
    state.rasterization.line_width = 2.8;
    let line = [Vertex::at(1.5, 5.5).colored([0.0, 0.0, 0.0, 1.0]), Vertex::at(3.5, 5.5)];
    canvas.draw(&TestProgram::shading("", "result = color;"), &state, Topology::Lines, &line);
    assert_eq!(canvas.drawn(), [[1, 4], [2, 4], [1, 5], [2, 5], [1, 6], [2, 6]]);
    assert_eq!(canvas.pixel(2, 6, 0), [0.5, 0.5, 0.5, 1.0]);
}

#[test]
fn a_multisampled_line_is_a_rectangle() {
    let (mut canvas, mut state) = (Canvas::new(16), state());
    state.rasterization.line_width = 4.0;
    let line = [Vertex::at(10.0, 10.0), Vertex::at(40.0, 50.0)];
    let samples =
        canvas.draw(&TestProgram::shading("", "result = color;"), &state, Topology::Lines, &line).samples_passed;
    let area = samples as f64 / 16.0;
    assert!((area - 50.0 * 4.0).abs() < 1.0, "{area}");
}

#[test]
fn a_point_is_a_square_whose_coordinates_start_at_the_upper_left() {
    let (mut canvas, mut state) = (Canvas::new(1), state());
    state.rasterization.point_size = 2.0;
    canvas.draw(
        &TestProgram::shading("", "result = vec4(gl_PointCoord, color.zw);"),
        &state,
        Topology::Points,
        &[Vertex::at(64.0, 8.0)],
    );
    assert_eq!(canvas.drawn(), [[63, 7], [64, 7], [63, 8], [64, 8]]);
    assert_eq!(canvas.pixel(63, 8, 0), [0.25, 0.25, 1.0, 1.0]);
    assert_eq!(canvas.pixel(64, 7, 0), [0.75, 0.75, 1.0, 1.0]);
}

#[test]
fn a_quad_that_is_not_filled_has_no_diagonal() {
    let quad = [(1.5, 1.5), (4.5, 1.5), (4.5, 4.5), (1.5, 4.5)].map(|(x, y)| Vertex::at(x, y));
    let is_border = |at: u32| at == 1 || at == 4;
    for (mode, borders) in [(PolygonMode::Line, 1), (PolygonMode::Point, 2)] {
        let (mut canvas, mut state) = (Canvas::new(1), counting());
        state.rasterization.front_mode = mode;
        canvas.draw(&TestProgram::shading("", "result = color;"), &state, Topology::Quads, &quad);
        for (pixel, _, color) in canvas.samples() {
            let is_drawn = pixel.iter().all(|at| (1..=4).contains(at))
                && pixel.into_iter().filter(|&at| is_border(at)).count() >= borders;
            assert_eq!(color[0], f32::from(is_drawn), "{pixel:?} in {mode:?}");
        }
    }
}
