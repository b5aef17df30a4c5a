#version 460
in vec3 a_position, a_normal;
out vec3 smooth_normal;
noperspective centroid out vec3 screen_normal;
flat out float noise;

void main() {
    float angle = 0.9 + float(gl_InstanceID);
    vec3 p = a_position;
    p.yz = mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * p.yz;
    smooth_normal = screen_normal = a_normal;
    noise = sqrt(a_position.x);
    // So close that the near plane cuts it.
    gl_Position = vec4(p.xy, -p.z - 0.6, 1.0 - 0.7 * p.z);
}
