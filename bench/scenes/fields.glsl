// A toy robot's garden pavilion, made of many distance fields: columns and arches, a fountain, clockwork, chessmen,
// a Menger sponge, potted trees and the robot itself, with soft shadows, occlusion and one reflection.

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

const int PAVING = 0, LAWN = 1, SANDSTONE = 2, MARBLE = 3, WATER = 4, BRASS = 5, STEEL = 6, ENAMEL = 7, RUBBER = 8,
          LAMP = 9, IVORY = 10, EBONY = 11, TERRACOTTA = 12, LEAVES = 13, BARK = 14, JADE = 15, BOARD = 16, EYE = 17;

const Material MATERIALS[18] = Material[](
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
    Material(vec3(0.05), 0.20, 0.0, vec3(0.4, 2.6, 3.6)));

const Light LANTERNS[2] = Light[](Light(vec3(-2.0, 3.0, 4.6), vec3(2.6, 1.5, 0.6)),
                                  Light(vec3(2.0, 3.0, 4.6), vec3(2.6, 1.5, 0.6)));

const vec3 TO_SUN = vec3(-0.6124, 0.5, -0.6124);
const vec3 SUNLIGHT = vec3(3.3, 2.65, 1.9);

Pose pose;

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
    add(field, rod(p, vec3(0.0, 0.25, 0.0), vec3(0.0, 0.75, 0.0), 0.012), RUBBER);
    add(field, boxFrame(p, vec3(0.13, 0.18, 0.13), 0.025), RUBBER);
    add(field, max(octahedron(p - vec3(0.0, 0.12, 0.0), 0.26), 0.18 - p.y), BRASS);
    add(field, ellipsoid(p, vec3(0.085, 0.13, 0.085)), LAMP);
}

void arcade(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 2.2, 0.0), vec3(7.8, 2.4, 1.2)) > field.distance) return;
    float steps = min(box(p, vec3(7.8, 0.1, 1.1)), box(p, vec3(7.6, 0.2, 0.75)));
    add(field, steps - 0.01, SANDSTONE);
    add(field, column(vec3(repeatWithin(p.x - 1.0, 2.0, -4.0, 3.0), p.y - 0.1, p.z)), MARBLE);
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

