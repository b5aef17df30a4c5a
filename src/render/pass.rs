//! One pass: what happens to its targets before and after its draws.

use std::sync::Arc;

use softshade_raster::format::Format;
use softshade_raster::texture::{Filter, TextureError, TextureKind};
use softshade_raster::{Attachment, Blit, Clear, Command, Extent, Framebuffer, GenerateMipmaps};

use super::draw::PlannedDraw;
use super::frame::Frame;
use super::planner::Planner;
use super::resources::{NamedTexture, Resources, Snapshot, SnapshotMethod, TextureId};
use crate::error::Origin;
use crate::scene::{IMAGE, Mipmaps, Pass, Start, Target, texel_of};
use crate::{Error, Result, Stage};

pub(super) const DEPTH: &str = "depth";
pub(super) const OPAQUE_BLACK: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// A pass of a scene with all its names resolved, ready to be submitted in each frame.
pub(super) struct PlannedPass {
    pub targets: Targets,
    pub draws: Vec<PlannedDraw>,
    pub clear: Clear,
    /// Copies of the targets that the pass's own draws sample, as they were before it.
    snapshots: Vec<Snapshot>,
    /// The targets with generated mipmaps that its draws may store to as images.
    stored: Vec<TextureId>,
    /// Whether it draws over what the frame before left in a target.
    pub accumulates: bool,
    /// Whether it affects only this frame's image, so that it can be left out of frames that are not shown.
    pub only_shows: bool,
    origin: Origin,
}

/// The textures that a pass draws into.
pub(super) struct Targets {
    pub colors: Vec<NamedTexture>,
    depth_stencil: Option<NamedTexture>,
    /// The mipmap level that the pass draws into.
    level: u32,
    /// The width and height of that level.
    pub size: [u32; 2],
    pub samples: u32,
}

