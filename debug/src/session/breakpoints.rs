//! Breakpoints and watchpoints.

use std::path::Path;
use std::rc::Rc;

use softshade_frontend::source::FileId;
use softshade_frontend::tree::FunctionId;
use softshade_frontend::types::Type;
use softshade_interp::{Event, PointId, ScopeId};

use super::evaluate::Compiled;
use super::{Halt, Session};
use crate::trace::{Line, Listing};
use crate::{Error, Result, Value};

/// Where a breakpoint is asked for.
pub enum Location<'a> {
    /// By default in the current file.
    Line {
        file: Option<&'a str>,
        number: u32,
    },
    Function(&'a str),
}

pub struct Trap {
    pub id: u32,
    /// A breakpoint's: one for each overload, or for each time that a file is included. A watchpoint has none.
    pub lines: Vec<Line>,
    /// A breakpoint's condition, or what a watchpoint watches.
    pub expression: Option<String>,
    pub is_enabled: bool,
    watch: Option<Watch>,
}

struct Watch {
    /// It keeps to the variables that it was set on, wherever the invocation is.
    compiled: Rc<Compiled>,
    /// A change counts only if this holds after it. It keeps to its variables likewise.
    condition: Option<Rc<Compiled>>,
    last: Option<Value>,
}

/// A statement that a breakpoint can be at.
#[derive(Clone, Copy)]
struct Site {
    line: Line,
    scope: Option<ScopeId>,
}

impl Session {
    pub fn traps(&self) -> &[Trap] {
        &self.traps
    }

    /// A line without code gives way to the next that has some.
    pub fn set_breakpoint(&mut self, location: &Location<'_>, condition: Option<&str>) -> Result<&Trap> {
        let sites = self.sites_at(location)?;
        for (site, condition) in sites.iter().zip(std::iter::repeat(condition).map_while(|it| it)) {
            self.evaluator.compile(condition, site.scope)?.expect_condition()?;
        }
        Ok(self.add_trap(sites.iter().map(|site| site.line).collect(), condition, None))
    }

    pub fn set_watchpoint(&mut self, expression: &str, condition: Option<&str>, frame: usize) -> Result<&Trap> {
        let cursor = self.cursor(frame);
        let scope = cursor.and_then(|cursor| cursor.scope);
        let compiled = self.evaluator.compile(expression, scope)?;
        let condition = condition.map(|condition| self.evaluator.compile(condition, scope)).transpose()?;
        condition.as_deref().map_or(Ok(()), Compiled::expect_condition)?;
        let last = Some(self.evaluator.value(&compiled, &self.now.replay, cursor)?);
        Ok(self.add_trap(Vec::new(), Some(expression), Some(Watch { compiled, condition, last })))
    }

    fn add_trap(&mut self, lines: Vec<Line>, expression: Option<&str>, watch: Option<Watch>) -> &Trap {
        self.last_trap += 1;
        self.traps.push(Trap {
            id: self.last_trap,
            lines,
            expression: expression.map(str::to_owned),
            is_enabled: true,
            watch,
        });
        &self.traps[self.traps.len() - 1]
    }

    /// Says whether there was one.
    pub fn remove_trap(&mut self, id: u32) -> bool {
        self.traps.extract_if(.., |trap| trap.id == id).count() > 0
    }

    /// Says whether there is one.
    pub fn enable_trap(&mut self, id: u32, is_enabled: bool) -> bool {
        self.traps.iter_mut().find(|trap| trap.id == id).map(|trap| trap.is_enabled = is_enabled).is_some()
    }

    /// The first line that a breakpoint there would be at.
    pub fn line_at(&self, location: &Location<'_>) -> Result<Option<Line>> {
        Ok(self.sites_at(location)?.first().map(|site| site.line))
    }

    fn sites_at(&self, location: &Location<'_>) -> Result<Vec<Site>> {
        match *location {
            Location::Line { file, number } => self.sites_at_line(file, number),
            Location::Function(name) => sites_in_function(self.listing(), name),
        }
    }

    fn sites_at_line(&self, name: Option<&str>, number: u32) -> Result<Vec<Site>> {
        let listing = self.listing();
        let current = self.cursor(0).map(|cursor| cursor.line).or_else(|| sites(listing).last().map(|site| site.line));
        let name = name.or(current.map(|line| listing.file_name(line.file))).unwrap_or_default();
        let files = listing.sources().iter().filter(|(_, file)| is_same_file(file.name(), name));
        let files: Vec<FileId> = files.map(|(id, _)| id).collect();
        if files.is_empty() {
            let names = sites(listing).map(|site| listing.file_name(site.line.file));
            return Err(Error::NoSuchFile { name: name.to_owned(), known: names.map(str::to_owned).collect() });
        }
        let later = || sites(listing).filter(|site| files.contains(&site.line.file) && site.line.number >= number);
        let first =
            later().map(|site| site.line.number).min().filter(|&first| !is_dead(listing, &files, number..first));
        let first =
            first.ok_or_else(|| Error::NoCodeAtLine { stage: listing.stage, file: name.to_owned(), line: number })?;
        Ok(distinct(later().filter(|site| site.line.number == first)))
    }

