//! The parameters of textures (OpenGL 4.6, sections 8.10 and 8.11.2).

use softshade_raster::texture::{TextureKind, Wrap};

use super::sampler_parameters::{BorderType, Setting};
use crate::api::{Api, Apis};
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::{Answer, Value};
use crate::objects::{Object, Texture};
use crate::pointer::Pointer;

/// Writes each `glTexParameter…` and `glTextureParameter…`, from the type of the last argument and its [`Setting`].
macro_rules! setters {
    ($($by_target:ident, $by_name:ident($type:ty) => $setting:ident;)*) => {$(
        pub(crate) fn $by_target(&mut self, kind: TextureKind, name: u32, value: $type) -> Result {
            self.bound_with_parameters(kind)?.lock().set_parameter(name, Setting::$setting(value), self.api)
        }

        pub(crate) fn $by_name(&mut self, texture: u32, name: u32, value: $type) -> Result {
            self.set_named_parameter(texture, name, Setting::$setting(value))
        }
    )*};
}

macro_rules! getters {
    ($($by_target:ident, $by_name:ident($type:ty) => $border:ident;)*) => {$(
        pub(crate) fn $by_target(&mut self, kind: TextureKind, name: u32, output: Pointer<$type>) -> Result {
            self.bound_with_parameters(kind)?.lock().write_parameter(name, BorderType::$border, self.api, output)
        }

        pub(crate) fn $by_name(&mut self, texture: u32, name: u32, output: Pointer<$type>) -> Result {
            self.named_with_parameters(texture)?.lock().write_parameter(name, BorderType::$border, self.api, output)
        }
    )*};
}

impl Context {
    setters! {
        tex_parameteri, texture_parameteri(i32) => Integer;
        tex_parameterf, texture_parameterf(f32) => Float;
        tex_parameteriv, texture_parameteriv(Pointer<i32>) => Integers;
        tex_parameterfv, texture_parameterfv(Pointer<f32>) => Floats;
        tex_parameter_iiv, texture_parameter_iiv(Pointer<i32>) => PureIntegers;
        tex_parameter_iuiv, texture_parameter_iuiv(Pointer<u32>) => PureUnsignedIntegers;
    }

    getters! {
        get_tex_parameteriv, get_texture_parameteriv(i32) => Float;
        get_tex_parameterfv, get_texture_parameterfv(f32) => Float;
        get_tex_parameter_iiv, get_texture_parameter_iiv(i32) => Integer;
        get_tex_parameter_iuiv, get_texture_parameter_iuiv(u32) => UnsignedInteger;
    }

    /// What is a wrong enum for a target is a wrong operation for a texture that is named.
    fn set_named_parameter(&self, texture: u32, name: u32, setting: Setting) -> Result {
        let texture = self.named_with_parameters(texture)?;
        let mut texture = texture.lock();
        let is_unused = texture.kind.is_multisample() && texture.sampler.has_parameter(name, self.api);
        require!(!is_unused, InvalidOperation, "a multisampled texture has no {}", Named(name));
        texture.set_parameter(name, setting, self.api)
    }

    fn bound_with_parameters(&self, kind: TextureKind) -> Result<&Object<Texture>> {
        require!(kind != TextureKind::Buffer, InvalidEnum, "a buffer texture has no parameters");
        Ok(self.textures.active(kind))
    }

    fn named_with_parameters(&self, name: u32) -> Result<Object<Texture>> {
        let texture = self.shared.textures.find(name)?;
        require!(texture.lock().kind != TextureKind::Buffer, InvalidOperation, "a buffer texture has no parameters");
        Ok(texture)
    }
}

