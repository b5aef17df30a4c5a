//! Transform feedback: from `xfb_` qualifiers (section 4.4.2), or from a list of names as OpenGL takes it.
//!
//! Either way, each buffer ends up as a list of output words with their byte offsets in a vertex. For a `vec2 a` and a
//! `float b`, the interleaved names `a`, `gl_SkipComponents1`, `b` put `a` at 0 and 4 and `b` at 12, with a stride of
//! 16.

use std::collections::{BTreeMap, BTreeSet};

use super::declaration::Declaration;
use super::locations::InterfacePart;
use super::merged_stage::MergedStage;
use crate::check::Declared;
use crate::diagnostic::{Diagnostic, Kind, near_name};
use crate::language::limits::*;
use crate::options::{FeedbackMode, LinkOptions};
use crate::program::{FeedbackBuffer, FeedbackVarying, Reflection, Slot};
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::Storage;
use crate::type_layout::round_up;
use crate::types::{Scalar, Type};

/// Lists what the last stage before the rasterizer writes to each transform feedback buffer.
pub(super) fn place(
    stages: &[MergedStage],
    options: &LinkOptions,
    reflection: &mut Reflection,
) -> Result<(), Diagnostic> {
    let source =
        stages.iter().rfind(|merged| matches!(merged.stage(), Stage::Vertex | Stage::TessEvaluation | Stage::Geometry));
    let mut buffers = Buffers::default();
    match source {
        Some(merged) if merged.shader.layout.captures_feedback => {
            merged.with_storage(Storage::Out).try_for_each(|output| buffers.add_output(merged, output))?
        }
        _ if options.feedback_varyings.is_empty() => {}
        Some(merged) => buffers.add_named(merged, options)?,
        None => return Err(feedback_error(None, "transform feedback needs a stage that gives vertices".into())),
    }
    let limit = match options.feedback_mode {
        FeedbackMode::Interleaved => MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
        FeedbackMode::Separate => MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS,
    };
    let finished = buffers.by_binding.into_iter().map(|(binding, buffer)| buffer.finish(binding, limit));
    reflection.feedback = finished.collect::<Result<_, _>>()?;
    reflection.feedback_varyings = buffers.varyings;
    Ok(())
}

fn feedback_error(span: Option<Span>, message: String) -> Diagnostic {
    Diagnostic::error(Kind::Feedback, span, message)
}

/// All or part of an output.
struct Capture<'a> {
    part: &'a InterfacePart,
    ty: &'a Type,
    words: Vec<(Slot, Scalar)>,
}

impl<'a> Capture<'a> {
    fn whole(part: &'a InterfacePart) -> Self {
        Capture { part, ty: &part.ty, words: part.slots().into_iter().zip(part.scalars()).collect() }
    }

    /// The bytes that its offset must be a multiple of.
    fn alignment(&self) -> u32 {
        if self.words.iter().any(|&(_, scalar)| scalar == Scalar::Double) { 8 } else { 4 }
    }
}

/// One captured word.
#[derive(Clone, Copy)]
struct CapturedWord<'a> {
    slot: Slot,
    /// The output that it is from, for messages.
    part: &'a InterfacePart,
}

/// What one buffer captures of each vertex, so far. All sizes are in bytes.
#[derive(Default)]
struct Buffer<'a> {
    /// What lies at each offset.
    words: BTreeMap<u32, CapturedWord<'a>>,
    /// The offset after the furthest output or skip.
    end: u32,
    alignment: u32,
    /// The buffer's `xfb_stride`, if it has one.
    stride: Option<Declared<u32>>,
}

