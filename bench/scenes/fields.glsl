// A toy robot's garden pavilion, made of many distance fields: columns and arches, a fountain, clockwork, chessmen,
// a Menger sponge, potted trees, a train, a rocket and other toys, a windmill, and the robot itself with its dog,
// with soft shadows, occlusion and one reflection.

#define PI 3.14159265
#define TAU 6.28318531
#define FAR 60.0

#define MARCH_STEPS 110
#define REFLECTION_STEPS 48
#define SHADOW_STEPS 32

// The distance to the nearest thing, and what that is made of.
struct Field {
    float distance;
    int material;
};

struct Material {
    vec3 color;
    float roughness;
    float metalness;
    vec3 glow;
};

struct Light {
    vec3 position;
    vec3 color;
};

struct Limb {
    vec3 root;
    vec3 joint;
    vec3 tip;
};

struct Pose {
    Limb arms[2];
    Limb legs[2];
    float bounce;
    float headTurn;
    float blink;
};

struct DogPose {
    Limb legs[2];
    vec3 tailTip;
    float nod;
    float earFlap;
};

struct Block {
    vec3 center;
    float heading;
    int material;
    int letter;
};

const int PAVING = 0, LAWN = 1, SANDSTONE = 2, MARBLE = 3, WATER = 4, BRASS = 5, STEEL = 6, ENAMEL = 7, RUBBER = 8,
          LAMP = 9, IVORY = 10, EBONY = 11, TERRACOTTA = 12, LEAVES = 13, BARK = 14, JADE = 15, BOARD = 16, EYE = 17,
          COBALT = 18, SAFFRON = 19, PINE = 20, BEACH_BALL = 21, BUNTING = 22, PETALS = 23, WHITEWASH = 24,
          STEAM = 25, ROCKET = 26;

const Material MATERIALS[27] = Material[](
    Material(vec3(0.50, 0.42, 0.33), 0.55, 0.0, vec3(0.0)),
    Material(vec3(0.09, 0.17, 0.03), 0.95, 0.0, vec3(0.0)),
    Material(vec3(0.60, 0.44, 0.29), 0.85, 0.0, vec3(0.0)),
    Material(vec3(0.74, 0.72, 0.68), 0.35, 0.0, vec3(0.0)),
    Material(vec3(0.03, 0.22, 0.28), 0.08, 0.3, vec3(0.0)),
    Material(vec3(0.90, 0.62, 0.22), 0.28, 1.0, vec3(0.0)),
    Material(vec3(0.62, 0.65, 0.70), 0.25, 1.0, vec3(0.0)),
    Material(vec3(0.75, 0.09, 0.04), 0.22, 0.0, vec3(0.0)),
    Material(vec3(0.02, 0.02, 0.025), 0.60, 0.0, vec3(0.0)),
    Material(vec3(0.10), 0.40, 0.0, vec3(5.0, 3.0, 1.2)),
    Material(vec3(0.80, 0.72, 0.56), 0.30, 0.0, vec3(0.0)),
    Material(vec3(0.025, 0.02, 0.02), 0.20, 0.0, vec3(0.0)),
    Material(vec3(0.48, 0.17, 0.07), 0.80, 0.0, vec3(0.0)),
    Material(vec3(0.07, 0.22, 0.04), 0.70, 0.0, vec3(0.0)),
    Material(vec3(0.14, 0.08, 0.04), 0.90, 0.0, vec3(0.0)),
    Material(vec3(0.10, 0.48, 0.36), 0.20, 0.0, vec3(0.0)),
    Material(vec3(0.70, 0.55, 0.33), 0.25, 0.0, vec3(0.0)),
    Material(vec3(0.05), 0.20, 0.0, vec3(0.4, 2.6, 3.6)),
    Material(vec3(0.04, 0.14, 0.62), 0.25, 0.0, vec3(0.0)),
    Material(vec3(0.85, 0.52, 0.03), 0.30, 0.0, vec3(0.0)),
    Material(vec3(0.52, 0.32, 0.14), 0.65, 0.0, vec3(0.0)),
    Material(vec3(0.80), 0.30, 0.0, vec3(0.0)),
    Material(vec3(0.80), 0.90, 0.0, vec3(0.0)),
    Material(vec3(0.80), 0.70, 0.0, vec3(0.0)),
    Material(vec3(0.72, 0.70, 0.64), 0.90, 0.0, vec3(0.0)),
    Material(vec3(0.70), 1.00, 0.0, vec3(0.2)),
    Material(vec3(0.80, 0.78, 0.74), 0.25, 0.0, vec3(0.0)));

const vec3 DYES[5] = vec3[](vec3(0.75, 0.05, 0.04), vec3(0.85, 0.60, 0.04), vec3(0.04, 0.18, 0.70),
                            vec3(0.80, 0.78, 0.72), vec3(0.05, 0.48, 0.14));

const vec3 FOUNTAIN_AT = vec3(0.9, 0.0, 1.6), BALL_AT = vec3(0.1, 0.22, -2.75), ROCKET_AT = vec3(3.15, 0.0, 2.9);

const Light LANTERNS[2] = Light[](Light(vec3(-2.0, 3.0, 4.6), vec3(2.6, 1.5, 0.6)),
                                  Light(vec3(2.0, 3.0, 4.6), vec3(2.6, 1.5, 0.6)));

const vec3 TO_SUN = vec3(-0.6124, 0.5, -0.6124);
const vec3 SUNLIGHT = vec3(3.3, 2.65, 1.9);

Pose pose;
DogPose dogPose;

// ---- Arithmetic ----

float saturate(float x) { return clamp(x, 0.0, 1.0); }
float square(float x) { return x * x; }
float largest(vec2 v) { return max(v.x, v.y); }
float largest(vec3 v) { return max(v.x, max(v.y, v.z)); }

mat2 turn(float angle) {
    float c = cos(angle), s = sin(angle);
    return mat2(c, s, -s, c);
}

float hash(ivec2 cell) {
    uint x = uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u;
    x = (x ^ (x >> 15)) * 0x2c1b3c6du;
    x = (x ^ (x >> 13)) * 0x297a2d39u;
    return float(x >> 8) * (1.0 / 16777216.0);
}

float noise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 f = smoothstep(0.0, 1.0, fract(p));
    return mix(mix(hash(cell), hash(cell + ivec2(1, 0)), f.x),
               mix(hash(cell + ivec2(0, 1)), hash(cell + ivec2(1, 1)), f.x), f.y);
}

float fbm(vec2 p) {
    float sum = 0.0, amplitude = 0.5;
    for (int i = 0; i < 4; i++) {
        sum += amplitude * noise(p);
        p = mat2(1.58, 1.23, -1.23, 1.58) * p + 9.0;
        amplitude *= 0.5;
    }
    return sum;
}

float triplanar(vec3 p, vec3 normal) {
    vec3 weights = normal * normal;
    return weights.x * fbm(p.yz) + weights.y * fbm(p.zx) + weights.z * fbm(p.xy);
}

// ---- Shapes ----

float sphere(vec3 p, float radius) { return length(p) - radius; }

float rectangle(vec2 p, vec2 size) {
    vec2 beyond = abs(p) - size;
    return length(max(beyond, 0.0)) + min(largest(beyond), 0.0);
}

float box(vec3 p, vec3 size) {
    vec3 beyond = abs(p) - size;
    return length(max(beyond, 0.0)) + min(largest(beyond), 0.0);
}

float roundedBox(vec3 p, vec3 size, float radius) { return box(p, size - radius) - radius; }

vec2 lathe(vec3 p) { return vec2(length(p.xz), p.y); }

