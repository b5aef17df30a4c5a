//! The limits on what a stage may use, and its shared memory.

use std::collections::BTreeSet;

use super::blocks::listed_length;
use super::uniforms::is_aggregate;
use super::unit::{Declaration, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::*;
use crate::layout::location_count;
use crate::program::{Placement, StageLayout};
use crate::tree::Storage;
use crate::types::{Opaque, Type};

/// A resource that each stage has only so much of.
struct Resource {
    name: &'static str,
    limit: u32,
    amount: fn(Declaration<'_>) -> u32,
}

const RESOURCES: [Resource; 7] = [
    Resource {
        name: "uniform components",
        limit: MAX_UNIFORM_COMPONENTS,
        amount: |it| uniform_words(it, |ty| ty.scalar().is_some()),
    },
    Resource {
        name: "samplers",
        limit: MAX_TEXTURE_IMAGE_UNITS,
        amount: |it| uniform_words(it, |ty| matches!(ty, Type::Opaque(Opaque::Sampler(_)))),
    },
    Resource {
        name: "images",
        limit: MAX_IMAGE_UNIFORMS,
        amount: |it| uniform_words(it, |ty| matches!(ty, Type::Opaque(Opaque::Image(_)))),
    },
    Resource {
        name: "atomic counters",
        limit: MAX_ATOMIC_COUNTERS,
        amount: |it| uniform_words(it, |ty| *ty == Type::Opaque(Opaque::AtomicCounter)),
    },
    Resource { name: "uniform blocks", limit: MAX_UNIFORM_BLOCKS, amount: |it| blocks(it, Storage::Uniform) },
    Resource { name: "storage blocks", limit: MAX_SHADER_STORAGE_BLOCKS, amount: |it| blocks(it, Storage::Buffer) },
    Resource { name: "push constant blocks", limit: 1, amount: |it| it.global.qualifiers.layout.push_constant.into() },
];

/// The words of a default-block uniform that are in parts which pass `test`.
fn uniform_words(declaration: Declaration<'_>, test: fn(&Type) -> bool) -> u32 {
    fn count(ty: &Type, test: fn(&Type) -> bool) -> u32 {
        match ty {
            Type::Array(element, length) => count(element, test).saturating_mul(length.unwrap_or(1)),
            Type::Struct(structure) => {
                structure.members.iter().map(|it| count(&it.ty, test)).fold(0, u32::saturating_add)
            }
            _ => ty.words() * u32::from(test(ty)),
        }
    }
    let counts = declaration.variable.storage == Storage::Uniform && !declaration.is_block();
    if counts { count(&declaration.variable.ty, test) } else { 0 }
}

fn blocks(declaration: Declaration<'_>, storage: Storage) -> u32 {
    if declaration.is_block() && declaration.variable.storage == storage {
        declaration.variable.ty.elements()
    } else {
        0
    }
}

/// Checks what the active variables of each stage add up to.
pub(super) fn check_counts(units: &[Unit], errors: &mut Diagnostics) {
    for unit in units {
        for Resource { name, limit, amount } in RESOURCES {
            let amounts = unit.declarations().filter(|it| unit.is_active(it.id())).map(|it| (it, amount(it)));
            errors.extend(over_limit(amounts, limit, name));
        }
        let mut bindings = BTreeSet::new();
        let counters = unit.declarations().filter(|it| unit.is_active(it.id()) && it.is_atomic_counter());
        let buffers = counters.map(|it| (it, bindings.insert(it.global.qualifiers.layout.binding).into()));
        errors.extend(over_limit(buffers, MAX_ATOMIC_COUNTER_BUFFERS, "atomic counter buffers"));
    }
}

/// An error at the declaration that takes the sum past `limit`, if one does.
pub(super) fn over_limit<'a>(
    amounts: impl Iterator<Item = (Declaration<'a>, u32)>,
    limit: u32,
    what: &str,
) -> Option<Diagnostic> {
    let (mut total, mut culprit) = (0u32, None);
    for (declaration, amount) in amounts {
        total = total.saturating_add(amount);
        culprit = culprit.or((total > limit).then_some(declaration));
    }
    culprit.map(|it| {
        it.error(Kind::Limit, format!("the {} shader has {total} {what}, and the limit is {limit}", it.stage))
    })
}

/// Bounds even what is never used, since the later steps give all of it a place. Also places the shared variables.
pub(super) fn check_sizes(unit: &mut Unit, errors: &mut Diagnostics) {
    let interface = unit.declarations().filter(|it| matches!(it.variable.storage, Storage::In | Storage::Out));
    let locations = interface.map(|it| (it, location_count(it.vertex_type())));
    errors.extend(over_limit(locations, MAX_DECLARED_LOCATIONS, "locations of inputs and outputs"));
    let words = unit.declarations().map(|it| (it, uniform_words(it, |_| true)));
    errors.extend(over_limit(words, MAX_DECLARED_UNIFORM_COMPONENTS, "declared uniform components"));
    let all_blocks = unit.declarations().map(|it| (it, blocks(it, Storage::Uniform).max(blocks(it, Storage::Buffer))));
    errors.extend(over_limit(all_blocks, MAX_DECLARED_BLOCKS, "declared blocks"));
    let listed = unit.declarations().filter(|it| matches!(it.variable.storage, Storage::Uniform | Storage::Buffer));
    let listed = listed.map(|it| (it, reflection_bytes(it)));
    errors.extend(over_limit(listed, MAX_REFLECTION_BYTES, "bytes of reflection"));
    let too_large = unit.with_storage(Storage::Private).find(|it| it.variable.ty.words() > MAX_VARIABLE_WORDS);
    errors.extend(
        too_large
            .map(|it| it.error(Kind::Limit, format!("`{}` has more than {MAX_VARIABLE_WORDS} components", it.name()))),
    );
    place_shared(unit, errors);
}

/// Roughly what a uniform or a block adds to the reflection.
fn reflection_bytes(declaration: Declaration<'_>) -> u32 {
    const ENTRY_BYTES: usize = 64;
    fn count(ty: &Type, name_bytes: usize, in_block: bool) -> u32 {
        match ty {
            Type::Struct(structure) => {
                let members = structure.members.iter();
                members.map(|it| count(&it.ty, name_bytes + it.name.len(), in_block)).fold(0, u32::saturating_add)
            }
            Type::Array(element, length) if is_aggregate(element) => {
                let length = if in_block { listed_length(ty) } else { length.unwrap_or(1) };
                count(element, name_bytes + "[0]".len(), in_block).saturating_mul(length)
            }
            _ => (ENTRY_BYTES + name_bytes) as u32,
        }
    }
    let ty = &declaration.variable.ty;
    let (listed, copies) = if declaration.is_block() { (ty.innermost(), ty.elements()) } else { (ty, 1) };
    count(listed, declaration.name().len(), declaration.is_block()).saturating_mul(copies)
}

fn place_shared(unit: &mut Unit, errors: &mut Diagnostics) {
    let bytes = unit.with_storage(Storage::Shared).map(|it| (it, it.variable.ty.words().saturating_mul(4)));
    if let Some(error) = over_limit(bytes, MAX_COMPUTE_SHARED_MEMORY_SIZE, "bytes of shared variables") {
        return errors.push(error);
    }
    let (mut word, mut placements) = (0, Vec::new());
    for declaration in unit.with_storage(Storage::Shared) {
        placements.push((declaration.id(), Placement::Shared { word }));
        word += declaration.variable.ty.words();
    }
    unit.set_placements(placements);
    if let Some(StageLayout::Compute { shared_words, .. }) = &mut unit.layout {
        *shared_words = word;
    }
}