impl<'a> Buffer<'a> {
    /// Captures an output from `offset` on, and returns the offset after it.
    fn add(&mut self, capture: &Capture<'a>, mut offset: u32) -> Result<u32, Diagnostic> {
        let part = capture.part;
        let clash = |other: &InterfacePart, problem: &str| {
            feedback_error(Some(part.span), format!("`{}` and `{}` {problem}", other.name, part.name))
                .with_label(other.span, "the other one")
        };
        if let Some(first) = self.words.values().next()
            && first.part.qualifiers.layout.stream != part.qualifiers.layout.stream
        {
            return Err(clash(first.part, "are in different streams, and so cannot share a feedback buffer"));
        }
        // Within a structure, each run of doubles is aligned to 8 bytes.
        for run in capture.words.chunk_by(|(_, first), (_, second)| first == second) {
            let (_, scalar) = run[0];
            offset = round_up(offset, 4 * scalar.words());
            for &(slot, _) in run {
                if let Some(other) = self.words.insert(offset, CapturedWord { slot, part }) {
                    return Err(clash(other.part, "overlap in their feedback buffer"));
                }
                offset = offset.saturating_add(4);
            }
        }
        offset = round_up(offset, capture.alignment());
        self.alignment = self.alignment.max(capture.alignment());
        self.end = self.end.max(offset);
        Ok(offset)
    }

    /// Settles the stride, and checks it and the binding against the limits.
    fn finish(self, binding: u32, component_limit: u32) -> Result<FeedbackBuffer, Diagnostic> {
        let alignment = self.alignment.max(4);
        let stride = self.stride.map_or(round_up(self.end, alignment), |stride| stride.value);
        let last = self.words.values().next_back().map(|word| word.part);
        let problem = if binding >= MAX_TRANSFORM_FEEDBACK_BUFFERS {
            format!("is past the last of the {MAX_TRANSFORM_FEEDBACK_BUFFERS}")
        } else if stride < self.end {
            format!("needs {} bytes, but its stride is {stride}", self.end)
        } else if !stride.is_multiple_of(alignment) {
            format!("needs a stride that is a multiple of {alignment}")
        } else if stride / 4 > component_limit {
            format!("has more than {component_limit} components")
        } else {
            let stream = last.map_or(0, |part| part.qualifiers.layout.stream);
            let words = self.words.into_iter().map(|(offset, word)| (word.slot, offset)).collect();
            return Ok(FeedbackBuffer { binding, stream, stride, words });
        };
        let span = self.stride.map(|stride| stride.span).or(last.map(|part| part.span));
        Err(feedback_error(span, format!("feedback buffer {binding} {problem}")))
    }
}

/// The buffers that capture anything.
#[derive(Default)]
struct Buffers<'a> {
    by_binding: BTreeMap<u32, Buffer<'a>>,
    varyings: Vec<FeedbackVarying>,
}

impl<'a> Buffers<'a> {
    /// Captures an output, or those members of a block that have an `xfb_offset` or follow the block's.
    ///
    /// Each element of an array of blocks goes to the next buffer, which has the same stride unless it has its own.
    fn add_output(&mut self, merged: &'a MergedStage, output: Declaration<'_>) -> Result<(), Diagnostic> {
        let strides = &merged.shader.layout.xfb_strides;
        let stride = |binding| strides.iter().find(|&&(buffer, _)| buffer == binding).map(|&(_, stride)| stride);
        let parts: Vec<&InterfacePart> = merged.parts.iter().filter(|part| part.variable == output.id()).collect();
        for (element, parts) in (0..).zip(parts.chunks(output.members().count().max(1))) {
            let mut next = output.layout().xfb_offset;
            for part in parts {
                let capture = Capture::whole(part);
                let layout = part.qualifiers.layout;
                let following = next.map(|next| round_up(next, capture.alignment()));
                let Some(offset) = layout.xfb_offset.or(following) else {
                    continue;
                };
                let binding = layout.xfb_buffer + element;
                self.varyings.push(FeedbackVarying { name: part.name.clone(), ty: part.ty.clone(), binding, offset });
                let buffer = self.by_binding.entry(binding).or_default();
                buffer.stride = stride(binding).or(stride(layout.xfb_buffer));
                let end = buffer.add(&capture, offset)?;
                next = next.and(Some(end));
            }
        }
        Ok(())
    }

