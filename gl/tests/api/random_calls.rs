//! Calls of every function with random arguments, some valid and most not.

use std::collections::BTreeMap;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Api, Context};

use crate::harness::*;

/// The calls of one context. `SOFTSHADE_RANDOM_CALLS` sets how many contexts each API gets.
const CALLS_PER_CONTEXT: usize = 2000;

/// Enums that a parameter is likely to accept, by a part of its name in lower case.
#[rustfmt::skip]
const LIKELY_ENUMS: &[(&str, &[u32])] = &[
    ("target", &[
        TEXTURE_1D, TEXTURE_2D, TEXTURE_2D, TEXTURE_3D, TEXTURE_1D_ARRAY, TEXTURE_2D_ARRAY, TEXTURE_CUBE_MAP,
        TEXTURE_CUBE_MAP_POSITIVE_Y, TEXTURE_CUBE_MAP_ARRAY, TEXTURE_2D_MULTISAMPLE, TEXTURE_BUFFER, PROXY_TEXTURE_2D,
        ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, UNIFORM_BUFFER, PIXEL_PACK_BUFFER, PIXEL_UNPACK_BUFFER, DRAW_INDIRECT_BUFFER,
        TRANSFORM_FEEDBACK_BUFFER, FRAMEBUFFER, READ_FRAMEBUFFER, RENDERBUFFER, ANY_SAMPLES_PASSED, TRANSFORM_FEEDBACK,
    ]),
    ("internalformat", &[RGBA, RGBA8, SRGB8_ALPHA8, R32F, RG16UI, DEPTH24_STENCIL8, COMPRESSED_RGB8_ETC2, COMPRESSED_RED_RGTC1]),
    ("format", &[RGBA, RGB, RED, RG_INTEGER, DEPTH_COMPONENT, DEPTH_STENCIL, COMPRESSED_RED_RGTC1, R32F]),
    ("type", &[UNSIGNED_BYTE, UNSIGNED_SHORT, INT, FLOAT, UNSIGNED_INT_24_8, VERTEX_SHADER, FRAGMENT_SHADER]),
    ("mode", &[POINTS, LINE_LOOP, TRIANGLES, PATCHES, FUNC_ADD, BACK, INTERLEAVED_ATTRIBS]),
    ("attachment", &[COLOR_ATTACHMENT0, COLOR_ATTACHMENT1, DEPTH_ATTACHMENT, DEPTH_STENCIL_ATTACHMENT, BACK]),
    ("cap", &[BLEND, DEPTH_TEST, STENCIL_TEST, SCISSOR_TEST, PRIMITIVE_RESTART_FIXED_INDEX, FRAMEBUFFER_SRGB]),
    ("pname", &[TEXTURE_BASE_LEVEL, TEXTURE_MAX_LEVEL, TEXTURE_MIN_FILTER, UNPACK_ROW_LENGTH, PACK_SKIP_ROWS, BUFFER_SIZE]),
    ("interface", &[UNIFORM, UNIFORM_BLOCK, PROGRAM_INPUT, PROGRAM_OUTPUT, VERTEX_SUBROUTINE]),
    ("usage", &[STATIC_DRAW]),
    ("filter", &[NEAREST, LINEAR]),
    ("mask", &[COLOR_BUFFER_BIT, DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT]),
    ("access", &[READ_WRITE, MAP_READ_BIT | MAP_WRITE_BIT]),
];

/// The functions that the specification lets go on with the other elements of their array after an error in one.
const PARTLY_APPLIED: &[&str] = &[
    "glBindBuffersBase",
    "glBindBuffersRange",
    "glBindImageTextures",
    "glBindSamplers",
    "glBindTextures",
    "glBindVertexBuffers",
    "glVertexArrayVertexBuffers",
];

fn pick<T: Copy>(random: &mut TestRng, choices: &[T]) -> T {
    choices[random.next_u32() as usize % choices.len()]
}

/// The bits of a random argument. Draws get no large numbers, since those would be valid and take hours.
fn argument(random: &mut TestRng, function: &str, name: &str, ty: &str) -> u64 {
    let is_unusual = random.next_u32().is_multiple_of(10);
    let is_long_work = function.contains("Draw") || function.contains("Dispatch");
    let likely_enums = LIKELY_ENUMS.iter().find(|(part, _)| name.to_lowercase().contains(part));
    match (ty, likely_enums) {
        ("f32", _) => pick(random, &[0.0, 0.5, 1.0, -3.0, 1e30, f32::NAN]).to_bits().into(),
        ("f64", _) => pick(random, &[0.0, 0.5, 1.0, -3.0, 1e300, f64::NAN]).to_bits(),
        _ if ty.starts_with("Address") && is_unusual => pick(random, &[0, 4, u64::MAX]),
        _ if ty.starts_with("Address") => put::<u32, u8>(&[(); 256].map(|()| random.next_u32() % 4)).0 as u64,
        ("u32", Some((_, enums))) if !is_unusual => pick(random, enums).into(),
        _ if is_unusual && !is_long_work => pick(random, &[u64::MAX, i32::MAX as u64, 1 << 31, 0x8000, 100]),
        _ => pick(random, &[0, 0, 0, 1, 1, 1, 2, 3, 4]),
    }
}

