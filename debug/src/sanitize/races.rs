//! Finds data races on shared memory, storage blocks and images.
//!
//! Two accesses to a word or texel race if different invocations make them, one of them writes, not both are atomic,
//! and no `barrier()` of a work group that holds both lies between them.

use softshade_interp::{AccessKind, AccessedSpace, Event, LANES, Observation, Point, PointId};
use softshade_raster::probe::WatchedBatch;
use softshade_raster::resources::Bindings;

use super::team::{Member, Team};
use super::unwritten::UnwrittenReads;

/// The words and texels that one stage of a draw reaches. Each takes 80 bytes.
pub const MAX_TRACKED_WORDS: usize = 1 << 23;

const PAGE_WORDS: usize = 256;

pub(super) struct Races<'a> {
    bindings: &'a Bindings,
    /// `None` if nothing uses it. It is small and much used, so it has no pages.
    shared: Option<Vec<Cell>>,
    /// By `BlockId`. Empty if no accesses can race.
    blocks: Vec<Shadow>,
    block_words: Vec<usize>,
    /// By unit, likewise.
    images: Vec<Shadow>,
    pub unwritten: UnwrittenReads,
    tracked_words: usize,
    pub is_partial: bool,
}

/// The last accesses to each word of a memory.
#[derive(Clone, Default)]
struct Shadow {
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

impl<'a> Races<'a> {
    pub(super) fn new(points: &[Point], bindings: &'a Bindings) -> Races<'a> {
        let kinds_in = |wanted: AccessedSpace| {
            points.iter().filter_map(move |point| match point.event {
                Event::Access { space, kind } if space == wanted => Some(kind),
                _ => None,
            })
        };
        // Atomics alone cannot race, and neither can reads.
        let can_race = |space| {
            let reads = kinds_in(space).filter(|&kind| kind == AccessKind::Read).count();
            kinds_in(space).any(|kind| kind == AccessKind::Write) || (1..kinds_in(space).count()).contains(&reads)
        };
        let shadows = |space, last: Option<&u32>| {
            vec![Shadow::default(); last.filter(|_| can_race(space)).map_or(0, |&last| last as usize + 1)]
        };
        Races {
            bindings,
            shared: kinds_in(AccessedSpace::Shared).next().map(|_| Vec::new()),
            blocks: shadows(AccessedSpace::Block, bindings.blocks.keys().last()),
            block_words: bindings.blocks.keys().last().map_or_else(Vec::new, |&last| {
                (0..=last).map(|id| bindings.blocks.get(&id).map_or(0, |range| range.size() / 4)).collect()
            }),
            images: shadows(AccessedSpace::Image, bindings.images.keys().last()),
            unwritten: UnwrittenReads::default(),
            tracked_words: 0,
            is_partial: false,
        }
    }

    pub(super) fn are_possible(&self) -> bool {
        self.shared.is_some() || !self.blocks.is_empty() || !self.images.is_empty()
    }

    /// Each work group has its own.
    pub(super) fn forget_shared_memory(&mut self) {
        self.shared.iter_mut().for_each(|cells| cells.fill(Cell::default()));
    }

    /// Gives `on_race` each lane whose access races, and the point of the earlier one.
    pub(super) fn access(
        &mut self,
        observation: &Observation<'_>,
        (space, kind): (AccessedSpace, AccessKind),
        (team, batch): (&Team, WatchedBatch<'_>),
        on_race: &mut impl FnMut(usize, PointId),
    ) {
        // The same code thrice, so that the commonest accesses compile to much less.
        match (space, kind) {
            (AccessedSpace::Shared, AccessKind::Read) => {
                self.access_shared(observation, AccessKind::Read, (team, batch), on_race)
            }
            (AccessedSpace::Shared, AccessKind::Write) => {
                self.access_shared(observation, AccessKind::Write, (team, batch), on_race)
            }
            (AccessedSpace::Shared, _) => self.access_shared(observation, kind, (team, batch), on_race),
            _ => {
                for lane in (observation.lanes & !observation.helpers).lanes() {
                    let Some((which, index)) = self.locate(space, observation.words(lane)) else { continue };
                    let Some(cell) = self.cell(space, which, index) else { continue };
                    if let Some(rival) = cell.add(kind, Access::of(team, lane, observation.point)) {
                        on_race(lane, rival);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn access_shared(
        &mut self,
        observation: &Observation<'_>,
        kind: AccessKind,
        (team, batch): (&Team, WatchedBatch<'_>),
        on_race: &mut impl FnMut(usize, PointId),
    ) {
        let Some(cells) = &mut self.shared else { return };
        let (point, mut addresses) = (observation.point, [0; LANES]);
        for (lane, address) in addresses.iter_mut().enumerate() {
            *address = observation.words(lane).nth(1).unwrap_or(0);
        }
        for lane in (observation.lanes & !observation.helpers).lanes() {
            let index = addresses[lane] as usize / 4;
            if index >= cells.len() {
                if index >= MAX_TRACKED_WORDS {
                    continue;
                }
                cells.resize(index + 1, Cell::default());
            }
            let is_unwritten = matches!(kind, AccessKind::Read | AccessKind::Atomic) && cells[index].is_unwritten();
            match cells[index].add(kind, Access::of(team, lane, point)) {
                Some(rival) => {
                    on_race(lane, rival);
                    self.unwritten.excuse(index);
                }
                None if is_unwritten => self.unwritten.add(index, point, (batch.invocation)(lane)),
                None => {}
            }
        }
    }

    /// The block or image unit, and the word or texel in it. What is out of range reaches no memory.
    #[inline]
    fn locate(&self, space: AccessedSpace, mut words: impl Iterator<Item = u32>) -> Option<(usize, usize)> {
        let (which, first) = (words.next()?, words.next()?);
        let index = if space == AccessedSpace::Image {
            self.bindings.images.get(&which)?.texel_index([first, words.next()?, words.next()?], words.next()?)
        } else {
            let length = *self.block_words.get(which as usize)?;
            Some(first as usize / 4).filter(|&word| word < length)
        };
        Some((which as usize, index?))
    }

    #[inline]
    fn cell(&mut self, space: AccessedSpace, which: usize, index: usize) -> Option<&mut Cell> {
        let Shadow { pages } =
            if space == AccessedSpace::Image { &mut self.images } else { &mut self.blocks }.get_mut(which)?;
        if pages.len() <= index / PAGE_WORDS {
            pages.resize(index / PAGE_WORDS + 1, None);
        }
        let page = &mut pages[index / PAGE_WORDS];
        if page.is_none() {
            self.is_partial |= self.tracked_words >= MAX_TRACKED_WORDS;
            self.tracked_words += PAGE_WORDS;
            *page = (!self.is_partial).then(|| vec![Cell::default(); PAGE_WORDS].into());
        }
        Some(&mut page.as_mut()?[index % PAGE_WORDS])
    }
}

impl Cell {
    #[inline]
    fn is_unwritten(&self) -> bool {
        self.write.by.group == 0 && self.atomics.0[0].by.group == 0
    }

    /// Gives the point of an earlier access that this one races with.
    #[inline(always)]
    fn add(&mut self, kind: AccessKind, access: Access) -> Option<PointId> {
        let write = self.write.against(access);
        match kind {
            AccessKind::Read => {
                self.reads.add(access);
                write.or_else(|| self.atomics.against(access))
            }
            AccessKind::Atomic | AccessKind::Exchange => {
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
    fn against(&self, access: Access) -> Option<PointId> {
        self.0[0].against(access).or_else(|| self.0[1].against(access))
    }
}

impl Access {
    #[inline]
    fn of(team: &Team, lane: usize, point: PointId) -> Access {
        Access { by: team.members[lane], barriers_passed: team.barriers_passed, point: point.0 }
    }

    #[inline]
    fn against(self, later: Access) -> Option<PointId> {
        self.is_unordered_with(later).then_some(PointId(self.point))
    }

    #[inline]
    fn is_unordered_with(self, later: Access) -> bool {
        let is_parted = self.by.group == later.by.group && self.barriers_passed != later.barriers_passed;
        self.by.group != 0 && self.by != later.by && !is_parted
    }
}
