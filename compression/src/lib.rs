//! Block-compressed textures, as the Khronos Data Format Specification defines them: ETC1, ETC2, EAC, ASTC (the LDR
//! profile), S3TC, RGTC and BPTC.
//!
//! [`decode`] turns an image of any [`CompressedFormat`] into plain texels. [`encode`] is its reverse, for the formats
//! that OpenGL compresses on upload. Both use integer arithmetic alone, so their results are the same on every machine.
//!
//! ```
//! use softshade_compression::{CompressedFormat, decode, encode};
//!
//! let format = CompressedFormat::RgbS3tcDxt1;
//! assert_eq!(format.decoded_format(), "rgb8");
//!
//! let red_and_blue = [255, 0, 0, 0, 0, 255];
//! let blocks = encode(format, [2, 1], &red_and_blue)?;
//! assert_eq!(blocks.len(), 8);
//! assert_eq!(decode(format, [2, 1], &blocks)?, red_and_blue);
//! # Ok::<(), softshade_compression::Error>(())
//! ```
//!
//! Any bytes decode. Where the specification leaves a result open, it is this:
//!
//! | Case | Result |
//! |---|---|
//! | S3TC and RGTC, which are defined with real numbers | The nearest value of 8 bits (S3TC) or 16 bits (RGTC) |
//! | A signed RGTC block with the endpoints -127 and -128 | They are compared as stored, so it has eight steps |
//! | An ETC1 block whose differential colour overflows | The same as in ETC2 |
//! | A BC7 block of the reserved mode | Transparent black |
//! | An illegal ASTC block, or an HDR part of one | Opaque magenta |

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod astc;
mod bits;
mod bptc;
mod codec;
mod eac;
mod error;
mod etc;
mod fit;
mod format;
mod image;
mod rgtc;
mod s3tc;
mod texel;

pub use error::Error;
pub use format::CompressedFormat;
pub use image::{decode, encode};
