//! Reads OpenEXR. Channels keep their values: nothing is multiplied or divided by alpha.
//!
//! A file has one or more *parts*, each with its own channels. What comes before the last dot of a channel's name is
//! its *layer*, as in `ViewLayer.Combined.R`. An image is the colour of one layer of one part.

use std::collections::BTreeMap;
use std::io::Cursor;

use exr::meta::MetaData;
use exr::meta::header::Header;
use exr::prelude::{AnyChannels, FlatSamples, IntegerBounds, ReadChannels, ReadLayers, Text, Vec2};

use super::decode::{Fault, check_size};
use super::exr_integers::integer_pixels;
use super::{Image, Pixels};
use crate::limits;

/// The pixels of one part, which the `exr` crate calls a layer.
type Part = exr::image::Layer<AnyChannels<FlatSamples>>;

/// The names that renderers give to the layer of the finished picture, in lower case.
const MAIN_LAYERS: [&str; 6] = ["combined", "rgba", "rgb", "beauty", "color", "c"];

/// Beside one of these, `Y` is a coordinate or goes with chroma, and is not a grey picture.
const SIBLINGS_OF_Y: [&str; 7] = ["x", "ry", "by", "u", "v", "cb", "cr"];

/// A layer that can be shown as a picture.
struct ColorLayer {
    /// The index of its part, among those that are not deep.
    part: usize,
    /// The layer's name, or else its part's. It is empty if neither has one.
    name: String,
    /// Whether the names of its channels have no layer before them.
    is_default: bool,
    is_grey: bool,
    /// For red, green, blue and alpha, an index of the part's channels.
    channels: [Option<usize>; 4],
}

impl From<exr::error::Error> for Fault {
    fn from(error: exr::error::Error) -> Fault {
        match error {
            exr::error::Error::NotSupported(feature) => Fault::unsupported(format_args!("\"{feature}\"")),
            _ => Fault::broken(error),
        }
    }
}

/// Reads the display window. What the data window leaves out is zero.
pub(super) fn decode(bytes: &[u8]) -> Result<Image, Fault> {
    let metadata = MetaData::read_from_buffered(bytes, false)?;
    let headers: Vec<&Header> = metadata.headers.iter().filter(|header| !header.deep).collect();
    if headers.is_empty() {
        return Err(Fault::unsupported("deep data"));
    }
    let layer = choose_layer(&headers)?;
    // The crate reads either the first part or all of them.
    check_sizes(if layer.part == 0 { &headers[..1] } else { &headers })?;
    let part = read_part(bytes, layer.part)?;

    let display = headers[layer.part].shared_attributes.display_window;
    let Vec2(width, height) = display.size;
    let data = part.absolute_bounds();
    let channels = layer.channels.map(|index| Some(&part.channel_data.list[index?].sample_data));
    let samples = (0..width * height).map(|index| sample_index(Vec2(index % width, index / width), display, data));
    let float_pixel = |sample: Option<usize>| {
        std::array::from_fn(|channel| match channels[channel] {
            Some(samples) => sample.map_or(0.0, |sample| samples.value_by_flat_index(sample).to_f32()),
            None => f32::from(channel == 3),
        })
    };
    let pixels = match integer_pixels(&part.channel_data.list, channels, samples.clone())? {
        Some(integers) => integers,
        None => Pixels::Floats(limits::collect(samples.map(float_pixel))?),
    };
    Ok(Image::new(width as u32, height as u32, pixels)?)
}

/// Checks that these parts fit in memory together.
fn check_sizes(headers: &[&Header]) -> Result<(), Fault> {
    let channel_count: usize = headers.iter().map(|header| header.channels.list.len()).sum();
    for header in headers {
        for Vec2(width, height) in [header.layer_size, header.shared_attributes.display_window.size] {
            check_size([width as u32, height as u32], 4 * channel_count.max(4) as u64)?;
        }
    }
    Ok(())
}

fn read_part(bytes: &[u8], index: usize) -> Result<Part, Fault> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    if index == 0 {
        return Ok(reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes))?.layer_data);
    }
    Ok(reader.all_layers().all_attributes().from_buffered(Cursor::new(bytes))?.layer_data.swap_remove(index))
}

