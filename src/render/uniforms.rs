//! The values of one draw's uniforms: those that are set, and those that follow the frame.

use std::sync::Arc;

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Storage, Variable};
use softshade_frontend::types::{Opaque, Type};
use softshade_raster::WriteBuffer;
use softshade_raster::resources::Buffer;

use super::Program;
use super::built_in::{self, Moment, Supplier, Viewing};
use super::fields::{Field, shape};
use super::resources::{BufferId, Resources};
use super::unset::{self, Unset};
use crate::error::Origin;
use crate::glsl::Text;
use crate::scene::{Setting, SettingValue};
use crate::{Diagnostic, Result};

pub(super) struct Uniforms {
    program: Arc<Program>,
    /// The default block.
    pub words: Vec<u32>,
    entries: Vec<Entry>,
}

struct Entry {
    field: Field,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    /// The shader reads it, and nothing has given it a value.
    Missing,
    /// It was set, or does not need to be.
    Settled,
    /// It was told to follow a built-in uniform.
    Supplied(Supplier),
    /// It follows the built-in uniform that has its name.
    Guessed { supplier: Supplier, is_read: bool },
}

/// A block's buffer.
#[derive(Clone, Copy)]
pub(super) struct Backing {
    pub buffer: BufferId,
    /// Whether it belongs to this draw alone, so that its members are filled in as plain uniforms are.
    pub is_private: bool,
}

impl Uniforms {
    /// There is a backing for each of the program's blocks.
    pub(super) fn new(program: &Arc<Program>, backings: &[Backing]) -> Uniforms {
        let reflection = &program.reflection();
        // One that the shader does not read is filled in too, since the debugger may be asked for it.
        let entry = |field: Field, is_private: bool, is_read: bool| {
            let supplier = field.names().find_map(built_in::supplier).filter(|it| it.fits(&field.layout.ty));
            let source = match supplier {
                _ if !is_private || field.layout.ty.innermost().scalar().is_none() => Source::Settled,
                Some(supplier) => Source::Guessed { supplier, is_read },
                None if is_read => Source::Missing,
                None => Source::Settled,
            };
            Entry { field, source }
        };
        let mut entries: Vec<_> =
            reflection.uniforms.iter().map(|it| entry(Field::of_uniform(it), true, it.active)).collect();
        for (block, backing) in reflection.blocks.iter().zip(backings) {
            let fields = block.members.iter().map(|it| Field::of_member(block, it, backing.buffer));
            entries.extend(fields.map(|field| entry(field, backing.is_private, block.active)));
        }
        Uniforms { program: program.clone(), words: reflection.uniform_defaults.clone(), entries }
    }

    /// Says whether the program has such a uniform.
    pub(super) fn set(&mut self, setting: &Setting, resources: &Resources) -> Result<bool> {
        let mut found = false;
        for Entry { field, source } in &mut self.entries {
            let Some(first) = field.element_named(&setting.name) else { continue };
            *source = match &setting.value {
                SettingValue::Numbers(numbers) => {
                    field.check(first, numbers).map_err(|why| setting.origin.error(why))?;
                    if !store(field, first, numbers, &mut self.words, resources) {
                        let message = format_args!("the buffer is too small for these values of `{}`", setting.name);
                        return Err(setting.origin.error(message));
                    }
                    Source::Settled
                }
                SettingValue::Name(name)
                    if matches!(field.layout.ty.innermost(), Type::Opaque(Opaque::Subroutine(_))) =>
                {
                    let index = subroutine_index(&self.program, field, name, &setting.origin)?;
                    if first >= field.layout.ty.elements() {
                        return Err(setting
                            .origin
                            .error(format_args!("`{}` has no element {first}", field.layout.name)));
                    }
                    self.words[field.layout.offset as usize / 4 + first as usize] = index;
                    Source::Settled
                }
                SettingValue::Name(name) => Source::Supplied(followed(field, setting, name)?),
            };
            found = true;
        }
        Ok(found)
    }

    /// Fills in a uniform that describes a texture, if the program has it. It takes the numbers that it has room for.
    pub(super) fn offer(&mut self, name: &str, numbers: &[f64], resources: &Resources) {
        for Entry { field, source } in &mut self.entries {
            if let Some(first) = field.element_named(name) {
                store(field, first, numbers, &mut self.words, resources);
                *source = Source::Settled;
            }
        }
    }

    /// Brings the uniforms that follow built-in ones up to date. Those in blocks are left to the commands that it gives.
    pub(super) fn follow(&mut self, moment: &Moment<'_>, viewing: &Viewing, resources: &Resources) -> Vec<WriteBuffer> {
        let mut writes = Vec::new();
        for Entry { field, source } in &self.entries {
            let (Source::Supplied(supplier) | Source::Guessed { supplier, .. }) = source else { continue };
            let [columns, rows] = shape(field.layout.ty.innermost()).map(|count| count as usize);
            let numbers = supplier.numbers(moment, viewing, rows);
            for element in 0..field.layout.ty.elements() {
                field.store(element, &numbers[..columns * rows], |index, word| match field.buffer {
                    Some(id) => add_write(&mut writes, resources.buffer(id), 4 * index, word),
                    None => self.words[index] = word,
                });
            }
        }
        writes
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().flat_map(|entry| entry.field.names()).filter(|name| !name.starts_with("softshade_"))
    }

