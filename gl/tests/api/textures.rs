//! Texture objects, and what shaders see of them.

use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Address, Api, Context};

use crate::harness::*;

const INCOMPLETE: [u8; 4] = [0, 0, 0, 255];

/// A DXT1 block whose colours are red and blue, and whose first texel alone is blue.
const RED_BLOCK_WITH_BLUE_CORNER: [u32; 2] = [0x001f_f800, 1];

fn new_texture(gl: &mut Context, target: u32) -> u32 {
    let texture = value_of(|name| glCreateTextures(gl, target, 1, name));
    glBindTexture(gl, target, texture);
    texture
}

/// Defines a square level of the bound 2D texture, all of one colour.
fn define(gl: &mut Context, level: i32, format: u32, size: i32, color: [u8; 4]) {
    let pixels = vec![color; (size * size) as usize];
    glTexImage2D(gl, TEXTURE_2D, level, format as i32, size, size, 0, RGBA, UNSIGNED_BYTE, put(&pixels));
}

/// The colour that an expression gives, in which `image` is a uniform of a type, at unit zero.
fn sampled(gl: &mut Context, ty: &str, expression: &str) -> [u8; 4] {
    use_fragment_shader(gl, &format!("uniform {ty} image; out vec4 color; void main() {{ color = {expression}; }}"));
    drawn_pixel(gl)
}

fn level_parameter(gl: &mut Context, target: u32, level: i32, name: u32) -> i32 {
    value_of(|value| glGetTexLevelParameteriv(gl, target, level, name, value))
}

#[test]
fn a_mipmap_is_complete_once_its_levels_fit_in_any_order() {
    let gl = &mut context(Api::CORE);
    let second_level = "textureLod(image, vec2(0), 1)";
    define(gl, 1, RGBA8, 2, [2; 4]);
    define(gl, 0, RGBA8, 4, [1; 4]);
    assert_eq!(sampled(gl, "sampler2D", second_level), INCOMPLETE);
    define(gl, 2, RGBA16, 1, [3; 4]);
    assert_eq!(drawn_pixel(gl), INCOMPLETE);
    define(gl, 2, RGBA8, 1, [3; 4]);
    assert_eq!(drawn_pixel(gl), [2; 4]);
    glTexParameteri(gl, TEXTURE_2D, TEXTURE_BASE_LEVEL, 1);
    assert_eq!(drawn_pixel(gl), [3; 4]);
}

#[test]
fn a_sampler_object_replaces_the_filters_of_the_texture() {
    let gl = &mut context(Api::CORE);
    glTexImage2D(gl, TEXTURE_2D, 0, RGBA8UI as i32, 1, 1, 0, RGBA_INTEGER, UNSIGNED_BYTE, put(&[7u8; 4]));
    assert_eq!(sampled(gl, "usampler2D", "vec4(texture(image, vec2(0)).r) / 255"), [0; 4]);
    let sampler = value_of(|name| glGenSamplers(gl, 1, name));
    glSamplerParameteri(gl, sampler, TEXTURE_MIN_FILTER, NEAREST as i32);
    glSamplerParameteri(gl, sampler, TEXTURE_MAG_FILTER, NEAREST as i32);
    glBindSampler(gl, 0, sampler);
    assert_eq!(drawn_pixel(gl), [7; 4]);
    glDeleteSamplers(gl, 1, put(&[sampler]));
    assert_eq!(drawn_pixel(gl), [0; 4]);
}

#[test]
fn srgb_is_decoded_unless_the_sampler_skips_that() {
    let gl = &mut context(Api::CORE);
    define(gl, 0, SRGB8_ALPHA8, 1, [188; 4]);
    assert_eq!(sampled(gl, "sampler2D", "texture(image, vec2(0))"), [128, 128, 128, 188]);
    glTexParameteri(gl, TEXTURE_2D, TEXTURE_SRGB_DECODE_EXT, SKIP_DECODE_EXT as i32);
    assert_eq!(drawn_pixel(gl), [188; 4]);
}

#[test]
fn a_draw_samples_the_texels_from_before_a_later_upload() {
    let gl = &mut context(Api::CORE);
    define(gl, 0, RGBA8, 1, [1; 4]);
    sampled(gl, "sampler2D", "texture(image, vec2(0))");
    define(gl, 0, RGBA8, 1, [2; 4]);
    glDrawArrays(gl, TRIANGLES, 0, 3);
    define(gl, 0, RGBA8, 1, [3; 4]);
    assert_eq!(pixel(gl, 0, 0), [2; 4]);
}

