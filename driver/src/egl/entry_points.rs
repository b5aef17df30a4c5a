//! The C functions of EGL and its extensions.

use std::ffi::{c_char, c_void};

use super::arguments::{AttributeList, Boolean, Handle, Output, OutputList, StaticText};
use super::config::{self, Config};
use super::constants::*;
use super::display::{self, Display};
use super::error::ErrorCode::*;
use super::error::{self, Result};
use super::{binding, context, device, image, surface, sync};
use crate::proc_address;

/// Defines C functions from bodies that give a [`Result`], and [`address_of`] for them.
macro_rules! entry_points {
    ($(fn $name:ident($($parameter:ident: $type:ty),* $(,)?) -> $result:ty $body:block)*) => {
        $(
            #[unsafe(no_mangle)]
            extern "C" fn $name($($parameter: $type),*) -> $result {
                error::record(stringify!($name), || Result::map($body, <$result>::from))
            }
        )*

        /// The entry point with this name, if it is one of EGL.
        pub(crate) fn address_of(name: &str) -> Option<*const c_void> {
            match name {
                $(stringify!($name) => Some($name as *const c_void),)*
                "eglGetError" => Some(eglGetError as *const c_void),
                "eglGetProcAddress" => Some(eglGetProcAddress as *const c_void),
                _ => None,
            }
        }
    };
}

