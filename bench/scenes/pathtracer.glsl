// A still life in a gallery, path traced: analytic shapes under a bounding volume hierarchy, metals, glass and
// lacquer with GGX microfacets, velvet, thin films, procedural paintings under spotlights, light sampling with
// multiple importance, and a thin lens.

#define PI 3.14159265
#define TAU 6.28318531
#define FAR 1000.0
#define EPSILON 0.001

#define SAMPLES 4
#define BOUNCES 5
#define STACK_DEPTH 6

struct Ray {
    vec3 origin;
    vec3 direction;
};

struct Hit {
    float range;
    vec3 normal;
    int material;
    vec3 local;  // The point in its shape's frame, over the shape's size.
};

// Where a ray enters and leaves a convex solid, and the normals there.
struct Passage {
    vec2 span;
    vec3 entry;
    vec3 exit;
};

struct Shape {
    int kind;
    int material;
    vec3 center;
    vec3 size;
    float turn;
};

// A leaf has `count` shapes from `first` on. Any other node has the children `first` and `first + 1`.
struct Node {
    vec3 low;
    vec3 high;
    int first;
    int count;
};

struct Material {
    int model;
    int pattern;
    vec3 color;
    vec3 secondColor;
    float roughness;
    float index;
};

// A material at one point, with the frame in which its normal is +z.
struct Surface {
    int model;
    vec3 position;
    mat3 frame;
    vec3 color;
    float alpha;
    float index;
    bool inside;
};

struct Scatter {
    vec3 direction;
    vec3 weight;
    float density;
    bool sharp;
};

struct Lamp {
    vec3 center;
    vec3 halfU;
    vec3 halfV;
    vec3 radiance;
};

// A point of light. Its beam fades out between the two cosines of `cone`.
struct Spotlight {
    vec3 position;
    vec3 target;
    vec2 cone;
    vec3 intensity;
};

// It hangs on the back wall.
struct Painting {
    vec2 center;
    vec2 halfSize;
};

struct Camera {
    vec3 position;
    mat3 basis;
    float focalLength;
    float focusRange;
    float aperture;
};

// ---- The scene ----

const int SPHERE = 0, BOX = 1, CYLINDER = 2, CONE = 3, ELLIPSOID = 4, OCTAHEDRON = 5, CAPSULE = 6,
          RING = 7, BOWL = 8, BRILLIANT = 9, DODECAHEDRON = 10;
const int MATTE = 0, LACQUER = 1, METAL = 2, GLASS = 3, VELVET = 4;
const int PLAIN = 0, TILES = 1, MARBLE = 2, WOOD = 3, STRIPES = 4, HAMMERED = 5, PANELS = 6, PIPS = 7,
          GLOBE = 8, TERRAZZO = 9, PATINA = 10, FILM = 11, QUILTED = 12;

const int FLOOR = 0, PLASTER = 1, RED_WALL = 2, TEAL_WALL = 3, STONE = 4, WALNUT = 5, GOLD = 6, COPPER = 7,
          CHROME = 8, CRYSTAL = 9, EMERALD = 10, CHERRY = 11, PORCELAIN = 12, COBALT = 13, BONE = 14,
          ATLAS = 15, COMPOSITE = 16, BRONZE = 17, TITANIUM = 18, PLUSH = 19, CITRINE = 20, FIRST_LAMP = 21;

const Material MATERIALS[FIRST_LAMP] = Material[](
    Material(LACQUER, TILES, vec3(0.72, 0.69, 0.63), vec3(0.10, 0.11, 0.13), 0.18, 1.5),
    Material(MATTE, PANELS, vec3(0.74, 0.71, 0.66), vec3(0.42, 0.40, 0.37), 1.00, 1.5),
    Material(MATTE, PLAIN, vec3(0.62, 0.16, 0.10), vec3(0.0), 1.00, 1.5),
    Material(MATTE, PLAIN, vec3(0.10, 0.40, 0.44), vec3(0.0), 1.00, 1.5),
    Material(LACQUER, MARBLE, vec3(0.85, 0.84, 0.80), vec3(0.22, 0.24, 0.28), 0.25, 1.5),
    Material(LACQUER, WOOD, vec3(0.36, 0.18, 0.08), vec3(0.14, 0.06, 0.03), 0.30, 1.5),
    Material(METAL, PLAIN, vec3(1.00, 0.76, 0.33), vec3(0.0), 0.24, 1.0),
    Material(METAL, HAMMERED, vec3(0.95, 0.60, 0.48), vec3(0.0), 0.30, 1.0),
    Material(METAL, PLAIN, vec3(0.90, 0.91, 0.93), vec3(0.0), 0.08, 1.0),
    Material(GLASS, PLAIN, vec3(0.96, 0.98, 0.99), vec3(0.0), 0.00, 1.5),
    Material(GLASS, PLAIN, vec3(0.15, 0.85, 0.45), vec3(0.0), 0.00, 1.58),
    Material(LACQUER, PLAIN, vec3(0.70, 0.03, 0.04), vec3(0.0), 0.12, 1.5),
    Material(LACQUER, STRIPES, vec3(0.88, 0.87, 0.82), vec3(0.05, 0.14, 0.55), 0.14, 1.5),
    Material(LACQUER, PLAIN, vec3(0.04, 0.13, 0.62), vec3(0.0), 0.20, 1.5),
    Material(LACQUER, PIPS, vec3(0.86, 0.82, 0.70), vec3(0.02, 0.02, 0.02), 0.22, 1.5),
    Material(LACQUER, GLOBE, vec3(0.05, 0.22, 0.50), vec3(0.20, 0.42, 0.10), 0.20, 1.5),
    Material(LACQUER, TERRAZZO, vec3(0.78, 0.74, 0.68), vec3(0.60, 0.18, 0.10), 0.30, 1.5),
    Material(METAL, PATINA, vec3(0.80, 0.52, 0.25), vec3(0.18, 0.52, 0.42), 0.32, 1.0),
    Material(METAL, FILM, vec3(0.85, 0.84, 0.82), vec3(0.0), 0.28, 2.2),
    Material(VELVET, QUILTED, vec3(0.26, 0.03, 0.32), vec3(0.08, 0.01, 0.10), 1.00, 1.5),
    Material(GLASS, PLAIN, vec3(0.98, 0.72, 0.20), vec3(0.0), 0.00, 1.55));

