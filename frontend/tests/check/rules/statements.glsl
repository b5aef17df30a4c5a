// Chapter 6: functions and statements.
=== vert 460
vec4 f(in vec4 x, out vec4 y);
vec4 f(in vec4 x, out uvec4 y);
vec4 f(in ivec4 x, out dvec4 y);
int f(in vec4 x, out vec4 y); // error: another result type
vec4 f(in vec4 x, in vec4 y); // error: other qualifiers
vec4 f(const in vec4 x, out vec4 y); // error: other qualifiers
void defined(float) {}
void defined(float a) {} // error: already defined
void ranked(float a);
void ranked(double a);
void crossed(float a, double b);
void crossed(double a, float b);
void exchange(inout float a);
int main(); // error: `void main()`
void main(int count); // error: `void main()`
float silent() {} // error: never returns
float empty() { return; } // error: must return a `float`
float converted() { return 1; }
int truncated() { return 1.0; } // error: expected `int`
void relayed() { return defined(1.0); } // error: cannot return a value
void main() {
    vec4 v; dvec4 d; int i;
    f(v, d); ranked(1);
    crossed(1.0, 1.0); // error: is ambiguous
    ranked(true); // error: no function fits
    exchange(i); // error: no function fits
    f(v, vec4(1.0)); // error: only a variable
    break; // error: in a loop or a `switch`
    continue; // error: in a loop
    discard; // error: only fragment shaders
    switch (i) {}
    switch (i) { case 1u: case 2: i++; default: break; }
    switch (v.x) { default: break; } // error: takes an `int` or a `uint`
    switch (i) { i++; case 0: break; } // error: must start with a label
    switch (i) { case 0: case 1 - 1: break; } // error: already has this label
    switch (i) { default: default: break; } // error: already has this label
    switch (i) { case i: break; } // error: must be a constant expression
    switch (i) { case 1.0: break; } // error: must be an `int`
    switch (i) { case 0: { case 1: break; } } // error: directly within a `switch`
    switch (i) { case 0: } // error: must follow the last label
    switch (i) { case 0: continue; } // error: in a loop
}
=== vert 460
void pong();
void ping() { pong(); } // error: no recursion
void pong() { ping(); }
=== vert 460
subroutine float Shade(float a);
subroutine(Shade) float dim(float a) { return a; }
subroutine uniform Shade shade, shades[2];
subroutine(Shade) float other(int a) { return 1.0; } // error: does not have the signature
subroutine(Shade) float bodiless(float a); // error: must have a body
subroutine(Missing) float stray(float a) { return a; } // error: no type is named
float dim(int a); // error: already declared
uniform Shade plain; // error: only a `subroutine uniform`
subroutine uniform float number; // error: is not a subroutine type
void main() {
    shade(1) + shades[1](dim(1.0));
    shade(true); // error: no function fits
    shades(1.0); // error: cannot be called
    Shade(1.0); // error: only a `subroutine uniform`
    shade == shade; // error: cannot be applied
}
=== vert 460
subroutine void Step();
subroutine uniform Step next;
subroutine(Step) void again() { next(); } // error: no recursion
=== tesc 460
void helper() { barrier(); } // error: must be in `main`
void main() {
    barrier();
    if (true) barrier(); // error: outside any control flow
    return;
    barrier(); // error: before any `return`
}
=== frag 330 compatibility
out vec4 color;
void main() {
    color = vec4(1.0);
    gl_FragColor = color; // error: cannot write both
}
