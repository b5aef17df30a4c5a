//! Sets and reads the uniforms of the default block (OpenGL 4.6, sections 7.6.1 and 7.14).

use std::sync::Arc;

use softshade_frontend::language::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_IMAGE_UNITS};
use softshade_frontend::program::Uniform;
use softshade_frontend::types::{Opaque, Scalar, Type};

use crate::api::{Api, Apis};
use crate::context::Context;
use crate::error::Result;
use crate::functions::value::{Answer, Value};
use crate::objects::{LinkedProgram, Object, Program};
use crate::pointer::Pointer;
use crate::resources::UniformElement;

/// The program whose uniform a call sets.
#[derive(Clone, Copy)]
pub(super) enum UniformTarget {
    /// The current program, or else the active one of the bound pipeline.
    InUse,
    Named(u32),
}

/// The type of each element that a call gives. A vector has one column.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub scalar: Scalar,
    pub columns: u8,
    pub rows: u8,
    /// Whether a matrix is given row by row.
    pub is_transposed: bool,
}

impl Shape {
    pub(super) const fn vector(scalar: Scalar, rows: u8) -> Shape {
        Shape { scalar, columns: 1, rows, is_transposed: false }
    }

    fn ty(self) -> Type {
        let Shape { scalar, columns, rows, .. } = self;
        if columns == 1 { Type::vector(scalar, rows) } else { Type::Matrix { scalar, columns, rows } }
    }
}

/// The words that a call gives.
#[derive(Clone, Copy)]
pub(super) enum Words<'a> {
    Arguments(&'a [u32]),
    InMemory(Pointer<u32>),
}

impl Context {
    /// Sets up to `count` elements of the uniform at a location. Those past the end of its array are not read.
    pub(super) fn set_uniform(
        &mut self,
        target: UniformTarget,
        location: i32,
        shape: Shape,
        count: usize,
        words: Words<'_>,
    ) -> Result {
        let program = self.uniform_target(target)?;
        let mut program = program.lock();
        let linked = program.linked_mut()?;
        require!(!shape.is_transposed || self.api.is_in(Apis::ES30), InvalidValue, "`transpose` must be GL_FALSE");
        if location == -1 {
            return Ok(());
        }
        let element = element_at(linked, location)?;
        let first_word = linked.word_of(element);
        let uniform = &linked.code.linked().reflection.uniforms[element.uniform];
        let unit_count = check_type(uniform, shape, self.api)?;
        require!(count <= 1 || uniform.ty.is_array(), InvalidOperation, "`{}` is not an array", uniform.name);

        let element_count = count.min((uniform.ty.elements() - element.element) as usize);
        let word_count = element_count * shape.ty().words() as usize;
        let read;
        let words = match &words {
            Words::Arguments(words) => *words,
            Words::InMemory(pointer) => {
                read = pointer.read(word_count)?;
                &*read
            }
        };
        if let Some(limit) = unit_count {
            require!(words.iter().all(|&unit| unit < limit), InvalidValue, "a unit must be from 0 to {}", limit - 1);
        }
        let stored = &mut Arc::make_mut(&mut linked.uniforms)[first_word..][..word_count];
        if unit_count.is_some() && stored != words {
            self.drop_draw_states();
        }
        store(stored, words, shape, uniform.ty.innermost().scalar() == Some(Scalar::Bool));
        Ok(())
    }

    fn uniform_target(&self, target: UniformTarget) -> Result<Object<Program>> {
        if let UniformTarget::Named(name) = target {
            return self.shared.shader_objects.program(name);
        }
        let of_pipeline = || self.programs.bound_pipeline.as_ref()?.lock().active_program.clone();
        self.programs
            .current
            .clone()
            .or_else(of_pipeline)
            .ok_or_else(|| error!(InvalidOperation, "no program is in use"))
    }

    /// Writes one element of a uniform, if it fits `capacity` bytes.
    pub(super) fn get_uniform<T: Answer>(
        &self,
        program: u32,
        location: i32,
        capacity: i32,
        output: Pointer<T>,
    ) -> Result {
        let program = self.shared.shader_objects.program(program)?;
        let program = program.lock();
        let linked = program.linked()?;
        let element = element_at(linked, location)?;
        let ty = linked.reflection().uniforms[element.uniform].ty.innermost();
        let words = &linked.uniforms[linked.word_of(element)..][..ty.words() as usize];
        let value = match ty.scalar() {
            Some(Scalar::Float) => Value::floats(words.iter().map(|&word| f32::from_bits(word))),
            Some(Scalar::Double) => Value::floats(bytemuck::pod_collect_to_vec::<u32, f64>(words)),
            Some(Scalar::Int) => Value::integers(words.iter().map(|word| word.cast_signed())),
            _ => Value::integers(words.iter().copied()),
        };
        let numbers = value.convert::<T>();
        let size = size_of_val(&numbers[..]);
        require!(size as i32 <= capacity, InvalidOperation, "the value has {size} bytes, and `bufSize` is {capacity}");
        output.write(&numbers)
    }
}

fn element_at(linked: &LinkedProgram, location: i32) -> Result<UniformElement> {
    let element =
        usize::try_from(location).ok().and_then(|location| *linked.resources.uniform_locations(None).get(location)?);
    element.ok_or_else(|| error!(InvalidOperation, "the program has no uniform at location {location}"))
}

/// Checks that a call suits a uniform. For a sampler or an image, it gives the number of units.
fn check_type(uniform: &Uniform, shape: Shape, api: Api) -> Result<Option<u32>> {
    let given = shape.ty();
    let declared = uniform.ty.innermost();
    let (is_suitable, unit_count) = match declared {
        Type::Opaque(Opaque::Sampler(_)) => (given == Type::INT, Some(MAX_COMBINED_TEXTURE_IMAGE_UNITS)),
        // In ES, only the shader can say an image's unit.
        Type::Opaque(Opaque::Image(_)) => (given == Type::INT && !api.is_es(), Some(MAX_IMAGE_UNITS)),
        _ => {
            (*declared == given || shape.scalar != Scalar::Double && *declared == given.with_scalar(Scalar::Bool), None)
        }
    };
    require!(
        is_suitable,
        InvalidOperation,
        "the type of `{}` is `{declared}`, and the call gives `{given}`",
        uniform.name
    );
    Ok(unit_count)
}

/// Copies a call's words into the default block, where a boolean is 0 or 1 and a matrix goes column by column.
fn store(stored: &mut [u32], given: &[u32], shape: Shape, is_boolean: bool) {
    if is_boolean {
        let is_true = |word: u32| if shape.scalar == Scalar::Float { f32::from_bits(word) != 0.0 } else { word != 0 };
        stored.iter_mut().zip(given).for_each(|(stored, &word)| *stored = is_true(word).into());
    } else if shape.is_transposed {
        let (columns, rows) = (usize::from(shape.columns), usize::from(shape.rows));
        let scalar_words = shape.scalar.words() as usize;
        for (index, component) in stored.chunks_mut(scalar_words).enumerate() {
            let (matrix, column, row) = (index / (columns * rows), index / rows % columns, index % rows);
            let given_index = (matrix * rows + row) * columns + column;
            component.copy_from_slice(&given[given_index * scalar_words..][..scalar_words]);
        }
    } else {
        stored.copy_from_slice(given);
    }
}
