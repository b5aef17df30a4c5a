//! One pass: what happens to its targets before and after its draws.

use softshade_raster::format::Format;
use softshade_raster::texture::{TextureError, TextureKind};
use softshade_raster::{Attachment, Clear, Extent, Framebuffer};

use super::Context;
use super::draw::PlannedDraw;
use super::planner::Planner;
use super::resources::{Lent, NamedTexture, Resources, Snapshot, TextureId, texel_of};
use crate::error::Origin;
use crate::scene::{IMAGE, Mipmaps, Pass, Start, Target};
use crate::{Error, Result, Stage};

pub(super) const DEPTH: &str = "depth";
pub(super) const OPAQUE_BLACK: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

pub(super) struct PlannedPass {
    pub targets: Targets,
    pub draws: Vec<PlannedDraw>,
    pub clear: Clear,
    /// Of the targets that its draws sample.
    snapshots: Vec<Snapshot>,
    /// The targets with generated mipmaps that its draws may store to as images.
    stored: Vec<TextureId>,
    /// Whether it draws over what the frame before left in a target.
    pub accumulates: bool,
    /// Whether it bears on nothing but this frame's image.
    pub only_shows: bool,
    origin: Origin,
}

pub(super) struct Targets {
    pub colors: Vec<NamedTexture>,
    depth_stencil: Option<NamedTexture>,
    level: u32,
    /// Of that level.
    pub size: [u32; 2],
    pub samples: u32,
}

