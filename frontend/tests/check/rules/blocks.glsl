// Sections 4.3.9 and 7.5: interface blocks.
=== vert 460
uniform Transform { mat4 model; uniform mat3 normal; vec4 implicit[]; } transforms[4];
out Transform { smooth vec4 color; };
in Attributes { vec4 position; }; // error: cannot be in a block
uniform Handles { sampler2D map; }; // error: cannot hold opaque types
uniform Defined { struct Inner { float a; } inner; }; // error: cannot be defined within a block
out Mixed { uniform float attenuation; }; // error: must be that of its block
uniform Interpolated { flat int index; }; // error: only what passes between two stages
uniform Constant { const float value; }; // error: takes no `const`
shared Scratch { float word; }; // error: must be `in`, `out`, `uniform` or `buffer`
uniform Transform { float other; }; // error: already declared
float Transform; // error: already declared
void Transform(); // error: already declared
vec4 color; // error: already declared
uniform Again { vec4 color; }; // error: already declared
uniform Unsized { float a; } unsized[]; // error: must have a size
uniform Fine { float c; } fine[2];
uniform gl_Mine { float b; }; // error: no built-in block
void main() {
    gl_Position = transforms[2].implicit[3];
    transforms.model; // error: has no field `model`
    Fine[0]; // error: the name of a block
    transforms[0].model[0].x = 1.0; // error: is a uniform
}
=== vert 460
uniform Initialized { float a = 1.0; }; // error: found `=`
=== frag 460
out Colors { vec4 color; }; // error: cannot be in a block
in Inputs { int count; }; // error: must be `flat`
in gl_PerVertex { vec4 gl_Position; }; // error: no built-in block
=== geom 460
in Single { vec4 a; } single; // error: must be an array
in Unnamed { vec4 b; }; // error: must be an array
in gl_PerVertex { vec4 gl_Position; } other[]; // error: the instance name `gl_in[]`
in gl_PerVertex { vec4 gl_Position; } gl_in[];
in gl_PerVertex { vec4 gl_Position; } gl_in[]; // error: already redeclared
out gl_PerVertex { vec4 gl_Position; } named; // error: no instance name
out gl_PerVertex { vec4 gl_Position; vec4 mine; }; // error: has no member `mine`
out gl_PerVertex { vec3 gl_Position; }; // error: must keep its type
out gl_PerVertex { layout(location = 0) vec4 gl_Position; }; // error: cannot have locations
out gl_PerVertex { invariant vec4 gl_Position; float gl_ClipDistance[2]; };
out float gl_ClipDistance[2]; // error: as well as its block
void main() {
    gl_Position = gl_in[0].gl_Position;
    gl_PointSize = 1.0; // error: was left out
    gl_in[0].gl_PointSize; // error: has no member
}
=== vert 460
void main() { gl_PointSize = 1.0; }
out gl_PerVertex { vec4 gl_Position; }; // error: before any mention of `gl_PointSize`
=== vert 460 compatibility
flat out vec4 gl_FrontColor;
out vec4 gl_TexCoord[gl_MaxTextureCoords + 1]; // error: at most 8 elements
out vec3 gl_BackColor; // error: must keep its type
uniform vec4 gl_BackColor; // error: must keep its storage
out gl_PerVertex { vec4 gl_Position; }; // error: before any mention of `gl_FrontColor`
void main() { gl_ClipDistance[8] = 1.0; } // error: at most 8 elements
