//! Finishes a batch so that each step at a probe's pixel can be seen.

use softshade_frontend::types::Scalar;

use super::Pending;
use super::color::ColorOutput;
use super::span::Span;
use super::worker::ShadedBatch;
use crate::format::Format;
use crate::probe::{ColorChange, Fate};
use crate::tile::{History, WatchedPixel};

impl ShadedBatch<'_, '_> {
    /// Has the effect of [`ShadedBatch::finish`], but takes each span with the pixel on its own.
    pub(super) fn finish_watched(&mut self, pending: &mut Pending<'_, '_>, history: &mut History<'_>) -> u64 {
        let (spans, mut first, mut passed) = (self.batch.spans.get().to_vec(), 0, 0);
        for (index, &span) in spans.iter().enumerate() {
            let has_block = history.pixel.sample_of(pending.fragments[span.fragments as usize]).is_some();
            if has_block && span.pixels >> history.pixel.lane & 1 != 0 {
                self.batch.spans.current = first..index;
                passed += self.finish(pending);
                first = index + 1;
                self.batch.spans.current = index..first;
                passed += self.finish_span(span, pending, history);
            }
        }
        self.batch.spans.current = first..spans.len();
        passed + self.finish(pending)
    }

    fn finish_span(&mut self, span: Span, pending: &mut Pending<'_, '_>, history: &mut History<'_>) -> u64 {
        let (plan, pixel, range) = (self.stage, history.pixel, self.batch.fragments_of(span));
        let lane = usize::from(span.first_lane) + (span.pixels & ((1 << pixel.lane) - 1)).count_ones() as usize;
        let before = pending.fragments[range.clone()].to_vec();
        for &fragments in &before {
            let Some(record) = history.sample_mut(fragments) else { continue };
            record.shaded = true;
            record.fate = plan.late.why_dropped(self.machine, self.batch, lane, record.sample).unwrap_or(Fate::Passed);
            if plan.tests_late() {
                let limits = plan.setup.viewports
                    [usize::from(self.batch.runs[usize::from(span.run)].primitive.viewport)]
                .depth_limits;
                record.depth = plan.late.shader_depth(self.machine, lane, limits).unwrap_or(record.depth);
                plan.late.depth_stencil.inspect(|tests| tests.note_stored(pixel, pending.depth_stencil, record));
            }
            let change = |(output, before): (&ColorOutput, _)| ColorChange {
                attachment: output.attachment,
                before,
                after: before,
                blended: output.reads_destination(),
            };
            record.colors = plan.colors.iter().zip(self.colors(pending, pixel, record.sample)).map(change).collect();
        }

        let passed = self.finish(pending);

        for (before, &after) in before.into_iter().zip(&pending.fragments[range]) {
            let Some(record) = history.sample_mut(before) else { continue };
            if pixel.is_live(after) {
                record
                    .colors
                    .iter_mut()
                    .zip(self.colors(pending, pixel, record.sample))
                    .for_each(|(change, color)| change.after = color);
                continue;
            }
            record.colors.clear();
            if let (Fate::Passed, Some(tests)) = (record.fate, plan.late.depth_stencil) {
                let front = self.batch.runs[usize::from(span.run)].primitive.front;
                record.fate = tests.blame(record, front, plan.late.shader_stencil_reference(self.machine, lane));
            }
        }
        passed
    }

    fn colors(&self, pending: &Pending<'_, '_>, pixel: WatchedPixel, sample: u32) -> Vec<[f64; 4]> {
        let read = |format: Format, image| {
            format.decode_texel(pixel.read(image, format.words(), sample)).map(|word| match format.scalar() {
                Scalar::Int => word.cast_signed().into(),
                Scalar::Uint => word.into(),
                _ => f32::from_bits(word).into(),
            })
        };
        self.stage.colors.iter().map(|output| read(output.format, &pending.colors[output.attachment])).collect()
    }
}
