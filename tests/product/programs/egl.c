// EGL, with expected values from its specification. The argument names the case to run.
#include <pthread.h>

#include "../../c_program/client.h"

#define WILD ((void *)0x12345678)

static EGLint config_attribute(EGLConfig config, EGLint name) {
    EGLint value;
    CHECK(eglGetConfigAttrib(display, config, name, &value));
    return value;
}

static GLint gl_integer(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void in_new_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, argument) == 0 && pthread_join(thread, NULL) == 0);
}

static void every_platform_draws(void) {
    EGLDeviceEXT device;
    EGLint count;
    CHECK(eglQueryDevicesEXT(1, &device, &count) && count == 1);
    EGLDisplay displays[] = {
        eglGetDisplay(EGL_DEFAULT_DISPLAY),
        eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL),
        eglGetPlatformDisplayEXT(EGL_PLATFORM_DEVICE_EXT, device, NULL),
    };
    for (int index = 0; index < 3; index++) {
        display = displays[index];
        EGLint major, minor;
        CHECK_FAILS(eglQueryString(display, EGL_VENDOR), EGL_NOT_INITIALIZED);
        CHECK(eglInitialize(display, &major, &minor) && major == 1 && minor == 5);
        make_current(create_es_context(EGL_NO_CONTEXT), create_pbuffer(choose_config(0, 0), 4));
        CHECK(eglGetCurrentDisplay() == display);
        clear_to(GREEN);
        CHECK(pixel_at(3, 3) == GREEN);
    }
}

static void configurations_are_chosen_and_sorted(void) {
    open_display();
    EGLConfig configs[100];
    EGLint count;
    // Without a wish for colour, the smallest buffers come first.
    CHECK(eglChooseConfig(display, ATTRIBUTES(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT), configs, 100, &count) && count > 1);
    CHECK(config_attribute(configs[0], EGL_BUFFER_SIZE) == 16 && config_attribute(configs[0], EGL_DEPTH_SIZE) == 0);
    CHECK(config_attribute(configs[0], EGL_SAMPLES) == 0);
    // With one, the most bits in the channels that are named, and then the fewest in all.
    const EGLint *red_and_stencil = ATTRIBUTES(EGL_SURFACE_TYPE, EGL_DONT_CARE, EGL_RED_SIZE, 1, EGL_STENCIL_SIZE, 1);
    CHECK(eglChooseConfig(display, red_and_stencil, configs, 1, &count) && count == 1);
    CHECK(config_attribute(configs[0], EGL_RED_SIZE) == 8 && config_attribute(configs[0], EGL_ALPHA_SIZE) == 0);
    CHECK(config_attribute(configs[0], EGL_STENCIL_SIZE) == 8);
    // An id overrides all else.
    CHECK(eglChooseConfig(display, ATTRIBUTES(EGL_RED_SIZE, 99, EGL_CONFIG_ID, 7), configs, 100, &count) && count == 1);
    CHECK(config_attribute(configs[0], EGL_CONFIG_ID) == 7);
    // The default is a window, which none can draw to.
    CHECK(eglChooseConfig(display, NULL, NULL, 0, &count) && count == 0);
    CHECK(config_attribute(choose_config(17, 3), EGL_DEPTH_SIZE) == 24);
    CHECK(config_attribute(choose_config(17, 3), EGL_SAMPLES) == 4);
}

static void every_configuration_has_the_buffers_that_it_names(void) {
    EGLContext context = start(1);
    EGLConfig configs[100];
    EGLint count;
    CHECK(eglGetConfigs(display, configs, 100, &count) && count > 0);
    for (EGLConfig *config = configs; config < configs + count; config++) {
        make_current(context, create_pbuffer(*config, 8));
        CHECK(gl_integer(GL_GREEN_BITS) == config_attribute(*config, EGL_GREEN_SIZE));
        CHECK(gl_integer(GL_ALPHA_BITS) == config_attribute(*config, EGL_ALPHA_SIZE));
        CHECK(gl_integer(GL_DEPTH_BITS) == config_attribute(*config, EGL_DEPTH_SIZE));
        CHECK(gl_integer(GL_STENCIL_BITS) == config_attribute(*config, EGL_STENCIL_SIZE));
        CHECK(gl_integer(GL_SAMPLES) == config_attribute(*config, EGL_SAMPLES));
        clear_to(BLUE);
        CHECK(pixel_at(7, 7) == BLUE);
    }
}

