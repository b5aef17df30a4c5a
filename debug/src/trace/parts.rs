//! Reads variables out of a replay, whole or in part, wherever they live.
//!
//! A variable that the invocation holds is packed: its words follow one another. One in a block has padding, and
//! perhaps row-major matrices. A [`VariablePart`] hides the difference by carrying a layout down from the variable to
//! its elements and members. In a std140 block `{ float a; vec3 b[2]; }`, the part `b[1]` starts at word 8, whereas in
//! a local structure with those members it starts at word 4.

use softshade_frontend::program::{BlockId, MemoryLayout, Placement};
use softshade_frontend::tree::VariableId;
use softshade_frontend::types::Type;
use softshade_interp::Memory;

use super::Recording;
use super::replay::{Replay, WriteTarget};
use crate::{Value, generated};

/// A variable, or an element or a member of one.
#[derive(Clone)]
pub struct VariablePart<'a> {
    /// The expression that names it, such as `lights[1].color`. A block without an instance name has an empty one.
    pub name: String,
    /// Its type. A run-time sized array has the length that its buffer has room for.
    pub ty: Type,
    recording: &'a Recording,
    variable: VariableId,
    layout: Layout<'a>,
    /// Where it starts in its variable or its block, in words.
    offset: u32,
    /// Which block of an array of blocks it is in.
    block_index: u32,
}

