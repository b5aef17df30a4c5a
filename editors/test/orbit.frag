#version 330 core
uniform float gain;
out vec4 color;

float square(float x) {
    float result = x * x;
    return result;
}

void main() {
    vec2 p = gl_FragCoord.xy;
    float sum = 0.0;
    for (int i = 1; i <= 3; i++) {
        sum += square(float(i));
    }
    color = vec4(p, sum * gain, 1.0);
}
