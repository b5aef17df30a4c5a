//! The tables of built-in functions, variables and constants (chapters 7 and 8).
//!
//! Nothing is built at start-up: a row becomes types only when a shader mentions its name. The row
//! `math("sin", Sin, Gen, &[Gen], FLOAT)` then gives four overloads, from `float sin(float)` to `vec4 sin(vec4)`.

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

/// The direction and type of each of a function's parameters.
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
    functions::add_overloads(name, &mut overloads);
    texture_functions::add_overloads(name, &mut overloads);
    image_functions::add_overloads(name, &mut overloads);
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

/// The names in all the tables. A name comes once for each of its rows.
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    functions::names().chain(texture_functions::names()).chain(image_functions::names())
}

/// Each name of a built-in function, in any version or stage, with what its overloads are.
pub fn built_in_functions() -> impl Iterator<Item = (&'static str, BuiltInFunction)> {
    function_names().flat_map(|name| all_overloads(name).into_iter().map(move |overload| (name, overload.function)))
}

/// Parameters of these types, all of them `in`.
fn inputs(types: impl IntoIterator<Item = Type>) -> Parameters {
    types.into_iter().map(|ty| (Direction::In, ty)).collect()
}
