//! Buffers: bytes that serve as vertices, indices, blocks, transform feedback and texels, and that can be mapped.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::language::limits::MAX_BUFFER_BYTES;

use crate::id::ObjectId;

/// Why a buffer cannot be made, read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BufferError {
    /// The size, in bytes, is over the limit.
    #[error("a buffer of {0} bytes is too large: the limit is {MAX_BUFFER_BYTES}")]
    TooLarge(usize),
    /// The system refused this many bytes.
    #[error("there is not enough memory for a buffer of {0} bytes")]
    OutOfMemory(usize),
    /// An access reaches past the end of the buffer.
    #[error("{length} bytes at offset {offset} do not fit a buffer of {size} bytes")]
    OutOfRange {
        /// The first byte of the access.
        offset: usize,
        /// The number of bytes of the access.
        length: usize,
        /// The number of bytes of the buffer.
        size: usize,
    },
}

/// Bytes, stored as little-endian words. They are atomic because one buffer may be written through several bindings,
/// by several threads and through a program's mapping, all at once.
///
/// A draw that waits in a [`crate::Queue`] has not read its buffers yet: call [`crate::Queue::flush_if_it_uses`]
/// before writing to one directly.
pub struct Buffer {
    id: ObjectId,
    words: Vec<AtomicU32>,
}

/// What a binding sees of a buffer. Bytes that the buffer does not have are not part of it.
#[derive(Clone, Debug)]
pub struct BufferRange {
    buffer: Arc<Buffer>,
    bytes: Range<usize>,
}

/// A borrowed [`BufferRange`], for reading at any alignment.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    words: &'a [AtomicU32],
    start: usize,
    length: usize,
}

impl Buffer {
    /// A buffer full of zeros. The size is in bytes, and is rounded up to whole words.
    pub fn new(size: usize) -> Result<Buffer, BufferError> {
        let mut words = Buffer::reserve(size)?;
        words.resize_with(size.div_ceil(4), AtomicU32::default);
        Ok(Buffer { id: ObjectId::next(), words })
    }

    /// A buffer with these bytes, and zeros up to the next whole word.
    pub fn from_bytes(bytes: &[u8]) -> Result<Buffer, BufferError> {
        let mut words = Buffer::reserve(bytes.len())?;
        let (whole_words, rest) = bytes.as_chunks();
        words.extend(whole_words.iter().map(|&word| AtomicU32::new(u32::from_le_bytes(word))));
        if !rest.is_empty() {
            words.push(AtomicU32::new(rest.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))));
        }
        Ok(Buffer { id: ObjectId::next(), words })
    }

    /// A buffer with these words.
    pub fn from_words(words: &[u32]) -> Buffer {
        Buffer { id: ObjectId::next(), words: words.iter().copied().map(AtomicU32::new).collect() }
    }

    fn reserve(size: usize) -> Result<Vec<AtomicU32>, BufferError> {
        if size > MAX_BUFFER_BYTES {
            return Err(BufferError::TooLarge(size));
        }
        let mut words = Vec::new();
        words.try_reserve_exact(size.div_ceil(4)).map_err(|_| BufferError::OutOfMemory(size))?;
        Ok(words)
    }

    /// The id of this buffer. A clone is another buffer, with another id.
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// The number of bytes, which is a multiple of four.
    pub fn size(&self) -> usize {
        self.words.len() * 4
    }

    /// The memory itself. It never moves, so a program can be given a pointer to it as a mapping.
    pub fn words(&self) -> &[AtomicU32] {
        &self.words
    }

    /// Checks that the buffer has `length` bytes at `offset`.
    pub fn check_range(&self, offset: usize, length: usize) -> Result<(), BufferError> {
        let size = self.size();
        if offset.saturating_add(length) <= size {
            Ok(())
        } else {
            Err(BufferError::OutOfRange { offset, length, size })
        }
    }

    /// Replaces the bytes from `offset` on.
    pub fn write_bytes(&self, offset: usize, bytes: &[u8]) -> Result<(), BufferError> {
        self.check_range(offset, bytes.len())?;
        let (head, aligned) = bytes.split_at(bytes_before_word(offset).min(bytes.len()));
        let (whole_words, tail) = aligned.as_chunks();
        for (word, &value) in self.words[offset.div_ceil(4)..].iter().zip(whole_words) {
            word.store(u32::from_le_bytes(value), Relaxed);
        }
        let tail_offset = offset + bytes.len() - tail.len();
        for (address, &byte) in (offset..).zip(head).chain((tail_offset..).zip(tail)) {
            let word = &self.words[address / 4];
            let mut word_bytes = word.load(Relaxed).to_le_bytes();
            word_bytes[address % 4] = byte;
            word.store(u32::from_le_bytes(word_bytes), Relaxed);
        }
        Ok(())
    }

    /// Fills `bytes` with those from `offset` on.
    pub fn read_bytes(&self, offset: usize, bytes: &mut [u8]) -> Result<(), BufferError> {
        self.check_range(offset, bytes.len())?;
        let end = offset + bytes.len();
        let (head, aligned) = bytes.split_at_mut(bytes_before_word(offset).min(bytes.len()));
        let (whole_words, tail) = aligned.as_chunks_mut();
        for (word, value) in self.words[offset.div_ceil(4)..].iter().zip(whole_words) {
            *value = word.load(Relaxed).to_le_bytes();
        }
        let tail_offset = end - tail.len();
        for (address, byte) in (offset..).zip(head).chain((tail_offset..).zip(tail)) {
            *byte = byte_at(&self.words, address);
        }
        Ok(())
    }

    /// A copy of all the words.
    pub fn to_words(&self) -> Vec<u32> {
        load_all(&self.words)
    }

    /// A copy of all the bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.words.iter().flat_map(|word| word.load(Relaxed).to_le_bytes()).collect()
    }
}

