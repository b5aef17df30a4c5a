//! Probes and queries.

use softshade_frontend::types::Scalar;

use super::values::number;
use crate::piglit::script::command::*;
use crate::piglit::script::names::SCALARS;
use crate::piglit::script::words::{Parsed, Words};

pub(super) fn probe<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    if words.accept("all") {
        probe_pixels(|_| Ok(Region::All), words)
    } else if words.accept("rect") {
        probe_pixels(|w| Ok(Region::Rectangle(w.floats()?)), words)
    } else {
        probe_pixels(|w| Ok(Region::Point(w.floats()?)), words)
    }
}

/// The channels come before the region, and their values after it.
pub(super) fn probe_pixels<'a>(
    region: fn(&mut Words<'a>) -> Parsed<Region>,
    words: &mut Words<'a>,
) -> Parsed<Command<'a>> {
    let channels = words.name()?;
    let are_integers = words.accept("int");
    let check = match (channels, are_integers) {
        ("rgb", false) => Check::Pixels(region(words)?, ExpectedPixel::Rgb(words.floats()?)),
        ("rgba", false) => Check::Pixels(region(words)?, ExpectedPixel::Rgba(words.floats()?)),
        ("rgba", true) => Check::Pixels(region(words)?, ExpectedPixel::Integers(words.array(Words::bits)?)),
        ("depth", false) => Check::Pixels(region(words)?, ExpectedPixel::Depth(words.float()?)),
        _ => return Err(format!("expected rgb, rgba, rgba int or depth, found `{channels}`")),
    };
    Ok(Command::Check(check))
}

pub(super) fn probe_counter<'a>(binding: u32, offset: usize, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    probe_buffer(Scalar::Uint, BufferBinding(BufferKind::AtomicCounter, binding), offset, words)
}

pub(super) fn probe_storage<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let scalar = words.one_of(SCALARS)?;
    let [binding, offset] = words.uints()?;
    probe_buffer(scalar, BufferBinding(BufferKind::Storage, binding), offset as usize, words)
}

fn probe_buffer<'a>(
    scalar: Scalar,
    buffer: BufferBinding,
    offset: usize,
    words: &mut Words<'a>,
) -> Parsed<Command<'a>> {
    let comparison = words.comparison()?;
    let value = number(scalar, words)?;
    Ok(Command::Check(Check::Buffer { buffer, offset, comparison, value }))
}

pub(super) fn probe_captured<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let scalar = words.one_of(SCALARS)?;
    let [binding, index] = words.uints()?;
    Ok(Command::Check(Check::Captured { binding, index: index as usize, value: number(scalar, words)? }))
}

pub(super) fn query<'a>(interface: Option<Interface>, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let resource = interface.map(|interface| words.name().map(|name| (interface, name))).transpose()?;
    Ok(Command::Check(Check::Query { resource, property: words.name()?, answer: words.name()? }))
}
