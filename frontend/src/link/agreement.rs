//! Whether two declarations of one name agree (sections 4.2, 4.3.5 and 4.3.9).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pair::{Comparison, Pair, precision_name};
use super::stages::Rules;
use super::unit::{Declaration, Unit};
use crate::check::CheckedShader;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::tree::{Sampling, Storage};
use crate::types::{Struct, Type};

/// Checks two declarations of one object: of any global within a stage, or of a uniform or buffer across stages.
pub(super) fn check_same_object(pair: &Pair<'_>, rules: Rules) -> Result<(), Diagnostic> {
    let [first, second] = pair.sides;
    if (first.variable.storage, first.global.is_const) != (second.variable.storage, second.global.is_const) {
        return Err(pair.mismatch("storage", pair.sides.map(|side| storage_name(side).to_owned())));
    }
    // ES 1.00 minds the precision of a uniform only where it is used.
    let both_used = pair.sides.iter().all(|side| side.global.usage.used.is_some());
    let precision = rules.version.es && !first.is_block() && (both_used || rules.version.number > 100);
    let comparison = Comparison { precision, open_lengths: !rules.version.es, ignore_struct_names: false };
    for member in pair.members(comparison)? {
        check_same_member(&member)?;
    }
    pair.require_type(pair.sides.map(|side| &side.variable.ty), comparison)?;
    let precisions = pair.sides.map(|side| precision_name(side.variable.precision));
    if precision && precisions[0] != precisions[1] {
        return Err(pair.mismatch("precision", precisions.map(|name| format!("`{name}`"))));
    }
    if first.is_block() {
        check_instance_names(pair)?;
    }
    check_same_qualifiers(pair)?;
    check_same_initializer(pair)
}

