//! Which language a shader is written in: its version, profile, dialect and extensions.

mod extension;
pub(crate) mod keyword;
pub mod limits;
mod version;

pub use extension::{Extension, ExtensionSet, ExtensionState};
pub use keyword::keyword_availability;
pub use version::{Profile, Version};

/// The rules that hold at one place in a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Language {
    pub version: Version,
    pub profile: Profile,
    /// The dialect of `GL_KHR_vulkan_glsl`.
    pub vulkan: bool,
    /// The shader has no `#version` and is read as its author meant it. It counts as 4.60 with the compatibility
    /// profile, and should also be allowed whatever 1.10, ES 1.00 and ES 3.00 allow.
    pub lenient: bool,
    pub extensions: ExtensionState,
}

impl Language {
    pub fn is_es(&self) -> bool {
        self.version.es
    }

    /// Whether the features that 1.40 removed are there.
    pub fn is_compatibility(&self) -> bool {
        self.profile == Profile::Compatibility || self.has(Extension::ArbCompatibility)
    }

    pub fn has(&self, extension: Extension) -> bool {
        self.extensions.enabled.contains(extension)
    }

    /// Whether the version is at least `desktop`, or in ES at least `es`. Either may be [`NEVER`].
    pub fn at_least(&self, desktop: u16, es: u16) -> bool {
        self.version.at_least(desktop, es)
    }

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
    pub desktop: u16,
    pub es: u16,
    pub extensions: &'static [Extension],
}

impl Availability {
    pub const ALWAYS: Availability = Availability::since(110, 100);

    pub const fn since(desktop: u16, es: u16) -> Self {
        Availability { desktop, es, extensions: &[] }
    }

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
        let ways: Vec<String> = version.into_iter().chain(extensions).collect();
        match (ways.is_empty(), es) {
            (false, _) => format!("it needs {}", ways.join(" or ")),
            (true, true) => "GLSL ES does not have it".to_owned(),
            (true, false) => "desktop GLSL does not have it".to_owned(),
        }
    }
}
