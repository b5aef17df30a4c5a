//! A context: all of OpenGL's state, and the steps that every call goes through.

mod bindings;
mod debug_output;
mod draw_state;
mod fixed_function;
mod framebuffers;
mod programs;
mod share_group;
mod texture_units;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Instant;

use softshade_interp::CompileOptions;
use softshade_raster::{Command, Device, Queue};

pub(crate) use self::bindings::*;
pub use self::debug_output::DebugCallbackCall;
pub(crate) use self::debug_output::*;
pub(crate) use self::draw_state::*;
pub(crate) use self::fixed_function::*;
pub(crate) use self::framebuffers::*;
pub(crate) use self::programs::*;
pub use self::share_group::ShareGroup;
pub(crate) use self::share_group::SharedObjects;
pub(crate) use self::texture_units::*;
use crate::api::{Api, Apis};
use crate::argument::ArgumentReader;
use crate::enums;
use crate::error::{Error, ErrorCode, Result};
use crate::host::Host;
use crate::objects::UnknownNames;
use crate::pixels::PixelStore;
use crate::surface::Surface;

/// What a [`Context`] is made with.
#[derive(Clone, Copy)]
pub struct ContextOptions {
    /// The profile and the version that it reports.
    pub api: Api,
    /// The program that makes the calls.
    pub host: &'static dyn Host,
    /// How shaders are compiled to bytecode.
    pub compile_options: CompileOptions,
    /// Whether each error is explained through [`Host::report`].
    pub logs_errors: bool,
    /// The `GL_CONTEXT_FLAG_…_BIT`s that the program asked for. Accesses are checked, whatever they say.
    pub flags: u32,
    /// Whether the program asked for `GL_LOSE_CONTEXT_ON_RESET`, and so is told when the context is lost.
    pub notifies_of_reset: bool,
    /// Whether the program left it that releasing the context flushes it (`KHR_context_flush_control`).
    pub flushes_on_release: bool,
}

/// An OpenGL or OpenGL ES context. The functions of [`crate::calls`] work on it.
pub struct Context {
    pub(crate) options: ContextOptions,
    pub(crate) api: Api,
    group: ShareGroup,
    /// During a call, this holds the objects of the share group. Between calls it is empty.
    pub(crate) shared: Box<SharedObjects>,
    /// The group's count of changes after this context's last call.
    changes_seen: u64,
    pub(crate) queue: Queue,
    pub(crate) draw_surface: Option<Surface>,
    pub(crate) read_surface: Option<Surface>,
    has_had_surface: bool,

    pub(crate) state: FixedFunctionState,
    pub(crate) buffers: BufferBindings,
    /// The pixel storage modes for packing, and then those for unpacking.
    pub(crate) pixel_stores: [PixelStore; 2],
    pub(crate) textures: TextureBindings,
    pub(crate) vertices: VertexState,
    pub(crate) programs: ProgramState,
    pub(crate) framebuffers: FramebufferState,
    pub(crate) feedback: FeedbackState,
    pub(crate) queries: QueryState,
    pub(crate) debug: DebugOutput,
    /// What the last draw worked out from all that state. Nearly every call that is not a draw drops it.
    pub(crate) draw_state: Option<Arc<DrawState>>,

    /// The first error since the last `glGetError`.
    pub(crate) error: Option<ErrorCode>,
    pub(crate) health: Health,
    /// The unsupported functions that the user has been told of.
    reported: BTreeSet<&'static str>,
    /// What timer queries count from.
    pub(crate) created: Instant,
}

/// Whether a shader has passed its budget, which is what a GPU's reset is here (OpenGL 4.6, section 2.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Health {
    Working,
    /// `glGetGraphicsResetStatus` has yet to tell the program.
    NewlyLost,
    Lost,
}

/// What is known of a function apart from its method.
pub(crate) struct Function {
    pub name: &'static str,
    pub apis: Apis,
    pub keeps_draw_state: bool,
    pub works_when_lost: bool,
}

/// What stands for the calls that EGL and GLX make on a program's behalf.
const WINDOW_SYSTEM_CALL: Function =
    Function { name: "the window system", apis: Apis::ALL, keeps_draw_state: false, works_when_lost: true };

impl ContextOptions {
    /// The options of a context for which the program asked nothing special.
    pub fn new(api: Api, host: &'static dyn Host) -> ContextOptions {
        ContextOptions {
            api,
            host,
            compile_options: CompileOptions::default(),
            logs_errors: false,
            flags: 0,
            notifies_of_reset: false,
            flushes_on_release: true,
        }
    }
}

impl Context {
    /// A context in OpenGL's initial state, with no surfaces. Without a group to join, it starts one of its own.
    pub fn new(device: &Device, options: ContextOptions, group: Option<&ShareGroup>) -> Context {
        Context {
            options,
            api: options.api,
            group: group.cloned().unwrap_or_default(),
            shared: Box::default(),
            changes_seen: 0,
            queue: Queue::new(device),
            draw_surface: None,
            read_surface: None,
            has_had_surface: false,
            state: FixedFunctionState::new(options.api),
            buffers: BufferBindings::default(),
            pixel_stores: [PixelStore::new(); 2],
            textures: TextureBindings::new(options.api),
            vertices: VertexState::default(),
            programs: ProgramState::default(),
            framebuffers: FramebufferState::default(),
            feedback: FeedbackState::default(),
            queries: QueryState::default(),
            debug: DebugOutput::new(options.flags & enums::CONTEXT_FLAG_DEBUG_BIT != 0),
            draw_state: None,
            error: None,
            health: Health::Working,
            reported: BTreeSet::new(),
            created: Instant::now(),
        }
    }

