//! Prints the profile, and saves the heat map.

use std::path::Path;

use serde_json::json;
use softshade_debug::printable;
use softshade_debug::profile::{Heatmap, LineCost, Profile};

use super::Tools;
use crate::cli::console::{self, Stop};
use crate::image::FileFormat;
use crate::{Error, Image, Result};

/// The table has this many lines at most. JSON has them all.
const MAX_TABLE_LINES: usize = 30;

/// A longer line of source is cut off in the table.
const MAX_SOURCE_CHARACTERS: usize = 80;

impl Tools<'_> {
    pub(super) fn report_profile(&self, profile: &Profile) -> Result<(), Stop> {
        if let Some(path) = &self.flags.heatmap {
            save_heatmap(profile.heatmap.as_ref().ok_or_else(|| Error::usage("a script has no heatmap"))?, path)?;
        }
        if !self.flags.profile {
            return Ok(());
        }
        if !self.flags.json {
            return self.print_table(&profile.lines);
        }
        profile.lines.iter().try_for_each(|cost| {
            self.print_json(&json!({ "file": cost.file, "line": cost.line, "instructions": cost.instructions }))
        })
    }

    fn print_table(&self, lines: &[LineCost]) -> Result<(), Stop> {
        let total: u64 = lines.iter().map(|cost| cost.instructions).sum();
        let shown = &lines[..lines.len().min(MAX_TABLE_LINES)];
        let place_width = shown.iter().map(|cost| place(cost).len()).max().unwrap_or(0);
        self.print_line(format_args!("{:>14}  {:>6}  line", "instructions", "share"))?;
        for cost in shown {
            let LineCost { instructions, text, .. } = cost;
            let percent = 100.0 * *instructions as f64 / total.max(1) as f64;
            let place = place(cost);
            let row =
                format!("{instructions:14}  {percent:5.1}%  {place:place_width$}  {text:.MAX_SOURCE_CHARACTERS$}");
            self.print_line(printable(row.trim_end()))?;
        }
        self.print_line(format_args!("{total:14}  in all"))
    }
}

/// Generated code has no line.
fn place(cost: &LineCost) -> String {
    if cost.line == 0 { cost.file.clone() } else { format!("{}:{}", cost.file, cost.line) }
}

fn save_heatmap(heatmap: &Heatmap, path: &Path) -> Result<()> {
    let pixels = if FileFormat::of(path)? == FileFormat::Png { heatmap.to_colors() } else { heatmap.to_counts() };
    let [width, height] = heatmap.size();
    Image::from_floats(width, height, pixels)?.save(path)?;
    let ([x, y], peak) = heatmap.peak();
    console::note(format_args!("wrote {}: the costliest pixel is {x},{y}, with {peak} instructions", path.display()));
    Ok(())
}
