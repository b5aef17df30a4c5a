//! Query objects and conditional rendering (OpenGL 4.6, sections 4.2, 4.3 and 10.9).

use std::sync::Arc;

use super::value::{Answer, Value};
use crate::api::Apis;
use crate::argument::GlEnum;
use crate::context::{BufferTarget, Context, Health};
use crate::enums::{self, Named};
use crate::error::{Error, Result};
use crate::objects::{Buffer, Object, Query, QueryTarget, UnknownNames};
use crate::pointer::Pointer;

gl_enum! {
    /// What can be asked of a query object. Asking runs the draws that it counts, so its result is always available.
    enum QueryParameter {
        Result = QUERY_RESULT,
        ResultNoWait = QUERY_RESULT_NO_WAIT if DESKTOP,
        ResultAvailable = QUERY_RESULT_AVAILABLE,
        Target = QUERY_TARGET if DESKTOP,
    }
}

/// Writes a type's `glGetQueryObject…v` and `glGetQueryBufferObject…v`.
macro_rules! result_getters {
    ($($to_memory:ident, $to_buffer:ident: $type:ty;)*) => {$(
        pub(crate) fn $to_memory(&mut self, name: u32, parameter: QueryParameter, output: Pointer<$type>) -> Result {
            match self.bound_buffer(BufferTarget::Query) {
                Some(buffer) => self.write_result_to_buffer::<$type>(name, parameter, &buffer, output.address().cast_signed()),
                None => self.query_parameter(name, parameter)?.write(output),
            }
        }

        pub(crate) fn $to_buffer(&mut self, name: u32, buffer: u32, parameter: QueryParameter, offset: isize) -> Result {
            self.write_result_to_buffer::<$type>(name, parameter, &self.shared.buffers.find(buffer)?, offset)
        }
    )*};
}

impl Context {
    pub(crate) fn gen_queries(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.queries.objects.generate(count, names)
    }

    pub(crate) fn create_queries(&mut self, target: QueryTarget, count: usize, names: Pointer<u32>) -> Result {
        self.queries.objects.create(count, names, || Query::new(target))
    }

    pub(crate) fn is_query(&mut self, name: u32) -> Result<bool> {
        Ok(self.queries.objects.get(name).is_some())
    }

    /// A query that is active stays so, without a name, until it is ended.
    pub(crate) fn delete_queries(&mut self, count: usize, names: Pointer<u32>) -> Result {
        names.read(count)?.iter().for_each(|&name| drop(self.queries.objects.remove(name)));
        Ok(())
    }

    pub(crate) fn begin_query(&mut self, target: QueryTarget, name: u32) -> Result {
        self.begin_query_indexed(target, 0, name)
    }

    pub(crate) fn begin_query_indexed(&mut self, target: QueryTarget, index: u32, name: u32) -> Result {
        let slot = active_slot(target, index)?;
        let is_taken = |&(other, stream): &(QueryTarget, usize)| {
            (other, stream) == slot || other.is_occlusion() && target.is_occlusion()
        };
        require!(!self.queries.active.keys().any(is_taken), InvalidOperation, "a query of that kind is active already");
        let query = self.query_for(target, name)?;
        *query.lock() =
            Query { stream: index as usize, is_active: true, nanoseconds: self.timer(target)?, ..Query::new(target) };
        self.queries.active.insert(slot, query);
        self.start_new_counters();
        Ok(())
    }

    pub(crate) fn end_query(&mut self, target: QueryTarget) -> Result {
        self.end_query_indexed(target, 0)
    }

    pub(crate) fn end_query_indexed(&mut self, target: QueryTarget, index: u32) -> Result {
        let query = self.queries.active.remove(&active_slot(target, index)?);
        let query = query.ok_or_else(|| error!(InvalidOperation, "no query of {} is active", Named(target.to_gl())))?;
        let mut query = query.lock();
        query.is_active = false;
        query.nanoseconds = self.timer(target)? - query.nanoseconds;
        self.start_new_counters();
        Ok(())
    }

    pub(crate) fn query_counter(&mut self, name: u32, target: QueryTarget) -> Result {
        require!(target == QueryTarget::Timestamp, InvalidEnum, "`target` must be GL_TIMESTAMP");
        self.query_for(target, name)?.lock().nanoseconds = self.timer(target)?;
        Ok(())
    }

    /// The query object of this name, which is made if it is used for the first time.
    fn query_for(&mut self, target: QueryTarget, name: u32) -> Result<Object<Query>> {
        let query = self.queries.objects.for_binding(name, UnknownNames::Refuse, || Query::new(target))?;
        let query = query.ok_or_else(|| error!(InvalidOperation, "`id` must not be zero"))?;
        let Query { target: own_target, is_active, .. } = *query.lock();
        require!(own_target == target, InvalidOperation, "query {name} is one of {}", Named(own_target.to_gl()));
        require!(!is_active, InvalidOperation, "query {name} is active");
        Ok(query)
    }

    /// From here on, draws count towards the queries that are active now, and towards no others.
    fn start_new_counters(&mut self) {
        let counters = Arc::default();
        self.queries.active.values().for_each(|query| query.lock().counters.push(Arc::clone(&counters)));
        self.queries.counters = (!self.queries.active.is_empty()).then_some(counters);
    }

