//! The state of a recorded invocation at one moment, and how the next entry of its tape changes that state.
//!
//! No shader runs here. Assignments are copied from the tape into the variables, and calls and returns push and pop
//! frames. The replay also decides which statements are *stops*, where a debugger's `step` ends. A stop is the first
//! statement on a new line, or a statement that a loop comes back to within one line:
//!
//! ```text
//! 4  float sum = 0.0; float x = 1.0;           a stop at `float sum`, and none at `float x`
//! 5  for (int i = 0; i < 2; i++) sum += x;     a stop at `int i`, and at each later test of `i < 2`
//! 6  }                                         a stop, if the function is `void`
//! ```

use rustc_hash::FxHashMap;
use softshade_frontend::program::{BlockId, Placement};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{FunctionId, VariableId};
use softshade_frontend::types::Type;
use softshade_interp::{Event, Memory, OUT_OF_RANGE, PointId, ScopeId};

use super::tape::{Entry, QuadMask};
use super::{DebugInfo, Line, Recording};

/// About how many words an entry of a hash map of words takes.
const WORDS_PER_MAP_ENTRY: usize = 8;

#[derive(Clone)]
pub(crate) struct Replay {
    /// Where the next entry is on the tape.
    pub position: usize,
    /// The calls that are open, outermost first. The first frame is that of the globals' initializers.
    pub frames: Vec<Frame>,
    /// The variables of each lane of the quad, one lane after the other.
    lane_words: Vec<u32>,
    /// The words of blocks and shared memory that have been written, by their index.
    written: FxHashMap<(Memory, u32), u32>,
}

/// A call that has not returned.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    /// It is `None` for the globals' initializers.
    pub function: Option<FunctionId>,
    /// Tells this call from all others: it is the replay's position when the call began.
    pub call_id: usize,
    /// It is `None` in generated code, and before the first statement.
    pub cursor: Option<Cursor>,
    /// The replay's position at the frame's last stop.
    pub last_stop: usize,
    /// Where each statement starts in the source that has run since the last stop.
    statements_since_stop: Vec<u32>,
}

/// The statement that a frame is at.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub span: Span,
    pub line: Line,
    pub scope: Option<ScopeId>,
    /// The lanes of the quad that have come here together.
    pub lanes: QuadMask,
}

/// Something that the recorded invocation itself did.
pub(crate) struct Step<'a> {
    pub point: PointId,
    pub event: &'a Event,
    pub words: &'a [u32],
    pub is_stop: bool,
}

impl Replay {
    pub(crate) fn new(recording: &Recording) -> Replay {
        let lanes = if recording.tape.has_quad() { 4 } else { 1 };
        let lane_words = vec![0; lanes * recording.debug_info.lane_words];
        Replay { position: 0, frames: vec![Frame::default()], lane_words, written: FxHashMap::default() }
    }

    /// About how much memory a clone takes.
    pub(crate) fn size_in_words(&self) -> usize {
        self.lane_words.len() + WORDS_PER_MAP_ENTRY * self.written.len()
    }

