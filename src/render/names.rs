//! Checks that every name that a scene binds or sets means something to a shader.

use std::collections::BTreeMap;

use super::bindings::{COUNTERS, block_and_counter_names, block_names, texture_names};
use super::pass::PlannedPass;
use super::planner::Planner;
use super::{Program, uniforms};
use crate::error::Origin;
use crate::scene::{Draw, Reference};
use crate::{Error, Result};

/// Lists a program's names of one kind.
type Names = fn(&Program) -> Vec<String>;

impl Planner<'_> {
    pub(super) fn check_names(&self, passes: &[PlannedPass]) -> Result<()> {
        let planned = || passes.iter().flat_map(|pass| &pass.draws);
        let unused = self.scene.uniforms.iter().zip(&self.used_settings).find(|(_, used)| !**used);
        if let Some((setting, _)) = unused {
            return Err(uniforms::unknown(setting, planned().flat_map(|draw| draw.uniforms.names())));
        }
        let draws = || self.scene.draws().zip(planned().map(|planned| &*planned.program));
        self.check_bound(
            "sampler or image",
            texture_names,
            draws().map(|(it, program)| (keys(&it.textures), program)),
        )?;
        self.check_bound(
            "block or counter",
            block_and_counter_names,
            draws().map(|(it, program)| (keys(&it.buffers), program)),
        )?;
        self.check_bound("vertex input", input_names, draws().map(|(it, program)| (keys(&it.attributes), program)))?;
        let samplers =
            draws().map(|(it, program)| (it.samplers.iter().map(|(name, (_, origin))| (name, origin)), program));
        self.check_bound("sampler", texture_names, samplers)?;
        self.check_buffers()
    }

    /// `draws` has the names that each draw binds, and its program.
    fn check_bound<'a>(
        &self,
        what: &str,
        names: Names,
        draws: impl Iterator<Item = (impl Iterator<Item = (&'a String, &'a Origin)>, &'a Program)>,
    ) -> Result<()> {
        let anywhere = self.names_anywhere(names);
        for (bound, program) in draws {
            for (name, origin) in bound {
                // A flag binds its name in all draws, so one that has it is enough.
                let known = if matches!(origin, Origin::Caller) { &anywhere } else { &names(program) };
                if !known.contains(name) {
                    return Err(unknown(what, name, origin, known));
                }
            }
        }
        Ok(())
    }

    fn check_buffers(&self) -> Result<()> {
        let blocks = self.names_anywhere(block_names);
        let is_used = |name: &String| {
            let binds = |draw: &Draw| draw.buffers.values().chain(&draw.feedback.buffers).any(|it| it.name == *name);
            let has_counters = name.strip_prefix(COUNTERS).is_some_and(|binding| binding.parse::<u32>().is_ok());
            blocks.contains(name) || has_counters || self.scene.draws().any(binds)
        };
        let unused = self.scene.buffers.iter().find(|(name, _)| !is_used(name));
        unused.map_or(Ok(()), |(name, buffer)| Err(unknown("block", name, &buffer.origin, &blocks)))
    }

    fn names_anywhere(&self, names: Names) -> Vec<String> {
        self.programs.iter().flat_map(|program| names(program)).collect()
    }
}

fn keys(bound: &BTreeMap<String, Reference>) -> impl Iterator<Item = (&String, &Origin)> {
    bound.iter().map(|(name, reference)| (name, &reference.origin))
}

fn input_names(program: &Program) -> Vec<String> {
    program.reflection().inputs.iter().map(|input| input.name.clone()).collect()
}

fn unknown(what: &str, name: &str, origin: &Origin, known: &[String]) -> Error {
    let choices = known.iter().map(String::as_str).filter(|name| !name.starts_with("softshade"));
    origin.error(format_args!("no shader has a {what} `{name}`")).with_choices(name, choices)
}
