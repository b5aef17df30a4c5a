//! Shaders, programs, uniforms and pipelines.

use softshade_gl::calls::*;
use softshade_gl::enums::*;
use softshade_gl::{Address, Api, Context};

use crate::harness::*;

fn location(gl: &mut Context, program: u32, name: &str) -> i32 {
    glGetUniformLocation(gl, program, text(name))
}

fn properties<const N: usize>(gl: &mut Context, program: u32, interface: u32, name: &str, asked: [u32; N]) -> [i32; N] {
    let index = glGetProgramResourceIndex(gl, program, interface, text(name));
    let count = N as i32;
    written(|output| {
        glGetProgramResourceiv(gl, program, interface, index, count, put(&asked), count, Address::NULL, output)
    })
}

#[test]
fn a_draw_that_waits_keeps_the_uniforms_that_it_was_made_with() {
    let gl = &mut context(Api::CORE);
    let program = use_fragment_shader(gl, "uniform vec4 tint; out vec4 color; void main() { color = tint; }");
    let tint = location(gl, program, "tint");
    glUniform4f(gl, tint, 1.0, 0.0, 0.2, 1.0);
    glDrawArrays(gl, TRIANGLES, 0, 3);
    glUniform4f(gl, tint, 0.0, 1.0, 0.0, 1.0);
    assert_eq!(pixel(gl, 0, 0), [255, 0, 51, 255]);
    assert_eq!(drawn_pixel(gl), [0, 255, 0, 255]);
}