float cylinder(vec3 p, float radius, float halfHeight) { return rectangle(lathe(p), vec2(radius, halfHeight)); }

float puck(vec3 p, float radius, float halfHeight, float edge) {
    return cylinder(p, radius - edge, halfHeight - edge) - edge;
}

float torus(vec3 p, float radius, float thickness) { return length(lathe(p) - vec2(radius, 0.0)) - thickness; }

float ellipsoid(vec3 p, vec3 radii) { return (length(p / radii) - 1.0) * min(radii.x, min(radii.y, radii.z)); }

float octahedron(vec3 p, float radius) { return (dot(abs(p), vec3(1.0)) - radius) * 0.57735; }

float taperedRod(vec3 p, vec3 from, vec3 to, float fromRadius, float toRadius) {
    vec3 axis = to - from;
    float t = saturate(dot(p - from, axis) / dot(axis, axis));
    return distance(p, from + t * axis) - mix(fromRadius, toRadius, t);
}

float rod(vec3 p, vec3 from, vec3 to, float radius) { return taperedRod(p, from, to, radius, radius); }

// It stands on the origin.
float frustum(vec3 p, float bottomRadius, float topRadius, float height) {
    vec2 q = lathe(p);
    float side = dot(q - vec2(bottomRadius, 0.0), normalize(vec2(height, bottomRadius - topRadius)));
    return max(side, abs(q.y - 0.5 * height) - 0.5 * height);
}

float hexagonalPrism(vec3 p, float radius, float halfHeight) {
    vec3 q = abs(p);
    return max(q.y - halfHeight, max(q.z, dot(q.xz, vec2(0.866, 0.5))) - radius);
}

float boxFrame(vec3 p, vec3 size, float bar) {
    vec3 inner = abs(p) - size + bar;
    float middle = max(min(inner.x, inner.y), min(max(inner.x, inner.y), inner.z));
    return max(box(p, size), -middle);
}

// Gives a flat outline a thickness.
float extrude(float outline, float z, float halfDepth) {
    vec2 beyond = vec2(outline, abs(z) - halfDepth);
    return length(max(beyond, 0.0)) + min(largest(beyond), 0.0);
}

float stroke(vec2 p, vec2 from, vec2 to) {
    vec2 axis = to - from;
    return distance(p, from + axis * saturate(dot(p - from, axis) / dot(axis, axis)));
}

// ---- Ways to combine and repeat them ----

float blend(float a, float b, float width) {
    float overlap = max(width - abs(a - b), 0.0);
    return min(a, b) - 0.25 * overlap * overlap / width;
}

float carve(float solid, float tool, float width) { return -blend(-solid, tool, width); }

float chamfer(float a, float b, float width) { return min(min(a, b), (a + b - width) * 0.7071); }

void add(inout Field field, float distance, int material) {
    if (distance < field.distance) field = Field(distance, material);
}

// Folds the plane into one of `count` sectors, about +x.
vec2 sector(vec2 p, float count) {
    float width = TAU / count;
    return turn(-width * floor(atan(p.y, p.x) / width + 0.5)) * p;
}

float repeatWithin(float x, float spacing, float first, float last) {
    return x - spacing * clamp(floor(x / spacing + 0.5), first, last);
}

// ---- The pavilion ----

float column(vec3 p) {
    float radius = 0.27 - 0.012 * p.y;
    float shaft = cylinder(p - vec3(0.0, 1.5, 0.0), radius, 1.4);
    if (shaft < 0.1) shaft = carve(shaft, length(sector(p.xz, 14.0) - vec2(radius + 0.02, 0.0)) - 0.04, 0.015);
    vec3 end = vec3(p.x, abs(p.y - 1.5), p.z);
    float rings = min(torus(end - vec3(0.0, 1.26, 0.0), 0.28, 0.06), torus(end - vec3(0.0, 1.16, 0.0), 0.26, 0.03));
    float slabs = roundedBox(end - vec3(0.0, 1.41, 0.0), vec3(0.38, 0.09, 0.38), 0.015);
    return min(blend(shaft, rings, 0.03), slabs);
}

float arches(vec3 p) {
    float wall = box(p - vec3(0.0, 3.65, 0.0), vec3(7.4, 0.65, 0.3));
    vec2 bay = vec2(repeatWithin(p.x, 2.0, -3.0, 3.0), p.y - 3.0);
    float opening = length(bay) - 0.72;
    float trim = max(rectangle(vec2(opening - 0.08, p.z), vec2(0.08, 0.35)), -bay.y);
    float cornice = box(p - vec3(0.0, 4.36, 0.0), vec3(7.6, 0.07, 0.48));
    float dentils = box(vec3(repeatWithin(p.x, 0.25, -29.0, 29.0), p.y - 4.22, p.z), vec3(0.06, 0.07, 0.4));
    return min(min(max(wall, -opening), trim), min(cornice, dentils));
}

void lantern(vec3 p, inout Field field) {
    if (sphere(p - vec3(0.0, 0.25, 0.0), 0.55) > field.distance) return;
    add(field, rod(p, vec3(0.0, 0.25, 0.0), vec3(0.0, 0.75, 0.0), 0.012), RUBBER);
    add(field, boxFrame(p, vec3(0.13, 0.18, 0.13), 0.025), RUBBER);
    add(field, max(octahedron(p - vec3(0.0, 0.12, 0.0), 0.26), 0.18 - p.y), BRASS);
    add(field, ellipsoid(p, vec3(0.085, 0.13, 0.085)), LAMP);
}

void arcade(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 2.2, 0.0), vec3(7.8, 2.4, 1.2)) > field.distance) return;
    float steps = min(box(p, vec3(7.8, 0.1, 1.1)), box(p, vec3(7.6, 0.2, 0.75)));
    add(field, steps - 0.01, SANDSTONE);
    vec3 inRow = vec3(repeatWithin(p.x - 1.0, 2.0, -4.0, 3.0), p.y - 0.1, p.z);
    if (max(largest(abs(inRow.xz)) - 0.4, inRow.y - 3.0) < field.distance) add(field, column(inRow), MARBLE);
    if (2.8 - p.y > field.distance) return;
    add(field, arches(p - vec3(0.0, 0.1, 0.0)), SANDSTONE);
    lantern(vec3(abs(p.x) - 2.0, p.y - 3.05, p.z), field);
}

void pottedTree(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.3, 0.0), 0.8, 1.4) > field.distance) return;
    float pot = blend(frustum(p, 0.28, 0.42, 0.6), torus(p - vec3(0.0, 0.6, 0.0), 0.42, 0.05), 0.03);
    add(field, carve(pot, cylinder(p - vec3(0.0, 0.7, 0.0), 0.36, 0.16), 0.02), TERRACOTTA);
    vec3 bent = p + 0.03 * vec3(sin(6.0 * p.y), 0.0, cos(5.0 * p.y));
    add(field, taperedRod(bent, vec3(0.0, 0.5, 0.0), vec3(0.0, 2.1, 0.0), 0.06, 0.03), BARK);
    float crown = min(sphere(p - vec3(0.0, 1.5, 0.0), 0.52), sphere(p - vec3(0.0, 2.28, 0.0), 0.32));
    if (crown < 0.15) crown += 0.035 * dot(sin(19.0 * p), cos(23.0 * p.yzx)) * 0.6;
    add(field, 0.8 * crown, LEAVES);
}

// ---- The exhibits ----

float bowl(vec3 p, float radius, float depth) {
    vec3 radii = vec3(radius, depth, radius);
    float shell = max(abs(ellipsoid(p, radii)) - 0.025, p.y);
    return blend(shell, torus(p, radius, 0.045), 0.03);
}

