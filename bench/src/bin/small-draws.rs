//! Frames of 5,000 small draws, submitted to a queue as a GL library submits them. `draws/peer.c` is its twin.
//!
//! It prints the milliseconds of each frame, which is a clear, the draws and a read-back, and writes the last picture.

use std::error::Error;
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use softshade_bench::{compile_program, link_program};
use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, BufferRange, TextureUnit};
use softshade_raster::state::{DepthTest, Rect, State, Viewport};
use softshade_raster::texture::{Filter, Sampler, Texture, TextureDescriptor, TextureHandle, TextureKind, Wrap};
use softshade_raster::{
    AttributeSource, AttributeTarget, Clear, Command, Device, DeviceOptions, Draw, DrawCall, Framebuffer, IndexType,
    Indices, Program, Queue, Shading, Topology, VertexArray, VertexAttribute,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CUBES: usize = 5000;
/// The number of programs or textures that the draws take in turn.
const VARIANTS: u8 = 8;
const PATTERN_SIZE: u8 = 64;
const SCISSOR_SIZE: u32 = 12;

/// What differs from one draw to the next, besides the cube's place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Workload {
    Places,
    Colors,
    Textures,
    Programs,
    Scissors,
}

impl Workload {
    fn named(name: &str) -> Result<Workload> {
        Ok(match name {
            "places" => Workload::Places,
            "colors" => Workload::Colors,
            "textures" => Workload::Textures,
            "programs" => Workload::Programs,
            "scissors" => Workload::Scissors,
            _ => return Err("there is no such workload".into()),
        })
    }
}

/// A program, the present values of its uniforms, and the words at which those start.
struct CubeProgram {
    program: Arc<Program>,
    uniforms: Vec<u32>,
    place: Option<usize>,
    turn: Option<usize>,
    tint: Option<usize>,
}

impl CubeProgram {
    fn new(workload: Workload, number: u8) -> CubeProgram {
        let header = format!(
            "#version 300 es\nprecision highp float;\n#define TINTED {}\n#define TEXTURED {}\n#define PROGRAM {number}\n",
            u8::from(workload == Workload::Colors),
            u8::from(workload == Workload::Textures),
        );
        let linked = link_program(&[
            (Stage::Vertex, &[&header, include_str!("../../draws/cube.vert")]),
            (Stage::Fragment, &[&header, include_str!("../../draws/cube.frag")]),
        ]);
        let word_of = |name: &str| {
            linked.reflection.uniforms.iter().find(|uniform| uniform.name == name).map(|found| found.word as usize)
        };
        CubeProgram {
            program: Arc::new(compile_program(&linked)),
            uniforms: linked.reflection.uniform_defaults.clone(),
            place: word_of("place"),
            turn: word_of("turn"),
            tint: word_of("tint"),
        }
    }

    /// Like `glUniform`, it ignores a uniform that the program does not have.
    fn set<const N: usize>(&mut self, first_word: Option<usize>, values: [f32; N]) {
        if let Some(first_word) = first_word {
            self.uniforms[first_word..][..N].copy_from_slice(&values.map(f32::to_bits));
        }
    }
}

struct Scene {
    workload: Workload,
    size: [u32; 2],
    programs: Vec<CubeProgram>,
    patterns: Vec<TextureHandle>,
    cube: DrawCall,
    state: Arc<State>,
    color: TextureHandle,
    framebuffer: Arc<Framebuffer>,
}

fn texture(format: Format, [width, height]: [u32; 2]) -> Result<Texture> {
    Ok(Texture::new(TextureDescriptor::new(TextureKind::D2, format, [width, height, 1]))?)
}

fn pattern(number: u8) -> Result<TextureHandle> {
    let row = |y: u8| (0..PATTERN_SIZE).flat_map(move |x| [255 - 2 * x, 255 - 2 * y, 255 - 30 * number, 255]);
    let mut pattern = texture(Format::Rgba8, [PATTERN_SIZE.into(); 2])?;
    pattern.write_bytes(0, 0, &(0..PATTERN_SIZE).flat_map(row).collect::<Vec<u8>>())?;
    Ok(TextureHandle::new(pattern))
}

fn cube() -> Result<DrawCall> {
    const INDICES: [u16; 36] =
        [0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4, 2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3, 5, 3, 7, 5];
    let corner = |number: u32| [0, 1, 2, 3].map(|axis| if number >> axis & 1 != 0 { 1.0 } else { -1.0 });
    let corners: Vec<f32> = (0..8).flat_map(corner).collect();
    let source = AttributeSource::Array(VertexArray::floats(&corners, 4));
    let attributes = [VertexAttribute { target: AttributeTarget::Location(0), source }];
    let range = BufferRange::whole(Buffer::from_bytes(INDICES.map(u16::to_le_bytes).as_flattened())?);
    Ok(DrawCall::indexed(Topology::Triangles, attributes, Indices { range, ty: IndexType::U16 }))
}

