//! A record of the words that one thread has read and written, to tell afterwards whether its order mattered.
//!
//! Each thread has a bit for each word that it has read, and one for each that it has written. Threads *collide* if a
//! word that one has written is used by another:
//!
//! ```text
//! word         0       1       2
//! thread A     read    write   write
//! thread B     read            read         only word 2 is a collision
//! ```
//!
//! Each page is backed up before its first write, so that the work can be undone after a collision.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_interp::{LaneMask, Row};

use super::atomic::Update;
use super::memory::for_each_lane;
use super::{Bindings, BorrowedTextures, Texels};

/// The number of words that are backed up together. It is a multiple of the 64 that an element of a bitmap covers.
const PAGE: usize = 2048;

/// A whole buffer, or a plane of a texture's level, however many bindings show parts of it.
pub(super) struct Allocation<'a> {
    words: &'a [AtomicU32],
    /// The words of each page, copied just before the first write to it. A page of zeros is left empty.
    backups: Vec<OnceLock<Vec<u32>>>,
}

impl<'a> Allocation<'a> {
    /// Every allocation that shaders can write through these bindings.
    pub(super) fn all_of(bindings: &'a Bindings, textures: &BorrowedTextures<'a>) -> Vec<Allocation<'a>> {
        let texel_buffers = bindings.all_texels().filter_map(Texels::buffer);
        let ranges = bindings.blocks.values().chain(bindings.counters.values()).chain(texel_buffers);
        let mut allocations: Vec<Allocation<'a>> = Vec::new();
        for words in ranges.map(|range| range.buffer().words()).chain(textures.image_planes()) {
            if !allocations.iter().any(|allocation| std::ptr::eq(allocation.words, words)) {
                allocations.push(Allocation { words, backups: vec![OnceLock::new(); words.len().div_ceil(PAGE)] });
            }
        }
        allocations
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

    /// The index at which some words start in the allocation, if they are a part of it.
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

/// What one thread has done to one allocation.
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
    /// For each such word, the operands of its atomics joined into one.
    values: Vec<u32>,
}

/// What one thread has done to all writable memory.
pub(super) struct AccessLog<'a> {
    allocations: &'a [Allocation<'a>],
    /// An entry for each allocation.
    pub marks: Vec<Marks>,
}

/// Marks the words of a part of an allocation.
pub(super) struct Marker<'a> {
    allocation: &'a Allocation<'a>,
    marks: &'a mut Marks,
    offset: usize,
    length: usize,
}

impl<'a> AccessLog<'a> {
    pub(super) fn new(allocations: &'a [Allocation<'a>]) -> AccessLog<'a> {
        AccessLog { allocations, marks: vec![Marks::default(); allocations.len()] }
    }

    /// Does the atomics that were put off.
    pub(super) fn commit(&self) {
        for (allocation, marks) in self.allocations.iter().zip(&self.marks) {
            let Some(Deferred { update, words, values }) = &marks.deferred else { continue };
            for (element, &bits) in words.iter().enumerate().filter(|(_, bits)| **bits != 0) {
                for index in (0..64).filter(|bit| bits >> bit & 1 != 0).map(|bit| element * 64 + bit) {
                    let word = &allocation.words[index];
                    word.store(update.apply(word.load(Relaxed), values[index], 0), Relaxed);
                }
            }
        }
    }

    /// A marker for these words, unless they are in no allocation that can be written.
    pub(super) fn marker(&mut self, part: &[AtomicU32]) -> Option<Marker<'_>> {
        self.allocations.iter().zip(&mut self.marks).find_map(|(allocation, marks)| {
            Some(Marker { allocation, marks, offset: allocation.offset_of(part)?, length: part.len() })
        })
    }
}

impl Marker<'_> {
    /// Notes an access to each lane's word. It must be called before the access, so that the page can be backed up.
    #[inline(always)]
    pub(super) fn mark(&mut self, access: Access, lanes: LaneMask, index: impl Fn(usize) -> usize) {
        let Marker { allocation, offset, length, .. } = *self;
        let bitmap = &mut self.marks.used[access as usize];
        if bitmap.is_empty() {
            *bitmap = vec![0; allocation.words.len().div_ceil(64)];
        }
        let mut record = |element: usize, bits: u64| {
            bitmap[element] |= bits;
            if access == Access::Write && bits != 0 {
                allocation.back_up(element * 64 / PAGE);
            }
        };
        // Neighbouring lanes mostly use neighbouring words, whose bits are collected before they are stored.
        let mut element = 0;
        let mut bits = 0;
        for_each_lane(lanes, |lane| {
            if index(lane) < length {
                let word = offset + index(lane);
                if word / 64 != element {
                    record(element, bits);
                    element = word / 64;
                    bits = 0;
                }
                bits |= 1 << (word % 64);
            }
        });
        record(element, bits);
    }

    /// Puts off an atomic whose result nobody reads, and says whether that was possible.
    pub(super) fn defer(
        &mut self,
        update: Update,
        lanes: LaneMask,
        index: impl Fn(usize) -> usize,
        value: &Row,
    ) -> bool {
        let Marker { allocation, offset, length, .. } = *self;
        let Some(joining) = update.joining() else { return false };
        let size = allocation.words.len();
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
            let mut used = 0;
            let mut used_twice = 0;
            let mut written = 0;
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
