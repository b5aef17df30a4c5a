//! Pixels on their way into textures and back: formats, types, storage modes and pixel buffers.

use bytemuck::Pod;
use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Address, Api, Context};

use crate::harness::*;

/// Defines the bound 2D texture as one texel.
fn upload<T: Pod>(gl: &mut Context, internal_format: u32, format: u32, ty: u32, pixel: &[T]) {
    glTexImage2D(gl, TEXTURE_2D, 0, internal_format as i32, 1, 1, 0, format, ty, put(pixel));
}

/// The bound 2D texture. Nothing so far may have been an error.
fn download<T: Pod, const N: usize>(gl: &mut Context, format: u32, ty: u32) -> [T; N] {
    let pixels = written(|pixels| glGetTexImage(gl, TEXTURE_2D, 0, format, ty, pixels));
    assert_eq!(glGetError(gl), NO_ERROR);
    pixels
}

#[test]
fn packed_types_have_their_first_component_where_the_tables_say() {
    let gl = &mut context(Api::CORE);
    let cases: [(u32, u32, &[u8], [u8; 4]); 9] = [
        (RGB, UNSIGNED_BYTE_3_3_2, &[0xe1], [255, 0, 85, 255]),
        (RGB, UNSIGNED_BYTE_2_3_3_REV, &[0x47], [255, 0, 85, 255]),
        (RGB, UNSIGNED_SHORT_5_6_5, &0xf801u16.to_ne_bytes(), [255, 0, 8, 255]),
        (RGBA, UNSIGNED_SHORT_4_4_4_4, &0x1234u16.to_ne_bytes(), [0x11, 0x22, 0x33, 0x44]),
        (BGRA, UNSIGNED_SHORT_4_4_4_4_REV, &0x1234u16.to_ne_bytes(), [0x22, 0x33, 0x44, 0x11]),
        (RGBA, UNSIGNED_SHORT_1_5_5_5_REV, &0x801fu16.to_ne_bytes(), [255, 0, 0, 255]),
        (RGBA, UNSIGNED_INT_8_8_8_8, &0x0102_0304u32.to_ne_bytes(), [1, 2, 3, 4]),
        (BGRA, UNSIGNED_INT_8_8_8_8_REV, &0x0102_0304u32.to_ne_bytes(), [2, 3, 4, 1]),
        (RGBA, UNSIGNED_INT_10_10_10_2, &0xffc0_0001u32.to_ne_bytes(), [255, 0, 0, 85]),
    ];
    for (format, ty, pixel, color) in cases {
        upload(gl, RGBA8, format, ty, pixel);
        assert_eq!(download::<u8, 4>(gl, RGBA, UNSIGNED_BYTE), color, "{ty:#x}");
        assert_eq!(&download::<u8, 4>(gl, format, ty)[..pixel.len()], pixel, "{ty:#x}");
    }
}

#[test]
fn missing_components_are_zero_and_a_missing_alpha_is_one() {
    let gl = &mut context(Api::CORE);
    upload(gl, RGBA8, BGR, UNSIGNED_BYTE, &[1u8, 2, 3]);
    assert_same(download(gl, RGBA, UNSIGNED_BYTE), [3u8, 2, 1, 255]);
    upload(gl, RGB8, RGBA, UNSIGNED_BYTE, &[1u8, 2, 3, 4]);
    assert_same(download(gl, BGRA, UNSIGNED_BYTE), [3u8, 2, 1, 255]);
    upload(gl, RGBA32F, GREEN, BYTE, &[-128i8]);
    assert_same(download(gl, RGBA, FLOAT), [0.0f32, -1.0, 0.0, 1.0]);
}

#[test]
fn floats_keep_their_values_through_the_small_encodings() {
    let gl = &mut context(Api::CORE);
    upload(gl, RGB32F, RGB, FLOAT, &[1.0f32, 2.0, 0.5]);
    assert_same(download(gl, RGB, HALF_FLOAT), [0x3c00u16, 0x4000, 0x3800]);
    // The exponents are 15, 16 and 14, above mantissas of 6, 6 and 5 bits.
    assert_same(download(gl, RGB, UNSIGNED_INT_10F_11F_11F_REV), [15u32 << 6 | 16 << 17 | 14 << 27]);
    // The shared exponent is 17, so each mantissa counts in 1/128.
    assert_same(download(gl, RGB, UNSIGNED_INT_5_9_9_9_REV), [128u32 | 256 << 9 | 64 << 18 | 17 << 27]);
}

#[test]
fn integers_are_clamped_both_ways() {
    let gl = &mut context(Api::CORE);
    upload(gl, RGBA16I, RGBA_INTEGER, INT, &[-70_000, -200, 200, 70_000]);
    assert_same(download(gl, RGBA_INTEGER, INT), [-32768, -200, 200, 32767]);
    assert_same(download(gl, RGBA_INTEGER, UNSIGNED_BYTE), [0u8, 0, 200, 255]);
    upload(gl, R32I, RED_INTEGER, UNSIGNED_INT, &[u32::MAX]);
    assert_same(download(gl, RED_INTEGER, INT), [i32::MAX]);
}

#[test]
fn srgb_values_are_not_converted() {
    let gl = &mut context(Api::CORE);
    upload(gl, SRGB8_ALPHA8, RGBA, FLOAT, &[0.2f32; 4]);
    assert_same(download(gl, RGBA, UNSIGNED_BYTE), [51u8; 4]);
}

