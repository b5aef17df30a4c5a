//! Calls: what their name stands for, and how their arguments are passed (section 6.1).

use std::rc::Rc;

use super::fault::Checked;
use super::features::{DROPPED_RESTRICT, OVERLOADED_BUILTINS};
use super::names::NameKind;
use super::overload::Callee;
use super::precision::inherit_precision;
use super::scope::Symbol;
use super::{Checker, Memory};
use crate::builtins::{self, Overload};
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, TypeName};
use crate::tree::{Direction, Expression, ExpressionKind, FunctionId};
use crate::types::{Opaque, Type};

impl Checker<'_> {
    /// Checks whatever is written as a call: a constructor, a function, a subroutine uniform or `debugPrintfEXT`.
    pub(super) fn call(
        &mut self,
        callee: &ast::TypeSpecifier,
        arguments: &[ast::Expression],
        span: Span,
    ) -> Checked<Expression> {
        let TypeName::Named(name) = &callee.name else {
            let defines_struct = matches!(callee.name, TypeName::Struct(_));
            ensure!(!defines_struct, Constructor, callee.span, "a structure cannot be defined here");
            return self.constructor_call(callee, arguments, span);
        };
        match self.lookup(name)? {
            Some(Symbol::Type(_)) => self.constructor_call(callee, arguments, span),
            Some(Symbol::Variable(id))
                if matches!(self.variable(id).ty.innermost(), Type::Opaque(Opaque::Subroutine(_))) =>
            {
                let arguments = self.arguments(arguments)?;
                self.subroutine_call(name, &callee.dimensions, arguments, span)
            }
            // In 1.10 a variable does not hide a function.
            Some(_) if !self.is_110() && !self.language.lenient => {
                let fault = fault!(Function, name.span, "`{}` is a variable here, not a function", name.name);
                Err(fault.with_label(self.scopes.get(&name.name).map_or(span, |entry| entry.span), "declared here"))
            }
            _ if !callee.dimensions.is_empty() => Err(self.undeclared(name, NameKind::Type)),
            _ if &*name.name == "debugPrintfEXT" && !self.functions.contains_key(&name.name) => {
                self.print(arguments, span)
            }
            _ => {
                let arguments = self.arguments(arguments)?;
                self.function_call(name, arguments, span)
            }
        }
    }

    fn arguments(&mut self, arguments: &[ast::Expression]) -> Checked<Vec<Expression>> {
        let mut checked = Vec::with_capacity(arguments.len());
        for argument in arguments {
            checked.push(self.operand(argument)?);
        }
        Ok(checked)
    }

    fn constructor_call(
        &mut self,
        callee: &ast::TypeSpecifier,
        arguments: &[ast::Expression],
        span: Span,
    ) -> Checked<Expression> {
        let ty = self.data_type(callee)?;
        let arguments = self.arguments(arguments)?;
        self.construct(ty, arguments, span)
    }

    /// The built-in functions of a name that this shader can call. They are made on the first call, and then kept.
    pub(super) fn builtin_overloads(&mut self, name: &Rc<str>) -> Rc<[Overload]> {
        if let Some(overloads) = self.overloads.get(name) {
            return overloads.clone();
        }
        let overloads: Rc<[Overload]> = builtins::overloads(name, &self.language, self.stage).into();
        self.overloads.insert(name.clone(), overloads.clone());
        overloads
    }

    /// Calls a function by name. It is not inlined, so that deeply nested calls take little stack.
    #[inline(never)]
    fn function_call(&mut self, name: &Identifier, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let builtins = self.builtin_overloads(&name.name);
        if builtins.is_empty() && !self.functions.contains_key(&name.name) {
            return match &*name.name {
                "ftransform" if arguments.is_empty() => self.fixed_function_transform(span),
                "ftransform" => bail!(Overload, name.span, "`ftransform` takes no arguments"),
                _ => Err(self.undeclared(name, NameKind::Function)),
            };
        }
        match self.resolve_overload(name, &builtins, &arguments)? {
            Callee::User(id) => self.user_call(id, arguments, span),
            Callee::BuiltIn(index) => {
                if self.functions.contains_key(&name.name) {
                    self.require(OVERLOADED_BUILTINS, name.span)?;
                }
                self.builtin_call(name, &builtins[index], arguments, span)
            }
        }
    }

    /// Converts the arguments that are copied in, and checks that those copied out can be assigned.
    pub(super) fn pass_arguments(
        &mut self,
        parameters: &[(Direction, Type)],
        arguments: Vec<Expression>,
    ) -> Checked<Vec<Expression>> {
        let passed = arguments.into_iter().zip(parameters).map(|(argument, (direction, ty))| {
            if *direction != Direction::Out {
                self.check_readable(&argument)?;
            }
            match direction {
                Direction::In => self.convert(argument, ty),
                Direction::Out | Direction::InOut => self.check_assignable(&argument).map(|()| argument),
            }
        });
        passed.collect()
    }

    fn user_call(&mut self, id: FunctionId, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let parameters = self.signature(id).parameters.clone();
        let mut arguments = self.pass_arguments(&parameters, arguments)?;
        let signature = self.signature(id);
        for (argument, parameter) in arguments.iter_mut().zip(&signature.qualifiers) {
            inherit_precision(argument, parameter.precision);
            self.check_image_argument(argument, parameter.memory)?;
        }
        let ty = signature.result.clone();
        let precision = signature.precision;
        if self.calls.insert((self.current_function(), id)) {
            self.uses().calls.push((id, span));
        }
        Ok(Expression { kind: ExpressionKind::Call(id, arguments), ty, precision, span })
    }

    /// Checks that a parameter keeps an image's memory qualifiers. It can add to them, and can take away only
    /// `restrict`.
    fn check_image_argument(&self, argument: &Expression, kept: Memory) -> Checked {
        if !matches!(argument.ty.innermost(), Type::Opaque(Opaque::Image(_))) {
            return Ok(());
        }
        let given = self.memory_of(argument);
        let qualifiers = [
            ("coherent", given.coherent && !kept.coherent),
            ("volatile", given.volatile && !kept.volatile),
            ("readonly", given.readonly && !kept.readonly),
            ("writeonly", given.writeonly && !kept.writeonly),
            ("restrict", given.restrict && !kept.restrict && !self.has(DROPPED_RESTRICT)),
        ];
        match qualifiers.iter().find(|(_, is_dropped)| *is_dropped) {
            Some((name, _)) => bail!(Qualifier, argument.span, "this image is `{name}`, so the parameter must be too"),
            None => Ok(()),
        }
    }
}
