//! Which language a shader is written in: its version, profile, dialect and extensions.

mod extension;
pub mod limits;
mod version;

pub use extension::{Extension, ExtensionSet, ExtensionState};
pub use version::{Profile, Version};

/// The rules that hold at one place in a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Language {
    /// What `#version` says, or what stands in for it.
    pub version: Version,
    /// Core, compatibility or ES.
    pub profile: Profile,
    /// Whether it is the dialect of `GL_KHR_vulkan_glsl`.
    pub vulkan: bool,
    /// Whether the shader has no `#version` and is read as its author meant it. It then counts as 4.60 with the
    /// compatibility profile, and is also allowed whatever 1.10, ES 1.00 and ES 3.00 allow.
    pub lenient: bool,
    /// The extensions that are enabled at this place.
    pub extensions: ExtensionState,
}

impl Language {
    /// Whether the stricter rules of GLSL ES hold. They do not in a shader without `#version`.
    pub fn is_es(&self) -> bool {
        self.version.es
    }

    /// Whether the features that 1.40 removed are there.
    pub fn is_compatibility(&self) -> bool {
        self.profile == Profile::Compatibility || self.has(Extension::ArbCompatibility)
    }

    /// Whether an extension is enabled, with or without `warn`.
    pub fn has(&self, extension: Extension) -> bool {
        self.extensions.enabled.contains(extension)
    }

    /// Whether the version is at least `desktop`, or in ES at least `es`. Either may be [`NEVER`].
    pub fn at_least(&self, desktop: u16, es: u16) -> bool {
        self.version.at_least(desktop, es)
    }

    /// Whether the version, or an enabled extension, has a feature.
    pub fn allows(&self, availability: &Availability) -> bool {
        self.at_least(availability.desktop, availability.es)
            || availability.extensions.iter().any(|&extension| self.has(extension))
    }

    /// The extension to warn of, if a feature is there only by one that was enabled with `warn`.
    pub fn warned_extension(&self, availability: &Availability) -> Option<Extension> {
        if self.at_least(availability.desktop, availability.es) {
            return None;
        }
        let mut enabled = availability.extensions.iter().copied().filter(|&extension| self.has(extension));
        let first = enabled.clone().next();
        first.filter(|_| enabled.all(|extension| self.extensions.warned.contains(extension)))
    }
}

/// Stands for the first version to have a feature, where none has it.
pub const NEVER: u16 = u16::MAX;

/// The first desktop and ES versions that have a feature, and the extensions that bring it to earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Availability {
    /// The first desktop version, as `#version` writes it, or [`NEVER`].
    pub desktop: u16,
    /// The first ES version, as `#version` writes it, or [`NEVER`].
    pub es: u16,
    /// The extensions of which any one gives the feature.
    pub extensions: &'static [Extension],
}

impl Availability {
    /// A feature that every version has.
    pub const ALWAYS: Availability = Availability::since(110, 100);

    /// A feature that came with these versions, and that no extension gives.
    pub const fn since(desktop: u16, es: u16) -> Self {
        Availability { desktop, es, extensions: &[] }
    }

    /// The same versions, with these extensions in place of any that it had.
    pub const fn or(self, extensions: &'static [Extension]) -> Self {
        Availability { extensions, ..self }
    }

    /// What a shader would have to say to get the feature, as in "it needs `#version 400` or ...".
    pub fn advice(&self, language: &Language) -> String {
        let es = language.is_es();
        let number = if es { self.es } else { self.desktop };
        let version = (number != NEVER).then(|| format!("`{}`", Version { number, es }.directive()));
        let extensions = self
            .extensions
            .iter()
            .filter(|extension| extension.exists_in(language.version))
            .take(2)
            .map(|extension| format!("`#extension {} : enable`", extension.name()));
        let directives: Vec<String> = version.into_iter().chain(extensions).collect();
        if !directives.is_empty() {
            format!("it needs {}", directives.join(" or "))
        } else if es {
            "GLSL ES does not have it".to_owned()
        } else {
            "desktop GLSL does not have it".to_owned()
        }
    }
}
