//! What a probe sees.

use std::sync::Mutex;

use softshade_frontend::stage::Stage;
use softshade_raster::Topology;
use softshade_raster::probe::*;
use softshade_raster::state::*;
use softshade_raster::texture::CompareFunction;

use crate::harness::*;

const PIXEL: [u32; 2] = [66, 7];

struct Recorder {
    interest: Interest,
    invocations: Mutex<Vec<Invocation>>,
    records: Mutex<Vec<FragmentRecord>>,
}

impl Recorder {
    fn new(interest: Interest) -> Recorder {
        Recorder { interest, invocations: Mutex::default(), records: Mutex::default() }
    }

    fn of_pixel(only_pixel: bool) -> Recorder {
        Recorder::new(Interest { in_order: true, pixel: Some(PIXEL), only_pixel, ..Interest::default() })
    }
}

impl Probe for Recorder {
    fn interest(&self) -> Interest {
        self.interest
    }

    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>> {
        self.invocations.lock().unwrap().extend(batch.lanes.lanes().map(batch.invocation));
        None
    }

    fn record(&self, fragment: FragmentRecord) {
        self.records.lock().unwrap().push(fragment);
    }
}

/// Four layers: one that passes, one behind it, one with no alpha, and one that finds the stencil used up.
fn layers() -> (Vec<Vertex>, State) {
    let layers = [(0.5, 0.5), (0.75, 1.0), (0.25, 0.0), (0.25, 1.0)];
    let layer = |(depth, alpha)| whole_canvas().map(|vertex| vertex.at_depth(depth).colored([1.0, 0.0, 0.0, alpha]));
    let (pass, depth_fail) = (StencilOp::Increment, StencilOp::Increment);
    let front =
        StencilFace { function: CompareFunction::Greater, reference: 2, pass, depth_fail, ..StencilFace::default() };
    let mut state =
        State { depth: Some(DepthTest::default()), stencil: Some(StencilTest { front, back: front }), ..state() };
    state.targets[0].blend = Some(Blend::ALPHA);
    state.multisample.sample_mask = 0b01;
    (layers.into_iter().flat_map(layer).collect(), state)
}

const BODY: &str = "if (color.a == 0.0) discard; result = color;";

#[test]
fn a_history_says_what_became_of_each_fragment() {
    let (program, (vertices, state), recorder) = (TestProgram::shading("", BODY), layers(), Recorder::of_pixel(false));
    let (mut watched, mut plain) = (Canvas::new(2), Canvas::new(2));
    let statistics = watched.draw_probed(&program, Some(&recorder), &state, Topology::Triangles, &vertices);
    assert_eq!(statistics, plain.draw(&program, &state, Topology::Triangles, &vertices));
    assert!(watched.texels() == plain.texels());

    let records = recorder.records.into_inner().unwrap();
    let fates: Vec<_> =
        records.iter().map(|record| (record.primitive, record.samples[0].fate, record.samples[1].fate)).collect();
    let expected = [Fate::Passed, Fate::Depth, Fate::Discarded, Fate::Stencil];
    assert_eq!(fates, (0..).zip(expected).map(|(primitive, fate)| (primitive, fate, Fate::Masked)).collect::<Vec<_>>());
    let blended = ColorChange { attachment: 0, before: [0.0; 4], after: [0.5, 0.0, 0.0, 0.5], blended: true };
    assert_eq!(records[0].samples[0].colors, [blended]);
    let SampleRecord { shaded, depth, stored_depth, stored_stencil, .. } = records[1].samples[0];
    assert_eq!((shaded, depth, stored_depth, stored_stencil), (true, 0.75, Some(0.5), Some(1)));
}

#[test]
fn early_tests_leave_losers_unshaded() {
    let vertex = "layout(location = 0) in vec4 position; void main() { gl_Position = position; }";
    let fragment = "layout(early_fragment_tests) in; void main() {}";
    let program = TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]);
    let ((vertices, state), recorder) = (layers(), Recorder::of_pixel(false));
    Canvas::new(1).draw_probed(&program, Some(&recorder), &state, Topology::Triangles, &vertices);
    let records = recorder.records.into_inner().unwrap();
    let outcomes: Vec<_> = records.iter().map(|record| (record.samples[0].shaded, record.samples[0].fate)).collect();
    assert_eq!(outcomes, [(true, Fate::Passed), (false, Fate::Depth), (false, Fate::Stencil), (false, Fate::Stencil)]);
}

#[test]
fn only_the_pixels_quad_runs_if_that_is_all_that_is_wanted() {
    let recorder = Recorder::of_pixel(true);
    Canvas::new(1).draw_probed(
        &TestProgram::shading("", BODY),
        Some(&recorder),
        &state(),
        Topology::Triangles,
        &whole_canvas(),
    );
    let vertices = [0, 1, 2].map(|vertex| Invocation::Vertex { instance: 0, vertex });
    let quad = [[66, 6], [67, 6], [66, 7], [67, 7]].map(|pixel| Invocation::Fragment {
        pixel,
        layer: 0,
        primitive: 0,
        sample: None,
    });
    assert_eq!(recorder.invocations.into_inner().unwrap(), [&vertices[..], &quad].concat());
}

#[test]
fn overwritten_fragments_are_shaded_only_for_a_probe_that_wants_them() {
    let (program, state) =
        (TestProgram::shading("", "result = color;"), State { depth: Some(DepthTest::default()), ..state() });
    // The second layer hides the first, and the third fails the depth test.
    let vertices =
        [0.5, 0.25, 0.75].map(|depth| whole_canvas().map(|vertex| vertex.at_depth(depth).colored([depth; 4])));
    for (overwritten, expected) in [(false, &[1][..]), (true, &[0, 1][..])] {
        let (recorder, mut canvas) = (Recorder::new(Interest { overwritten, ..Interest::default() }), Canvas::new(1));
        canvas.draw_probed(&program, Some(&recorder), &state, Topology::Triangles, vertices.as_flattened());
        let at_pixel = |invocation| match invocation {
            Invocation::Fragment { pixel: PIXEL, primitive, .. } => Some(primitive),
            _ => None,
        };
        let shaded: Vec<u32> = recorder.invocations.into_inner().unwrap().into_iter().filter_map(at_pixel).collect();
        assert_eq!(shaded, expected);
        assert_eq!(canvas.pixel(PIXEL[0], PIXEL[1], 0), [0.25; 4]);
    }
}
