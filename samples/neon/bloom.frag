#version 330 core
#include "../library/color.glsl"

uniform sampler2D radiance;
in vec2 v_texcoord;
out vec4 color;

void main() {
    vec3 light = vec3(0.001, 0.001, 0.004) + 0.6 * textureLod(radiance, v_texcoord, 0.0).rgb;
    for (int level = 1; level <= 4; level++) {
        // A ring of taps hides the blocks of a box-filtered level.
        vec2 texel = 1.0 / vec2(textureSize(radiance, level));
        for (float angle = 0.0; angle < 6.0; angle += radians(60.0))
            light += 0.012 / level * textureLod(radiance, v_texcoord + 0.9 * texel * vec2(cos(angle), sin(angle)), level).rgb;
    }
    color = vec4(develop(light), 1.0);
}