impl Texture {
    fn set_parameter(&mut self, name: u32, setting: Setting, api: Api) -> Result {
        if self.sampler.has_parameter(name, api) {
            return self.set_sampler_parameter(name, setting, api);
        }
        let exists = self.own_parameter(name, api).is_some();
        match name {
            TEXTURE_BASE_LEVEL if exists => {
                let level = level_of(setting)?;
                let target = Named(self.kind.to_gl());
                require!(
                    level == 0 || self.kind.can_have_mipmaps(),
                    InvalidOperation,
                    "the base level of {target} is 0"
                );
                self.base_level = level;
            }
            TEXTURE_MAX_LEVEL if exists => self.max_level = level_of(setting)?,
            TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A if exists => {
                self.swizzle[(name - TEXTURE_SWIZZLE_R) as usize] = setting.choice(0, api)?;
            }
            TEXTURE_SWIZZLE_RGBA if exists => {
                let choice = |index: usize| setting.choice(index, api);
                self.swizzle = [choice(0)?, choice(1)?, choice(2)?, choice(3)?];
            }
            DEPTH_STENCIL_TEXTURE_MODE if exists => self.depth_stencil_mode = setting.choice(0, api)?,
            _ => return Err(Error::unknown_enum("pname", name)),
        }
        Ok(())
    }

    fn set_sampler_parameter(&mut self, name: u32, setting: Setting, api: Api) -> Result {
        require!(!self.kind.is_multisample(), InvalidEnum, "a multisampled texture has no {}", Named(name));
        let mut sampler = self.sampler;
        sampler.set_parameter(name, setting, api)?;
        if self.kind == TextureKind::Rectangle {
            let clamps = |wrap: &Wrap| matches!(wrap, Wrap::ClampToEdge | Wrap::ClampToBorder | Wrap::Clamp);
            require!(sampler.wrap.iter().all(clamps), InvalidEnum, "a rectangle texture cannot repeat or mirror");
            require!(sampler.min_filter.between_levels().is_none(), InvalidEnum, "a rectangle texture has no mipmaps");
        }
        self.sampler = sampler;
        Ok(())
    }

    fn write_parameter<T: Answer>(&self, name: u32, border_type: BorderType, api: Api, output: Pointer<T>) -> Result {
        let value = self.sampler.parameter(name, border_type, api).or_else(|| self.own_parameter(name, api));
        value.ok_or_else(|| Error::unknown_enum("pname", name))?.write(output)
    }

    /// A parameter that sampler objects do not have.
    fn own_parameter(&self, name: u32, api: Api) -> Option<Value> {
        let range = self.immutable.unwrap_or_default();
        let (apis, value) = match name {
            TEXTURE_IMMUTABLE_FORMAT => (Apis::ALL, self.immutable.is_some().into()),
            TEXTURE_BASE_LEVEL => (Apis::ES30, self.base_level.into()),
            TEXTURE_MAX_LEVEL => (Apis::ES30, self.max_level.into()),
            TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => {
                (Apis::ES30, Value::of_enum(self.swizzle[(name - TEXTURE_SWIZZLE_R) as usize]))
            }
            TEXTURE_IMMUTABLE_LEVELS => (Apis::ES30, range.storage_level_count.into()),
            DEPTH_STENCIL_TEXTURE_MODE => (Apis::ES31, Value::of_enum(self.depth_stencil_mode)),
            IMAGE_FORMAT_COMPATIBILITY_TYPE => (Apis::ES31, IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into()),
            TEXTURE_VIEW_MIN_LEVEL => (Apis::ES31, range.first_level.into()),
            TEXTURE_VIEW_NUM_LEVELS => (Apis::ES31, range.level_count.into()),
            TEXTURE_VIEW_MIN_LAYER => (Apis::ES31, range.first_layer.into()),
            TEXTURE_VIEW_NUM_LAYERS => (Apis::ES31, range.layer_count.into()),
            TEXTURE_SWIZZLE_RGBA => (Apis::DESKTOP, Value::integers(self.swizzle.map(GlEnum::to_gl))),
            TEXTURE_TARGET => (Apis::DESKTOP, Value::of_enum(self.kind)),
            _ => return None,
        };
        api.is_in(apis).then_some(value)
    }
}

fn level_of(setting: Setting) -> Result<u32> {
    let level = setting.integer()?;
    level.try_into().map_err(|_| error!(InvalidValue, "the level is {level}, and must not be negative"))
}
