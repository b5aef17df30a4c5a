//! Each built-in function and variable of chapters 7 and 8 exists from its version on, and not before.

use crate::Compiled;

const DESKTOP: [u16; 13] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
const ES: [u16; 4] = [100, 300, 310, 320];
const NO: u16 = u16::MAX;

/// What the expressions can use: each declaration is added if its name appears.
const OPERANDS: [(&str, &str); 11] = [
    ("$map", "uniform sampler2D $map;"),
    ("$cube", "uniform samplerCube $cube;"),
    ("$line", "uniform sampler1D $line;"),
    ("$volume", "uniform sampler3D $volume;"),
    ("$depth1", "uniform sampler1DShadow $depth1;"),
    ("$depth2", "uniform sampler2DShadow $depth2;"),
    ("$samples", "uniform sampler2DMS $samples; layout(r32f) uniform image2DMS $samples_image;"),
    ("$image", "layout(r32i) uniform highp iimage2D $image;"),
    ("$counter", "layout(binding = 0) uniform atomic_uint $counter;"),
    ("$word", "buffer Words { int $word; };"),
    ("$input", "in mediump vec2 $input;"),
];

/// A stage, the first desktop and ES versions, names, and an expression in which `@` stands for each name.
type Row = (&'static str, u16, u16, &'static str, &'static str);

#[rustfmt::skip]
const FUNCTIONS: &[Row] = &[
    ("vert", 110, 100, "radians degrees sin cos tan asin acos atan exp log exp2 log2 sqrt inversesqrt abs sign floor
        ceil fract normalize", "v3 = @(v3)"),
    ("vert", 110, 100, "atan pow mod min max step cross reflect", "v3 = @(v3, v3)"),
    ("vert", 110, 100, "clamp mix smoothstep faceforward", "v3 = @(v3, v3, v3)"),
    ("vert", 110, 100, "mix refract", "v3 = @(v3, v3, f)"),
    ("vert", 110, 100, "distance dot", "f = @(v3, v3) + length(v3)"),
    ("vert", 110, 100, "matrixCompMult", "m = @(m, m)"),
    ("vert", 110, 100, "lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual", "b2 = @(i2, i2)"),
    ("vert", 110, 100, "any all", "b = @(not(b2))"),
    ("vert", 110, NO, "noise1 noise2 noise3 noise4", "@(v2)"),
    ("vert", 120, 300, "outerProduct", "m = transpose(@(v2, v2))"),
    ("vert", 130, 300, "sinh cosh tanh asinh acosh atanh trunc round roundEven", "v3 = @(v3)"),
    ("vert", 130, 300, "abs sign", "i2 = @(i2)"),
    ("vert", 130, 300, "modf", "v3 = @(v3, v3)"),
    ("vert", 130, 300, "mix", "v2 = @(v2, v2, b2)"),
    ("vert", 130, 300, "isnan isinf", "b2 = @(v2)"),
    ("vert", 140, 300, "inverse", "m = @(m)"),
    ("vert", 150, 300, "determinant", "f = @(m)"),
    ("vert", 330, 300, "floatBitsToInt floatBitsToUint", "@(v2)"),
    ("vert", 330, 300, "intBitsToFloat", "f = @(i) + uintBitsToFloat(1u)"),
    ("vert", 400, 300, "Unorm2x16", "v2 = unpack@(pack@(v2))"),
    ("vert", 420, 300, "Snorm2x16 Half2x16", "v2 = unpack@(pack@(v2))"),
    ("vert", 400, 310, "Unorm4x8 Snorm4x8", "v4 = unpack@(pack@(v4))"),
    ("vert", 400, NO, "Double2x32", "double d = pack@(unpack@(sqrt(2.0lf)))"),
    ("vert", 400, 320, "fma", "v2 = @(v2, v2, v2)"),
    ("vert", 400, 310, "frexp ldexp", "v2 = @(v2, i2)"),
    ("vert", 400, 310, "uaddCarry usubBorrow", "uint u; u = @(u, u, u)"),
    ("vert", 400, 310, "imulExtended", "uint u; @(i, i, i, i); umulExtended(u, u, u, u)"),
    ("vert", 400, 310, "bitfieldReverse bitCount findLSB findMSB", "i2 = @(i2)"),
    ("vert", 400, 310, "bitfieldExtract", "i2 = @(bitfieldInsert(i2, i2, i, i), i, i)"),
    ("vert", 450, 310, "mix", "i2 = @(i2, i2, b2)"),
    ("vert", 130, 300, "texture", "v4 = @($map, v2) + @Proj($map, v3) + @Lod($map, v2, f) + @ProjLod($map, v4, f)"),
    ("vert", 130, 300, "texture", "v4 = @Grad($map, v2, v2, v2) + @ProjGrad($map, v3, v2, v2) + @($cube, v3)"),
    ("vert", 130, 300, "textureOffset", "v4 = @($map, v2, ivec2(1))"),
    ("vert", 130, 300, "textureProjOffset", "v4 = @($map, v3, ivec2(1)) + textureLodOffset($map, v2, f, ivec2(1))"),
    ("vert", 130, 300, "textureProjLodOffset", "v4 = @($map, v3, f, ivec2(1))"),
    ("vert", 130, 300, "GradOffset", "texture@($map, v2, v2, v2, ivec2(1)) + textureProj@($map, v4, v2, v2, ivec2(1))"),
    ("vert", 130, 300, "texelFetch", "v4 = @($map, textureSize($map, 0), i) + @Offset($map, i2, i, ivec2(1))"),
    ("frag", 130, 300, "texture", "v4 = @($map, v2, f)"),
    ("vert", NO, NO, "texture", "v4 = @($map, v2, f)"),
    ("frag", 400, NO, "textureQueryLod", "v2 = @($map, v2)"),
    ("vert", 430, NO, "textureQueryLevels", "i = @($map)"),
    ("vert", 450, NO, "Samples", "i = texture@($samples) + image@($samples_image)"),
    ("vert", 400, 310, "textureGather", "v4 = @($map, v2, 1) + @Offset($map, v2, ivec2(1))"),
    ("vert", 400, 320, "textureGatherOffsets", "v4 = @($map, v2, ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(3)))"),
    ("vert", 420, 310, "atomicCounter atomicCounterIncrement atomicCounterDecrement", "uint u = @($counter)"),
    ("vert", 460, NO, "Add Subtract Min Max And Or Xor Exchange", "uint u = atomicCounter@($counter, 1u)"),
    ("vert", 460, NO, "atomicCounterCompSwap", "uint u = @($counter, 1u, 2u)"),
    ("vert", 430, 310, "Add Min Max And Or Xor Exchange", "i = atomic@($word, atomicCompSwap($word, i, i))"),
    ("vert", 420, 310, "imageStore", "@($image, i2, imageLoad($image, i2))"),
    ("vert", 430, 310, "imageSize", "i2 = @($image)"),
    ("vert", 420, 320, "Add Min Max And Or Xor Exchange", "i = imageAtomic@($image, i2, i)"),
    ("vert", 420, 320, "imageAtomicCompSwap", "i = @($image, i2, i, i)"),
    ("geom", 150, 320, "EmitVertex EndPrimitive", "@()"),
    ("geom", 400, NO, "EmitStreamVertex EndStreamPrimitive", "@(1)"),
    ("frag", 110, 300, "dFdx dFdy fwidth", "v2 = @(v2)"),
    ("frag", 450, NO, "dFdx dFdy fwidth", "v2 = @Fine(v2) + @Coarse(v2)"),
    ("vert", NO, NO, "dFdx(v2) EmitVertex() barrier()", "@"),
    ("frag", 400, 320, "interpolateAt", "v2 = @Centroid($input) + @Sample($input, i) + @Offset($input, v2)"),
    ("tesc", 400, 320, "barrier", "@()"),
    ("vert", 420, 310, "memoryBarrier", "@()"),
    ("vert", 430, 310, "AtomicCounter Buffer Image", "memoryBarrier@()"),
    ("comp", 430, 310, "barrier memoryBarrierShared groupMemoryBarrier", "@()"),
    ("vert", 460, NO, "anyInvocation allInvocations allInvocationsEqual", "b = @(b)"),
];

#[rustfmt::skip]
const VARIABLES: &[Row] = &[
    ("vert", 110, 100, "Position", "gl_@ = v4; gl_PointSize = gl_DepthRange.diff"),
    ("vert", 130, 300, "VertexID", "i = gl_@"),
    ("vert", 140, 300, "InstanceID", "i = gl_@"),
    ("vert", 460, NO, "DrawID BaseVertex BaseInstance", "i = gl_@"),
    ("vert", 130, NO, "ClipDistance", "gl_@[0] = f"),
    ("vert", 450, NO, "CullDistance", "gl_@[0] = f"),
    ("tesc", 400, 320, "PatchVerticesIn PrimitiveID InvocationID", "i = gl_@"),
    ("tesc", 400, 320, "TessLevelOuter TessLevelInner", "gl_@[1] = f"),
    ("tesc", 400, 320, "Position", "gl_out[gl_InvocationID].gl_@ = gl_in[i].gl_@"),
    ("tese", 400, 320, "PatchVerticesIn PrimitiveID", "i = gl_@"),
    ("tese", 400, 320, "TessLevelOuter TessLevelInner", "v3 = gl_TessCoord * gl_@[1]"),
    ("geom", 150, 320, "PrimitiveID Layer", "gl_@ = gl_PrimitiveIDIn; gl_Position = gl_in[0].gl_Position"),
    ("geom", 400, 320, "InvocationID", "i = gl_@"),
    ("geom", 410, NO, "ViewportIndex", "gl_@ = i"),
    ("frag", 110, 100, "FragCoord", "v4 = gl_@; b = gl_FrontFacing; v2 = gl_PointCoord"),
    ("frag", 110, 300, "FragDepth", "gl_@ = f"),
    ("frag", 130, NO, "ClipDistance", "f = gl_@[0]"),
    ("frag", 450, NO, "CullDistance", "f = gl_@[0]"),
    ("frag", 150, 320, "PrimitiveID", "i = gl_@"),
    ("frag", 400, 320, "SampleID NumSamples",
        "i = gl_@; v2 = gl_SamplePosition; gl_SampleMask[0] = gl_SampleMaskIn[0]"),
    ("frag", 430, 320, "Layer", "i = gl_@"),
    ("frag", 430, NO, "ViewportIndex", "i = gl_@"),
    ("frag", 450, 310, "HelperInvocation", "b = gl_@"),
    ("comp", 430, 310, "NumWorkGroups WorkGroupID LocalInvocationID GlobalInvocationID", "uvec3 u = gl_@"),
    ("comp", 430, 310, "LocalInvocationIndex", "uint u = gl_@"),
    ("vert", 110, 100, "VertexAttribs VertexTextureImageUnits CombinedTextureImageUnits TextureImageUnits DrawBuffers",
        "const int c = gl_Max@"),
    ("vert", 110, NO, "VertexUniformComponents FragmentUniformComponents VaryingFloats", "const int c = gl_Max@"),
    ("vert", 410, 100, "VertexUniformVectors FragmentUniformVectors", "const int c = gl_Max@"),
    ("vert", 130, 300, "MinProgramTexelOffset MaxProgramTexelOffset", "const int c = gl_@"),
    ("vert", 130, NO, "ClipDistances VaryingComponents", "const int c = gl_Max@"),
    ("vert", 150, NO, "VertexOutput FragmentInput GeometryVarying", "const int c = gl_Max@Components"),
    ("vert", NO, 300, "VertexOutput FragmentInput", "const int c = gl_Max@Vectors"),
    ("vert", 150, 320, "InputComponents OutputComponents TextureImageUnits OutputVertices TotalOutputComponents
        UniformComponents", "const int c = gl_MaxGeometry@"),
    ("vert", 400, 320, "InputComponents OutputComponents TextureImageUnits UniformComponents",
        "const int c = gl_MaxTessControl@ + gl_MaxTessEvaluation@"),
    ("vert", 400, 320, "TessControlTotalOutputComponents TessPatchComponents PatchVertices TessGenLevel",
        "const int c = gl_Max@"),
    ("vert", 410, NO, "Viewports", "const int c = gl_Max@"),
    ("vert", 420, 310, "Vertex TessControl TessEvaluation Geometry Fragment Combined",
        "const int c = gl_Max@ImageUniforms + gl_Max@AtomicCounters + gl_Max@AtomicCounterBuffers"),
    ("vert", 420, 310, "ImageUnits AtomicCounterBindings AtomicCounterBufferSize", "const int c = gl_Max@"),
    ("vert", 420, NO, "ImageSamples CombinedImageUnitsAndFragmentOutputs", "const int c = gl_Max@"),
    ("vert", 430, 310, "ImageUniforms UniformComponents TextureImageUnits AtomicCounters AtomicCounterBuffers
        WorkGroupCount.z WorkGroupSize.z", "const int c = gl_MaxCompute@ + gl_MaxCombinedShaderOutputResources"),
    ("vert", 440, NO, "Buffers InterleavedComponents", "const int c = gl_MaxTransformFeedback@"),
    ("vert", 450, NO, "CullDistances CombinedClipAndCullDistances", "const int c = gl_Max@"),
    ("vert", 450, 320, "Samples", "const int c = gl_Max@"),
];

/// A stage, names, and an expression as above. These left the core profile in 1.40, and ES never had them.
#[rustfmt::skip]
const COMPATIBILITY: &[(&str, &str, &str)] = &[
    ("vert", "Vertex Color SecondaryColor MultiTexCoord0 MultiTexCoord1 MultiTexCoord2 MultiTexCoord3 MultiTexCoord4
        MultiTexCoord5 MultiTexCoord6 MultiTexCoord7", "v4 = gl_@; v3 = gl_Normal * gl_FogCoord"),
    ("vert", "ClipVertex FrontColor BackColor FrontSecondaryColor BackSecondaryColor TexCoord[1]", "gl_@ = v4"),
    ("vert", "FogFragCoord", "gl_@ = ftransform().z"),
    ("frag", "Color SecondaryColor TexCoord[1]", "v4 = gl_@ * gl_FogFragCoord"),
    ("vert", "ModelView Projection ModelViewProjection",
        "v4 *= gl_@Matrix * gl_@MatrixInverse * gl_@MatrixTranspose * gl_@MatrixInverseTranspose"),
    ("vert", "Matrix MatrixInverse MatrixTranspose MatrixInverseTranspose", "v4 *= gl_Texture@[i]"),
    ("vert", "Normal", "v3 *= gl_@Matrix * gl_@Scale"),
    ("vert", "ClipPlane TextureEnvColor EyePlaneS EyePlaneT EyePlaneR EyePlaneQ ObjectPlaneS ObjectPlaneT ObjectPlaneR
        ObjectPlaneQ", "v4 = gl_@[i]"),
    ("vert", "Front Back", "gl_MaterialParameters p = gl_@Material; v4 = gl_@LightProduct[i].diffuse"),
    ("vert", "Point.sizeMin Fog.scale LightSource[i].spotCosCutoff LightModel.ambient.r
        FrontLightModelProduct.sceneColor.r BackLightModelProduct.sceneColor.r", "f = gl_@"),
    ("vert", "Lights ClipPlanes TextureUnits TextureCoords", "const int c = gl_Max@"),
];

/// As above, but these stayed in the core profile until 4.20. The flag says whether ES 1.00 has them.
#[rustfmt::skip]
const LEGACY: &[(&str, bool, &str, &str)] = &[
    ("frag", true, "FragColor FragData[0]", "gl_@ = v4"),
    ("frag", true, "texture", "v4 = @2D($map, v2, f) + @2DProj($map, v3) + @Cube($cube, v3)"),
    ("vert", true, "Lod", "v4 = texture2D@($map, v2, f) + texture2DProj@($map, v4, f) + textureCube@($cube, v3, f)"),
    ("vert", false, "texture1D", "v4 = @($line, f) + @Proj($line, v2) + @Lod($line, f, f) + @ProjLod($line, v4, f)"),
    ("vert", false, "texture3D",
        "@($volume, v3) + @Proj($volume, v4) + @Lod($volume, v3, f) + @ProjLod($volume, v4, f)"),
    ("vert", false, "shadow1D",
        "@($depth1, v3) + @Proj($depth1, v4) + @Lod($depth1, v3, f) + @ProjLod($depth1, v4, f)"),
    ("vert", false, "shadow2D",
        "@($depth2, v3) + @Proj($depth2, v4) + @Lod($depth2, v3, f) + @ProjLod($depth2, v4, f)"),
];

/// Checks that `header` has each of the names exactly if `expected`.
#[track_caller]
fn assert_presence(header: &str, names: &str, expression: &str, expected: bool) {
    let operands: String =
        OPERANDS.iter().filter(|(name, _)| expression.contains(name)).map(|(_, text)| *text).collect();
    let precision = if header.ends_with("es") || header.ends_with("100") { "precision highp float;" } else { "" };
    let locals = "float f; vec2 v2; vec3 v3; vec4 v4; int i; ivec2 i2; bool b; bvec2 b2; mat2 m;";
    for name in names.split_whitespace() {
        let text = format!("{precision} {operands} void main() {{ {locals} {expression}; }}");
        let compiled = Compiled::new(header, &text.replace('@', name).replace('$', "the_"));
        assert_eq!(compiled.shader.is_some(), expected, "{name} in {header}: {expression}\n{}", compiled.messages());
    }
}

/// Each version that has the stage, as a header, with its number and whether it is ES.
fn versions(stage: &str) -> Vec<(String, u16, bool)> {
    let (desktop, es) = match stage {
        "geom" => (150, 320),
        "tesc" | "tese" => (400, 320),
        "comp" => (430, 310),
        _ => (110, 100),
    };
    let desktop = DESKTOP.into_iter().filter(|&number| number >= desktop).map(|number| (number, false));
    let es = ES.into_iter().filter(|&number| number >= es).map(|number| (number, true));
    let header = |number, es| format!("{stage} {number}{}", if es && number > 100 { " es" } else { "" });
    desktop.chain(es).map(|(number, es)| (header(number, es), number, es)).collect()
}

fn check(rows: &[Row]) {
    for &(stage, desktop, es, names, expression) in rows {
        for (header, number, is_es) in versions(stage) {
            assert_presence(&header, names, expression, number >= if is_es { es } else { desktop });
        }
    }
}

#[test]
fn functions_exist_from_their_versions_on() {
    check(FUNCTIONS);
}

#[test]
fn variables_and_constants_exist_from_their_versions_on() {
    check(VARIABLES);
}

#[test]
fn old_names_stay_in_the_compatibility_profile() {
    let removed_early = COMPATIBILITY.iter().map(|&(stage, names, expression)| (stage, 140, false, names, expression));
    let removed_late = LEGACY.iter().map(|&(stage, es, names, expression)| (stage, 420, es, names, expression));
    for (stage, removed, in_es_100, names, expression) in removed_early.chain(removed_late) {
        assert_presence(&format!("{stage} 460 compatibility"), names, expression, true);
        for (header, number, is_es) in versions(stage) {
            assert_presence(
                &header,
                names,
                expression,
                if is_es { in_es_100 && number == 100 } else { number < removed },
            );
        }
    }
}
