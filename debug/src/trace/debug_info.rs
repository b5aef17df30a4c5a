//! The tables that lead from an instrumented stage back to its lines and variables.

use std::collections::BTreeSet;
use std::sync::Arc;

use softshade_frontend::program::Placement;
use softshade_frontend::source::{FileId, Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{FunctionId, Module, Statement, StatementKind, Storage, VariableId};
use softshade_interp::{Event, Point, PointId};

use crate::instrument::{InstrumentedProgram, StageCode};

/// One stage of a program that was compiled for tracing, with the tables that a replay looks things up in.
pub struct DebugInfo {
    pub(crate) program: Arc<InstrumentedProgram>,
    pub(crate) stage: Stage,
    /// The line of each point. Generated code has none, and neither has a statement that is not worth a stop.
    lines: Vec<Option<Line>>,
    /// Where each variable starts among the words of a lane. Uniforms, memory and unused variables are not there.
    lane_offsets: Vec<Option<usize>>,
    /// How many words all variables of one lane take.
    pub(super) lane_words: usize,
}

/// A line of the user's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    /// A file of [`DebugInfo::sources`].
    pub file: FileId,
    /// The line's number in that file, from 1.
    pub number: u32,
}

impl DebugInfo {
    /// Gives `None` if the program has no such stage.
    pub(super) fn new(program: &Arc<InstrumentedProgram>, stage: Stage) -> Option<DebugInfo> {
        let StageCode { linked, shader } = program.stage(stage)?;
        let lane_offsets = vec![None; linked.placements.len()];
        let mut info = DebugInfo { program: program.clone(), stage, lines: Vec::new(), lane_offsets, lane_words: 0 };
        let trivial = trivial_declarations(&linked.module);
        for point in shader.points() {
            let is_trivial = matches!(point.event, Event::Statement { .. }) && trivial.contains(&point.span);
            info.lines.push(if is_trivial { None } else { info.line_of_span(point.span) });
            if let Event::Declare(variable) | Event::Assign { variable, .. } = point.event {
                info.allocate(variable);
            }
        }
        Some(info)
    }

    /// Makes room in each lane for a variable that the invocation holds itself, unless it has room already.
    fn allocate(&mut self, variable: VariableId) {
        let is_in_lane = matches!(self.placement(variable), Placement::Private | Placement::Interface { .. });
        if is_in_lane && self.lane_offset(variable).is_none() {
            self.lane_offsets[variable.0 as usize] = Some(self.lane_words);
            self.lane_words += self.module()[variable].ty.words() as usize;
        }
    }

    /// The files of the program, generated ones included.
    pub fn sources(&self) -> &Sources {
        &self.program.sources
    }

    /// The name that messages give a file of [`DebugInfo::sources`].
    pub fn file_name(&self, file: FileId) -> &str {
        self.sources()[file].name()
    }

    pub(crate) fn stage_code(&self) -> StageCode<'_> {
        self.program.stage(self.stage).expect("debug information is made only for a stage that the program has")
    }

    pub(crate) fn module(&self) -> &Module {
        &self.stage_code().linked.module
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = (PointId, &Point)> {
        (0..).map(PointId).zip(self.stage_code().shader.points())
    }

    pub(crate) fn placement(&self, variable: VariableId) -> &Placement {
        &self.stage_code().linked.placements[variable.0 as usize]
    }

    /// The variables that have one storage qualifier, in order of declaration.
    pub(crate) fn variables(&self, storage: Storage) -> impl Iterator<Item = VariableId> {
        let variables = (0..).map(VariableId).zip(&self.module().variables);
        variables.filter(move |(_, variable)| variable.storage == storage).map(|(id, _)| id)
    }

    /// Where a variable starts among the words of a lane, if the invocation holds it and uses it.
    pub(crate) fn lane_offset(&self, variable: VariableId) -> Option<usize> {
        self.lane_offsets[variable.0 as usize]
    }

    /// Gives `None` if the point is not to be shown or stopped at.
    pub(crate) fn line_of_point(&self, point: PointId) -> Option<Line> {
        self.lines[point.0 as usize]
    }

    /// Gives `None` in generated code.
    pub(crate) fn line_of_span(&self, span: Span) -> Option<Line> {
        (!self.program.is_generated(span)).then(|| Line { file: span.file, number: self.sources().location(span).line })
    }

    /// The last character of a function's body.
    pub(crate) fn closing_brace(&self, function: FunctionId) -> Span {
        let function = &self.module()[function];
        let body = function.body.as_ref().map_or(function.span, |body| body.span);
        Span { start: body.end.saturating_sub(1), ..body }
    }
}

/// The declarations of globals that compute nothing. A shader may have dozens before `main`, and none is worth a stop.
fn trivial_declarations(module: &Module) -> BTreeSet<Span> {
    let is_trivial = |statement: &&Statement| match &statement.kind {
        StatementKind::Declare(variable, value) => value.is_none() || module[*variable].constant.is_some(),
        _ => false,
    };
    module.initializers.iter().filter(is_trivial).map(|statement| statement.span).collect()
}
