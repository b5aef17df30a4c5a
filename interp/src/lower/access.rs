//! Reads and writes places. With an index out of range, a read gives zero and a write is dropped.

use softshade_frontend::program::MemoryLayout;
use softshade_frontend::tree::Constant;
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use super::place::{Index, Place, Root};
use super::variable::{Home, word_types};
use crate::limits::MAX_INVOCATION_WORDS;
use crate::op::Op;
use crate::ssa::{Intrinsic, LocalArray, MOST_PERMUTED, Space, Table, Value, Values};
use crate::{AccessKind, OUT_OF_RANGE};

/// Up to this many candidates, selecting is quicker than picking.
const MOST_SELECTED: usize = 4;

impl<'a> Lowering<'a> {
    pub(super) fn load(&mut self, place: &Place<'a>) -> Values {
        if !self.has_room_for(&place.ty) {
            return Values::from_elem(self.ssa.constant(0), place.ty.words().min(MAX_INVOCATION_WORDS) as usize);
        }
        let offsets = place.offsets();
        match &place.root {
            &Root::Home(Home::Slots(first)) => {
                self.pick(place, &offsets, |this, at| this.ssa.slot(first + at as usize))
            }
            Root::Home(Home::Values(words)) => self.pick(place, &offsets, |_, at| words[at as usize]),
            &Root::Home(Home::Array { array, cache }) => {
                let index = self.moving_offset(&place.indices);
                let cache = cache.filter(|_| place.indices.is_empty() && self.options.optimize);
                let read = |&offset: &u32| match cache.and_then(|first| self.ssa.cached(first + offset as usize)) {
                    Some(known) => known,
                    None => self.ssa.call(Intrinsic::LoadLocal { array, offset }, &[index], 1)[0],
                };
                offsets.iter().map(read).collect()
            }
            Root::Constant(constant) if place.indices.is_empty() => {
                self.constant_words(&place.ty, offsets.iter().map(|&at| constant[at as usize]))
            }
            Root::Interface { vertex: None, .. } => {
                self.vertices(place).iter().flat_map(|each| self.load(each)).collect()
            }
            _ => {
                let words = self.load_from_outside(place, &offsets);
                words
                    .into_iter()
                    .zip(word_types(&place.ty))
                    .map(|(word, scalar)| self.import_word(word, scalar))
                    .collect()
            }
        }
    }

    /// Reads from a vertex, from memory, or from a table of constants or uniforms.
    fn load_from_outside(&mut self, place: &Place<'a>, offsets: &[u32]) -> Values {
        if let Root::Interface { side, slots, vertex: Some(vertex) } = place.root {
            return self.pick(place, offsets, |this, at| this.load_vertex(side, slots[at as usize], vertex));
        }
        if let Some((space, which, addresses)) = self.addresses(place, AccessKind::Read) {
            return addresses
                .iter()
                .map(|&address| self.ssa.call(Intrinsic::Load(space), &[which, address], 1)[0])
                .collect();
        }
        self.load_from_table(place, offsets)
    }

    /// Among a few candidates it picks from per-draw values, which is quicker than a read for each lane.
    fn load_from_table(&mut self, place: &Place<'a>, offsets: &[u32]) -> Values {
        let candidates =
            place.indices.iter().fold(1usize, |product, index| product.saturating_mul(index.count as usize));
        let is_chosen = !matches!(&place.root, Root::Block { choice, .. } if !choice.is_empty());
        if self.options.optimize && is_chosen && (2..=MOST_PERMUTED).contains(&candidates) {
            let fixed = Place { indices: Default::default(), ..place.clone() };
            return self.pick(place, offsets, |this, at| match fixed.root {
                Root::Constant(constant) => this.ssa.constant(constant[at as usize]),
                _ => this.load_from_table(&fixed, &[at])[0],
            });
        }
        let (table, start) = match &place.root {
            Root::Constant(constant) => (self.ssa.constant(Table::Constants.number()), self.constant_table(constant)),
            Root::Block { first, choice, .. } => (self.block_number(Table::FirstBlock.number() + first.0, choice), 0),
            _ => (self.ssa.constant(Table::Uniforms.number()), 0),
        };
        let index = self.moving_offset(&place.indices);
        offsets
            .iter()
            .map(|at| self.ssa.call(Intrinsic::LoadTable { offset: start + at }, &[table, index], 1)[0])
            .collect()
    }

