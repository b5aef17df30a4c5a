//! The default uniform block: each uniform's words, first value and location (sections 4.3.5, 4.4.3 and 4.4.6).

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::agreement::is_program_wide;
use super::images;
use super::subroutines::{default_index, subroutine_type};
use super::unit::{Declaration, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::{MAX_SUBROUTINE_UNIFORM_LOCATIONS, MAX_UNIFORM_LOCATIONS};
use crate::program::{Placement, Reflection, Uniform};
use crate::stage::Stage;
use crate::tree::{Module, Storage};
use crate::types::{Opaque, Type};

/// One uniform of the program, however many stages declare it.
struct Entry<'a> {
    declaration: Declaration<'a>,
    word: u32,
    /// Its parts in [`Reflection::uniforms`].
    parts: Range<usize>,
}

impl Entry<'_> {
    /// The stage, for a subroutine uniform. Those have locations of their own in each.
    fn owner(&self) -> Option<Stage> {
        subroutine_type(self.declaration).map(|_| self.declaration.stage)
    }
}

pub(super) fn place(units: &mut [Unit], reflection: &mut Reflection, errors: &mut Diagnostics) {
    let written: Vec<_> = units.iter_mut().map(|unit| images::written(&mut unit.shader.module)).collect();
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let mut known = FxHashMap::default();
    let mut placements = vec![Vec::new(); units.len()];
    for ((unit, placements), written) in units.iter().zip(&mut placements).zip(&written) {
        for declaration in unit.with_storage(Storage::Uniform).filter(|it| !it.is_block()) {
            let key = ((!is_program_wide(declaration)).then_some(declaration.stage), declaration.name());
            let index = *known.entry(key).or_insert_with(|| {
                entries.push(add(declaration, &unit.shader.module, reflection));
                entries.len() - 1
            });
            let Entry { word, parts, .. } = &entries[index];
            for part in &mut reflection.uniforms[parts.clone()] {
                part.active |= unit.is_active(declaration.id());
                part.written |= written[declaration.id().0 as usize];
            }
            placements.push((declaration.id(), Placement::Uniform { word: *word }));
        }
    }
    errors.extend(assign_locations(&entries, &mut reflection.uniforms).err());
    errors.extend(check_counters(&entries).err());
    errors.extend(check_input_attachments(&entries).err());
    units.iter_mut().zip(placements).for_each(|(unit, placements)| unit.set_placements(placements));
}

fn add<'a>(declaration: Declaration<'a>, module: &Module, reflection: &mut Reflection) -> Entry<'a> {
    let (word, first_part) = (reflection.uniform_defaults.len() as u32, reflection.uniforms.len());
    let subroutine_stage = subroutine_type(declaration).map(|_| declaration.stage);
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
        None => {
            reflection.uniform_defaults.extend((0..next_word - word).map(|index| handle(declaration, module, index)))
        }
    }
    Entry { declaration, word, parts: first_part..reflection.uniforms.len() }
}

/// Visits each part that OpenGL names: what is left when structures and all but the innermost arrays are spelt out.
fn flatten(name: String, ty: &Type, visit: &mut impl FnMut(String, &Type)) {
    match ty {
        Type::Struct(structure) => {
            structure.members.iter().for_each(|it| flatten(format!("{name}.{}", it.name), &it.ty, visit))
        }
        Type::Array(element, length) if is_aggregate(element) => {
            (0..length.unwrap_or(1)).for_each(|index| flatten(format!("{name}[{index}]"), element, visit));
        }
        _ => visit(name, ty),
    }
}

pub(super) fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

/// What one word of a uniform without an initializer starts as.
fn handle(declaration: Declaration<'_>, module: &Module, index: u32) -> u32 {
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

/// Runs of numbers that are taken, by their start, with their end and their owner.
#[derive(Default)]
struct Runs<'a>(BTreeMap<u32, (u32, Declaration<'a>)>);

impl<'a> Runs<'a> {
    fn last_overlap(&self, start: u32, count: u32) -> Option<(u32, Declaration<'a>)> {
        self.0.range(..start.saturating_add(count)).next_back().map(|(_, run)| *run).filter(|(end, _)| *end > start)
    }

    fn claim(&mut self, start: u32, count: u32, owner: Declaration<'a>, what: &str) -> Result<(), Diagnostic> {
        if let Some((_, other)) = self.last_overlap(start, count) {
            let message = format!("`{}` and `{}` overlap in their {what}", other.name(), owner.name());
            return Err(owner.error(Kind::Overlap, message).with_label(other.span(), "the other one"));
        }
        self.0.insert(start, (start.saturating_add(count), owner));
        Ok(())
    }
}

fn assign_locations(entries: &[Entry<'_>], uniforms: &mut [Uniform]) -> Result<(), Diagnostic> {
    let explicit = |entry: &Entry<'_>| entry.declaration.global.qualifiers.layout.location;
    let mut located: Vec<_> = entries
        .iter()
        .filter(|it| !it.declaration.is_atomic_counter() && !it.declaration.name().starts_with("gl_"))
        .collect();
    located.sort_by_key(|entry| explicit(entry).is_none());
    // For each owner: the runs, and where the search for a free one goes on.
    let mut spaces: BTreeMap<Option<Stage>, (Runs<'_>, u32)> = BTreeMap::new();
    for entry in located {
        let parts = &mut uniforms[entry.parts.clone()];
        if explicit(entry).is_none() && !parts.iter().any(|part| part.active) {
            continue;
        }
        let count: u32 = parts.iter().map(|part| part.ty.elements()).sum();
        let (runs, next_free) = spaces.entry(entry.owner()).or_default();
        let mut location = explicit(entry).unwrap_or_else(|| {
            while let Some((end, _)) = runs.last_overlap(*next_free, count) {
                *next_free = end;
            }
            *next_free
        });
        let limit = if entry.owner().is_some() { MAX_SUBROUTINE_UNIFORM_LOCATIONS } else { MAX_UNIFORM_LOCATIONS };
        if location.saturating_add(count) > limit {
            let message = format!("`{}` does not fit in the {limit} uniform locations", entry.declaration.name());
            return Err(entry.declaration.error(Kind::Limit, message));
        }
        runs.claim(location, count, entry.declaration, "locations")?;
        for part in parts {
            part.location = Some(location);
            location += part.ty.elements();
        }
    }
    Ok(())
}

fn check_counters(entries: &[Entry<'_>]) -> Result<(), Diagnostic> {
    let mut buffers: BTreeMap<Option<u32>, Runs<'_>> = BTreeMap::new();
    let counters = entries.iter().map(|entry| entry.declaration);
    counters.filter(|it| it.is_atomic_counter()).try_for_each(|counter| {
        let (layout, bytes) = (counter.global.qualifiers.layout, 4 * counter.variable.ty.elements());
        buffers.entry(layout.binding).or_default().claim(layout.offset.unwrap_or(0), bytes, counter, "buffer")
    })
}

fn check_input_attachments(entries: &[Entry<'_>]) -> Result<(), Diagnostic> {
    let mut runs = Runs::default();
    entries.iter().map(|entry| entry.declaration).try_for_each(|input| {
        let Some(index) = input.global.qualifiers.layout.input_attachment_index else { return Ok(()) };
        runs.claim(index, input.variable.ty.elements(), input, "input attachments")
    })
}
