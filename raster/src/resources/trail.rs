//! A record of the words that one thread has read and written, to tell afterwards whether its order mattered.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_interp::{LaneMask, Row};

use super::atomic::Update;
use super::memory::for_each_lane;
use super::{Bindings, BorrowedTextures, Texels};

/// In words. A multiple of the 64 that an element of a bitmap covers.
const PAGE: usize = 2048;

/// A whole buffer, or a plane of a texture's level, however many bindings show parts of it.
pub(super) struct Region<'a> {
    words: &'a [AtomicU32],
    /// Of each page, taken just before the first write to it. A page of zeros is left empty.
    backups: Vec<OnceLock<Vec<u32>>>,
}

impl<'a> Region<'a> {
    /// All that shaders can write.
    pub(super) fn all_of(bindings: &'a Bindings, textures: &BorrowedTextures<'a>) -> Vec<Region<'a>> {
        let texel_buffers = bindings.all_texels().filter_map(Texels::buffer);
        let ranges = bindings.blocks.values().chain(bindings.counters.values()).chain(texel_buffers);
        let mut regions: Vec<Region<'a>> = Vec::new();
        for words in ranges.map(|range| range.buffer().words()).chain(textures.image_planes()) {
            if !regions.iter().any(|region| std::ptr::eq(region.words, words)) {
                regions.push(Region { words, backups: vec![OnceLock::new(); words.len().div_ceil(PAGE)] });
            }
        }
        regions
    }

    #[inline]
    fn back_up(&self, page: usize) {
        self.backups[page].get_or_init(|| {
            let words = self.words[page * PAGE..].iter().take(PAGE).map(|word| word.load(Relaxed));
            if words.clone().all(|word| word == 0) { Vec::new() } else { words.collect() }
        });
    }

    /// Undoes every write.
    pub(super) fn restore(&self) {
        for (words, backup) in self.words.chunks(PAGE).zip(&self.backups) {
            let Some(backup) = backup.get() else { continue };
            for (index, word) in words.iter().enumerate() {
                word.store(backup.get(index).copied().unwrap_or(0), Relaxed);
            }
        }
    }

    /// Where a part of the region starts.
    fn offset_of(&self, part: &[AtomicU32]) -> Option<usize> {
        let is_part = self.words.as_ptr_range().contains(&part.as_ptr());
        is_part.then(|| (part.as_ptr().addr() - self.words.as_ptr().addr()) / size_of::<AtomicU32>())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

/// What one thread has done to one region.
#[derive(Clone, Default)]
pub(super) struct Marks {
    /// For each kind of [`Access`], a bit for each word; or no bits, before the first such access.
    used: [Vec<u64>; 2],
    deferred: Option<Deferred>,
}

/// Atomics of one kind whose results nobody reads, as in a sum or a histogram. They wait until all threads are done.
#[derive(Clone)]
struct Deferred {
    update: Update,
    /// A bit for each word that has a value.
    words: Vec<u64>,
    values: Vec<u32>,
}

pub(super) struct Trail<'a> {
    regions: &'a [Region<'a>],
    /// By region.
    pub marks: Vec<Marks>,
}

/// Marks the words of a part of a region.
pub(super) struct Marker<'a> {
    region: &'a Region<'a>,
    marks: &'a mut Marks,
    offset: usize,
    length: usize,
}

impl<'a> Trail<'a> {
    pub(super) fn new(regions: &'a [Region<'a>]) -> Trail<'a> {
        Trail { regions, marks: vec![Marks::default(); regions.len()] }
    }

    /// Does the atomics that were put off.
    pub(super) fn commit(&self) {
        for (region, marks) in self.regions.iter().zip(&self.marks) {
            let Some(Deferred { update, words, values }) = &marks.deferred else { continue };
            for (element, &bits) in words.iter().enumerate().filter(|(_, bits)| **bits != 0) {
                for index in (0..64).filter(|bit| bits >> bit & 1 != 0).map(|bit| element * 64 + bit) {
                    let word = &region.words[index];
                    word.store(update.apply(word.load(Relaxed), values[index], 0), Relaxed);
                }
            }
        }
    }

    pub(super) fn marker(&mut self, part: &[AtomicU32]) -> Option<Marker<'_>> {
        self.regions.iter().zip(&mut self.marks).find_map(|(region, marks)| {
            Some(Marker { region, marks, offset: region.offset_of(part)?, length: part.len() })
        })
    }
}

impl Marker<'_> {
    /// Call it before the access.
    #[inline(always)]
    pub(super) fn mark(&mut self, access: Access, lanes: LaneMask, index: impl Fn(usize) -> usize) {
        let Marker { region, offset, length, .. } = *self;
        let bitmap = &mut self.marks.used[access as usize];
        if bitmap.is_empty() {
            *bitmap = vec![0; region.words.len().div_ceil(64)];
        }
        let mut record = |element: usize, bits: u64| {
            bitmap[element] |= bits;
            if access == Access::Write && bits != 0 {
                region.back_up(element * 64 / PAGE);
            }
        };
        // Neighbouring lanes mostly use neighbouring words, whose bits are collected before they are stored.
        let (mut element, mut bits) = (0, 0);
        for_each_lane(lanes, |lane| {
            if index(lane) < length {
                let word = offset + index(lane);
                if word / 64 != element {
                    record(element, bits);
                    (element, bits) = (word / 64, 0);
                }
                bits |= 1 << (word % 64);
            }
        });
        record(element, bits);
    }

    /// Returns whether the atomic could be put off.
    pub(super) fn defer(
        &mut self,
        update: Update,
        lanes: LaneMask,
        index: impl Fn(usize) -> usize,
        value: &Row,
    ) -> bool {
        let Marker { region, offset, length, .. } = *self;
        let Some(joining) = update.joining() else { return false };
        let size = region.words.len();
        let start = || Deferred { update, words: vec![0; size.div_ceil(64)], values: vec![0; size] };
        let Deferred { update: deferred, words, values } = self.marks.deferred.get_or_insert_with(start);
        if *deferred != update {
            return false;
        }
        for_each_lane(lanes, |lane| {
            if index(lane) < length {
                let word = offset + index(lane);
                if words[word / 64] >> (word % 64) & 1 == 0 {
                    words[word / 64] |= 1 << (word % 64);
                    values[word] = value.0[lane];
                } else {
                    values[word] = joining.apply(values[word], value.0[lane], 0);
                }
            }
        });
        true
    }
}

impl Marks {
    /// Whether the order of the threads mattered: one wrote a word that another read or wrote, or a word with deferred
    /// atomics was used in any other way.
    pub(super) fn collide(threads: &[&Marks]) -> bool {
        let deferred: Vec<&Deferred> = threads.iter().filter_map(|marks| marks.deferred.as_ref()).collect();
        if deferred.iter().any(|other| other.update != deferred[0].update) {
            return true;
        }
        let changed = threads.iter().map(|marks| &marks.used[Access::Write as usize]);
        let length = changed.chain(deferred.iter().map(|deferred| &deferred.words)).map(Vec::len).max().unwrap_or(0);
        (0..length).any(|element| {
            let (mut used, mut used_twice, mut written) = (0, 0, 0);
            for marks in threads {
                let [reads, writes] = marks.used.each_ref().map(|bitmap| bitmap.get(element).copied().unwrap_or(0));
                used_twice |= used & (reads | writes);
                used |= reads | writes;
                written |= writes;
            }
            used_twice & written != 0 || deferred.iter().any(|deferred| deferred.words[element] & used != 0)
        })
    }
}