float ripples(vec2 p) { return 0.006 * sin(22.0 * length(p) - 5.0 * iTime) + 0.004 * sin(9.0 * p.x + 2.0 * iTime); }

void fountain(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.1, 0.0), 1.6, 1.3) > field.distance) return;
    vec3 side = vec3(sector(p.xz, 8.0), p.y).xzy;
    float basin = rectangle(side.xy - vec2(1.25, 0.2), vec2(0.08, 0.2));
    basin = chamfer(basin, rectangle(side.xy - vec2(1.25, 0.42), vec2(0.13, 0.025)) - 0.01, 0.03);
    float stem = 0.8 * cylinder(p - vec3(0.0, 0.9, 0.0), 0.12 + 0.035 * sin(11.0 * p.y), 0.9);
    float bowls = min(bowl(p - vec3(0.0, 1.1, 0.0), 0.7, 0.25), bowl(p - vec3(0.0, 1.7, 0.0), 0.38, 0.16));
    add(field, min(basin, blend(stem, bowls, 0.08)), MARBLE);
    add(field, sphere(p - vec3(0.0, 1.98, 0.0), 0.17), BRASS);

    float pool = max(p.y - 0.32 + ripples(p.xz), side.x - 1.2);
    float upperPool = cylinder(p - vec3(0.0, 1.06, 0.0), 0.66, 0.02);
    float fall = saturate((1.1 - p.y) / 0.8);
    float stream = length(side.xz - vec2(0.72 + 0.25 * sqrt(fall), 0.0)) - 0.016 - 0.005 * sin(30.0 * p.y + iTime);
    add(field, min(upperPool, blend(pool, 0.7 * max(stream, p.y - 1.1), 0.06)), WATER);
}

float gear(vec3 p, float radius, float teeth, float angle) {
    vec2 q = turn(angle) * p.xy;
    float rim = abs(length(q) - radius + 0.06) - 0.045;
    float tooth = rectangle(sector(q, teeth) - vec2(radius, 0.0), vec2(0.045, 0.022)) - 0.008;
    float spokes = rectangle(sector(q, 5.0), vec2(radius - 0.05, 0.022));
    float outline = min(blend(rim, tooth, 0.02), blend(spokes, length(q) - 0.08, 0.05));
    return max(outline, abs(p.z) - 0.04);
}

float plinth(vec3 p, float radius, float height) {
    float body = hexagonalPrism(p - vec3(0.0, 0.5 * height, 0.0), radius, 0.5 * height);
    vec3 end = vec3(p.x, abs(p.y - 0.5 * height) - 0.5 * height + 0.04, p.z);
    return chamfer(body, hexagonalPrism(end, radius + 0.07, 0.04), 0.04);
}

void clockwork(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.1, 0.0), 1.1, 1.2) > field.distance) return;
    const vec4 gears[3] = vec4[](vec4(-0.2, 1.15, 0.5, 20.0), vec4(0.55, 1.5, 0.3, 12.0), vec4(0.2, 1.95, 0.225, 9.0));
    add(field, plinth(p, 0.55, 0.5), SANDSTONE);
    p.xz = turn(0.35) * p.xz;
    if (box(p - vec3(0.1, 1.35, 0.05), vec3(0.9, 0.9, 0.2)) > field.distance) return;
    for (int i = 0; i < gears.length(); i++) {
        vec3 hub = vec3(gears[i].xy, 0.0);
        float angle = (i == 1 ? -6.0 : 6.0) * iTime / gears[i].w;
        add(field, gear(p - hub, gears[i].z, gears[i].w, angle), i == 1 ? STEEL : BRASS);
        add(field, rod(p, hub - vec3(0.0, 0.0, 0.07), hub + vec3(0.0, 0.0, 0.15), 0.035), STEEL);
        add(field, rod(p, hub + vec3(0.0, 0.0, 0.15), vec3(0.1, 0.5, 0.2), 0.025), RUBBER);
    }
}

float mengerSponge(vec3 p) {
    float solid = box(p, vec3(1.0));
    float cell = 2.0;
    for (int level = 0; level < 3; level++) {
        vec3 q = abs(mod(p + 0.5 * cell, cell) - 0.5 * cell);
        float tunnels = min(max(q.x, q.y), min(max(q.y, q.z), max(q.z, q.x))) - cell / 6.0;
        solid = max(solid, -tunnels);
        cell /= 3.0;
    }
    return solid;
}

void sculpture(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.1, 0.0), 1.0, 1.3) > field.distance) return;
    add(field, plinth(p, 0.42, 0.7), SANDSTONE);
    vec3 q = p - vec3(0.0, 1.5, 0.0);
    if (sphere(q, 0.93) > field.distance) return;
    q.xz = turn(0.2 * iTime) * q.xz;
    vec3 hoop = vec3(turn(0.4) * q.xy, q.z);
    add(field, torus(hoop, 0.85, 0.022), BRASS);
    add(field, sphere(vec3(sector(hoop.xz, 3.0) - vec2(0.85, 0.0), hoop.y), 0.07), ENAMEL);
    q.yz = turn(0.6155) * q.yz;
    q.xy = turn(0.25 * PI) * q.xy;
    add(field, 0.45 * mengerSponge(q / 0.45), JADE);
}

float chessmanFoot(vec3 p, float height) {
    float foot = blend(puck(p - vec3(0.0, 0.04, 0.0), 0.17, 0.04, 0.025), frustum(p, 0.11, 0.045, height), 0.09);
    return blend(foot, puck(p - vec3(0.0, height, 0.0), 0.1, 0.014, 0.012), 0.03);
}

float pawn(vec3 p) { return blend(chessmanFoot(p, 0.3), sphere(p - vec3(0.0, 0.39, 0.0), 0.085), 0.02); }

float rook(vec3 p) {
    float tower = carve(puck(p - vec3(0.0, 0.49, 0.0), 0.125, 0.08, 0.01),
                        cylinder(p - vec3(0.0, 0.58, 0.0), 0.08, 0.08), 0.01);
    float slots = max(min(abs(p.x), abs(p.z)) - 0.02, 0.52 - p.y);
    return blend(chessmanFoot(p, 0.4), max(tower, -slots), 0.03);
}

float bishop(vec3 p) {
    vec3 head = p - vec3(0.0, 0.58, 0.0);
    float slit = box(vec3(turn(0.6) * (head.xy - vec2(0.05, 0.05)), head.z), vec3(0.01, 0.07, 0.2));
    float mitre = max(ellipsoid(head, vec3(0.08, 0.125, 0.08)), -slit);
    return blend(chessmanFoot(p, 0.45), min(mitre, sphere(head - vec3(0.0, 0.14, 0.0), 0.028)), 0.02);
}

float king(vec3 p) {
    float crown = frustum(p - vec3(0.0, 0.58, 0.0), 0.055, 0.11, 0.16);
    vec3 top = p - vec3(0.0, 0.83, 0.0);
    float crosspiece = min(box(top, vec3(0.017, 0.09, 0.017)), box(top, vec3(0.06, 0.017, 0.017)));
    return blend(chessmanFoot(p, 0.56), blend(crown, crosspiece, 0.03), 0.02);
}

float queen(vec3 p) {
    vec3 top = p - vec3(0.0, 0.68, 0.0);
    float crown = frustum(p - vec3(0.0, 0.53, 0.0), 0.05, 0.11, 0.15);
    crown = carve(crown, sphere(top - vec3(0.0, 0.06, 0.0), 0.1), 0.01);
    float pearls = sphere(vec3(sector(top.xz, 6.0) - vec2(0.1, 0.0), top.y - 0.015), 0.022);
    return blend(chessmanFoot(p, 0.52), min(crown, pearls), 0.02);
}