    pub(super) fn store(&mut self, place: &Place<'a>, words: &[Value]) {
        if !self.has_room_for(&place.ty) {
            return;
        }
        let offsets = place.offsets();
        match place.root {
            Root::Home(Home::Slots(first)) => self.for_each_candidate(&place.indices, |this, shift, is_chosen| {
                for (&offset, &word) in offsets.iter().zip(words) {
                    let slot = first + (shift + offset) as usize;
                    let value =
                        is_chosen.map_or(word, |is_chosen| this.ssa.select(is_chosen, word, this.ssa.slot(slot)));
                    this.ssa.set_slot(slot, value);
                }
            }),
            Root::Home(Home::Array { array, cache }) => self.store_to_array(place, array, cache, words),
            Root::Interface { slots, vertex: Some(vertex), .. } => {
                let words = self.export(&place.ty, words);
                self.for_each_candidate(&place.indices, |this, shift, is_chosen| {
                    this.only_if(is_chosen, |this| {
                        for (&offset, &word) in offsets.iter().zip(&words) {
                            this.store_vertex(slots[(shift + offset) as usize], vertex, word);
                        }
                    });
                });
            }
            _ => {
                let Some((space, which, addresses)) = self.addresses(place, AccessKind::Write) else { return };
                for (address, word) in addresses.into_iter().zip(self.export(&place.ty, words)) {
                    self.ssa.call(Intrinsic::Store(space), &[which, address, word], 0);
                }
            }
        }
    }

    /// A store at an index that is not known may change any word, so the array's cache is then forgotten.
    fn store_to_array(&mut self, place: &Place<'a>, array: LocalArray, cache: Option<usize>, words: &[Value]) {
        let index = self.moving_offset(&place.indices);
        for (offset, &word) in place.offsets().into_iter().zip(words) {
            self.ssa.call(Intrinsic::StoreLocal { array, offset }, &[index, word], 0);
            if let Some(first) = cache {
                self.ssa.set_slot(first + offset as usize, word);
            }
        }
        if let Some(first) = cache.filter(|_| !place.indices.is_empty()) {
            self.ssa.forget(first..first + array.length as usize);
        }
    }

    /// Gives, for a place in a storage block or shared memory, its space, which one of those it is in,
    /// and each word's byte address.
    pub(super) fn addresses(&mut self, place: &Place<'a>, kind: AccessKind) -> Option<(Space, Value, Values)> {
        let (space, which) = match &place.root {
            Root::Shared => (Space::Shared, self.ssa.constant(0)),
            Root::Block { first, choice, is_storage: true, .. } => (Space::Block, self.block_number(first.0, choice)),
            _ => return None,
        };
        let words = self.moving_offset(&place.indices);
        let bytes = self.ssa.binary_with(Op::ShiftLeft, words, 2);
        let address = |&offset: &u32| self.ssa.binary_with(Op::IntAdd, bytes, offset.min(OUT_OF_RANGE - 1) * 4);
        let addresses: Values = place.offsets().iter().map(address).collect();
        self.check_access(place, which, &addresses, kind);
        Some((space, which, addresses))
    }

    /// `.length()` of an array.
    pub(super) fn length(&mut self, place: &Place<'a>) -> Value {
        match (&place.ty, &place.root) {
            (Type::Array(_, None), Root::Block { first, choice, layout: MemoryLayout::Array { stride, .. }, .. }) => {
                let block = self.block_number(first.0, choice);
                let size = self.ssa.call(Intrinsic::Size(Space::Block), &[block], 1)[0];
                let room = self.ssa.binary_with(Op::IntSub, size, place.offset * 4);
                let room = self.ssa.binary_with(Op::IntMax, room, 0);
                self.ssa.binary_with(Op::UintDiv, room, *stride)
            }
            (Type::Array(_, length), _) => self.ssa.constant(length.unwrap_or(0)),
            (&Type::Matrix { columns, .. }, _) => self.ssa.constant(columns.into()),
            (ty, _) => self.ssa.constant(ty.components()),
        }
    }

    pub(super) fn constant_words(&mut self, ty: &Type, bits: impl Iterator<Item = u32>) -> Values {
        if !ty.contains_scalar(Scalar::Bool) {
            return bits.map(|bits| self.ssa.constant(bits)).collect();
        }
        let word =
            |(bits, scalar)| if scalar == Scalar::Bool { self.ssa.bool(bits != 0) } else { self.ssa.constant(bits) };
        bits.zip(word_types(ty)).map(word).collect()
    }

    /// Counts the work of handling a value of this type, and gives whether the shader is still within the limits.
    pub(super) fn has_room_for(&mut self, ty: &Type) -> bool {
        self.ssa.work += u64::from(ty.words() / 4);
        if ty.words() > MAX_INVOCATION_WORDS {
            self.refuse(format!("a value of type `{ty}` is over the limit of {MAX_INVOCATION_WORDS} words"));
        }
        self.require_operations(0)
    }

