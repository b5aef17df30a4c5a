//! The limits on what a stage may use, and its shared memory.

use std::collections::BTreeSet;

use super::blocks::listed_length;
use super::declaration::Declaration;
use super::merged_stage::MergedStage;
use super::uniforms::is_aggregate;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::*;
use crate::program::{Placement, StageLayout};
use crate::tree::Storage;
use crate::type_layout::location_count;
use crate::types::{Opaque, Type};

/// A resource that each stage has only so much of.
struct Resource {
    name: &'static str,
    limit: u32,
    /// How much of it one global takes.
    amount: fn(Declaration<'_>) -> u32,
}

impl Resource {
    /// The error, if these globals together take more than the limit.
    fn check<'a>(&self, globals: impl Iterator<Item = Declaration<'a>>) -> Option<Diagnostic> {
        over_limit(globals.map(|global| (global, (self.amount)(global))), self.limit, self.name)
    }
}

/// OpenGL's limits, which count only what `main` reaches.
const ACTIVE_RESOURCES: [Resource; 7] = [
    Resource {
        name: "uniform components",
        limit: MAX_UNIFORM_COMPONENTS,
        amount: |global| uniform_words(global, |ty| ty.scalar().is_some()),
    },
    Resource {
        name: "samplers",
        limit: MAX_TEXTURE_IMAGE_UNITS,
        amount: |global| uniform_words(global, |ty| matches!(ty, Type::Opaque(Opaque::Sampler(_)))),
    },
    Resource {
        name: "images",
        limit: MAX_IMAGE_UNIFORMS,
        amount: |global| uniform_words(global, |ty| matches!(ty, Type::Opaque(Opaque::Image(_)))),
    },
    Resource {
        name: "atomic counters",
        limit: MAX_ATOMIC_COUNTERS,
        amount: |global| uniform_words(global, |ty| *ty == Type::Opaque(Opaque::AtomicCounter)),
    },
    Resource {
        name: "uniform blocks",
        limit: MAX_UNIFORM_BLOCKS,
        amount: |global| block_count(global, Storage::Uniform),
    },
    Resource {
        name: "storage blocks",
        limit: MAX_SHADER_STORAGE_BLOCKS,
        amount: |global| block_count(global, Storage::Buffer),
    },
    Resource { name: "push constant blocks", limit: 1, amount: |global| global.layout().push_constant.into() },
];

/// The limits against runaway input, which count all that is declared.
const DECLARED_RESOURCES: [Resource; 4] = [
    Resource { name: "locations of inputs and outputs", limit: MAX_DECLARED_LOCATIONS, amount: interface_locations },
    Resource {
        name: "declared uniform components",
        limit: MAX_DECLARED_UNIFORM_COMPONENTS,
        amount: |global| uniform_words(global, |_| true),
    },
    Resource {
        name: "declared blocks",
        limit: MAX_DECLARED_BLOCKS,
        amount: |global| block_count(global, Storage::Uniform).max(block_count(global, Storage::Buffer)),
    },
    Resource { name: "bytes of reflection", limit: MAX_REFLECTION_BYTES, amount: reflection_bytes },
];

/// The locations that an input or output takes for each vertex. Any other global takes none.
fn interface_locations(declaration: Declaration<'_>) -> u32 {
    match declaration.variable.storage {
        Storage::In | Storage::Out => location_count(declaration.vertex_type()),
        _ => 0,
    }
}

/// The words of a default-block uniform that are in parts which pass `test`.
fn uniform_words(declaration: Declaration<'_>, test: fn(&Type) -> bool) -> u32 {
    fn count(ty: &Type, test: fn(&Type) -> bool) -> u32 {
        match ty {
            Type::Array(element, length) => count(element, test).saturating_mul(length.unwrap_or(1)),
            Type::Struct(structure) => {
                structure.members.iter().map(|member| count(&member.ty, test)).fold(0, u32::saturating_add)
            }
            _ => ty.words() * u32::from(test(ty)),
        }
    }
    let counts = declaration.variable.storage == Storage::Uniform && !declaration.is_block();
    if counts { count(&declaration.variable.ty, test) } else { 0 }
}

