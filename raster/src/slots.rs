//! Finding a stage's outputs.

use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;

/// The position of each slot among a shader's outputs, which is also its word in a stored vertex.
pub(crate) struct SlotMap {
    sorted: Vec<(Slot, usize)>,
}

impl SlotMap {
    pub(crate) fn new(slots: &[Slot]) -> SlotMap {
        let mut sorted: Vec<_> = slots.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        SlotMap { sorted }
    }

    pub(crate) fn len(&self) -> usize {
        self.sorted.len()
    }

    pub(crate) fn get(&self, slot: Slot) -> Option<usize> {
        let found = self.sorted.binary_search_by_key(&slot, |&(slot, _)| slot).ok()?;
        Some(self.sorted[found].1)
    }

    /// The first words of a built-in variable.
    pub(crate) fn builtin<const N: usize>(&self, builtin: BuiltIn) -> [Option<usize>; N] {
        std::array::from_fn(|word| self.get(Slot::BuiltIn(builtin, word as u16)))
    }

    pub(crate) fn scalar(&self, builtin: BuiltIn) -> Option<usize> {
        self.get(Slot::BuiltIn(builtin, 0))
    }
}