#[test]
fn writing_depth_keeps_the_stencil() {
    let gl = &mut context(Api::CORE);
    upload(gl, DEPTH24_STENCIL8, DEPTH_STENCIL, UNSIGNED_INT_24_8, &[0xfedc_ba98u32]);
    assert_same(download(gl, DEPTH_STENCIL, UNSIGNED_INT_24_8), [0xfedc_ba98u32]);
    glTexSubImage2D(gl, TEXTURE_2D, 0, 0, 0, 1, 1, DEPTH_COMPONENT, FLOAT, put(&[2.0f32]));
    assert_same(download(gl, DEPTH_STENCIL, FLOAT_32_UNSIGNED_INT_24_8_REV), [1f32.to_bits(), 0x98]);
    assert_same(download(gl, STENCIL_INDEX, UNSIGNED_BYTE), [0x98u8]);
}

#[test]
fn storage_modes_choose_the_bytes_and_leave_the_others_alone() {
    let gl = &mut context(Api::CORE);
    // Rows of 3 bytes take 4, and images of 3 rows take 12. The first texel is at 12 + 4 + 1.
    for (name, value) in [(UNPACK_ROW_LENGTH, 3), (UNPACK_IMAGE_HEIGHT, 3)] {
        glPixelStorei(gl, name, value);
    }
    for name in [UNPACK_SKIP_PIXELS, UNPACK_SKIP_ROWS, UNPACK_SKIP_IMAGES, PACK_SKIP_PIXELS] {
        glPixelStorei(gl, name, 1);
    }
    let counting: Vec<u8> = (0..35).collect();
    glTexImage3D(gl, TEXTURE_3D, 0, R8 as i32, 2, 2, 2, 0, RED, UNSIGNED_BYTE, put(&counting));
    let pixels: [u8; 16] = written(|pixels| glGetTexImage(gl, TEXTURE_3D, 0, RED, UNSIGNED_BYTE, pixels));
    assert_eq!(pixels, [0, 17, 18, 0, 0, 21, 22, 0, 0, 29, 30, 0, 0, 33, 34, 0]);
}

#[test]
fn swapping_reverses_the_bytes_of_each_element() {
    let gl = &mut context(Api::CORE);
    glPixelStorei(gl, UNPACK_SWAP_BYTES, 1);
    upload(gl, RG16, RG, UNSIGNED_SHORT, &[0x0102u16, 0x0304]);
    assert_same(download(gl, RG, UNSIGNED_SHORT), [0x0201u16, 0x0403]);
}

#[test]
fn a_pixel_buffer_must_hold_every_pixel() {
    let gl = &mut context(Api::CORE);
    let buffer = value_of(|name| glGenBuffers(gl, 1, name));
    glBindBuffer(gl, PIXEL_UNPACK_BUFFER, buffer);
    glBufferData(gl, PIXEL_UNPACK_BUFFER, 6, put(&[1u16, 2, 3]), STATIC_DRAW);
    for (offset, error) in [(2, NO_ERROR), (1, INVALID_OPERATION), (4, INVALID_OPERATION)] {
        glTexImage2D(gl, TEXTURE_2D, 0, RG16 as i32, 1, 1, 0, RG, UNSIGNED_SHORT, Address::new(offset));
        assert_eq!(glGetError(gl), error);
    }
    assert_same(download(gl, RG, UNSIGNED_SHORT), [2u16, 3]);
    glGetnTexImage(gl, TEXTURE_2D, 0, RG, UNSIGNED_SHORT, 3, put(&[0u16; 2]));
    assert_eq!(glGetError(gl), INVALID_OPERATION);
}

#[test]
fn es_takes_only_the_combinations_that_it_lists() {
    let gl = &mut context(Api::ES);
    for (internal_format, format, ty, error) in [
        (RGB565, RGB, UNSIGNED_BYTE, NO_ERROR),
        (LUMINANCE, LUMINANCE, HALF_FLOAT_OES, NO_ERROR),
        (RGBA16I, RGBA_INTEGER, SHORT, NO_ERROR),
        (RGBA16I, RGBA_INTEGER, INT, INVALID_OPERATION),
        (RGBA8, RGBA, FLOAT, INVALID_OPERATION),
        (RGB, RGBA, UNSIGNED_BYTE, INVALID_OPERATION),
        (RGB, BGR, UNSIGNED_BYTE, INVALID_ENUM),
        (RGB12, RGB, UNSIGNED_BYTE, INVALID_VALUE),
    ] {
        upload(gl, internal_format, format, ty, &[0u32; 4]);
        assert_eq!(glGetError(gl), error, "{internal_format:#x} from {format:#x} and {ty:#x}");
    }
}

#[test]
fn a_buffer_is_cleared_with_a_converted_texel() {
    let gl = &mut context(Api::CORE);
    let buffer = value_of(|name| glCreateBuffers(gl, 1, name));
    glNamedBufferData(gl, buffer, 8, put(&[9u8; 8]), STATIC_DRAW);
    glClearNamedBufferSubData(gl, buffer, RG8, 2, 4, RG, FLOAT, put(&[1.0f32, 0.2]));
    assert_same(written(|bytes| glGetNamedBufferSubData(gl, buffer, 0, 8, bytes)), [9u8, 9, 255, 51, 255, 51, 9, 9]);
}
