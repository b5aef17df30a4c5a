//! Evaluates GLSL expressions at a moment of a replay, with the real compiler and the real machine.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use softshade_frontend::tree::VariableId;
use softshade_frontend::types::Type;
use softshade_interp::{
    Atomic, CompileOptions, Event, ImageRequest, LaneMask, Machine, Memory, NoStageHost, Observation, Point, Resources,
    Row, ScopeId, TextureRequest, Uniforms,
};
use softshade_raster::Device;

use super::graft::{self, Graft, RESULT_FORMAT};
use crate::trace::{Cursor, Listing, QuadMask, Recording, Replay};
use crate::workload::{ShaderSource, Workload};
use crate::{ExpressionError, Result, Value};

pub(super) struct Evaluator {
    recording: Arc<Recording>,
    /// Those of the stage, as they were before linking.
    shaders: Vec<Box<dyn ShaderSource>>,
    options: CompileOptions,
    budget: u64,
    device: Device,
    /// By the text, and then by the locals in scope.
    known: HashMap<String, HashMap<Vec<VariableId>, Result<Rc<Compiled>>>>,
}

pub(super) struct Compiled {
    shader: softshade_interp::Shader,
    ty: Type,
    /// The variable and the word for each of the shader's inputs.
    inputs: Vec<Option<(VariableId, usize)>>,
}

/// The parameters and locals that a name can mean, in order of declaration.
pub(super) fn locals(listing: &Listing, scope: Option<ScopeId>) -> Vec<VariableId> {
    let (module, mut visible) = (listing.module(), Vec::<VariableId>::new());
    for variable in scope.into_iter().flat_map(|scope| listing.stage_code().shader.variables_in_scope(scope)) {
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
        let shaders = workload.shaders(&recording);
        let device_options = workload.device_options();
        let device = Device::new(device_options)?;
        let options = workload.compile_options();
        Ok(Evaluator { recording, shaders, options, budget: device_options.budget, device, known: HashMap::new() })
    }

    pub(super) fn compile(&mut self, expression: &str, scope: Option<ScopeId>) -> Result<Rc<Compiled>> {
        let locals = locals(&self.recording.listing, scope);
        if let Some(known) = self.known.get(expression).and_then(|by_scope| by_scope.get(&locals)) {
            return known.clone();
        }
        let compiled = self.compile_with(expression, &locals).map(Rc::new);
        self.known.entry(expression.to_owned()).or_default().insert(locals, compiled.clone());
        compiled
    }

    fn compile_with(&self, expression: &str, locals: &[VariableId]) -> Result<Compiled> {
        let listing = &*self.recording.listing;
        let words = || expression.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
        let is_mentioned = |&local: &VariableId| words().any(|word| word == listing.module()[local].name);
        let mentioned: Vec<VariableId> = locals.iter().copied().filter(is_mentioned).collect();
        // A macro may use other locals. But not every local can be declared again, if its type is local too.
        let attempts = self.shaders.iter().flat_map(|shader| [(shader, &mentioned[..]), (shader, locals)]);
        let mut errors = Vec::new();
        let mut checked = attempts.filter_map(|(shader, locals)| {
            graft::check(listing, &**shader, expression, locals).map_err(|error| errors.push(error)).ok()
        });
        let Some(checked) = checked.next() else {
            return Err(errors.into_iter().next().unwrap_or_else(|| ExpressionError::NoSource.into()));
        };
        let Graft { program, ty, inputs } = checked.graft(listing)?;
        let shader = softshade_interp::Shader::compile(&program, listing.stage, &|_| false, self.options);
        let shader = shader.map_err(ExpressionError::TooLarge)?;
        let inputs = shader.inputs().iter().map(|&slot| inputs.get(graft::input_index(slot)?).copied()).collect();
        Ok(Compiled { shader, ty, inputs })
    }

    pub(super) fn value(&self, compiled: &Compiled, replay: &Replay, cursor: Option<Cursor>) -> Result<Value> {
        let value = self.run(compiled, replay, cursor)?[self.recording.tape.own].take();
        value.ok_or_else(|| ExpressionError::Discards.into())
    }

    /// In the lanes of the quad that are at the cursor, so that derivatives are what the shader would get there.
    pub(super) fn run(
        &self,
        compiled: &Compiled,
        replay: &Replay,
        cursor: Option<Cursor>,
    ) -> Result<[Option<Value>; 4]> {
        let Recording { listing, tape, bound, blocks, .. } = &*self.recording;
        let lanes = cursor.map_or(QuadMask(1 << tape.own), |cursor| cursor.lanes);
        let blocks: Vec<&[u32]> = blocks.iter().map(Vec::as_slice).collect();
        let uniforms = Uniforms { words: &bound.uniforms, blocks: &blocks };
        let shader = compiled.shader.bind(uniforms, self.device.level(), self.budget);
        let mut machine = Machine::new(&shader);
        for (&input, row) in compiled.inputs.iter().zip(machine.inputs_mut()) {
            let Some((variable, word)) = input else { continue };
            for lane in lanes.lanes() {
                let words = replay.variable(listing, variable, lane).or(listing.module()[variable].constant.as_deref());
                row.0[lane] = words.map_or(0, |words| words[word]);
            }
        }
        let run = |textures: &mut dyn Resources| {
            let points = compiled.shader.points();
            let mut host = Host {
                textures,
                recording: &self.recording,
                replay,
                points,
                results: Default::default(),
                missing: None,
            };
            machine
                .run(LaneMask(lanes.0.into()), LaneMask::NONE, &mut host, &mut NoStageHost)
                .map_err(ExpressionError::Endless)?;
            match host.missing {
                Some(what) => Err(ExpressionError::NotRecorded(what).into()),
                None => Ok(host.results.map(|words| Some(Value::new(compiled.ty.clone(), words?)))),
            }
        };
        bound.textures.sample_with(self.device.level(), run)
    }
}

