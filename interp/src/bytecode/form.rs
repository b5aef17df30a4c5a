//! The forms of an instruction: the expressions that the machine computes in one go.
//!
//! ```text
//! MulSAddR = (Add (Mul A S0) R1);    computes    a = add(mul(a, s7), r2)
//! ```
//!
//! A form is a tree of [`Op`]s. Its leaves are the accumulator `A`, and the instruction's operands as rows (`R0` to
//! `R4`) or scalars (`S0` to `S4`). A leaf that appears twice stands for one value. The interpreter's code, the pattern
//! that the compiler matches and the disassembler's text all follow from its one line here. A form changes speed only:
//! an operation without one runs as a kernel.

use fearless_simd::prelude::*;

use crate::op::vector::{Floats, look_up_or_zero};
use crate::op::{Op, op_type};

/// The most operands of an instruction, beside the accumulator.
pub(crate) const OPERANDS: usize = 5;

/// The expression that a form computes. A row or a scalar has its number among the instruction's operands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern {
    Accumulator,
    Row(usize),
    Scalar(usize),
    Apply(Op, &'static [Pattern]),
    /// The scalar that the accumulator names in a table of this length, or zero past its end. The operand is the
    /// table's first scalar. Zeros follow a table that is shorter than a vector.
    LookUp(usize),
}

macro_rules! pattern {
    (A) => { Pattern::Accumulator };
    ([$length:literal]) => { Pattern::LookUp($length) };
    (R0) => { Pattern::Row(0) };
    (R1) => { Pattern::Row(1) };
    (R2) => { Pattern::Row(2) };
    (R3) => { Pattern::Row(3) };
    (R4) => { Pattern::Row(4) };
    (S0) => { Pattern::Scalar(0) };
    (S1) => { Pattern::Scalar(1) };
    (S2) => { Pattern::Scalar(2) };
    (S3) => { Pattern::Scalar(3) };
    (S4) => { Pattern::Scalar(4) };
    (($op:ident $($operand:tt)+)) => { Pattern::Apply(Op::$op, &[$(pattern!($operand)),+]) };
}

impl Pattern {
    /// The operands that it takes as rows, and those that it takes as scalars, with a bit for each.
    const fn operands(self) -> (u8, u8) {
        match self {
            Pattern::Accumulator | Pattern::LookUp(_) => (0, 0),
            Pattern::Row(number) => (1 << number, 0),
            Pattern::Scalar(number) => (0, 1 << number),
            Pattern::Apply(_, []) => (0, 0),
            Pattern::Apply(op, [first, rest @ ..]) => {
                let first = first.operands();
                let rest = Pattern::Apply(op, rest).operands();
                (first.0 | rest.0, first.1 | rest.1)
            }
        }
    }

    /// The sum of its operations' costs.
    pub(crate) const fn cost(self) -> u32 {
        match self {
            Pattern::Apply(op, []) => op.cost(),
            Pattern::Apply(op, [first, rest @ ..]) => first.cost() + Pattern::Apply(op, rest).cost(),
            _ => 0,
        }
    }
}

impl Form {
    /// Whether it takes this operand as a row.
    pub(crate) const fn has_row(self, operand: usize) -> bool {
        Form::OPERANDS[self as usize].0 >> operand & 1 != 0
    }

    /// Whether it takes this operand as a scalar.
    pub(crate) const fn has_scalar(self, operand: usize) -> bool {
        Form::OPERANDS[self as usize].1 >> operand & 1 != 0
    }
}

/// One vector of each of an instruction's operands.
pub(crate) trait Operands {
    fn row<S: Simd, const NUMBER: usize>(&self, simd: S) -> Floats<S>;

    /// The scalar operand's word, in every lane.
    fn scalar<S: Simd, const NUMBER: usize>(&self, simd: S) -> Floats<S>;

    /// The table of a [`Pattern::LookUp`], filled up to a whole vector.
    fn table<S: Simd, const LENGTH: usize>(&self) -> &[u32];
}

