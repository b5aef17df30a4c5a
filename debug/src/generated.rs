//! How the tools recognise the code that softshade writes around the user's, such as the `main` that calls `mainImage`.

/// The file name that all generated code has. The tools show no line of such a file.
pub const FILE_NAME: &str = "<generated>";

/// The user's functions that a generated `main` may call.
pub(crate) const ENTRY_POINTS: [&str; 2] = ["mainImage", "mainCubemap"];

/// Whether a variable with this name was declared by generated code.
pub(crate) fn is_generated_name(name: &str) -> bool {
    name.starts_with("softshade")
}

/// The name to show for a variable. The one generated variable that users care about is the colour of a Shadertoy pass.
pub(crate) fn shown_name(name: &str) -> &str {
    if name == "softshade_output" { "gl_FragColor" } else { name }
}
