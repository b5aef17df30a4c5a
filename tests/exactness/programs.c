// Draws the picture that its first argument names, and writes the bytes that it reads back. With a second argument, it
// does so with flush-to-zero on and rounding upwards. Its own floats are constants, which those modes cannot change.
#include "../c_program/client.h"
#include "../c_program/float_modes.h"

enum { SIZE = 192 };

static void write_pixels(GLenum type, size_t bytes_per_channel) {
    static GLubyte pixels[SIZE * SIZE * 16];
    glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, type, pixels);
    CHECK(glGetError() == GL_NO_ERROR);
    fwrite(pixels, 4 * bytes_per_channel, SIZE * SIZE, stdout);
}

// Many small draws with depth and blending, in perspective, into a multisampled pbuffer.
static void triangles(void) {
    make_current(eglGetCurrentContext(), create_pbuffer(choose_config(24, 4), SIZE));
    use_program("layout(location = 0) uniform int draw; out vec4 tint; void main() {"
                "    vec4 seed = sin(vec4(1.1, 2.3, 3.7, 4.9) * float(3 * draw + gl_VertexID));"
                "    tint = abs(seed);"
                "    gl_Position = vec4(seed.xyz * 1.5, 1.2 + seed.w);"
                "}",
                "in vec4 tint; out vec4 color; void main() { color = tint; }");
    glClearColor(0.1f, 0.3f, 0.7f, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    for (int draw = 0; draw < 200; draw++) {
        glUniform1i(0, draw);
        glDrawArrays(draw % 5 ? GL_TRIANGLES : GL_LINE_LOOP, 0, 3);
    }
    write_pixels(GL_UNSIGNED_BYTE, 1);
}

// An upload that is converted, generated mipmaps, and trilinear filtering of sRGB.
static void textures(void) {
    static GLubyte texels[50 * 50 * 4];
    for (unsigned index = 0; index < sizeof texels; index++) texels[index] = index * index * 2654435761u >> 24;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, 50, 50, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    use_fragment_shader("uniform sampler2D noise; out vec4 color; void main() {"
                        "    color = texture(noise, vec2(gl_FragCoord.x - 96.0, 90) / (200.0 - gl_FragCoord.y));"
                        "}");
    cover_viewport();
    write_pixels(GL_UNSIGNED_BYTE, 1);
}

// Subnormal and inexact values: folded by the compiler, computed from uniforms and for each pixel, and blended.
static void subnormals(void) {
    draw_into(create_texture(GL_RGBA32F, SIZE));
    use_fragment_shader("layout(location = 0) uniform float tiny; out vec4 color; void main() {"
                        "    vec2 p = gl_FragCoord.xy;"
                        "    color = vec4(tiny / p.x, exp(-p.y / 2.0), 1.2e-38 / 7.0 * p.x, tiny / 3.0 * sin(p.x * p.y));"
                        "}");
    glUniform1f(0, 3e-38f);
    glClearColor(1e-40f, 0, 1e-42f, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendColor(0.3f, 0.3f, 0.3f, 0.3f);
    glBlendFunc(GL_CONSTANT_COLOR, GL_ONE);
    cover_viewport();
    write_pixels(GL_FLOAT, 4);
}

// Work groups that append to one buffer, so that their order shows.
static void compute(void) {
    enum { GROUPS = 100, BYTES = 4 + GROUPS * 64 * 4 };
    static const GLubyte zeros[BYTES];
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    glBufferData(GL_SHADER_STORAGE_BUFFER, BYTES, zeros, GL_DYNAMIC_READ);
    GLuint program = glCreateProgram();
    attach_shader(program, GL_COMPUTE_SHADER,
                  "layout(local_size_x = 64) in;"
                  "layout(std430, binding = 0) buffer List { uint count; float values[]; };"
                  "void main() { values[atomicAdd(count, 1u)] = pow(0.985, float(gl_GlobalInvocationID.x)); }");
    link_and_use(program);
    glDispatchCompute(GROUPS, 1, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    const void *bytes = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, BYTES, GL_MAP_READ_BIT);
    CHECK(bytes);
    fwrite(bytes, 1, BYTES, stdout);
}

int main(int argc, char **argv) {
    if (argc > 2) set_unusual_float_modes();
    start(SIZE);
    CASE(triangles);
    CASE(textures);
    CASE(subnormals);
    CASE(compute);
    return 2;
}
