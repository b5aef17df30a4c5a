//! Joins shaders into a program.
//!
//! The shaders of each stage are merged into a `Unit`. Then the units are checked against each other, and each of
//! their variables is given a place.

mod agreement;
mod array_sizes;
mod attributes;
mod blocks;
mod built_ins;
mod call_graph;
mod feedback;
mod images;
mod locations;
mod merge;
mod pair;
mod resources;
mod stage_layout;
mod stages;
mod subroutines;
mod uniforms;
mod unit;
mod varyings;

use self::stages::Rules;
use self::unit::Unit;
use crate::compile::{Shader, with_deep_stack};
use crate::diagnostic::Diagnostics;
use crate::program::{Program, Reflection};
use crate::tree::Storage;

/// What OpenGL sets on a program object before linking it.
#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    /// Locations for vertex inputs that have no `layout(location)`, as by `glBindAttribLocation`.
    pub attribute_locations: Vec<(String, u32)>,
    /// The same for fragment outputs, as by `glBindFragDataLocationIndexed`.
    pub output_locations: Vec<OutputBinding>,
    /// As by `glTransformFeedbackVaryings`. A shader with `xfb_` qualifiers overrides them.
    pub feedback_varyings: Vec<String>,
    pub feedback_mode: FeedbackMode,
    /// Any run of stages may be linked, and a single one on its own. Otherwise tessellation and geometry shaders need
    /// a vertex shader, and in ES a vertex and a fragment shader need each other.
    pub separable: bool,
    /// The program is one of OpenGL's separate shader objects. Its stages must redeclare the `gl_PerVertex` that
    /// passes between them.
    pub separate_shader_object: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputBinding {
    pub name: String,
    pub location: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FeedbackMode {
    #[default]
    Interleaved,
    Separate,
}

/// Links shaders of any stages, in any order. The result is `None` exactly when errors were added to `diagnostics`.
pub fn link(shaders: Vec<Shader>, options: &LinkOptions, diagnostics: &mut Diagnostics) -> Option<Program> {
    let mut errors = Diagnostics::default();
    let program = with_deep_stack(|| link_in_steps(shaders, options, &mut errors));
    diagnostics.extend(errors);
    program
}

/// Each step reports all that it finds, and relies on those before it having found nothing.
fn link_in_steps(shaders: Vec<Shader>, options: &LinkOptions, errors: &mut Diagnostics) -> Option<Program> {
    let clean = |errors: &Diagnostics| (!errors.has_errors()).then_some(());
    let rules = Rules::of(&shaders, options).map_err(|error| errors.push(error)).ok()?;
    errors.extend(shaders.iter().flat_map(|shader| shader.checked.link_errors.clone()));
    let mut units = merge::by_stage(shaders, rules, errors);
    clean(errors)?;

    agreement::across_stages(&mut units, rules, errors);
    for unit in &mut units {
        call_graph::find_active(unit, errors);
        stage_layout::settle(unit, errors);
    }
    clean(errors)?;

    for unit in &mut units {
        array_sizes::settle(unit, errors);
        resources::check_sizes(unit, errors);
    }
    clean(errors)?;

    let mut reflection = Reflection::default();
    resources::check_counts(&units, errors);
    built_ins::check(&units, rules, options, errors);
    varyings::place(&mut units, rules, errors);
    attributes::place(&mut units, rules, options, errors);
    clean(errors)?;

    subroutines::number(&mut units, &mut reflection, errors);
    uniforms::place(&mut units, &mut reflection, errors);
    blocks::place(&mut units, &mut reflection, errors);
    reflection.feedback = feedback::buffers(&units, options).map_err(|error| errors.push(error)).unwrap_or_default();
    clean(errors)?;

    reflection.inputs = attributes::reflect(units.first()?, Storage::In);
    reflection.outputs = attributes::reflect(units.last()?, Storage::Out);
    Some(Program { stages: units.into_iter().map(Unit::finish).collect::<Option<_>>()?, reflection })
}
