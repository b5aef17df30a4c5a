//! How a fragment's colour meets the stored one (OpenGL 4.6, sections 17.3.6 to 17.4.2).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetState {
    /// Integer targets ignore it.
    pub blend: Option<Blend>,
    pub write_mask: [bool; 4],
}

impl Default for TargetState {
    fn default() -> Self {
        TargetState { blend: None, write_mask: [true; 4] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blend {
    pub color: BlendFunction,
    pub alpha: BlendFunction,
}

impl Blend {
    /// Source-over, for colours that are not premultiplied.
    pub const ALPHA: Blend = Blend {
        color: BlendFunction::add(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha),
        alpha: BlendFunction::add(BlendFactor::One, BlendFactor::OneMinusSourceAlpha),
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

impl BlendFunction {
    pub const fn add(source: BlendFactor, destination: BlendFactor) -> BlendFunction {
        BlendFunction { equation: BlendEquation::Add, source, destination }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendEquation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SourceAlphaSaturate,
    Source1Color,
    OneMinusSource1Color,
    Source1Alpha,
    OneMinusSource1Alpha,
}

/// Each value is a truth table. From the lowest bit up: source and destination set, only the source, only the
/// destination, neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicOp {
    Clear = 0b0000,
    And = 0b0001,
    AndReverse = 0b0010,
    Copy = 0b0011,
    AndInverted = 0b0100,
    Noop = 0b0101,
    Xor = 0b0110,
    Or = 0b0111,
    Nor = 0b1000,
    Equivalent = 0b1001,
    Invert = 0b1010,
    OrReverse = 0b1011,
    CopyInverted = 0b1100,
    OrInverted = 0b1101,
    Nand = 0b1110,
    Set = 0b1111,
}
