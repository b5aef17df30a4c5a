//! Finishes a batch so that each step at a probe's pixel can be seen.

use softshade_frontend::types::Scalar;

use super::Pending;
use super::color::ColorOutput;
use super::span::Span;
use super::worker::ShadedBatch;
use crate::format::Format;
use crate::probe::{ColorChange, Fate, SampleRecord};
use crate::setup::Primitive;
use crate::tile::{History, WatchedPixel};

/// The lane of a batch that shades the probe's pixel.
#[derive(Clone, Copy)]
struct WatchedLane {
    pixel: WatchedPixel,
    lane: usize,
    primitive: Primitive,
}

impl ShadedBatch<'_, '_> {
    /// Has the effect of [`ShadedBatch::finish`], but takes each span with the pixel on its own.
    pub(super) fn finish_watched(&mut self, pending: &mut Pending<'_, '_>, history: &mut History<'_>) -> u64 {
        let spans = self.batch.spans.get().to_vec();
        let mut first_unfinished = 0;
        let mut passed = 0;
        for (index, &span) in spans.iter().enumerate() {
            let has_block = history.pixel.sample_of(pending.fragments[span.fragments as usize]).is_some();
            if has_block && span.pixels >> history.pixel.lane & 1 != 0 {
                self.batch.spans.current = first_unfinished..index;
                passed += self.finish(pending);
                self.batch.spans.current = index..index + 1;
                passed += self.finish_span(span, pending, history);
                first_unfinished = index + 1;
            }
        }
        self.batch.spans.current = first_unfinished..spans.len();
        passed + self.finish(pending)
    }

    /// Finishes the one current span, and records what that does to each sample of the pixel.
    fn finish_span(&mut self, span: Span, pending: &mut Pending<'_, '_>, history: &mut History<'_>) -> u64 {
        let pixel = history.pixel;
        let pixels_before = span.pixels & ((1 << pixel.lane) - 1);
        let watched = WatchedLane {
            pixel,
            lane: usize::from(span.first_lane) + pixels_before.count_ones() as usize,
            primitive: *self.batch.runs[usize::from(span.run)].primitive,
        };
        let positions = self.batch.fragments_of(span);
        let before = pending.fragments[positions.clone()].to_vec();
        for &fragments in &before {
            if let Some(record) = history.sample_mut(fragments) {
                self.record_shading(watched, pending, record);
            }
        }

        let passed = self.finish(pending);

        for (before, &after) in before.into_iter().zip(&pending.fragments[positions]) {
            match history.sample_mut(before) {
                Some(record) if pixel.is_live(after) => self.record_new_colors(pixel, pending, record),
                Some(record) => self.record_failure(watched, record),
                None => {}
            }
        }
        passed
    }

    /// Notes what the shader made of a sample, and what is stored there before the late tests and the blending.
    fn record_shading(&self, watched: WatchedLane, pending: &Pending<'_, '_>, record: &mut SampleRecord) {
        let late = &self.stage.late;
        record.shaded = true;
        record.fate = late.why_dropped(self.machine, self.batch, watched.lane, record.sample).unwrap_or(Fate::Passed);
        if self.stage.tests_late() {
            let limits = self.stage.setup.depth_limits_of(&watched.primitive);
            record.depth = late.shader_depth(self.machine, watched.lane, limits).unwrap_or(record.depth);
            if let Some(tests) = &late.depth_stencil {
                tests.note_stored(watched.pixel, pending.depth_stencil, record);
            }
        }
        let unchanged = |(output, before): (&ColorOutput, _)| ColorChange {
            attachment: output.attachment,
            before,
            after: before,
            blended: output.reads_destination(),
        };
        let stored = self.stored_colors(pending, watched.pixel, record.sample);
        record.colors = self.stage.colors.iter().zip(stored).map(unchanged).collect();
    }

    fn record_new_colors(&self, pixel: WatchedPixel, pending: &Pending<'_, '_>, record: &mut SampleRecord) {
        for (change, color) in record.colors.iter_mut().zip(self.stored_colors(pending, pixel, record.sample)) {
            change.after = color;
        }
    }

    /// A sample that is gone, although the shader kept it, has failed the stencil or the depth test.
    fn record_failure(&self, watched: WatchedLane, record: &mut SampleRecord) {
        let late = &self.stage.late;
        record.colors.clear();
        if let (Fate::Passed, Some(tests)) = (record.fate, late.depth_stencil) {
            let reference = late.shader_stencil_reference(self.machine, watched.lane);
            record.fate = tests.blame(record, watched.primitive.front, reference);
        }
    }

    /// The colour of one sample of the pixel, in each attachment that the stage writes.
    fn stored_colors(&self, pending: &Pending<'_, '_>, pixel: WatchedPixel, sample: u32) -> Vec<[f64; 4]> {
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
