/* Frames of 5,000 small draws on the system's OpenGL ES 3.0. It is the twin of src/bin/small-draws.rs, and takes the
 * same arguments, but reads the shaders from the current folder.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CUBES = 5000, VARIANTS = 8, PATTERN_SIZE = 64, SCISSOR_SIZE = 12 };

/* What differs from one draw to the next, besides the cube's place. */
enum Workload { PLACES, COLORS, TEXTURES, PROGRAMS, SCISSORS, WORKLOAD_COUNT };
static const char *const WORKLOAD_NAMES[] = {"places", "colors", "textures", "programs", "scissors"};

struct Program {
    GLuint name;
    GLint place, turn, tint;
};

static enum Workload workload;
static int width, height;
static struct Program programs[VARIANTS];
static GLuint patterns[VARIANTS];

static void fail(const char *reason) {
    fprintf(stderr, "%s\n", reason);
    exit(1);
}

static float next_random(uint32_t *seed) {
    *seed = *seed * 1664525u + 1013904223u;
    return (*seed >> 8) / 16777216.0f;
}

static double now_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void make_context(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    eglInitialize(display, NULL, NULL);
    const EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
    if (!context || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        fail("there is no OpenGL ES 3.0 context");
    if (!strstr((const char *)glGetString(GL_RENDERER), "llvmpipe")) fail("the renderer is not llvmpipe");
}

static void attach_shader(GLuint program, GLenum stage, const char *path, int number) {
    char header[256], body[4096] = {0};
    snprintf(header, sizeof header,
             "#version 300 es\nprecision highp float;\n#define TINTED %d\n#define TEXTURED %d\n#define PROGRAM %d\n",
             workload == COLORS, workload == TEXTURES, number);
    FILE *file = fopen(path, "r");
    if (!file || !fread(body, 1, sizeof body - 1, file)) fail("a shader cannot be read");
    fclose(file);
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, (const char *[]){header, body}, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static struct Program make_program(int number) {
    GLuint name = glCreateProgram();
    attach_shader(name, GL_VERTEX_SHADER, "cube.vert", number);
    attach_shader(name, GL_FRAGMENT_SHADER, "cube.frag", number);
    glLinkProgram(name);
    return (struct Program){name, glGetUniformLocation(name, "place"), glGetUniformLocation(name, "turn"),
                            glGetUniformLocation(name, "tint")};
}

static GLuint make_texture(GLenum format, int columns, int rows) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, columns, rows);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    return texture;
}

static GLuint make_pattern(int number) {
    uint8_t texels[PATTERN_SIZE][PATTERN_SIZE][4];
    for (int y = 0; y < PATTERN_SIZE; y++)
        for (int x = 0; x < PATTERN_SIZE; x++)
            memcpy(texels[y][x], (uint8_t[]){255 - 2 * x, 255 - 2 * y, 255 - 30 * number, 255}, 4);
    GLuint texture = make_texture(GL_RGBA8, PATTERN_SIZE, PATTERN_SIZE);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, PATTERN_SIZE, PATTERN_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    return texture;
}

static void make_cube(void) {
    static const uint16_t indices[] = {0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4,
                                       2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3, 5, 3, 7, 5};
    float corners[8][4];
    for (int corner = 0; corner < 8; corner++)
        for (int axis = 0; axis < 4; axis++) corners[corner][axis] = corner >> axis & 1 ? 1 : -1;
    GLuint buffers[2];
    glGenBuffers(2, buffers);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STATIC_DRAW);
}

static void make_framebuffer(void) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    GLuint color = make_texture(GL_RGBA8, width, height);
    GLuint depth = make_texture(GL_DEPTH_COMPONENT24, width, height);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, color, 0);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth, 0);
    glViewport(0, 0, width, height);
    glClearColor(0.1f, 0.1f, 0.2f, 1);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
}

static void draw_frame(int frame) {
    glDisable(GL_SCISSOR_TEST);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    if (workload == SCISSORS) glEnable(GL_SCISSOR_TEST);
    uint32_t seed = 1;
    for (int cube = 0; cube < CUBES; cube++) {
        float x = next_random(&seed), y = next_random(&seed), z = next_random(&seed);
        const struct Program *program = &programs[workload == PROGRAMS ? cube % VARIANTS : 0];
        if (workload == PROGRAMS || cube == 0) glUseProgram(program->name);
        if (workload == COLORS) glUniform4f(program->tint, x, y, z, 1);
        if (workload == TEXTURES) glBindTexture(GL_TEXTURE_2D, patterns[cube % VARIANTS]);
        if (workload == SCISSORS) glScissor(x * width, y * height, SCISSOR_SIZE, SCISSOR_SIZE);
        glUniform4f(program->place, x * 2 - 1, y * 2 - 1, z - 0.5f, 0.012f);
        glUniform1f(program->turn, cube + frame * 0.1f);
        glDrawElements(GL_TRIANGLES, 36, GL_UNSIGNED_SHORT, NULL);
    }
}

static void write_picture(const char *path, const uint8_t *pixels) {
    FILE *file = fopen(path, "wb");
    if (!file) fail("the picture cannot be written");
    fprintf(file, "P6 %d %d 255\n", width, height);
    for (int y = height - 1; y >= 0; y--)
        for (int x = 0; x < width; x++) fwrite(pixels + 4 * ((size_t)y * width + x), 1, 3, file);
    if (fclose(file)) fail("the picture cannot be written");
}

int main(int count, char **arguments) {
    if (count != 7) fail("usage: peer WORKLOAD WIDTH HEIGHT THREADS FRAMES PICTURE.ppm");
    while (workload < WORKLOAD_COUNT && strcmp(arguments[1], WORKLOAD_NAMES[workload])) workload++;
    if (workload == WORKLOAD_COUNT) fail("there is no such workload");
    width = atoi(arguments[2]);
    height = atoi(arguments[3]);
    setenv("LP_NUM_THREADS", arguments[4], 1);
    setenv("GALLIUM_DRIVER", "llvmpipe", 1);
    int frames = atoi(arguments[5]);
    uint8_t *pixels = calloc((size_t)width * height, 4);
    if (!pixels) fail("there is no memory for the picture");

    make_context();
    make_framebuffer();
    make_cube();
    for (int number = 0; number < VARIANTS; number++) {
        programs[number] = make_program(number);
        patterns[number] = make_pattern(number);
    }
    for (int frame = 0; frame < frames; frame++) {
        double start = now_ms();
        draw_frame(frame);
        glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        printf("%f\n", now_ms() - start);
    }
    if (glGetError()) fail("OpenGL reports an error");
    write_picture(arguments[6], pixels);
}
