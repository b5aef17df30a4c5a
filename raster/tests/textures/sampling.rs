//! Random lookups in random textures, through random state.

use softshade_interp::{LANES, LaneMask, Lod, Row, TextureOperation, TextureRequest};
use softshade_raster::format::Format;
use softshade_raster::resources::TextureUnit;
use softshade_raster::texture::{
    CompareFunction, Filter, Sampler, Texture, TextureDescriptor, TextureKind, TextureView, Wrap,
};

use crate::harness::{Random, floats, ints, look_up, request, unit_of};
use crate::sampling_model::{Color, Model, Point};

/// Half a step of 1/256 along each of three axes and between levels, for neighbours that differ by 1.
const TOLERANCE: f64 = 4.2 / 512.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Implicit,
    Biased,
    Explicit,
    Gradient,
    Gather,
}

struct Case {
    texture: Texture,
    sampler: Sampler,
    view: TextureView,
    call: Call,
    coordinates: [Row; 4],
    lod: Row,
    gradients: [[Row; 3]; 2],
    offset: Option<[Row; 3]>,
    reference: Option<Row>,
    lanes: LaneMask,
}

fn random_descriptor(random: &mut Random) -> TextureDescriptor {
    use {Format::*, TextureKind::*};
    let kind = random.pick(&[D1, D1Array, D2, D2, D2, D2Array, D3, Cube, Cube, CubeArray, Rectangle]);
    let format = random.pick(&[Rgba8, Rgba8, Rgba8, Rgba32f, Rgba16f, Srgb8Alpha8, Rgb10A2, DepthComponent32f]);
    let [width, height, depth] = [(); 3].map(|()| random.pick(&[1, 2, 3, 4, 7, 8, 16, 21, 32]));
    let size = match kind {
        Cube => [width, width, 6],
        CubeArray => [width, width, 12],
        _ => [width, if kind.axes() > 1 { height } else { 1 }, if kind.has_layers() { depth.min(8) } else { 1 }],
    };
    TextureDescriptor::new(kind, format, size).with_mipmaps()
}

fn random_sampler(random: &mut Random, kind: TextureKind) -> Sampler {
    use {CompareFunction::*, Filter::*, Wrap::*};
    let wraps = [ClampToEdge, ClampToBorder, Clamp, MirrorClampToEdge, Repeat, Repeat, Repeat, MirroredRepeat];
    let wraps = if kind == TextureKind::Rectangle { &wraps[..3] } else { &wraps };
    Sampler {
        mag_filter: random.pick(&[Nearest, Linear, Linear]),
        min_filter: random.pick(&[Nearest, Linear, Linear]),
        mipmap_filter: random.pick(&[None, Some(Nearest), Some(Linear), Some(Linear)]),
        wrap: [(); 3].map(|()| random.pick(wraps)),
        border: [(); 4].map(|()| random.between(0.0, 1.0).to_bits()),
        lod_bias: random.pick(&[0.0, 0.0, 0.0, -0.7, 1.3]),
        min_lod: random.pick(&[-1000.0, -1000.0, -1000.0, 0.6]),
        max_lod: random.pick(&[1000.0, 1000.0, 1.8]),
        compare: Some(random.pick(&[Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always])),
        max_anisotropy: if kind.axes() == 2 { random.pick(&[1, 1, 1, 4, 16]) } else { 1 },
        seamless_cube: random.below(4) > 0,
    }
}

/// A plane over 16x8 pixels, as a triangle gives; or, now and then, another for each quad.
fn random_coordinates(random: &mut Random, scale: f32) -> [Row; 4] {
    let (step, scattered) = (random.pick(&[0.002, 0.02, 0.05, 0.3]), random.below(3) == 0);
    [(); 4].map(|()| {
        let mut plane = [0.0; 3];
        floats(|lane| {
            if lane == 0 || scattered && lane % 4 == 0 {
                plane = [random.between(-1.3, 2.3), random.between(-step, step), random.between(-step, step)];
            }
            let (x, y) = (lane / 4 % 8 * 2 + lane % 2, lane / 32 * 2 + lane / 2 % 2);
            scale * (plane[0] + plane[1] * x as f32 + plane[2] * y as f32)
        })
    })
}

