//! Reads a folder with a file for each of Shadertoy's tabs.
//!
//! The tabs do not say what their channels read, unless [`comments`](super::comments) do. The guess for a channel
//! without one is that channel 0 reads Buffer A, channel 1 Buffer B, and so on.

use std::path::Path;

use super::comments::Comments;
use super::{GuessedChannel, Input, Project, Role, Source, Tab};
use crate::glsl::{CHANNEL_STRUCTS, CHANNELS, Outline, SITE_CHANNEL_COUNT, Text};
use crate::{Result, files};

pub(super) const EXTENSIONS: [&str; 4] = ["glsl", "frag", "fs", "txt"];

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
    wire_channels(&mut project, folder);
    Ok(project)
}

fn wire_channels(project: &mut Project, folder: &Path) {
    let readable: Vec<_> = project.tabs.iter().map(|tab| tab.role).filter(|&role| role != Role::Image).collect();
    for Tab { role, code, inputs } in &mut project.tabs {
        let comments = Comments { folder, code, own_role: *role, readable: &readable };
        let outline = Outline::of(project.common.iter().chain([&*code]).map(|text| &*text.text));
        for (channel, name) in CHANNELS.into_iter().enumerate().take(SITE_CHANNEL_COUNT) {
            let guess = Role::Buffer(channel as u8);
            if let Some(wiring) = comments.wiring(channel, &mut project.warnings) {
                inputs.extend(wiring.input);
            } else if readable.contains(&guess) {
                inputs.push(Input::with_usual_sampler(channel, Source::Tab(guess)));
                if may_read(&outline, channel) {
                    project.guesses.push(GuessedChannel { pass: role.name(), channel: name, source: guess.name() });
                }
            }
        }
    }
}

/// Whether the code names a channel, or includes a file that might.
fn may_read(outline: &Outline<'_>, channel: usize) -> bool {
    [CHANNELS[channel], CHANNEL_STRUCTS[channel], "include"].into_iter().any(|word| outline.mentions(word))
}
