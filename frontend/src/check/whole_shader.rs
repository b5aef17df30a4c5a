//! The walk over a shader's declarations, and the rules that need all of them.

use super::fault::{Checked, Fault};
use super::features::{COMPUTE_SHADERS, GEOMETRY_SHADERS, TESSELLATION_SHADERS};
use super::type_specifier::is_unsized;
use super::{CallGraph, Checker, Declared};
use crate::language::limits::MAX_ERRORS;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::TranslationUnit;
use crate::tree::{BuiltIn, Storage, Variable, VariableId};

impl Checker<'_> {
    /// Checks each declaration in turn, until there are too many errors to report.
    pub(super) fn translation_unit(&mut self, unit: &TranslationUnit) {
        let has_stage = self.check_stage(unit.declarations.first().map(|first| first.declaration.span));
        if self.recover(has_stage).is_none() {
            return;
        }
        let mut initializers = Vec::new();
        let most_errors = self.diagnostics.error_count() + MAX_ERRORS;
        for external in &unit.declarations {
            if self.diagnostics.error_count() >= most_errors {
                return;
            }
            if self.language.extensions != external.extensions {
                self.language.extensions = external.extensions;
                self.overloads.clear();
            }
            self.declaration(&external.declaration, &mut initializers);
        }
        self.shader.module.initializers = initializers;
        self.finish(unit);
    }

    /// Applies the rules that need every declaration, and completes the result.
    fn finish(&mut self, unit: &TranslationUnit) {
        let invariance = unit.invariant_all.map_or(Ok(()), |span| self.make_outputs_invariant(span));
        for result in [invariance, self.check_color_outputs(), self.check_recursion(), self.size_local_arrays()] {
            self.recover(result);
        }
        for global in &mut self.shader.globals {
            global.usage = self.facts[global.variable.0 as usize].usage;
        }

        if self.resized {
            self.shader.module.retype_mentions();
        }
    }

    /// Refuses a stage that the version lacks. The error is at `span`, the first declaration, so an empty shader
    /// passes.
    fn check_stage(&mut self, span: Option<Span>) -> Checked {
        let feature = match self.stage {
            Stage::Vertex | Stage::Fragment => return Ok(()),
            Stage::TessControl | Stage::TessEvaluation => TESSELLATION_SHADERS,
            Stage::Geometry => GEOMETRY_SHADERS,
            Stage::Compute => COMPUTE_SHADERS,
        };
        span.map_or(Ok(()), |span| self.require(feature, span))
    }

    /// Carries out `#pragma STDGL invariant(all)`.
    fn make_outputs_invariant(&mut self, span: Span) -> Checked {
        let is_refused = self.stage == Stage::Fragment && self.language.is_es() && !self.is_es_100();
        ensure!(!is_refused, Qualifier, span, "in GLSL ES a fragment shader cannot make all of its outputs invariant");
        for global in &mut self.shader.globals {
            if self.shader.module[global.variable].storage == Storage::Out {
                global.qualifiers.invariant = true;
                global.members.iter_mut().flatten().for_each(|member| member.qualifiers.invariant = true);
            }
        }
        Ok(())
    }

    /// Checks that a shader writes its colors in one way: `gl_FragColor`, `gl_FragData` or its own outputs (section
    /// 7.1.7).
    fn check_color_outputs(&self) -> Checked {
        let is_color = |variable: &Variable| match variable.builtin {
            Some(builtin) => matches!(builtin, BuiltIn::FragColor | BuiltIn::FragData),
            None => {
                self.stage == Stage::Fragment && variable.storage == Storage::Out && !variable.name.starts_with("gl_")
            }
        };
        let mut writes = self.shader.globals.iter().filter_map(|global| {
            let variable = self.variable(global.variable);
            let written = self.facts(global.variable).usage.written?;
            is_color(variable).then_some((variable, written))
        });
        let Some((first, first_span)) = writes.next() else { return Ok(()) };
        let Some((second, span)) = writes.find(|(variable, _)| variable.builtin != first.builtin) else {
            return Ok(());
        };
        let fault = fault!(Output, span, "a shader cannot write both `{}` and `{}`", first.name, second.name);
        Err(fault.with_label(first_span, "the other is written here"))
    }

    fn check_recursion(&self) -> Checked {
        CallGraph::new(&self.shader).find_recursion().map_or(Ok(()), |error| Err(Fault::New(Box::new(error))))
    }

    /// Makes each local array without a size as long as its largest index needs. The linker settles the global ones.
    fn size_local_arrays(&mut self) -> Checked {
        for id in (0..self.facts.len() as u32).map(VariableId) {
            let variable = self.variable(id);
            if variable.storage == Storage::Local && is_unsized(&variable.ty) {
                let value = self.facts(id).usage.largest_index.map_or(1, |index| index + 1);
                self.give_length(id, Declared { value, span: variable.span })?;
            }
        }
        Ok(())
    }
}
