//! Makes the plan of a scene, and works out what follows from all of its passes together.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use softshade_frontend::language::limits::MAX_FRAMEBUFFER_SIZE;
use softshade_raster::state::{Rect, Viewport};

use super::attributes::MeshBuffers;
use super::draw::PlannedDraw;
use super::pass::{DEPTH, OPAQUE_BLACK, PlannedPass};
use super::program::Recipe;
use super::resources::{Resources, TextureId};
use super::{Plan, Program};
use crate::image::Region;
use crate::image::texture::RowOrder;
use crate::scene::{Camera, Draw, IMAGE, texel_of};
use crate::{Diagnostic, Error, Options, Result, Scene};

pub(super) struct Planner<'a> {
    pub scene: &'a Scene,
    pub resources: Resources,
    /// The targets, and their levels, that the passes so far draw into.
    pub drawn: BTreeSet<(TextureId, u32)>,
    /// For each of the scene's uniforms, whether some draw has it.
    pub used_settings: Vec<bool>,
    options: Options,
    pub programs: Vec<Arc<Program>>,
    by_recipe: HashMap<Recipe, Arc<Program>>,
    compile_time: Duration,
    warnings: Vec<Diagnostic>,
    /// The warnings as text, so that draws which share a shader do not repeat them.
    warned: HashSet<String>,
    /// The buffers that hold the meshes' attributes and indices.
    pub mesh_buffers: MeshBuffers,
}

impl<'a> Planner<'a> {
    /// The `programs` need not be built again.
    pub(super) fn new(scene: &'a Scene, options: Options, programs: Vec<Arc<Program>>) -> Result<Planner<'a>> {
        check_extent(scene)?;
        if !scene.timeline.start.is_finite() {
            return Err(Error::usage("the time must be a finite number"));
        }
        let mut checked = HashSet::new();
        for draw in scene.draws() {
            let unchecked = draw.mesh.as_ref().filter(|mesh| checked.insert(Arc::as_ptr(mesh)));
            unchecked.map_or(Ok(()), |mesh| mesh.check().map_err(|why| draw.origin.error(why)))?;
        }
        Ok(Planner {
            scene,
            resources: Resources::new(scene)?,
            drawn: BTreeSet::new(),
            used_settings: vec![false; scene.uniforms.len()],
            options,
            by_recipe: programs.iter().map(|program| (program.recipe.clone(), program.clone())).collect(),
            programs,
            compile_time: Duration::ZERO,
            warnings: scene.loading_warnings(),
            warned: HashSet::new(),
            mesh_buffers: MeshBuffers::default(),
        })
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        if self.warned.insert(warning.render(false)) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn program(&mut self, draw: &Draw) -> Result<Arc<Program>> {
        let recipe = Recipe::of(draw, self.scene);
        if let Some(known) = self.by_recipe.get(&recipe) {
            return Ok(known.clone());
        }
        let start = Instant::now();
        let program = Arc::new(recipe.clone().build(self.scene, self.options).map_err(|it| draw.origin.locate(it))?);
        self.compile_time += start.elapsed();
        program.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        self.programs.push(program.clone());
        self.by_recipe.insert(recipe, program.clone());
        Ok(program)
    }

    pub(super) fn plan(mut self) -> Result<Plan> {
        let scene = self.scene;
        let mut passes: Vec<_> = scene.passes.iter().map(|pass| self.pass(pass)).collect::<Result<_>>()?;
        self.check_names(&passes)?;
        self.resources.bound = passes.iter().flat_map(PlannedPass::read).collect();
        let has_memory = has_memory(&passes);

        let image = self.resources.named_textures[IMAGE];
        if has_memory || !self.drawn.contains(&(image.drawn(), 0)) {
            for id in [image.resolved, image.drawn()] {
                let black = texel_of(OPAQUE_BLACK, self.resources.descriptor(id).format);
                self.resources.texture(id).write().map_err(Error::input)?.fill(black);
            }
        }
        self.find_final_passes(&mut passes);
        let camera = scene.camera.unwrap_or_else(|| Camera::framing(scene));
        let Planner { resources, programs, warnings, compile_time, .. } = self;
        Ok(Plan { passes, resources, programs, camera, has_memory, warnings, compile_time })
    }

    /// Finds the passes that bear on nothing but the image. They alone can be cut down to a region, or left out of
    /// the frames that only lead up to another.
    fn find_final_passes(&self, passes: &mut [PlannedPass]) {
        let named = [IMAGE, DEPTH].into_iter().filter_map(|name| self.resources.named_textures.get(name));
        let shown: Vec<_> = named.flat_map(|named| [named.resolved, named.drawn()]).collect();
        let shows = |pass: &PlannedPass| pass.written().any(|id| shown.contains(&id));
        let only_shows = |pass: &PlannedPass| {
            pass.written().all(|id| shown.contains(&id)) && !pass.draws.iter().any(PlannedDraw::has_side_effects)
        };
        if shown.iter().any(|id| self.resources.bound.contains(id))
            || passes.iter().any(|it| shows(it) && !only_shows(it))
        {
            return;
        }
        let accumulates = passes.iter().any(|pass| shows(pass) && pass.accumulates);
        for pass in passes.iter_mut().filter(|pass| shows(pass)) {
            pass.only_shows = !accumulates;
            self.scene.region.into_iter().for_each(|region| confine(pass, region, self.scene.rows()));
        }
    }
}

fn check_extent(scene: &Scene) -> Result<()> {
    let [width, height] = scene.size;
    let limit = MAX_FRAMEBUFFER_SIZE;
    if width.min(height) == 0 {
        return Err(Error::usage(format_args!("a {width}x{height} image has no pixels")));
    }
    if width.max(height) > limit {
        return Err(Error::input(format_args!("a {width}x{height} image is over the limit of {limit} each way")));
    }
    let fits =
        |start: u32, length: u32, whole: u32| length > 0 && start.checked_add(length).is_some_and(|end| end <= whole);
    match scene.region {
        Some(it) if !fits(it.x, it.width, width) || !fits(it.y, it.height, height) => {
            Err(Error::usage(format_args!("the region is empty, or does not lie within the {width}x{height} image")))
        }
        _ => Ok(()),
    }
}

/// Whether anything that a frame reads was left by the one before.
fn has_memory(passes: &[PlannedPass]) -> bool {
    let mut written_from_here = BTreeSet::new();
    passes.iter().rev().any(|pass| {
        written_from_here.extend(pass.written());
        pass.accumulates
            || pass.draws.iter().any(PlannedDraw::has_side_effects)
            || pass.read().any(|id| written_from_here.contains(&id))
    })
}

/// Scissors a pass to a region. Quads stay where they are in the whole image, and so do all bits.
fn confine(pass: &mut PlannedPass, region: Region, rows: RowOrder) {
    let [width, height] = pass.targets.size;
    let first_row = match rows {
        RowOrder::BottomUp => height.saturating_sub(region.y + region.height),
        RowOrder::TopDown => region.y,
    };
    let wanted = Rect { x: region.x as i32, y: first_row as i32, width: region.width, height: region.height };
    pass.clear.scissor = Some(wanted);
    for draw in &mut pass.draws {
        let viewports = &mut Arc::make_mut(&mut draw.state).viewports;
        if viewports.is_empty() {
            viewports.push(Viewport::of_size(width, height));
        }
        // A draw's own scissor stays: drawing more than the region does no harm.
        viewports.iter_mut().for_each(|viewport| viewport.scissor = viewport.scissor.or(Some(wanted)));
    }
}
