//! Copying bits between images of textures and renderbuffers (OpenGL 4.6, section 18.3.2).
//!
//! A copy moves *units*: the texels of a plain image, or the blocks of a compressed one.

use softshade_raster::texture::{Region, TextureKind};

use super::selection::{Selection, check_inside, has_whole_blocks};
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::{Named, RENDERBUFFER};
use crate::error::{Error, Result};
use crate::objects::{Image, ImageTarget, Location, Object};
use crate::pixels::InternalFormat;

/// The source or the destination of a copy.
struct Side {
    selection: Selection,
    level: u32,
    image: Image,
}

impl Context {
    pub(crate) fn copy_image_sub_data(
        &mut self,
        source_name: u32,
        source_target: u32,
        source_level: u32,
        source_x: u32,
        source_y: u32,
        source_z: u32,
        destination_name: u32,
        destination_target: u32,
        destination_level: u32,
        destination_x: u32,
        destination_y: u32,
        destination_z: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        let source = self.side_of_copy(source_name, source_target, source_level)?;
        let destination = self.side_of_copy(destination_name, destination_target, destination_level)?;
        check_compatible(source.image, destination.image)?;
        let source_region = source.checked_region([source_x, source_y, source_z], [width, height, depth])?;
        let origin = [destination_x, destination_y, destination_z];
        let destination_region =
            destination.checked_region(origin, destination.size_of_units(origin, source.unit_counts(source_region)))?;

        for (from, to) in source.layers(source_region).into_iter().zip(destination.layers(destination_region)) {
            to.copy_from(from, &mut self.queue)?;
        }
        let texture = destination.selection.texture.lock();
        let mut parts = destination.selection.parts(destination_region);
        parts.try_for_each(|part| texture.decode_blocks(part.index, part.offset, part.size, &mut self.queue))
    }

    fn side_of_copy(&self, name: u32, target: u32, level: u32) -> Result<Side> {
        let selection = if target == RENDERBUFFER {
            self.select_renderbuffer(name)?
        } else {
            self.select_complete_texture(name, target)?
        };
        let is_defined = selection.texture.lock().whole_level(level).is_some();
        require!(is_defined, InvalidValue, "{} {name} has no level {level}", Named(target));
        Ok(Side { image: selection.defined_image(level)?, selection, level })
    }

    /// A texture that shares the texels of a renderbuffer.
    fn select_renderbuffer(&self, name: u32) -> Result<Selection> {
        let renderbuffer = self
            .shared
            .renderbuffers
            .get(name)
            .ok_or_else(|| error!(InvalidValue, "there is no renderbuffer {name}"))?;
        let texture = renderbuffer.lock().texture.clone();
        Ok(Selection { target: ImageTarget::Bound(texture.kind), texture: Object::new(0, texture) })
    }

    fn select_complete_texture(&self, name: u32, target: u32) -> Result<Selection> {
        let kind = TextureKind::from_gl(target, self.api).filter(|&kind| kind != TextureKind::Buffer);
        let kind = kind.ok_or_else(|| Error::unknown_enum("target", target))?;
        let object =
            self.shared.textures.get(name).ok_or_else(|| error!(InvalidValue, "there is no texture {name}"))?;
        let texture = object.lock();
        require!(texture.kind == kind, InvalidEnum, "texture {name} has the target {}", Named(texture.kind.to_gl()));
        require!(texture.has_levels_for(&texture.sampler), InvalidOperation, "texture {name} is not complete");
        Ok(Selection { texture: object.clone(), target: ImageTarget::Bound(kind) })
    }
}

impl Side {
    /// The texels that one unit covers along each axis.
    fn unit_size(&self) -> [u32; 3] {
        let [width, height] = self.image.format.compressed.map_or([1, 1], |format| format.block_size());
        [width, height, 1]
    }

    fn unit_counts(&self, region: Region) -> [u32; 3] {
        std::array::from_fn(|axis| region.size[axis].div_ceil(self.unit_size()[axis]))
    }

    /// The texels of some units from an origin on, without the part of the last block that lies outside the image.
    fn size_of_units(&self, origin: [u32; 3], counts: [u32; 3]) -> [u32; 3] {
        std::array::from_fn(|axis| {
            let unit_length = self.unit_size()[axis];
            let length = counts[axis] * unit_length;
            let room = self.image.size[axis].saturating_sub(origin[axis]);
            if length == room.next_multiple_of(unit_length) { room } else { length }
        })
    }

    /// The layers of a 1D array are along the third axis here, unlike in other calls.
    fn checked_region(&self, origin: [u32; 3], size: [u32; 3]) -> Result<Region> {
        let region = Region { level: self.level, origin, size };
        check_inside(region, self.image.size)?;
        require!(has_whole_blocks(region, self.image), InvalidValue, "the box cuts through compressed blocks");
        Ok(region)
    }

    /// The units of each layer of a box. The faces of a cube map may each be in another place.
    fn layers(&self, region: Region) -> Vec<Location> {
        let texture = self.selection.texture.lock();
        let units = self.selection.parts(region).filter_map(|part| {
            let texels = || Some(texture.locate(part.index)?.part(part.offset, part.size));
            texture.locate_blocks(part.index, part.offset, part.size).or_else(texels)
        });
        let split = |units: Location| {
            let [width, height, layers] = units.region.size;
            (0..layers).map(move |layer| units.part([0, 0, layer], [width, height, 1]))
        };
        units.flat_map(split).collect()
    }
}

fn check_compatible(source: Image, destination: Image) -> Result {
    let is_block_of = |compressed: InternalFormat, plain: InternalFormat| {
        let has_size = compressed.compressed.is_some_and(|format| format.block_bytes() == plain.storage.bytes());
        has_size && plain.compressed.is_none() && plain.view_class().is_some()
    };
    let from = source.format;
    let to = destination.format;
    let is_compatible = from.is_view_compatible_with(to) || is_block_of(from, to) || is_block_of(to, from);
    require!(is_compatible, InvalidOperation, "{from} and {to} are not compatible");
    require!(source.samples == destination.samples, InvalidOperation, "the images have different numbers of samples");
    Ok(())
}
