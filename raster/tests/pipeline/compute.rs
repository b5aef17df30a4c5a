//! Compute shaders.

use softshade_frontend::stage::Stage;
use softshade_raster::resources::{Bindings, Buffer, BufferRange};
use softshade_raster::{Command, Device, Dispatch};

use crate::harness::*;

/// The shader sees the words as `uint data[]`.
pub(crate) fn compute(device: &Device, source: &str, groups: [u32; 3], words: usize) -> Vec<u32> {
    let program =
        TestProgram::new(&[(Stage::Compute, &format!("layout(std430) buffer Data {{ uint data[]; }}; {source}"))]);
    let buffer = BufferRange::whole(Buffer::from_words(&vec![0; words]));
    let bindings = Bindings { blocks: [(0, buffer.clone())].into(), ..Bindings::default() };
    run(device, Command::Dispatch(Dispatch { shading: program.with(bindings), groups })).unwrap();
    buffer.to_words()
}

#[test]
fn every_invocation_knows_where_it_is() {
    // Groups that share a batch, and groups of several batches.
    for [x, y, z] in [[3, 2, 1], [7, 5, 9]] {
        let source = format!(
            "layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;
             void main() {{
                 uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;
                 bool agrees = id == gl_WorkGroupID * gl_WorkGroupSize + gl_LocalInvocationID;
                 data[(id.z * size.y + id.y) * size.x + id.x] += agrees ? gl_LocalInvocationIndex + 1 : 0;
             }}"
        );
        let (width, height, count) = (5 * x, 3 * y, 5 * x * 3 * y * 2 * z);
        let expected = (0..count).map(|at| (at / width / height % z * y + at / width % y) * x + at % x + 1);
        let data = compute(&device(2, None), &source, [5, 3, 2], count as usize + 1);
        assert!(data.into_iter().eq(expected.chain([0])));
    }
}

#[test]
fn a_barrier_waits_for_every_batch_of_the_group() {
    let source = "layout(local_size_x = 512) in; shared uint sums[512];
        void main() {
            uint i = gl_LocalInvocationIndex;
            sums[i] = gl_GlobalInvocationID.x;
            for (uint step = 256; step > 0; step /= 2) {
                barrier();
                if (i < step) sums[i] += sums[i + step];
            }
            if (i == 0) data[gl_WorkGroupID.x] = sums[0];
        }";
    let sums = [0, 1, 2].map(|group| (512 * group..512 * (group + 1)).sum::<u32>());
    assert_eq!(compute(&device(2, None), source, [3, 1, 1], 3), sums);
}

#[test]
fn a_dispatch_of_no_groups_runs_nothing() {
    assert_eq!(
        compute(&device(1, None), "layout(local_size_x = 1) in; void main() { data[0] = 1; }", [4, 0, 1], 1),
        [0]
    );
}
