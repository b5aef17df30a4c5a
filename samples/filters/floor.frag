#version 330 core
uniform sampler2D nearest, bilinear, trilinear, anisotropic;
uniform vec2 u_resolution;
out vec4 color;

void main() {
    float width = u_resolution.x / 4.0, x = mod(gl_FragCoord.x, width) - 0.5 * width;
    float belowHorizon = 1.02 * u_resolution.y - gl_FragCoord.y;
    vec2 st = vec2(1.9 * x, 2.6 * u_resolution.y) / belowHorizon;
    vec4 filtered[4] = vec4[](texture(nearest, st), texture(bilinear, st), texture(trilinear, st), texture(anisotropic, st));
    color = abs(x) > 0.5 * width - 1.0 ? vec4(0.09, 0.11, 0.16, 1.0) : filtered[int(gl_FragCoord.x / width)];
}
