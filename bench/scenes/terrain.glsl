// A mountain lake in the evening: an eroded height field with forest, rock and snow, water that reflects and
// refracts, a layer of clouds, and a sky from single scattering. A boathouse, a lighthouse, boats and balloons are
// ray traced among them. Distances are in units of ten metres.

#define PI 3.14159265
#define FAR 900.0
#define WATER_LEVEL 0.0
#define PEAK 120.0
#define CLOUD_BASE 150.0
#define CLOUD_TOP 215.0

#define MARCH_STEPS 150
#define REFLECTION_STEPS 48
#define SHADOW_STEPS 24
#define CLOUD_STEPS 18

struct Ray {
    vec3 origin;
    vec3 direction;
};

struct Camera {
    vec3 position;
    mat3 basis;
    float focalLength;
};

struct Surface {
    vec3 position;
    vec3 normal;
    vec3 albedo;
    float roughness;
    float reflectance;
    float occlusion;
    float translucency;
};

struct Daylight {
    vec3 toSun;
    vec3 sun;
    vec3 zenith;
    vec3 horizon;
    vec3 bounce;
};

struct Ground {
    vec3 dark;
    vec3 light;
    float roughness;
    float reflectance;
};

struct Wave {
    vec2 direction;
    float wavelength;
    float height;
};

// One solid of a prop, in the prop's own frame. `size` holds half its extents.
struct Part {
    int solid;
    int finish;
    vec3 center;
    vec3 size;
};

// The parts from `first` on, which all fit in a sphere about the point `lift` above the origin.
struct Model {
    int first;
    int count;
    float lift;
    float radius;
};

struct Prop {
    int model;
    vec3 position;
    float heading;
    float scale;
    vec3 paint;
};

// The stretch of a ray that is inside a convex solid, and the normal where it enters.
struct Span {
    float enter;
    float leave;
    vec3 normal;
};

// `local` is the point within its part, from -1 to 1 on each axis.
struct PropHit {
    float range;
    vec3 normal;
    vec3 local;
    vec3 paint;
    int finish;
};

// ---- Arithmetic ----

float saturate(float x) { return clamp(x, 0.0, 1.0); }
vec3 saturate(vec3 x) { return clamp(x, 0.0, 1.0); }
float square(float x) { return x * x; }
float luminance(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }
float ramp(float from, float to, float x) { return saturate((x - from) / (to - from)); }

float smoothMax(float a, float b, float width) {
    float overlap = max(width - abs(a - b), 0.0);
    return max(a, b) + 0.25 * overlap * overlap / width;
}

vec3 catmullRom(vec3 a, vec3 b, vec3 c, vec3 d, float t) {
    vec3 cubic = 3.0 * (b - c) + d - a;
    vec3 quadratic = 2.0 * a - 5.0 * b + 4.0 * c - d;
    return b + 0.5 * t * (c - a + t * (quadratic + t * cubic));
}

vec3 along(Ray ray, float t) { return ray.origin + t * ray.direction; }

// 1 within `width` of zero, with a soft edge.
float band(float x, float width) { return 1.0 - smoothstep(0.6 * width, width, abs(x)); }

mat3 turnAboutY(float angle) {
    float c = cos(angle), s = sin(angle);
    return mat3(c, 0.0, -s, 0.0, 1.0, 0.0, s, 0.0, c);
}

float toSegment(vec2 p, vec2 from, vec2 to) {
    vec2 axis = to - from;
    return distance(p, from + axis * saturate(dot(p - from, axis) / dot(axis, axis)));
}

// Where a direction falls on a plane that faces the eye at unit distance towards `center`.
vec2 skyChart(vec3 direction, vec3 center) {
    vec3 right = normalize(vec3(center.z, 0.0, -center.x));
    return vec2(dot(direction, right), dot(direction, cross(center, right))) / max(dot(direction, center), 0.01);
}

// ---- Noise ----

uint scramble(uint x) {
    x ^= x >> 15;
    x *= 0x2c1b3c6du;
    x ^= x >> 13;
    x *= 0x297a2d39u;
    return x ^ (x >> 16);
}

float unit(uint bits) { return float(bits >> 8) * (1.0 / 16777216.0); }
uint key(ivec2 cell) { return uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u; }
float hash(ivec2 cell) { return unit(scramble(key(cell))); }
float hash(ivec3 cell) { return unit(scramble(key(cell.xy) + uint(cell.z) * 0xc2b2ae3du)); }

vec3 hashThree(ivec2 cell) {
    uint bits = scramble(key(cell));
    return vec3(uvec3(bits, bits >> 10, bits >> 20) & 1023u) / 1023.0;
}

float noise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 f = fract(p);
    f = f * f * (3.0 - 2.0 * f);
    float below = mix(hash(cell), hash(cell + ivec2(1, 0)), f.x);
    float above = mix(hash(cell + ivec2(0, 1)), hash(cell + ivec2(1, 1)), f.x);
    return mix(below, above, f.y);
}

// The value, then its gradient.
vec3 noiseWithSlope(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 f = fract(p);
    vec2 weight = f * f * (3.0 - 2.0 * f);
    vec2 rate = 6.0 * f * (1.0 - f);
    float corner = hash(cell);
    float acrossX = hash(cell + ivec2(1, 0)) - corner;
    float acrossY = hash(cell + ivec2(0, 1)) - corner;
    float twist = hash(cell + ivec2(1, 1)) - corner - acrossX - acrossY;
    float value = corner + acrossX * weight.x + acrossY * weight.y + twist * weight.x * weight.y;
    return vec3(value, rate * (vec2(acrossX, acrossY) + twist * weight.yx));
}

float noise(vec3 p) {
    ivec3 cell = ivec3(floor(p));
    vec3 f = fract(p);
    f = f * f * (3.0 - 2.0 * f);
    float planes[2];
    for (int z = 0; z < 2; z++) {
        float below = mix(hash(cell + ivec3(0, 0, z)), hash(cell + ivec3(1, 0, z)), f.x);
        float above = mix(hash(cell + ivec3(0, 1, z)), hash(cell + ivec3(1, 1, z)), f.x);
        planes[z] = mix(below, above, f.y);
    }
    return mix(planes[0], planes[1], f.z);
}

const mat2 OCTAVE_TURN = mat2(1.58, 1.23, -1.23, 1.58);

float fbm(vec2 p, int octaves) {
    float sum = 0.0, amplitude = 0.5;
    for (int i = 0; i < octaves; i++) {
        sum += amplitude * noise(p);
        p = OCTAVE_TURN * p + 17.0;
        amplitude *= 0.5;
    }
    return sum;
}

