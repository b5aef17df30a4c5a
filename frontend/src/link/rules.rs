//! Which stages and versions can be linked together.

use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Language, Version};
use crate::options::LinkOptions;
use crate::stage::Stage::{self, *};

/// The language whose linking rules hold: that of the newest shader.
#[derive(Clone, Copy)]
pub(super) struct LinkRules {
    pub version: Version,
    pub vulkan: bool,
}

/// The programs in which one stage needs another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Applies {
    Always,
    InEs,
}

/// In a program that is not separable, the first stage needs the second.
const NEEDS: [(Stage, Stage, Applies); 7] = [
    (TessControl, Vertex, Applies::Always),
    (TessEvaluation, Vertex, Applies::Always),
    (Geometry, Vertex, Applies::Always),
    (TessControl, TessEvaluation, Applies::Always),
    (TessEvaluation, TessControl, Applies::InEs),
    (Vertex, Fragment, Applies::InEs),
    (Fragment, Vertex, Applies::InEs),
];

impl LinkRules {
    /// The rules for linking these shaders, or why they cannot be in one program at all.
    pub(super) fn of(shaders: &[Shader], options: &LinkOptions) -> Result<LinkRules, Diagnostic> {
        let newest = shaders.iter().map(|shader| shader.language).max_by_key(|language| language.version.number);
        let Language { version, vulkan, .. } = newest.ok_or_else(|| error("there are no shaders to link".into()))?;
        check_versions(shaders)?;
        check_stages(shaders, version, options)?;
        Ok(LinkRules { version, vulkan })
    }

    /// Whether the version is older than `desktop`, or in ES older than `es`.
    pub(super) fn before(self, desktop: u16, es: u16) -> bool {
        !self.version.at_least(desktop, es)
    }
}

fn error(message: String) -> Diagnostic {
    Diagnostic::error(Kind::Stages, None, message)
}

/// Refuses to mix an ES version with any other. Desktop versions mix freely, and a shader without `#version` goes with
/// any.
fn check_versions(shaders: &[Shader]) -> Result<(), Diagnostic> {
    let mut stated = shaders.iter().filter(|shader| !shader.language.lenient).map(|shader| shader.language.version);
    if let Some(first) = stated.next()
        && let Some(other) = stated.find(|other| (first.es || other.es) && *other != first)
    {
        return Err(error(format!("a shader in {first} cannot be linked with one in {other}")));
    }
    Ok(())
}

/// Checks that a compute shader is alone, and that each other stage has those that it needs.
fn check_stages(shaders: &[Shader], version: Version, options: &LinkOptions) -> Result<(), Diagnostic> {
    let has = |stage| shaders.iter().any(|shader| shader.stage == stage);
    if has(Compute)
        && let Some(other) = shaders.iter().find(|shader| shader.stage != Compute)
    {
        return Err(error(format!("a compute shader cannot be linked with a {} shader", other.stage)));
    }
    if options.separable {
        return Ok(());
    }
    for (stage, needed, applies) in NEEDS {
        if has(stage) && !has(needed) && (applies == Applies::Always || version.es) {
            return Err(error(format!("a program with a {stage} shader needs a {needed} shader")));
        }
    }
    Ok(())
}
