//! Walks over the checked tree.

use super::{Block, Expression, ExpressionKind, Module, Statement, StatementKind, Variable};
use crate::types::Type;

impl Expression {
    /// Calls `visit` on each direct operand, in order of evaluation.
    pub fn for_each_operand_mut(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        use ExpressionKind::*;
        match &mut self.kind {
            Constant(_) | Variable(_) => {}
            Member { base: only, .. }
            | Swizzle { base: only, .. }
            | Unary(_, only)
            | Increment { target: only, .. }
            | Length(only) => visit(only),
            Index { base: first, index: second }
            | Binary(_, first, second)
            | Logical(_, first, second)
            | Assign { target: first, value: second, .. }
            | Sequence(first, second) => {
                visit(first);
                visit(second);
            }
            Conditional { condition, accept, reject } => {
                visit(condition);
                visit(accept);
                visit(reject);
            }
            Construct(arguments) | Call(_, arguments) | BuiltIn(_, arguments) | Print { arguments, .. } => {
                arguments.iter_mut().for_each(visit);
            }
            CallSubroutine { selector, arguments } => {
                visit(selector);
                arguments.iter_mut().for_each(visit);
            }
        }
    }

    /// Calls `visit` on every expression within this one and then on this one, operands first.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        self.for_each_operand_mut(&mut |operand| operand.walk_mut(visit));
        visit(self);
    }

    /// Renews the type of a variable, element or member from the declaration, or from its base, which is renewed first.
    fn retype(&mut self, variables: &[Variable]) {
        match &self.kind {
            ExpressionKind::Variable(id) => self.ty = variables[id.0 as usize].ty.clone(),
            ExpressionKind::Index { base, .. } => {
                if let Type::Array(element, _) = &base.ty {
                    self.ty = Type::clone(element);
                }
            }
            ExpressionKind::Member { base, member } => {
                if let Type::Struct(structure) = &base.ty {
                    self.ty = structure.members[*member as usize].ty.clone();
                }
            }
            _ => {}
        }
    }
}

impl Statement {
    /// Calls `visit` on this statement and then on every statement within it.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        visit(self);
        let mut walk = |statements: &mut [Statement]| statements.iter_mut().for_each(|inner| inner.walk_mut(visit));
        match &mut self.kind {
            StatementKind::Block(block) => walk(&mut block.statements),
            StatementKind::If { accept, reject, .. } => {
                walk(&mut accept.statements);
                reject.iter_mut().for_each(|block| walk(&mut block.statements));
            }
            StatementKind::Loop(repeat) => walk(&mut repeat.body.statements),
            StatementKind::Switch { cases, .. } => cases.iter_mut().for_each(|case| walk(&mut case.statements)),
            _ => {}
        }
    }

    /// Calls `visit` on every expression at any depth within this statement, operands first.
    pub(crate) fn walk_expressions_mut(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        self.walk_mut(&mut |statement| statement.for_each_expression_mut(&mut |root| root.walk_mut(visit)));
    }

    /// Calls `visit` on the statement's own expressions, and not on those of the statements within it.
    pub fn for_each_expression_mut(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        match &mut self.kind {
            StatementKind::Declare(_, value) | StatementKind::Return(value) => value.iter_mut().for_each(visit),
            StatementKind::Expression(only)
            | StatementKind::If { condition: only, .. }
            | StatementKind::Switch { selector: only, .. } => visit(only),
            StatementKind::Loop(repeat) => repeat.condition.iter_mut().chain(&mut repeat.step).for_each(visit),
            _ => {}
        }
    }
}

impl Module {
    /// Gives each mention of a variable, and of its elements and members, the type that the variable now has.
    /// It is needed after an array has been given a length.
    pub fn retype_mentions(&mut self) {
        let bodies = self.functions.iter_mut().flat_map(|function| &mut function.body);
        let statements = bodies.flat_map(|Block { statements, .. }| statements).chain(&mut self.initializers);
        for statement in statements {
            statement.walk_expressions_mut(&mut |expression| expression.retype(&self.variables));
        }
    }
}