impl Compiled {
    pub(super) fn expect_condition(&self) -> Result<()> {
        match self.ty == Type::BOOL {
            true => Ok(()),
            false => Err(ExpressionError::NotACondition(self.ty.clone()).into()),
        }
    }
}

/// Serves memory as it is at that moment. Writes are dropped: an expression changes nothing.
struct Host<'a> {
    textures: &'a mut dyn Resources,
    recording: &'a Recording,
    replay: &'a Replay,
    points: &'a [Point],
    results: [Option<Vec<u32>>; 4],
    missing: Option<&'static str>,
}

impl Resources for Host<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32 {
        self.textures.texture(request, result)
    }

    fn image(&mut self, _: &ImageRequest<'_>, _: &mut [Row; 4]) -> u32 {
        self.missing = Some("an image");
        0
    }

    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row) {
        if matches!(memory, Memory::Counters(_)) {
            self.missing = Some("an atomic counter");
        }
        lanes.lanes().for_each(|lane| result.0[lane] = self.replay.memory(self.recording, memory, address.0[lane] / 4));
    }

    fn store(&mut self, _: Memory, _: &Row, _: &Row, _: LaneMask) {}

    fn atomic(&mut self, memory: Memory, address: &Row, _: Atomic<'_>, lanes: LaneMask, result: &mut Row) {
        self.load(memory, address, lanes, result);
    }

    fn size(&self, memory: Memory) -> u32 {
        let Memory::Block(block) = memory else { return 0 };
        self.recording.blocks.get(block.0 as usize).map_or(0, |words| 4 * words.len() as u32)
    }

    fn observe(&mut self, observation: &Observation<'_>) {
        let event = &self.points[observation.point.0 as usize].event;
        if matches!(event, Event::Print { format, .. } if **format == *RESULT_FORMAT) {
            for lane in (observation.lanes & !observation.helpers).lanes() {
                self.results[lane] = Some(observation.words(lane).collect());
            }
        }
    }
}
