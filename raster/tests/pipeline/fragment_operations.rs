//! Multisampling, stencil, depth and blending of random triangles under random state, against the models.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::{array, collection, option};
use softshade_frontend::stage::Stage;
use softshade_raster::format::{Encoding, Format};
use softshade_raster::state::*;
use softshade_raster::texture::CompareFunction;
use softshade_raster::{Clear, Topology};

use crate::fragment_model::{Fragment, Sample};
use crate::harness::*;
use crate::raster_model::{Triangle, sample_point};

/// Each takes another path through the rasterizer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shader {
    Plain,
    Derivatives,
    Discards,
    WritesDepth,
    WritesSampleMask,
    PerSample,
}

const SHADERS: [(Shader, &str); 6] = [
    (Shader::Plain, ""),
    (Shader::Derivatives, "first *= dFdx(gl_FragCoord.x) * dFdy(gl_FragCoord.y);"),
    (Shader::Discards, "if (int(gl_FragCoord.x) % 3 == 0) discard;"),
    (Shader::WritesDepth, "gl_FragDepth = 1.0 - gl_FragCoord.z;"),
    (Shader::WritesSampleMask, "gl_SampleMask[0] = int(gl_FragCoord.y) * 937;"),
    (Shader::PerSample, "first.g += float(gl_SampleID) / 32.0;"),
];

static PROGRAMS: LazyLock<[TestProgram; 6]> = LazyLock::new(|| {
    SHADERS.map(|(_, statement)| {
        let vertex = "layout(location = 0) in vec4 position; layout(location = 1) in vec4 value; flat out vec4 color;
            void main() { gl_Position = position; color = value; }";
        let fragment = format!(
            "flat in vec4 color; layout(location = 0) out vec4 first; layout(location = 0, index = 1) out vec4 second;
             void main() {{ first = color; second = color.wzyx; {statement} }}"
        );
        TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, &fragment)])
    })
});

const START: Sample = Sample { color: [0.2, 0.4, 0.6, 0.8], depth: 0.5, stencil: 0 };

#[derive(Clone, Debug)]
struct Case {
    shader: Shader,
    samples: u32,
    formats: (Format, Format),
    first_stencil: u8,
    state: State,
    triangles: Vec<[Vertex; 3]>,
}

fn compare_function() -> impl Strategy<Value = CompareFunction> {
    use CompareFunction::*;
    select(&[Never, Less, Equal, LessOrEqual, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always, Always][..])
}

prop_compose! {
    fn stencil_face()(
        function in compare_function(),
        reference in select(&[0, 1, 2, 0x5a, 255][..]),
        [compare_mask, write_mask] in array::uniform(prop_oneof![Just(255), any::<u8>()]),
        [fail, depth_fail, pass] in array::uniform({
            use StencilOp::*;
            select(&[Keep, Zero, Replace, Increment, Decrement, Invert, IncrementWrap, DecrementWrap][..])
        }),
    ) -> StencilFace {
        StencilFace { function, reference, compare_mask, write_mask, fail, depth_fail, pass }
    }
}

fn blend_function() -> impl Strategy<Value = BlendFunction> {
    use {BlendEquation::*, BlendFactor::*};
    #[rustfmt::skip]
    const FACTORS: &[BlendFactor] = &[
        Zero, One, SourceColor, OneMinusSourceColor, DestinationColor, OneMinusDestinationColor, SourceAlpha,
        OneMinusSourceAlpha, DestinationAlpha, OneMinusDestinationAlpha, ConstantColor, OneMinusConstantColor,
        ConstantAlpha, OneMinusConstantAlpha, SourceAlphaSaturate, Source1Color, OneMinusSource1Color, Source1Alpha,
        OneMinusSource1Alpha,
    ];
    (select(&[Add, Add, Subtract, ReverseSubtract, Min, Max][..]), select(FACTORS), select(FACTORS))
        .prop_map(|(equation, source, destination)| BlendFunction { equation, source, destination })
}

fn color() -> impl Strategy<Value = [f32; 4]> {
    array::uniform(-0.2f32..1.2)
}