static void an_srgb_surface_encodes(void) {
    EGLContext context = start(1);
    const EGLint *srgb = ATTRIBUTES(EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB);
    make_current(context, eglCreatePbufferSurface(display, choose_config(0, 0), srgb));
    use_fragment_shader("out vec4 color; void main() { color = vec4(0.25); }");
    cover_viewport();
    // 1.055 * 0.25^(1 / 2.4) - 0.055 is 137 / 255. Alpha stays linear.
    CHECK(pixel_at(0, 0) == 0x89898940);
}

static void drawing_and_reading_can_have_different_surfaces(void) {
    EGLContext context = start(2);
    EGLSurface first = eglGetCurrentSurface(EGL_DRAW);
    EGLSurface second = create_pbuffer(choose_config(0, 0), 2);
    clear_to(RED);
    CHECK(eglMakeCurrent(display, second, first, context) && eglGetCurrentSurface(EGL_READ) == first);
    clear_to(GREEN);
    CHECK(eglSwapBuffers(display, second));
    CHECK(pixel_at(0, 0) == RED);
    make_current(context, second);
    CHECK(pixel_at(0, 0) == GREEN);
    make_current(context, EGL_NO_SURFACE);
    CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_UNDEFINED);
}

static void what_is_current_outlives_its_handle(void) {
    EGLContext context = start(2);
    CHECK(eglDestroySurface(display, eglGetCurrentSurface(EGL_DRAW)) && eglDestroyContext(display, context));
    CHECK_FAILS(eglDestroyContext(display, context), EGL_BAD_CONTEXT);
    CHECK(eglTerminate(display));
    clear_to(GREEN);
    CHECK(pixel_at(1, 1) == GREEN);
    CHECK(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT));
    CHECK(!eglGetCurrentContext() && !glGetString(GL_RENDERER));
}

static void wrong_calls_get_their_errors(void) {
    EGLContext context = start(2);
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    EGLConfig config = choose_config(0, 0);
    EGLint value;
    CHECK_FAILS(eglInitialize(WILD, NULL, NULL), EGL_BAD_DISPLAY);
    CHECK(eglGetError() == EGL_SUCCESS);
    CHECK_FAILS(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, NULL, NULL), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglQueryString(display, EGL_WIDTH), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglQueryDeviceStringEXT(WILD, EGL_EXTENSIONS), EGL_BAD_DEVICE_EXT);
    CHECK_FAILS(eglBindAPI(EGL_OPENVG_API), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglGetConfigs(display, NULL, 0, NULL), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglChooseConfig(display, ATTRIBUTES(EGL_WIDTH, 1), NULL, 0, &value), EGL_BAD_ATTRIBUTE);
    CHECK_FAILS(eglGetConfigAttrib(display, WILD, EGL_RED_SIZE, &value), EGL_BAD_CONFIG);

    CHECK_FAILS(eglCreatePbufferSurface(display, config, ATTRIBUTES(EGL_WIDTH, -1)), EGL_BAD_PARAMETER);
    CHECK_FAILS(eglCreatePbufferSurface(display, config, ATTRIBUTES(EGL_WIDTH, 1 << 30)), EGL_BAD_ALLOC);
    CHECK_FAILS(eglCreateWindowSurface(display, config, 1, NULL), EGL_BAD_NATIVE_WINDOW);
    CHECK_FAILS(eglQuerySurface(display, context, EGL_WIDTH, &value), EGL_BAD_SURFACE);
    CHECK_FAILS(eglQuerySurface(display, surface, EGL_RED_SIZE, &value), EGL_BAD_ATTRIBUTE);
    CHECK_FAILS(eglSwapBuffers(display, create_pbuffer(config, 1)), EGL_BAD_SURFACE);

    const EGLint *es_2 = ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, 2);
    CHECK_FAILS(eglCreateContext(display, config, WILD, es_2), EGL_BAD_CONTEXT);
    CHECK_FAILS(eglCreateContext(display, config, NULL, ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, 4)), EGL_BAD_MATCH);
    CHECK_FAILS(eglCreateContext(display, config, NULL, ATTRIBUTES(EGL_CONTEXT_OPENGL_PROFILE_MASK, 1)), EGL_BAD_ATTRIBUTE);
    EGLContext with_depth = eglCreateContext(display, choose_config(24, 0), NULL, es_2);
    CHECK_FAILS(eglMakeCurrent(display, surface, surface, with_depth), EGL_BAD_MATCH);
    CHECK_FAILS(eglMakeCurrent(display, surface, EGL_NO_SURFACE, context), EGL_BAD_MATCH);
    CHECK_FAILS(eglMakeCurrent(display, surface, surface, EGL_NO_CONTEXT), EGL_BAD_MATCH);
    CHECK(eglGetCurrentContext() == context && eglGetCurrentSurface(EGL_READ) == surface);
}

