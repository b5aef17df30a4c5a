// What a host process may do to a library. The argument names the case to run.
#define _GNU_SOURCE
#include <dirent.h>
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../../c_program/client.h"
#include "../../c_program/float_modes.h"

// Enough pixels for a draw to be shared with the worker threads.
enum { LARGE = 512 };

static void draw_slowly_in_green(void) {
    use_fragment_shader("out vec4 color; void main() {"
                        "    float x = gl_FragCoord.x;"
                        "    for (int i = 0; i < 20; i++) x = cos(x);"
                        "    color = vec4(0, x > 0.7, 0, 1);"
                        "}");
    clear_to(RED);
    cover_viewport();
    CHECK(pixel_at(LARGE - 1, LARGE - 1) == GREEN);
}

static int thread_count(void) {
    DIR *threads = opendir("/proc/self/task");
    int count = 0;
    for (struct dirent *entry; (entry = readdir(threads));) count += entry->d_name[0] != '.';
    closedir(threads);
    return count;
}

static void the_floating_point_environment_stays_the_hosts(void) {
    set_unusual_float_modes();
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
    feclearexcept(FE_ALL_EXCEPT);
    uint64_t modes = float_modes();

    start(LARGE);
    use_fragment_shader("layout(location = 0) uniform float one; out vec4 color; void main() {"
                        "    bool keeps_subnormals = floatBitsToInt(one * 1.17549435e-38 * 0.5) == 0x400000;"
                        "    bool rounds_to_nearest = one + 1e-10 == one;"
                        "    color = vec4(keeps_subnormals, rounds_to_nearest, isinf(one / (one - 1.0)), 1);"
                        "}");
    glUniform1f(0, 1);
    cover_viewport();
    static GLubyte pixels[LARGE * LARGE * 4];
    glReadPixels(0, 0, LARGE, LARGE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (size_t index = 0; index < sizeof pixels; index++) CHECK(pixels[index] == 255);
    CHECK(float_modes() == modes && fetestexcept(FE_ALL_EXCEPT) == 0);
}

static void draw_in_child(void) {
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        draw_slowly_in_green();
        CHECK(thread_count() > 1);
        exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void a_child_draws_after_a_fork(void) {
    start(LARGE);
    draw_slowly_in_green();
    CHECK(thread_count() > 1);
    draw_in_child();
    draw_slowly_in_green();
}

static atomic_bool is_done;

static void *draw_until_done(void *sharer) {
    make_current(create_es_context(sharer), create_pbuffer(choose_config(0, 0), LARGE));
    while (!is_done) draw_slowly_in_green();
    return NULL;
}

static void a_fork_waits_for_another_threads_call(void) {
    EGLContext context = start(LARGE);
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, draw_until_done, context) == 0);
    for (int forks = 0; forks < 5; forks++) draw_in_child();
    is_done = 1;
    CHECK(pthread_join(thread, NULL) == 0);
}

static void *draw_deep_expression(void *unused) {
    enum { DEPTH = 100 };
    char source[1000] = "out vec4 color; void main() { color = vec4(0, ";
    for (int level = 0; level < DEPTH; level++) strcat(source, "abs(");
    strcat(source, "gl_FragCoord.w");
    for (int level = 0; level < DEPTH; level++) strcat(source, ")");
    strcat(source, ", 0, 1); }");
    start(8);
    use_fragment_shader(source);
    cover_viewport();
    CHECK(pixel_at(0, 0) == GREEN);
    return NULL;
}

static void the_smallest_stack_is_enough(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    CHECK(pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN + 16384) == 0);
    CHECK(pthread_create(&thread, &attributes, draw_deep_expression, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

static void an_idle_context_uses_no_cpu(void) {
    start(LARGE);
    draw_slowly_in_green();
    usleep(300000);
    clock_t before = clock();
    usleep(300000);
    CHECK(clock() - before < CLOCKS_PER_SEC / 100);
}

static void draw_and_terminate(void) {
    clear_to(BLUE);
    if (pixel_at(0, 0) != BLUE || !eglTerminate(display)) _exit(1);
}

static void exit_handlers_can_still_draw(void) {
    atexit(draw_and_terminate);
    start(LARGE);
    draw_slowly_in_green();
}

static void count_message(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                          const void *count) {
    CHECK(type == GL_DEBUG_TYPE_ERROR && length == (GLsizei)strlen(text));
    CHECK(fegetround() == FE_UPWARD && glGetString(GL_RENDERER));
    ++*(int *)count;
}

static void the_debug_callback_runs_as_the_host_and_may_call_back(void) {
    int count = 0;
    start(1);
    set_unusual_float_modes();
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(count_message, &count);
    glEnable(GL_RGBA);
    CHECK(count == 1 && glGetError() == GL_INVALID_ENUM);
}

int main(int argc, char **argv) {
    CASE(the_floating_point_environment_stays_the_hosts);
    CASE(a_child_draws_after_a_fork);
    CASE(a_fork_waits_for_another_threads_call);
    CASE(the_smallest_stack_is_enough);
    CASE(an_idle_context_uses_no_cpu);
    CASE(exit_handlers_can_still_draw);
    CASE(the_debug_callback_runs_as_the_host_and_may_call_back);
    return 2;
}
