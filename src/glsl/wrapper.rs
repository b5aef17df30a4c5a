//! The text that goes around a Shadertoy shader's code: the header before it, and a `main` after it.
//!
//! The site has its `main` in the header, where the user's macros cannot reach it. Ours comes last, because it may have
//! to write the user's own output, or call a `mainImage` that has other qualifiers or is itself a macro. So it first
//! undefines each word that it uses, which has the same effect.

use std::collections::BTreeSet;

use super::header::{self, Channels, Extent, FAILED_ASSERTION};
use super::outline::{Outline, words};
use super::{Entry, Shader, Text};
use crate::Stage;

/// The face that a cube map's pass draws, from 0 (+X) to 5 (-Z).
pub(crate) const FACE_UNIFORM: &str = "softshade_face";

/// What comes first in every header.
const PREAMBLE: &str = "\
#ifdef GL_ES
precision highp float;
precision highp int;
#endif
#ifndef HW_PERFORMANCE
#define HW_PERFORMANCE 1
#endif
";

/// The fragment output of a shader that declares none of its own.
const OUTPUT: &str = "softshade_output";

const OUTPUT_DECLARATION: &str = "\
#if __VERSION__ < 130
#define softshade_output gl_FragColor
#else
out vec4 softshade_output;
#endif
";

/// The ray of OpenGL's table 8.19, from the face and the place on it.
const CUBE_RAY: &str = "\
uniform int softshade_face;
vec3 softshade_ray() {
    vec2 p = 2.0 * gl_FragCoord.xy / iResolution.xy - 1.0;
    vec3 rays[6] = vec3[6](vec3(1.0, -p.y, -p.x), vec3(-1.0, -p.y, p.x), vec3(p.x, 1.0, p.y),
                           vec3(p.x, -1.0, -p.y), vec3(p.x, -p.y, 1.0), vec3(-p.x, -p.y, -1.0));
    return normalize(rays[softshade_face]);
}
";

/// The colours that the site shows where `st_assert` fails, by its second argument.
const ASSERTION_COLORS: [&str; 4] = ["1.0, 0.0, 0.0", "0.0, 1.0, 0.0", "0.0, 0.0, 1.0", "1.0, 1.0, 0.0"];

/// How the generated `main` calls one kind of pass.
struct Call {
    function: &'static str,
    parameter_types: &'static str,
    arguments: &'static str,
    /// What is written to the output afterwards.
    result: &'static str,
    /// The functions that the arguments need.
    helpers: &'static str,
}

const BUFFER_CALL: Call = Call {
    function: "mainImage",
    parameter_types: "out vec4, in vec2",
    arguments: "softshade_color, gl_FragCoord.xy",
    result: "softshade_color",
    helpers: "",
};

const IMAGE_CALL: Call = Call { result: "vec4(softshade_color.xyz, 1.0)", ..BUFFER_CALL };

const CUBEMAP_CALL: Call = Call {
    function: "mainCubemap",
    parameter_types: "out vec4, in vec2, in vec3, in vec3",
    arguments: "softshade_color, gl_FragCoord.xy, vec3(0.0), softshade_ray()",
    result: "softshade_color",
    helpers: CUBE_RAY,
};

/// What a shader's wrapping depends on, besides its code.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub channels: Channels,
    /// Whether it is held strictly to a version. A library then gets no header.
    pub is_strict: bool,
    /// Whether it was written for VS Code's Shader Toy extension.
    pub is_vscode: bool,
}

/// The generated code on each side of a shader's own.
#[derive(Default)]
pub(super) struct Wrapping {
    pub before: Option<Text>,
    pub after: Option<Text>,
}

