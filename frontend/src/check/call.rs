//! Calls, and the choice among overloads (section 6.1).

use std::rc::Rc;

use smallvec::SmallVec;

use super::conversion::{Conversion, same_type};
use super::fault::{Checked, Fault};
use super::features::{DROPPED_RESTRICT, OVERLOAD_RANKING, OVERLOADED_BUILTINS};
use super::function::same_parameter_types;
use super::names::Wanted;
use super::precision::inherit_precision;
use super::scope::Symbol;
use super::{Checker, Memory};
use crate::builtins::{self, Overload};
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, TypeName};
use crate::tree::{Direction, Expression, ExpressionKind, FunctionId};
use crate::types::{Opaque, Type};

/// The candidates that an error lists.
const MAX_LISTED_OVERLOADS: usize = 8;

type Conversions = SmallVec<[Conversion; 8]>;
/// A function's result and parameters.
type Prototype<'a> = (&'a Type, &'a [(Direction, Type)]);

#[derive(Clone, Copy)]
enum Callee {
    User(FunctionId),
    /// An index into the name's built-in overloads.
    BuiltIn(usize),
}

fn is_better(first: &Conversions, second: &Conversions) -> bool {
    let pairs = || first.iter().zip(second);
    pairs().any(|(first, second)| first.is_better_than(*second))
        && !pairs().any(|(first, second)| second.is_better_than(*first))
}

fn spell_call(name: &str, arguments: &[Expression]) -> String {
    let types: Vec<String> = arguments.iter().map(|argument| argument.ty.to_string()).collect();
    format!("{name}({})", types.join(", "))
}

