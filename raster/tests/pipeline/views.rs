//! Samplers and images that see a part of a texture, see it as something else, or see one that is being written.

use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, BufferRange, ImageUnit, Texels, TextureUnit};
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;
use crate::picture::*;

fn array(size: u32, layers: u32) -> TextureHandle {
    numbered(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [size, size, layers]).with_mipmaps())
}

fn through(texture: &TextureHandle, view: TextureView) -> Bindings {
    sampling(TextureUnit { view, ..TextureUnit::new(texture.clone(), NEAREST) })
}

fn only_level(level: u32) -> TextureView {
    TextureView { base_level: level, max_level: level, ..TextureView::default() }
}

#[test]
fn a_view_numbers_its_levels_and_layers_from_zero() {
    let view = TextureView { base_level: 1, max_level: 2, first_layer: 2, layer_count: 2, ..TextureView::default() };
    let read = |expression| evaluate("uniform sampler2DArray t;", expression, through(&array(8, 5), view), 3);
    assert_eq!(read("texelFetch(t, ivec3(1, 1, x), 0).r"), [1211.0, 1311.0, 0.0]);
    assert_eq!(read("texelFetch(t, ivec3(0), x).r"), [1200.0, 2200.0, 0.0]);
    assert_eq!(read("textureLod(t, vec3(0, 0, 9 * x - 9), 9.0).r"), [2200.0, 2200.0, 2300.0]);
    assert_eq!(read("textureSize(t, 0)[x]"), [4.0, 4.0, 2.0]);
    assert_eq!(read("textureQueryLevels(t)"), [2.0; 3]);
}

#[test]
fn layers_of_an_array_can_be_a_flat_texture_or_a_cube() {
    let texture = array(1, 8);
    let as_kind = |kind, first_layer, layer_count| {
        through(&texture, TextureView { kind: Some(kind), first_layer, layer_count, ..TextureView::default() })
    };
    let flat = as_kind(TextureKind::D2, 3, 1);
    assert_eq!(evaluate("uniform sampler2D t;", "texture(t, vec2(0)).r", flat, 1), [300.0]);
    let along_axes = |bindings| evaluate("uniform samplerCube t;", "texture(t, -mat3(1)[x]).r", bindings, 3);
    assert_eq!(along_axes(as_kind(TextureKind::Cube, 1, 6)), [200.0, 400.0, 600.0]);
    // Five faces are no cube, and no layers are no texture.
    assert_eq!(along_axes(as_kind(TextureKind::Cube, 3, 6)), [0.0; 3]);
    assert_eq!(along_axes(as_kind(TextureKind::Cube, 8, 6)), [0.0; 3]);
}

#[test]
fn a_view_reads_and_writes_the_stored_bits_in_its_own_format() {
    let texture = zeroed(flat(Format::Rgba8, 1, 1));
    let as_word = Attachment::new(texture.clone()).viewed_as(Format::R32ui).unwrap();
    let program = covering_program("out uint word; void main() { word = 0x04030201u; }");
    run(&device(1, None), Command::Draw(cover(&program, Bindings::default(), into_image(as_word)))).unwrap();
    assert_eq!(texture.read().read_bytes(0, 0, 0).unwrap(), [1, 2, 3, 4]);

    let read_as = |format| {
        let bindings = through(&texture, TextureView { format: Some(format), ..TextureView::default() });
        evaluate("uniform usampler2D t;", "texelFetch(t, ivec2(0), 0)[x]", bindings, 2)
    };
    assert_eq!(read_as(Format::Rg16ui), [513.0, 1027.0]);
    assert_eq!(read_as(Format::Rg32ui), [0.0, 0.0]);
    assert!(Attachment::new(texture).viewed_as(Format::Rg32ui).is_err());
}

#[test]
fn each_level_can_be_drawn_from_its_neighbours() {
    let texture = numbered(flat(Format::R32f, 4, 4).with_mipmaps());
    let program =
        covering_program("uniform sampler2D t; out float r; void main() { r = texelFetch(t, PIXEL, 0).r + 0.5; }");
    let mut queue = queue();
    for (source, target) in [(0, 1), (1, 2), (2, 0)] {
        let framebuffer = into_image(Attachment::of_level(texture.clone(), target).unwrap());
        queue.submit(Command::Draw(cover(&program, through(&texture, only_level(source)), framebuffer))).unwrap();
    }
    queue.flush().unwrap();
    assert_eq!(reds(&texture, 1, 0), [0.5, 1.5, 10.5, 11.5]);
    assert_eq!(reds(&texture, 2, 0), [1.0]);
    assert_eq!(reds(&texture, 0, 0)[..2], [1.5, 0.5]);
}

