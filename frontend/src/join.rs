//! Joins separately linked programs into one, as OpenGL's program pipelines do (OpenGL 4.6, section 7.4).

use crate::program::{InterfaceVariable, LinkedStage, Placement, Program, Reflection, Slot};
use crate::stage::Stage;
use crate::tree::Storage;
use crate::type_layout::location_count;

/// Makes one program of several whose stages do not overlap.
///
/// An input meets the output at its `layout(location)`, or else the one with its name. Each program keeps its own
/// uniforms and blocks, which follow those of the programs before it in the list.
pub fn join(mut programs: Vec<Program>) -> Program {
    let mut joined = Program { stages: Vec::new(), reflection: Reflection::default() };
    programs.iter_mut().for_each(|program| take_resources(&mut joined.reflection, program));
    programs.sort_by_key(|program| program.stages.first().map(|linked| linked.module.stage));
    programs.into_iter().for_each(|program| append_stages(&mut joined, program));
    joined
}

/// Checks that one program's outputs are exactly the next one's inputs, as OpenGL ES demands (ES 3.2, section 7.4.1).
/// The error says what differs.
pub fn check_interfaces_match(producer: &Program, consumer: &Program) -> Result<(), String> {
    let (outputs, inputs) = (&producer.reflection.outputs, &consumer.reflection.inputs);
    for input in inputs {
        let name = &input.name;
        let output = outputs.iter().find(|output| feeds(output, input));
        let output = output.ok_or_else(|| format!("no output of the program before feeds the input `{name}`"))?;
        if output.ty != input.ty || output.interpolation != input.interpolation {
            return Err(format!("the input `{name}` differs from its output in type or in interpolation"));
        }
    }
    match outputs.iter().find(|output| !inputs.iter().any(|input| feeds(output, input))) {
        Some(output) => Err(format!("the next program has no input for the output `{}`", output.name)),
        None => Ok(()),
    }
}

fn feeds(output: &InterfaceVariable, input: &InterfaceVariable) -> bool {
    // One block can have an instance name in one shader only, and then only there its members are named after it.
    let is_member_of_block = |long: &str, short: &str| long.split_once('.').is_some_and(|(_, member)| member == short);
    let has_same_name = output.name == input.name
        || is_member_of_block(&output.name, &input.name)
        || is_member_of_block(&input.name, &output.name);
    let has_same_place = (output.location, output.component) == (input.location, input.component);
    output.is_patch == input.is_patch
        && output.has_explicit_location == input.has_explicit_location
        && if input.has_explicit_location { has_same_place } else { has_same_name }
}

/// Moves a program's uniforms, blocks and subroutines to the end of those in `all`.
fn take_resources(all: &mut Reflection, program: &mut Program) {
    let first_word = all.uniform_defaults.len() as u32;
    let first_block = all.blocks.len() as u32;
    for placement in program.stages.iter_mut().flat_map(|linked| &mut linked.placements) {
        match placement {
            Placement::Uniform { word } => *word += first_word,
            Placement::Block { first, .. } => first.0 += first_block,
            _ => {}
        }
    }
    let own = &mut program.reflection;
    own.uniforms.iter_mut().for_each(|uniform| uniform.word += first_word);
    all.uniforms.append(&mut own.uniforms);
    all.uniform_defaults.append(&mut own.uniform_defaults);
    all.blocks.append(&mut own.blocks);
    all.subroutines.append(&mut own.subroutines);
}

/// Adds the stages of the next program in the pipeline.
fn append_stages(joined: &mut Program, mut program: Program) {
    let all = &mut joined.reflection;
    let own = program.reflection;
    if joined.stages.is_empty() {
        (all.inputs, all.built_in_inputs) = (own.inputs, own.built_in_inputs);
    } else if let Some(first_stage) = program.stages.first_mut() {
        move_inputs(first_stage, &own.inputs, &all.outputs);
    }
    (all.outputs, all.built_in_outputs) = (own.outputs, own.built_in_outputs);
    if program.stages.iter().any(|linked| linked.module.stage < Stage::Fragment) {
        (all.feedback, all.feedback_varyings) = (own.feedback, own.feedback_varyings);
    }
    joined.stages.extend(program.stages);
}

/// Moves each input that is matched by name to where its output is.
///
/// The value of an input without an output is undefined. It stays where it is, and so reads the output that has its
/// place in order of name, unless a matched input needs that place.
fn move_inputs(stage: &mut LinkedStage, inputs: &[InterfaceVariable], outputs: &[InterfaceVariable]) {
    let end_of = |variable: &InterfaceVariable| variable.location + location_count(&variable.ty);
    let first_unused = inputs.iter().chain(outputs).map(end_of).max().unwrap_or(0);
    let is_taken_from = |unmatched: &InterfaceVariable| {
        let mut matched = outputs.iter().filter(|output| inputs.iter().any(|input| feeds(output, input)));
        matched.any(|output| output.location < end_of(unmatched) && unmatched.location < end_of(output))
    };
    let moves: Vec<(&InterfaceVariable, u32)> = (inputs.iter().filter(|input| !input.has_explicit_location))
        .map(|input| match outputs.iter().find(|output| feeds(output, input)) {
            Some(output) => (input, output.location),
            None if is_taken_from(input) => (input, first_unused + input.location),
            None => (input, input.location),
        })
        .collect();
    let move_slot = |slot: &mut Slot| {
        let is_patch = matches!(slot, Slot::Patch { .. });
        let (Slot::Location { location, .. } | Slot::Patch { location, .. }) = slot else { return };
        let old = u32::from(*location);
        let holds_slot = |input: &InterfaceVariable| (input.location..end_of(input)).contains(&old);
        if let Some((input, start)) = moves.iter().find(|(input, _)| input.is_patch == is_patch && holds_slot(input)) {
            *location = (start + old - input.location) as u16;
        }
    };
    for (variable, placement) in stage.module.variables.iter().zip(&mut stage.placements) {
        if let (Storage::In, Placement::Interface { slots, .. }) = (variable.storage, placement) {
            slots.iter_mut().for_each(move_slot);
        }
    }
    stage.interpolants.iter_mut().for_each(|interpolant| move_slot(&mut interpolant.slot));
}
