//! The compiler's steps, in order: from one stage of a linked program to a [`Shader`].

use std::collections::BTreeSet;

use softshade_frontend::program::{LinkedStage, Program, Slot};
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;

use crate::bytecode::Bytecode;
use crate::limits::MAX_INVOCATION_WORDS;
use crate::lower::Lowered;
use crate::machine::{Prelude, TablesRead, timing};
use crate::ssa::{Intrinsic, PerValue, dead_code, nan, rematerialize, shadow};
use crate::{CompileError, CompileOptions, Instrumentation, Shader, Side, codegen, lower};

impl Shader {
    /// Compiles a stage of the program. It computes only the outputs that `keep` accepts.
    pub fn compile(
        program: &Program,
        stage: Stage,
        keep: &dyn Fn(Slot) -> bool,
        options: CompileOptions,
    ) -> Result<Shader, CompileError> {
        let Some(linked) = program.stage(stage) else {
            return Err(CompileError { message: format!("the program has no {stage} shader"), span: Span::default() });
        };
        // Optimising may shrink a shader or grow it, and changes no result. So that it never decides whether a shader
        // is within the limits, one that fits them only the other way is compiled that way.
        let first_error = match Shader::compile_stage(linked, keep, options) {
            Ok(shader) => return Ok(shader),
            Err(error) => error,
        };
        let other_way = CompileOptions { optimize: !options.optimize, ..options };
        Shader::compile_stage(linked, keep, other_way)
            .map_err(|error| if options.optimize { first_error } else { error })
    }

    fn compile_stage(
        stage: &LinkedStage,
        keep: &dyn Fn(Slot) -> bool,
        options: CompileOptions,
    ) -> Result<Shader, CompileError> {
        let mut lowered = lower::lower(stage, keep, options)?;
        let is_live = run_passes(&mut lowered, options);
        let meters = (options.instrumentation == Instrumentation::Profile).then_some(&mut lowered.points);
        let mut bytecode = codegen::generate(&lowered.code, options.optimize, meters);
        if bytecode.row_count > MAX_INVOCATION_WORDS {
            let message = format!("what an invocation needs at once is over the limit of {MAX_INVOCATION_WORDS} words");
            return Err(CompileError { message, span: stage.module[stage.main].span });
        }

        let batches_in_step = timing::batches_in_step(stage, lowered.behavior.has_barrier);
        let row_count = bytecode.row_count + lowered.array_rows;
        timing::Estimator { stage, points: &lowered.points, row_count, batches_in_step }.annotate(&mut bytecode);

        let input_values = &lowered.code.body[0].results;
        let live_inputs = lowered.inputs.iter().zip(input_values).filter(|&(_, &value)| is_live[value]);
        Ok(Shader {
            array_rows: lowered.array_rows,
            constants: lowered.constants,
            prelude: Prelude::new(&bytecode),
            tables_read: TablesRead::of(&bytecode),
            threaded: Default::default(),
            batches_in_step,
            inputs: live_inputs.map(|(&slot, _)| slot).collect(),
            fetched_inputs: fetched_inputs(&bytecode),
            outputs: lowered.outputs,
            behavior: lowered.behavior,
            points: lowered.points,
            scopes: lowered.scopes,
            bytecode,
        })
    }
}

/// Runs the passes between lowering and code generation, and gives which values are still used.
fn run_passes(lowered: &mut Lowered, options: CompileOptions) -> PerValue<bool> {
    dead_code::eliminate(&mut lowered.code);
    if options.instrumentation == Instrumentation::Sanitize {
        shadow::compute(&mut lowered.code, lowered.array_rows);
        lowered.array_rows *= 2;
    }
    nan::canonicalize(&mut lowered.code);
    if options.optimize {
        rematerialize::squares(&mut lowered.code);
    }
    dead_code::eliminate(&mut lowered.code)
}

/// The inputs that the bytecode asks the stage's host for, in order.
fn fetched_inputs(bytecode: &Bytecode) -> Vec<Slot> {
    let slots = bytecode.calls().filter_map(|call| match call.intrinsic {
        Intrinsic::LoadVertex(Side::Input, slot) | Intrinsic::Interpolate(slot, _) => Some(slot),
        _ => None,
    });
    slots.collect::<BTreeSet<_>>().into_iter().collect()
}
