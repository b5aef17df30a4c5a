//! Query objects and sync objects (OpenGL 4.6, chapter 4).

use std::sync::Arc;

use softshade_raster::{Counters, MAX_VERTEX_STREAMS, Statistics};

use super::Kind;

gl_enum! {
    /// What a query measures.
    enum QueryTarget {
        SamplesPassed = SAMPLES_PASSED if DESKTOP,
        AnySamplesPassed = ANY_SAMPLES_PASSED,
        AnySamplesPassedConservative = ANY_SAMPLES_PASSED_CONSERVATIVE,
        PrimitivesGenerated = PRIMITIVES_GENERATED if ES31,
        PrimitivesWritten = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN if ES30,
        Overflow = TRANSFORM_FEEDBACK_OVERFLOW if DESKTOP,
        StreamOverflow = TRANSFORM_FEEDBACK_STREAM_OVERFLOW if DESKTOP,
        TimeElapsed = TIME_ELAPSED,
        Timestamp = TIMESTAMP,
    }
}

#[derive(Debug)]
pub(crate) struct Query {
    /// It is fixed when the object is made.
    pub target: QueryTarget,
    /// The vertex stream that it was last begun for.
    pub stream: usize,
    pub is_active: bool,
    /// What the draws between its beginning and its end have counted. Some of them may still be waiting to run.
    pub counters: Vec<Arc<Counters>>,
    /// The result of a timer. While the timer is active, this is when it began.
    pub nanoseconds: u64,
}

/// A fence. Making one runs all the commands before it, so it is always signalled.
pub(crate) struct Sync;

impl Kind for Query {
    const NOUN: &'static str = "query";
}

impl Kind for Sync {
    const NOUN: &'static str = "sync object";
}

impl QueryTarget {
    pub(crate) fn is_occlusion(self) -> bool {
        use QueryTarget::*;
        matches!(self, SamplesPassed | AnySamplesPassed | AnySamplesPassedConservative)
    }

    /// The number of queries with this target that can be active at once, each for its own vertex stream.
    pub(crate) fn stream_count(self) -> usize {
        use QueryTarget::*;
        if matches!(self, PrimitivesGenerated | PrimitivesWritten | StreamOverflow) { MAX_VERTEX_STREAMS } else { 1 }
    }
}

impl Query {
    pub(crate) fn new(target: QueryTarget) -> Query {
        Query { target, stream: 0, is_active: false, counters: Vec::new(), nanoseconds: 0 }
    }

    /// The result. Every draw that the query counts must have run.
    pub(crate) fn result(&self) -> u64 {
        let total =
            |count: &dyn Fn(Statistics) -> u64| self.counters.iter().map(|counters| count(counters.read())).sum();
        let any = |count: &dyn Fn(Statistics) -> u64| u64::min(total(count), 1);
        let stream = self.stream;
        match self.target {
            QueryTarget::SamplesPassed => total(&|counted| counted.samples_passed),
            QueryTarget::AnySamplesPassed | QueryTarget::AnySamplesPassedConservative => {
                any(&|counted| counted.samples_passed)
            }
            QueryTarget::PrimitivesGenerated => total(&|counted| counted.primitives_generated[stream]),
            QueryTarget::PrimitivesWritten => total(&|counted| counted.primitives_written[stream]),
            QueryTarget::Overflow => any(&|counted| counted.primitives_lost.iter().sum()),
            QueryTarget::StreamOverflow => any(&|counted| counted.primitives_lost[stream]),
            QueryTarget::TimeElapsed | QueryTarget::Timestamp => self.nanoseconds,
        }
    }
}
