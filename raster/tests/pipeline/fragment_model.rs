//! The per-fragment operations by the formulas of OpenGL 4.6, section 17.3, one sample at a time and in 64 bits.

use softshade_raster::state::*;
use softshade_raster::texture::CompareFunction;

pub(crate) type Color = [f64; 4];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub color: Color,
    pub depth: f64,
    pub stencil: u8,
}

pub(crate) struct Fragment {
    pub color: Color,
    pub second_color: Color,
    pub depth: f64,
    pub front: bool,
}

fn compare(function: CompareFunction, left: f64, right: f64) -> bool {
    match function {
        CompareFunction::Never => false,
        CompareFunction::Less => left < right,
        CompareFunction::Equal => left == right,
        CompareFunction::LessOrEqual => left <= right,
        CompareFunction::Greater => left > right,
        CompareFunction::NotEqual => left != right,
        CompareFunction::GreaterOrEqual => left >= right,
        CompareFunction::Always => true,
    }
}

impl Sample {
    /// Says whether the fragment passed. A normalised target has the lowest value that it can hold.
    pub(crate) fn receive(&mut self, fragment: &Fragment, state: &State, lowest: Option<f64>) -> bool {
        let face = state.stencil.map(|test| if fragment.front { test.front } else { test.back });
        let masked = |face: StencilFace, value: u8| f64::from(value & face.compare_mask);
        let stencil_passes =
            face.is_none_or(|face| compare(face.function, masked(face, face.reference), masked(face, self.stencil)));
        let depth_passes = state.depth.is_none_or(|test| compare(test.function, fragment.depth, self.depth));
        if let Some(face) = face {
            self.update_stencil(
                face,
                if !stencil_passes {
                    face.fail
                } else if depth_passes {
                    face.pass
                } else {
                    face.depth_fail
                },
            );
        }
        if !(stencil_passes && depth_passes) {
            return false;
        }
        if state.depth.is_some_and(|test| test.write) {
            self.depth = fragment.depth;
        }
        self.write_color(fragment, state, lowest);
        true
    }

    fn update_stencil(&mut self, face: StencilFace, operation: StencilOp) {
        let value = match operation {
            StencilOp::Keep => self.stencil,
            StencilOp::Zero => 0,
            StencilOp::Replace => face.reference,
            StencilOp::Increment => self.stencil.saturating_add(1),
            StencilOp::Decrement => self.stencil.saturating_sub(1),
            StencilOp::Invert => !self.stencil,
            StencilOp::IncrementWrap => self.stencil.wrapping_add(1),
            StencilOp::DecrementWrap => self.stencil.wrapping_sub(1),
        };
        self.stencil ^= (self.stencil ^ value) & face.write_mask;
    }

    fn write_color(&mut self, fragment: &Fragment, state: &State, lowest: Option<f64>) {
        let clamp = |color: Color| color.map(|value| lowest.map_or(value, |lowest| value.clamp(lowest, 1.0)));
        let operands = Operands {
            source: clamp(fragment.color),
            second: clamp(fragment.second_color),
            destination: self.color,
            constant: clamp(state.blend_color.map(f64::from)),
        };
        let TargetState { blend, write_mask } = state.targets[0];
        let color = clamp([0, 1, 2, 3].map(|index| match blend {
            Some(blend) => operands.blend(if index == 3 { blend.alpha } else { blend.color }, index),
            None => operands.source[index],
        }));
        self.color = [0, 1, 2, 3].map(|index| if write_mask[index] { color[index] } else { self.color[index] });
    }
}

struct Operands {
    source: Color,
    second: Color,
    destination: Color,
    constant: Color,
}

impl Operands {
    /// Table 17.1.
    fn blend(&self, function: BlendFunction, index: usize) -> f64 {
        let (source, destination) = (self.source[index], self.destination[index]);
        let weighted_source = source * self.factor(function.source, index);
        let weighted_destination = destination * self.factor(function.destination, index);
        match function.equation {
            BlendEquation::Add => weighted_source + weighted_destination,
            BlendEquation::Subtract => weighted_source - weighted_destination,
            BlendEquation::ReverseSubtract => weighted_destination - weighted_source,
            BlendEquation::Min => source.min(destination),
            BlendEquation::Max => source.max(destination),
        }
    }

    /// Table 17.2.
    fn factor(&self, factor: BlendFactor, index: usize) -> f64 {
        use BlendFactor::*;
        match factor {
            Zero => 0.0,
            One => 1.0,
            SourceColor => self.source[index],
            OneMinusSourceColor => 1.0 - self.source[index],
            DestinationColor => self.destination[index],
            OneMinusDestinationColor => 1.0 - self.destination[index],
            SourceAlpha => self.source[3],
            OneMinusSourceAlpha => 1.0 - self.source[3],
            DestinationAlpha => self.destination[3],
            OneMinusDestinationAlpha => 1.0 - self.destination[3],
            ConstantColor => self.constant[index],
            OneMinusConstantColor => 1.0 - self.constant[index],
            ConstantAlpha => self.constant[3],
            OneMinusConstantAlpha => 1.0 - self.constant[3],
            SourceAlphaSaturate if index == 3 => 1.0,
            SourceAlphaSaturate => self.source[3].min(1.0 - self.destination[3]),
            Source1Color => self.second[index],
            OneMinusSource1Color => 1.0 - self.second[index],
            Source1Alpha => self.second[3],
            OneMinusSource1Alpha => 1.0 - self.second[3],
        }
    }
}
