//! What we have, of the things that a test can require.

use softshade_frontend::language::limits::*;
use softshade_frontend::language::{Extension, Profile, Version};

use super::Stop;
use super::script::{Need, Requirements};

/// OpenGL and its shading language have the same version numbers here.
const NEWEST_DESKTOP: Version = Version::desktop(460);
const NEWEST_ES: Version = Version::es(320);

/// Extensions of OpenGL that the runner and the rasterizer provide. The front end lists those of GLSL.
const API_EXTENSIONS: &[&str] = &[
    "GL_ARB_ES2_compatibility",
    "GL_ARB_ES3_compatibility",
    "GL_ARB_ES3_1_compatibility",
    "GL_ARB_base_instance",
    "GL_ARB_depth_clamp",
    "GL_ARB_depth_texture",
    "GL_ARB_draw_elements_base_vertex",
    "GL_ARB_fragment_shader",
    "GL_ARB_framebuffer_object",
    "GL_ARB_half_float_vertex",
    "GL_ARB_program_interface_query",
    "GL_ARB_provoking_vertex",
    "GL_ARB_shader_objects",
    "GL_ARB_shading_language_100",
    "GL_ARB_shadow",
    "GL_ARB_texture_float",
    "GL_ARB_texture_rg",
    "GL_ARB_texture_storage",
    "GL_ARB_texture_swizzle",
    "GL_ARB_transform_feedback2",
    "GL_ARB_transform_feedback3",
    "GL_ARB_vertex_shader",
    "GL_EXT_framebuffer_object",
    "GL_EXT_packed_float",
    "GL_EXT_provoking_vertex",
    "GL_EXT_texture_integer",
    "GL_EXT_texture_swizzle",
    "GL_EXT_transform_feedback",
];

/// The limits that a script can ask about, each by the name that follows `GL_MAX_`.
const LIMITS: &[(&str, u32)] = &[
    ("ARRAY_TEXTURE_LAYERS", MAX_ARRAY_TEXTURE_LAYERS),
    ("ATOMIC_COUNTER_BUFFER_BINDINGS", MAX_ATOMIC_COUNTER_BINDINGS),
    ("CLIP_DISTANCES", MAX_CLIP_DISTANCES),
    ("CLIP_PLANES", MAX_CLIP_PLANES),
    ("COMPUTE_SHARED_MEMORY_SIZE", MAX_COMPUTE_SHARED_MEMORY_SIZE),
    ("COMPUTE_WORK_GROUP_INVOCATIONS", MAX_COMPUTE_WORK_GROUP_INVOCATIONS),
    ("CULL_DISTANCES", MAX_CULL_DISTANCES),
    ("DRAW_BUFFERS", MAX_DRAW_BUFFERS),
    ("GEOMETRY_OUTPUT_VERTICES", MAX_GEOMETRY_OUTPUT_VERTICES),
    ("GEOMETRY_SHADER_INVOCATIONS", MAX_GEOMETRY_SHADER_INVOCATIONS),
    ("GEOMETRY_TOTAL_OUTPUT_COMPONENTS", MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS),
    ("IMAGE_SAMPLES", MAX_IMAGE_SAMPLES),
    ("IMAGE_UNITS", MAX_IMAGE_UNITS),
    ("INTEGER_SAMPLES", MAX_SAMPLES),
    ("PATCH_VERTICES", MAX_PATCH_VERTICES),
    ("SAMPLES", MAX_SAMPLES),
    ("SHADER_STORAGE_BLOCK_SIZE", MAX_SHADER_STORAGE_BLOCK_SIZE),
    ("SHADER_STORAGE_BUFFER_BINDINGS", MAX_SHADER_STORAGE_BUFFER_BINDINGS),
    ("TESS_GEN_LEVEL", MAX_TESS_GEN_LEVEL),
    ("TESS_PATCH_COMPONENTS", MAX_TESS_PATCH_COMPONENTS),
    ("TEXTURE_SIZE", MAX_TEXTURE_SIZE),
    ("TRANSFORM_FEEDBACK_BUFFERS", MAX_TRANSFORM_FEEDBACK_BUFFERS),
    ("UNIFORM_BLOCK_SIZE", MAX_UNIFORM_BLOCK_SIZE),
    ("UNIFORM_BUFFER_BINDINGS", MAX_UNIFORM_BUFFER_BINDINGS),
    ("UNIFORM_LOCATIONS", MAX_UNIFORM_LOCATIONS),
    ("VARYING_COMPONENTS", MAX_VARYING_COMPONENTS),
    ("VARYING_VECTORS", MAX_VARYING_VECTORS),
    ("VERTEX_ATTRIBS", MAX_VERTEX_ATTRIBS),
    ("VERTEX_STREAMS", MAX_VERTEX_STREAMS),
    ("VIEWPORTS", MAX_VIEWPORTS),
];

