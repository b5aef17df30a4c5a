//! Texel formats, and the conversions between stored texels and the values that shaders see.
//!
//! A stored texel is one to four 32-bit *words*. Its channels are packed from the lowest bit of the first word up, in
//! the order of the format's name.

mod channel;
mod convert;
mod depth;
mod layout;
mod number;
mod table;

pub(crate) use channel::Channel;
pub(crate) use convert::Source;
pub use depth::Aspect;
pub(crate) use depth::DepthEncoding;
pub use layout::{BaseFormat, Encoding};
pub(crate) use number::{PER_765, ROUNDER, decode_byte, encode_byte};
pub use table::Format;

/// Red, green, blue and alpha as a shader holds them: the bits of floats, or integers for an integer format.
///
/// A depth or stencil format has its value first. One with both has the depth first and the stencil second.
pub type Texel = [u32; 4];

/// The words of a texel as it is stored. Those that its format lacks are zero.
pub type StoredTexel = [u32; 4];
