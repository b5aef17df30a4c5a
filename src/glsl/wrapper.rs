//! The text that Shadertoy puts around a pass's code.

use std::fmt::Write;

use softshade_raster::texture::TextureKind;

use super::outline::Outline;
use super::{Entry, Shader, Text};
use crate::Stage;

pub(crate) const CHANNELS: [&str; 4] = ["iChannel0", "iChannel1", "iChannel2", "iChannel3"];

/// For each of the [`CHANNELS`], the structure that holds it with its `size`, its `time` and whether it is `loaded`.
pub(crate) const CHANNEL_STRUCTS: [&str; 4] = ["iCh0", "iCh1", "iCh2", "iCh3"];

/// The channel that a uniform such as `iCh0.sampler` stands for.
pub(crate) fn channel_of_member(uniform: &str) -> Option<&'static str> {
    let structure = uniform.strip_suffix(".sampler")?;
    CHANNEL_STRUCTS.iter().position(|name| *name == structure).map(|index| CHANNELS[index])
}

/// What is bound to each of the [`CHANNELS`].
pub(crate) type Channels = [TextureKind; 4];

pub(crate) const NO_CHANNELS: Channels = [TextureKind::D2; 4];

/// The face that a cube map's pass draws, from 0 (+X) to 5 (-Z).
pub(crate) const FACE_UNIFORM: &str = "softshade_face";

const UNIFORMS: [(&str, &str); 11] = [
    ("vec3", "iResolution"),
    ("float", "iTime"),
    ("float", "iGlobalTime"),
    ("float", "iTimeDelta"),
    ("float", "iFrameRate"),
    ("float", "iSampleRate"),
    ("int", "iFrame"),
    ("vec4", "iMouse"),
    ("vec4", "iDate"),
    ("float[4]", "iChannelTime"),
    ("vec3[4]", "iChannelResolution"),
];

const HEAD: &str = "\
#ifdef GL_ES
precision highp float;
precision highp int;
#endif
#ifndef HW_PERFORMANCE
#define HW_PERFORMANCE 1
#endif
";

const OUTPUT: &str = "\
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

/// What goes before and after a shader's texts. A library that `is_strict` gets nothing. `expand` preprocesses.
pub(super) fn wrap(
    shader: &Shader,
    channels: Channels,
    is_strict: bool,
    expand: impl Fn(&[&Text]) -> Option<String>,
) -> [Option<Text>; 2] {
    if shader.stage != Stage::Fragment && shader.entry == Entry::Main {
        return [None, None];
    }
    let written = Outline::of(shader.texts.iter().map(|text| &*text.text));
    let head = Text::generated(HEAD);
    let expanded = is_unclear(shader.entry, &written)
        .then(|| expand(&[&head].into_iter().chain(&shader.texts).collect::<Vec<_>>()));
    let expanded = expanded.flatten();
    let outline = expanded.as_deref().map_or(written, |text| Outline::of([text]));
    let entry = match shader.entry {
        Entry::Main | Entry::Image | Entry::Library if outline.declares("main") => Entry::Main,
        Entry::Main | Entry::Library if outline.declares("mainImage") => Entry::Image,
        known => known,
    };
    let (call, result, helpers) = match entry {
        Entry::Main => return [None, None],
        Entry::Library | Entry::Supplied => {
            let uniforms = uniforms(&outline, outline.mentions("mainImage"), channels);
            return [(!is_strict && !uniforms.is_empty()).then(|| Text::generated(&format!("{HEAD}{uniforms}"))), None];
        }
        Entry::Image => ("mainImage(softshade_color, gl_FragCoord.xy)", "vec4(softshade_color.xyz, 1.0)", ""),
        Entry::Buffer => ("mainImage(softshade_color, gl_FragCoord.xy)", "softshade_color", ""),
        Entry::Cubemap => {
            ("mainCubemap(softshade_color, gl_FragCoord.xy, vec3(0.0), softshade_ray())", "softshade_color", CUBE_RAY)
        }
    };
    let (declaration, output) = outline.output().map_or((OUTPUT, "softshade_output"), |own| ("", own));
    let before = format!("{HEAD}{declaration}{}{helpers}", uniforms(&outline, true, channels));
    let after =
        format!("void main() {{\n    vec4 softshade_color = vec4(0.0);\n    {call};\n    {output} = {result};\n}}\n");
    [before, after].map(|text| Some(Text::generated(&text)))
}

/// Whether includes, macros or conditions may change what the texts as they are written seem to need.
fn is_unclear(entry: Entry, written: &Outline<'_>) -> bool {
    if entry == Entry::Main && written.declares("main") {
        return written.mentions("mainImage");
    }
    let mut supplied = UNIFORMS.iter().map(|(_, name)| name).chain(&CHANNELS);
    written.mentions("include") || written.output().is_some() || supplied.any(|name| written.declares(name))
}

/// Declares all, or those that are mentioned, but for those that the shader declares itself.
fn uniforms(outline: &Outline<'_>, gets_all: bool, channels: Channels) -> String {
    let is_needed = |name| (gets_all || outline.mentions(name)) && !outline.declares(name);
    let samplers = channels.map(|kind| match kind {
        TextureKind::Cube => "samplerCube",
        TextureKind::D3 => "highp sampler3D",
        _ => "sampler2D",
    });
    let mut declarations = String::new();
    for (ty, name) in UNIFORMS.into_iter().chain(samplers.into_iter().zip(CHANNELS)).filter(|it| is_needed(it.1)) {
        // The length goes after the name, since the oldest versions have no array types.
        let (element, length) = ty.split_at(ty.find('[').unwrap_or(ty.len()));
        let _ = writeln!(declarations, "uniform {element} {name}{length};");
    }
    declarations
}
