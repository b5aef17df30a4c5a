//! Writes the `softshade debug` command that goes to an invocation of the input that this process was given.

use std::fmt::Display;

use softshade_debug::{DrawPosition, Subject};

use super::choice::PRIMITIVE_STAGES;
use crate::cli::flags;
use crate::cli::input::InputFlags;
use crate::files::quoted;
use crate::{Scene, Stage};

/// What the input has several of around one draw. A flag with only one possible value is left out of the command.
pub(super) struct Alternatives<'a> {
    /// The name of the draw's pass, if there are other passes.
    pass: Option<&'a str>,
    has_frames: bool,
    has_draws: bool,
    has_layers: bool,
    has_primitives: bool,
}

impl<'a> Alternatives<'a> {
    /// A script has one pass and one frame. Nothing else is known about it.
    pub(super) const OF_SCRIPT: Alternatives<'a> =
        Alternatives { pass: None, has_frames: false, has_draws: true, has_layers: true, has_primitives: true };

    pub(super) fn in_scene(scene: &'a Scene, position: DrawPosition) -> Alternatives<'a> {
        let pass = &scene.passes[position.pass];
        let draw = &pass.draws[position.draw];
        Alternatives {
            pass: (scene.passes.len() > 1).then_some(&pass.name),
            has_frames: scene.timeline.last_frame() > 0,
            has_draws: pass.draws.len() > 1,
            has_layers: draw.has(Stage::Geometry),
            has_primitives: draw.mesh.is_some() || draw.has(Stage::Vertex) || draw.has(Stage::Geometry),
        }
    }
}

pub(super) fn debug_command(position: DrawPosition, subject: Subject, alternatives: &Alternatives<'_>) -> String {
    let mut command = CommandLine { words: vec!["softshade".to_owned(), "debug".to_owned()] };
    command.words.extend(flags::as_typed::<InputFlags>(Some("frames")));
    command.add_subject(subject, alternatives);
    command.add_optional("pass", alternatives.pass.map(quoted));
    command.add_optional("draw", alternatives.has_draws.then_some(position.draw));
    command.add_optional("frames", unless_implied(position.frame, alternatives.has_frames));
    command.words.join(" ")
}

/// Without its flag, the last frame or fragment is chosen. So a zero is left out only where there can be no other.
fn unless_implied(number: u32, has_others: bool) -> Option<u32> {
    (number != 0 || has_others).then_some(number)
}

/// For a flag whose default is zero.
fn unless_zero(number: u32) -> Option<u32> {
    (number != 0).then_some(number)
}

struct CommandLine {
    words: Vec<String>,
}

impl CommandLine {
    fn add(&mut self, flag: &str, value: impl Display) {
        self.words.push(format!("--{flag} {value}"));
    }

    fn add_optional(&mut self, flag: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.add(flag, value);
        }
    }

    fn add_subject(&mut self, subject: Subject, alternatives: &Alternatives<'_>) {
        match subject {
            Subject::Pixel { x, y, layer, primitive, sample } => {
                self.add("pixel", format_args!("{x},{y}"));
                self.add_optional("sample", sample);
                self.add_optional("layer", layer.and_then(|layer| unless_implied(layer, alternatives.has_layers)));
                let primitive = primitive.and_then(|primitive| unless_implied(primitive, alternatives.has_primitives));
                self.add_optional("primitive", primitive);
            }
            Subject::Vertex { instance, vertex } => {
                self.add("vertex", vertex);
                self.add_optional("instance", unless_zero(instance));
            }
            Subject::Primitive { stage, primitive, invocation } => {
                let stage_name = PRIMITIVE_STAGES.iter().find(|(_, named)| *named == stage).map(|(name, _)| name);
                self.add_optional("stage", stage_name);
                self.add("primitive", primitive);
                self.add_optional("invocation", unless_zero(invocation));
            }
            Subject::Compute { x, y, z } => self.add("invocation", format_args!("{x},{y},{z}")),
        }
    }
}