#[unsafe(no_mangle)]
extern "C" fn eglGetError() -> i32 {
    error::take_last()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglGetProcAddress(name: *const c_char) -> *const c_void {
    error::take_last();
    // SAFETY: EGL requires a C string.
    unsafe { proc_address::find(name, super::address_of) }
}

entry_points! {
    // Displays and devices.
    fn eglGetDisplay(native: Handle) -> Handle {
        Ok(display::of_native(native))
    }
    fn eglGetPlatformDisplay(platform: i32, native: Handle, attributes: AttributeList<isize>) -> Handle {
        display::of_platform(platform, native, &attributes.read()?)
    }
    fn eglGetPlatformDisplayEXT(platform: i32, native: Handle, attributes: AttributeList<i32>) -> Handle {
        display::of_platform(platform, native, &attributes.read()?)
    }
    fn eglInitialize(display: Handle, major: Output<i32>, minor: Output<i32>) -> Boolean {
        display::initialize(display)?;
        major.set_if_wanted(1);
        minor.set_if_wanted(5);
        Ok(())
    }
    fn eglTerminate(display: Handle) -> Boolean {
        display::terminate(display)
    }
    fn eglQueryString(display: Handle, name: i32) -> StaticText {
        display::string(display, name)
    }
    fn eglQueryDisplayAttribEXT(display: Handle, name: i32, value: Output<Handle>) -> Boolean {
        Display::validate(display)?;
        BadAttribute.unless(name == EGL_DEVICE_EXT, "displays have no such attribute")?;
        value.set(Handle::DEVICE)
    }
    fn eglQueryDevicesEXT(capacity: i32, devices: OutputList, count: Output<i32>) -> Boolean {
        BadParameter.unless(devices.is_null() || capacity > 0, "`max_devices` is not positive")?;
        // SAFETY: `capacity` came with `devices`.
        unsafe { devices.fill(capacity, &[Handle::DEVICE], &count) }
    }
    fn eglQueryDeviceStringEXT(device: Handle, name: i32) -> StaticText {
        device::string(device, name)
    }
    fn eglQueryDeviceAttribEXT(device: Handle, _name: i32, _value: Output<isize>) -> Boolean {
        device::validate(device).and(Err::<(), _>(BadAttribute.because("the device has no attributes")))
    }

    // Configurations.
    fn eglGetConfigs(display: Handle, configs: OutputList, capacity: i32, count: Output<i32>) -> Boolean {
        Display::validate(display)?;
        let all: Vec<Handle> = Config::all().map(|config| config.handle()).collect();
        // SAFETY: `capacity` came with `configs`.
        unsafe { configs.fill(capacity, &all, &count) }
    }
    fn eglChooseConfig(
        display: Handle, attributes: AttributeList<i32>, configs: OutputList, capacity: i32, count: Output<i32>,
    ) -> Boolean {
        Display::validate(display)?;
        let chosen: Vec<Handle> = config::choose(&attributes.read()?)?.iter().map(Config::handle).collect();
        // SAFETY: `capacity` came with `configs`.
        unsafe { configs.fill(capacity, &chosen, &count) }
    }
    fn eglGetConfigAttrib(display: Handle, config: Handle, name: i32, value: Output<i32>) -> Boolean {
        Display::validate(display)?;
        value.set(Config::find(config)?.attribute(name)?)
    }

    // Surfaces.
    fn eglCreatePbufferSurface(display: Handle, config: Handle, attributes: AttributeList<i32>) -> Handle {
        surface::create_pbuffer(display, config, &attributes.read()?)
    }
    fn eglCreatePbufferFromClientBuffer(
        display: Handle, _kind: i32, _buffer: Handle, config: Handle, _attributes: AttributeList<i32>,
    ) -> Handle {
        Display::validate(display)?;
        Config::find(config).and(Err::<Handle, _>(BadParameter.because("OpenVG is not supported")))
    }
    fn eglCreateWindowSurface(display: Handle, _config: Handle, _window: Handle, _list: AttributeList<i32>) -> Handle {
        surface::create_for_window(display)
    }
    fn eglCreatePlatformWindowSurface(
        display: Handle, _config: Handle, _window: Handle, _attributes: AttributeList<isize>,
    ) -> Handle {
        surface::create_for_window(display)
    }
    fn eglCreatePlatformWindowSurfaceEXT(
        display: Handle, _config: Handle, _window: Handle, _attributes: AttributeList<i32>,
    ) -> Handle {
        surface::create_for_window(display)
    }
    fn eglCreatePixmapSurface(display: Handle, _config: Handle, _pixmap: Handle, _list: AttributeList<i32>) -> Handle {
        surface::create_for_pixmap(display)
    }
    fn eglCreatePlatformPixmapSurface(
        display: Handle, _config: Handle, _pixmap: Handle, _attributes: AttributeList<isize>,
    ) -> Handle {
        surface::create_for_pixmap(display)
    }
    fn eglCreatePlatformPixmapSurfaceEXT(
        display: Handle, _config: Handle, _pixmap: Handle, _attributes: AttributeList<i32>,
    ) -> Handle {
        surface::create_for_pixmap(display)
    }
    fn eglDestroySurface(display: Handle, surface: Handle) -> Boolean {
        surface::destroy(display, surface)
    }
    fn eglQuerySurface(display: Handle, surface: Handle, name: i32, value: Output<i32>) -> Boolean {
        value.set(surface::find(display, surface)?.attribute(name)?)
    }
    fn eglSurfaceAttrib(display: Handle, surface: Handle, name: i32, value: i32) -> Boolean {
        surface::find(display, surface)?.set_attribute(name, value)
    }
    fn eglBindTexImage(display: Handle, surface: Handle, buffer: i32) -> Boolean {
        surface::refuse_as_texture(display, surface, buffer)
    }
    fn eglReleaseTexImage(display: Handle, surface: Handle, buffer: i32) -> Boolean {
        surface::refuse_as_texture(display, surface, buffer)
    }
    fn eglCopyBuffers(display: Handle, surface: Handle, _pixmap: Handle) -> Boolean {
        surface::find(display, surface).and(Err::<(), _>(BadNativePixmap.because("pixmaps are not supported")))
    }
    fn eglSwapBuffers(display: Handle, surface: Handle) -> Boolean {
        binding::swap_buffers(display, surface)
    }
    fn eglSwapInterval(display: Handle, _interval: i32) -> Boolean {
        binding::set_swap_interval(display)
    }

    // Contexts and threads.
    fn eglBindAPI(api: i32) -> Boolean {
        binding::bind_api(api)
    }
    fn eglQueryAPI() -> i32 {
        Ok(binding::bound_api() as i32)
    }
    fn eglCreateContext(display: Handle, config: Handle, share: Handle, attributes: AttributeList<i32>) -> Handle {
        context::create(display, binding::bound_api(), config, share, &attributes.read()?)
    }
    fn eglDestroyContext(display: Handle, context: Handle) -> Boolean {
        context::destroy(display, context)
    }
    fn eglQueryContext(display: Handle, context: Handle, name: i32, value: Output<i32>) -> Boolean {
        value.set(Display::lock(display)?.context(context)?.attribute(name)?)
    }
    fn eglMakeCurrent(display: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean {
        binding::make_current(display, draw, read, context)
    }
    fn eglGetCurrentContext() -> Handle {
        Ok(binding::current_context())
    }
    fn eglGetCurrentDisplay() -> Handle {
        Ok(binding::current_display())
    }
    fn eglGetCurrentSurface(role: i32) -> Handle {
        binding::current_surface(role)
    }
    fn eglReleaseThread() -> Boolean {
        binding::release_thread();
        Ok(())
    }
    fn eglWaitClient() -> Boolean {
        binding::flush();
        Ok(())
    }
    fn eglWaitGL() -> Boolean {
        binding::flush();
        Ok(())
    }
    fn eglWaitNative(engine: i32) -> Boolean {
        BadParameter.unless(engine == EGL_CORE_NATIVE_ENGINE, "`engine` is not EGL_CORE_NATIVE_ENGINE")
    }

    // Fences.
    fn eglCreateSync(display: Handle, kind: i32, attributes: AttributeList<isize>) -> Handle {
        sync::create(display, kind, &attributes.read()?, BadParameter)
    }
    fn eglCreateSyncKHR(display: Handle, kind: i32, attributes: AttributeList<i32>) -> Handle {
        sync::create(display, kind, &attributes.read()?, BadAttribute)
    }
    fn eglDestroySync(display: Handle, fence: Handle) -> Boolean {
        sync::destroy(display, fence)
    }
    fn eglDestroySyncKHR(display: Handle, fence: Handle) -> Boolean {
        sync::destroy(display, fence)
    }
    fn eglClientWaitSync(display: Handle, fence: Handle, _flags: i32, _timeout: u64) -> i32 {
        sync::client_wait(display, fence)
    }
    fn eglClientWaitSyncKHR(display: Handle, fence: Handle, _flags: i32, _timeout: u64) -> i32 {
        sync::client_wait(display, fence)
    }
    fn eglWaitSync(display: Handle, fence: Handle, flags: i32) -> Boolean {
        sync::server_wait(display, fence, flags)
    }
    fn eglWaitSyncKHR(display: Handle, fence: Handle, flags: i32) -> Boolean {
        sync::server_wait(display, fence, flags)
    }
    fn eglGetSyncAttrib(display: Handle, fence: Handle, name: i32, value: Output<isize>) -> Boolean {
        value.set(sync::attribute(display, fence, name)? as isize)
    }
    fn eglGetSyncAttribKHR(display: Handle, fence: Handle, name: i32, value: Output<i32>) -> Boolean {
        value.set(sync::attribute(display, fence, name)?)
    }

    // Images.
    fn eglCreateImage(
        display: Handle, context: Handle, target: i32, buffer: usize, attributes: AttributeList<isize>,
    ) -> Handle {
        image::create(display, context, target, buffer, &attributes.read()?)
    }
    fn eglCreateImageKHR(
        display: Handle, context: Handle, target: i32, buffer: usize, attributes: AttributeList<i32>,
    ) -> Handle {
        image::create(display, context, target, buffer, &attributes.read()?)
    }
    fn eglDestroyImage(display: Handle, image: Handle) -> Boolean {
        image::destroy(display, image)
    }
    fn eglDestroyImageKHR(display: Handle, image: Handle) -> Boolean {
        image::destroy(display, image)
    }
}
