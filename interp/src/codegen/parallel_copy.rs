//! Orders copies that must act as if all were made at once.

use rustc_hash::FxHashMap;

use crate::bytecode::{Output, Register};

#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub from: Register,
    pub to: Register,
    pub output: Output,
}

/// No two transfers may have the same target. `spare` is used to break cycles.
pub(super) fn in_order(transfers: Vec<Transfer>, spare: Register) -> Vec<Transfer> {
    let mut readers: FxHashMap<Register, u32> = FxHashMap::default();
    transfers.iter().for_each(|transfer| *readers.entry(transfer.from).or_default() += 1);
    let mut pending: FxHashMap<Register, Transfer> =
        transfers.iter().map(|&transfer| (transfer.to, transfer)).collect();
    let mut ordered = Vec::new();
    // A copy whose target nobody still reads can go, which may free its source for the next.
    for mut target in transfers.iter().map(|transfer| transfer.to) {
        while readers.get(&target).is_none_or(|&count| count == 0)
            && let Some(transfer) = pending.remove(&target)
        {
            ordered.push(transfer);
            readers.entry(transfer.from).and_modify(|count| *count -= 1);
            target = transfer.from;
        }
    }
    // What is left are cycles.
    for first in transfers.iter().map(|transfer| transfer.to) {
        let mut target = first;
        ordered.extend(pending.contains_key(&first).then_some(Transfer {
            from: first,
            to: spare,
            output: Output::Store,
        }));
        while let Some(transfer) = pending.remove(&target) {
            ordered.push(if transfer.from == first { Transfer { from: spare, ..transfer } } else { transfer });
            target = transfer.from;
        }
    }
    ordered
}
