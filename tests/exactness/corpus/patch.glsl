// An evaluation shader, but for its layout.
out vec3 bent;

void main() {
    vec3 at = gl_TessCoord;
    bent = (mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * at).xyz + at.x * at.y;
    gl_Position = vec4(bent, 1.0 + 0.3 * at.y);
}
