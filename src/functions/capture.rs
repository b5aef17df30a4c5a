//! Makes a linked program store the values of chosen expressions, in a storage block that is added to it.
//!
//! Capturing `a + b` in `f(a + b)` gives the tree of `f(softshade_captures.member0 = a + b)`. After a draw, the value
//! is read back from the block's buffer.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::program::{BlockId, BlockKind, InterfaceBlock, LinkedStage, MemoryLayout, Placement, Program};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Storage, Variable, VariableId};
use softshade_frontend::types::{Member, Struct, Type};

use super::Value;
use crate::render::Contents;
use crate::{Error, Renderer, Result, Stage};

const BLOCK: &str = "softshade_captures";

/// The block of captured values, for one stage of a program.
pub(super) struct Captures {
    /// The index of that stage among the program's.
    stage: usize,
    /// The variable that [`Captures::finish`] will add for the block.
    block: VariableId,
    /// The type of each member.
    types: Vec<Type>,
    /// The size of all members so far, in words.
    words: usize,
    /// Members that were [released](Captures::release), and can take the next captures of their types.
    free: Vec<Capture>,
    /// The members that captures have taken since the last [`Captures::release`].
    taken: Vec<Capture>,
}

/// A member of the block.
#[derive(Clone, Copy)]
pub(super) struct Capture {
    index: usize,
    first_word: usize,
}

impl Captures {
    pub(super) fn new(program: &Program, stage: Stage) -> Result<Captures> {
        let index = program.stages.iter().position(|linked| linked.module.stage == stage);
        let index = index.ok_or_else(|| Error::input(format_args!("there is no {stage} shader")))?;
        let block = VariableId(program.stages[index].module.variables.len() as u32);
        Ok(Captures { stage: index, block, types: Vec::new(), words: 0, free: Vec::new(), taken: Vec::new() })
    }

    /// The stage whose expressions can be captured.
    pub(super) fn stage<'a>(&self, program: &'a mut Program) -> &'a mut LinkedStage {
        &mut program.stages[self.stage]
    }

    /// Adds a member, which stays zero until an [assignment](Captures::assignment) to it runs.
    pub(super) fn add(&mut self, ty: Type) -> Capture {
        let capture = Capture { index: self.types.len(), first_word: self.words };
        self.words += ty.words() as usize;
        self.types.push(ty);
        capture
    }

    /// Lets later captures share the members of those so far, whose values must no longer be wanted when they run.
    #[cfg(feature = "cli")]
    pub(super) fn release(&mut self) {
        self.free.append(&mut self.taken);
    }

    /// Keeps later captures from sharing a member with any so far.
    #[cfg(feature = "cli")]
    pub(super) fn stop_sharing(&mut self) {
        self.free.clear();
        self.taken.clear();
    }

    /// Makes an expression store its value each time that it is evaluated.
    pub(super) fn capture(&mut self, expression: &mut Expression) -> Capture {
        let capture = match self.free.iter().position(|member| self.types[member.index] == expression.ty) {
            Some(position) => self.free.swap_remove(position),
            None => self.add(expression.ty.clone()),
        };
        self.taken.push(capture);
        *expression = self.assignment(capture, expression.clone());
        capture
    }

    /// An expression that stores a value in a member, and has that value.
    pub(super) fn assignment(&self, capture: Capture, value: Expression) -> Expression {
        let Expression { precision, span, .. } = value;
        let ty = value.ty.clone();
        let target = Box::new(self.mention(capture, span));
        let kind = ExpressionKind::Assign { target, operator: None, value: Box::new(value) };
        Expression { kind, ty, precision, span }
    }

    /// An expression that names a member.
    pub(super) fn mention(&self, capture: Capture, span: Span) -> Expression {
        // The block's type is not known until the last capture is added.
        let block = Expression { kind: ExpressionKind::Variable(self.block), ty: Type::Void, precision: None, span };
        let kind = ExpressionKind::Member { base: Box::new(block), member: capture.index as u32 };
        Expression { kind, ty: self.types[capture.index].clone(), precision: None, span }
    }

    /// Adds the block to the program. Nothing more can be captured after that.
    pub(super) fn finish(&self, program: &mut Program) {
        let members = self.types.iter().map(|ty| Member { name: String::new(), ty: ty.clone(), precision: None });
        let ty = Type::Struct(Arc::new(Struct { name: BLOCK.to_owned(), members: members.collect() }));
        let first = BlockId(program.reflection.blocks.len() as u32);
        program.reflection.blocks.push(InterfaceBlock {
            name: BLOCK.to_owned(),
            kind: BlockKind::Storage,
            binding: None,
            set: None,
            size: packed_size(&ty).max(4),
            unsized_stride: None,
            members: Vec::new(),
            active: true,
        });
        let stage = self.stage(program);
        stage.placements.push(Placement::Block { first, layout: packed_layout(&ty) });
        stage.module.variables.push(Variable {
            name: String::new(),
            ty,
            storage: Storage::Buffer,
            precision: None,
            builtin: None,
            constant: None,
            span: Span::default(),
        });
        stage.module.retype_mentions();
    }

    /// The value that a member has after the last draw.
    pub(super) fn read(&self, renderer: &Renderer, capture: Capture) -> Result<Value> {
        let Contents::Buffer(buffer) = renderer.contents(BLOCK)? else {
            return Err(Error::input(format_args!("the name `{BLOCK}` is reserved")));
        };
        let ty = &self.types[capture.index];
        let words = &buffer.words()[capture.first_word..][..ty.words() as usize];
        Ok(Value::new(ty.clone(), words.iter().map(|word| word.load(Relaxed)).collect()))
    }
}

/// The bytes that a type takes in [`packed_layout`].
fn packed_size(ty: &Type) -> u32 {
    ty.words().saturating_mul(4)
}

/// A layout with no padding, so that a value lies in the buffer as it does in a [`Value`].
fn packed_layout(ty: &Type) -> MemoryLayout {
    match ty {
        Type::Matrix { columns, .. } => {
            MemoryLayout::Matrix { stride: packed_size(ty) / u32::from(*columns), row_major: false }
        }
        Type::Array(element, _) => {
            MemoryLayout::Array { stride: packed_size(element), element: Box::new(packed_layout(element)) }
        }
        Type::Struct(structure) => {
            let mut next_offset = 0u32;
            let place = |member: &Member| {
                let offset = next_offset;
                next_offset = offset.saturating_add(packed_size(&member.ty));
                (offset, packed_layout(&member.ty))
            };
            MemoryLayout::Struct(structure.members.iter().map(place).collect())
        }
        _ => MemoryLayout::Vector,
    }
}

/// The `int` with this value, as if it were written at `span`.
pub(super) fn int_constant(value: u32, span: Span) -> Expression {
    Expression { kind: ExpressionKind::Constant([value].into()), ty: Type::INT, precision: None, span }
}
