//! The `[require]` section.

use softshade_frontend::language::{Profile, Version};

use super::sections::Sections;
use super::words::{Comparison, Parsed, Words};
use crate::piglit::Stop;

const DEFAULT_WINDOW_SIZE: [u32; 2] = [250, 250];
/// From this version of OpenGL on, piglit asks for a core profile unless the script says otherwise.
const FIRST_CORE_VERSION: u32 = 310;
const FIRST_CORE_LANGUAGE: u16 = 140;

#[derive(Default)]
pub(in crate::piglit) struct Requirements<'a> {
    pub needs: Vec<Need<'a>>,
    pub language: Option<Version>,
    pub linkage: Linkage,
    pub depth_buffer: bool,
    pub ignore_missing_uniforms: bool,
    profile: Option<Profile>,
    pub size: Option<[u32; 2]>,
}

/// Something that an implementation may lack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::piglit) enum Need<'a> {
    /// The version counts in hundredths, as GLSL's does.
    Api {
        es: bool,
        comparison: Comparison,
        version: u32,
    },
    Language(Version),
    Extension(&'a str),
    NoExtension(&'a str),
    Limit {
        name: &'a str,
        comparison: Comparison,
        value: i64,
    },
    SpirV,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::piglit) enum Linkage {
    #[default]
    Monolithic,
    /// One program, marked separable.
    Separable,
    /// A program for each stage, joined in a program pipeline.
    ProgramPerStage,
}

impl<'a> Requirements<'a> {
    pub(in crate::piglit) fn parse(sections: &Sections<'a>) -> Result<Requirements<'a>, Stop> {
        let section = sections.iter().find(|section| section.title == "require");
        let section = section.ok_or_else(|| Stop::error("the script has no [require] section"))?;
        let mut requirements = Requirements::default();
        section.parse_lines(|_, words| requirements.add(words))?;
        Ok(requirements)
    }

    /// The kind of OpenGL context that piglit would make.
    pub(in crate::piglit) fn profile(&self) -> Profile {
        let is_core = |need: &Need<'_>| match *need {
            Need::Api { version, comparison, .. } => version >= FIRST_CORE_VERSION && comparison != Comparison::Less,
            Need::Language(version) => version.number >= FIRST_CORE_LANGUAGE,
            _ => false,
        };
        self.profile.unwrap_or(if self.needs.iter().any(is_core) { Profile::Core } else { Profile::Compatibility })
    }

    pub(in crate::piglit) fn window_size(&self) -> [u32; 2] {
        self.size.unwrap_or(DEFAULT_WINDOW_SIZE)
    }

    /// piglit takes a line that it does not know for a comment, and its scripts rely on that.
    fn add(&mut self, words: &mut Words<'a>) -> Parsed<()> {
        let Ok(first) = words.name() else { return Ok(()) };
        match first {
            "GL" => self.add_api(words)?,
            "GLSL" => self.add_language(words)?,
            "INT" => self.needs.push(limit(words.name()?, words)?),
            "SIZE" => self.size = Some(words.uints()?),
            "SSO" if words.accept("ENABLED") => self.linkage = Linkage::ProgramPerStage,
            "SEPARABLE" if words.accept("PROGRAM ENABLED") => self.linkage = Linkage::Separable,
            "SPIRV" if words.accept("ONLY") => self.needs.push(Need::SpirV),
            "depthbuffer" => self.depth_buffer = true,
            "ignore_missing_uniforms" => self.ignore_missing_uniforms = true,
            _ if first.starts_with("GL_MAX_") || first.starts_with("GL_NUM_") => self.needs.push(limit(first, words)?),
            _ if first.starts_with("GL_") || first.starts_with("!GL_") => self.needs.push(Need::extension(first)),
            _ => {}
        }
        Ok(())
    }

    fn add_api(&mut self, words: &mut Words<'a>) -> Parsed<()> {
        let profiles = [("ES", Profile::Es), ("CORE", Profile::Core), ("COMPAT", Profile::Compatibility)];
        let profile = profiles.into_iter().find(|(name, _)| words.accept(name)).map(|(_, profile)| profile);
        self.profile = profile.or(self.profile);
        let comparison = words.comparison()?;
        let version = words.expect("a version", parse_version_number)?.into();
        self.needs.push(Need::Api { es: profile == Some(Profile::Es), comparison, version });
        Ok(())
    }

    fn add_language(&mut self, words: &mut Words<'a>) -> Parsed<()> {
        let es = words.accept("ES");
        words.one_of(&[(">=", ())])?;
        let version = Version { number: words.expect("a version", parse_version_number)?, es };
        if es {
            self.profile = Some(Profile::Es);
        }
        self.language = Some(version);
        self.needs.push(Need::Language(version));
        Ok(())
    }
}

impl<'a> Need<'a> {
    /// The need for an extension. Its name has a `!` before it if the extension must be missing.
    pub(in crate::piglit) fn extension(word: &'a str) -> Need<'a> {
        word.strip_prefix('!').map_or(Need::Extension(word), Need::NoExtension)
    }
}

fn limit<'a>(name: &'a str, words: &mut Words<'a>) -> Parsed<Need<'a>> {
    Ok(Need::Limit { name, comparison: words.comparison()?, value: words.integer()? })
}

/// 330 for both `3.3` and `3.30`.
pub(in crate::piglit) fn parse_version_number(word: &str) -> Option<u16> {
    let (major, minor) = word.split_once('.')?;
    let scale = if minor.len() == 1 { 10 } else { 1 };
    Some(100 * u16::from(major.parse::<u8>().ok()?) + scale * u16::from(minor.parse::<u8>().ok()?))
}
