//! Which built-in function a call names (chapter 8).

/// A built-in function, whatever the overload or the spelling: `texture2D` and `texture` are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltInFunction {
    Math(MathFunction),
    Texture(TextureFunction),
    Image(ImageFunction),
    /// On a buffer or shared variable, or on an atomic counter (`atomicCounterAdd`).
    Atomic(AtomicOperation),
    AtomicCounter,
    AtomicCounterIncrement,
    AtomicCounterDecrement,
    Derivative(DerivativeAxis, DerivativeControl),
    InterpolateAtCentroid,
    InterpolateAtSample,
    InterpolateAtOffset,
    Vote(Vote),
    /// With a stream as its argument, or none.
    EmitVertex,
    /// With a stream as its argument, or none.
    EndPrimitive,
    Barrier,
    /// Every kind: memory is always coherent here.
    MemoryBarrier,
    SubpassLoad,
    /// `helperInvocationEXT`.
    IsHelperInvocation,
}

/// The functions whose results depend on their arguments alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureFunction {
    /// With `Implicit`, one more argument is a bias. `shadow2D` and its kin are told by their `vec4` result.
    Sample {
        projective: bool,
        lod: LodSource,
        offset: bool,
    },
    Fetch {
        offset: bool,
    },
    Gather(GatherOffset),
    Size,
    QueryLod,
    QueryLevels,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LodSource {
    Implicit,
    Explicit,
    Gradient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GatherOffset {
    None,
    One,
    Four,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageFunction {
    Load,
    Store,
    Atomic(AtomicOperation),
    Size,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DerivativeAxis {
    X,
    Y,
    /// `fwidth`.
    Width,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DerivativeControl {
    Default,
    Fine,
    Coarse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vote {
    Any,
    All,
    AllEqual,
}
