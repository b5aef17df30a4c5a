// The Vulkan dialect, with specialization constants (section 4.11).
=== frag 460 vulkan
layout(set = 1, binding = 0) uniform texture2D map;
layout(set = 1, binding = 1) uniform sampler filtering;
layout(binding = 2, input_attachment_index = 0) uniform subpassInput earlier[2];
layout(binding = 3, input_attachment_index = 1) uniform subpassInput again; // error: already has this input attachment
layout(binding = 3) uniform subpassInput unattached; // error: needs an `input_attachment_index`
layout(input_attachment_index = gl_MaxInputAttachments) uniform subpassInput beyond; // error: at most
layout(push_constant, set = 0) uniform InSet { float a; }; // error: has no `set`
layout(push_constant) uniform Pushed { layout(offset = 16) float b; layout(offset = 0) float c; };
layout(push_constant) uniform Second { float d; }; // error: only one `push_constant`
layout(push_constant) buffer Stored { float e; }; // error: cannot qualify
layout(binding = 4) uniform Overlapping { layout(offset = 4) float f; layout(offset = 0) vec2 g; }; // error: lies within
layout(binding = 4, shared) uniform Shared { float h; }; // error: is not available
layout(binding = 4, packed) uniform Packed { float i; }; // error: is not available
layout(set = 0) uniform; // error: cannot qualify
layout(binding = 4) uniform Member { layout(set = 0) float k; }; // error: cannot qualify a member
uniform float loose; // error: must be in a block
layout(binding = 5) uniform atomic_uint counter; // error: no atomic counters
subroutine void Step(); // error: no subroutines
in vec2 unplaced; // error: needs a `location`
in Unplaced { vec2 j; }; // error: needs a `location`
layout(location = 0) out vec4 color;
layout(constant_id = 17) const int size = 12;
layout(constant_id = 18) const vec2 pair = vec2(1.0); // error: only a `const` scalar
layout(constant_id = 19) float variable = 1.0; // error: only a `const` scalar
layout(location = size - 11) out vec4 moving; // error: cannot be a specialization constant
layout(constant_id = 20) gl_MaxDrawBuffers;
float table[size + gl_MaxClipDistances];
layout(constant_id = 21) gl_MaxClipDistances; // error: before any use
void main() {
    color = texture(sampler2D(map, filtering), vec2(0.0)) + subpassLoad(earlier[1]);
    sampler2D combined = sampler2D(map, filtering); // error: only uniforms and parameters
    texture(sampler3D(map, filtering), vec3(0.0)); // error: is made from a `texture3D`
    texture(map, vec2(0.0)); // error: no function fits
    textureSize(map, 0); // error: is not available
    gl_FragColor; // error: is not available
}
=== vert 460 vulkan
layout(binding = 0) uniform subpassInput earlier; // error: only fragment shaders
void main() {
    gl_Position = vec4(gl_VertexIndex + gl_InstanceIndex);
    gl_VertexID; // error: is not available
}
=== comp 460 vulkan
layout(local_size_x_id = 1) in;
layout(local_size_x_id = 2) in; // error: contradicts
shared float tile[gl_WorkGroupSize.x];
layout(local_size_y_id = 3) in; // error: after it has been used
=== vert 460
layout(constant_id = 1) const int size = 1; // error: is not available
void main() { gl_VertexIndex; } // error: is not available