static EGLContext create_desktop_context(int major, int minor, int profile) {
    CHECK(eglBindAPI(EGL_OPENGL_API));
    const EGLint *wanted = ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, major, EGL_CONTEXT_MINOR_VERSION, minor,
                                      EGL_CONTEXT_OPENGL_PROFILE_MASK, profile);
    return eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, wanted);
}

static void print_versions(void) {
    open_display();
    make_current(eglCreateContext(display, NULL, NULL, ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, 2)), EGL_NO_SURFACE);
    printf("%.13s\n", glGetString(GL_VERSION));
    make_current(create_desktop_context(3, 2, EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT), EGL_NO_SURFACE);
    printf("%.3s\n", glGetString(GL_VERSION));
    puts(create_desktop_context(4, 3, EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT) ? "has 4.3" : "lacks 4.3");
}

static void ask_for_compatibility(void) {
    open_display();
    CHECK_FAILS(create_desktop_context(3, 3, EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT), EGL_BAD_MATCH);
    for (int times = 0; times < 2; times++) {
        make_current(eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, NULL), EGL_NO_SURFACE);
        CHECK(gl_integer(GL_CONTEXT_PROFILE_MASK) == GL_CONTEXT_CORE_PROFILE_BIT);
    }
}

static void *find_context_taken(void *context) {
    CHECK(!eglGetCurrentContext());
    CHECK_FAILS(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), EGL_BAD_ACCESS);
    return NULL;
}

static void *take_context_and_end(void *context) {
    make_current(context, EGL_NO_SURFACE);
    return NULL;
}

static void a_context_is_current_in_one_thread_until_that_ends(void) {
    EGLContext context = start(1);
    in_new_thread(find_context_taken, context);
    CHECK(eglReleaseThread());
    in_new_thread(take_context_and_end, context);
    make_current(context, EGL_NO_SURFACE);
}

enum { PAINTERS = 4 };

struct Painter {
    EGLContext context;
    GLuint texture;
    unsigned color;
    EGLSync fence;
};

static void *paint_shared_texture(void *argument) {
    struct Painter *painter = argument;
    make_current(painter->context, EGL_NO_SURFACE);
    draw_into(painter->texture);
    glViewport(0, 0, 64, 64);
    use_fragment_shader("layout(location = 0) uniform highp uint bits; out vec4 color;"
                        "void main() { color = unpackUnorm4x8(bits).wzyx; }");
    for (int step = 50; step >= 0; step--) {
        glUniform1ui(0, painter->color + step);
        cover_viewport();
    }
    painter->fence = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    return NULL;
}