fn storage_name(declaration: Declaration<'_>) -> &'static str {
    match declaration.variable.storage {
        _ if declaration.global.is_const => "a constant",
        Storage::In => "an input",
        Storage::Out => "an output",
        Storage::Uniform => "a uniform",
        Storage::Buffer => "a buffer variable",
        Storage::Shared => "a shared variable",
        Storage::Private | Storage::Local | Storage::Parameter(_) => "a plain global",
    }
}

fn check_same_member(pair: &Pair<'_>) -> Result<(), Diagnostic> {
    pair.require_flag("row_major", |it| it.layout.row_major)?;
    pair.require_number("offset", |it| it.offset)?;
    pair.require_number("align", |it| it.align)?;
    pair.require_number("location", |it| it.location)?;
    check_same_qualifiers(pair)
}

fn check_same_qualifiers(pair: &Pair<'_>) -> Result<(), Diagnostic> {
    pair.require_number_if_given("location", |it| it.location)?;
    pair.require_number_if_given("component", |it| it.location.map(|_| it.component.unwrap_or(0)))?;
    pair.require_number_if_given("index", |it| it.location.map(|_| it.index.unwrap_or(0)))?;
    pair.require_number_if_given("binding", |it| it.binding)?;
    pair.require_number_if_given("set", |it| it.set)?;
    pair.require_number_if_given("offset", |it| it.offset)?;
    pair.require_number_if_given("xfb_offset", |it| it.xfb_offset)?;
    pair.require_number_if_given("xfb_buffer", |it| it.xfb_offset.map(|_| it.xfb_buffer))?;
    pair.require_number("stream", |it| Some(it.stream))?;
    pair.require("packing", |it| it.layout.packing.map_or(String::new(), |it| format!("`{it:?}`").to_lowercase()))?;
    pair.require("format", |it| it.layout.format.map_or("none".into(), |format| format!("`{}`", format.0)))?;
    // One shader may redeclare a built-in variable that another takes as it comes.
    if pair.sides[0].is_built_in() && !pair.sides.iter().all(|side| side.global.redeclared) {
        return Ok(());
    }
    pair.require_interpolation()?;
    pair.require_flag("centroid", |it| it.sampling == Sampling::Centroid)?;
    pair.require_flag("sample", |it| it.sampling == Sampling::Sample)?;
    pair.require_flag("patch", |it| it.patch)?;
    pair.require_flag("invariant", |it| it.invariant)
}

fn check_instance_names(pair: &Pair<'_>) -> Result<(), Diagnostic> {
    let names = pair.sides.map(|side| &side.variable.name);
    let may_differ = matches!(pair.sides[0].variable.storage, Storage::Uniform | Storage::Buffer);
    if names[0] == names[1] || may_differ && names.iter().all(|name| !name.is_empty()) {
        return Ok(());
    }
    Err(pair
        .mismatch("instance name", names.map(|name| if name.is_empty() { "none".into() } else { format!("`{name}`") })))
}

fn check_same_initializer(pair: &Pair<'_>) -> Result<(), Diagnostic> {
    let values = pair.sides.map(|side| side.variable.constant.as_ref().or(side.global.initial_value.as_ref()));
    if pair.sides.iter().all(|side| side.global.has_initializer) && (values[0].is_none() || values[0] != values[1]) {
        let says = values.map(|value| if value.is_some() { "one constant value" } else { "not a constant" }.to_owned());
        let help = "a global with several initializers must get the same constant from each";
        return Err(pair.mismatch("initializer", says).with_help(help));
    }
    Ok(())
}

/// Adds to a global what another declaration of the same object says: lengths, indices, numbers and a value.
pub(super) fn absorb(shader: &mut CheckedShader, index: usize, other: Declaration<'_>) {
    let global = &mut shader.globals[index];
    let variable = &mut shader.module.variables[global.variable.0 as usize];
    variable.ty = with_lengths_of(&variable.ty, &other.variable.ty);
    variable.constant = variable.constant.take().or_else(|| other.variable.constant.clone());
    global.initial_value = global.initial_value.take().or_else(|| other.global.initial_value.clone());
    global.has_initializer |= other.global.has_initializer;
    global.usage.largest_index = global.usage.largest_index.max(other.global.usage.largest_index);
    for (member, (_, other)) in global.members.iter_mut().flatten().zip(other.members()) {
        member.usage.largest_index = member.usage.largest_index.max(other.usage.largest_index);
    }
    let (layout, other) = (&mut global.qualifiers.layout, other.global.qualifiers.layout);
    if layout.location.is_none() {
        (layout.location, layout.component, layout.index) = (other.location, other.component, other.index);
    }
    if layout.xfb_offset.is_none() {
        (layout.xfb_offset, layout.xfb_buffer) = (other.xfb_offset, other.xfb_buffer);
    }
    (layout.binding, layout.set) = (layout.binding.or(other.binding), layout.set.or(other.set));
}

fn with_lengths_of(ty: &Type, other: &Type) -> Type {
    match (ty, other) {
        _ if !ty.contains(&|part| matches!(part, Type::Array(_, None))) => ty.clone(),
        (Type::Array(element, length), Type::Array(other, other_length)) => {
            Type::array(with_lengths_of(element, other), length.or(*other_length))
        }
        (Type::Struct(structure), Type::Struct(other)) => {
            let mut structure = Struct::clone(structure);
            for (member, other) in structure.members.iter_mut().zip(&other.members) {
                member.ty = with_lengths_of(&member.ty, &other.ty);
            }
            Type::Struct(Arc::new(structure))
        }
        _ => ty.clone(),
    }
}

/// Checks the uniforms and buffers that several stages declare, and tells each stage what the others say of them.
pub(super) fn across_stages(units: &mut [Unit], rules: Rules, errors: &mut Diagnostics) {
    let mut seen: FxHashMap<_, Vec<(usize, usize)>> = FxHashMap::default();
    let mut links = Vec::new();
    for (unit_index, unit) in units.iter().enumerate() {
        for (index, declaration) in unit.declarations().enumerate().filter(|(_, it)| is_program_wide(*it)) {
            let earlier =
                seen.entry((declaration.variable.storage, declaration.is_block(), declaration.name())).or_default();
            for &(other_unit, other_index) in earlier.iter() {
                let pair = Pair::new(Declaration::at(&units[other_unit].shader, other_index), declaration);
                match check_same_object(&pair, rules) {
                    Ok(()) => links.push([(other_unit, other_index), (unit_index, index)]),
                    Err(error) => errors.push(error),
                }
            }
            earlier.push((unit_index, index));
        }
    }
    check_name_owners(units.iter().flat_map(Unit::declarations).filter(|it| is_program_wide(*it)), errors);
    for [(first_unit, first), (second_unit, second)] in links {
        if let Ok([first_unit, second_unit]) = units.get_disjoint_mut([first_unit, second_unit]) {
            absorb(&mut first_unit.shader, first, Declaration::at(&second_unit.shader, second));
            absorb(&mut second_unit.shader, second, Declaration::at(&first_unit.shader, first));
        }
    }
}

/// Subroutine uniforms and push constants belong to their stage.
pub(super) fn is_program_wide(declaration: Declaration<'_>) -> bool {
    matches!(declaration.variable.storage, Storage::Uniform | Storage::Buffer)
        && super::subroutines::subroutine_type(declaration).is_none()
        && !declaration.global.qualifiers.layout.push_constant
}

/// A name in one interface cannot be both a variable and a member of a nameless block, or a member of two.
pub(super) fn check_name_owners<'a>(declarations: impl Iterator<Item = Declaration<'a>>, errors: &mut Diagnostics) {
    let mut owners = FxHashMap::default();
    for declaration in declarations.filter(|it| !it.is_block() || it.variable.name.is_empty()) {
        let block = declaration.is_block().then(|| declaration.name());
        let members = declaration.members().map(|(member, declared)| (member.name.as_str(), declared.span));
        for (name, span) in members.chain(block.is_none().then(|| (declaration.name(), declaration.span()))) {
            let (first_block, first_span) =
                *owners.entry((declaration.variable.storage, name)).or_insert((block, span));
            if first_block != block {
                let role = |block: Option<&str>| block.map_or("a variable".into(), |it| format!("a member of `{it}`"));
                let error = Diagnostic::error(Kind::Mismatch, span, format!("`{name}` names two different things"));
                errors.push(error.with_label(span, role(block)).with_label(first_span, role(first_block)));
            }
        }
    }
}