/// A form as a type, so that code can be compiled for each. It asks only for the operands in the form's pattern.
pub(crate) trait FormType {
    const FORM: Form;

    fn compute<S: Simd>(simd: S, accumulator: Floats<S>, operands: &impl Operands) -> Floats<S>;
}

/// Lets [`Form::visit`] turn a form that is known at run time into its type.
pub(crate) trait FormTypeVisitor {
    type Output;
    fn visit<F: FormType>() -> Self::Output;
}

/// The first list names the SIMD token, the accumulator's vector and the operands.
macro_rules! compute {
    ([$simd:ident $a:ident $x:ident] A) => { $a };
    ([$simd:ident $a:ident $x:ident] [$length:literal]) => {
        look_up_or_zero($simd, $x.table::<S, $length>(), $a.to_bits()).bitcast()
    };
    ([$simd:ident $a:ident $x:ident] R0) => { $x.row::<S, 0>($simd) };
    ([$simd:ident $a:ident $x:ident] R1) => { $x.row::<S, 1>($simd) };
    ([$simd:ident $a:ident $x:ident] R2) => { $x.row::<S, 2>($simd) };
    ([$simd:ident $a:ident $x:ident] R3) => { $x.row::<S, 3>($simd) };
    ([$simd:ident $a:ident $x:ident] R4) => { $x.row::<S, 4>($simd) };
    ([$simd:ident $a:ident $x:ident] S0) => { $x.scalar::<S, 0>($simd) };
    ([$simd:ident $a:ident $x:ident] S1) => { $x.scalar::<S, 1>($simd) };
    ([$simd:ident $a:ident $x:ident] S2) => { $x.scalar::<S, 2>($simd) };
    ([$simd:ident $a:ident $x:ident] S3) => { $x.scalar::<S, 3>($simd) };
    ([$simd:ident $a:ident $x:ident] S4) => { $x.scalar::<S, 4>($simd) };
    ([$simd:ident $($names:ident)+] ($op:ident $a:tt $($rest:tt)*)) => {
        compute!(@apply $simd [$simd $($names)+] $op $a $($rest)*)
    };
    (@apply $simd:ident $names:tt $op:ident $($operand:tt)+) => {
        op_type::$op::apply($simd, $(compute!($names $operand)),+)
    };
}

