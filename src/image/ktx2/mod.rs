//! Reads uncompressed KTX2 textures, with their own formats, layers and mipmaps.

mod formats;
mod swizzle;

use std::borrow::Cow;

use ktx2::{Header, Reader};
use softshade_raster::format::Format;
use softshade_raster::texture::{TextureDescriptor, TextureKind};

use super::decode::Fault;
use crate::Result;
use formats::StoredFormat;
use swizzle::Swizzle;

/// A KTX2 file whose header has been checked.
pub(super) struct Ktx2<'a> {
    reader: Reader<&'a [u8]>,
    stored: StoredFormat,
    swizzle: Option<Swizzle>,
    /// The texture that holds the file's levels.
    pub descriptor: TextureDescriptor,
}

pub(super) fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xabKTX 20\xbb")
}

impl<'a> Ktx2<'a> {
    /// Reads a file as a texture of this kind, or else of the kind that its header implies.
    pub(super) fn new(bytes: &'a [u8], kind: Option<TextureKind>) -> Result<Ktx2<'a>, Fault> {
        let reader = Reader::new(bytes).map_err(Fault::broken)?;
        let stored = stored_format(&reader.header())?;
        let swizzle = match reader.key_value_data().find(|(key, _)| *key == "KTXswizzle") {
            Some((_, value)) => Swizzle::parse(value, stored.format)?,
            None => None,
        };
        let format = swizzle.as_ref().map_or(stored.format, |swizzle| swizzle.output);
        let descriptor = describe(&reader.header(), kind, format)?;
        for (level, contents) in (0..).zip(reader.levels()) {
            let texel_count: usize = descriptor.level_size(level).iter().map(|&length| length as usize).product();
            if contents.data.len() != texel_count * stored.texel_bytes {
                return Err(Fault::broken(format_args!("level {level} does not have the size that the header says")));
            }
        }
        Ok(Ktx2 { reader, stored, swizzle, descriptor })
    }

    /// Whether the file asks its reader to generate the mipmaps, which it does by a level count of zero.
    pub(super) fn wants_mipmaps(&self) -> bool {
        self.reader.header().level_count == 0
    }

    /// Gives the texels of each level, layer after layer and tightly packed in the descriptor's format.
    pub(super) fn levels(&self) -> impl Iterator<Item = Result<Cow<'_, [u8]>>> {
        self.reader.levels().map(|level| {
            let texels = self.stored.convert(level.data)?;
            match &self.swizzle {
                Some(swizzle) => swizzle.apply(&texels).map(Cow::Owned),
                None => Ok(texels),
            }
        })
    }
}

fn stored_format(header: &Header) -> Result<StoredFormat, Fault> {
    match (header.format, header.supercompression_scheme) {
        (_, Some(scheme)) => Err(Fault::unsupported(format_args!("supercompression by {scheme:?}"))),
        (None, None) => Err(Fault::unsupported("a format that Vulkan lacks, such as UASTC")),
        (Some(format), None) => {
            StoredFormat::find(format).ok_or_else(|| Fault::unsupported(format_args!("the format {format:?}")))
        }
    }
}

fn describe(header: &Header, kind: Option<TextureKind>, format: Format) -> Result<TextureDescriptor, Fault> {
    let own_kind = match (header.pixel_height, header.pixel_depth, header.face_count, header.layer_count) {
        (_, 1.., _, 0) => TextureKind::D3,
        (_, 1.., ..) => return Err(Fault::unusable("it is an array of 3D textures, which GLSL cannot sample")),
        (0, _, _, 0) => TextureKind::D1,
        (0, ..) => TextureKind::D1Array,
        (_, _, 6, 0) => TextureKind::Cube,
        (_, _, 6, _) => TextureKind::CubeArray,
        (_, _, _, 0) => TextureKind::D2,
        _ => TextureKind::D2Array,
    };
    let layers = header.pixel_depth.max(header.layer_count).max(1).saturating_mul(header.face_count);
    let size = [header.pixel_width, header.pixel_height.max(1), layers];
    let mut descriptor = TextureDescriptor::new(kind.unwrap_or(own_kind), format, size);
    descriptor.levels = header.level_count.max(1);
    descriptor.check().map_err(Fault::unusable)?;
    Ok(descriptor)
}
