//! Compiles programs and draws with them.

use std::num::NonZeroUsize;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{LinkOptions, compile, link};
use softshade_interp::SimdLevel;
use softshade_raster::format::Format;
use softshade_raster::probe::Probe;
use softshade_raster::resources::{Bindings, Buffer, BufferRange};
use softshade_raster::state::{State, Viewport};
use softshade_raster::texture::{Texture, TextureDescriptor, TextureHandle, TextureKind};
use softshade_raster::*;

/// A canvas has several tiles, and ends in the middle of a block both ways.
pub(crate) const WIDTH: u32 = 78;
pub(crate) const HEIGHT: u32 = 70;

/// A power of two, so that a [`Vertex`] lands exactly where it says.
pub(crate) const VIEWPORT_SIZE: u32 = 128;

pub(crate) const SAMPLE_COUNTS: [u32; 5] = [1, 2, 4, 8, 16];

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

pub(crate) fn device(threads: usize, simd: Option<SimdLevel>) -> Device {
    Device::new(DeviceOptions { threads: NonZeroUsize::new(threads), simd, ..DeviceOptions::default() }).unwrap()
}

/// OpenGL's defaults, with the viewport that a [`Vertex`] expects.
pub(crate) fn state() -> State {
    State { viewports: vec![Viewport::of_size(VIEWPORT_SIZE, VIEWPORT_SIZE)], ..State::default() }
}

pub(crate) struct TestProgram(pub Arc<Program>);

impl TestProgram {
    /// The sources have no `#version` line.
    pub(crate) fn new(stages: &[(Stage, &str)]) -> TestProgram {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let shaders: Option<Vec<_>> = (stages.iter())
            .map(|&(stage, text)| {
                let file = sources.add("test", format!("#version 460\n{text}"));
                compile(&mut sources, &[file], stage, &Default::default(), &mut diagnostics)
            })
            .collect();
        let linked = shaders.and_then(|shaders| link(shaders, &LinkOptions::default(), &mut diagnostics));
        let linked = linked.unwrap_or_else(|| panic!("{diagnostics:?}"));
        TestProgram(Arc::new(Program::compile(sources.into(), linked.into(), Default::default()).unwrap()))
    }

    /// The fragment shader gets each [`Vertex::color`] as `vec4 color`, with these qualifiers, and writes `result`.
    pub(crate) fn shading(qualifiers: &str, body: &str) -> TestProgram {
        let vertex = format!(
            "layout(location = 0) in vec4 position; layout(location = 1) in vec4 value; {qualifiers} out vec4 color;
             void main() {{ gl_Position = position; color = value; }}"
        );
        let fragment = format!("{qualifiers} in vec4 color; out vec4 result; void main() {{ {body} }}");
        TestProgram::new(&[(Stage::Vertex, &vertex), (Stage::Fragment, &fragment)])
    }

    /// The program with these bindings, and the initial values of its uniforms.
    pub(crate) fn with(&self, bindings: Bindings) -> Shading {
        Shading { bindings: bindings.into(), ..Shading::new(self.0.clone()) }
    }

    /// A draw with nothing bound.
    pub(crate) fn draw(&self, state: &State, framebuffer: Framebuffer, vertices: DrawCall) -> Draw {
        Draw::new(Shading::new(self.0.clone()), state.clone().into(), framebuffer.into(), vertices)
    }

    /// Draws without a framebuffer, and gives the words that transform feedback writes to a buffer of this many.
    pub(crate) fn capture(
        &self,
        device: &Device,
        state: &State,
        vertices: &DrawCall,
        words: usize,
    ) -> (Vec<u32>, Statistics) {
        const UNWRITTEN: u32 = 0xdead_beef;
        let range = BufferRange::whole(Buffer::from_words(&vec![UNWRITTEN; words]));
        let feedback = vec![FeedbackTarget { binding: 0, range: range.clone() }];
        let draw = Draw { feedback, ..self.draw(state, Framebuffer::default(), vertices.clone()) };
        let statistics = run_draw(device, draw, None).unwrap();
        let mut written = range.to_words();
        while written.pop_if(|word| *word == UNWRITTEN).is_some() {}
        (written, statistics)
    }
}

/// Runs one command to its end.
pub(crate) fn run(device: &Device, command: Command) -> Result<(), Error> {
    let mut queue = Queue::new(device);
    queue.submit(command)?;
    queue.flush()
}

/// Runs one draw to its end, and gives what it counted.
pub(crate) fn run_draw(device: &Device, draw: Draw, probe: Option<&dyn Probe>) -> Result<Statistics, Error> {
    let counters = Arc::new(Counters::default());
    let mut queue = Queue::new(device);
    queue.submit_probed(Command::Draw(Draw { counters: Some(counters.clone()), ..draw }), probe)?;
    queue.flush()?;
    Ok(counters.read())
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    /// In clip space.
    pub position: [f32; 4],
    pub color: [f32; 4],
}

impl Vertex {
    /// At these window coordinates, and halfway into the depth range.
    pub(crate) fn at(x: f32, y: f32) -> Vertex {
        let [x, y] = [x, y].map(|at| 2.0 * at / VIEWPORT_SIZE as f32 - 1.0);
        Vertex { position: [x, y, 0.0, 1.0], color: [1.0; 4] }
    }