const Shape SHAPES[25] = Shape[](
    Shape(BOX, WALNUT, vec3(-2.3, 0.5, 0.9), vec3(0.6, 0.5, 0.6), 0.45),
    Shape(SPHERE, GOLD, vec3(-2.3, 1.6, 0.9), vec3(0.6), 0.0),
    Shape(CONE, COBALT, vec3(-3.2, 0.55, -0.5), vec3(0.38, 0.55, 0.38), 0.0),
    Shape(SPHERE, CHERRY, vec3(-2.3, 0.3, -1.1), vec3(0.3), 0.0),

    Shape(SPHERE, CRYSTAL, vec3(-1.1, 0.55, -1.2), vec3(0.55), 0.0),
    Shape(CAPSULE, GOLD, vec3(0.0, 0.13, -2.0), vec3(0.3, 0.13, 0.13), 0.5),
    Shape(SPHERE, COBALT, vec3(0.35, 0.2, -1.2), vec3(0.2), 0.0),
    Shape(SPHERE, PORCELAIN, vec3(-1.7, 0.18, -2.0), vec3(0.18), 0.0),
    Shape(BOX, BONE, vec3(-0.85, 0.17, -2.5), vec3(0.17), 0.6),

    Shape(CYLINDER, STONE, vec3(0.0, 0.1, 0.9), vec3(1.15, 0.1, 1.15), 0.0),
    Shape(CYLINDER, STONE, vec3(0.0, 0.45, 0.9), vec3(0.75, 0.25, 0.75), 0.0),
    Shape(SPHERE, CHROME, vec3(0.0, 1.55, 0.9), vec3(0.85), 0.0),
    Shape(SPHERE, CHERRY, vec3(0.7, 0.34, 0.25), vec3(0.14), 0.0),
    Shape(DODECAHEDRON, TITANIUM, vec3(0.75, 0.3, -0.55), vec3(0.28), 0.4),

    Shape(BOX, STONE, vec3(2.4, 0.35, 1.1), vec3(0.55, 0.35, 0.55), -0.3),
    Shape(ELLIPSOID, PORCELAIN, vec3(2.4, 1.45, 1.1), vec3(0.5, 0.75, 0.5), 0.0),
    Shape(OCTAHEDRON, EMERALD, vec3(1.45, 0.62, -1.1), vec3(0.62), 0.55),
    Shape(SPHERE, COPPER, vec3(2.85, 0.5, -0.5), vec3(0.5), 0.0),

    Shape(ELLIPSOID, PLUSH, vec3(1.05, 0.12, -2.35), vec3(0.42, 0.12, 0.36), 0.0),
    Shape(BRILLIANT, CITRINE, vec3(1.05, 0.42, -2.35), vec3(0.24), 0.2),
    Shape(BOWL, BRONZE, vec3(2.15, 0.33, -1.9), vec3(0.4, 0.33, 0.4), 0.0),

    Shape(CYLINDER, COMPOSITE, vec3(-3.7, 0.6, 2.2), vec3(0.35, 0.6, 0.35), 0.0),
    Shape(SPHERE, ATLAS, vec3(-3.7, 1.65, 2.2), vec3(0.45), 0.0),

    Shape(CYLINDER, COMPOSITE, vec3(3.75, 0.55, 2.1), vec3(0.35, 0.55, 0.35), 0.0),
    Shape(RING, GOLD, vec3(3.75, 1.62, 2.1), vec3(0.42, 0.1, 0.1), 0.2));

const Node NODES[13] = Node[](
    Node(vec3(-4.2, 0.0, -2.8), vec3(4.3, 2.45, 2.7), 1, 0),
    Node(vec3(-4.2, 0.0, -2.8), vec3(0.6, 2.25, 2.7), 3, 0),
    Node(vec3(-1.2, 0.0, -2.8), vec3(4.3, 2.45, 2.5), 5, 0),
    Node(vec3(-4.2, 0.0, -1.45), vec3(-1.45, 2.25, 2.7), 7, 0),
    Node(vec3(-1.9, 0.0, -2.8), vec3(0.6, 1.15, -0.6), 4, 5),
    Node(vec3(-1.2, 0.0, -0.95), vec3(1.2, 2.45, 2.1), 9, 5),
    Node(vec3(0.6, 0.0, -2.8), vec3(4.3, 2.25, 2.5), 9, 0),
    Node(vec3(-4.2, 0.0, 1.7), vec3(-3.2, 2.15, 2.7), 21, 2),
    Node(vec3(-3.6, 0.0, -1.45), vec3(-1.45, 2.25, 1.75), 0, 4),
    Node(vec3(0.6, 0.0, -2.8), vec3(2.6, 0.7, -1.45), 18, 3),
    Node(vec3(0.8, 0.0, -1.75), vec3(4.3, 2.25, 2.5), 11, 0),
    Node(vec3(0.8, 0.0, -1.75), vec3(3.4, 2.25, 1.85), 14, 4),
    Node(vec3(3.2, 0.0, 1.7), vec3(4.3, 2.2, 2.5), 23, 2));

const Lamp LAMPS[3] = Lamp[](
    Lamp(vec3(0.0, 4.19, -0.6), vec3(1.7, 0.0, 0.0), vec3(0.0, 0.0, 1.1), vec3(6.6, 6.0, 5.2)),
    Lamp(vec3(-4.39, 2.3, -1.0), vec3(0.0, 1.0, 0.0), vec3(0.0, 0.0, 0.8), vec3(5.0, 3.9, 2.6)),
    Lamp(vec3(4.39, 2.3, -1.0), vec3(0.0, 0.0, 0.8), vec3(0.0, 1.0, 0.0), vec3(2.4, 3.4, 4.8)));

const Painting PAINTINGS[3] = Painting[](Painting(vec2(-2.2, 2.85), vec2(0.66, 0.44)),
                                         Painting(vec2(0.0, 2.95), vec2(0.66, 0.38)),
                                         Painting(vec2(2.2, 2.85), vec2(0.66, 0.44)));

const Spotlight SPOTLIGHTS[3] = Spotlight[](
    Spotlight(vec3(-2.2, 4.1, 1.4), vec3(-2.2, 2.8, 3.0), vec2(0.86, 0.95), vec3(9.0, 7.6, 5.6)),
    Spotlight(vec3(0.0, 4.1, 1.4), vec3(0.0, 2.9, 3.0), vec2(0.88, 0.96), vec3(7.0, 6.4, 5.4)),
    Spotlight(vec3(2.2, 4.1, 1.4), vec3(2.2, 2.8, 3.0), vec2(0.86, 0.95), vec3(9.0, 7.6, 5.6)));

const vec3 ROOM_LOW = vec3(-4.4, 0.0, -9.0), ROOM_HIGH = vec3(4.4, 4.2, 3.0);

// ---- Arithmetic ----

float saturate(float x) { return clamp(x, 0.0, 1.0); }
float square(float x) { return x * x; }
float largest(vec3 v) { return max(v.x, max(v.y, v.z)); }
float smallest(vec3 v) { return min(v.x, min(v.y, v.z)); }
float luminance(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }
vec3 along(Ray ray, float t) { return ray.origin + t * ray.direction; }

