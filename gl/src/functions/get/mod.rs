//! `glGet` and `glGetError` (OpenGL 4.6, sections 2.3 and 22.1 to 22.2).
//!
//! Each chapter answers for its own state, and the tables here list them. `limits` has what never changes.

mod limits;
mod strings;

use super::value::{Answer, Value};
use crate::api::Profile;
use crate::context::{Context, Health};
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::pointer::Pointer;

/// Each gives the value of a name, or `None` if it does not know that name in this context.
const STATE: &[fn(&Context, u32) -> Option<Value>] = &[
    Context::fixed_function_state,
    Context::buffer_state,
    Context::pixel_store_state,
    Context::texture_state,
    Context::vertex_state,
    Context::transform_feedback_state,
    Context::program_state,
    Context::framebuffer_state,
    Context::debug_state,
    Context::context_state,
    Context::limit,
];

/// Gives `None` for a name that it does not know, and `Some(None)` for an index that is past the last.
type IndexedState = fn(&Context, u32, usize) -> Option<Option<Value>>;

const INDEXED_STATE: &[IndexedState] = &[
    Context::indexed_fixed_function_state,
    Context::indexed_buffer_state,
    Context::indexed_texture_state,
    Context::indexed_vertex_state,
    Context::indexed_limit,
];

/// Writes a type's `glGet…v` and `glGet…i_v`.
macro_rules! getters {
    ($($plain:ident, $indexed:ident: $type:ty;)*) => {$(
        pub(crate) fn $plain(&mut self, name: u32, output: Pointer<$type>) -> Result {
            self.get(name, output)
        }

        pub(crate) fn $indexed(&mut self, name: u32, index: u32, output: Pointer<$type>) -> Result {
            self.get_indexed(name, index, output)
        }
    )*};
}

impl Context {
    getters! {
        get_booleanv, get_booleani_v: u8;
        get_integerv, get_integeri_v: i32;
        get_integer_64v, get_integer_64i_v: i64;
        get_floatv, get_floati_v: f32;
        get_doublev, get_doublei_v: f64;
    }

    fn get<T: Answer>(&self, name: u32, output: Pointer<T>) -> Result {
        let value = self.read_buffer_state(name).transpose()?;
        let value = value.or_else(|| STATE.iter().find_map(|value_of| value_of(self, name)));
        value.ok_or_else(|| Error::unknown_enum("pname", name))?.write(output)
    }

    fn get_indexed<T: Answer>(&self, name: u32, index: u32, output: Pointer<T>) -> Result {
        let value = INDEXED_STATE.iter().find_map(|value_of| value_of(self, name, index as usize));
        let value = value.ok_or_else(|| Error::unknown_enum("target", name))?;
        value.ok_or_else(|| error!(InvalidValue, "{} has no index {index}", enums::Named(name)))?.write(output)
    }

    pub(crate) fn get_error(&mut self) -> Result<u32> {
        Ok(self.error.take().map_or(NO_ERROR, |code| code as u32))
    }

    /// Only its own shaders can reset a context, so it is always the guilty one.
    pub(crate) fn get_graphics_reset_status(&mut self) -> Result<u32> {
        if self.health != Health::NewlyLost || !self.options.notifies_of_reset {
            return Ok(NO_ERROR);
        }
        self.health = Health::Lost;
        Ok(GUILTY_CONTEXT_RESET)
    }

    /// What the context was made with.
    fn context_state(&self, name: u32) -> Option<Value> {
        let options = &self.options;
        let is_es_2 = self.api.is_es() && self.api.version.major == 2;
        Some(match name {
            MAJOR_VERSION if !is_es_2 => self.api.version.major.into(),
            MINOR_VERSION if !is_es_2 => self.api.version.minor.into(),
            NUM_EXTENSIONS if !is_es_2 => self.api.extensions().count().into(),
            NUM_SHADING_LANGUAGE_VERSIONS if !self.api.is_es() => strings::language_versions(self.api).count().into(),
            CONTEXT_FLAGS => options.flags.into(),
            CONTEXT_PROFILE_MASK if self.api.profile == Profile::Core => CONTEXT_CORE_PROFILE_BIT.into(),
            CONTEXT_PROFILE_MASK if !self.api.is_es() => CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            CONTEXT_ROBUST_ACCESS => (options.flags & CONTEXT_FLAG_ROBUST_ACCESS_BIT != 0).into(),
            CONTEXT_RELEASE_BEHAVIOR if options.flushes_on_release => CONTEXT_RELEASE_BEHAVIOR_FLUSH.into(),
            CONTEXT_RELEASE_BEHAVIOR => NONE.into(),
            RESET_NOTIFICATION_STRATEGY if options.notifies_of_reset => LOSE_CONTEXT_ON_RESET.into(),
            RESET_NOTIFICATION_STRATEGY => NO_RESET_NOTIFICATION.into(),
            TIMESTAMP => self.nanoseconds().into(),
            GPU_DISJOINT_EXT if self.api.is_es() => false.into(),
            _ => return None,
        })
    }
}
