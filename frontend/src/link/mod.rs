//! Joins shaders into a program, in five steps:
//!
//! 1. `rules` and `merge` make one `MergedStage` of the shaders of each stage.
//! 2. `agreement` compares the uniforms that stages share, `call_graph` finds what `main` reaches, and `stage_layout`
//!    settles each stage's settings.
//! 3. `array_sizes` gives each array a length, and `resources` bounds what is declared.
//! 4. `built_ins`, `varyings` and `attributes` match outputs with inputs, and give both their locations.
//! 5. `subroutines`, `uniforms`, `blocks` and `feedback` lay out uniforms and buffers, and fill in the reflection.

mod agreement;
mod array_sizes;
mod attributes;
mod blocks;
mod built_ins;
mod call_graph;
mod declaration;
mod feedback;
mod images;
mod locations;
mod merge;
mod merged_stage;
mod pair;
mod resources;
mod rules;
mod stage_layout;
mod subroutines;
mod uniforms;
mod varyings;

use self::merged_stage::MergedStage;
use self::rules::LinkRules;
use crate::compile::Shader;
use crate::diagnostic::Diagnostics;
use crate::options::LinkOptions;
use crate::program::{Program, Reflection};
use crate::stack::with_deep_stack;
use crate::tree::Storage;

/// Links shaders of any stages, in any order. The result is `None` exactly when errors were added to `diagnostics`.
pub fn link(shaders: Vec<Shader>, options: &LinkOptions, diagnostics: &mut Diagnostics) -> Option<Program> {
    let mut errors = Diagnostics::default();
    let program = with_deep_stack(|| link_in_steps(shaders, options, &mut errors));
    diagnostics.extend(errors);
    program
}

/// Runs the steps in order. Each reports all that it finds, and relies on those before it having found nothing.
fn link_in_steps(shaders: Vec<Shader>, options: &LinkOptions, errors: &mut Diagnostics) -> Option<Program> {
    let stop_on_errors = |errors: &Diagnostics| (!errors.has_errors()).then_some(());
    let rules = LinkRules::of(&shaders, options).map_err(|error| errors.push(error)).ok()?;
    errors.extend(shaders.iter().flat_map(|shader| shader.checked.link_errors.clone()));
    let mut stages = merge::by_stage(shaders, rules, errors);
    stop_on_errors(errors)?;

    agreement::across_stages(&mut stages, rules, errors);
    for merged in &mut stages {
        call_graph::find_active(merged, errors);
        stage_layout::settle(merged, errors);
    }
    stop_on_errors(errors)?;

    for merged in &mut stages {
        array_sizes::settle(merged, errors);
        resources::check_sizes(merged, errors);
    }
    stop_on_errors(errors)?;

    let mut reflection = Reflection::default();
    resources::check_counts(&stages, errors);
    built_ins::check(&stages, rules, options, errors);
    varyings::place(&mut stages, rules, errors);
    attributes::place(&mut stages, rules, options, errors);
    stop_on_errors(errors)?;

    subroutines::number(&mut stages, &mut reflection, errors);
    uniforms::place(&mut stages, &mut reflection, errors);
    blocks::place(&mut stages, &mut reflection, errors);
    errors.extend(feedback::place(&stages, options, &mut reflection).err());
    stop_on_errors(errors)?;

    (reflection.inputs, reflection.built_in_inputs) = attributes::reflect(stages.first()?, Storage::In);
    (reflection.outputs, reflection.built_in_outputs) = attributes::reflect(stages.last()?, Storage::Out);
    Some(Program { stages: stages.into_iter().map(MergedStage::finish).collect::<Option<_>>()?, reflection })
}
