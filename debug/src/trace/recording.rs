//! All that is needed to replay one invocation.

use std::collections::BTreeSet;
use std::sync::Arc;

use softshade_frontend::program::Placement;
use softshade_frontend::source::{FileId, Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{FunctionId, Module, Statement, StatementKind, VariableId};
use softshade_interp::{Event, PointId};
use softshade_raster::Shading;
use softshade_raster::resources::Bindings;

use super::tape::Tape;
use crate::code::{Code, StageCode};
use crate::{DrawPosition, RowOrder, Subject};

pub struct Recording {
    pub listing: Arc<Listing>,
    pub position: DrawPosition,
    pub subject: Subject,
    pub rows: RowOrder,
    pub tape: Tape,
    pub bound: Arc<Bound>,
    /// The words of each block when the invocation's batch or work group started.
    pub blocks: Arc<[Vec<u32>]>,
}

/// What stays the same throughout a draw.
pub struct Bound {
    /// The words of the default block.
    pub uniforms: Arc<[u32]>,
    /// The texture units, as they were when the draw began.
    pub textures: Bindings,
}

/// A stage's code, with the tables that a replay looks things up in.
pub struct Listing {
    pub code: Arc<Code>,
    pub stage: Stage,
    /// By point. Generated code has none, and neither has a statement that is not worth a stop.
    lines: Vec<Option<Line>>,
    /// By variable: where it starts among the words of a lane, if the invocation holds it.
    homes: Vec<Option<usize>>,
    pub(super) lane_words: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: FileId,
    pub number: u32,
}

impl Bound {
    /// Textures are kept only `with_textures`: a trace has what was read from them.
    pub(super) fn new(shading: &Shading, with_textures: bool) -> Bound {
        let textures = if with_textures { shading.bindings.snapshot_of_textures() } else { Bindings::default() };
        Bound { uniforms: shading.uniforms.clone(), textures }
    }
}

impl Listing {
    pub(super) fn new(code: &Arc<Code>, stage: Stage) -> Option<Listing> {
        let StageCode { linked, shader } = code.stage(stage)?;
        let homes = vec![None; linked.placements.len()];
        let mut listing = Listing { code: code.clone(), stage, lines: Vec::new(), homes, lane_words: 0 };
        let idle = idle_declarations(&linked.module);
        for point in shader.points() {
            let is_idle = matches!(point.event, Event::Statement { .. }) && idle.contains(&point.span);
            listing.lines.push(listing.line_at(point.span).filter(|_| !is_idle));
            let (Event::Declare(variable) | Event::Assign { variable, .. }) = point.event else { continue };
            let home = &mut listing.homes[variable.0 as usize];
            let placement = &linked.placements[variable.0 as usize];
            if home.is_none() && matches!(placement, Placement::Private | Placement::Interface { .. }) {
                *home = Some(listing.lane_words);
                listing.lane_words += linked.module[variable].ty.words() as usize;
            }
        }
        Some(listing)
    }

    pub fn stage_code(&self) -> StageCode<'_> {
        self.code.stage(self.stage).expect("a listing is made of a stage that the program has")
    }

    pub fn module(&self) -> &Module {
        &self.stage_code().linked.module
    }

    pub fn sources(&self) -> &Sources {
        &self.code.sources
    }

    pub fn placement(&self, variable: VariableId) -> &Placement {
        &self.stage_code().linked.placements[variable.0 as usize]
    }

    pub fn line(&self, point: PointId) -> Option<Line> {
        self.lines[point.0 as usize]
    }

    /// `None` in generated code.
    pub fn line_at(&self, span: Span) -> Option<Line> {
        (!self.code.is_generated(span)).then(|| Line { file: span.file, number: self.sources().location(span).line })
    }

    /// Where a function's body ends.
    pub fn closing_brace(&self, function: FunctionId) -> Span {
        let function = &self.module()[function];
        let body = function.body.as_ref().map_or(function.span, |body| body.span);
        Span { start: body.end.saturating_sub(1), ..body }
    }

    pub fn home(&self, variable: VariableId) -> Option<usize> {
        self.homes[variable.0 as usize]
    }

    pub fn file_name(&self, file: FileId) -> &str {
        self.sources()[file].name()
    }
}

/// Those of globals that compute nothing. A shader may have dozens before `main`.
fn idle_declarations(module: &Module) -> BTreeSet<Span> {
    let is_idle = |statement: &&Statement| match &statement.kind {
        StatementKind::Declare(variable, value) => value.is_none() || module[*variable].constant.is_some(),
        _ => false,
    };
    module.initializers.iter().filter(is_idle).map(|statement| statement.span).collect()
}
