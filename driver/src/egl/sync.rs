//! Fences (EGL 1.5, 3.8.1). Making one runs the context's queued commands, so it is signalled from the start.

use super::arguments::{Attribute, Handle};
use super::binding;
use super::constants::*;
use super::display::Display;
use super::error::ErrorCode::*;
use super::error::{ErrorCode, Result};

/// `unknown_kind` is the error for a kind other than a fence, on which EGL 1.5 and `EGL_KHR_fence_sync` disagree.
pub(super) fn create(display: Handle, kind: i32, attributes: &[Attribute], unknown_kind: ErrorCode) -> Result<Handle> {
    Display::validate(display)?;
    unknown_kind.unless(kind == EGL_SYNC_FENCE, "`type` is not EGL_SYNC_FENCE")?;
    BadAttribute.unless(attributes.is_empty(), "a fence takes no attributes")?;
    require_current_context(display)?;
    binding::flush();
    let fence = Handle::unique();
    Display::lock(display)?.fences.insert(fence);
    Ok(fence)
}

pub(super) fn destroy(display: Handle, fence: Handle) -> Result<()> {
    BadParameter.unless(Display::lock(display)?.fences.remove(&fence), "the display has no such fence")
}

pub(super) fn client_wait(display: Handle, fence: Handle) -> Result<i32> {
    validate(display, fence).map(|()| EGL_CONDITION_SATISFIED)
}

pub(super) fn server_wait(display: Handle, fence: Handle, flags: i32) -> Result<()> {
    validate(display, fence)?;
    require_current_context(display)?;
    BadParameter.unless(flags == 0, "`flags` is not zero")
}

pub(super) fn attribute(display: Handle, fence: Handle, name: i32) -> Result<i32> {
    validate(display, fence)?;
    match name {
        EGL_SYNC_TYPE => Ok(EGL_SYNC_FENCE),
        EGL_SYNC_STATUS => Ok(EGL_SIGNALED),
        EGL_SYNC_CONDITION => Ok(EGL_SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => Err(BadAttribute.because("fences have no such attribute")),
    }
}

fn validate(display: Handle, fence: Handle) -> Result<()> {
    BadParameter.unless(Display::lock(display)?.fences.contains(&fence), "the display has no such fence")
}

fn require_current_context(display: Handle) -> Result<()> {
    BadMatch.unless(binding::current_display() == display, "no context of this display is current")
}
