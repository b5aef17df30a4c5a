//! The bit fields of a block. A block is a `u128` whose lowest byte is the first in memory.

/// Returns bits `high` down to `low` of `word`, both included, as the specification's tables write a field.
pub(crate) fn field(word: impl Into<u128>, high: u32, low: u32) -> u32 {
    debug_assert!(low <= high && high - low < 32);
    (word.into() >> low) as u32 & (u32::MAX >> (31 - (high - low)))
}

/// Returns one bit of `word`, as 0 or 1.
pub(crate) fn bit(word: impl Into<u128>, position: u32) -> u32 {
    field(word, position, position)
}

/// Returns the first and the second eight bytes of a block.
pub(crate) fn halves(block: u128) -> [u64; 2] {
    [block as u64, (block >> 64) as u64]
}

/// Makes a block from its first and its second eight bytes.
pub(crate) fn from_halves(first: u64, second: u64) -> u128 {
    u128::from(first) | u128::from(second) << 64
}

/// Reads the low `width` bits of `value` as a two's complement number.
pub(crate) fn sign_extend(value: u32, width: u32) -> i32 {
    let unused_bits = 32 - width;
    ((value << unused_bits) as i32) >> unused_bits
}

/// Widens a normalized value by repeating its bits: `abc` becomes `abcabcab` in eight bits.
pub(crate) fn replicate(value: u32, width: u32, new_width: u32) -> u32 {
    debug_assert!(0 < width && width <= new_width && value >> width == 0);
    let mut widened = value << (new_width - width);
    let mut filled_bits = width;
    while filled_bits < new_width {
        widened |= widened >> filled_bits;
        filled_bits *= 2;
    }
    widened
}

/// Takes consecutive fields from a block, from its lowest bit up. Past the end it gives zeros.
pub(crate) struct BitReader {
    unread: u128,
}

impl BitReader {
    pub(crate) fn new(block: u128) -> Self {
        Self { unread: block }
    }

    /// Takes the next `width` bits, which may be none and are at most 31.
    pub(crate) fn read(&mut self, width: u32) -> u32 {
        let value = self.unread as u32 & ((1 << width) - 1);
        self.unread >>= width;
        value
    }
}

/// Builds a block from consecutive fields, from its lowest bit up.
#[derive(Default)]
pub(crate) struct BitWriter {
    block: u128,
    length: u32,
}

impl BitWriter {
    /// Appends the low `width` bits of `value`.
    pub(crate) fn write(&mut self, value: u32, width: u32) {
        self.block |= u128::from(value & ((1 << width) - 1)) << self.length;
        self.length += width;
    }

    /// Returns the block, which must be full.
    pub(crate) fn finish(self) -> u128 {
        debug_assert_eq!(self.length, 128);
        self.block
    }
}
