//! One stage, compiled, and bound to the uniforms of a draw.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use fearless_simd::Level;
use softshade_frontend::program::{LinkedStage, Program, Slot};
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::VariableId;

use crate::bytecode::Bytecode;
use crate::limits::MAX_INVOCATION_WORDS;
use crate::lower::Lowered;
use crate::machine::{Allowance, BorrowedTables, KeptTables, Prelude, TablesRead, Threaded, timing};
use crate::ssa::{Intrinsic, PerValue, dead_code, nan, rematerialize, shadow};
use crate::{Instrumentation, Point, ScopeId, Side, SimdLevel, codegen, lower};

/// How to compile a shader. The default optimises, adds no points and computes in 32 bits.
#[derive(Clone, Copy, Debug)]
pub struct CompileOptions {
    /// Whether to optimise. That changes the speed, and never a result or whether the shader is within the limits.
    pub optimize: bool,
    /// Which events the shader reports to an observer.
    pub instrumentation: Instrumentation,
    /// Whether to compute `mediump` and `lowp` in 16 bits.
    pub half_precision: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        CompileOptions { optimize: true, instrumentation: Instrumentation::None, half_precision: false }
    }
}

/// A valid shader that is past one of the limits.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct CompileError {
    /// A sentence for the user that names the limit.
    pub message: String,
    /// The source at which the limit was passed.
    pub span: Span,
}

/// What a shader may do, as far as the pipeline cares. It is the same with and without optimisation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behavior {
    /// It has a `discard` or a `demote`.
    pub discards: bool,
    /// It needs whole quads: it takes derivatives, perhaps to choose a texture's level, or votes.
    pub needs_quads: bool,
    /// It asks whether it is a helper.
    pub asks_if_helper: bool,
    /// It stores to a storage block or an image, or does atomics on those or on counters.
    pub writes_memory: bool,
    /// It calls `barrier()`, so a run may end with [`crate::Status::Barrier`].
    pub has_barrier: bool,
    /// It can use up the budget, which is an error even if nothing needs its results.
    pub has_loop: bool,
}

/// The uniforms of one draw.
#[derive(Clone, Copy)]
pub struct Uniforms<'a> {
    /// The words of the default uniform block.
    pub words: &'a [u32],
    /// Each uniform block's words, by `BlockId`. What is missing reads as zero.
    pub blocks: &'a [&'a [u32]],
}

/// One stage of a program as bytecode. Any number of draws and threads can share it.
#[derive(Debug)]
pub struct Shader {
    pub(crate) bytecode: Bytecode,
    /// The rows of local arrays, which follow the bytecode's own.
    pub(crate) array_rows: u32,
    /// The constant arrays that it indexes at run time.
    constants: Vec<u32>,
    prelude: Prelude,
    tables_read: TablesRead,
    /// The threaded code for each [`SimdLevel`], assembled when the shader is first bound at that level.
    threaded: [OnceLock<Threaded>; SimdLevel::ALL.len()],
    /// See [`timing::batches_in_step`].
    batches_in_step: u32,
    inputs: Vec<Slot>,
    fetched_inputs: Vec<Slot>,
    outputs: Vec<Slot>,
    behavior: Behavior,
    points: Vec<Point>,
    /// For each [`ScopeId`], a variable and the scope that it was declared in.
    scopes: Vec<(VariableId, Option<ScopeId>)>,
}

/// A shader with the uniforms of one draw, and all that follows from them alone.
pub struct BoundShader<'a> {
    /// The code that these uniforms were bound to.
    pub shader: &'a Shader,
    pub(crate) threaded: &'a Threaded,
    /// The scalars as the prelude left them.
    pub(crate) scalars: Vec<u32>,
    pub(crate) tables: KeptTables<'a>,
    pub(crate) level: Level,
    pub(crate) allowance: Allowance,
}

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

    /// The words that the host fills in before each run: those that the shader reads, but for per-vertex and per-patch
    /// inputs, which come through [`crate::StageHost::load_vertex`], and `gl_HelperInvocation`.
    pub fn inputs(&self) -> &[Slot] {
        &self.inputs
    }

    /// The inputs that it reads through [`crate::StageHost`].
    pub fn fetched_inputs(&self) -> &[Slot] {
        &self.fetched_inputs
    }

    /// The words of each output that the shader may write. In a tessellation control shader they go through
    /// [`crate::StageHost::store_vertex`], in a geometry shader through [`crate::StageHost::emit_vertex`].
    pub fn outputs(&self) -> &[Slot] {
        &self.outputs
    }

    /// What the pipeline must allow for when it runs the shader.
    pub fn behavior(&self) -> Behavior {
        self.behavior
    }

    /// The places that report to an observer.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The parameters and locals that a statement can see, the last declared first.
    pub fn variables_in_scope(&self, scope: ScopeId) -> impl Iterator<Item = VariableId> {
        let entry = |scope: ScopeId| self.scopes[scope.0 as usize];
        std::iter::successors(Some(entry(scope)), move |&(_, outer)| outer.map(entry)).map(|(variable, _)| variable)
    }

    /// Does the work that is the same for the whole draw. The budget is in loop iterations and calls, for each batch.
    ///
    /// This runs the prelude and allocates once. It also copies the default block and each uniform block that the
    /// shader indexes with something other than uniforms.
    pub fn bind<'a>(&'a self, uniforms: Uniforms<'_>, level: Level, budget: u64) -> BoundShader<'a> {
        let threaded =
            self.threaded[SimdLevel::of(level) as usize].get_or_init(|| Threaded::new(&self.bytecode, level));
        let borrowed = BorrowedTables { constants: &self.constants, uniforms };
        let scalars = self.prelude.run(self.bytecode.scalars.clone(), &borrowed, level);
        let tables = KeptTables::new(&self.constants, uniforms, &self.tables_read);
        BoundShader {
            shader: self,
            threaded,
            scalars,
            tables,
            level,
            allowance: Allowance::new(budget, self.batches_in_step),
        }
    }

    /// The bytecode, as lines of text, each with the source that it came from.
    pub fn disassemble(&self) -> Vec<(Option<Span>, String)> {
        self.bytecode.disassemble()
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
