//! The commands that make textures and set their parameters.

use softshade_raster::format::{BaseFormat, Format};
use softshade_raster::texture::{TextureDescriptor, TextureKind};

use super::{format, index};
use crate::piglit::script::command::*;
use crate::piglit::script::names::*;
use crate::piglit::script::words::{Parsed, Words};

pub(super) fn texture<'a>(unit: u32, descriptor: TextureDescriptor, pattern: Pattern) -> Parsed<Command<'a>> {
    Ok(Command::Texture(TextureCommand::Create { unit, descriptor, pattern }))
}

pub(super) fn rgba8(kind: TextureKind, size: [u32; 3]) -> TextureDescriptor {
    TextureDescriptor::new(kind, Format::Rgba8, size)
}

fn texture_size(kind: TextureKind, words: &mut Words<'_>) -> Parsed<[u32; 3]> {
    let width = words.uint()?;
    let height = if kind.axes() > 1 { words.uint()? } else { 1 };
    let layers = match kind {
        TextureKind::Cube => 6,
        _ if kind.is_array() || kind == TextureKind::D3 => words.uint()?,
        _ => 1,
    };
    Ok([width, height, layers])
}

pub(super) fn sized_texture<'a>(kind: TextureKind, pattern: Pattern, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let unit = words.uint()?;
    let size = texture_size(kind, words)?;
    let format = match pattern {
        Pattern::DepthRamp => Format::DepthComponent24,
        Pattern::Quarters if !words.is_empty() => format(words)?,
        _ => Format::Rgba8,
    };
    texture(unit, TextureDescriptor::new(kind, format, size), pattern)
}

pub(super) fn tiled_texture<'a>(is_checkerboard: bool, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let unit = words.uint()?;
    let level = index(words, u16::BITS)?;
    let [width, height] = words.uints()?;
    let pattern = if is_checkerboard {
        let [even, odd] = words.array(Words::floats)?;
        Pattern::Tiles { size: [width / 2, height / 2], colors: [even, odd, odd, even] }
    } else {
        Pattern::Tiles { size: words.uints()?, colors: words.array(Words::floats)? }
    };
    let size = [width.saturating_mul(1 << level), height.saturating_mul(1 << level), 1];
    texture(unit, TextureDescriptor { levels: level as u32 + 1, ..rgba8(TextureKind::D2, size) }, pattern)
}

pub(super) fn integer_texture<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let unit = words.uint()?;
    let size = texture_size(TextureKind::D2, words)?;
    let values @ [row_stride, first] = words.array(Words::bits)?;
    let format = format(words)?;
    let pattern = if format.base() == BaseFormat::Red {
        Pattern::Numbered { row_stride, first }
    } else {
        Pattern::Coordinates(values)
    };
    texture(unit, TextureDescriptor::new(TextureKind::D2, format, size), pattern)
}

pub(super) fn texture_storage<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let unit = words.uint()?;
    let kind = words.one_of(TEXTURE_KINDS)?;
    let format = format(words)?;
    let levels = words.uint()?;
    let descriptor = TextureDescriptor::new(kind, format, texture_size(kind, words)?);
    texture(unit, TextureDescriptor { levels, ..descriptor }, Pattern::Immutable)
}

pub(super) fn parameter(words: &mut Words<'_>) -> Parsed<TextureParameter> {
    Ok(match words.name()? {
        "base_level" => TextureParameter::BaseLevel(words.uint()?),
        "border_color" => TextureParameter::Border(words.floats()?),
        "compare_func" => TextureParameter::CompareFunction(words.expect("a comparison", parse_compare_function)?),
        "depth_mode" => TextureParameter::DepthMode(words.one_of(DEPTH_MODES)?),
        "lod_bias" => TextureParameter::LodBias(words.float()?),
        "mag" => TextureParameter::MagFilter(words.one_of(FILTERS)?),
        "max_level" => TextureParameter::MaxLevel(words.uint()?),
        "min" => TextureParameter::MinFilter(words.one_of(MIN_FILTERS)?),
        "swizzle_r" => TextureParameter::Swizzle(0, words.one_of(SWIZZLES)?),
        "swizzle_g" => TextureParameter::Swizzle(1, words.one_of(SWIZZLES)?),
        "swizzle_b" => TextureParameter::Swizzle(2, words.one_of(SWIZZLES)?),
        "swizzle_a" => TextureParameter::Swizzle(3, words.one_of(SWIZZLES)?),
        "wrap_s" => TextureParameter::Wrap(0, words.one_of(WRAPS)?),
        "wrap_t" => TextureParameter::Wrap(1, words.one_of(WRAPS)?),
        "wrap_r" => TextureParameter::Wrap(2, words.one_of(WRAPS)?),
        name => return Err(format!("unknown texture parameter `{name}`")),
    })
}