    /// Captures the outputs that [`LinkOptions::feedback_varyings`] names, one after the other.
    fn add_named(&mut self, merged: &'a MergedStage, options: &LinkOptions) -> Result<(), Diagnostic> {
        let is_separate = options.feedback_mode == FeedbackMode::Separate;
        let mut binding = 0;
        let mut captured_slots = BTreeSet::new();
        for name in &options.feedback_varyings {
            let offset = self.by_binding.get(&binding).map_or(0, |buffer| buffer.end);
            let mut varying =
                FeedbackVarying { name: name.clone(), ty: Type::array(Type::Void, Some(0)), binding, offset };
            match NamedEntry::parse(name) {
                NamedEntry::NextBuffer | NamedEntry::SkipComponents(_) if is_separate => {
                    return Err(feedback_error(None, format!("`{name}` needs interleaved transform feedback")));
                }
                NamedEntry::NextBuffer => binding += 1,
                NamedEntry::SkipComponents(count) => {
                    varying.ty = Type::array(Type::Void, Some(count));
                    self.by_binding.entry(binding).or_default().end += 4 * count;
                }
                NamedEntry::Output => {
                    let capture = find_capture(merged, name)?;
                    if !capture.words.iter().all(|&(slot, _)| captured_slots.insert(slot)) {
                        return Err(feedback_error(Some(capture.part.span), format!("`{name}` is captured twice")));
                    }
                    varying.ty = capture.ty.clone();
                    self.by_binding.entry(binding).or_default().add(&capture, offset)?;
                    binding += u32::from(is_separate);
                }
            }
            self.varyings.push(varying);
        }
        Ok(())
    }
}

/// What one name in the list of `glTransformFeedbackVaryings` stands for.
enum NamedEntry {
    NextBuffer,
    /// `gl_SkipComponents1` to `gl_SkipComponents4`.
    SkipComponents(u32),
    Output,
}

impl NamedEntry {
    fn parse(name: &str) -> Self {
        match name.strip_prefix("gl_SkipComponents").and_then(|count| count.parse().ok()) {
            Some(count @ 1..=4) => NamedEntry::SkipComponents(count),
            _ if name == "gl_NextBuffer" => NamedEntry::NextBuffer,
            _ => NamedEntry::Output,
        }
    }
}

/// The output, or the element or member of one, that a name such as `lights[2].color` stands for.
fn find_capture<'a>(merged: &'a MergedStage, name: &str) -> Result<Capture<'a>, Diagnostic> {
    let outputs = merged.parts.iter().filter(|part| part.storage == Storage::Out);
    outputs.clone().find_map(|part| capture_within(merged, part, name)).ok_or_else(|| {
        feedback_error(None, format!("the {} shader has no output `{name}` that can be captured", merged.stage()))
            .with_suggestion(near_name(name, outputs.map(|part| part.name.as_str())))
    })
}

/// The words of `inner` that a name stands for, or `None` if it names something else, or a whole structure.
fn capture_within<'a>(merged: &MergedStage, part: &'a InterfacePart, name: &str) -> Option<Capture<'a>> {
    // A member of a block without an instance name can also be named after its block.
    let block = merged.declarations().find(|declaration| declaration.id() == part.variable && declaration.is_block());
    let without_block = block.and_then(|block| name.strip_prefix(block.name())?.strip_prefix('.'));
    let path = name.strip_prefix(&part.name).or_else(|| without_block?.strip_prefix(&part.name))?;
    let (first_word, ty) = follow_path(&part.ty, path)?;
    if matches!(ty.innermost(), Type::Struct(_)) {
        return None;
    }
    let words = Capture::whole(part).words[first_word as usize..][..ty.words() as usize].to_vec();
    Some(Capture { part, ty, words })
}

/// The first word and the type of the part that a path such as `[2].color` names.
fn follow_path<'a>(ty: &'a Type, path: &str) -> Option<(u32, &'a Type)> {
    let (skipped, inner, rest) = match ty {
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
            (structure.first_word_of(index), &structure.members[index].ty, rest)
        }
        _ => return None,
    };
    follow_path(inner, rest).map(|(word, ty)| (skipped + word, ty))
}
