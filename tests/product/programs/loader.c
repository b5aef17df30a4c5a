// Loads the EGL library that its first argument names, draws, and unloads it, twice. With a second argument, it takes
// OpenGL's functions from that library.
#include <dlfcn.h>

#include "../../c_program/client.h"

// A function of the loaded libraries, with the type that the headers give it.
#define EXPORTED(name) ((__typeof__(&name))dlsym(egl, #name))
#define EXTENSION(name) ((__typeof__(&name))EXPORTED(eglGetProcAddress)(#name))
#define GL(name) (gl ? (__typeof__(&name))dlsym(gl, #name) : EXTENSION(name))

static void draw(void *egl, void *gl) {
    EGLDeviceEXT device;
    EGLConfig config;
    EGLint count;
    CHECK(EXTENSION(eglQueryDevicesEXT)(1, &device, &count) && EXTENSION(eglQueryDeviceStringEXT)(device, EGL_EXTENSIONS));
    display = EXTENSION(eglGetPlatformDisplayEXT)(EGL_PLATFORM_DEVICE_EXT, device, NULL);
    CHECK(EXPORTED(eglInitialize)(display, NULL, NULL));
    CHECK(EXPORTED(eglChooseConfig)(display, ATTRIBUTES(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT), &config, 1, &count));
    EGLSurface surface = EXPORTED(eglCreatePbufferSurface)(display, config, ATTRIBUTES(EGL_WIDTH, 2048, EGL_HEIGHT, 1024));
    EGLContext context = EXPORTED(eglCreateContext)(display, config, NULL, ATTRIBUTES(EGL_CONTEXT_MAJOR_VERSION, 2));
    CHECK(EXPORTED(eglMakeCurrent)(display, surface, surface, context));
    CHECK(strstr((const char *)GL(glGetString)(GL_RENDERER), "softshade"));

    GLubyte pixel[4] = {0};
    GL(glClearColor)(0, 1, 0, 1);
    GL(glClear)(GL_COLOR_BUFFER_BIT);
    GL(glReadPixels)(5, 5, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    CHECK(memcmp(pixel, "\0\xff\0\xff", 4) == 0);

    EGLSyncKHR fence = EXTENSION(eglCreateSyncKHR)(display, EGL_SYNC_FENCE_KHR, NULL);
    CHECK(EXTENSION(eglDestroySyncKHR)(display, fence));
    CHECK(!EXTENSION(eglDestroySyncKHR)(display, fence) && EXPORTED(eglGetError)() == EGL_BAD_PARAMETER);
    CHECK(EXPORTED(eglReleaseThread)() && EXPORTED(eglTerminate)(display));
}

int main(int argc, char **argv) {
    for (int times = 0; times < 2; times++) {
        void *egl = dlopen(argv[1], RTLD_NOW);
        void *gl = argc > 2 ? dlopen(argv[2], RTLD_NOW) : NULL;
        CHECK(egl && (gl || argc == 2));
        draw(egl, gl);
        CHECK(dlclose(egl) == 0 && (!gl || dlclose(gl) == 0));
    }
    return 0;
}