// It looks towards -x.
float knight(vec3 p) {
    float neck = taperedRod(p, vec3(0.0, 0.2, 0.0), vec3(0.03, 0.45, 0.0), 0.095, 0.06);
    float muzzle = taperedRod(p, vec3(0.01, 0.48, 0.0), vec3(-0.14, 0.4, 0.0), 0.062, 0.036);
    float ears = taperedRod(vec3(p.xy, abs(p.z)), vec3(0.03, 0.5, 0.03), vec3(0.04, 0.6, 0.04), 0.022, 0.006);
    float mane = extrude(stroke(p.xy, vec2(0.1, 0.25), vec2(0.085, 0.49)) - 0.025, p.z, 0.012);
    return blend(chessmanFoot(p, 0.16), min(blend(neck, muzzle, 0.04), min(ears, mane)), 0.02);
}

void chessGame(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 0.5, 0.0), vec3(0.95, 0.6, 0.95)) > field.distance) return;
    add(field, roundedBox(p, vec3(0.9, 0.07, 0.9), 0.02), EBONY);
    add(field, box(p, vec3(0.8, 0.08, 0.8)), BOARD);
    p.y -= 0.08;
    if (0.35 - p.z < field.distance) {
        add(field, king(p - vec3(-0.2, 0.0, 0.6)), IVORY);
        add(field, queen(p - vec3(0.2, 0.0, 0.6)), EBONY);
    }
    if (max(p.y - 0.62, p.x) < field.distance) {
        add(field, pawn(p - vec3(-0.6, 0.0, -0.2)), IVORY);
        add(field, knight(p - vec3(-0.2, 0.0, -0.6)), IVORY);
    }
    if (max(p.y - 0.76, -p.x) < field.distance) {
        add(field, rook(p - vec3(0.6, 0.0, 0.2)), EBONY);
        add(field, bishop(p - vec3(0.2, 0.0, -0.2)), ENAMEL);
        add(field, pawn(p - vec3(0.6, 0.0, -0.6)), EBONY);
    }
}

// ---- The toys ----

const float TRACK_RADIUS = 1.8;

// A pair of wheels with six spokes each, on an axle along z.
float wheels(vec3 p, float radius) {
    vec2 q = turn(0.15 * TRACK_RADIUS * iTime / radius) * p.xy;
    float rim = abs(length(q) - radius + 0.015) - 0.015;
    float spokes = rectangle(sector(q, 6.0), vec2(radius - 0.01, 0.01));
    return extrude(min(rim, spokes), abs(p.z) - 0.14, 0.015);
}

// It runs towards +x.
void locomotive(vec3 p, inout Field field) {
    float boiler = puck((p - vec3(0.1, 0.32, 0.0)).yxz, 0.115, 0.22, 0.03);
    float cab = roundedBox(p - vec3(-0.2, 0.38, 0.0), vec3(0.12, 0.19, 0.14), 0.02);
    float windows = rectangle(p.xy - vec2(-0.2, 0.46), vec2(0.065, 0.055));
    add(field, min(boiler, max(cab, -windows)), COBALT);
    add(field, roundedBox(p - vec3(-0.2, 0.58, 0.0), vec3(0.16, 0.02, 0.17), 0.015), ENAMEL);
    float funnel = frustum(p - vec3(0.22, 0.4, 0.0), 0.03, 0.065, 0.2);
    add(field, min(funnel, sphere(p - vec3(0.04, 0.44, 0.0), 0.055)), BRASS);
    add(field, sphere(p - vec3(0.33, 0.33, 0.0), 0.04), LAMP);
    for (int i = 0; i < 3; i++) {
        float age = (float(i) + fract(iTime)) / 3.0;
        vec3 center = vec3(0.22 - 0.4 * age * age, 0.62 + 0.36 * age, 0.0);
        add(field, sphere(p - center, 0.085 * sin(PI * age)), STEAM);
    }
}

void logWagon(vec3 p, inout Field field) {
    vec3 pile = vec3(p.x, p.y - 0.26, abs(p.z));
    float logs = min(cylinder((pile - vec3(0.0, 0.0, 0.06)).yxz, 0.058, 0.28),
                     cylinder((pile - vec3(0.0, 0.1, 0.0)).yxz, 0.058, 0.26));
    add(field, logs, PINE);
    add(field, box(vec3(abs(p.x) - 0.18, pile.y - 0.03, pile.z - 0.13), vec3(0.012, 0.1, 0.012)), STEEL);
}

void tankWagon(vec3 p, inout Field field) {
    float tank = rod(p, vec3(-0.17, 0.33, 0.0), vec3(0.17, 0.33, 0.0), 0.125);
    add(field, blend(tank, puck(p - vec3(0.0, 0.46, 0.0), 0.055, 0.04, 0.01), 0.02), SAFFRON);
    add(field, torus(vec3(p.y - 0.33, abs(p.x) - 0.13, p.z), 0.125, 0.012), RUBBER);
}

// A circle of track round the fountain. Only the nearest car of the train is measured.
void railway(vec3 p, inout Field field) {
    const float CAR_ANGLE = 0.42;
    vec2 section = lathe(p) - vec2(TRACK_RADIUS, 0.0);
    if (rectangle(section - vec2(0.0, 0.5), vec2(0.25, 0.55)) > field.distance) return;
    add(field, rectangle(vec2(abs(section.x) - 0.14, section.y - 0.035), vec2(0.012, 0.015)), STEEL);
    add(field, box(vec3(sector(p.xz, 56.0) - vec2(TRACK_RADIUS, 0.0), p.y), vec3(0.2, 0.035, 0.02)), BARK);

    vec2 following = turn(1.75 - 0.15 * iTime) * p.xz;
    float car = clamp(floor(atan(following.y, following.x) / CAR_ANGLE + 0.5), -1.0, 1.0);
    vec2 place = turn(-CAR_ANGLE * car) * following;
    vec3 q = vec3(place.y, p.y, place.x - TRACK_RADIUS);
    if (box(q - vec3(0.0, 0.5, 0.0), vec3(0.4, 0.55, 0.2)) > field.distance) return;
    add(field, box(q - vec3(0.0, 0.18, 0.0), vec3(0.33, 0.022, 0.12)), RUBBER);
    add(field, wheels(vec3(abs(q.x) - 0.18, q.y - 0.14, q.z), 0.09), ENAMEL);
    if (car > 0.5) locomotive(q, field);
    else if (car > -0.5) logWagon(q, field);
    else tankWagon(q, field);
}

void rocket(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.3, 0.0), 0.65, 1.35) > field.distance) return;
    // The hull is an arc of a wide circle, turned about the axis.
    vec2 q = lathe(p - vec3(0.0, 1.2, 0.0));
    float hull = max(length(q + vec2(1.9, 0.0)) - 2.22, -0.8 - q.y);
    add(field, hull, ROCKET);
    add(field, frustum(p - vec3(0.0, 0.2, 0.0), 0.18, 0.09, 0.22), RUBBER);
    add(field, rod(p, vec3(0.0, 2.3, 0.0), vec3(0.0, 2.6, 0.0), 0.012), STEEL);

    vec3 side = vec3(sector(p.xz, 3.0), p.y).xzy;
    float fin = blend(stroke(side.xy, vec2(0.2, 0.75), vec2(0.5, 0.42)) - 0.09,
                      stroke(side.xy, vec2(0.53, 0.4), vec2(0.55, 0.04)) - 0.04, 0.08);
    add(field, extrude(fin, side.z, 0.012) - 0.008, ENAMEL);

    vec3 porthole = (p - vec3(0.0, 1.45, -0.3)).xzy;
    add(field, torus(porthole, 0.11, 0.022), BRASS);
    add(field, ellipsoid(porthole, vec3(0.11, 0.035, 0.11)), EYE);
}

