//! What an atomic operation does to a word.

use softshade_frontend::tree::AtomicOperation;

/// One kind of atomic operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Update {
    pub operation: AtomicOperation,
    /// Whether `Min` and `Max` compare with a sign.
    pub signed: bool,
}

impl Update {
    /// The word's new value. Only `CompSwap` reads `compare`.
    #[inline(always)]
    pub(super) fn apply(self, old: u32, value: u32, compare: u32) -> u32 {
        match self.operation {
            AtomicOperation::Add => old.wrapping_add(value),
            AtomicOperation::Subtract => old.wrapping_sub(value),
            AtomicOperation::Min if self.signed => (old as i32).min(value as i32) as u32,
            AtomicOperation::Max if self.signed => (old as i32).max(value as i32) as u32,
            AtomicOperation::Min => old.min(value),
            AtomicOperation::Max => old.max(value),
            AtomicOperation::And => old & value,
            AtomicOperation::Or => old | value,
            AtomicOperation::Xor => old ^ value,
            AtomicOperation::Exchange => value,
            AtomicOperation::CompSwap if old == compare => value,
            AtomicOperation::CompSwap => old,
        }
    }

    /// The operation that joins the operands of two such updates into one, if their order does not matter. Subtracting
    /// 2 and then 3 is subtracting their sum.
    pub(super) fn joining(self) -> Option<Update> {
        match self.operation {
            AtomicOperation::Exchange | AtomicOperation::CompSwap => None,
            AtomicOperation::Subtract => Some(Update { operation: AtomicOperation::Add, ..self }),
            _ => Some(self),
        }
    }
}
