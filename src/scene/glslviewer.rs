//! glslViewer's passes, which all live in one fragment shader.
//!
//! The file is compiled once for each pass, with that pass's macro defined. In each frame:
//!
//! | Macro | Draws into | Which is |
//! |---|---|---|
//! | `BUFFER_0`, `BUFFER_1`, … | `u_buffer0`, … | `rgba32f` |
//! | `DOUBLE_BUFFER_0`, … | `u_doubleBuffer0`, … | `rgba32f`, and read by its own pass as the last frame |
//! | None | The image, or `u_scene` and `u_sceneDepth` if there is post-processing | `rgba8` |
//! | `POSTPROCESSING` | The image | |

use softshade_raster::format::Format;
use softshade_raster::texture::{Filter, Sampler, Wrap};

use super::{Draw, IMAGE, Pass, Reference, Scene, SceneTexture, Target};
use crate::glsl::{Entry, Outline, Text};
use crate::{Shader, Stage};

/// For each kind of buffer, in the order that they run: its macro and its sampler, without their number.
const BUFFER_KINDS: [(&str, &str); 2] = [("BUFFER_", "u_buffer"), ("DOUBLE_BUFFER_", "u_doubleBuffer")];

/// The buffers of one kind are numbered below this, which is as many samplers as a stage can have.
const MAX_BUFFERS: u32 = 32;

const POSTPROCESSING: &str = "POSTPROCESSING";
const SCENE: &str = "u_scene";
const SCENE_DEPTH: &str = "u_sceneDepth";

const BUFFER_SAMPLER: Sampler = Sampler::new(Filter::Linear, None, Wrap::Repeat);

impl Scene {
    /// Adds the pass of the draw itself, and around it any passes that its fragment shader holds for glslViewer.
    pub(super) fn add_with_glslviewer_passes(&mut self, main: Draw) {
        let is_plain_fragment = |shader: &&Shader| shader.stage == Stage::Fragment && shader.entry == Entry::Main;
        let Some(fragment) = main.shaders.iter().find(is_plain_fragment).cloned() else {
            return self.passes.push(Pass::to(IMAGE, vec![main]));
        };
        let outline = Outline::of(fragment.texts.iter().map(|text| &*text.text));
        // Other programs use such macros too, so it takes the macro and its sampler to make a pass.
        let has_pass = |macro_name: &str, sampler: &str| {
            outline.mentions(macro_name) && outline.mentions(sampler) && !outline.defines(macro_name)
        };
        for (macro_prefix, sampler_prefix) in BUFFER_KINDS {
            for number in 0..MAX_BUFFERS {
                let macro_name = format!("{macro_prefix}{number}");
                let sampler = format!("{sampler_prefix}{number}");
                if has_pass(&macro_name, &sampler) {
                    self.add_target(&sampler, buffer_target(&fragment, &sampler));
                    self.passes.push(Pass::to(&sampler, vec![variant(&fragment, &macro_name)]));
                }
            }
        }
        if has_pass(POSTPROCESSING, SCENE) || has_pass(POSTPROCESSING, SCENE_DEPTH) {
            self.add_target(SCENE, Target::default());
            self.add_target(SCENE_DEPTH, Target { format: Some(Format::DepthComponent24), ..Target::default() });
            let depth_stencil = Some(Reference::from_caller(SCENE_DEPTH));
            self.passes.push(Pass { depth_stencil, ..Pass::to(SCENE, vec![main]) });
            self.passes.push(Pass::to(IMAGE, vec![variant(&fragment, POSTPROCESSING)]));
        } else {
            self.passes.push(Pass::to(IMAGE, vec![main]));
        }
    }

    /// The target has the name of the sampler that reads it, which is all the binding that it needs.
    fn add_target(&mut self, sampler: &str, target: Target) {
        let texture = SceneTexture { sampler: BUFFER_SAMPLER, ..SceneTexture::target(target) };
        self.textures.insert(sampler.to_owned(), texture);
    }
}

/// A draw of the shader over its whole target, with a macro defined.
fn variant(fragment: &Shader, macro_name: &str) -> Draw {
    let mut shader = fragment.clone();
    shader.texts.insert(0, Text::generated(&format!("#ifndef {macro_name}\n#define {macro_name} 1\n#endif\n")));
    Draw { shaders: vec![shader], is_full_screen: true, ..Draw::default() }
}

/// A comment after the sampler's declaration may give the buffer a size (`// 512x256`) or a scale (`// 0.5`).
fn buffer_target(fragment: &Shader, sampler: &str) -> Target {
    let full_size = Target { format: Some(Format::Rgba32f), ..Target::default() };
    let mut lines = fragment.texts.iter().flat_map(|text| text.text.lines());
    let Some(word) = lines.find_map(|line| word_after_declaration(line, sampler)) else { return full_size };
    let size = word.split_once('x').and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    let scale = word.parse().ok().filter(|scale: &f64| scale.is_finite() && *scale > 0.0);
    Target { size, scale: scale.unwrap_or(1.0), ..full_size }
}

/// The first word of the comment, if the line is `uniform sampler2D NAME; // …`.
fn word_after_declaration<'a>(line: &'a str, sampler: &str) -> Option<&'a str> {
    let (code, comment) = line.split_once("//")?;
    let mut declaration = code.trim().strip_suffix(';')?.split_whitespace();
    let declares_sampler = declaration.next() == Some("uniform") && declaration.next_back() == Some(sampler);
    comment.trim_start_matches('/').split_whitespace().next().filter(|_| declares_sampler)
}
