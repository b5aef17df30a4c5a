//! Making, binding and deleting textures (OpenGL 4.6, section 8.1).

use softshade_raster::texture::TextureKind;

use super::buffer_textures::BUFFER_OFFSET_ALIGNMENT;
use super::compressed::listed_compressed_formats;
use crate::api::Apis;
use crate::argument::GlEnum;
use crate::context::{Context, ImageBinding};
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Object, TEXTURE_KINDS, Texture, name_of, unbind};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn gen_textures(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.textures.generate(count, names)
    }

    pub(crate) fn create_textures(&mut self, kind: TextureKind, count: usize, names: Pointer<u32>) -> Result {
        self.shared.textures.create(count, names, || Texture::new(kind))
    }

    pub(crate) fn is_texture(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.textures.get(name).is_some())
    }

    pub(crate) fn delete_textures(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            if let Some(texture) = self.shared.textures.remove(name) {
                self.unbind_texture(&texture);
                self.detach_texture(&texture);
            }
        }
        Ok(())
    }

    fn unbind_texture(&mut self, texture: &Object<Texture>) {
        let kind = texture.lock().kind;
        self.textures.units.iter_mut().for_each(|unit| unbind(&mut unit.textures[kind as usize], texture));
        for binding in self.textures.image_units.iter_mut().filter(|binding| binding.texture.as_ref() == Some(texture))
        {
            *binding = ImageBinding::initial(self.api);
        }
    }

    pub(crate) fn active_texture(&mut self, texture: u32) -> Result {
        let unit = texture.wrapping_sub(TEXTURE0) as usize;
        if unit >= self.textures.units.len() {
            return Err(Error::unknown_enum("texture", texture));
        }
        self.textures.active_unit = unit;
        Ok(())
    }

    pub(crate) fn bind_texture(&mut self, kind: TextureKind, name: u32) -> Result {
        let unknown_names = self.unknown_names();
        let texture = self.shared.textures.for_binding(name, unknown_names, || Texture::new(kind))?;
        let own_kind = texture.as_ref().map_or(kind, |texture| texture.lock().kind);
        require!(own_kind == kind, InvalidOperation, "texture {name} has the target {}", Named(own_kind.to_gl()));
        self.textures.units[self.textures.active_unit].textures[kind as usize] = texture;
        Ok(())
    }

    pub(crate) fn bind_texture_unit(&mut self, unit: u32, name: u32) -> Result {
        self.check_texture_unit(unit)?;
        self.bind_to_own_target(unit as usize, name)
    }

    pub(crate) fn bind_textures(&mut self, first: u32, count: usize, names: Pointer<u32>) -> Result {
        self.bind_each(first, count, self.textures.units.len(), names, Context::bind_to_own_target)
    }

    /// Zero gives every target of the unit its default texture.
    fn bind_to_own_target(&mut self, unit: usize, name: u32) -> Result {
        if name == 0 {
            self.textures.units[unit].textures.fill(None);
            return Ok(());
        }
        let texture = self.shared.textures.find(name)?;
        let kind = texture.lock().kind;
        self.textures.units[unit].textures[kind as usize] = Some(texture);
        Ok(())
    }

    pub(super) fn check_texture_unit(&self, unit: u32) -> Result {
        let count = self.textures.units.len();
        require!((unit as usize) < count, InvalidValue, "`unit` is {unit}, but there are only {count} texture units");
        Ok(())
    }

    /// Binds a name to each of some units. Unlike other calls, these go on after an error in one of their bindings.
    pub(super) fn bind_each(
        &mut self,
        first: u32,
        count: usize,
        unit_count: usize,
        names: Pointer<u32>,
        bind: fn(&mut Context, usize, u32) -> Result,
    ) -> Result {
        require!(first as usize + count <= unit_count, InvalidOperation, "there are only {unit_count} units");
        let names = if names.is_null() { vec![0; count] } else { names.read(count)?.into_owned() };
        (first as usize..).zip(names).map(|(unit, name)| bind(self, unit, name)).fold(Ok(()), Result::and)
    }

    pub(in crate::functions) fn texture_state(&self, name: u32) -> Option<Value> {
        let buffer_texture = || self.textures.active(TextureKind::Buffer).lock().buffer.clone();
        Some(match name {
            ACTIVE_TEXTURE => (TEXTURE0 + self.textures.active_unit as u32).into(),
            TEXTURE_BUFFER_OFFSET_ALIGNMENT if self.api.is_in(Apis::ES31) => BUFFER_OFFSET_ALIGNMENT.into(),
            TEXTURE_BUFFER_DATA_STORE_BINDING if !self.api.is_es() => {
                buffer_texture().map_or(0, |(binding, _)| name_of(&binding.buffer)).into()
            }
            TEXTURE_BUFFER_FORMAT_ARB if !self.api.is_es() => {
                buffer_texture().map_or(R8, |(_, format)| format.name).into()
            }
            NUM_COMPRESSED_TEXTURE_FORMATS => listed_compressed_formats(self.api).count().into(),
            COMPRESSED_TEXTURE_FORMATS => Value::integers(listed_compressed_formats(self.api)),
            _ => return self.unit_binding(name, self.textures.active_unit)?,
        })
    }

    pub(in crate::functions) fn indexed_texture_state(&self, name: u32, index: usize) -> Option<Option<Value>> {
        self.unit_binding(name, index).filter(|_| !self.api.is_es()).or_else(|| self.image_unit_state(name, index))
    }

    /// The name of the texture or the sampler of a unit. The inner result is `None` if there is no such unit.
    fn unit_binding(&self, name: u32, unit: usize) -> Option<Option<Value>> {
        let unit = self.textures.units.get(unit);
        if name == SAMPLER_BINDING && self.api.is_in(Apis::ES30) {
            return Some(unit.map(|unit| name_of(&unit.sampler).into()));
        }
        let &(kind, ..) = TEXTURE_KINDS.iter().find(|&&(_, binding, _)| binding == name)?;
        TextureKind::from_gl(kind.to_gl(), self.api)?;
        Some(unit.map(|unit| name_of(&unit.textures[kind as usize]).into()))
    }
}
