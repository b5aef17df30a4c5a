//! The default uniform block: each uniform's words, first value and location (sections 4.3.5, 4.4.3 and 4.4.6).
//!
//! Uniforms take words in order of first declaration, without padding, and are spelt out as OpenGL names them. Each
//! element takes a location. With `struct Light { vec3 color; float range[2]; };`, `uniform Light lights[2];` gives:
//!
//! | Name              | Word | Location |
//! |-------------------|------|----------|
//! | `lights[0].color` | 0    | 0        |
//! | `lights[0].range` | 3    | 1        |
//! | `lights[1].color` | 5    | 3        |
//! | `lights[1].range` | 8    | 4        |

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::declaration::Declaration;
use super::images;
use super::merged_stage::MergedStage;
use super::subroutines::default_index;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::{MAX_SUBROUTINE_UNIFORM_LOCATIONS, MAX_UNIFORM_LOCATIONS};
use crate::program::{Placement, Reflection, Uniform};
use crate::stage::Stage;
use crate::tree::{Module, Storage};
use crate::types::{Opaque, Type};

/// One uniform of the program, however many stages declare it.
struct ProgramUniform<'a> {
    declaration: Declaration<'a>,
    /// Its first word in the default block.
    word: u32,
    /// Its parts in [`Reflection::uniforms`].
    parts: Range<usize>,
}

impl ProgramUniform<'_> {
    /// The stage of a subroutine uniform, since each stage numbers those apart. It is `None` for any other uniform.
    fn owner(&self) -> Option<Stage> {
        self.declaration.subroutine_type().map(|_| self.declaration.stage)
    }
}

/// Gives every uniform outside a block its words and its locations, and lists it in the reflection.
pub(super) fn place(stages: &mut [MergedStage], reflection: &mut Reflection, errors: &mut Diagnostics) {
    let written: Vec<_> = stages.iter_mut().map(|merged| images::written(&mut merged.shader.module)).collect();
    let mut entries: Vec<ProgramUniform<'_>> = Vec::new();
    let mut entry_indices = FxHashMap::default();
    let mut placements = vec![Vec::new(); stages.len()];
    for ((merged, placements), written) in stages.iter().zip(&mut placements).zip(&written) {
        for declaration in merged.with_storage(Storage::Uniform).filter(|uniform| !uniform.is_block()) {
            let index = *entry_indices.entry((declaration.owning_stage(), declaration.name())).or_insert_with(|| {
                entries.push(add(declaration, &merged.shader.module, reflection));
                entries.len() - 1
            });
            let ProgramUniform { word, parts, .. } = &entries[index];
            for part in &mut reflection.uniforms[parts.clone()] {
                part.active |= merged.is_active(declaration.id());
                part.written |= written[declaration.id().0 as usize];
            }
            placements.push((declaration.id(), Placement::Uniform { word: *word }));
        }
    }
    errors.extend(assign_locations(&entries, &mut reflection.uniforms).err());
    errors.extend(check_counters(&entries).err());
    errors.extend(check_input_attachments(&entries).err());
    stages.iter_mut().zip(placements).for_each(|(merged, placements)| merged.set_placements(placements));
}

/// Appends a uniform to the default block, with its first value, and lists its parts.
fn add<'a>(declaration: Declaration<'a>, module: &Module, reflection: &mut Reflection) -> ProgramUniform<'a> {
    let word = reflection.uniform_defaults.len() as u32;
    let first_part = reflection.uniforms.len();
    let subroutine_stage = declaration.subroutine_type().map(|_| declaration.stage);
    let mut next_word = word;
    flatten(declaration.name().to_owned(), &declaration.variable.ty, &mut |name, ty| {
        reflection.uniforms.push(Uniform {
            name,
            ty: ty.clone(),
            word: next_word,
            location: None,
            subroutine_stage,
            active: false,
            written: false,
        });
        next_word += ty.words();
    });
    match &declaration.variable.constant {
        Some(value) => reflection.uniform_defaults.extend_from_slice(value),
        None => reflection
            .uniform_defaults
            .extend((0..next_word - word).map(|index| initial_word(declaration, module, index))),
    }
    ProgramUniform { declaration, word, parts: first_part..reflection.uniforms.len() }
}

/// Visits each part that OpenGL names: what is left when structures and all but the innermost arrays are spelt out.
fn flatten(name: String, ty: &Type, visit: &mut impl FnMut(String, &Type)) {
    match ty {
        Type::Struct(structure) => {
            structure.members.iter().for_each(|member| flatten(format!("{name}.{}", member.name), &member.ty, visit))
        }
        Type::Array(element, length) if is_aggregate(element) => {
            (0..length.unwrap_or(1)).for_each(|index| flatten(format!("{name}[{index}]"), element, visit));
        }
        _ => visit(name, ty),
    }
}

/// Whether an array of this type is spelt out element by element in the reflection.
pub(super) fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

/// What one word of a uniform without an initializer starts as: the handle for an opaque type's binding, or else zero.
fn initial_word(declaration: Declaration<'_>, module: &Module, index: u32) -> u32 {
    let layout = declaration.global.qualifiers.layout;
    match declaration.variable.ty.innermost() {
        Type::Opaque(Opaque::AtomicCounter) => {
            layout.binding.unwrap_or(0) << 24 | (layout.offset.unwrap_or(0) + 4 * index)
        }
        Type::Opaque(Opaque::Subroutine(number)) => default_index(module, *number).unwrap_or(0),
        Type::Opaque(_) => layout.binding.map_or(0, |binding| binding + index),
        _ => 0,
    }
}

