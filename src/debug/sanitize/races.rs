//! Finds data races on shared memory and storage blocks.
//!
//! Two accesses to a word race if different invocations make them, one of them writes, not both are atomic, and no
//! `barrier()` of a work group that holds both lies between them.

use softshade_interp::{AccessKind, Event, OUT_OF_RANGE, Observation, Point, PointId};
use softshade_raster::resources::Bindings;

use super::team::{Member, Team};

/// Of memory that one stage of a draw uses. Each takes 80 bytes.
pub(crate) const MAX_TRACKED_WORDS: usize = 1 << 23;

const PAGE_WORDS: usize = 256;

pub(super) struct Races {
    /// `None` if nothing writes it.
    shared: Option<Shadow>,
    /// By `BlockId`. Empty if nothing writes any.
    blocks: Vec<Shadow>,
    tracked_words: usize,
    pub is_partial: bool,
}

/// The last accesses to each word of a memory.
struct Shadow {
    words: usize,
    pages: Vec<Option<Box<[Cell]>>>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    write: Access,
    reads: Witnesses,
    atomics: Witnesses,
}

/// The latest access of a kind, and one that is not ordered before it. If any races with a later one, one of these does.
#[derive(Clone, Copy, Default)]
struct Witnesses([Access; 2]);

/// The default, of group 0, stands for none.
#[derive(Clone, Copy, Default)]
struct Access {
    by: Member,
    barriers_passed: u32,
    point: u32,
}

impl Races {
    pub(super) fn new(points: &[Point], bindings: &Bindings<'_>) -> Races {
        // Atomics alone cannot race, and neither can reads.
        let can_race = |shared: bool| {
            let has = |wanted| {
                points.iter().any(
                    |it| matches!(it.event, Event::Access { is_shared, kind } if (is_shared, kind) == (shared, wanted)),
                )
            };
            has(AccessKind::Write) || has(AccessKind::Atomic) && has(AccessKind::Read)
        };
        let shadow = |words| Shadow { words, pages: Vec::new() };
        let count = bindings.blocks.keys().last().filter(|_| can_race(false)).map_or(0, |last| last + 1);
        let blocks =
            (0..count).map(|id| shadow(bindings.blocks.get(&id).map_or(0, |range| range.size() / 4))).collect();
        let shared = can_race(true).then(|| shadow(OUT_OF_RANGE as usize));
        Races { shared, blocks, tracked_words: 0, is_partial: false }
    }

    pub(super) fn are_possible(&self) -> bool {
        self.shared.is_some() || !self.blocks.is_empty()
    }

    /// Each work group has its own.
    pub(super) fn forget_shared_memory(&mut self) {
        let pages = self.shared.iter_mut().flat_map(|shadow| &mut shadow.pages).flatten();
        pages.for_each(|page| page.fill(Cell::default()));
    }

    /// Gives `on_race` each lane whose access races, and the point of the earlier one.
    pub(super) fn access(
        &mut self,
        observation: &Observation<'_>,
        (is_shared, kind): (bool, AccessKind),
        team: &Team,
        on_race: &mut impl FnMut(usize, PointId),
    ) {
        for lane in (observation.lanes & !observation.helpers).lanes() {
            let mut words = observation.words(lane);
            let (Some(block), Some(address)) = (words.next(), words.next()) else { continue };
            let Some(cell) = self.cell(is_shared, block, address as usize / 4) else { continue };
            let access =
                Access { by: team.members[lane], barriers_passed: team.barriers_passed, point: observation.point.0 };
            if let Some(rival) = cell.add(kind, access) {
                on_race(lane, PointId(rival.point));
            }
        }
    }

    #[inline]
    fn cell(&mut self, is_shared: bool, block: u32, word: usize) -> Option<&mut Cell> {
        let shadow = if is_shared { self.shared.as_mut() } else { self.blocks.get_mut(block as usize) };
        let pages = &mut shadow.filter(|shadow| word < shadow.words)?.pages;
        if pages.len() <= word / PAGE_WORDS {
            pages.resize(word / PAGE_WORDS + 1, None);
        }
        let page = &mut pages[word / PAGE_WORDS];
        if page.is_none() {
            self.is_partial |= self.tracked_words >= MAX_TRACKED_WORDS;
            self.tracked_words += PAGE_WORDS;
            *page = (!self.is_partial).then(|| vec![Cell::default(); PAGE_WORDS].into());
        }
        Some(&mut page.as_mut()?[word % PAGE_WORDS])
    }
}

impl Cell {
    /// Gives an earlier access that this one races with.
    #[inline]
    fn add(&mut self, kind: AccessKind, access: Access) -> Option<Access> {
        let write = Some(self.write).filter(|write| write.is_unordered_with(access));
        match kind {
            AccessKind::Read => {
                self.reads.add(access);
                write.or_else(|| self.atomics.against(access))
            }
            AccessKind::Atomic => {
                self.atomics.add(access);
                write.or_else(|| self.reads.against(access))
            }
            AccessKind::Write => {
                self.write = access;
                write.or_else(|| self.reads.against(access)).or_else(|| self.atomics.against(access))
            }
        }
    }
}

impl Witnesses {
    #[inline]
    fn add(&mut self, access: Access) {
        let [latest, other] = &mut self.0;
        // No barrier will ever order one of another group, so that is the better to keep.
        let is_foreign = other.by.group != 0 && other.by.group != access.by.group;
        if latest.is_unordered_with(access) && !is_foreign {
            *other = *latest;
        }
        *latest = access;
    }

    #[inline]
    fn against(&self, access: Access) -> Option<Access> {
        self.0.into_iter().find(|earlier| earlier.is_unordered_with(access))
    }
}

impl Access {
    #[inline]
    fn is_unordered_with(self, later: Access) -> bool {
        let is_parted = self.by.group == later.by.group && self.barriers_passed != later.barriers_passed;
        self.by.group != 0 && self.by != later.by && !is_parted
    }
}
