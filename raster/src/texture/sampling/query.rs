//! `textureSize` and `textureQueryLod` (section 11.1.3.4, and section 8.9.1 of GLSL's specification).

use softshade_interp::{Lod, Row};

use super::lookup::{Lookup, Scratch};
use crate::row::canonical;

impl Lookup<'_> {
    /// Gives the size of each lane's level. A level that does not exist has a size of zero.
    pub(super) fn query_size(&self, level: &Row, result: &mut [Row; 4]) {
        let kind = self.texture.kind;
        let span = self.batch.span();
        let size_of = |level: u32| {
            let level = self.texture.levels.get(if kind.can_have_mipmaps() { level as usize } else { 0 });
            level.map_or([0; 3], |level| kind.reported_size(level.size))
        };
        let first = self.batch.lanes.lanes().next().map_or(0, |lane| level.0[lane]);
        for (row, size) in result.iter_mut().zip(size_of(first)) {
            self.batch.fill(row, size);
        }
        // Nearly always, every lane asks about the same level.
        if level.0[span.clone()].iter().fold(0, |differences, level| differences | level ^ first) != 0 {
            for lane in span {
                result.iter_mut().zip(size_of(level.0[lane])).for_each(|(row, size)| row.0[lane] = size);
            }
        }
    }

    /// Gives the level that would be read, and the level of detail before its clamps.
    pub(super) fn query_lod(&self, scratch: &mut Scratch, result: &mut [Row; 4]) {
        let lod = Lod::Implicit { bias: None };
        let rows = &mut scratch.lod;
        self.measure_footprints(lod, rows);
        self.select_levels(lod, rows);
        for lane in self.batch.span() {
            result[0].floats_mut()[lane] = rows.levels[0].0[lane] as f32 + rows.weight.floats()[lane];
            result[1].0[lane] = canonical(rows.lambda.floats()[lane]);
        }
    }
}