impl Planner<'_> {
    pub(super) fn pass(&mut self, pass: &Pass) -> Result<PlannedPass> {
        let targets = self.targets(pass)?;
        let mut draws: Vec<_> = pass.draws.iter().map(|draw| self.draw(draw, &targets)).collect::<Result<_>>()?;
        let (mut clear, mut replaced) = self.clearing(pass, &targets);
        if let ([only], Some(first)) = (&targets.colors[..], draws.first())
            && first.covers()
            && targets.depth_stencil.is_none()
            && self.resources.texture(only.drawn()).descriptor().size[2] == 1
        {
            clear.colors[0] = None;
            replaced.push(only.drawn());
        }
        let accumulates =
            targets.attached().any(|id| !self.drawn.contains(&(id, pass.level)) && !replaced.contains(&id));
        self.drawn.extend(targets.attached().map(|id| (id, pass.level)));

        let mut snapshots = Vec::new();
        for named in targets.all() {
            let id = named.drawn();
            if draws.iter().flat_map(PlannedDraw::images).any(|image| image == id) {
                return Err(pass.origin.error("a pass's target cannot also be an image of its draws"));
            }
            if draws.iter().flat_map(PlannedDraw::sampled).any(|sampled| sampled == id) {
                let whole =
                    self.resources.texture(id).descriptor().levels == 1 || named.generates_mipmaps && pass.level == 0;
                let snapshot = self.resources.plan_snapshot(id, !(whole && replaced.contains(&id)))?;
                draws.iter_mut().for_each(|draw| draw.redirect(snapshot));
                snapshots.push(snapshot);
            }
        }
        for draw in &mut draws {
            while let Some(both) = { draw.images().find(|&image| draw.sampled().any(|sampled| sampled == image)) } {
                let snapshot = self.resources.plan_snapshot(both, true)?;
                draw.redirect(snapshot);
                draw.snapshots.push(snapshot);
            }
        }
        let is_stored =
            |id: &TextureId| draws.iter().any(|it| it.has_side_effects() && it.images().any(|it| it == *id));
        let with_mipmaps = self.resources.named_textures.values().filter(|named| named.generates_mipmaps);
        let stored = with_mipmaps.map(|named| named.resolved).filter(is_stored).collect();
        Ok(PlannedPass {
            stored,
            targets,
            draws,
            clear,
            snapshots,
            accumulates,
            only_shows: false,
            origin: pass.origin.clone(),
        })
    }

    fn targets(&mut self, pass: &Pass) -> Result<Targets> {
        let only_dispatches = !pass.draws.is_empty() && pass.draws.iter().all(|draw| draw.has(Stage::Compute));
        let colors: Vec<_> = pass.colors.iter().map(|it| self.resources.find_texture(it)).collect::<Result<_>>()?;
        let tests = pass.draws.iter().any(|draw| draw.state.depth.is_some() || draw.state.stencil.is_some());
        let depth_stencil = match (&pass.depth_stencil, pass.colors.first()) {
            (Some(named), _) => Some(self.resources.find_texture(named)?),
            (None, Some(first)) if tests => Some(self.depth_for(&first.name, colors[0])?),
            (None, _) => None,
        };
        let mut targets = Targets { colors, depth_stencil, level: pass.level, size: self.scene.size, samples: 1 };
        if let Some(first) = { targets.attached().next() } {
            let descriptor = self.resources.texture(first).descriptor();
            let [width, height, _] = descriptor.level_size(pass.level);
            (targets.size, targets.samples) = ([width, height], descriptor.samples);
        }
        if only_dispatches {
            (targets.colors, targets.depth_stencil) = (Vec::new(), None);
        }
        let attached: Vec<_> = targets.attached().collect();
        if (1..attached.len()).any(|at| attached[..at].contains(&attached[at])) {
            return Err(pass.origin.error("a pass cannot have one target twice"));
        }
        let mut sizes = attached.iter().map(|&id| self.resources.texture(id).descriptor().level_size(pass.level));
        if let Some([width, height, _]) = sizes.find(|size| size[..2] != targets.size) {
            let [first_width, first_height] = targets.size;
            return Err(pass.origin.error(format_args!(
                "a pass's targets must have one size, but these are {first_width}x{first_height} and {width}x{height}"
            )));
        }
        Ok(targets)
    }

    /// The depth and stencil target that goes with a colour target. It is made when it is first needed.
    fn depth_for(&mut self, color_name: &str, color: NamedTexture) -> Result<NamedTexture> {
        let name = if color_name == IMAGE { DEPTH.to_owned() } else { format!("{color_name}.{DEPTH}") };
        if let Some(known) = self.resources.named_textures.get(&name) {
            let format = self.resources.texture(known.resolved).format();
            if let Some(own) = self.scene.textures.get(&name).filter(|_| !format.has_depth() && !format.has_stencil()) {
                let message =
                    format_args!("`{name}` is the depth target of `{color_name}`, but is `{}`", format.name());
                return Err(own.origin.error(message).with_help("give it another name, or the pass a `depth-target`"));
            }
            return Ok(*known);
        }
        let like = *self.resources.texture(color.drawn()).descriptor();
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

    /// Also gives the targets that it clears whole.
    fn clearing(&self, pass: &Pass, targets: &Targets) -> (Clear, Vec<TextureId>) {
        let (mut clear, mut replaced) = (Clear::default(), Vec::new());
        let is_fresh = |id: TextureId| !self.drawn.contains(&(id, pass.level));
        for ((named, reference), slot) in targets.colors.iter().zip(&pass.colors).zip(&mut clear.colors) {
            let (id, default) = (named.drawn(), if reference.name == IMAGE { OPAQUE_BLACK } else { [0.0; 4] });
            let color = pass.clearing.color.value(default, is_fresh(id));
            *slot = color.map(|color| texel_of(color, self.resources.texture(id).format()));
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

    /// Takes the [`Targets::attached`] textures out of what is lent.
    pub(super) fn framebuffer<'a>(
        &self,
        lent: &mut Lent<'a>,
        layer: Option<u32>,
    ) -> Result<Framebuffer<'a>, TextureError> {
        let mut attach = |named: &NamedTexture| {
            let attachment = lent.textures.remove(&named.drawn()).map(|texture| match layer {
                Some(layer) => Attachment::layer(texture, self.level, layer),
                None => Attachment::level(texture, self.level),
            });
            attachment.transpose()
        };
        Ok(Framebuffer {
            colors: self.colors.iter().map(&mut attach).collect::<Result<_, _>>()?,
            depth_stencil: self.depth_stencil.as_ref().map(attach).transpose()?.flatten(),
            default_extent: Extent { width: self.size[0], height: self.size[1], ..Extent::default() },
        })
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

    pub(super) fn run(&mut self, mut context: Context<'_>, resources: &mut Resources) -> Result<()> {
        let device = context.device;
        let failed = |error: &dyn std::fmt::Display| self.origin.locate(Error::input(error));
        self.snapshots.iter().for_each(|&snapshot| resources.take_snapshot(snapshot));
        if self.clear.colors.iter().any(Option::is_some) || self.clear.depth.is_some() || self.clear.stencil.is_some() {
            let mut lent = resources.lend(self.targets.attached());
            let mut framebuffer = self.targets.framebuffer(&mut lent, None).map_err(|error| failed(&error))?;
            device.clear(&mut framebuffer, &self.clear).map_err(|error| failed(&error))?;
        }
        for draw in &mut self.draws {
            draw.run(context, resources, &self.targets)?;
            context.position.draw += 1;
        }
        for named in self.targets.all() {
            if let Some(source) = named.multisampled.filter(|_| resources.is_read_resolved(named)) {
                let source = resources.texture(source).clone();
                device.resolve(&source, resources.texture_mut(named.resolved)).map_err(|error| failed(&error))?;
            }
            if named.generates_mipmaps && self.targets.level == 0 {
                resources.texture_mut(named.resolved).generate_mipmaps();
            }
        }
        self.stored.iter().for_each(|&id| resources.texture_mut(id).generate_mipmaps());
        Ok(())
    }
}
