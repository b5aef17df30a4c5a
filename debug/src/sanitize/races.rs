//! Finds data races on shared memory, storage blocks and images.
//!
//! Each word or texel that is reached gets a [`ShadowWord`], whose module has the rule and an example. This one finds
//! the shadow of each access. Blocks and images can be large, so their shadows are allocated a page at a time.

use softshade_interp::{AccessKind, AccessedSpace, Event, LANES, Observation, Point, PointId};
use softshade_raster::probe::{Invocation, WatchedBatch};
use softshade_raster::resources::Bindings;

use super::groups::BatchGroups;
use super::shadow::{Access, ShadowWord};
use super::unwritten::UnwrittenReads;

/// How many words and texels are checked for races in one stage of one draw. The shadow of each takes 80 bytes.
pub const MAX_TRACKED_WORDS: usize = 1 << 23;

const _: () = assert!(size_of::<ShadowWord>() == 80);

const PAGE_WORDS: usize = 256;

pub(super) struct RaceDetector<'a> {
    bindings: &'a Bindings,
    /// It is `None` if the stage uses no shared memory. That memory is small and much used, so it has no pages.
    shared: Option<Vec<ShadowWord>>,
    /// The shadow of each block, by `BlockId`. The list is empty if no accesses to blocks can race.
    blocks: Vec<PagedShadow>,
    /// The size of each block, in words.
    block_words: Vec<usize>,
    /// The shadow of each image, by unit. The list is empty if no accesses to images can race.
    images: Vec<PagedShadow>,
    unwritten: UnwrittenReads,
    /// The words in all pages that have been asked for.
    tracked_words: usize,
    is_partial: bool,
}

#[derive(Clone, Default)]
struct PagedShadow {
    pages: Vec<Option<Box<[ShadowWord]>>>,
}

/// A word of a block, or a texel of an image.
#[derive(Clone, Copy)]
struct Address {
    /// The `BlockId` or the image unit.
    resource: usize,
    index: usize,
}

/// The lanes of one batch at an [`Event::Access`].
#[derive(Clone, Copy)]
pub(super) struct BatchAccess<'a> {
    pub observation: &'a Observation<'a>,
    pub groups: &'a BatchGroups,
    pub batch: WatchedBatch<'a>,
}

impl BatchAccess<'_> {
    /// Helpers write nothing, and what they read does not matter.
    #[inline]
    fn lanes(self) -> impl Iterator<Item = usize> {
        (self.observation.lanes & !self.observation.helpers).lanes()
    }

    #[inline]
    fn in_lane(self, lane: usize) -> Access {
        Access::new(self.groups, lane, self.observation.point)
    }
}

/// The kind of each access that a stage makes to one space.
fn access_kinds(points: &[Point], wanted: AccessedSpace) -> impl Iterator<Item = AccessKind> {
    points.iter().filter_map(move |point| match point.event {
        Event::Access { space, kind } if space == wanted => Some(kind),
        _ => None,
    })
}

/// Reads alone cannot race, and neither can atomics alone.
fn can_race(points: &[Point], space: AccessedSpace) -> bool {
    let has = |wanted| access_kinds(points, space).any(|kind| kind == wanted);
    has(AccessKind::Write) || has(AccessKind::Read) && (has(AccessKind::Atomic) || has(AccessKind::Exchange))
}

