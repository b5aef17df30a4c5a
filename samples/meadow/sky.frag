#version 330 core
in vec2 v_texcoord;
out vec4 color;

void main() {
    vec3 sky = mix(vec3(1.0, 0.88, 0.66), vec3(0.45, 0.68, 0.88), smoothstep(0.5, 1.1, v_texcoord.y));
    sky += 0.5 * exp(-9.0 * length((v_texcoord - vec2(0.74, 0.72)) * vec2(1.78, 1.0)));
    color = vec4(mix(vec3(0.03, 0.1, 0.05), sky, smoothstep(0.35, 0.58, v_texcoord.y)), 1.0);
}
