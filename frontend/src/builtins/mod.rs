//! The tables of built-in functions, variables and constants (chapters 7 and 8).
//!
//! Nothing is built at start-up: a row becomes types only when a shader mentions its name.

pub(crate) mod constants;
mod functions;
mod image_functions;
mod pattern;
pub(crate) mod presence;
mod texture_functions;
pub(crate) mod uniforms;
pub(crate) mod variables;

use smallvec::SmallVec;

use crate::language::Language;
use crate::stage::Stage;
use crate::tree::{BuiltInFunction, Direction};
use crate::types::Type;
use presence::Presence;

pub(crate) type Parameters = SmallVec<[(Direction, Type); 4]>;

/// One signature of a built-in function.
#[derive(Clone, Debug)]
pub(crate) struct Overload {
    pub(crate) function: BuiltInFunction,
    pub(crate) result: Type,
    pub(crate) parameters: Parameters,
    pub(crate) presence: Presence,
}

/// Every signature that the name has, in any version or stage.
pub(crate) fn all_overloads(name: &str) -> Vec<Overload> {
    let mut overloads = Vec::new();
    functions::expand(name, &mut overloads);
    texture_functions::expand(name, &mut overloads);
    image_functions::expand(name, &mut overloads);
    overloads
}

/// The signatures that a shader can call, each once.
pub(crate) fn overloads(name: &str, language: &Language, stage: Stage) -> Vec<Overload> {
    let mut present: Vec<Overload> = Vec::new();
    for overload in all_overloads(name) {
        if overload.presence.holds(language, stage)
            && !present.iter().any(|earlier| earlier.parameters == overload.parameters)
        {
            present.push(overload);
        }
    }
    present
}

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    functions::names().chain(texture_functions::names()).chain(image_functions::names())
}

/// Each name of a built-in function, in any version or stage, with what its overloads are.
pub fn built_in_functions() -> impl Iterator<Item = (&'static str, BuiltInFunction)> {
    function_names().flat_map(|name| all_overloads(name).into_iter().map(move |overload| (name, overload.function)))
}

fn inputs(types: impl IntoIterator<Item = Type>) -> Parameters {
    types.into_iter().map(|ty| (Direction::In, ty)).collect()
}
