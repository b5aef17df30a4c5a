//! The parameters that textures and sampler objects both have (OpenGL 4.6, table 23.18).

use softshade_frontend::language::limits::MAX_TEXTURE_MAX_ANISOTROPY;
use softshade_raster::format::Texel;

use crate::api::{Api, Apis};
use crate::argument::GlEnum;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::Sampler;
use crate::pointer::Pointer;

/// The last argument of `glTexParameter…` or `glSamplerParameter…`.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    Integer(i32),
    Float(f32),
    Integers(Pointer<i32>),
    Floats(Pointer<f32>),
    /// The argument of `…Iiv`, which keeps a border colour as integers.
    PureIntegers(Pointer<i32>),
    /// The argument of `…Iuiv`.
    PureUnsignedIntegers(Pointer<u32>),
}

/// What a query takes the bits of the border colour for.
#[derive(Clone, Copy)]
pub(super) enum BorderType {
    Float,
    Integer,
    UnsignedInteger,
}

impl Setting {
    /// One of the numbers. Only the forms that take a pointer have more than the first.
    fn number(self, index: usize) -> Result<f64> {
        Ok(match self {
            Setting::Integer(_) | Setting::Float(_) if index > 0 => {
                return Err(error!(InvalidEnum, "`pname` takes several values, which this function cannot give"));
            }
            Setting::Integer(integer) => integer.into(),
            Setting::Float(float) => float.into(),
            Setting::Integers(pointer) | Setting::PureIntegers(pointer) => {
                pointer.offset(index).read_array::<1>()?[0].into()
            }
            Setting::Floats(pointer) => pointer.offset(index).read_array::<1>()?[0].into(),
            Setting::PureUnsignedIntegers(pointer) => pointer.offset(index).read_array::<1>()?[0].into(),
        })
    }

    fn float(self) -> Result<f32> {
        Ok(self.number(0)? as f32)
    }

    pub(super) fn integer(self) -> Result<i32> {
        Ok(self.number(0)?.round() as i32)
    }

    /// One of the numbers, as an enum.
    pub(super) fn choice<T: GlEnum>(self, index: usize, api: Api) -> Result<T> {
        T::parse("param", self.number(index)?.round() as i64 as u32, api)
    }

    fn color(self) -> Result<Texel> {
        let mut color = Texel::default();
        for (index, bits) in color.iter_mut().enumerate() {
            let number = self.number(index)?;
            *bits = match self {
                Setting::PureIntegers(_) | Setting::PureUnsignedIntegers(_) => number as i64 as u32,
                Setting::Integers(_) => ((number / f64::from(i32::MAX)).max(-1.0) as f32).to_bits(),
                _ => (number as f32).to_bits(),
            };
        }
        Ok(color)
    }
}

impl Sampler {
    pub(super) fn set_parameter(&mut self, name: u32, setting: Setting, api: Api) -> Result {
        if !self.has_parameter(name, api) {
            return Err(Error::unknown_enum("pname", name));
        }
        match name {
            TEXTURE_MIN_FILTER => self.min_filter = setting.choice(0, api)?,
            TEXTURE_MAG_FILTER => self.mag_filter = setting.choice(0, api)?,
            TEXTURE_WRAP_S => self.wrap[0] = setting.choice(0, api)?,
            TEXTURE_WRAP_T => self.wrap[1] = setting.choice(0, api)?,
            TEXTURE_WRAP_R => self.wrap[2] = setting.choice(0, api)?,
            TEXTURE_BORDER_COLOR => self.border = setting.color()?,
            TEXTURE_LOD_BIAS => self.lod_bias = setting.float()?,
            TEXTURE_MIN_LOD => self.min_lod = setting.float()?,
            TEXTURE_MAX_LOD => self.max_lod = setting.float()?,
            TEXTURE_COMPARE_MODE => self.compare_mode = setting.choice(0, api)?,
            TEXTURE_COMPARE_FUNC => self.compare_function = setting.choice(0, api)?,
            TEXTURE_SRGB_DECODE_EXT => self.srgb_decode = setting.choice(0, api)?,
            _ => {
                debug_assert_eq!(name, TEXTURE_MAX_ANISOTROPY);
                let anisotropy = setting.float()?;
                require!(anisotropy >= 1.0, InvalidValue, "the anisotropy is {anisotropy}, and must be at least 1");
                self.max_anisotropy = anisotropy.min(MAX_TEXTURE_MAX_ANISOTROPY as f32);
            }
        }
        Ok(())
    }

    pub(super) fn has_parameter(&self, name: u32, api: Api) -> bool {
        self.parameter(name, BorderType::Float, api).is_some()
    }

    pub(super) fn parameter(&self, name: u32, border_type: BorderType, api: Api) -> Option<Value> {
        let is_es_3_or_desktop = api.is_in(Apis::ES30);
        Some(match name {
            TEXTURE_MIN_FILTER => Value::of_enum(self.min_filter),
            TEXTURE_MAG_FILTER => Value::of_enum(self.mag_filter),
            TEXTURE_WRAP_S => Value::of_enum(self.wrap[0]),
            TEXTURE_WRAP_T => Value::of_enum(self.wrap[1]),
            TEXTURE_WRAP_R => Value::of_enum(self.wrap[2]),
            TEXTURE_BORDER_COLOR => match border_type {
                BorderType::Float => Value::normalized(self.border.map(f32::from_bits)),
                BorderType::Integer => Value::integers(self.border.map(u32::cast_signed)),
                BorderType::UnsignedInteger => Value::integers(self.border),
            },
            TEXTURE_MAX_ANISOTROPY => self.max_anisotropy.into(),
            TEXTURE_LOD_BIAS if !api.is_es() => self.lod_bias.into(),
            TEXTURE_MIN_LOD if is_es_3_or_desktop => self.min_lod.into(),
            TEXTURE_MAX_LOD if is_es_3_or_desktop => self.max_lod.into(),
            TEXTURE_COMPARE_MODE if is_es_3_or_desktop => Value::of_enum(self.compare_mode),
            TEXTURE_COMPARE_FUNC if is_es_3_or_desktop => Value::of_enum(self.compare_function),
            TEXTURE_SRGB_DECODE_EXT if is_es_3_or_desktop => Value::of_enum(self.srgb_decode),
            _ => return None,
        })
    }
}
