//! Blending, on rows of floats (OpenGL 4.6, section 17.3.6).
//!
//! Every blend factor is `constant + sign * row`, so one loop serves them all. The red of alpha blending is:
//!
//! ```text
//! source.r * (0 + 1 * source.a)  +  destination.r * (1 - 1 * source.a)
//! ```
//!
//! An equation that subtracts has the constant and the sign of one term negated.

use fearless_simd::{Level, dispatch};
use softshade_interp::{LANES, Row};

use crate::format::{Encoding, Format, decode_byte, encode_byte};
use crate::row::{canonicalize_nans, clamp, saturate};
use crate::state::{Blend, BlendEquation, BlendFactor, BlendFunction};

/// Where each operand starts in [`BlendRows::operands`].
const SOURCE: usize = 0;
const SECOND_SOURCE: usize = 4;
const DESTINATION: usize = 8;
const SATURATED_ALPHA: usize = 12;
const ZERO: usize = 13;

/// The working memory for blending.
pub(super) struct BlendRows {
    /// The two sources and the destination, with four rows each, then the saturated alpha and a row of zeros.
    operands: [Row; ZERO + 1],
    result: [Row; 4],
}

impl Default for BlendRows {
    fn default() -> Self {
        BlendRows { operands: [Row::ZERO; _], result: [Row::ZERO; 4] }
    }
}

impl BlendRows {
    /// The rows that the stored colours are decoded into.
    pub(super) fn destination(&mut self) -> &mut [Row; 4] {
        &mut self.operands.as_chunks_mut().0[DESTINATION / 4]
    }
}

/// `value * (constant + sign * factor)`, where `value` and `factor` are indices of operands.
#[derive(Clone, Copy)]
struct Term {
    value: usize,
    constant: f32,
    sign: f32,
    factor: usize,
}

impl Term {
    /// The term for one component of an operand. `color` is the constant blend colour.
    fn new(value: usize, factor: BlendFactor, component: usize, color: [f32; 4]) -> Term {
        use BlendFactor::*;
        let constant = |constant| Term { value, constant, sign: 1.0, factor: ZERO };
        let times = |factor| Term { value, constant: 0.0, sign: 1.0, factor };
        let one_minus = |factor| Term { value, constant: 1.0, sign: -1.0, factor };
        match factor {
            // Not even an infinity gets through.
            Zero => Term { value: ZERO, ..constant(0.0) },
            One => constant(1.0),
            SourceColor => times(SOURCE + component),
            OneMinusSourceColor => one_minus(SOURCE + component),
            DestinationColor => times(DESTINATION + component),
            OneMinusDestinationColor => one_minus(DESTINATION + component),
            SourceAlpha => times(SOURCE + 3),
            OneMinusSourceAlpha => one_minus(SOURCE + 3),
            DestinationAlpha => times(DESTINATION + 3),
            OneMinusDestinationAlpha => one_minus(DESTINATION + 3),
            ConstantColor => constant(color[component]),
            OneMinusConstantColor => constant(1.0 - color[component]),
            ConstantAlpha => constant(color[3]),
            OneMinusConstantAlpha => constant(1.0 - color[3]),
            SourceAlphaSaturate if component == 3 => constant(1.0),
            SourceAlphaSaturate => times(SATURATED_ALPHA),
            Source1Color => times(SECOND_SOURCE + component),
            OneMinusSource1Color => one_minus(SECOND_SOURCE + component),
            Source1Alpha => times(SECOND_SOURCE + 3),
            OneMinusSource1Alpha => one_minus(SECOND_SOURCE + 3),
        }
    }

    fn negated(self) -> Term {
        Term { constant: -self.constant, sign: -self.sign, ..self }
    }
}

/// How one component is blended.
#[derive(Clone, Copy)]
enum Equation {
    Sum([Term; 2]),
    Min,
    Max,
}

impl Equation {
    fn new(function: BlendFunction, component: usize, color: [f32; 4]) -> Equation {
        let source = Term::new(SOURCE + component, function.source, component, color);
        let destination = Term::new(DESTINATION + component, function.destination, component, color);
        match function.equation {
            BlendEquation::Add => Equation::Sum([source, destination]),
            BlendEquation::Subtract => Equation::Sum([source, destination.negated()]),
            BlendEquation::ReverseSubtract => Equation::Sum([source.negated(), destination]),
            BlendEquation::Min => Equation::Min,
            BlendEquation::Max => Equation::Max,
        }
    }

    /// Whether one of these operands is a factor.
    fn reads(self, operands: std::ops::Range<usize>) -> bool {
        matches!(self, Equation::Sum(terms) if terms.iter().any(|term| operands.contains(&term.factor)))
    }
}

/// A factor of the form `constant + slope * alpha`, with the source's alpha.
#[derive(Clone, Copy, PartialEq)]
struct Weight {
    constant: f32,
    slope: f32,
}

/// Blends into RGBA8 in one loop, to the same bits as the general way. It serves alpha, premultiplied and additive
/// blending.
pub(super) struct ByteBlender {
    /// The weights of the source and of the destination, for red, green and blue.
    color: [Weight; 2],
    /// The same two for alpha.
    alpha: [Weight; 2],
}

impl ByteBlender {
    /// `None` unless each equation is a sum whose factors are all [`Weight`]s.
    fn new(equations: [Equation; 4]) -> Option<ByteBlender> {
        let weight = |Term { constant, sign, factor, .. }| match factor {
            ZERO => Some(Weight { constant, slope: 0.0 }),
            _ => (factor == SOURCE + 3).then_some(Weight { constant, slope: sign }),
        };
        let [red, green, blue, alpha] = equations.map(|equation| match equation {
            Equation::Sum([source, destination]) => Some([weight(source)?, weight(destination)?]),
            Equation::Min | Equation::Max => None,
        });
        Some(ByteBlender { color: red.filter(|_| red == green && red == blue)?, alpha: alpha? })
    }

