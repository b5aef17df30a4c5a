//! Makes the shared object a vendor library of glvnd, by version 0.2 of the interface in its `libeglabi.h`.
//!
//! A program may load a `libEGL` of its own whatever `LD_LIBRARY_PATH` says, as conda's Python does. That library is
//! glvnd's, and `softshade run` names this object to it as the only vendor.

use std::ffi::{c_char, c_int, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};
use std::{mem, ptr};

use super::arguments::{AttributeList, Boolean, Handle, StaticText};
use super::constants::*;
use super::context::ClientApi;
use super::{display, error};
use crate::proc_address;

const ABI_MAJOR_VERSION: u32 = 0;

/// The one name that `getVendorString` takes.
const VENDOR_STRING_PLATFORM_EXTENSIONS: c_int = 0;

/// glvnd's record of a vendor, which is opaque.
type Vendor = *const c_void;

/// The start of `__EGLapiExports`, up to the last function that is used here.
#[repr(C)]
struct Exports {
    thread_init: unsafe extern "C" fn(),
    /// The queries for the current API, vendor, context, display and surface.
    _current: [usize; 5],
    fetch_dispatch_entry: unsafe extern "C" fn(Vendor, c_int) -> *const c_void,
    set_error: unsafe extern "C" fn(i32),
    set_last_vendor: unsafe extern "C" fn(Vendor) -> u32,
    vendor_of_display: unsafe extern "C" fn(Handle) -> Vendor,
    vendor_of_device: unsafe extern "C" fn(Handle) -> Vendor,
}

/// The start of `__EGLapiImports`. The functions after these are optional, and glvnd has set them to null.
#[repr(C)]
struct Imports {
    get_platform_display: extern "C" fn(i32, Handle, AttributeList<isize>) -> Handle,
    get_supports_api: extern "C" fn(i32) -> Boolean,
    get_vendor_string: extern "C" fn(c_int) -> StaticText,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    set_dispatch_index: unsafe extern "C" fn(*const c_char, c_int),
}

static EXPORTS: OnceLock<Exports> = OnceLock::new();

#[unsafe(no_mangle)]
unsafe extern "C" fn __egl_Main(version: u32, exports: *const Exports, _: Vendor, imports: *mut Imports) -> Boolean {
    if version >> 16 != ABI_MAJOR_VERSION {
        return false.into();
    }
    let functions = Imports {
        get_platform_display,
        get_supports_api,
        get_vendor_string,
        get_proc_address,
        get_dispatch_address,
        set_dispatch_index,
    };
    // SAFETY: In this major version, glvnd passes pointers to structures that start as ours do.
    unsafe {
        EXPORTS.get_or_init(|| exports.read());
        imports.write(functions);
    }
    true.into()
}

extern "C" fn get_platform_display(platform: i32, native: Handle, attributes: AttributeList<isize>) -> Handle {
    error::record("eglGetPlatformDisplay", || match platform {
        EGL_NONE => Ok(display::of_native(native)),
        _ => display::of_platform(platform, native, &attributes.read()?),
    })
}

extern "C" fn get_supports_api(api: i32) -> Boolean {
    ClientApi::from_enum(api).is_some().into()
}

extern "C" fn get_vendor_string(name: c_int) -> StaticText {
    if name == VENDOR_STRING_PLATFORM_EXTENSIONS { display::PLATFORM_EXTENSIONS.into() } else { StaticText::default() }
}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: glvnd passes a C string.
    unsafe { proc_address::find(name, super::address_of) }
}

/// The kind of object that is a function's first argument, and so decides the vendor that a call goes to.
#[derive(Clone, Copy)]
enum Owner {
    Display,
    Device,
}

/// Finds the vendor's own function for a call, or else sets the error and gives `None`.
fn dispatch(owner: Owner, handle: Handle, index: &AtomicI32) -> Option<*const c_void> {
    let exports = EXPORTS.get()?;
    let (vendor_of, error) = match owner {
        Owner::Display => (exports.vendor_of_display, EGL_BAD_DISPLAY),
        Owner::Device => (exports.vendor_of_device, EGL_BAD_DEVICE_EXT),
    };
    // SAFETY: This is the order of calls that glvnd prescribes. It checks the handle and the index, and it is still
    // loaded, since it gave the program the function that is being called.
    unsafe {
        (exports.thread_init)();
        let vendor = vendor_of(handle);
        let function = match vendor.is_null() {
            true => ptr::null(),
            false => (exports.fetch_dispatch_entry)(vendor, index.load(Ordering::Relaxed)),
        };
        if function.is_null() {
            (exports.set_error)(error);
            return None;
        }
        (exports.set_last_vendor)(vendor);
        Some(function)
    }
}

/// glvnd knows no extension's functions, so for each a vendor gives it one that passes a call to the right vendor.
macro_rules! dispatch_functions {
    ($($name:ident($owner:ident $(, $parameter:ident: $type:ty)*) -> $result:ty;)*) => {
        /// The dispatch function with this name, and the place for the index that glvnd gives it.
        fn find_dispatch_function(name: &str) -> Option<(*const c_void, &'static AtomicI32)> {
            match name {
                $(stringify!($name) => {
                    type Function = extern "C" fn(Handle $(, $type)*) -> $result;
                    static INDEX: AtomicI32 = AtomicI32::new(-1);
                    extern "C" fn forward(handle: Handle $(, $parameter: $type)*) -> $result {
                        let Some(address) = dispatch(Owner::$owner, handle, &INDEX) else { return 0 };
                        // SAFETY: The address is that of a vendor's function with this name, so of this type.
                        let function = unsafe { mem::transmute::<*const c_void, Function>(address) };
                        function(handle $(, $parameter)*)
                    }
                    Some((forward as *const c_void, &INDEX))
                })*
                _ => None,
            }
        }
    };
}

dispatch_functions! {
    eglClientWaitSyncKHR(Display, fence: usize, flags: i32, timeout: u64) -> i32;
    eglCreateImageKHR(Display, context: usize, target: i32, buffer: usize, attributes: usize) -> usize;
    eglCreateSyncKHR(Display, kind: i32, attributes: usize) -> usize;
    eglDestroyImageKHR(Display, image: usize) -> u32;
    eglDestroySyncKHR(Display, fence: usize) -> u32;
    eglGetSyncAttribKHR(Display, fence: usize, name: i32, value: usize) -> u32;
    eglQueryDeviceAttribEXT(Device, name: i32, value: usize) -> u32;
    eglQueryDeviceStringEXT(Device, name: i32) -> usize;
    eglQueryDisplayAttribEXT(Display, name: i32, value: usize) -> u32;
    eglWaitSyncKHR(Display, fence: usize, flags: i32) -> i32;
}

unsafe extern "C" fn get_dispatch_address(name: *const c_char) -> *const c_void {
    // SAFETY: glvnd passes a C string.
    let name = unsafe { proc_address::read_name(name) };
    find_dispatch_function(name).map_or(ptr::null(), |(address, _)| address)
}

unsafe extern "C" fn set_dispatch_index(name: *const c_char, index: c_int) {
    // SAFETY: glvnd passes a C string.
    let name = unsafe { proc_address::read_name(name) };
    if let Some((_, slot)) = find_dispatch_function(name) {
        slot.store(index, Ordering::Relaxed);
    }
}
