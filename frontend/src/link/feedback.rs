//! Transform feedback: from `xfb_` qualifiers (section 4.4.2), or from a list of names as OpenGL takes it.

use std::collections::BTreeMap;

use super::locations::Field;
use super::unit::{Declaration, Unit};
use super::{FeedbackMode, LinkOptions};
use crate::diagnostic::{Diagnostic, Kind, near_name};
use crate::language::limits::*;
use crate::layout::round_up;
use crate::program::{FeedbackBuffer, Slot};
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::Storage;
use crate::types::{Scalar, Type};

pub(super) fn buffers(units: &[Unit], options: &LinkOptions) -> Result<Vec<FeedbackBuffer>, Diagnostic> {
    let source =
        units.iter().rfind(|unit| matches!(unit.stage(), Stage::Vertex | Stage::TessEvaluation | Stage::Geometry));
    let mut buffers = Buffers::default();
    match source {
        Some(unit) if unit.shader.layout.captures_feedback => {
            unit.with_storage(Storage::Out).try_for_each(|output| buffers.add_output(unit, output))?
        }
        _ if options.feedback_varyings.is_empty() => {}
        Some(unit) => buffers.add_named(unit, options)?,
        None => return Err(fault(None, "transform feedback needs a stage that gives vertices".into())),
    }
    let limit = match options.feedback_mode {
        FeedbackMode::Interleaved => MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
        FeedbackMode::Separate => MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS,
    };
    buffers.0.into_iter().map(|(binding, buffer)| buffer.finish(binding, limit)).collect()
}

fn fault(span: Option<Span>, message: String) -> Diagnostic {
    Diagnostic::error(Kind::Feedback, span, message)
}

/// All or part of an output.
struct Capture<'a> {
    field: &'a Field,
    words: Vec<(Slot, Scalar)>,
}

impl<'a> Capture<'a> {
    fn whole(field: &'a Field) -> Self {
        Capture { field, words: field.slots().into_iter().zip(field.scalars()).collect() }
    }

    fn alignment(&self) -> u32 {
        if self.words.iter().any(|&(_, scalar)| scalar == Scalar::Double) { 8 } else { 4 }
    }
}

#[derive(Default)]
struct Buffer<'a> {
    /// What lies at each byte offset.
    words: BTreeMap<u32, (Slot, &'a Field)>,
    end: u32,
    alignment: u32,
    stride: Option<(u32, Span)>,
}

impl<'a> Buffer<'a> {
    /// Returns the offset after it.
    fn add(&mut self, capture: &Capture<'a>, mut offset: u32) -> Result<u32, Diagnostic> {
        let field = capture.field;
        let clash = |other: &Field, problem: &str| {
            fault(Some(field.span), format!("`{}` and `{}` {problem}", other.name, field.name))
                .with_label(other.span, "the other one")
        };
        if let Some((_, other)) =
            self.words.values().next().filter(|it| it.1.qualifiers.layout.stream != field.qualifiers.layout.stream)
        {
            return Err(clash(other, "are in different streams, and so cannot share a feedback buffer"));
        }
        for run in capture.words.chunk_by(|first, second| first.1 == second.1) {
            offset = round_up(offset, 4 * run[0].1.words());
            for &(slot, _) in run {
                if let Some((_, other)) = self.words.insert(offset, (slot, field)) {
                    return Err(clash(other, "overlap in their feedback buffer"));
                }
                offset = offset.saturating_add(4);
            }
        }
        offset = round_up(offset, capture.alignment());
        self.alignment = self.alignment.max(capture.alignment());
        self.end = self.end.max(offset);
        Ok(offset)
    }

    fn finish(self, binding: u32, component_limit: u32) -> Result<FeedbackBuffer, Diagnostic> {
        let alignment = self.alignment.max(4);
        let stride = self.stride.map_or(round_up(self.end, alignment), |(stride, _)| stride);
        let last = self.words.values().next_back().map(|&(_, field)| field);
        let problem = if binding >= MAX_TRANSFORM_FEEDBACK_BUFFERS {
            format!("is past the last of the {MAX_TRANSFORM_FEEDBACK_BUFFERS}")
        } else if stride < self.end {
            format!("needs {} bytes, but its stride is {stride}", self.end)
        } else if !stride.is_multiple_of(alignment) {
            format!("needs a stride that is a multiple of {alignment}")
        } else if stride / 4 > component_limit {
            format!("has more than {component_limit} components")
        } else {
            let stream = last.map_or(0, |field| field.qualifiers.layout.stream);
            let words = self.words.into_iter().map(|(offset, (slot, _))| (slot, offset)).collect();
            return Ok(FeedbackBuffer { binding, stream, stride, words });
        };
        let span = self.stride.map(|(_, span)| span).or(last.map(|field| field.span));
        Err(fault(span, format!("feedback buffer {binding} {problem}")))
    }
}

