//! Numbers, and the commands that put them in uniforms and buffers.

use softshade_frontend::types::{Scalar, Type};

use crate::piglit::script::command::*;
use crate::piglit::script::names::{SCALARS, parse_type};
use crate::piglit::script::words::{Parsed, Words};

pub(super) fn number(scalar: Scalar, words: &mut Words<'_>) -> Parsed<Number> {
    Ok(match scalar {
        Scalar::Float => Number::Float(words.float()?),
        Scalar::Double => Number::Double(words.double()?),
        Scalar::Int => Number::Int(words.bits()? as i32),
        Scalar::Uint | Scalar::Bool => Number::Uint(words.bits()?),
    })
}

/// Scripts leave out the last components where the shader does not read them. Those are zero.
fn value(ty: &Type, words: &mut Words<'_>) -> Parsed<Vec<u32>> {
    let mut value = Vec::new();
    while value.len() < ty.words() as usize && (value.is_empty() || !words.is_empty()) {
        match number(ty.scalar().unwrap_or(Scalar::Float), words)? {
            Number::Int(number) => value.push(number as u32),
            Number::Uint(number) => value.push(number),
            Number::Float(number) => value.push(number.to_bits()),
            Number::Double(number) => value.extend([number.to_bits() as u32, (number.to_bits() >> 32) as u32]),
        }
    }
    value.resize(ty.words() as usize, 0);
    Ok(value)
}

pub(super) fn uniform<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let ty = words.expect("a type", parse_type)?;
    let name = words.name()?;
    Ok(Command::Uniform(UniformCommand::Set { name, words: value(&ty, words)?, ty }))
}

pub(super) fn create_buffer<'a>(
    kind: BufferKind,
    binding: u32,
    unit: usize,
    words: &mut Words<'a>,
) -> Parsed<Command<'a>> {
    let size = unit.saturating_mul(words.uint()? as usize);
    Ok(Command::Buffer(BufferCommand::Create { buffer: BufferBinding(kind, binding), size }))
}

fn write_buffer<'a>(buffer: BufferBinding, offset: usize, words: Vec<u32>) -> Parsed<Command<'a>> {
    Ok(Command::Buffer(BufferCommand::Write { buffer, offset, words }))
}

pub(super) fn atomic_counter<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let [binding, index] = words.uints()?;
    write_buffer(BufferBinding(BufferKind::AtomicCounter, binding), 4 * index as usize, vec![words.bits()?])
}

pub(super) fn storage_buffer<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let binding = words.uint()?;
    if !words.accept("subdata") {
        return create_buffer(BufferKind::Storage, binding, 1, words);
    }
    let scalar = words.one_of(SCALARS)?;
    let offset = words.uint()?;
    write_buffer(BufferBinding(BufferKind::Storage, binding), offset as usize, value(&Type::Scalar(scalar), words)?)
}
