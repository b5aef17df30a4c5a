//! One thread's access to the bindings.

use fearless_simd::Level;
use softshade_interp::{Atomic, ImageRequest, LaneMask, Memory, Resources, Row, TextureRequest};

use super::image::Image;
use super::memory::Words;
use super::shared::SharedMemory;
use super::trail::Trail;
use super::{Bindings, BufferRange};
use crate::texture::TextureKind;
use crate::texture::lanes::Batch;
use crate::texture::sampling::{self, BoundTexture, Scratch};

/// Serves the shaders that one thread runs. Writes reach the bound memory at once, so a draw whose shaders write must
/// run them in a fixed order.
pub struct ThreadResources<'a> {
    bindings: &'a Bindings<'a>,
    simd: Level,
    /// What each handle that a shader has used stands for.
    textures: Vec<(u32, Option<BoundTexture<'a>>)>,
    /// Made at the first lookup: many draws have none.
    scratch: Option<Box<Scratch>>,
    pub(super) shared: SharedMemory,
    /// While work groups run side by side.
    pub(super) trail: Option<Trail<'a>>,
}

impl<'a> ThreadResources<'a> {
    pub fn new(bindings: &'a Bindings<'a>, level: Level) -> ThreadResources<'a> {
        ThreadResources {
            bindings,
            simd: level,
            textures: Vec::new(),
            scratch: None,
            shared: SharedMemory::default(),
            trail: None,
        }
    }

    /// `None` for shared memory.
    fn bound(&self, memory: Memory) -> Option<BufferRange<'a>> {
        let range = match memory {
            Memory::Block(block) => self.bindings.blocks.get(&block.0),
            Memory::Counters(binding) => self.bindings.counters.get(&binding),
            Memory::Shared => return None,
        };
        Some(range.copied().unwrap_or_default())
    }

    fn words(&mut self, memory: Memory) -> Words<'_> {
        match self.bound(memory) {
            Some(range) => Words::new(range, self.trail.as_mut()),
            None => Words::new(self.shared.range(), None),
        }
    }
}

impl<'a> Bindings<'a> {
    /// A handle may name another unit for its sampler state: see [`softshade_frontend::types::Opaque::Sampler`].
    fn bind_texture(&self, handle: u32) -> Option<BoundTexture<'a>> {
        let unit = self.textures.get(&(handle & 0xffff))?;
        let separate = (handle >> 16).checked_sub(1).and_then(|sampler| self.textures.get(&sampler));
        Some(BoundTexture::new(unit.texture?, &separate.unwrap_or(unit).sampler, &unit.view))
    }
}

impl Resources for ThreadResources<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) {
        let index = self.textures.iter().position(|(handle, _)| *handle == request.handle).unwrap_or_else(|| {
            self.textures.push((request.handle, self.bindings.bind_texture(request.handle)));
            self.textures.len() - 1
        });
        let texture = self.textures[index].1.as_ref().filter(|texture| texture.kind == TextureKind::of(request.ty));
        sampling::serve(texture, request, self.simd, self.scratch.get_or_insert_with(Scratch::new), result);
    }

    fn image(&mut self, request: &ImageRequest<'_>, result: &mut [Row; 4]) {
        let unit = self.bindings.images.get(&request.unit);
        match unit.and_then(|unit| Image::new(unit, TextureKind::of(request.ty))) {
            Some(image) => image.serve(request, self.simd, self.trail.as_mut(), result),
            None => *result = [Row::ZERO; 4],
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
        self.bound(memory).map_or(self.shared.size(), BufferRange::size) as u32
    }
}
