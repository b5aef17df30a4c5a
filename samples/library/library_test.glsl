// Unit tests: `softshade test` runs each `void test_…()`.
#include "color.glsl"
#include "noise.glsl"
#include "shapes.glsl"

void test_sphere() {
    assert(sphere(vec3(0.0, 3.0, 4.0), 1.0) == 4.0);
    assert(sphere(vec3(0.0), 2.0) == -2.0);
}

void test_box_measures_to_the_nearest_face_or_corner() {
    assert(box(vec3(0.5, 0.0, 0.0), vec3(1.0)) == -0.5);
    assertNear(box(vec3(2.0), vec3(1.0)), sqrt(3.0), 1e-6);
}

void test_repeat() {
    assert(repeat(7.0, 3.0) == 1.0);
    assert(repeat(-7.0, 3.0) == -1.0);
}

void test_noise_meets_its_lattice() {
    for (int x = -3; x <= 3; x++) assert(noise(vec2(x, 2)) == random(ivec2(x, 2)));
}

void test_develop_keeps_to_the_range_of_a_screen() {
    assertNear(develop(vec3(-1.0, 0.0, 100.0)), vec3(0.0, 0.0, 1.0), 1e-6);
}