#[test]
fn a_draw_reaches_a_level_of_the_texture_that_it_samples() {
    let gl = &mut context(Api::CORE);
    let texture = new_texture(gl, TEXTURE_2D);
    define(gl, 1, RGBA8, 1, [2; 4]);
    define(gl, 0, RGBA8, 2, [1; 4]);
    glTexParameteri(gl, TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
    let framebuffer = value_of(|name| glGenFramebuffers(gl, 1, name));
    glBindFramebuffer(gl, FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(gl, FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, texture, 1);
    assert_eq!(sampled(gl, "sampler2D", "texture(image, vec2(0))"), [1; 4]);
}

#[test]
fn generated_mipmaps_are_means() {
    let gl = &mut context(Api::CORE);
    glTexImage2D(gl, TEXTURE_1D_ARRAY, 0, R16 as i32, 2, 2, 0, RED, UNSIGNED_SHORT, put(&[10u16, 20, 100, 300]));
    glGenerateMipmap(gl, TEXTURE_1D_ARRAY);
    assert_eq!(level_parameter(gl, TEXTURE_1D_ARRAY, 1, TEXTURE_HEIGHT), 2);
    assert_same(
        written(|pixels| glGetTexImage(gl, TEXTURE_1D_ARRAY, 1, RED, UNSIGNED_INT, pixels)),
        [15 * 65537u32, 200 * 65537],
    );
}

#[test]
fn a_view_shows_some_layers_of_a_level_in_another_format() {
    let gl = &mut context(Api::CORE);
    let cube = new_texture(gl, TEXTURE_CUBE_MAP);
    glTextureStorage2D(gl, cube, 2, R32UI, 2, 2);
    glTextureSubImage3D(gl, cube, 1, 0, 0, 3, 1, 1, 2, RED_INTEGER, UNSIGNED_INT, put(&[9u32, 0x0403_0201]));
    let [array, view]: [u32; 2] = written(|names| glGenTextures(gl, 2, names));
    glTextureView(gl, array, TEXTURE_2D_ARRAY, cube, RG16, 1, 1, 3, 100);
    glTextureView(gl, view, TEXTURE_2D, array, RGBA8, 0, 1, 1, 1);
    glDeleteTextures(gl, 2, put(&[cube, array]));
    glBindTexture(gl, TEXTURE_2D, view);
    assert_eq!(sampled(gl, "sampler2D", "texture(image, vec2(0))"), [1, 2, 3, 4]);
    assert_eq!(value_of(|layer| glGetTextureParameteriv(gl, view, TEXTURE_VIEW_MIN_LAYER, layer)), 4);
}

#[test]
fn compressed_blocks_are_sampled_decoded_and_read_back_as_they_were() {
    let gl = &mut context(Api::CORE);
    let format = COMPRESSED_RGB_S3TC_DXT1_EXT;
    glCompressedTexImage2D(gl, TEXTURE_2D, 0, format, 6, 4, 0, 16, put(&[0u32; 4]));
    glTexParameteri(gl, TEXTURE_2D, TEXTURE_MAX_LEVEL, 0);
    glCompressedTexSubImage2D(gl, TEXTURE_2D, 0, 4, 0, 2, 4, format, 8, put(&RED_BLOCK_WITH_BLUE_CORNER));
    assert_eq!(sampled(gl, "sampler2D", "texelFetch(image, ivec2(4, 0), 0)"), [0, 0, 255, 255]);
    assert_same(written(|blocks| glGetCompressedTexImage(gl, TEXTURE_2D, 0, blocks)), [0, 0, 0x001f_f800u32, 1]);
    glCompressedTexSubImage2D(gl, TEXTURE_2D, 0, 2, 0, 4, 4, format, 8, put(&RED_BLOCK_WITH_BLUE_CORNER));
    assert_eq!(glGetError(gl), INVALID_OPERATION);
}

#[test]
fn a_signed_view_decodes_the_blocks_its_own_way() {
    let gl = &mut context(Api::CORE);
    let unsigned = new_texture(gl, TEXTURE_2D);
    glTextureStorage2D(gl, unsigned, 1, COMPRESSED_RED_RGTC1, 4, 4);
    glCompressedTexSubImage2D(gl, TEXTURE_2D, 0, 0, 0, 4, 4, COMPRESSED_RED_RGTC1, 8, put(&[127u32, 0]));
    assert_eq!(sampled(gl, "sampler2D", "texture(image, vec2(0.5))"), [127, 0, 0, 255]);
    let signed = value_of(|name| glGenTextures(gl, 1, name));
    glTextureView(gl, signed, TEXTURE_2D, unsigned, COMPRESSED_SIGNED_RED_RGTC1, 0, 1, 0, 1);
    glBindTexture(gl, TEXTURE_2D, signed);
    assert_eq!(drawn_pixel(gl), [255, 0, 0, 255]);
}

#[test]
fn a_copy_turns_a_texel_into_a_block() {
    let gl = &mut context(Api::CORE);
    let plain = new_texture(gl, TEXTURE_2D);
    glTextureStorage2D(gl, plain, 1, RG32UI, 1, 1);
    glClearTexImage(gl, plain, 0, RG_INTEGER, UNSIGNED_INT, put(&RED_BLOCK_WITH_BLUE_CORNER));
    let compressed = new_texture(gl, TEXTURE_2D);
    glTextureStorage2D(gl, compressed, 1, COMPRESSED_RGB_S3TC_DXT1_EXT, 2, 1);
    glCopyImageSubData(gl, plain, TEXTURE_2D, 0, 0, 0, 0, compressed, TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1);
    assert_same(
        written(|pixels| glGetTexImage(gl, TEXTURE_2D, 0, RGB, UNSIGNED_BYTE, pixels)),
        [0u8, 0, 255, 255, 0, 0],
    );
}

#[test]
fn a_buffer_texture_follows_its_buffer_to_a_new_store() {
    let gl = &mut context(Api::CORE);
    let buffer = value_of(|name| glCreateBuffers(gl, 1, name));
    glTexBuffer(gl, TEXTURE_BUFFER, RG8, buffer);
    glNamedBufferData(gl, buffer, 5, put(&[1u8, 2, 3, 4, 5]), STATIC_DRAW);
    assert_eq!(level_parameter(gl, TEXTURE_BUFFER, 0, TEXTURE_WIDTH), 2);
    assert_eq!(sampled(gl, "samplerBuffer", "texelFetch(image, 1)"), [3, 4, 0, 255]);
}

#[test]
fn an_image_unit_shows_one_layer_if_the_formats_have_one_size() {
    let gl = &mut context(Api::CORE);
    let texture = new_texture(gl, TEXTURE_2D_ARRAY);
    glTexImage3D(gl, TEXTURE_2D_ARRAY, 0, RGBA8 as i32, 1, 1, 2, 0, RGBA, UNSIGNED_BYTE, put(&[[1u8; 4], [2; 4]]));
    glBindImageTexture(gl, 0, texture, 0, 0, 1, READ_ONLY, RGBA8);
    assert_eq!(sampled(gl, "layout(rgba8) image2D", "imageLoad(image, ivec2(0))"), [2; 4]);
    glBindImageTexture(gl, 0, texture, 0, 0, 1, READ_ONLY, RGBA16);
    assert_eq!(drawn_pixel(gl), [0; 4]);
}

#[test]
fn a_proxy_tells_whether_an_image_would_fit() {
    let gl = &mut context(Api::CORE);
    for (format, size, width) in [(RGBA8, 16384, 16384), (RGBA8, 16385, 0), (RGBA32F, 16384, 0)] {
        glTexImage2D(gl, PROXY_TEXTURE_2D, 0, format as i32, size, size, 0, RGBA, FLOAT, Address::NULL);
        assert_eq!(level_parameter(gl, PROXY_TEXTURE_2D, 0, TEXTURE_WIDTH), width);
    }
    assert_eq!(glGetError(gl), NO_ERROR);
    glTexImage2D(gl, TEXTURE_2D, 0, RGBA32F as i32, 16384, 16384, 0, RGBA, FLOAT, Address::NULL);
    assert_eq!(glGetError(gl), OUT_OF_MEMORY);
}

#[test]
fn immutable_storage_is_made_once_and_only_for_a_named_texture() {
    let gl = &mut context(Api::ES);
    glTexStorage2D(gl, TEXTURE_2D, 1, RGBA8, 4, 4);
    assert_eq!(glGetError(gl), INVALID_OPERATION);
    glBindTexture(gl, TEXTURE_2D, 1);
    for (levels, format, error) in [
        (0, RGBA8, INVALID_VALUE),
        (4, RGBA8, INVALID_OPERATION),
        (3, RGBA, INVALID_ENUM),
        (3, RGB565, NO_ERROR),
        (3, RGBA8, INVALID_OPERATION),
    ] {
        glTexStorage2D(gl, TEXTURE_2D, levels, format, 4, 4);
        assert_eq!(glGetError(gl), error);
    }
    assert_eq!(level_parameter(gl, TEXTURE_2D, 2, TEXTURE_GREEN_SIZE), 6);
}

#[test]
fn a_border_colour_keeps_integers_and_normalises_others() {
    let gl = &mut context(Api::CORE);
    glTexParameterIiv(gl, TEXTURE_2D, TEXTURE_BORDER_COLOR, put(&[-1, 2, 3, 4]));
    assert_same(written(|color| glGetTexParameterIiv(gl, TEXTURE_2D, TEXTURE_BORDER_COLOR, color)), [-1, 2, 3, 4]);
    glTexParameteriv(gl, TEXTURE_2D, TEXTURE_BORDER_COLOR, put(&[i32::MIN, 0, 0, i32::MAX]));
    assert_same(
        written(|color| glGetTexParameterfv(gl, TEXTURE_2D, TEXTURE_BORDER_COLOR, color)),
        [-1f32, 0.0, 0.0, 1.0],
    );
    glTexParameteri(gl, TEXTURE_2D, TEXTURE_BORDER_COLOR, 0);
    assert_eq!(glGetError(gl), INVALID_ENUM);
}

#[test]
fn format_queries_answer_zero_for_what_cannot_be_made() {
    let gl = &mut context(Api::CORE);
    assert_same(written(|counts| glGetInternalformativ(gl, RENDERBUFFER, RGBA8, SAMPLES, 3, counts)), [16, 8, 4, 0]);
    for (target, bits) in [(TEXTURE_2D, 24), (TEXTURE_3D, 0)] {
        let answer =
            value_of(|bits| glGetInternalformativ(gl, target, DEPTH24_STENCIL8, INTERNALFORMAT_DEPTH_SIZE, 1, bits));
        assert_eq!(answer, bits);
    }
}