prop_compose! {
    fn multisample()(
        alpha_to_coverage in proptest::bool::weighted(0.2),
        alpha_to_one in proptest::bool::weighted(0.1),
        sample_coverage in option::weighted(0.1, (0f32..1.0, any::<bool>())),
        sample_mask in prop_oneof![3 => Just(u32::MAX), 1 => any::<u32>()],
    ) -> Multisample {
        let sample_coverage = sample_coverage.map(|(value, invert)| SampleCoverage { value, invert });
        Multisample { alpha_to_coverage, alpha_to_one, sample_coverage, sample_mask, ..Multisample::default() }
    }
}

prop_compose! {
    fn random_state()(
        depth in option::of((compare_function(), proptest::bool::weighted(0.8))),
        stencil in option::weighted(0.4, (stencil_face(), stencil_face())),
        blend in option::of((blend_function(), blend_function())),
        blend_color in color(),
        write_mask in array::uniform(proptest::bool::weighted(0.9)),
        scissor in option::weighted(0.3, (-5..40, -5..40, 0..70u32, 0..70u32)),
        cull_back in proptest::bool::weighted(0.2),
        multisample in multisample(),
    ) -> State {
        let mut state = State { blend_color, multisample, ..state() };
        state.depth = depth.map(|(function, write)| DepthTest { function, write });
        state.stencil = stencil.map(|(front, back)| StencilTest { front, back });
        state.targets[0] = TargetState { blend: blend.map(|(color, alpha)| Blend { color, alpha }), write_mask };
        state.viewports[0].scissor = scissor.map(|(x, y, width, height)| Rect { x, y, width, height });
        state.rasterization.cull_back = cull_back;
        state
    }
}

prop_compose! {
    /// Its corners are on the grid of sample positions, so that many samples are exactly on an edge.
    fn triangle()(
        [x, y] in array::uniform(0..70),
        size in select(&[2.0, 12.0, 150.0][..]),
        corners in array::uniform3((-16..=16, -16..=16)),
        depth in 1..8,
        color in color(),
    ) -> [Vertex; 3] {
        let at = |center: i32, step: i32| center as f32 + size * step as f32 / 16.0;
        corners.map(|(dx, dy)| Vertex::at(at(x, dx), at(y, dy)).at_depth(depth as f32 / 8.0).colored(color))
    }
}

prop_compose! {
    fn case()(
        shader in prop_oneof![Just(Shader::Plain), select(SHADERS.map(|(shader, _)| shader).to_vec())],
        samples in select(&[1, 1, 1, 2, 4, 4, 8, 16][..]),
        formats in (
            select(&[Format::Rgba32f, Format::Rgba16, Format::Rgba16Snorm][..]),
            select(&[Format::Depth24Stencil8, Format::Depth32fStencil8][..]),
        ),
        first_stencil in select(&[0, 1, 254][..]),
        state in random_state(),
        triangles in collection::vec(triangle(), 1..12),
    ) -> Case {
        Case { shader, samples, formats, first_stencil, state, triangles }
    }
}

impl Case {
    fn render(&self) -> (Canvas, u64) {
        let mut canvas = Canvas::with_formats(self.formats.0, self.formats.1, self.samples);
        let color = START.color.map(|value| value as f32);
        canvas.clear(&Clear {
            depth: Some(START.depth as f32),
            stencil: Some(self.first_stencil),
            ..Clear::all(color)
        });
        let statistics = canvas.draw(
            &PROGRAMS[self.shader as usize],
            &self.state,
            Topology::Triangles,
            self.triangles.as_flattened(),
        );
        (canvas, statistics.samples_passed)
    }

