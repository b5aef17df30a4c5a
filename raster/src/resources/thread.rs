//! One thread's access to the bindings.

use std::sync::atomic::AtomicU32;

use fearless_simd::Level;
use softshade_interp::{Atomic, ImageRequest, LaneMask, Memory, Resources, Row, TextureRequest};

use super::access_log::AccessLog;
use super::image::Image;
use super::memory::Words;
use super::shared::SharedMemory;
use super::texel_buffer::TexelBuffer;
use super::{Bindings, BorrowedTextures, BufferRange, Texels, TextureLocks};
use crate::texture::TextureKind;
use crate::texture::lanes::Batch;
use crate::texture::sampling::{self, BoundTexture, Scratch};
use crate::texture::timing::BUFFER_TEXEL_TIME;

/// Serves the shaders that one thread runs. Writes reach the bound memory at once, so a draw whose shaders write must
/// run them in a fixed order.
pub(crate) struct ThreadResources<'a> {
    bindings: &'a Bindings,
    textures: &'a BorrowedTextures<'a>,
    simd: Level,
    /// What each sampler value that a shader has used with these bindings stands for.
    samplers: Vec<(u32, Option<BoundTexture<'a>>)>,
    /// The working memory for lookups. It is made at the first one, because many draws have none.
    scratch: Option<Box<Scratch>>,
    pub(super) shared: SharedMemory,
    /// The record of this thread's accesses, which is kept while work groups run side by side.
    pub(super) log: Option<AccessLog<'a>>,
}

impl Bindings {
    /// Gives `run` the texture units and buffers as a shader has them, outside any draw. The image units are unbound.
    pub fn sample_with<T>(&self, level: Level, run: impl FnOnce(&mut dyn Resources) -> T) -> T {
        let mut locks = TextureLocks::for_sampling(self);
        let (textures, _) = locks.borrow();
        run(&mut ThreadResources::new(self, &textures, level))
    }
}

impl<'a> ThreadResources<'a> {
    /// `textures` must have been borrowed for these bindings, and for all that it is later switched to.
    pub(crate) fn new(bindings: &'a Bindings, textures: &'a BorrowedTextures<'a>, level: Level) -> Self {
        ThreadResources {
            bindings,
            textures,
            simd: level,
            samplers: Vec::new(),
            scratch: None,
            shared: SharedMemory::default(),
            log: None,
        }
    }

    /// Goes on with the bindings of another draw.
    #[inline]
    pub(crate) fn switch_to(&mut self, bindings: &'a Bindings) {
        if !std::ptr::eq(self.bindings, bindings) {
            self.bindings = bindings;
            self.samplers.clear();
        }
    }

    /// The words of a block or of a binding's counters. `None` for shared memory.
    fn bound_words(&self, memory: Memory) -> Option<&'a [AtomicU32]> {
        let range = match memory {
            Memory::Block(block) => self.bindings.blocks.get(&block.0),
            Memory::Counters(binding) => self.bindings.counters.get(&binding),
            Memory::Shared => return None,
        };
        Some(range.map_or(&[], BufferRange::words))
    }

    fn words(&mut self, memory: Memory) -> Words<'_> {
        match self.bound_words(memory) {
            Some(words) => Words::new(words, self.log.as_mut()),
            None => Words::new(self.shared.atomic_words(), None),
        }
    }

    /// The low half of a sampler's value is its unit. The high half may name another unit for the sampler state: see
    /// [`softshade_frontend::types::Opaque::Sampler`].
    fn bind_texture(&self, sampler_value: u32) -> Option<BoundTexture<'a>> {
        let units = &self.bindings.textures;
        let unit = units.get(&(sampler_value & 0xffff))?;
        let state_unit = (sampler_value >> 16).checked_sub(1).and_then(|number| units.get(&number)).unwrap_or(unit);
        let (texture, levels) = unit.sampled_levels()?;
        BoundTexture::new(self.textures.readable(texture, &levels)?, &state_unit.sampler, &unit.view)
    }

    /// The place of a sampler's value in the list of those that are bound. It is added if it is new.
    fn sampler_index(&mut self, sampler_value: u32) -> usize {
        self.samplers.iter().position(|(value, _)| *value == sampler_value).unwrap_or_else(|| {
            self.samplers.push((sampler_value, self.bind_texture(sampler_value)));
            self.samplers.len() - 1
        })
    }

    fn texel_buffer(&self, sampler_value: u32) -> Option<TexelBuffer<'a>> {
        match self.bindings.textures.get(&(sampler_value & 0xffff))?.texels.as_ref()? {
            Texels::Buffer(range, format) => Some(TexelBuffer::new(range, *format)),
            Texels::Texture(_) => None,
        }
    }
}

impl Resources for ThreadResources<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32 {
        let kind = TextureKind::of(request.ty);
        if kind == TextureKind::Buffer
            && let Some(buffer) = self.texel_buffer(request.handle)
        {
            buffer.serve_sampler(request, self.simd, self.log.as_mut(), result);
            return BUFFER_TEXEL_TIME;
        }
        let index = self.sampler_index(request.handle);
        let texture = self.samplers[index].1.as_ref().filter(|texture| texture.kind == kind);
        sampling::serve(texture, request, self.simd, self.scratch.get_or_insert_with(Scratch::new), result)
    }

    fn image(&mut self, request: &ImageRequest<'_>, result: &mut [Row; 4]) -> u32 {
        let kind = TextureKind::of(request.ty);
        let unit = self.bindings.images.get(&request.unit);
        let unit = unit.filter(|unit| unit.format.bytes() == unit.texels.format().bytes());
        if let Some(image) = unit.and_then(|unit| Image::new(unit, self.textures, kind)) {
            image.serve(request, self.simd, self.log.as_mut(), result)
        } else if let Some((range, format)) = unit.and_then(|unit| Some((unit.texels.buffer()?, unit.format))) {
            TexelBuffer::new(range, format).serve_image(request, self.simd, self.log.as_mut(), result);
            BUFFER_TEXEL_TIME
        } else {
            *result = [Row::ZERO; 4];
            0
        }
    }

    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row) {
        let mut batch = Batch::new(self.simd, lanes);
        if memory == Memory::Shared {
            batch = batch.narrowed(self.shared.load_vectors(batch, address, result));
        }
        if !batch.lanes.is_empty() {
            self.words(memory).load(batch, |lane| address.0[lane] as usize / 4, result);
        }
    }

    fn store(&mut self, memory: Memory, address: &Row, value: &Row, mut lanes: LaneMask) {
        if memory == Memory::Shared {
            lanes = self.shared.store_vectors(Batch::new(self.simd, lanes), address, value);
        }
        if !lanes.is_empty() {
            self.words(memory).store(lanes, |lane| address.0[lane] as usize / 4, value);
        }
    }

    fn atomic(&mut self, memory: Memory, address: &Row, atomic: Atomic<'_>, lanes: LaneMask, result: &mut Row) {
        self.words(memory).atomic(lanes, |lane| address.0[lane] as usize / 4, atomic, result);
    }

    fn size(&self, memory: Memory) -> u32 {
        self.bound_words(memory).map_or(self.shared.size(), |words| 4 * words.len()) as u32
    }
}