/// The number of blocks of this storage that a global is: one, the length of an array of them, or none.
fn block_count(declaration: Declaration<'_>, storage: Storage) -> u32 {
    if declaration.is_block() && declaration.variable.storage == storage {
        declaration.variable.ty.elements()
    } else {
        0
    }
}

/// Checks what the active variables of each stage add up to.
pub(super) fn check_counts(stages: &[MergedStage], errors: &mut Diagnostics) {
    for merged in stages {
        for resource in &ACTIVE_RESOURCES {
            errors.extend(resource.check(merged.active_declarations()));
        }
        // A buffer counts once, at the first counter in it.
        let mut bindings = BTreeSet::new();
        let counters = merged.active_declarations().filter(|declaration| declaration.is_atomic_counter());
        let buffers = counters.map(|counter| (counter, bindings.insert(counter.layout().binding).into()));
        errors.extend(over_limit(buffers, MAX_ATOMIC_COUNTER_BUFFERS, "atomic counter buffers"));
    }
}

/// An error at the declaration that takes the sum past `limit`, if one does.
pub(super) fn over_limit<'a>(
    amounts: impl Iterator<Item = (Declaration<'a>, u32)>,
    limit: u32,
    what: &str,
) -> Option<Diagnostic> {
    let mut total = 0u32;
    let mut culprit = None;
    for (declaration, amount) in amounts {
        total = total.saturating_add(amount);
        culprit = culprit.or((total > limit).then_some(declaration));
    }
    let culprit = culprit?;
    let message = format!("the {} shader has {total} {what}, and the limit is {limit}", culprit.stage);
    Some(culprit.error(Kind::Limit, message))
}

/// Bounds even what is never used, since the later steps give all of it a place. Also places the shared variables.
pub(super) fn check_sizes(merged: &mut MergedStage, errors: &mut Diagnostics) {
    for resource in &DECLARED_RESOURCES {
        errors.extend(resource.check(merged.declarations()));
    }
    if let Some(global) =
        merged.with_storage(Storage::Private).find(|global| global.variable.ty.words() > MAX_VARIABLE_WORDS)
    {
        let message = format!("`{}` has more than {MAX_VARIABLE_WORDS} components", global.name());
        errors.push(global.error(Kind::Limit, message));
    }
    place_shared(merged, errors);
}

/// Roughly what a uniform or a block adds to the reflection.
fn reflection_bytes(declaration: Declaration<'_>) -> u32 {
    const ENTRY_BYTES: usize = 64;
    fn count(ty: &Type, name_bytes: usize, in_block: bool) -> u32 {
        match ty {
            Type::Struct(structure) => {
                let members = structure.members.iter();
                members
                    .map(|member| count(&member.ty, name_bytes + member.name.len(), in_block))
                    .fold(0, u32::saturating_add)
            }
            Type::Array(element, length) if is_aggregate(element) => {
                let length = if in_block { listed_length(ty) } else { length.unwrap_or(1) };
                count(element, name_bytes + "[0]".len(), in_block).saturating_mul(length)
            }
            _ => (ENTRY_BYTES + name_bytes) as u32,
        }
    }
    if !declaration.is_uniform_or_buffer() {
        return 0;
    }
    let ty = &declaration.variable.ty;
    let (listed, copies) = if declaration.is_block() { (ty.innermost(), ty.elements()) } else { (ty, 1) };
    count(listed, declaration.name().len(), declaration.is_block()).saturating_mul(copies)
}

/// Packs the `shared` variables one after the other, and records their total in the stage's layout.
fn place_shared(merged: &mut MergedStage, errors: &mut Diagnostics) {
    let bytes =
        merged.with_storage(Storage::Shared).map(|global| (global, global.variable.ty.words().saturating_mul(4)));
    if let Some(error) = over_limit(bytes, MAX_COMPUTE_SHARED_MEMORY_SIZE, "bytes of shared variables") {
        return errors.push(error);
    }
    let mut word = 0;
    let mut placements = Vec::new();
    for declaration in merged.with_storage(Storage::Shared) {
        placements.push((declaration.id(), Placement::Shared { word }));
        word += declaration.variable.ty.words();
    }
    merged.set_placements(placements);
    if let Some(StageLayout::Compute { shared_words, .. }) = &mut merged.layout {
        *shared_words = word;
    }
}