    pub(super) fn blend(&self, level: Level, source: [&Row; 4], stored: &mut Row) {
        dispatch!(level, _ => self.blend_lanes(source, stored));
    }

    #[inline(always)]
    fn blend_lanes(&self, [red, green, blue, alpha]: [&Row; 4], stored: &mut Row) {
        let color_weights = self.color;
        let alpha_weights = self.alpha;
        for (lane, word) in stored.0.iter_mut().enumerate() {
            let weigh = |weight: Weight| weight.constant + weight.slope * saturate(alpha.floats()[lane]);
            let channel = |source: &Row, shift: u32, [new, old]: [Weight; 2]| {
                let blended =
                    saturate(source.floats()[lane]) * weigh(new) + decode_byte(*word >> shift & 0xff) * weigh(old);
                encode_byte(blended) << shift
            };
            *word = channel(red, 0, color_weights)
                | channel(green, 8, color_weights)
                | channel(blue, 16, color_weights)
                | channel(alpha, 24, alpha_weights);
        }
    }
}

/// The blending of one attachment.
pub(super) struct Blender {
    /// A quicker way to the same result, if the format and the equations allow it.
    pub bytes: Option<ByteBlender>,
    equations: [Equation; 4],
    /// If the target is normalised, the sources are clamped to between this and one.
    lowest: Option<f32>,
    reads_second_source: bool,
    saturates_alpha: bool,
}

impl Blender {
    pub(super) fn new(blend: Blend, color: [f32; 4], format: Format) -> Blender {
        let lowest = match format.encoding() {
            Encoding::Unorm | Encoding::Srgb => Some(0.0),
            Encoding::Snorm => Some(-1.0),
            _ => None,
        };
        let color = color.map(|value| lowest.map_or(value, |lowest| clamp(value, lowest, 1.0)));
        let equations = [0, 1, 2, 3]
            .map(|component| Equation::new(if component == 3 { blend.alpha } else { blend.color }, component, color));
        Blender {
            bytes: ByteBlender::new(equations).filter(|_| format == Format::Rgba8),
            equations,
            lowest,
            reads_second_source: equations.iter().any(|equation| equation.reads(SECOND_SOURCE..DESTINATION)),
            saturates_alpha: equations[0].reads(SATURATED_ALPHA..ZERO),
        }
    }

    /// Copies the shader's colours to the operands. `second` is called only if some factor reads it.
    pub(super) fn load_sources<'a>(
        &self,
        level: Level,
        first: [&Row; 4],
        second: impl Fn() -> [&'a Row; 4],
        rows: &mut BlendRows,
    ) {
        self.load_source(level, first, &mut rows.operands[SOURCE..]);
        if self.reads_second_source {
            self.load_source(level, second(), &mut rows.operands[SECOND_SOURCE..]);
        }
    }

    fn load_source(&self, level: Level, source: [&Row; 4], operands: &mut [Row]) {
        dispatch!(level, _ => {
            for (operand, source) in operands.iter_mut().zip(source) {
                match self.lowest {
                    Some(lowest) => combine(operand, source, source, |value, _| clamp(value, lowest, 1.0)),
                    None => *operand = *source,
                }
            }
        });
    }

    /// Blends the loaded sources with the loaded destination, and gives the rows of the result.
    pub(super) fn blend<'a>(&self, level: Level, rows: &'a mut BlendRows) -> [&'a Row; 4] {
        let BlendRows { operands, result } = rows;
        if self.saturates_alpha {
            let (colors, saturated) = operands.split_at_mut(SATURATED_ALPHA);
            combine(&mut saturated[0], &colors[SOURCE + 3], &colors[DESTINATION + 3], |source, destination| {
                lesser(source, 1.0 - destination)
            });
        }
        dispatch!(level, _ => {
            for (component, (equation, result)) in self.equations.iter().zip(result.iter_mut()).enumerate() {
                let source = &operands[SOURCE + component];
                let destination = &operands[DESTINATION + component];
                match *equation {
                    Equation::Sum(terms) => sum(result, terms, operands),
                    Equation::Min => combine(result, source, destination, lesser),
                    Equation::Max => combine(result, source, destination, greater),
                }
                if self.lowest.is_none() {
                    canonicalize_nans(result);
                }
            }
        });
        result.each_ref()
    }
}

/// The lesser of two floats. With a NaN, or with zeros of both signs, it is the second on every CPU.
#[inline(always)]
fn lesser(first: f32, second: f32) -> f32 {
    if first < second { first } else { second }
}

#[inline(always)]
fn greater(first: f32, second: f32) -> f32 {
    -lesser(-first, -second)
}

#[inline(always)]
fn combine(result: &mut Row, first: &Row, second: &Row, function: impl Fn(f32, f32) -> f32) {
    for lane in 0..LANES {
        result.floats_mut()[lane] = function(first.floats()[lane], second.floats()[lane]);
    }
}

#[inline(always)]
fn sum(result: &mut Row, [first, second]: [Term; 2], operands: &[Row]) {
    let [first_value, first_factor] = [operands[first.value].floats(), operands[first.factor].floats()];
    let [second_value, second_factor] = [operands[second.value].floats(), operands[second.factor].floats()];
    for lane in 0..LANES {
        let first = first_value[lane] * (first.constant + first.sign * first_factor[lane]);
        let second = second_value[lane] * (second.constant + second.sign * second_factor[lane]);
        result.floats_mut()[lane] = first + second;
    }
}
