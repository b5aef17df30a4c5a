//! Runs a fragment shader whose lanes are told apart by `flat in int lane`, and which writes `out uvec4 result`.

use std::sync::LazyLock;

use fearless_simd::Level;
use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::program::{Program, Slot};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{LinkOptions, compile, link};
use softshade_interp::*;

const HEADER: &str = "#version 460
layout(location = 0) flat in int lane; layout(location = 0) out uvec4 result; uniform int three = 3; uniform float half_ = 0.5;";

/// What each lane's texture lookup is said to take: about as long as an anisotropic one.
pub(crate) const LOOKUP_NANOSECONDS: u32 = 250;

/// Each lane's result, or `None` if it was discarded.
pub(crate) type Results = Vec<Option<[u32; 4]>>;

pub(crate) struct Source {
    pub sources: Sources,
    pub program: Program,
}

impl Source {
    pub(crate) fn new(text: &str) -> Source {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let pieces = [
            sources.add("header", if text.starts_with("#version") { "" } else { HEADER }),
            sources.add("test.frag", text),
        ];
        let shader = compile(&mut sources, &pieces, Stage::Fragment, &Default::default(), &mut diagnostics);
        let options = LinkOptions { separable: true, ..LinkOptions::default() };
        let Some(program) = shader.and_then(|shader| link(vec![shader], &options, &mut diagnostics)) else {
            panic!("{}\n{text}", diagnostics.iter().map(|error| error.render(&sources, false)).collect::<String>());
        };
        Source { sources, program }
    }

    pub(crate) fn compile(&self, options: CompileOptions) -> Result<Shader, CompileError> {
        Shader::compile(&self.program, Stage::Fragment, &|_| true, options)
    }

    pub(crate) fn run(
        &self,
        shader: &Shader,
        level: Level,
        lanes: LaneMask,
        budget: u64,
    ) -> Result<Results, BudgetExceeded> {
        self.run_observed(shader, level, lanes, budget, &mut |_| {})
    }

    pub(crate) fn run_observed(
        &self,
        shader: &Shader,
        level: Level,
        lanes: LaneMask,
        budget: u64,
        observer: &mut dyn FnMut(&Observation<'_>),
    ) -> Result<Results, BudgetExceeded> {
        let bound =
            shader.bind(Uniforms { words: &self.program.reflection.uniform_defaults, blocks: &[] }, level, budget);
        let mut machine = Machine::with_memory(&bound, stale_memory());
        machine.inputs_mut().fill(Row::ZERO);
        if let Some(input) =
            shader.inputs().iter().position(|&slot| slot == Slot::Location { location: 0, component: 0 })
        {
            machine.inputs_mut()[input] = Row(std::array::from_fn(|lane| lane as u32));
        }
        machine.run(lanes, LaneMask::NONE, &mut OnlyObserver(observer), &mut NoStageHost)?;
        let word = |lane: usize, component| {
            let output = shader.outputs().iter().position(|&slot| slot == Slot::Location { location: 0, component });
            output.map_or(0, |output| machine.output(output).0[lane])
        };
        let result =
            |lane| machine.survivors().contains(lane).then(|| [0, 1, 2, 3].map(|component| word(lane, component)));
        Ok((0..LANES).map(result).collect())
    }
}

/// Registers that another shader has filled with rubbish, none of which may reach a result.
fn stale_memory() -> MachineMemory {
    static SCRIBBLER: LazyLock<Shader> = LazyLock::new(|| {
        let text = "void main() {
            uint rows[200];
            for (int i = 0; i < 200; i++) rows[i] = 0x7fa5a5a5u + uint(i * lane);
            if (lane < 50) result = uvec4(rows[lane], rows[lane + 1], rows[lane + 2], rows[lane + 3]);
        }";
        Source::new(text).compile(options(false)).expect("it is within the limits")
    });
    let bound = SCRIBBLER.bind(Uniforms { words: &[], blocks: &[] }, Level::new(), DEFAULT_BUDGET);
    let mut machine = Machine::new(&bound);
    machine.inputs_mut().fill(Row(std::array::from_fn(|lane| lane as u32)));
    machine.run(LaneMask::ALL, LaneMask::NONE, &mut OnlyObserver(&mut |_| {}), &mut NoStageHost).expect("it ends");
    machine.into_memory()
}

pub(crate) fn options(optimize: bool) -> CompileOptions {
    CompileOptions { optimize, ..CompileOptions::default() }
}

/// The results, after checking that they do not depend on the optimiser, the SIMD level or the other quads.
#[track_caller]
pub(crate) fn results(text: &str) -> Results {
    let source = Source::new(text);
    let shaders = [false, true].map(|optimize| source.compile(options(optimize)).expect("it is within the limits"));
    let run = |shader, level, lanes| source.run(shader, level, lanes, DEFAULT_BUDGET).expect("it ends");
    let expected = run(&shaders[0], Level::baseline(), LaneMask::ALL);
    for (shader, optimize) in shaders.iter().zip([false, true]) {
        for (name, level) in SimdLevel::available() {
            let found = run(shader, level, LaneMask::ALL);
            for lane in 0..LANES {
                assert_eq!(found[lane], expected[lane], "lane {lane} at {name:?}, optimised: {optimize}\n{text}");
            }
        }
        let alone = run(shader, Level::new(), LaneMask(0xf << 36));
        assert_eq!(alone[36..40], expected[36..40], "a quad alone, optimised: {optimize}\n{text}");
    }
    expected
}

/// Resources for a shader that has no memory or images, and whose textures are all zero.
pub(crate) struct OnlyObserver<'a>(pub &'a mut dyn FnMut(&Observation<'_>));

impl Resources for OnlyObserver<'_> {
    fn texture(&mut self, _: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32 {
        *result = [Row::ZERO; 4];
        LOOKUP_NANOSECONDS
    }

    fn image(&mut self, _: &ImageRequest<'_>, _: &mut [Row; 4]) -> u32 {
        panic!("there are no images");
    }

    fn load(&mut self, _: Memory, _: &Row, _: LaneMask, _: &mut Row) {
        panic!("there is no memory");
    }

    fn store(&mut self, _: Memory, _: &Row, _: &Row, _: LaneMask) {
        panic!("there is no memory");
    }

    fn atomic(&mut self, _: Memory, _: &Row, _: Atomic<'_>, _: LaneMask, _: &mut Row) {
        panic!("there is no memory");
    }

    fn size(&self, _: Memory) -> u32 {
        0
    }

    fn observe(&mut self, observation: &Observation<'_>) {
        self.0(observation);
    }
}
