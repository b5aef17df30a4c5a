//! The choice among the overloads of a name (section 6.1).
//!
//! An overload whose parameters have exactly the arguments' types is chosen at once. Otherwise each that fits by
//! implicit conversions is compared with the others, argument by argument. The winner must be better than each of them
//! for some argument, and worse for none. For the call `f(1.0, 1)`:
//!
//! | Overload            | First argument      | Second argument   | Outcome                  |
//! |---------------------|---------------------|-------------------|--------------------------|
//! | `f(float, float)`   | Exact               | `int` to `float`  | Chosen                   |
//! | `f(double, double)` | `float` to `double` | `int` to `double` | Worse for both arguments |
//! | `f(int, int)`       | No conversion       | Exact             | Does not fit             |
//!
//! With `f(double, int)` as well, the call is ambiguous: that is better for the second argument, and worse for the
//! first.

use smallvec::SmallVec;

use super::Checker;
use super::conversion::{Conversion, same_type};
use super::fault::{Checked, Fault};
use super::features::OVERLOAD_RANKING;
use super::function::same_parameter_types;
use crate::builtins::{self, Overload};
use crate::syntax::ast::Identifier;
use crate::tree::{Direction, Expression, FunctionId};
use crate::types::Type;

/// The most candidates that an error lists.
const MAX_LISTED_OVERLOADS: usize = 8;

/// How each argument of a call converts to its parameter.
type Conversions = SmallVec<[Conversion; 8]>;

/// The function that a call has been resolved to.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    User(FunctionId),
    /// An index into the name's built-in overloads.
    BuiltIn(usize),
}

/// The types of a function, whether it is built in, the shader's own or a subroutine type.
#[derive(Clone, Copy)]
pub(super) struct Prototype<'a> {
    pub(super) result: &'a Type,
    pub(super) parameters: &'a [(Direction, Type)],
}

/// A function with the name that is called.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    callee: Callee,
    prototype: Prototype<'a>,
}

/// A candidate that the arguments can be converted for.
struct Fit<'a> {
    candidate: Candidate<'a>,
    conversions: Conversions,
}

impl Fit<'_> {
    fn is_better_than(&self, other: &Fit<'_>) -> bool {
        let pairs = || self.conversions.iter().zip(&other.conversions);
        pairs().any(|(own, other)| own.is_better_than(*other))
            && !pairs().any(|(own, other)| other.is_better_than(*own))
    }
}

impl<'a> Prototype<'a> {
    /// Each parameter's type with its argument's, as far as both go.
    fn paired_with(self, arguments: &'a [Expression]) -> impl Iterator<Item = (&'a Type, &'a Type)> {
        self.parameters.iter().zip(arguments).map(|((_, parameter), argument)| (parameter, &argument.ty))
    }

    fn matches_exactly(self, arguments: &[Expression]) -> bool {
        self.parameters.len() == arguments.len()
            && self.paired_with(arguments).all(|(parameter, argument)| same_type(parameter, argument))
    }

    /// Whether it takes the very samplers and images of a call. Candidates that do not are seldom what was meant.
    fn takes_handles(self, arguments: &[Expression]) -> bool {
        self.paired_with(arguments)
            .all(|(parameter, argument)| !matches!(argument, Type::Opaque(_)) || parameter == argument)
    }

    /// How far a call is from fitting: first by the number of arguments, and then by their types and sizes.
    fn distance(self, arguments: &[Expression]) -> (usize, usize) {
        let count_difference = self.parameters.len().abs_diff(arguments.len());
        let type_differences = self.paired_with(arguments).map(|(parameter, argument)| {
            usize::from(parameter != argument) + usize::from(parameter.components() != argument.components())
        });
        (count_difference, type_differences.sum())
    }

    /// As GLSL would declare it, without the parameters' names.
    fn spell(self, name: &str) -> String {
        let spell_parameter = |(direction, ty): &(Direction, Type)| match direction {
            Direction::In => ty.to_string(),
            Direction::Out => format!("out {ty}"),
            Direction::InOut => format!("inout {ty}"),
        };
        let parameters: Vec<String> = self.parameters.iter().map(spell_parameter).collect();
        format!("{} {name}({})", self.result, parameters.join(", "))
    }
}

/// A call with its arguments' types, as in `mix(vec3, vec4, float)`.
fn spell_call(name: &str, arguments: &[Expression]) -> String {
    let types: Vec<String> = arguments.iter().map(|argument| argument.ty.to_string()).collect();
    format!("{name}({})", types.join(", "))
}

