//! Makes a linked program store the values of chosen expressions, in a storage block that is added to it.

use std::sync::Arc;

use softshade_frontend::program::{BlockId, BlockKind, InterfaceBlock, LinkedStage, MemoryLayout, Placement, Program};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Storage, Variable, VariableId};
use softshade_frontend::types::{Member, Struct, Type};

use super::Value;
use crate::{Error, Renderer, Result, Stage};

const BLOCK: &str = "softshade_captures";

pub(super) struct Captures {
    /// An index into the program's stages.
    stage: usize,
    block: VariableId,
    types: Vec<Type>,
}

/// A member of the block.
#[derive(Clone, Copy)]
pub(super) struct Capture(usize);

impl Captures {
    pub(super) fn new(program: &Program, stage: Stage) -> Result<Captures> {
        let index = program.stages.iter().position(|linked| linked.module.stage == stage);
        let index = index.ok_or_else(|| Error::input(format_args!("there is no {stage} shader")))?;
        Ok(Captures {
            stage: index,
            block: VariableId(program.stages[index].module.variables.len() as u32),
            types: Vec::new(),
        })
    }

    pub(super) fn stage<'a>(&self, program: &'a mut Program) -> &'a mut LinkedStage {
        &mut program.stages[self.stage]
    }

    pub(super) fn add(&mut self, ty: Type) -> Capture {
        self.types.push(ty);
        Capture(self.types.len() - 1)
    }

    /// Makes an expression store its value each time that it is evaluated.
    pub(super) fn capture(&mut self, expression: &mut Expression) -> Capture {
        let capture = self.add(expression.ty.clone());
        *expression = self.assignment(capture, expression.clone());
        capture
    }

    pub(super) fn assignment(&self, capture: Capture, value: Expression) -> Expression {
        let Expression { precision, span, .. } = value;
        let (ty, target) = (value.ty.clone(), Box::new(self.mention(capture, span)));
        Expression {
            kind: ExpressionKind::Assign { target, operator: None, value: Box::new(value) },
            ty,
            precision,
            span,
        }
    }

    pub(super) fn mention(&self, Capture(index): Capture, span: Span) -> Expression {
        // The block's type is not known until the last capture is added.
        let base =
            Box::new(Expression { kind: ExpressionKind::Variable(self.block), ty: Type::Void, precision: None, span });
        let kind = ExpressionKind::Member { base, member: index as u32 };
        Expression { kind, ty: self.types[index].clone(), precision: None, span }
    }

    /// Adds the block to the program.
    pub(super) fn finish(&self, program: &mut Program) {
        let members = self.types.iter().map(|ty| Member { name: String::new(), ty: ty.clone(), precision: None });
        let ty = Type::Struct(Arc::new(Struct { name: BLOCK.to_owned(), members: members.collect() }));
        let first = BlockId(program.reflection.blocks.len() as u32);
        program.reflection.blocks.push(InterfaceBlock {
            name: BLOCK.to_owned(),
            kind: BlockKind::Storage,
            binding: None,
            set: None,
            size: ty.words().saturating_mul(4).max(4),
            unsized_stride: None,
            members: Vec::new(),
            active: true,
        });
        let stage = self.stage(program);
        stage.placements.push(Placement::Block { first, layout: packed(&ty) });
        let (name, storage, span) = (String::new(), Storage::Buffer, Span::default());
        stage.module.variables.push(Variable {
            name,
            ty,
            storage,
            precision: None,
            builtin: None,
            constant: None,
            span,
        });
        stage.module.retype_mentions();
    }

    pub(super) fn read(&self, renderer: &Renderer, Capture(index): Capture) -> Result<Value> {
        let (start, ty) = (self.types[..index].iter().map(Type::words).sum::<u32>(), &self.types[index]);
        Ok(Value::new(ty.clone(), renderer.buffer(BLOCK)?[start as usize..][..ty.words() as usize].to_vec()))
    }
}

/// With no padding, so that a value lies in the buffer as it does in a [`Value`].
fn packed(ty: &Type) -> MemoryLayout {
    let bytes = |ty: &Type| ty.words().saturating_mul(4);
    match ty {
        Type::Matrix { columns, .. } => {
            MemoryLayout::Matrix { stride: bytes(ty) / u32::from(*columns), row_major: false }
        }
        Type::Array(element, _) => MemoryLayout::Array { stride: bytes(element), element: Box::new(packed(element)) },
        Type::Struct(structure) => {
            let place = |offset: &mut u32, member: &Member| {
                Some((std::mem::replace(offset, offset.saturating_add(bytes(&member.ty))), packed(&member.ty)))
            };
            MemoryLayout::Struct(structure.members.iter().scan(0, place).collect())
        }
        _ => MemoryLayout::Vector,
    }
}
