//! Orders copies that must act as if all were made at once.
//!
//! A copy can be made as soon as no other still reads its target. What is left then are cycles, and each of those is
//! broken by saving one register:
//!
//! ```text
//! at once     r0 = r1, r1 = r0, r2 = r0
//! in order    r2 = r0, spare = r0, r0 = r1, r1 = spare
//! ```

use rustc_hash::FxHashMap;

use crate::bytecode::{Output, Register};

/// A copy from one register to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Transfer {
    pub from: Register,
    pub to: Register,
    /// Whether it writes all lanes, or only the active ones.
    pub output: Output,
}

struct Ordering {
    /// The transfers that are not yet in order, by their targets.
    pending: FxHashMap<Register, Transfer>,
    /// How many of those read each register.
    readers: FxHashMap<Register, u32>,
    ordered: Vec<Transfer>,
}

/// No two transfers may have the same target. `spare` is used to break cycles.
pub(super) fn in_order(transfers: Vec<Transfer>, spare: Register) -> Vec<Transfer> {
    let mut ordering = Ordering { pending: FxHashMap::default(), readers: FxHashMap::default(), ordered: Vec::new() };
    for &transfer in &transfers {
        *ordering.readers.entry(transfer.from).or_default() += 1;
        ordering.pending.insert(transfer.to, transfer);
    }
    debug_assert_eq!(ordering.pending.len(), transfers.len(), "two transfers have the same target");
    transfers.iter().for_each(|transfer| ordering.add_chain(transfer.to));
    transfers.iter().for_each(|transfer| ordering.add_cycle(transfer.to, spare));
    ordering.ordered
}

impl Ordering {
    /// Adds the transfer to this target if nothing still reads that. This may free its source for the next.
    fn add_chain(&mut self, mut target: Register) {
        while self.readers.get(&target).is_none_or(|&count| count == 0)
            && let Some(transfer) = self.pending.remove(&target)
        {
            self.ordered.push(transfer);
            self.readers.entry(transfer.from).and_modify(|count| *count -= 1);
            target = transfer.from;
        }
    }

    /// Adds the cycle that this target is in, if its transfer is still pending.
    fn add_cycle(&mut self, first: Register, spare: Register) {
        if !self.pending.contains_key(&first) {
            return;
        }
        self.ordered.push(Transfer { from: first, to: spare, output: Output::Store });
        let mut target = first;
        while let Some(transfer) = self.pending.remove(&target) {
            self.ordered.push(if transfer.from == first { Transfer { from: spare, ..transfer } } else { transfer });
            target = transfer.from;
        }
    }
}