#[test]
fn uniforms_are_converted_transposed_and_cut_to_their_array() {
    let gl = &mut context(Api::CORE);
    let source = "uniform bool flag; uniform mat2x3 basis; uniform float weights[3]; out vec4 color;
        void main() { color = vec4(flag, basis[0][0], weights[0], weights[2]); }";
    let program = use_fragment_shader(gl, source);
    let [flag, basis, second] = ["flag", "basis", "weights[1]"].map(|name| location(gl, program, name));
    glUniform1f(gl, flag, -0.5);
    glUniformMatrix2x3fv(gl, basis, 1, 1, put(&[1f32, 2.0, 3.0, 4.0, 5.0, 6.0]));
    glUniform1fv(gl, second, 1000, put(&[0.25f32, 0.75]));
    assert_eq!(glGetError(gl), NO_ERROR);
    assert_eq!(value_of(|value| glGetUniformiv(gl, program, flag, value)), 1);
    let columns: [f32; 6] = written(|value| glGetUniformfv(gl, program, basis, value));
    assert_eq!(columns, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    assert_eq!(value_of(|value| glGetUniformfv(gl, program, second + 1, value)), 0.75);

    assert_eq!(["weights[3]", "weights[01]", "flag[0]"].map(|name| location(gl, program, name)), [-1; 3]);
    glUniform1i(gl, second, 1);
    assert_eq!(glGetError(gl), INVALID_OPERATION);
}

#[test]
fn a_deleted_program_keeps_its_name_and_its_shaders_while_it_is_in_use() {
    let gl = &mut context(Api::CORE);
    let program = use_fragment_shader(gl, "out vec4 color; void main() { color = vec4(1); }");
    let shader = value_of(|names| glGetAttachedShaders(gl, program, 1, Address::NULL, names));
    glDeleteShader(gl, shader);
    glDeleteProgram(gl, program);
    assert_eq!(drawn_pixel(gl), [255; 4]);
    assert_eq!([glIsProgram(gl, program), glIsShader(gl, shader)], [1, 1]);
    glUseProgram(gl, 0);
    assert_eq!([glIsProgram(gl, program), glIsShader(gl, shader)], [0, 0]);
}

#[test]
fn a_program_in_use_goes_on_drawing_after_a_link_that_fails() {
    let gl = &mut context(Api::CORE);
    let program = use_fragment_shader(gl, "out vec4 color; void main() { color = vec4(1); }");
    let never_compiled = glCreateShader(gl, GEOMETRY_SHADER);
    glAttachShader(gl, program, never_compiled);
    glLinkProgram(gl, program);
    assert_eq!(value_of(|status| glGetProgramiv(gl, program, LINK_STATUS, status)), 0);
    assert_eq!(drawn_pixel(gl), [255; 4]);
}

#[test]
fn a_storage_block_lists_the_first_element_of_a_top_level_array() {
    let gl = &mut context(Api::CORE);
    let source = "struct Light { vec3 color; float range[2]; };
        layout(std430, binding = 3) buffer Scene { int count; Light lights[]; };
        void main() { count = int(lights[1].range[1]); }";
    let program = use_fragment_shader(gl, source);
    // A `Light` has 20 bytes, rounded up to the alignment of its `vec3`.
    let asked = [OFFSET, ARRAY_SIZE, ARRAY_STRIDE, TOP_LEVEL_ARRAY_SIZE, TOP_LEVEL_ARRAY_STRIDE];
    assert_eq!(properties(gl, program, BUFFER_VARIABLE, "lights[0].range", asked), [28, 2, 4, 0, 32]);
    let asked = [
        BUFFER_BINDING,
        BUFFER_DATA_SIZE,
        NUM_ACTIVE_VARIABLES,
        REFERENCED_BY_VERTEX_SHADER,
        REFERENCED_BY_FRAGMENT_SHADER,
    ];
    assert_eq!(properties(gl, program, SHADER_STORAGE_BLOCK, "Scene", asked), [3, 48, 3, 0, 1]);
}

#[test]
fn captured_outputs_are_listed_with_their_gaps() {
    let gl = &mut context(Api::CORE);
    let program =
        unlinked_program(gl, &[(VERTEX_SHADER, "out vec2 a; out float b[3]; void main() { a = vec2(b[0] = 1); }")]);
    glTransformFeedbackVaryings(gl, program, 3, put(&["a", "gl_SkipComponents2", "b"].map(text)), INTERLEAVED_ATTRIBS);
    link_and_use(gl, program);
    assert_eq!(value_of(|count| glGetProgramiv(gl, program, TRANSFORM_FEEDBACK_VARYINGS, count)), 3);
    assert_eq!(
        properties(gl, program, TRANSFORM_FEEDBACK_VARYING, "b", [TYPE, ARRAY_SIZE, OFFSET]),
        [FLOAT as i32, 3, 16]
    );
}

#[test]
fn a_pipeline_matches_varyings_by_name_and_keeps_each_programs_uniforms() {
    let gl = &mut context(Api::CORE);
    let vertex = "#version 460\nout gl_PerVertex { vec4 gl_Position; }; uniform float level; out float a, b;
        void main() { a = 1; b = level; gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";
    let fragment =
        "#version 460\nuniform float level; in float b; out vec4 color; void main() { color = vec4(b, level, 0, 1); }";
    let pipeline = value_of(|name| glGenProgramPipelines(gl, 1, name));
    glBindProgramPipeline(gl, pipeline);
    for (stage, bit, source, level) in
        [(VERTEX_SHADER, VERTEX_SHADER_BIT, vertex, 0.2), (FRAGMENT_SHADER, FRAGMENT_SHADER_BIT, fragment, 0.4)]
    {
        let program = glCreateShaderProgramv(gl, stage, 1, put(&[text(source)]));
        glUseProgramStages(gl, pipeline, bit, program);
        let level_location = location(gl, program, "level");
        glProgramUniform1f(gl, program, level_location, level);
    }
    assert_eq!(drawn_pixel(gl), [51, 102, 0, 255]);
}

#[test]
fn using_a_program_again_resets_its_subroutines() {
    let gl = &mut context(Api::CORE);
    let source = "subroutine float Level(); subroutine uniform Level level; out vec4 color;
        subroutine(Level) float low() { return 0.2; } subroutine(Level) float high() { return 0.8; }
        void main() { color = vec4(level()); }";
    let program = use_fragment_shader(gl, source);
    let high = glGetSubroutineIndex(gl, program, FRAGMENT_SHADER, text("high"));
    glUniformSubroutinesuiv(gl, FRAGMENT_SHADER, 1, put(&[high]));
    assert_eq!(drawn_pixel(gl), [204; 4]);
    glUseProgram(gl, program);
    assert_eq!(drawn_pixel(gl), [51; 4]);
}

#[test]
fn loading_spir_v_fails_and_tells_the_user() {
    let gl = &mut context(Api::CORE);
    let shader = glCreateShader(gl, VERTEX_SHADER);
    glShaderBinary(gl, 1, put(&[shader]), SHADER_BINARY_FORMAT_SPIR_V, put(&[0x0723_0203u32]), 4);
    assert_eq!(glGetError(gl), INVALID_ENUM);
    assert!(take_reports().concat().contains("does not load SPIR-V"));
}