float fbm(vec3 p, int octaves) {
    float sum = 0.0, amplitude = 0.5;
    for (int i = 0; i < octaves; i++) {
        sum += amplitude * noise(p);
        p = vec3(OCTAVE_TURN * p.xz, 2.1 * p.y).xzy + 5.0;
        amplitude *= 0.5;
    }
    return sum;
}

// The distance to the nearest of some scattered points, and that point's random number.
vec2 nearestFeature(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 f = fract(p);
    vec2 best = vec2(8.0, 0.0);
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            vec3 random = hashThree(cell + ivec2(x, y));
            vec2 offset = vec2(x, y) + random.xy - f;
            float distance2 = dot(offset, offset);
            if (distance2 < best.x) best = vec2(distance2, random.z);
        }
    }
    return vec2(sqrt(best.x), best.y);
}

// ---- The land ----

float valleyCenter(float z) { return 26.0 * sin(z * 0.011) + 9.0 * sin(z * 0.027 + 1.3); }

// 0 on the valley's floor and 1 among the peaks.
float valleyWall(vec2 p) {
    float across = abs(p.x - valleyCenter(p.y));
    return max(smoothstep(8.0, 150.0, across), smoothstep(230.0, 480.0, p.y));
}

// Steep ground keeps less detail, as if it had slid off.
float erodedRidges(vec2 p, int octaves) {
    vec2 slope = vec2(0.0);
    float sum = 0.0, amplitude = 0.55;
    for (int i = 0; i < octaves; i++) {
        vec3 n = noiseWithSlope(p);
        slope += n.yz;
        float crest = i < 2 ? 1.0 - abs(2.0 * n.x - 1.0) : n.x;
        sum += amplitude * crest / (1.0 + 0.7 * dot(slope, slope));
        p = OCTAVE_TURN * p + 3.0;
        amplitude *= 0.49;
    }
    return sum;
}

float terrace(float height) {
    float ledges = height + 1.1 * sin(height * 0.55);
    return mix(height, ledges, smoothstep(18.0, 40.0, height));
}

float landHeight(vec2 p, int octaves) {
    float wall = valleyWall(p);
    float ridges = erodedRidges(p * 0.0085 + vec2(7.3, 2.1), octaves);
    float height = ridges * mix(15.0, PEAK, wall) + 16.0 * wall - 9.5;
    return smoothMax(terrace(height), -4.0, 3.0);
}

float forestDensity(vec2 p, float height) {
    float clearing = smoothstep(0.28, 0.42, noise(p * 0.06));
    return clearing * smoothstep(0.5, 1.8, height) * (1.0 - smoothstep(20.0, 34.0, height));
}

// Each cell of a grid may hold one conifer. Returns its height here, and its random number.
vec2 canopy(vec2 p, float density) {
    vec2 grid = p * 0.9;
    vec3 random = hashThree(ivec2(floor(grid)));
    float fromTrunk = length(fract(grid) - 0.4 - 0.2 * random.xy);
    float size = step(random.z, density) * (1.0 + 0.9 * random.x);
    return vec2(size * max(1.0 - fromTrunk * 2.4, 0.0), random.y);
}

float surfaceHeight(vec2 p, int octaves) {
    float height = landHeight(p, octaves);
    if (height > 0.5 && height < 34.0) height += canopy(p, forestDensity(p, height)).x;
    return height;
}

int detailAt(float range) { return range < 120.0 ? 10 : range < 300.0 ? 9 : 8; }

vec3 landNormal(vec2 p, float range, int octaves) {
    vec2 e = vec2(0.02 + 0.0012 * range, 0.0);
    float center = landHeight(p, octaves);
    return normalize(vec3(center - landHeight(p + e.xy, octaves), e.x, center - landHeight(p + e.yx, octaves)));
}

// The distance to the land along the ray, or `limit` if it is farther.
float marchLand(Ray ray, float start, float limit, int steps, int octaves) {
    if (ray.direction.y > 0.0) limit = min(limit, (PEAK - ray.origin.y) / ray.direction.y);
    float t = start, lastT = start, lastGap = 0.0;
    for (int i = 0; i < steps; i++) {
        vec3 p = along(ray, t);
        float gap = p.y - surfaceHeight(p.xz, octaves);
        if (gap < 0.0) return mix(lastT, t, lastGap / (lastGap - gap));
        if (gap < 0.001 * t) return t;
        lastT = t;
        lastGap = gap;
        t += max(0.55 * gap, 0.1 + 0.004 * t);
        if (t > limit) return FAR;
    }
    return t;
}

float landShadow(vec3 p, vec3 toSun) {
    float light = 1.0, t = 1.5;
    for (int i = 0; i < SHADOW_STEPS; i++) {
        vec3 q = p + t * toSun;
        float gap = q.y + 0.8 - landHeight(q.xz, 4);
        light = min(light, 12.0 * gap / t);
        if (light < 0.0 || q.y > PEAK) break;
        t += clamp(gap, 2.0 + 0.1 * t, 30.0);
    }
    return smoothstep(0.0, 1.0, light);
}

float landOcclusion(vec3 p) {
    const vec2 around[5] = vec2[](vec2(1.0, 0.0), vec2(0.31, 0.95), vec2(-0.81, 0.59), vec2(-0.81, -0.59),
                                  vec2(0.31, -0.95));
    float blocked = 0.0;
    for (int i = 0; i < around.length(); i++) {
        float reach = 3.0 + 2.5 * float(i);
        blocked += saturate((landHeight(p.xz + reach * around[i], 4) - p.y) / reach);
    }
    return saturate(1.0 - 0.3 * blocked);
}

// ---- What the land is made of ----

const int SAND = 0, MEADOW = 1, FOREST = 2, SCREE = 3, ROCK = 4, SNOW = 5, GROUNDS = 6;

const Ground GROUND[GROUNDS] = Ground[](
    Ground(vec3(0.16, 0.13, 0.09), vec3(0.34, 0.29, 0.20), 0.70, 0.03),
    Ground(vec3(0.05, 0.09, 0.02), vec3(0.19, 0.19, 0.04), 0.90, 0.02),
    Ground(vec3(0.012, 0.035, 0.012), vec3(0.07, 0.10, 0.02), 0.95, 0.01),
    Ground(vec3(0.13, 0.11, 0.09), vec3(0.24, 0.20, 0.16), 0.85, 0.03),
    Ground(vec3(0.06, 0.052, 0.05), vec3(0.25, 0.20, 0.16), 0.65, 0.04),
    Ground(vec3(0.62, 0.66, 0.74), vec3(0.78, 0.79, 0.82), 0.40, 0.03));

