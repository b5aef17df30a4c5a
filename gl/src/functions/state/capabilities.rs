//! `glEnable` and its kin.

use softshade_raster::state::{MAX_CLIP_DISTANCES, MAX_DRAW_BUFFERS, MAX_VIEWPORTS};

use crate::api::{Api, Apis};
use crate::argument::GlEnum;
use crate::context::{Capability, Context};
use crate::enums;
use crate::error::Result;

gl_enum! {
    /// What can be enabled for each draw buffer or each viewport.
    enum IndexedCapability {
        Blend = BLEND,
        ScissorTest = SCISSOR_TEST,
    }
}

/// Anything that `glEnable` takes.
#[derive(Clone, Copy)]
pub(crate) enum Switch {
    Plain(Capability),
    /// It is set for every index, and read at index zero.
    Indexed(IndexedCapability),
    ClipDistance(usize),
}

impl GlEnum for Switch {
    fn from_gl(value: u32, api: Api) -> Option<Switch> {
        let clip_distance = value.wrapping_sub(enums::CLIP_DISTANCE0) as usize;
        if clip_distance < MAX_CLIP_DISTANCES && api.is_in(Apis::ES30) {
            return Some(Switch::ClipDistance(clip_distance));
        }
        Capability::from_gl(value, api).map(Switch::Plain).or_else(|| GlEnum::from_gl(value, api).map(Switch::Indexed))
    }

    fn to_gl(self) -> u32 {
        match self {
            Switch::Plain(capability) => capability.to_gl(),
            Switch::Indexed(capability) => capability.to_gl(),
            Switch::ClipDistance(index) => enums::CLIP_DISTANCE0 + index as u32,
        }
    }
}

impl IndexedCapability {
    fn count(self) -> usize {
        match self {
            IndexedCapability::Blend => MAX_DRAW_BUFFERS,
            IndexedCapability::ScissorTest => MAX_VIEWPORTS,
        }
    }

    fn checked(self, index: u32) -> Result<usize> {
        let count = self.count();
        require!((index as usize) < count, InvalidValue, "`index` is {index}, and must be less than {count}");
        Ok(index as usize)
    }
}

impl Context {
    pub(crate) fn enable(&mut self, switch: Switch) -> Result {
        self.set_switch(switch, true);
        Ok(())
    }

    pub(crate) fn disable(&mut self, switch: Switch) -> Result {
        self.set_switch(switch, false);
        Ok(())
    }

    pub(crate) fn is_enabled(&mut self, switch: Switch) -> Result<bool> {
        Ok(self.switch_is_on(switch))
    }

    pub(crate) fn enablei(&mut self, capability: IndexedCapability, index: u32) -> Result {
        self.set_indexed(capability, capability.checked(index)?, true);
        Ok(())
    }

    pub(crate) fn disablei(&mut self, capability: IndexedCapability, index: u32) -> Result {
        self.set_indexed(capability, capability.checked(index)?, false);
        Ok(())
    }

    pub(crate) fn is_enabledi(&mut self, capability: IndexedCapability, index: u32) -> Result<bool> {
        Ok(self.indexed_is_on(capability, capability.checked(index)?))
    }

    fn set_switch(&mut self, switch: Switch, is_on: bool) {
        match switch {
            Switch::Plain(Capability::DebugOutput) => self.debug.is_enabled = is_on,
            Switch::Plain(capability) => self.state.set(capability, is_on),
            Switch::Indexed(capability) => {
                (0..capability.count()).for_each(|index| self.set_indexed(capability, index, is_on));
            }
            Switch::ClipDistance(index) => self.state.clip_distances[index] = is_on,
        }
    }

    pub(super) fn switch_is_on(&self, switch: Switch) -> bool {
        match switch {
            Switch::Plain(Capability::DebugOutput) => self.debug.is_enabled,
            Switch::Plain(capability) => self.state.has(capability),
            Switch::Indexed(capability) => self.indexed_is_on(capability, 0),
            Switch::ClipDistance(index) => self.state.clip_distances[index],
        }
    }

    fn set_indexed(&mut self, capability: IndexedCapability, index: usize, is_on: bool) {
        match capability {
            IndexedCapability::Blend => self.state.draw_buffers[index].is_blended = is_on,
            IndexedCapability::ScissorTest => self.state.viewports[index].scissor_test = is_on,
        }
    }

    fn indexed_is_on(&self, capability: IndexedCapability, index: usize) -> bool {
        match capability {
            IndexedCapability::Blend => self.state.draw_buffers[index].is_blended,
            IndexedCapability::ScissorTest => self.state.viewports[index].scissor_test,
        }
    }
}
