//! Why an image file cannot be read, and the guards around its decoder.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use image::ImageError;
use image::error::UnsupportedErrorKind;

use crate::limits::{self, MAX_IMAGE_BYTES};
use crate::{Error, Result};

/// What stops a decoder. It becomes an [`Error`] once it has the file's name.
#[derive(Debug)]
pub(crate) enum Fault {
    /// The file breaks this rule of its format.
    Broken(String),
    /// The file may well be valid, but it uses this feature, which softshade lacks.
    Unsupported(String),
    /// The file is valid, but cannot be used for this reason.
    Unusable(String),
    /// An image of this width and height is over [`MAX_IMAGE_BYTES`].
    TooLarge([u32; 2]),
    /// The cause lies outside the file, as a lack of memory does.
    Other(Error),
}

impl Fault {
    pub(crate) fn broken(cause: impl Display) -> Fault {
        Fault::Broken(cause.to_string())
    }

    pub(crate) fn unsupported(feature: impl Display) -> Fault {
        Fault::Unsupported(feature.to_string())
    }

    pub(crate) fn unusable(cause: impl Display) -> Fault {
        Fault::Unusable(cause.to_string())
    }

    pub(super) fn into_error(self, path: &Path) -> Error {
        match self {
            Fault::Broken(cause) => Error::unreadable(path, format_args!("the image is broken ({cause})")),
            Fault::Unsupported(feature) => {
                Error::unreadable(path, format_args!("it uses {feature}, which is not supported"))
            }
            Fault::Unusable(cause) => Error::unreadable(path, cause),
            Fault::TooLarge([width, height]) => Error::input(format_args!(
                "`{}` is {width}x{height} pixels, which is over the limit of {} MiB",
                path.display(),
                MAX_IMAGE_BYTES >> 20
            )),
            Fault::Other(error) => error,
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Other(error)
    }
}

impl From<ImageError> for Fault {
    fn from(error: ImageError) -> Fault {
        match error {
            ImageError::Unsupported(error) => match error.kind() {
                UnsupportedErrorKind::GenericFeature(feature) => Fault::unsupported(format_args!("\"{feature}\"")),
                UnsupportedErrorKind::Color(color) => Fault::unsupported(format_args!("the pixel format {color:?}")),
                _ => Fault::unusable(error),
            },
            ImageError::Limits(error) => Fault::Unusable(format!("it is over a limit of the decoder ({error})")),
            _ => Fault::broken(error),
        }
    }
}

/// Refuses an image that is empty or too large, before anything is allocated for it.
pub(crate) fn check_size([width, height]: [u32; 2], pixel_bytes: u64) -> Result<(), Fault> {
    let bytes = (u64::from(width) * u64::from(height)).saturating_mul(pixel_bytes);
    if bytes == 0 {
        return Err(Fault::unusable("the image is empty"));
    }
    if bytes > MAX_IMAGE_BYTES {
        return Err(Fault::TooLarge([width, height]));
    }
    // The decoders abort if memory runs out, so first see that there is room for their pixels and for ours.
    Ok(limits::reserve(&mut Vec::<u8>::new(), 2 * bytes as usize)?)
}

thread_local! {
    /// Whether this thread is inside [`run_decoder`].
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder of the file at `path`. A panic in it becomes an error, and prints nothing.
pub(crate) fn run_decoder<T>(path: &Path, decoder: impl FnOnce() -> Result<T, Fault>) -> Result<T> {
    silence_panics_of_decoders();
    let was_decoding = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decoder));
    IS_DECODING.set(was_decoding);
    let result = outcome.unwrap_or_else(|_| Err(Fault::broken("its decoder cannot make sense of it")));
    result.map_err(|fault| fault.into_error(path))
}

/// Puts a filter before the process's panic hook, which still gets every other panic.
fn silence_panics_of_decoders() {
    static FILTER: Once = Once::new();
    // A thread that is panicking may not change the hook, and a fuzzer wants to hear of every panic.
    if std::thread::panicking() || cfg!(fuzzing) {
        return;
    }
    FILTER.call_once(|| {
        let previous_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_DECODING.get() {
                previous_hook(info);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_without_its_message() {
        let error = run_decoder::<()>(Path::new("a.exr"), || panic!("index out of bounds")).unwrap_err().to_string();
        assert!(error.contains("`a.exr`: the image is broken") && !error.contains("index"), "{error}");
        assert!(!IS_DECODING.get());
    }
}