float strata(vec3 p) {
    float warped = p.y + 6.0 * noise(p.xz * 0.04);
    return 0.6 * noise(vec2(warped * 0.9, 0.05 * p.x)) + 0.4 * noise(vec2(warped * 3.1, 0.1 * p.z));
}

// Each ground is laid over those before it. `tone` picks between its dark and light colours.
void groundCover(vec3 p, vec3 normal, vec2 tree, out float cover[GROUNDS], out float tone[GROUNDS]) {
    float patches = fbm(p.xz * 0.11, 4);
    float grain = fbm(p.xz * 1.3, 3);
    vec2 stones = nearestFeature(p.xz * 1.7);
    float altitude = p.y + 22.0 * (patches - 0.5);

    cover[SAND] = 1.0;
    cover[MEADOW] = smoothstep(0.25, 0.7, p.y + 0.5 * (grain - 0.5));
    cover[FOREST] = smoothstep(0.0, 0.08, tree.x);
    cover[SCREE] = smoothstep(28.0, 42.0, altitude);
    cover[ROCK] = (1.0 - smoothstep(0.58, 0.74, normal.y + 0.2 * (grain - 0.5))) * (1.0 - cover[FOREST]);
    cover[SNOW] = smoothstep(48.0, 62.0, altitude) * smoothstep(0.5, 0.68, normal.y + 0.002 * (altitude - 60.0));

    tone[SAND] = ramp(-0.2, 0.4, p.y) * (0.6 + 0.4 * stones.y);
    tone[MEADOW] = ramp(0.25, 0.75, 0.6 * patches + 0.4 * grain);
    tone[FOREST] = tree.y * ramp(0.0, 1.0, tree.x);
    tone[SCREE] = stones.y * (1.0 - 0.5 * stones.x);
    tone[ROCK] = strata(p);
    tone[SNOW] = grain;
}

// Drifts of lupins and buttercups, and a footpath that follows the shore.
vec3 meadowDetail(vec3 albedo, vec3 p, float range) {
    const vec3 petals[3] = vec3[](vec3(0.22, 0.10, 0.45), vec3(0.65, 0.48, 0.03), vec3(0.60, 0.58, 0.52));
    vec2 flower = nearestFeature(p.xz * 5.0);
    float drift = smoothstep(0.45, 0.7, noise(p.xz * 0.45 + 11.0)) * (1.0 - ramp(25.0, 60.0, range));
    albedo = mix(albedo, petals[int(flower.y * 2.99)], drift * band(flower.x, 0.4));
    float trodden = band(p.y - 0.8 - 0.25 * noise(p.xz * 0.5), 0.07);
    return mix(albedo, GROUND[SAND].light, 0.8 * trodden);
}

// Some of the trees are larches, and more of them turn gold near the tree line.
vec3 autumnColor(vec3 albedo, vec2 tree, float height) {
    float turned = smoothstep(0.0, 0.05, tree.y - mix(0.88, 0.6, ramp(5.0, 30.0, height)));
    return mix(albedo, vec3(0.26, 0.13, 0.015) * (0.4 + 0.6 * saturate(tree.x)), turned);
}

vec3 treeNormal(vec2 p, float density, vec3 groundNormal) {
    vec2 e = vec2(0.03, 0.0);
    float center = canopy(p, density).x;
    vec3 cone = normalize(vec3(center - canopy(p + e.xy, density).x, e.x, center - canopy(p + e.yx, density).x));
    return normalize(cone + 0.6 * groundNormal);
}

Surface landSurface(vec3 p, float range, int octaves) {
    float density = forestDensity(p.xz, p.y - 0.5);
    vec2 tree = canopy(p.xz, density);

    Surface surface;
    surface.position = p;
    surface.normal = landNormal(p.xz, range, octaves);
    surface.albedo = vec3(0.0);
    surface.roughness = 1.0;
    surface.reflectance = 0.0;

    float cover[GROUNDS], tone[GROUNDS];
    groundCover(p, surface.normal, tree, cover, tone);
    for (int i = 0; i < GROUNDS; i++) {
        Ground ground = GROUND[i];
        surface.albedo = mix(surface.albedo, mix(ground.dark, ground.light, tone[i]), cover[i]);
        surface.roughness = mix(surface.roughness, ground.roughness, cover[i]);
        surface.reflectance = mix(surface.reflectance, ground.reflectance, cover[i]);
    }

    if (tree.x > 0.0) {
        surface.normal = treeNormal(p.xz, density, surface.normal);
        surface.albedo = autumnColor(surface.albedo, tree, p.y);
    } else if (range < 60.0) {
        float grass = cover[MEADOW] * (1.0 - cover[ROCK]);
        surface.albedo = mix(surface.albedo, meadowDetail(surface.albedo, p, range), grass);
    }
    surface.occlusion = landOcclusion(p) * mix(1.0, 0.35 + 0.65 * saturate(tree.x), density);
    surface.translucency = 0.3 * cover[FOREST] + 0.15 * cover[SNOW];
    return surface;
}

// ---- Buildings, boats and balloons ----

const int BLOCK = 0, GABLE = 1, TOWER = 2, SAIL = 3, BALL = 4, HULL = 5;
const int TIMBER = 0, SIDING = 1, SHINGLES = 2, BANDS = 3, GLAZING = 4, BOULDER = 5, CANVAS = 6, GORES = 7, PAINT = 8;
const int BOATHOUSE = 0, LIGHTHOUSE = 1, YACHT = 2, BALLOON = 3;