/// Decides what a shader is, and writes what it lacks. `preprocess` gives the tokens of some texts, if they are valid.
pub(super) fn wrap(
    shader: &Shader,
    surroundings: Surroundings,
    preprocess: impl Fn(&[&Text]) -> Option<String>,
) -> Wrapping {
    if shader.stage != Stage::Fragment && shader.entry == Entry::Main {
        return Wrapping::default();
    }
    let Surroundings { channels, is_strict, is_vscode } = surroundings;
    let written = Outline::of(shader.texts.iter().map(|text| &*text.text));
    let preamble = Text::generated(PREAMBLE);
    let texts: Vec<_> = std::iter::once(&preamble).chain(&shader.texts).collect();
    let preprocessed = if is_vscode || is_unclear(shader.entry, &written) { preprocess(&texts) } else { None };
    let outline = preprocessed.as_deref().map_or(written, |text| Outline::of([text]));

    let declarations =
        |extent| header::declarations(&outline, if is_vscode { Extent::VsCode } else { extent }, channels);
    let only_header = |declarations: String| Wrapping {
        before: (!declarations.is_empty()).then(|| Text::generated(&format!("{PREAMBLE}{declarations}"))),
        after: None,
    };
    match actual_entry(shader.entry, &outline, is_vscode) {
        Entry::Main if is_vscode => only_header(declarations(Extent::VsCode)),
        Entry::Main => Wrapping::default(),
        Entry::Library | Entry::Supplied if is_strict => Wrapping::default(),
        Entry::Library | Entry::Supplied if outline.mentions("mainImage") => only_header(declarations(Extent::Site)),
        Entry::Library | Entry::Supplied => only_header(declarations(Extent::Mentioned)),
        Entry::Image => IMAGE_CALL.wrapping(&outline, &declarations(Extent::Site)),
        Entry::Buffer => BUFFER_CALL.wrapping(&outline, &declarations(Extent::Site)),
        Entry::Cubemap => CUBEMAP_CALL.wrapping(&outline, &declarations(Extent::Site)),
    }
}

/// Whether a shader that does not compile as it is may be one for VS Code's extension that has no directive. Such a
/// shader has a `main` and no `#version`, and uses the header's uniforms without declaring them.
pub(super) fn may_lack_header(shader: &Shader) -> bool {
    let written = Outline::of(shader.texts.iter().map(|text| &*text.text));
    let is_plain_fragment = shader.stage == Stage::Fragment && shader.entry == Entry::Main;
    is_plain_fragment && !written.mentions("version") && header::is_needed(&written)
}

/// Whether includes, macros or conditions may change what the texts as they are written seem to need.
fn is_unclear(entry: Entry, written: &Outline<'_>) -> bool {
    let has_main = written.declares("main");
    if entry == Entry::Main && has_main {
        return written.mentions("mainImage");
    }
    let renames_entry = written.defines(IMAGE_CALL.function) || written.defines(CUBEMAP_CALL.function);
    has_main || renames_entry || written.mentions("include") || written.output().is_some() || header::overlaps(written)
}

/// Corrects the entry that a shader seemed to have, by the functions that it turns out to declare.
fn actual_entry(seeming: Entry, outline: &Outline<'_>, is_vscode: bool) -> Entry {
    match seeming {
        Entry::Main | Entry::Image | Entry::Library if outline.declares("main") => Entry::Main,
        Entry::Buffer if is_vscode && outline.declares("main") => Entry::Main,
        Entry::Main | Entry::Library if outline.declares("mainImage") => Entry::Image,
        _ => seeming,
    }
}

impl Call {
    fn wrapping(&self, outline: &Outline<'_>, declarations: &str) -> Wrapping {
        let Call { function, parameter_types, helpers, .. } = self;
        let output_declaration = if outline.output().is_some() { "" } else { OUTPUT_DECLARATION };
        let mut before = format!("{PREAMBLE}{output_declaration}{declarations}{helpers}");
        if outline.calls_before_declaring(function) {
            before += &format!("void {function}({parameter_types});\n");
        }
        let main = self.main(outline);
        // If preprocessing leaves no such function, it is a macro, and that may need the user's other macros.
        let after = if outline.mentions(function) { shielded_from_macros(&main) } else { main };
        Wrapping { before: Some(Text::generated(&before)), after: Some(Text::generated(&after)) }
    }

    fn main(&self, outline: &Outline<'_>) -> String {
        let Call { function, arguments, result, .. } = self;
        let output = outline.output().unwrap_or(OUTPUT);
        let mut body = format!("    vec4 softshade_color = vec4(0.0);\n    {function}({arguments});\n");
        if header::has_assertions(outline) {
            for (index, color) in ASSERTION_COLORS.iter().enumerate() {
                body += &format!("    if ({FAILED_ASSERTION} == {index}.0) softshade_color = vec4({color}, 1.0);\n");
            }
        }
        format!("void main() {{\n{body}    {output} = {result};\n}}\n")
    }
}

/// Puts an `#undef` before the code for each of its words, but for our own macro [`OUTPUT`].
fn shielded_from_macros(code: &str) -> String {
    let is_name = |word: &&str| *word != OUTPUT && !word.starts_with(|first: char| first.is_ascii_digit());
    let names: BTreeSet<_> = words(code).filter(is_name).chain(["gl_FragColor"]).collect();
    let undefinitions: String = names.into_iter().map(|name| format!("#undef {name}\n")).collect();
    undefinitions + code
}
