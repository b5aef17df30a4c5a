//! Whether two declarations of one name agree (sections 4.2, 4.3.5 and 4.3.9).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declaration::Declaration;
use super::merged_stage::MergedStage;
use super::pair::{DeclarationPair, TypeComparison, precision_name};
use super::rules::LinkRules;
use crate::check::{CheckedShader, Layout};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::tree::{Sampling, Storage};
use crate::types::{Struct, Type};

/// Checks two declarations of one object: of any global within a stage, or of a uniform or buffer across stages.
pub(super) fn check_same_object(pair: &DeclarationPair<'_>, rules: LinkRules) -> Result<(), Diagnostic> {
    let [first, second] = pair.sides;
    if (first.variable.storage, first.global.is_const) != (second.variable.storage, second.global.is_const) {
        return Err(pair.mismatch("storage", pair.sides.map(|side| storage_name(side).to_owned())));
    }
    // ES 1.00 minds the precision of a uniform only where it is used.
    let both_used = pair.sides.iter().all(|side| side.is_used());
    let minds_precision = rules.version.es && !first.is_block() && (both_used || rules.version.number > 100);
    let comparison =
        TypeComparison { precision: minds_precision, open_lengths: !rules.version.es, ignore_struct_names: false };
    for member in pair.members(comparison)? {
        check_same_member(&member)?;
    }
    pair.require_type(pair.sides.map(|side| &side.variable.ty), comparison)?;
    let precisions = pair.sides.map(|side| precision_name(side.variable.precision));
    if minds_precision && precisions[0] != precisions[1] {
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

fn check_same_member(pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
    pair.require_flag("row_major", |qualifiers| qualifiers.layout.row_major)?;
    pair.require_number("offset", |layout| layout.offset)?;
    pair.require_number("align", |layout| layout.align)?;
    pair.require_number("location", |layout| layout.location)?;
    check_same_qualifiers(pair)
}

fn check_same_qualifiers(pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
    pair.require_number_if_given("location", |layout| layout.location)?;
    pair.require_number_if_given("component", |layout| layout.location.map(|_| layout.component.unwrap_or(0)))?;
    pair.require_number_if_given("index", |layout| layout.location.map(|_| layout.index.unwrap_or(0)))?;
    pair.require_number_if_given("binding", |layout| layout.binding)?;
    pair.require_number_if_given("set", |layout| layout.set)?;
    pair.require_number_if_given("offset", |layout| layout.offset)?;
    pair.require_number_if_given("xfb_offset", |layout| layout.xfb_offset)?;
    pair.require_number_if_given("xfb_buffer", |layout| layout.xfb_offset.map(|_| layout.xfb_buffer))?;
    pair.require_number("stream", |layout| Some(layout.stream))?;
    pair.require("packing", |qualifiers| {
        qualifiers.layout.packing.map_or(String::new(), |packing| format!("`{packing:?}`").to_lowercase())
    })?;
    pair.require("format", |qualifiers| {
        qualifiers.layout.format.map_or("none".into(), |format| format!("`{}`", format.0))
    })?;
    // One shader may redeclare a built-in variable that another takes as it comes.
    if pair.sides[0].is_built_in() && !pair.sides.iter().all(|side| side.global.redeclared) {
        return Ok(());
    }
    pair.require_interpolation()?;
    pair.require_flag("centroid", |qualifiers| qualifiers.sampling == Sampling::Centroid)?;
    pair.require_flag("sample", |qualifiers| qualifiers.sampling == Sampling::Sample)?;
    pair.require_flag("patch", |qualifiers| qualifiers.patch)?;
    pair.require_flag("invariant", |qualifiers| qualifiers.invariant)
}

/// Checks that two blocks have the same instance name. Uniform and storage blocks need only both have one, or neither.
fn check_instance_names(pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
    let names = pair.sides.map(|side| &side.variable.name);
    let may_differ = matches!(pair.sides[0].variable.storage, Storage::Uniform | Storage::Buffer);
    if names[0] == names[1] || may_differ && names.iter().all(|name| !name.is_empty()) {
        return Ok(());
    }
    let descriptions = names.map(|name| if name.is_empty() { "none".into() } else { format!("`{name}`") });
    Err(pair.mismatch("instance name", descriptions))
}

fn check_same_initializer(pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
    let values = pair.sides.map(|side| side.variable.constant.as_ref().or(side.global.initial_value.as_ref()));
    if pair.sides.iter().all(|side| side.global.has_initializer) && (values[0].is_none() || values[0] != values[1]) {
        let descriptions =
            values.map(|value| if value.is_some() { "one constant value" } else { "not a constant" }.to_owned());
        let help = "a global with several initializers must get the same constant from each";
        return Err(pair.mismatch("initializer", descriptions).with_help(help));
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
    absorb_layout(&mut global.qualifiers.layout, other.layout());
}

/// Fills in the layout qualifiers that only the other declaration gives. Those that belong together are taken together.
fn absorb_layout(layout: &mut Layout, other: &Layout) {
    if layout.location.is_none() {
        layout.location = other.location;
        layout.component = other.component;
        layout.index = other.index;
    }
    if layout.xfb_offset.is_none() {
        layout.xfb_offset = other.xfb_offset;
        layout.xfb_buffer = other.xfb_buffer;
    }
    layout.binding = layout.binding.or(other.binding);
    layout.set = layout.set.or(other.set);
}

/// A type with each length that it lacks taken from a matching type.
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

/// A global of the program, by its indices.
#[derive(Clone, Copy)]
struct GlobalIndex {
    stage: usize,
    /// Its index among the globals of that stage.
    global: usize,
}

/// Checks the uniforms and buffers that several stages declare, and tells each stage what the others say of them.
pub(super) fn across_stages(stages: &mut [MergedStage], rules: LinkRules, errors: &mut Diagnostics) {
    let agreeing = compare_across_stages(stages, rules, errors);
    let program_wide =
        stages.iter().flat_map(MergedStage::declarations).filter(|declaration| declaration.is_program_wide());
    check_name_owners(program_wide, errors);
    for [first, second] in agreeing {
        if let Ok([first_stage, second_stage]) = stages.get_disjoint_mut([first.stage, second.stage]) {
            absorb(&mut first_stage.shader, first.global, Declaration::at(&second_stage.shader, second.global));
            absorb(&mut second_stage.shader, second.global, Declaration::at(&first_stage.shader, first.global));
        }
    }
}

/// Compares each program-wide global with every earlier declaration of it, and returns the pairs that agree.
fn compare_across_stages(stages: &[MergedStage], rules: LinkRules, errors: &mut Diagnostics) -> Vec<[GlobalIndex; 2]> {
    let mut seen: FxHashMap<_, Vec<GlobalIndex>> = FxHashMap::default();
    let mut agreeing = Vec::new();
    for (stage, merged) in stages.iter().enumerate() {
        for (global, declaration) in
            merged.declarations().enumerate().filter(|(_, declaration)| declaration.is_program_wide())
        {
            let index = GlobalIndex { stage, global };
            let key = (declaration.variable.storage, declaration.is_block(), declaration.name());
            let earlier_indices = seen.entry(key).or_default();
            for &earlier in earlier_indices.iter() {
                let pair =
                    DeclarationPair::new(Declaration::at(&stages[earlier.stage].shader, earlier.global), declaration);
                match check_same_object(&pair, rules) {
                    Ok(()) => agreeing.push([earlier, index]),
                    Err(error) => errors.push(error),
                }
            }
            earlier_indices.push(index);
        }
    }
    agreeing
}

/// A name in one interface cannot be both a variable and a member of a nameless block, or a member of two.
pub(super) fn check_name_owners<'a>(declarations: impl Iterator<Item = Declaration<'a>>, errors: &mut Diagnostics) {
    let mut owners = FxHashMap::default();
    for declaration in
        declarations.filter(|declaration| !declaration.is_block() || declaration.variable.name.is_empty())
    {
        let block = declaration.is_block().then(|| declaration.name());
        let members = declaration.members().map(|(member, declared)| (member.name.as_str(), declared.span));
        let variable = block.is_none().then(|| (declaration.name(), declaration.span()));
        for (name, span) in members.chain(variable) {
            let (first_block, first_span) =
                *owners.entry((declaration.variable.storage, name)).or_insert((block, span));
            if first_block != block {
                let role =
                    |block: Option<&str>| block.map_or("a variable".into(), |block| format!("a member of `{block}`"));
                let error = Diagnostic::error(Kind::Mismatch, span, format!("`{name}` names two different things"));
                errors.push(error.with_label(span, role(block)).with_label(first_span, role(first_block)));
            }
        }
    }
}