// Negative inside the rectangle.
float beyondEdge(vec2 p, vec2 halfSize) { return max(abs(p.x) - halfSize.x, abs(p.y) - halfSize.y); }

// 1 within `width` of zero, with a soft edge.
float band(float x, float width) { return 1.0 - smoothstep(0.7 * width, width, abs(x)); }

mat3 turnAboutY(float angle) {
    float c = cos(angle), s = sin(angle);
    return mat3(c, 0.0, -s, 0.0, 1.0, 0.0, s, 0.0, c);
}

mat3 frameAround(vec3 normal) {
    vec3 helper = abs(normal.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0);
    vec3 tangent = normalize(cross(helper, normal));
    return mat3(tangent, cross(normal, tangent), normal);
}

// The roots of a t^2 + 2 b t + c, the smaller first.
bool solveQuadratic(float a, float b, float c, out vec2 roots) {
    float discriminant = b * b - a * c;
    roots = vec2(FAR);
    if (discriminant < 0.0 || a == 0.0) return false;
    vec2 both = (vec2(-1.0, 1.0) * sqrt(discriminant) - b) / a;
    roots = a > 0.0 ? both : both.yx;
    return true;
}

// ---- Random numbers ----

uint randomState;

uint scramble(uint x) {
    x ^= x >> 15;
    x *= 0x2c1b3c6du;
    x ^= x >> 13;
    x *= 0x297a2d39u;
    return x ^ (x >> 16);
}

float unit(uint bits) { return float(bits >> 8) * (1.0 / 16777216.0); }

float random() {
    randomState += 0x9e3779b9u;
    return unit(scramble(randomState));
}

vec2 randomPair() {
    float first = random();
    return vec2(first, random());
}

// Successive points are evenly spread, wherever the sequence starts.
vec2 spreadPair(vec2 start, int n) { return fract(start + float(n) * vec2(0.7548777, 0.5698403)); }

vec2 onDisc(vec2 u) { return sqrt(u.x) * vec2(cos(TAU * u.y), sin(TAU * u.y)); }

vec3 onCosineLobe(vec2 u) { return vec3(onDisc(u), sqrt(1.0 - u.x)); }

vec2 onHexagon(vec2 u) {
    float sector = floor(u.x * 3.0);
    float first = sector * TAU / 3.0, second = first + TAU / 3.0;
    return fract(u.x * 3.0) * vec2(cos(first), sin(first)) + u.y * vec2(cos(second), sin(second));
}

// ---- Patterns ----

float hash(ivec3 cell) {
    return unit(scramble(uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u + uint(cell.z) * 0xc2b2ae3du));
}

float noise(vec3 p) {
    ivec3 cell = ivec3(floor(p));
    vec3 f = smoothstep(0.0, 1.0, fract(p));
    vec4 near = vec4(hash(cell), hash(cell + ivec3(1, 0, 0)), hash(cell + ivec3(0, 1, 0)),
                     hash(cell + ivec3(1, 1, 0)));
    vec4 far = vec4(hash(cell + ivec3(0, 0, 1)), hash(cell + ivec3(1, 0, 1)), hash(cell + ivec3(0, 1, 1)),
                    hash(cell + ivec3(1, 1, 1)));
    vec4 plane = mix(near, far, f.z);
    vec2 line = mix(plane.xy, plane.zw, f.y);
    return mix(line.x, line.y, f.x);
}

float turbulence(vec3 p) {
    float sum = 0.0, amplitude = 0.5;
    for (int i = 0; i < 3; i++) {
        sum += amplitude * abs(2.0 * noise(p) - 1.0);
        p = 2.1 * p.yzx + 7.0;
        amplitude *= 0.5;
    }
    return sum;
}

float tiles(vec2 p, inout float roughness) {
    vec2 diagonal = vec2(p.x + p.y, p.x - p.y) * 0.62;
    vec2 toEdge = 0.5 - abs(fract(diagonal) - 0.5);
    if (min(toEdge.x, toEdge.y) < 0.012) {
        roughness = 0.8;
        return 0.6;
    }
    ivec2 cell = ivec2(floor(diagonal));
    return abs(float((cell.x + cell.y) & 1) - 0.12 * hash(ivec3(cell, 0)));
}

float marble(vec3 p) {
    float vein = abs(sin(3.0 * (p.x + 0.7 * p.y + 0.4 * p.z) + 7.0 * turbulence(1.7 * p)));
    return square(square(1.0 - vein));
}

float wood(vec3 p) {
    float rings = 14.0 * length(p.yz - vec2(-0.4, 0.2)) + 2.5 * noise(p * vec3(0.8, 4.0, 4.0));
    return 0.7 * smoothstep(0.2, 1.0, fract(rings)) + 0.3 * noise(p * vec3(3.0, 70.0, 70.0));
}

float stripes(vec3 p, vec3 normal) {
    float wave = 0.035 * sin(8.0 * atan(normal.z, normal.x));
    return smoothstep(0.2, 0.4, sin(24.0 * (p.y + wave)));
}

float panels(vec3 p, vec3 normal) {
    if (abs(normal.z) < 0.5) return 0.0;
    vec2 fromMiddle = abs(vec2(mod(p.x + 1.1, 2.2) - 1.1, p.y - 2.1)) - vec2(0.85, 1.5);
    float moulding = 1.0 - smoothstep(0.015, 0.03, abs(max(fromMiddle.x, fromMiddle.y)));
    return max(moulding, step(p.y, 0.22));
}

vec3 hammer(vec3 p, vec3 normal) {
    vec3 dent = vec3(noise(14.0 * p), noise(14.0 * p + 19.0), noise(14.0 * p + 43.0)) - 0.5;
    return normalize(normal + 0.25 * (dent - normal * dot(dent, normal)));
}

// Opposite faces of a die add up to seven. Each mask is a face's three rows of three places.
float pips(vec3 local) {
    const int masks[6] = int[](0x010, 0x101, 0x111, 0x145, 0x155, 0x16d);
    vec3 size = abs(local);
    int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
    int face = local[axis] > 0.0 ? axis : 5 - axis;
    vec2 grid = 1.8 * vec2(local[(axis + 1) % 3], local[(axis + 2) % 3]);
    ivec2 place = clamp(ivec2(floor(grid + 0.5)), -1, 1);
    int present = (masks[face] >> (3 * place.y + place.x + 4)) & 1;
    return float(present) * band(distance(grid, vec2(place)), 0.42);
}

// Seas, continents with deserts in the tropics, and ice at the poles.
float globe(vec3 local, inout Material material) {
    vec3 p = turnAboutY(0.2 * iTime) * local;
    float height = 0.7 * noise(2.0 * p + 5.0) + 0.3 * noise(5.0 * p);
    float ice = smoothstep(0.8, 0.85, abs(p.y) + 0.2 * (height - 0.5));
    material.secondColor = mix(material.secondColor, vec3(0.70, 0.55, 0.25), band(abs(p.y) - 0.35, 0.2));
    material.secondColor = mix(material.secondColor, vec3(0.85), ice);
    return max(smoothstep(0.5, 0.53, height), ice);
}

