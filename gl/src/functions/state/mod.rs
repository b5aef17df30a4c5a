//! Setting and querying the state of the fixed-function stages.

mod capabilities;
mod fragment_operations;
mod rasterization;
mod values;
mod viewports;

pub(super) use viewports::VIEWPORT_BOUNDS;

/// Clamps a value to [0, 1]. A NaN becomes zero.
fn saturate(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
