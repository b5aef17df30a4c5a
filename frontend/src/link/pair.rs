//! Compares two declarations, and shows both when they differ.

use super::unit::Declaration;
use crate::check::{Layout, Qualifiers};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;
use crate::tree::Interpolation;
use crate::types::{Precision, Type};

/// Two declarations that should agree, or two of their members.
#[derive(Clone)]
pub(super) struct Pair<'a> {
    pub name: String,
    pub sides: [Declaration<'a>; 2],
    spans: [Span; 2],
    pub qualifiers: [&'a Qualifiers; 2],
}

impl<'a> Pair<'a> {
    pub(super) fn new(first: Declaration<'a>, second: Declaration<'a>) -> Self {
        let sides = [first, second];
        let qualifiers = sides.map(|side| &side.global.qualifiers);
        Pair { name: second.name().to_owned(), sides, spans: sides.map(Declaration::span), qualifiers }
    }

    /// An error that shows both declarations, and what each says of `aspect`.
    pub(super) fn mismatch(&self, aspect: &str, says: [String; 2]) -> Diagnostic {
        let message = format!("the declarations of `{}` differ in {aspect}", self.name);
        let error = Diagnostic::error(Kind::Mismatch, self.spans[1], message);
        (0..2).fold(error, |error, side| {
            error.with_label(self.spans[side], format!("{} in this {} shader", says[side], self.sides[side].stage))
        })
    }

    /// Requires that `describe` says the same of both sides' qualifiers.
    pub(super) fn require(&self, aspect: &str, describe: impl Fn(&Qualifiers) -> String) -> Result<(), Diagnostic> {
        let says = self.qualifiers.map(describe);
        if says[0] == says[1] { Ok(()) } else { Err(self.mismatch(aspect, says)) }
    }

    pub(super) fn require_flag(&self, word: &str, flag: impl Fn(&Qualifiers) -> bool) -> Result<(), Diagnostic> {
        self.require(&format!("`{word}`"), |it| if flag(it) { format!("`{word}`") } else { format!("not `{word}`") })
    }

    pub(super) fn require_interpolation(&self) -> Result<(), Diagnostic> {
        self.require("interpolation", |it| interpolation_name(Some(it.interpolation.unwrap_or_default())).to_owned())
    }

    pub(super) fn require_number(&self, name: &str, number: fn(&Layout) -> Option<u32>) -> Result<(), Diagnostic> {
        self.require(&format!("`{name}`"), |it| number(&it.layout).map_or("none".into(), |it| format!("{name} {it}")))
    }

    /// A number may be left out on one side.
    pub(super) fn require_number_if_given(
        &self,
        name: &str,
        number: fn(&Layout) -> Option<u32>,
    ) -> Result<(), Diagnostic> {
        if self.qualifiers.iter().all(|it| number(&it.layout).is_some()) {
            self.require_number(name, number)
        } else {
            Ok(())
        }
    }

    pub(super) fn require_type(&self, types: [&Type; 2], comparison: Comparison) -> Result<(), Diagnostic> {
        if comparison.holds(types[0], types[1]) {
            return Ok(());
        }
        let spelt = types.map(|ty| format!("`{ty}`"));
        let detailed = |side: usize| format!("`{}`", spell_out(types[side], types[1 - side], comparison));
        Err(self.mismatch("type", if spelt[0] == spelt[1] { [0, 1].map(detailed) } else { spelt }))
    }

    /// Requires two blocks to have the same members, and pairs those up.
    pub(super) fn members(&self, comparison: Comparison) -> Result<Vec<Pair<'a>>, Diagnostic> {
        let counts = self.sides.map(|side| side.members().count());
        if counts[0] != counts[1] {
            return Err(self.mismatch("the number of members", counts.map(|count| count.to_string())));
        }
        let pairs = self.sides[0].members().zip(self.sides[1].members()).map(|(first, second)| {
            let pair = Pair {
                spans: [first.1.span, second.1.span],
                qualifiers: [&first.1.qualifiers, &second.1.qualifiers],
                ..self.clone()
            };
            if first.0.name != second.0.name {
                return Err(pair.mismatch("the name of a member", [first, second].map(|it| format!("`{}`", it.0.name))));
            }
            let pair = Pair { name: format!("{}.{}", self.name, first.0.name), ..pair };
            pair.require_type([&first.0.ty, &second.0.ty], comparison).map(|()| pair)
        });
        pairs.collect()
    }
}

pub(super) fn interpolation_name(interpolation: Option<Interpolation>) -> &'static str {
    match interpolation {
        None => "unqualified",
        Some(Interpolation::Smooth) => "`smooth`",
        Some(Interpolation::NoPerspective) => "`noperspective`",
        Some(Interpolation::Flat) => "`flat`",
    }
}

pub(super) fn precision_name(precision: Option<Precision>) -> &'static str {
    match precision {
        Some(Precision::Low) => "lowp",
        Some(Precision::Medium) => "mediump",
        Some(Precision::High) | None => "highp",
    }
}

/// A type with the members of its structure, for when its name does not show how it differs from `other`. Only the
/// first member that differs is spelt out in its turn.
fn spell_out(ty: &Type, other: &Type, comparison: Comparison) -> String {
    let (Type::Struct(structure), Type::Struct(other)) = (ty.innermost(), other.innermost()) else {
        return ty.to_string();
    };
    let differing = structure.members.iter().zip(&other.members).position(|(a, b)| !comparison.holds(&a.ty, &b.ty));
    let members = structure.members.iter().enumerate().map(|(index, member)| {
        let precision =
            member.precision.filter(|_| comparison.precision).map(|it| format!("{} ", precision_name(Some(it))));
        let ty = match differing {
            Some(differing) if differing == index => spell_out(&member.ty, &other.members[index].ty, comparison),
            _ => member.ty.to_string(),
        };
        format!(" {}{ty} {};", precision.unwrap_or_default(), member.name)
    });
    format!("{ty} {{{} }}", members.collect::<String>())
}

/// What counts when two types are compared.
#[derive(Clone, Copy, Default)]
pub(super) struct Comparison {
    /// The precision of structures' members.
    pub precision: bool,
    /// An array without a length matches one of any length.
    pub open_lengths: bool,
    pub ignore_struct_names: bool,
}

impl Comparison {
    pub(super) fn holds(self, first: &Type, second: &Type) -> bool {
        match (first, second) {
            (Type::Array(first, first_length), Type::Array(second, second_length)) => {
                let open = self.open_lengths && first_length.and(*second_length).is_none();
                (open || first_length == second_length) && self.holds(first, second)
            }
            (Type::Struct(first), Type::Struct(second)) => {
                (self.ignore_struct_names || first.name == second.name)
                    && first.members.len() == second.members.len()
                    && first.members.iter().zip(&second.members).all(|(first, second)| {
                        first.name == second.name
                            && (!self.precision || first.precision == second.precision)
                            && self.holds(&first.ty, &second.ty)
                    })
            }
            _ => first == second,
        }
    }
}