// Chips of three stones, one to a cell, set in cement.
float terrazzo(vec3 p, inout Material material) {
    vec3 grid = 6.0 * p + 0.4 * sin(9.0 * p.yzx);
    float pick = hash(ivec3(floor(grid)));
    if (pick < 0.3) material.secondColor = vec3(0.06, 0.07, 0.08);
    else if (pick < 0.55) material.secondColor = vec3(0.15, 0.38, 0.32);
    return band(length(fract(grid) - 0.5), 0.35 + 0.25 * fract(7.0 * pick));
}

// Verdigris gathers low down, and is no longer a metal.
float patina(vec3 local, inout Material material) {
    if (noise(4.0 * local + 2.0) - 0.25 * local.y < 0.6) return 0.0;
    material.model = MATTE;
    return 1.0;
}

// Light from the two sides of an oxide layer interferes. Lengths are in nanometres.
vec3 filmTint(float thickness, float index, float cosine) {
    const vec3 wavelengths = vec3(630.0, 540.0, 450.0);
    float cosineWithin = sqrt(1.0 - (1.0 - cosine * cosine) / square(index));
    return 0.58 + 0.42 * cos(TAU * 2.0 * index * thickness * cosineWithin / wavelengths);
}

// Seams run in diamonds, and the cloth swells between them.
float quilt(vec3 local, inout vec3 normal) {
    vec2 diagonal = 5.0 * vec2(local.x + local.z, local.x - local.z);
    vec2 swell = sin(2.0 * diagonal);
    normal = normalize(normal - 0.15 * normal.y * vec3(swell.x + swell.y, 0.0, swell.x - swell.y));
    return band(min(abs(sin(diagonal.x)), abs(sin(diagonal.y))), 0.25);
}

// ---- Paintings and the rug. A canvas is two units high, about its middle ----

// Ranges of hills at sunset, each darker than the one behind.
vec3 landscape(vec2 p) {
    vec3 color = mix(vec3(0.90, 0.42, 0.10), vec3(0.16, 0.20, 0.50), smoothstep(0.0, 1.0, p.y));
    color = mix(color, vec3(0.95, 0.88, 0.55), band(distance(p, vec2(0.5, 0.35)), 0.28));
    for (int i = 0; i < 4; i++) {
        float layer = float(i);
        float ridge = 0.15 - 0.28 * layer + 0.16 * sin(1.9 * p.x + 2.4 * layer) + 0.06 * sin(5.3 * p.x - layer);
        if (p.y < ridge) color = mix(vec3(0.45, 0.20, 0.28), vec3(0.02, 0.05, 0.07), layer / 3.0);
    }
    return color;
}

// A Julia set, coloured by how soon each point escapes.
vec3 fractal(vec2 p) {
    const int TURNS = 20;
    vec2 z = 0.85 * p;
    int turns = 0;
    while (turns < TURNS && dot(z, z) < 16.0) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + vec2(-0.79, 0.17);
        turns++;
    }
    float depth = float(turns) / float(TURNS);
    vec3 color = mix(vec3(0.01, 0.03, 0.18), vec3(0.90, 0.62, 0.15), square(depth));
    return color + vec3(0.0, 0.8, 0.9) * depth * (1.0 - depth);
}

// The canvas is split again and again across its longer side, and each piece gets a flat colour.
vec3 composition(vec2 p) {
    const vec3 pigments[5] = vec3[](vec3(0.85, 0.83, 0.76), vec3(0.75, 0.05, 0.03), vec3(0.85, 0.83, 0.76),
                                    vec3(0.03, 0.10, 0.55), vec3(0.90, 0.68, 0.04));
    vec2 low = vec2(-1.5, -1.0), high = vec2(1.5, 1.0);
    int piece = 1;
    for (int level = 0; level < 3; level++) {
        int axis = high.x - low.x > high.y - low.y ? 0 : 1;
        float cut = mix(low[axis], high[axis], 0.3 + 0.4 * hash(ivec3(piece, 3, 1)));
        if (abs(p[axis] - cut) < 0.05) return vec3(0.02);
        piece *= 2;
        if (p[axis] < cut) {
            high[axis] = cut;
        } else {
            low[axis] = cut;
            piece++;
        }
    }
    return pigments[piece % pigments.length()];
}

// Puts a canvas, its gilt frame or the frame's shadow in place of the wall. Returns whether the wall is hidden.
bool hangPaintings(vec2 p, inout Material material, inout vec3 normal) {
    const float FRAME = 0.08;
    int index = clamp(int(floor(p.x / 2.2 + 1.5)), 0, PAINTINGS.length() - 1);
    Painting painting = PAINTINGS[index];
    vec2 q = p - painting.center;
    float beyond = beyondEdge(q, painting.halfSize);
    if (beyond > FRAME) {
        material.color *= 0.5 + 0.5 * smoothstep(0.0, 0.05, beyondEdge(q + vec2(0.0, 0.05), painting.halfSize) - FRAME);
        return false;
    }
    if (beyond > 0.0) {
        vec2 outward = sign(q) * step(beyond, abs(q) - painting.halfSize + 1e-4);
        normal = normalize(normal + vec3(outward * (beyond / FRAME - 0.5), 0.0));
        material = Material(METAL, PLAIN, vec3(0.85, 0.58, 0.20), vec3(0.0), 0.6, 1.0);
        return true;
    }
    q /= painting.halfSize.y;
    material.color = index == 0 ? landscape(q) : index == 1 ? fractal(q) : composition(q);
    return true;
}

// A woven rug: a medallion on a field of lozenges, within a zigzag border. Returns whether the floor is hidden.
bool layRug(vec2 p, inout Material material) {
    const vec3 madder = vec3(0.42, 0.05, 0.04), indigo = vec3(0.03, 0.06, 0.22), wool = vec3(0.72, 0.60, 0.38);
    const vec2 halfSize = vec2(1.55, 0.95);
    vec2 q = p - vec2(0.0, -1.85);
    float inset = -beyondEdge(q, halfSize);
    if (inset < 0.0) return false;
    vec2 cell = abs(fract(2.5 * q) - 0.5);
    vec3 color = mix(madder, wool, 0.7 * band(cell.x + cell.y, 0.18));
    float medallion = length(q * vec2(0.7, 1.0)) + 0.04 * cos(8.0 * atan(q.y, q.x));
    color = mix(color, mix(indigo, wool, band(medallion - 0.25, 0.05)), band(medallion, 0.5));
    if (inset < 0.26) {
        float run = halfSize.x - abs(q.x) < halfSize.y - abs(q.y) ? cell.y : cell.x;
        color = mix(indigo, wool, max(band(inset - 0.08 - 0.24 * run, 0.035), band(inset, 0.04)));
    }
    material = Material(VELVET, PLAIN, color, vec3(0.0), 1.0, 1.5);
    return true;
}