    /// The places of the elements of an array of vertices.
    fn vertices(&mut self, array: &Place<'a>) -> Vec<Place<'a>> {
        let Type::Array(_, Some(length)) = array.ty else { return Vec::new() };
        let vertex = |vertex| {
            let mut place = array.clone();
            let index = self.ssa.constant(vertex);
            self.index(&mut place, index);
            place
        };
        (0..length).map(vertex).collect()
    }

    /// The constant's offset in the table of constants. It is added if it is new.
    fn constant_table(&mut self, constant: &Constant) -> u32 {
        *self.constant_tables.entry(constant.as_ptr()).or_insert_with(|| {
            self.constants.extend_from_slice(constant);
            (self.constants.len() - constant.len()) as u32
        })
    }

    /// The number of the block that the indices choose, in an array of blocks whose first has this number.
    pub(super) fn block_number(&mut self, first: u32, choice: &[Index]) -> Value {
        let within = self.moving_offset(choice);
        if let Some(known) = self.ssa.bits_of(within) {
            return self.ssa.constant(first + known);
        }
        self.ssa.binary_with(Op::IntAdd, within, first)
    }

    /// What the indices add to a place's offset, or [`OUT_OF_RANGE`].
    pub(super) fn moving_offset(&mut self, indices: &[Index]) -> Value {
        let mut sum = self.ssa.constant(0);
        for index in indices {
            let step = self.ssa.binary_with(Op::IntMul, index.value, index.stride);
            sum = self.ssa.binary(Op::IntAdd, sum, step);
        }
        for index in indices {
            let inside = self.ssa.binary_with(Op::UintLess, index.value, index.count);
            let outside = self.ssa.constant(OUT_OF_RANGE);
            sum = self.ssa.select(inside, sum, outside);
        }
        sum
    }

    /// Reads the words at these offsets, moved by the place's indices, out of values that have no address.
    pub(super) fn pick(
        &mut self,
        place: &Place<'a>,
        offsets: &[u32],
        read: impl Fn(&mut Self, u32) -> Value,
    ) -> Values {
        if place.indices.is_empty() {
            return offsets.iter().map(|&offset| read(self, offset)).collect();
        }
        let (choice, shifts) = self.candidates(&place.indices);
        let word = |&offset: &u32| {
            if !self.require_operations(shifts.len() as u64) {
                return choice;
            }
            let mut operands = vec![choice];
            operands.extend(shifts.iter().map(|shift| read(self, shift + offset)));
            self.pick_among(&operands)
        };
        offsets.iter().map(word).collect()
    }

    /// The candidate that an index names, or zero. The operands are those of [`Intrinsic::Pick`].
    fn pick_among(&mut self, operands: &[Value]) -> Value {
        let choice = operands[0];
        let candidates = &operands[1..];
        if candidates.iter().all(|&word| self.ssa.bits_of(word) == Some(0)) {
            return self.ssa.constant(0);
        }
        if let Some(known) = self.ssa.bits_of(choice) {
            return candidates.get(known as usize).copied().unwrap_or(self.ssa.constant(0));
        }
        if candidates.len() > MOST_SELECTED || candidates.iter().all(|&word| self.ssa.is_per_draw(word)) {
            return self.ssa.call(Intrinsic::Pick, operands, 1)[0];
        }
        (0..).zip(candidates).fold(self.ssa.constant(0), |otherwise, (number, &candidate)| {
            let is_chosen = self.ssa.binary_with(Op::IntEqual, choice, number);
            self.ssa.select(is_chosen, candidate, otherwise)
        })
    }

    /// Visits each offset that the indices can add, with the condition under which they do. None means always.
    fn for_each_candidate(&mut self, indices: &[Index], mut visit: impl FnMut(&mut Self, u32, Option<Value>)) {
        if indices.is_empty() {
            return visit(self, 0, None);
        }
        let (choice, shifts) = self.candidates(indices);
        for (number, shift) in (0..).zip(shifts) {
            let is_chosen = self.ssa.binary_with(Op::IntEqual, choice, number);
            visit(self, shift, Some(is_chosen));
        }
    }

    /// Every offset that the indices can add, and which of them they choose.
    fn candidates(&mut self, indices: &[Index]) -> (Value, Vec<u32>) {
        let mut shifts = vec![0];
        let mut numbered = Vec::new();
        for index in indices {
            numbered.push(Index { stride: shifts.len() as u32, ..*index });
            shifts =
                (0..index.count).flat_map(|at| shifts.iter().map(move |shift| shift + at * index.stride)).collect();
        }
        (if let [only] = indices { only.value } else { self.moving_offset(&numbered) }, shifts)
    }
}
