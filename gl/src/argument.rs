//! Turns the numbers that C passes into the types that methods take, and their results back.
//!
//! A method of `Context` chooses the type of each parameter, and the generated call converts to that type:
//!
//! | C | The method may take | Error |
//! |---|---|---|
//! | Anything | The same type | |
//! | `GLint`, `GLsizei`, `GLintptr`, `GLsizeiptr` | `u32` or `usize` | `GL_INVALID_VALUE` if it is negative |
//! | `GLboolean` | `bool` | |
//! | `GLenum` | A type with [`GlEnum`] | `GL_INVALID_ENUM` if the context has no such value |
//! | A pointer | [`Pointer`] | |

use bytemuck::Pod;

use crate::api::Api;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::pointer::{Address, Pointer};

/// A type whose values are some of OpenGL's enums. `gl_enum!` and `gl_values!` implement it from a table.
pub(crate) trait GlEnum: Copy {
    /// The value that an enum stands for, if a context of this API has it.
    fn from_gl(value: u32, api: Api) -> Option<Self>;

    /// The enum that stands for this value.
    fn to_gl(self) -> u32;

    /// [`GlEnum::from_gl`], with `GL_INVALID_ENUM` for a wrong value of the named argument.
    fn parse(argument: &str, value: u32, api: Api) -> Result<Self> {
        Self::from_gl(value, api).ok_or_else(|| Error::unknown_enum(argument, value))
    }
}

/// Implements [`GlEnum`] for an existing type. Each row is a variant, its enum, and after `if` the [`crate::Apis`] that
/// have it, unless all do.
macro_rules! gl_values {
    ($type:ident { $($variant:ident = $value:ident $(if $apis:ident)?,)* }) => {
        impl $crate::argument::GlEnum for $type {
            fn from_gl(value: u32, _api: $crate::api::Api) -> Option<Self> {
                match value {
                    $($crate::enums::$value $(if _api.is_in($crate::api::Apis::$apis))? => Some($type::$variant),)*
                    _ => None,
                }
            }

            fn to_gl(self) -> u32 {
                match self {
                    $($type::$variant => $crate::enums::$value,)*
                }
            }
        }
    };
}

/// Declares an enum, with the rows of `gl_values!` as its variants.
macro_rules! gl_enum {
    ($(#[$meta:meta])* enum $type:ident { $($(#[$row_meta:meta])* $variant:ident = $value:ident $(if $apis:ident)?,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum $type {
            $($(#[$row_meta])* $variant,)*
        }

        gl_values!($type { $($variant = $value $(if $apis)?,)* });
    };
}

/// Reads the arguments of one call.
#[derive(Clone, Copy)]
pub(crate) struct ArgumentReader {
    pub api: Api,
    pub host: &'static dyn Host,
}

impl ArgumentReader {
    #[inline]
    pub(crate) fn read<C, T: FromC<C>>(self, name: &'static str, value: C) -> Result<T> {
        T::from_c(value, name, self)
    }
}

/// A type that a method can take for a parameter of the C type `C`.
pub(crate) trait FromC<C>: Sized {
    fn from_c(value: C, name: &'static str, reader: ArgumentReader) -> Result<Self>;
}

macro_rules! unchanged {
    ($($type:ty),*) => {$(
        impl FromC<$type> for $type {
            #[inline]
            fn from_c(value: $type, _: &'static str, _: ArgumentReader) -> Result<$type> {
                Ok(value)
            }
        }
    )*};
}

unchanged!(u8, i8, u16, i16, u32, i32, u64, i64, isize, f32, f64);

macro_rules! not_negative {
    ($($signed:ty => $unsigned:ty),*) => {$(
        impl FromC<$signed> for $unsigned {
            #[inline]
            fn from_c(value: $signed, name: &'static str, _: ArgumentReader) -> Result<$unsigned> {
                value.try_into().map_err(|_| error!(InvalidValue, "`{name}` is {value}, and must not be negative"))
            }
        }
    )*};
}

not_negative!(i32 => u32, i32 => usize, isize => usize);

impl FromC<u8> for bool {
    #[inline]
    fn from_c(value: u8, _: &'static str, _: ArgumentReader) -> Result<bool> {
        Ok(value != 0)
    }
}

impl<T: GlEnum> FromC<u32> for T {
    #[inline]
    fn from_c(value: u32, name: &'static str, reader: ArgumentReader) -> Result<T> {
        T::parse(name, value, reader.api)
    }
}

impl<T> FromC<Address<T>> for Address<T> {
    #[inline]
    fn from_c(address: Address<T>, _: &'static str, _: ArgumentReader) -> Result<Address<T>> {
        Ok(address)
    }
}

impl<T: Pod> FromC<Address<T>> for Pointer<T> {
    #[inline]
    fn from_c(address: Address<T>, name: &'static str, reader: ArgumentReader) -> Result<Pointer<T>> {
        Ok(Pointer::new(address, name, reader.host))
    }
}

/// A type that a method can return for a result of the C type `C`: that type itself, or `bool` for a `GLboolean`.
pub(crate) trait IntoC<C> {
    fn into_c(self) -> C;
}

impl<C> IntoC<C> for C {
    #[inline]
    fn into_c(self) -> C {
        self
    }
}

impl IntoC<u8> for bool {
    #[inline]
    fn into_c(self) -> u8 {
        self.into()
    }
}
