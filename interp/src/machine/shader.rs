//! One stage, compiled, and bound to the uniforms of a draw.

use std::sync::OnceLock;

use fearless_simd::Level;
use softshade_frontend::program::Slot;
use softshade_frontend::source::Span;
use softshade_frontend::tree::VariableId;

use super::{Allowance, BorrowedTables, KeptTables, Prelude, TablesRead, Threaded};
use crate::bytecode::Bytecode;
use crate::{Behavior, Point, ScopeId, SimdLevel};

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
    pub(crate) constants: Vec<u32>,
    pub(crate) prelude: Prelude,
    pub(crate) tables_read: TablesRead,
    /// The threaded code for each [`SimdLevel`], assembled when the shader is first bound at that level.
    pub(crate) threaded: [OnceLock<Threaded>; SimdLevel::ALL.len()],
    /// See [`timing::batches_in_step`].
    pub(crate) batches_in_step: u32,
    pub(crate) inputs: Vec<Slot>,
    pub(crate) fetched_inputs: Vec<Slot>,
    pub(crate) outputs: Vec<Slot>,
    pub(crate) behavior: Behavior,
    pub(crate) points: Vec<Point>,
    /// For each [`ScopeId`], a variable and the scope that it was declared in.
    pub(crate) scopes: Vec<(VariableId, Option<ScopeId>)>,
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