Surface surfaceAt(Ray ray, Hit hit) {
    Material material = MATERIALS[hit.material];
    vec3 p = along(ray, hit.range);
    bool inside = dot(hit.normal, ray.direction) > 0.0;
    vec3 normal = inside ? -hit.normal : hit.normal;
    float blend = 0.0;
    switch (material.pattern) {
        case TILES:
            if (!layRug(p.xz, material)) blend = tiles(p.xz, material.roughness);
            break;
        case MARBLE: blend = marble(p); break;
        case WOOD: blend = wood(p); break;
        case STRIPES: blend = stripes(p, normal); break;
        case PANELS:
            if (normal.z > -0.5 || !hangPaintings(p.xy, material, normal)) blend = panels(p, normal);
            break;
        case HAMMERED: normal = hammer(p, normal); break;
        case PIPS: blend = pips(hit.local); break;
        case GLOBE: blend = globe(hit.local, material); break;
        case TERRAZZO: blend = terrazzo(p, material); break;
        case PATINA: blend = patina(hit.local, material); break;
        case QUILTED: blend = quilt(hit.local, normal); break;
        case FILM:
            material.color *= filmTint(170.0 + 50.0 * hit.local.y, material.index, dot(normal, ray.direction));
            break;
        default: break;
    }
    vec3 color = mix(material.color, material.secondColor, blend);
    return Surface(material.model, p, frameAround(normal), color, square(material.roughness), material.index, inside);
}

// ---- Shapes, each about its own origin ----

void offer(inout Hit hit, float range, vec3 normal) {
    if (range > EPSILON && range < hit.range) {
        hit.range = range;
        hit.normal = normal;
    }
}

// Where the ray enters and leaves the box. It misses if it leaves first.
vec2 slabs(vec3 origin, vec3 inverseDirection, vec3 low, vec3 high) {
    vec3 toLow = (low - origin) * inverseDirection, toHigh = (high - origin) * inverseDirection;
    return vec2(largest(min(toLow, toHigh)), smallest(max(toLow, toHigh)));
}

vec3 faceNormal(vec3 inUnitBox) {
    vec3 size = abs(inUnitBox);
    return sign(inUnitBox) * step(largest(size), size);
}

void hitEllipsoid(Ray ray, vec3 radii, inout Hit hit) {
    vec3 origin = ray.origin / radii, direction = ray.direction / radii;
    vec2 roots;
    if (!solveQuadratic(dot(direction, direction), dot(origin, direction), dot(origin, origin) - 1.0, roots)) return;
    float range = roots.x > EPSILON ? roots.x : roots.y;
    offer(hit, range, (origin + range * direction) / radii);
}

void hitSphere(Ray ray, vec3 center, float radius, inout Hit hit) {
    vec3 origin = ray.origin - center;
    vec2 roots;
    if (!solveQuadratic(1.0, dot(origin, ray.direction), dot(origin, origin) - radius * radius, roots)) return;
    float range = roots.x > EPSILON ? roots.x : roots.y;
    offer(hit, range, origin + range * ray.direction);
}

void hitBox(Ray ray, vec3 size, inout Hit hit) {
    vec2 span = slabs(ray.origin, 1.0 / ray.direction, -size, size);
    if (span.x > span.y) return;
    float range = span.x > EPSILON ? span.x : span.y;
    offer(hit, range, faceNormal(along(ray, range) / size));
}

void hitCap(Ray ray, float height, float radius, inout Hit hit) {
    float range = (height - ray.origin.y) / ray.direction.y;
    vec2 p = along(ray, range).xz;
    if (dot(p, p) < radius * radius) offer(hit, range, vec3(0.0, sign(height), 0.0));
}

void hitTube(Ray ray, float radius, float halfHeight, inout Hit hit) {
    vec2 origin = ray.origin.xz, direction = ray.direction.xz, roots;
    float outside = dot(origin, origin) - radius * radius;
    if (!solveQuadratic(dot(direction, direction), dot(origin, direction), outside, roots)) return;
    for (int i = 0; i < 2; i++) {
        vec3 p = along(ray, roots[i]);
        if (abs(p.y) < halfHeight) offer(hit, roots[i], vec3(p.x, 0.0, p.z));
    }
}

void hitCylinder(Ray ray, vec3 size, inout Hit hit) {
    hitTube(ray, size.x, size.y, hit);
    hitCap(ray, size.y, size.x, hit);
    hitCap(ray, -size.y, size.x, hit);
}

void hitCone(Ray ray, vec3 size, inout Hit hit) {
    vec3 metric = vec3(1.0, -square(0.5 * size.x / size.y), 1.0);
    vec3 origin = ray.origin - vec3(0.0, size.y, 0.0), direction = ray.direction;
    vec2 roots;
    if (solveQuadratic(dot(direction * metric, direction), dot(origin * metric, direction),
                       dot(origin * metric, origin), roots)) {
        for (int i = 0; i < 2; i++) {
            vec3 p = origin + roots[i] * direction;
            if (p.y < 0.0 && p.y > -2.0 * size.y) offer(hit, roots[i], p * metric);
        }
    }
    hitCap(ray, -size.y, size.x, hit);
}

// It lies along x.
void hitCapsule(Ray ray, vec3 size, inout Hit hit) {
    Ray upright = Ray(ray.origin.yxz, ray.direction.yxz);
    float before = hit.range;
    hitTube(upright, size.y, size.x, hit);
    hitSphere(upright, vec3(0.0, size.x, 0.0), size.y, hit);
    hitSphere(upright, vec3(0.0, -size.x, 0.0), size.y, hit);
    if (hit.range < before) hit.normal = hit.normal.yxz;
}

// The overlap of four slabs.
void hitOctahedron(Ray ray, float radius, inout Hit hit) {
    const vec3 axes[4] = vec3[](vec3(1, 1, 1), vec3(-1, 1, 1), vec3(1, 1, -1), vec3(-1, 1, -1));
    vec2 span = vec2(-FAR, FAR);
    for (int i = 0; i < axes.length(); i++) {
        vec2 ends = (vec2(-radius, radius) - dot(ray.origin, axes[i])) / dot(ray.direction, axes[i]);
        span = vec2(max(span.x, min(ends.x, ends.y)), min(span.y, max(ends.x, ends.y)));
    }
    if (span.x > span.y) return;
    float range = span.x > EPSILON ? span.x : span.y;
    offer(hit, range, sign(along(ray, range)));
}

