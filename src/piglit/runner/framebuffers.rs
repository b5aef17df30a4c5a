//! The window and the framebuffer objects: binding, clearing and blitting.

use softshade_frontend::types::Scalar;
use softshade_raster::format::{Format, Texel};
use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::texture::{Filter, Texture, TextureDescriptor, TextureKind};
use softshade_raster::{Attachment, Clear, Device, Framebuffer};

use super::textures::{Loan, TextureId, Textures};
use crate::piglit::Stop;
use crate::piglit::script::{FramebufferCommand, FramebufferSource, Requirements};

pub(super) struct Framebuffers {
    pub draw: Target,
    pub read: Target,
    window: Target,
    window_color: TextureId,
    clear: Clear,
}

/// A framebuffer's attachments.
#[derive(Clone)]
pub(super) struct Target {
    pub colors: Vec<Option<Image>>,
    pub depth: Option<Image>,
}

#[derive(Clone, Copy)]
pub(super) struct Image {
    pub texture: TextureId,
    pub level: u32,
    /// `None` for all of them.
    pub layer: Option<u32>,
}

impl Framebuffers {
    pub(super) fn new(requirements: &Requirements<'_>, textures: &mut Textures) -> Result<Framebuffers, Stop> {
        let [width, height] = requirements.window_size();
        let mut add =
            |format| textures.add_renderbuffer(TextureDescriptor::new(TextureKind::D2, format, [width, height, 1]));
        let window_color = add(Format::Rgba8)?;
        let depth = requirements.depth_buffer.then(|| add(Format::DepthComponent24)).transpose()?;
        let window = Target { depth: depth.map(Image::whole), ..Target::of(Image::whole(window_color)) };
        Ok(Framebuffers { draw: window.clone(), read: window.clone(), window, window_color, clear: Clear::default() })
    }

    pub(super) fn window_color(&self) -> TextureId {
        self.window_color
    }

    pub(super) fn apply(
        &mut self,
        command: &FramebufferCommand,
        textures: &mut Textures,
        device: &Device,
    ) -> Result<(), Stop> {
        match *command {
            FramebufferCommand::Bind { draw, read, ref source } => {
                let target = self.target(source, textures)?;
                target.attach(&mut textures.lend())?.extent().map_err(Stop::error)?;
                for (binding, _) in [(&mut self.draw, draw), (&mut self.read, read)].into_iter().filter(|it| it.1) {
                    binding.clone_from(&target);
                }
            }
            FramebufferCommand::ClearColor(color) => {
                self.clear.colors = [Some(color.map(f32::to_bits)); MAX_DRAW_BUFFERS]
            }
            FramebufferCommand::ClearDepth(depth) => self.clear.depth = Some(depth),
            FramebufferCommand::Clear => {
                device.clear(&mut self.draw.attach(&mut textures.lend())?, &self.clear).map_err(Stop::error)?;
            }
            FramebufferCommand::BlitColor(filter) => self.blit(filter, textures, device)?,
        }
        Ok(())
    }

    fn target(&self, source: &FramebufferSource, textures: &mut Textures) -> Result<Target, Stop> {
        Ok(match *source {
            FramebufferSource::Window => self.window.clone(),
            FramebufferSource::Textures(ref units) => {
                let image = |unit| textures.in_unit(unit).map(Image::whole);
                let colors = units.iter().map(|unit| unit.map(image).transpose()).collect::<Result<_, _>>()?;
                Target { colors, depth: None }
            }
            FramebufferSource::Slice { unit, level, layer } => {
                Target::of(Image { texture: textures.in_unit(unit)?, level, layer: Some(layer) })
            }
            FramebufferSource::Layered(unit) => Target::of(Image::whole(textures.in_unit(unit)?)),
            FramebufferSource::Renderbuffer(descriptor) => {
                Target::of(Image::whole(textures.add_renderbuffer(descriptor)?))
            }
        })
    }

