//! Warnings about the uniforms that a shader reads and that nothing has given a value or a texture.

use softshade_frontend::types::{Dimension, Opaque, Scalar, Type};

use super::fields::shape;
use crate::error::Origin;
use crate::{Diagnostic, files};

/// With more unset uniforms than this, a program gets one warning for them all.
const MAX_SEPARATE_WARNINGS: usize = 3;

/// How many names that one warning spells out.
const MAX_LISTED_NAMES: usize = 6;

/// A uniform, a block's member, a sampler or an image that is read but was never set.
pub(super) struct Unset {
    pub name: String,
    /// The uniform's type or, if it is an array, that of its elements.
    pub ty: Type,
    /// Where the user declared it.
    pub origin: Origin,
}

/// Warns of uniforms that have no value.
pub(super) fn value_warnings(unset: &[Unset]) -> Vec<Diagnostic> {
    let warnings = warn_of(
        unset,
        |name| format!("the uniform `{name}` is never set, so it is zero"),
        |count, names| format!("{count} uniforms are never set, so they are zero: {names}"),
    );
    warnings.map(|(warning, uniform)| with_value_hints(warning, uniform)).collect()
}

/// Warns of samplers and images that have no texture.
pub(super) fn texture_warnings(unset: &[Unset]) -> Vec<Diagnostic> {
    let warnings = warn_of(
        unset,
        |name| format!("`{name}` has no texture, so it reads as black"),
        |count, names| format!("{count} uniforms have no texture, so they read as black: {names}"),
    );
    warnings.map(|(warning, uniform)| with_texture_hints(warning, uniform)).collect()
}

/// Makes a warning for each of a few uniforms, or one for many. Each comes with the uniform that it points at.
fn warn_of(
    unset: &[Unset],
    describe_one: fn(&str) -> String,
    describe_many: fn(usize, &str) -> String,
) -> impl Iterator<Item = (Diagnostic, &Unset)> {
    let are_many = unset.len() > MAX_SEPARATE_WARNINGS;
    let pointed_at = if are_many { &unset[..1] } else { unset };
    pointed_at.iter().map(move |uniform| {
        let message = if are_many { describe_many(unset.len(), &listed(unset)) } else { describe_one(&uniform.name) };
        (uniform.origin.warning(message), uniform)
    })
}

fn listed(unset: &[Unset]) -> String {
    let names: Vec<_> = unset.iter().take(MAX_LISTED_NAMES).map(|uniform| format!("`{}`", uniform.name)).collect();
    match unset.len() - names.len() {
        0 => names.join(", "),
        left_out => format!("{} and {left_out} more", names.join(", ")),
    }
}

fn with_value_hints(warning: Diagnostic, Unset { name, ty, .. }: &Unset) -> Diagnostic {
    let flag = |value: &str| format!("`--set {}`", files::quoted(format!("{name}={value}")));
    let mut hint = format!("set it as in {}", flag(&neutral_value(ty)));
    if shape(ty) == [4, 4] {
        hint += &format!(", or make it follow the camera with {}", flag("u_modelViewProjectionMatrix"));
    }
    warning.with_help(hint).with_help("a scene file sets it under `uniforms`")
}

/// The identity for a matrix, and zeros for any other type, as `--set` takes them.
fn neutral_value(ty: &Type) -> String {
    let [columns, rows] = shape(ty);
    let is_on_diagonal = |index: u32| columns > 1 && index / rows == index % rows;
    let numbers: Vec<_> = (0..columns * rows).map(|index| if is_on_diagonal(index) { "1" } else { "0" }).collect();
    numbers.join(",")
}

fn with_texture_hints(warning: Diagnostic, Unset { name, ty, .. }: &Unset) -> Diagnostic {
    let Some(file) = fitting_file(ty) else {
        return warning.with_help("a scene file gives it one of its `textures` or `targets`");
    };
    let hint = format!("give it one with `--texture {}`", files::quoted(format!("{name}={file}")));
    warning.with_help(hint).with_help("a scene file gives it one under `textures`")
}

/// The kind of file that can fill a sampler or an image of this type, if any can.
fn fitting_file(ty: &Type) -> Option<&'static str> {
    let Type::Opaque(Opaque::Sampler(texture) | Opaque::Texture(texture) | Opaque::Image(texture)) = ty else {
        return None;
    };
    match texture.dimension {
        _ if texture.multisample || texture.shadow => None,
        Dimension::D2 if !texture.arrayed && texture.sampled == Scalar::Float => Some("FILE"),
        Dimension::D1 | Dimension::D2 | Dimension::D3 | Dimension::Cube => Some("FILE.ktx2"),
        _ => None,
    }
}
