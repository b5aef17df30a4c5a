//! The interfaces that face the application: vertex inputs and fragment outputs.
//!
//! A `layout(location)` comes first, then a location from [`LinkOptions`]. The rest take the first free locations in
//! order of declaration, the unused ones last. So
//! `in vec2 unused; in mat2 a; layout(location = 1) in vec3 b; in vec4 c;` puts `b` at 1, `a` at 2, `c` at 0 and
//! `unused` at 4.

use super::declaration::Declaration;
use super::locations::{InterfacePart, Locations, check_range, explicit_location, parts_of};
use super::merged_stage::MergedStage;
use super::resources::over_limit;
use super::rules::LinkRules;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::{MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS, MAX_VERTEX_ATTRIBS};
use crate::language::{Extension, NEVER};
use crate::options::LinkOptions;
use crate::program::InterfaceVariable;
use crate::stage::Stage;
use crate::tree::Storage;
use crate::type_layout::location_count;
use crate::types::{Scalar, Type};

/// Gives locations to the vertex shader's inputs and to the fragment shader's outputs.
pub(super) fn place(stages: &mut [MergedStage], rules: LinkRules, options: &LinkOptions, errors: &mut Diagnostics) {
    for merged in stages {
        let placed = match merged.stage() {
            Stage::Vertex => vertex_inputs(merged, rules, options),
            Stage::Fragment => fragment_outputs(merged, rules, options),
            _ => continue,
        };
        match placed {
            Ok(locations) => merged.set_parts(locations.parts),
            Err(error) => errors.push(error),
        }
    }
}

fn vertex_inputs(merged: &MergedStage, rules: LinkRules, options: &LinkOptions) -> Result<Locations, Diagnostic> {
    let inputs = merged.with_storage(Storage::In);
    let active = inputs.clone().filter(|input| merged.is_active(input.id()) && !input.is_built_in());
    let counts = active.map(|input| (input, location_count(&with_floats_for_doubles(&input.variable.ty))));
    over_limit(counts, MAX_VERTEX_ATTRIBS, "vertex attributes").map_or(Ok(()), Err)?;

    let mut numbered = Vec::new();
    let mut unplaced = Vec::new();
    for input in inputs {
        let bound = options.attribute_locations.iter().rfind(|(name, _)| name == input.name());
        match explicit_location(input).or(bound.map(|&(_, location)| location)) {
            Some(location) => numbered.push((input, location)),
            None => unplaced.push(input),
        }
    }
    check_attribute_numbers(&numbered, rules)?;

    let mut locations = place_numbered(numbered, &mut unplaced);
    place_freely(merged, unplaced, &mut locations)?;
    Ok(locations)
}

/// Places the vertex inputs that have been given an attribute number.
///
/// A `dvec3` or `dvec4` has one number in OpenGL but two locations here. If the second is taken, the input goes to
/// `unplaced`.
fn place_numbered<'a>(mut numbered: Vec<(Declaration<'a>, u32)>, unplaced: &mut Vec<Declaration<'a>>) -> Locations {
    let is_wide = |ty: &Type| location_count(ty) > location_count(&with_floats_for_doubles(ty));
    numbered.sort_by_key(|(input, _)| is_wide(&input.variable.ty));
    let mut locations = Locations::default();
    for (input, location) in numbered {
        let end = location + location_count(&input.variable.ty);
        let is_taken = locations.parts.iter().any(|other| other.location < end && location < other.end_location());
        if is_taken && is_wide(&input.variable.ty) {
            unplaced.push(input);
        } else {
            // Whatever aliasing is left, `check_attribute_numbers` has allowed.
            locations.claim(parts_of(input, location)).ok();
        }
    }
    locations
}