fn list_candidates(name: &str, candidates: &[Prototype<'_>]) -> String {
    let mut text = String::from(if candidates.len() == 1 { "the candidate is:" } else { "the candidates are:" });
    for (result, parameters) in candidates.iter().take(MAX_LISTED_OVERLOADS) {
        let spell = |(direction, ty): &(Direction, Type)| match direction {
            Direction::In => ty.to_string(),
            Direction::Out => format!("out {ty}"),
            Direction::InOut => format!("inout {ty}"),
        };
        let parameters: Vec<String> = parameters.iter().map(spell).collect();
        text += &format!("\n  {result} {name}({})", parameters.join(", "));
    }
    if candidates.len() > MAX_LISTED_OVERLOADS {
        text += &format!("\n  and {} more", candidates.len() - MAX_LISTED_OVERLOADS);
    }
    text
}

/// Whether a candidate takes the very samplers and images of a call. The rest are seldom what was meant.
fn takes_handles(parameters: &[(Direction, Type)], arguments: &[Expression]) -> bool {
    parameters
        .iter()
        .zip(arguments)
        .all(|((_, ty), argument)| !matches!(argument.ty, Type::Opaque(_)) || *ty == argument.ty)
}

/// How far a call is from fitting, so that the nearest candidates are listed first.
fn distance(parameters: &[(Direction, Type)], arguments: &[Expression]) -> (usize, usize) {
    let cost = |((_, ty), argument): (&(Direction, Type), &Expression)| {
        usize::from(*ty != argument.ty) + usize::from(ty.components() != argument.ty.components())
    };
    (parameters.len().abs_diff(arguments.len()), parameters.iter().zip(arguments).map(cost).sum())
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::TypeSpecifier,
        arguments: &[ast::Expression],
        span: Span,
    ) -> Checked<Expression> {
        let TypeName::Named(name) = &callee.name else {
            ensure!(
                !matches!(callee.name, TypeName::Struct(_)),
                Constructor,
                callee.span,
                "a structure cannot be defined here"
            );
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
            _ if !callee.dimensions.is_empty() => Err(self.undeclared(name, Wanted::Type)),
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

    pub(super) fn builtin_overloads(&mut self, name: &Rc<str>) -> Rc<[Overload]> {
        if let Some(overloads) = self.overloads.get(name) {
            return overloads.clone();
        }
        let overloads: Rc<[Overload]> = builtins::overloads(name, &self.language, self.stage).into();
        self.overloads.insert(name.clone(), overloads.clone());
        overloads
    }

    #[inline(never)]
    fn function_call(&mut self, name: &Identifier, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let builtins = self.builtin_overloads(&name.name);
        if builtins.is_empty() && !self.functions.contains_key(&name.name) {
            return match &*name.name {
                "ftransform" if arguments.is_empty() => self.fixed_function_transform(span),
                "ftransform" => bail!(Overload, name.span, "`ftransform` takes no arguments"),
                _ => Err(self.undeclared(name, Wanted::Function)),
            };
        }
        match self.resolve(name, &builtins, &arguments)? {
            Callee::User(id) => self.user_call(id, arguments, span),
            Callee::BuiltIn(index) => {
                if self.functions.contains_key(&name.name) {
                    self.require(OVERLOADED_BUILTINS, name.span)?;
                }
                self.builtin_call(name, &builtins[index], arguments, span)
            }
        }
    }

    /// The shader's own functions of a name, and then the built-in ones that none of them replaces.
    fn candidates_of<'s>(
        &'s self,
        name: &str,
        builtins: &'s [Overload],
    ) -> impl Iterator<Item = (Callee, Prototype<'s>)> {
        let own = self.functions.get(name).map_or(&[][..], Vec::as_slice).iter().map(|&id| {
            let signature = &self.signatures[id.0 as usize];
            (Callee::User(id), (&signature.result, &signature.parameters[..]))
        });
        let replacements = own.clone();
        let builtins = builtins.iter().enumerate().filter(move |(_, builtin)| {
            !replacements.clone().any(|(_, (_, parameters))| same_parameter_types(parameters, &builtin.parameters))
        });
        own.chain(builtins.map(|(index, builtin)| (Callee::BuiltIn(index), (&builtin.result, &builtin.parameters[..]))))
    }

    fn resolve(&self, name: &Identifier, builtins: &[Overload], arguments: &[Expression]) -> Checked<Callee> {
        let candidates = || self.candidates_of(&name.name, builtins);
        let is_exact = |parameters: &[(Direction, Type)]| {
            parameters.len() == arguments.len()
                && parameters.iter().zip(arguments).all(|((_, ty), it)| same_type(ty, &it.ty))
        };
        if let Some((callee, _)) = candidates().find(|(_, (_, parameters))| is_exact(parameters)) {
            return Ok(callee);
        }
        let fits: Vec<_> = candidates()
            .filter_map(|(callee, prototype)| Some((callee, prototype, self.conversions(prototype.1, arguments)?)))
            .collect();
        let ranks = self.has(OVERLOAD_RANKING) || fits.iter().all(|fit| matches!(fit.0, Callee::BuiltIn(_)));
        let is_best = |best: usize| {
            (0..fits.len()).all(|other| other == best || (ranks && is_better(&fits[best].2, &fits[other].2)))
        };
        if let Some(best) = (0..fits.len()).find(|&best| is_best(best)) {
            return Ok(fits[best].0);
        }
        if fits.is_empty() {
            return Err(self.no_overload(name, arguments, candidates().map(|(_, prototype)| prototype).collect()));
        }
        let rivals: Vec<_> = fits.iter().map(|fit| fit.1).collect();
        let fault = fault!(Overload, name.span, "the call `{}` is ambiguous", spell_call(&name.name, arguments));
        Err(fault.with_help(list_candidates(&name.name, &rivals)))
    }

    /// How each argument converts, or `None` if the call does not fit.
    pub(super) fn conversions(
        &self,
        parameters: &[(Direction, Type)],
        arguments: &[Expression],
    ) -> Option<Conversions> {
        let convert = |((direction, ty), argument): (&(Direction, Type), &Expression)| match direction {
            Direction::In => self.conversion(&argument.ty, ty),
            Direction::Out => self.conversion(ty, &argument.ty),
            Direction::InOut => same_type(ty, &argument.ty).then_some(Conversion::Exact),
        };
        (parameters.len() == arguments.len()).then(|| parameters.iter().zip(arguments).map(convert).collect())?
    }

    pub(super) fn no_overload(
        &self,
        name: &Identifier,
        arguments: &[Expression],
        mut candidates: Vec<Prototype<'_>>,
    ) -> Fault {
        let call = spell_call(&name.name, arguments);
        let elsewhere = builtins::all_overloads(&name.name).into_iter().filter(|overload| {
            overload.parameters.iter().map(|(_, ty)| ty).eq(arguments.iter().map(|argument| &argument.ty))
        });
        if let Some(advice) = self.nearest_advice(elsewhere.map(|overload| overload.presence)) {
            return fault!(Unavailable, name.span, "`{call}` is not available in this shader").with_help(advice);
        }
        if candidates.iter().any(|(_, parameters)| takes_handles(parameters, arguments)) {
            candidates.retain(|(_, parameters)| takes_handles(parameters, arguments));
        }
        candidates.sort_by_key(|(_, parameters)| distance(parameters, arguments));
        fault!(Overload, name.span, "no function fits the call `{call}`")
            .with_help(list_candidates(&name.name, &candidates))
    }

    /// Converts the arguments that are copied in, and checks that those copied out can be assigned.
    pub(super) fn pass(
        &mut self,
        parameters: &[(Direction, Type)],
        arguments: Vec<Expression>,
    ) -> Checked<Vec<Expression>> {
        let pass = |(argument, (direction, ty)): (Expression, &(Direction, Type))| {
            if *direction != Direction::Out {
                self.check_readable(&argument)?;
            }
            match direction {
                Direction::In => self.convert(argument, ty),
                Direction::Out | Direction::InOut => self.write(&argument).map(|()| argument),
            }
        };
        arguments.into_iter().zip(parameters).map(pass).collect()
    }

    fn user_call(&mut self, id: FunctionId, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let parameters = self.signatures[id.0 as usize].parameters.clone();
        let mut arguments = self.pass(&parameters, arguments)?;
        let signature = &self.signatures[id.0 as usize];
        for (argument, parameter) in arguments.iter_mut().zip(&signature.qualifiers) {
            inherit_precision(argument, parameter.precision);
            self.check_image_argument(argument, parameter.memory)?;
        }
        let (ty, precision) = (signature.result.clone(), signature.precision);
        if self.calls.insert((self.current_function(), id)) {
            self.uses().calls.push((id, span));
        }
        Ok(Expression { kind: ExpressionKind::Call(id, arguments), ty, precision, span })
    }

    /// A parameter can add to an image's memory qualifiers, and can take away only `restrict`.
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
