//! Texels as the codecs see them, and the plain formats in which they are stored.

/// Red, green, blue and alpha, each as the integer that the decoded format stores: a half float is its 16 bits.
/// Channels that the format lacks are zero when loaded, and ignored when stored.
pub(crate) type Texel = [i32; 4];

/// The texels of a 4×4 block, row by row. Every format but ASTC has such blocks.
pub(crate) type Texels4x4 = [Texel; 16];

/// The index of alpha in a [`Texel`].
pub(crate) const ALPHA: usize = 3;

/// Whether a format's values can be negative.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signedness {
    Unsigned,
    Signed,
}

/// How one channel of a plain format is stored.
#[derive(Clone, Copy)]
enum ChannelType {
    Unorm8,
    /// Eight bits, with the sRGB transfer function on all channels but alpha.
    Srgb8,
    Unorm16,
    Snorm16,
    Float16,
}

/// An uncompressed format, which holds the texels of a compressed one.
#[derive(Clone, Copy)]
pub(crate) struct PlainFormat {
    /// OpenGL's name for the format, in lower case and without `GL_`.
    pub(crate) name: &'static str,
    channels: usize,
    channel_type: ChannelType,
}

pub(crate) const RGB8: PlainFormat = PlainFormat::new("rgb8", 3, ChannelType::Unorm8);
pub(crate) const RGBA8: PlainFormat = PlainFormat::new("rgba8", 4, ChannelType::Unorm8);
pub(crate) const SRGB8: PlainFormat = PlainFormat::new("srgb8", 3, ChannelType::Srgb8);
pub(crate) const SRGB8_ALPHA8: PlainFormat = PlainFormat::new("srgb8_alpha8", 4, ChannelType::Srgb8);
pub(crate) const R16: PlainFormat = PlainFormat::new("r16", 1, ChannelType::Unorm16);
pub(crate) const RG16: PlainFormat = PlainFormat::new("rg16", 2, ChannelType::Unorm16);
pub(crate) const R16_SNORM: PlainFormat = PlainFormat::new("r16_snorm", 1, ChannelType::Snorm16);
pub(crate) const RG16_SNORM: PlainFormat = PlainFormat::new("rg16_snorm", 2, ChannelType::Snorm16);
pub(crate) const RGB16F: PlainFormat = PlainFormat::new("rgb16f", 3, ChannelType::Float16);
pub(crate) const RGBA16F: PlainFormat = PlainFormat::new("rgba16f", 4, ChannelType::Float16);

impl PlainFormat {
    const fn new(name: &'static str, channels: usize, channel_type: ChannelType) -> Self {
        Self { name, channels, channel_type }
    }

    pub(crate) fn is_srgb(self) -> bool {
        matches!(self.channel_type, ChannelType::Srgb8)
    }

    fn channel_bytes(self) -> usize {
        match self.channel_type {
            ChannelType::Unorm8 | ChannelType::Srgb8 => 1,
            ChannelType::Unorm16 | ChannelType::Snorm16 | ChannelType::Float16 => 2,
        }
    }

    pub(crate) fn texel_bytes(self) -> usize {
        self.channels * self.channel_bytes()
    }

    /// Reads the texel at the start of `bytes`.
    pub(crate) fn load(self, bytes: &[u8]) -> Texel {
        let mut texel = [0; 4];
        for (value, stored) in texel[..self.channels].iter_mut().zip(bytes.chunks_exact(self.channel_bytes())) {
            *value = match self.channel_type {
                ChannelType::Unorm8 | ChannelType::Srgb8 => stored[0].into(),
                ChannelType::Unorm16 | ChannelType::Float16 => u16::from_le_bytes([stored[0], stored[1]]).into(),
                ChannelType::Snorm16 => i16::from_le_bytes([stored[0], stored[1]]).into(),
            };
        }
        texel
    }

    /// Writes `texels` one after another at the start of `bytes`.
    pub(crate) fn store(self, texels: &[Texel], bytes: &mut [u8]) {
        // With constant sizes, the loops over a texel's channels and bytes are unrolled.
        match (self.channels, self.channel_bytes()) {
            (3, 1) => store_sized::<3, 1>(texels, bytes),
            (4, 1) => store_sized::<4, 1>(texels, bytes),
            (1, 2) => store_sized::<1, 2>(texels, bytes),
            (2, 2) => store_sized::<2, 2>(texels, bytes),
            (3, 2) => store_sized::<3, 2>(texels, bytes),
            (4, 2) => store_sized::<4, 2>(texels, bytes),
            _ => unreachable!("every plain format has one of the layouts above"),
        }
    }
}

fn store_sized<const CHANNELS: usize, const CHANNEL_BYTES: usize>(texels: &[Texel], bytes: &mut [u8]) {
    for (texel, stored_texel) in texels.iter().zip(bytes.chunks_exact_mut(CHANNELS * CHANNEL_BYTES)) {
        for (value, stored) in texel.iter().zip(stored_texel.chunks_exact_mut(CHANNEL_BYTES)) {
            stored.copy_from_slice(&value.to_le_bytes()[..CHANNEL_BYTES]);
        }
    }
}

/// Returns one channel of each texel of a block.
pub(crate) fn channel_of(texels: &Texels4x4, channel: usize) -> [i32; 16] {
    texels.map(|texel| texel[channel])
}

/// Makes a block's texels from a red and a green channel that were compressed apart.
pub(crate) fn from_red_and_green(red: [i32; 16], green: [i32; 16]) -> Texels4x4 {
    std::array::from_fn(|texel| [red[texel], green[texel], 0, 0])
}

/// Gives a block's texels an alpha channel that was compressed apart from their colour.
pub(crate) fn with_alpha(mut texels: Texels4x4, alphas: [i32; 16]) -> Texels4x4 {
    for (texel, alpha) in texels.iter_mut().zip(alphas) {
        texel[ALPHA] = alpha;
    }
    texels
}

/// Returns the red, green and blue of a texel.
pub(crate) fn color_of([red, green, blue, _]: Texel) -> [i32; 3] {
    [red, green, blue]
}

/// Makes a texel with 8-bit channels from a colour.
pub(crate) fn opaque([red, green, blue]: [i32; 3]) -> Texel {
    [red, green, blue, 255]
}
