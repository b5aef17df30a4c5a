//! Random commands leave the same bits and counts when draws wait in the queue as when each runs on its own.
//!
//! The commands come from something like a GL context, which changes one or two things between draws. So neighbouring
//! draws mostly agree, and the queue has every chance to share what it should not.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use softshade_frontend::stage::Stage;
use softshade_raster::format::{Aspect, Format};
use softshade_raster::resources::{Bindings, Buffer, BufferRange, Texels, TextureUnit};
use softshade_raster::state::*;
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;

const BUFFER_WORDS: usize = 256;

const VERTEX: &str =
    "layout(location = 0) in vec4 corner; uniform vec4 place; layout(std140) uniform Shift { vec4 shift; };
    layout(location = 0, xfb_offset = 0) out vec4 color;
    void main() {
        vec2 center = 2.0 * fract(place.xy + 0.2 * shift.xy + 0.37 * gl_InstanceID) - 1.0;
        gl_Position = vec4(center + (corner.xy - 0.5) * place.w * place.w * 5.0, corner.z * place.z, 1);
        color = corner + gl_DrawID;
    }";

const GEOMETRY: &str = "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; uniform float first_layer;
    layout(location = 0) in vec4 given[]; layout(location = 0) out vec4 color;
    void main() {
        for (int i = 0; i < 3; i++) {
            gl_Position = gl_in[i].gl_Position;
            gl_Layer = (gl_PrimitiveIDIn + int(3.0 * first_layer)) % 3;
            color = given[i];
            EmitVertex();
        }
    }";

const FRAGMENT_INTERFACE: &str = "layout(location = 0) in vec4 color; layout(location = 0) out vec4 first;";

/// Each takes another path through the pass.
const FRAGMENTS: [&str; 13] = [
    "void main() { first = color; }",
    "uniform vec4 tint; void main() { first = color * tint + 0.01 * gl_PrimitiveID; }",
    "layout(std140) uniform Tint { vec4 tint; }; void main() { first = color * tint; }",
    "layout(std430) readonly buffer Palette { vec4 palette[]; }; void main() { first = palette[int(color.x * 8.0)]; }",
    "uniform sampler2D picture; void main() { first = texture(picture, color.xy).gbar + 0.1 * color; }",
    "layout(binding = 1) uniform samplerBuffer list; void main() { first = texelFetch(list, int(color.y * 30.0)); }",
    "uniform float limit; void main() { if (color.w < 0.6 * limit) discard; first = color; }",
    "void main() { first = fwidth(color) * 9.0; gl_FragDepth = color.x; }",
    "layout(location = 1) out vec4 second; void main() { first = color; second = color.wzyx; }",
    "layout(location = 1) out vec4 second; void main() { second = color + gl_SampleID; }",
    "void main() { first = color; while (first.x < 0.9) first += 0.2; }",
    "layout(early_fragment_tests) in; void main() { if (color.x < 0.4) discard; first = color; }",
    "layout(binding = 0) uniform atomic_uint next; void main() { first = color * (atomicCounterIncrement(next) % 2u); }",
];

static PROGRAMS: LazyLock<Vec<Arc<Program>>> = LazyLock::new(|| {
    let fragments = FRAGMENTS.map(|body| format!("{FRAGMENT_INTERFACE} {body}"));
    let vertex = (Stage::Vertex, VERTEX);
    let plain = fragments.iter().map(|fragment| TestProgram::new(&[vertex, (Stage::Fragment, fragment)]));
    let layered = TestProgram::new(&[vertex, (Stage::Geometry, GEOMETRY), (Stage::Fragment, &fragments[1])]);
    plain.chain([layered, TestProgram::new(&[vertex])]).map(|program| program.0).collect()
});