const Part PARTS[22] = Part[](
    Part(BLOCK, BOULDER, vec3(0.0, 0.05, 0.0), vec3(0.95, 0.25, 0.7)),
    Part(BLOCK, SIDING, vec3(0.0, 0.75, 0.0), vec3(0.85, 0.45, 0.6)),
    Part(GABLE, SHINGLES, vec3(0.0, 1.5, 0.0), vec3(1.0, 0.32, 0.75)),
    Part(BLOCK, BOULDER, vec3(-0.45, 1.75, 0.1), vec3(0.1, 0.3, 0.1)),
    Part(BLOCK, TIMBER, vec3(1.9, 0.27, 0.0), vec3(1.0, 0.03, 0.25)),
    Part(BLOCK, TIMBER, vec3(1.9, 0.15, -0.27), vec3(0.04, 0.3, 0.04)),
    Part(BLOCK, TIMBER, vec3(2.8, 0.15, -0.27), vec3(0.04, 0.3, 0.04)),

    Part(BALL, BOULDER, vec3(0.0, -0.1, 0.0), vec3(2.0, 0.7, 1.5)),
    Part(TOWER, BANDS, vec3(0.0, 2.3, 0.0), vec3(0.65, 1.9, 0.65)),
    Part(TOWER, TIMBER, vec3(0.0, 4.25, 0.0), vec3(0.7, 0.06, 0.7)),
    Part(TOWER, GLAZING, vec3(0.0, 4.6, 0.0), vec3(0.42, 0.3, 0.42)),
    Part(BALL, PAINT, vec3(0.0, 4.95, 0.0), vec3(0.42, 0.25, 0.42)),
    Part(BLOCK, SIDING, vec3(1.0, 0.8, 0.0), vec3(0.55, 0.35, 0.4)),
    Part(GABLE, SHINGLES, vec3(1.0, 1.35, 0.0), vec3(0.62, 0.2, 0.5)),

    Part(HULL, PAINT, vec3(0.0, 0.2, 0.0), vec3(1.0, 0.35, 0.3)),
    Part(BLOCK, TIMBER, vec3(-0.05, 0.26, 0.0), vec3(0.3, 0.07, 0.14)),
    Part(BLOCK, TIMBER, vec3(0.15, 1.25, 0.0), vec3(0.02, 1.05, 0.02)),
    Part(SAIL, CANVAS, vec3(-0.37, 1.35, 0.0), vec3(-0.5, 0.9, 0.01)),
    Part(SAIL, CANVAS, vec3(0.58, 1.1, 0.0), vec3(0.38, 0.78, 0.01)),

    Part(BALL, GORES, vec3(0.0, 1.75, 0.0), vec3(1.0, 1.05, 1.0)),
    Part(TOWER, GORES, vec3(0.0, 0.78, 0.0), vec3(0.68, -0.25, 0.68)),
    Part(BLOCK, TIMBER, vec3(0.0, 0.15, 0.0), vec3(0.15, 0.13, 0.15)));

const Model MODELS[4] = Model[](Model(0, 7, 0.6, 3.1), Model(7, 7, 2.2, 3.2), Model(14, 5, 1.0, 1.4),
                                Model(19, 3, 1.4, 1.5));

const int FIRST_YACHT = 2, YACHTS = 2, PROPS = 6;

Prop props[PROPS];

// It sails round an ellipse, bow first.
Prop yachtAt(vec2 center, vec2 reach, float angle, vec3 paint) {
    vec2 place = center + reach * vec2(cos(angle), sin(angle));
    vec2 course = reach * vec2(-sin(angle), cos(angle));
    return Prop(YACHT, vec3(place.x, 0.02 * sin(40.0 * angle), place.y), atan(-course.y, course.x), 1.2, paint);
}

void placeProps(float time) {
    vec3 drift = vec3(6.0 * sin(0.03 * time), 1.5 * sin(0.11 * time), 0.0);
    props[0] = Prop(BOATHOUSE, vec3(-6.2, 0.0, -12.0), 0.35, 1.0, vec3(0.42, 0.06, 0.035));
    props[1] = Prop(LIGHTHOUSE, vec3(13.0, 0.0, 8.0), 0.2, 1.3, vec3(0.60, 0.05, 0.04));
    props[2] = yachtAt(vec2(5.5, -11.5), vec2(2.5, 1.5), 4.4 + 0.04 * time, vec3(0.05, 0.16, 0.45));
    props[3] = yachtAt(vec2(5.0, 3.0), vec2(2.5, 3.0), 1.5 + 0.03 * time, vec3(0.70, 0.68, 0.62));
    props[4] = Prop(BALLOON, vec3(-12.0, 20.0, 30.0) + drift, 0.05 * time, 4.0, vec3(0.75, 0.10, 0.04));
    props[5] = Prop(BALLOON, vec3(42.0, 36.0, 70.0) - drift, -0.04 * time, 3.6, vec3(0.05, 0.25, 0.70));
}

// Keeps what lies behind the plane.
void clipByPlane(Ray ray, vec3 normal, float offset, inout Span span) {
    float rate = dot(ray.direction, normal), gap = offset - dot(ray.origin, normal);
    if (rate > 0.0) {
        span.leave = min(span.leave, gap / rate);
    } else if (rate < 0.0 && gap / rate > span.enter) {
        span.enter = gap / rate;
        span.normal = normal;
    } else if (rate == 0.0 && gap < 0.0) {
        span.leave = 0.0;
    }
}

void clipBySlab(Ray ray, vec3 axis, inout Span span) {
    clipByPlane(ray, axis, 1.0, span);
    clipByPlane(ray, -axis, 1.0, span);
}

void clipByBall(Ray ray, inout Span span) {
    float rate = dot(ray.direction, ray.direction);
    float middle = -dot(ray.origin, ray.direction) / rate;
    vec3 nearest = along(ray, middle);
    float chord = sqrt(max(1.0 - dot(nearest, nearest), 0.0) / rate);
    span.leave = min(span.leave, middle + chord);
    if (middle - chord > span.enter) {
        span.enter = middle - chord;
        span.normal = along(ray, span.enter);
    }
}

// Each solid is cut from the cube that reaches from -1 to 1.
Span throughSolid(Ray ray, int solid) {
    Span span = Span(0.0, FAR, vec3(0.0));
    clipBySlab(ray, vec3(1.0, 0.0, 0.0), span);
    clipBySlab(ray, vec3(0.0, 1.0, 0.0), span);
    clipBySlab(ray, vec3(0.0, 0.0, 1.0), span);
    if (span.enter >= span.leave) return span;
    if (solid == GABLE) {
        clipByPlane(ray, vec3(0.0, 0.5, 1.0), 0.5, span);
        clipByPlane(ray, vec3(0.0, 0.5, -1.0), 0.5, span);
    } else if (solid == TOWER) {
        for (int side = 0; side < 8; side++) {
            float angle = 0.25 * PI * float(side);
            clipByPlane(ray, vec3(cos(angle), 0.2, sin(angle)), 0.8, span);
        }
    } else if (solid == SAIL) {
        clipByPlane(ray, vec3(1.0, 1.0, 0.0), 0.0, span);
    } else if (solid != BLOCK) {
        clipByBall(ray, span);
        if (solid == HULL) clipByPlane(ray, vec3(0.0, 1.0, 0.0), 0.0, span);
    }
    return span;
}

