//! The signatures of the built-in functions other than those of textures and images.

use super::Overload;
use super::pattern::Pattern::{self, *};
use super::pattern::Shape;
use super::presence::*;
use crate::language::Extension::*;
use crate::language::NEVER;
use crate::stage::Stage;
use crate::tree::BuiltInFunction::{self, *};
use crate::tree::MathFunction::{self, *};
use crate::tree::{AtomicOperation, DerivativeAxis, DerivativeControl, Vote};
use crate::types::Scalar::{self, Bool, Double, Float, Int, Uint};

/// The component types that a prototype's patterns stand for, each with where it does.
type Components = &'static [(Scalar, Presence)];

/// One line of chapter 8, which stands for an overload of each component type and shape that its patterns allow.
struct Prototype {
    name: &'static str,
    function: BuiltInFunction,
    result: Pattern,
    parameters: &'static [Pattern],
    components: Components,
}

const fn row(
    name: &'static str,
    function: BuiltInFunction,
    result: Pattern,
    parameters: &'static [Pattern],
    components: Components,
) -> Prototype {
    Prototype { name, function, result, parameters, components }
}

const fn math(
    name: &'static str,
    function: MathFunction,
    result: Pattern,
    parameters: &'static [Pattern],
    components: Components,
) -> Prototype {
    row(name, Math(function), result, parameters, components)
}

/// The prototype of `dFdx` or one of its kin.
const fn derivative(name: &'static str, axis: DerivativeAxis, control: DerivativeControl) -> Prototype {
    const BASIC: Components = &[(Float, since(110, 300).or(&[OesStandardDerivatives]).only(FRAGMENT))];
    const CONTROLLED: Components = &[(Float, since(450, NEVER).or(&[ArbDerivativeControl]).only(FRAGMENT))];
    let components = if matches!(control, DerivativeControl::Default) { BASIC } else { CONTROLLED };
    row(name, Derivative(axis, control), Gen, &[Gen], components)
}

/// The prototype of an atomic function on a buffer or shared variable.
const fn atomic(name: &'static str, operation: AtomicOperation) -> Prototype {
    const PRESENCE: Presence = since(430, 310).or(&[ArbShaderStorageBufferObject, ArbComputeShader]);
    let parameters: &[Pattern] = match operation {
        AtomicOperation::CompSwap => &[InOut(&SCALAR), SCALAR, SCALAR],
        _ => &[InOut(&SCALAR), SCALAR],
    };
    row(name, Atomic(operation), SCALAR, parameters, &[(Int, PRESENCE), (Uint, PRESENCE)])
}

/// The prototype of an atomic function on a counter that takes an operand.
const fn counter(name: &'static str, operation: AtomicOperation, components: Components) -> Prototype {
    let parameters: &[Pattern] = match operation {
        AtomicOperation::CompSwap => &[Counter, SCALAR, SCALAR],
        _ => &[Counter, SCALAR],
    };
    row(name, Atomic(operation), SCALAR, parameters, components)
}

/// A scalar of the prototype's component type.
const SCALAR: Pattern = Sized(1);
const INT: Pattern = Fixed(Int, 1);
const UINT: Pattern = Fixed(Uint, 1);
const BOOL: Pattern = Fixed(Bool, 1);

const V120: Presence = since(120, 300);
const V150: Presence = since(150, 300);
const V400: Presence = since(400, 310).or(&[ArbGpuShader5]);
const INTEGER_MIX: Presence = since(450, 310).or(&[ExtShaderIntegerMix, ArbEs31Compatibility]);
const BIT_ENCODING: Presence = since(330, 300).or(&[ArbShaderBitEncoding, ArbGpuShader5]);
const INTERPOLATION: Presence = since(400, 320).or(&[ArbGpuShader5, OesShaderMultisampleInterpolation]);

