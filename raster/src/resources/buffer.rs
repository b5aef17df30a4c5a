//! Memory that shaders and the pipeline read and write.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

pub const MAX_BUFFER_BYTES: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BufferError {
    #[error("a buffer of {0} bytes is too large: the limit is {MAX_BUFFER_BYTES}")]
    TooLarge(usize),
    #[error("there is not enough memory for a buffer of {0} bytes")]
    OutOfMemory(usize),
    #[error("{length} bytes at offset {offset} do not fit a buffer of {size} bytes")]
    OutOfRange { offset: usize, length: usize, size: usize },
}

/// Little-endian words, which can be written through a shared reference: one buffer may have many bindings.
#[derive(Debug, Default)]
pub struct Buffer {
    words: Vec<AtomicU32>,
}

/// What a binding point sees of a buffer.
#[derive(Clone, Copy, Debug, Default)]
pub struct BufferRange<'a> {
    pub(super) words: &'a [AtomicU32],
    /// All of the buffer.
    pub(super) buffer: &'a [AtomicU32],
}

impl Buffer {
    /// Full of zeros. The size is in bytes, and is rounded up to whole words.
    pub fn new(size: usize) -> Result<Buffer, BufferError> {
        if size > MAX_BUFFER_BYTES {
            return Err(BufferError::TooLarge(size));
        }
        let mut words = Vec::new();
        words.try_reserve_exact(size.div_ceil(4)).map_err(|_| BufferError::OutOfMemory(size))?;
        words.resize_with(size.div_ceil(4), AtomicU32::default);
        Ok(Buffer { words })
    }

    pub fn from_words(words: &[u32]) -> Buffer {
        Buffer { words: words.iter().copied().map(AtomicU32::new).collect() }
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.words.len() * 4
    }

    pub fn whole(&self) -> BufferRange<'_> {
        BufferRange::of(&self.words)
    }

    /// The whole words that the buffer has of these bytes.
    pub fn range(&self, offset: usize, length: usize) -> BufferRange<'_> {
        let rest = self.words.get(offset / 4..).unwrap_or_default();
        BufferRange { words: &rest[..rest.len().min(length / 4)], buffer: &self.words }
    }

    pub fn write_bytes(&self, offset: usize, bytes: &[u8]) -> Result<(), BufferError> {
        if offset.saturating_add(bytes.len()) > self.size() {
            return Err(BufferError::OutOfRange { offset, length: bytes.len(), size: self.size() });
        }
        for (address, &byte) in (offset..).zip(bytes) {
            let word = &self.words[address / 4];
            let mut word_bytes = word.load(Relaxed).to_le_bytes();
            word_bytes[address % 4] = byte;
            word.store(u32::from_le_bytes(word_bytes), Relaxed);
        }
        Ok(())
    }

    pub fn to_words(&self) -> Vec<u32> {
        self.whole().to_words()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.words.iter().flat_map(|word| word.load(Relaxed).to_le_bytes()).collect()
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Buffer {
        Buffer::from_words(&self.to_words())
    }
}

impl<'a> BufferRange<'a> {
    pub(super) fn of(words: &'a [AtomicU32]) -> BufferRange<'a> {
        BufferRange { words, buffer: words }
    }

    /// In bytes.
    pub fn size(self) -> usize {
        self.words.len() * 4
    }

    /// The word with this index, if there is one.
    #[inline]
    pub fn word(self, index: usize) -> Option<u32> {
        Some(self.words.get(index)?.load(Relaxed))
    }

    /// Out of range, it does nothing.
    #[inline]
    pub fn set_word(self, index: usize, value: u32) {
        if let Some(word) = self.words.get(index) {
            word.store(value, Relaxed);
        }
    }

    pub fn to_words(self) -> Vec<u32> {
        self.words.iter().map(|word| word.load(Relaxed)).collect()
    }
}
