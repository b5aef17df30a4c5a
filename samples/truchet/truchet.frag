#ifdef GL_ES
precision mediump float;
#endif

uniform vec2 u_resolution;
uniform float u_time;

const vec3 INK = vec3(0.07, 0.13, 0.22);

float hash(vec2 cell) { return fract(sin(dot(cell, vec2(41.3, 289.1))) * 4375.85); }

void main() {
    vec2 p = gl_FragCoord.xy / u_resolution.y * 5.0 + vec2(0.3 * u_time, 0.0);
    vec2 cell = floor(p), local = fract(p) - 0.5;
    float turned = step(0.5, hash(cell));
    local.x *= 1.0 - 2.0 * turned;

    // Each tile has two quarter circles. The sign tells the two sides of the curve apart, in every tile alike.
    float arc = length(local - (local.x + local.y > 0.0 ? 0.5 : -0.5)) - 0.5;
    float side = arc * (1.0 - 2.0 * mod(cell.x + cell.y + turned, 2.0));
    float pixel = 5.0 / u_resolution.y;

    float across = gl_FragCoord.x / u_resolution.x;
    vec3 warm = mix(vec3(0.98, 0.76, 0.3), vec3(0.93, 0.36, 0.33), across);
    vec3 cool = mix(vec3(0.13, 0.6, 0.6), vec3(0.2, 0.33, 0.62), across);
    vec3 color = (side > 0.0 ? warm : cool) * (0.72 + 0.28 * smoothstep(0.1, 0.3, abs(arc)));
    color = mix(INK, color, smoothstep(0.13, 0.13 + pixel, abs(arc)));
    color = mix(vec3(0.98, 0.95, 0.87), color, smoothstep(0.07, 0.07 + pixel, abs(arc)));
    gl_FragColor = vec4(color, 1.0);
}
