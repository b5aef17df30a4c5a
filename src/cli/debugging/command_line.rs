//! Writes the command that goes to an invocation of the input that this process was given.

use super::choice::PRIMITIVE_STAGES;
use crate::Scene;
use crate::cli::flags;
use crate::cli::input::InputFlags;
use crate::debug::{DrawPosition, Subject};
use crate::files::quoted;

/// `scene` is `None` for a script.
pub(super) fn debug_command(scene: Option<&Scene>, position: DrawPosition, subject: Subject) -> String {
    let mut words = vec!["softshade".to_owned(), "debug".to_owned()];
    words.extend(flags::as_typed::<InputFlags>(Some("frames")));
    let mut flag = |name: &str, value: &dyn ToString| words.push(format!("--{name} {}", value.to_string()));
    let nonzero = |number: Option<u32>| number.filter(|&number| number != 0);
    let optional = match subject {
        Subject::Pixel { x, y, layer, primitive, sample } => {
            flag("pixel", &format!("{x},{y}"));
            [("sample", sample), ("layer", nonzero(layer)), ("primitive", nonzero(primitive))].to_vec()
        }
        Subject::Vertex { instance, vertex } => vec![("vertex", Some(vertex)), ("instance", nonzero(Some(instance)))],
        Subject::Primitive { stage, primitive, invocation } => {
            PRIMITIVE_STAGES.iter().filter(|named| named.1 == stage).for_each(|(name, _)| flag("stage", name));
            vec![("primitive", Some(primitive)), ("invocation", nonzero(Some(invocation)))]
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
