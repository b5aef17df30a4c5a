//! One shader bound to the uniforms of many draws, whose machines share their memory.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::Level;
use softshade_interp::{BoundShader, DEFAULT_BUDGET, LaneMask, Machine, MachineMemory, NoStageHost, Row, Uniforms};

use crate::harness::{OnlyObserver, Source, options};

/// Runs a shader whose only input is the lane's number, and gives its first two outputs in lane 1.
fn run_in(bound: &BoundShader<'_>, memory: &mut MachineMemory) -> [u32; 2] {
    let mut machine = Machine::with_memory(bound, std::mem::take(memory));
    machine.inputs_mut().fill(Row(std::array::from_fn(|lane| lane as u32)));
    machine.run(LaneMask::ALL, LaneMask::NONE, &mut OnlyObserver(&mut |_| {}), &mut NoStageHost).expect("it ends");
    let outputs = [0, 1].map(|output| machine.output(output).0[1]);
    *memory = machine.into_memory();
    outputs
}

#[test]
fn draws_keep_their_own_uniforms_when_they_take_turns_in_one_memory() {
    let declarations = "#version 460
        layout(location = 0) flat in int lane; layout(location = 0) out uvec2 result; uniform uint table[40];
        layout(std140) uniform Block { uvec4 words[40]; } blocks[2];";
    // Each is the second output, with what it comes to in lane 1 of the first draw.
    let cases = [
        ("table[3] * 2u + table[4]", 10),
        ("table[lane + 5]", 6),
        ("table[table[7]]", 7),
        ("blocks[1].words[0].z", 2002),
        ("blocks[1].words[lane].y", 2005),
        ("blocks[table[1]].words[lane].x", 2004),
    ];
    let mut memory = MachineMemory::default();
    for (expression, expected) in cases {
        let source = Source::new(&format!("{declarations} void main() {{ result = uvec2(table[9], {expression}); }}"));
        for optimize in [false, true] {
            let shader = source.compile(options(optimize)).expect("it is within the limits");
            let [first, second] = [1, 0].map(|scale| {
                let [words, low, high] =
                    [0, 1000, 2000].map(|start| Vec::from_iter((start..start + 160).map(|word| word * scale)));
                shader.bind(Uniforms { words: &words, blocks: &[&low, &high] }, Level::new(), DEFAULT_BUDGET)
            });
            assert_eq!(run_in(&first, &mut memory), [9, expected], "{expression}");
            assert_eq!(run_in(&second, &mut memory), [0, 0], "{expression}");
            assert_eq!(run_in(&first, &mut memory), [9, expected], "{expression}");
        }
    }
}

#[test]
#[ignore = "a benchmark: run it with --nocapture"]
#[allow(clippy::print_stdout, reason = "the times are its result")]
fn time_to_bind_and_to_switch() {
    const DRAWS: u32 = 200_000;
    for product in ["model * position", "projection * view * model * position"] {
        let source = Source::new(&format!(
            "#version 460
            layout(location = 0) in vec4 position; out vec4 color; uniform mat4 projection, view, model;
            void main() {{ color = {product}; }}"
        ));
        let shader = source.compile(options(true)).expect("it is within the limits");
        let uniforms = Uniforms { words: &[1f32.to_bits(); 48], blocks: &[] };
        let level = Level::new();
        let bound = shader.bind(uniforms, level, DEFAULT_BUDGET);

        let start = Instant::now();
        (0..DRAWS).for_each(|_| _ = black_box(shader.bind(black_box(uniforms), level, DEFAULT_BUDGET)));
        let binding = start.elapsed() / DRAWS;

        let start = Instant::now();
        let switch = |memory, _| black_box(Machine::with_memory(&bound, memory)).into_memory();
        black_box((0..DRAWS).fold(MachineMemory::default(), switch));
        println!("{product}: {binding:?} to bind, {:?} to switch", start.elapsed() / DRAWS);
    }
}
