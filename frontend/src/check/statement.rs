//! Statements (chapter 6).

use rustc_hash::FxHashMap;

use super::Checker;
use super::conversion::same_type;
use super::fault::{Checked, Fault};
use super::features::{INT_TO_UINT, RETURN_CONVERSIONS};
use super::precision::inherit_precision;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Condition, StatementKind as Syntax};
use crate::tree::{Block, Case, Expression, ExpressionKind, FunctionId, Loop, Statement, StatementKind};
use crate::types::{Scalar, Type};

/// Where checking has got to in a function.
pub(super) struct FunctionContext {
    pub(super) function: FunctionId,
    pub(super) nesting: Nesting,
    /// Whether a `return` has been seen anywhere above, reachable or not.
    pub(super) has_returned: bool,
}

impl FunctionContext {
    pub(super) fn new(function: FunctionId) -> Self {
        FunctionContext { function, nesting: Nesting::default(), has_returned: false }
    }
}

/// The kinds of control flow that enclose a statement.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    /// Whether any selection or loop does, so that the statement may not run.
    pub(super) in_control_flow: bool,
    in_loop: bool,
    in_switch: bool,
}

/// A statement that has others within it.

#[derive(Clone, Copy, PartialEq, Eq)]
enum ControlStatement {
    If,
    Loop,
    Switch,
}

/// The labels of a `switch` so far, each with its place. `None` stands for `default`.
type Labels = FxHashMap<Option<u32>, Span>;

