//! The C types of EGL's arguments, wrapped so that the rest of EGL is safe Rust.
//!
//! A wrapper of a pointer has no constructor. It exists only as an argument from the program, which EGL obliges to pass
//! null or a pointer to what the parameter describes.

use std::ffi::{CStr, c_char};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::constants::*;
use super::error::ErrorCode::*;
use super::error::Result;

/// The name of a display, configuration, context, surface, fence, image or device. C sees a pointer, but it is a
/// number, so that a stale or wild one is an error and never a crash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Handle(pub usize);

impl Handle {
    pub(super) const NONE: Handle = Handle(0);
    /// The one `EGLDeviceEXT`.
    pub(super) const DEVICE: Handle = Handle(0xde00);
    /// The handles of displays count up from this.
    pub(super) const FIRST_DISPLAY: Handle = Handle(0xd100);
    /// A configuration's handle is this plus its `EGL_CONFIG_ID`.
    pub(super) const CONFIG_BASE: Handle = Handle(0xc000);

    /// A handle that has never been used.
    pub(super) fn unique() -> Handle {
        static NEXT: AtomicUsize = AtomicUsize::new(0x1_0000);
        // Some programs keep flags in the low bits of what they take for an aligned pointer.
        Handle(NEXT.fetch_add(16, Ordering::Relaxed))
    }

    pub(super) fn non_null(self) -> Option<Handle> {
        (self != Handle::NONE).then_some(self)
    }
}

/// An `EGLBoolean` that is returned.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub(super) struct Boolean(u32);

impl From<bool> for Boolean {
    fn from(value: bool) -> Boolean {
        Boolean(value.into())
    }
}

/// A function that returns nothing but its success returns `EGL_TRUE`.
impl From<()> for Boolean {
    fn from((): ()) -> Boolean {
        true.into()
    }
}

/// A string that is returned. The default is null.
#[repr(transparent)]
pub(super) struct StaticText(*const c_char);

impl Default for StaticText {
    fn default() -> StaticText {
        StaticText(ptr::null())
    }
}

impl From<&'static CStr> for StaticText {
    fn from(text: &'static CStr) -> StaticText {
        StaticText(text.as_ptr())
    }
}

/// Where the program wants one value.
#[repr(transparent)]
pub(super) struct Output<T>(*mut T);

impl<T> Output<T> {
    /// Stores a result that the program must ask for.
    pub(super) fn set(&self, value: T) -> Result<()> {
        BadParameter.unless(!self.0.is_null(), "the pointer for the result is null")?;
        // SAFETY: A pointer that is not null points to a `T`, as the module's comment says.
        unsafe { self.0.write_unaligned(value) };
        Ok(())
    }

    /// Stores a result, unless the program has declined it with a null pointer.
    pub(super) fn set_if_wanted(&self, value: T) {
        let _ = self.set(value);
    }
}

/// Where the program wants a list of handles. Its capacity is another argument.
#[repr(transparent)]
pub(super) struct OutputList(*mut Handle);

impl OutputList {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// Stores as many handles as fit, and their number. Without a list, the number is that of all handles.
    ///
    /// # Safety
    ///
    /// `capacity` is the argument that the program passed with this list.
    pub(super) unsafe fn fill(&self, capacity: i32, handles: &[Handle], count: &Output<i32>) -> Result<()> {
        if self.is_null() {
            return count.set(handles.len() as i32);
        }
        let stored = handles.len().min(capacity.max(0) as usize);
        count.set(stored as i32)?;
        // SAFETY: The list has room for `capacity` handles, and `stored` is no more.
        unsafe { self.0.copy_from_nonoverlapping(handles.as_ptr(), stored) };
        Ok(())
    }
}

/// Pairs of a name and a value, up to `EGL_NONE`. `T` is `EGLint` or `EGLAttrib`. Null is an empty list.
#[repr(transparent)]
pub(super) struct AttributeList<T>(*const T);

/// The name and the value of an attribute.
pub(super) type Attribute = (i32, i32);

impl<T: Copy + TryInto<i32>> AttributeList<T> {
    pub(super) fn read(&self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        if self.0.is_null() {
            return Ok(attributes);
        }
        let element = |index: usize| {
            // SAFETY: The list goes on to a name that is `EGL_NONE`, and nothing after that is read.
            let element = unsafe { self.0.add(index).read_unaligned() };
            element.try_into().map_err(|_| BadAttribute.because("an attribute is out of range"))
        };
        loop {
            let index = 2 * attributes.len();
            match element(index)? {
                EGL_NONE => return Ok(attributes),
                name => attributes.push((name, element(index + 1)?)),
            }
        }
    }
}

/// The value of an attribute that must be `EGL_TRUE` or `EGL_FALSE`.
pub(super) fn boolean(value: i32) -> Result<bool> {
    BadAttribute.unless(matches!(value, EGL_TRUE | EGL_FALSE), "a boolean is neither EGL_TRUE nor EGL_FALSE")?;
    Ok(value == EGL_TRUE)
}