// The strokes of A, B or C, in a square from -1 to 1.
float letter(vec2 p, int which) {
    if (which == 0) {
        p.x = abs(p.x);
        return min(stroke(p, vec2(0.0, 0.7), vec2(0.55, -0.7)), stroke(p, vec2(0.0, -0.25), vec2(0.35, -0.25)));
    }
    if (which == 1) {
        float loops = abs(stroke(vec2(p.x, abs(p.y)), vec2(-1.0, 0.35), vec2(0.1, 0.35)) - 0.35);
        return min(max(loops, -0.4 - p.x), stroke(p, vec2(-0.4, -0.7), vec2(-0.4, 0.7)));
    }
    return p.x > abs(p.y) ? distance(vec2(p.x, abs(p.y)), vec2(0.44)) : abs(length(p) - 0.62);
}

void alphabetBlocks(vec3 p, inout Field field) {
    const float SIZE = 0.2;
    const Block blocks[3] = Block[](Block(vec3(0.0, 0.6, 0.0), 0.45, ENAMEL, 0),
                                    Block(vec3(-0.23, 0.2, 0.02), 0.2, COBALT, 1),
                                    Block(vec3(0.23, 0.2, -0.06), 0.55, JADE, 2));
    if (box(p - vec3(0.0, 0.4, 0.0), vec3(0.55, 0.42, 0.38)) > field.distance) return;
    Block block = blocks[0];
    for (int i = 1; i < blocks.length(); i++) {
        if (distance(p, blocks[i].center) < distance(p, block.center)) block = blocks[i];
    }
    vec3 q = p - block.center;
    q.xz = turn(block.heading) * q.xz;
    add(field, box(q, vec3(SIZE - 0.015)), IVORY);
    float relief = extrude(0.15 * letter(q.xy / 0.15, block.letter) - 0.022, q.z, SIZE);
    add(field, min(boxFrame(q, vec3(SIZE), 0.03), relief), block.material);
}

void spinningTop(vec3 p, inout Field field) {
    if (sphere(p - vec3(0.0, 0.25, 0.0), 0.35) > field.distance) return;
    p.xz = turn(2.0 * iTime) * p.xz;
    p.xy = turn(0.22) * p.xy;
    float body = blend(frustum(p, 0.005, 0.17, 0.2), ellipsoid(p - vec3(0.0, 0.22, 0.0), vec3(0.2, 0.08, 0.2)), 0.03);
    add(field, body, JADE);
    add(field, torus(p - vec3(0.0, 0.22, 0.0), 0.2, 0.018), SAFFRON);
    add(field, taperedRod(p, vec3(0.0, 0.25, 0.0), vec3(0.0, 0.46, 0.0), 0.014, 0.028), ENAMEL);
}

// Three of them, tied to a weight.
void balloons(vec3 p, inout Field field) {
    const vec3 centers[3] = vec3[](vec3(-0.28, 2.75, 0.0), vec3(0.26, 2.9, 0.1), vec3(0.0, 3.25, -0.1));
    const int colors[3] = int[](ENAMEL, SAFFRON, COBALT);
    if (cylinder(p - vec3(0.0, 1.8, 0.0), 0.65, 1.85) > field.distance) return;
    add(field, frustum(p, 0.12, 0.07, 0.16), BRASS);
    for (int i = 0; i < centers.length(); i++) {
        vec3 center = centers[i] + vec3(0.06 * sin(0.8 * iTime + 2.0 * float(i)), 0.0, 0.0);
        vec3 knot = center - vec3(0.0, 0.33, 0.0);
        add(field, blend(sphere(p - center, 0.25), sphere(p - knot, 0.03), 0.16), colors[i]);
        add(field, rod(p, vec3(0.0, 0.15, 0.0), knot, 0.006), IVORY);
    }
}

// ---- The garden ----

// A string of pennants that sags from column to column.
void bunting(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 2.5, 0.0), vec3(7.0, 0.4, 0.1)) > field.distance) return;
    float inBay = repeatWithin(p.x, 2.0, -3.0, 3.0);
    float drop = 2.5 + 0.3 * inBay * inBay - p.y;
    float ends = abs(p.x) - 7.0;
    add(field, 0.8 * max(length(vec2(drop, p.z)) - 0.01, ends), RUBBER);
    float across = abs(fract(3.0 * p.x) - 0.5) / 3.0;
    float pennant = max(max(-drop, 0.9 * across + 0.42 * drop - 0.125), ends);
    add(field, 0.7 * extrude(pennant, p.z + 0.15 * drop * sin(4.0 * p.x + 2.0 * iTime), 0.008), BUNTING);
}

// A trough of tulips.
void planter(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 0.36, 0.0), vec3(0.62, 0.38, 0.22)) > field.distance) return;
    float trough = roundedBox(p - vec3(0.0, 0.12, 0.0), vec3(0.58, 0.12, 0.18), 0.02);
    add(field, carve(trough, box(p - vec3(0.0, 0.26, 0.0), vec3(0.53, 0.06, 0.13)), 0.01), TERRACOTTA);
    vec3 q = vec3(repeatWithin(p.x, 0.22, -2.0, 2.0), p.yz);
    vec3 bloom = vec3(0.012 * sin(1.5 * iTime), 0.6, 0.0);
    float leaves = taperedRod(vec3(abs(q.x), q.yz), vec3(0.0, 0.2, 0.0), vec3(0.075, 0.44, 0.0), 0.03, 0.008);
    add(field, min(rod(q, vec3(0.0, 0.2, 0.0), bloom, 0.01), leaves), LEAVES);
    float cup = ellipsoid(q - bloom, vec3(0.062, 0.085, 0.062));
    add(field, carve(cup, sphere(q - bloom - vec3(0.0, 0.09, 0.0), 0.055), 0.01), PETALS);
}

// Clipped box with a ball every few paces, open in the middle.
void hedge(vec3 p, inout Field field) {
    p.x = abs(p.x) - 7.5;
    if (box(p - vec3(0.0, 0.7, 0.0), vec3(6.1, 0.8, 0.5)) > field.distance) return;
    float wall = roundedBox(p - vec3(0.0, 0.3, 0.0), vec3(6.0, 0.45, 0.35), 0.15);
    float balls = sphere(vec3(repeatWithin(p.x, 2.8, -2.0, 2.0), p.y - 1.05, p.z), 0.35);
    add(field, blend(wall, balls, 0.1), LEAVES);
}

// Four lattice sails about z.
float millSails(vec3 p) {
    vec2 arm = sector(turn(0.4 * iTime) * p.xy, 4.0);
    float spar = rectangle(arm, vec2(1.6, 0.045));
    float cloth = rectangle(arm - vec2(1.0, 0.19), vec2(0.6, 0.17));
    float slats = abs(repeatWithin(arm.x, 0.24, 2.0, 6.0)) - 0.04;
    return extrude(min(spar, max(cloth, -slats)), p.z, 0.03);
}

