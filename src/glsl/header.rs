//! The declarations that Shadertoy, or VS Code's Shader Toy extension, puts before a shader.

use std::fmt::Write;

use softshade_raster::texture::TextureKind;

use super::outline::Outline;

/// The samplers of a pass. The site has the first [`SITE_CHANNEL_COUNT`], and VS Code's extension has all.
pub(crate) const CHANNELS: [&str; 10] = [
    "iChannel0",
    "iChannel1",
    "iChannel2",
    "iChannel3",
    "iChannel4",
    "iChannel5",
    "iChannel6",
    "iChannel7",
    "iChannel8",
    "iChannel9",
];

pub(crate) const SITE_CHANNEL_COUNT: usize = 4;

/// For each of the site's channels, the structure that holds it with its `size`, its `time` and whether it is `loaded`.
pub(crate) const CHANNEL_STRUCTS: [&str; SITE_CHANNEL_COUNT] = ["iCh0", "iCh1", "iCh2", "iCh3"];

/// The kind of texture that is bound to each of the [`CHANNELS`], which decides its type of sampler.
pub(crate) type Channels = [TextureKind; CHANNELS.len()];

/// A channel that nothing is bound to is a `sampler2D`.
pub(crate) const NO_CHANNELS: Channels = [TextureKind::D2; CHANNELS.len()];

/// The sampler through which the extension's `isKeyDown` and its kin read the keyboard.
pub(crate) const KEYBOARD_SAMPLER: &str = "iKeyboard";

/// The variable in which `st_assert` notes the highest colour that it was asked for, from 0 to 3, or else -1.
pub(super) const FAILED_ASSERTION: &str = "softshade_failure";

const SITE_UNIFORMS: [(&str, &str); 9] = [
    ("vec3", "iResolution"),
    ("float", "iTime"),
    ("float", "iGlobalTime"),
    ("float", "iTimeDelta"),
    ("float", "iFrameRate"),
    ("float", "iSampleRate"),
    ("int", "iFrame"),
    ("vec4", "iMouse"),
    ("vec4", "iDate"),
];

/// These have an element for each channel.
const CHANNEL_ARRAYS: [(&str, &str); 2] = [("float", "iChannelTime"), ("vec3", "iChannelResolution")];

const VSCODE_UNIFORMS: [(&str, &str); 4] =
    [("int", "iGlobalFrame"), ("vec4", "iMouseButton"), ("mat4", "iViewMatrix"), ("sampler2D", KEYBOARD_SAMPLER)];

const ASSERT_FUNCTION: &str = "st_assert";

const ASSERT_DEFINITION: &str = "\
float softshade_failure = -1.0;
void st_assert(bool holds, int color) {
    if (!holds) softshade_failure = max(softshade_failure, color >= 0 && color < 3 ? float(color) : 3.0);
}
void st_assert(bool holds) { st_assert(holds, 0); }
";

/// In the order of the keyboard texture's rows.
const KEY_FUNCTIONS: [&str; 4] = ["isKeyDown", "isKeyPressed", "isKeyToggled", "isKeyReleased"];

/// The extension's names for JavaScript's key codes, in runs of consecutive codes. Each constant starts with `Key_`.
const KEY_RUNS: [(u8, &str); 13] = [
    (8, "Backspace Tab"),
    (13, "Enter"),
    (16, "Shift Ctrl Alt Pause Caps"),
    (27, "Escape"),
    (33, "PageUp PageDown End Home LeftArrow UpArrow RightArrow DownArrow"),
    (45, "Insert Delete"),
    (48, "0 1 2 3 4 5 6 7 8 9"),
    (65, "A B C D E F G H I J K L M N O P Q R S T U V W X Y Z LeftWindow RightWindows Select"),
    (96, "Numpad0 Numpad1 Numpad2 Numpad3 Numpad4 Numpad5 Numpad6 Numpad7 Numpad8 Numpad9 NumpadMultiply NumpadAdd"),
    (109, "NumpadSubtract NumpadPeriod NumpadDivide F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12"),
    (144, "NumLock ScrollLock"),
    (186, "SemiColon Equal Comma Dash Period ForwardSlash GraveAccent"),
    (219, "OpenBracket BackSlash CloseBraket SingleQuote"),
];

