//! What a context needs from the process around it.

use crate::surface::SharedImage;

/// The program that calls OpenGL. The driver implements this over raw pointers, and tests over plain memory.
///
/// A context asks only for the bytes that the specification says a call reads or writes, and never for address zero.
pub trait Host: Sync {
    /// The `length` bytes at an address, or `None` if they are known not to exist. The context keeps them only until
    /// the call that gave the address ends, and does not write to them meanwhile.
    fn read(&self, address: usize, length: usize) -> Option<std::borrow::Cow<'_, [u8]>>;

    /// Writes bytes at an address. Says whether that memory exists.
    fn write(&self, address: usize, bytes: &[u8]) -> bool;

    /// The number of bytes from an address to the next zero byte.
    fn string_length(&self, address: usize) -> Option<usize>;

    /// The image behind an `EGLImage` handle, if it is a valid one.
    fn egl_image(&self, handle: usize) -> Option<SharedImage>;

    /// Tells the user something, on standard error. The message is one line.
    fn report(&self, message: &str);
}
