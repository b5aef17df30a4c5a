#version 460
#include "scramble.glsl"
in vec3 smooth_normal;
noperspective centroid in vec3 screen_normal;
flat in float noise;
out vec4 color;

void main() {
    absorb(vec4(smooth_normal, noise)), absorb(vec4(screen_normal, gl_FrontFacing)), absorb(gl_FragCoord);
    if (smooth_normal.x > 0.0) absorb(vec4(dFdx(smooth_normal), dFdy(gl_FragCoord.z)));
    absorb(vec4(interpolateAtCentroid(smooth_normal), gl_SampleMaskIn[0])), absorb(gl_PointCoord.xyxy);
    absorb(vec4(interpolateAtSample(smooth_normal.xy, 1), interpolateAtOffset(smooth_normal.yz, vec2(0.3, -0.2))));
    color = vec4(state >> 8) / 16777216.0;
}