    /// What reaches the tests at one sample.
    fn fragment(&self, index: usize, triangle: &Triangle, [x, y]: [u32; 2], sample: u32) -> Option<Fragment> {
        let point = sample_point([x, y], sample, self.samples);
        let in_range = |at: u32, start: i32, length: u32| (start..start + length as i32).contains(&(at as i32));
        let in_scissor = self.state.viewports[0]
            .scissor
            .is_none_or(|rect| in_range(x, rect.x, rect.width) && in_range(y, rect.y, rect.height));
        let front = triangle.is_counter_clockwise();
        let is_dropped = !front && self.state.rasterization.cull_back || self.shader == Shader::Discards && x % 3 == 0;
        let vertex = self.triangles[index][2];
        let color = vertex.color.map(f64::from);
        if !in_scissor || is_dropped || !triangle.covers(point) || !self.masks_keep(sample, y, color[3]) {
            return None;
        }
        let depth = 0.5 + 0.5 * f64::from(vertex.position[2]);
        let depth = if self.shader == Shader::WritesDepth { 1.0 - depth } else { depth };
        let mut fragment = Fragment { color, second_color: [color[3], color[2], color[1], color[0]], depth, front };
        if self.shader == Shader::PerSample {
            fragment.color[1] += f64::from(sample) / 32.0;
        }
        if self.samples > 1 && self.state.multisample.alpha_to_one {
            (fragment.color[3], fragment.second_color[3]) = (1.0, 1.0);
        }
        Some(fragment)
    }

    fn masks_keep(&self, sample: u32, y: u32, alpha: f64) -> bool {
        let state = &self.state.multisample;
        let is_among_first = |share: f64| f64::from(sample) < (share * f64::from(self.samples)).round();
        let shader_mask = if self.shader == Shader::WritesSampleMask { y * 937 } else { u32::MAX };
        self.samples == 1
            || (state.sample_mask & shader_mask) >> sample & 1 != 0
                && state.sample_coverage.is_none_or(|coverage| is_among_first(coverage.value.into()) != coverage.invert)
                && (!state.alpha_to_coverage || is_among_first(alpha))
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_sample_is_as_the_model_says(case in case()) {
        let (canvas, samples_passed) = case.render();
        let triangles: Vec<_> = case.triangles.iter().copied().map(Triangle::new).collect();
        let lowest = match case.formats.0.encoding() {
            Encoding::Unorm => Some(0.0),
            Encoding::Snorm => Some(-1.0),
            _ => None,
        };
        let mut expected_passed = 0;
        for (pixel, sample, color) in canvas.samples() {
            let mut expected = Sample { stencil: case.first_stencil, ..START };
            for (index, triangle) in triangles.iter().enumerate() {
                let fragment = case.fragment(index, triangle, pixel, sample);
                expected_passed += u64::from(fragment.is_some_and(|fragment| expected.receive(&fragment, &case.state, lowest)));
            }
            let (depth, stencil) = canvas.depth_and_stencil(pixel, sample);
            let is_near = |actual: f32, expected: f64| (f64::from(actual) - expected).abs() <= 2e-3 * expected.abs().max(1.0);
            prop_assert!(
                (0..4).all(|index| is_near(color[index], expected.color[index]))
                    && is_near(depth, expected.depth)
                    && stencil == u32::from(expected.stencil),
                "sample {sample} of {pixel:?} is {color:?}, {depth}, {stencil} instead of {expected:?}"
            );
        }
        prop_assert_eq!(samples_passed, expected_passed);
    }
}

#[test]
fn logic_ops_combine_the_stored_bits() {
    let program = TestProgram::shading("flat", "result = color;");
    let (source, destination) = (0b0011_0101u8, 0b0101_1100u8);
    for (operation, expected) in [
        (LogicOp::And, source & destination),
        (LogicOp::AndReverse, source & !destination),
        (LogicOp::OrInverted, !source | destination),
        (LogicOp::Xor, source ^ destination),
        (LogicOp::Invert, !destination),
        (LogicOp::Nand, !(source & destination)),
    ] {
        let mut canvas = Canvas::with_formats(Format::Rgba8, Format::StencilIndex8, 1);
        canvas.clear(&Clear::all([f32::from(destination) / 255.0; 4]));
        let triangle = whole_canvas().map(|vertex| vertex.colored([f32::from(source) / 255.0; 4]));
        canvas.draw(&program, &State { logic_op: Some(operation), ..state() }, Topology::Triangles, &triangle);
        assert_eq!(canvas.pixel(9, 9, 0), [f32::from(expected) / 255.0; 4], "{operation:?}");
    }
}

#[test]
fn early_fragment_tests_write_the_depth_of_a_discarded_fragment() {
    for (declaration, expected) in [("", 1.0), ("layout(early_fragment_tests) in;", 0.5)] {
        let vertex = "layout(location = 0) in vec4 position; void main() { gl_Position = position; }";
        let fragment = format!("{declaration} void main() {{ discard; }}");
        let program = TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, &fragment)]);
        let mut canvas = Canvas::new(1);
        canvas.draw(
            &program,
            &State { depth: Some(DepthTest::default()), ..state() },
            Topology::Triangles,
            &whole_canvas(),
        );
        assert_eq!(canvas.depth_and_stencil([3, 3], 0).0, expected);
    }
}