/// By binding.
#[derive(Default)]
struct Buffers<'a>(BTreeMap<u32, Buffer<'a>>);

impl<'a> Buffers<'a> {
    /// Each element of an array of blocks goes to the next buffer, which has the same stride unless it has its own.
    fn add_output(&mut self, unit: &'a Unit, output: Declaration<'_>) -> Result<(), Diagnostic> {
        let strides = &unit.shader.layout.xfb_strides;
        let stride = |binding| strides.iter().find(|it| it.0 == binding).map(|(_, stride)| (stride.value, stride.span));
        let fields: Vec<&Field> = unit.fields.iter().filter(|field| field.variable == output.id()).collect();
        for (element, fields) in (0..).zip(fields.chunks(output.members().count().max(1))) {
            let mut next = output.global.qualifiers.layout.xfb_offset;
            for field in fields {
                let (capture, layout) = (Capture::whole(field), field.qualifiers.layout);
                let Some(offset) = layout.xfb_offset.or(next.map(|next| round_up(next, capture.alignment()))) else {
                    continue;
                };
                let buffer = self.0.entry(layout.xfb_buffer + element).or_default();
                buffer.stride = stride(layout.xfb_buffer + element).or(stride(layout.xfb_buffer));
                let end = buffer.add(&capture, offset)?;
                next = next.and(Some(end));
            }
        }
        Ok(())
    }

    fn add_named(&mut self, unit: &'a Unit, options: &LinkOptions) -> Result<(), Diagnostic> {
        let separate = options.feedback_mode == FeedbackMode::Separate;
        let (mut binding, mut captured) = (0, std::collections::BTreeSet::new());
        for name in &options.feedback_varyings {
            let skipped = name.strip_prefix("gl_SkipComponents").and_then(|count| count.parse::<u32>().ok());
            let skipped = skipped.filter(|count| (1..=4).contains(count));
            if separate && (skipped.is_some() || name == "gl_NextBuffer") {
                return Err(fault(None, format!("`{name}` needs interleaved transform feedback")));
            } else if name == "gl_NextBuffer" {
                binding += 1;
            } else if let Some(count) = skipped {
                self.0.entry(binding).or_default().end += 4 * count;
            } else {
                let capture = find_capture(unit, name)?;
                if !capture.words.iter().all(|&(slot, _)| captured.insert(slot)) {
                    return Err(fault(Some(capture.field.span), format!("`{name}` is captured twice")));
                }
                let buffer = self.0.entry(binding).or_default();
                buffer.add(&capture, buffer.end)?;
                binding += u32::from(separate);
            }
        }
        Ok(())
    }
}

fn find_capture<'a>(unit: &'a Unit, name: &str) -> Result<Capture<'a>, Diagnostic> {
    let outputs = unit.fields.iter().filter(|field| field.storage == Storage::Out);
    let found = outputs.clone().find_map(|field| {
        let block = unit.declarations().find(|it| it.id() == field.variable && it.is_block());
        let within_block = block.and_then(|block| name.strip_prefix(block.name())?.strip_prefix('.'));
        let path = [Some(name), within_block].into_iter().flatten().find_map(|name| name.strip_prefix(&field.name))?;
        let (first, ty) = follow(&field.ty, path)?;
        let mut capture = Capture::whole(field);
        capture.words = capture.words[first as usize..][..ty.words() as usize].to_vec();
        (!matches!(ty.innermost(), Type::Struct(_))).then_some(capture)
    });
    found.ok_or_else(|| {
        fault(None, format!("the {} shader has no output `{name}` that can be captured", unit.stage()))
            .with_suggestion(near_name(name, outputs.map(|field| field.name.as_str())))
    })
}

/// The first word and the type of the part that a path such as `[2].color` names.
fn follow<'a>(ty: &'a Type, path: &str) -> Option<(u32, &'a Type)> {
    let (skipped, part, rest) = match ty {
        _ if path.is_empty() => return Some((0, ty)),
        Type::Array(element, length) => {
            let (index, rest) = path.strip_prefix('[')?.split_once(']')?;
            let index = index.parse::<u32>().ok().filter(|&index| Some(index) < *length)?;
            (index * element.words(), &**element, rest)
        }
        Type::Struct(structure) => {
            let path = path.strip_prefix('.')?;
            let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
            let index = structure.members.iter().position(|member| member.name == name)?;
            (
                structure.members[..index].iter().map(|member| member.ty.words()).sum(),
                &structure.members[index].ty,
                rest,
            )
        }
        _ => return None,
    };
    follow(part, rest).map(|(word, ty)| (skipped + word, ty))
}
