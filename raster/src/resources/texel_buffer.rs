//! Buffer textures and buffer images: texels that lie packed in a buffer (OpenGL 4.6, section 8.9).

use std::sync::atomic::AtomicU32;

use fearless_simd::Level;
use softshade_frontend::language::limits::MAX_TEXTURE_BUFFER_SIZE;
use softshade_interp::{ImageOperation, ImageRequest, LaneMask, Row, TextureOperation, TextureRequest};

use super::BufferRange;
use super::access_log::AccessLog;
use super::memory::Words;
use crate::format::Format;
use crate::texture::lanes::Batch;

/// A buffer's range, seen as texels. One that does not exist has zero in every channel, and cannot be written.
pub(super) struct TexelBuffer<'a> {
    /// Every word with a part of a texel in it.
    words: &'a [AtomicU32],
    format: Format,
    texel_count: u32,
}

impl<'a> TexelBuffer<'a> {
    pub(super) fn new(range: &'a BufferRange, format: Format) -> TexelBuffer<'a> {
        let words = &range.buffer().words()[range.offset() / 4..][..range.size().div_ceil(4)];
        let texel_count = (range.size() / format.bytes()).min(MAX_TEXTURE_BUFFER_SIZE as usize) as u32;
        TexelBuffer { words, format, texel_count }
    }

    /// Answers `texelFetch` and `textureSize`, which are all that a `samplerBuffer` can be asked.
    pub(super) fn serve_sampler(
        &self,
        request: &TextureRequest<'_>,
        simd: Level,
        log: Option<&mut AccessLog<'_>>,
        result: &mut [Row; 4],
    ) {
        let batch = Batch::new(simd, request.lanes);
        match request.operation {
            TextureOperation::Size(_) => batch.fill(&mut result[0], self.texel_count),
            _ => self.load(batch, request.coordinates[0], Words::new(self.words, log), result),
        }
    }

    /// Answers a request of an `imageBuffer`.
    pub(super) fn serve_image(
        &self,
        request: &ImageRequest<'_>,
        simd: Level,
        log: Option<&mut AccessLog<'_>>,
        result: &mut [Row; 4],
    ) {
        let batch = Batch::new(simd, request.lanes);
        let texel_numbers = request.coordinates[0];
        let mut words = Words::new(self.words, log);
        match request.operation {
            ImageOperation::Size => batch.fill(&mut result[0], self.texel_count),
            ImageOperation::Load => self.load(batch, texel_numbers, words, result),
            ImageOperation::Store(texels) => self.store(batch, texel_numbers, words, texels),
            ImageOperation::Atomic(atomic) if self.format.channels()[0].is_whole_word() => {
                words.atomic(batch.lanes, |lane| self.word_index(texel_numbers.0[lane], 0), atomic, &mut result[0]);
            }
            ImageOperation::Atomic(_) | ImageOperation::Samples => batch.fill(&mut result[0], 0),
        }
    }

    /// The index of one of a texel's words. It is past the end if there is no such texel.
    fn word_index(&self, texel_number: u32, word: usize) -> usize {
        if texel_number < self.texel_count {
            texel_number as usize * self.format.bytes() / 4 + word
        } else {
            usize::MAX
        }
    }

    /// The lowest bit of a texel in its first word. Only texels of one or two bytes share words.
    fn shift(&self, texel_number: u32) -> usize {
        8 * (texel_number as usize * self.format.bytes() % 4)
    }

    /// The bits that a texel takes of each of its words, before the shift.
    fn mask(&self) -> u32 {
        u32::MAX >> (32 - 8 * self.format.bytes().min(4))
    }

    fn load(&self, batch: Batch, texel_numbers: &Row, mut words: Words<'_>, result: &mut [Row; 4]) {
        let mut stored = [Row::ZERO; 4];
        for (word, row) in stored.iter_mut().enumerate().take(self.format.words()) {
            words.load(batch, |lane| self.word_index(texel_numbers.0[lane], word), row);
        }
        for (word, &texel_number) in stored[0].0.iter_mut().zip(&texel_numbers.0) {
            *word = *word >> self.shift(texel_number) & self.mask();
        }
        self.format.decode(batch.simd, &stored, result);
    }

    fn store(&self, batch: Batch, texel_numbers: &Row, mut words: Words<'_>, texels: [&Row; 4]) {
        let mut stored = [Row::ZERO; 4];
        self.format.encode(batch.simd, texels, &mut stored);
        if self.format.bytes() < 4 {
            return self.store_parts_of_words(batch.lanes, texel_numbers, words, &stored[0]);
        }
        for (word, row) in stored.iter().enumerate().take(self.format.words()) {
            words.store(batch.lanes, |lane| self.word_index(texel_numbers.0[lane], word), row);
        }
    }

    fn store_parts_of_words(&self, lanes: LaneMask, texel_numbers: &Row, mut words: Words<'_>, stored: &Row) {
        words.modify(
            lanes,
            |lane| self.word_index(texel_numbers.0[lane], 0),
            |lane, old| {
                let shift = self.shift(texel_numbers.0[lane]);
                old & !(self.mask() << shift) | stored.0[lane] << shift
            },
        );
    }
}
