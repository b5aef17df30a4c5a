//! A context with a small surface, in a "program" whose memory is one vector for each thread.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;
use std::sync::LazyLock;

use bytemuck::Pod;
use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Address, Api, Context, ContextOptions, Host, SharedImage, Surface};
use softshade_raster::format::Format;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureHandle};
use softshade_raster::{Device, DeviceOptions};

/// The width and height of the surface.
pub(crate) const SIZE: i32 = 4;

/// The address of the first byte of memory, so that small numbers point to nothing.
const FIRST_ADDRESS: usize = 0x1000;

thread_local! {
    static MEMORY: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static REPORTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct TestHost;

fn bytes_at(address: usize, length: usize) -> Option<Range<usize>> {
    let start = address.checked_sub(FIRST_ADDRESS)?;
    Some(start..start.checked_add(length)?)
}

impl Host for TestHost {
    fn read(&self, address: usize, length: usize) -> Option<Cow<'_, [u8]>> {
        MEMORY.with_borrow(|memory| Some(memory.get(bytes_at(address, length)?)?.to_vec().into()))
    }

    fn write(&self, address: usize, bytes: &[u8]) -> bool {
        MEMORY.with_borrow_mut(|memory| {
            let target = bytes_at(address, bytes.len()).and_then(|range| memory.get_mut(range));
            target.map(|target| target.copy_from_slice(bytes)).is_some()
        })
    }

    fn string_length(&self, address: usize) -> Option<usize> {
        MEMORY.with_borrow(|memory| memory.get(bytes_at(address, 0)?.start..)?.iter().position(|&byte| byte == 0))
    }

    fn egl_image(&self, _handle: usize) -> Option<SharedImage> {
        None
    }

    fn report(&self, message: &str) {
        REPORTS.with_borrow_mut(|reports| reports.push(message.to_owned()));
    }
}

/// Takes what the contexts of this thread have told the user.
pub(crate) fn take_reports() -> Vec<String> {
    REPORTS.take()
}

/// Copies values into the program's memory. The address can be taken as one of any type.
pub(crate) fn put<T: Pod, Pointee>(values: &[T]) -> Address<Pointee> {
    MEMORY.with_borrow_mut(|memory| {
        let address = Address::new(FIRST_ADDRESS + memory.len());
        memory.extend_from_slice(bytemuck::cast_slice(values));
        address
    })
}

/// Copies a text into the program's memory, with a zero byte after it.
pub(crate) fn text(text: &str) -> Address<u8> {
    put(format!("{text}\0").as_bytes())
}

/// The `N` values that a call writes. Those that it leaves alone are zero.
pub(crate) fn written<T: Pod, Pointee, const N: usize>(call: impl FnOnce(Address<Pointee>)) -> [T; N] {
    let start = MEMORY.with_borrow(Vec::len);
    call(put(&[T::zeroed(); N]));
    let bytes = MEMORY.with_borrow_mut(|memory| memory.split_off(start));
    std::array::from_fn(|index| bytemuck::pod_read_unaligned(&bytes[index * size_of::<T>()..][..size_of::<T>()]))
}

/// Like `assert_eq!`, but both sides have one type. So the expected values say what [`written`] is to read.
#[track_caller]
pub(crate) fn assert_same<T: PartialEq + std::fmt::Debug>(actual: T, expected: T) {
    assert_eq!(actual, expected);
}

/// The one value that a call writes.
pub(crate) fn value_of<T: Pod>(call: impl FnOnce(Address<T>)) -> T {
    written::<T, T, 1>(call)[0]
}

/// A context that draws to an RGBA8 surface with depth and stencil, and has a vertex array bound.
pub(crate) fn context(api: Api) -> Context {
    static DEVICE: LazyLock<Device> = LazyLock::new(|| Device::new(DeviceOptions::default()).unwrap());
    let image = |format| {
        TextureHandle::new(
            Texture::sparse(TextureDescriptor::of_box(format, [SIZE as u32, SIZE as u32, 1], 1)).unwrap(),
        )
    };
    let surface = Surface { color: image(Format::Rgba8), depth_stencil: Some(image(Format::Depth24Stencil8)) };
    let mut gl = Context::new(&DEVICE, ContextOptions::new(api, &TestHost), None);
    gl.bind_surfaces(Some(surface.clone()), Some(surface));
    let array = value_of(|name| glGenVertexArrays(&mut gl, 1, name));
    glBindVertexArray(&mut gl, array);
    gl
}

/// A vertex shader, without its `#version`, whose three vertices cover the viewport.
pub(crate) const COVER: &str =
    "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";

/// A program of GLSL 4.60 shaders that has not been linked yet.
pub(crate) fn unlinked_program(gl: &mut Context, shaders: &[(u32, &str)]) -> u32 {
    let program = glCreateProgram(gl);
    for &(stage, source) in shaders {
        let shader = glCreateShader(gl, stage);
        glShaderSource(gl, shader, 2, put(&[text("#version 460\n"), text(source)]), Address::NULL);
        glCompileShader(gl, shader);
        glAttachShader(gl, program, shader);
    }
    program
}

/// Links a program, which must succeed, and uses it.
pub(crate) fn link_and_use(gl: &mut Context, program: u32) {
    glLinkProgram(gl, program);
    assert_eq!(value_of(|status| glGetProgramiv(gl, program, LINK_STATUS, status)), 1);
    glUseProgram(gl, program);
}

/// Makes and uses a program that runs a fragment shader for every pixel.
pub(crate) fn use_fragment_shader(gl: &mut Context, source: &str) -> u32 {
    let program = unlinked_program(gl, &[(VERTEX_SHADER, COVER), (FRAGMENT_SHADER, source)]);
    link_and_use(gl, program);
    program
}

/// One pixel of the read buffer.
pub(crate) fn pixel(gl: &mut Context, x: i32, y: i32) -> [u8; 4] {
    written(|pixels| glReadPixels(gl, x, y, 1, 1, RGBA, UNSIGNED_BYTE, pixels))
}

/// Draws one triangle, and gives the first pixel. Nothing so far may have been an error.
pub(crate) fn drawn_pixel(gl: &mut Context) -> [u8; 4] {
    glDrawArrays(gl, TRIANGLES, 0, 3);
    assert_eq!(glGetError(gl), NO_ERROR);
    pixel(gl, 0, 0)
}
