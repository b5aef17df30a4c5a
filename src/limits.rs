//! Limits on files and scenes. Those on shaders and textures are in the inner crates; `docs/limits.md` lists all.

use crate::{Error, Result};

/// A shader, a scene, a Shadertoy export or a script.
pub(crate) const MAX_TEXT_BYTES: u64 = 64 << 20;
/// A mesh, an image or the contents of a buffer.
pub(crate) const MAX_ASSET_BYTES: u64 = 1 << 30;
/// An image file, once decoded to four channels.
pub(crate) const MAX_IMAGE_BYTES: u64 = 512 << 20;
pub(crate) const MAX_MESH_VERTICES: usize = 1 << 24;
pub(crate) const MAX_MESH_TRIANGLES: usize = 1 << 25;
/// The nodes and primitives that a glTF scene reaches.
pub(crate) const MAX_MESH_NODES: usize = 1 << 20;
/// Along each direction of a built-in shape.
pub(crate) const MAX_SHAPE_SEGMENTS: u32 = 2048;
/// The number of a frame is below this: over four hours at 60 a second.
pub(crate) const MAX_FRAMES: u32 = 1_000_000;
/// Vertices times instances, in one draw.
const MAX_DRAW_VERTICES: u64 = 1 << 30;
/// In one dispatch.
const MAX_DISPATCH_INVOCATIONS: u64 = 1 << 32;

pub(crate) fn check_draw(vertices: u32, instances: u32) -> Result<(), String> {
    if u64::from(vertices) * u64::from(instances) > MAX_DRAW_VERTICES {
        return Err(format!("the draw is over the limit of {MAX_DRAW_VERTICES} vertices in all instances"));
    }
    Ok(())
}

/// Gives the number of invocations.
pub(crate) fn check_dispatch(groups: [u32; 3], local_size: [u32; 3]) -> Result<u64, String> {
    let invocations = groups.into_iter().chain(local_size).map(u64::from).fold(1, u64::saturating_mul);
    if invocations > MAX_DISPATCH_INVOCATIONS {
        return Err(format!("the dispatch is over the limit of {MAX_DISPATCH_INVOCATIONS} invocations"));
    }
    Ok(invocations)
}

/// Collects items whose number the input decides: a lack of memory is an error, and not an abort.
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    reserve(&mut list, items.len())?;
    list.extend(items);
    Ok(list)
}

/// Makes room in a list whose length the input decides: a lack of memory is an error, and not an abort.
pub(crate) fn reserve<T>(list: &mut Vec<T>, additional: usize) -> Result<()> {
    list.try_reserve(additional).map_err(|_| {
        let mebibytes = list.len().saturating_add(additional).saturating_mul(size_of::<T>()) >> 20;
        Error::input(format_args!("there is not enough memory for {mebibytes} MiB of data"))
    })
}
