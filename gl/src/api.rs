//! The kinds of context, and which of them have a function, an enum or an extension.

use std::ffi::CStr;
use std::fmt;

pub use softshade_frontend::language::Profile;

/// A version of OpenGL or of OpenGL ES.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    /// The number before the point.
    pub major: u8,
    /// The number after the point.
    pub minor: u8,
}

/// What a context implements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Api {
    /// OpenGL ES, or a profile of desktop OpenGL.
    pub profile: Profile,
    /// The version that the context reports.
    pub version: Version,
}

/// A set of the six kinds of context that differ in what they accept: the two desktop profiles, and each version of ES.
///
/// Desktop versions are not told apart, because a lower one has all that the later ones add as extensions. A set takes
/// in what extensions give: `GL_TEXTURE_3D` is in [`Apis::ALL`], since ES 2.0 has `OES_texture_3D`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Apis(pub(crate) u8);

/// Every extension, with the contexts that have it. It is generated from `extensions.txt`.
static EXTENSIONS: &[(&CStr, Apis)] = include!(concat!(env!("OUT_DIR"), "/extensions.rs"));

impl Version {
    /// The version `major.minor`.
    pub const fn new(major: u8, minor: u8) -> Version {
        Version { major, minor }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.major, self.minor)
    }
}

impl Apis {
    /// Every context.
    pub const ALL: Apis = Apis(0b11_1111);
    /// No context.
    pub const NONE: Apis = Apis(0);
    /// Both desktop profiles.
    pub const DESKTOP: Apis = Apis(0b00_0011);
    /// The compatibility profile alone.
    pub const COMPATIBILITY: Apis = Apis(0b00_0001);
    /// Every version of ES, and no desktop profile.
    pub const ES_ONLY: Apis = Apis(0b11_1100);
    /// Every context but the core profile.
    pub const NOT_CORE: Apis = Apis(0b11_1101);
    /// Desktop OpenGL, and ES from 3.0 on.
    pub const ES30: Apis = Apis(0b11_1011);
    /// Desktop OpenGL, and ES from 3.1 on.
    pub const ES31: Apis = Apis(0b11_0011);
    /// Desktop OpenGL, and ES 3.2.
    pub const ES32: Apis = Apis(0b10_0011);
}

impl Api {
    /// The highest version of OpenGL ES that softshade has.
    pub const ES: Api = Api { profile: Profile::Es, version: Version::new(3, 2) };
    /// The highest version of the core profile that softshade has.
    pub const CORE: Api = Api { profile: Profile::Core, version: Version::new(4, 6) };

    /// Whether a context of this API is one of a set.
    pub fn is_in(self, apis: Apis) -> bool {
        let bit = match (self.profile, self.version.major, self.version.minor) {
            (Profile::Compatibility, ..) => 0,
            (Profile::Core, ..) => 1,
            (Profile::Es, ..=2, _) => 2,
            (Profile::Es, _, minor) => 3 + minor.min(2),
        };
        apis.0 >> bit & 1 != 0
    }

    /// Whether this is OpenGL ES.
    pub fn is_es(self) -> bool {
        self.profile == Profile::Es
    }

    /// The names of the extensions that a context of this API has, in a fixed order.
    pub fn extensions(self) -> impl Iterator<Item = &'static CStr> {
        EXTENSIONS.iter().filter(move |(_, apis)| self.is_in(*apis)).map(|&(name, _)| name)
    }

    /// The highest version of GLSL that goes with this version, as `#version` writes it.
    pub(crate) fn language_version(self) -> u16 {
        match (self.is_es(), self.version.major, self.version.minor) {
            (true, ..=2, _) => 100,
            (false, ..=2, minor) => 110 + 10 * u16::from(minor),
            (false, 3, minor @ ..=2) => 130 + 10 * u16::from(minor),
            (_, major, minor) => 100 * u16::from(major) + 10 * u16::from(minor),
        }
    }
}
