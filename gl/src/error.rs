//! OpenGL's errors (OpenGL 4.6, section 2.3.1), each with a message that names the rule.

use softshade_raster::resources::BufferError;
use softshade_raster::texture::TextureError;

use crate::enums;

/// Makes an [`Error`] from its code and a format string: `error!(InvalidValue, "`index` is {index}")`.
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorCode::$code, format_args!($($message)+))
    };
}

/// Returns an [`Error`] from the function unless a condition holds. The other arguments are those of `error!`.
macro_rules! require {
    ($condition:expr, $($error:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(error!($($error)+));
        }
    }};
}

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

/// What `glGetError` can return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum ErrorCode {
    InvalidEnum = enums::INVALID_ENUM,
    InvalidValue = enums::INVALID_VALUE,
    InvalidOperation = enums::INVALID_OPERATION,
    InvalidFramebufferOperation = enums::INVALID_FRAMEBUFFER_OPERATION,
    OutOfMemory = enums::OUT_OF_MEMORY,
    StackOverflow = enums::STACK_OVERFLOW,
    StackUnderflow = enums::STACK_UNDERFLOW,
    ContextLost = enums::CONTEXT_LOST,
}

/// Why a call did nothing. A method returns one before it changes any state.
#[derive(Debug)]
pub(crate) struct Error {
    pub code: ErrorCode,
    /// Names the argument and the rule. The function's name is put before it.
    pub message: Box<str>,
    /// Whether softshade lacks what the call rightly asks for. The user is then told, even without `--log`.
    pub is_unsupported: bool,
}

impl Error {
    #[cold]
    pub(crate) fn new(code: ErrorCode, message: std::fmt::Arguments<'_>) -> Error {
        Error { code, message: message.to_string().into(), is_unsupported: false }
    }

    /// The error of a function that softshade does not have.
    #[cold]
    pub(crate) fn unsupported() -> Error {
        Error { is_unsupported: true, ..error!(InvalidOperation, "softshade does not support this function") }
    }

    /// The error for an enum argument that is not one of those that are allowed there.
    #[cold]
    pub(crate) fn unknown_enum(argument: &str, value: u32) -> Error {
        error!(InvalidEnum, "`{argument}` cannot be {}", enums::Named(value))
    }
}

impl From<BufferError> for Error {
    fn from(cause: BufferError) -> Error {
        match cause {
            BufferError::TooLarge(_) | BufferError::OutOfMemory(_) => error!(OutOfMemory, "{cause}"),
            BufferError::OutOfRange { .. } => error!(InvalidValue, "{cause}"),
        }
    }
}

impl From<TextureError> for Error {
    fn from(cause: TextureError) -> Error {
        match cause {
            TextureError::TooLarge(_) | TextureError::OutOfMemory(_) => error!(OutOfMemory, "{cause}"),
            _ => error!(InvalidValue, "{cause}"),
        }
    }
}

impl From<softshade_raster::Error> for Error {
    fn from(cause: softshade_raster::Error) -> Error {
        use softshade_raster::Error::*;
        match cause {
            Budget { exceeded, program } => {
                error!(ContextLost, "{}: {exceeded}", program.sources().location(exceeded.span))
            }
            Buffer(cause) => cause.into(),
            Texture(cause) => cause.into(),
            Framebuffer(_) => error!(InvalidFramebufferOperation, "{cause}"),
            TooManyWorkGroups(_) => error!(InvalidValue, "{cause}"),
            _ => error!(InvalidOperation, "{cause}"),
        }
    }
}
