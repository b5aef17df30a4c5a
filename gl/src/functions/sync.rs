//! Flushes, fences and barriers (OpenGL 4.6, sections 2.3.3, 4.1, 7.13.2 and 9.3.1).
//!
//! The queue gives every command the effect of running in order, and a flush runs all that wait. So a fence is signalled
//! from the start, and a barrier has nothing to wait for.

use super::value::Value;
use crate::context::{Context, Health};
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::{Object, Sync};
use crate::pointer::{Address, Pointer};

/// The barriers that `glMemoryBarrierByRegion` takes.
const BY_REGION_BARRIERS: u32 = ATOMIC_COUNTER_BARRIER_BIT
    | FRAMEBUFFER_BARRIER_BIT
    | SHADER_IMAGE_ACCESS_BARRIER_BIT
    | SHADER_STORAGE_BARRIER_BIT
    | TEXTURE_FETCH_BARRIER_BIT
    | UNIFORM_BARRIER_BIT;

const BARRIERS: u32 = BY_REGION_BARRIERS
    | VERTEX_ATTRIB_ARRAY_BARRIER_BIT
    | ELEMENT_ARRAY_BARRIER_BIT
    | COMMAND_BARRIER_BIT
    | PIXEL_BUFFER_BARRIER_BIT
    | TEXTURE_UPDATE_BARRIER_BIT
    | BUFFER_UPDATE_BARRIER_BIT
    | TRANSFORM_FEEDBACK_BARRIER_BIT
    | CLIENT_MAPPED_BUFFER_BARRIER_BIT
    | QUERY_BUFFER_BARRIER_BIT;

impl Context {
    pub(crate) fn flush(&mut self) -> Result {
        self.run_queue()
    }

    pub(crate) fn finish(&mut self) -> Result {
        self.run_queue()
    }

    pub(crate) fn texture_barrier(&mut self) -> Result {
        self.run_queue()
    }

    /// Later draws blend with the results of all those so far.
    pub(crate) fn blend_barrier(&mut self) -> Result {
        self.run_queue()
    }

    pub(crate) fn memory_barrier(&mut self, barriers: u32) -> Result {
        check_barriers(barriers, BARRIERS)
    }

    pub(crate) fn memory_barrier_by_region(&mut self, barriers: u32) -> Result {
        check_barriers(barriers, BY_REGION_BARRIERS)
    }

    /// The pointer that stands for a sync object is its name, which is the same in every run.
    pub(crate) fn fence_sync(&mut self, condition: u32, flags: u32) -> Result<Address<u8>> {
        if condition != SYNC_GPU_COMMANDS_COMPLETE {
            return Err(Error::unknown_enum("condition", condition));
        }
        require!(flags == 0, InvalidValue, "`flags` must be zero");
        self.run_queue()?;
        Ok(Address::new(self.shared.syncs.insert(Sync).name() as usize))
    }

    pub(super) fn find_sync(&self, sync: Address<u8>) -> Result<&Object<Sync>> {
        let object = u32::try_from(sync.0).ok().and_then(|name| self.shared.syncs.get(name));
        object.ok_or_else(|| error!(InvalidValue, "there is no such sync object"))
    }

    pub(crate) fn is_sync(&mut self, sync: Address<u8>) -> Result<bool> {
        Ok(self.find_sync(sync).is_ok())
    }

    pub(crate) fn delete_sync(&mut self, sync: Address<u8>) -> Result {
        if sync != Address::NULL {
            let name = self.find_sync(sync)?.name();
            self.shared.syncs.remove(name);
        }
        Ok(())
    }

    pub(crate) fn client_wait_sync(&mut self, sync: Address<u8>, flags: u32, _timeout: u64) -> Result<u32> {
        self.find_sync(sync)?;
        require!(flags & !SYNC_FLUSH_COMMANDS_BIT == 0, InvalidValue, "`flags` has unknown bits");
        Ok(ALREADY_SIGNALED)
    }

    pub(crate) fn wait_sync(&mut self, sync: Address<u8>, flags: u32, timeout: u64) -> Result {
        self.find_sync(sync)?;
        require!(
            flags == 0 && timeout == TIMEOUT_IGNORED,
            InvalidValue,
            "`flags` must be zero, and `timeout` GL_TIMEOUT_IGNORED"
        );
        Ok(())
    }

    pub(crate) fn get_synciv(
        &mut self,
        sync: Address<u8>,
        parameter: u32,
        capacity: usize,
        length: Pointer<i32>,
        output: Pointer<i32>,
    ) -> Result {
        if self.health == Health::Working {
            self.find_sync(sync)?;
        }
        let value = match parameter {
            OBJECT_TYPE => SYNC_FENCE,
            SYNC_STATUS => SIGNALED,
            SYNC_CONDITION => SYNC_GPU_COMMANDS_COMPLETE,
            SYNC_FLAGS => 0,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        if capacity > 0 {
            Value::from(value).write(output)?;
        }
        length.set(capacity.min(1) as i32)
    }
}

fn check_barriers(barriers: u32, known: u32) -> Result {
    require!(
        barriers == ALL_BARRIER_BITS || barriers & !known == 0,
        InvalidValue,
        "`barriers` has bits that are not allowed"
    );
    Ok(())
}
