//! The interfaces that face the application: vertex inputs and fragment outputs.

use super::LinkOptions;
use super::locations::{Field, Locations, check_range, explicit_location, fields};
use super::resources::over_limit;
use super::stages::Rules;
use super::unit::{Declaration, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::{MAX_DRAW_BUFFERS, MAX_DUAL_SOURCE_DRAW_BUFFERS, MAX_VERTEX_ATTRIBS};
use crate::language::{Extension, NEVER};
use crate::layout::location_count;
use crate::program::InterfaceVariable;
use crate::stage::Stage;
use crate::tree::Storage;
use crate::types::{Scalar, Type};

pub(super) fn place(units: &mut [Unit], rules: Rules, options: &LinkOptions, errors: &mut Diagnostics) {
    for unit in units {
        let placed = match unit.stage() {
            Stage::Vertex => vertex_inputs(unit, rules, options),
            Stage::Fragment => fragment_outputs(unit, rules, options),
            _ => continue,
        };
        match placed {
            Ok(locations) => unit.set_fields(locations.fields),
            Err(error) => errors.push(error),
        }
    }
}

fn vertex_inputs(unit: &Unit, rules: Rules, options: &LinkOptions) -> Result<Locations, Diagnostic> {
    let inputs = unit.with_storage(Storage::In);
    let active = inputs.clone().filter(|input| unit.is_active(input.id()) && !input.is_built_in());
    let counts = active.map(|input| (input, location_count(&narrowed(&input.variable.ty))));
    over_limit(counts, MAX_VERTEX_ATTRIBS, "vertex attributes").map_or(Ok(()), Err)?;

    let (mut numbered, mut waiting) = (Vec::new(), Vec::new());
    for input in inputs {
        let bound = options.attribute_locations.iter().rfind(|(name, _)| name == input.name());
        match explicit_location(input).or(bound.map(|&(_, location)| location)) {
            Some(location) => numbered.push((input, location)),
            None => waiting.push(input),
        }
    }
    check_attribute_numbers(&numbered, rules)?;

    // A `dvec3` or `dvec4` has one number in OpenGL but two locations here, and moves if the second is taken.
    let is_wide = |ty: &Type| location_count(ty) > location_count(&narrowed(ty));
    numbered.sort_by_key(|(input, _)| is_wide(&input.variable.ty));
    let mut locations = Locations::default();
    for (input, location) in numbered {
        let end = location + location_count(&input.variable.ty);
        let is_taken = locations.fields.iter().any(|other| other.location < end && location < other.end_location());
        if is_taken && is_wide(&input.variable.ty) {
            waiting.push(input);
        } else {
            // Whatever aliasing is left has been allowed above.
            locations.claim(fields(input, location)).ok();
        }
    }
    place_freely(unit, waiting, &mut locations)?;
    Ok(locations)
}

fn check_attribute_numbers(numbered: &[(Declaration<'_>, u32)], rules: Rules) -> Result<(), Diagnostic> {
    let may_alias = !rules.vulkan && rules.before(NEVER, 300);
    let mut taken = Locations::default();
    for &(input, location) in numbered {
        let mut fields = fields(input, location);
        fields.iter_mut().for_each(|field| field.ty = narrowed(&field.ty));
        check_range(&fields, MAX_VERTEX_ATTRIBS)?;
        if !may_alias {
            taken.claim(fields)?;
        }
    }
    Ok(())
}

/// The type with floats for doubles, which takes as many attribute numbers as OpenGL gives the type itself.
fn narrowed(ty: &Type) -> Type {
    match ty {
        Type::Array(element, length) => Type::array(narrowed(element), *length),
        _ if ty.scalar() == Some(Scalar::Double) => ty.with_scalar(Scalar::Float),
        _ => ty.clone(),
    }
}

fn fragment_outputs(unit: &Unit, rules: Rules, options: &LinkOptions) -> Result<Locations, Diagnostic> {
    let (mut locations, mut waiting) = (Locations::default(), Vec::new());
    for output in unit.with_storage(Storage::Out) {
        let explicit = explicit_location(output).map(|location| (location, output.global.qualifiers.layout.index));
        let binding = options.output_locations.iter().rfind(|it| it.name.trim_end_matches("[0]") == output.name());
        let Some((location, index)) = explicit.or(binding.map(|it| (it.location, Some(it.index)))) else {
            waiting.push(output);
            continue;
        };
        let mut fields = fields(output, location);
        fields.iter_mut().for_each(|field| field.qualifiers.layout.index = index);
        check_range(&fields, if index == Some(1) { MAX_DUAL_SOURCE_DRAW_BUFFERS } else { MAX_DRAW_BUFFERS })?;
        locations.claim(fields)?;
    }
    let needs_locations = rules.version.es && !unit.language.has(Extension::ExtBlendFuncExtended);
    let is_users = |output: &Declaration<'_>| !output.is_built_in();
    if let Some(output) = waiting.iter().copied().find(is_users)
        && needs_locations
        && unit.with_storage(Storage::Out).filter(is_users).count() > 1
    {
        let message = format!("`{}` needs a location, since it is not the only output", output.name());
        return Err(output.error(Kind::Layout, message));
    }
    place_freely(unit, waiting, &mut locations)?;
    let active: Vec<Field> =
        locations.fields.iter().filter(|it| it.builtin.is_none() && unit.is_active(it.variable)).cloned().collect();
    check_range(&active, MAX_DRAW_BUFFERS).map(|()| locations)
}

/// Gives the first free locations in order of declaration, and the last ones to what is never used.
fn place_freely(unit: &Unit, mut waiting: Vec<Declaration<'_>>, locations: &mut Locations) -> Result<(), Diagnostic> {
    waiting.sort_by_key(|declaration| !unit.is_active(declaration.id()));
    waiting.into_iter().try_for_each(|declaration| {
        let location = locations.first_free(declaration, &Locations::default());
        locations.claim(fields(declaration, location))
    })
}

/// The user's inputs or outputs of a stage, in order of declaration.
pub(super) fn reflect(unit: &Unit, storage: Storage) -> Vec<InterfaceVariable> {
    let mut fields: Vec<&Field> =
        unit.fields.iter().filter(|it| it.storage == storage && it.builtin.is_none()).collect();
    fields.sort_by_key(|field| field.variable);
    let reflect = |field: &Field| InterfaceVariable {
        name: field.name.clone(),
        ty: field.ty.clone(),
        location: field.location,
        component: field.component,
        active: unit.is_active(field.variable),
    };
    fields.into_iter().map(reflect).collect()
}
