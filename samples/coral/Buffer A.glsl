// iChannel0: Buffer B
#include "../library/noise.glsl"

void mainImage(out vec4 state, in vec2 pixel) {
    if (iFrame == 0) state = noise(pixel / 4.0) > 0.68 ? vec4(0.4, 0.35, 0.0, 1.0) : vec4(1.0, 0.0, 0.0, 1.0);
    else state = react(iChannel0, pixel, iResolution.xy);
}
