//! Why an image could not be decoded or encoded.

use std::fmt;

use crate::format::CompressedFormat;

/// Why an image could not be decoded or encoded. The values of its bytes are never the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The input is longer or shorter than an image of that size and format.
    WrongLength {
        /// How many bytes such an image has.
        expected: usize,
        /// How many bytes were given.
        actual: usize,
    },
    /// The result could not be allocated.
    OutOfMemory {
        /// The size of the allocation that failed.
        bytes: usize,
    },
    /// The format can only be decoded.
    NoEncoder(CompressedFormat),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongLength { expected, actual } => {
                write!(formatter, "the image has {actual} bytes, but its size and format need {expected}")
            }
            Self::OutOfMemory { bytes } => {
                write!(formatter, "there is not enough memory for an image of {bytes} bytes")
            }
            Self::NoEncoder(format) => write!(formatter, "texels cannot be compressed to `{}`", format.name()),
        }
    }
}

impl std::error::Error for Error {}
