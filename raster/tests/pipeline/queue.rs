//! What waits in a queue, what empties it, and how much it holds on to.

use std::sync::Arc;

use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, BufferRange, TextureUnit};
use softshade_raster::state::*;
use softshade_raster::texture::{Region, TextureHandle};
use softshade_raster::*;

use crate::harness::*;
use crate::picture::*;

fn one_pixel() -> (TextureHandle, Arc<Framebuffer>) {
    let target = zeroed(flat(Format::R32f, 1, 1));
    (target.clone(), Framebuffer::new(target, None).into())
}

fn adding(draw: Draw) -> Draw {
    let sum = BlendFunction::add(BlendFactor::One, BlendFactor::One);
    let mut state = State::default();
    state.targets[0].blend = Some(Blend { color: sum, alpha: sum });
    Draw { state: state.into(), ..draw }
}

fn write_float(target: &Arc<Buffer>, value: f32) -> Command {
    Command::WriteBuffer(WriteBuffer { target: target.clone(), offset: 0, bytes: value.to_le_bytes().to_vec() })
}

fn with_block(buffer: &Arc<Buffer>) -> Bindings {
    Bindings { blocks: [(0, BufferRange::whole(buffer.clone()))].into(), ..Bindings::default() }
}

#[test]
fn a_uniform_buffer_can_be_written_while_draws_wait_but_a_storage_buffer_cannot() {
    for (qualifier, sum_before_flush) in [("uniform", 0.0), ("readonly buffer", 21.0)] {
        let source = format!("{qualifier} Data {{ float value; }}; out float sum; void main() {{ sum = value; }}");
        let buffer = Arc::new(Buffer::new(16).unwrap());
        let (target, framebuffer) = one_pixel();
        let draw = adding(cover(&covering_program(&source), with_block(&buffer), framebuffer));
        let mut queue = queue();
        for value in [1.0, 20.0, 300.0] {
            queue.submit(write_float(&buffer, value)).unwrap();
            queue.submit(Command::Draw(draw.clone())).unwrap();
        }
        assert_eq!(reds(&target, 0, 0), [sum_before_flush]);
        queue.flush().unwrap();
        assert_eq!(reds(&target, 0, 0), [321.0]);
    }
}

#[test]
fn draws_that_differ_in_one_element_of_an_array_of_blocks_each_read_their_own() {
    for qualifier in ["uniform", "readonly buffer"] {
        let program = covering_program(&format!(
            "{qualifier} Data {{ float value; }} data[2]; out float sum;
             void main() {{ sum = data[0].value + data[1].value; }}"
        ));
        let holding = |value: f32| BufferRange::whole(Buffer::from_words(&[value.to_bits()]));
        let first = holding(1.0);
        let (target, framebuffer) = one_pixel();
        let mut queue = queue();
        for value in [20.0, 300.0] {
            let bindings = Bindings { blocks: [(0, first.clone()), (1, holding(value))].into(), ..Bindings::default() };
            queue.submit(Command::Draw(adding(cover(&program, bindings, framebuffer.clone())))).unwrap();
        }
        queue.flush().unwrap();
        assert_eq!(reds(&target, 0, 0), [322.0]);
    }
}

#[test]
fn a_write_to_a_texture_waits_only_for_draws_that_use_it() {
    let program = covering_program("uniform sampler2D t; out float sum; void main() { sum = texture(t, vec2(0)).r; }");
    let [sampled, unused] = [(); 2].map(|()| zeroed(flat(Format::R32f, 1, 1)));
    let fill = |target: &TextureHandle, value: f32| {
        let region = Region::of_level(target.descriptor(), 0);
        Command::Fill(Fill { target: target.clone(), region, value: [value.to_bits(); 4] })
    };
    let (target, framebuffer) = one_pixel();
    let draw = cover(&program, sampling(TextureUnit::new(sampled.clone(), NEAREST)), framebuffer);
    let mut queue = queue();
    for command in [fill(&sampled, 3.0), Command::Draw(draw), fill(&unused, 4.0)] {
        queue.submit(command).unwrap();
    }
    assert_eq!(reds(&target, 0, 0), [0.0]);
    queue.submit(fill(&sampled, 5.0)).unwrap();
    assert_eq!(reds(&target, 0, 0), [3.0]);
}

