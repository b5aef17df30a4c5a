//! Renderbuffer objects (OpenGL 4.6, sections 9.2.4 to 9.2.6).

use softshade_frontend::language::limits::{MAX_FRAMEBUFFER_SIZE, MAX_SAMPLES};
use softshade_raster::texture::TextureKind;

use crate::api::Apis;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Attached, Image, Levels, Object, Renderbuffer, Texture, unbind};
use crate::pixels::{Component, InternalFormat, supported_samples};
use crate::pointer::Pointer;

gl_enum! {
    /// The one target that renderbuffers have.
    enum RenderbufferTarget {
        Renderbuffer = RENDERBUFFER,
    }
}

impl Context {
    pub(crate) fn gen_renderbuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.renderbuffers.generate(count, names)
    }

    pub(crate) fn create_renderbuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.renderbuffers.create(count, names, Renderbuffer::new)
    }

    pub(crate) fn is_renderbuffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.renderbuffers.get(name).is_some())
    }

    pub(crate) fn delete_renderbuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            let Some(deleted) = self.shared.renderbuffers.remove(name) else { continue };
            unbind(&mut self.framebuffers.renderbuffer, &deleted);
            self.detach(
                |attached| matches!(attached, Attached::Renderbuffer(renderbuffer) if *renderbuffer == deleted),
            );
        }
        Ok(())
    }

    pub(crate) fn bind_renderbuffer(&mut self, _: RenderbufferTarget, name: u32) -> Result {
        let unknown_names = self.unknown_names();
        self.framebuffers.renderbuffer =
            self.shared.renderbuffers.for_binding(name, unknown_names, Renderbuffer::new)?;
        Ok(())
    }

    pub(in crate::functions) fn bound_renderbuffer(&self) -> Result<Object<Renderbuffer>> {
        self.framebuffers.renderbuffer.clone().ok_or_else(|| error!(InvalidOperation, "no renderbuffer is bound"))
    }

    pub(crate) fn renderbuffer_storage(
        &mut self,
        _: RenderbufferTarget,
        format: u32,
        width: u32,
        height: u32,
    ) -> Result {
        self.allocate_renderbuffer(&self.bound_renderbuffer()?, 0, format, [width, height])
    }

    pub(crate) fn renderbuffer_storage_multisample(
        &mut self,
        _: RenderbufferTarget,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> Result {
        self.allocate_renderbuffer(&self.bound_renderbuffer()?, samples, format, [width, height])
    }

    pub(crate) fn named_renderbuffer_storage(&mut self, name: u32, format: u32, width: u32, height: u32) -> Result {
        self.allocate_renderbuffer(&self.shared.renderbuffers.find(name)?, 0, format, [width, height])
    }

    pub(crate) fn named_renderbuffer_storage_multisample(
        &mut self,
        name: u32,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> Result {
        self.allocate_renderbuffer(&self.shared.renderbuffers.find(name)?, samples, format, [width, height])
    }

    fn allocate_renderbuffer(
        &self,
        renderbuffer: &Object<Renderbuffer>,
        samples: u32,
        format_name: u32,
        [width, height]: [u32; 2],
    ) -> Result {
        let is_allowed = |format: &InternalFormat| {
            let is_named_rightly =
                if self.api.is_es() { format.is_sized() } else { !InternalFormat::is_generic_compressed(format_name) };
            is_named_rightly && format.is_renderable(self.api)
        };
        let format = InternalFormat::find(format_name, self.api).filter(is_allowed);
        let format = format.ok_or_else(|| Error::unknown_enum("internalformat", format_name))?;
        require!(
            width.max(height) <= MAX_FRAMEBUFFER_SIZE,
            InvalidValue,
            "the limit is {MAX_FRAMEBUFFER_SIZE} pixels each way"
        );
        let sample_limit = if format.is_integer() && !self.api.is_in(Apis::ES31) { 0 } else { MAX_SAMPLES };
        require!(samples <= sample_limit, InvalidOperation, "{format} can have at most {sample_limit} samples");

        let mut texture = Texture::new(if samples == 0 { TextureKind::D2 } else { TextureKind::D2Multisample });
        texture.allocate(Image { samples: supported_samples(samples), ..Image::new(format, [width, height, 1]) }, 1)?;
        renderbuffer.lock().texture = texture;
        Ok(())
    }

    pub(crate) fn egl_image_target_renderbuffer_storage_oes(
        &mut self,
        _: RenderbufferTarget,
        handle: Pointer<u8>,
    ) -> Result {
        let renderbuffer = self.bound_renderbuffer()?;
        let shared = self.options.host.egl_image(handle.address());
        let shared = shared.ok_or_else(|| error!(InvalidValue, "`image` is not an EGLImage"))?;
        let descriptor = *shared.texture.descriptor();
        let named =
            InternalFormat::find(shared.internal_format, self.api).filter(|format| format.storage == descriptor.format);
        let format =
            named.or(InternalFormat::of_storage(descriptor.format)).filter(|format| format.is_renderable(self.api));
        let format = format.ok_or_else(|| error!(InvalidOperation, "the image's format cannot be rendered to"))?;
        let [width, height, _] = descriptor.level_size(shared.level);
        let mut texture = Texture::new(TextureKind::D2);
        let levels = Levels { texture: shared.texture, first_level: shared.level, first_layer: shared.layer };
        texture.share(levels, Image::new(format, [width, height, 1]), 1);
        renderbuffer.lock().texture = texture;
        Ok(())
    }

    pub(crate) fn get_renderbuffer_parameteriv(
        &mut self,
        _: RenderbufferTarget,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        self.renderbuffer_parameter(&self.bound_renderbuffer()?, parameter)?.write(output)
    }

    pub(crate) fn get_named_renderbuffer_parameteriv(
        &mut self,
        name: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        self.renderbuffer_parameter(&self.shared.renderbuffers.find(name)?, parameter)?.write(output)
    }

    fn renderbuffer_parameter(&self, renderbuffer: &Object<Renderbuffer>, parameter: u32) -> Result<Value> {
        let image = renderbuffer.lock().image();
        let bits = |component| image.map_or(0, |image| image.format.bits(component));
        let initial_format = if self.api.is_es() { RGBA4 } else { RGBA };
        Ok(Value::from(match parameter {
            RENDERBUFFER_WIDTH => image.map_or(0, |image| image.size[0]),
            RENDERBUFFER_HEIGHT => image.map_or(0, |image| image.size[1]),
            RENDERBUFFER_INTERNAL_FORMAT => image.map_or(initial_format, |image| image.format.name),
            RENDERBUFFER_SAMPLES if self.api.is_in(Apis::ES30) => image.map_or(0, |image| image.samples),
            RENDERBUFFER_RED_SIZE => bits(Component::Red),
            RENDERBUFFER_GREEN_SIZE => bits(Component::Green),
            RENDERBUFFER_BLUE_SIZE => bits(Component::Blue),
            RENDERBUFFER_ALPHA_SIZE => bits(Component::Alpha),
            RENDERBUFFER_DEPTH_SIZE => bits(Component::Depth),
            RENDERBUFFER_STENCIL_SIZE => bits(Component::Stencil),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        }))
    }
}
