//! Which built-in function a call names (chapter 8).

/// A built-in function, whatever the overload or the spelling: `texture2D` and `texture` are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltInFunction {
    /// A function of its arguments alone, which the `scalar` module defines.
    Math(MathFunction),
    /// A lookup or query whose first argument is a sampler (section 8.9).
    Texture(TextureFunction),
    /// An access or query whose first argument is an image (section 8.12).
    Image(ImageFunction),
    /// An atomic update of a buffer or shared variable (`atomicAdd`), or of an atomic counter (`atomicCounterAdd`).
    Atomic(AtomicOperation),
    /// Reads an atomic counter.
    AtomicCounter,
    /// Adds one to a counter, and gives its value from before.
    AtomicCounterIncrement,
    /// Subtracts one from a counter, and gives its value from after.
    AtomicCounterDecrement,
    /// `dFdx`, `dFdy`, `fwidth` and their variants (section 8.14).
    Derivative(DerivativeAxis, DerivativeControl),
    /// Evaluates an input at a point that is within both the pixel and the primitive.
    InterpolateAtCentroid,
    /// Evaluates an input at the sample with the given number.
    InterpolateAtSample,
    /// Evaluates an input at an offset from the pixel's centre.
    InterpolateAtOffset,
    /// Combines a Boolean over a group of invocations (section 8.19).
    Vote(Vote),
    /// `EmitVertex()`, or `EmitStreamVertex` with a stream as its argument.
    EmitVertex,
    /// `EndPrimitive()`, or `EndStreamPrimitive` with a stream as its argument.
    EndPrimitive,
    /// Waits for the other invocations of the work group or patch.
    Barrier,
    /// Every kind of memory barrier. They need not differ, since memory is always coherent here.
    MemoryBarrier,
    /// Reads a Vulkan input attachment at the fragment's own pixel.
    SubpassLoad,
    /// `helperInvocationEXT`.
    IsHelperInvocation,
}

/// The functions whose results depend on their arguments alone.
///
/// Each is the GLSL function of the same name. `Atan2` is `atan` with two arguments, and `Noise` is `noise1` to
/// `noise4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "chapter 8 of the specification defines each under this name")]
pub enum MathFunction {
    Radians,
    Degrees,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Pow,
    Exp,
    Log,
    Exp2,
    Log2,
    Sqrt,
    InverseSqrt,
    Abs,
    Sign,
    Floor,
    Trunc,
    Round,
    RoundEven,
    Ceil,
    Fract,
    Mod,
    Modf,
    Min,
    Max,
    Clamp,
    Mix,
    Step,
    SmoothStep,
    IsNan,
    IsInf,
    FloatBitsToInt,
    FloatBitsToUint,
    IntBitsToFloat,
    UintBitsToFloat,
    Fma,
    Frexp,
    Ldexp,
    PackUnorm2x16,
    PackSnorm2x16,
    PackUnorm4x8,
    PackSnorm4x8,
    UnpackUnorm2x16,
    UnpackSnorm2x16,
    UnpackUnorm4x8,
    UnpackSnorm4x8,
    PackHalf2x16,
    UnpackHalf2x16,
    PackDouble2x32,
    UnpackDouble2x32,
    Length,
    Distance,
    Dot,
    Cross,
    Normalize,
    FaceForward,
    Reflect,
    Refract,
    MatrixCompMult,
    OuterProduct,
    Transpose,
    Determinant,
    Inverse,
    LessThan,
    LessThanEqual,
    GreaterThan,
    GreaterThanEqual,
    Equal,
    NotEqual,
    Any,
    All,
    Not,
    UaddCarry,
    UsubBorrow,
    UmulExtended,
    ImulExtended,
    BitfieldExtract,
    BitfieldInsert,
    BitfieldReverse,
    BitCount,
    FindLsb,
    FindMsb,
    Noise,
}

/// What a texture function does, apart from the kind of texture that it does it to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureFunction {
    /// A filtered lookup: `texture` and its variants. `shadow2D` and its kin are told by their `vec4` result.
    Sample {
        /// Whether the coordinates are divided by their last component, as in `textureProj`.
        projective: bool,
        /// Where the level of detail comes from.
        lod: LodSource,
        /// Whether an argument shifts the lookup by whole texels, as in `textureOffset`.
        offset: bool,
    },
    /// `texelFetch`, which reads one texel by its integer coordinates.
    Fetch {
        /// Whether it is `texelFetchOffset`.
        offset: bool,
    },
    /// `textureGather`, which reads one component of each of the four texels of a bilinear lookup.
    Gather(GatherOffset),
    /// `textureSize`: the texels along each axis of a level.
    Size,
    /// `textureQueryLod`: the level that a lookup would read.
    QueryLod,
    /// `textureQueryLevels`: the number of mipmap levels.
    QueryLevels,
    /// `textureSamples`: the samples in each texel.
    Samples,
}

/// Where a lookup's level of detail comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LodSource {
    /// The coordinates' derivatives. One more argument, if there is one, is a bias.
    Implicit,
    /// An argument, as in `textureLod`.
    Explicit,
    /// Two arguments that stand for the derivatives, as in `textureGrad`.
    Gradient,
}

/// The texel offsets that a gather takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GatherOffset {
    /// `textureGather` takes no offset.
    None,
    /// `textureGatherOffset` shifts all four texels alike.
    One,
    /// `textureGatherOffsets` has an offset for each texel.
    Four,
}

/// What an image function does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageFunction {
    /// `imageLoad` reads one texel.
    Load,
    /// `imageStore` writes one texel.
    Store,
    /// `imageAtomicAdd` and its kin update one texel, and give its value from before.
    Atomic(AtomicOperation),
    /// `imageSize`: the texels along each axis.
    Size,
    /// `imageSamples`: the samples in each texel.
    Samples,
}

/// How an atomic function combines a word of memory with its argument (section 8.11).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is the end of a function's name, such as `atomicAdd`")]
pub enum AtomicOperation {
    Add,
    Subtract,
    Min,
    Max,
    And,
    Or,
    Xor,
    Exchange,
    CompSwap,
}

/// The direction in the window that a derivative is taken along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DerivativeAxis {
    /// `dFdx`.
    X,
    /// `dFdy`.
    Y,
    /// `fwidth`: the sum of the magnitudes of both.
    Width,
}

/// Which pixels of a quad a derivative compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DerivativeControl {
    /// The function has no suffix, and leaves the choice to the implementation.
    Default,
    /// Each row or column of the quad has its own difference, as in `dFdxFine`.
    Fine,
    /// The whole quad shares one difference, as in `dFdxCoarse`.
    Coarse,
}

/// What a vote asks of a Boolean in a group of invocations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vote {
    /// `anyInvocation`: whether it is true in at least one.
    Any,
    /// `allInvocations`: whether it is true in each.
    All,
    /// `allInvocationsEqual`: whether it is the same in each.
    AllEqual,
}
