//! Numbers the subroutines of each stage (sections 4.4.4 and 6.1.2).

use std::collections::BTreeMap;

use super::merged_stage::MergedStage;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_SUBROUTINES;
use crate::program::{Reflection, SubroutineFunction};
use crate::source::Span;
use crate::tree::Module;

/// The index that a uniform of this type starts with: that of the first function which fits it.
pub(super) fn default_index(module: &Module, subroutine_type: u32) -> Option<u32> {
    let mut subroutines = module.functions.iter().filter_map(|function| function.subroutine.as_ref());
    subroutines.find(|subroutine| subroutine.types.contains(&subroutine_type))?.index
}

/// Gives each subroutine function an index, and checks that each active subroutine uniform has a function to call.
pub(super) fn number(stages: &mut [MergedStage], reflection: &mut Reflection, errors: &mut Diagnostics) {
    for merged in stages {
        errors.extend(number_functions(&mut merged.shader.module, reflection).err());
        for uniform in merged.active_declarations() {
            if uniform.subroutine_type().is_some_and(|number| default_index(&merged.shader.module, number).is_none()) {
                let message = format!("no function has the subroutine type of `{}`", uniform.name());
                errors.push(uniform.error(Kind::MissingDefinition, message));
            }
        }
    }
}

/// Gives the lowest free indices to the functions without `layout(index)`, and lists all in the reflection.
fn number_functions(module: &mut Module, reflection: &mut Reflection) -> Result<(), Diagnostic> {
    let taken = explicit_indices(module)?;
    let mut free = (0..MAX_SUBROUTINES).filter(|index| !taken.contains_key(index));
    for function in &mut module.functions {
        let Some(subroutine) = &mut function.subroutine else { continue };
        let Some(index) = subroutine.index.or_else(|| free.next()).filter(|&index| index < MAX_SUBROUTINES) else {
            let message = format!("a stage has room for only {MAX_SUBROUTINES} subroutines");
            return Err(Diagnostic::error(Kind::Limit, function.span, message));
        };
        subroutine.index = Some(index);
        reflection.subroutines.push(SubroutineFunction { stage: module.stage, name: function.name.clone(), index });
    }
    Ok(())
}

/// The indices that `layout(index)` gives, each with its function's span. No two may be the same.
fn explicit_indices(module: &Module) -> Result<BTreeMap<u32, Span>, Diagnostic> {
    let mut taken = BTreeMap::new();
    for function in &module.functions {
        let Some(index) = function.subroutine.as_ref().and_then(|subroutine| subroutine.index) else { continue };
        if let Some(other) = taken.insert(index, function.span) {
            let message = format!("two subroutines have the index {index}");
            return Err(Diagnostic::error(Kind::Overlap, function.span, message).with_label(other, "the other one"));
        }
    }
    Ok(taken)
}
