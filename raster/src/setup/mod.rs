//! From primitives in clip space to what a tile needs to draw them (OpenGL 4.6, sections 13.7, 13.8 and 14.4 to 14.6).
//!
//! A filled triangle that needs no clipping is only culled and binned here. Everything else becomes [`Shape`]s.

mod bins;
mod clip;
mod line;
mod planes;
mod point;
mod polygon;
mod samples;
mod screen;
mod shape;
mod viewport;

use fearless_simd::{Level, dispatch};
use softshade_frontend::tree::BuiltIn;
use softshade_interp::LANES;

pub(crate) use self::bins::Bins;
use self::clip::{Clipper, Outcode};
pub(crate) use self::planes::{Plane, Planes};
pub(crate) use self::samples::SamplePattern;
pub use self::samples::sample_position;
pub(crate) use self::screen::{ChunkBuffers, Primitive, ScreenMesh};
pub(crate) use self::shape::{Outline, SUBPIXEL_BITS, SUBPIXELS};
use self::shape::{Shape, doubled_area};
pub(crate) use self::viewport::{ViewportTransform, WindowVertex};
use crate::bounds::{Bounds, Extent};
use crate::format::DepthEncoding;
use crate::slots::SlotMap;
use crate::state::{MAX_VIEWPORTS, PolygonMode, ProvokingVertex, Rasterization, Rect, State, Viewport, Winding};
use crate::vertex::{ALL_EDGES, Mesh, Vertices};

/// The lanes of the widest SIMD vector. Projecting a multiple of this leaves no loop over single vertices.
const PROJECTED_AT_ONCE: usize = 16;

/// The fixed-function stages between the last vertex stage and the tiles, for one program and state.
pub(crate) struct Setup {
    pub pattern: SamplePattern,
    /// The viewports, of which there is at least one.
    pub viewports: Vec<ViewportTransform>,
    /// The words of a vertex that hold `gl_Position`.
    pub position: [Option<usize>; 4],
    level: Level,
    state: Rasterization,
    clipper: Clipper,
    counter_clockwise_is_front: bool,
    depth_encoding: DepthEncoding,
    last_layer: u32,
    /// The word of a vertex that holds `gl_PointSize`, if that counts. The next two are the same for `gl_Layer` and
    /// `gl_ViewportIndex`.
    point_size: Option<usize>,
    layer: Option<usize>,
    viewport_index: Option<usize>,
}

impl Setup {
    pub(crate) fn new(
        level: Level,
        state: &State,
        slots: &SlotMap,
        extent: Extent,
        depth_encoding: DepthEncoding,
    ) -> Setup {
        let rasterization = state.rasterization;
        Setup {
            pattern: SamplePattern::new(extent.samples, state.multisample.enabled),
            viewports: viewport_transforms(state, extent),
            position: slots.builtin(BuiltIn::Position),
            level,
            state: rasterization,
            clipper: Clipper::new(&state.clipping, slots),
            counter_clockwise_is_front: (rasterization.front_face == Winding::CounterClockwise)
                != state.clipping.origin_upper_left,
            depth_encoding,
            last_layer: extent.layers.saturating_sub(1),
            point_size: slots.scalar(BuiltIn::PointSize).filter(|_| rasterization.program_point_size),
            layer: slots.scalar(BuiltIn::Layer).filter(|_| extent.layers > 1),
            viewport_index: slots.scalar(BuiltIn::ViewportIndex).filter(|_| state.viewports.len() > 1),
        }
    }

    /// The setup for a state that differs from this one's only in its viewports, of which it has as many.
    pub(crate) fn with_viewports_of(&self, state: &State, extent: Extent) -> Setup {
        Setup { viewports: viewport_transforms(state, extent), clipper: self.clipper.clone(), ..*self }
    }

    /// Narrows every scissor to the quad of one pixel, for a probe that wants no more.
    pub(crate) fn keep_only_quad_of(&mut self, pixel: [u32; 2]) {
        let [x, y] = pixel.map(|at| (at & !1).cast_signed());
        for viewport in &mut self.viewports {
            viewport.scissor = viewport.scissor.scissored(Some(Rect { x, y, width: 2, height: 2 }));
        }
    }

    /// The least and the greatest depth that the primitive's viewport allows.
    #[inline(always)]
    pub(crate) fn depth_limits_of(&self, primitive: &Primitive) -> [f32; 2] {
        self.viewports[usize::from(primitive.viewport)].depth_limits
    }

    /// Whether a primitive can go to another layer than the first.
    pub(crate) fn is_layered(&self) -> bool {
        self.layer.is_some()
    }

    /// Replaces the `screen`'s primitives by the visible ones of a mesh, and bins them.
    pub(crate) fn run(&self, mesh: &Mesh, screen: &mut ScreenMesh) {
        screen.clear();
        dispatch!(self.level, _ => self.project(&mesh.vertices, screen));
        self.clipper.add_distance_codes(&mesh.vertices, &mut screen.outcodes[..mesh.vertices.len()]);
        let is_filled = [self.state.front_mode, self.state.back_mode] == [PolygonMode::Fill; 2];
        let are_plain = is_filled && self.state.polygon_offset.is_none() && self.viewport_index.is_none();
        if mesh.streams[0].size == 3 && are_plain {
            dispatch!(self.level, _ => self.add_triangles(mesh, screen));
        } else {
            (0..mesh.streams[0].len()).for_each(|index| self.add_shapes(mesh, index, screen));
        }
        screen.bins.build();
    }

