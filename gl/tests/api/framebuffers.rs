//! Framebuffer objects, clears, blits and read-back.

use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Api, Context};

use crate::harness::*;

fn bind_new_framebuffer(gl: &mut Context) -> u32 {
    let framebuffer = value_of(|name| glGenFramebuffers(gl, 1, name));
    glBindFramebuffer(gl, FRAMEBUFFER, framebuffer);
    framebuffer
}

fn attach_new_renderbuffer(gl: &mut Context, point: u32, format: u32, samples: i32) -> u32 {
    let renderbuffer = value_of(|name| glGenRenderbuffers(gl, 1, name));
    glBindRenderbuffer(gl, RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(gl, RENDERBUFFER, samples, format, SIZE, SIZE);
    glFramebufferRenderbuffer(gl, FRAMEBUFFER, point, RENDERBUFFER, renderbuffer);
    renderbuffer
}

fn clear_to(gl: &mut Context, color: [f32; 4]) {
    glClearBufferfv(gl, COLOR, 0, put(&color));
}

#[test]
fn each_rule_of_completeness_has_its_status() {
    let gl = &mut context(Api::ES);
    bind_new_framebuffer(gl);
    assert_eq!(glCheckFramebufferStatus(gl, FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    glClear(gl, COLOR_BUFFER_BIT);
    assert_eq!(glGetError(gl), INVALID_FRAMEBUFFER_OPERATION);
    let steps = [
        (COLOR_ATTACHMENT0, DEPTH_COMPONENT16, 0, FRAMEBUFFER_INCOMPLETE_ATTACHMENT),
        (COLOR_ATTACHMENT0, RGBA8, 0, FRAMEBUFFER_COMPLETE),
        (DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 4, FRAMEBUFFER_INCOMPLETE_MULTISAMPLE),
        (DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 0, FRAMEBUFFER_COMPLETE),
        (STENCIL_ATTACHMENT, STENCIL_INDEX8, 0, FRAMEBUFFER_UNSUPPORTED),
    ];
    for (point, format, samples, status) in steps {
        attach_new_renderbuffer(gl, point, format, samples);
        assert_eq!(glCheckFramebufferStatus(gl, FRAMEBUFFER), status);
    }
}

#[test]
fn deleting_a_renderbuffer_detaches_it_only_from_bound_framebuffers() {
    let gl = &mut context(Api::CORE);
    let unbound = bind_new_framebuffer(gl);
    let renderbuffer = attach_new_renderbuffer(gl, COLOR_ATTACHMENT0, RGBA8, 0);
    let bound = bind_new_framebuffer(gl);
    glFramebufferRenderbuffer(gl, FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, renderbuffer);
    glDeleteRenderbuffers(gl, 1, put(&[renderbuffer]));
    assert_eq!(glCheckNamedFramebufferStatus(gl, unbound, FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
    assert_eq!(glCheckNamedFramebufferStatus(gl, bound, FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
}

#[test]
fn a_clear_keeps_to_the_scissor_and_the_write_mask() {
    let gl = &mut context(Api::CORE);
    glEnable(gl, SCISSOR_TEST);
    glScissor(gl, 1, 0, 1, 1);
    glColorMask(gl, 1, 0, 1, 1);
    clear_to(gl, [0.2, 1.0, 2.0, 0.4]);
    assert_eq!([pixel(gl, 0, 0), pixel(gl, 1, 0)], [[0; 4], [51, 0, 255, 102]]);
}

#[test]
fn srgb_is_encoded_only_while_it_is_enabled() {
    let gl = &mut context(Api::CORE);
    bind_new_framebuffer(gl);
    attach_new_renderbuffer(gl, COLOR_ATTACHMENT0, SRGB8_ALPHA8, 0);
    clear_to(gl, [0.2; 4]);
    assert_eq!(pixel(gl, 0, 0), [51; 4]);
    glEnable(gl, FRAMEBUFFER_SRGB);
    clear_to(gl, [0.2; 4]);
    // 255 * (1.055 * 0.2 ^ (1 / 2.4) - 0.055) is 123.6.
    assert_eq!(pixel(gl, 0, 0), [124, 124, 124, 51]);
}

#[test]
fn samples_cannot_be_read_until_a_blit_averages_them() {
    let gl = &mut context(Api::CORE);
    bind_new_framebuffer(gl);
    attach_new_renderbuffer(gl, COLOR_ATTACHMENT0, RGBA8, 3);
    assert_eq!(value_of(|samples| glGetIntegerv(gl, SAMPLES, samples)), 4);
    use_fragment_shader(gl, "out vec4 color; void main() { color = vec4(gl_SampleID == 0 ? 0.8 : 0.0); }");
    drawn_pixel(gl);
    assert_eq!(glGetError(gl), INVALID_OPERATION);
    glBindFramebuffer(gl, DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(gl, 0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
    glBindFramebuffer(gl, READ_FRAMEBUFFER, 0);
    assert_eq!(pixel(gl, 2, 2), [51; 4]);
}

#[test]
fn an_integer_buffer_is_cleared_to_integers_and_read_as_them() {
    let gl = &mut context(Api::CORE);
    bind_new_framebuffer(gl);
    attach_new_renderbuffer(gl, COLOR_ATTACHMENT0, RG32I, 0);
    glClearColorIiEXT(gl, -1, 7, 0, 0);
    glClear(gl, COLOR_BUFFER_BIT);
    let asked = [IMPLEMENTATION_COLOR_READ_FORMAT, IMPLEMENTATION_COLOR_READ_TYPE];
    let [format, ty] = asked.map(|name| value_of(|value| glGetIntegerv(gl, name, value)).cast_unsigned());
    assert_eq!([format, ty], [RG_INTEGER, INT]);
    assert_same(written(|pixels| glReadPixels(gl, 0, 0, 1, 1, format, ty, pixels)), [-1, 7]);
}

#[test]
fn reading_past_the_edge_leaves_those_pixels_alone() {
    let gl = &mut context(Api::CORE);
    clear_to(gl, [1.0; 4]);
    let pixels: [u32; 4] = written(|pixels| glReadPixels(gl, -1, SIZE - 1, 2, 2, RGBA, UNSIGNED_BYTE, pixels));
    assert_eq!(pixels, [0, u32::MAX, 0, 0]);
}

#[test]
fn depth_and_stencil_are_read_together_from_two_images() {
    let gl = &mut context(Api::CORE);
    bind_new_framebuffer(gl);
    attach_new_renderbuffer(gl, DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 0);
    attach_new_renderbuffer(gl, STENCIL_ATTACHMENT, STENCIL_INDEX8, 0);
    glClearBufferfi(gl, DEPTH_STENCIL, 0, 1.0, 0x142);
    let both: [u32; 1] = written(|pixels| glReadPixels(gl, 1, 1, 1, 1, DEPTH_STENCIL, UNSIGNED_INT_24_8, pixels));
    assert_eq!(both, [0xFFFF_FF42]);
}
