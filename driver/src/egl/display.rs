//! Displays, which own all other objects (EGL 1.5, 3.2 and 3.3).

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CStr;
use std::sync::{Arc, Mutex, MutexGuard};

use super::arguments::{Attribute, Handle};
use super::constants::*;
use super::context::Context;
use super::error::ErrorCode::*;
use super::error::Result;
use super::surface::Surface;
use crate::guest::lock;
use crate::{images, settings};

/// The extensions that name a platform.
pub(super) const PLATFORM_EXTENSIONS: &CStr = c"EGL_EXT_platform_device EGL_MESA_platform_surfaceless";

/// The extensions that need no display.
const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration \
    EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device EGL_KHR_client_get_all_proc_addresses \
    EGL_MESA_platform_surfaceless";

const DISPLAY_EXTENSIONS: &CStr = c"EGL_EXT_create_context_robustness EGL_KHR_context_flush_control \
    EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses \
    EGL_KHR_gl_colorspace EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image \
    EGL_KHR_gl_texture_3D_image EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base \
    EGL_KHR_no_config_context EGL_KHR_surfaceless_context EGL_KHR_wait_sync EGL_MESA_configless_context";

/// Each platform has one display. They behave alike, but are initialised and terminated apart.
#[derive(Clone, Copy)]
enum Platform {
    Default,
    Surfaceless,
    Device,
}

/// The displays, in the order of [`Platform`].
static DISPLAYS: [Mutex<Display>; 3] = [const { Mutex::new(Display::TERMINATED) }; 3];

/// The objects whose handles are valid. A context or a surface that is current outlives its handle.
pub(super) struct Display {
    is_initialized: bool,
    pub contexts: BTreeMap<Handle, Arc<Context>>,
    pub surfaces: BTreeMap<Handle, Arc<Surface>>,
    pub fences: BTreeSet<Handle>,
    pub images: BTreeSet<Handle>,
}

impl Platform {
    fn display(self) -> Handle {
        Handle(Handle::FIRST_DISPLAY.0 + self as usize)
    }
}

impl Display {
    const TERMINATED: Display = Display {
        is_initialized: false,
        contexts: BTreeMap::new(),
        surfaces: BTreeMap::new(),
        fences: BTreeSet::new(),
        images: BTreeSet::new(),
    };

    /// Locks a display that must be initialised.
    pub(super) fn lock(handle: Handle) -> Result<MutexGuard<'static, Display>> {
        let display = Display::lock_in_any_state(handle)?;
        NotInitialized.unless(display.is_initialized, "the display is not initialised")?;
        Ok(display)
    }

    pub(super) fn lock_in_any_state(handle: Handle) -> Result<MutexGuard<'static, Display>> {
        let index = handle.0.wrapping_sub(Handle::FIRST_DISPLAY.0);
        DISPLAYS.get(index).map(lock).ok_or(BadDisplay.because("`dpy` is not an EGLDisplay"))
    }

    /// Checks that a handle is that of an initialised display.
    pub(super) fn validate(handle: Handle) -> Result<()> {
        Display::lock(handle).map(drop)
    }

    pub(super) fn context(&self, handle: Handle) -> Result<Arc<Context>> {
        self.contexts.get(&handle).cloned().ok_or(BadContext.because("the display has no such context"))
    }

    pub(super) fn surface(&self, handle: Handle) -> Result<Arc<Surface>> {
        self.surfaces.get(&handle).cloned().ok_or(BadSurface.because("the display has no such surface"))
    }
}

/// The display for `EGL_DEFAULT_DISPLAY`. Any other native display belongs to a window system, and has none.
pub(super) fn of_native(native: Handle) -> Handle {
    if native == Handle::NONE { Platform::Default.display() } else { Handle::NONE }
}

pub(super) fn of_platform(platform: i32, native: Handle, attributes: &[Attribute]) -> Result<Handle> {
    let platform = match platform {
        EGL_PLATFORM_SURFACELESS_MESA => {
            BadParameter.unless(native == Handle::NONE, "the surfaceless platform takes only EGL_DEFAULT_DISPLAY")?;
            Platform::Surfaceless
        }
        EGL_PLATFORM_DEVICE_EXT => {
            BadParameter.unless(native == Handle::DEVICE, "`native_display` is not an EGLDeviceEXT")?;
            Platform::Device
        }
        _ => return Err(BadParameter.because("only the device and surfaceless platforms are supported")),
    };
    BadAttribute.unless(attributes.is_empty(), "the platform takes no attributes")?;
    Ok(platform.display())
}

pub(super) fn initialize(handle: Handle) -> Result<()> {
    let mut display = Display::lock_in_any_state(handle)?;
    NotInitialized.unless(settings::get().is_some(), "softshade's environment variables are wrong")?;
    display.is_initialized = true;
    Ok(())
}

pub(super) fn terminate(handle: Handle) -> Result<()> {
    let mut display = Display::lock_in_any_state(handle)?;
    display.images.iter().for_each(|image| images::remove(image.0));
    *display = Display::TERMINATED;
    Ok(())
}

pub(super) fn string(handle: Handle, name: i32) -> Result<&'static CStr> {
    if handle == Handle::NONE && name == EGL_EXTENSIONS {
        return Ok(CLIENT_EXTENSIONS);
    }
    if handle != Handle::NONE || name != EGL_VERSION {
        Display::validate(handle)?;
    }
    match name {
        EGL_CLIENT_APIS => Ok(c"OpenGL OpenGL_ES"),
        EGL_EXTENSIONS => Ok(DISPLAY_EXTENSIONS),
        EGL_VENDOR => Ok(c"softshade"),
        EGL_VERSION => Ok(c"1.5 softshade"),
        _ => Err(BadParameter.because("`name` is not that of a string")),
    }
}
