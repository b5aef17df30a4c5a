//! Compares two declarations, and shows both when they differ.

use super::declaration::Declaration;
use crate::check::{DeclaredMember, Layout, Qualifiers};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;
use crate::tree::Interpolation;
use crate::types::{Member, Precision, Type};

/// Two declarations that should agree, or two of their members.
#[derive(Clone)]
pub(super) struct DeclarationPair<'a> {
    /// What messages call the variable or member.
    pub name: String,
    /// The two variables or, for a pair of members, their blocks.
    pub sides: [Declaration<'a>; 2],
    spans: [Span; 2],
    pub qualifiers: [&'a Qualifiers; 2],
}

impl<'a> DeclarationPair<'a> {
    pub(super) fn new(first: Declaration<'a>, second: Declaration<'a>) -> Self {
        let sides = [first, second];
        let qualifiers = sides.map(|side| &side.global.qualifiers);
        DeclarationPair { name: second.name().to_owned(), sides, spans: sides.map(Declaration::span), qualifiers }
    }

    /// An error that shows both declarations, and what each says of `aspect`.
    pub(super) fn mismatch(&self, aspect: &str, descriptions: [String; 2]) -> Diagnostic {
        let message = format!("the declarations of `{}` differ in {aspect}", self.name);
        let error = Diagnostic::error(Kind::Mismatch, self.spans[1], message);
        (0..2).fold(error, |error, side| {
            error.with_label(
                self.spans[side],
                format!("{} in this {} shader", descriptions[side], self.sides[side].stage),
            )
        })
    }

    /// Requires that `describe` says the same of both sides' qualifiers.
    pub(super) fn require(&self, aspect: &str, describe: impl Fn(&Qualifiers) -> String) -> Result<(), Diagnostic> {
        let descriptions = self.qualifiers.map(describe);
        if descriptions[0] == descriptions[1] { Ok(()) } else { Err(self.mismatch(aspect, descriptions)) }
    }

    /// Requires that both sides have the qualifier `word`, or that neither does.
    pub(super) fn require_flag(&self, word: &str, flag: impl Fn(&Qualifiers) -> bool) -> Result<(), Diagnostic> {
        self.require(
            &format!("`{word}`"),
            |qualifiers| if flag(qualifiers) { format!("`{word}`") } else { format!("not `{word}`") },
        )
    }

    /// Requires the same interpolation on both sides, where no qualifier counts as `smooth`.
    pub(super) fn require_interpolation(&self) -> Result<(), Diagnostic> {
        self.require("interpolation", |qualifiers| {
            interpolation_name(Some(qualifiers.interpolation.unwrap_or_default())).to_owned()
        })
    }

    /// Requires that a layout qualifier has the same value on both sides, or is on neither.
    pub(super) fn require_number(&self, name: &str, number: fn(&Layout) -> Option<u32>) -> Result<(), Diagnostic> {
        self.require(&format!("`{name}`"), |qualifiers| {
            number(&qualifiers.layout).map_or("none".into(), |value| format!("{name} {value}"))
        })
    }

    /// Requires that a layout qualifier has the same value, if both sides give it.
    pub(super) fn require_number_if_given(
        &self,
        name: &str,
        number: fn(&Layout) -> Option<u32>,
    ) -> Result<(), Diagnostic> {
        if self.qualifiers.iter().all(|qualifiers| number(&qualifiers.layout).is_some()) {
            self.require_number(name, number)
        } else {
            Ok(())
        }
    }

    pub(super) fn require_type(&self, types: [&Type; 2], comparison: TypeComparison) -> Result<(), Diagnostic> {
        if comparison.matches(types[0], types[1]) {
            return Ok(());
        }
        let spelt = types.map(|ty| format!("`{ty}`"));
        let detailed = |side: usize| format!("`{}`", spell_out(types[side], types[1 - side], comparison));
        Err(self.mismatch("type", if spelt[0] == spelt[1] { [0, 1].map(detailed) } else { spelt }))
    }

    /// Requires two blocks to have the same members, and pairs those up.
    pub(super) fn members(&self, comparison: TypeComparison) -> Result<Vec<DeclarationPair<'a>>, Diagnostic> {
        let counts = self.sides.map(|side| side.members().count());
        if counts[0] != counts[1] {
            return Err(self.mismatch("the number of members", counts.map(|count| count.to_string())));
        }
        let [first, second] = self.sides;
        first
            .members()
            .zip(second.members())
            .map(|(first, second)| self.member_pair([first, second], comparison))
            .collect()
    }

    /// Pairs up two members at the same position in their blocks, which must have the same name and type.
    fn member_pair(
        &self,
        members: [(&'a Member, &'a DeclaredMember); 2],
        comparison: TypeComparison,
    ) -> Result<DeclarationPair<'a>, Diagnostic> {
        let mut pair = DeclarationPair {
            spans: members.map(|(_, declared)| declared.span),
            qualifiers: members.map(|(_, declared)| &declared.qualifiers),
            ..self.clone()
        };
        let names = members.map(|(member, _)| &member.name);
        if names[0] != names[1] {
            return Err(pair.mismatch("the name of a member", names.map(|name| format!("`{name}`"))));
        }
        pair.name = format!("{}.{}", self.name, names[0]);
        pair.require_type(members.map(|(member, _)| &member.ty), comparison)?;
        Ok(pair)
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
fn spell_out(ty: &Type, other: &Type, comparison: TypeComparison) -> String {
    let (Type::Struct(structure), Type::Struct(other)) = (ty.innermost(), other.innermost()) else {
        return ty.to_string();
    };
    let differing = structure.members.iter().zip(&other.members).position(|(a, b)| !comparison.matches(&a.ty, &b.ty));
    let members = structure.members.iter().enumerate().map(|(index, member)| {
        let shows_precision = comparison.precision && member.precision.is_some();
        let precision = if shows_precision { format!("{} ", precision_name(member.precision)) } else { String::new() };
        let ty = match differing {
            Some(differing) if differing == index => spell_out(&member.ty, &other.members[index].ty, comparison),
            _ => member.ty.to_string(),
        };
        format!(" {precision}{ty} {};", member.name)
    });
    format!("{ty} {{{} }}", members.collect::<String>())
}

/// What counts when two types are compared.
#[derive(Clone, Copy, Default)]
pub(super) struct TypeComparison {
    /// Whether the members of structures must have the same precision.
    pub precision: bool,
    /// Whether an array without a length matches one of any length.
    pub open_lengths: bool,
    /// Whether structures of different names match if their members do.
    pub ignore_struct_names: bool,
}

impl TypeComparison {
    /// Whether two types match. They come from different shaders, so structures are compared member by member.
    pub(super) fn matches(self, first: &Type, second: &Type) -> bool {
        match (first, second) {
            (Type::Array(first, first_length), Type::Array(second, second_length)) => {
                let open = self.open_lengths && first_length.and(*second_length).is_none();
                (open || first_length == second_length) && self.matches(first, second)
            }
            (Type::Struct(first), Type::Struct(second)) => {
                (self.ignore_struct_names || first.name == second.name)
                    && first.members.len() == second.members.len()
                    && first.members.iter().zip(&second.members).all(|(first, second)| {
                        first.name == second.name
                            && (!self.precision || first.precision == second.precision)
                            && self.matches(&first.ty, &second.ty)
                    })
            }
            _ => first == second,
        }
    }
}