PropHit hitProps(Ray ray, float limit) {
    PropHit hit = PropHit(limit, vec3(0.0), vec3(0.0), vec3(0.0), -1);
    for (int i = 0; i < PROPS; i++) {
        Prop prop = props[i];
        Model model = MODELS[prop.model];
        vec3 toCenter = prop.position + vec3(0.0, prop.scale * model.lift, 0.0) - ray.origin;
        float passing = clamp(dot(toCenter, ray.direction), 0.0, hit.range);
        if (distance(toCenter, passing * ray.direction) > prop.scale * model.radius) continue;

        mat3 toWorld = turnAboutY(prop.heading);
        Ray inProp = Ray((ray.origin - prop.position) * toWorld / prop.scale, ray.direction * toWorld / prop.scale);
        for (int n = 0; n < model.count; n++) {
            Part part = PARTS[model.first + n];
            Ray inPart = Ray((inProp.origin - part.center) / part.size, inProp.direction / part.size);
            Span span = throughSolid(inPart, part.solid);
            if (span.enter <= 0.0 || span.enter >= min(span.leave, hit.range)) continue;
            vec3 normal = normalize(toWorld * (span.normal / part.size));
            hit = PropHit(span.enter, normal, along(inPart, span.enter), prop.paint, part.finish);
        }
    }
    return hit;
}

// Sailcloth lets some of the light through.
float propShadow(vec3 p, vec3 toSun) {
    int finish = hitProps(Ray(p + 0.05 * toSun, toSun), FAR).finish;
    return finish < 0 ? 1.0 : finish == CANVAS ? 0.4 : 0.0;
}

// Clapboards, with two lit windows in each wall.
vec3 siding(vec3 local, vec3 paint, out vec3 glow) {
    float across = abs(local.x) > abs(local.z) ? local.z : local.x;
    vec2 inWindow = abs(vec2(abs(across) - 0.45, local.y - 0.1)) / vec2(0.2, 0.4);
    float fromMiddle = max(inWindow.x, inWindow.y);
    glow = vec3(1.3, 0.7, 0.2) * band(fromMiddle, 0.9);
    float trim = max(band(fromMiddle, 1.4), smoothstep(0.88, 0.92, abs(across)));
    return mix(paint * (0.8 + 0.2 * sin(25.0 * local.y)), vec3(0.7), trim);
}

vec3 gores(vec3 local, vec3 paint) {
    float around = atan(local.z, local.x) * 6.0;
    vec3 cloth = mix(paint, vec3(0.8, 0.62, 0.12), smoothstep(-0.2, 0.2, sin(around)));
    return mix(cloth, vec3(0.8), band(local.y - 0.1 * cos(around), 0.16));
}

Surface propSurface(vec3 p, PropHit hit, out vec3 glow) {
    Surface surface = Surface(p, hit.normal, hit.paint, 0.7, 0.03, 1.0, 0.0);
    float grain = noise(6.0 * hit.local.xz + 9.0 * hit.local.y);
    glow = vec3(0.0);
    switch (hit.finish) {
        case TIMBER: surface.albedo = vec3(0.24, 0.15, 0.08) * (0.6 + 0.6 * grain); break;
        case SIDING: surface.albedo = siding(hit.local, hit.paint, glow); break;
        case SHINGLES: surface.albedo = vec3(0.08 + 0.04 * grain + 0.02 * sin(14.0 * hit.local.y)); break;
        case BANDS: surface.albedo = mix(hit.paint, vec3(0.8), smoothstep(-0.1, 0.1, cos(7.5 * hit.local.y))); break;
        case GLAZING: glow = vec3(3.0, 2.2, 0.9) * (0.6 + 0.4 * sin(1.5 * iTime + 2.0 * hit.local.x)); break;
        case BOULDER: surface.albedo = mix(GROUND[ROCK].dark, GROUND[ROCK].light, grain * ramp(0.0, 0.3, p.y)); break;
        case CANVAS: surface.albedo = mix(vec3(0.8, 0.76, 0.68), hit.paint, band(hit.local.y + 0.4, 0.14)); break;
        case GORES: surface.albedo = gores(hit.local, hit.paint); break;
        default: surface.roughness = 0.3; break;
    }
    if (hit.finish == CANVAS || hit.finish == GORES) surface.translucency = 1.2;
    return surface;
}

// ---- Air ----

const vec3 RAYLEIGH = vec3(0.046, 0.108, 0.265);
const float MIE = 0.018;

float rayleighPhase(float cosine) { return 3.0 / (16.0 * PI) * (1.0 + cosine * cosine); }

float henyeyGreenstein(float cosine, float g) {
    float spread = 1.0 + g * g - 2.0 * g * cosine;
    return (1.0 - g * g) / (4.0 * PI * spread * sqrt(spread));
}

// The length of a path out of the atmosphere, as a multiple of the path straight up.
float airMass(float sine) { return 1.04 / (max(sine, 0.0) + 0.04); }

vec3 transmittance(float mass) { return exp(-(RAYLEIGH + MIE) * mass); }

vec3 scatteredSky(vec3 direction, vec3 toSun) {
    const int LAYERS = 5;
    float cosine = dot(direction, toSun);
    vec3 scattering = RAYLEIGH * (rayleighPhase(cosine) + 0.03) + MIE * henyeyGreenstein(cosine, 0.72);
    float viewMass = min(airMass(direction.y), 12.0) / float(LAYERS);
    float sunMass = airMass(toSun.y);
    vec3 sum = vec3(0.0);
    for (int i = 0; i < LAYERS; i++) {
        float below = float(i) + 0.5;
        float above = 1.0 - below / float(LAYERS);
        sum += transmittance(0.6 * viewMass * below + 0.7 * sunMass * above) * viewMass;
    }
    return 15.0 * sum * scattering;
}

Daylight daylight(float time) {
    float azimuth = 1.05 + 0.01 * time, elevation = 0.36;
    Daylight day;
    day.toSun = vec3(sin(azimuth) * cos(elevation), sin(elevation), cos(azimuth) * cos(elevation));
    day.sun = 6.5 * transmittance(1.3 * airMass(day.toSun.y));
    day.zenith = scatteredSky(vec3(0.0, 1.0, 0.0), day.toSun);
    day.horizon = scatteredSky(normalize(vec3(-0.4, 0.15, 1.0)), day.toSun);
    day.bounce = 0.02 * day.sun * vec3(1.0, 0.9, 0.6);
    return day;
}