struct Random(TestRng);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// A float from zero to one.
    fn fraction(&mut self) -> f32 {
        self.below(1024) as f32 / 1024.0
    }

    fn fractions(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.fraction().to_bits()).collect()
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn rect(&mut self) -> Rect {
        let [x, y, width, height] = [(); 4].map(|()| self.below(60) as u32);
        Rect { x: x as i32 - 10, y: y as i32 - 10, width: width + 20, height: height + 20 }
    }

    fn compare_function(&mut self) -> CompareFunction {
        use CompareFunction::*;
        self.pick(&[Less, LessOrEqual, LessOrEqual, Greater, NotEqual, Always])
    }

    fn state(&mut self) -> State {
        let depth = self.one_in(2).then(|| DepthTest { function: self.compare_function(), write: !self.one_in(4) });
        let mut state = State { depth, ..State::default() };
        state.rasterization.point_size = 5.0;
        for _ in 0..self.below(3) {
            self.change_state(&mut state);
        }
        state
    }

    fn change_state(&mut self, state: &mut State) {
        let target = self.below(2);
        match self.below(12) {
            0 | 1 => state.targets[target].blend = Some(Blend::ALPHA),
            2 => state.targets[target].write_mask = [(); 4].map(|()| self.one_in(2)),
            3 | 4 => {
                state.viewports = vec![Viewport { scissor: Some(self.rect()), ..Viewport::of_size(WIDTH, HEIGHT) }]
            }
            5 => {
                let pass = self.pick(&[StencilOp::Increment, StencilOp::Invert, StencilOp::Replace]);
                let function = self.compare_function();
                let front = StencilFace { function, reference: 1, pass, depth_fail: pass, ..StencilFace::default() };
                state.stencil = Some(StencilTest { front, back: StencilFace::default() });
            }
            6 => state.rasterization.cull_back = true,
            7 => state.rasterization.front_mode = PolygonMode::Line,
            8 => state.multisample.sample_mask = self.below(16) as u32,
            9 => state.logic_op = Some(LogicOp::Xor),
            10 => state.viewports = vec![Viewport { x: 9.0, depth_range: [0.8, 0.1], ..Viewport::of_size(50, 60) }],
            _ => state.rasterization.discard = self.one_in(2),
        }
    }
}

/// The objects that commands use.
struct Objects {
    /// The 2D colour textures with one sample, which are sampled, copied and drawn into.
    pictures: Vec<TextureHandle>,
    framebuffers: Vec<Arc<Framebuffer>>,
    /// They hold floats from zero to one, at least at first.
    buffers: Vec<Arc<Buffer>>,
    indices: Arc<Buffer>,
    atomic_counter: Arc<Buffer>,
    counters: [Arc<Counters>; 2],
}

impl Objects {
    fn new(random: &mut Random) -> Objects {
        let descriptor = |kind, format, layers| TextureDescriptor::new(kind, format, [WIDTH, HEIGHT, layers]);
        let mipmapped = || zeroed(descriptor(TextureKind::D2, Format::Rgba8, 1).with_mipmaps());
        let pictures = vec![mipmapped(), mipmapped(), texture(Format::Rgba32f, 1)];
        let layers = |format| zeroed(descriptor(TextureKind::D2Array, format, 3));
        let colors = |attachments: &[Attachment]| attachments.iter().cloned().map(Some).collect();
        let framebuffers = [
            Framebuffer::new(pictures[0].clone(), Some(texture(Format::Depth24Stencil8, 1))),
            Framebuffer {
                colors: colors(&[Attachment::new(pictures[2].clone()), Attachment::new(pictures[1].clone())]),
                depth: Some(Attachment::new(texture(Format::DepthComponent32f, 1))),
                stencil: Some(Attachment::new(texture(Format::StencilIndex8, 1))),
                ..Framebuffer::default()
            },
            Framebuffer::new(layers(Format::Rgba8), Some(layers(Format::DepthComponent16))),
            Framebuffer::new(texture(Format::Rgba8, 4), Some(texture(Format::Depth24Stencil8, 4))),
            Framebuffer {
                colors: colors(&[Attachment::of_level(pictures[0].clone(), 1).unwrap()]),
                ..Framebuffer::default()
            },
        ];
        let indices: Vec<u8> = (0..64).map(|_| random.below(40) as u8).collect();
        Objects {
            pictures,
            framebuffers: framebuffers.map(Arc::new).to_vec(),
            buffers: (0..5).map(|_| Buffer::from_words(&random.fractions(BUFFER_WORDS)).into()).collect(),
            indices: Buffer::from_bytes(&indices).unwrap().into(),
            atomic_counter: Buffer::from_words(&[0]).into(),
            counters: Default::default(),
        }
    }

    fn contents(&self) -> Contents {
        let attachments = self.framebuffers.iter().flat_map(|framebuffer| framebuffer.attachments());
        Contents {
            textures: attachments.map(|(attachment, _)| attachment.texture().read()).collect(),
            buffers: self.buffers.iter().chain([&self.atomic_counter]).map(|buffer| buffer.to_words()).collect(),
            statistics: self.counters.each_ref().map(|counters| counters.read()),
        }
    }
}

/// All that commands can change.
#[derive(PartialEq)]
struct Contents {
    textures: Vec<Arc<Texture>>,
    buffers: Vec<Vec<u32>>,
    statistics: [Statistics; 2],
}

/// Makes the commands. Those of one seed are always the same, but for the identities of their objects.
struct Context {
    random: Random,
    objects: Objects,
    /// The last draw, of which the next is a variation.
    draw: Draw,
}

