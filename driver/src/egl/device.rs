//! The one `EGLDeviceEXT`, which is the CPU (`EGL_EXT_device_base`).

use std::ffi::CStr;

use super::arguments::Handle;
use super::constants::*;
use super::error::ErrorCode::*;
use super::error::Result;

pub(super) fn validate(device: Handle) -> Result<()> {
    BadDevice.unless(device == Handle::DEVICE, "`device` is not an EGLDeviceEXT")
}

pub(super) fn string(device: Handle, name: i32) -> Result<&'static CStr> {
    validate(device)?;
    BadParameter.unless(name == EGL_EXTENSIONS, "a device has no string but EGL_EXTENSIONS")?;
    Ok(c"")
}
