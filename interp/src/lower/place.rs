//! Finds the part of a variable or value that an expression names.
//!
//! A *place* is a root, a constant offset, and the indices that are known only at run time. With
//! `struct S { float a; vec3 b[4]; } s`, the place of `s.b[i].z` has the root `s`, the offset 1 + 2, and the index `i`
//! with a stride of 3 and a count of 4.

use std::rc::Rc;

use smallvec::SmallVec;
use softshade_frontend::program::{BlockId, MemoryLayout, Placement, Slot};
use softshade_frontend::tree::{Constant, Expression, ExpressionKind, Storage, VariableId};
use softshade_frontend::types::{Scalar, Type};

use super::summary::member_offset;
use super::variable::Home;
use super::{Lowering, with_stack};
use crate::Side;
use crate::op::Op;
use crate::ssa::Value;

/// The most words that an index into a run-time sized array can reach, so that addresses do not wrap.
const LARGEST_REACH: u32 = 1 << 29;

/// What a place is a part of.
#[derive(Clone)]
pub(super) enum Root<'a> {
    Home(Home),
    Constant(&'a Constant),
    /// The default uniform block.
    Uniforms,
    Shared,
    /// A uniform or storage block. While the place is still an array of blocks, an index chooses among them.
    Block {
        first: BlockId,
        choice: SmallVec<[Index; 1]>,
        is_storage: bool,
        layout: &'a MemoryLayout,
        is_chosen: bool,
    },
    /// Behind the stage's host. `vertex` is `None` while the place is still an array of vertices.
    Interface {
        side: Side,
        slots: &'a [Slot],
        vertex: Option<Value>,
    },
}

/// An index that is not known to be in range.
#[derive(Clone, Copy)]
pub(super) struct Index {
    pub value: Value,
    pub stride: u32,
    pub count: u32,
}

/// A part of a variable or value. Offsets and strides are in words.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub root: Root<'a>,
    pub ty: Type,
    pub offset: u32,
    pub indices: SmallVec<[Index; 1]>,
    /// Where each component of a vector is, from `offset`, if they are not in a row: it is swizzled, or row-major.
    pub components: Option<SmallVec<[u32; 4]>>,
    /// The variable that it is part of.
    pub variable: Option<VariableId>,
}

impl<'a> Place<'a> {
    fn whole(root: Root<'a>, ty: &Type, offset: u32) -> Self {
        Place { root, ty: ty.clone(), offset, indices: SmallVec::new(), components: None, variable: None }
    }

    pub(super) fn layout(&self) -> Option<&'a MemoryLayout> {
        match self.root {
            Root::Block { layout, .. } => Some(layout),
            _ => None,
        }
    }

    fn enter(&mut self, inner: &'a MemoryLayout) {
        if let Root::Block { layout, .. } = &mut self.root {
            *layout = inner;
        }
    }

    /// The offset of each of its words.
    pub(super) fn offsets(&self) -> SmallVec<[u32; 4]> {
        let mut offsets = SmallVec::new();
        match (&self.components, self.layout()) {
            (Some(components), _) => {
                let words = self.ty.scalar().map_or(1, Scalar::words);
                offsets
                    .extend(components.iter().flat_map(|start| (0..words).map(move |word| self.offset + start + word)));
            }
            (None, Some(layout)) => laid_out(&self.ty, layout, self.offset, &mut offsets),
            (None, None) => offsets.extend(self.offset..self.offset.saturating_add(self.ty.words())),
        }
        offsets
    }
}

/// Adds the offset of each word of a value that starts here in a block.
fn laid_out(ty: &Type, layout: &MemoryLayout, start: u32, offsets: &mut SmallVec<[u32; 4]>) {
    match (ty, layout) {
        (Type::Array(element, length), MemoryLayout::Array { stride, element: inner }) => {
            (0..length.unwrap_or(0)).for_each(|index| laid_out(element, inner, start + index * (stride / 4), offsets));
        }
        (Type::Struct(structure), MemoryLayout::Struct(members)) => {
            for (member, (offset, inner)) in structure.members.iter().zip(members) {
                laid_out(&member.ty, inner, start + offset / 4, offsets);
            }
        }
        (&Type::Matrix { scalar, columns, rows }, _) => {
            let (across, down) = matrix_strides(scalar, rows, Some(layout));
            for (column, row) in
                (0..columns.into()).flat_map(|column: u32| (0..rows.into()).map(move |row: u32| (column, row)))
            {
                offsets.extend((0..scalar.words()).map(|word| start + column * across + row * down + word));
            }
        }
        _ => offsets.extend(start..start + ty.words()),
    }
}

/// The words from one column to the next, and from one row to the next.
fn matrix_strides(scalar: Scalar, rows: u8, layout: Option<&MemoryLayout>) -> (u32, u32) {
    match layout {
        Some(&MemoryLayout::Matrix { stride, row_major: true }) => (scalar.words(), stride / 4),
        Some(&MemoryLayout::Matrix { stride, row_major: false }) => (stride / 4, scalar.words()),
        _ => (scalar.words() * u32::from(rows), scalar.words()),
    }
}

