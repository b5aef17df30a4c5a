//! Sampler objects (OpenGL 4.6, sections 8.2 and 8.3).

use super::sampler_parameters::{BorderType, Setting};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::functions::value::Answer;
use crate::objects::{Sampler, unbind};
use crate::pointer::Pointer;

/// Writes each `glSamplerParameter…`, from the type of its last argument and the [`Setting`] that holds that.
macro_rules! setters {
    ($($method:ident($type:ty) => $setting:ident;)*) => {$(
        pub(crate) fn $method(&mut self, sampler: u32, name: u32, value: $type) -> Result {
            self.shared.samplers.find(sampler)?.lock().set_parameter(name, Setting::$setting(value), self.api)
        }
    )*};
}

macro_rules! getters {
    ($($method:ident($type:ty) => $border:ident;)*) => {$(
        pub(crate) fn $method(&mut self, sampler: u32, name: u32, output: Pointer<$type>) -> Result {
            self.get_sampler_parameter(sampler, name, BorderType::$border, output)
        }
    )*};
}

impl Context {
    /// Any use of a generated name would make its object, `glIsSampler` included, so it is made at once.
    pub(crate) fn gen_samplers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.create_samplers(count, names)
    }

    pub(crate) fn create_samplers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.samplers.create(count, names, Sampler::default)
    }

    pub(crate) fn is_sampler(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.samplers.get(name).is_some())
    }

    pub(crate) fn delete_samplers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            if let Some(sampler) = self.shared.samplers.remove(name) {
                self.textures.units.iter_mut().for_each(|unit| unbind(&mut unit.sampler, &sampler));
            }
        }
        Ok(())
    }

    pub(crate) fn bind_sampler(&mut self, unit: u32, name: u32) -> Result {
        self.check_texture_unit(unit)?;
        self.set_unit_sampler(unit as usize, name)
    }

    pub(crate) fn bind_samplers(&mut self, first: u32, count: usize, names: Pointer<u32>) -> Result {
        self.bind_each(first, count, self.textures.units.len(), names, Context::set_unit_sampler)
    }

    fn set_unit_sampler(&mut self, unit: usize, name: u32) -> Result {
        self.textures.units[unit].sampler = (name != 0).then(|| self.shared.samplers.find(name)).transpose()?;
        Ok(())
    }

    setters! {
        sampler_parameteri(i32) => Integer;
        sampler_parameterf(f32) => Float;
        sampler_parameteriv(Pointer<i32>) => Integers;
        sampler_parameterfv(Pointer<f32>) => Floats;
        sampler_parameter_iiv(Pointer<i32>) => PureIntegers;
        sampler_parameter_iuiv(Pointer<u32>) => PureUnsignedIntegers;
    }

    getters! {
        get_sampler_parameteriv(i32) => Float;
        get_sampler_parameterfv(f32) => Float;
        get_sampler_parameter_iiv(i32) => Integer;
        get_sampler_parameter_iuiv(u32) => UnsignedInteger;
    }

    fn get_sampler_parameter<T: Answer>(
        &self,
        sampler: u32,
        name: u32,
        border: BorderType,
        output: Pointer<T>,
    ) -> Result {
        let value = self.shared.samplers.find(sampler)?.lock().parameter(name, border, self.api);
        value.ok_or_else(|| Error::unknown_enum("pname", name))?.write(output)
    }
}