/// Which of the header's names a shader gets. It never gets one that it declares itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Only those of the site that it mentions, which suits a library of functions.
    Mentioned,
    Site,
    VsCode,
}

/// The channel that a uniform such as `iCh0.sampler` stands for.
pub(crate) fn channel_of_member(uniform: &str) -> Option<&'static str> {
    let structure = uniform.strip_suffix(".sampler")?;
    CHANNEL_STRUCTS.iter().position(|name| *name == structure).map(|index| CHANNELS[index])
}

/// Whether a shader seems to declare one of the site's names itself.
pub(super) fn overlaps(outline: &Outline<'_>) -> bool {
    let values = SITE_UNIFORMS.iter().chain(&CHANNEL_ARRAYS).map(|(_, name)| name);
    values.chain(&CHANNELS).any(|name| outline.declares(name))
        || CHANNEL_STRUCTS.iter().chain([&ASSERT_FUNCTION]).any(|name| outline.may_declare(name))
}

/// Whether a shader uses one of the site's uniforms, and does not declare it.
pub(super) fn is_needed(outline: &Outline<'_>) -> bool {
    SITE_UNIFORMS.iter().map(|(_, name)| name).chain(&CHANNELS).any(|name| outline.needs(name))
}

/// Whether the header defines `st_assert`, and with it [`FAILED_ASSERTION`], for this shader.
pub(super) fn has_assertions(outline: &Outline<'_>) -> bool {
    outline.needs(ASSERT_FUNCTION)
}

pub(super) fn declarations(outline: &Outline<'_>, extent: Extent, channels: Channels) -> String {
    let channel_count = if extent == Extent::VsCode { CHANNELS.len() } else { SITE_CHANNEL_COUNT };
    let mut text = String::new();
    let mut declare = |ty: &str, name: &str, length: &str| {
        if (extent != Extent::Mentioned || outline.mentions(name)) && !outline.declares(name) {
            // The length goes after the name, since the oldest versions have no array types.
            let _ = writeln!(text, "uniform {ty} {name}{length};");
        }
    };
    SITE_UNIFORMS.iter().for_each(|(ty, name)| declare(ty, name, ""));
    CHANNEL_ARRAYS.iter().for_each(|(ty, name)| declare(ty, name, &format!("[{channel_count}]")));
    for (name, kind) in CHANNELS.into_iter().zip(channels).take(channel_count) {
        declare(sampler_type(kind), name, "");
    }
    text += &channel_structs(outline, channels);
    if has_assertions(outline) {
        text += ASSERT_DEFINITION;
    }
    if extent == Extent::VsCode {
        text += &vscode_additions(outline);
    }
    text
}

fn sampler_type(kind: TextureKind) -> &'static str {
    match kind {
        TextureKind::Cube => "samplerCube",
        TextureKind::D3 => "highp sampler3D",
        _ => "sampler2D",
    }
}

fn channel_structs(outline: &Outline<'_>, channels: Channels) -> String {
    let mut text = String::new();
    for (name, kind) in CHANNEL_STRUCTS.into_iter().zip(channels).filter(|(name, _)| outline.needs(name)) {
        let sampler = sampler_type(kind);
        let _ = writeln!(text, "uniform struct {{ {sampler} sampler; vec3 size; float time; int loaded; }} {name};");
    }
    text
}

/// The extension's further uniforms, and those of its key constants and functions that the shader uses.
fn vscode_additions(outline: &Outline<'_>) -> String {
    let mut text = String::new();
    for (ty, name) in VSCODE_UNIFORMS.into_iter().filter(|(_, name)| !outline.may_declare(name)) {
        let _ = writeln!(text, "uniform {ty} {name};");
    }
    for (code, key) in KEY_RUNS.into_iter().flat_map(|(first, names)| (first..).zip(names.split(' '))) {
        let constant = format!("Key_{key}");
        if outline.needs(&constant) {
            let _ = writeln!(text, "const int {constant} = {code};");
        }
    }
    for (row, function) in KEY_FUNCTIONS.into_iter().enumerate().filter(|(_, function)| outline.needs(function)) {
        let texel = format!("texelFetch({KEYBOARD_SAMPLER}, ivec2(key, {row}), 0)");
        let _ = writeln!(text, "bool {function}(int key) {{ return {texel}.x > 0.0; }}");
    }
    text
}