/// How many bytes lie between an offset and the next start of a word.
fn bytes_before_word(offset: usize) -> usize {
    offset.next_multiple_of(4) - offset
}

#[inline(always)]
fn byte_at(words: &[AtomicU32], address: usize) -> u8 {
    words[address / 4].load(Relaxed).to_le_bytes()[address % 4]
}

fn load_all(words: &[AtomicU32]) -> Vec<u32> {
    words.iter().map(|word| word.load(Relaxed)).collect()
}

impl Clone for Buffer {
    fn clone(&self) -> Buffer {
        let words = self.words.iter().map(|word| AtomicU32::new(word.load(Relaxed))).collect();
        Buffer { id: ObjectId::next(), words }
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Buffer").field("id", &self.id).field("size", &self.size()).finish()
    }
}

impl BufferRange {
    /// Those of `size` bytes from `offset` on that the buffer has.
    pub fn new(buffer: Arc<Buffer>, offset: usize, size: usize) -> BufferRange {
        let start = offset.min(buffer.size());
        let end = offset.saturating_add(size).min(buffer.size());
        BufferRange { buffer, bytes: start..end }
    }

    /// All of a buffer.
    pub fn whole(buffer: impl Into<Arc<Buffer>>) -> BufferRange {
        BufferRange::new(buffer.into(), 0, usize::MAX)
    }

    /// The buffer that this is a part of.
    pub fn buffer(&self) -> &Arc<Buffer> {
        &self.buffer
    }

    /// Where the range starts in its buffer, in bytes.
    pub fn offset(&self) -> usize {
        self.bytes.start
    }

    /// The number of bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// A copy of the range's whole words.
    pub fn to_words(&self) -> Vec<u32> {
        load_all(self.words())
    }

    /// The range's whole words. It is meant for ranges that start at a word, as those of blocks do.
    #[inline]
    pub(crate) fn words(&self) -> &[AtomicU32] {
        &self.buffer.words[self.offset() / 4..][..self.size() / 4]
    }

    #[inline]
    pub(crate) fn bytes(&self) -> Bytes<'_> {
        Bytes { words: &self.buffer.words, start: self.offset(), length: self.size() }
    }
}

impl PartialEq for BufferRange {
    fn eq(&self, other: &BufferRange) -> bool {
        Arc::ptr_eq(&self.buffer, &other.buffer) && self.bytes == other.bytes
    }
}

impl Eq for BufferRange {}

impl<'a> Bytes<'a> {
    /// The whole words among the bytes, if the first byte starts a word.
    #[inline(always)]
    pub(crate) fn aligned_words(self) -> Option<&'a [AtomicU32]> {
        self.start.is_multiple_of(4).then(|| &self.words[self.start / 4..][..self.length / 4])
    }

    /// The little-endian number of `size` bytes, at most four, at an offset. It is zero unless all of them are there.
    #[inline(always)]
    pub(crate) fn number(self, offset: usize, size: usize) -> u32 {
        if offset.saturating_add(size) > self.length {
            return 0;
        }
        let address = self.start + offset;
        if address % 4 + size > 4 {
            return (address..address + size).rfold(0, |number, at| number << 8 | u32::from(byte_at(self.words, at)));
        }
        let shifted = self.words[address / 4].load(Relaxed) >> (8 * (address % 4));
        shifted & u32::MAX >> (32 - 8 * size)
    }
}
