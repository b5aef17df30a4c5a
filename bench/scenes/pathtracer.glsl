// A still life in a gallery, path traced: analytic shapes under a bounding volume hierarchy, metals, glass and
// lacquer with GGX microfacets, light sampling with multiple importance, and a thin lens.

#define PI 3.14159265
#define TAU 6.28318531
#define FAR 1000.0
#define EPSILON 0.001

#define SAMPLES 4
#define BOUNCES 6
#define STACK_DEPTH 6

struct Ray {
    vec3 origin;
    vec3 direction;
};

struct Hit {
    float range;
    vec3 normal;
    int material;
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

struct Camera {
    vec3 position;
    mat3 basis;
    float focalLength;
    float focusRange;
    float aperture;
};

// ---- The scene ----

const int SPHERE = 0, BOX = 1, CYLINDER = 2, CONE = 3, ELLIPSOID = 4, OCTAHEDRON = 5, CAPSULE = 6;
const int MATTE = 0, LACQUER = 1, METAL = 2, GLASS = 3;
const int PLAIN = 0, TILES = 1, MARBLE = 2, WOOD = 3, STRIPES = 4, HAMMERED = 5, PANELS = 6;

const int FLOOR = 0, PLASTER = 1, RED_WALL = 2, TEAL_WALL = 3, STONE = 4, WALNUT = 5, GOLD = 6, COPPER = 7,
          CHROME = 8, CRYSTAL = 9, EMERALD = 10, CHERRY = 11, PORCELAIN = 12, COBALT = 13, FIRST_LAMP = 14;

const Material MATERIALS[14] = Material[](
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
    Material(LACQUER, PLAIN, vec3(0.04, 0.13, 0.62), vec3(0.0), 0.20, 1.5));

const Shape SHAPES[16] = Shape[](
    Shape(BOX, WALNUT, vec3(-2.3, 0.5, 0.9), vec3(0.6, 0.5, 0.6), 0.45),
    Shape(SPHERE, GOLD, vec3(-2.3, 1.6, 0.9), vec3(0.6), 0.0),
    Shape(CONE, COBALT, vec3(-3.2, 0.55, -0.5), vec3(0.38, 0.55, 0.38), 0.0),
    Shape(SPHERE, CHERRY, vec3(-2.3, 0.3, -1.1), vec3(0.3), 0.0),

    Shape(SPHERE, CRYSTAL, vec3(-1.1, 0.55, -1.2), vec3(0.55), 0.0),
    Shape(CAPSULE, GOLD, vec3(0.0, 0.13, -2.0), vec3(0.3, 0.13, 0.13), 0.5),
    Shape(SPHERE, COBALT, vec3(0.35, 0.2, -1.2), vec3(0.2), 0.0),
    Shape(SPHERE, PORCELAIN, vec3(-1.7, 0.18, -2.0), vec3(0.18), 0.0),

    Shape(CYLINDER, STONE, vec3(0.0, 0.1, 0.9), vec3(1.15, 0.1, 1.15), 0.0),
    Shape(CYLINDER, STONE, vec3(0.0, 0.45, 0.9), vec3(0.75, 0.25, 0.75), 0.0),
    Shape(SPHERE, CHROME, vec3(0.0, 1.55, 0.9), vec3(0.85), 0.0),
    Shape(SPHERE, CHERRY, vec3(0.7, 0.34, 0.25), vec3(0.14), 0.0),

    Shape(BOX, STONE, vec3(2.4, 0.35, 1.1), vec3(0.55, 0.35, 0.55), -0.3),
    Shape(ELLIPSOID, PORCELAIN, vec3(2.4, 1.45, 1.1), vec3(0.5, 0.75, 0.5), 0.0),
    Shape(OCTAHEDRON, EMERALD, vec3(1.45, 0.62, -1.1), vec3(0.62), 0.55),
    Shape(SPHERE, COPPER, vec3(2.85, 0.5, -0.5), vec3(0.5), 0.0));

const Node NODES[7] = Node[](
    Node(vec3(-3.6, 0.0, -2.3), vec3(3.4, 2.45, 2.1), 1, 0),
    Node(vec3(-3.6, 0.0, -2.3), vec3(0.6, 2.25, 1.75), 3, 0),
    Node(vec3(-1.2, 0.0, -1.75), vec3(3.4, 2.45, 2.1), 5, 0),
    Node(vec3(-3.6, 0.0, -1.45), vec3(-1.45, 2.25, 1.75), 0, 4),
    Node(vec3(-1.9, 0.0, -2.3), vec3(0.6, 1.15, -0.6), 4, 4),
    Node(vec3(-1.2, 0.0, -0.3), vec3(1.2, 2.45, 2.1), 8, 4),
    Node(vec3(0.8, 0.0, -1.75), vec3(3.4, 2.25, 1.85), 12, 4));

const Lamp LAMPS[3] = Lamp[](
    Lamp(vec3(0.0, 4.19, -0.6), vec3(1.7, 0.0, 0.0), vec3(0.0, 0.0, 1.1), vec3(6.6, 6.0, 5.2)),
    Lamp(vec3(-4.39, 2.3, -1.0), vec3(0.0, 1.0, 0.0), vec3(0.0, 0.0, 0.8), vec3(5.0, 3.9, 2.6)),
    Lamp(vec3(4.39, 2.3, -1.0), vec3(0.0, 0.0, 0.8), vec3(0.0, 1.0, 0.0), vec3(2.4, 3.4, 4.8)));

const vec3 ROOM_LOW = vec3(-4.4, 0.0, -9.0), ROOM_HIGH = vec3(4.4, 4.2, 3.0);

// ---- Arithmetic ----

float saturate(float x) { return clamp(x, 0.0, 1.0); }
float square(float x) { return x * x; }
float largest(vec3 v) { return max(v.x, max(v.y, v.z)); }
float smallest(vec3 v) { return min(v.x, min(v.y, v.z)); }
float luminance(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }
vec3 along(Ray ray, float t) { return ray.origin + t * ray.direction; }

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

Surface surfaceAt(Ray ray, Hit hit) {
    Material material = MATERIALS[hit.material];
    vec3 p = along(ray, hit.range);
    bool inside = dot(hit.normal, ray.direction) > 0.0;
    vec3 normal = inside ? -hit.normal : hit.normal;
    float blend = 0.0;
    switch (material.pattern) {
        case TILES: blend = tiles(p.xz, material.roughness); break;
        case MARBLE: blend = marble(p); break;
        case WOOD: blend = wood(p); break;
        case STRIPES: blend = stripes(p, normal); break;
        case PANELS: blend = panels(p, normal); break;
        case HAMMERED: normal = hammer(p, normal); break;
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
        default: hitCapsule(local, shape.size, hit); break;
    }
    if (hit.range < before) {
        hit.normal = normalize(toWorld * hit.normal);
        hit.material = shape.material;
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
    return Hit(range, normalize(normal), material);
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
        if (within && range > EPSILON && range < hit.range) hit = Hit(range, normal, FIRST_LAMP + i);
    }
}

Hit nearestHit(Ray ray) {
    Hit hit = hitRoom(ray);
    hitLamps(ray, hit);
    hitShapes(ray, false, hit);
    return hit;
}

bool isBlocked(Ray ray, float range) {
    Hit hit = Hit(range, vec3(0.0), -1);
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

float glossChance(Surface surface, vec3 toEye) {
    if (surface.model == MATTE) return 0.0;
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
            sum += withoutFireflies(throughput * directLight(surface, toEye, lightPair), bounce);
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
