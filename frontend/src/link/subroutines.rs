//! Numbers the subroutines of each stage (sections 4.4.4 and 6.1.2).

use std::collections::BTreeMap;

use super::unit::{Declaration, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_SUBROUTINES;
use crate::program::{Reflection, SubroutineFunction};
use crate::tree::Module;
use crate::types::{Opaque, Type};

/// The number of a subroutine uniform's type.
pub(super) fn subroutine_type(declaration: Declaration<'_>) -> Option<u32> {
    match declaration.variable.ty.innermost() {
        Type::Opaque(Opaque::Subroutine(number)) => Some(*number),
        _ => None,
    }
}

/// The index that a uniform of this type starts with: that of the first function which fits it.
pub(super) fn default_index(module: &Module, subroutine_type: u32) -> Option<u32> {
    let mut subroutines = module.functions.iter().filter_map(|function| function.subroutine.as_ref());
    subroutines.find(|subroutine| subroutine.types.contains(&subroutine_type))?.index
}

pub(super) fn number(units: &mut [Unit], reflection: &mut Reflection, errors: &mut Diagnostics) {
    for unit in units {
        errors.extend(number_functions(&mut unit.shader.module, reflection).err());
        for uniform in unit.declarations().filter(|it| unit.is_active(it.id())) {
            if subroutine_type(uniform).is_some_and(|number| default_index(&unit.shader.module, number).is_none()) {
                let message = format!("no function has the subroutine type of `{}`", uniform.name());
                errors.push(uniform.error(Kind::MissingDefinition, message));
            }
        }
    }
}

fn number_functions(module: &mut Module, reflection: &mut Reflection) -> Result<(), Diagnostic> {
    let mut taken = BTreeMap::new();
    for function in &module.functions {
        let Some(index) = function.subroutine.as_ref().and_then(|it| it.index) else { continue };
        if let Some(other) = taken.insert(index, function.span) {
            let error =
                Diagnostic::error(Kind::Overlap, function.span, format!("two subroutines have the index {index}"));
            return Err(error.with_label(other, "the other one"));
        }
    }
    let mut free = (0..MAX_SUBROUTINES).filter(|index| !taken.contains_key(index));
    for function in &mut module.functions {
        let Some(subroutine) = &mut function.subroutine else { continue };
        let index =
            subroutine.index.or_else(|| free.next()).filter(|&index| index < MAX_SUBROUTINES).ok_or_else(|| {
                Diagnostic::error(
                    Kind::Limit,
                    function.span,
                    format!("a stage has room for only {MAX_SUBROUTINES} subroutines"),
                )
            })?;
        subroutine.index = Some(index);
        reflection.subroutines.push(SubroutineFunction { stage: module.stage, name: function.name.clone(), index });
    }
    Ok(())
}