impl Case {
    fn new(random: &mut Random) -> Case {
        let descriptor = random_descriptor(random);
        let (kind, some_lanes) = (descriptor.kind, random.lanes());
        let calls = [Call::Implicit, Call::Implicit, Call::Biased, Call::Explicit, Call::Gradient, Call::Gather];
        Case {
            texture: random.texture(descriptor),
            sampler: random_sampler(random, kind),
            view: TextureView {
                base_level: random.pick(&[0, 0, 1]),
                max_level: random.pick(&[1000, 2]),
                ..TextureView::default()
            },
            call: random.pick(if kind.axes() == 2 { &calls } else { &calls[..5] }),
            coordinates: random_coordinates(random, if kind == TextureKind::Rectangle { 10.0 } else { 1.0 }),
            lod: floats(|_| random.between(-1.5, 4.0)),
            gradients: [(); 2].map(|()| [(); 3].map(|()| floats(|_| random.between(-0.6, 0.6).powi(3)))),
            offset: (!kind.is_cube() && random.below(4) == 0)
                .then(|| [(); 3].map(|()| ints(|_| random.below(64) as i32 - 32))),
            reference: descriptor.format.has_depth().then(|| floats(|_| random.between(0.0, 1.0))),
            lanes: random.pick(&[LaneMask::ALL, LaneMask::ALL, some_lanes, some_lanes & !LaneMask::first(50)]),
        }
    }

    fn run(&self, lanes: LaneMask, wanted: [bool; 4]) -> Vec<[u32; 4]> {
        let [dx, dy] = self.gradients.each_ref().map(<[Row; 3]>::each_ref);
        let operation = match self.call {
            Call::Implicit => TextureOperation::Sample(Lod::Implicit { bias: None }),
            Call::Biased => TextureOperation::Sample(Lod::Implicit { bias: Some(&self.lod) }),
            Call::Explicit => TextureOperation::Sample(Lod::Explicit(&self.lod)),
            Call::Gradient => TextureOperation::Sample(Lod::Gradient { dx, dy }),
            Call::Gather => TextureOperation::Gather(self.gathered() as u8),
        };
        let request = TextureRequest {
            reference: self.reference.as_ref(),
            offset: self.offset.as_ref().map(<[Row; 3]>::each_ref),
            wanted: [0, 1, 2, 3].map(|component| wanted[component] && component < self.components()),
            lanes,
            ..request(&self.texture, operation, &self.coordinates)
        };
        look_up(&TextureUnit { view: self.view, ..unit_of(&self.texture, self.sampler) }, &request)
    }

    fn gathered(&self) -> usize {
        if self.reference.is_some() { 0 } else { self.lod.0[0] as usize % 4 }
    }

    fn components(&self) -> usize {
        if self.reference.is_some() && self.call != Call::Gather { 1 } else { 4 }
    }

    fn describe(&self, lane: usize) -> String {
        let Case { texture, sampler, view, call, .. } = self;
        format!("{call:?} in lane {lane} at {:?} of {texture:?}, {sampler:?}, {view:?}", self.at(lane))
    }

    fn at(&self, lane: usize) -> [f64; 4] {
        self.coordinates.each_ref().map(|row| row.floats()[lane].into())
    }

