// The types that the declarations from the registry use, as they are on 64-bit Linux.
#pragma once
#include <stdint.h>

#define EGL_CAST(type, value) ((type)(value))
typedef int32_t EGLint, GLint, GLsizei, GLfixed;
typedef uint32_t EGLBoolean, EGLenum, GLuint, GLenum, GLbitfield;
typedef uint8_t GLboolean, GLubyte;
typedef int64_t GLint64;
typedef uint64_t EGLTime, EGLTimeKHR, GLuint64;
typedef intptr_t EGLAttrib, GLintptr, GLsizeiptr, EGLNativeWindowType, EGLNativePixmapType;
typedef char GLchar;
typedef float GLfloat;
typedef double GLdouble;
typedef void *EGLDisplay, *EGLConfig, *EGLContext, *EGLSurface, *EGLSync, *EGLSyncKHR, *EGLImage, *EGLImageKHR;
typedef void *EGLClientBuffer, *EGLDeviceEXT, *EGLNativeDisplayType, *GLsync, *GLeglImageOES;
typedef void (*__eglMustCastToProperFunctionPointerType)(void);
typedef void (*GLDEBUGPROC)(GLenum, GLenum, GLuint, GLenum, GLsizei, const GLchar *, const void *);