/// Where the data window has a pixel of the display window, if it has it.
fn sample_index(pixel: Vec2<usize>, display: IntegerBounds, data: IntegerBounds) -> Option<usize> {
    let within = |pixel: usize, display_start: i32, data_start: i32, data_length: usize| {
        let position = pixel as i64 + i64::from(display_start) - i64::from(data_start);
        usize::try_from(position).ok().filter(|&position| position < data_length)
    };
    let x = within(pixel.x(), display.position.x(), data.position.x(), data.size.width())?;
    let y = within(pixel.y(), display.position.y(), data.position.y(), data.size.height())?;
    Some(y * data.size.width() + x)
}

/// Takes the first colour without a layer's name; or else the finished picture; or else the only colour there is.
fn choose_layer(headers: &[&Header]) -> Result<ColorLayer, Fault> {
    let mut layers: Vec<_> = headers.iter().enumerate().flat_map(|(part, header)| color_layers(part, header)).collect();
    let is_main = |layer: &ColorLayer| MAIN_LAYERS.contains(&split_name(&layer.name).1.to_lowercase().as_str());
    let chosen = (layers.iter().position(|layer| layer.is_default && !layer.is_grey))
        .or_else(|| layers.iter().position(|layer| layer.is_default && layer.name.is_empty()))
        .or_else(|| layers.iter().position(is_main));
    if let Some(index) = chosen {
        return Ok(layers.swap_remove(index));
    }
    if layers.iter().any(|layer| !layer.is_grey) {
        layers.retain(|layer| !layer.is_grey);
    }
    if layers.len() > 1 && !layers[0].is_default {
        let names = name_list(layers.into_iter().map(|layer| layer.name));
        return Err(Fault::unusable(format_args!("it has several layers, and none is the main one: {names}")));
    }
    layers.into_iter().next().ok_or_else(|| {
        let channels = headers.iter().flat_map(|header| &header.channels.list);
        let names = name_list(channels.map(|channel| channel.name.to_string()));
        Fault::unusable(format_args!("its channels are neither RGB nor grey, which is not supported: {names}"))
    })
}

/// The layers of a part that have red, green or blue; or luminance; or the part's only channel, whatever its name.
fn color_layers(part: usize, header: &Header) -> Vec<ColorLayer> {
    let mut layers: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
    for (index, channel) in header.channels.list.iter().enumerate() {
        let full_name = channel.name.to_string();
        let (layer, channel) = split_name(&full_name);
        layers.entry(layer.to_owned()).or_default().entry(channel.to_lowercase()).or_insert(index);
    }
    let part_name = header.own_attributes.layer_name.as_ref().map(Text::to_string).unwrap_or_default();
    let color_layer = |(name, channels): (String, BTreeMap<String, usize>)| {
        let find = |names: &[&str]| names.iter().find_map(|&name| channels.get(name).copied());
        let [red, green, blue, alpha] =
            [["r", "red"], ["g", "green"], ["b", "blue"], ["a", "alpha"]].map(|names| find(&names));
        let is_grey = red.or(green).or(blue).is_none();
        let channels = if !is_grey {
            [red, green, blue, alpha]
        } else if header.channels.list.len() == 1 {
            [Some(0), Some(0), Some(0), None]
        } else {
            let luminance = find(&["y"]).filter(|_| find(&SIBLINGS_OF_Y).is_none())?;
            [Some(luminance), Some(luminance), Some(luminance), alpha]
        };
        let is_default = name.is_empty();
        Some(ColorLayer {
            part,
            name: if is_default { part_name.clone() } else { name },
            is_default,
            is_grey,
            channels,
        })
    };
    layers.into_iter().filter_map(color_layer).collect()
}

/// Splits a name at its last dot. Without one, the first half is empty.
fn split_name(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

/// The first few names, for a message.
fn name_list(mut names: impl Iterator<Item = String>) -> String {
    let listed: Vec<_> = names.by_ref().take(8).map(|name| format!("`{}`", name.escape_debug())).collect();
    listed.join(", ") + if names.next().is_some() { " and more" } else { "" }
}