// It stands on edge, about z. The ray is marched through the ring's bounding box.
void hitRing(Ray ray, vec3 size, inout Hit hit) {
    vec3 bounds = vec3(vec2(size.x + size.y), size.y);
    vec2 span = slabs(ray.origin, 1.0 / ray.direction, -bounds, bounds);
    float range = max(span.x, 4.0 * EPSILON);
    for (int i = 0; i < 40 && range < min(span.y, hit.range); i++) {
        vec3 p = along(ray, range);
        vec3 fromCore = p - vec3(size.x * normalize(p.xy), 0.0);
        float gap = length(fromCore) - size.y;
        if (gap < 0.5 * EPSILON) {
            offer(hit, range, fromCore);
            return;
        }
        range += gap;
    }
}

// The lower halves of two ellipsoids, and the flat rim between them.
void hitBowl(Ray ray, vec3 size, inout Hit hit) {
    const float HOLLOW = 0.88;
    for (int wall = 0; wall < 2; wall++) {
        vec3 radii = wall == 0 ? size : HOLLOW * size;
        vec3 origin = ray.origin / radii, direction = ray.direction / radii;
        vec2 roots;
        if (!solveQuadratic(dot(direction, direction), dot(origin, direction), dot(origin, origin) - 1.0, roots)) break;
        float range = roots[wall];
        vec3 p = origin + range * direction;
        if (p.y < 0.0) offer(hit, range, (wall == 0 ? p : -p) / radii);
    }
    float toRim = -ray.origin.y / ray.direction.y;
    float fromAxis = length(along(ray, toRim).xz / size.xz);
    if (fromAxis > HOLLOW && fromAxis < 1.0) offer(hit, toRim, vec3(0.0, 1.0, 0.0));
}

// Narrows the stretch of the ray that is inside a convex solid to what lies behind one more face.
void clipByFace(Ray ray, vec3 normal, float offset, inout Passage passage) {
    float rate = dot(ray.direction, normal);
    float range = (offset - dot(ray.origin, normal)) / rate;
    if (rate < 0.0 && range > passage.span.x) {
        passage.span.x = range;
        passage.entry = normal;
    } else if (rate > 0.0 && range < passage.span.y) {
        passage.span.y = range;
        passage.exit = normal;
    }
}

void offerPassage(inout Hit hit, Passage passage) {
    if (passage.span.x > passage.span.y) return;
    offer(hit, passage.span.x, passage.entry);
    offer(hit, passage.span.y, passage.exit);
}

bool passesWithin(Ray ray, float radius) { return length(cross(ray.origin, ray.direction)) < radius; }

// A cut stone: a flat table, eight facets in the crown and eight in the pavilion below.
void hitBrilliant(Ray ray, float radius, inout Hit hit) {
    if (!passesWithin(ray, 1.1 * radius)) return;
    Passage passage = Passage(vec2(-FAR, FAR), vec3(0.0), vec3(0.0));
    clipByFace(ray, vec3(0.0, 1.0, 0.0), 0.4 * radius, passage);
    vec3 outward = vec3(1.0, 0.0, 0.0);
    for (int i = 0; i < 8; i++) {
        clipByFace(ray, outward + vec3(0.0, 1.1, 0.0), radius, passage);
        clipByFace(ray, outward - vec3(0.0, 1.2, 0.0), radius, passage);
        outward = turnAboutY(TAU / 8.0) * outward;
    }
    offerPassage(hit, passage);
}

// Its faces look to the corners of three golden rectangles.
void hitDodecahedron(Ray ray, float radius, inout Hit hit) {
    if (!passesWithin(ray, 1.26 * radius)) return;
    Passage passage = Passage(vec2(-FAR, FAR), vec3(0.0), vec3(0.0));
    vec3 corner = vec3(0.0, 0.52573, 0.85065), mirrored = vec3(0.0, -0.52573, 0.85065);
    for (int i = 0; i < 3; i++) {
        clipByFace(ray, corner, radius, passage);
        clipByFace(ray, -corner, radius, passage);
        clipByFace(ray, mirrored, radius, passage);
        clipByFace(ray, -mirrored, radius, passage);
        corner = corner.yzx;
        mirrored = mirrored.yzx;
    }
    offerPassage(hit, passage);
}

void hitShape(Ray ray, Shape shape, inout Hit hit) {
    mat3 toWorld = turnAboutY(shape.turn);
    Ray local = Ray((ray.origin - shape.center) * toWorld, ray.direction * toWorld);
    float before = hit.range;
    switch (shape.kind) {
        case SPHERE: hitSphere(local, vec3(0.0), shape.size.x, hit); break;
        case BOX: hitBox(local, shape.size, hit); break;
        case CYLINDER: hitCylinder(local, shape.size, hit); break;
        case CONE: hitCone(local, shape.size, hit); break;
        case ELLIPSOID: hitEllipsoid(local, shape.size, hit); break;
        case OCTAHEDRON: hitOctahedron(local, shape.size.x, hit); break;
        case RING: hitRing(local, shape.size, hit); break;
        case BOWL: hitBowl(local, shape.size, hit); break;
        case BRILLIANT: hitBrilliant(local, shape.size.x, hit); break;
        case DODECAHEDRON: hitDodecahedron(local, shape.size.x, hit); break;
        default: hitCapsule(local, shape.size, hit); break;
    }
    if (hit.range < before) {
        hit.normal = normalize(toWorld * hit.normal);
        hit.material = shape.material;
        hit.local = along(local, hit.range) / shape.size;
    }
}

// ---- Tracing one ray ----

void hitShapes(Ray ray, bool anyWillDo, inout Hit hit) {
    vec3 inverseDirection = 1.0 / ray.direction;
    int stack[STACK_DEPTH];
    int depth = 0;
    stack[depth++] = 0;
    while (depth > 0) {
        Node node = NODES[stack[--depth]];
        vec2 span = slabs(ray.origin, inverseDirection, node.low, node.high);
        if (max(span.x, 0.0) > min(span.y, hit.range)) continue;
        if (node.count == 0) {
            int nearer = ray.direction.x > 0.0 ? 0 : 1;
            stack[depth++] = node.first + 1 - nearer;
            stack[depth++] = node.first + nearer;
            continue;
        }
        for (int i = 0; i < node.count; i++) hitShape(ray, SHAPES[node.first + i], hit);
        if (anyWillDo && hit.material >= 0) return;
    }
}

Hit hitRoom(Ray ray) {
    float range = slabs(ray.origin, 1.0 / ray.direction, ROOM_LOW, ROOM_HIGH).y;
    vec3 normal = -faceNormal((2.0 * along(ray, range) - ROOM_LOW - ROOM_HIGH) / (ROOM_HIGH - ROOM_LOW));
    int material = normal.y > 0.5 ? FLOOR : normal.x > 0.5 ? RED_WALL : normal.x < -0.5 ? TEAL_WALL : PLASTER;
    return Hit(range, normalize(normal), material, vec3(0.0));
}

