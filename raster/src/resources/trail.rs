//! A record of the words that one thread has read and written, to tell afterwards whether its order mattered.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use softshade_interp::LaneMask;

use super::Bindings;
use super::memory::for_each_lane;

/// A whole buffer or texture, however many bindings show parts of it.
pub(super) struct Region<'a> {
    words: &'a [AtomicU32],
    /// Taken just before the first write.
    backup: OnceLock<Vec<u32>>,
}

impl<'a> Region<'a> {
    /// All that shaders can write.
    pub(super) fn all_of(bindings: &Bindings<'a>) -> Vec<Region<'a>> {
        let buffers = bindings.blocks.values().chain(bindings.counters.values()).map(|range| range.buffer);
        let mut regions: Vec<Region<'a>> = Vec::new();
        for words in buffers.chain(bindings.images.values().map(|unit| unit.texture.words)) {
            if !regions.iter().any(|region| std::ptr::eq(region.words, words)) {
                regions.push(Region { words, backup: OnceLock::new() });
            }
        }
        regions
    }

    /// Undoes every write.
    pub(super) fn restore(&self) {
        for (word, &value) in self.words.iter().zip(self.backup.get().into_iter().flatten()) {
            word.store(value, Relaxed);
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

/// For each kind of [`Access`], a bit for each word of a region; or no bits, before the first such access.
#[derive(Clone, Default)]
pub(super) struct Marks([Vec<u64>; 2]);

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
        let bitmap = &mut self.marks.0[access as usize];
        if bitmap.is_empty() {
            *bitmap = vec![0; region.words.len().div_ceil(64)];
            if access == Access::Write {
                region.backup.get_or_init(|| region.words.iter().map(|word| word.load(Relaxed)).collect());
            }
        }
        // Neighbouring lanes mostly use neighbouring words, whose bits are collected before they are stored.
        let (mut element, mut bits) = (0, 0);
        for_each_lane(lanes, |lane| {
            if index(lane) < length {
                let word = offset + index(lane);
                if word / 64 != element {
                    bitmap[element] |= bits;
                    (element, bits) = (word / 64, 0);
                }
                bits |= 1 << (word % 64);
            }
        });
        bitmap[element] |= bits;
    }
}

impl Marks {
    /// Whether one thread wrote a word that another read or wrote.
    pub(super) fn collide(threads: &[&Marks]) -> bool {
        let length = threads.iter().map(|marks| marks.0[Access::Write as usize].len()).max().unwrap_or(0);
        (0..length).any(|element| {
            let (mut used, mut used_twice, mut written) = (0, 0, 0);
            for marks in threads {
                let [reads, writes] = marks.0.each_ref().map(|bitmap| bitmap.get(element).copied().unwrap_or(0));
                used_twice |= used & (reads | writes);
                used |= reads | writes;
                written |= writes;
            }
            used_twice & written != 0
        })
    }
}
