//! The draws whose parameters are in a buffer (OpenGL 4.6, section 10.3.11).

use softshade_raster::IndexType;
use softshade_raster::resources::BufferRange;

use super::{Call, IndexLocation, Mode};
use crate::context::{BufferTarget, Context};
use crate::error::Result;
use crate::objects::read_range;
use crate::pointer::Address;

/// Where the parameters of some draws are in the indirect buffer.
#[derive(Clone, Copy)]
struct Records {
    offset: usize,
    count: usize,
    /// Zero means that they are tightly packed.
    stride: usize,
}

impl Records {
    fn one(offset: Address<u8>) -> Records {
        Records { offset: offset.0, count: 1, stride: 0 }
    }
}

impl Context {
    pub(crate) fn draw_arrays_indirect(&mut self, mode: Mode, offset: Address<u8>) -> Result {
        self.draw_indirect(mode, None, Records::one(offset), usize::MAX)
    }

    pub(crate) fn draw_elements_indirect(&mut self, mode: Mode, ty: IndexType, offset: Address<u8>) -> Result {
        self.draw_indirect(mode, Some(ty), Records::one(offset), usize::MAX)
    }

    pub(crate) fn multi_draw_arrays_indirect(
        &mut self,
        mode: Mode,
        offset: Address<u8>,
        count: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, None, Records { offset: offset.0, count, stride }, usize::MAX)
    }

    pub(crate) fn multi_draw_elements_indirect(
        &mut self,
        mode: Mode,
        ty: IndexType,
        offset: Address<u8>,
        count: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, Some(ty), Records { offset: offset.0, count, stride }, usize::MAX)
    }

    pub(crate) fn multi_draw_arrays_indirect_count(
        &mut self,
        mode: Mode,
        offset: Address<u8>,
        count_offset: isize,
        max_count: usize,
        stride: usize,
    ) -> Result {
        let wanted = self.draw_count_at(count_offset)?;
        self.draw_indirect(mode, None, Records { offset: offset.0, count: max_count, stride }, wanted)
    }

    pub(crate) fn multi_draw_elements_indirect_count(
        &mut self,
        mode: Mode,
        ty: IndexType,
        offset: Address<u8>,
        count_offset: isize,
        max_count: usize,
        stride: usize,
    ) -> Result {
        let wanted = self.draw_count_at(count_offset)?;
        self.draw_indirect(mode, Some(ty), Records { offset: offset.0, count: max_count, stride }, wanted)
    }

    fn draw_count_at(&self, offset: isize) -> Result<usize> {
        let [count] = read_words(&self.parameter_range(BufferTarget::Parameter, offset.cast_unsigned(), 4)?, 0)?;
        Ok(count as usize)
    }

    /// Draws the first `wanted` of the records, all of which must be in the buffer.
    fn draw_indirect(&mut self, mode: Mode, index_type: Option<IndexType>, records: Records, wanted: usize) -> Result {
        require!(
            records.stride.is_multiple_of(4),
            InvalidValue,
            "`stride` is {}, and must be a multiple of 4",
            records.stride
        );
        let record_size = if index_type.is_some() { 20 } else { 16 };
        let stride = if records.stride == 0 { record_size } else { records.stride };
        let size =
            records.count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(record_size));
        let range = self.parameter_range(BufferTarget::DrawIndirect, records.offset, size)?;
        self.check_arrays_are_in_buffers(index_type.is_some())?;

        let read_call = |index: usize| {
            let [count, instances, first, fourth] = read_words(&range, index * stride)?;
            let Some(ty) = index_type else {
                return Ok(Call { instances, base_instance: fourth, ..Call::arrays(first, count) });
            };
            let [base_instance] = read_words(&range, index * stride + 16)?;
            let indices = Some((ty, IndexLocation::StartOfBuffer));
            Ok(Call { first, count, indices, base_vertex: fourth.cast_signed(), instances, base_instance })
        };
        let calls: Vec<Call> = (0..records.count.min(wanted)).map(read_call).collect::<Result<_>>()?;
        self.draw(mode, &calls)
    }

    fn check_arrays_are_in_buffers(&self, needs_indices: bool) -> Result {
        let array = self.own_vertex_array()?;
        let array = array.lock();
        require!(!needs_indices || array.element_buffer.is_some(), InvalidOperation, "no element buffer is bound");
        let lacks_buffer =
            array.attributes.iter().any(|it| it.is_enabled && array.bindings[it.binding].buffer.is_none());
        require!(!lacks_buffer || !self.api.is_es(), InvalidOperation, "an enabled vertex array has no buffer");
        Ok(())
    }

    /// The bytes of a bound buffer that hold a command's parameters.
    pub(super) fn parameter_range(&self, target: BufferTarget, offset: usize, size: usize) -> Result<BufferRange> {
        require!(offset.is_multiple_of(4), InvalidValue, "the offset is {offset}, and must be a multiple of 4");
        let buffer = self.target_buffer(target)?;
        let buffer = buffer.lock();
        buffer.check_unmapped()?;
        buffer.exact_range(offset, size).map_err(|cause| error!(InvalidOperation, "{}", cause.message))
    }
}

/// Some words from an offset in a range that has them.
pub(super) fn read_words<const N: usize>(range: &BufferRange, offset: usize) -> Result<[u32; N]> {
    let bytes = read_range(&BufferRange::new(range.buffer().clone(), range.offset() + offset, 4 * N))?;
    Ok(std::array::from_fn(|index| u32::from_le_bytes(bytes.as_chunks().0[index])))
}
