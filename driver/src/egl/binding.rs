//! The context and the surfaces that are current in each thread (EGL 1.5, 3.7.3 and 3.7.4).

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use super::arguments::Handle;
use super::constants::*;
use super::context::{ClientApi, Context};
use super::display::Display;
use super::error::ErrorCode::*;
use super::error::Result;
use super::surface::{self, Surface};
use crate::current;
use crate::guest::{self, lock};

/// What `eglMakeCurrent` has made current.
#[derive(Clone)]
struct Binding {
    display: Handle,
    context: Arc<Context>,
    surfaces: Option<Surfaces>,
}

#[derive(Clone)]
struct Surfaces {
    draw: Arc<Surface>,
    read: Arc<Surface>,
}

// Neither has a destructor. Those would run before the program's `atexit` handlers, which often still call EGL.
thread_local! {
    static BINDING: RefCell<ManuallyDrop<Option<Binding>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    static BOUND_API: Cell<ClientApi> = const { Cell::new(ClientApi::Es) };
}

impl Binding {
    fn of_this_thread() -> Option<Binding> {
        BINDING.with_borrow(|binding| Option::clone(binding))
    }

    /// The draw surface and the read surface, which may be the same.
    fn each_surface(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.surfaces.iter().flat_map(|surfaces| [&surfaces.draw, &surfaces.read])
    }

    /// Checks that no other thread has the context or a surface. `previous` is what this thread has.
    fn check_available(&self, previous: Option<&Binding>) -> Result<()> {
        let is_own_context = previous.is_some_and(|previous| previous.context.handle == self.context.handle);
        let is_context_free = is_own_context || !self.context.is_current.load(Ordering::Acquire);
        BadAccess.unless(is_context_free, "the context is current in another thread")?;
        for surface in self.each_surface() {
            let is_own = previous.into_iter().flat_map(Binding::each_surface).any(|own| own.handle == surface.handle);
            let is_free = is_own || !surface.is_current.load(Ordering::Acquire);
            BadAccess.unless(is_free, "a surface is current in another thread")?;
        }
        Ok(())
    }

    fn mark_current(&self, is_current: bool) {
        self.context.has_surface.store(is_current && self.surfaces.is_some(), Ordering::Relaxed);
        self.each_surface().for_each(|surface| surface.is_current.store(is_current, Ordering::Release));
        self.context.is_current.store(is_current, Ordering::Release);
    }
}

pub(super) fn make_current(display_handle: Handle, draw: Handle, read: Handle, context: Handle) -> Result<()> {
    if [draw, read, context] == [Handle::NONE; 3] {
        drop(Display::lock_in_any_state(display_handle)?);
        release();
        return Ok(());
    }
    // Drawing may take long, and other threads should not wait for the display meanwhile.
    flush();
    // Objects become current only under their display's lock, so two threads cannot both find one free.
    let display = Display::lock(display_handle)?;
    BadMatch.unless(context != Handle::NONE, "there are surfaces but no context")?;
    let context = display.context(context)?;
    let surfaces = find_surfaces(&display, draw, read)?;
    let binding = Binding { display: display_handle, context, surfaces };
    let is_compatible = binding.each_surface().all(|surface| binding.context.is_compatible_with(&surface.config));
    BadMatch.unless(is_compatible, "a surface's buffers differ from those of the context's configuration")?;
    binding.check_available(Binding::of_this_thread().as_ref())?;
    release();
    install(binding);
    Ok(())
}

fn find_surfaces(display: &Display, draw: Handle, read: Handle) -> Result<Option<Surfaces>> {
    let find = |handle: Handle| handle.non_null().map(|handle| display.surface(handle)).transpose();
    match (find(draw)?, find(read)?) {
        (Some(draw), Some(read)) => Ok(Some(Surfaces { draw, read })),
        (None, None) => Ok(None),
        _ => Err(BadMatch.because("only one of `draw` and `read` is a surface")),
    }
}

fn install(binding: Binding) {
    let draw = binding.surfaces.as_ref().map(|surfaces| surfaces.draw.images.clone());
    let read = binding.surfaces.as_ref().map(|surfaces| surfaces.read.images.clone());
    lock(&binding.context.gl).bind_surfaces(draw, read);
    binding.mark_current(true);
    current::set(Some(binding.context.gl.clone()));
    BINDING.with_borrow_mut(|slot| **slot = Some(binding));
    release_when_thread_ends();
}

/// Leaves this thread without a current context.
fn release() {
    let Some(binding) = BINDING.with_borrow_mut(|slot| slot.take()) else { return };
    current::set(None);
    let mut context = lock(&binding.context.gl);
    binding.mark_current(false);
    context.flush_commands();
    // An idle context must not keep the memory of a surface that has been destroyed.
    context.bind_surfaces(None, None);
}

/// Otherwise a context that is current when its thread ends could never be used or freed.
fn release_when_thread_ends() {
    extern "C" fn at_thread_end(_: *mut c_void) {
        let _ = guest::enter("eglReleaseThread", release);
    }
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    let key = KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: The destructor stays valid, because the shared object is linked so that it is never unloaded.
        let status = unsafe { libc::pthread_key_create(&raw mut key, Some(at_thread_end)) };
        (status == 0).then_some(key)
    });
    if let Some(key) = *key {
        // SAFETY: The key exists. Its value is never read: it only has to be other than null.
        unsafe { libc::pthread_setspecific(key, ptr::dangling()) };
    }
}

pub(super) fn release_thread() {
    release();
    BOUND_API.set(ClientApi::Es);
}

/// Runs the queued commands of the current context, if there is one.
pub(super) fn flush() {
    current::with(softshade_gl::Context::flush_commands);
}

/// Swapping a pbuffer changes nothing in it.
pub(super) fn swap_buffers(display: Handle, surface: Handle) -> Result<()> {
    surface::find(display, surface)?;
    BadSurface.unless(current_surface(EGL_DRAW)? == surface, "the surface is not this thread's draw surface")?;
    flush();
    Ok(())
}

/// A pbuffer never waits for a screen, so the interval is only checked.
pub(super) fn set_swap_interval(display: Handle) -> Result<()> {
    Display::validate(display)?;
    BadContext.unless(current_display() == display, "no context of this display is current")?;
    BadSurface.unless(current_surface(EGL_DRAW)? != Handle::NONE, "the current context has no surface")
}

pub(super) fn current_display() -> Handle {
    Binding::of_this_thread().map_or(Handle::NONE, |binding| binding.display)
}

pub(super) fn current_context() -> Handle {
    Binding::of_this_thread().map_or(Handle::NONE, |binding| binding.context.handle)
}

pub(super) fn current_surface(role: i32) -> Result<Handle> {
    let surfaces = Binding::of_this_thread().and_then(|binding| binding.surfaces);
    match role {
        EGL_DRAW => Ok(surfaces.map_or(Handle::NONE, |surfaces| surfaces.draw.handle)),
        EGL_READ => Ok(surfaces.map_or(Handle::NONE, |surfaces| surfaces.read.handle)),
        _ => Err(BadParameter.because("`readdraw` is neither EGL_DRAW nor EGL_READ")),
    }
}

pub(super) fn bind_api(api: i32) -> Result<()> {
    BOUND_API.set(ClientApi::from_enum(api).ok_or(BadParameter.because("`api` is neither OpenGL nor OpenGL ES"))?);
    Ok(())
}

pub(super) fn bound_api() -> ClientApi {
    BOUND_API.get()
}
