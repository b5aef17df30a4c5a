//! Finds entry points by name, for `eglGetProcAddress` and `glXGetProcAddress`.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use crate::opengl;

/// The address of one of OpenGL's entry points, or else of one that `own_address_of` finds among those of EGL or of GLX.
/// It is null if there is none of that name.
///
/// # Safety
///
/// `name` is null or a C string.
pub(crate) unsafe fn find(name: *const c_char, own_address_of: fn(&str) -> Option<*const c_void>) -> *const c_void {
    // SAFETY: The caller's promise.
    let name = unsafe { read_name(name) };
    opengl::address_of(name).or_else(|| own_address_of(name)).unwrap_or(ptr::null())
}

/// The text of a function's name. It is empty if the pointer is null or the text is not UTF-8.
///
/// # Safety
///
/// `name` is null or a C string that lives for `'a`.
pub(crate) unsafe fn read_name<'a>(name: *const c_char) -> &'a str {
    if name.is_null() {
        return "";
    }
    // SAFETY: The caller's promise.
    unsafe { CStr::from_ptr(name) }.to_str().unwrap_or_default()
}
