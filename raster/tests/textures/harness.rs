//! Builds requests as the interpreter does, and random textures to make them of.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use softshade_frontend::types::{Dimension, Scalar, TextureType};
use softshade_interp::{LANES, LaneMask, Row, SimdLevel, TextureOperation, TextureRequest};
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, TextureUnit};
use softshade_raster::texture::{Sampler, Texture, TextureDescriptor, TextureHandle, TextureKind};

pub(crate) struct Random(TestRng);

impl Random {
    pub(crate) fn new() -> Random {
        Random(TestRng::deterministic_rng(RngAlgorithm::XorShift))
    }

    pub(crate) fn word(&mut self) -> u32 {
        self.0.next_u32()
    }

    pub(crate) fn below(&mut self, end: u32) -> u32 {
        self.word() % end
    }

    pub(crate) fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.word() >> 8) as f32 / (1 << 24) as f32
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub(crate) fn lanes(&mut self) -> LaneMask {
        LaneMask(bytemuck::cast([self.word(), self.word(), self.word(), self.word()]))
    }

    /// Every level has its own values, from 0 to 1.
    pub(crate) fn texture(&mut self, descriptor: TextureDescriptor) -> Texture {
        texture_of(descriptor, |_, _| [(); 4].map(|()| self.between(0.0, 1.0).to_bits()))
    }
}

/// From a function of the level and the position.
pub(crate) fn texture_of(descriptor: TextureDescriptor, mut texel: impl FnMut(u32, [u32; 3]) -> [u32; 4]) -> Texture {
    let mut texture = Texture::new(descriptor).expect("the descriptor is valid");
    for level in 0..descriptor.levels {
        let [width, height, layers] = descriptor.level_size(level);
        for layer in 0..layers {
            let texels: Vec<_> = (0..width * height).map(|at| texel(level, [at % width, at / width, layer])).collect();
            texture.write(level, layer, &texels).expect("the image has this size");
        }
    }
    texture
}

pub(crate) fn flat(format: Format, width: u32, height: u32) -> TextureDescriptor {
    TextureDescriptor::new(TextureKind::D2, format, [width, height, 1])
}

pub(crate) fn floats(mut value: impl FnMut(usize) -> f32) -> Row {
    Row(std::array::from_fn(|lane| value(lane).to_bits()))
}

pub(crate) fn ints(mut value: impl FnMut(usize) -> i32) -> Row {
    Row(std::array::from_fn(|lane| value(lane) as u32))
}

pub(crate) fn splat(value: f32) -> Row {
    Row([value.to_bits(); LANES])
}

pub(crate) fn type_of(kind: TextureKind, sampled: Scalar) -> TextureType {
    let dimension = match kind {
        TextureKind::Rectangle => Dimension::Rectangle,
        TextureKind::Buffer => Dimension::Buffer,
        _ if kind.is_cube() => Dimension::Cube,
        _ => [Dimension::D1, Dimension::D2, Dimension::D3][kind.axes() - 1],
    };
    TextureType { dimension, sampled, arrayed: kind.is_array(), shadow: false, multisample: kind.is_multisample() }
}

/// Of every lane and component, in unit 0.
pub(crate) fn request<'a>(
    texture: &Texture,
    operation: TextureOperation<'a>,
    coordinates: &'a [Row; 4],
) -> TextureRequest<'a> {
    TextureRequest {
        operation,
        ty: type_of(texture.descriptor().kind, texture.format().scalar()),
        handle: 0,
        coordinates: coordinates.each_ref(),
        reference: None,
        legacy_shadow: false,
        offset: None,
        wanted: [true; 4],
        lanes: LaneMask::ALL,
    }
}

/// The texel of each lane, with zero for whatever was not asked for. Fails unless all SIMD levels agree on it.
pub(crate) fn look_up_in(bindings: &Bindings, request: &TextureRequest<'_>) -> Vec<[u32; 4]> {
    let mut answers = SimdLevel::available().map(|(name, level)| {
        let mut rows = [Row([0xdead_beef; LANES]); 4];
        bindings.sample_with(level, |resources| resources.texture(request, &mut rows));
        let word =
            |lane, row: usize| if request.lanes.contains(lane) && request.wanted[row] { rows[row].0[lane] } else { 0 };
        (name, (0..LANES).map(|lane| [0, 1, 2, 3].map(|row| word(lane, row))).collect::<Vec<_>>())
    });
    let (_, portable) = answers.next().expect("every CPU has the portable level");
    for (name, answer) in answers {
        assert_eq!(answer, portable, "at {name:?}");
    }
    portable
}

/// A unit that shows a copy of the texture.
pub(crate) fn unit_of(texture: &Texture, sampler: Sampler) -> TextureUnit {
    TextureUnit::new(TextureHandle::new(texture.clone()), sampler)
}

pub(crate) fn look_up(unit: &TextureUnit, request: &TextureRequest<'_>) -> Vec<[u32; 4]> {
    look_up_in(&Bindings { textures: [(0, unit.clone())].into(), ..Bindings::default() }, request)
}
