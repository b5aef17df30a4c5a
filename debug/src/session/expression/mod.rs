//! Evaluates GLSL expressions at a moment of a replay, with the real compiler and the real machine.
//!
//! Suppose that the user asks for `square(x) * GAIN + calls`, where `x` is a local and `calls` a global.
//!
//! 1. `check` compiles the shader's own text with a function after it, so that the expression has the shader's macros,
//!    functions and language version:
//!    ```glsl
//!    void softshade_evaluate(float x) { (square(x) * GAIN + calls); }
//!    ```
//! 2. `link` moves the expression's tree into a copy of the linked stage, whose uniforms and blocks thus stay where
//!    they are. It gives that stage a new `main`, in which the variables that the invocation holds come from inputs:
//!    ```glsl
//!    void main() { float x = input0; calls = input1; print(square(x) * 0.5 + calls); }
//!    ```
//! 3. This module fills the inputs from the replay and runs the quad's lanes. `resources` serves textures and memory,
//!    and catches what is printed.

mod check;
mod link;
mod resources;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use softshade_frontend::tree::VariableId;
use softshade_frontend::types::Type;
use softshade_interp::{CompileOptions, LaneMask, Machine, NoStageHost, Resources, Row, ScopeId, Shader, Uniforms};
use softshade_raster::Device;

use crate::trace::{Cursor, DebugInfo, QuadMask, Recording, Replay};
use crate::workload::{ShaderSource, Workload};
use crate::{ExpressionError, Result, Value};
use check::CheckedExpression;
use link::VariableWord;
use resources::ReplayResources;

/// The name of the function that holds the expression.
const FUNCTION_NAME: &str = "softshade_evaluate";

/// The format of the print that gives the result. No shader can spell it.
const RESULT_FORMAT: &str = "\0";

pub(super) struct Evaluator {
    recording: Arc<Recording>,
    /// The shaders of the stage, as they were before linking.
    shaders: Vec<Box<dyn ShaderSource>>,
    options: CompileOptions,
    budget: u64,
    device: Device,
    /// Each expression that has been compiled, by its text and then by the locals in scope. A breakpoint's condition is
    /// looked up here at every hit.
    cache: HashMap<String, HashMap<Vec<VariableId>, Result<Rc<CompiledExpression>>>>,
}

pub(super) struct CompiledExpression {
    shader: Shader,
    ty: Type,
    /// What each of the shader's inputs is filled from.
    inputs: Vec<Option<VariableWord>>,
}

/// The parameters and locals that are in scope and not hidden by an inner one, in order of declaration.
pub(super) fn visible_locals(info: &DebugInfo, scope: Option<ScopeId>) -> Vec<VariableId> {
    let Some(scope) = scope else { return Vec::new() };
    let module = info.module();
    let mut visible: Vec<VariableId> = Vec::new();
    // They come innermost first.
    for variable in info.stage_code().shader.variables_in_scope(scope) {
        let name = &module[variable].name;
        if !name.is_empty() && visible.iter().all(|&inner| module[inner].name != *name) {
            visible.push(variable);
        }
    }
    visible.reverse();
    visible
}

impl Evaluator {
    pub(super) fn new(workload: &dyn Workload, recording: Arc<Recording>) -> Result<Evaluator> {
        let info = &recording.debug_info;
        let device_options = workload.device_options();
        Ok(Evaluator {
            shaders: workload.shaders(recording.position, info.module(), info.sources()),
            options: workload.compile_options(),
            budget: device_options.budget,
            device: Device::new(device_options)?,
            cache: HashMap::new(),
            recording,
        })
    }

    pub(super) fn compile(&mut self, expression: &str, scope: Option<ScopeId>) -> Result<Rc<CompiledExpression>> {
        let locals = visible_locals(&self.recording.debug_info, scope);
        if let Some(known) = self.cache.get(expression).and_then(|by_locals| by_locals.get(&locals)) {
            return known.clone();
        }
        let compiled = self.compile_anew(expression, &locals).map(Rc::new);
        self.cache.entry(expression.to_owned()).or_default().insert(locals, compiled.clone());
        compiled
    }

