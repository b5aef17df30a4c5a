//! Splits a script at its `[headings]`.

use super::words::{Parsed, Words};
use crate::piglit::Stop;

pub(in crate::piglit) struct Sections<'a>(Vec<Section<'a>>);

pub(super) struct Section<'a> {
    pub title: &'a str,
    pub body: &'a str,
    /// The body and all that follows it.
    pub to_end_of_file: &'a str,
    pub first_line: u32,
}

impl<'a> Sections<'a> {
    /// What comes before the first heading is a comment. `[test]` runs to the end of the file.
    pub(in crate::piglit) fn split(text: &'a str) -> Sections<'a> {
        let mut sections: Vec<Section<'a>> = Vec::new();
        let mut rest = text;
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            let from_this_line = rest;
            rest = &rest[line.len()..];
            let Some(heading) = line.strip_prefix('[') else { continue };
            if let Some(last) = sections.last_mut() {
                last.body = &last.body[..last.body.len() - from_this_line.len()];
            }
            let title = heading.split_once(']').map_or(heading.trim_end(), |(title, _)| title);
            sections.push(Section { title, body: rest, to_end_of_file: rest, first_line: number + 1 });
            if title == "test" {
                break;
            }
        }
        Sections(sections)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Section<'a>> {
        self.0.iter()
    }
}

impl<'a> Section<'a> {
    /// Each line that is more than a comment, with its number.
    pub(super) fn lines(&self) -> impl Iterator<Item = (u32, &'a str)> {
        let without_comment = |line: &'a str| line.split('#').next().unwrap_or(line).trim();
        (self.first_line..).zip(self.body.lines().map(without_comment)).filter(|(_, line)| !line.is_empty())
    }

    pub(super) fn parse_lines(&self, mut parse: impl FnMut(u32, &mut Words<'a>) -> Parsed<()>) -> Result<(), Stop> {
        self.lines().try_for_each(|(number, line)| {
            parse(number, &mut Words::new(line)).map_err(|message| Stop::Error(message).at_line(number))
        })
    }
}