/// Checks that attribute numbers are within the limit, and distinct where the version does not let inputs alias.
fn check_attribute_numbers(numbered: &[(Declaration<'_>, u32)], rules: LinkRules) -> Result<(), Diagnostic> {
    let may_alias = !rules.vulkan && rules.before(NEVER, 300);
    let mut taken = Locations::default();
    for &(input, location) in numbered {
        let mut parts = parts_of(input, location);
        parts.iter_mut().for_each(|part| part.ty = with_floats_for_doubles(&part.ty));
        check_range(&parts, MAX_VERTEX_ATTRIBS)?;
        if !may_alias {
            taken.claim(parts)?;
        }
    }
    Ok(())
}

/// The type with floats for doubles, which takes as many attribute numbers as OpenGL gives the type itself.
fn with_floats_for_doubles(ty: &Type) -> Type {
    match ty {
        Type::Array(element, length) => Type::array(with_floats_for_doubles(element), *length),
        _ if ty.scalar() == Some(Scalar::Double) => ty.with_scalar(Scalar::Float),
        _ => ty.clone(),
    }
}

fn fragment_outputs(merged: &MergedStage, rules: LinkRules, options: &LinkOptions) -> Result<Locations, Diagnostic> {
    let mut locations = Locations::default();
    let mut unplaced = Vec::new();
    for output in merged.with_storage(Storage::Out) {
        let explicit = explicit_location(output).map(|location| (location, output.layout().index));
        let binding =
            options.output_locations.iter().rfind(|binding| binding.name.trim_end_matches("[0]") == output.name());
        let bound = binding.map(|binding| (binding.location, Some(binding.index)));
        let Some((location, index)) = explicit.or(bound) else {
            unplaced.push(output);
            continue;
        };
        let mut parts = parts_of(output, location);
        parts.iter_mut().for_each(|part| part.qualifiers.layout.index = index);
        check_range(&parts, if index == Some(1) { MAX_DUAL_SOURCE_DRAW_BUFFERS } else { MAX_DRAW_BUFFERS })?;
        locations.claim(parts)?;
    }
    if rules.version.es && !merged.language.has(Extension::ExtBlendFuncExtended) {
        check_es_output_locations(merged, &unplaced)?;
    }
    place_freely(merged, unplaced, &mut locations)?;
    let is_active = |part: &&InterfacePart| part.builtin.is_none() && merged.is_active(part.variable);
    let active: Vec<InterfacePart> = locations.parts.iter().filter(is_active).cloned().collect();
    check_range(&active, MAX_DRAW_BUFFERS).map(|()| locations)
}

/// In GLSL ES, a fragment output can be without a location only if it is the only one.
fn check_es_output_locations(merged: &MergedStage, unplaced: &[Declaration<'_>]) -> Result<(), Diagnostic> {
    let has_several = merged.with_storage(Storage::Out).filter(|output| !output.is_built_in()).count() > 1;
    if has_several && let Some(output) = unplaced.iter().find(|output| !output.is_built_in()) {
        let message = format!("`{}` needs a location, since it is not the only output", output.name());
        return Err(output.error(Kind::Layout, message));
    }
    Ok(())
}

/// Gives the first free locations in order of declaration, and the last ones to what is never used.
fn place_freely(
    merged: &MergedStage,
    mut unplaced: Vec<Declaration<'_>>,
    locations: &mut Locations,
) -> Result<(), Diagnostic> {
    unplaced.sort_by_key(|declaration| !merged.is_active(declaration.id()));
    unplaced.into_iter().try_for_each(|declaration| {
        let location = locations.first_free(declaration, &Locations::default());
        locations.claim(parts_of(declaration, location))
    })
}

/// The inputs or the outputs of a stage, in order of declaration: first the user's, and then the built-in ones.
pub(super) fn reflect(merged: &MergedStage, storage: Storage) -> (Vec<InterfaceVariable>, Vec<InterfaceVariable>) {
    let mut users = Vec::new();
    let mut built_ins = Vec::new();
    let mut declarations: Vec<Declaration<'_>> = merged.with_storage(storage).collect();
    declarations.sort_by_key(|declaration| declaration.id());
    for declaration in declarations {
        let has_vertex_array = declaration.global.per_vertex && !declaration.is_block();
        let vertex_count = match declaration.variable.ty {
            Type::Array(_, length) if has_vertex_array => length,
            _ => None,
        };
        for part in merged.parts.iter().filter(|part| part.variable == declaration.id()) {
            let list = if part.builtin.is_some() { &mut built_ins } else { &mut users };
            list.push(InterfaceVariable {
                name: part.name.clone(),
                ty: part.ty.clone(),
                location: part.location,
                component: part.component,
                has_explicit_location: explicit_location(declaration).is_some(),
                index: part.qualifiers.layout.index.unwrap_or(0),
                is_patch: part.qualifiers.patch,
                vertex_count,
                interpolation: part.qualifiers.interpolation.unwrap_or_default(),
                active: merged.is_active(part.variable),
            });
        }
    }
    (users, built_ins)
}