#[test]
fn a_draw_that_is_refused_leaves_the_waiting_ones_alone() {
    let (target, framebuffer) = one_pixel();
    let draw = cover(&covering_program("out float one; void main() { one = 1; }"), Bindings::default(), framebuffer);
    let of_patches = Draw { vertices: DrawCall::arrays(Topology::Patches(0), [], 3), ..draw.clone() };
    let mut queue = queue();
    queue.submit(Command::Draw(draw)).unwrap();
    assert_eq!(queue.submit(Command::Draw(of_patches)), Err(Error::PatchSize(0)));
    queue.flush().unwrap();
    assert_eq!(reds(&target, 0, 0), [1.0]);
}

#[test]
fn an_endless_loop_is_reported_even_if_another_program_hides_its_pixels() {
    let endless = covering_program("out float x; void main() { x = gl_FragCoord.x; while (x > 0.0) x += 1.0; }");
    let plain = covering_program("out float one; void main() { one = 1; }");
    let (_, framebuffer) = one_pixel();
    let mut queue = Queue::new(&Device::new(DeviceOptions { budget: 100, ..DeviceOptions::default() }).unwrap());
    for program in [&endless, &plain] {
        queue.submit(Command::Draw(cover(program, Bindings::default(), framebuffer.clone()))).unwrap();
    }
    assert!(matches!(queue.flush(), Err(Error::Budget { program, .. }) if program == endless.0));
    assert_eq!(queue.flush(), Ok(()));
}

#[test]
fn blend_colors_that_differ_only_in_the_sign_of_zero_are_told_apart() {
    let program = covering_program("out float one; void main() { one = 1; }");
    let function = BlendFunction {
        equation: BlendEquation::ReverseSubtract,
        source: BlendFactor::ConstantColor,
        destination: BlendFactor::One,
    };
    let last_bits = |colors: &[f32]| {
        let (target, framebuffer) = one_pixel();
        let mut queue = queue();
        queue.submit(Command::Clear(framebuffer.clone(), Clear::all([-0.0; 4]))).unwrap();
        for &color in colors {
            let mut state = State { blend_color: [color; 4], ..State::default() };
            state.targets[0].blend = Some(Blend { color: function, alpha: function });
            let draw = Draw { state: state.into(), ..cover(&program, Bindings::default(), framebuffer.clone()) };
            queue.submit(Command::Draw(draw)).unwrap();
        }
        queue.flush().unwrap();
        reds(&target, 0, 0)[0].to_bits()
    };
    // -0 - 0 is -0, and -0 - (-0) is 0.
    assert_eq!([last_bits(&[0.0]), last_bits(&[0.0, -0.0])], [-0.0, 0.0].map(f32::to_bits));
}

#[test]
fn a_hundred_thousand_draws_all_run_but_never_wait_at_once() {
    let program = covering_program("out float one; void main() { one = 1; }");
    let (target, framebuffer) = one_pixel();
    let draw = adding(cover(&program, Bindings::default(), framebuffer));
    let mut queue = Queue::new(&device(2, None));
    for _ in 0..100_000 {
        queue.submit(Command::Draw(draw.clone())).unwrap();
        assert!(Arc::strong_count(&draw.state) < 10_000);
    }
    queue.flush().unwrap();
    assert_eq!(reds(&target, 0, 0), [100_000.0]);
    assert_eq!(Arc::strong_count(&draw.state), 1);
}

#[test]
fn waiting_draws_keep_only_so_many_abandoned_textures_alive() {
    // Each has 64 MiB, which the system never has to map.
    let large = || softshade_raster::texture::Texture::sparse(flat(Format::Rgba8, 4096, 4096)).unwrap();
    let program = covering_program("out float one; void main() { one = 1; }");
    let (target, framebuffer) = one_pixel();
    let mut queue = queue();
    let mut abandoned = Vec::new();
    for _ in 0..40 {
        let texels = Arc::new(large());
        abandoned.push(Arc::downgrade(&texels));
        let bindings = sampling(TextureUnit::new(TextureHandle::new(texels), NEAREST));
        queue.submit(Command::Draw(adding(cover(&program, bindings, framebuffer.clone())))).unwrap();
        assert!(abandoned.iter().filter(|texels| texels.strong_count() > 0).count() <= 10);
    }
    queue.flush().unwrap();
    assert_eq!(reds(&target, 0, 0), [40.0]);
}