impl Planner<'_> {
    pub(super) fn pass(&mut self, pass: &Pass) -> Result<PlannedPass> {
        let targets = self.targets(pass)?;
        let mut draws: Vec<_> = pass.draws.iter().map(|draw| self.draw(draw, &targets)).collect::<Result<_>>()?;
        let (mut clear, mut replaced) = self.clearing(pass, &targets);
        if let Some(covered) = self.covered_target(&targets, &draws) {
            clear.colors[0] = None;
            replaced.push(covered);
        }
        let is_left_from_last_frame = |id| !self.drawn.contains(&(id, pass.level)) && !replaced.contains(&id);
        let accumulates = targets.attached().any(is_left_from_last_frame);
        self.drawn.extend(targets.attached().map(|id| (id, pass.level)));

        let snapshots = self.plan_snapshots(pass, &targets, &mut draws, &replaced)?;
        let stored = self.stored_with_mipmaps(&draws);
        let origin = pass.origin.clone();
        Ok(PlannedPass { targets, draws, clear, snapshots, stored, accumulates, only_shows: false, origin })
    }

    /// The pass's one target, if its first draw replaces all of it, so that a clear would be wasted.
    fn covered_target(&self, targets: &Targets, draws: &[PlannedDraw]) -> Option<TextureId> {
        let [only] = targets.colors[..] else { return None };
        let has_one_layer = self.resources.descriptor(only.drawn()).size[2] == 1;
        (has_one_layer && targets.depth_stencil.is_none() && draws.first()?.covers()).then_some(only.drawn())
    }

    /// Makes the draws that sample a target read it as it was before the pass. The `replaced` targets get new values
    /// in every texel of the pass's level.
    fn plan_snapshots(
        &mut self,
        pass: &Pass,
        targets: &Targets,
        draws: &mut [PlannedDraw],
        replaced: &[TextureId],
    ) -> Result<Vec<Snapshot>> {
        let mut snapshots = Vec::new();
        for named in targets.all() {
            let id = named.drawn();
            if draws.iter().flat_map(PlannedDraw::images).any(|image| image == id) {
                return Err(pass.origin.error("a pass's target cannot also be an image of its draws"));
            }
            if draws.iter().flat_map(PlannedDraw::sampled).any(|sampled| sampled == id) {
                let writes_all_levels =
                    self.resources.descriptor(id).levels == 1 || named.generates_mipmaps && pass.level == 0;
                let is_replaced = writes_all_levels && replaced.contains(&id);
                let method = if is_replaced { SnapshotMethod::Swap } else { SnapshotMethod::Copy };
                let snapshot = self.resources.plan_snapshot(id, method)?;
                draws.iter_mut().for_each(|draw| draw.redirect(snapshot));
                snapshots.push(snapshot);
            }
        }
        Ok(snapshots)
    }

    /// The targets with generated mipmaps that these draws may store to as images.
    fn stored_with_mipmaps(&self, draws: &[PlannedDraw]) -> Vec<TextureId> {
        let stored_images = || draws.iter().filter(|draw| draw.has_side_effects()).flat_map(PlannedDraw::images);
        let with_mipmaps = self.resources.named_textures.values().filter(|named| named.generates_mipmaps);
        with_mipmaps.map(|named| named.resolved).filter(|&id| stored_images().any(|image| image == id)).collect()
    }

    fn targets(&mut self, pass: &Pass) -> Result<Targets> {
        let only_dispatches = !pass.draws.is_empty() && pass.draws.iter().all(|draw| draw.has(Stage::Compute));
        let colors: Vec<_> =
            pass.colors.iter().map(|color| self.resources.find_texture(color)).collect::<Result<_>>()?;
        let needs_depth_stencil =
            pass.draws.iter().any(|draw| draw.state.depth.is_some() || draw.state.stencil.is_some());
        let depth_stencil = match (&pass.depth_stencil, pass.colors.first()) {
            (Some(named), _) => Some(self.resources.find_texture(named)?),
            (None, Some(first)) if needs_depth_stencil => Some(self.depth_for(&first.name, colors[0])?),
            (None, _) => None,
        };
        let mut targets = Targets { colors, depth_stencil, level: pass.level, size: self.scene.size, samples: 1 };
        if let Some(first) = { targets.attached().next() } {
            let descriptor = self.resources.descriptor(first);
            let [width, height, _] = descriptor.level_size(pass.level);
            (targets.size, targets.samples) = ([width, height], descriptor.samples);
        }
        if only_dispatches {
            (targets.colors, targets.depth_stencil) = (Vec::new(), None);
        }
        self.check_targets(pass, &targets)?;
        Ok(targets)
    }

    /// Checks that a pass's targets are different textures of one size.
    fn check_targets(&self, pass: &Pass, targets: &Targets) -> Result<()> {
        let attached: Vec<_> = targets.attached().collect();
        if (1..attached.len()).any(|at| attached[..at].contains(&attached[at])) {
            return Err(pass.origin.error("a pass cannot have one target twice"));
        }
        let mut sizes = attached.iter().map(|&id| self.resources.descriptor(id).level_size(pass.level));
        if let Some([width, height, _]) = sizes.find(|size| size[..2] != targets.size) {
            let [first_width, first_height] = targets.size;
            return Err(pass.origin.error(format_args!(
                "a pass's targets must have one size, but these are {first_width}x{first_height} and {width}x{height}"
            )));
        }
        Ok(())
    }

    /// The depth and stencil target that goes with a colour target. It is made when it is first needed.
    fn depth_for(&mut self, color_name: &str, color: NamedTexture) -> Result<NamedTexture> {
        let name = if color_name == IMAGE { DEPTH.to_owned() } else { format!("{color_name}.{DEPTH}") };
        if let Some(known) = self.resources.named_textures.get(&name) {
            let format = self.resources.descriptor(known.resolved).format;
            if let Some(own) = self.scene.textures.get(&name).filter(|_| !format.has_depth() && !format.has_stencil()) {
                let message =
                    format_args!("`{name}` is the depth target of `{color_name}`, but is `{}`", format.name());
                return Err(own.origin.error(message).with_help("give it another name, or the pass a `depth-target`"));
            }
            return Ok(*known);
        }
        let like = *self.resources.descriptor(color.drawn());
        let has_stencil = self.scene.draws().any(|draw| draw.state.stencil.is_some());
        let target = Target {
            kind: if like.size[2] > 1 { TextureKind::D2Array } else { TextureKind::D2 },
            format: Some(if has_stencil { Format::Depth24Stencil8 } else { Format::DepthComponent24 }),
            size: Some([like.size[0], like.size[1]]),
            scale: 1.0,
            layers: like.size[2],
            samples: Some(like.samples),
            mipmaps: Mipmaps::Levels(like.levels),
        };
        self.resources.add_target(&name, target, self.scene)
    }

    /// What the pass clears before its draws, and the targets in which that replaces every texel.
    fn clearing(&self, pass: &Pass, targets: &Targets) -> (Clear, Vec<TextureId>) {
        let mut clear = Clear::default();
        let mut replaced = Vec::new();
        let is_fresh = |id: TextureId| !self.drawn.contains(&(id, pass.level));
        for ((named, reference), slot) in targets.colors.iter().zip(&pass.colors).zip(&mut clear.colors) {
            let id = named.drawn();
            let default = if reference.name == IMAGE { OPAQUE_BLACK } else { [0.0; 4] };
            let color = pass.clearing.color.value(default, is_fresh(id));
            *slot = color.map(|color| texel_of(color, self.resources.descriptor(id).format));
            replaced.extend(color.and(Some(id)));
        }
        if let Some(id) = targets.depth_stencil.map(NamedTexture::drawn) {
            clear.depth = pass.clearing.depth.value(1.0, is_fresh(id));
            clear.stencil = pass.clearing.stencil.value(0, is_fresh(id));
            replaced.extend(clear.depth.and(clear.stencil).and(Some(id)));
        }
        (clear, replaced)
    }
}

