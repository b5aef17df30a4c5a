//! The state of a recorded invocation at one moment, and how the next entry of its tape changes that.

use rustc_hash::FxHashMap;
use softshade_frontend::program::{BlockId, Placement};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{FunctionId, VariableId};
use softshade_frontend::types::Type;
use softshade_interp::{Event, Memory, OUT_OF_RANGE, PointId, ScopeId};

use super::recording::{Line, Listing, Recording};
use super::tape::{Entry, QuadMask};

#[derive(Clone)]
pub struct Replay {
    /// Of the next entry on the tape.
    pub position: usize,
    /// The first is that of the globals' initializers.
    pub frames: Vec<Frame>,
    /// The variables of each lane of the quad, one lane after the other.
    words: Vec<u32>,
    /// The words of blocks and shared memory that have been written.
    written: FxHashMap<(Memory, u32), u32>,
}

/// A call that has not returned.
#[derive(Clone, Default)]
pub struct Frame {
    pub function: Option<FunctionId>,
    /// Tells this call from all others.
    pub serial: usize,
    /// `None` in generated code, and before the first statement.
    pub cursor: Option<Cursor>,
    /// The replay's position at the frame's last stop.
    pub last_stop: usize,
    /// Where each statement starts that has run since the last stop.
    passed: Vec<u32>,
}

/// The statement that a frame is at.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub span: Span,
    pub line: Line,
    pub scope: Option<ScopeId>,
    /// Those of the quad that have got here together.
    pub lanes: QuadMask,
}

/// Something that the invocation itself did.
pub struct Step<'a> {
    pub id: PointId,
    pub event: &'a Event,
    pub words: &'a [u32],
    /// Whether a debugger stops here: at the start of a line, or where a loop comes round within one.
    pub is_stop: bool,
}

impl Replay {
    pub fn new(recording: &Recording) -> Replay {
        let lanes = if recording.tape.has_quad(0) { 4 } else { 1 };
        let words = vec![0; lanes * recording.listing.lane_words];
        Replay { position: 0, frames: vec![Frame::default()], words, written: FxHashMap::default() }
    }

    /// Roughly, what a copy takes.
    pub fn size_in_words(&self) -> usize {
        self.words.len() + 8 * self.written.len()
    }