impl Checker<'_> {
    /// Checks a block in a scope of its own.
    pub(super) fn block(&mut self, block: &ast::Block) -> Block {
        self.scoped(|checker| checker.statements(block))
    }

    /// A block's statements, in the current scope.
    pub(super) fn statements(&mut self, block: &ast::Block) -> Block {
        let mut statements = Vec::with_capacity(block.statements.len());
        block.statements.iter().for_each(|statement| self.statement(statement, &mut statements));
        Block { statements, span: block.span }
    }

    /// The body of a selection or loop, in the current scope.
    fn sub_statement(&mut self, statement: &ast::Statement) -> Block {
        if let Syntax::Block(block) = &statement.kind {
            return self.statements(block);
        }
        let mut statements = Vec::new();
        self.statement(statement, &mut statements);
        Block { statements, span: statement.span }
    }

    /// Checks the inside of a selection or loop, in a scope of its own.
    fn within_control_flow<T>(&mut self, control: ControlStatement, check: impl FnOnce(&mut Self) -> T) -> T {
        let Some(body) = &mut self.body else { return check(self) };
        let outer = body.nesting;
        body.nesting = Nesting {
            in_control_flow: true,
            in_loop: outer.in_loop || control == ControlStatement::Loop,
            in_switch: outer.in_switch || control == ControlStatement::Switch,
        };
        let checked = self.scoped(check);
        if let Some(body) = &mut self.body {
            body.nesting = outer;
        }
        checked
    }

    /// Checks a statement, and adds what it becomes to `statements`. One with an error is reported and left out.
    fn statement(&mut self, statement: &ast::Statement, statements: &mut Vec<Statement>) {
        let span = statement.span;
        let kind = match &statement.kind {
            Syntax::Empty => return,
            Syntax::Declaration(declaration) => return self.declaration(declaration, statements),
            Syntax::Expression(expression) => self.expression(expression).map(StatementKind::Expression),
            Syntax::Block(block) => Ok(StatementKind::Block(self.block(block))),
            Syntax::If { condition, accept, reject } => self.selection(condition, accept, reject.as_deref()),
            Syntax::Switch { selector, body } => self.switch(selector, body),
            Syntax::While { condition, body } => self.iteration(None, Some(condition), None, body, span),
            Syntax::For(parts) => self.iteration(
                Some(&parts.initializer),
                parts.condition.as_ref(),
                parts.step.as_ref(),
                &parts.body,
                span,
            ),
            Syntax::DoWhile { body, condition } => self.do_while(body, condition),
            Syntax::Return(value) => self.return_statement(value.as_ref(), span),
            other => self.jump(other, span),
        };
        statements.extend(self.recover(kind).map(|kind| Statement { kind, span }));
    }

    /// Checks that a jump is allowed where it stands. Labels come here too, if they are not directly within a `switch`.
    fn jump(&self, jump: &Syntax, span: Span) -> Checked<StatementKind> {
        let Nesting { in_loop, in_switch, .. } = self.body.as_ref().map(|body| body.nesting).unwrap_or_default();
        let is_fragment = self.stage == Stage::Fragment;
        let (kind, allowed, rule) = match jump {
            Syntax::Break => (StatementKind::Break, in_loop || in_switch, "`break` must be in a loop or a `switch`"),
            Syntax::Continue => (StatementKind::Continue, in_loop, "`continue` must be in a loop"),
            Syntax::Discard => (StatementKind::Discard, is_fragment, "only fragment shaders can `discard`"),
            Syntax::Demote => (StatementKind::Demote, is_fragment, "only fragment shaders can `demote`"),
            _ => bail!(ControlFlow, span, "a label must be directly within a `switch`"),
        };
        ensure!(allowed, ControlFlow, span, "{rule}");
        Ok(kind)
    }

    /// Checks an expression that must be a `bool`.
    pub(super) fn condition(&mut self, condition: &ast::Expression) -> Checked<Expression> {
        let condition = self.expression(condition)?;
        if condition.ty == Type::BOOL {
            return Ok(condition);
        }
        let fault = fault!(Type, condition.span, "a condition must be a `bool`, not `{}`", condition.ty);
        match condition.ty {
            Type::Vector(Scalar::Bool, _) => Err(fault.with_help("use `any` or `all`")),
            _ => Err(fault),
        }
    }

    fn selection(
        &mut self,
        condition: &ast::Expression,
        accept: &ast::Statement,
        reject: Option<&ast::Statement>,
    ) -> Checked<StatementKind> {
        // The linker needs to see which branches a constant condition rules out.
        let condition = self.condition(condition).map(|condition| self.fold_if_constant(condition));
        let condition = self.recover(condition);
        let mut branch =
            |statement| self.within_control_flow(ControlStatement::If, |checker| checker.sub_statement(statement));
        let accept = branch(accept);
        let reject = reject.map(branch);
        Ok(StatementKind::If { condition: condition.ok_or(Fault::Reported)?, accept, reject })
    }

    /// A `for` or `while` loop, whose clauses and body share one scope.
    fn iteration(
        &mut self,
        initializer: Option<&ast::Statement>,
        condition: Option<&Condition>,
        step: Option<&ast::Expression>,
        body: &ast::Statement,
        span: Span,
    ) -> Checked<StatementKind> {
        self.within_control_flow(ControlStatement::Loop, |checker| {
            let mut statements = Vec::new();
            if let Some(initializer) = initializer {
                checker.statement(initializer, &mut statements);
            }
            let condition = condition.map(|condition| checker.loop_condition(condition, &mut statements));
            let condition = checker.recover(condition.transpose()).flatten();
            let step = step.map(|step| checker.expression(step));
            let step = checker.recover(step.transpose()).flatten();
            // Without `#version`, the body may declare the loop's variable again.
            let body = if checker.language.lenient {
                checker.scoped(|checker| checker.sub_statement(body))
            } else {
                checker.sub_statement(body)
            };
            let kind = StatementKind::Loop(Box::new(Loop { condition, tests_last: false, body, step }));
            if statements.is_empty() {
                return Ok(kind);
            }
            statements.push(Statement { kind, span });
            Ok(StatementKind::Block(Block { statements, span }))
        })
    }

    /// Checks a loop's condition. `while (bool more = next())` becomes `bool more;`, which is added to `before`, and
    /// the condition `more = next()`.
    fn loop_condition(&mut self, condition: &Condition, before: &mut Vec<Statement>) -> Checked<Expression> {
        let variables = match condition {
            Condition::Expression(condition) => return self.condition(condition),
            Condition::Declaration(variables) => variables,
        };
        let mut declared = Vec::new();
        let span = variables
            .declarators
            .iter()
            .fold(variables.ty.specifier.span, |span, declarator| span.to(declarator.name.span));
        self.variables(variables, span, &mut declared);
        let Some(Statement { kind: StatementKind::Declare(id, Some(value)), .. }) = declared.pop() else {
            return Err(Fault::Reported);
        };
        ensure!(value.ty == Type::BOOL, Type, span, "a condition must be a `bool`, not `{}`", value.ty);
        if self.variable(id).constant.is_some() {
            before.push(Statement { kind: StatementKind::Declare(id, Some(value.clone())), span });
            return Ok(value);
        }
        before.push(Statement { kind: StatementKind::Declare(id, None), span });
        let target = Box::new(self.mention(id, span));
        let span = span.to(value.span);
        let kind = ExpressionKind::Assign { target, operator: None, value: Box::new(value) };
        Ok(Expression { kind, ty: Type::BOOL, precision: None, span })
    }

    fn do_while(&mut self, body: &ast::Statement, condition: &ast::Expression) -> Checked<StatementKind> {
        let body = self.within_control_flow(ControlStatement::Loop, |checker| checker.sub_statement(body));
        let condition = Some(self.condition(condition)?);
        Ok(StatementKind::Loop(Box::new(Loop { condition, tests_last: true, body, step: None })))
    }

    fn switch(&mut self, selector: &ast::Expression, body: &ast::Block) -> Checked<StatementKind> {
        let selector = self.expression(selector)?;
        let is_integer = matches!(selector.ty, Type::Scalar(scalar) if scalar.is_integer());
        ensure!(is_integer, Type, selector.span, "`switch` takes an `int` or a `uint`, not `{}`", selector.ty);
        let cases = self.within_control_flow(ControlStatement::Switch, |checker| checker.cases(body, &selector.ty))?;
        Ok(StatementKind::Switch { selector, cases })
    }

    /// Cuts the body of a `switch` into cases, each of which starts with a run of labels.
    fn cases(&mut self, body: &ast::Block, selector: &Type) -> Checked<Vec<Case>> {
        let mut cases = Vec::<Case>::new();
        let mut labels = Labels::default();
        // The last label, while no statement has followed it.
        let mut open_label = None;
        for statement in &body.statements {
            let value = match &statement.kind {
                Syntax::Case(value) => Some(value),
                Syntax::Default => None,
                _ => {
                    let Some(case) = cases.last_mut() else {
                        bail!(ControlFlow, statement.span, "a `switch` must start with a label");
                    };
                    self.statement(statement, &mut case.statements);
                    open_label = None;
                    continue;
                }
            };
            if open_label.replace(statement.span).is_none() {
                cases.push(Case { labels: Vec::new(), is_default: false, statements: Vec::new() });
            }
            let label = self.label(value, selector, &mut labels, statement.span);
            if let Some(label) = self.recover(label)
                && let Some(case) = cases.last_mut()
            {
                case.is_default |= label.is_none();
                case.labels.extend(label);
            }
        }
        if let Some(span) = open_label {
            self.check_trailing_label(span)?;
        }
        Ok(cases)
    }

    /// Refuses a label at the very end of a `switch`.
    fn check_trailing_label(&self, span: Span) -> Checked {
        // These versions dropped the rule, and the next ones brought it back.
        if self.language.lenient || matches!(self.language.version.number, 310 | 440 | 450) {
            return Ok(());
        }
        Err(fault!(ControlFlow, span, "a statement must follow the last label").with_help("add `break;`"))
    }

    /// Checks a label and adds it to `labels`. Gives the bits of its value, or `None` for `default`.
    fn label(
        &mut self,
        value: Option<&ast::Expression>,
        selector: &Type,
        labels: &mut Labels,
        span: Span,
    ) -> Checked<Option<u32>> {
        let mut bits = None;
        if let Some(value) = value {
            let value = self.expression(value)?;
            let is_integer = matches!(value.ty, Type::Scalar(scalar) if scalar.is_integer());
            let suits = value.ty == *selector || (is_integer && self.has(INT_TO_UINT));
            ensure!(suits, Type, value.span, "this label must be {}, not `{}`", selector.with_article(), value.ty);
            bits = Some(self.fold(&value, "a label")?.words[0]);
        }
        match labels.insert(bits, span) {
            Some(earlier) => {
                Err(fault!(ControlFlow, span, "the `switch` already has this label").with_label(earlier, "here"))
            }
            None => Ok(bits),
        }
    }

    fn return_statement(&mut self, value: Option<&ast::Expression>, span: Span) -> Checked<StatementKind> {
        let body = self.body.as_mut().ok_or(Fault::Reported)?;
        body.has_returned = true;
        let function = body.function;
        let signature = self.signature(function);
        let result = signature.result.clone();
        let precision = signature.precision;
        let Some(value) = value else {
            ensure!(result == Type::Void, Type, span, "this function must return {}", result.with_article());
            return Ok(StatementKind::Return(None));
        };
        ensure!(result != Type::Void, Type, value.span, "a `void` function cannot return a value");
        let value = self.expression(value)?;
        let is_exact = same_type(&value.ty, &result);
        let span = value.span;
        let mut value = self.convert(value, &result)?;
        if !is_exact {
            self.require(RETURN_CONVERSIONS, span)?;
        }
        inherit_precision(&mut value, precision);
        Ok(StatementKind::Return(Some(value)))
    }
}
