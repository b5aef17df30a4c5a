//! `glGetString` (OpenGL 4.6, section 22.2). No string depends on the machine.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString};
use std::sync::{Mutex, PoisonError};

use softshade_frontend::language::Version as LanguageVersion;

use crate::api::{Api, Apis, Profile};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::pointer::Address;

const PRODUCT: &str = concat!("softshade ", env!("CARGO_PKG_VERSION"));

impl Context {
    pub(crate) fn get_string(&mut self, name: u32) -> Result<Address<u8>> {
        let Api { profile, version } = self.api;
        let language = self.api.language_version();
        let language = format!("{}.{:02}", language / 100, language % 100);
        let text = match (name, profile) {
            (VENDOR | RENDERER, _) => "softshade".to_owned(),
            (VERSION, Profile::Es) => format!("OpenGL ES {version} {PRODUCT}"),
            (VERSION, Profile::Core) => format!("{version} (Core Profile) {PRODUCT}"),
            (VERSION, Profile::Compatibility) => format!("{version} (Compatibility Profile) {PRODUCT}"),
            (SHADING_LANGUAGE_VERSION, Profile::Es) => format!("OpenGL ES GLSL ES {language}"),
            (SHADING_LANGUAGE_VERSION, _) => language,
            (EXTENSIONS, _) if self.api.is_in(Apis::NOT_CORE) => {
                self.api.extensions().map(CStr::to_string_lossy).collect::<Vec<_>>().join(" ")
            }
            _ => return Err(Error::unknown_enum("name", name)),
        };
        Ok(keep_for_ever(text))
    }

    pub(crate) fn get_stringi(&mut self, name: u32, index: u32) -> Result<Address<u8>> {
        let string = match name {
            EXTENSIONS => self.api.extensions().nth(index as usize).map(Address::from),
            SHADING_LANGUAGE_VERSION if !self.api.is_es() => {
                language_versions(self.api).nth(index as usize).map(keep_for_ever)
            }
            SPIR_V_EXTENSIONS if !self.api.is_es() => None,
            _ => return Err(Error::unknown_enum("name", name)),
        };
        string.ok_or_else(|| error!(InvalidValue, "`index` is {index}, which is past the last string"))
    }
}

/// What can follow `#version` in a desktop context, from the highest version down.
pub(super) fn language_versions(api: Api) -> impl Iterator<Item = String> {
    let lowest = if api.profile == Profile::Core { 140 } else { 110 };
    let desktop = LanguageVersion::DESKTOP_NUMBERS.into_iter().rev();
    let desktop = desktop.filter(move |number| (lowest..=api.language_version()).contains(number));
    let es = LanguageVersion::ES_NUMBERS.into_iter().rev();
    let es = es.map(|number| if number == 100 { number.to_string() } else { format!("{number} es") });
    desktop.map(|number| if number >= 150 { format!("{number} core") } else { number.to_string() }).chain(es)
}

/// Programs keep these strings after their context is gone. There are only a few dozen different ones.
fn keep_for_ever(text: String) -> Address<u8> {
    static KEPT: Mutex<BTreeSet<CString>> = Mutex::new(BTreeSet::new());
    let text = CString::new(text).unwrap_or_default();
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if !kept.contains(&text) {
        kept.insert(text.clone());
    }
    kept.get(&text).map_or(Address::NULL, |string| string.as_c_str().into())
}
