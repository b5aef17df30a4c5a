//! How a debugger, the sanitizer, a profiler or `debugPrintfEXT` sees into a running shader.
//!
//! The compiler puts *points* into the bytecode, as [`Instrumentation`] asks, and the machine reports each one that
//! lanes pass to [`crate::Resources::observe`]. A shader compiled without points pays nothing. Points change no result.

use std::sync::Arc;

use softshade_frontend::program::Slot;
use softshade_frontend::source::Span;
use softshade_frontend::tree::{FunctionId, VariableId};
use softshade_frontend::types::Type;

use crate::register::Register;
use crate::{LaneMask, Row};

/// Which points a shader gets. It always has those of [`Event::Print`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Instrumentation {
    /// No further points: the shader as it renders.
    #[default]
    None,
    /// [`Event::Statement`] and [`Event::Branch`].
    Coverage,
    /// Every event from [`Event::Statement`] to [`Event::Barrier`].
    Trace,
    /// [`Event::Finding`], [`Event::Access`] and [`Event::Barrier`]. Varyings get [`shadow_slot`]s.
    Sanitize,
    /// [`Event::Executed`].
    Profile,
}

/// An index into [`crate::Shader::points`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointId(pub u32);

/// A place in the bytecode. Inlining and unrolling give one place in the source many.
#[derive(Clone, Debug)]
pub struct Point {
    /// The source that the event belongs to.
    pub span: Span,
    /// What lanes do when they pass it.
    pub event: Event,
}

/// What happens at a point. Each variant says what the observation's words are.
#[derive(Clone, Debug)]
pub enum Event {
    /// A statement that is no block, or a loop's condition or step, is about to run. No words.
    Statement {
        /// The last parameter or local to come into scope: see [`crate::Shader::variables_in_scope`].
        scope: Option<ScopeId>,
    },
    /// A local, parameter, private global, input or output comes into being. The words are its value; there are none
    /// if it is not initialised, and so zero. Global constants are not declared: their value is in the tree.
    Declare(VariableId),
    /// Part of a variable is written. The first word is added to each offset, and is [`OUT_OF_RANGE`] if the write is
    /// dropped. The other words are the value. Offsets count the variable's words or, in a block, those of its buffer;
    /// in a per-vertex output, those of one vertex. In an array of blocks, a last word is the `BlockId`.
    Assign {
        /// The variable that the written part is in.
        variable: VariableId,
        /// The type of the written part.
        ty: Type,
        /// The offset of each word of the value.
        offsets: Vec<u32>,
    },
    /// The lanes are about to branch. One word: the condition, or the selector of a `switch`.
    Branch(BranchKind),
    /// The arguments are evaluated, and the parameters are declared next. `main` is called too. No words.
    Call(FunctionId),
    /// A function has returned. The words are the result. The `out` parameters are copied back next.
    Return(FunctionId),
    /// A texture was read. The words are the coordinates, then the level of detail as a float, then the result.
    Fetch {
        /// The source of the argument that names the texture.
        sampler: Span,
        /// The type of the first words.
        coordinates: Type,
        /// The type of the last words.
        result: Type,
    },
    /// The lanes are about to be discarded or demoted to helpers. No words.
    Discard,
    /// The lanes are about to wait at `barrier()`. No words.
    Barrier,
    /// The lanes are about to reach a word or a texel. Helpers are among them, though they write nothing.
    Access {
        /// The kind of memory, which says what the words are.
        space: AccessedSpace,
        /// Whether the lanes read, write or do both at once.
        kind: AccessKind,
    },
    /// The lanes, none of which is a helper, did something undefined. No words.
    Finding {
        /// The class that a report groups it by.
        kind: FindingKind,
        /// A sentence for the user that says what was done.
        message: String,
    },
    /// The lanes have each run one bytecode instruction for every span. No words.
    Executed(Vec<Span>),
    /// `debugPrintfEXT` is called. The words are those of the arguments.
    Print {
        /// The text with its `%` conversions, as the shader has it.
        format: Arc<str>,
        /// The type of each argument.
        types: Vec<Type>,
    },
}

/// An offset in words that is past the end of everything, also as a byte address and with another offset added.
pub const OUT_OF_RANGE: u32 = 1 << 29;

/// A set of variables in scope, which [`crate::Shader::variables_in_scope`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub(crate) u32);

/// The construct that an [`Event::Branch`] belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BranchKind {
    /// The condition of an `if` statement.
    If,
    /// The condition of a `for`, `while` or `do` loop.
    Loop,
    /// The selector of a `switch`, which is an integer.
    Switch,
    /// The first operand of `?:`.
    Conditional,
    /// The left operand of `&&` or `||`.
    ShortCircuit,
}

/// The kinds of memory that invocations share. Each variant says what the words of an [`Event::Access`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessedSpace {
    /// A work group's memory. The words are zero and the byte address.
    Shared,
    /// A storage block. The words are its `BlockId` and the byte address.
    Block,
    /// An image. The words are the unit, three coordinates and the sample.
    Image,
}

/// What an access does to a word or a texel, which decides what it can race with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessKind {
    /// A load that is not atomic.
    Read,
    /// A store that is not atomic.
    Write,
    /// An atomic operation whose new value depends on the old one.
    Atomic,
    /// An atomic operation that replaces the value.
    Exchange,
}

/// What one invocation can find by itself. Races and divergent barriers take a view of many.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FindingKind {
    /// A value that was never written decides a branch or an index, or leaves the shader.
    Uninitialized,
    /// An index, an address or a texel is outside what it indexes.
    OutOfBounds,
    /// The specification gives no result for the operands, as for `sqrt(-1.0)`.
    Domain,
    /// An operation makes a NaN out of numbers.
    Nan,
    /// A derivative is taken where not all pixels of the quad run.
    DivergentDerivative,
    /// A value overflows 16 bits. It is found only with [`crate::CompileOptions::half_precision`].
    Precision,
}

/// The varying that tells the next stage whether this one is uninitialised, by being other than zero. It must be
/// interpolated like the varying itself.
pub fn shadow_slot(slot: Slot) -> Option<Slot> {
    const SHADOW: u16 = 1 << 15;
    match slot {
        Slot::Location { location, component } => Some(Slot::Location { location: location | SHADOW, component }),
        _ => None,
    }
}

/// Lanes that pass a point, and the words that its event describes.
pub struct Observation<'a> {
    /// Which of [`crate::Shader::points`] it is.
    pub point: PointId,
    /// The lanes that pass it, helpers among them.
    pub lanes: LaneMask,
    /// The lanes of the batch that are helpers or were discarded.
    pub helpers: LaneMask,
    pub(crate) operands: &'a [Register],
    pub(crate) rows: &'a [Row],
    pub(crate) scalars: &'a [u32],
}

impl Observation<'_> {
    /// A lane's words. A `bool` is true unless it is zero.
    pub fn words(&self, lane: usize) -> impl ExactSizeIterator<Item = u32> {
        self.operands.iter().map(move |&operand| operand.word(self.rows, self.scalars, lane))
    }
}