#[test]
fn polygon_offset_adds_the_slope_and_whole_steps_of_depth() {
    let program = TestProgram::shading("", "result = vec4(gl_FragCoord.z);");
    // The depth is x / 512.
    let slope = [
        Vertex::at(0.0, 0.0).at_depth(0.0),
        Vertex::at(256.0, 0.0).at_depth(0.5),
        Vertex::at(0.0, 256.0).at_depth(0.0),
    ];
    let depth_with = |factor, units, clamp| {
        let (mut canvas, mut state) = (Canvas::with_formats(Format::R32f, Format::DepthComponent16, 1), state());
        state.rasterization.polygon_offset = Some(PolygonOffset { factor, units, clamp });
        canvas.draw(&program, &state, Topology::Triangles, &slope);
        canvas.pixel(31, 5, 0)[0] * 512.0
    };
    assert_eq!(depth_with(2.0, 0.0, 0.0), 33.5);
    assert_eq!(depth_with(0.0, -64.0, 0.0), 30.5);
    assert_eq!(depth_with(8.0, 0.0, 3.0 / 512.0), 34.5);
}

#[test]
fn depth_clamp_keeps_what_the_far_plane_would_cut() {
    let program = TestProgram::shading("", "result = vec4(gl_FragCoord.z);");
    let beyond = whole_canvas().map(|vertex| vertex.at_depth(3.0));
    for (depth_clamp, expected) in [(false, 0.0), (true, 0.75)] {
        let (mut canvas, mut state) = (Canvas::new(1), state());
        state.viewports[0].depth_range = [0.25, 0.75];
        state.clipping.depth_clamp = depth_clamp;
        canvas.draw(&program, &state, Topology::Triangles, &beyond);
        assert_eq!(canvas.pixel(3, 3, 0)[0], expected);
    }
}

#[test]
fn an_integer_target_has_no_alpha_to_coverage_or_alpha_test() {
    let vertex = "layout(location = 0) in vec4 position; void main() { gl_Position = position; }";
    let fragment = "out uvec4 result; void main() { result = uvec4(7); }";
    let program = TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]);
    for state in [
        State { multisample: Multisample { alpha_to_coverage: true, ..Multisample::default() }, ..state() },
        State { alpha_test: Some((CompareFunction::Never, 0.5)), ..state() },
    ] {
        let mut canvas = Canvas::with_formats(Format::Rgba8ui, Format::StencilIndex8, 4);
        canvas.draw(&program, &state, Topology::Triangles, &whole_canvas());
        assert_eq!(canvas.color.read().texel(0, [9, 9, 0], 3), Some([7; 4]));
    }
}

#[test]
fn a_fragment_that_is_hidden_later_is_no_helper_to_its_quad() {
    let program = TestProgram::shading("", "result = vec4(dFdx(float(gl_HelperInvocation)), color.yzw);");
    // The second triangle hides the pixels from x = 9 on, which is the right half of a quad.
    let cover = [Vertex::at(9.0, 0.0), Vertex::at(60.0, 0.0), Vertex::at(9.0, 60.0)];
    let vertices = [whole_canvas().map(|vertex| vertex.colored([0.5; 4])), cover];
    let mut canvas = Canvas::new(1);
    canvas.draw(&program, &state(), Topology::Triangles, vertices.as_flattened());
    assert_eq!(canvas.pixel(8, 8, 0), [0.0, 0.5, 0.5, 0.5]);
}
