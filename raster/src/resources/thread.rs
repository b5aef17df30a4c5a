//! One thread's access to the bindings.
#![allow(clippy::todo, unused)]

use fearless_simd::Level;
use softshade_interp::{Atomic, ImageRequest, LaneMask, Memory, Resources, Row, TextureRequest};

use super::Bindings;

/// Serves the shaders that one thread runs. Writes reach the bound memory at once, so a draw whose shaders write must
/// run them in a fixed order.
pub struct ThreadResources<'a> {
    bindings: &'a Bindings<'a>,
}

impl<'a> ThreadResources<'a> {
    pub fn new(bindings: &'a Bindings<'a>, level: Level) -> ThreadResources<'a> {
        ThreadResources { bindings }
    }
}

impl<'a> Bindings<'a> {
    /// Runs work groups `0..count` on rayon's threads, with the result of running them one after another. Each gets
    /// `shared_words` of zeroed work-group memory. `init` makes a thread's own state. A group may be run twice, so
    /// `run` must have no effect but through the resources.
    pub fn run_work_groups<State, Error: Send>(
        &'a self,
        level: Level,
        count: u64,
        shared_words: u32,
        init: impl Fn() -> State + Sync,
        run: impl Fn(&mut State, &mut ThreadResources<'a>, u64) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let (mut state, mut resources) = (init(), ThreadResources::new(self, level));
        (0..count).try_for_each(|group| run(&mut state, &mut resources, group))
    }
}

impl Resources for ThreadResources<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) {
        todo!()
    }

    fn image(&mut self, request: &ImageRequest<'_>, result: &mut [Row; 4]) {
        todo!()
    }

    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row) {
        todo!()
    }

    fn store(&mut self, memory: Memory, address: &Row, value: &Row, lanes: LaneMask) {
        todo!()
    }

    fn atomic(&mut self, memory: Memory, address: &Row, atomic: Atomic<'_>, lanes: LaneMask, result: &mut Row) {
        todo!()
    }

    fn size(&self, memory: Memory) -> u32 {
        todo!()
    }
}
