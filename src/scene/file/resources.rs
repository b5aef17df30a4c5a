//! A scene file's textures, targets and buffers.

use std::path::PathBuf;

use softshade_frontend::language::limits::MAX_TEXTURE_MAX_ANISOTROPY;
use softshade_raster::format::{Encoding, Format};
use softshade_raster::texture::{Filter, Sampler, Texture, TextureDescriptor, TextureKind, TextureView};

use super::keywords::MipmapFilter;
use super::values::{Either, Located, Numbers, Word, word_or};
use super::{Loader, format};
use crate::error::Origin;
use crate::glsl::CHANNELS;
use crate::image::texture::Import;
use crate::scene::{IMAGE, Mipmaps, Orientation, SceneBuffer, SceneTexture, Target};
use crate::scene::{encode, holds, texel_of};
use crate::{Diagnostic, Error, Result, Scene, files};

/// A file's name, or a table that describes the texture.
type WrittenTexture = Either<String, format::Texture>;

impl Loader<'_> {
    pub(super) fn add_resources(&self, file: &format::SceneFile, scene: &mut Scene) -> Result<()> {
        let image = Target { format: file.format.map(Word::value), ..Target::default() };
        scene.textures.insert(IMAGE.to_owned(), SceneTexture::target(image));
        for (name, written) in &file.textures {
            let is_channel = file.shadertoy.is_some() && CHANNELS.iter().any(|channel| name.ends_with(channel));
            let added = if is_channel {
                self.supply_channel(scene, name, written)
            } else {
                self.add_texture(scene, name, written)
            };
            added.map_err(|error| self.at(name).locate(error))?;
        }
        for (name, target) in &file.targets {
            if target.mipmaps && target.levels.is_some() {
                return Err(self.at(name).error("a target has either `mipmaps` or `levels`"));
            }
            self.declare(scene, name, self.target(target)?)?;
        }
        for (name, buffer) in &file.buffers {
            scene.buffers.insert(name.to_string(), self.buffer(buffer, self.at(name))?);
        }
        Ok(())
    }

    fn add_texture(&self, scene: &mut Scene, name: &Located<String>, written: &WrittenTexture) -> Result<()> {
        let texture = match written {
            Either::Short(path) => {
                SceneTexture::loaded(Import::default().load(&[self.resolve(path)], &mut scene.warnings)?)
            }
            Either::Long(table) => self.texture(table, &self.at(name), &mut scene.warnings)?,
        };
        self.declare(scene, name, texture)
    }

    /// Gives a channel of the scene's Shadertoy project its texture.
    fn supply_channel(&self, scene: &mut Scene, name: &Located<String>, written: &WrittenTexture) -> Result<()> {
        match written {
            Either::Short(source) => scene.supply(name, source, &self.resolve(source), Orientation::Usual),
            Either::Long(table) => {
                self.add_texture(scene, name, written)?;
                self.bind_channel(scene, name, &table.sampler)
            }
        }
    }

    /// Binds the texture of a channel's name. The project has a sampler for it, and what the file says goes over that.
    fn bind_channel(&self, scene: &mut Scene, name: &str, written: &format::Sampler) -> Result<()> {
        scene.bind(name, name);
        let format = scene.textures[name].format();
        let (draws, channel) = scene.draws_with(name);
        for (sampler, _) in draws.filter_map(|draw| draw.samplers.get_mut(channel)) {
            *sampler = self.sampler(written, *sampler, format)?;
        }
        Ok(())
    }

    /// Adds a texture or a target to the scene, under a name that must be new.
    fn declare(&self, scene: &mut Scene, name: &Located<String>, texture: SceneTexture) -> Result<()> {
        let origin = self.at(name);
        match scene.textures.insert(name.to_string(), SceneTexture { origin: origin.clone(), ..texture }) {
            Some(_) if **name == IMAGE => {
                Err(origin.error("`image` is the scene's picture, so this needs another name"))
            }
            Some(_) => Err(origin.error(format_args!("there already is a texture or target `{}`", **name))),
            None => Ok(()),
        }
    }

    fn texture(
        &self,
        written: &format::Texture,
        origin: &Origin,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<SceneTexture> {
        let kind = written.kind.map(Word::value);
        let import = Import { kind, srgb: written.srgb, flip: written.flip, mipmaps: written.mipmaps.unwrap_or(true) };
        let describes_texels = written.format.is_some() || !written.size.is_empty();
        let texture = match (&written.file, &written.texels) {
            (Some(_), None) if describes_texels => return Err(origin.error("a file has its own `size` and `format`")),
            (Some(Either::Short(path)), None) => import.load(&[self.resolve(path)], warnings)?,
            (Some(Either::Long(paths)), None) => {
                let paths: Vec<PathBuf> = paths.iter().map(|path| self.resolve(path)).collect();
                import.load(&paths, warnings)?
            }
            (None, Some(_)) if written.flip.is_some() => return Err(origin.error("`flip` is for a `file`")),
            (None, Some(texels)) => self.inline_texture(written, texels, import)?,
            _ => return Err(origin.error("a texture needs either a `file` or `texels`")),
        };
        let format = texture.format();
        let loaded = SceneTexture::loaded(texture);
        let [base_level, max_level] = written.level_range.unwrap_or([loaded.view.base_level, loaded.view.max_level]);
        let swizzle = written.swizzle.map_or(loaded.view.swizzle, |words| words.map(Word::value));
        let view = TextureView { base_level, max_level, swizzle, ..loaded.view };
        Ok(SceneTexture { sampler: self.sampler(&written.sampler, loaded.sampler, format)?, view, ..loaded })
    }

    /// A texture whose texels stand in the scene file.
    fn inline_texture(&self, written: &format::Texture, texels: &Located<Numbers>, import: Import) -> Result<Texture> {
        let origin = self.at(texels);
        let Numbers(numbers) = &**texels;
        let format = import.format(word_or(written.format, Format::Rgba8)).map_err(Error::input)?;
        let format_name = format.name();
        if let Some(number) = numbers.iter().find(|&&number| !is_in_range(format, number)) {
            let error = origin.error(format_args!("`{format_name}` cannot hold {number}"));
            return Err(error.with_help("a normalised format runs up to 1, and an integer format takes whole numbers"));
        }

        let channel_count = channels_of(format).count();
        let one_row = [(numbers.len() / channel_count) as u32, 1, 1];
        let size = std::array::from_fn(|axis| written.size.get(axis).copied().unwrap_or(one_row[axis]));
        let descriptor = TextureDescriptor::new(import.kind.unwrap_or(TextureKind::D2), format, size);
        descriptor.check().map_err(Error::input)?;
        let [width, height, layers] = size.map(|length| length as usize);
        let needed = width * height * layers * channel_count;
        let given = numbers.len();
        if needed != given || written.size.len() > 3 {
            return Err(origin.error(format_args!(
                "{width}x{height}x{layers} of `{format_name}` takes {needed} numbers, not {given}"
            )));
        }
        filled_texture(if import.mipmaps { descriptor.with_mipmaps() } else { descriptor }, numbers)
    }

    fn target(&self, written: &format::Target) -> Result<SceneTexture> {
        let is_layered = written.layers.is_some_and(|layers| layers > 1);
        let kind = word_or(written.kind, if is_layered { TextureKind::D2Array } else { TextureKind::D2 });
        let format = word_or(written.format, Format::Rgba8);
        let target = SceneTexture::target(Target {
            kind,
            format: Some(format),
            size: written.size.as_ref().map(|size| self.size(size)).transpose()?,
            scale: 1.0,
            layers: written.layers.unwrap_or(if kind.is_cube() { 6 } else { 1 }),
            samples: written.samples.as_ref().map(|samples| self.samples(samples)).transpose()?,
            mipmaps: if written.mipmaps { Mipmaps::Generated } else { Mipmaps::Levels(written.levels.unwrap_or(1)) },
        });
        Ok(SceneTexture { sampler: self.sampler(&written.sampler, target.sampler, format)?, ..target })
    }

    /// A sampler's state, in which what is left out is as in `base`. The format decides what the border's numbers are.
    pub(super) fn sampler(&self, written: &format::Sampler, base: Sampler, format: Format) -> Result<Sampler> {
        if let Some(anisotropy) = &written.anisotropy
            && !(1..=MAX_TEXTURE_MAX_ANISOTROPY).contains(&**anisotropy)
        {
            return Err(self
                .at(anisotropy)
                .error(format_args!("the anisotropy is from 1 to {MAX_TEXTURE_MAX_ANISOTROPY}")));
        }
        let [min_lod, max_lod] = written.lod_range.unwrap_or([base.min_lod, base.max_lod]);
        Ok(Sampler {
            mag_filter: word_or(written.filter, base.mag_filter),
            min_filter: word_or(written.min_filter.or(written.filter), base.min_filter),
            mipmap_filter: match (written.mipmap_filter, written.filter) {
                (Some(Word(MipmapFilter::None)), _) => None,
                (Some(Word(MipmapFilter::Nearest)), _) | (None, Some(Word(Filter::Nearest))) => Some(Filter::Nearest),
                (Some(Word(MipmapFilter::Linear)), _) => Some(Filter::Linear),
                (None, _) => base.mipmap_filter,
            },
            wrap: match written.wrap {
                Some(Either::Short(Word(all))) => [all; 3],
                Some(Either::Long(each)) => each.map(Word::value),
                None => base.wrap,
            },
            border: written.border.map_or(base.border, |color| texel_of(color, format)),
            lod_bias: written.lod_bias.unwrap_or(base.lod_bias),
            min_lod,
            max_lod,
            compare: written.compare.map(Word::value).or(base.compare),
            max_anisotropy: written.anisotropy.as_deref().copied().unwrap_or(base.max_anisotropy),
            seamless_cube: written.seamless.unwrap_or(base.seamless_cube),
        })
    }

    fn buffer(&self, written: &format::Buffer, origin: Origin) -> Result<SceneBuffer> {
        let contents = match (&written.file, self.typed_list([&written.floats, &written.ints, &written.uints])?) {
            (Some(_), Some(_)) => return Err(origin.error("a buffer has either a `file` or numbers")),
            (Some(path), None) => {
                files::read_bytes(&self.resolve(path)).map_err(|error| self.at(path).locate(error))?
            }
            (None, Some((scalar, list))) => {
                list.0.iter().flat_map(|&number| (encode(scalar, number) as u32).to_le_bytes()).collect()
            }
            (None, None) if written.size == 0 => {
                return Err(origin.error("a buffer needs a `size`, a `file` or numbers"));
            }
            (None, None) => Vec::new(),
        };
        SceneBuffer::new(&contents, written.size, origin)
    }
}

