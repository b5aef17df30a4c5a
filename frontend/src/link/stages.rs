//! Which stages and versions can be linked together.

use super::LinkOptions;
use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::{Language, Version};
use crate::stage::Stage::{self, *};

/// The language whose linking rules hold: that of the newest shader.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub version: Version,
    pub vulkan: bool,
}

/// In a program that is not separable, the first stage needs the second: everywhere, or only in ES.
const NEEDS: [(Stage, Stage, bool); 7] = [
    (TessControl, Vertex, false),
    (TessEvaluation, Vertex, false),
    (Geometry, Vertex, false),
    (TessControl, TessEvaluation, false),
    (TessEvaluation, TessControl, true),
    (Vertex, Fragment, true),
    (Fragment, Vertex, true),
];

impl Rules {
    pub(super) fn of(shaders: &[Shader], options: &LinkOptions) -> Result<Rules, Diagnostic> {
        let error = |message: String| Diagnostic::error(Kind::Stages, None, message);
        let languages = || shaders.iter().map(|shader| shader.language);
        let newest = languages().max_by_key(|language| language.version.number);
        let Language { version, vulkan, .. } = newest.ok_or_else(|| error("there are no shaders to link".into()))?;
        // A shader without `#version` goes with any.
        let mut stated = languages().filter(|language| !language.lenient).map(|language| language.version);
        if let Some(first) = stated.next()
            && let Some(other) = stated.find(|other| (first.es || other.es) && *other != first)
        {
            return Err(error(format!("a shader in {first} cannot be linked with one in {other}")));
        }
        let has = |stage| shaders.iter().any(|shader| shader.stage == stage);
        if let Some(other) = shaders.iter().find(|shader| has(Compute) && shader.stage != Compute) {
            return Err(error(format!("a compute shader cannot be linked with a {} shader", other.stage)));
        }
        let lacks =
            |&(stage, needed, es_only): &(Stage, Stage, bool)| has(stage) && !has(needed) && (version.es || !es_only);
        match NEEDS.into_iter().find(lacks).filter(|_| !options.separable) {
            Some((stage, needed, _)) => Err(error(format!("a program with a {stage} shader needs a {needed} shader"))),
            None => Ok(Rules { version, vulkan }),
        }
    }

    /// Whether the version is older than `desktop`, or in ES older than `es`.
    pub(super) fn before(self, desktop: u16, es: u16) -> bool {
        !self.version.at_least(desktop, es)
    }
}