    pub(crate) fn colored(self, color: [f32; 4]) -> Vertex {
        Vertex { color, ..self }
    }

    pub(crate) fn at_depth(mut self, depth: f32) -> Vertex {
        self.position[2] = (2.0 * depth - 1.0) * self.position[3];
        self
    }

    /// The same point on the screen, with w multiplied.
    pub(crate) fn scaled(self, factor: f32) -> Vertex {
        Vertex { position: self.position.map(|coordinate| coordinate * factor), ..self }
    }
}

/// A triangle that covers the canvas.
pub(crate) fn whole_canvas() -> [Vertex; 3] {
    [Vertex::at(0.0, 0.0), Vertex::at(256.0, 0.0), Vertex::at(0.0, 256.0)]
}

/// The vertices as attributes: the position at location 0, and the colour at location 1.
pub(crate) fn draw_call(topology: Topology, vertices: &[Vertex]) -> DrawCall {
    let columns = [|vertex: &Vertex| vertex.position, |vertex: &Vertex| vertex.color];
    let columns = columns.map(|column| vertices.iter().flat_map(column).collect::<Vec<f32>>());
    let attributes = [0, 1].map(|location| VertexAttribute {
        target: AttributeTarget::Location(location),
        source: AttributeSource::Array(VertexArray::floats(&columns[usize::from(location)], 4)),
    });
    DrawCall::arrays(topology, attributes, vertices.len() as u32)
}

/// A texture that is full of zeros.
pub(crate) fn zeroed(descriptor: TextureDescriptor) -> TextureHandle {
    TextureHandle::new(Texture::new(descriptor).unwrap())
}

/// A texture of zeros with the size of a canvas.
pub(crate) fn texture(format: Format, samples: u32) -> TextureHandle {
    let kind = if samples > 1 { TextureKind::D2Multisample } else { TextureKind::D2 };
    zeroed(TextureDescriptor { samples, ..TextureDescriptor::new(kind, format, [WIDTH, HEIGHT, 1]) })
}

pub(crate) struct Canvas {
    pub device: Device,
    pub color: TextureHandle,
    pub depth_stencil: TextureHandle,
}

impl Canvas {
    /// Of floats that are zero, with a depth of one.
    pub(crate) fn new(samples: u32) -> Canvas {
        Canvas::with_formats(Format::Rgba32f, Format::Depth32fStencil8, samples)
    }

    pub(crate) fn with_formats(color: Format, depth_stencil: Format, samples: u32) -> Canvas {
        let mut canvas = Canvas {
            device: device(1, None),
            color: texture(color, samples),
            depth_stencil: texture(depth_stencil, samples),
        };
        canvas.clear(&Clear::all([0.0; 4]));
        canvas
    }

    pub(crate) fn framebuffer(&self) -> Framebuffer {
        Framebuffer::new(self.color.clone(), Some(self.depth_stencil.clone()))
    }

    /// The colour and the depth and stencil as they are now, for comparing two canvases.
    pub(crate) fn texels(&self) -> [Arc<Texture>; 2] {
        [self.color.read(), self.depth_stencil.read()]
    }

    pub(crate) fn clear(&mut self, clear: &Clear) {
        run(&self.device, Command::Clear(self.framebuffer().into(), *clear)).unwrap();
    }

    pub(crate) fn draw(
        &mut self,
        program: &TestProgram,
        state: &State,
        topology: Topology,
        vertices: &[Vertex],
    ) -> Statistics {
        self.draw_probed(program, None, state, topology, vertices)
    }

    pub(crate) fn draw_probed(
        &mut self,
        program: &TestProgram,
        probe: Option<&dyn Probe>,
        state: &State,
        topology: Topology,
        vertices: &[Vertex],
    ) -> Statistics {
        run_draw(&self.device, program.draw(state, self.framebuffer(), draw_call(topology, vertices)), probe).unwrap()
    }

    /// Every sample's pixel, number and colour.
    pub(crate) fn samples(&self) -> impl Iterator<Item = ([u32; 2], u32, [f32; 4])> {
        (0..self.color.descriptor().samples).flat_map(|sample| {
            let colors = self.color.read().read_floats(0, 0, sample).unwrap();
            (0..).zip(colors).map(move |(index, color)| ([index % WIDTH, index / WIDTH], sample, color))
        })
    }

    pub(crate) fn pixel(&self, x: u32, y: u32, sample: u32) -> [f32; 4] {
        self.color.read().texel(0, [x, y, 0], sample).unwrap().map(f32::from_bits)
    }

    pub(crate) fn depth_and_stencil(&self, [x, y]: [u32; 2], sample: u32) -> (f32, u32) {
        let [depth, stencil, ..] = self.depth_stencil.read().texel(0, [x, y, 0], sample).unwrap();
        (f32::from_bits(depth), stencil)
    }

    /// The pixels whose first sample has some alpha, row by row.
    pub(crate) fn drawn(&self) -> Vec<[u32; 2]> {
        self.samples().filter(|&(_, sample, color)| sample == 0 && color[3] != 0.0).map(|(pixel, ..)| pixel).collect()
    }
}