vec3 cirrus(vec3 sky, vec3 direction, Daylight day) {
    if (direction.y < 0.02) return sky;
    vec2 p = direction.xz / (direction.y + 0.08);
    p += 0.6 * vec2(noise(p * 0.8), noise(p * 0.8 + 31.0));
    float wisps = fbm(p * vec2(0.7, 2.8) + 0.004 * iTime, 5);
    float amount = smoothstep(0.5, 0.85, wisps) * smoothstep(0.02, 0.25, direction.y);
    return mix(sky, 0.22 * day.sun + day.zenith, 0.45 * amount);
}

// Only its sunlit side shows through the blue.
vec3 moon(vec3 direction, Daylight day) {
    const vec3 TO_MOON = vec3(-0.36, 0.36, 0.8607);
    vec2 disc = skyChart(direction, TO_MOON) / 0.035;
    if (dot(disc, disc) >= 1.0) return vec3(0.0);
    vec3 normal = normalize(direction - TO_MOON) * length(disc) - TO_MOON * sqrt(1.0 - dot(disc, disc));
    float seas = 0.55 + 0.45 * smoothstep(0.3, 0.6, noise(2.5 * disc + 4.0));
    return vec3(0.55, 0.5, 0.4) * seas * smoothstep(-0.05, 0.3, dot(normal, day.toSun)) * band(dot(disc, disc), 1.0);
}

// How much of a direction is hidden by a skein of geese.
float geese(vec3 direction) {
    vec2 p = skyChart(direction, normalize(vec3(0.2 + 0.15 * sin(0.04 * iTime), 0.36, 1.0)));
    if (dot(p, p) > 0.04) return 0.0;
    float nearest = 1.0;
    for (int i = -3; i <= 3; i++) {
        vec2 q = p - vec2(0.045 * float(i), 0.03 - 0.018 * float(abs(i)));
        q.x = abs(q.x);
        float beat = sin(6.0 * iTime + 1.1 * float(i));
        vec2 wrist = vec2(0.008, 0.003 + 0.003 * beat), tip = vec2(0.017, 0.008 * beat);
        nearest = min(nearest, min(toSegment(q, vec2(0.0), wrist), toSegment(q, wrist, tip)));
    }
    return 1.0 - smoothstep(0.001, 0.005, nearest);
}

vec3 skyColor(vec3 direction, Daylight day) {
    vec3 sky = scatteredSky(direction, day.toSun);
    sky += 30.0 * day.sun * smoothstep(0.9997, 0.9999, dot(direction, day.toSun));
    return cirrus(sky + moon(direction, day), direction, day) * (1.0 - 0.8 * geese(direction));
}

// Haze, and a mist that thins with height and is integrated along the ray in closed form.
vec3 clarity(Ray ray, float range) {
    const float FALLOFF = 0.09;
    float climb = FALLOFF * ray.direction.y * range;
    float thinning = abs(climb) < 0.01 ? 1.0 : (1.0 - exp(-climb)) / climb;
    float mist = 0.0016 * exp(-FALLOFF * ray.origin.y) * range * thinning;
    return exp(-range * 0.0045 * (RAYLEIGH + 0.05) - mist);
}

vec3 aerialPerspective(vec3 color, Ray ray, float range, Daylight day) {
    vec3 glow = 0.7 * day.horizon + 0.12 * day.sun * henyeyGreenstein(dot(ray.direction, day.toSun), 0.5);
    return mix(glow, color, clarity(ray, range));
}

// ---- Clouds ----

float cloudCover(vec2 p) { return smoothstep(0.42, 0.72, fbm(p * 0.0042 + vec2(0.006 * iTime + 4.0, 1.0), 3)); }

float cloudDensity(vec3 p, int octaves) {
    float level = ramp(CLOUD_BASE, CLOUD_TOP, p.y);
    float body = cloudCover(p.xz) * smoothstep(0.0, 0.12, level) - 0.75 * level * level;
    if (body <= 0.0) return 0.0;
    return saturate(2.5 * (body - 0.85 * fbm(p * 0.035 + vec3(0.03 * iTime, 0.0, 0.0), octaves)));
}

float cloudShadow(vec3 p, vec3 toSun) {
    vec3 overhead = p + toSun * (CLOUD_BASE + 15.0 - p.y) / toSun.y;
    return 1.0 - 0.7 * smoothstep(0.4, 0.9, cloudCover(overhead.xz));
}

vec3 cloudLight(vec3 p, float phase, Daylight day) {
    float depth = 0.0;
    for (int i = 1; i <= 2; i++) depth += cloudDensity(p + day.toSun * 11.0 * float(i * i), 2) * float(i);
    float direct = exp(-1.1 * depth) + 0.25 * exp(-0.25 * depth);
    return day.sun * direct * phase + mix(0.5 * day.horizon, 1.6 * day.zenith, ramp(CLOUD_BASE, CLOUD_TOP, p.y));
}

vec3 addClouds(vec3 background, Ray ray, int steps, float jitter, Daylight day) {
    if (ray.direction.y < 0.04) return background;
    float enter = (CLOUD_BASE - ray.origin.y) / ray.direction.y;
    float stride = min((CLOUD_TOP - CLOUD_BASE) / ray.direction.y, 330.0) / float(steps);
    float cosine = dot(ray.direction, day.toSun);
    float phase = 0.1 + 0.5 * henyeyGreenstein(cosine, 0.55) + 0.3 * henyeyGreenstein(cosine, -0.2);
    vec3 gathered = vec3(0.0);
    float clear = 1.0;
    for (int i = 0; i < steps; i++) {
        vec3 p = along(ray, enter + stride * (float(i) + jitter));
        float density = cloudDensity(p, 4);
        if (density < 0.005) continue;
        float stopped = 1.0 - exp(-0.07 * density * stride);
        gathered += clear * stopped * cloudLight(p, phase, day);
        clear *= 1.0 - stopped;
        if (clear < 0.02) break;
    }
    float nearness = exp(-0.0004 * enter) * smoothstep(0.04, 0.1, ray.direction.y);
    return mix(background, background * clear + gathered, nearness);
}

// ---- Light on a surface ----

float schlick(float reflectance, float cosine) {
    float grazing = 1.0 - saturate(cosine);
    return reflectance + (1.0 - reflectance) * square(square(grazing)) * grazing;
}

float highlight(vec3 normal, vec3 toEye, vec3 toLight, float roughness, float reflectance) {
    vec3 halfway = normalize(toEye + toLight);
    float alpha2 = square(square(roughness));
    float facing = saturate(dot(normal, toLight));
    float distribution = alpha2 / (PI * square(square(dot(normal, halfway)) * (alpha2 - 1.0) + 1.0));
    float visibility = 0.25 / max(square(dot(toLight, halfway)), 0.1);
    return distribution * visibility * schlick(reflectance, dot(toEye, halfway)) * facing;
}