    /// Compiles an expression that must be a `bool`.
    pub(super) fn compile_condition(&mut self, text: &str, scope: Option<ScopeId>) -> Result<Rc<CompiledExpression>> {
        let compiled = self.compile(text, scope)?;
        if compiled.ty == Type::BOOL {
            Ok(compiled)
        } else {
            Err(ExpressionError::NotACondition(compiled.ty.clone()).into())
        }
    }

    fn compile_anew(&self, expression: &str, locals: &[VariableId]) -> Result<CompiledExpression> {
        let info = &self.recording.debug_info;
        let linked = link::link(self.check_in_any_shader(expression, locals)?, info)?;
        let shader = Shader::compile(&linked.program, info.stage, &|_| false, self.options)
            .map_err(ExpressionError::TooLarge)?;
        let inputs = shader.inputs().iter().map(|&slot| linked.source_of_input(slot)).collect();
        Ok(CompiledExpression { shader, ty: linked.ty, inputs })
    }

    /// Tries the expression after each shader of the stage. If none takes it, the error is that of the first attempt.
    fn check_in_any_shader(&self, expression: &str, locals: &[VariableId]) -> Result<CheckedExpression> {
        let module = self.recording.debug_info.module();
        let words = || expression.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
        let is_mentioned = |&local: &VariableId| words().any(|word| word == module[local].name);
        let mentioned: Vec<VariableId> = locals.iter().copied().filter(is_mentioned).collect();
        let mut first_error = None;
        for shader in &self.shaders {
            // The fewer locals the better, since one whose type is local too cannot be declared again. But a macro may
            // use a local that the text does not mention.
            for parameters in [&mentioned[..], locals] {
                match check::check(&**shader, module, expression, parameters) {
                    Ok(checked) => return Ok(checked),
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
        }
        Err(first_error.unwrap_or(ExpressionError::NoSource.into()))
    }

    /// The expression's value in the recorded invocation.
    pub(super) fn value(
        &self,
        compiled: &CompiledExpression,
        replay: &Replay,
        cursor: Option<Cursor>,
    ) -> Result<Value> {
        let mut lane_values = self.run(compiled, replay, cursor)?;
        lane_values[self.recording.tape.own_lane].take().ok_or(ExpressionError::Discards.into())
    }

    /// Runs the expression in the lanes of the quad that are at the cursor, so that its derivatives are those that the
    /// shader would get there. Without a cursor, only the recorded invocation runs.
    pub(super) fn run(
        &self,
        compiled: &CompiledExpression,
        replay: &Replay,
        cursor: Option<Cursor>,
    ) -> Result<[Option<Value>; 4]> {
        let Recording { tape, constants, blocks, .. } = &*self.recording;
        let lanes = cursor.map_or(QuadMask::only(tape.own_lane), |cursor| cursor.lanes);
        let blocks: Vec<&[u32]> = blocks.iter().map(Vec::as_slice).collect();
        let uniforms = Uniforms { words: &constants.uniforms, blocks: &blocks };
        let shader = compiled.shader.bind(uniforms, self.device.level(), self.budget);
        let mut machine = Machine::new(&shader);
        for (&source, row) in compiled.inputs.iter().zip(machine.inputs_mut()) {
            if let Some(source) = source {
                self.fill_input(row, source, replay, lanes);
            }
        }
        let run = |textures: &mut dyn Resources| {
            let mut resources = ReplayResources::new(textures, &self.recording, replay, compiled.shader.points());
            let active = LaneMask(lanes.0.into());
            machine.run(active, LaneMask::NONE, &mut resources, &mut NoStageHost).map_err(ExpressionError::Endless)?;
            resources.into_results()
        };
        let results = constants.textures.sample_with(self.device.level(), run)?;
        Ok(results.map(|words| Some(Value::new(compiled.ty.clone(), words?))))
    }

    fn fill_input(&self, row: &mut Row, source: VariableWord, replay: &Replay, lanes: QuadMask) {
        for lane in lanes.lanes() {
            let words = replay.variable(&self.recording.debug_info, source.variable, lane);
            row.0[lane] = words.map_or(0, |words| words[source.word]);
        }
    }
}