    /// For a timer, the time at which the commands so far are done. For any other query, zero.
    fn timer(&mut self, target: QueryTarget) -> Result<u64> {
        if !matches!(target, QueryTarget::TimeElapsed | QueryTarget::Timestamp) {
            return Ok(0);
        }
        self.run_queue()?;
        Ok(self.nanoseconds())
    }

    /// The time since the context was made. It is the one answer that differs from run to run.
    pub(super) fn nanoseconds(&self) -> u64 {
        self.created.elapsed().as_nanos() as u64
    }

    pub(crate) fn get_queryiv(&mut self, target: QueryTarget, parameter: u32, output: Pointer<i32>) -> Result {
        self.get_query_indexediv(target, 0, parameter, output)
    }

    pub(crate) fn get_query_indexediv(
        &mut self,
        target: QueryTarget,
        index: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        check_stream(target, index)?;
        let is_timer = matches!(target, QueryTarget::TimeElapsed | QueryTarget::Timestamp);
        let value: Value = match parameter {
            enums::CURRENT_QUERY => self.queries.active.get(&(target, index as usize)).map_or(0, Object::name).into(),
            enums::QUERY_COUNTER_BITS if is_timer || self.api.is_in(Apis::DESKTOP) => u64::BITS.into(),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        value.write(output)
    }

    result_getters! {
        get_query_objectiv, get_query_buffer_objectiv: i32;
        get_query_objectuiv, get_query_buffer_objectuiv: u32;
        get_query_objecti_64v, get_query_buffer_objecti_64v: i64;
        get_query_objectui_64v, get_query_buffer_objectui_64v: u64;
    }

    fn write_result_to_buffer<T: Answer>(
        &mut self,
        name: u32,
        parameter: QueryParameter,
        buffer: &Object<Buffer>,
        offset: isize,
    ) -> Result {
        require!(offset >= 0, InvalidValue, "the offset is {offset}, and must not be negative");
        let range = buffer.lock().unmapped_range(offset as usize, size_of::<T>());
        let range = range.map_err(|cause| error!(InvalidOperation, "{}", cause.message))?;
        let value = self.query_parameter(name, parameter)?.convert::<T>();
        self.write_range(&range, bytemuck::cast_slice(&value).to_vec())
    }

    fn query_parameter(&mut self, name: u32, parameter: QueryParameter) -> Result<Value> {
        if self.health != Health::Working {
            // A program that polls for a result must get out of its loop.
            require!(parameter == QueryParameter::ResultAvailable, ContextLost, "the context is lost");
            return Ok(true.into());
        }
        let query = self.queries.objects.find(name)?;
        let query = query.lock();
        require!(!query.is_active, InvalidOperation, "query {name} is active");
        Ok(match parameter {
            QueryParameter::Target => Value::of_enum(query.target),
            QueryParameter::ResultAvailable => true.into(),
            QueryParameter::Result | QueryParameter::ResultNoWait => {
                self.run_queue()?;
                query.result().into()
            }
        })
    }

    /// Every mode waits for the result, which the modes that need not wait allow.
    pub(crate) fn begin_conditional_render(&mut self, name: u32, mode: u32) -> Result {
        let is_inverted = match mode {
            enums::QUERY_WAIT..=enums::QUERY_BY_REGION_NO_WAIT => false,
            enums::QUERY_WAIT_INVERTED..=enums::QUERY_BY_REGION_NO_WAIT_INVERTED => true,
            _ => return Err(Error::unknown_enum("mode", mode)),
        };
        require!(self.queries.condition.is_none(), InvalidOperation, "conditional rendering has begun already");
        let query =
            self.queries.objects.get(name).cloned().ok_or_else(|| error!(InvalidValue, "there is no query {name}"))?;
        let query = query.lock();
        let is_condition =
            query.target.is_occlusion() || matches!(query.target, QueryTarget::Overflow | QueryTarget::StreamOverflow);
        require!(
            is_condition && !query.is_active,
            InvalidOperation,
            "query {name} is active, or is not of occlusion or overflow"
        );
        self.run_queue()?;
        self.queries.condition = Some((query.result() != 0) != is_inverted);
        Ok(())
    }

    pub(crate) fn end_conditional_render(&mut self) -> Result {
        require!(self.queries.condition.take().is_some(), InvalidOperation, "conditional rendering has not begun");
        Ok(())
    }
}

fn check_stream(target: QueryTarget, index: u32) -> Result {
    let count = target.stream_count();
    require!(
        (index as usize) < count,
        InvalidValue,
        "`index` is {index}, and must be less than {count} for this target"
    );
    Ok(())
}

/// Where the active query of a target and a vertex stream is kept.
fn active_slot(target: QueryTarget, index: u32) -> Result<(QueryTarget, usize)> {
    require!(target != QueryTarget::Timestamp, InvalidEnum, "a query of GL_TIMESTAMP has no beginning and no end");
    check_stream(target, index)?;
    Ok((target, index as usize))
}
