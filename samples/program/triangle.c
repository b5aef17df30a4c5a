// An ordinary OpenGL ES program, which knows nothing of softshade. It draws a triangle without a window, and writes it
// to standard output as a PPM image.
//
//     cc triangle.c -o triangle -lEGL -lGLESv2
//     softshade run -- ./triangle > triangle.ppm

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl32.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 320, HEIGHT = 180 };

static const char *VERTEX_SHADER =
    "#version 300 es\n"
    "layout(location = 0) in vec2 position;\n"
    "layout(location = 1) in vec3 color;\n"
    "out vec3 tint;\n"
    "void main() {\n"
    "    tint = color;\n"
    "    gl_Position = vec4(position, 0, 1);\n"
    "}\n";

static const char *FRAGMENT_SHADER =
    "#version 300 es\n"
    "precision highp float;\n"
    "in vec3 tint;\n"
    "out vec4 color;\n"
    "void main() {\n"
    "    color = vec4(sqrt(max(tint, 0.0)), 1);\n"
    "}\n";

// Each has x and y, and then red, green and blue.
static const GLfloat VERTICES[3][5] = {
    {-0.55f, -0.8f, 1, 0, 0},
    {0.55f, -0.7f, 0, 1, 0},
    {-0.05f, 0.85f, 0, 0, 1},
};

static void require(int condition, const char *problem) {
    if (!condition) {
        fprintf(stderr, "triangle: %s\n", problem);
        exit(1);
    }
}

static void make_context_current(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    require(eglInitialize(display, NULL, NULL), "there is no EGL display");

    const EGLint buffers[] = {
        EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_RED_SIZE, 8, EGL_SAMPLES, 4, EGL_NONE,
    };
    EGLConfig config;
    EGLint count;
    require(eglChooseConfig(display, buffers, &config, 1, &count) && count == 1, "no configuration has 4 samples");

    const EGLint size[] = {EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    require(context && eglMakeCurrent(display, surface, surface, context), "there is no OpenGL ES 3");
}

static void attach_shader(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void draw(void) {
    GLuint program = glCreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, VERTEX_SHADER);
    attach_shader(program, GL_FRAGMENT_SHADER, FRAGMENT_SHADER);
    glLinkProgram(program);
    glUseProgram(program);

    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof VERTICES[0], &VERTICES[0][0]);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, sizeof VERTICES[0], &VERTICES[0][2]);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);

    glClearColor(0.08f, 0.08f, 0.12f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void write_picture(void) {
    static GLubyte pixels[HEIGHT][WIDTH][4];
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    require(glGetError() == GL_NO_ERROR, "OpenGL reported an error");
    printf("P6 %d %d 255\n", WIDTH, HEIGHT);
    // OpenGL's rows go from the bottom, and PPM's from the top.
    for (int y = HEIGHT - 1; y >= 0; y--) {
        for (int x = 0; x < WIDTH; x++) fwrite(pixels[y][x], 1, 3, stdout);
    }
}

int main(void) {
    make_context_current();
    fprintf(stderr, "drawing with %s\n", glGetString(GL_RENDERER));
    draw();
    write_picture();
    return 0;
}
