//! The program's memory, as the arguments of a call point to it.

use std::borrow::Cow;
use std::ffi::CStr;
use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result};
use crate::host::Host;

/// A C pointer to `T` as a plain number, which is passed just as a pointer is. Zero is the null pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Address<T>(pub usize, PhantomData<T>);

impl<T> Address<T> {
    /// The null pointer.
    pub const NULL: Address<T> = Address::new(0);

    /// The pointer with this number.
    pub const fn new(address: usize) -> Address<T> {
        Address(address, PhantomData)
    }

    /// The address of memory that the program is going to use. It must stay where it is for as long as OpenGL says.
    pub(crate) fn exposing<Pointee>(memory: &[Pointee]) -> Address<T> {
        Address::new(memory.as_ptr().expose_provenance())
    }
}

impl<T> Default for Address<T> {
    fn default() -> Self {
        Address::NULL
    }
}

impl From<&CStr> for Address<u8> {
    fn from(string: &CStr) -> Address<u8> {
        Address::exposing(string.to_bytes_with_nul())
    }
}

/// An argument that points to elements of `T` in the program's memory, at any alignment.
///
/// Where a buffer is bound for the argument, its [`Pointer::address`] is an offset into that buffer instead.
#[derive(Clone, Copy)]
pub(crate) struct Pointer<T> {
    address: Address<T>,
    /// The parameter's name, for messages.
    name: &'static str,
    host: &'static dyn Host,
}

impl<T: Pod> Pointer<T> {
    pub(crate) fn new(address: Address<T>, name: &'static str, host: &'static dyn Host) -> Pointer<T> {
        Pointer { address, name, host }
    }

    pub(crate) fn address(self) -> usize {
        self.address.0
    }

    pub(crate) fn is_null(self) -> bool {
        self.address.0 == 0
    }

    /// The pointer to the element with this index. A null pointer stays null.
    pub(crate) fn offset(self, index: usize) -> Pointer<T> {
        let offset = if self.is_null() { 0 } else { index.saturating_mul(size_of::<T>()) };
        self.follow(Address::new(self.address.0.saturating_add(offset)))
    }

    /// A pointer that was read through this one, or this one with another type.
    pub(crate) fn follow<U: Pod>(self, address: Address<U>) -> Pointer<U> {
        Pointer::new(address, self.name, self.host)
    }

    /// The first `count` elements. It is an error if there are some, and the pointer is null.
    pub(crate) fn read(&self, count: usize) -> Result<Cow<'_, [T]>> {
        if count == 0 {
            return Ok(Cow::Borrowed(&[]));
        }
        let length = self.byte_length(count).ok_or_else(|| self.invalid())?;
        Ok(match self.host.read(self.address.0, length).ok_or_else(|| self.invalid())? {
            Cow::Borrowed(bytes) if bytes.as_ptr().cast::<T>().is_aligned() => {
                Cow::Borrowed(bytemuck::cast_slice(bytes))
            }
            bytes => Cow::Owned(bytemuck::pod_collect_to_vec(&bytes)),
        })
    }

    /// The first `N` elements.
    pub(crate) fn read_array<const N: usize>(self) -> Result<[T; N]> {
        let elements = self.read(N)?;
        Ok(std::array::from_fn(|index| elements[index]))
    }

    /// Writes the first elements. A null pointer means that the program does not want them.
    pub(crate) fn write(self, elements: &[T]) -> Result {
        if self.is_null() || elements.is_empty() {
            return Ok(());
        }
        let exists = self.byte_length(elements.len()).is_some();
        if exists && self.host.write(self.address.0, bytemuck::cast_slice(elements)) {
            Ok(())
        } else {
            Err(self.invalid())
        }
    }

    /// [`Pointer::write`] for one element.
    pub(crate) fn set(self, element: T) -> Result {
        self.write(&[element])
    }

    /// The bytes of some elements, if they can lie at this address.
    fn byte_length(self, count: usize) -> Option<usize> {
        let length = count.checked_mul(size_of::<T>())?;
        let end = self.address.0.checked_add(length)?;
        (!self.is_null() && isize::try_from(end).is_ok()).then_some(length)
    }

    #[cold]
    fn invalid(self) -> Error {
        error!(InvalidValue, "`{}` does not point to the memory that the call needs", self.name)
    }
}

impl Pointer<u8> {
    /// Text of this length, or if that is negative up to a zero byte. Bytes that are not UTF-8 are replaced.
    pub(crate) fn read_text(self, length: i32) -> Result<String> {
        let measure = || (!self.is_null()).then(|| self.host.string_length(self.address.0)).flatten();
        let length = usize::try_from(length).ok().or_else(measure).ok_or_else(|| self.invalid())?;
        Ok(String::from_utf8_lossy(&self.read(length)?).into_owned())
    }

    /// Writes as much of a text as fits `capacity` bytes with a zero byte after it, as all of OpenGL's queries of
    /// strings do. `length` gets the number of bytes before that zero.
    pub(crate) fn write_text(self, text: &str, capacity: usize, length: Pointer<i32>) -> Result {
        let kept = &text.as_bytes()[..text.len().min(capacity.saturating_sub(1))];
        if capacity > 0 {
            self.write(&[kept, &[0]].concat())?;
        }
        length.set(kept.len() as i32)
    }
}