#[test]
fn a_feedback_loop_reads_what_was_there_before_its_own_draw() {
    // The picture has three tiles, and each draw mirrors it.
    let texture = numbered(flat(Format::R32f, 150, 1));
    let program = covering_program(
        "uniform sampler2D t; out float r; void main() { r = texelFetch(t, ivec2(149 - PIXEL.x, 0), 0).r + 1000.0; }",
    );
    let draw = cover(&program, through(&texture, only_level(0)), Framebuffer::new(texture.clone(), None));
    let mut queue = queue();
    for _ in 0..3 {
        queue.submit(Command::Draw(draw.clone())).unwrap();
    }
    queue.flush().unwrap();
    assert!(reds(&texture, 0, 0).into_iter().eq((3000..3150).rev().map(|value| value as f32)));
}

#[test]
fn a_sampler_does_not_see_what_an_image_of_its_texture_stores() {
    let source = "layout(local_size_x = 1) in; uniform sampler2D t; layout(r32f) uniform image2D i;
        void main() {
            int x = int(gl_WorkGroupID.x);
            imageStore(i, ivec2(x, 0), texelFetch(t, ivec2(3 - x, 0), 0) + imageLoad(i, ivec2(x, 0)) / 8.0);
        }";
    let program = TestProgram::new(&[(Stage::Compute, source)]);
    for (sampled_level, expected) in
        [(0, [128.0, 127.125, 126.25, 125.375]), (1, [1128.0, 1127.125, 1126.25, 1125.375])]
    {
        let texture = numbered(flat(Format::R32f, 8, 1).with_mipmaps());
        let image = ImageUnit { level: 1, ..ImageUnit::new(texture.clone()) };
        let bindings = Bindings { images: [(0, image)].into(), ..through(&texture, only_level(sampled_level)) };
        run(&device(2, None), Command::Dispatch(Dispatch { shading: program.with(bindings), groups: [4, 1, 1] }))
            .unwrap();
        assert_eq!(reds(&texture, 1, 0), expected);
    }
}

#[test]
fn a_draw_can_store_to_one_level_while_it_renders_to_another() {
    let texture = array(2, 3);
    let program = covering_program(
        "layout(r32f) uniform image2D i; out float r; void main() { r = 7; imageStore(i, PIXEL + 1, vec4(8)); }",
    );
    let image = ImageUnit { layers: 2..3, ..ImageUnit::new(texture.clone()) };
    let bindings = Bindings { images: [(0, image)].into(), ..Bindings::default() };
    let framebuffer = into_image(Attachment::of_layer(texture.clone(), 1, 1).unwrap());
    run(&device(1, None), Command::Draw(cover(&program, bindings, framebuffer))).unwrap();
    assert_eq!([0, 1, 2].map(|layer| reds(&texture, 1, layer)), [[1000.0], [7.0], [1200.0]]);
    assert_eq!(reds(&texture, 0, 2), [200.0, 201.0, 210.0, 8.0]);
}

/// Ten bytes, from the fifth on, of a buffer whose bytes count up from zero.
fn counting_bytes() -> BufferRange {
    BufferRange::new(Buffer::from_bytes(&(0..20).collect::<Vec<u8>>()).unwrap().into(), 4, 10)
}

#[test]
fn a_buffer_texture_has_the_whole_texels_of_its_range() {
    let read = |format, expression| {
        let unit = TextureUnit { texels: Some(Texels::Buffer(counting_bytes(), format)), ..TextureUnit::default() };
        evaluate("uniform usamplerBuffer t;", expression, sampling(unit), 4)
    };
    assert_eq!(read(Format::R8ui, "texelFetch(t, x + 7).r"), [11.0, 12.0, 13.0, 0.0]);
    assert_eq!(read(Format::Rg8ui, "texelFetch(t, x - 1).g"), [0.0, 5.0, 7.0, 9.0]);
    assert_eq!(read(Format::Rgba8ui, "texelFetch(t, x).a"), [7.0, 11.0, 0.0, 0.0]);
    assert_eq!(read(Format::Rgba16ui, "texelFetch(t, x).b"), [9.0 * 256.0 + 8.0, 0.0, 0.0, 0.0]);
    assert_eq!(read(Format::R16ui, "textureSize(t)"), [5.0; 4]);
}

#[test]
fn work_groups_can_store_to_neighbouring_bytes_of_a_buffer_image() {
    let source = "layout(local_size_x = 128) in; layout(r8ui) uniform uimageBuffer i;
        void main() {
            int x = int(gl_WorkGroupID.x);
            if (gl_LocalInvocationIndex == 0u && x != 2) imageStore(i, x, imageLoad(i, x) + 100u);
        }";
    let range = counting_bytes();
    let texels = Texels::Buffer(range.clone(), Format::R8ui);
    let image = ImageUnit { texels, level: 0, layers: 0..1, format: Format::R8ui };
    let bindings = Bindings { images: [(0, image)].into(), ..Bindings::default() };
    let shading = TestProgram::new(&[(Stage::Compute, source)]).with(bindings);
    run(&device(3, None), Command::Dispatch(Dispatch { shading, groups: [12, 1, 1] })).unwrap();
    assert_eq!(range.buffer().to_bytes()[3..15], [3, 104, 105, 6, 107, 108, 109, 110, 111, 112, 113, 14]);
}