/// Limits that all stages share. A stage's name may come before these.
const STAGE_LIMITS: &[(&str, u32)] = &[
    ("ATOMIC_COUNTERS", MAX_ATOMIC_COUNTERS),
    ("ATOMIC_COUNTER_BUFFERS", MAX_ATOMIC_COUNTER_BUFFERS),
    ("IMAGE_UNIFORMS", MAX_IMAGE_UNIFORMS),
    ("INPUT_COMPONENTS", MAX_VARYING_COMPONENTS),
    ("OUTPUT_COMPONENTS", MAX_VARYING_COMPONENTS),
    ("SHADER_STORAGE_BLOCKS", MAX_SHADER_STORAGE_BLOCKS),
    ("TEXTURE_IMAGE_UNITS", MAX_TEXTURE_IMAGE_UNITS),
    ("UNIFORM_BLOCKS", MAX_UNIFORM_BLOCKS),
    ("UNIFORM_COMPONENTS", MAX_UNIFORM_COMPONENTS),
    ("UNIFORM_VECTORS", MAX_UNIFORM_VECTORS),
];

const STAGE_PREFIXES: [&str; 7] =
    ["", "VERTEX_", "TESS_CONTROL_", "TESS_EVALUATION_", "GEOMETRY_", "FRAGMENT_", "COMPUTE_"];

pub(super) fn check(requirements: &Requirements<'_>) -> Result<(), Stop> {
    let es = requirements.profile() == Profile::Es;
    requirements.needs.iter().try_for_each(|&need| check_need(need, es))
}

/// `es` tells which of the two APIs the test is for.
pub(super) fn check_need(need: Need<'_>, es: bool) -> Result<(), Stop> {
    let lacking = match need {
        Need::Api { es, comparison, version } if !comparison.holds(newest(es).number.into(), version) => {
            format!("OpenGL{} {comparison} {}.{}", if es { " ES" } else { "" }, version / 100, version / 10 % 10)
        }
        Need::Language(version) if Version::from_number(version.number) != Some(version) => version.to_string(),
        Need::Extension(name) if !has_extension(name, es) => name.to_owned(),
        Need::NoExtension(name) if has_extension(name, es) => format!("an implementation without {name}"),
        Need::Limit { name, comparison, value } => {
            let ours = limit(name).ok_or_else(|| Stop::Error(format!("unknown limit {name}")))?;
            if comparison.holds(ours.into(), value) {
                return Ok(());
            }
            format!("{name} {comparison} {value}, and it is {ours}")
        }
        Need::SpirV => "SPIR-V".to_owned(),
        _ => return Ok(()),
    };
    Err(Stop::Skip(format!("needs {lacking}")))
}

fn newest(es: bool) -> Version {
    if es { NEWEST_ES } else { NEWEST_DESKTOP }
}

fn has_extension(name: &str, es: bool) -> bool {
    match Extension::from_name(name) {
        Some(extension) => extension.exists_in(newest(es)),
        None => !es && API_EXTENSIONS.contains(&name),
    }
}

fn limit(name: &str) -> Option<u32> {
    if name == "GL_NUM_PROGRAM_BINARY_FORMATS" {
        return Some(0);
    }
    let name = name.strip_prefix("GL_MAX_")?;
    let find = |table: &[(&str, u32)], name: &str| table.iter().find(|row| row.0 == name).map(|row| row.1);
    find(LIMITS, name).or_else(|| STAGE_PREFIXES.iter().find_map(|stage| find(STAGE_LIMITS, name.strip_prefix(stage)?)))
}
