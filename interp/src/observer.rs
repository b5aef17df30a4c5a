//! How a debugger, or `debugPrintfEXT`, sees into a running shader.

use std::sync::Arc;

use softshade_frontend::source::Span;
use softshade_frontend::types::Type;

use crate::LaneMask;
use crate::bytecode::Register;
use crate::machine::Registers;

/// An index into [`crate::Shader::points`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointId(pub u32);

/// A place in the code that reports to the observer each time that lanes pass it.
#[derive(Clone, Debug)]
pub struct Point {
    pub span: Span,
    pub event: Event,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// The words are those of the arguments.
    Print { format: Arc<str>, types: Vec<Type> },
}

/// Lanes that pass a point, and the words that its event describes.
pub struct Observation<'a> {
    pub point: PointId,
    /// Helpers are among them.
    pub lanes: LaneMask,
    /// The lanes of the batch that are helpers or were discarded.
    pub helpers: LaneMask,
    pub(crate) operands: &'a [Register],
    pub(crate) registers: &'a Registers,
}

impl Observation<'_> {
    /// A lane's words. A `bool` is true unless it is zero.
    pub fn words(&self, lane: usize) -> impl ExactSizeIterator<Item = u32> {
        self.operands.iter().map(move |&operand| self.registers.word(operand, lane))
    }
}
