//! Writes the command that goes to an invocation of the input that this process was given.

use softshade_debug::{DrawPosition, Subject};

use super::choice::PRIMITIVE_STAGES;
use crate::cli::flags;
use crate::cli::input::InputFlags;
use crate::files::quoted;
use crate::{Scene, Stage};

/// `scene` is `None` for a script.
pub(super) fn debug_command(scene: Option<&Scene>, position: DrawPosition, subject: Subject) -> String {
    let mut words = vec!["softshade".to_owned(), "debug".to_owned()];
    words.extend(flags::as_typed::<InputFlags>(Some("frames")));
    let mut flag = |name: &str, value: &dyn ToString| words.push(format!("--{name} {}", value.to_string()));
    let nonzero = |number: u32| Some(number).filter(|&number| number != 0);
    let optional = match subject {
        Subject::Pixel { x, y, layer, primitive, sample } => {
            flag("pixel", &format!("{x},{y}"));
            // Without its flag, the last fragment is chosen. So zero is left out only where there can be no other.
            let draw = scene.map(|scene| &scene.passes[position.pass].draws[position.draw]);
            let has_layers = draw.is_none_or(|draw| draw.has(Stage::Geometry));
            let has_primitives = has_layers || draw.is_some_and(|draw| draw.mesh.is_some() || draw.has(Stage::Vertex));
            let layer = layer.filter(|&layer| layer != 0 || has_layers);
            let primitive = primitive.filter(|&primitive| primitive != 0 || has_primitives);
            vec![("sample", sample), ("layer", layer), ("primitive", primitive)]
        }
        Subject::Vertex { instance, vertex } => vec![("vertex", Some(vertex)), ("instance", nonzero(instance))],
        Subject::Primitive { stage, primitive, invocation } => {
            PRIMITIVE_STAGES.iter().filter(|named| named.1 == stage).for_each(|(name, _)| flag("stage", name));
            vec![("primitive", Some(primitive)), ("invocation", nonzero(invocation))]
        }
        Subject::Compute { x, y, z } => {
            flag("invocation", &format!("{x},{y},{z}"));
            Vec::new()
        }
    };
    optional.into_iter().filter_map(|(name, it)| Some((name, it?))).for_each(|(name, number)| flag(name, &number));
    if let Some(scene) = scene.filter(|scene| scene.passes.len() > 1) {
        flag("pass", &quoted(&scene.passes[position.pass].name));
    }
    if scene.is_none_or(|scene| scene.passes[position.pass].draws.len() > 1) {
        flag("draw", &position.draw);
    }
    if position.frame > 0 || scene.is_some_and(|scene| scene.timeline.last_frame() > 0) {
        flag("frames", &position.frame);
    }
    words.join(" ")
}
