//! Clears, resolves and several targets.

use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::state::{MAX_DRAW_BUFFERS, Rect, State};
use softshade_raster::texture::{Filter, TextureDescriptor, TextureKind};
use softshade_raster::*;

use crate::harness::*;

#[test]
fn a_clear_keeps_to_its_scissor_and_masks() {
    let mut canvas = Canvas::with_formats(Format::Rgba8, Format::Depth24Stencil8, 2);
    canvas.clear(&Clear {
        depth: None,
        stencil: Some(0xff),
        scissor: Some(Rect { x: -3, y: 68, width: 5, height: 9 }),
        color_write_masks: [[false, true, false, true]; MAX_DRAW_BUFFERS],
        stencil_write_mask: 0x0f,
        ..Clear::all([1.0; 4])
    });
    assert_eq!(canvas.drawn(), [[0, 68], [1, 68], [0, 69], [1, 69]]);
    assert_eq!(canvas.pixel(1, 69, 1), [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(canvas.depth_and_stencil([1, 69], 1), (1.0, 0x0f));
}

#[test]
fn a_resolve_averages_in_linear_light_but_not_integers() {
    let resolve = |format, values: [u32; 4]| {
        let source = texture(format, 4);
        let target = texture(format, 1);
        for (sample, value) in (0..).zip(values) {
            source.write().unwrap().set_texel(0, [WIDTH - 1, HEIGHT - 1, 0], sample, [value; 4]);
        }
        let blit = Blit::whole(Attachment::new(source), Attachment::new(target.clone()), Filter::Nearest);
        run(&device(1, None), Command::Blit(blit)).unwrap();
        target.read().read_bytes(0, 0, 0).unwrap().split_off((WIDTH * HEIGHT - 1) as usize * format.bytes())
    };
    let floats = [1.0, 1.0, 0.0, 0.0].map(f32::to_bits);
    assert_eq!(resolve(Format::Rgba8, floats), [128; 4]);
    assert_eq!(resolve(Format::Srgb8Alpha8, floats), [188, 188, 188, 128]);
    assert_eq!(resolve(Format::R32f, floats), 0.5f32.to_le_bytes());
    assert_eq!(resolve(Format::R8ui, [7, 1, 1, 1]), [7]);
}

#[test]
fn each_output_goes_to_its_own_level_and_layer() {
    let vertex = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";
    let fragment = "layout(location = 0) out uint a; layout(location = 2) out ivec2 b; void main() { a = 5u; b = ivec2(-1, 300); }";
    let program = TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]);
    let first = zeroed(TextureDescriptor::new(TextureKind::D2Array, Format::R8ui, [4, 4, 2]).with_mipmaps());
    let second = texture(Format::Rg16i, 1);
    let colors = vec![Attachment::of_layer(first.clone(), 1, 1).ok(), None, Some(Attachment::new(second.clone()))];
    let framebuffer = Framebuffer { colors, ..Framebuffer::default() };
    let draw = program.draw(&State::default(), framebuffer, DrawCall::arrays(Topology::Triangles, [], 3));
    run(&device(1, None), Command::Draw(draw)).unwrap();
    assert_eq!([0, 1].map(|layer| first.read().read_bytes(1, layer, 0).unwrap()), [[0; 4], [5; 4]]);
    assert_eq!([1, 2].map(|x| second.read().texel(0, [x, 1, 0], 0).unwrap()), [[u32::MAX, 300, 0, 1], [0, 0, 0, 1]]);
}

#[test]
fn an_incomplete_framebuffer_says_why() {
    let color = texture(Format::Rgba8, 4);
    let depth = texture(Format::DepthComponent16, 1);
    assert_eq!(Framebuffer::new(color, Some(depth.clone())).extent(), Err(FramebufferError::MixedSamples(4, 1)));
    assert_eq!(
        Framebuffer::new(depth, None).extent(),
        Err(FramebufferError::Format(Format::DepthComponent16, "colour"))
    );
}
