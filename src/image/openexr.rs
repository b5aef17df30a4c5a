//! Reads and writes OpenEXR. Channels keep their values: nothing is multiplied or divided by alpha.

use std::io::Cursor;
use std::path::Path;

use exr::meta::MetaData;
use exr::prelude::{
    AnyChannel, AttributeValue, Encoding, FlatSamples, ReadChannels, ReadLayers, SpecificChannels, Text, Vec2,
    WritableImage,
};

use super::decode::{broken, check_size};
use super::{ARITHMETIC_KEY, ARITHMETIC_VERSION, Image, Pixels};
use crate::{Error, Result};

/// The display window of the first layer. What its data window leaves out is zero.
pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Image> {
    let broken = |error| broken(path, error);
    for header in MetaData::read_from_buffered(bytes, false).map_err(broken)?.headers {
        for Vec2(width, height) in [header.layer_size, header.shared_attributes.display_window.size] {
            check_size(path, (width as u32, height as u32), 4 * header.channels.list.len().max(4) as u64)?;
        }
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let file = reader.all_attributes().from_buffered(Cursor::new(bytes)).map_err(broken)?;
    let (display, layer) = (file.attributes.display_window, file.layer_data);
    let channels = color_channels(&layer.channel_data.list)
        .ok_or_else(|| Error::unreadable(path, "it has several channels, and none is named R, G, B or Y"))?;

    let (Vec2(width, height), data) = (display.size, layer.absolute_bounds());
    let within = |at: usize, display: i32, data: i32, length: usize| {
        usize::try_from(at as i64 + i64::from(display) - i64::from(data)).ok().filter(|&at| at < length)
    };
    let pixel = |index: usize| {
        let x = within(index % width, display.position.x(), data.position.x(), data.size.width());
        let y = within(index / width, display.position.y(), data.position.y(), data.size.height());
        let at = x.zip(y).map(|(x, y)| y * data.size.width() + x);
        std::array::from_fn(|channel| match channels[channel] {
            Some(samples) => at.map_or(0.0, |at| samples.value_by_flat_index(at).to_f32()),
            None => f32::from(channel == 3),
        })
    };
    Image::new(width as u32, height as u32, Pixels::Floats((0..width * height).map(pixel).collect()))
}

/// Red, green, blue and alpha. Luminance, or a lone channel of any name, is grey.
fn color_channels(list: &[AnyChannel<FlatSamples>]) -> Option<[Option<&FlatSamples>; 4]> {
    let named = |name: &str| list.iter().find(|channel| channel.name == *name).map(|channel| &channel.sample_data);
    match (["R", "G", "B", "A"].map(named), list) {
        ([None, None, None, _], [only]) => {
            Some([Some(&only.sample_data), Some(&only.sample_data), Some(&only.sample_data), None])
        }
        ([None, None, None, alpha], _) => named("Y").map(|grey| [Some(grey), Some(grey), Some(grey), alpha]),
        (colors, _) => Some(colors),
    }
}

pub(super) fn arithmetic_version(bytes: &[u8]) -> Option<String> {
    let meta = MetaData::read_from_buffered(bytes, false).ok()?;
    let value = meta.headers.first()?.own_attributes.other.get(ARITHMETIC_KEY.as_bytes())?;
    value.to_text().ok().map(ToString::to_string)
}

pub(super) fn encode(image: &Image) -> exr::error::Result<Vec<u8>> {
    let size = (image.width as usize, image.height as usize);
    let channels = SpecificChannels::rgba(|Vec2(x, y)| <(f32, f32, f32, f32)>::from(image.color(y * size.0 + x)));
    let mut contents = exr::image::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    let version = AttributeValue::Text(Text::from(ARITHMETIC_VERSION.to_string().as_str()));
    contents.layer_data.attributes.other.insert(Text::from(ARITHMETIC_KEY), version);
    let mut file = Cursor::new(Vec::new());
    contents.write().to_buffered(&mut file)?;
    Ok(file.into_inner())
}