    /// A condition that cannot be evaluated counts as true.
    pub(super) fn breakpoint_here(&mut self) -> Option<Halt> {
        let Session { traps, evaluator, now, .. } = self;
        let cursor = now.replay.frames.last()?.cursor?;
        let mut holds = |condition: &str| {
            let value = evaluator.compile(condition, cursor.scope);
            value
                .and_then(|it| evaluator.value(&it, &now.replay, Some(cursor)))
                .map_or(true, |value| value.words() != [0] || *value.ty() != Type::BOOL)
        };
        let mut here = traps.iter().filter(|trap| trap.is_enabled && trap.lines.contains(&cursor.line));
        here.find(|trap| trap.expression.as_deref().is_none_or(&mut holds)).map(|trap| Halt::Breakpoint(trap.id))
    }

    /// Compares each watchpoint with what it was at the last call, and gives the first that differs.
    pub(super) fn changed_watchpoint(&mut self) -> Option<Halt> {
        let mut halt = None;
        let holds = |condition: &Compiled| {
            self.evaluator.value(condition, &self.now.replay, None).map_or(true, |value| value.words() != [0])
        };
        for (id, watch) in self
            .traps
            .iter_mut()
            .filter(|trap| trap.is_enabled)
            .filter_map(|trap| Some((trap.id, trap.watch.as_mut()?)))
        {
            let value = self.evaluator.value(&watch.compiled, &self.now.replay, None).ok();
            if value != watch.last
                && let (Some(old), Some(new)) = (std::mem::replace(&mut watch.last, value.clone()), value)
                && watch.condition.as_deref().is_none_or(holds)
            {
                halt = halt.or(Some(Halt::Watchpoint { id, old, new }));
            }
        }
        halt
    }
}

/// Each statement, and each closing brace that can be a stop.
fn sites(listing: &Listing) -> impl Iterator<Item = Site> {
    let mut last_scope = None;
    (0..).zip(listing.stage_code().shader.points()).filter_map(move |(id, point)| match point.event {
        Event::Statement { scope } => {
            last_scope = scope;
            Some(Site { line: listing.line(PointId(id))?, scope })
        }
        Event::Return(function) if listing.module()[function].result.words() == 0 => {
            Some(Site { line: listing.line_at(listing.closing_brace(function))?, scope: last_scope })
        }
        _ => None,
    })
}

/// The first statement on each line.
fn distinct(sites: impl Iterator<Item = Site>) -> Vec<Site> {
    let mut sites: Vec<Site> = sites.collect();
    sites.sort_by_key(|site| site.line);
    sites.dedup_by_key(|site| site.line);
    sites
}

/// Whether a function ends among these lines. A breakpoint in one that is never called must not slip into the next.
fn is_dead(listing: &Listing, files: &[FileId], lines: std::ops::Range<u32>) -> bool {
    let ends = (0..listing.module().functions.len() as u32).map(FunctionId);
    let ends = ends.filter(|&id| listing.module()[id].body.is_some());
    let mut ends = ends.filter_map(|id| listing.line_at(listing.closing_brace(id)));
    ends.any(|end| files.contains(&end.file) && lines.contains(&end.number))
}

fn sites_in_function(listing: &Listing, name: &str) -> Result<Vec<Site>> {
    let functions = &listing.module().functions;
    let bodies: Vec<_> = functions.iter().filter(|it| it.name == name).filter_map(|it| it.body.as_ref()).collect();
    if bodies.is_empty() {
        let names = functions.iter().map(|function| function.name.as_str());
        return Err(Error::NoSuchFunction { name: name.to_owned(), known: names.map(str::to_owned).collect() });
    }
    let first_sites = bodies.iter().filter_map(|body| {
        let points = (0..).map(PointId).zip(listing.stage_code().shader.points());
        let mut within =
            points.filter(|(_, point)| body.span.to(point.span) == body.span && point.span.file == body.span.file);
        within.find_map(|(id, point)| match point.event {
            Event::Statement { scope } => Some(Site { line: listing.line(id)?, scope }),
            _ => None,
        })
    });
    let sites = distinct(first_sites);
    if sites.is_empty() { Err(Error::NoCodeInFunction(name.to_owned())) } else { Ok(sites) }
}

/// By its name, the end of its path, or another path to it.
fn is_same_file(known: &str, given: &str) -> bool {
    let canonical = |path: &str| Path::new(path).canonicalize().ok();
    Path::new(known).ends_with(given) || canonical(known).is_some_and(|known| Some(known) == canonical(given))
}