    /// Stretches all of the framebuffer that is read over all of the one that is drawn to.
    fn blit(&self, filter: Filter, textures: &mut Textures, device: &Device) -> Result<(), Stop> {
        let source = self.read.first_color()?;
        let (texels, source_size) = (source.resolved(textures, device)?, source.size(textures));
        let is_float = textures[source.texture].format().scalar() == Scalar::Float;
        for target in self.draw.colors.iter().flatten() {
            let size = target.size(textures);
            let stretched = stretch(&texels, source_size, size, if is_float { filter } else { Filter::Nearest });
            let texture = textures.lend().take(target.texture)?;
            texture.write(target.level, target.layer.unwrap_or(0), &stretched).map_err(Stop::error)?;
        }
        Ok(())
    }
}

impl Target {
    fn of(color: Image) -> Target {
        Target { colors: vec![Some(color)], depth: None }
    }

    pub(super) fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().flatten().chain(&self.depth)
    }

    /// The one that reads go to.
    pub(super) fn first_color(&self) -> Result<Image, Stop> {
        self.colors.first().copied().flatten().ok_or_else(|| Stop::error("the framebuffer has no colour to read"))
    }

    pub(super) fn size(&self, textures: &Textures) -> [u32; 2] {
        self.images().next().map_or([0, 0], |image| image.size(textures))
    }

    pub(super) fn samples(&self, textures: &Textures) -> u32 {
        self.images().next().map_or(1, |image| textures[image.texture].descriptor().samples)
    }

    pub(super) fn attach<'a>(&self, loan: &mut Loan<'a>) -> Result<Framebuffer<'a>, Stop> {
        let mut attach = |image: &Option<Image>| image.map(|image| image.attach(loan)).transpose();
        let colors = self.colors.iter().map(&mut attach).collect::<Result<_, _>>()?;
        Ok(Framebuffer { colors, depth_stencil: attach(&self.depth)?, ..Framebuffer::default() })
    }
}

impl Image {
    fn whole(texture: TextureId) -> Image {
        Image { texture, level: 0, layer: None }
    }

    pub(super) fn size(self, textures: &Textures) -> [u32; 2] {
        let [width, height, _] = textures[self.texture].descriptor().level_size(self.level);
        [width, height]
    }

    fn attach<'a>(self, loan: &mut Loan<'a>) -> Result<Attachment<'a>, Stop> {
        let texture = loan.take(self.texture)?;
        match self.layer {
            Some(layer) => Attachment::layer(texture, self.level, layer),
            None => Attachment::level(texture, self.level),
        }
        .map_err(Stop::error)
    }

    fn resolved(self, textures: &Textures, device: &Device) -> Result<Vec<Texel>, Stop> {
        let texture = &textures[self.texture];
        let descriptor = texture.descriptor();
        if descriptor.samples == 1 {
            return texture.read(self.level, self.layer.unwrap_or(0), 0).map_err(Stop::error);
        }
        let descriptor = TextureDescriptor::new(TextureKind::D2, descriptor.format, descriptor.size);
        let mut resolved = Texture::new(descriptor).map_err(Stop::error)?;
        device.resolve(texture, &mut resolved).map_err(Stop::error)?;
        resolved.read(0, 0, 0).map_err(Stop::error)
    }
}

fn stretch(texels: &[Texel], from: [u32; 2], to: [u32; 2], filter: Filter) -> Vec<Texel> {
    let fetch = |x: f32, y: f32| texels[((y as u32).min(from[1] - 1) * from[0] + (x as u32).min(from[0] - 1)) as usize];
    let mix = |a: Texel, b: Texel, weight: f32| -> Texel {
        std::array::from_fn(|i| (f32::from_bits(a[i]) * (1.0 - weight) + f32::from_bits(b[i]) * weight).to_bits())
    };
    let sample = |x: f32, y: f32| match filter {
        Filter::Nearest => fetch(x, y),
        Filter::Linear => {
            let (left, bottom) = ((x - 0.5).floor(), (y - 0.5).floor());
            let row = |y| mix(fetch(left, y), fetch(left + 1.0, y), x - 0.5 - left);
            mix(row(bottom), row(bottom + 1.0), y - 0.5 - bottom)
        }
    };
    let centers = |axis: usize| (0..to[axis]).map(move |at| (at as f32 + 0.5) * from[axis] as f32 / to[axis] as f32);
    centers(1).flat_map(|y| centers(0).map(move |x| (x, y))).map(|(x, y)| sample(x, y)).collect()
}
