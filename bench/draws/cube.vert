// One cube, which its draw's uniforms place and turn.
layout(location = 0) in vec4 corner;
uniform vec4 place;
uniform float turn;
out vec3 normal;
out vec2 uv;

void main() {
    float c = cos(turn), s = sin(turn);
    mat3 rotation = mat3(c, 0, s, 0, 1, 0, -s, 0, c) * mat3(1, 0, 0, 0, c, s, 0, -s, c);
    normal = rotation * corner.xyz;
    uv = corner.xy * 0.4 + corner.z * 0.1 + 0.5;
    gl_Position = vec4(place.xyz + normal * place.w * vec3(0.5625, 1, 1), 1);
}