impl Context {
    fn new(seed: [u8; 32]) -> Context {
        let mut random = Random(TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
        let objects = Objects::new(&mut random);
        let shading = Shading::new(random.pick(&PROGRAMS));
        let vertices = DrawCall::arrays(Topology::Triangles, [], 3);
        let draw = Draw::new(shading, random.state().into(), random.pick(&objects.framebuffers), vertices);
        let mut context = Context { random, objects, draw };
        context.change_bindings();
        context.change_attributes();
        context.set_uniforms(|_| true);
        context
    }

    fn buffer_range(&mut self) -> BufferRange {
        BufferRange::new(self.random.pick(&self.objects.buffers), 16 * self.random.below(3), usize::MAX)
    }

    fn picture(&mut self) -> TextureHandle {
        self.random.pick(&self.objects.pictures)
    }

    fn set_uniforms(&mut self, is_chosen: impl Fn(&str) -> bool) {
        let shading = &mut self.draw.shading;
        let mut words = shading.uniforms.to_vec();
        for uniform in &shading.program.linked().reflection.uniforms {
            let is_float = ["place", "tint", "limit", "first_layer"].contains(&uniform.name.as_str());
            if is_float && is_chosen(&uniform.name) {
                let values = self.random.fractions(uniform.ty.words() as usize);
                words[uniform.word as usize..][..values.len()].copy_from_slice(&values);
            }
        }
        shading.uniforms = words.into();
    }

    fn change_program(&mut self) {
        let bindings = self.draw.shading.bindings.clone();
        self.draw.shading = Shading { bindings, ..Shading::new(self.random.pick(&PROGRAMS)) };
        self.set_uniforms(|_| true);
    }

    fn picture_unit(&mut self) -> TextureUnit {
        let filter = self.random.pick(&[Filter::Nearest, Filter::Linear]);
        let level = self.random.below(2) as u32;
        let view = TextureView { base_level: level, max_level: self.random.pick(&[level, 9]), ..Default::default() };
        TextureUnit { view, ..TextureUnit::new(self.picture(), Sampler::new(filter, Some(filter), Wrap::Repeat)) }
    }

    /// Binds everything anew, or only one thing.
    fn change_bindings(&mut self) {
        let mut bindings = Bindings::clone(&self.draw.shading.bindings);
        let only = (!bindings.blocks.is_empty()).then(|| self.random.below(5) as u32);
        for block in (0..2).filter(|&block| only.is_none_or(|only| only == block)) {
            bindings.blocks.insert(block, self.buffer_range());
        }
        if only.is_none_or(|only| only == 2) {
            bindings.textures.insert(0, self.picture_unit());
        }
        if only.is_none_or(|only| only == 3) {
            let texels = Some(Texels::Buffer(self.buffer_range(), Format::Rgba32f));
            bindings.textures.insert(1, TextureUnit { texels, ..TextureUnit::default() });
        }
        bindings.counters.insert(0, BufferRange::whole(self.objects.atomic_counter.clone()));
        self.draw.shading.bindings = bindings.into();
    }

    fn change_attributes(&mut self) {
        let array = VertexArray { range: self.buffer_range(), ..VertexArray::floats(&[], 4) };
        let attribute = VertexAttribute { target: AttributeTarget::Location(0), source: AttributeSource::Array(array) };
        self.draw.vertices.attributes = [attribute].into();
    }

    fn change_vertices(&mut self) {
        use Topology::*;
        let random = &mut self.random;
        let indices = Indices { range: BufferRange::whole(self.objects.indices.clone()), ty: IndexType::U8 };
        self.draw.vertices = DrawCall {
            topology: random.pick(&[Triangles, Triangles, TriangleStrip, TriangleFan, Quads, LineLoop, Points]),
            indices: random.one_in(2).then_some(indices),
            first: random.below(30) as u32,
            count: random.below(14) as u32,
            restart_index: random.one_in(2).then_some(7),
            instances: random.pick(&[1, 1, 1, 0, 2, 5]),
            draw_id: random.pick(&[0, 0, 0, 1]),
            ..self.draw.vertices.clone()
        };
    }

    fn next_draw(&mut self) -> Draw {
        match self.random.below(24) {
            0..4 => self.change_program(),
            4..7 => self.draw.state = self.random.state().into(),
            7 | 8 => self.random.change_state(Arc::make_mut(&mut self.draw.state)),
            9..12 => self.change_bindings(),
            12 => self.change_attributes(),
            13..16 => self.change_vertices(),
            16 | 17 => self.set_uniforms(|name| name != "place"),
            18 => self.draw.counters = self.objects.counters.get(self.random.below(3)).cloned(),
            19 if self.random.one_in(2) => self.draw.framebuffer = self.random.pick(&self.objects.framebuffers),
            _ => {}
        }
        self.set_uniforms(|name| name == "place");
        let mut draw = self.draw.clone();
        if self.random.one_in(150) {
            // This is more than a chunk, so it is not one of the small draws.
            draw.vertices = DrawCall { topology: Topology::Points, instances: 900, ..draw.vertices };
        }
        if draw.shading.program.shader(Stage::Geometry).is_some() {
            draw.vertices = DrawCall { topology: Topology::Triangles, instances: 2, ..draw.vertices };
        } else if self.random.one_in(60) {
            draw.feedback = vec![FeedbackTarget { binding: 0, range: self.buffer_range() }];
        }
        draw
    }

    fn region(&mut self) -> Region {
        let [x, y] = [(); 2].map(|()| self.random.below(40) as u32);
        Region { level: 0, origin: [x, y, 0], size: [30, 30, 1] }
    }

    fn next_upload(&mut self) -> Upload {
        let target = self.picture();
        let region = self.region();
        let mut texels = Texture::new(TextureDescriptor::of_box(target.descriptor().format, region.size, 1)).unwrap();
        texels.fill([(); 4].map(|()| self.random.fraction().to_bits()));
        Upload { texels: texels.into(), target, region, aspect: Aspect::All }
    }

    fn next_blit(&mut self) -> Blit {
        let source = self.random.pick(&self.objects.framebuffers).colors[0].clone().unwrap();
        let blit = Blit::whole(source, Attachment::new(self.picture()), Filter::Linear);
        Blit { scissor: Some(self.random.rect()), ..blit }
    }

    fn next_command(&mut self) -> Command {
        match self.random.below(100) {
            0..6 => {
                let bytes = bytemuck::cast_slice(&self.random.fractions(24)).to_vec();
                Command::WriteBuffer(WriteBuffer { target: self.random.pick(&self.objects.buffers), offset: 0, bytes })
            }
            6 => {
                let source = BufferRange::new(self.random.pick(&self.objects.buffers), 40, 400);
                Command::CopyBuffer(CopyBuffer { source, target: self.random.pick(&self.objects.buffers), offset: 0 })
            }
            7 => {
                let bytes = (0..40).map(|_| self.random.below(40) as u8).collect();
                Command::WriteBuffer(WriteBuffer { target: self.objects.indices.clone(), offset: 1, bytes })
            }
            8 => Command::Upload(self.next_upload()),
            9 => Command::Blit(self.next_blit()),
            10 => Command::GenerateMipmaps(GenerateMipmaps::all(self.picture())),
            11 => Command::Fill(Fill { target: self.picture(), region: self.region(), value: [0x3e40_8020; 4] }),
            12 => {
                let [source, target] = [(); 2].map(|()| self.random.pick(&self.objects.pictures[..2]));
                let [source_region, target_region] = [(); 2].map(|()| self.region());
                Command::CopyTexture(CopyTexture { source, source_region, target, target_region })
            }
            13 => {
                let clear = Clear { scissor: Some(self.random.rect()), ..Clear::all([self.random.fraction(); 4]) };
                Command::Clear(self.draw.framebuffer.clone(), clear)
            }
            _ => Command::Draw(self.next_draw()),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Flush {
    AfterEachCommand,
    Seldom,
}

/// Gives the contents at several moments, so that later commands cannot paint over a fault.
fn replay(seed: [u8; 32], threads: usize, flush: Flush) -> Vec<Contents> {
    let mut context = Context::new(seed);
    let mut queue = Queue::new(&device(threads, None));
    for framebuffer in &context.objects.framebuffers {
        queue.submit(Command::Clear(framebuffer.clone(), Clear::all([0.25; 4]))).unwrap();
    }
    let mut moments = Vec::new();
    for command_count in [4, 8, 12, 16, 60] {
        for _ in 0..command_count {
            queue.submit(context.next_command()).unwrap();
            if flush == Flush::AfterEachCommand {
                queue.flush().unwrap();
            }
        }
        queue.flush().unwrap();
        moments.push(context.objects.contents());
    }
    moments
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(150) })]

    #[test]
    fn waiting_in_the_queue_changes_no_result(seed in any::<[u8; 32]>()) {
        let expected = replay(seed, 1, Flush::AfterEachCommand);
        prop_assert!(expected.first() != expected.last());
        for threads in [1, 3] {
            for (moment, (actual, expected)) in replay(seed, threads, Flush::Seldom).iter().zip(&expected).enumerate() {
                prop_assert_eq!(actual.statistics, expected.statistics, "at moment {} with {} threads", moment, threads);
                prop_assert!(actual == expected, "at moment {} with {} threads", moment, threads);
            }
        }
    }
}
