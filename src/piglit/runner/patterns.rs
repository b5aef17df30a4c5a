//! The contents and sampler state of piglit's test textures.

use softshade_frontend::language::Profile;
use softshade_raster::format::Texel;
use softshade_raster::texture::{CompareFunction, Filter, Sampler, Texture, TextureDescriptor, TextureError, Wrap};

use crate::piglit::script::{Color, Pattern};

const COLORS: [Color; 8] = [
    [1.0, 0.0, 0.0, 1.0],
    [0.0, 1.0, 0.0, 1.0],
    [0.0, 0.0, 1.0, 1.0],
    [1.0, 1.0, 1.0, 1.0],
    [1.0, 1.0, 0.0, 1.0],
    [1.0, 0.0, 1.0, 1.0],
    [0.0, 1.0, 1.0, 1.0],
    [0.0, 0.0, 0.0, 1.0],
];

impl Pattern {
    pub(super) fn make_texture(self, descriptor: TextureDescriptor) -> Result<Texture, TextureError> {
        let mut texture = Texture::new(descriptor)?;
        if matches!(self, Pattern::Undefined | Pattern::Immutable) {
            return Ok(texture);
        }
        for level in self.first_level(&descriptor)..descriptor.levels {
            let size @ [width, height, layers] = descriptor.level_size(level);
            for layer in 0..layers {
                let positions = (0..height).flat_map(|y| (0..width).map(move |x| [x, y, layer]));
                let texels: Vec<Texel> = positions.map(|position| self.texel(level, size, position)).collect();
                texture.write(level, layer, &texels)?;
            }
        }
        Ok(texture)
    }

    /// The levels before it were never given an image.
    pub(super) fn first_level(self, descriptor: &TextureDescriptor) -> u32 {
        if matches!(self, Pattern::Tiles { .. }) { descriptor.levels - 1 } else { 0 }
    }

    fn texel(self, level: u32, [width, height, _]: [u32; 3], [x, y, layer]: [u32; 3]) -> Texel {
        let color = match self {
            Pattern::Quarters => COLORS[usize::from(x >= width / 2) + 2 * usize::from(y >= height / 2)],
            Pattern::TexelColors => COLORS[(x + width * (y + height * layer)) as usize % COLORS.len()],
            Pattern::LayerColors => COLORS[layer as usize % 4],
            Pattern::LevelColors => COLORS[level as usize % 4],
            Pattern::Tiles { size, colors } => colors[(x / size[0].max(1) % 2 + y / size[1].max(1) % 2 * 2) as usize],
            Pattern::DepthRamp => [x as f32 / (width - 1).max(1) as f32, 0.0, 0.0, 1.0],
            Pattern::Coordinates([blue, alpha]) => return [x, y, blue, alpha],
            Pattern::Numbered { row_stride, first } => {
                return [y.wrapping_mul(row_stride).wrapping_add(first).wrapping_add(x), 0, 0, 1];
            }
            Pattern::Undefined | Pattern::Immutable => [0.0; 4],
        };
        color.map(f32::to_bits)
    }

    pub(super) fn sampler(self, profile: Profile) -> Sampler {
        let nearest = Sampler::new(Filter::Nearest, None, Wrap::ClampToEdge);
        let sampler = match self {
            Pattern::Undefined | Pattern::Immutable => Sampler::default(),
            Pattern::LevelColors => Sampler { mipmap_filter: Some(Filter::Nearest), ..nearest },
            Pattern::DepthRamp => Sampler { compare: Some(CompareFunction::Greater), ..nearest },
            Pattern::Tiles { .. } if profile != Profile::Es => {
                Sampler { wrap: [Wrap::ClampToBorder; 3], border: COLORS[0].map(f32::to_bits), ..nearest }
            }
            _ => nearest,
        };
        Sampler { seamless_cube: profile == Profile::Es, ..sampler }
    }
}