void windmill(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 2.2, 0.0), 2.0, 2.3) > field.distance) return;
    float tower = frustum(p, 0.95, 0.55, 2.6);
    float door = stroke(p.xy, vec2(0.0), vec2(0.0, 0.5)) - 0.2;
    float window = rectangle(p.xy - vec2(0.0, 1.6), vec2(0.11, 0.16));
    add(field, tower, min(door, window) < 0.0 ? BARK : WHITEWASH);
    add(field, max(ellipsoid(p - vec3(0.0, 2.6, 0.0), vec3(0.68, 0.7, 0.68)), 2.55 - p.y), TERRACOTTA);
    add(field, min(cylinder(p - vec3(0.0, 1.0, 0.0), 1.1, 0.03), torus(p - vec3(0.0, 1.25, 0.0), 1.08, 0.02)), BARK);
    vec3 hub = p - vec3(0.0, 2.8, -0.95);
    add(field, min(millSails(hub), rod(hub, vec3(0.0), vec3(0.0, 0.0, 0.5), 0.09)), PINE);
}

// ---- The robot ----

// Two bones of one length, bent towards `hint`.
Limb reach(vec3 root, vec3 tip, float bone, vec3 hint) {
    vec3 span = tip - root;
    float bend = sqrt(max(bone * bone - 0.25 * dot(span, span), 0.0));
    vec3 sideways = normalize(hint - span * dot(hint, span) / dot(span, span));
    return Limb(root, root + 0.5 * span + bend * sideways, tip);
}

Pose wavingPose(float time) {
    Pose result;
    result.bounce = 0.03 * sin(3.0 * time);
    result.headTurn = 0.25 * sin(0.9 * time);
    result.blink = smoothstep(0.97, 1.0, sin(1.3 * time));
    for (int i = 0; i < 2; i++) {
        float side = float(2 * i - 1);
        vec3 hand = i == 0 ? vec3(-0.72 + 0.1 * sin(5.0 * time), 1.68, -0.12) : vec3(0.52, 0.78, -0.16);
        result.arms[i] = reach(vec3(0.38 * side, 1.24 + result.bounce, 0.0), hand, 0.32, vec3(side, -0.6, 0.3));
        result.legs[i] = reach(vec3(0.17 * side, 0.7 + result.bounce, 0.0), vec3(0.24 * side, 0.13, 0.0), 0.31,
                               vec3(0.2 * side, 0.0, -1.0));
    }
    return result;
}

void limb(vec3 p, Limb bones, float radius, inout Field field) {
    if (sphere(p - bones.joint, distance(bones.root, bones.joint) + 2.0 * radius) > field.distance) return;
    add(field, min(rod(p, bones.root, bones.joint, radius), rod(p, bones.joint, bones.tip, radius)), STEEL);
    add(field, min(sphere(p - bones.root, 2.0 * radius), sphere(p - bones.joint, 1.6 * radius)), RUBBER);
    add(field, taperedRod(p, mix(bones.joint, bones.tip, 0.45), bones.tip, 1.3 * radius, 1.8 * radius), ENAMEL);
}

float claw(vec3 p, Limb arm) {
    vec3 forward = normalize(arm.tip - arm.joint);
    vec3 palm = p - arm.tip - 0.14 * forward;
    return max(torus(palm.xzy, 0.075, 0.028), dot(palm, forward) - 0.055);
}

void robotHead(vec3 p, inout Field field) {
    if (sphere(p, 0.55) > field.distance) return;
    p.xz = turn(pose.headTurn) * p.xz;
    float visor = roundedBox(p - vec3(0.0, 0.0, -0.26), vec3(0.24, 0.14, 0.1), 0.08);
    add(field, carve(roundedBox(p, vec3(0.33, 0.23, 0.25), 0.11), visor, 0.02), IVORY);
    add(field, roundedBox(p, vec3(0.26, 0.16, 0.22), 0.05), EBONY);
    vec3 mirrored = vec3(abs(p.x), p.yz);
    vec3 eye = vec3(0.045, mix(0.06, 0.012, pose.blink), 0.03);
    add(field, ellipsoid(mirrored - vec3(0.11, 0.015, -0.215), eye), EYE);
    add(field, puck((mirrored - vec3(0.34, 0.0, 0.0)).yxz, 0.1, 0.04, 0.02), ENAMEL);
    add(field, rod(p, vec3(0.0, 0.2, 0.0), vec3(0.04, 0.44, 0.0), 0.012), STEEL);
    add(field, sphere(p - vec3(0.04, 0.47, 0.0), 0.045), LAMP);
}

void robotBody(vec3 p, inout Field field) {
    if (sphere(p, 0.5) > field.distance) return;
    float chest = blend(roundedBox(p, vec3(0.33, 0.28, 0.23), 0.12), sphere(p + vec3(0.0, 0.12, 0.02), 0.26), 0.1);
    float vents = box(vec3(p.x, repeatWithin(p.y + 0.12, 0.055, -1.0, 1.0), p.z + 0.3), vec3(0.12, 0.012, 0.08));
    add(field, carve(chest, vents, 0.01), ENAMEL);
    vec3 dial = (p - vec3(0.0, 0.12, -0.235)).xzy;
    add(field, torus(dial, 0.075, 0.016), BRASS);
    add(field, cylinder(dial, 0.07, 0.01), EYE);
    add(field, 0.8 * cylinder(p, 0.1 + 0.01 * sin(90.0 * p.y), 0.42), RUBBER);
    add(field, puck(p + vec3(0.0, 0.36, 0.0), 0.2, 0.05, 0.04), STEEL);
}

void robot(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 1.1, 0.0), 1.1, 1.25) > field.distance) return;
    p.xz = turn(0.25) * p.xz;
    robotBody(p - vec3(0.0, 1.08 + pose.bounce, 0.0), field);
    robotHead(p - vec3(0.0, 1.66 + pose.bounce, 0.0), field);
    for (int i = 0; i < 2; i++) {
        limb(p, pose.arms[i], 0.04, field);
        limb(p, pose.legs[i], 0.05, field);
        add(field, claw(p, pose.arms[i]), BRASS);
        vec3 foot = p - pose.legs[i].tip + vec3(0.0, 0.1, 0.07);
        add(field, carve(ellipsoid(foot, vec3(0.14, 0.13, 0.23)), p.y, 0.02), IVORY);
    }
}

// ---- The dog, which looks towards +x ----

DogPose eagerPose(float time) {
    DogPose result;
    float crouch = 0.02 * sin(4.0 * time);
    for (int i = 0; i < 2; i++) {
        float end = float(2 * i - 1);
        result.legs[i] = reach(vec3(0.2 * end, 0.38 + crouch * end, 0.14), vec3(0.23 * end, 0.06, 0.16), 0.18,
                               vec3(-1.0, 0.0, 0.0));
    }
    result.tailTip = vec3(-0.46, 0.76, 0.14 * sin(9.0 * time));
    result.nod = 0.2 + 0.12 * sin(1.7 * time);
    result.earFlap = 0.04 * sin(4.0 * time + 1.0);
    return result;
}

void dogHead(vec3 p, inout Field field) {
    if (sphere(p, 0.33) > field.distance) return;
    p.xy = turn(-dogPose.nod) * p.xy;
    p.z = abs(p.z);
    float skull = roundedBox(p, vec3(0.14, 0.12, 0.125), 0.07);
    float snout = roundedBox(p - vec3(0.17, -0.04, 0.0), vec3(0.11, 0.065, 0.075), 0.04);
    float mouth = rectangle(p.xy - vec2(0.25, -0.06), vec2(0.1, 0.008));
    add(field, max(blend(skull, snout, 0.04), -mouth), IVORY);
    add(field, sphere(p - vec3(0.28, 0.01, 0.0), 0.035), EBONY);
    add(field, sphere(p - vec3(0.1, 0.05, 0.095), 0.032), EYE);
    vec3 earTip = vec3(-0.08, -0.08, 0.18 + dogPose.earFlap);
    add(field, taperedRod(p, vec3(-0.04, 0.1, 0.125), earTip, 0.03, 0.055), RUBBER);
}