/// A run of locations, bytes or attachments that one uniform takes.
#[derive(Clone, Copy)]
struct TakenRun<'a> {
    /// The number after its last.
    end: u32,
    owner: Declaration<'a>,
}

/// Runs that do not overlap, by their first number.
#[derive(Default)]
struct TakenRuns<'a>(BTreeMap<u32, TakenRun<'a>>);

impl<'a> TakenRuns<'a> {
    /// The last run that has any of the `count` numbers from `start` on.
    fn last_overlap(&self, start: u32, count: u32) -> Option<TakenRun<'a>> {
        let (_, last) = self.0.range(..start.saturating_add(count)).next_back()?;
        (last.end > start).then_some(*last)
    }

    /// The first number at or after `start` from which `count` are free.
    fn first_free(&self, mut start: u32, count: u32) -> u32 {
        while let Some(run) = self.last_overlap(start, count) {
            start = run.end;
        }
        start
    }

    /// Takes a run, unless it overlaps another. `what` names the numbers in the error.
    fn claim(&mut self, start: u32, count: u32, owner: Declaration<'a>, what: &str) -> Result<(), Diagnostic> {
        if let Some(TakenRun { owner: other, .. }) = self.last_overlap(start, count) {
            let message = format!("`{}` and `{}` overlap in their {what}", other.name(), owner.name());
            return Err(owner.error(Kind::Overlap, message).with_label(other.span(), "the other one"));
        }
        self.0.insert(start, TakenRun { end: start.saturating_add(count), owner });
        Ok(())
    }
}

/// One numbering of uniform locations: the program's, or that of one stage's subroutine uniforms.
#[derive(Default)]
struct LocationSpace<'a> {
    taken: TakenRuns<'a>,
    /// Where the search for free locations goes on. It never goes back, so that many uniforms take linear time.
    search_start: u32,
}

impl<'a> LocationSpace<'a> {
    /// Takes `count` locations for a uniform, from its `layout(location)` if it has one, and returns the first.
    fn assign(&mut self, uniform: Declaration<'a>, count: u32) -> Result<u32, Diagnostic> {
        let location = uniform.layout().location.unwrap_or_else(|| {
            self.search_start = self.taken.first_free(self.search_start, count);
            self.search_start
        });
        let is_subroutine = uniform.subroutine_type().is_some();
        let limit = if is_subroutine { MAX_SUBROUTINE_UNIFORM_LOCATIONS } else { MAX_UNIFORM_LOCATIONS };
        if location.saturating_add(count) > limit {
            let message = format!("`{}` does not fit in the {limit} uniform locations", uniform.name());
            return Err(uniform.error(Kind::Limit, message));
        }
        self.taken.claim(location, count, uniform, "locations")?;
        Ok(location)
    }
}

/// Gives locations to the uniforms that ask for one, and then to the other active ones.
fn assign_locations(entries: &[ProgramUniform<'_>], uniforms: &mut [Uniform]) -> Result<(), Diagnostic> {
    let is_explicit = |entry: &ProgramUniform<'_>| entry.declaration.layout().location.is_some();
    let can_have_location = |entry: &&ProgramUniform<'_>| {
        !entry.declaration.is_atomic_counter() && !entry.declaration.name().starts_with("gl_")
    };
    let mut candidates: Vec<_> = entries.iter().filter(can_have_location).collect();
    candidates.sort_by_key(|entry| !is_explicit(entry));
    let mut spaces: BTreeMap<Option<Stage>, LocationSpace<'_>> = BTreeMap::new();
    for entry in candidates {
        let parts = &mut uniforms[entry.parts.clone()];
        if !is_explicit(entry) && !parts.iter().any(|part| part.active) {
            continue;
        }
        let count = parts.iter().map(|part| part.ty.elements()).sum();
        let mut location = spaces.entry(entry.owner()).or_default().assign(entry.declaration, count)?;
        for part in parts {
            part.location = Some(location);
            location += part.ty.elements();
        }
    }
    Ok(())
}

/// Refuses atomic counters, from any shaders, that share bytes of a buffer.
fn check_counters(entries: &[ProgramUniform<'_>]) -> Result<(), Diagnostic> {
    let mut buffers: BTreeMap<Option<u32>, TakenRuns<'_>> = BTreeMap::new();
    for counter in entries.iter().map(|entry| entry.declaration).filter(|uniform| uniform.is_atomic_counter()) {
        let offset = counter.layout().offset.unwrap_or(0);
        let bytes = 4 * counter.variable.ty.elements();
        buffers.entry(counter.layout().binding).or_default().claim(offset, bytes, counter, "buffer")?;
    }
    Ok(())
}

/// Refuses subpass inputs, from any shaders, that share an attachment.
fn check_input_attachments(entries: &[ProgramUniform<'_>]) -> Result<(), Diagnostic> {
    let mut runs = TakenRuns::default();
    entries.iter().map(|entry| entry.declaration).try_for_each(|input| {
        let Some(index) = input.layout().input_attachment_index else { return Ok(()) };
        runs.claim(index, input.variable.ty.elements(), input, "input attachments")
    })
}
