#version 330 core
smooth in vec2 inPerspective;
noperspective in vec2 onScreen;
flat in vec2 ofLastVertex;
flat in int panel;
out vec4 color;

void main() {
    vec2 st = panel == 0 ? inPerspective : panel == 1 ? onScreen : ofLastVertex;
    vec3 tint = mix(mix(vec3(0.98, 0.76, 0.3), vec3(0.93, 0.36, 0.33), st.x),
                    mix(vec3(0.13, 0.66, 0.62), vec3(0.4, 0.45, 0.9), st.x), st.y);

    // A checkerboard, with edges one pixel wide.
    vec2 wave = sin(radians(180.0) * (6.0 * st));
    vec2 side = clamp(wave / (fwidth(wave) + 1e-4), -0.5, 0.5);
    color = vec4(panel == 2 ? tint : tint * (0.72 + 1.12 * side.x * side.y), 1.0);
}