fn next_random(seed: &mut u32) -> f32 {
    *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    (*seed >> 8) as f32 / 16_777_216.0
}

impl Scene {
    fn new(workload: Workload, size: [u32; 2]) -> Result<Scene> {
        let color = TextureHandle::new(texture(Format::Rgba8, size)?);
        let depth = TextureHandle::new(texture(Format::DepthComponent24, size)?);
        let viewports = vec![Viewport::of_size(size[0], size[1])];
        let mut state = State { depth: Some(DepthTest::default()), viewports, ..State::default() };
        state.rasterization.cull_back = true;
        let program_count = if workload == Workload::Programs { VARIANTS } else { 1 };
        Ok(Scene {
            workload,
            size,
            programs: (0..program_count).map(|number| CubeProgram::new(workload, number)).collect(),
            patterns: (0..VARIANTS).map(pattern).collect::<Result<_>>()?,
            cube: cube()?,
            state: Arc::new(state),
            framebuffer: Arc::new(Framebuffer::new(color.clone(), Some(depth))),
            color,
        })
    }

    fn draw_frame(&mut self, frame: u32, queue: &mut Queue) -> Result<()> {
        queue.submit(Command::Clear(self.framebuffer.clone(), Clear::all([0.1, 0.1, 0.2, 1.0])))?;
        let nothing_bound = Arc::new(Bindings::default());
        let mut seed = 1;
        for cube in 0..CUBES {
            let [x, y, z] = [(); 3].map(|()| next_random(&mut seed));
            let bindings =
                if self.workload == Workload::Textures { self.bindings_of(cube) } else { nothing_bound.clone() };
            let state = if self.workload == Workload::Scissors { self.scissored_at(x, y) } else { self.state.clone() };
            let program_count = self.programs.len();
            let program = &mut self.programs[cube % program_count];
            program.set(program.tint, [x, y, z, 1.0]);
            program.set(program.place, [x * 2.0 - 1.0, y * 2.0 - 1.0, z - 0.5, 0.012]);
            program.set(program.turn, [cube as f32 + frame as f32 * 0.1]);
            let shading = Shading { program: program.program.clone(), uniforms: program.uniforms[..].into(), bindings };
            queue.submit(Command::Draw(Draw::new(shading, state, self.framebuffer.clone(), self.cube.clone())))?;
        }
        Ok(())
    }

    /// New bindings, as a GL library has to make them after `glBindTexture`.
    fn bindings_of(&self, cube: usize) -> Arc<Bindings> {
        let pattern = self.patterns[cube % self.patterns.len()].clone();
        let unit = TextureUnit::new(pattern, Sampler::new(Filter::Linear, None, Wrap::Repeat));
        Arc::new(Bindings { textures: [(0, unit)].into(), ..Bindings::default() })
    }

    /// A new state, whose scissor starts at these fractions of the picture's width and height.
    fn scissored_at(&self, x: f32, y: f32) -> Arc<State> {
        let [width, height] = self.size.map(|pixels| pixels as f32);
        let scissor = Rect { x: (x * width) as i32, y: (y * height) as i32, width: SCISSOR_SIZE, height: SCISSOR_SIZE };
        let mut state = State::clone(&self.state);
        state.viewports[0].scissor = Some(scissor);
        Arc::new(state)
    }

    /// Copies the picture into the caller's memory, as `glReadPixels` does.
    fn read_back(&self, queue: &mut Queue, pixels: &mut [u32]) -> Result<()> {
        queue.flush()?;
        pixels.copy_from_slice(self.color.read().planes(0, 0, 0)?[0]);
        Ok(())
    }
}

/// The bytes of a PPM file, whose rows run from the top.
fn picture_file(pixels: &[u32], [width, height]: [u32; 2]) -> Vec<u8> {
    let mut file = format!("P6 {width} {height} 255\n").into_bytes();
    for pixel in pixels.chunks(width as usize).rev().flatten() {
        file.extend_from_slice(&pixel.to_le_bytes()[..3]);
    }
    file
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [workload, width, height, threads, frames, picture] = &arguments[..] else {
        return Err("usage: small-draws WORKLOAD WIDTH HEIGHT THREADS FRAMES PICTURE.ppm".into());
    };
    let size = [width.parse()?, height.parse()?];
    let device = Device::new(DeviceOptions { threads: Some(threads.parse()?), ..DeviceOptions::default() })?;
    let mut queue = Queue::new(&device);
    let mut scene = Scene::new(Workload::named(workload)?, size)?;
    let mut pixels = vec![0; (size[0] * size[1]) as usize];
    for frame in 0..frames.parse()? {
        let start = Instant::now();
        scene.draw_frame(frame, &mut queue)?;
        scene.read_back(&mut queue, &mut pixels)?;
        writeln!(std::io::stdout(), "{}", 1e3 * start.elapsed().as_secs_f64())?;
    }
    Ok(std::fs::write(picture, picture_file(&pixels, size))?)
}
