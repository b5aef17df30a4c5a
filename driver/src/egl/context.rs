//! Makes contexts, and chooses the version and profile that answer a request (EGL 1.5, 3.7.1).

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once};

use softshade_gl::{Api, ContextOptions, Profile, ShareGroup, Version, enums};

use super::arguments::{Attribute, Handle, boolean};
use super::config::Config;
use super::constants::*;
use super::display::Display;
use super::error::ErrorCode::*;
use super::error::Result;
use crate::current::SharedContext;
use crate::guest;
use crate::host::Process;
use crate::settings::{self, Settings};

/// What `eglBindAPI` chooses between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub(super) enum ClientApi {
    Desktop = EGL_OPENGL_API,
    Es = EGL_OPENGL_ES_API,
}

impl ClientApi {
    pub(super) fn from_enum(value: i32) -> Option<ClientApi> {
        [ClientApi::Desktop, ClientApi::Es].into_iter().find(|&api| api as i32 == value)
    }
}

/// An `EGLContext`.
pub(super) struct Context {
    pub handle: Handle,
    pub gl: SharedContext,
    /// Whether some thread has it current.
    pub is_current: AtomicBool,
    /// Whether it is current with a surface.
    pub has_surface: AtomicBool,
    /// `None` for `EGL_NO_CONFIG_KHR`, which goes with any surface.
    config: Option<Config>,
    share_group: ShareGroup,
    request: Request,
}

/// The API and the attributes of `eglCreateContext`.
struct Request {
    client_api: ClientApi,
    major: i32,
    minor: i32,
    profile_mask: i32,
    debug: bool,
    forward_compatible: bool,
    robust_access: bool,
    lose_context_on_reset: bool,
    no_error: bool,
    flush_on_release: bool,
}

/// The first version of desktop OpenGL that has profiles.
const FIRST_WITH_PROFILES: Version = Version::new(3, 2);

impl Request {
    fn parse(client_api: ClientApi, attributes: &[Attribute]) -> Result<Request> {
        let mut request = Request {
            client_api,
            major: 1,
            minor: 0,
            profile_mask: EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
            debug: false,
            forward_compatible: false,
            robust_access: false,
            lose_context_on_reset: false,
            no_error: false,
            flush_on_release: true,
        };
        attributes.iter().try_for_each(|&attribute| request.apply(attribute))?;
        let needs_errors = request.debug || request.robust_access;
        BadMatch.unless(!(request.no_error && needs_errors), "a no-error context can be neither debug nor robust")?;
        Ok(request)
    }

    fn apply(&mut self, (name, value): Attribute) -> Result<()> {
        let is_desktop = self.client_api == ClientApi::Desktop;
        match (name, value) {
            (EGL_CONTEXT_MAJOR_VERSION, _) => self.major = value,
            (EGL_CONTEXT_MINOR_VERSION, _) => self.minor = value,
            (EGL_CONTEXT_OPENGL_PROFILE_MASK, _) if is_desktop => self.profile_mask = value,
            (EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, _) if is_desktop => self.forward_compatible = boolean(value)?,
            (EGL_CONTEXT_OPENGL_DEBUG, _) => self.debug = boolean(value)?,
            (EGL_CONTEXT_OPENGL_NO_ERROR_KHR, _) => self.no_error = boolean(value)?,
            (EGL_CONTEXT_OPENGL_ROBUST_ACCESS | EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT, _) => {
                self.robust_access = boolean(value)?;
            }
            (
                EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY | EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                EGL_NO_RESET_NOTIFICATION | EGL_LOSE_CONTEXT_ON_RESET,
            ) => self.lose_context_on_reset = value == EGL_LOSE_CONTEXT_ON_RESET,
            (
                EGL_CONTEXT_RELEASE_BEHAVIOR_KHR,
                EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            ) => self.flush_on_release = value == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            (EGL_CONTEXT_FLAGS_KHR, _) => self.apply_flags(value)?,
            _ => {
                return Err(BadAttribute.because("contexts of this API have no such attribute, or no such value of it"));
            }
        }
        Ok(())
    }

    /// `EGL_KHR_create_context` has these bits where EGL 1.5 has three attributes.
    fn apply_flags(&mut self, flags: i32) -> Result<()> {
        let mut known = EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR | EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
        if self.client_api == ClientApi::Desktop {
            known |= EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
        }
        BadAttribute.unless(flags & !known == 0, "contexts of this API have no such flag")?;
        self.debug |= flags & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR != 0;
        self.forward_compatible |= flags & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR != 0;
        self.robust_access |= flags & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR != 0;
        Ok(())
    }

    /// The version that is asked for, which must be one that Khronos has published.
    fn version(&self) -> Result<Version> {
        let exists = match self.client_api {
            ClientApi::Desktop => matches!((self.major, self.minor), (1, 0..=5) | (2, 0..=1) | (3, 0..=3) | (4, 0..=6)),
            ClientApi::Es => matches!((self.major, self.minor), (1, 0..=1) | (2, 0) | (3, 0..=2)),
        };
        BadMatch.unless(exists, "the API has no such version")?;
        Ok(Version::new(self.major as u8, self.minor as u8))
    }