vec3 illuminate(Surface surface, vec3 toEye, float shadow, Daylight day) {
    float facing = dot(surface.normal, day.toSun);
    float wrapped = saturate((facing + surface.translucency) / (1.0 + surface.translucency));
    vec3 penumbra = vec3(shadow, shadow * (0.5 + 0.5 * shadow), shadow * shadow);
    vec3 sky = mix(day.horizon, 2.0 * day.zenith, 0.6) * (0.55 + 0.45 * surface.normal.y);
    vec3 bounce = day.bounce * saturate(0.3 - facing);
    vec3 diffuse = 0.8 * day.sun * wrapped * penumbra + (sky + bounce) * surface.occlusion;
    float gloss = highlight(surface.normal, toEye, day.toSun, surface.roughness, surface.reflectance);
    return surface.albedo * diffuse + day.sun * shadow * gloss;
}

float sunlightAt(vec3 p, Daylight day) {
    return landShadow(p, day.toSun) * cloudShadow(p, day.toSun) * propShadow(p, day.toSun);
}

vec3 shadeLand(Ray ray, float range, int octaves, Daylight day) {
    Surface surface = landSurface(along(ray, range), range, octaves);
    vec3 color = illuminate(surface, -ray.direction, sunlightAt(surface.position, day), day);
    return aerialPerspective(color, ray, range, day);
}

vec3 shadeProp(Ray ray, PropHit hit, Daylight day) {
    vec3 glow;
    Surface surface = propSurface(along(ray, hit.range), hit, glow);
    vec3 color = illuminate(surface, -ray.direction, cloudShadow(surface.position, day.toSun), day);
    return aerialPerspective(color + glow, ray, hit.range, day);
}

// Smoke from the boathouse's chimney, drawn where the ray passes nearest to it.
vec3 addSmoke(vec3 color, Ray ray, float range, Daylight day) {
    Prop house = props[0];
    vec3 chimney = house.position + turnAboutY(house.heading) * vec3(-0.45, 2.05, 0.1) * house.scale;
    float t = dot(chimney.xz - ray.origin.xz, ray.direction.xz) / dot(ray.direction.xz, ray.direction.xz);
    vec3 p = along(ray, t) - chimney;
    if (t < 0.0 || t > range || p.y < 0.0 || p.y > 3.0 || abs(p.x) > 2.0) return color;
    float fromAxis = length(p.xz + vec2(0.1 * p.y * p.y + 0.08 * p.y * sin(3.0 * p.y - iTime), 0.0));
    float puffs = fbm(3.0 * p.xy - vec2(0.0, iTime), 3);
    float amount = exp(-square(fromAxis / (0.1 + 0.13 * p.y))) * puffs * (1.0 - p.y / 3.0);
    return mix(color, 0.12 * day.sun + day.zenith, saturate(1.5 * amount));
}

// ---- Water ----

const Wave WAVES[6] = Wave[](
    Wave(vec2(0.94, 0.34), 5.3, 0.0050),
    Wave(vec2(-0.45, 0.89), 3.1, 0.0034),
    Wave(vec2(0.20, -0.98), 1.9, 0.0022),
    Wave(vec2(0.71, 0.71), 1.13, 0.0013),
    Wave(vec2(-0.87, -0.50), 0.71, 0.0008),
    Wave(vec2(0.05, 1.00), 0.43, 0.0005));

// The slope that the yachts' wakes give the water, then the amount of their foam.
vec3 wakes(vec2 p) {
    vec3 sum = vec3(0.0);
    for (int i = FIRST_YACHT; i < FIRST_YACHT + YACHTS; i++) {
        mat3 toWorld = turnAboutY(props[i].heading);
        vec3 q = (vec3(p.x, 0.0, p.y) - props[i].position) * toWorld / props[i].scale;
        float astern = 1.0 - q.x;
        if (astern < 0.0 || astern > 7.0) continue;
        float fromCrest = abs(q.z) - 0.34 * astern;
        float strength = band(fromCrest, 0.15 + 0.08 * astern) * (1.0 - astern / 7.0);
        sum.xy += 0.08 * strength * sign(q.z) * cos(9.0 * fromCrest + 3.0 * astern) * toWorld[2].xz;
        sum.z += 0.5 * square(strength) + band(q.z, 0.25) * exp(-0.45 * astern);
    }
    return sum;
}

// How much of the water a lily covers, and its colour. They grow in beds in the shallows.
vec4 lilies(vec2 p, float depth) {
    float bed = smoothstep(0.5, 0.65, noise(p * 0.35 + 3.0)) * band(depth - 0.45, 0.35);
    if (bed <= 0.0) return vec4(0.0);
    vec2 pad = nearestFeature(p * 2.6);
    vec3 leaf = mix(vec3(0.04, 0.12, 0.02), vec3(0.14, 0.22, 0.04), pad.y);
    return vec4(bed * band(pad.x, 0.5), mix(leaf, vec3(0.8, 0.5, 0.6), step(0.75, pad.y) * band(pad.x, 0.25)));
}

vec3 waterNormal(vec2 p, float range, vec2 wakeSlope) {
    vec2 slope = vec2(0.0);
    vec2 warped = p + 2.5 * noiseWithSlope(p * 0.21).yz;
    for (int i = 0; i < WAVES.length(); i++) {
        Wave wave = WAVES[i];
        float frequency = 2.0 * PI / wave.wavelength;
        float angle = dot(wave.direction, warped) * frequency + iTime * sqrt(frequency);
        slope += wave.direction * wave.height * frequency * cos(angle);
    }
    float breeze = 0.35 + 1.4 * smoothstep(0.45, 0.75, noise(p * vec2(0.02, 0.07)));
    slope = (slope * breeze + wakeSlope) / (1.0 + 0.015 * range);
    return normalize(vec3(-slope.x, 1.0, -slope.y));
}

vec3 lakeBed(vec3 p, vec3 direction, float depth, float shadow, Daylight day) {
    float path = depth / max(-direction.y, 0.2);
    vec2 bed = p.xz + direction.xz * path;
    vec2 pebbles = nearestFeature(bed * 2.2);
    float caustic = square(nearestFeature(bed * 0.9 + 0.15 * iTime).x);
    vec3 albedo = mix(GROUND[SAND].dark, GROUND[SAND].light, pebbles.y) * (1.0 - 0.5 * pebbles.x);
    vec3 light = 0.25 * day.sun * shadow * (0.7 + caustic) + day.zenith;
    vec3 kept = exp(-(path + depth) * vec3(0.9, 0.32, 0.28));
    return light * mix(vec3(0.004, 0.035, 0.04), albedo, kept);
}