macro_rules! forms {
    ($($name:ident = $tree:tt;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Form {
            $($name,)*
        }

        impl Form {
            pub(crate) const ALL: &[Form] = &[$(Form::$name),*];

            const OPERANDS: &[(u8, u8)] = &[$(Form::$name.pattern().operands()),*];

            pub(crate) const fn pattern(self) -> Pattern {
                match self {
                    $(Form::$name => const { pattern!($tree) },)*
                }
            }

            pub(crate) fn visit<V: FormTypeVisitor>(self) -> V::Output {
                match self {
                    $(Form::$name => V::visit::<form_type::$name>(),)*
                }
            }
        }

        mod form_type {
            use super::*;
            $(
                pub(super) struct $name;

                impl FormType for $name {
                    const FORM: Form = Form::$name;

                    #[inline(always)]
                    #[allow(unused_variables, reason = "not every form reads the accumulator, or an operand")]
                    fn compute<S: Simd>(simd: S, accumulator: Floats<S>, operands: &impl Operands) -> Floats<S> {
                        compute!([simd accumulator operands] $tree)
                    }
                }
            )*
        }
    };
}

forms! {
    // Moves.
    Keep = A;
    Splat = S0;
    LookUp8 = [8];
    LookUp16 = [16];
    LookUp32 = [32];

    // One operation.
    Neg = (Neg A);
    Abs = (Abs A);
    Square = (Square A);
    Sqrt = (Sqrt A);
    Floor = (Floor A);
    Ceil = (Ceil A);
    Trunc = (Trunc A);
    RoundEven = (RoundEven A);
    Fract = (Fract A);
    RoundToHalf = (RoundToHalf A);
    Canonical = (Canonical A);
    Not = (Not A);
    IntToFloat = (IntToFloat A);
    FloatToInt = (FloatToInt A);
    FloatToUint = (FloatToUint A);
    UintToFloat = (UintToFloat A);
    ReduceAngle = (ReduceAngle A);
    Sin = (Sin A);
    Cos = (Cos A);
    Exp2 = (Exp2 A);
    Exp = (Exp A);
    Log2 = (Log2 A);
    Log = (Log A);
    AddR = (Add A R0);
    AddS = (Add A S0);
    MulR = (Mul A R0);
    MulS = (Mul A S0);
    EqualR = (Equal A R0);
    EqualS = (Equal A S0);
    IntAddR = (IntAdd A R0);
    IntAddS = (IntAdd A S0);
    IntMulR = (IntMul A R0);
    IntMulS = (IntMul A S0);
    IntEqualR = (IntEqual A R0);
    IntEqualS = (IntEqual A S0);
    AndR = (And A R0);
    AndS = (And A S0);
    OrR = (Or A R0);
    OrS = (Or A S0);
    XorR = (Xor A R0);
    XorS = (Xor A S0);
    SubR = (Sub A R0);
    SubS = (Sub A S0);
    RSub = (Sub R0 A);
    SSub = (Sub S0 A);
    DivR = (Div A R0);
    DivS = (Div A S0);
    RDiv = (Div R0 A);
    SDiv = (Div S0 A);
    MinR = (Min A R0);
    MinS = (Min A S0);
    RMin = (Min R0 A);
    SMin = (Min S0 A);
    MaxR = (Max A R0);
    MaxS = (Max A S0);
    RMax = (Max R0 A);
    SMax = (Max S0 A);
    AtMostS = (AtMost A S0);
    AtLeastS = (AtLeast A S0);
    LessR = (Less A R0);
    LessS = (Less A S0);
    RLess = (Less R0 A);
    SLess = (Less S0 A);
    LessEqualR = (LessEqual A R0);
    LessEqualS = (LessEqual A S0);
    RLessEqual = (LessEqual R0 A);
    SLessEqual = (LessEqual S0 A);
    IntSubR = (IntSub A R0);
    RIntSub = (IntSub R0 A);
    SIntSub = (IntSub S0 A);
    IntMinR = (IntMin A R0);
    IntMaxR = (IntMax A R0);
    IntLessR = (IntLess A R0);
    IntLessS = (IntLess A S0);
    SIntLess = (IntLess S0 A);
    UintLessR = (UintLess A R0);
    UintLessS = (UintLess A S0);
    ShiftLeftR = (ShiftLeft A R0);
    ShiftLeftS = (ShiftLeft A S0);
    IntShiftRightR = (IntShiftRight A R0);
    IntShiftRightS = (IntShiftRight A S0);
    UintShiftRightR = (UintShiftRight A R0);
    UintShiftRightS = (UintShiftRight A S0);
    SelectRR = (Select A R0 R1);
    SelectRS = (Select A R0 S1);
    SelectSR = (Select A S0 R1);
    SelectSS = (Select A S0 S1);
    SelectIfR = (Select R0 A R1);
    SelectUnlessR = (Select R0 R1 A);
    SelectIfS = (Select R0 A S1);
    SelectUnlessS = (Select R0 S1 A);
    UniformSelectIf = (Select S0 A R1);
    UniformSelectUnless = (Select S0 R1 A);

    // Comparisons and what they decide.
    AndLessR = (And A (Less R0 R1));
    AndLessS = (And A (Less R0 S1));
    AndSLess = (And A (Less S0 R1));
    OrLessS = (Or A (Less R0 S1));
    OrSLess = (Or A (Less S0 R1));
    LessSSelectSS = (Select (Less A S0) S1 S2);
    LessRSelectSS = (Select (Less A R0) S1 S2);
    SLessSelectSR = (Select (Less S0 A) S1 R2);

    // Products and sums, which round twice.
    MulRAddR = (Add (Mul A R0) R1);
    MulRAddS = (Add (Mul A R0) S1);
    MulSAddR = (Add (Mul A S0) R1);
    MulSAddS = (Add (Mul A S0) S1);
    AddRMulR = (Mul (Add A R0) R1);
    AddRMulS = (Mul (Add A R0) S1);
    AddSMulR = (Mul (Add A S0) R1);
    AddSMulS = (Mul (Add A S0) S1);
    AddProductR = (Add A (Mul R0 R1));
    SubProductR = (Sub A (Mul R0 R1));
    MulRSubR = (Sub (Mul A R0) R1);
    RSubMulR = (Sub R1 (Mul A R0));
    SubRMulR = (Mul (Sub A R0) R1);
    AddProductS = (Add A (Mul R0 S1));
    SubProductS = (Sub A (Mul R0 S1));
    MulSSubR = (Sub (Mul A S0) R1);
    RSubMulS = (Sub R1 (Mul A S0));
    SubRMulS = (Mul (Sub A R0) S1);
    SSubMulS = (Sub S1 (Mul A S0));
    SSubMulR = (Mul (Sub S0 A) R1);
    SumOfProductsS = (Add (Mul A S0) (Mul R1 S2));
    SumOfProductsSAddS = (Add (Add (Mul A S0) (Mul R1 S2)) S3);
    SumOfProductsR = (Add (Mul A R0) (Mul R1 R2));
    DifferenceOfProductsS = (Sub (Mul A S0) (Mul R1 S2));
    DifferenceOfProductsR = (Sub (Mul A R0) (Mul R1 R2));
    SumOfThreeProductsS = (Add (Add (Mul A S0) (Mul R1 S2)) (Mul R3 S4));
    SumOfThreeProductsR = (Add (Add (Mul A R0) (Mul R1 R2)) (Mul R3 R4));
    AddRAddR = (Add (Add A R0) R1);
    AddRAddS = (Add (Add A R0) S1);
    SubRAddS = (Add (Sub A R0) S1);
    MulSMulS = (Mul (Mul A S0) S1);
    MulSMulR = (Mul (Mul A S0) R1);
    MulRMulS = (Mul (Mul A R0) S1);
    MulRMulR = (Mul (Mul A R0) R1);
    SquareMulR = (Mul (Square A) R0);
    FourthPower = (Square (Square A));
    AddSquare = (Add A (Square R0));
    SquareAddR = (Add (Square A) R0);
    SquareAddS = (Add (Square A) S0);
    DifferenceOfSquares = (Sub (Square A) (Square R0));
    MulSMulRAddR = (Add (Mul (Mul A S0) R1) R2);
    SumOfSquares = (Add (Square A) (Square R0));

    // `mix`, where nothing else needs the complement of its weight.
    MixRR = (Add (Mul R1 (Sub S0 A)) (Mul R2 A));
    MixRS = (Add (Mul R1 (Sub S0 A)) (Mul S2 A));
    MixSR = (Add (Mul S1 (Sub S0 A)) (Mul R2 A));
    MixSS = (Add (Mul S1 (Sub S0 A)) (Mul S2 A));

    // Shapes that distance functions and noise are made of.
    Length2 = (Sqrt (Add (Square A) (Square R0)));
    Length3 = (Sqrt (Add (Add (Square A) (Square R0)) (Square R1)));
    SumOfThreeSquares = (Add (Add (Square A) (Square R0)) (Square R1));
    AddSquareSqrt = (Sqrt (Add A (Square R0)));
    AbsAddS = (Add (Abs A) S0);
    Clamp = (AtMost (AtLeast A S0) S1);
    MulSFract = (Fract (Mul A S0));
    MulSFloor = (Floor (Mul A S0));
    AddSMinR = (Min R1 (Add A S0));
    AtLeastSquare = (Square (AtLeast A S0));
    AddRSqrt = (Sqrt (Add A R0));
    SqrtAddS = (Add (Sqrt A) S0);
    InverseSqrt = (Div S0 (Sqrt A));
    Length2AddS = (Add (Sqrt (Add (Square A) (Square R0))) S1);
    Length3AddS = (Add (Sqrt (Add (Add (Square A) (Square R0)) (Square R1))) S2);
    AddSAbs = (Abs (Add A S0));
    MulSAbs = (Abs (Mul A S0));
    AddSAbsAddS = (Add (Abs (Add A S0)) S1);
    MaxOfThreeAtMost = (AtMost (Max R1 (Max R0 A)) S2);
    AddSLength2 = (Sqrt (Add (Square (Add A S0)) (Square R1)));
    AddSLength3 = (Sqrt (Add (Add (Square (Add A S0)) (Square R1)) (Square R2)));
    Distance2S = (Sqrt (Add (Square (Add A S0)) (Square (Add R1 S2))));
    Distance3S = (Sqrt (Add (Add (Square (Add A S0)) (Square (Add R1 S2))) (Square (Add R3 S4))));
    Distance3R = (Sqrt (Add (Add (Square (Sub A R0)) (Square (Sub R1 R2))) (Square (Sub R3 R4))));
    SquaredDistance2R = (Add (Square (Sub A R0)) (Square (Sub R1 R2)));
    Outside2 = (Sqrt (Add (Square (AtLeast R0 S1)) (Square (AtLeast A S1))));
    Outside3 = (Sqrt (Add (Add (Square (AtLeast R0 S2)) (Square (AtLeast R1 S2))) (Square (AtLeast A S2))));
    Box2 = (Add (Sqrt (Add (Square (AtLeast R0 S1)) (Square (AtLeast A S1)))) (AtMost (Max R0 A) S1));
    Box3 = (Add
        (Sqrt (Add (Add (Square (AtLeast R0 S2)) (Square (AtLeast R1 S2))) (Square (AtLeast A S2))))
        (AtMost (Max R0 (Max R1 A)) S2));
    Nearness = (AtLeast (Sub S0 (Abs (Sub A R1))) S2);
    MinOfThree = (Min (Min A R0) R1);
    MaxOfThree = (Max R1 (Max R0 A));
    MaxRAtMost = (AtMost (Max R0 A) S1);
    MulSClamp = (AtMost (AtLeast (Mul A S0) S1) S2);
    Ease = (Ease A);
    ClampEase = (Ease (AtMost (AtLeast A S0) S1));
    FractEase = (Ease (Fract A));
    SmoothStep = (Ease (AtMost (AtLeast (Mul (Add A S0) S1) S2) S3));
    MulSExp2 = (Exp2 (Mul A S0));
    ModS = (Mod A S0);
    ModR = (Mod A R0);
    Wrap = (Wrap A S0 S1);
    WrapAddS = (Add (Wrap A S0 S1) S2);
    MulRFract = (Fract (Mul A R0));
    DivRAddS = (Add (Div A R0) S1);
    DivSAddS = (Add (Div A S0) S1);
    FloorToInt = (FloatToInt (Floor A));

    // Integer hashes.
    XorShift = (Xor (UintShiftRight A S0) A);
    XorShiftMul = (IntMul (Xor (UintShiftRight A S0) A) S1);
    XorRMul = (IntMul (Xor A R0) S1);
    IntMulSAddS = (IntAdd (IntMul A S0) S1);
    IntMulSAddR = (IntAdd (IntMul A S0) R1);
    IntAddProduct = (IntAdd A (IntMul R0 R1));
    UintToFloatMulS = (Mul (UintToFloat A) S0);
    ShiftToFloatMulS = (Mul (IntToFloat (UintShiftRight A S0)) S1);
}
