//! The draws whose parameters are their arguments.

use softshade_raster::{IndexType, MAX_VERTEX_STREAMS};

use super::{Call, Mode};
use crate::context::Context;
use crate::error::Result;
use crate::pointer::{Address, Pointer};

impl Context {
    pub(crate) fn draw_arrays(&mut self, mode: Mode, first: u32, count: u32) -> Result {
        self.draw(mode, &[Call::arrays(first, count)])
    }

    pub(crate) fn draw_arrays_instanced(&mut self, mode: Mode, first: u32, count: u32, instances: u32) -> Result {
        self.draw(mode, &[Call { instances, ..Call::arrays(first, count) }])
    }

    pub(crate) fn draw_arrays_instanced_base_instance(
        &mut self,
        mode: Mode,
        first: u32,
        count: u32,
        instances: u32,
        base_instance: u32,
    ) -> Result {
        self.draw(mode, &[Call { instances, base_instance, ..Call::arrays(first, count) }])
    }

    pub(crate) fn draw_elements(&mut self, mode: Mode, count: u32, ty: IndexType, indices: Pointer<u8>) -> Result {
        self.draw(mode, &[Call::elements(count, ty, indices)])
    }

    pub(crate) fn draw_elements_base_vertex(
        &mut self,
        mode: Mode,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        base_vertex: i32,
    ) -> Result {
        self.draw(mode, &[Call { base_vertex, ..Call::elements(count, ty, indices) }])
    }

    pub(crate) fn draw_elements_instanced(
        &mut self,
        mode: Mode,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        instances: u32,
    ) -> Result {
        self.draw(mode, &[Call { instances, ..Call::elements(count, ty, indices) }])
    }

    pub(crate) fn draw_elements_instanced_base_vertex(
        &mut self,
        mode: Mode,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        instances: u32,
        base_vertex: i32,
    ) -> Result {
        self.draw(mode, &[Call { instances, base_vertex, ..Call::elements(count, ty, indices) }])
    }

    pub(crate) fn draw_elements_instanced_base_instance(
        &mut self,
        mode: Mode,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        instances: u32,
        base_instance: u32,
    ) -> Result {
        self.draw(mode, &[Call { instances, base_instance, ..Call::elements(count, ty, indices) }])
    }

    pub(crate) fn draw_elements_instanced_base_vertex_base_instance(
        &mut self,
        mode: Mode,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        instances: u32,
        base_vertex: i32,
        base_instance: u32,
    ) -> Result {
        self.draw(mode, &[Call { instances, base_vertex, base_instance, ..Call::elements(count, ty, indices) }])
    }

    pub(crate) fn draw_range_elements(
        &mut self,
        mode: Mode,
        start: u32,
        end: u32,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
    ) -> Result {
        self.draw_range_elements_base_vertex(mode, start, end, count, ty, indices, 0)
    }

    /// The range is only a hint, and indices outside it are drawn too.
    pub(crate) fn draw_range_elements_base_vertex(
        &mut self,
        mode: Mode,
        start: u32,
        end: u32,
        count: u32,
        ty: IndexType,
        indices: Pointer<u8>,
        base_vertex: i32,
    ) -> Result {
        require!(start <= end, InvalidValue, "`end` is {end}, and must not be less than `start`, which is {start}");
        self.draw_elements_base_vertex(mode, count, ty, indices, base_vertex)
    }

    pub(crate) fn multi_draw_arrays(
        &mut self,
        mode: Mode,
        firsts: Pointer<i32>,
        counts: Pointer<i32>,
        draw_count: usize,
    ) -> Result {
        let firsts = not_negative(firsts, draw_count)?;
        let counts = not_negative(counts, draw_count)?;
        let calls: Vec<Call> =
            firsts.into_iter().zip(counts).map(|(first, count)| Call::arrays(first, count)).collect();
        self.draw(mode, &calls)
    }

    pub(crate) fn multi_draw_elements(
        &mut self,
        mode: Mode,
        counts: Pointer<i32>,
        ty: IndexType,
        indices: Pointer<Address<u8>>,
        draw_count: usize,
    ) -> Result {
        self.draw(mode, &element_calls(counts, ty, indices, draw_count)?)
    }

    pub(crate) fn multi_draw_elements_base_vertex(
        &mut self,
        mode: Mode,
        counts: Pointer<i32>,
        ty: IndexType,
        indices: Pointer<Address<u8>>,
        draw_count: usize,
        base_vertices: Pointer<i32>,
    ) -> Result {
        let mut calls = element_calls(counts, ty, indices, draw_count)?;
        for (call, &base_vertex) in calls.iter_mut().zip(base_vertices.read(draw_count)?.iter()) {
            call.base_vertex = base_vertex;
        }
        self.draw(mode, &calls)
    }

    pub(crate) fn draw_transform_feedback(&mut self, mode: Mode, name: u32) -> Result {
        self.draw_transform_feedback_stream_instanced(mode, name, 0, 1)
    }

    pub(crate) fn draw_transform_feedback_instanced(&mut self, mode: Mode, name: u32, instances: u32) -> Result {
        self.draw_transform_feedback_stream_instanced(mode, name, 0, instances)
    }

    pub(crate) fn draw_transform_feedback_stream(&mut self, mode: Mode, name: u32, stream: u32) -> Result {
        self.draw_transform_feedback_stream_instanced(mode, name, stream, 1)
    }

    pub(crate) fn draw_transform_feedback_stream_instanced(
        &mut self,
        mode: Mode,
        name: u32,
        stream: u32,
        instances: u32,
    ) -> Result {
        require!(
            (stream as usize) < MAX_VERTEX_STREAMS,
            InvalidValue,
            "`stream` is {stream}, and must be less than {MAX_VERTEX_STREAMS}"
        );
        let feedback =
            self.named_transform_feedback(name).map_err(|cause| error!(InvalidValue, "{}", cause.message))?;
        let vertex_counts = feedback.lock().last_vertex_counts;
        let vertex_counts =
            vertex_counts.ok_or_else(|| error!(InvalidOperation, "the object has never ended a capture"))?;
        self.draw(mode, &[Call { instances, ..Call::arrays(0, vertex_counts[stream as usize] as u32) }])
    }
}

/// Reads an array of a multiple draw.
fn not_negative(numbers: Pointer<i32>, count: usize) -> Result<Vec<u32>> {
    let checked = |&number: &i32| {
        u32::try_from(number).map_err(|_| error!(InvalidValue, "a draw has {number} as its first vertex or its count"))
    };
    numbers.read(count)?.iter().map(checked).collect()
}

fn element_calls(
    counts: Pointer<i32>,
    ty: IndexType,
    indices: Pointer<Address<u8>>,
    draw_count: usize,
) -> Result<Vec<Call>> {
    let counts = not_negative(counts, draw_count)?;
    let addresses = indices.read(draw_count)?;
    Ok(counts
        .into_iter()
        .zip(addresses.iter())
        .map(|(count, &address)| Call::elements(count, ty, indices.follow(address)))
        .collect())
}
