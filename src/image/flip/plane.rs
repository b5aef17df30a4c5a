//! One channel of an image, and separable filters over it.

use crate::{Result, limits};

/// One value for each pixel, in rows.
pub(super) struct Plane {
    width: usize,
    values: Vec<f32>,
}

impl Plane {
    pub(super) fn new(width: usize, values: impl ExactSizeIterator<Item = f32>) -> Result<Plane> {
        Ok(Plane { width, values: limits::collect(values)? })
    }

    /// A zero for each pixel.
    pub(super) fn zeros(&self) -> Result<Vec<f32>> {
        limits::collect(std::iter::repeat_n(0.0, self.values.len()))
    }

    /// Applies one filter along the rows and another along the columns. Each has an odd number of taps, and sees the
    /// plane's edges repeated beyond it.
    pub(super) fn convolved(&self, along_x: &[f32], along_y: &[f32]) -> Result<Vec<f32>> {
        self.filter_rows(along_x)?.filter_columns(along_y)
    }

    fn filter_rows(&self, taps: &[f32]) -> Result<Plane> {
        let radius = taps.len() / 2;
        let mut filtered = self.zeros()?;
        for (sums, row) in filtered.chunks_exact_mut(self.width).zip(self.values.chunks_exact(self.width)) {
            let clamped = |x: usize| row[x.saturating_sub(radius).min(self.width - 1)];
            let padded = limits::collect((0..self.width + 2 * radius).map(clamped))?;
            for (tap, &weight) in taps.iter().enumerate() {
                add_weighted(sums, weight, &padded[tap..]);
            }
        }
        Ok(Plane { width: self.width, values: filtered })
    }

    fn filter_columns(&self, taps: &[f32]) -> Result<Vec<f32>> {
        let radius = taps.len() / 2;
        let last_row = self.values.len() / self.width - 1;
        let mut filtered = self.zeros()?;
        for (y, sums) in filtered.chunks_exact_mut(self.width).enumerate() {
            for (tap, &weight) in taps.iter().enumerate() {
                let source_row = (y + tap).saturating_sub(radius).min(last_row);
                add_weighted(sums, weight, &self.values[source_row * self.width..]);
            }
        }
        Ok(filtered)
    }
}

fn add_weighted(sums: &mut [f32], weight: f32, values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}
