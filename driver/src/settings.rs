//! The flags of `softshade run`, which reach the program and its children as environment variables.

use std::env;
use std::sync::OnceLock;

use softshade_gl::{Api, Version};
use softshade_interp::{CompileOptions, DEFAULT_BUDGET, SimdLevel};
use softshade_raster::{Device, DeviceOptions};

use crate::guest;

/// What all contexts of the process are made with.
pub(crate) struct Settings {
    pub device: Device,
    pub compile_options: CompileOptions,
    /// The highest version of desktop OpenGL to offer.
    pub gl_version: Version,
    /// The highest version of OpenGL ES to offer.
    pub es_version: Version,
    /// Whether each error is explained on standard error.
    pub log: bool,
}

/// The settings, read on first use. They are `None` if a variable is wrong, and the user has then been told.
pub(crate) fn get() -> Option<&'static Settings> {
    static SETTINGS: OnceLock<Option<Settings>> = OnceLock::new();
    SETTINGS.get_or_init(|| read().inspect_err(|message| guest::print(message)).ok()).as_ref()
}

fn read() -> Result<Settings, String> {
    let device_options = DeviceOptions {
        threads: variable("SOFTSHADE_THREADS", |text| text.parse().ok())?,
        simd: variable("SOFTSHADE_SIMD", simd_level)?,
        budget: variable("SOFTSHADE_BUDGET", |text| text.parse().ok())?.unwrap_or(DEFAULT_BUDGET),
    };
    let compile_options = CompileOptions {
        optimize: variable("SOFTSHADE_OPTIMIZE", switch)?.unwrap_or(true),
        half_precision: variable("SOFTSHADE_PRECISION", is_half_precision)?.unwrap_or(false),
        ..CompileOptions::default()
    };
    let gl_version = variable("SOFTSHADE_GL_VERSION", |text| version(text).filter(|&it| is_core_version(it)))?;
    let es_version = variable("SOFTSHADE_ES_VERSION", |text| version(text).filter(|&it| is_es_version(it)))?;
    Ok(Settings {
        device: Device::new(device_options).map_err(|error| error.to_string())?,
        compile_options,
        gl_version: gl_version.unwrap_or(Api::CORE.version),
        es_version: es_version.unwrap_or(Api::ES.version),
        log: variable("SOFTSHADE_LOG", switch)?.unwrap_or(false),
    })
}

/// The value of a variable, or `None` if it is unset or empty.
fn variable<T>(name: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>, String> {
    let Some(text) = env::var_os(name).filter(|text| !text.is_empty()) else { return Ok(None) };
    let value = text.to_str().and_then(parse);
    value.map(Some).ok_or_else(|| format!("the environment variable {name} cannot be {text:?}"))
}

fn switch(text: &str) -> Option<bool> {
    match text {
        "0" => Some(false),
        "1" => Some(true),
        _ => None,
    }
}

fn is_half_precision(text: &str) -> Option<bool> {
    match text {
        "highp" => Some(false),
        "mediump" => Some(true),
        _ => None,
    }
}

fn simd_level(text: &str) -> Option<SimdLevel> {
    SimdLevel::ALL.into_iter().find(|level| format!("{level:?}").eq_ignore_ascii_case(text))
}

fn version(text: &str) -> Option<Version> {
    let (major, minor) = text.split_once('.')?;
    Some(Version::new(major.parse().ok()?, minor.parse().ok()?))
}

fn is_core_version(version: Version) -> bool {
    matches!((version.major, version.minor), (3, 2..=3) | (4, 0..=6))
}

fn is_es_version(version: Version) -> bool {
    matches!((version.major, version.minor), (2, 0) | (3, 0..=2))
}
