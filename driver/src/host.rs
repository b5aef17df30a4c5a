//! The program's memory, as `softshade-gl` reaches it.

use std::borrow::Cow;
use std::ffi::CStr;
use std::{ptr, slice};

use softshade_gl::{Host, SharedImage};

use crate::{guest, images};

/// The process that has loaded the driver.
///
/// Its safety rests on two promises. A context asks only for the bytes that OpenGL says a call reads or writes, and
/// OpenGL obliges the program to pass pointers to that much memory, and to leave it alone until the call returns.
pub(crate) struct Process;

/// Linux maps nothing this low. Such an address is an offset that was meant for a buffer which is not bound.
const LOWEST_ADDRESS: usize = 4096;

impl Host for Process {
    fn read(&self, address: usize, length: usize) -> Option<Cow<'_, [u8]>> {
        let start = pointer(address, length)?;
        // SAFETY: The bytes exist and do not change during the call, and the context keeps them no longer.
        Some(Cow::Borrowed(unsafe { slice::from_raw_parts(start, length) }))
    }

    fn write(&self, address: usize, bytes: &[u8]) -> bool {
        let Some(start) = pointer(address, bytes.len()) else { return false };
        // SAFETY: The program has offered these bytes for the call to write.
        unsafe { start.copy_from(bytes.as_ptr(), bytes.len()) };
        true
    }

    fn string_length(&self, address: usize) -> Option<usize> {
        let start = pointer(address, 1)?;
        // SAFETY: The context asks this only of an argument that OpenGL requires to end in a zero byte.
        Some(unsafe { CStr::from_ptr(start.cast()) }.count_bytes())
    }

    fn egl_image(&self, handle: usize) -> Option<SharedImage> {
        images::find(handle)
    }

    fn report(&self, message: &str) {
        guest::print(message);
    }
}

/// A pointer to `length` bytes, unless they cannot lie at that address.
fn pointer(address: usize, length: usize) -> Option<*mut u8> {
    let end = address.checked_add(length)?;
    (address >= LOWEST_ADDRESS && isize::try_from(end).is_ok()).then(|| ptr::with_exposed_provenance_mut(address))
}
