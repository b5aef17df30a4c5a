//! Versions and profiles (section 3.3).

use std::fmt;

/// A version of desktop GLSL or of GLSL ES.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    /// The number as `#version` writes it: 330 for 3.30.
    pub number: u16,
    /// Whether it is a version of GLSL ES.
    pub es: bool,
}

/// The word after the number in `#version`. Desktop versions before 1.40 count as `Compatibility`, and 1.40 as `Core`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    /// Desktop GLSL without the fixed-function names.
    Core,
    /// Desktop GLSL with the fixed-function names, such as `gl_Vertex`.
    Compatibility,
    /// Any version of GLSL ES.
    Es,
}

impl Version {
    /// Every desktop version, oldest first.
    pub const DESKTOP_NUMBERS: [u16; 13] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
    /// Every ES version, oldest first.
    pub const ES_NUMBERS: [u16; 4] = [100, 300, 310, 320];

    /// The desktop version with this number, which is not checked.
    pub const fn desktop(number: u16) -> Self {
        Version { number, es: false }
    }

    /// The ES version with this number, which is not checked.
    pub const fn es(number: u16) -> Self {
        Version { number, es: true }
    }

    /// The version with this number, if there is one. No number belongs to both desktop GLSL and ES.
    pub fn from_number(number: u16) -> Option<Self> {
        let es = Self::ES_NUMBERS.contains(&number);
        (es || Self::DESKTOP_NUMBERS.contains(&number)).then_some(Version { number, es })
    }

    /// Whether this is at least `desktop`, or in ES at least `es`.
    pub fn at_least(self, desktop: u16, es: u16) -> bool {
        self.number >= if self.es { es } else { desktop }
    }

    /// The profile of a shader that names none.
    pub fn default_profile(self) -> Profile {
        match self {
            Version { es: true, .. } => Profile::Es,
            Version { number: ..140, .. } => Profile::Compatibility,
            _ => Profile::Core,
        }
    }

    /// The line that asks for this version.
    pub fn directive(self) -> String {
        let suffix = if self.es && self.number > 100 { " es" } else { "" };
        format!("#version {}{suffix}", self.number)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let family = if self.es { "GLSL ES" } else { "GLSL" };
        write!(f, "{family} {}.{:02}", self.number / 100, self.number % 100)
    }
}