    /// Goes on to the next thing that the invocation did.
    pub fn advance<'a>(&mut self, recording: &'a Recording) -> Option<Step<'a>> {
        let Recording { listing, tape, .. } = recording;
        let code = listing.stage_code();
        loop {
            let before = self.position;
            let entry = tape.read(&mut self.position)?;
            let point = code.point(entry.point);
            self.store(recording, &point.event, entry);
            if !entry.lanes.contains(tape.own) {
                continue;
            }
            let is_stop = match point.event {
                Event::Statement { scope } => listing.line(entry.point).is_some_and(|line| {
                    self.move_to(Cursor { span: point.span, line, scope, lanes: entry.lanes }, false)
                }),
                Event::Call(function) => {
                    if function == code.linked.main {
                        self.frames[0].cursor = None;
                    }
                    self.frames.push(Frame { function: Some(function), serial: self.position, ..Frame::default() });
                    false
                }
                Event::Return(function) => {
                    if let Some(cursor) = self.closing_brace(listing, function, entry.lanes) {
                        // The return itself is the step after this one.
                        self.position = before;
                        let (event, is_stop) = (&Event::Statement { scope: None }, self.move_to(cursor, true));
                        return Some(Step { id: entry.point, event, words: &[], is_stop });
                    }
                    self.frames.pop();
                    false
                }
                _ => false,
            };
            return Some(Step { id: entry.point, event: &point.event, words: entry.of(tape.own), is_stop });
        }
    }

    /// Says whether that is a stop.
    fn move_to(&mut self, cursor: Cursor, is_brace: bool) -> bool {
        let Some(frame) = self.frames.last_mut() else { return false };
        let is_new_line = frame.cursor.replace(cursor).is_none_or(|last| last.line != cursor.line);
        // All statements from one macro start at the same place.
        let comes_round = frame.passed.last() != Some(&cursor.span.start) && frame.passed.contains(&cursor.span.start);
        let is_stop = is_new_line || comes_round || is_brace;
        if is_stop {
            frame.last_stop = self.position;
            frame.passed.clear();
        }
        if frame.passed.last() != Some(&cursor.span.start) {
            frame.passed.push(cursor.span.start);
        }
        is_stop
    }

    /// A function without a result stops at its closing brace, to show what its last line did, unless that was only to
    /// return.
    fn closing_brace(&self, listing: &Listing, function: FunctionId, lanes: QuadMask) -> Option<Cursor> {
        let (span, frame) = (listing.closing_brace(function), self.frames.last()?);
        let first_word =
            |span| listing.sources().snippet(span).split(|it: char| !it.is_alphanumeric() && it != '_').next();
        let has_returned =
            |last: Cursor| last.span == span || frame.passed.len() == 1 && first_word(last.span) == Some("return");
        let last = frame.cursor;
        if listing.module()[function].result != Type::Void || last.is_some_and(has_returned) {
            return None;
        }
        Some(Cursor { span, line: listing.line_at(span)?, scope: last.and_then(|last| last.scope), lanes })
    }

    fn store(&mut self, recording: &Recording, event: &Event, entry: Entry<'_>) {
        let listing = &recording.listing;
        match event {
            &Event::Declare(variable) => {
                let length = listing.module()[variable].ty.words() as usize;
                for lane in entry.lanes.lanes() {
                    let Some(start) = start_of(listing, variable, lane) else { continue };
                    match entry.of(lane) {
                        [] => self.words[start..][..length].fill(0),
                        words => self.words[start..][..length].copy_from_slice(words),
                    }
                }
            }
            Event::Assign { variable, offsets, .. } if entry.lanes.0 == 0 => {
                self.assign(listing, *variable, offsets, entry.words, recording.tape.own);
            }
            Event::Assign { variable, offsets, .. } => {
                entry.lanes.lanes().for_each(|lane| self.assign(listing, *variable, offsets, entry.of(lane), lane));
            }
            _ => {}
        }
    }

    fn assign(&mut self, listing: &Listing, variable: VariableId, offsets: &[u32], words: &[u32], lane: usize) {
        let Some(write) = Write::new(listing, variable, offsets, words) else { return };
        let values = offsets.iter().map(|offset| write.base + offset).zip(&words[1..]);
        match (start_of(listing, variable, lane), listing.placement(variable)) {
            (Some(start), _) => values.for_each(|(offset, &word)| self.words[start + offset as usize] = word),
            (None, Placement::Shared { word: start }) => {
                self.written.extend(values.map(|(offset, &word)| ((Memory::Shared, start + offset), word)));
            }
            (None, Placement::Block { first, .. }) => {
                let block = Memory::Block(BlockId(first.0 + write.element));
                self.written.extend(values.map(|(offset, &word)| ((block, offset), word)));
            }
            (None, _) => {}
        }
    }

    /// A variable that the invocation holds, in one lane of the quad.
    pub fn variable(&self, listing: &Listing, variable: VariableId, lane: usize) -> Option<&[u32]> {
        self.words.get(start_of(listing, variable, lane)?..)?.get(..listing.module()[variable].ty.words() as usize)
    }

    /// The word with this index. Out of range it is zero.
    pub fn memory(&self, recording: &Recording, memory: Memory, index: u32) -> u32 {
        let written = self.written.get(&(memory, index));
        let word = match memory {
            Memory::Block(block) => {
                let initial = recording.blocks.get(block.0 as usize).and_then(|words| words.get(index as usize));
                initial.map(|initial| written.unwrap_or(initial))
            }
            _ => written,
        };
        word.copied().unwrap_or(0)
    }

    /// The frames in the user's code, innermost first.
    pub fn stack(&self) -> impl Iterator<Item = (&Frame, Cursor)> {
        self.frames.iter().rev().filter_map(|frame| Some((frame, frame.cursor?)))
    }
}

fn start_of(listing: &Listing, variable: VariableId, lane: usize) -> Option<usize> {
    Some(lane * listing.lane_words + listing.home(variable)?)
}

/// Where an [`Event::Assign`] went.
#[derive(Clone, Copy)]
pub(super) struct Write {
    /// What is added to each offset.
    pub base: u32,
    /// Of an array of blocks.
    pub element: u32,
}

impl Write {
    /// `None` if it was dropped.
    pub(super) fn new(listing: &Listing, variable: VariableId, offsets: &[u32], words: &[u32]) -> Option<Write> {
        let base = Some(words[0]).filter(|&base| base < OUT_OF_RANGE)?;
        let element = match (listing.placement(variable), words.get(1 + offsets.len())) {
            (Placement::Block { first, .. }, Some(block)) => block.checked_sub(first.0)?,
            (Placement::Block { .. }, None) => 0,
            _ => offsets.iter().all(|offset| base + offset < listing.module()[variable].ty.words()).then_some(0)?,
        };
        Some(Write { base, element })
    }
}
