//! The names of GLX 1.4. There is no GLX yet, so they answer as for an X server without the extension.
//!
//! Programs that link to `libGL.so.1` do not start without these names, even if they go on to use EGL.

use std::ffi::{c_char, c_void};
use std::sync::Once;

use crate::{guest, proc_address};

/// The error of the functions that return zero for success.
const GLX_NO_EXTENSION: usize = 3;

/// Defines functions that ignore their arguments, as the C calling conventions of the supported systems allow.
macro_rules! constant_functions {
    ($($result:expr => { $($name:ident)* })*) => {
        $($(
            #[unsafe(no_mangle)]
            extern "C" fn $name() -> usize {
                $result
            }
        )*)*

        /// The entry point with this name, if it is one of GLX.
        pub(crate) fn address_of(name: &str) -> Option<*const c_void> {
            match name {
                $($(stringify!($name) => Some($name as *const c_void),)*)*
                "glXGetProcAddress" | "glXGetProcAddressARB" => Some(glXGetProcAddress as *const c_void),
                _ => None,
            }
        }
    };
}

constant_functions! {
    refuse() => {
        glXChooseFBConfig glXChooseVisual glXCreateContext glXCreateGLXPixmap glXCreateNewContext glXCreatePbuffer
        glXCreatePixmap glXCreateWindow glXGetFBConfigs glXQueryExtension glXQueryVersion
    }
    GLX_NO_EXTENSION => { glXGetConfig glXGetFBConfigAttrib glXQueryContext }
    0 => {
        glXCopyContext glXDestroyContext glXDestroyGLXPixmap glXDestroyPbuffer glXDestroyPixmap glXDestroyWindow
        glXGetClientString glXGetCurrentContext glXGetCurrentDisplay glXGetCurrentDrawable glXGetCurrentReadDrawable
        glXGetSelectedEvent glXGetVisualFromFBConfig glXIsDirect glXMakeContextCurrent glXMakeCurrent
        glXQueryDrawable glXQueryExtensionsString glXQueryServerString glXSelectEvent glXSwapBuffers glXUseXFont
        glXWaitGL glXWaitX
    }
}

/// Says once why the call fails, and gives `False` or null.
fn refuse() -> usize {
    static EXPLAINED: Once = Once::new();
    EXPLAINED
        .call_once(|| guest::print("the program asked for GLX, which is not supported: use EGL, without a window"));
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn glXGetProcAddress(name: *const c_char) -> *const c_void {
    // SAFETY: GLX requires a C string.
    unsafe { proc_address::find(name, address_of) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn glXGetProcAddressARB(name: *const c_char) -> *const c_void {
    // SAFETY: GLX requires a C string.
    unsafe { proc_address::find(name, address_of) }
}
