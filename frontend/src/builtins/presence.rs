//! Where a built-in name or a layout qualifier exists: by version, extension, stage and dialect.

use crate::language::Extension::{self, *};
use crate::language::{Availability, Language, NEVER};
use crate::stage::Stage;

pub(crate) const VERTEX: &[Stage] = &[Stage::Vertex];
pub(crate) const TESS_CONTROL: &[Stage] = &[Stage::TessControl];
pub(crate) const TESS_EVALUATION: &[Stage] = &[Stage::TessEvaluation];
pub(crate) const TESS_STAGES: &[Stage] = &[Stage::TessControl, Stage::TessEvaluation];
pub(crate) const GEOMETRY: &[Stage] = &[Stage::Geometry];
pub(crate) const FRAGMENT: &[Stage] = &[Stage::Fragment];
pub(crate) const COMPUTE: &[Stage] = &[Stage::Compute];
/// The stages that process vertices.
pub(crate) const BEFORE_FRAGMENT: &[Stage] =
    &[Stage::Vertex, Stage::TessControl, Stage::TessEvaluation, Stage::Geometry];

pub(crate) const ALWAYS: Presence = since(110, 100);
pub(crate) const DESKTOP: Presence = since(110, NEVER);
pub(crate) const COMPATIBILITY: Presence = DESKTOP.within(Dialect::Compatibility);
pub(crate) const LEGACY: Presence = ALWAYS.within(Dialect::Legacy);
pub(crate) const VULKAN: Presence = ALWAYS.within(Dialect::Vulkan);
pub(crate) const V130: Presence = since(130, 300);
pub(crate) const DOUBLES: Presence = since(400, NEVER).or(&[ArbGpuShaderFp64]);
pub(crate) const GPU_SHADER5: Presence = since(400, 320).or(&[ArbGpuShader5, OesGpuShader5]);
pub(crate) const STREAMS: Presence = since(400, NEVER).or(&[ArbGpuShader5]).only(GEOMETRY);
pub(crate) const GEOMETRY_SHADERS: Presence = since(150, 320).or(&[OesGeometryShader]);
pub(crate) const INSTANCED_GEOMETRY: Presence = since(400, 310).or(&[ArbGpuShader5]).only(GEOMETRY);
pub(crate) const TESSELLATION: Presence = since(400, 320).or(&[ArbTessellationShader, OesTessellationShader]);
pub(crate) const COMPUTE_SHADERS: Presence = since(430, 310).or(&[ArbComputeShader]);
pub(crate) const IMAGES: Presence = since(420, 310).or(&[ArbShaderImageLoadStore]);
pub(crate) const ATOMIC_COUNTERS: Presence = since(420, 310).or(&[ArbShaderAtomicCounters]);
pub(crate) const STORAGE_BLOCKS: Presence = since(430, 310).or(&[ArbShaderStorageBufferObject]);
pub(crate) const ENHANCED_LAYOUTS: Presence = since(440, NEVER).or(&[ArbEnhancedLayouts]);
pub(crate) const SAMPLE_VARIABLES: Presence = since(400, 320).or(&[ArbSampleShading, OesSampleVariables]);
pub(crate) const CLIP_DISTANCES: Presence = since(130, NEVER).or(&[ExtClipCullDistance]);
pub(crate) const CULL_DISTANCES: Presence = since(450, NEVER).or(&[ArbCullDistance, ExtClipCullDistance]);
pub(crate) const VIEWPORTS: Presence = since(410, NEVER).or(&[ArbViewportArray, OesViewportArray]);

/// A condition on the profile or the API, beyond the version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Any,
    /// Removed from the core profile in 1.40.
    Compatibility,
    /// Removed from the core profile in 4.20, and from ES in 3.00.
    Legacy,
    OpenGl,
    Vulkan,
}

impl Dialect {
    fn includes(self, language: &Language) -> bool {
        match self {
            Dialect::Any => true,
            Dialect::Compatibility => language.is_compatibility(),
            Dialect::Legacy => language.is_compatibility() || !(language.at_least(420, 300) || language.vulkan),
            Dialect::OpenGl => !language.vulkan,
            Dialect::Vulkan => language.vulkan,
        }
    }

    /// What to tell a shader that is not in this dialect.
    fn advice(self, language: &Language) -> &'static str {
        match self {
            Dialect::OpenGl => "Vulkan's dialect does not have it",
            Dialect::Vulkan => "only Vulkan's dialect has it: pass `--vulkan`",
            _ if language.is_es() => "GLSL ES 3.00 removed it",
            _ => "it belongs to the compatibility profile, as in `#version 330 compatibility`",
        }
    }
}

/// The shaders that have something: those with its versions or extensions, in its stages and in its dialect.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Presence {
    pub(crate) availability: Availability,
    pub(crate) stages: &'static [Stage],
    dialect: Dialect,
}

/// Present in every stage and dialect from these desktop and ES versions on.
pub(crate) const fn since(desktop: u16, es: u16) -> Presence {
    Presence { availability: Availability::since(desktop, es), stages: &Stage::ALL, dialect: Dialect::Any }
}

/// Present only with one of these extensions.
pub(crate) const fn extension(extensions: &'static [Extension]) -> Presence {
    since(NEVER, NEVER).or(extensions)
}

impl Presence {
    /// The same, with these extensions in place of any that it had.
    pub(crate) const fn or(self, extensions: &'static [Extension]) -> Self {
        Presence { availability: self.availability.or(extensions), ..self }
    }

    /// The same, but only in these stages.
    pub(crate) const fn only(self, stages: &'static [Stage]) -> Self {
        Presence { stages, ..self }
    }

    /// The same, but only in this dialect.
    pub(crate) const fn within(self, dialect: Dialect) -> Self {
        Presence { dialect, ..self }
    }

    /// A lenient shader has every extension's names without asking for them.
    fn version_allows(&self, language: &Language) -> bool {
        language.lenient || language.allows(&self.availability)
    }

    /// Whether a shader of this language and stage has it.
    pub(crate) fn holds(&self, language: &Language, stage: Stage) -> bool {
        self.version_allows(language) && self.dialect.includes(language) && self.stages.contains(&stage)
    }

    /// Why a shader of this language and stage does not have it, as a hint for an error.
    pub(crate) fn advice(&self, language: &Language, stage: Stage) -> String {
        if !self.stages.contains(&stage) {
            let stages: Vec<&str> = self.stages.iter().map(|stage| stage.name()).collect();
            format!("it is for {} shaders, and this is a {stage} shader", stages.join(", "))
        } else if self.version_allows(language) {
            self.dialect.advice(language).to_owned()
        } else {
            self.availability.advice(language)
        }
    }
}