    fn model(&self, lane: usize) -> Model<'_> {
        let last = self.texture.descriptor().levels - 1;
        Model {
            texture: &self.texture,
            sampler: self.sampler,
            base_level: self.view.base_level.min(last),
            last_level: self.view.max_level.min(last),
            offset: self.offset.as_ref().map_or([0; 3], |rows| rows.each_ref().map(|row| row.ints()[lane].into())),
            reference: self.reference.as_ref().map(|row| row.floats()[lane].into()),
        }
    }

    /// Along x and along y.
    fn derivatives(&self, lane: usize) -> [[f64; 3]; 2] {
        [0, 1].map(|screen_axis| {
            let neighbour = lane ^ 1 << screen_axis;
            let change = [0, 1, 2].map(|axis| match self.call {
                Call::Gradient => self.gradients[screen_axis][axis].floats()[lane].into(),
                _ if self.lanes.contains(neighbour) => self.at(neighbour)[axis] - self.at(lane)[axis],
                _ => 0.0,
            });
            self.model(lane).derivative(self.at(lane), change)
        })
    }

    /// With the coordinates moved a little, and the level of detail too.
    fn expected(&self, lane: usize, nudge: [f64; 3], lod_nudge: f64) -> Color {
        let model = self.model(lane);
        let (coordinates, layer) = model.point(self.at(lane));
        let moved =
            |by: [f64; 3]| -> Point { ([0, 1, 2].map(|axis| coordinates[axis] + by[axis] + nudge[axis]), layer) };
        let (lod, bias) = (f64::from(self.lod.floats()[lane]), f64::from(self.sampler.lod_bias) + lod_nudge);
        match self.call {
            Call::Explicit => return model.sample(moved([0.0; 3]), lod + bias),
            Call::Gather => {
                let taps = model.taps(moved([0.0; 3]), model.base_level, Filter::Linear);
                return [2, 3, 1, 0].map(|tap| taps[tap].1[self.gathered()]);
            }
            _ => {}
        }
        let [mut shorter, mut longer] = self.derivatives(lane);
        if model.length(shorter) > model.length(longer) {
            (shorter, longer) = (longer, shorter);
        }
        let most = if self.sampler.min_filter == Filter::Linear { self.sampler.max_anisotropy } else { 1 };
        let probes =
            (model.length(longer) / model.length(shorter).max(1.0) + lod_nudge / 100.0).ceil().clamp(1.0, most.into());
        let lambda = (model.length(longer) / probes).log2() + bias + if self.call == Call::Biased { lod } else { 0.0 };
        (1..=probes as u32).fold([0.0; 4], |mean, probe| {
            let color =
                model.sample(moved(longer.map(|change| change * (f64::from(probe) / (probes + 1.0) - 0.5))), lambda);
            [0, 1, 2, 3].map(|component| mean[component] + color[component] / probes)
        })
    }

    /// A choice of texel, level or filter that hangs on a rounding may go either way.
    fn accepts(&self, lane: usize, actual: [u32; 4]) -> bool {
        let is_near = |expected: Color| {
            (0..self.components())
                .all(|index| (f64::from(f32::from_bits(actual[index])) - expected[index]).abs() <= TOLERANCE)
        };
        let model = self.model(lane);
        let nudge = |axis: usize, sign: f64| {
            let texel = 1.0 / model.length(std::array::from_fn(|other| f64::from(other == axis)));
            sign * if self.call == Call::Gather { texel / 500.0 } else { 2e-6 }
        };
        (0..81).any(|variant: usize| {
            let signs = [1, 3, 9, 27].map(|place| [0.0, -1.0, 1.0][variant / place % 3]);
            is_near(self.expected(lane, [0, 1, 2].map(|axis| nudge(axis, signs[axis])), signs[3] / 450.0))
        })
    }
}

#[test]
fn lookups_agree_with_the_model() {
    let mut random = Random::new();
    for _ in 0..2500 {
        let case = Case::new(&mut random);
        let actual = case.run(case.lanes, [true; 4]);
        for lane in case.lanes.lanes() {
            let (texel, expected) = (actual[lane].map(f32::from_bits), || case.expected(lane, [0.0; 3], 0.0));
            assert!(case.accepts(lane, actual[lane]), "{texel:?} and not {:?}: {}", expected(), case.describe(lane));
        }
    }
}

const AWKWARD: [f32; 9] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e20, 3e9, -0.0, 1e-42, 1.0];

fn spoil(random: &mut Random, case: &mut Case, lanes: LaneMask) {
    let rows = case.coordinates.iter_mut().chain([&mut case.lod]).chain(case.gradients.as_flattened_mut());
    for row in rows.chain(case.offset.iter_mut().flatten()).chain(&mut case.reference) {
        for lane in (lanes & random.lanes() & !LaneMask::only(0)).lanes() {
            row.0[lane] = if random.below(4) == 0 { random.word() } else { random.pick(&AWKWARD).to_bits() };
        }
    }
}

/// The passes choose their ways by the whole batch, so a quad alone takes other ways than it does in a crowd.
#[test]
fn a_result_depends_on_nothing_but_the_live_lanes_of_its_quad() {
    let mut random = Random::new();
    for round in 0..1500 {
        let mut case = Case::new(&mut random);
        if round % 3 == 0 {
            spoil(&mut random, &mut case, LaneMask::ALL);
            for _ in 0..20 {
                let position = case.texture.descriptor().size.map(|size| random.below(size));
                case.texture.set_texel(0, position, 0, [(); 4].map(|()| random.pick(&AWKWARD).to_bits() ^ 1 << 31));
            }
        }
        let together = case.run(case.lanes, [true; 4]);
        let dead = !case.lanes;
        spoil(&mut random, &mut case, dead);
        assert_eq!(case.run(case.lanes, [true; 4]), together, "{}", case.describe(0));
        for _ in 0..6 {
            let quad = case.lanes & LaneMask(0xf << (4 * random.below(LANES as u32 / 4)));
            let wanted = [(); 4].map(|()| random.below(3) > 0);
            let alone = case.run(quad, wanted);
            for lane in quad.lanes() {
                let expected =
                    [0, 1, 2, 3].map(|component| if wanted[component] { together[lane][component] } else { 0 });
                assert_eq!(alone[lane], expected, "{}", case.describe(lane));
            }
        }
    }
}
