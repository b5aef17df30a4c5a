//! What the samplers of shaders read (OpenGL 4.6, sections 8.17 and 11.1.3.5).

use softshade_frontend::types::TextureType;
use softshade_raster::resources::{Texels, TextureUnit};
use softshade_raster::texture::{self, DepthMode, Filter, TextureKind, TextureView, Wrap};

use crate::context::{Capability, Context};
use crate::error::Result;
use crate::objects::{DepthStencilMode, Levels, Sampler, SrgbDecode, Texture};
use crate::pixels::{InternalFormat, without_srgb};

impl Context {
    /// What a sampler of this type reads from a texture unit. `None` if its texture is not complete.
    pub(in crate::functions) fn texture_unit(&mut self, unit: u32, ty: TextureType) -> Result<Option<TextureUnit>> {
        let Some(bindings) = self.textures.units.get(unit as usize) else { return Ok(None) };
        let sampler_object = bindings.sampler.as_ref().map(|sampler| *sampler.lock());
        let texture = self.textures.bound(unit as usize, TextureKind::of(ty)).clone();
        let mut texture = texture.lock();
        if let Some((binding, format)) = &texture.buffer {
            let texels = binding.range()?.map(|range| Texels::Buffer(range, format.storage));
            return Ok(Some(TextureUnit { texels, ..TextureUnit::default() }));
        }
        let sampler = sampler_object.unwrap_or(texture.sampler);
        if texture.is_complete(&sampler, self.api) { self.unit_for(&mut texture, &sampler) } else { Ok(None) }
    }

    /// The unit shows every level that fits the base level, because fetches and size queries do not depend on filters.
    fn unit_for(&mut self, texture: &mut Texture, sampler: &Sampler) -> Result<Option<TextureUnit>> {
        let Some(levels) = texture.consistent_levels() else { return Ok(None) };
        let base_level = *levels.start();
        let extra_levels = levels.end() - base_level;
        let Some(base) = texture.image(base_level, 0) else { return Ok(None) };
        let gathered = if texture.decodes_differently(base) {
            texture.decoded_copy(levels, base, &mut self.queue)?.gather(0..=extra_levels, &mut self.queue)?
        } else {
            texture.gather(levels, &mut self.queue)?
        };
        let Some(Levels { texture: texels, first_level, first_layer }) = gathered else { return Ok(None) };
        let format = base.format;
        // `OES_depth_texture` gives the depth as a luminance, and only it has depth formats without a size.
        let is_luminance = self.api.is_es() && !format.is_sized();
        let view = TextureView {
            base_level: first_level,
            max_level: first_level + extra_levels,
            swizzle: texture.swizzle,
            depth_mode: if is_luminance { DepthMode::Luminance } else { DepthMode::Red },
            reads_stencil: texture.depth_stencil_mode == DepthStencilMode::Stencil,
            first_layer,
            layer_count: texture.layer_count(base_level),
            kind: Some(texture.kind),
            format: Some(match sampler.srgb_decode {
                SrgbDecode::Decode => format.storage,
                SrgbDecode::Skip => without_srgb(format.storage),
            }),
        };
        let sampler = self.sampler_for(texture.kind, format, sampler);
        Ok(Some(TextureUnit { texels: Some(Texels::Texture(texels)), sampler, view }))
    }

    fn sampler_for(&self, kind: TextureKind, format: InternalFormat, sampler: &Sampler) -> texture::Sampler {
        if kind.is_multisample() {
            return texture::Sampler::new(Filter::Nearest, None, Wrap::ClampToEdge);
        }
        let is_seamless = if self.api.is_es() {
            self.api.version.major > 2
        } else {
            self.state.has(Capability::TextureCubeMapSeamless)
        };
        let border = format.through_base(sampler.border, 0, 1f32.to_bits());
        texture::Sampler { border, ..sampler.for_commands(is_seamless) }
    }
}
