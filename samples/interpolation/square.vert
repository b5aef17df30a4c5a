#version 330 core
in vec2 a_position;
in vec2 a_texcoord;

smooth out vec2 inPerspective;
noperspective out vec2 onScreen;
flat out vec2 ofLastVertex;
flat out int panel;

void main() {
    inPerspective = onScreen = ofLastVertex = a_texcoord;
    panel = gl_InstanceID;
    float w = 1.7 + 0.7 * a_position.y;
    gl_Position = vec4(0.3 * a_position.x + w * (panel - 1) / 1.5, 1.2 * a_position.y + 0.5, 0.0, w);
}
