//! Image formats, and the transfer of pixels between a program and textures (OpenGL 4.6, sections 8.4, 8.5 and 18.2).
//!
//! | Type | Says |
//! |---|---|
//! | [`InternalFormat`] | How a texture or a renderbuffer keeps its texels, and what it can be used for |
//! | [`PixelLayout`] | What the bytes of one of the program's pixels mean: a `format` and a `type` |
//! | [`PixelStore`], [`Placement`] | Where the rows of the program's image are |
//! | [`ClientImage`] | Those rows, in the program's memory or in a pixel buffer |
//!
//! [`unpack`] turns a client image into texels, and [`pack`] does the reverse.

mod client_image;
mod combinations;
mod fields;
mod format_table;
mod internal_format;
mod layout;
mod pack;
mod shortcut;
mod store;
mod unpack;

pub(crate) use client_image::*;
pub(crate) use combinations::*;
pub(crate) use internal_format::*;
pub(crate) use layout::*;
pub(crate) use pack::*;
pub(crate) use store::*;
pub(crate) use unpack::*;