// The key that winds it up.
float windingKey(vec3 p) {
    p.xz = turn(1.2 * iTime) * p.xz;
    float bows = torus(vec3(abs(p.x) - 0.06, p.z, p.y - 0.15), 0.048, 0.014);
    return blend(cylinder(p, 0.015, 0.15), bows, 0.02);
}

void dog(vec3 p, inout Field field) {
    if (cylinder(p - vec3(0.0, 0.45, 0.0), 0.75, 0.48) > field.distance) return;
    p.xz = turn(0.3) * p.xz;
    add(field, taperedRod(p, vec3(-0.2, 0.44, 0.0), vec3(0.18, 0.46, 0.0), 0.13, 0.155), SAFFRON);
    add(field, rod(p, vec3(0.22, 0.5, 0.0), vec3(0.34, 0.66, 0.0), 0.07), COBALT);
    add(field, windingKey(p - vec3(-0.04, 0.58, 0.0)), BRASS);
    add(field, rod(p, vec3(-0.3, 0.5, 0.0), dogPose.tailTip, 0.014), STEEL);
    add(field, sphere(p - dogPose.tailTip, 0.04), ENAMEL);
    dogHead(p - vec3(0.38, 0.72, 0.0), field);
    p.z = abs(p.z);
    for (int i = 0; i < 2; i++) {
        limb(p, dogPose.legs[i], 0.026, field);
        add(field, ellipsoid(p - dogPose.legs[i].tip + vec3(-0.03, 0.02, 0.0), vec3(0.09, 0.045, 0.06)), IVORY);
    }
}

// ---- The whole scene ----

Field courtyard(vec3 p) {
    Field field = Field(p.y, rectangle(p.xz, vec2(6.4, 6.0)) < 0.0 ? PAVING : LAWN);
    robot(p - vec3(-0.75, 0.0, -1.9), field);
    chessGame(p - vec3(1.55, 0.0, -2.2), field);
    fountain(p - FOUNTAIN_AT, field);
    clockwork(p - vec3(-3.0, 0.0, 0.0), field);
    sculpture(p - vec3(3.6, 0.0, 0.0), field);
    pottedTree(vec3(abs(p.x) - 5.0, p.y, p.z - 2.6), field);
    arcade(p - vec3(0.0, 0.0, 4.6), field);
    if (max(p.z + 0.9, p.y - 1.0) < field.distance) {
        add(field, sphere(p - BALL_AT, BALL_AT.y), BEACH_BALL);
        dog(p - vec3(-2.3, 0.0, -2.3), field);
        spinningTop(p - vec3(-1.45, 0.0, -2.95), field);
        alphabetBlocks(p - vec3(3.15, 0.0, -1.9), field);
        planter(p - vec3(-3.75, 0.0, -1.2), field);
    }
    railway(p - FOUNTAIN_AT, field);
    rocket(p - ROCKET_AT, field);
    return field;
}

// What is added here is high up or far off, and its shadows are left out.
Field scene(vec3 p) {
    Field field = courtyard(p);
    balloons(p - vec3(-4.5, 0.0, 0.9), field);
    if (4.1 - p.z < field.distance) {
        bunting(p - vec3(0.0, 0.0, 4.25), field);
        hedge(p - vec3(0.0, 0.0, 8.0), field);
        windmill(p - vec3(0.1, 0.0, 17.0), field);
    }
    return field;
}

// The field's `distance` is along the ray, and `FAR` or more for a miss.
Field march(vec3 origin, vec3 direction, int steps) {
    float limit = direction.y > 0.0 ? min((4.7 - origin.y) / direction.y, FAR) : FAR;
    float t = 0.02;
    Field field = Field(FAR, LAWN);
    for (int i = 0; i < steps; i++) {
        field = scene(origin + t * direction);
        if (abs(field.distance) < 0.0004 * t) break;
        t += field.distance;
        if (t > limit) return Field(FAR, LAWN);
    }
    return Field(t, field.material);
}

// Four probes round the point give its normal, and four more along the normal give the occlusion.
void probe(vec3 p, out vec3 normal, out float occlusion) {
    const vec3 corners[4] = vec3[](vec3(1, 1, 1), vec3(1, -1, -1), vec3(-1, 1, -1), vec3(-1, -1, 1));
    float hidden = 0.0, weight = 1.0;
    normal = vec3(0.0);
    for (int i = 0; i < 8; i++) {
        float lift = 0.025 * square(float(i - 3));
        float gap = scene(p + (i < 4 ? 0.002 * corners[i & 3] : lift * normal)).distance;
        if (i < 4) {
            normal += corners[i & 3] * gap;
            if (i == 3) normal = normalize(normal);
        } else {
            hidden += weight * max(lift - gap, 0.0) / lift;
            weight *= 0.8;
        }
    }
    occlusion = saturate(1.0 - 0.42 * hidden);
}

float softShadow(vec3 p, vec3 direction) {
    float light = 1.0, t = 0.03;
    for (int i = 0; i < SHADOW_STEPS; i++) {
        vec3 q = p + t * direction;
        float gap = courtyard(q).distance;
        light = min(light, 18.0 * gap / t);
        if (light < 0.005 || q.y > 4.7) break;
        t += clamp(gap, 0.03, 0.6);
    }
    return smoothstep(0.0, 1.0, light);
}

// ---- Surfaces ----

// How near a joint between bricks is (0 in the joint), and the brick's random number.
vec2 brickwork(vec2 p) {
    p.x += 0.5 * floor(p.y);
    vec2 toEdge = 0.5 - abs(fract(p) - 0.5);
    return vec2(smoothstep(0.005, 0.03, min(toEdge.x * 1.6, toEdge.y)), hash(ivec2(floor(p))));
}

// Rings of small tiles round the fountain, with a blue wave running through them.
vec3 mosaic(vec2 p) {
    vec2 polar = vec2(atan(p.y, p.x) * 120.0 / TAU, length(p) * 10.0);
    vec2 tile = floor(polar);
    float wave = 23.0 + 1.4 * sin(tile.x * TAU / 10.0);
    vec3 color = tile.y < wave ? vec3(0.06, 0.22, 0.42) : vec3(0.70, 0.66, 0.56);
    if (tile.y > 25.0) color = vec3(0.45, 0.12, 0.06);
    float grout = smoothstep(0.4, 0.5, largest(abs(fract(polar) - 0.5)));
    return mix(color * (0.75 + 0.4 * hash(ivec2(tile))), vec3(0.3, 0.27, 0.22), 0.6 * grout);
}

vec3 beachBall(vec3 p) {
    p.xy = turn(0.6) * p.xy;
    p.yz = turn(0.7) * p.yz;
    if (abs(p.y) > 0.95 * BALL_AT.y) return DYES[3];
    return DYES[int((atan(p.z, p.x) / TAU + 0.5) * 4.999)];
}

// A red nose, and a chequered band at the waist.
vec3 rocketLivery(vec3 p, vec3 white) {
    ivec2 cell = ivec2(floor(vec2(atan(p.z, p.x) * 10.0 / TAU, p.y / 0.2)));
    bool chequer = cell.y >= 3 && cell.y < 6 && ((cell.x + cell.y) & 1) == 0;
    return chequer || p.y > 1.85 ? DYES[0] : white;
}

// The dye of the nth thing in a row. `position` counts things, and is above -100.
vec3 dyeInTurn(float position, int dyes) { return DYES[int(position + 100.0) % dyes]; }

