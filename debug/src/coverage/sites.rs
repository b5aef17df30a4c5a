//! The statements and branches of a program, reached or not, with the spans that their points would have.

use std::collections::BTreeMap;

use softshade_frontend::program::Program;
use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, ExpressionKind, Module, Statement, StatementKind};

#[derive(Default)]
pub(super) struct Sites {
    pub statements: Vec<Span>,
    /// By the span of the condition.
    pub branches: BTreeMap<Span, Choices>,
    /// Each name, with its span and that of its first statement.
    pub functions: Vec<(String, Span, Span)>,
}

pub(super) enum Choices {
    /// True, then false.
    Condition,
    /// The labels of each case but the default, which is the last way whether it is written or not.
    Cases(Vec<Vec<u32>>),
}

impl Choices {
    pub(super) fn ways(&self) -> usize {
        match self {
            Choices::Condition => 2,
            Choices::Cases(cases) => cases.len() + 1,
        }
    }
}

impl Sites {
    pub(super) fn of(program: &Program) -> Sites {
        let mut sites = Sites::default();
        for Module { functions, mut initializers, .. } in program.stages.iter().map(|linked| linked.module.clone()) {
            sites.add_all(&mut initializers);
            for mut function in functions {
                let before = sites.statements.len();
                function.body.iter_mut().for_each(|body| sites.add_all(&mut body.statements));
                sites
                    .functions
                    .extend(sites.statements.get(before).map(|&first| (function.name, function.span, first)));
            }
        }
        sites
    }

    fn add_all(&mut self, statements: &mut [Statement]) {
        statements.iter_mut().for_each(|statement| statement.walk_mut(&mut |inner| self.add(inner)));
    }

    fn add(&mut self, statement: &mut Statement) {
        match &statement.kind {
            StatementKind::Block(_) => {}
            StatementKind::Loop(repeated) => {
                self.statements.extend(repeated.condition.iter().chain(&repeated.step).map(|clause| clause.span));
                repeated.condition.iter().for_each(|condition| self.add_condition(condition));
            }
            StatementKind::If { condition, .. } => {
                self.statements.push(statement.span);
                self.add_condition(condition);
            }
            StatementKind::Switch { selector, cases } => {
                let cases = cases.iter().filter(|case| !case.is_default).map(|case| case.labels.clone());
                self.statements.push(statement.span);
                self.branches.insert(selector.span, Choices::Cases(cases.collect()));
            }
            _ => self.statements.push(statement.span),
        }
        statement.for_each_expression_mut(&mut |root| {
            root.walk_mut(&mut |node| {
                if let ExpressionKind::Conditional { condition, .. } | ExpressionKind::Logical(_, condition, _) =
                    &node.kind
                {
                    self.add_condition(condition);
                }
            });
        });
    }

    fn add_condition(&mut self, condition: &Expression) {
        self.branches.insert(condition.span, Choices::Condition);
    }
}