    /// Every request is answered with the highest version on offer, since each is compatible with those before it.
    fn choose_api(&self, settings: &Settings) -> Result<Api> {
        let version = self.version()?;
        let api = match self.client_api {
            ClientApi::Desktop => {
                self.check_profile(version)?;
                Api { profile: Profile::Core, version: settings.gl_version }
            }
            ClientApi::Es => {
                BadMatch.unless(version.major >= 2, "OpenGL ES 1, which is the default version, is not supported")?;
                Api { profile: Profile::Es, version: settings.es_version }
            }
        };
        BadMatch.unless(version <= api.version, "the version is above that of `--gl-version` or `--es-version`")?;
        Ok(api)
    }

    /// Checks that the core profile, which is the only one, can stand for what is asked.
    fn check_profile(&self, version: Version) -> Result<()> {
        BadMatch.unless(!self.forward_compatible || version.major >= 3, "forward compatibility needs OpenGL 3.0")?;
        if version >= FIRST_WITH_PROFILES {
            let profiles = EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT | EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT;
            let wants_compatibility = self.profile_mask == EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT;
            BadMatch.unless(self.profile_mask & !profiles == 0, "the profile mask has an unknown bit")?;
            BadMatch.unless(self.profile_mask != 0, "the profile mask is empty")?;
            return BadMatch.unless(!wants_compatibility, "the compatibility profile is not supported");
        }
        // EGL lets the core profile answer for 3.1 and for a forward-compatible 3.0, and for nothing older. But many
        // programs name no version and use nothing that was removed, so they get it too, and the user is told.
        if version < Version::new(3, 1) && !self.forward_compatible {
            static TOLD: Once = Once::new();
            TOLD.call_once(|| {
                guest::print(
                    "the program asked for OpenGL's compatibility profile, which is not supported, and gets the core \
                     profile instead",
                );
            });
        }
        Ok(())
    }

    fn options(&self, settings: &Settings) -> Result<ContextOptions> {
        let flags = [
            (self.debug, enums::CONTEXT_FLAG_DEBUG_BIT),
            (self.forward_compatible, enums::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
            (self.robust_access, enums::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
            (self.no_error, enums::CONTEXT_FLAG_NO_ERROR_BIT),
        ];
        Ok(ContextOptions {
            compile_options: settings.compile_options,
            logs_errors: settings.log,
            flags: flags.into_iter().filter_map(|(is_set, bit)| is_set.then_some(bit)).sum(),
            notifies_of_reset: self.lose_context_on_reset,
            flushes_on_release: self.flush_on_release,
            ..ContextOptions::new(self.choose_api(settings)?, &Process)
        })
    }

    fn check_can_share_with(&self, other: &Request) -> Result<()> {
        let resets_alike = self.lose_context_on_reset == other.lose_context_on_reset;
        BadMatch.unless(resets_alike, "contexts that share objects must have one reset notification strategy")?;
        BadMatch.unless(self.no_error == other.no_error, "a no-error context can share objects only with another")
    }
}

pub(super) fn create(
    display: Handle,
    client_api: ClientApi,
    config: Handle,
    share_context: Handle,
    attributes: &[Attribute],
) -> Result<Handle> {
    let mut display = Display::lock(display)?;
    let settings = settings::get().expect("a display is initialised only if the settings are right");
    let config = config.non_null().map(Config::find).transpose()?;
    let sharer = share_context.non_null().map(|handle| display.context(handle)).transpose()?;
    let request = Request::parse(client_api, attributes)?;
    let options = request.options(settings)?;
    if let Some(sharer) = &sharer {
        request.check_can_share_with(&sharer.request)?;
    }
    let gl = softshade_gl::Context::new(&settings.device, options, sharer.as_ref().map(|sharer| &sharer.share_group));
    let handle = Handle::unique();
    let context = Context {
        handle,
        share_group: gl.share_group().clone(),
        gl: Arc::new(Mutex::new(gl)),
        is_current: AtomicBool::new(false),
        has_surface: AtomicBool::new(false),
        config,
        request,
    };
    display.contexts.insert(handle, Arc::new(context));
    Ok(handle)
}

pub(super) fn destroy(display: Handle, context: Handle) -> Result<()> {
    let mut display = Display::lock(display)?;
    display.context(context)?;
    display.contexts.remove(&context);
    Ok(())
}

impl Context {
    /// Whether it can draw to a surface of this configuration (EGL 1.5, 2.2).
    pub(super) fn is_compatible_with(&self, surface: &Config) -> bool {
        self.config.is_none_or(|own| own == *surface)
    }

    pub(super) fn attribute(&self, name: i32) -> Result<i32> {
        Ok(match name {
            EGL_CONFIG_ID => self.config.map_or(0, |config| config.id),
            EGL_CONTEXT_CLIENT_TYPE => self.request.client_api as i32,
            EGL_CONTEXT_CLIENT_VERSION => self.request.major,
            EGL_RENDER_BUFFER if self.has_surface.load(Ordering::Relaxed) => EGL_BACK_BUFFER,
            EGL_RENDER_BUFFER => EGL_NONE,
            _ => return Err(BadAttribute.because("contexts have no such attribute")),
        })
    }
}
