// What the C programs of the tests share: checks, a context, and drawing with a fragment shader.
#pragma once
#include <EGL/egl.h>
#include <GLES3/gl32.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

// Checks that an EGL call fails, and with which error.
#define CHECK_FAILS(call, error) (CHECK(!(call)), CHECK(eglGetError() == (error)))

// A list of attributes, without its EGL_NONE.
#define ATTRIBUTES(...) ((const EGLint[]){__VA_ARGS__, EGL_NONE})

// In `main`: runs a function and ends, if the program's argument is its name.
#define CASE(name) \
    if (argc > 1 && strcmp(argv[1], #name) == 0) return name(), 0

// Colours as `pixel_at` gives them.
#define RED 0xff0000ffu
#define GREEN 0x00ff00ffu
#define BLUE 0x0000ffffu

static EGLDisplay display;

static inline void open_display(void) {
    display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    CHECK(eglInitialize(display, NULL, NULL));
    CHECK(strcmp(eglQueryString(display, EGL_VENDOR), "softshade") == 0);
}

// The first RGBA8 configuration with at least so many depth bits and samples.
static inline EGLConfig choose_config(int depth_bits, int samples) {
    const EGLint *wanted = ATTRIBUTES(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT,
                                      EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, depth_bits, EGL_SAMPLES, samples);
    EGLConfig config;
    EGLint count;
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    return config;
}

static inline EGLSurface create_pbuffer(EGLConfig config, int size) {
    EGLSurface surface = eglCreatePbufferSurface(display, config, ATTRIBUTES(EGL_WIDTH, size, EGL_HEIGHT, size));
    CHECK(surface);
    return surface;
}

static inline EGLContext create_es_context(EGLContext sharer) {
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, sharer, ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, 3));
    CHECK(context);
    return context;
}

static inline void make_current(EGLContext context, EGLSurface surface) {
    CHECK(eglMakeCurrent(display, surface, surface, context));
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "softshade"));
}

// Makes a new ES context current, with a square RGBA8 pbuffer.
static inline EGLContext start(int size) {
    open_display();
    EGLContext context = create_es_context(EGL_NO_CONTEXT);
    make_current(context, create_pbuffer(choose_config(0, 0), size));
    return context;
}

static inline void attach_shader(GLuint program, GLenum stage, const char *source) {
    const char *pieces[] = {"#version 320 es\nprecision highp float;\n", source};
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, pieces, NULL);
    glCompileShader(shader);
    char log[1000] = "";
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    fputs(log, stderr);
    glAttachShader(program, shader);
}

static inline void link_and_use(GLuint program) {
    GLint is_linked = 0;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
    CHECK(is_linked);
    glUseProgram(program);
}

static inline GLuint use_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, vertex);
    attach_shader(program, GL_FRAGMENT_SHADER, fragment);
    link_and_use(program);
    return program;
}

// Uses a program for which `cover_viewport` runs this shader on every pixel.
static inline GLuint use_fragment_shader(const char *source) {
    return use_program("void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }", source);
}

static inline void cover_viewport(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static inline void clear_to(unsigned color) {
    glClearColor((color >> 24) / 255.0f, (color >> 16 & 255) / 255.0f, (color >> 8 & 255) / 255.0f, (color & 255) / 255.0f);
    glClear(GL_COLOR_BUFFER_BIT);
}

// The colour as 0xRRGGBBAA. No call so far may have had an error.
static inline unsigned pixel_at(int x, int y) {
    GLubyte bytes[4] = {0};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes);
    CHECK(glGetError() == GL_NO_ERROR);
    return (unsigned)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

// Draws into a texture from now on.
static inline void draw_into(GLuint texture) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE);
}

// Makes a square texture with one level, and leaves it bound.
static inline GLuint create_texture(GLenum format, int size) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, size, size);
    return texture;
}