fn list_candidates(name: &str, candidates: &[Prototype<'_>]) -> String {
    let mut text = String::from(if candidates.len() == 1 { "the candidate is:" } else { "the candidates are:" });
    for candidate in candidates.iter().take(MAX_LISTED_OVERLOADS) {
        text += &format!("\n  {}", candidate.spell(name));
    }
    if candidates.len() > MAX_LISTED_OVERLOADS {
        text += &format!("\n  and {} more", candidates.len() - MAX_LISTED_OVERLOADS);
    }
    text
}

impl Checker<'_> {
    /// Chooses the function for a call, among the shader's own of that name and `builtins`.
    pub(super) fn resolve_overload(
        &self,
        name: &Identifier,
        builtins: &[Overload],
        arguments: &[Expression],
    ) -> Checked<Callee> {
        let candidates = || self.overload_candidates(&name.name, builtins);
        if let Some(exact) = candidates().find(|candidate| candidate.prototype.matches_exactly(arguments)) {
            return Ok(exact.callee);
        }
        let fits: Vec<Fit<'_>> = candidates()
            .filter_map(|candidate| {
                let conversions = self.conversions(candidate.prototype.parameters, arguments)?;
                Some(Fit { candidate, conversions })
            })
            .collect();
        if fits.is_empty() {
            return Err(self.no_overload(name, arguments, candidates().map(|candidate| candidate.prototype).collect()));
        }
        self.best_fit(&fits).ok_or_else(|| {
            let rivals: Vec<_> = fits.iter().map(|fit| fit.candidate.prototype).collect();
            let fault = fault!(Overload, name.span, "the call `{}` is ambiguous", spell_call(&name.name, arguments));
            fault.with_help(list_candidates(&name.name, &rivals))
        })
    }

    /// The shader's own functions of a name, and then the built-in ones that none of them replaces.
    fn overload_candidates<'s>(&'s self, name: &str, builtins: &'s [Overload]) -> impl Iterator<Item = Candidate<'s>> {
        let own_ids = self.functions.get(name).map_or(&[][..], Vec::as_slice);
        let own = own_ids.iter().map(|&id| {
            let signature = self.signature(id);
            let prototype = Prototype { result: &signature.result, parameters: &signature.parameters };
            Candidate { callee: Callee::User(id), prototype }
        });
        let is_replaced = move |builtin: &Overload| {
            own_ids.iter().any(|&id| same_parameter_types(&self.signature(id).parameters, &builtin.parameters))
        };
        let kept = builtins.iter().enumerate().filter(move |(_, builtin)| !is_replaced(builtin));
        own.chain(kept.map(|(index, builtin)| Candidate {
            callee: Callee::BuiltIn(index),
            prototype: Prototype { result: &builtin.result, parameters: &builtin.parameters },
        }))
    }

    /// The only fit, or the one that is better than all the others. Before 4.00 only built-in functions are ranked.
    fn best_fit(&self, fits: &[Fit<'_>]) -> Option<Callee> {
        let can_rank =
            self.has(OVERLOAD_RANKING) || fits.iter().all(|fit| matches!(fit.candidate.callee, Callee::BuiltIn(_)));
        let is_best = |index: usize| {
            (0..fits.len()).all(|other| other == index || (can_rank && fits[index].is_better_than(&fits[other])))
        };
        (0..fits.len()).find(|&index| is_best(index)).map(|best| fits[best].candidate.callee)
    }

    /// How each argument converts, or `None` if the call does not fit.
    pub(super) fn conversions(
        &self,
        parameters: &[(Direction, Type)],
        arguments: &[Expression],
    ) -> Option<Conversions> {
        if parameters.len() != arguments.len() {
            return None;
        }
        let conversions = parameters.iter().zip(arguments).map(|((direction, ty), argument)| match direction {
            Direction::In => self.conversion(&argument.ty, ty),
            Direction::Out => self.conversion(ty, &argument.ty),
            Direction::InOut => same_type(ty, &argument.ty).then_some(Conversion::Exact),
        });
        conversions.collect()
    }

    /// The error for a call that fits no candidate. It names the version that has such an overload, if one does, and
    /// otherwise lists the nearest candidates.
    pub(super) fn no_overload(
        &self,
        name: &Identifier,
        arguments: &[Expression],
        mut candidates: Vec<Prototype<'_>>,
    ) -> Fault {
        let call = spell_call(&name.name, arguments);
        let in_other_versions = builtins::all_overloads(&name.name).into_iter().filter(|overload| {
            overload.parameters.iter().map(|(_, ty)| ty).eq(arguments.iter().map(|argument| &argument.ty))
        });
        if let Some(advice) = self.nearest_advice(in_other_versions.map(|overload| overload.presence)) {
            return fault!(Unavailable, name.span, "`{call}` is not available in this shader").with_help(advice);
        }
        if candidates.iter().any(|candidate| candidate.takes_handles(arguments)) {
            candidates.retain(|candidate| candidate.takes_handles(arguments));
        }
        candidates.sort_by_key(|candidate| candidate.distance(arguments));
        fault!(Overload, name.span, "no function fits the call `{call}`")
            .with_help(list_candidates(&name.name, &candidates))
    }
}