/// Every name of `glGet` that a context has, but those that a call changes even when it fails.
fn state_names(gl: &mut Context) -> Vec<u32> {
    let always_change = [TIMESTAMP, DEBUG_LOGGED_MESSAGES, DEBUG_NEXT_LOGGED_MESSAGE_LENGTH];
    let mut names: Vec<u32> = (0xB00..0xE00).chain(0x2A00..0x3008).chain(0x8000..0x9400).collect();
    names.retain(|&name| {
        written::<i32, i32, 256>(|values| glGetIntegerv(gl, name, values));
        glGetError(gl) == NO_ERROR && !always_change.contains(&name)
    });
    names
}

/// The context's state, and the size of what is bound to some targets.
fn state(gl: &mut Context, names: &[u32]) -> BTreeMap<u32, [u32; 4]> {
    let mut state: BTreeMap<_, _> =
        names.iter().map(|&name| (name, written(|values| glGetFloatv(gl, name, values)))).collect();
    for target in [ARRAY_BUFFER, UNIFORM_BUFFER] {
        state.insert(target, written(|size| glGetBufferParameteriv(gl, target, BUFFER_SIZE, size)));
    }
    for target in [TEXTURE_2D_ARRAY, TEXTURE_CUBE_MAP_POSITIVE_Y, TEXTURE_2D] {
        state.insert(target, written(|width| glGetTexLevelParameteriv(gl, target, 0, TEXTURE_WIDTH, width)));
    }
    state.insert(
        RENDERBUFFER,
        written(|width| glGetRenderbufferParameteriv(gl, RENDERBUFFER, RENDERBUFFER_WIDTH, width)),
    );
    glGetError(gl);
    state
}

/// A context that can draw, and has a few names of each kind.
fn prepared_context(api: Api) -> Context {
    let mut gl = context(api);
    let version = if api.is_es() { "#version 320 es\nprecision highp float;" } else { "#version 460" };
    let fragment =
        "uniform sampler2D image; uniform vec4 tint; out vec4 color; void main() { color = texture(image, tint.xy); }";
    let program = glCreateProgram(&mut gl);
    for (stage, source) in
        [(VERTEX_SHADER, "in vec4 position; void main() { gl_Position = position; }"), (FRAGMENT_SHADER, fragment)]
    {
        let shader = glCreateShader(&mut gl, stage);
        glShaderSource(&mut gl, shader, 1, put(&[text(&format!("{version}\n{source}"))]), put(&[-1]));
        glCompileShader(&mut gl, shader);
        glAttachShader(&mut gl, program, shader);
    }
    link_and_use(&mut gl, program);
    for generate in [glGenBuffers, glGenTextures, glGenFramebuffers, glGenRenderbuffers, glGenQueries, glGenSamplers] {
        generate(&mut gl, 4, put(&[0u32; 4]));
    }
    gl
}

#[test]
fn no_call_panics_and_one_that_fails_changes_nothing() {
    let context_count = std::env::var("SOFTSHADE_RANDOM_CALLS").map_or(6, |count| count.parse().unwrap());
    for api in [Api::CORE, Api::ES] {
        let functions: Vec<&UntypedFunction> = FUNCTIONS.iter().filter(|function| api.is_in(function.apis)).collect();
        let names = state_names(&mut context(api));
        for seed in 0..context_count {
            let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
            let gl = &mut prepared_context(api);
            let mut before = state(gl, &names);
            for _ in 0..CALLS_PER_CONTEXT {
                let UntypedFunction { name, parameters, call, .. } = pick(random, &functions);
                let arguments: Vec<u64> =
                    parameters.iter().map(|(parameter, ty)| argument(random, name, parameter, ty)).collect();
                call(gl, &arguments);
                let has_failed = glGetError(gl) != NO_ERROR && !PARTLY_APPLIED.contains(name);
                let after = state(gl, &names);
                let changed = before.iter().find(|&(name, value)| has_failed && after[name] != *value);
                assert_eq!(
                    changed, None,
                    "{name}{arguments:x?} failed and changed the state, with seed {seed} in {api:?}"
                );
                before = after;
            }
        }
    }
}

#[test]
fn every_function_that_a_context_has_is_implemented() {
    for api in [Api::CORE, Api::ES] {
        let gl = &mut context(api);
        for function in FUNCTIONS.iter().filter(|function| api.is_in(function.apis)) {
            (function.call)(gl, &vec![0; function.parameters.len()]);
        }
        assert_eq!(take_reports(), [""; 0]);
    }
}
