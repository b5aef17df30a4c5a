//! Cube maps: which face a direction meets and where (section 8.13), and which texel lies past a face's edge.
//!
//! The direction (2, 1, -1) is longest along +x, so it meets face 0. Turned into that face's frame it is 1 along s, -1
//! along t and 2 outwards, which gives s = (1/2 + 1) / 2 = 0.75 and t = (-1/2 + 1) / 2 = 0.25.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::Row;

use crate::texture::lanes::{Batch, Vector};

/// The face of each lane, as table 8.19 chooses it. On a tie z comes before y, and y before x.
#[derive(Clone, Copy)]
pub(super) struct Faces<S: Simd> {
    along_z: S::mask32s,
    along_y: S::mask32s,
    negative: S::mask32s,
}

impl<S: Simd> Faces<S> {
    #[inline(always)]
    pub(super) fn of([x, y, z]: [S::f32s; 3]) -> Faces<S> {
        let along_z = z.abs().simd_ge(x.abs()) & z.abs().simd_ge(y.abs());
        let along_y = !along_z & y.abs().simd_ge(x.abs());
        Faces { along_z, along_y, negative: along_z.select(z, along_y.select(y, x)).simd_lt(0.0) }
    }

    /// Gives a vector's components along the face's s, along its t, and outwards.
    #[inline(always)]
    pub(super) fn turn(self, [x, y, z]: [S::f32s; 3]) -> [S::f32s; 3] {
        let Faces { along_z, along_y, negative } = self;
        let [out_x, out_y, out_z] = [negative.select(-x, x), negative.select(-y, y), negative.select(-z, z)];
        [
            along_z.select(out_x, along_y.select(x, -out_z)),
            along_y.select(out_z, -y),
            along_z.select(out_z, along_y.select(out_y, out_x)),
        ]
    }

    /// How s and t change when the direction does.
    #[inline(always)]
    pub(super) fn project_change(self, direction: [S::f32s; 3], change: [S::f32s; 3]) -> [S::f32s; 2] {
        let [s, t, major] = self.turn(direction);
        let [ds, dt, d_major] = self.turn(change);
        let growth = d_major / major;
        let scale = (major + major).recip();
        [(ds - s * growth) * scale, (dt - t * growth) * scale]
    }

    /// Each lane's face, from 0 for +X to 5 for -Z.
    #[inline(always)]
    fn number(self, at: Vector<S>) -> S::i32s {
        let positive = self.along_z.select(at.int(4), self.along_y.select(at.int(2), at.int(0)));
        self.negative.select(positive + 1, positive)
    }
}

/// Gives each lane's s, its t and the number of its face.
pub(super) fn project(batch: Batch, direction: [&Row; 3], projected: &mut [Row; 3]) {
    dispatch!(batch.simd, simd => project_with(simd, batch, direction, projected));
}

#[inline(always)]
fn project_with<S: Simd>(simd: S, batch: Batch, [x, y, z]: [&Row; 3], projected: &mut [Row; 3]) {
    for at in batch.vectors(simd) {
        let direction = [at.floats(x), at.floats(y), at.floats(z)];
        let faces = Faces::<S>::of(direction);
        let [s, t, major] = faces.turn(direction);
        at.store(&mut projected[0], (s / major + 1.0) * 0.5);
        at.store(&mut projected[1], (t / major + 1.0) * 0.5);
        at.store(&mut projected[2], faces.number(at));
    }
}

/// The directions of s, of t and of the outward normal, for each face.
const FRAMES: [[[i32; 3]; 3]; 6] = [
    [[0, 0, -1], [0, -1, 0], [1, 0, 0]],
    [[0, 0, 1], [0, -1, 0], [-1, 0, 0]],
    [[1, 0, 0], [0, 0, 1], [0, 1, 0]],
    [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
    [[1, 0, 0], [0, -1, 0], [0, 0, 1]],
    [[-1, 0, 0], [0, -1, 0], [0, 0, -1]],
];

/// The x, y and slice of the texel that lies across an edge from an edge texel: past its lower side or its upper one,
/// along x or along y.
pub(super) fn across_edge([x, y, slice]: [u32; 3], size: u32, axis: usize, side: usize) -> [u32; 3] {
    let dot = |a: [i32; 3], b: [i32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let frame = FRAMES[slice as usize % 6];
    let last = size as i32 - 1;
    // Think of the cube as made of size³ cells. Both texels are sides of the same cell, whose centre this is.
    let [s, t] = [x, y].map(|texel| 2 * texel as i32 - last);
    let cell = [0, 1, 2].map(|index| s * frame[0][index] + t * frame[1][index] + last * frame[2][index]);
    let outward = frame[axis].map(|component| if side == 0 { -component } else { component });
    let face = FRAMES.iter().position(|frame| frame[2] == outward).expect("each direction has a face");
    let [x, y] = [0, 1].map(|axis| (dot(cell, FRAMES[face][axis]) + last) as u32 / 2);
    [x, y, slice - slice % 6 + face as u32]
}
