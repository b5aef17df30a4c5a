//! From the checked tree to [`crate::ssa`]: inlines every call, and splits every value into words.
//!
//! ```text
//! vec2 twice(vec2 v) { return v + v; }         x' = add(x, x)
//! … color.rg = twice(vec2(x, y)).yx;           y' = add(y, y)
//!                                              and the first two slots of `color` now hold y' and x'
//! ```
//!
//! Copies, constructors and swizzles thus make no instructions. They only change which values the slots hold.

mod access;
mod builtin;
mod call;
mod domain;
mod expression;
mod interface;
mod loops;
mod place;
mod precision;
mod sanitize;
mod statement;
mod summary;
mod texture;
mod trace;
mod variable;

use rustc_hash::FxHashMap;
use softshade_frontend::program::{LinkedStage, Slot};
use softshade_frontend::tree::{Module, VariableId};

use crate::limits::MAX_OPERATIONS;
use crate::ssa::{Builder, Code, Kind, Label, LocalArray, Values};
use crate::{Behavior, CompileError, CompileOptions, Instrumentation, Point, ScopeId};
use interface::Output;
use summary::Summary;
use variable::Home;

/// A shader in SSA form, with what the pipeline and the observers need to know of it.
pub(crate) struct Lowered {
    pub code: Code,
    /// The input that each result of the `Start` is.
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
    pub behavior: Behavior,
    /// The words of [`crate::ssa::Table::Constants`].
    pub constants: Vec<u32>,
    /// The rows of all local arrays.
    pub array_rows: u32,
    pub points: Vec<Point>,
    /// For each `ScopeId`, a variable and the scope that it was declared in.
    pub scopes: Vec<(VariableId, Option<ScopeId>)>,
}

struct Lowering<'a> {
    stage: &'a LinkedStage,
    module: &'a Module,
    summary: Summary<'a>,
    options: CompileOptions,
    ssa: Builder,
    /// Where each variable lives while it is in scope. GLSL has no recursion, so one place each is enough.
    homes: Vec<Option<Home>>,
    arrays: FxHashMap<VariableId, LocalArray>,
    array_rows: u32,
    constants: Vec<u32>,
    /// Where each constant that is indexed starts in `constants`, by its address in the tree.
    constant_tables: FxHashMap<*const u32, u32>,
    outputs: Vec<Output>,
    /// `gl_FragCoord.xy` in a fragment shader, whether or not it is mentioned.
    fragment_position: Values,
    targets: Targets,
    /// How many copies of the current code the loops around it have made by unrolling.
    copies: u64,
    points: Vec<Point>,
    scopes: Vec<(VariableId, Option<ScopeId>)>,
    /// The variables in scope, for a trace.
    scope: Option<ScopeId>,
    /// The first limit that was passed. Lowering then skips what is left.
    error: Option<CompileError>,
}

/// Where the jump statements lead.
#[derive(Clone, Copy, Default)]
struct Targets {
    on_break: Option<Label>,
    on_continue: Option<Label>,
    /// The function's block, and the first slot of its result.
    on_return: Option<(Label, usize)>,
}

pub(crate) fn lower(
    stage: &LinkedStage,
    keep: &dyn Fn(Slot) -> bool,
    options: CompileOptions,
) -> Result<Lowered, CompileError> {
    let module = &stage.module;
    let mut lowering = Lowering {
        stage,
        module,
        summary: Summary::of(stage),
        options,
        ssa: Builder::new(options.optimize, options.instrumentation == Instrumentation::Sanitize),
        homes: vec![None; module.variables.len()],
        arrays: FxHashMap::default(),
        array_rows: 0,
        constants: Vec::new(),
        constant_tables: FxHashMap::default(),
        outputs: Vec::new(),
        fragment_position: Values::new(),
        targets: Targets::default(),
        copies: 1,
        points: Vec::new(),
        scopes: Vec::new(),
        scope: None,
        error: None,
    };
    lowering.ssa.span = module[stage.main].span;
    lowering.require_operations(lowering.summary.whole.size);
    let inputs = lowering.declare_inputs();
    lowering.declare_outputs(keep);
    lowering.declare_private_globals();
    lowering.statements(&module.initializers);
    lowering.ssa.span = module[stage.main].span;
    lowering.inline(stage.main, Vec::new());
    lowering.check_limits()?;
    let results = lowering.final_outputs();
    lowering.check_limits()?;
    lowering.ssa.emit(Kind::Finish, &results, 0);
    Ok(Lowered {
        code: lowering.ssa.finish(),
        inputs,
        outputs: lowering.outputs.iter().map(|output| output.slot).collect(),
        behavior: lowering.summary.behavior,
        constants: lowering.constants,
        array_rows: lowering.array_rows,
        points: lowering.points,
        scopes: lowering.scopes,
    })
}

impl Lowering<'_> {
    fn refuse(&mut self, message: String) {
        self.error.get_or_insert(CompileError { message, span: self.ssa.span });
    }

    fn check_limits(&mut self) -> Result<(), CompileError> {
        self.require_operations(0);
        self.error.take().map_or(Ok(()), Err)
    }

    /// Refuses the shader unless it has room for this many more operations. Gives whether lowering should go on.
    fn require_operations(&mut self, count: u64) -> bool {
        if self.ssa.work.saturating_add(count) > MAX_OPERATIONS && self.error.is_none() {
            self.refuse(format!("with its calls inlined, the shader has more than {MAX_OPERATIONS} operations"));
        }
        self.error.is_none()
    }
}

/// Runs one level of a recursion whose depth the shader decides: a chain of calls may be thousands long.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