    /// What the context was made with.
    pub fn options(&self) -> &ContextOptions {
        &self.options
    }

    /// The group whose objects this context uses.
    pub fn share_group(&self) -> &ShareGroup {
        &self.group
    }

    /// Sets the images of the default framebuffer. The first surface that is drawn to also sets the viewport.
    pub fn bind_surfaces(&mut self, draw: Option<Surface>, read: Option<Surface>) {
        if let Some(surface) = draw.as_ref().filter(|_| !self.has_had_surface) {
            let [width, height, _] = surface.color.descriptor().size;
            self.state.fit_viewports_to(width, height);
            self.has_had_surface = true;
        }
        self.draw_surface = draw;
        self.read_surface = read;
        self.draw_state = None;
    }

    /// Runs every command so far, as a swap, a fence or a change of the current context must.
    pub fn flush_commands(&mut self) {
        self.call_for_window_system(&mut Context::run_queue);
    }

    /// Records `GL_OUT_OF_MEMORY`, after which OpenGL's state is undefined, for a call that ended in a panic.
    pub fn record_internal_fault(&mut self) {
        self.error.get_or_insert(ErrorCode::OutOfMemory);
    }

    /// Takes the calls of the program's debug callback that are due. The driver makes them after each GL call, when
    /// it no longer holds the context, because callbacks often call OpenGL themselves.
    #[inline]
    pub fn take_debug_callback_calls(&mut self) -> Vec<DebugCallbackCall> {
        std::mem::take(&mut self.debug.due_calls)
    }

    /// Gives EGL or GLX access to the shared objects, as a call has it.
    pub(crate) fn call_for_window_system(&mut self, method: &mut dyn FnMut(&mut Context) -> Result) {
        self.call(&WINDOW_SYSTEM_CALL, &mut |context, _| method(context));
    }

    /// Carries out one call, and records its error. It is not generic, so that a thousand functions share its code.
    pub(crate) fn call(&mut self, function: &Function, method: &mut dyn FnMut(&mut Context, ArgumentReader) -> Result) {
        let outcome = self.check_can_call(function).and_then(|()| self.call_with_shared_objects(function, method));
        if let Err(error) = outcome {
            self.record(function.name, &error);
        }
    }

    fn check_can_call(&self, function: &Function) -> Result {
        require!(self.health == Health::Working || function.works_when_lost, ContextLost, "the context is lost");
        let Api { profile, version } = self.api;
        require!(
            self.api.is_in(function.apis),
            InvalidOperation,
            "a context of {profile:?} {version} has no such function"
        );
        Ok(())
    }

    /// Moves the share group's objects into the context for the length of the call, which keeps other threads out.
    fn call_with_shared_objects(
        &mut self,
        function: &Function,
        method: &mut dyn FnMut(&mut Context, ArgumentReader) -> Result,
    ) -> Result {
        let group = self.group.clone();
        let mut objects = group.lock();
        objects.changes += u64::from(!function.keeps_draw_state);
        if std::mem::replace(&mut self.changes_seen, objects.changes) != objects.changes {
            self.draw_state = None;
        }
        let reader = ArgumentReader { api: self.api, host: self.options.host };
        std::mem::swap(&mut self.shared, &mut objects);
        let outcome = catch_unwind(AssertUnwindSafe(|| method(self, reader)));
        std::mem::swap(&mut self.shared, &mut objects);
        if !function.keeps_draw_state {
            self.draw_state = None;
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    #[cold]
    fn record(&mut self, function: &'static str, error: &Error) {
        let is_reset = error.code == ErrorCode::ContextLost && self.health == Health::Working;
        if is_reset {
            self.health = Health::NewlyLost;
        }
        self.error.get_or_insert(error.code);
        let text = format!("{} in {function}: {}", enums::Named(error.code as u32), error.message);
        if self.options.logs_errors || is_reset || error.is_unsupported && self.reported.insert(function) {
            self.options.host.report(&text);
        }
        self.debug.send(DebugMessage::of_error(error.code, text));
    }

    /// Makes every context of the group work out its draws afresh, after a call of a kind that usually need not.
    pub(crate) fn drop_draw_states(&mut self) {
        self.shared.changes += 1;
    }

    /// Frees the names of the deleted shaders and programs that are no longer in use. The caller must hold none.
    pub(crate) fn finish_deletions(&mut self) {
        // The last draw's state holds its programs.
        self.draw_state = None;
        self.shared.shader_objects.finish_deletions();
    }

    /// Hands a command to the queue.
    pub(crate) fn submit(&mut self, command: Command) -> Result {
        Ok(self.queue.submit(command)?)
    }

    /// Runs the draws that wait, so that their results can be read.
    pub(crate) fn run_queue(&mut self) -> Result {
        Ok(self.queue.flush()?)
    }

    /// What binding does with a name of a buffer, a texture, a renderbuffer or a framebuffer that was not generated.
    pub(crate) fn unknown_names(&self) -> UnknownNames {
        if self.api.is_in(Apis::NOT_CORE) { UnknownNames::Create } else { UnknownNames::Refuse }
    }
}
