//! Goldens, for the library and for the command. With the command, also finding, running and reporting tests.

mod golden;
mod ownership;
#[cfg(feature = "cli")]
pub(crate) mod suite;

pub use golden::assert_golden;
pub(crate) use ownership::TestedFolder;
