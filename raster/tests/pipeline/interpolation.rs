//! Where in a pixel inputs are evaluated, and what they are there.

use proptest::array;
use proptest::prelude::*;
use proptest::sample::select;
use softshade_raster::Topology;

use crate::harness::*;
use crate::raster_model::{Point, Triangle, center, sample_point};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Center,
    Centroid,
    Sample,
    LastSample,
    Offset,
}

/// A qualifier, an expression, and where that evaluates the input.
const WAYS: [(&str, &str, Place); 7] = [
    ("", "color", Place::Center),
    ("centroid", "color", Place::Centroid),
    ("sample", "color", Place::Sample),
    ("", "interpolateAtCentroid(color)", Place::Centroid),
    ("", "interpolateAtSample(color, gl_SampleID)", Place::Sample),
    ("centroid", "interpolateAtSample(color, SAMPLES - 1)", Place::LastSample),
    ("centroid", "interpolateAtOffset(color, vec2(0.25, -0.375))", Place::Offset),
];

fn locate(place: Place, triangle: &Triangle, pixel: [u32; 2], sample: u32, samples: u32) -> Point {
    let [x, y] = center(pixel);
    let covered: Vec<_> = (0..samples)
        .map(|sample| sample_point(pixel, sample, samples))
        .filter(|&point| triangle.covers(point))
        .collect();
    match place {
        Place::Centroid if covered.len() < samples as usize => covered[0],
        Place::Center | Place::Centroid => [x, y],
        Place::Sample => sample_point(pixel, sample, samples),
        Place::LastSample => sample_point(pixel, samples - 1, samples),
        Place::Offset => [x + 0.25, y - 0.375],
    }
}

fn is_near(actual: [f32; 4], expected: [f64; 4], tolerance: f64) -> bool {
    actual.into_iter().zip(expected).all(|(actual, expected)| (f64::from(actual) - expected).abs() <= tolerance)
}

