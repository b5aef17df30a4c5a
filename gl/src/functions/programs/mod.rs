//! Shaders and programs (OpenGL 4.6, chapter 7).

mod executable;
mod legacy_queries;
mod linking;
mod named_strings;
mod parameters;
mod pipelines;
mod resource_queries;
mod shaders;
mod subroutines;
mod uniform_functions;
mod uniforms;

pub(super) use self::executable::Work;
use crate::error::Result;
use crate::pointer::{Address, Pointer};

/// Reads an array of strings. Those without a length, or with a negative one, end at a zero byte.
fn read_strings(count: usize, strings: Pointer<Address<u8>>, lengths: Pointer<i32>) -> Result<Vec<String>> {
    let addresses = strings.read(count)?;
    let lengths = if lengths.is_null() { None } else { Some(lengths.read(count)?) };
    let length_of = |index: usize| lengths.as_ref().map_or(-1, |lengths| lengths[index]);
    addresses.iter().enumerate().map(|(index, &address)| strings.follow(address).read_text(length_of(index))).collect()
}

/// Reads an array of strings that each end at a zero byte.
fn read_c_strings(count: usize, strings: Pointer<Address<u8>>) -> Result<Vec<String>> {
    read_strings(count, strings, strings.follow(Address::NULL))
}

/// The bytes of a log or a name with its last zero byte. An empty one has none.
fn length_with_zero(text: &str) -> usize {
    if text.is_empty() { 0 } else { text.len() + 1 }
}
