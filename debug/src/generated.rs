//! How the tools recognise the code that softshade writes around the user's, such as the `main` that calls `mainImage`.

/// The file name that all generated code has. The tools show no line of such a file.
pub const FILE_NAME: &str = "<generated>";