prop_compose! {
    /// One corner is in each of three quarters of the canvas, so that it is not a sliver.
    fn triangle()(corners in array::uniform3((0..400, 0..400, select(&[1.0, 2.0, 4.0][..]), array::uniform(0f32..1.0)))) -> [Vertex; 3] {
        let quarters = [(0.0, 0.0), (55.0, 0.0), (20.0, 55.0)];
        std::array::from_fn(|index| {
            let ((x, y, w, color), (left, bottom)) = (corners[index], quarters[index]);
            Vertex::at(left + x as f32 / 16.0, bottom + y as f32 / 16.0).scaled(w).colored(color)
        })
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn inputs_are_as_the_model_says(
        vertices in triangle(),
        samples in select(&SAMPLE_COUNTS[..]),
        perspective in any::<bool>(),
        (sampling, expression, place) in select(&WAYS[..]),
    ) {
        let qualifiers = format!("{} {sampling}", if perspective { "smooth" } else { "noperspective" });
        let program = TestProgram::shading(&qualifiers, &format!("const int SAMPLES = {samples}; result = {expression};"));
        let (mut canvas, triangle) = (Canvas::new(samples), Triangle::new(vertices));
        canvas.draw(&program, &state(), Topology::Triangles, &vertices);
        for (pixel, sample, color) in canvas.samples() {
            let mut expected = [0.0; 4];
            if triangle.covers(sample_point(pixel, sample, samples)) {
                let point = locate(place, &triangle, pixel, sample, samples);
                expected = if perspective { triangle.smooth(point) } else { triangle.no_perspective(point) };
            }
            prop_assert!(is_near(color, expected, 1e-5), "sample {sample} of {pixel:?} is {color:?} instead of {expected:?}");
        }
    }

    /// One corner is in front of the near plane, or even behind the eye.
    #[test]
    fn inputs_are_right_after_clipping(mut vertices in triangle(), w in select(&[0.5, -0.5][..]), which in 0..4usize) {
        vertices[2].position = [0.125, 1.5, -2.0, w];
        let triangle = Triangle::new(vertices);
        let (qualifiers, expression) = [("smooth", "color"), ("noperspective", "color"), ("flat", "color"), ("", "gl_FragCoord")][which];
        let mut canvas = Canvas::new(1);
        canvas.draw(&TestProgram::shading(qualifiers, &format!("result = {expression};")), &state(), Topology::Triangles, &vertices);
        let mut compared = 0;
        for (pixel, _, color) in canvas.samples() {
            let point @ [x, y] = center(pixel);
            // Snapping moves the new edges a little.
            let around = [[x - 0.05, y], [x + 0.05, y], [x, y - 0.05], [x, y + 0.05]];
            let visible = around.map(|point| triangle.covers(point) && triangle.depth(point) >= 0.0);
            let expected = match (visible, which) {
                ([false, false, false, false], _) => [0.0; 4],
                ([true, true, true, true], 0) => triangle.smooth(point),
                ([true, true, true, true], 1) => triangle.no_perspective(point),
                ([true, true, true, true], 2) => vertices[2].color.map(f64::from),
                ([true, true, true, true], _) => [x, y, triangle.depth(point), triangle.inverse_w(point)],
                _ => continue,
            };
            compared += usize::from(visible[0]);
            prop_assert!(is_near(color, expected, 1e-3), "{pixel:?} is {color:?} instead of {expected:?}");
        }
        prop_assert!(compared > 100);
    }
}

#[test]
fn only_a_plain_input_leaves_its_range_on_an_edge() {
    let corners = [(3.3, 2.1), (40.7, 9.4), (12.2, 33.8)];
    // Each of red, green and blue is zero along one edge.
    let weights = |corner: usize| [0, 1, 2, 3].map(|index| f32::from(index == corner || index == 3));
    let triangle = [0, 1, 2].map(|corner| Vertex::at(corners[corner].0, corners[corner].1).colored(weights(corner)));
    for samples in [2, 4, 8, 16] {
        for (qualifier, leaves) in [("", true), ("centroid", false), ("sample", false)] {
            let mut canvas = Canvas::new(samples);
            canvas.draw(&TestProgram::shading(qualifier, "result = color;"), &state(), Topology::Triangles, &triangle);
            let left = canvas.samples().flat_map(|(.., color)| color).any(|value| !(0.0..=1.0).contains(&value));
            assert_eq!(left, leaves, "`{qualifier}` with {samples} samples");
        }
    }
}

#[test]
fn a_pixel_is_shaded_once_unless_samples_are_asked_for() {
    // The left half of column 4, which has samples 0 and 2.
    let triangle = [Vertex::at(4.5, -100.0), Vertex::at(4.5, 100.0), Vertex::at(-100.0, 0.0)];
    let shade = |body: &str, min_sample_shading| {
        let (mut canvas, mut state) = (Canvas::new(4), state());
        state.multisample.min_sample_shading = min_sample_shading;
        canvas.draw(&TestProgram::shading("", body), &state, Topology::Triangles, &triangle);
        [0, 1, 2].map(|sample| canvas.pixel(4, 1, sample))
    };
    let body = "result = vec4(gl_FragCoord.xy, gl_SampleMaskIn[0], 1);";
    assert_eq!(shade(body, 0.0), [[4.5, 1.5, 5.0, 1.0], [0.0; 4], [4.5, 1.5, 5.0, 1.0]]);
    assert_eq!(shade(body, 1.0), [[4.375, 1.125, 1.0, 1.0], [0.0; 4], [4.125, 1.625, 4.0, 1.0]]);
    let body = "result = vec4(gl_SamplePosition, gl_SampleID, 1);";
    assert_eq!(shade(body, 0.0), [[0.375, 0.125, 0.0, 1.0], [0.0; 4], [0.125, 0.625, 2.0, 1.0]]);
}

#[test]
fn helper_lanes_give_derivatives_to_a_single_pixel() {
    let corners = [(5.0, 6.0, 0.0), (6.5, 6.0, 3.0), (5.0, 7.5, 6.0)];
    let triangle = corners.map(|(x, y, value)| Vertex::at(x, y).colored([value; 4]));
    let mut canvas = Canvas::new(1);
    let program = TestProgram::shading(
        "",
        "result = vec4(dFdx(color.x), dFdy(color.x), dFdxFine(float(gl_HelperInvocation)), 1);",
    );
    canvas.draw(&program, &state(), Topology::Triangles, &triangle);
    assert_eq!(canvas.drawn(), [[5, 6]]);
    assert!(is_near(canvas.pixel(5, 6, 0), [2.0, 4.0, -1.0, 1.0], 1e-5));
}