static void threads_draw_into_shared_textures(void) {
    EGLContext context = start(1);
    struct Painter painters[PAINTERS];
    pthread_t threads[PAINTERS];
    for (int index = 0; index < PAINTERS; index++) {
        painters[index] = (struct Painter){create_es_context(context), create_texture(GL_RGBA8, 64), 0x10203040 * index};
        CHECK(pthread_create(&threads[index], NULL, paint_shared_texture, &painters[index]) == 0);
    }
    for (int index = 0; index < PAINTERS; index++) {
        CHECK(pthread_join(threads[index], NULL) == 0);
        CHECK(eglClientWaitSync(display, painters[index].fence, 0, EGL_FOREVER) == EGL_CONDITION_SATISFIED);
        CHECK(eglDestroySync(display, painters[index].fence));
        CHECK_FAILS(eglWaitSync(display, painters[index].fence, 0), EGL_BAD_PARAMETER);
        draw_into(painters[index].texture);
        CHECK(pixel_at(63, 63) == painters[index].color);
    }
    make_current(create_es_context(EGL_NO_CONTEXT), EGL_NO_SURFACE);
    CHECK(!glIsTexture(painters[0].texture));
}

static void an_image_is_shared_between_unrelated_contexts(void) {
    EGLContext owner = start(1);
    GLuint source = create_texture(GL_RGBA8, 4);
    EGLClientBuffer buffer = (EGLClientBuffer)(uintptr_t)source;
    draw_into(source);
    clear_to(RED);
    CHECK_FAILS(eglCreateImage(display, owner, EGL_GL_RENDERBUFFER, buffer, NULL), EGL_BAD_PARAMETER);
    EGLImage image = eglCreateImage(display, owner, EGL_GL_TEXTURE_2D, buffer, NULL);
    CHECK(image);
    CHECK_FAILS(eglCreateImage(display, owner, EGL_GL_TEXTURE_2D, buffer, NULL), EGL_BAD_ACCESS);

    make_current(create_es_context(EGL_NO_CONTEXT), EGL_NO_SURFACE);
    GLuint sibling;
    glGenTextures(1, &sibling);
    glBindTexture(GL_TEXTURE_2D, sibling);
    glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image);
    CHECK(eglDestroyImage(display, image));
    draw_into(sibling);
    CHECK(pixel_at(3, 3) == RED);
    clear_to(GREEN);

    make_current(owner, EGL_NO_SURFACE);
    CHECK(pixel_at(3, 3) == GREEN);
}

static void an_image_keeps_its_texels_when_its_texture_is_defined_anew(void) {
    EGLContext context = start(1);
    GLuint texture, renderbuffer;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    EGLClientBuffer buffer = (EGLClientBuffer)(uintptr_t)texture;
    CHECK_FAILS(eglCreateImage(display, context, EGL_GL_TEXTURE_2D, buffer, NULL), EGL_BAD_PARAMETER);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){0, 0, 255, 255});
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_FAILS(eglCreateImageKHR(display, context, EGL_GL_TEXTURE_2D, buffer, ATTRIBUTES(EGL_GL_TEXTURE_LEVEL, 2)),
                EGL_BAD_MATCH);
    EGLImage image = eglCreateImageKHR(display, context, EGL_GL_TEXTURE_2D, buffer, ATTRIBUTES(EGL_GL_TEXTURE_LEVEL, 1));
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){255, 0, 0, 255});

    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glEGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, image);
    draw_into(texture);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    CHECK(pixel_at(0, 0) == BLUE);
}

static void make_errors(void) {
    start(1);
    glEnable(GL_RGBA);
    eglBindAPI(0);
}

int main(int argc, char **argv) {
    CASE(every_platform_draws);
    CASE(configurations_are_chosen_and_sorted);
    CASE(every_configuration_has_the_buffers_that_it_names);
    CASE(an_srgb_surface_encodes);
    CASE(drawing_and_reading_can_have_different_surfaces);
    CASE(what_is_current_outlives_its_handle);
    CASE(wrong_calls_get_their_errors);
    CASE(a_context_is_current_in_one_thread_until_that_ends);
    CASE(threads_draw_into_shared_textures);
    CASE(an_image_is_shared_between_unrelated_contexts);
    CASE(an_image_keeps_its_texels_when_its_texture_is_defined_anew);
    CASE(print_versions);
    CASE(ask_for_compatibility);
    CASE(make_errors);
    return 2;
}