void chessGame(vec3 p, inout Field field) {
    if (box(p - vec3(0.0, 0.5, 0.0), vec3(0.95, 0.6, 0.95)) > field.distance) return;
    add(field, roundedBox(p, vec3(0.9, 0.07, 0.9), 0.02), EBONY);
    add(field, box(p, vec3(0.8, 0.08, 0.8)), BOARD);
    p.y -= 0.08;
    add(field, king(p - vec3(-0.2, 0.0, 0.6)), IVORY);
    add(field, pawn(p - vec3(-0.6, 0.0, -0.2)), IVORY);
    add(field, rook(p - vec3(0.6, 0.0, 0.2)), EBONY);
    add(field, bishop(p - vec3(0.2, 0.0, -0.2)), ENAMEL);
    add(field, pawn(p - vec3(0.6, 0.0, -0.6)), EBONY);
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

// ---- The whole scene ----

Field scene(vec3 p) {
    Field field = Field(p.y, rectangle(p.xz, vec2(6.4, 6.0)) < 0.0 ? PAVING : LAWN);
    robot(p - vec3(-0.75, 0.0, -1.9), field);
    chessGame(p - vec3(1.55, 0.0, -2.2), field);
    fountain(p - vec3(0.9, 0.0, 1.6), field);
    clockwork(p - vec3(-3.0, 0.0, 0.0), field);
    sculpture(p - vec3(3.6, 0.0, 0.0), field);
    pottedTree(vec3(abs(p.x) - 5.0, p.y, p.z - 2.6), field);
    arcade(p - vec3(0.0, 0.0, 4.6), field);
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

vec3 normalAt(vec3 p) {
    const vec3 corners[4] = vec3[](vec3(1, 1, 1), vec3(1, -1, -1), vec3(-1, 1, -1), vec3(-1, -1, 1));
    vec3 sum = vec3(0.0);
    for (int i = 0; i < corners.length(); i++) sum += corners[i] * scene(p + 0.002 * corners[i]).distance;
    return normalize(sum);
}

float softShadow(vec3 p, vec3 direction) {
    float light = 1.0, t = 0.03;
    for (int i = 0; i < SHADOW_STEPS; i++) {
        vec3 q = p + t * direction;
        float gap = scene(q).distance;
        light = min(light, 18.0 * gap / t);
        if (light < 0.005 || q.y > 4.7) break;
        t += clamp(gap, 0.03, 0.6);
    }
    return smoothstep(0.0, 1.0, light);
}

float occlusionAt(vec3 p, vec3 normal) {
    float hidden = 0.0, weight = 1.0;
    for (int i = 1; i <= 4; i++) {
        float lift = 0.025 * float(i * i);
        hidden += weight * max(lift - scene(p + lift * normal).distance, 0.0) / lift;
        weight *= 0.8;
    }
    return saturate(1.0 - 0.42 * hidden);
}

// ---- Surfaces ----

// How near a joint between bricks is (0 in the joint), and the brick's random number.
vec2 brickwork(vec2 p) {
    p.x += 0.5 * floor(p.y);
    vec2 toEdge = 0.5 - abs(fract(p) - 0.5);
    return vec2(smoothstep(0.005, 0.03, min(toEdge.x * 1.6, toEdge.y)), hash(ivec2(floor(p))));
}

Material materialAt(int id, vec3 p, vec3 normal) {
    Material material = MATERIALS[id];
    if (id == PAVING) {
        vec2 slab = brickwork(p.xz * vec2(0.8, 1.3));
        material.color *= (0.35 + 0.65 * slab.x) * (0.7 + 0.3 * slab.y) * (0.75 + 0.5 * fbm(5.0 * p.xz));
        material.roughness = mix(0.9, material.roughness, slab.x);
    } else if (id == LAWN) {
        material.color *= 0.6 + 0.6 * fbm(1.5 * p.xz) + 0.2 * smoothstep(-0.2, 0.2, sin(2.0 * p.x));
    } else if (id == BOARD) {
        ivec2 cell = ivec2(floor((p.xz - vec2(1.55, -2.2)) / 0.4));
        if (((cell.x + cell.y) & 1) == 0) material.color *= vec3(0.25, 0.14, 0.1);
        material.color *= 0.8 + 0.4 * noise(p.xz * vec2(4.0, 60.0));
    } else if (id == SANDSTONE || id == MARBLE || id == TERRACOTTA || id == LEAVES) {
        float grain = triplanar(p * (id == LEAVES ? 14.0 : 3.0), normal);
        if (id == MARBLE) material.color *= 0.72 + 0.28 * smoothstep(0.0, 0.06, abs(grain - 0.5));
        else material.color *= 0.6 + 0.8 * grain;
        if (id == SANDSTONE && p.y > 3.0) material.color *= 0.65 + 0.35 * brickwork(p.xy * vec2(2.0, 4.0)).x;
    }
    return material;
}

vec3 sky(vec3 direction) {
    float height = max(direction.y, 0.0);
    vec3 color = mix(vec3(0.10, 0.27, 0.72), vec3(0.80, 0.78, 0.76), exp(-6.0 * height));
    color += SUNLIGHT * 0.2 * pow(saturate(dot(direction, TO_SUN)), 24.0);
    float cloud = smoothstep(0.48, 0.75, fbm(1.3 * direction.xz / (height + 0.15) + 0.02 * iTime));
    return mix(color, vec3(1.15, 1.05, 0.95), 0.8 * cloud * smoothstep(0.0, 0.1, height));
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

vec3 illuminate(Material material, vec3 p, vec3 normal, vec3 toEye) {
    float occlusion = occlusionAt(p, normal);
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
        vec3 normal = normalAt(p);
        Material material = materialAt(hit.material, p, normal);
        float haze = smoothstep(10.0, FAR, hit.distance);
        color += carried * mix(illuminate(material, p, normal, -direction), vec3(0.80, 0.78, 0.76), haze);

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
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 2.3, -7.6);
    eye.xz = turn(0.15 * sin(0.1 * iTime)) * eye.xz;
    vec3 direction = lookAt(eye, vec3(0.1, 1.3, 0.0)) * normalize(vec3(screen, 2.6));
    fragColor = vec4(develop(render(eye, direction), screen), 1.0);
}
