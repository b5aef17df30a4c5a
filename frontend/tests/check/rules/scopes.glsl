// Section 4.2: scoping.
=== frag 460
float global;
int global; // error: already declared
struct global { float a; }; // error: already declared
void global(); // error: already declared
float function(float a);
float function(int a);
float function; // error: already declared
float gl_Mine; // error: is reserved
void gl_Function(); // error: is reserved
void twice(int a, int a) {} // error: already declared
void same_scope(int k) {
    int k; // error: already declared
}
void nested_scope(int k) {
    { int k = k + 3; }
}
void main() {
    int x = x; // error: `x` is not declared
    void prototype(); // error: cannot be declared within another
    for (int i = 0; i < 2; i++) {
        int i; // error: already declared
    }
    while (bool more = false) {
        bool more; // error: already declared
    }
    i; // error: `i` is not declared
    do int once = 4; while (once == 0); // error: `once` is not declared
    if (true) int inside = 1;
    inside; // error: `inside` is not declared
    struct S { int x; };
    {
        S S = S(0);
        S.x++;
    }
    float sin = sin(1.0);
    sin(1.0); // error: is a variable here
    later(); // error: no function is named `later`
}
void later() {}
=== frag 110
float shared_name() { return 1.0; }
const float shared_name = 1.0;
float exp(float a, float b) { return a + b; }
void main() {
    float prototype();
    gl_FragColor = vec4(shared_name + shared_name());
    exp(1.0); // error: hides
}
=== vert 100
void once();
void once(); // error: allows only one
float sin(float a); // error: is built in
float sin(int a);
void hides(float a) { float a; }
=== vert 300 es
float sin(int a); // error: is built in
void hides(float a) { float a; } // error: already declared
