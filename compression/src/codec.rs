//! The ways in which a block is compressed, and which module decodes and encodes each.

use crate::bits::{from_halves, halves};
use crate::bptc::{bc6h, bc7};
use crate::etc::Transparency;
use crate::s3tc::ColorMode;
use crate::texel::{ALPHA, Signedness, Texel, Texels4x4, channel_of, from_red_and_green, with_alpha};
use crate::{astc, eac, etc, rgtc, s3tc};

/// A way to compress a block. A format and its sRGB form have the same one, except in ASTC.
#[derive(Clone, Copy)]
pub(crate) enum Codec {
    Etc2Rgb,
    Etc2PunchThrough,
    Etc2Rgba,
    EacR(Signedness),
    EacRg(Signedness),
    Dxt1Rgb,
    Dxt1Rgba,
    Dxt3,
    Dxt5,
    RgtcR(Signedness),
    RgtcRg(Signedness),
    Bc6h(Signedness),
    Bc7,
    /// ASTC with blocks of this width and height.
    Astc([u32; 2], astc::OperationMode),
}

/// Compresses the texels of one block.
pub(crate) type BlockEncoder = Box<dyn Fn(&Texels4x4) -> u128>;

impl Codec {
    pub(crate) fn block_size(self) -> [u32; 2] {
        match self {
            Self::Astc(footprint, _) => footprint,
            _ => [4, 4],
        }
    }

    pub(crate) fn block_bytes(self) -> usize {
        match self {
            Self::Etc2Rgb | Self::Etc2PunchThrough | Self::EacR(_) => 8,
            Self::Dxt1Rgb | Self::Dxt1Rgba | Self::RgtcR(_) => 8,
            Self::Etc2Rgba | Self::EacRg(_) | Self::Dxt3 | Self::Dxt5 | Self::RgtcRg(_) => 16,
            Self::Bc6h(_) | Self::Bc7 | Self::Astc(..) => 16,
        }
    }

    /// Decodes a block into `texels`, which has one element for each of its texels, row by row.
    pub(crate) fn decode(self, block: u128, texels: &mut [Texel]) {
        let [first, second] = halves(block);
        let decoded = match self {
            Self::Etc2Rgb => etc::decode(first, Transparency::None),
            Self::Etc2PunchThrough => etc::decode(first, Transparency::PunchThrough),
            Self::Etc2Rgba => with_alpha(etc::decode(second, Transparency::None), eac::decode_alpha(first)),
            Self::EacR(sign) => from_red_and_green(eac::decode_r11(first, sign), [0; 16]),
            Self::EacRg(sign) => from_red_and_green(eac::decode_r11(first, sign), eac::decode_r11(second, sign)),
            Self::Dxt1Rgb => s3tc::decode_color(first, ColorMode::Dxt1Opaque),
            Self::Dxt1Rgba => s3tc::decode_color(first, ColorMode::Dxt1Transparent),
            Self::Dxt3 => with_alpha(s3tc::decode_color(second, ColorMode::FourColors), s3tc::decode_dxt3_alpha(first)),
            Self::Dxt5 => with_alpha(s3tc::decode_color(second, ColorMode::FourColors), rgtc::DXT5_ALPHA.decode(first)),
            Self::RgtcR(sign) => from_red_and_green(rgtc::channel(sign).decode(first), [0; 16]),
            Self::RgtcRg(sign) => {
                from_red_and_green(rgtc::channel(sign).decode(first), rgtc::channel(sign).decode(second))
            }
            Self::Bc6h(sign) => bc6h::decode(block, sign),
            Self::Bc7 => bc7::decode(block),
            Self::Astc(footprint, mode) => return astc::decode(block, footprint, mode, texels),
        };
        texels.copy_from_slice(&decoded);
    }

    /// Returns the function that compresses a block, if there is one.
    pub(crate) fn encoder(self) -> Option<BlockEncoder> {
        Some(match self {
            Self::Dxt1Rgb => Box::new(|texels| s3tc::encode_color(texels, ColorMode::Dxt1Opaque).into()),
            Self::Dxt1Rgba => Box::new(|texels| s3tc::encode_color(texels, ColorMode::Dxt1Transparent).into()),
            Self::Dxt3 => Box::new(|texels| {
                let alpha = s3tc::encode_dxt3_alpha(channel_of(texels, ALPHA));
                from_halves(alpha, s3tc::encode_color(texels, ColorMode::FourColors))
            }),
            Self::Dxt5 => Box::new(|texels| {
                let alpha = rgtc::DXT5_ALPHA.encode(channel_of(texels, ALPHA));
                from_halves(alpha, s3tc::encode_color(texels, ColorMode::FourColors))
            }),
            Self::RgtcR(sign) => Box::new(move |texels| rgtc::channel(sign).encode(channel_of(texels, 0)).into()),
            Self::RgtcRg(sign) => Box::new(move |texels| {
                let [red, green] = [0, 1].map(|channel| rgtc::channel(sign).encode(channel_of(texels, channel)));
                from_halves(red, green)
            }),
            Self::Bc6h(sign) => Box::new(move |texels| bc6h::encode(texels, sign)),
            Self::Bc7 => Box::new(bc7::encode),
            Self::Etc2Rgb | Self::Etc2PunchThrough | Self::Etc2Rgba => return None,
            Self::EacR(_) | Self::EacRg(_) | Self::Astc(..) => return None,
        })
    }
}
