//! Making, binding and deleting buffers (OpenGL 4.6, section 6.1).

use crate::argument::GlEnum;
use crate::context::{BufferTarget, Context};
use crate::enums::Named;
use crate::error::Result;
use crate::objects::{Buffer, IndexedBinding, Object, unbind};
use crate::pointer::Pointer;

pub(crate) const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub(crate) const SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT: usize = 16;

impl Context {
    pub(crate) fn gen_buffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.buffers.generate(count, names)
    }

    pub(crate) fn create_buffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.shared.buffers.create(count, names, Buffer::default)
    }

    pub(crate) fn is_buffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.buffers.get(name).is_some())
    }

    pub(crate) fn delete_buffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            if let Some(buffer) = self.shared.buffers.remove(name) {
                buffer.lock().mapping = None;
                self.unbind_buffer(&buffer);
            }
        }
        Ok(())
    }

    /// Takes a buffer out of this context's bindings, and out of the objects that it has bound (section 5.1.2).
    fn unbind_buffer(&mut self, buffer: &Object<Buffer>) {
        self.buffers.general.retain(|_, bound| bound != buffer);
        let mut feedback = self.feedback.bound.lock();
        let lists = [&mut self.buffers.uniform, &mut self.buffers.shader_storage, &mut self.buffers.atomic_counter];
        for binding in lists.into_iter().flatten().chain(&mut feedback.buffers) {
            if binding.buffer.as_ref() == Some(buffer) {
                *binding = IndexedBinding::default();
            }
        }
        let mut vertex_array = self.vertices.bound_array.lock();
        unbind(&mut vertex_array.element_buffer, buffer);
        vertex_array.bindings.iter_mut().for_each(|binding| unbind(&mut binding.buffer, buffer));
    }

    pub(crate) fn bind_buffer(&mut self, target: BufferTarget, name: u32) -> Result {
        let buffer = self.buffer_for_binding(name)?;
        self.set_bound_buffer(target, buffer);
        Ok(())
    }

    /// The buffer that binding this name gives. It is made if the name is bound for the first time.
    pub(crate) fn buffer_for_binding(&mut self, name: u32) -> Result<Option<Object<Buffer>>> {
        let unknown_names = self.unknown_names();
        self.shared.buffers.for_binding(name, unknown_names, Buffer::default)
    }

    /// The buffer of this name, which must exist unless the name is zero.
    pub(crate) fn optional_buffer(&self, name: u32) -> Result<Option<Object<Buffer>>> {
        (name != 0).then(|| self.shared.buffers.find(name)).transpose()
    }

    fn set_bound_buffer(&mut self, target: BufferTarget, buffer: Option<Object<Buffer>>) {
        match (target, buffer) {
            (BufferTarget::ElementArray, buffer) => self.vertices.bound_array.lock().element_buffer = buffer,
            (_, Some(buffer)) => drop(self.buffers.general.insert(target, buffer)),
            (_, None) => drop(self.buffers.general.remove(&target)),
        }
    }

    /// The buffer that is bound to a target, if there is one.
    pub(crate) fn bound_buffer(&self, target: BufferTarget) -> Option<Object<Buffer>> {
        match target {
            BufferTarget::ElementArray => self.vertices.bound_array.lock().element_buffer.clone(),
            _ => self.buffers.general.get(&target).cloned(),
        }
    }

    /// The buffer that is bound to a target, or else `GL_INVALID_OPERATION`.
    pub(crate) fn target_buffer(&self, target: BufferTarget) -> Result<Object<Buffer>> {
        self.bound_buffer(target)
            .ok_or_else(|| error!(InvalidOperation, "no buffer is bound to {}", Named(target.to_gl())))
    }

    pub(crate) fn bind_buffer_base(&mut self, target: BufferTarget, index: u32, name: u32) -> Result {
        self.bind_indexed(target, index, name, [0, 0])
    }

    pub(crate) fn bind_buffer_range(
        &mut self,
        target: BufferTarget,
        index: u32,
        name: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        self.indexed_binding_count(target)?;
        let range = if name == 0 { [0, 0] } else { checked_range(target, offset, size)? };
        self.bind_indexed(target, index, name, range)
    }

    /// `EXT_transform_feedback`'s way to bind all of a buffer from an offset on.
    pub(crate) fn bind_buffer_offset_ext(
        &mut self,
        target: BufferTarget,
        index: u32,
        name: u32,
        offset: isize,
    ) -> Result {
        require!(
            target == BufferTarget::TransformFeedback,
            InvalidEnum,
            "`target` must be GL_TRANSFORM_FEEDBACK_BUFFER"
        );
        let [offset, _] = checked_range(target, offset, 4)?;
        self.bind_indexed(target, index, name, [offset, 0])
    }

    fn bind_indexed(&mut self, target: BufferTarget, index: u32, name: u32, [offset, size]: [usize; 2]) -> Result {
        let count = self.indexed_binding_count(target)?;
        self.check_bindings_can_change(target)?;
        require!(
            (index as usize) < count,
            InvalidValue,
            "`index` is {index}, and the target has {count} binding points"
        );
        let buffer = self.buffer_for_binding(name)?;
        self.set_bound_buffer(target, buffer.clone());
        self.set_indexed_binding(target, index as usize, IndexedBinding { buffer, offset, size });
        Ok(())
    }

    pub(crate) fn bind_buffers_base(
        &mut self,
        target: BufferTarget,
        first: u32,
        count: usize,
        names: Pointer<u32>,
    ) -> Result {
        self.bind_many(target, first, count, names, |_| Ok([0, 0]))
    }

    pub(crate) fn bind_buffers_range(
        &mut self,
        target: BufferTarget,
        first: u32,
        count: usize,
        names: Pointer<u32>,
        offsets: Pointer<isize>,
        sizes: Pointer<isize>,
    ) -> Result {
        self.bind_many(target, first, count, names, |index| {
            let [offset] = offsets.offset(index).read_array()?;
            let [size] = sizes.offset(index).read_array()?;
            checked_range(target, offset, size)
        })
    }

    /// Unlike any other call, this one goes on after an error in one of its bindings (section 6.1.1).
    fn bind_many(
        &mut self,
        target: BufferTarget,
        first: u32,
        count: usize,
        names: Pointer<u32>,
        range_at: impl Fn(usize) -> Result<[usize; 2]>,
    ) -> Result {
        let available = self.indexed_binding_count(target)?;
        self.check_bindings_can_change(target)?;
        require!(
            first as usize + count <= available,
            InvalidOperation,
            "the target has only {available} binding points"
        );
        let mut outcome = Ok(());
        for index in 0..count {
            let [name] = if names.is_null() { [0] } else { names.offset(index).read_array()? };
            let binding = self.optional_buffer(name).and_then(|buffer| {
                let [offset, size] = if buffer.is_some() { range_at(index)? } else { [0, 0] };
                Ok(IndexedBinding { buffer, offset, size })
            });
            outcome =
                outcome.and(binding.map(|binding| self.set_indexed_binding(target, first as usize + index, binding)));
        }
        outcome
    }

    fn check_bindings_can_change(&self, target: BufferTarget) -> Result {
        let is_in_use = target == BufferTarget::TransformFeedback && self.feedback.bound.lock().capture.is_some();
        require!(!is_in_use, InvalidOperation, "transform feedback is active");
        Ok(())
    }

    fn indexed_binding_count(&self, target: BufferTarget) -> Result<usize> {
        Ok(match target {
            BufferTarget::Uniform => self.buffers.uniform.len(),
            BufferTarget::ShaderStorage => self.buffers.shader_storage.len(),
            BufferTarget::AtomicCounter => self.buffers.atomic_counter.len(),
            BufferTarget::TransformFeedback => self.feedback.bound.lock().buffers.len(),
            _ => return Err(error!(InvalidEnum, "{} has no indexed binding points", Named(target.to_gl()))),
        })
    }

    /// One binding point of a target that has several. `None` if the index is past the last.
    pub(super) fn indexed_binding(&self, target: BufferTarget, index: usize) -> Option<IndexedBinding> {
        match target {
            BufferTarget::Uniform => self.buffers.uniform.get(index).cloned(),
            BufferTarget::ShaderStorage => self.buffers.shader_storage.get(index).cloned(),
            BufferTarget::AtomicCounter => self.buffers.atomic_counter.get(index).cloned(),
            _ => self.feedback.bound.lock().buffers.get(index).cloned(),
        }
    }

    fn set_indexed_binding(&mut self, target: BufferTarget, index: usize, binding: IndexedBinding) {
        match target {
            BufferTarget::Uniform => self.buffers.uniform[index] = binding,
            BufferTarget::ShaderStorage => self.buffers.shader_storage[index] = binding,
            BufferTarget::AtomicCounter => self.buffers.atomic_counter[index] = binding,
            _ => self.feedback.bound.lock().buffers[index] = binding,
        }
    }

    pub(crate) fn transform_feedback_buffer_base(&mut self, feedback: u32, index: u32, name: u32) -> Result {
        self.bind_to_feedback_object(feedback, index, name, [0, 0])
    }

    pub(crate) fn transform_feedback_buffer_range(
        &mut self,
        feedback: u32,
        index: u32,
        name: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        self.bind_to_feedback_object(
            feedback,
            index,
            name,
            checked_range(BufferTarget::TransformFeedback, offset, size)?,
        )
    }

    fn bind_to_feedback_object(&mut self, feedback: u32, index: u32, name: u32, [offset, size]: [usize; 2]) -> Result {
        let feedback = self.named_transform_feedback(feedback)?;
        let buffer = self.optional_buffer(name).map_err(|_| error!(InvalidValue, "there is no buffer {name}"))?;
        let mut feedback = feedback.lock();
        require!(feedback.capture.is_none(), InvalidOperation, "transform feedback is active");
        let binding = feedback.buffers.get_mut(index as usize);
        *binding.ok_or_else(|| error!(InvalidValue, "there is no binding point {index}"))? =
            IndexedBinding { buffer, offset, size };
        Ok(())
    }
}

/// Checks an offset and a size against the rules of table 6.5, and gives them.
fn checked_range(target: BufferTarget, offset: isize, size: isize) -> Result<[usize; 2]> {
    let (offset_alignment, size_alignment) = match target {
        BufferTarget::Uniform => (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 1),
        BufferTarget::ShaderStorage => (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, 1),
        BufferTarget::TransformFeedback => (4, 4),
        _ => (4, 1),
    };
    require!(offset >= 0 && size > 0, InvalidValue, "a range cannot have the offset {offset} and the size {size}");
    let [offset, size] = [offset, size].map(isize::cast_unsigned);
    require!(
        offset.is_multiple_of(offset_alignment),
        InvalidValue,
        "`offset` must be a multiple of {offset_alignment}"
    );
    require!(size.is_multiple_of(size_alignment), InvalidValue, "`size` must be a multiple of {size_alignment}");
    Ok([offset, size])
}