impl<'a> Lowering<'a> {
    /// Finds the expression's place, and evaluates its indices. What is no l-value is evaluated whole.
    pub(super) fn place(&mut self, expression: &'a Expression) -> Place<'a> {
        let mut place = match &expression.kind {
            ExpressionKind::Variable(variable) => return self.variable_place(*variable),
            ExpressionKind::Constant(constant) => return Place::whole(Root::Constant(constant), &expression.ty, 0),
            ExpressionKind::Index { base, index } => return self.element_place(base, index),
            ExpressionKind::Member { base, member } => {
                let mut place = with_stack(|| self.place(base));
                if let Some(MemoryLayout::Struct(members)) = place.layout() {
                    let (offset, inner) = &members[*member as usize];
                    place.offset += offset / 4;
                    place.enter(inner);
                } else {
                    place.offset += member_offset(&place.ty, *member);
                }
                place
            }
            ExpressionKind::Swizzle { base, components } => {
                let mut place = with_stack(|| self.place(base));
                let words = place.ty.scalar().map_or(1, Scalar::words);
                let locate = |&component: &u8| match &place.components {
                    Some(starts) => starts[usize::from(component)],
                    None => u32::from(component) * words,
                };
                place.components = Some(components[..expression.ty.components() as usize].iter().map(locate).collect());
                place
            }
            _ => {
                let words = Rc::from(&self.value(expression)[..]);
                return Place::whole(Root::Home(Home::Values(words)), &expression.ty, 0);
            }
        };
        place.ty = expression.ty.clone();
        place
    }

    fn element_place(&mut self, base: &'a Expression, index: &'a Expression) -> Place<'a> {
        let mut place = with_stack(|| self.place(base));
        let index = self.value(index)[0];
        let index = self.require_initialized(index, "the index");
        let count = match base.ty {
            Type::Array(_, length) => length.unwrap_or(i32::MAX as u32),
            Type::Matrix { columns, .. } => columns.into(),
            _ => base.ty.components(),
        };
        self.check_index(index, &base.ty, count);
        self.index(&mut place, index);
        place
    }

    pub(super) fn variable_place(&mut self, id: VariableId) -> Place<'a> {
        let variable = &self.module[id];
        let (root, offset) =
            match (&self.stage.placements[id.0 as usize], &self.homes[id.0 as usize], &variable.constant) {
                (Placement::Private, _, Some(constant)) => (Root::Constant(constant), 0),
                (_, Some(home), _) => (Root::Home(home.clone()), 0),
                (&Placement::Uniform { word }, ..) => (Root::Uniforms, word),
                (&Placement::Shared { word }, ..) => (Root::Shared, word),
                (Placement::Block { first, layout }, ..) => {
                    let is_storage = variable.storage == Storage::Buffer;
                    let is_chosen = !variable.ty.is_array();
                    (Root::Block { first: *first, choice: SmallVec::new(), is_storage, layout, is_chosen }, 0)
                }
                (Placement::Interface { slots, per_vertex }, ..) => {
                    let side = if variable.storage == Storage::In { Side::Input } else { Side::Output };
                    (Root::Interface { side, slots, vertex: (!per_vertex).then(|| self.ssa.constant(0)) }, 0)
                }
                (Placement::Private, None, None) => unreachable!("`{}` is used before it is declared", variable.name),
            };
        Place { variable: Some(id), ..Place::whole(root, &variable.ty, offset) }
    }

    /// Narrows a place to its element, column or component at this index.
    pub(super) fn index(&mut self, place: &mut Place<'a>, mut value: Value) {
        let (stride, count, element) = match (&place.ty, &mut place.root) {
            (Type::Array(element, _), Root::Interface { vertex: vertex @ None, .. }) => {
                *vertex = Some(value);
                place.ty = Type::clone(element);
                return;
            }
            (Type::Array(element, length), Root::Block { choice, is_chosen: is_chosen @ false, .. }) => {
                choice.push(Index { value, stride: element.elements(), count: length.unwrap_or(0) });
                *is_chosen = !element.is_array();
                place.ty = Type::clone(element);
                return;
            }
            (Type::Array(element, length), root) => {
                let mut stride = element.words();
                if let Root::Block { layout, .. } = root
                    && let MemoryLayout::Array { stride: bytes, element: inner } = layout
                {
                    stride = bytes / 4;
                    *layout = inner;
                }
                (stride, length.unwrap_or(LARGEST_REACH / stride.max(1)), Type::clone(element))
            }
            (&Type::Matrix { scalar, columns, rows }, _) => {
                let (across, down) = matrix_strides(scalar, rows, place.layout());
                place.components =
                    (down != scalar.words()).then(|| (0..rows.into()).map(|row: u32| row * down).collect());
                (across, columns.into(), Type::Vector(scalar, rows))
            }
            (ty, _) => {
                let scalar = ty.scalar().unwrap_or(Scalar::Uint);
                let mut index = Index { value, stride: scalar.words(), count: ty.components() };
                if let Some(starts) = place.components.take() {
                    index = self.index_components(value, &starts, scalar.words());
                }
                value = index.value;
                (index.stride, index.count, Type::Scalar(scalar))
            }
        };
        place.ty = element;
        match self.ssa.bits_of(value) {
            Some(known) if known < count => place.offset += known * stride,
            _ => place.indices.push(Index { value, stride, count }),
        }
    }

    /// Turns an index into scattered components into one among adjacent ones.
    fn index_components(&mut self, index: Value, starts: &[u32], words: u32) -> Index {
        let count = starts.iter().max().map_or(0, |last| last / words + 1);
        let mut adjacent = self.ssa.constant(count);
        for (position, start) in (0..).zip(starts) {
            let is_this = self.ssa.binary_with(Op::IntEqual, index, position);
            let place = self.ssa.constant(start / words);
            adjacent = self.ssa.select(is_this, place, adjacent);
        }
        Index { value: adjacent, stride: words, count }
    }
}
