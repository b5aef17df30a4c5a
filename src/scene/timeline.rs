//! Which frames a scene has, and the time of each.

use std::ops::Range;

use crate::limits::MAX_FRAMES;

/// Frame `n` is at `start + n / fps` seconds.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    pub start: f64,
    pub fps: f64,
    pub frames: Range<u32>,
}

impl Default for Timeline {
    fn default() -> Timeline {
        Timeline { start: 0.0, fps: 60.0, frames: 0..1 }
    }
}

impl Timeline {
    /// The time of a frame, in seconds.
    pub(crate) fn time(&self, frame: u32) -> f64 {
        self.start + f64::from(frame) / self.fps
    }

    pub(crate) fn last_frame(&self) -> u32 {
        self.frames.end.saturating_sub(1)
    }

    /// Reads `A..B`, which is A up to but not including B, or one frame's number.
    pub(crate) fn parse_frames(text: &str) -> Result<Range<u32>, String> {
        let number = |text: &str| text.trim().parse::<u32>().map_err(|_| "expected frames as `A..B`, such as `0..60`");
        let frames = match text.split_once("..") {
            Some((first, end)) => number(if first.is_empty() { "0" } else { first })?..number(end)?,
            None => number(text).map(|only| only..only.saturating_add(1))?,
        };
        match frames.end {
            end if end > MAX_FRAMES => Err(format!("the limit is {MAX_FRAMES} frames")),
            _ if frames.is_empty() => Err("`A..B` is A up to but not including B, so this has no frames".to_owned()),
            _ => Ok(frames),
        }
    }
}