/// The channels that a format stores, where red is 0 and alpha is 3.
fn channels_of(format: Format) -> impl Iterator<Item = usize> {
    (0..4).filter(move |&channel| format.bits()[channel] > 0)
}

/// Makes a texture from a number for each channel of each texel of its first level.
fn filled_texture(descriptor: TextureDescriptor, numbers: &[f64]) -> Result<Texture> {
    let format = descriptor.format;
    let texel = |values: &[f64]| {
        let mut color = [0.0, 0.0, 0.0, 1.0];
        channels_of(format).zip(values).for_each(|(channel, &value)| color[channel] = value);
        texel_of(color, format)
    };
    let mut texture = Texture::new(descriptor).map_err(Error::input)?;
    let numbers_per_layer = numbers.len() / descriptor.size[2] as usize;
    for (layer, values) in (0..).zip(numbers.chunks(numbers_per_layer)) {
        let texels: Vec<_> = values.chunks(channels_of(format).count()).map(texel).collect();
        texture.write(0, layer, &texels).map_err(Error::input)?;
    }
    texture.generate_mipmaps();
    Ok(texture)
}

/// Whether a channel of this format has this value, but for rounding.
fn is_in_range(format: Format, number: f64) -> bool {
    match format.encoding() {
        _ if format.has_stencil() => true,
        Encoding::Unorm | Encoding::Srgb => (0.0..=1.0).contains(&number),
        Encoding::Snorm => (-1.0..=1.0).contains(&number),
        _ => holds(format.scalar(), number),
    }
}
