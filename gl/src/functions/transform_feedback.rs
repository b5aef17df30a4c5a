//! Transform feedback objects (OpenGL 4.6, section 13.3).

use super::programs::Work;
use super::value::Value;
use crate::api::Apis;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::{Capture, FeedbackPrimitive, IndexedBinding, Object, TransformFeedback, UnknownNames, name_of};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn gen_transform_feedbacks(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.feedback.objects.generate(count, names)
    }

    pub(crate) fn create_transform_feedbacks(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.feedback.objects.create(count, names, TransformFeedback::default)
    }

    pub(crate) fn is_transform_feedback(&mut self, name: u32) -> Result<bool> {
        Ok(self.feedback.objects.get(name).is_some())
    }

    pub(crate) fn delete_transform_feedbacks(&mut self, count: usize, names: Pointer<u32>) -> Result {
        let names = names.read(count)?;
        let is_active =
            |&name: &u32| self.feedback.objects.get(name).is_some_and(|object| object.lock().capture.is_some());
        require!(!names.iter().any(is_active), InvalidOperation, "one of the objects is active");
        for &name in names.iter() {
            if self.feedback.objects.remove(name).is_some_and(|deleted| deleted == self.feedback.bound) {
                self.feedback.bound = self.feedback.default.clone();
            }
        }
        Ok(())
    }

    pub(crate) fn bind_transform_feedback(&mut self, target: u32, name: u32) -> Result {
        if target != TRANSFORM_FEEDBACK {
            return Err(Error::unknown_enum("target", target));
        }
        self.check_not_capturing()?;
        let object = self.feedback.objects.for_binding(name, UnknownNames::Refuse, TransformFeedback::default)?;
        self.feedback.bound = object.unwrap_or_else(|| self.feedback.default.clone());
        Ok(())
    }

    /// What must not change while transform feedback is active and not paused checks this first.
    pub(crate) fn check_not_capturing(&self) -> Result {
        let is_capturing = self.feedback.bound.lock().running_capture().is_some();
        require!(!is_capturing, InvalidOperation, "transform feedback is active, and not paused");
        Ok(())
    }

    /// The object of this name, where zero is the default one.
    pub(super) fn named_transform_feedback(&self, name: u32) -> Result<Object<TransformFeedback>> {
        if name == 0 { Ok(self.feedback.default.clone()) } else { self.feedback.objects.find(name) }
    }

    pub(crate) fn begin_transform_feedback(&mut self, primitive: FeedbackPrimitive) -> Result {
        let executable =
            self.executable(Work::Draw)?.ok_or_else(|| error!(InvalidOperation, "no program is in use"))?;
        let mut feedback = self.feedback.bound.lock();
        require!(feedback.capture.is_none(), InvalidOperation, "transform feedback is active already");
        let captured = &executable.program.linked().reflection.feedback;
        require!(!captured.is_empty(), InvalidOperation, "the program has no outputs to capture");
        for binding in captured.iter().filter(|buffer| !buffer.words.is_empty()).map(|buffer| buffer.binding) {
            let has_buffer = feedback.buffers[binding as usize].buffer.is_some();
            require!(
                has_buffer,
                InvalidOperation,
                "no buffer is bound to transform feedback's binding point {binding}"
            );
        }
        feedback.capture = Some(Capture {
            primitive,
            is_paused: false,
            program: executable.program,
            program_name: executable.capturing_program,
            vertex_counts: [0; _],
        });
        Ok(())
    }

    pub(crate) fn end_transform_feedback(&mut self) -> Result {
        let mut feedback = self.feedback.bound.lock();
        let capture =
            feedback.capture.take().ok_or_else(|| error!(InvalidOperation, "transform feedback is not active"))?;
        feedback.last_vertex_counts = Some(capture.vertex_counts);
        Ok(())
    }

    pub(crate) fn pause_transform_feedback(&mut self) -> Result {
        let mut feedback = self.feedback.bound.lock();
        let capture = feedback.capture.as_mut().filter(|capture| !capture.is_paused);
        capture.ok_or_else(|| error!(InvalidOperation, "transform feedback is not active, or is paused"))?.is_paused =
            true;
        Ok(())
    }

    pub(crate) fn resume_transform_feedback(&mut self) -> Result {
        let program_in_use = self.executable(Work::Draw).ok().flatten().map(|executable| executable.capturing_program);
        let mut feedback = self.feedback.bound.lock();
        let capture = feedback.capture.as_mut().filter(|capture| capture.is_paused);
        let capture = capture.ok_or_else(|| error!(InvalidOperation, "transform feedback is not paused"))?;
        require!(
            program_in_use == Some(capture.program_name),
            InvalidOperation,
            "another program is in use than at the beginning"
        );
        capture.is_paused = false;
        Ok(())
    }

    pub(crate) fn get_transform_feedbackiv(&mut self, name: u32, parameter: u32, output: Pointer<i32>) -> Result {
        let value = activity(&self.named_transform_feedback(name)?.lock(), parameter);
        value.ok_or_else(|| Error::unknown_enum("pname", parameter))?.write(output)
    }

    pub(crate) fn get_transform_feedbacki_v(
        &mut self,
        name: u32,
        parameter: u32,
        index: u32,
        output: Pointer<i32>,
    ) -> Result {
        let binding = self.feedback_binding(name, index)?;
        match parameter {
            TRANSFORM_FEEDBACK_BUFFER_BINDING => Value::from(name_of(&binding.buffer)).write(output),
            _ => Err(Error::unknown_enum("pname", parameter)),
        }
    }

    pub(crate) fn get_transform_feedbacki_64_v(
        &mut self,
        name: u32,
        parameter: u32,
        index: u32,
        output: Pointer<i64>,
    ) -> Result {
        let binding = self.feedback_binding(name, index)?;
        match parameter {
            TRANSFORM_FEEDBACK_BUFFER_START => Value::from(binding.offset).write(output),
            TRANSFORM_FEEDBACK_BUFFER_SIZE => Value::from(binding.size).write(output),
            _ => Err(Error::unknown_enum("pname", parameter)),
        }
    }

    fn feedback_binding(&self, name: u32, index: u32) -> Result<IndexedBinding> {
        let binding = self.named_transform_feedback(name)?.lock().buffers.get(index as usize).cloned();
        binding.ok_or_else(|| error!(InvalidValue, "there is no binding point {index}"))
    }

    pub(super) fn transform_feedback_state(&self, name: u32) -> Option<Value> {
        let bound = &self.feedback.bound;
        let value =
            if name == TRANSFORM_FEEDBACK_BINDING { Some(bound.name().into()) } else { activity(&bound.lock(), name) };
        value.filter(|_| self.api.is_in(Apis::ES30))
    }
}

fn activity(feedback: &TransformFeedback, parameter: u32) -> Option<Value> {
    match parameter {
        TRANSFORM_FEEDBACK_ACTIVE => Some(feedback.capture.is_some().into()),
        TRANSFORM_FEEDBACK_PAUSED => Some(feedback.capture.as_ref().is_some_and(|capture| capture.is_paused).into()),
        _ => None,
    }
}