// All but the reflection, which is what lies along `reflected` times `mirror`.
vec3 shadeWater(Ray ray, float range, Daylight day, out Ray reflected, out vec3 mirror) {
    vec3 p = along(ray, range);
    vec3 wake = wakes(p.xz);
    vec3 normal = waterNormal(p.xz, range, wake.xy);
    float depth = max(WATER_LEVEL - landHeight(p.xz, 6), 0.0);
    float shadow = sunlightAt(p, day);

    vec3 bounced = reflect(ray.direction, normal);
    bounced.y = abs(bounced.y);
    reflected = Ray(p, bounced);
    float fresnel = schlick(0.1, dot(normal, -ray.direction));
    vec3 below = lakeBed(p, refract(ray.direction, normal, 0.75), depth, shadow, day);
    vec3 color = below * (1.0 - fresnel);
    color += day.sun * shadow * highlight(normal, -ray.direction, day.toSun, 0.16, 0.02);

    float churn = saturate(1.0 - smoothstep(0.0, 0.12, depth) + wake.z);
    float foam = churn * smoothstep(0.35, 0.7, fbm(p.xz * 2.0 + 0.3 * iTime, 3));
    color = mix(color, 0.12 * day.sun * shadow + day.horizon * 0.4, 0.6 * foam);
    vec4 lily = lilies(p.xz, depth);
    color = mix(color, lily.yzw * (0.3 * day.sun * shadow + 1.5 * day.zenith), lily.x);
    mirror = fresnel * (1.0 - 0.6 * foam) * (1.0 - lily.x) * clarity(ray, range);
    return aerialPerspective(color, ray, range, day);
}

// ---- Camera and film ----

const vec3 ROUTE[6] = vec3[](vec3(-14.0, 7.0, -70.0), vec3(-10.0, 6.0, -35.0), vec3(2.0, 5.5, 0.0),
                             vec3(14.0, 7.0, 35.0), vec3(6.0, 12.0, 5.0), vec3(-12.0, 11.0, -50.0));

vec3 routeAt(float t) {
    int leg = int(t), count = ROUTE.length();
    return catmullRom(ROUTE[leg % count], ROUTE[(leg + 1) % count], ROUTE[(leg + 2) % count],
                      ROUTE[(leg + 3) % count], fract(t));
}

Camera flyingCamera(float time) {
    vec3 position = routeAt(0.05 * abs(time));
    position.y = smoothMax(position.y, landHeight(position.xz, 4) + 4.0, 2.0);
    vec3 forward = normalize(vec3(valleyCenter(160.0), 19.0, 160.0) - position);
    float roll = 0.015 * sin(0.2 * time);
    vec3 right = normalize(cross(vec3(sin(roll), cos(roll), 0.0), forward));
    return Camera(position, mat3(right, cross(forward, right), forward), 1.7);
}

vec3 lensFlare(vec2 screen, Camera camera, Daylight day) {
    const vec4 ghosts[4] = vec4[](vec4(0.9, 0.5, 0.2, 0.55), vec4(0.3, 0.8, 0.4, 0.2), vec4(0.3, 0.4, 1.0, -0.25),
                                  vec4(0.8, 0.3, 0.7, -0.6));
    vec3 inView = day.toSun * camera.basis;
    if (inView.z < 0.1) return vec3(0.0);
    vec2 sun = camera.focalLength * inView.xy / inView.z;
    vec3 flare = vec3(0.05, 0.035, 0.02) * exp(-0.9 * distance(screen, sun));
    for (int i = 0; i < ghosts.length(); i++) {
        float radius = 0.08 + 0.05 * float(i);
        float disc = 1.0 - smoothstep(0.7 * radius, radius, distance(screen, sun * ghosts[i].w));
        flare += 0.01 * ghosts[i].rgb * disc * exp(-0.5 * dot(sun, sun));
    }
    return flare * day.sun;
}

vec3 toneMap(vec3 color) {
    color = mix(vec3(luminance(color)), color, 1.12);
    vec3 curved = 1.0 - exp(-1.5 * max(color, 0.0));
    return mix(curved, curved * curved * (3.0 - 2.0 * curved), 0.3);
}

vec3 encodeSrgb(vec3 linear) {
    return mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

// Follows the ray from the eye and then, in less detail, its reflection in the lake.
vec3 trace(Ray fromEye, float jitter, Daylight day) {
    Ray ray = fromEye;
    vec3 color = vec3(0.0), carried = vec3(1.0);
    float firstRange = FAR;
    for (int bounce = 0; bounce < 2; bounce++) {
        bool direct = bounce == 0;
        float toWater = ray.direction.y < 0.0 ? min((WATER_LEVEL - ray.origin.y) / ray.direction.y, FAR) : FAR;
        int steps = direct ? MARCH_STEPS : REFLECTION_STEPS;
        float toLand = marchLand(ray, direct ? 1.0 : 0.5, toWater, steps, direct ? 6 : 5);
        PropHit prop = hitProps(ray, min(toLand, toWater));
        if (direct) firstRange = prop.range;

        if (prop.finish >= 0) {
            color += carried * shadeProp(ray, prop, day);
        } else if (toLand < toWater) {
            color += carried * shadeLand(ray, toLand, direct ? detailAt(toLand) : 6, day);
        } else if (toWater < FAR) {
            Ray reflected;
            color = shadeWater(ray, toWater, day, reflected, carried);
            ray = reflected;
            continue;
        } else {
            vec3 sky = skyColor(ray.direction, day);
            color += carried * addClouds(sky, ray, direct ? CLOUD_STEPS : CLOUD_STEPS / 3, jitter, day);
        }
        break;
    }
    return addSmoke(color, fromEye, firstRange, day);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 random = hashThree(ivec2(fragCoord));
    Camera camera = flyingCamera(iTime);
    Daylight day = daylight(iTime);
    placeProps(iTime);

    Ray ray = Ray(camera.position, camera.basis * normalize(vec3(screen, camera.focalLength)));
    vec3 color = trace(ray, 0.25 + 0.5 * random.x, day) + lensFlare(screen, camera, day);

    color *= 1.0 - 0.06 * dot(screen, screen);
    color = encodeSrgb(saturate(toneMap(color)));
    fragColor = vec4(color + (random.y - 0.5) / 255.0, 1.0);
}