#[derive(Clone, Copy)]
enum Layout<'a> {
    /// The words follow one another without padding.
    Packed,
    InBlock(&'a MemoryLayout),
    /// Each element is a block of its own, with this layout.
    BlockArray(&'a MemoryLayout),
}

/// A layout's strides and offsets are in bytes.
fn to_words(bytes: u32) -> u32 {
    bytes / 4
}

impl<'a> VariablePart<'a> {
    pub(super) fn whole(recording: &'a Recording, variable: VariableId) -> VariablePart<'a> {
        let declared = &recording.debug_info.module()[variable];
        let layout = match recording.debug_info.placement(variable) {
            Placement::Block { layout, .. } if declared.ty.is_array() => Layout::BlockArray(layout),
            Placement::Block { layout, .. } => Layout::InBlock(layout),
            _ => Layout::Packed,
        };
        let name = generated::shown_name(&declared.name).to_owned();
        VariablePart { name, ty: declared.ty.clone(), recording, variable, layout, offset: 0, block_index: 0 }
    }

    /// What stands for a variable in a list of variables: each member of a block, or anything else whole.
    pub(crate) fn listed(recording: &'a Recording, variable: VariableId) -> Vec<VariablePart<'a>> {
        let whole = VariablePart::whole(recording, variable);
        match whole.layout {
            Layout::Packed if !whole.name.is_empty() => vec![whole],
            Layout::BlockArray(_) => vec![whole],
            _ => whole.children().collect(),
        }
    }

    pub(super) fn is_aggregate(&self) -> bool {
        matches!(self.ty, Type::Array(..) | Type::Struct(_))
    }

    /// How many elements or members it has.
    fn child_count(&self) -> u32 {
        match &self.ty {
            Type::Array(_, length) => length.unwrap_or(0),
            Type::Struct(structure) => structure.members.len() as u32,
            _ => 0,
        }
    }

    fn children(&self) -> impl DoubleEndedIterator<Item = VariablePart<'a>> {
        (0..self.child_count()).filter_map(|index| self.child(index))
    }

    fn child(&self, index: u32) -> Option<VariablePart<'a>> {
        let mut child = self.packed_child(index)?;
        match self.layout {
            Layout::InBlock(MemoryLayout::Array { stride, element }) => {
                child.layout = Layout::InBlock(element);
                child.offset = self.offset + index * to_words(*stride);
            }
            Layout::InBlock(MemoryLayout::Struct(members)) => {
                let (offset, layout) = members.get(index as usize)?;
                child.layout = Layout::InBlock(layout);
                child.offset = self.offset + to_words(*offset);
            }
            Layout::BlockArray(layout) => {
                let is_array = child.ty.is_array();
                child.layout = if is_array { Layout::BlockArray(layout) } else { Layout::InBlock(layout) };
                child.offset = self.offset;
                child.block_index += if is_array { index * child.ty.elements() } else { index };
            }
            Layout::InBlock(_) | Layout::Packed => {}
        }
        child.fit_array_to_buffer();
        Some(child)
    }

    /// An element or a member, where it would be without padding.
    fn packed_child(&self, index: u32) -> Option<VariablePart<'a>> {
        let child = |name, ty: &Type, offset: u32| {
            Some(VariablePart { name, ty: ty.clone(), layout: Layout::Packed, offset: self.offset + offset, ..*self })
        };
        match &self.ty {
            Type::Array(element, _) => child(format!("{}[{index}]", self.name), element, index * element.words()),
            Type::Struct(structure) => {
                let member = structure.members.get(index as usize)?;
                let offset = structure.members[..index as usize].iter().map(|earlier| earlier.ty.words()).sum();
                let dot = if self.name.is_empty() { "" } else { "." };
                child(format!("{}{dot}{}", self.name, member.name), &member.ty, offset)
            }
            _ => None,
        }
    }

    /// Gives a run-time sized array the length that its buffer has room for.
    fn fit_array_to_buffer(&mut self) {
        if let Type::Array(element, None) = &self.ty
            && let Layout::InBlock(MemoryLayout::Array { stride, .. }) = self.layout
        {
            let buffer = self.block().and_then(|block| self.recording.blocks.get(block.0 as usize));
            let words_left = (buffer.map_or(0, Vec::len) as u32).saturating_sub(self.offset);
            self.ty = Type::Array(element.clone(), Some(words_left / to_words(*stride).max(1)));
        }
    }

    fn block(&self) -> Option<BlockId> {
        let Placement::Block { first, .. } = self.recording.debug_info.placement(self.variable) else { return None };
        Some(BlockId(first.0 + self.block_index))
    }

    /// The element or member that holds the word at one offset of a write. There is none past the end of a buffer.
    pub(super) fn child_holding(&self, target: WriteTarget, offset: u32) -> Option<VariablePart<'a>> {
        let word = target.base + offset;
        let word_in_part = word.checked_sub(self.offset)?;
        let index = match (&self.ty, self.layout) {
            (Type::Struct(_), _) => return self.children().rfind(|member| member.offset <= word),
            (Type::Array(element, _), Layout::BlockArray(_)) => {
                target.block_index.checked_sub(self.block_index)? / element.elements()
            }
            (_, Layout::InBlock(MemoryLayout::Array { stride, .. })) => word_in_part / to_words(*stride).max(1),
            (Type::Array(element, _), _) => word_in_part / element.words().max(1),
            _ => return None,
        };
        if index < self.child_count() { self.child(index) } else { None }
    }

    /// Gives `None` for an input or an output that the shader never mentions.
    pub(crate) fn value(&self, replay: &Replay) -> Option<Value> {
        let Recording { debug_info, constants, tape, .. } = self.recording;
        let length = self.ty.words() as usize;
        let part_of = |variable: &[u32]| Some(variable.get(self.offset as usize..)?.get(..length)?.to_vec());
        let read = |memory, index| replay.memory(self.recording, memory, index);
        let words = match *debug_info.placement(self.variable) {
            Placement::Private | Placement::Interface { .. } => {
                part_of(replay.variable(debug_info, self.variable, tape.own_lane)?)?
            }
            Placement::Uniform { word } => part_of(constants.uniforms.get(word as usize..)?)?,
            Placement::Shared { word } => {
                (word + self.offset..).take(length).map(|index| read(Memory::Shared, index)).collect()
            }
            Placement::Block { .. } => {
                let mut words = Vec::new();
                self.for_each_block_word(&self.ty, &mut |block, index| words.push(read(Memory::Block(block), index)));
                words
            }
        };
        Some(Value::new(self.ty.clone(), words))
    }

    /// Visits the block and the index of each word of the part, in the order of a packed value.
    ///
    /// `ty` is the part's type as its parent's type has it. There a run-time sized array has no length, and no words.
    fn for_each_block_word(&self, ty: &Type, visit: &mut impl FnMut(BlockId, u32)) {
        let Some(block) = self.block() else { return };
        match (ty, self.layout) {
            (Type::Array(_, None), _) => {}
            (Type::Array(element, _), _) => self.children().for_each(|child| child.for_each_block_word(element, visit)),
            (Type::Struct(structure), _) => {
                for (child, member) in self.children().zip(&structure.members) {
                    child.for_each_block_word(&member.ty, visit);
                }
            }
            (&Type::Matrix { scalar, columns, rows }, Layout::InBlock(&MemoryLayout::Matrix { stride, row_major })) => {
                let scalar_words = scalar.words();
                let column_step = if row_major { scalar_words } else { to_words(stride) };
                let row_step = if row_major { to_words(stride) } else { scalar_words };
                for column in 0..u32::from(columns) {
                    for row in 0..u32::from(rows) {
                        let start = self.offset + column * column_step + row * row_step;
                        (start..start + scalar_words).for_each(|index| visit(block, index));
                    }
                }
            }
            _ => (self.offset..self.offset + ty.words()).for_each(|index| visit(block, index)),
        }
    }
}