Material materialAt(int id, vec3 p, vec3 normal) {
    Material material = MATERIALS[id];
    if (id == PAVING && distance(p.xz, FOUNTAIN_AT.xz) < 2.7) {
        material.color = mosaic(p.xz - FOUNTAIN_AT.xz);
    } else if (id == PAVING) {
        vec2 slab = brickwork(p.xz * vec2(0.8, 1.3));
        material.color *= (0.35 + 0.65 * slab.x) * (0.7 + 0.3 * slab.y) * (0.75 + 0.5 * fbm(5.0 * p.xz));
        material.roughness = mix(0.9, material.roughness, slab.x);
    } else if (id == LAWN) {
        material.color *= 0.6 + 0.6 * fbm(1.5 * p.xz) + 0.2 * smoothstep(-0.2, 0.2, sin(2.0 * p.x));
    } else if (id == BOARD) {
        ivec2 cell = ivec2(floor((p.xz - vec2(1.55, -2.2)) / 0.4));
        if (((cell.x + cell.y) & 1) == 0) material.color *= vec3(0.25, 0.14, 0.1);
        material.color *= 0.8 + 0.4 * noise(p.xz * vec2(4.0, 60.0));
    } else if (id == BEACH_BALL) {
        material.color = beachBall(p - BALL_AT);
    } else if (id == ROCKET) {
        material.color = rocketLivery(p - ROCKET_AT, material.color);
    } else if (id == BUNTING) {
        material.color = dyeInTurn(3.0 * p.x, 5);
    } else if (id == PETALS) {
        material.color = dyeInTurn((p.x + 3.75) / 0.22 + 0.5, 2);
    } else if (id == SANDSTONE || id == MARBLE || id == TERRACOTTA || id == LEAVES) {
        float grain = triplanar(p * (id == LEAVES ? 14.0 : 3.0), normal);
        if (id == MARBLE) material.color *= 0.72 + 0.28 * smoothstep(0.0, 0.06, abs(grain - 0.5));
        else material.color *= 0.6 + 0.8 * grain;
        if (id == SANDSTONE && p.y > 3.0) material.color *= 0.65 + 0.35 * brickwork(p.xy * vec2(2.0, 4.0)).x;
    }
    return material;
}

// Three ranges of hills on the horizon, the farthest almost lost in the haze.
vec3 addHills(vec3 color, vec3 direction) {
    if (direction.y > 0.1) return color;
    vec2 bearing = normalize(direction.xz);
    for (int i = 0; i < 3; i++) {
        float nearness = float(i + 1) / 3.0;
        vec2 p = bearing * (5.0 + 3.0 * float(i)) + 13.0 * float(i);
        float ridge = (0.75 * noise(p) + 0.25 * noise(3.0 * p)) * (0.12 - 0.08 * nearness);
        vec3 slope = mix(vec3(0.50, 0.58, 0.72), vec3(0.26, 0.40, 0.28), nearness);
        slope = mix(vec3(0.80, 0.78, 0.76), slope, smoothstep(-0.045, 0.015, direction.y));
        color = mix(slope, color, smoothstep(-0.002, 0.002, direction.y - ridge));
    }
    return color;
}

vec3 sky(vec3 direction) {
    float height = max(direction.y, 0.0);
    vec3 color = mix(vec3(0.10, 0.27, 0.72), vec3(0.80, 0.78, 0.76), exp(-6.0 * height));
    color += SUNLIGHT * 0.2 * pow(saturate(dot(direction, TO_SUN)), 24.0);
    float cloud = smoothstep(0.48, 0.75, fbm(1.3 * direction.xz / (height + 0.15) + 0.02 * iTime));
    color = mix(color, vec3(1.15, 1.05, 0.95), 0.8 * cloud * smoothstep(0.0, 0.1, height));
    return addHills(color, direction);
}

vec3 schlick(vec3 reflectance, float cosine) {
    return mix(reflectance, vec3(1.0), pow(1.0 - saturate(cosine), 5.0));
}

vec3 reflectanceOf(Material material) { return mix(vec3(0.04), material.color, material.metalness); }

vec3 respond(Material material, vec3 normal, vec3 toEye, vec3 toLight) {
    vec3 halfway = normalize(toEye + toLight);
    float alpha2 = square(square(max(material.roughness, 0.15)));
    float distribution = alpha2 / square(square(dot(normal, halfway)) * (alpha2 - 1.0) + 1.0);
    float visibility = 0.25 / max(square(dot(toLight, halfway)), 0.1);
    vec3 gloss = distribution * visibility * schlick(reflectanceOf(material), dot(toEye, halfway));
    return (material.color * (1.0 - 0.85 * material.metalness) + gloss) * saturate(dot(normal, toLight));
}

vec3 illuminate(Material material, vec3 p, vec3 normal, vec3 toEye, float occlusion) {
    vec3 color = material.glow;
    if (dot(normal, TO_SUN) > 0.0) {
        color += SUNLIGHT * respond(material, normal, toEye, TO_SUN) * softShadow(p + 0.004 * normal, TO_SUN);
    }
    for (int i = 0; i < LANTERNS.length(); i++) {
        vec3 offset = LANTERNS[i].position - p;
        color += LANTERNS[i].color * respond(material, normal, toEye, normalize(offset)) / (1.0 + dot(offset, offset));
    }
    vec3 ambient = mix(vec3(0.36, 0.26, 0.16), vec3(0.26, 0.38, 0.62), 0.5 + 0.5 * normal.y);
    return color + material.color * (1.0 - 0.8 * material.metalness) * ambient * occlusion;
}

vec3 render(vec3 origin, vec3 direction) {
    vec3 color = vec3(0.0), carried = vec3(1.0);
    for (int bounce = 0; bounce < 2; bounce++) {
        Field hit = march(origin, direction, bounce == 0 ? MARCH_STEPS : REFLECTION_STEPS);
        if (hit.distance >= FAR) return color + carried * sky(direction);

        vec3 p = origin + hit.distance * direction;
        vec3 normal;
        float occlusion;
        probe(p, normal, occlusion);
        Material material = materialAt(hit.material, p, normal);
        float haze = smoothstep(10.0, FAR, hit.distance);
        color += carried * mix(illuminate(material, p, normal, -direction, occlusion), vec3(0.80, 0.78, 0.76), haze);

        float polish = 1.0 - smoothstep(0.25, 0.5, material.roughness);
        if (polish == 0.0) break;
        carried *= polish * schlick(reflectanceOf(material), dot(normal, -direction));
        origin = p + 0.004 * normal;
        direction = reflect(direction, normal);
    }
    return color;
}

// ---- Camera and film ----

mat3 lookAt(vec3 eye, vec3 target) {
    vec3 forward = normalize(target - eye);
    vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), forward));
    return mat3(right, cross(forward, right), forward);
}

vec3 develop(vec3 color, vec2 screen) {
    color = 1.0 - exp(-1.15 * max(color, 0.0) * (1.0 - 0.07 * dot(screen, screen)));
    return pow(mix(color, smoothstep(0.0, 1.0, color), 0.45), vec3(1.0 / 2.2));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    pose = wavingPose(iTime);
    dogPose = eagerPose(iTime);
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 2.3, -7.6);
    eye.xz = turn(0.15 * sin(0.1 * iTime)) * eye.xz;
    vec3 direction = lookAt(eye, vec3(0.1, 1.3, 0.0)) * normalize(vec3(screen, 2.6));
    fragColor = vec4(develop(render(eye, direction), screen), 1.0);
}
