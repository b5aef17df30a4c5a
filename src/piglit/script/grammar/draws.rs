//! The commands that draw.

use crate::piglit::script::command::*;
use crate::piglit::script::names::TOPOLOGIES;
use crate::piglit::script::words::{Parsed, Words};

pub(super) fn once(vertices: Vertices) -> DrawCommand {
    DrawCommand { vertices, instances: 1, base_instance: 0, captured: false }
}

pub(super) fn arrays(words: &mut Words<'_>) -> Parsed<Vertices> {
    Ok(Vertices::Arrays(words.one_of(TOPOLOGIES)?, vec![words.uints()?]))
}

pub(super) fn draw_arrays<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let is_instanced = words.accept("instanced");
    let has_base = words.accept("base");
    let vertices = arrays(words)?;
    let instances = if is_instanced { words.uint()? } else { 1 };
    let base_instance = if has_base { words.uint()? } else { 0 };
    Ok(Command::Draw(DrawCommand { instances, base_instance, ..once(vertices) }))
}

pub(super) fn multidraw_arrays<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let topology = words.one_of(TOPOLOGIES)?;
    let draws = words.uint()?;
    let numbers = words.remaining(Words::uint)?;
    let (firsts, counts) = numbers.split_at(numbers.len() / 2);
    if firsts.len() != draws as usize || counts.len() != firsts.len() {
        return Err(format!("expected {draws} first vertices and {draws} counts"));
    }
    let ranges = firsts.iter().zip(counts).map(|(&first, &count)| [first, count]).collect();
    Ok(Command::Draw(once(Vertices::Arrays(topology, ranges))))
}

pub(super) fn draw_elements<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let topology = words.one_of(TOPOLOGIES)?;
    let count = words.uint()?;
    let base_vertex = words.bits()? as i32;
    Ok(Command::Draw(once(Vertices::Elements { topology, count, base_vertex })))
}

pub(super) fn draw_rectangle<'a>(is_instanced: bool, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let is_textured = words.accept("tex");
    let in_pixels = words.accept("ortho");
    let is_patch = words.accept("patch");
    let instances = if is_instanced { words.uint()? } else { 1 };
    let area = words.floats()?;
    let texture_area = is_textured.then(|| words.floats()).transpose()?;
    let rectangle = Rectangle { area, texture_area, in_pixels, is_patch };
    Ok(Command::Draw(DrawCommand { instances, ..once(Vertices::Rectangle(rectangle)) }))
}
