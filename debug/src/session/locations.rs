//! Finds the statements that a breakpoint's line or function stands for.

use std::ops::Range;
use std::path::Path;

use softshade_frontend::source::{FileId, Span};
use softshade_frontend::tree::FunctionId;
use softshade_interp::{Event, ScopeId};

use super::Session;
use crate::trace::{DebugInfo, Line};
use crate::{Error, Result};

/// Where a breakpoint is asked for.
pub enum Location<'a> {
    /// The first line from this one on that has code.
    Line {
        /// A file's name, the end of its path, or another path to it. `None` stands for the present file.
        file: Option<&'a str>,
        /// The line's number, from 1.
        number: u32,
    },
    /// The first statement of each function with this name.
    Function(&'a str),
}

/// A statement that a breakpoint can be at.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub line: Line,
    /// The scope that a condition's names are looked up in.
    pub scope: Option<ScopeId>,
}

impl Session {
    /// The first line that a breakpoint at a location would be on.
    pub fn line_at(&self, location: &Location<'_>) -> Result<Option<Line>> {
        Ok(self.sites_at(location)?.first().map(|site| site.line))
    }

    pub(super) fn sites_at(&self, location: &Location<'_>) -> Result<Vec<Site>> {
        match *location {
            Location::Line { file, number } => {
                sites_at_line(self.debug_info(), file.unwrap_or_else(|| self.present_file()), number)
            }
            Location::Function(name) => sites_in_function(self.debug_info(), name),
        }
    }

    /// The name of the file that the session is stopped in. At the end, it is the file with the last statement.
    fn present_file(&self) -> &str {
        let info = self.debug_info();
        let line = self.cursor(0).map(|cursor| cursor.line).or_else(|| all_sites(info).last().map(|site| site.line));
        line.map_or("", |line| info.file_name(line.file))
    }
}

/// Each statement, and each closing brace that can be a stop.
fn all_sites(info: &DebugInfo) -> impl Iterator<Item = Site> {
    let mut last_scope = None;
    info.points().filter_map(move |(id, point)| match point.event {
        Event::Statement { scope } => {
            last_scope = scope;
            Some(Site { line: info.line_of_point(id)?, scope })
        }
        Event::Return(function) if info.module()[function].result.words() == 0 => {
            Some(Site { line: info.line_of_span(info.closing_brace(function))?, scope: last_scope })
        }
        _ => None,
    })
}

/// Inlining gives a statement many sites, and a line may have many statements. This keeps the first site of each line.
fn one_for_each_line(sites: impl Iterator<Item = Site>) -> Vec<Site> {
    let mut sites: Vec<Site> = sites.collect();
    sites.sort_by_key(|site| site.line);
    sites.dedup_by_key(|site| site.line);
    sites
}

fn sites_at_line(info: &DebugInfo, file_name: &str, number: u32) -> Result<Vec<Site>> {
    // A file that is included twice has two ids.
    let named = info.sources().iter().filter(|(_, file)| is_same_file(file.name(), file_name));
    let files: Vec<FileId> = named.map(|(id, _)| id).collect();
    if files.is_empty() {
        let known = all_sites(info).map(|site| info.file_name(site.line.file).to_owned()).collect();
        return Err(Error::NoSuchFile { name: file_name.to_owned(), known });
    }
    let from_line_on = || all_sites(info).filter(|site| files.contains(&site.line.file) && site.line.number >= number);
    match from_line_on().map(|site| site.line.number).min() {
        // A breakpoint in a function that is never called must not slip into the next function.
        Some(first) if !function_ends_within(info, &files, number..first) => {
            Ok(one_for_each_line(from_line_on().filter(|site| site.line.number == first)))
        }
        _ => Err(Error::NoCodeAtLine { stage: info.stage, file: file_name.to_owned(), line: number }),
    }
}

fn function_ends_within(info: &DebugInfo, files: &[FileId], lines: Range<u32>) -> bool {
    let functions = (0..).map(FunctionId).zip(&info.module().functions);
    let defined = functions.filter(|(_, function)| function.body.is_some());
    let mut last_lines = defined.filter_map(|(id, _)| info.line_of_span(info.closing_brace(id)));
    last_lines.any(|line| files.contains(&line.file) && lines.contains(&line.number))
}

fn sites_in_function(info: &DebugInfo, name: &str) -> Result<Vec<Site>> {
    let functions = &info.module().functions;
    let overloads = functions.iter().filter(|function| function.name == name);
    let bodies: Vec<Span> = overloads.filter_map(|function| Some(function.body.as_ref()?.span)).collect();
    if bodies.is_empty() {
        let known = functions.iter().map(|function| function.name.clone()).collect();
        return Err(Error::NoSuchFunction { name: name.to_owned(), known });
    }
    let sites = one_for_each_line(bodies.into_iter().filter_map(|body| first_site_within(info, body)));
    if sites.is_empty() { Err(Error::NoCodeInFunction(name.to_owned())) } else { Ok(sites) }
}

fn first_site_within(info: &DebugInfo, body: Span) -> Option<Site> {
    let is_inside = |span: Span| span.file == body.file && body.to(span) == body;
    info.points().filter(|(_, point)| is_inside(point.span)).find_map(|(id, point)| match point.event {
        Event::Statement { scope } => Some(Site { line: info.line_of_point(id)?, scope }),
        _ => None,
    })
}

/// Whether `given` is the known file's name, the end of its path, or another path to it.
fn is_same_file(known: &str, given: &str) -> bool {
    let canonical = |path: &str| Path::new(path).canonicalize().ok();
    Path::new(known).ends_with(given) || canonical(known).is_some_and(|known| Some(known) == canonical(given))
}