impl<'a> RaceDetector<'a> {
    pub(super) fn new(points: &[Point], bindings: &'a Bindings) -> RaceDetector<'a> {
        let block_count = bindings.blocks.keys().last().map_or(0, |&last| last + 1);
        let image_count = bindings.images.keys().last().map_or(0, |&last| last + 1);
        let words_in_block = |id| bindings.blocks.get(&id).map_or(0, |range| range.size() / 4);
        let shadows = |space, count: u32| {
            if can_race(points, space) { vec![PagedShadow::default(); count as usize] } else { Vec::new() }
        };
        let uses_shared_memory = access_kinds(points, AccessedSpace::Shared).next().is_some();
        RaceDetector {
            bindings,
            shared: uses_shared_memory.then(Vec::new),
            blocks: shadows(AccessedSpace::Block, block_count),
            block_words: (0..block_count).map(words_in_block).collect(),
            images: shadows(AccessedSpace::Image, image_count),
            unwritten: UnwrittenReads::default(),
            tracked_words: 0,
            is_partial: false,
        }
    }

    pub(super) fn has_memory_to_watch(&self) -> bool {
        self.shared.is_some() || !self.blocks.is_empty() || !self.images.is_empty()
    }

    /// Whether some words went unchecked, because they were past [`MAX_TRACKED_WORDS`].
    pub(super) fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Each work group has shared memory of its own, so this is called when one starts.
    pub(super) fn forget_shared_memory(&mut self) {
        if let Some(words) = &mut self.shared {
            words.fill(ShadowWord::default());
        }
    }

    /// Takes the point and the invocation of each read of shared memory that nothing had written.
    pub(super) fn take_unwritten_reads(&mut self) -> impl Iterator<Item = (PointId, Invocation)> + use<> {
        self.unwritten.take()
    }

    /// Remembers an access, and gives `on_race` each lane that races, with the point of the earlier access.
    pub(super) fn check(
        &mut self,
        access: BatchAccess<'_>,
        space: AccessedSpace,
        kind: AccessKind,
        on_race: &mut impl FnMut(usize, PointId),
    ) {
        // `check_shared` is inlined with a constant kind, so that the commonest accesses compile to much less code.
        match (space, kind) {
            (AccessedSpace::Shared, AccessKind::Read) => self.check_shared(access, AccessKind::Read, on_race),
            (AccessedSpace::Shared, AccessKind::Write) => self.check_shared(access, AccessKind::Write, on_race),
            (AccessedSpace::Shared, _) => self.check_shared(access, kind, on_race),
            _ => self.check_paged(access, space, kind, on_race),
        }
    }

    #[inline(always)]
    fn check_shared(&mut self, access: BatchAccess<'_>, kind: AccessKind, on_race: &mut impl FnMut(usize, PointId)) {
        let Some(words) = &mut self.shared else { return };
        let mut byte_addresses = [0; LANES];
        for (lane, address) in byte_addresses.iter_mut().enumerate() {
            *address = access.observation.words(lane).nth(1).unwrap_or(0);
        }
        let needs_old_value = matches!(kind, AccessKind::Read | AccessKind::Atomic);
        for lane in access.lanes() {
            let index = byte_addresses[lane] as usize / 4;
            if index >= words.len() {
                if index >= MAX_TRACKED_WORDS {
                    continue;
                }
                words.resize(index + 1, ShadowWord::default());
            }
            let reads_unwritten = needs_old_value && words[index].is_unwritten();
            if let Some(earlier) = words[index].add(kind, access.in_lane(lane)) {
                on_race(lane, earlier);
                self.unwritten.forget_word(index);
            } else if reads_unwritten {
                self.unwritten.add(index, access.observation.point, (access.batch.invocation)(lane));
            }
        }
    }

    fn check_paged(
        &mut self,
        access: BatchAccess<'_>,
        space: AccessedSpace,
        kind: AccessKind,
        on_race: &mut impl FnMut(usize, PointId),
    ) {
        for lane in access.lanes() {
            let Some(address) = self.address(space, access.observation.words(lane)) else { continue };
            let Some(word) = self.shadow_word(space, address) else { continue };
            if let Some(earlier) = word.add(kind, access.in_lane(lane)) {
                on_race(lane, earlier);
            }
        }
    }

    /// Decodes the words of an [`Event::Access`]. An access that is out of range reaches no memory, and gives `None`.
    #[inline]
    fn address(&self, space: AccessedSpace, mut words: impl Iterator<Item = u32>) -> Option<Address> {
        let resource = words.next()?;
        let index = if space == AccessedSpace::Image {
            let coordinates = [words.next()?, words.next()?, words.next()?];
            let sample = words.next()?;
            self.bindings.images.get(&resource)?.texel_index(coordinates, sample)?
        } else {
            let word = words.next()? as usize / 4;
            (word < *self.block_words.get(resource as usize)?).then_some(word)?
        };
        Some(Address { resource: resource as usize, index })
    }

    /// Gives `None` if the resource cannot race, or if its page would be past the limit.
    #[inline]
    fn shadow_word(&mut self, space: AccessedSpace, address: Address) -> Option<&mut ShadowWord> {
        let shadows = if space == AccessedSpace::Image { &mut self.images } else { &mut self.blocks };
        let pages = &mut shadows.get_mut(address.resource)?.pages;
        let page_index = address.index / PAGE_WORDS;
        if pages.len() <= page_index {
            pages.resize(page_index + 1, None);
        }
        let page = &mut pages[page_index];
        if page.is_none() {
            self.is_partial |= self.tracked_words >= MAX_TRACKED_WORDS;
            self.tracked_words += PAGE_WORDS;
            *page = (!self.is_partial).then(|| vec![ShadowWord::default(); PAGE_WORDS].into());
        }
        Some(&mut page.as_mut()?[address.index % PAGE_WORDS])
    }
}