vec3 lampNormal(Lamp lamp) { return normalize(cross(lamp.halfU, lamp.halfV)); }

void hitLamps(Ray ray, inout Hit hit) {
    for (int i = 0; i < LAMPS.length(); i++) {
        Lamp lamp = LAMPS[i];
        vec3 normal = lampNormal(lamp);
        float range = dot(lamp.center - ray.origin, normal) / dot(ray.direction, normal);
        vec3 p = along(ray, range) - lamp.center;
        bool within = abs(dot(p, lamp.halfU)) < dot(lamp.halfU, lamp.halfU)
                   && abs(dot(p, lamp.halfV)) < dot(lamp.halfV, lamp.halfV);
        if (within && range > EPSILON && range < hit.range) hit = Hit(range, normal, FIRST_LAMP + i, vec3(0.0));
    }
}

Hit nearestHit(Ray ray) {
    Hit hit = hitRoom(ray);
    hitLamps(ray, hit);
    hitShapes(ray, false, hit);
    return hit;
}

bool isBlocked(Ray ray, float range) {
    Hit hit = Hit(range, vec3(0.0), -1, vec3(0.0));
    hitShapes(ray, true, hit);
    return hit.material >= 0;
}

// ---- Scattering, in the surface's frame ----

vec3 schlick(vec3 reflectance, float cosine) {
    float grazing = 1.0 - saturate(cosine);
    return mix(reflectance, vec3(1.0), square(square(grazing)) * grazing);
}

// `ratio` is the near side's refractive index over the far side's.
float fresnel(float cosine, float ratio) {
    float sine2 = ratio * ratio * (1.0 - cosine * cosine);
    if (sine2 >= 1.0) return 1.0;
    float farCosine = sqrt(1.0 - sine2);
    float across = (ratio * cosine - farCosine) / (ratio * cosine + farCosine);
    float within = (cosine - ratio * farCosine) / (cosine + ratio * farCosine);
    return 0.5 * (across * across + within * within);
}

float ggxDistribution(vec3 facet, float alpha) {
    return square(alpha / (dot(facet.xy, facet.xy) + square(alpha * facet.z))) / PI;
}

float ggxMasking(vec3 direction, float alpha) {
    return 2.0 * direction.z / (direction.z + length(vec3(alpha * direction.xy, direction.z)));
}

// A facet that the eye can see, drawn from a spherical cap in the space where the surface is fully rough.
vec3 visibleFacet(vec3 toEye, float alpha, vec2 u) {
    vec3 stretched = normalize(vec3(alpha * toEye.xy, toEye.z));
    float z = mix(1.0, -stretched.z, u.x);
    vec3 facet = stretched + vec3(sqrt(saturate(1.0 - z * z)) * vec2(cos(TAU * u.y), sin(TAU * u.y)), z);
    return normalize(vec3(alpha * facet.xy, facet.z));
}

// Upright fibres catch the light at grazing angles.
vec3 sheen(vec3 color, vec3 toEye, vec3 toLight) {
    vec3 halfway = normalize(toEye + toLight);
    float fibres = square(dot(halfway.xy, halfway.xy)) * 6.0 / TAU;
    return sqrt(color) * fibres * toLight.z / (4.0 * (toEye.z + toLight.z - toEye.z * toLight.z));
}

float glossChance(Surface surface, vec3 toEye) {
    if (surface.model == MATTE || surface.model == VELVET) return 0.0;
    if (surface.model == METAL) return 1.0;
    float coat = fresnel(toEye.z, 1.0 / surface.index);
    return clamp(coat / (coat + (1.0 - coat) * luminance(surface.color)), 0.1, 0.9);
}

// The scattering function times the cosine, and how densely `scatter` picks that direction.
vec3 evaluate(Surface surface, vec3 toEye, vec3 toLight, out float density) {
    density = 0.0;
    if (toLight.z <= 0.0 || toEye.z <= 0.0) return vec3(0.0);
    vec3 diffuse = surface.color * toLight.z / PI;
    density = toLight.z / PI;
    if (surface.model == MATTE) return diffuse;
    if (surface.model == VELVET) return 0.85 * diffuse + sheen(surface.color, toEye, toLight);

    vec3 facet = normalize(toEye + toLight);
    float lobe = ggxDistribution(facet, surface.alpha) * ggxMasking(toEye, surface.alpha) / (4.0 * toEye.z);
    float gloss = lobe * ggxMasking(toLight, surface.alpha);
    density = mix(density, lobe, glossChance(surface, toEye));
    if (surface.model == METAL) return gloss * schlick(surface.color, dot(toEye, facet));

    float ratio = 1.0 / surface.index;
    return gloss * fresnel(dot(toEye, facet), ratio) + diffuse * (1.0 - fresnel(toEye.z, ratio));
}

Scatter scatterInGlass(Surface surface, vec3 toEye) {
    float ratio = surface.inside ? surface.index : 1.0 / surface.index;
    bool reflects = random() < fresnel(toEye.z, ratio);
    vec3 direction = reflects ? vec3(-toEye.xy, toEye.z) : refract(-toEye, vec3(0.0, 0.0, 1.0), ratio);
    return Scatter(direction, vec3(1.0), 1.0, true);
}

Scatter scatter(Surface surface, vec3 toEye, vec2 u) {
    if (surface.model == GLASS) return scatterInGlass(surface, toEye);
    Scatter result;
    if (random() < glossChance(surface, toEye)) {
        result.direction = reflect(-toEye, visibleFacet(toEye, surface.alpha, u));
    } else {
        result.direction = onCosineLobe(u);
    }
    vec3 value = evaluate(surface, toEye, result.direction, result.density);
    result.weight = result.density > 0.0 ? value / result.density : vec3(0.0);
    result.sharp = false;
    return result;
}

// ---- Light ----

float powerHeuristic(float chosen, float other) { return square(chosen) / (square(chosen) + square(other)); }

float lampArea(Lamp lamp) { return 4.0 * length(lamp.halfU) * length(lamp.halfV); }

// How likely each lamp is to be sampled from a point: in proportion to the light that it might send there.
void lampChances(vec3 p, out float chances[3]) {
    float total = 0.0;
    for (int i = 0; i < LAMPS.length(); i++) {
        vec3 offset = p - LAMPS[i].center;
        float facing = 0.05 + abs(dot(normalize(offset), lampNormal(LAMPS[i])));
        chances[i] = luminance(LAMPS[i].radiance) * lampArea(LAMPS[i]) * facing / (1.0 + dot(offset, offset));
        total += chances[i];
    }
    for (int i = 0; i < LAMPS.length(); i++) chances[i] /= total;
}

