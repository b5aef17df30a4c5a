//! What an expression sees of textures and memory while it runs.

use softshade_interp::{
    Atomic, Event, ImageRequest, LaneMask, Memory, Observation, Point, Resources, Row, TextureRequest,
};

use super::RESULT_FORMAT;
use crate::ExpressionError;
use crate::trace::{Recording, Replay};

/// Serves memory as it is at one moment of a replay. Writes are dropped, because an expression changes nothing.
pub(super) struct ReplayResources<'a> {
    textures: &'a mut dyn Resources,
    recording: &'a Recording,
    replay: &'a Replay,
    /// The points of the expression's shader.
    points: &'a [Point],
    /// The words that each lane of the quad has printed as its result.
    results: [Option<Vec<u32>>; 4],
    /// It is set when the expression reads something that a recording does not have.
    failure: Option<ExpressionError>,
}

impl<'a> ReplayResources<'a> {
    pub(super) fn new(
        textures: &'a mut dyn Resources,
        recording: &'a Recording,
        replay: &'a Replay,
        points: &'a [Point],
    ) -> ReplayResources<'a> {
        ReplayResources { textures, recording, replay, points, results: Default::default(), failure: None }
    }

    /// The result of each lane of the quad. A lane that did not run, or that discarded, has none.
    pub(super) fn into_results(self) -> Result<[Option<Vec<u32>>; 4], ExpressionError> {
        self.failure.map_or(Ok(self.results), Err)
    }
}

impl Resources for ReplayResources<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32 {
        self.textures.texture(request, result)
    }

    fn image(&mut self, _: &ImageRequest<'_>, _: &mut [Row; 4]) -> u32 {
        self.failure = Some(ExpressionError::ReadsImage);
        0
    }

    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row) {
        if matches!(memory, Memory::Counters(_)) {
            self.failure = Some(ExpressionError::ReadsAtomicCounter);
        }
        for lane in lanes.lanes() {
            result.0[lane] = self.replay.memory(self.recording, memory, address.0[lane] / 4);
        }
    }

    fn store(&mut self, _: Memory, _: &Row, _: &Row, _: LaneMask) {}

    fn atomic(&mut self, memory: Memory, address: &Row, _: Atomic<'_>, lanes: LaneMask, result: &mut Row) {
        self.load(memory, address, lanes, result);
    }

    fn size(&self, memory: Memory) -> u32 {
        let Memory::Block(block) = memory else { return 0 };
        self.recording.blocks.get(block.0 as usize).map_or(0, |words| 4 * words.len() as u32)
    }

    fn observe(&mut self, observation: &Observation<'_>) {
        // A function that the expression calls may have prints of its own.
        let event = &self.points[observation.point.0 as usize].event;
        if matches!(event, Event::Print { format, .. } if **format == *RESULT_FORMAT) {
            for lane in (observation.lanes & !observation.helpers).lanes() {
                self.results[lane] = Some(observation.words(lane).collect());
            }
        }
    }
}