const FLOAT: Components = &[(Float, ALWAYS)];
const FLOAT_130: Components = &[(Float, V130)];
const REAL: Components = &[(Float, ALWAYS), (Double, DOUBLES)];
const REAL_120: Components = &[(Float, V120), (Double, DOUBLES)];
const REAL_130: Components = &[(Float, V130), (Double, DOUBLES)];
const REAL_400: Components = &[(Float, V400), (Double, DOUBLES)];
const DOUBLE: Components = &[(Double, DOUBLES)];
const SIGNED: Components = &[(Float, ALWAYS), (Int, V130), (Double, DOUBLES)];
/// 1.30 added the `int` forms, but desktop drivers have them in every version and shaders rely on that.
const NUMERIC: Components = &[(Float, ALWAYS), (Int, since(110, 300)), (Uint, V130), (Double, DOUBLES)];
const ORDERED: Components = &[(Float, ALWAYS), (Int, ALWAYS), (Uint, V130), (Double, DOUBLES)];
const EQUATABLE: Components = &[(Float, ALWAYS), (Int, ALWAYS), (Uint, V130), (Bool, ALWAYS), (Double, DOUBLES)];
const BOOLEAN: Components = &[(Bool, ALWAYS)];
const INTEGER_400: Components = &[(Int, V400), (Uint, V400)];
const BITS: Components = &[(Float, BIT_ENCODING)];
const PACK_400: Components = &[(Float, since(400, 310).or(&[ArbShadingLanguagePacking, ArbGpuShader5]))];
const PACK_UNORM: Components = &[(Float, since(400, 300).or(&[ArbShadingLanguagePacking, ArbGpuShader5]))];
const PACK_420: Components = &[(Float, since(420, 300).or(&[ArbShadingLanguagePacking]))];
const NOISE: Components = &[(Float, DESKTOP.within(Dialect::OpenGl))];
const INTERPOLANT: Components = &[(Float, INTERPOLATION.only(FRAGMENT))];
const COUNTER: Components = &[(Uint, ATOMIC_COUNTERS)];
const COUNTER_460: Components = &[(Uint, since(460, NEVER).or(&[ArbShaderAtomicCounterOps]))];
const COUNTER_ARB: Components = &[(Uint, extension(&[ArbShaderAtomicCounterOps]))];
const VOTE_460: Components = &[(Bool, since(460, NEVER))];
const VOTE_ARB: Components = &[(Bool, extension(&[ArbShaderGroupVote]))];
const MEMORY_BARRIER: Components = &[(Int, COMPUTE_SHADERS)];
const GROUP_BARRIER: Components = &[(Int, COMPUTE_SHADERS.only(COMPUTE))];

