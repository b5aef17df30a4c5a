//! How a fragment's colour meets the stored one (OpenGL 4.6, sections 17.3.6 to 17.4.2).

/// How colours are written to one colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetState {
    /// How they are blended, or `None` to replace the stored colour. Integer targets ignore it.
    pub blend: Option<Blend>,
    /// Whether red, green, blue and alpha are each written.
    pub write_mask: [bool; 4],
}

impl Default for TargetState {
    fn default() -> Self {
        TargetState { blend: None, write_mask: [true; 4] }
    }
}

/// The blending of one attachment, as `glBlendFuncSeparate` and `glBlendEquationSeparate` set it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blend {
    /// The function for red, green and blue.
    pub color: BlendFunction,
    /// The function for alpha.
    pub alpha: BlendFunction,
}

impl Blend {
    /// Source-over, for colours that are not premultiplied.
    pub const ALPHA: Blend = Blend {
        color: BlendFunction::add(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha),
        alpha: BlendFunction::add(BlendFactor::One, BlendFactor::OneMinusSourceAlpha),
    };
}

/// Combines the *source*, which is the shader's output, with the *destination*, which is the stored value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendFunction {
    /// How the two weighted values are combined.
    pub equation: BlendEquation,
    /// What the source is multiplied by.
    pub source: BlendFactor,
    /// What the destination is multiplied by.
    pub destination: BlendFactor,
}

impl BlendFunction {
    /// The sum of the source and the destination, each times its factor.
    pub const fn add(source: BlendFactor, destination: BlendFactor) -> BlendFunction {
        BlendFunction { equation: BlendEquation::Add, source, destination }
    }
}

/// The equations of table 17.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendEquation {
    /// The weighted source plus the weighted destination.
    Add,
    /// The weighted source minus the weighted destination.
    Subtract,
    /// The weighted destination minus the weighted source.
    ReverseSubtract,
    /// The lesser of the two, without the factors.
    Min,
    /// The greater of the two, without the factors.
    Max,
}

/// The factors of table 17.2. Below, `s` is the source, `d` the destination, `k` the [`super::State::blend_color`] and
/// `s1` the shader's output with index 1. A factor without `.a` takes the component that is being blended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendFactor {
    /// `0`, which gives zero even for an infinity.
    Zero,
    /// `1`.
    One,
    /// `s`.
    SourceColor,
    /// `1 - s`.
    OneMinusSourceColor,
    /// `d`.
    DestinationColor,
    /// `1 - d`.
    OneMinusDestinationColor,
    /// `s.a`.
    SourceAlpha,
    /// `1 - s.a`.
    OneMinusSourceAlpha,
    /// `d.a`.
    DestinationAlpha,
    /// `1 - d.a`.
    OneMinusDestinationAlpha,
    /// `k`.
    ConstantColor,
    /// `1 - k`.
    OneMinusConstantColor,
    /// `k.a`.
    ConstantAlpha,
    /// `1 - k.a`.
    OneMinusConstantAlpha,
    /// `min(s.a, 1 - d.a)` for red, green and blue, and `1` for alpha.
    SourceAlphaSaturate,
    /// `s1`.
    Source1Color,
    /// `1 - s1`.
    OneMinusSource1Color,
    /// `s1.a`.
    Source1Alpha,
    /// `1 - s1.a`.
    OneMinusSource1Alpha,
}

/// An operation on the encoded bits of the source `s` and the destination `d` (table 17.3).
///
/// The value of each variant is its truth table. From the lowest bit up, it gives the result where both are set, only
/// the source, only the destination, and neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicOp {
    /// All zeros.
    Clear = 0b0000,
    /// `s & d`.
    And = 0b0001,
    /// `s & !d`.
    AndReverse = 0b0010,
    /// `s`.
    Copy = 0b0011,
    /// `!s & d`.
    AndInverted = 0b0100,
    /// `d`.
    Noop = 0b0101,
    /// `s ^ d`.
    Xor = 0b0110,
    /// `s | d`.
    Or = 0b0111,
    /// `!(s | d)`.
    Nor = 0b1000,
    /// `!(s ^ d)`.
    Equivalent = 0b1001,
    /// `!d`.
    Invert = 0b1010,
    /// `s | !d`.
    OrReverse = 0b1011,
    /// `!s`.
    CopyInverted = 0b1100,
    /// `!s | d`.
    OrInverted = 0b1101,
    /// `!(s & d)`.
    Nand = 0b1110,
    /// All ones.
    Set = 0b1111,
}
