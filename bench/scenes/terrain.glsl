// A mountain lake in the evening: an eroded height field with forest, rock and snow, water that reflects and
// refracts, a layer of clouds, and a sky from single scattering. Distances are in units of ten metres.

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

    if (tree.x > 0.0) surface.normal = treeNormal(p.xz, density, surface.normal);
    surface.occlusion = landOcclusion(p) * mix(1.0, 0.35 + 0.65 * saturate(tree.x), density);
    surface.translucency = 0.3 * cover[FOREST] + 0.15 * cover[SNOW];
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

vec3 skyColor(vec3 direction, Daylight day) {
    vec3 sky = scatteredSky(direction, day.toSun);
    sky += 30.0 * day.sun * smoothstep(0.9997, 0.9999, dot(direction, day.toSun));
    return cirrus(sky, direction, day);
}

// Haze, and a mist that thins with height and is integrated along the ray in closed form.
vec3 aerialPerspective(vec3 color, Ray ray, float range, Daylight day) {
    const float FALLOFF = 0.09;
    float climb = FALLOFF * ray.direction.y * range;
    float thinning = abs(climb) < 0.01 ? 1.0 : (1.0 - exp(-climb)) / climb;
    float mist = 0.0016 * exp(-FALLOFF * ray.origin.y) * range * thinning;
    vec3 kept = exp(-range * 0.0045 * (RAYLEIGH + 0.05) - mist);
    vec3 glow = 0.7 * day.horizon + 0.12 * day.sun * henyeyGreenstein(dot(ray.direction, day.toSun), 0.5);
    return mix(glow, color, kept);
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

float sunlightAt(vec3 p, Daylight day) { return landShadow(p, day.toSun) * cloudShadow(p, day.toSun); }

vec3 shadeLand(Ray ray, float range, int octaves, Daylight day) {
    Surface surface = landSurface(along(ray, range), range, octaves);
    vec3 color = illuminate(surface, -ray.direction, sunlightAt(surface.position, day), day);
    return aerialPerspective(color, ray, range, day);
}

// ---- Water ----

const Wave WAVES[6] = Wave[](
    Wave(vec2(0.94, 0.34), 5.3, 0.0050),
    Wave(vec2(-0.45, 0.89), 3.1, 0.0034),
    Wave(vec2(0.20, -0.98), 1.9, 0.0022),
    Wave(vec2(0.71, 0.71), 1.13, 0.0013),
    Wave(vec2(-0.87, -0.50), 0.71, 0.0008),
    Wave(vec2(0.05, 1.00), 0.43, 0.0005));

vec3 waterNormal(vec2 p, float range) {
    vec2 slope = vec2(0.0);
    vec2 warped = p + 2.5 * noiseWithSlope(p * 0.21).yz;
    for (int i = 0; i < WAVES.length(); i++) {
        Wave wave = WAVES[i];
        float frequency = 2.0 * PI / wave.wavelength;
        float angle = dot(wave.direction, warped) * frequency + iTime * sqrt(frequency);
        slope += wave.direction * wave.height * frequency * cos(angle);
    }
    float breeze = 0.35 + 1.4 * smoothstep(0.45, 0.75, noise(p * vec2(0.02, 0.07)));
    slope *= breeze / (1.0 + 0.015 * range);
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

vec3 mirrored(Ray ray, float jitter, Daylight day) {
    float range = marchLand(ray, 0.5, FAR, REFLECTION_STEPS, 5);
    if (range < FAR) return shadeLand(ray, range, 6, day);
    return addClouds(skyColor(ray.direction, day), ray, CLOUD_STEPS / 3, jitter, day);
}

vec3 shadeWater(Ray ray, float range, float jitter, Daylight day) {
    vec3 p = along(ray, range);
    vec3 normal = waterNormal(p.xz, range);
    float depth = max(WATER_LEVEL - landHeight(p.xz, 6), 0.0);
    float shadow = sunlightAt(p, day);

    vec3 bounced = reflect(ray.direction, normal);
    bounced.y = abs(bounced.y);
    vec3 above = mirrored(Ray(p, bounced), jitter, day);
    vec3 below = lakeBed(p, refract(ray.direction, normal, 0.75), depth, shadow, day);
    vec3 color = mix(below, above, schlick(0.1, dot(normal, -ray.direction)));
    color += day.sun * shadow * highlight(normal, -ray.direction, day.toSun, 0.16, 0.02);

    float foam = (1.0 - smoothstep(0.0, 0.12, depth)) * smoothstep(0.35, 0.7, fbm(p.xz * 2.0 + 0.3 * iTime, 3));
    color = mix(color, 0.12 * day.sun * shadow + day.horizon * 0.4, 0.6 * foam);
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

vec3 trace(Ray ray, float jitter, Daylight day) {
    float toWater = ray.direction.y < 0.0 ? min((WATER_LEVEL - ray.origin.y) / ray.direction.y, FAR) : FAR;
    float toLand = marchLand(ray, 1.0, toWater, MARCH_STEPS, 6);
    if (toLand < toWater) return shadeLand(ray, toLand, detailAt(toLand), day);
    if (toWater < FAR) return shadeWater(ray, toWater, jitter, day);
    return addClouds(skyColor(ray.direction, day), ray, CLOUD_STEPS, jitter, day);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 random = hashThree(ivec2(fragCoord));
    Camera camera = flyingCamera(iTime);
    Daylight day = daylight(iTime);

    Ray ray = Ray(camera.position, camera.basis * normalize(vec3(screen, camera.focalLength)));
    vec3 color = trace(ray, 0.25 + 0.5 * random.x, day) + lensFlare(screen, camera, day);

    color *= 1.0 - 0.06 * dot(screen, screen);
    color = encodeSrgb(saturate(toneMap(color)));
    fragColor = vec4(color + (random.y - 0.5) / 255.0, 1.0);
}
