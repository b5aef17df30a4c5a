//! Reads variables out of a replay, whole or in part, wherever they live.

use softshade_frontend::program::{BlockId, MemoryLayout, Placement};
use softshade_frontend::tree::VariableId;
use softshade_frontend::types::Type;
use softshade_interp::Memory;

use super::recording::Recording;
use super::replay::{Replay, Write};
use crate::Value;

/// What a variable of generated code is called that the user cares about: the colour of a Shadertoy pass.
const RENAMED: (&str, &str) = ("softshade_output", "gl_FragColor");

/// A variable, or an element or a member of one.
#[derive(Clone)]
pub struct Part<'a> {
    /// As GLSL would spell it, such as `lights[1].color`.
    pub name: String,
    pub ty: Type,
    recording: &'a Recording,
    variable: VariableId,
    shape: Shape<'a>,
    /// In words.
    offset: u32,
    /// Which of an array of blocks it is in.
    element: u32,
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    /// Without padding.
    Packed,
    Laid(&'a MemoryLayout),
    /// An array of blocks, each of which has this layout.
    Blocks(&'a MemoryLayout),
}

impl<'a> Part<'a> {
    pub fn whole(recording: &'a Recording, variable: VariableId) -> Part<'a> {
        let declared = &recording.listing.module()[variable];
        let shape = match recording.listing.placement(variable) {
            Placement::Block { layout, .. } if declared.ty.is_array() => Shape::Blocks(layout),
            Placement::Block { layout, .. } => Shape::Laid(layout),
            _ => Shape::Packed,
        };
        let name = if declared.name == RENAMED.0 { RENAMED.1 } else { &declared.name };
        Part { name: name.to_owned(), ty: declared.ty.clone(), recording, variable, shape, offset: 0, element: 0 }
    }

    /// What a listing of variables has for one: the members of a block, and anything else whole.
    pub fn listed(recording: &'a Recording, variable: VariableId) -> Vec<Part<'a>> {
        let whole = Part::whole(recording, variable);
        match whole.shape {
            Shape::Packed if !whole.name.is_empty() => vec![whole],
            Shape::Blocks(_) => vec![whole],
            _ => whole.children().collect(),
        }
    }

    /// How many elements or members it has.
    fn child_count(&self) -> u32 {
        match &self.ty {
            Type::Array(_, length) => length.unwrap_or(0),
            Type::Struct(structure) => structure.members.len() as u32,
            _ => 0,
        }
    }

    fn children(&self) -> impl DoubleEndedIterator<Item = Part<'a>> {
        (0..self.child_count()).filter_map(|index| self.child(index))
    }

    fn child(&self, index: u32) -> Option<Part<'a>> {
        let (name, ty, packed_offset) = match &self.ty {
            Type::Array(element, _) => (format!("{}[{index}]", self.name), &**element, index * element.words()),
            Type::Struct(structure) => {
                let (before, rest) = structure.members.split_at_checked(index as usize)?;
                let (member, dot) = (rest.first()?, if self.name.is_empty() { "" } else { "." });
                let offset = before.iter().map(|earlier| earlier.ty.words()).sum();
                (format!("{}{dot}{}", self.name, member.name), &member.ty, offset)
            }
            _ => return None,
        };
        let (shape, offset, element) = match self.shape {
            Shape::Laid(MemoryLayout::Array { stride, element }) => (Shape::Laid(element), index * (stride / 4), 0),
            Shape::Laid(MemoryLayout::Struct(members)) => {
                members.get(index as usize).map(|(offset, layout)| (Shape::Laid(layout), offset / 4, 0))?
            }
            Shape::Blocks(layout) if ty.is_array() => (Shape::Blocks(layout), 0, index * ty.elements()),
            Shape::Blocks(layout) => (Shape::Laid(layout), 0, index),
            _ => (Shape::Packed, packed_offset, 0),
        };
        let (offset, element) = (self.offset + offset, self.element + element);
        Some(Part { name, ty: ty.clone(), shape, offset, element, ..*self }.sized())
    }

    /// Gives a run-time sized array the length that its buffer has room for.
    fn sized(mut self) -> Part<'a> {
        if let (Type::Array(element, None), Shape::Laid(MemoryLayout::Array { stride, .. })) = (&self.ty, self.shape) {
            let words = self.block().and_then(|block| self.recording.blocks.get(block.0 as usize)).map_or(0, Vec::len);
            let length = (words as u32).saturating_sub(self.offset) / (stride / 4).max(1);
            self.ty = Type::Array(element.clone(), Some(length));
        }
        self
    }

    fn block(&self) -> Option<BlockId> {
        let Placement::Block { first, .. } = self.recording.listing.placement(self.variable) else { return None };
        Some(BlockId(first.0 + self.element))
    }

    /// The element or member that holds the word at an offset of a write. `None` past the end of its buffer.
    pub(super) fn child_holding(&self, write: Write, offset: u32) -> Option<Part<'a>> {
        let within = (write.base + offset).checked_sub(self.offset)?;
        let index = match (&self.ty, self.shape) {
            (Type::Struct(_), _) => return self.children().rfind(|member| member.offset <= write.base + offset),
            (Type::Array(element, _), Shape::Blocks(_)) => {
                write.element.checked_sub(self.element)? / element.elements()
            }
            (_, Shape::Laid(MemoryLayout::Array { stride, .. })) => within / (stride / 4).max(1),
            (Type::Array(element, _), _) => within / element.words().max(1),
            _ => return None,
        };
        self.child(index).filter(|_| index < self.child_count())
    }

    pub(super) fn is_aggregate(&self) -> bool {
        matches!(self.ty, Type::Array(..) | Type::Struct(_))
    }

    /// `None` for an input or an output that the shader never mentions.
    pub fn value(&self, replay: &Replay) -> Option<Value> {
        let Recording { listing, bound, tape, .. } = self.recording;
        let (start, length) = (self.offset as usize, self.ty.words() as usize);
        let read = |memory, index| replay.memory(self.recording, memory, index);
        let words = match *listing.placement(self.variable) {
            Placement::Uniform { word } => bound.uniforms.get(word as usize + start..)?.get(..length)?.to_vec(),
            Placement::Shared { word } => {
                (word + self.offset..).take(length).map(|at| read(Memory::Shared, at)).collect()
            }
            Placement::Block { .. } => {
                let mut words = Vec::new();
                self.for_each_word(&self.ty, &mut |block, index| words.push(read(Memory::Block(block), index)));
                words
            }
            Placement::Private | Placement::Interface { .. } => {
                let constant = listing.module()[self.variable].constant.as_deref();
                replay.variable(listing, self.variable, tape.own).or(constant)?.get(start..start + length)?.to_vec()
            }
        };
        Some(Value::new(self.ty.clone(), words))
    }

    /// Visits the words in a block of a value of type `ty`, which lacks the length of a run-time sized array.
    fn for_each_word(&self, ty: &Type, visit: &mut impl FnMut(BlockId, u32)) {
        let Some(block) = self.block() else { return };
        match (ty, self.shape) {
            (Type::Array(_, None), _) => {}
            (Type::Array(element, _), _) => self.children().for_each(|child| child.for_each_word(element, visit)),
            (Type::Struct(structure), _) => {
                self.children().zip(&structure.members).for_each(|(it, member)| it.for_each_word(&member.ty, visit));
            }
            (&Type::Matrix { scalar, columns, rows }, Shape::Laid(&MemoryLayout::Matrix { stride, row_major })) => {
                let size = scalar.words();
                let (column_step, row_step) = if row_major { (size, stride / 4) } else { (stride / 4, size) };
                for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
                    let start = self.offset + u32::from(column) * column_step + u32::from(row) * row_step;
                    (start..start + size).for_each(|index| visit(block, index));
                }
            }
            _ => (self.offset..self.offset + ty.words()).for_each(|index| visit(block, index)),
        }
    }
}
