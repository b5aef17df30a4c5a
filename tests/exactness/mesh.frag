#version 460
#include "scramble.glsl"
in vec3 smooth_normal;
noperspective centroid in vec3 screen_normal;
flat in float noise;
out vec4 color;

void main() {
    absorb(vec4(smooth_normal, noise)), absorb(vec4(screen_normal, 0.0)), absorb(gl_FragCoord);
    if (smooth_normal.x > 0.0) absorb(vec4(dFdx(smooth_normal), dFdy(gl_FragCoord.z)));
    color = scrambled();
}
