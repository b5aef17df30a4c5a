//! Reads a folder with a file for each of Shadertoy's tabs.
//!
//! The tabs do not say what their channels read. A comment such as `// iChannel0: Buffer B` can; otherwise channel 0
//! reads Buffer A, channel 1 Buffer B, and so on.

use std::path::Path;

use softshade_raster::texture::{Filter, Sampler, Wrap};

use super::{Input, Media, Project, Role, Source, Tab};
use crate::glsl::{CHANNELS, Text};
use crate::scene::{DEFAULT_SAMPLER, KEYBOARD};
use crate::{Result, files};

const EXTENSIONS: [&str; 4] = ["glsl", "frag", "fs", "txt"];

pub(super) fn read(folder: &Path) -> Result<Project> {
    let mut project = Project::default();
    for path in files::list(folder)?.iter().filter(|path| EXTENSIONS.contains(&files::extension(path).as_str())) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.split('.').next().unwrap_or_default() {
            "common" => project.common = Some(Text::load(path)?),
            "sound" => project.has_sound = true,
            stem => {
                if let Some(role) = Role::named(stem) {
                    project.tabs.push(Tab { role, code: Text::load(path)?, inputs: Vec::new() });
                }
            }
        }
    }
    let roles: Vec<_> = project.tabs.iter().map(|tab| tab.role).filter(|&role| role != Role::Image).collect();
    for tab in &mut project.tabs {
        tab.inputs = (0..CHANNELS.len()).filter_map(|channel| input(folder, &tab.code.text, channel, &roles)).collect();
    }
    Ok(project)
}

fn input(folder: &Path, code: &str, channel: usize, roles: &[Role]) -> Option<Input> {
    let tab = |role: Role| roles.contains(&role).then_some(Source::Tab(role));
    let named = |name: &str| match name {
        _ if name.eq_ignore_ascii_case(KEYBOARD) => Some(Source::Keyboard),
        _ => Media::in_folder(folder, name).map(Source::Media).or_else(|| tab(Role::named(name)?)),
    };
    // Such a comment may also be plain prose, so one that names nothing is passed over.
    let mut comments =
        code.lines().filter_map(|line| line.trim().strip_prefix("//")?.trim().strip_prefix(CHANNELS[channel]));
    let stated = comments.find_map(|rest| named(rest.trim().strip_prefix([':', '='])?.trim()));
    let source = stated.or_else(|| tab(Role::Buffer(channel as u8)))?;
    let sampler = match source {
        Source::Tab(_) => Sampler::new(Filter::Linear, None, Wrap::ClampToEdge),
        Source::Keyboard => Sampler::new(Filter::Nearest, None, Wrap::ClampToEdge),
        Source::Media(_) => DEFAULT_SAMPLER,
    };
    Some(Input { channel, source, sampler })
}
