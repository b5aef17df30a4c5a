//! Lists the statements and branches of a program, reached or not, with the spans that their points would have.

use std::collections::BTreeMap;

use softshade_frontend::program::Program;
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Function, Statement, StatementKind};

#[derive(Default)]
pub(super) struct Sites {
    pub statements: Vec<Span>,
    /// Each branch, by the span of its condition.
    pub branches: BTreeMap<Span, Branch>,
    /// The functions that have at least one statement.
    pub functions: Vec<FunctionSite>,
}

pub(super) struct FunctionSite {
    pub name: String,
    pub span: Span,
    /// The function counts as called as often as this statement runs.
    pub first_statement: Span,
}

pub(super) enum Branch {
    /// The condition of an `if`, a loop, `?:`, `&&` or `||`.
    Boolean,
    /// `cases` has the labels of each case but the default. That is the last outcome, whether it is written or not.
    Switch { cases: Vec<Vec<u32>> },
}

impl Branch {
    /// The outcome of a boolean branch whose condition holds.
    pub(super) const TRUE: usize = 0;
    /// The outcome of one whose condition does not.
    pub(super) const FALSE: usize = 1;

    pub(super) fn outcomes(&self) -> usize {
        match self {
            Branch::Boolean => 2,
            Branch::Switch { cases } => cases.len() + 1,
        }
    }
}

impl Sites {
    pub(super) fn of(program: &Program) -> Sites {
        let mut sites = Sites::default();
        for stage in &program.stages {
            // The tree's walkers take it mutably, so they get a copy.
            let mut module = stage.module.clone();
            sites.add_statements(&mut module.initializers);
            module.functions.iter_mut().for_each(|function| sites.add_function(function));
        }
        sites
    }

    fn add_function(&mut self, function: &mut Function) {
        let Some(body) = &mut function.body else { return };
        let first = self.statements.len();
        self.add_statements(&mut body.statements);
        if let Some(&first_statement) = self.statements.get(first) {
            self.functions.push(FunctionSite { name: function.name.clone(), span: function.span, first_statement });
        }
    }

    /// Adds these statements and all that are nested in them.
    fn add_statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            statement.walk_mut(&mut |nested| {
                self.add_statement(nested);
                nested.for_each_expression_mut(&mut |expression| self.add_branches_within(expression));
            });
        }
    }

    fn add_statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Block(_) => {}
            StatementKind::Loop(repeated) => {
                self.statements.extend(repeated.condition.iter().chain(&repeated.step).map(|clause| clause.span));
                self.branches.extend(repeated.condition.iter().map(|condition| (condition.span, Branch::Boolean)));
            }
            StatementKind::If { condition, .. } => {
                self.statements.push(statement.span);
                self.branches.insert(condition.span, Branch::Boolean);
            }
            StatementKind::Switch { selector, cases } => {
                let cases = cases.iter().filter(|case| !case.is_default).map(|case| case.labels.clone()).collect();
                self.statements.push(statement.span);
                self.branches.insert(selector.span, Branch::Switch { cases });
            }
            _ => self.statements.push(statement.span),
        }
    }

    fn add_branches_within(&mut self, expression: &mut Expression) {
        expression.walk_mut(&mut |node| {
            if let ExpressionKind::Conditional { condition, .. } | ExpressionKind::Logical(_, condition, _) = &node.kind
            {
                self.branches.insert(condition.span, Branch::Boolean);
            }
        });
    }
}