static PROTOTYPES: &[Prototype] = &[
    // Section 8.1
    math("radians", Radians, Gen, &[Gen], FLOAT),
    math("degrees", Degrees, Gen, &[Gen], FLOAT),
    math("sin", Sin, Gen, &[Gen], FLOAT),
    math("cos", Cos, Gen, &[Gen], FLOAT),
    math("tan", Tan, Gen, &[Gen], FLOAT),
    math("asin", Asin, Gen, &[Gen], FLOAT),
    math("acos", Acos, Gen, &[Gen], FLOAT),
    math("atan", Atan, Gen, &[Gen], FLOAT),
    math("atan", Atan2, Gen, &[Gen, Gen], FLOAT),
    math("sinh", Sinh, Gen, &[Gen], FLOAT_130),
    math("cosh", Cosh, Gen, &[Gen], FLOAT_130),
    math("tanh", Tanh, Gen, &[Gen], FLOAT_130),
    math("asinh", Asinh, Gen, &[Gen], FLOAT_130),
    math("acosh", Acosh, Gen, &[Gen], FLOAT_130),
    math("atanh", Atanh, Gen, &[Gen], FLOAT_130),
    // Section 8.2
    math("pow", Pow, Gen, &[Gen, Gen], FLOAT),
    math("exp", Exp, Gen, &[Gen], FLOAT),
    math("log", Log, Gen, &[Gen], FLOAT),
    math("exp2", Exp2, Gen, &[Gen], FLOAT),
    math("log2", Log2, Gen, &[Gen], FLOAT),
    math("sqrt", Sqrt, Gen, &[Gen], REAL),
    math("inversesqrt", InverseSqrt, Gen, &[Gen], REAL),
    // Section 8.3
    math("abs", Abs, Gen, &[Gen], SIGNED),
    math("sign", Sign, Gen, &[Gen], SIGNED),
    math("floor", Floor, Gen, &[Gen], REAL),
    math("trunc", Trunc, Gen, &[Gen], REAL_130),
    math("round", Round, Gen, &[Gen], REAL_130),
    math("roundEven", RoundEven, Gen, &[Gen], REAL_130),
    math("ceil", Ceil, Gen, &[Gen], REAL),
    math("fract", Fract, Gen, &[Gen], REAL),
    math("mod", Mod, Gen, &[Gen, Gen], REAL),
    math("mod", Mod, Gen, &[Gen, SCALAR], REAL),
    math("modf", Modf, Gen, &[Gen, Out(&Gen)], REAL_130),
    math("min", Min, Gen, &[Gen, Gen], NUMERIC),
    math("min", Min, Gen, &[Gen, SCALAR], NUMERIC),
    math("max", Max, Gen, &[Gen, Gen], NUMERIC),
    math("max", Max, Gen, &[Gen, SCALAR], NUMERIC),
    math("clamp", Clamp, Gen, &[Gen, Gen, Gen], NUMERIC),
    math("clamp", Clamp, Gen, &[Gen, SCALAR, SCALAR], NUMERIC),
    math("mix", Mix, Gen, &[Gen, Gen, Gen], REAL),
    math("mix", Mix, Gen, &[Gen, Gen, SCALAR], REAL),
    math("mix", Mix, Gen, &[Gen, Gen, GenOf(Bool)], REAL_130),
    math("mix", Mix, Gen, &[Gen, Gen, GenOf(Bool)], &[(Int, INTEGER_MIX), (Uint, INTEGER_MIX), (Bool, INTEGER_MIX)]),
    math("step", Step, Gen, &[Gen, Gen], REAL),
    math("step", Step, Gen, &[SCALAR, Gen], REAL),
    math("smoothstep", SmoothStep, Gen, &[Gen, Gen, Gen], REAL),
    math("smoothstep", SmoothStep, Gen, &[SCALAR, SCALAR, Gen], REAL),
    math("isnan", IsNan, GenOf(Bool), &[Gen], REAL_130),
    math("isinf", IsInf, GenOf(Bool), &[Gen], REAL_130),
    math("floatBitsToInt", FloatBitsToInt, GenOf(Int), &[Gen], BITS),
    math("floatBitsToUint", FloatBitsToUint, GenOf(Uint), &[Gen], BITS),
    math("intBitsToFloat", IntBitsToFloat, Gen, &[GenOf(Int)], BITS),
    math("uintBitsToFloat", UintBitsToFloat, Gen, &[GenOf(Uint)], BITS),
    math("fma", Fma, Gen, &[Gen, Gen, Gen], &[(Float, GPU_SHADER5), (Double, DOUBLES)]),
    math("frexp", Frexp, Gen, &[Gen, Out(&GenOf(Int))], REAL_400),
    math("ldexp", Ldexp, Gen, &[Gen, GenOf(Int)], REAL_400),
    // Section 8.4
    math("packUnorm2x16", PackUnorm2x16, UINT, &[Sized(2)], PACK_UNORM),
    math("packSnorm2x16", PackSnorm2x16, UINT, &[Sized(2)], PACK_420),
    math("packUnorm4x8", PackUnorm4x8, UINT, &[Sized(4)], PACK_400),
    math("packSnorm4x8", PackSnorm4x8, UINT, &[Sized(4)], PACK_400),
    math("unpackUnorm2x16", UnpackUnorm2x16, Sized(2), &[UINT], PACK_UNORM),
    math("unpackSnorm2x16", UnpackSnorm2x16, Sized(2), &[UINT], PACK_420),
    math("unpackUnorm4x8", UnpackUnorm4x8, Sized(4), &[UINT], PACK_400),
    math("unpackSnorm4x8", UnpackSnorm4x8, Sized(4), &[UINT], PACK_400),
    math("packHalf2x16", PackHalf2x16, UINT, &[Sized(2)], PACK_420),
    math("unpackHalf2x16", UnpackHalf2x16, Sized(2), &[UINT], PACK_420),
    math("packDouble2x32", PackDouble2x32, SCALAR, &[Fixed(Uint, 2)], DOUBLE),
    math("unpackDouble2x32", UnpackDouble2x32, Fixed(Uint, 2), &[SCALAR], DOUBLE),
    // Section 8.5
    math("length", Length, SCALAR, &[Gen], REAL),
    math("distance", Distance, SCALAR, &[Gen, Gen], REAL),
    math("dot", Dot, SCALAR, &[Gen, Gen], REAL),
    math("cross", Cross, Sized(3), &[Sized(3), Sized(3)], REAL),
    math("normalize", Normalize, Gen, &[Gen], REAL),
    math("faceforward", FaceForward, Gen, &[Gen, Gen, Gen], REAL),
    math("reflect", Reflect, Gen, &[Gen, Gen], REAL),
    math("refract", Refract, Gen, &[Gen, Gen, SCALAR], REAL),
    // Section 8.6
    math("matrixCompMult", MatrixCompMult, Matrix, &[Matrix, Matrix], REAL),
    math("outerProduct", OuterProduct, Matrix, &[Column, Row], REAL_120),
    math("transpose", Transpose, Transposed, &[Matrix], REAL_120),
    math("determinant", Determinant, SCALAR, &[Square], &[(Float, V150), (Double, DOUBLES)]),
    math("inverse", Inverse, Square, &[Square], &[(Float, since(140, 300)), (Double, DOUBLES)]),
    // Section 8.7
    math("lessThan", LessThan, BoolVector, &[Vector, Vector], ORDERED),
    math("lessThanEqual", LessThanEqual, BoolVector, &[Vector, Vector], ORDERED),
    math("greaterThan", GreaterThan, BoolVector, &[Vector, Vector], ORDERED),
    math("greaterThanEqual", GreaterThanEqual, BoolVector, &[Vector, Vector], ORDERED),
    math("equal", Equal, BoolVector, &[Vector, Vector], EQUATABLE),
    math("notEqual", NotEqual, BoolVector, &[Vector, Vector], EQUATABLE),
    math("any", Any, SCALAR, &[Vector], BOOLEAN),
    math("all", All, SCALAR, &[Vector], BOOLEAN),
    math("not", Not, Vector, &[Vector], BOOLEAN),
    // Section 8.8
    math("uaddCarry", UaddCarry, Gen, &[Gen, Gen, Out(&Gen)], &[(Uint, V400)]),
    math("usubBorrow", UsubBorrow, Gen, &[Gen, Gen, Out(&Gen)], &[(Uint, V400)]),
    math("umulExtended", UmulExtended, Void, &[Gen, Gen, Out(&Gen), Out(&Gen)], &[(Uint, V400)]),
    math("imulExtended", ImulExtended, Void, &[Gen, Gen, Out(&Gen), Out(&Gen)], &[(Int, V400)]),
    math("bitfieldExtract", BitfieldExtract, Gen, &[Gen, INT, INT], INTEGER_400),
    math("bitfieldInsert", BitfieldInsert, Gen, &[Gen, Gen, INT, INT], INTEGER_400),
    math("bitfieldReverse", BitfieldReverse, Gen, &[Gen], INTEGER_400),
    math("bitCount", BitCount, GenOf(Int), &[Gen], INTEGER_400),
    math("findLSB", FindLsb, GenOf(Int), &[Gen], INTEGER_400),
    math("findMSB", FindMsb, GenOf(Int), &[Gen], INTEGER_400),
    // Section 8.10
    row("atomicCounter", AtomicCounter, SCALAR, &[Counter], COUNTER),
    row("atomicCounterIncrement", AtomicCounterIncrement, SCALAR, &[Counter], COUNTER),
    row("atomicCounterDecrement", AtomicCounterDecrement, SCALAR, &[Counter], COUNTER),
    counter("atomicCounterAdd", AtomicOperation::Add, COUNTER_460),
    counter("atomicCounterSubtract", AtomicOperation::Subtract, COUNTER_460),
    counter("atomicCounterMin", AtomicOperation::Min, COUNTER_460),
    counter("atomicCounterMax", AtomicOperation::Max, COUNTER_460),
    counter("atomicCounterAnd", AtomicOperation::And, COUNTER_460),
    counter("atomicCounterOr", AtomicOperation::Or, COUNTER_460),
    counter("atomicCounterXor", AtomicOperation::Xor, COUNTER_460),
    counter("atomicCounterExchange", AtomicOperation::Exchange, COUNTER_460),
    counter("atomicCounterCompSwap", AtomicOperation::CompSwap, COUNTER_460),
    counter("atomicCounterAddARB", AtomicOperation::Add, COUNTER_ARB),
    counter("atomicCounterSubtractARB", AtomicOperation::Subtract, COUNTER_ARB),
    counter("atomicCounterMinARB", AtomicOperation::Min, COUNTER_ARB),
    counter("atomicCounterMaxARB", AtomicOperation::Max, COUNTER_ARB),
    counter("atomicCounterAndARB", AtomicOperation::And, COUNTER_ARB),
    counter("atomicCounterOrARB", AtomicOperation::Or, COUNTER_ARB),
    counter("atomicCounterXorARB", AtomicOperation::Xor, COUNTER_ARB),
    counter("atomicCounterExchangeARB", AtomicOperation::Exchange, COUNTER_ARB),
    counter("atomicCounterCompSwapARB", AtomicOperation::CompSwap, COUNTER_ARB),
    // Section 8.11
    atomic("atomicAdd", AtomicOperation::Add),
    atomic("atomicMin", AtomicOperation::Min),
    atomic("atomicMax", AtomicOperation::Max),
    atomic("atomicAnd", AtomicOperation::And),
    atomic("atomicOr", AtomicOperation::Or),
    atomic("atomicXor", AtomicOperation::Xor),
    atomic("atomicExchange", AtomicOperation::Exchange),
    atomic("atomicCompSwap", AtomicOperation::CompSwap),
    // Section 8.13
    row("EmitVertex", EmitVertex, Void, &[], &[(Int, ALWAYS.only(GEOMETRY))]),
    row("EndPrimitive", EndPrimitive, Void, &[], &[(Int, ALWAYS.only(GEOMETRY))]),
    row("EmitStreamVertex", EmitVertex, Void, &[SCALAR], &[(Int, STREAMS)]),
    row("EndStreamPrimitive", EndPrimitive, Void, &[SCALAR], &[(Int, STREAMS)]),
    // Section 8.14
    derivative("dFdx", DerivativeAxis::X, DerivativeControl::Default),
    derivative("dFdy", DerivativeAxis::Y, DerivativeControl::Default),
    derivative("fwidth", DerivativeAxis::Width, DerivativeControl::Default),
    derivative("dFdxFine", DerivativeAxis::X, DerivativeControl::Fine),
    derivative("dFdyFine", DerivativeAxis::Y, DerivativeControl::Fine),
    derivative("fwidthFine", DerivativeAxis::Width, DerivativeControl::Fine),
    derivative("dFdxCoarse", DerivativeAxis::X, DerivativeControl::Coarse),
    derivative("dFdyCoarse", DerivativeAxis::Y, DerivativeControl::Coarse),
    derivative("fwidthCoarse", DerivativeAxis::Width, DerivativeControl::Coarse),
    row("interpolateAtCentroid", InterpolateAtCentroid, Gen, &[Gen], INTERPOLANT),
    row("interpolateAtSample", InterpolateAtSample, Gen, &[Gen, INT], INTERPOLANT),
    row("interpolateAtOffset", InterpolateAtOffset, Gen, &[Gen, Sized(2)], INTERPOLANT),
    row(
        "helperInvocationEXT",
        IsHelperInvocation,
        SCALAR,
        &[],
        &[(Bool, extension(&[ExtDemoteToHelperInvocation]).only(FRAGMENT))],
    ),
    // Section 8.15
    math("noise1", Noise, SCALAR, &[Gen], NOISE),
    math("noise2", Noise, Sized(2), &[Gen], NOISE),
    math("noise3", Noise, Sized(3), &[Gen], NOISE),
    math("noise4", Noise, Sized(4), &[Gen], NOISE),
    // Sections 8.16 and 8.17
    row("barrier", Barrier, Void, &[], &[(Int, ALWAYS.only(&[Stage::TessControl, Stage::Compute]))]),
    row("memoryBarrier", MemoryBarrier, Void, &[], &[(Int, IMAGES.or(&[ArbShaderImageLoadStore, ArbComputeShader]))]),
    row("memoryBarrierAtomicCounter", MemoryBarrier, Void, &[], MEMORY_BARRIER),
    row("memoryBarrierBuffer", MemoryBarrier, Void, &[], MEMORY_BARRIER),
    row("memoryBarrierImage", MemoryBarrier, Void, &[], MEMORY_BARRIER),
    row("memoryBarrierShared", MemoryBarrier, Void, &[], GROUP_BARRIER),
    row("groupMemoryBarrier", MemoryBarrier, Void, &[], GROUP_BARRIER),
    // Section 8.19
    row("anyInvocation", BuiltInFunction::Vote(Vote::Any), BOOL, &[BOOL], VOTE_460),
    row("allInvocations", BuiltInFunction::Vote(Vote::All), BOOL, &[BOOL], VOTE_460),
    row("allInvocationsEqual", BuiltInFunction::Vote(Vote::AllEqual), BOOL, &[BOOL], VOTE_460),
    row("anyInvocationARB", BuiltInFunction::Vote(Vote::Any), BOOL, &[BOOL], VOTE_ARB),
    row("allInvocationsARB", BuiltInFunction::Vote(Vote::All), BOOL, &[BOOL], VOTE_ARB),
    row("allInvocationsEqualARB", BuiltInFunction::Vote(Vote::AllEqual), BOOL, &[BOOL], VOTE_ARB),
];

impl Prototype {
    fn instantiate(&self, scalar: Scalar, shape: Shape, presence: Presence) -> Option<Overload> {
        let result = self.result.instantiate(scalar, shape)?;
        let parameter = |pattern: &Pattern| Some((pattern.direction(), pattern.instantiate(scalar, shape)?));
        let parameters = self.parameters.iter().map(parameter).collect::<Option<_>>()?;
        Some(Overload { function: self.function, result, parameters, presence })
    }
}

/// Adds every overload that the table has for a name.
pub(super) fn add_overloads(name: &str, overloads: &mut Vec<Overload>) {
    for prototype in PROTOTYPES.iter().filter(|prototype| prototype.name == name) {
        let has_many_shapes = prototype.parameters.iter().any(|pattern| pattern.depends_on_shape());
        for &(scalar, presence) in prototype.components {
            let shapes = Shape::all().take(if has_many_shapes { usize::MAX } else { 1 });
            overloads.extend(shapes.filter_map(|shape| prototype.instantiate(scalar, shape, presence)));
        }
    }
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    PROTOTYPES.iter().map(|prototype| prototype.name)
}