    /// Goes on to the next thing that the invocation did. What other lanes did before that is applied on the way.
    pub(crate) fn advance<'a>(&mut self, recording: &'a Recording) -> Option<Step<'a>> {
        let Recording { debug_info, tape, .. } = recording;
        let code = debug_info.stage_code();
        loop {
            let entry_position = self.position;
            let entry = tape.read(&mut self.position)?;
            let point = code.point(entry.point);
            self.apply_to_variables(recording, &point.event, entry);
            if !entry.lanes.contains(tape.own_lane) {
                continue;
            }
            let words = entry.lane_words(tape.own_lane);
            let mut step = Step { point: entry.point, event: &point.event, words, is_stop: false };
            match point.event {
                Event::Statement { scope } => {
                    if let Some(line) = debug_info.line_of_point(entry.point) {
                        step.is_stop =
                            self.enter_statement(Cursor { span: point.span, line, scope, lanes: entry.lanes });
                    }
                }
                Event::Call(function) => self.push_frame(function, code.linked.main),
                Event::Return(function) => match self.stop_before_return(debug_info, function, entry.lanes) {
                    Some(closing_brace) => {
                        // The entry is read again, so that the return itself is the step after this one.
                        self.position = entry_position;
                        self.stop_at(closing_brace);
                        step = Step { event: &Event::Statement { scope: None }, words: &[], is_stop: true, ..step };
                    }
                    None => drop(self.frames.pop()),
                },
                _ => {}
            }
            return Some(step);
        }
    }

    fn push_frame(&mut self, function: FunctionId, main: FunctionId) {
        // The initializers have finished by then, and do not show as the caller of `main`.
        if function == main {
            self.frames[0].cursor = None;
        }
        self.frames.push(Frame { function: Some(function), call_id: self.position, ..Frame::default() });
    }

    /// Moves the innermost frame to a statement, and says whether that is a stop.
    fn enter_statement(&mut self, cursor: Cursor) -> bool {
        let Some(frame) = self.frames.last_mut() else { return false };
        let is_new_line = frame.cursor.is_none_or(|last| last.line != cursor.line);
        // All statements from one macro start at the same place, so a direct repetition is not a loop.
        let is_repetition = frame.statements_since_stop.last() == Some(&cursor.span.start);
        let has_looped = !is_repetition && frame.statements_since_stop.contains(&cursor.span.start);
        if is_new_line || has_looped {
            self.stop_at(cursor);
            return true;
        }
        frame.cursor = Some(cursor);
        if !is_repetition {
            frame.statements_since_stop.push(cursor.span.start);
        }
        false
    }

    fn stop_at(&mut self, cursor: Cursor) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.cursor = Some(cursor);
        frame.last_stop = self.position;
        frame.statements_since_stop.clear();
        frame.statements_since_stop.push(cursor.span.start);
    }

    /// A `void` function stops at its closing brace, to show what its last line did, unless that was only to return.
    fn stop_before_return(&self, debug_info: &DebugInfo, function: FunctionId, lanes: QuadMask) -> Option<Cursor> {
        let frame = self.frames.last()?;
        let closing_brace = debug_info.closing_brace(function);
        let has_nothing_to_show = |last: Cursor| {
            let is_lone_return = || {
                frame.statements_since_stop.len() == 1
                    && first_word(debug_info.sources().snippet(last.span)) == "return"
            };
            last.span == closing_brace || is_lone_return()
        };
        if debug_info.module()[function].result != Type::Void || frame.cursor.is_some_and(has_nothing_to_show) {
            return None;
        }
        let scope = frame.cursor.and_then(|last| last.scope);
        Some(Cursor { span: closing_brace, line: debug_info.line_of_span(closing_brace)?, scope, lanes })
    }

    fn apply_to_variables(&mut self, recording: &Recording, event: &Event, entry: Entry<'_>) {
        let debug_info = &recording.debug_info;
        match event {
            &Event::Declare(variable) => {
                for lane in entry.lanes.lanes() {
                    self.declare(debug_info, variable, entry.lane_words(lane), lane);
                }
            }
            // Another invocation made this write.
            Event::Assign { variable, offsets, .. } if entry.lanes == QuadMask::NONE => {
                self.assign(debug_info, *variable, offsets, entry.words, recording.tape.own_lane);
            }
            Event::Assign { variable, offsets, .. } => {
                for lane in entry.lanes.lanes() {
                    self.assign(debug_info, *variable, offsets, entry.lane_words(lane), lane);
                }
            }
            _ => {}
        }
    }

    /// A variable without an initial value is zero.
    fn declare(&mut self, debug_info: &DebugInfo, variable: VariableId, initial_value: &[u32], lane: usize) {
        let Some(start) = start_in_lane(debug_info, variable, lane) else { return };
        let words = &mut self.lane_words[start..][..debug_info.module()[variable].ty.words() as usize];
        if initial_value.is_empty() { words.fill(0) } else { words.copy_from_slice(initial_value) }
    }

    /// `words` are those of an [`Event::Assign`]: a base offset, and then a word for each of the `offsets`.
    fn assign(&mut self, debug_info: &DebugInfo, variable: VariableId, offsets: &[u32], words: &[u32], lane: usize) {
        let Some(target) = WriteTarget::decode(debug_info, variable, offsets, words) else { return };
        let writes = offsets.iter().map(|offset| target.base + offset).zip(words[1..].iter().copied());
        if let Some(start) = start_in_lane(debug_info, variable, lane) {
            writes.for_each(|(offset, word)| self.lane_words[start + offset as usize] = word);
            return;
        }
        let (memory, start) = match debug_info.placement(variable) {
            Placement::Shared { word } => (Memory::Shared, *word),
            Placement::Block { first, .. } => (Memory::Block(BlockId(first.0 + target.block_index)), 0),
            _ => return,
        };
        self.written.extend(writes.map(|(offset, word)| ((memory, start + offset), word)));
    }

    /// The words of a variable that the invocation holds, in one lane of the quad. A constant has those of its tree.
    pub(crate) fn variable<'a>(&'a self, info: &'a DebugInfo, variable: VariableId, lane: usize) -> Option<&'a [u32]> {
        let declared = &info.module()[variable];
        let length = declared.ty.words() as usize;
        let held = start_in_lane(info, variable, lane).and_then(|start| self.lane_words.get(start..start + length));
        held.or(declared.constant.as_deref())
    }

    /// The word of a block or of shared memory that has this index. A word that is out of range is zero.
    pub(crate) fn memory(&self, recording: &Recording, memory: Memory, index: u32) -> u32 {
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

    /// The frames that are in the user's code, innermost first.
    pub(crate) fn stack(&self) -> impl Iterator<Item = (&Frame, Cursor)> {
        self.frames.iter().rev().filter_map(|frame| Some((frame, frame.cursor?)))
    }

    /// Whether no call is open, as is so once `main` has returned.
    pub(super) fn is_outside_functions(&self) -> bool {
        self.frames.len() == 1
    }
}

fn start_in_lane(debug_info: &DebugInfo, variable: VariableId, lane: usize) -> Option<usize> {
    Some(lane * debug_info.lane_words + debug_info.lane_offset(variable)?)
}

fn first_word(text: &str) -> &str {
    text.split(|character: char| !character.is_alphanumeric() && character != '_').next().unwrap_or_default()
}

/// Where an [`Event::Assign`] wrote.
#[derive(Clone, Copy)]
pub(super) struct WriteTarget {
    /// What is added to each of the event's offsets. It comes from the indices that were not constant.
    pub base: u32,
    /// Which block of an array of blocks was written. It is zero for any other variable.
    pub block_index: u32,
}

impl WriteTarget {
    /// Gives `None` if the write was out of range, and so was dropped.
    pub(super) fn decode(
        info: &DebugInfo,
        variable: VariableId,
        offsets: &[u32],
        words: &[u32],
    ) -> Option<WriteTarget> {
        let base = words[0];
        if base >= OUT_OF_RANGE {
            return None;
        }
        let Placement::Block { first, .. } = info.placement(variable) else {
            let is_inside = offsets.iter().all(|offset| base + offset < info.module()[variable].ty.words());
            return is_inside.then_some(WriteTarget { base, block_index: 0 });
        };
        let block_index = match words.get(1 + offsets.len()) {
            Some(block) => block.checked_sub(first.0)?,
            None => 0,
        };
        Some(WriteTarget { base, block_index })
    }
}