    /// Takes every vertex to the window coordinates of the first viewport.
    #[inline(always)]
    fn project(&self, vertices: &Vertices, screen: &mut ScreenMesh) {
        let viewport = self.viewports[0];
        let depth_planes = self.clipper.depth_planes;
        let lane_count = vertices.len().next_multiple_of(PROJECTED_AT_ONCE);
        if screen.vertices.len() < lane_count {
            screen.vertices.resize(lane_count, WindowVertex::default());
            screen.outcodes.resize(lane_count, Outcode::default());
        }
        let batches = screen.vertices[..lane_count].chunks_mut(LANES).zip(screen.outcodes.chunks_mut(LANES));
        for (batch, (projected, outcodes)) in batches.enumerate() {
            let [x, y, z, w] = self.position.map(|word| vertices.row(batch, word).floats());
            for (lane, (projected, outcode)) in (0..LANES).zip(projected.iter_mut().zip(outcodes)) {
                let (vertex, in_guard_band) = viewport.project([x[lane], y[lane], z[lane], w[lane]]);
                *projected = vertex;
                *outcode = depth_planes.outcode(z[lane], w[lane], in_guard_band);
            }
        }
    }

    /// The quick way, for filled triangles in the first viewport. It hands on only those that need clipping.
    #[inline(always)]
    fn add_triangles(&self, mesh: &Mesh, screen: &mut ScreenMesh) {
        let primitives = &mesh.streams[0];
        let scissor = self.viewports[0].scissor;
        for (index, (&[a, b, c], &id)) in primitives.indices.as_chunks().0.iter().zip(&primitives.ids).enumerate() {
            let outcodes = [screen.outcodes[a as usize], screen.outcodes[b as usize], screen.outcodes[c as usize]];
            if !Outcode::all_inside(outcodes) {
                self.add_shapes(mesh, index, screen);
                continue;
            }
            let corners = screen.triangle([a, b, c]);
            let bounds = self.pattern.triangle_bounds(corners).intersection(scissor);
            let area = doubled_area(corners);
            let front = self.is_front(area);
            if bounds.is_empty() | (area == 0) | self.culls(front) {
                continue;
            }
            screen.push(Primitive { front, ..self.primitive(&mesh.vertices, [a, b, c], id) }, bounds);
        }
    }

    #[inline(always)]
    fn is_front(&self, area: i64) -> bool {
        (area > 0) == self.counter_clockwise_is_front
    }

    #[inline(always)]
    fn culls(&self, front: bool) -> bool {
        (front & self.state.cull_front) | (!front & self.state.cull_back)
    }

    /// A primitive of these corners, facing the front in the first viewport.
    #[inline(always)]
    fn primitive(&self, vertices: &Vertices, corners: [u32; 3], id: u32) -> Primitive {
        let provoking = if self.state.provoking_vertex == ProvokingVertex::First { corners[0] } else { corners[2] };
        let layer = self.layer.map_or(0, |word| vertices.word(provoking, word).min(self.last_layer));
        Primitive { vertices: corners, provoking, id, shape: None, layer: layer as u16, viewport: 0, front: true }
    }

    /// The general way, for the mesh's primitive with this index.
    #[inline(never)]
    fn add_shapes(&self, mesh: &Mesh, index: usize, screen: &mut ScreenMesh) {
        let primitives = &mesh.streams[0];
        let vertices = primitives.vertices(index);
        let corners = [0, 1, 2].map(|corner| vertices[corner.min(vertices.len() - 1)]);
        if Outcode::all_outside_one_plane(corners.map(|vertex| screen.outcodes[vertex as usize])) {
            return;
        }
        let mut primitive = self.primitive(&mesh.vertices, corners, primitives.ids[index]);
        let viewport = self.viewport_index.map_or(0, |word| mesh.vertices.word(primitive.provoking, word) as usize);
        primitive.viewport = if viewport < self.viewports.len() { viewport as u8 } else { 0 };
        let viewport = &self.viewports[usize::from(primitive.viewport)];
        let mut builder =
            ShapeBuilder { setup: self, vertices: &mesh.vertices, viewport, primitive, depth_offset: 0.0, screen };
        match primitives.size {
            1 => builder.point(),
            2 => builder.line(),
            _ => builder.polygon(primitives.boundary_edges.get(index).copied().unwrap_or(ALL_EDGES)),
        }
    }
}

fn viewport_transforms(state: &State, extent: Extent) -> Vec<ViewportTransform> {
    let whole = [Viewport::of_size(extent.width, extent.height)];
    let viewports = if state.viewports.is_empty() { &whole } else { state.viewports.as_slice() };
    let transform = |viewport| ViewportTransform::new(viewport, &state.clipping, extent);
    viewports.iter().take(MAX_VIEWPORTS).map(transform).collect()
}

/// Adds the shapes of one primitive.
struct ShapeBuilder<'a> {
    setup: &'a Setup,
    vertices: &'a Vertices,
    viewport: &'a ViewportTransform,
    primitive: Primitive,
    depth_offset: f32,
    screen: &'a mut ScreenMesh,
}

impl ShapeBuilder<'_> {
    /// The clip coordinates of the primitive's vertices.
    fn positions(&self) -> [[f32; 4]; 3] {
        self.primitive.vertices.map(|vertex| self.setup.position.map(|word| self.vertices.float(vertex, word)))
    }

    fn add(&mut self, outline: Outline, mut planes: Planes) {
        let bounds: Bounds = outline.bounds.intersection(self.viewport.scissor);
        if !bounds.is_empty() {
            planes.depth.at_origin += viewport::limit_depth(self.depth_offset);
            self.screen.push_shape(self.primitive, Shape { outline, planes }, bounds);
        }
    }
}
