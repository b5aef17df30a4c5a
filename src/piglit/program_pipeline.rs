//! OpenGL's program pipelines: separately linked programs, joined into the one program that the rasterizer takes.

use softshade_frontend::program::{Placement, Program};
use softshade_frontend::stage::Stage;

/// The programs have no stage in common. Their interfaces meet by location, and each keeps its own uniforms and
/// blocks, which follow those of the programs before it.
pub(super) fn join(programs: Vec<Program>) -> Program {
    let mut joined = Program { stages: Vec::new(), reflection: Default::default() };
    programs.into_iter().for_each(|program| append(&mut joined, program));
    joined.stages.sort_by_key(|linked| linked.module.stage);
    joined
}

fn append(joined: &mut Program, mut program: Program) {
    let all = &mut joined.reflection;
    let (first_word, first_block) = (all.uniform_defaults.len() as u32, all.blocks.len() as u32);
    for placement in program.stages.iter_mut().flat_map(|linked| &mut linked.placements) {
        match placement {
            Placement::Uniform { word } => *word += first_word,
            Placement::Block { first, .. } => first.0 += first_block,
            _ => {}
        }
    }
    program.reflection.uniforms.iter_mut().for_each(|uniform| uniform.word += first_word);

    let has = |stage| program.stage(stage).is_some();
    let (has_vertex_stage, has_fragment_stage) = (has(Stage::Vertex), has(Stage::Fragment));
    let own = program.reflection;
    all.uniforms.extend(own.uniforms);
    all.uniform_defaults.extend(own.uniform_defaults);
    all.blocks.extend(own.blocks);
    all.subroutines.extend(own.subroutines);
    if has_vertex_stage {
        all.inputs = own.inputs;
    }
    if has_fragment_stage {
        all.outputs = own.outputs;
    } else if !own.feedback.is_empty() {
        all.feedback = own.feedback;
    }
    joined.stages.extend(program.stages);
}