float lampDensity(Lamp lamp, vec3 direction, float range) {
    return range * range / max(lampArea(lamp) * abs(dot(direction, lampNormal(lamp))), 1e-6);
}

vec3 directLight(Surface surface, vec3 toEye, vec2 u) {
    float chances[3];
    lampChances(surface.position, chances);
    int chosen = 0;
    while (chosen < 2 && u.x >= chances[chosen]) u.x -= chances[chosen++];
    u.x /= chances[chosen];

    Lamp lamp = LAMPS[chosen];
    vec3 offset = lamp.center + (2.0 * u.x - 1.0) * lamp.halfU + (2.0 * u.y - 1.0) * lamp.halfV - surface.position;
    float range = length(offset);
    vec3 toLight = offset / range;
    if (dot(toLight, lampNormal(lamp)) >= 0.0) return vec3(0.0);

    float scatterDensity;
    vec3 value = evaluate(surface, toEye, toLight * surface.frame, scatterDensity);
    if (scatterDensity == 0.0) return vec3(0.0);
    if (isBlocked(Ray(surface.position + EPSILON * surface.frame[2], toLight), range)) return vec3(0.0);
    float density = chances[chosen] * lampDensity(lamp, toLight, range);
    return lamp.radiance * value * powerHeuristic(density, scatterDensity) / density;
}

// The beams fall on the back wall from above the shapes, so they get no shadow rays. Where two overlap they are
// treated as one.
vec3 spotlighting(Surface surface, vec3 toEye) {
    if (surface.position.z < ROOM_HIGH.z - 0.01) return vec3(0.0);
    vec3 arriving = vec3(0.0), toLight = vec3(0.0);
    for (int i = 0; i < SPOTLIGHTS.length(); i++) {
        Spotlight spot = SPOTLIGHTS[i];
        vec3 offset = spot.position - surface.position;
        float aim = dot(normalize(offset), normalize(spot.position - spot.target));
        vec3 light = spot.intensity * smoothstep(spot.cone.x, spot.cone.y, aim) / dot(offset, offset);
        arriving += light;
        toLight += luminance(light) * normalize(offset);
    }
    if (largest(arriving) <= 0.0) return vec3(0.0);
    float density;
    return arriving * evaluate(surface, toEye, normalize(toLight) * surface.frame, density);
}

vec3 emitted(Ray ray, Hit hit, Scatter last) {
    int index = hit.material - FIRST_LAMP;
    Lamp lamp = LAMPS[index];
    if (last.sharp) return lamp.radiance;
    float chances[3];
    lampChances(ray.origin, chances);
    return lamp.radiance * powerHeuristic(last.density, chances[index] * lampDensity(lamp, ray.direction, hit.range));
}

// A rare bright path would leave a white speck.
vec3 withoutFireflies(vec3 light, int bounce) {
    float limit = bounce == 0 ? 8.0 : 2.5;
    return light * min(1.0, limit / max(largest(light), 1e-6));
}

vec3 tracePath(Ray ray, vec2 lightPair, vec2 scatterPair) {
    vec3 sum = vec3(0.0), throughput = vec3(1.0);
    Scatter last = Scatter(ray.direction, vec3(1.0), 1.0, true);
    for (int bounce = 0; bounce < BOUNCES; bounce++) {
        Hit hit = nearestHit(ray);
        if (hit.material >= FIRST_LAMP) {
            sum += withoutFireflies(throughput * emitted(ray, hit, last), bounce);
            break;
        }

        Surface surface = surfaceAt(ray, hit);
        vec3 toEye = -ray.direction * surface.frame;
        if (surface.model != GLASS) {
            vec3 light = directLight(surface, toEye, lightPair) + spotlighting(surface, toEye);
            sum += withoutFireflies(throughput * light, bounce);
        } else if (surface.inside) {
            throughput *= pow(surface.color, vec3(1.5 * hit.range));
        }

        last = scatter(surface, toEye, scatterPair);
        throughput *= last.weight;
        float survival = bounce < 2 ? step(1e-4, largest(throughput)) : min(1.5 * largest(throughput), 1.0);
        if (random() >= survival) break;
        throughput /= survival;

        vec3 side = sign(last.direction.z) * surface.frame[2];
        ray = Ray(surface.position + EPSILON * side, normalize(surface.frame * last.direction));
        lightPair = randomPair();
        scatterPair = randomPair();
    }
    return sum;
}

// ---- Camera and film ----

Camera dollyCamera(float time) {
    vec3 target = vec3(0.0, 0.95, 0.0);
    vec3 position = target + turnAboutY(0.12 * sin(0.15 * time)) * vec3(0.0, 1.25, -7.4);
    vec3 forward = normalize(target - position);
    vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), forward));
    return Camera(position, mat3(right, cross(forward, right), forward), 3.3, 7.2, 0.04);
}

Ray throughLens(Camera camera, vec2 screen, vec2 u) {
    vec3 onLens = vec3(camera.aperture * onHexagon(u), 0.0);
    vec3 inFocus = vec3(screen / camera.focalLength, 1.0) * camera.focusRange;
    return Ray(camera.position + camera.basis * onLens, camera.basis * normalize(inFocus - onLens));
}

vec2 tentFilter(vec2 u) {
    vec2 centered = 2.0 * u - 1.0;
    return sign(centered) * (1.0 - sqrt(1.0 - abs(centered)));
}

vec3 toneMap(vec3 color) {
    color = mix(color, vec3(luminance(color)), 0.4 * smoothstep(1.0, 6.0, largest(color)));
    vec3 curved = 1.0 - exp(-1.3 * color);
    return mix(curved, smoothstep(0.0, 1.0, curved), 0.35);
}

vec3 encodeSrgb(vec3 linear) {
    return mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    uvec2 pixel = uvec2(fragCoord);
    randomState = scramble(pixel.x + scramble(pixel.y + scramble(uint(iFrame))));
    Camera camera = dollyCamera(iTime);

    vec2 starts[4];
    for (int i = 0; i < starts.length(); i++) starts[i] = randomPair();

    vec3 sum = vec3(0.0);
    for (int n = 0; n < SAMPLES; n++) {
        vec2 position = fragCoord + 0.8 * tentFilter(spreadPair(starts[0], n));
        Ray ray = throughLens(camera, (2.0 * position - iResolution.xy) / iResolution.y, spreadPair(starts[1], n));
        sum += tracePath(ray, spreadPair(starts[2], n), spreadPair(starts[3], n));
    }

    vec2 fromCenter = fragCoord / iResolution.xy - 0.5;
    vec3 color = sum / float(SAMPLES) * (1.0 - 0.7 * dot(fromCenter, fromCenter));
    fragColor = vec4(encodeSrgb(toneMap(max(color, 0.0))), 1.0);
}