impl<T: Copy> Start<T> {
    fn value(self, default: T, is_first_pass: bool) -> Option<T> {
        match self {
            Start::ClearedOnce => is_first_pass.then_some(default),
            Start::Kept => None,
            Start::Cleared(value) => value.or(Some(default)),
        }
    }
}

impl Targets {
    pub(super) fn all(&self) -> impl Iterator<Item = NamedTexture> {
        self.colors.iter().copied().chain(self.depth_stencil)
    }

    pub(super) fn attached(&self) -> impl Iterator<Item = TextureId> {
        self.all().map(NamedTexture::drawn)
    }

    /// The framebuffer of one layer of the targets, or of all their layers.
    pub(super) fn framebuffer(&self, resources: &Resources, layer: Option<u32>) -> Result<Framebuffer, TextureError> {
        let attach = |named: &NamedTexture| {
            let texture = resources.texture(named.drawn()).clone();
            match layer {
                Some(layer) => Attachment::of_layer(texture, self.level, layer),
                None => Attachment::of_level(texture, self.level),
            }
        };
        let [width, height] = self.size;
        let framebuffer = Framebuffer {
            colors: self.colors.iter().map(|named| attach(named).map(Some)).collect::<Result<_, _>>()?,
            default_extent: Extent { width, height, ..Extent::default() },
            ..Framebuffer::default()
        };
        Ok(framebuffer.with_depth_stencil(self.depth_stencil.as_ref().map(attach).transpose()?))
    }
}

impl PlannedPass {
    /// The textures that it reads as they were before it.
    pub(super) fn read(&self) -> impl Iterator<Item = TextureId> {
        let bound = self.draws.iter().flat_map(|draw| draw.sampled().chain(draw.images()));
        bound.chain(self.snapshots.iter().map(|snapshot| snapshot.texture))
    }

    /// The textures that its targets end up in.
    pub(super) fn written(&self) -> impl Iterator<Item = TextureId> {
        self.targets.all().flat_map(|named| [named.resolved, named.drawn()])
    }

    /// Submits the pass's commands.
    pub(super) fn run(&mut self, frame: &mut Frame<'_>, resources: &mut Resources) -> Result<()> {
        for &snapshot in &self.snapshots {
            resources.take_snapshot(snapshot, frame, &self.origin)?;
        }
        self.clear_targets(frame, resources)?;
        for draw in &mut self.draws {
            draw.run(frame, resources, &self.targets)?;
        }
        for named in self.targets.all() {
            self.resolve(named, frame, resources)?;
        }
        let drawn_with_mipmaps = self.targets.all().filter(|named| named.generates_mipmaps && self.targets.level == 0);
        for id in drawn_with_mipmaps.map(|named| named.resolved).chain(self.stored.iter().copied()) {
            frame
                .submit(Command::GenerateMipmaps(GenerateMipmaps::all(resources.texture(id).clone())), &self.origin)?;
        }
        Ok(())
    }

    fn clear_targets(&self, frame: &mut Frame<'_>, resources: &Resources) -> Result<()> {
        let Clear { colors, depth, stencil, .. } = self.clear;
        if colors.iter().all(Option::is_none) && depth.is_none() && stencil.is_none() {
            return Ok(());
        }
        let framebuffer = self.targets.framebuffer(resources, None).map_err(|error| self.blame(error))?;
        frame.submit(Command::Clear(Arc::new(framebuffer), self.clear), &self.origin)
    }

    /// Resolves every layer of a target, if it is multisampled and something reads it with one sample.
    fn resolve(&self, named: NamedTexture, frame: &mut Frame<'_>, resources: &Resources) -> Result<()> {
        let Some(multisampled) = named.multisampled.filter(|_| resources.is_read_resolved(named)) else {
            return Ok(());
        };
        let [_, _, layer_count] = resources.descriptor(multisampled).size;
        for layer in 0..layer_count {
            let attach =
                |id| Attachment::of_layer(resources.texture(id).clone(), 0, layer).map_err(|error| self.blame(error));
            let blit = Blit::whole(attach(multisampled)?, attach(named.resolved)?, Filter::Nearest);
            frame.submit(Command::Blit(blit), &self.origin)?;
        }
        Ok(())
    }

    fn blame(&self, error: TextureError) -> Error {
        self.origin.locate(Error::input(error))
    }
}
