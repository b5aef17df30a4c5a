//! OpenGL's enums, without their `GL_`. They are generated from Khronos's registry.
#![allow(non_upper_case_globals)]

use std::fmt;

include!(concat!(env!("OUT_DIR"), "/enums.rs"));

/// Shows an enum in a message: by its name if it has one, and otherwise as a number.
pub(crate) struct Named(pub u32);

impl fmt::Display for Named {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMES.binary_search_by_key(&self.0, |&(value, _)| value) {
            Ok(index) => write!(formatter, "GL_{}", NAMES[index].1),
            Err(_) => write!(formatter, "{:#06x}", self.0),
        }
    }
}
