//! Declaring names and finding them again (sections 3.7 and 4.2).

use super::Checker;
use super::fault::{Checked, Fault};
use super::scope::Symbol;
use crate::builtins;
use crate::language::limits::MAX_ERRORS;
use crate::source::Span;
use crate::syntax::ast::Identifier;

/// What the place of a name calls for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameKind {
    Variable,
    Function,
    Type,
}

/// The types that are offered for a misspelt name.
const TYPE_NAMES: &[&str] = &[
    "void",
    "bool",
    "int",
    "uint",
    "float",
    "double",
    "vec2",
    "vec3",
    "vec4",
    "ivec2",
    "ivec3",
    "ivec4",
    "uvec2",
    "uvec3",
    "uvec4",
    "bvec2",
    "bvec3",
    "bvec4",
    "mat2",
    "mat3",
    "mat4",
    "sampler2D",
    "sampler3D",
    "samplerCube",
];

/// Names from HLSL and C that GLSL spells otherwise.
const FOREIGN_NAMES: &[(&str, &str)] = &[
    ("float2", "vec2"),
    ("float3", "vec3"),
    ("float4", "vec4"),
    ("float3x3", "mat3"),
    ("float4x4", "mat4"),
    ("lerp", "mix"),
    ("frac", "fract"),
    ("fmod", "mod"),
    ("atan2", "atan"),
    ("rsqrt", "inversesqrt"),
    ("ddx", "dFdx"),
    ("ddy", "dFdy"),
];

pub(super) fn ensure_not_reserved(name: &Identifier) -> Checked {
    let Identifier { name, span } = name;
    ensure!(!name.starts_with("gl_"), Reserved, *span, "`{name}` is reserved, like every name that starts with `gl_`");
    Ok(())
}

/// The error for a name that is declared a second time.
pub(super) fn redeclared(name: &Identifier, earlier: Span) -> Fault {
    fault!(Redeclared, name.span, "`{}` is already declared", name.name).with_label(earlier, "first declared here")
}

impl Checker<'_> {
    /// Runs `check` within a new scope.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.enter();
        let result = check(self);
        self.scopes.leave();
        result
    }

    /// Refuses a name that the innermost scope has given to a variable, a type or a block.
    pub(super) fn ensure_unused(&self, name: &Identifier) -> Checked {
        ensure_not_reserved(name)?;
        let blocks = self.block_names.get(&name.name).filter(|_| self.scopes.is_global());
        let block = blocks.and_then(|blocks| blocks.first()).map(|&(_, span)| span);
        let entry = self.scopes.get_in_innermost(&name.name).filter(|entry| !matches!(entry.symbol, Symbol::Faulty));
        match entry.map(|entry| entry.span).or(block) {
            Some(earlier) => Err(redeclared(name, earlier)),
            None => Ok(()),
        }
    }

    /// Refuses a global name that a function has.
    pub(super) fn ensure_not_function(&self, name: &Identifier) -> Checked {
        match self.functions.get(&name.name).filter(|_| self.scopes.is_global()) {
            Some(functions) => Err(redeclared(name, self.shader.module[functions[0]].span)),
            None => Ok(()),
        }
    }

    /// Adds a name to the innermost scope, unless it is taken or reserved.
    pub(super) fn declare(&mut self, name: &Identifier, symbol: Symbol) -> Checked {
        self.ensure_unused(name)?;
        // In 1.10, functions and variables do not share a name space.
        if !(self.is_110() && matches!(symbol, Symbol::Variable(_))) {
            self.ensure_not_function(name)?;
        }
        self.scopes.insert(&name.name, symbol, name.span);
        Ok(())
    }

    /// Keeps later uses of a name whose declaration failed from giving errors of their own.
    pub(super) fn declare_faulty(&mut self, name: &Identifier) {
        if self.scopes.get_in_innermost(&name.name).is_none() && !name.name.starts_with("gl_") {
            self.scopes.insert(&name.name, Symbol::Faulty, name.span);
        }
    }

    /// Finds a name, and declares it first if it is built in.
    pub(super) fn lookup(&mut self, name: &Identifier) -> Checked<Option<Symbol>> {
        if name.name.starts_with("gl_") && self.scopes.get(&name.name).is_none() {
            self.declare_builtin(name)?;
        }
        match self.scopes.get(&name.name).map(|entry| &entry.symbol) {
            Some(Symbol::Faulty) => Err(Fault::Reported),
            symbol => Ok(symbol.cloned()),
        }
    }

    /// The error for a name that nothing declares. Each such name gets one in a scope.
    pub(super) fn undeclared(&mut self, name: &Identifier, wanted: NameKind) -> Fault {
        let text = &*name.name;
        let fault = match wanted {
            NameKind::Variable if self.functions.contains_key(text) => {
                return fault!(Type, name.span, "`{text}` is a function, and can only be called");
            }
            NameKind::Variable if !self.builtin_overloads(&name.name).is_empty() => {
                fault!(Undeclared, name.span, "`{text}` is a built-in function, and no variable has that name")
            }
            NameKind::Variable if self.block_names.contains_key(text) => {
                fault!(Undeclared, name.span, "`{text}` is the name of a block, not of a variable")
                    .with_help("a member is reached through the block's instance name, or on its own if there is none")
            }
            NameKind::Variable => fault!(Undeclared, name.span, "`{text}` is not declared"),
            NameKind::Function => fault!(Undeclared, name.span, "no function is named `{text}`"),
            NameKind::Type => fault!(Undeclared, name.span, "no type is named `{text}`"),
        };
        if self.diagnostics.error_count() >= MAX_ERRORS {
            return fault;
        }
        if !self.scopes.is_global() && self.scopes.get(text).is_none() {
            self.scopes.insert(&name.name, Symbol::Faulty, name.span);
        }
        self.with_advice_on_name(fault, name, wanted)
    }

    /// Adds what the user may have meant by an undeclared name, or says which version has it.
    fn with_advice_on_name(&self, fault: Fault, name: &Identifier, wanted: NameKind) -> Fault {
        let text = &*name.name;
        if let Some(advice) = self.advice_on_absent(text) {
            let fault = fault!(Unavailable, name.span, "`{text}` is not available in this shader");
            return fault.with_help(advice);
        }
        match FOREIGN_NAMES.iter().find(|(foreign, _)| *foreign == text) {
            Some((_, ours)) => fault.with_help(format!("GLSL calls it `{ours}`")),
            None => fault.with_near_name(text, self.candidates(wanted)),
        }
    }

    /// The names that could stand where this kind is wanted.
    fn candidates(&self, wanted: NameKind) -> Vec<&str> {
        let declared = self.scopes.visible().filter(|(_, symbol)| match symbol {
            Symbol::Variable(_) | Symbol::Member(..) => wanted == NameKind::Variable,
            Symbol::Type(_) => wanted != NameKind::Variable,
            Symbol::Faulty => false,
        });
        let mut names: Vec<&str> = declared.map(|(name, _)| name).collect();
        match wanted {
            NameKind::Variable => names.extend(self.builtin_variable_names().map(|name| -> &str { name })),
            NameKind::Type => names.extend(TYPE_NAMES),
            NameKind::Function => {
                names.extend(TYPE_NAMES);
                names.extend(self.functions.keys().map(|name| &**name));
                names.extend(builtins::function_names().map(|name| -> &str { name }));
            }
        }
        names
    }
}