    /// Warns of the variables that are read but have no value, and of a name whose meaning is disputed.
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let mut missing: Vec<_> = self.entries.iter().filter(|entry| matches!(entry.source, Source::Missing)).collect();
        missing.dedup_by(|next, first| next.field.buffer.is_none() && root(&next.field) == root(&first.field));
        let as_unset = |Entry { field, .. }: &Entry| {
            let declared = declaration(&self.program, root(field));
            let has_initializer = declared.is_some_and(|variable| variable.constant.is_some());
            (!has_initializer).then(|| Unset {
                name: field.layout.name.clone(),
                ty: field.layout.ty.innermost().clone(),
                origin: origin_of(&self.program, declared),
            })
        };
        let mut warnings = unset::value_warnings(&missing.into_iter().filter_map(as_unset).collect::<Vec<_>>());
        warnings.extend(self.normal_matrix_warning());
        warnings
    }

    /// three.js means view space by `normalMatrix`, and most tutorials mean world space.
    fn normal_matrix_warning(&self) -> Option<Diagnostic> {
        const NAME: &str = "normalMatrix";
        let is_guessed = |entry: &&Entry| matches!(entry.source, Source::Guessed { is_read: true, .. });
        let entry =
            self.entries.iter().filter(is_guessed).find(|entry| entry.field.names().any(|name| name == NAME))?;
        let origin = origin_of(&self.program, declaration(&self.program, root(&entry.field)));
        let warning = origin
            .warning(format_args!("`{NAME}` is filled in by its name, and takes normals into view space"))
            .with_help(format!("for world space, say `--set {NAME}=u_worldNormalMatrix`"))
            .with_help(
                "a scene file sets it to \"u_worldNormalMatrix\"; setting it to \"u_normalMatrix\" keeps view space",
            );
        Some(warning)
    }
}

/// Adds one word to the last write if it goes right after that, or else starts another. A word that the buffer has no
/// room for is dropped.
fn add_write(writes: &mut Vec<WriteBuffer>, target: &Arc<Buffer>, offset: usize, word: u32) {
    if offset >= target.size() {
        return;
    }
    match writes.last_mut() {
        Some(last) if Arc::ptr_eq(&last.target, target) && last.offset + last.bytes.len() == offset => {
            last.bytes.extend(word.to_le_bytes());
        }
        _ => writes.push(WriteBuffer { target: target.clone(), offset, bytes: word.to_le_bytes().to_vec() }),
    }
}

/// Sets a field between frames, when no draw waits to read it. Says whether all of it fitted.
fn store(field: &Field, first: u32, numbers: &[f64], words: &mut [u32], resources: &Resources) -> bool {
    let mut fits = true;
    field.store(first, numbers, |index, word| match field.buffer {
        Some(id) => fits &= resources.buffer(id).write_bytes(4 * index, &word.to_le_bytes()).is_ok(),
        None => words[index] = word,
    });
    fits
}

/// The built-in uniform of this name, if the field that a setting names can follow it.
fn followed(field: &Field, setting: &Setting, built_in: &str) -> Result<Supplier> {
    let name = &field.layout.name;
    let ty = &field.layout.ty;
    let origin = &setting.origin;
    let Some(supplier) = built_in::supplier(built_in) else {
        let error = origin.error(format_args!("`{built_in}` is not a number or a built-in uniform"));
        return Err(error.with_choices(built_in, built_in::names()));
    };
    if !supplier.fits(ty) {
        return Err(origin.error(format_args!("`{name}` is a `{ty}`, which cannot follow `{built_in}`")));
    }
    if field.names().all(|whole| whole != setting.name) {
        return Err(origin.error(format_args!("only all of `{name}` can follow `{built_in}`, and not one element")));
    }
    Ok(supplier)
}

fn subroutine_index(program: &Program, field: &Field, name: &str, origin: &Origin) -> Result<u32> {
    let reflection = &program.reflection();
    let uniform = reflection.uniforms.iter().find(|uniform| 4 * uniform.word == field.layout.offset);
    let in_stage =
        reflection.subroutines.iter().filter(|it| Some(it.stage) == uniform.and_then(|it| it.subroutine_stage));
    in_stage.clone().find(|function| function.name == name).map(|function| function.index).ok_or_else(|| {
        let error = origin.error(format_args!("there is no subroutine `{name}`"));
        error.with_choices(name, in_stage.map(|function| function.name.as_str()))
    })
}

/// The name of the variable that a field is a part of.
fn root(field: &Field) -> &str {
    field.layout.name.split(['.', '[']).next().unwrap_or_default()
}

pub(super) fn declaration<'a>(program: &'a Program, name: &str) -> Option<&'a Variable> {
    let mut variables = program.linked().stages.iter().flat_map(|stage| &stage.module.variables);
    variables.find(|variable| matches!(variable.storage, Storage::Uniform | Storage::In) && variable.name == name)
}

/// Where the user declared a variable, if they did.
pub(super) fn origin_of(program: &Program, variable: Option<&Variable>) -> Origin {
    let sources = program.compiled.sources();
    let is_users = |&span: &Span| span.start < span.end && !Text::is_generated(sources.location(span).name);
    let span = variable.map(|variable| variable.span).filter(is_users);
    span.map_or(Origin::Caller, |span| Origin::File(sources.clone(), span))
}

/// Sets a uniform in each draw that has it. It is an error if none has.
pub(super) fn set_everywhere(mut draws: Vec<&mut Uniforms>, setting: &Setting, resources: &Resources) -> Result<()> {
    let mut found = false;
    for uniforms in &mut draws {
        found |= uniforms.set(setting, resources)?;
    }
    if found { Ok(()) } else { Err(unknown(setting, draws.iter().flat_map(|uniforms| uniforms.names()))) }
}

pub(super) fn unknown<'a>(setting: &Setting, names: impl Iterator<Item = &'a str>) -> crate::Error {
    setting.origin.error(format_args!("no shader has a uniform `{}`", setting.name)).with_choices(&setting.name, names)
}
