//! What one stage hands to the next.

use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{LANES, LaneMask, Machine, Row};

use crate::MAX_VERTEX_STREAMS;
use crate::slots::SlotMap;

/// See [`Primitives::boundary_edges`].
pub(crate) const ALL_EDGES: u8 = 0b111;

#[derive(Default)]
pub(crate) struct Mesh {
    pub vertices: Vertices,
    /// Only a geometry shader fills any but the first.
    pub streams: [Primitives; MAX_VERTEX_STREAMS],
}

impl Mesh {
    pub(crate) fn reset(&mut self, vertex_words: usize, primitive_size: usize) {
        self.vertices.reset(vertex_words);
        for primitives in &mut self.streams {
            primitives.size = primitive_size;
            primitives.indices.clear();
            primitives.ids.clear();
            primitives.boundary_edges.clear();
        }
    }
}

/// A shader's outputs, kept as the machine gives them: a row for each word of each batch.
#[derive(Default)]
pub(crate) struct Vertices {
    rows: Vec<Row>,
    words: usize,
    count: usize,
}

impl Vertices {
    fn reset(&mut self, words: usize) {
        self.rows.clear();
        (self.words, self.count) = (words, 0);
    }

    pub(crate) fn batches(&self) -> usize {
        self.count.div_ceil(LANES)
    }

    /// Adds the first lanes of a run. Only the last batch may be short.
    pub(crate) fn push_batch(&mut self, machine: &Machine<'_>, count: usize) {
        self.rows.extend((0..self.words).map(|word| *machine.output(word)));
        self.count += count;
    }

    /// Adds vertices of zeros, and gives the number of the first.
    pub(crate) fn grow(&mut self, count: usize) -> u32 {
        self.count += count;
        self.rows.resize(self.batches() * self.words, Row::ZERO);
        (self.count - count) as u32
    }

    /// Where a vertex starts in [`Vertices::words`]. Its words are `LANES` apart.
    #[inline(always)]
    pub(crate) fn start(&self, vertex: u32) -> usize {
        let vertex = vertex as usize;
        vertex / LANES * self.words * LANES + vertex % LANES
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u32] {
        bytemuck::cast_slice(&self.rows)
    }

    #[inline(always)]
    pub(crate) fn word(&self, vertex: u32, word: usize) -> u32 {
        self.words()[self.start(vertex) + word * LANES]
    }

    /// What the shader never writes is zero.
    #[inline(always)]
    pub(crate) fn float(&self, vertex: u32, word: Option<usize>) -> f32 {
        word.map_or(0.0, |word| f32::from_bits(self.word(vertex, word)))
    }

    #[inline(always)]
    pub(crate) fn set_word(&mut self, vertex: u32, word: usize, value: u32) {
        self.rows[vertex as usize / LANES * self.words + word].0[vertex as usize % LANES] = value;
    }

    #[inline(always)]
    pub(crate) fn row(&self, batch: usize, word: Option<usize>) -> &Row {
        word.map_or(&Row::ZERO, |word| &self.rows[batch * self.words + word])
    }

    pub(crate) fn rows_mut(&mut self, word: usize) -> impl Iterator<Item = &mut Row> {
        self.rows.iter_mut().skip(word).step_by(self.words)
    }
}

/// Separate primitives, whose provoking vertex is the first or the last, as the state says.
#[derive(Default)]
pub(crate) struct Primitives {
    /// How many vertices each has.
    pub size: usize,
    pub indices: Vec<u32>,
    /// `gl_PrimitiveID`.
    pub ids: Vec<u32>,
    /// For triangles cut from a larger polygon, bit `n` says that the edge from vertex `n` is one of the polygon's.
    /// Otherwise empty.
    pub boundary_edges: Vec<u8>,
}

impl Primitives {
    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline(always)]
    pub(crate) fn vertices(&self, primitive: usize) -> &[u32] {
        &self.indices[primitive * self.size..][..self.size]
    }
}

/// Such a word is kept with the first vertex of its patch.
pub(crate) fn is_per_patch(slot: Slot) -> bool {
    matches!(slot, Slot::Patch { .. } | Slot::BuiltIn(BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner, _))
}

/// Serves a shader that reads whole primitives.
#[derive(Clone, Copy)]
pub(crate) struct PrimitiveReader<'a> {
    pub mesh: &'a Mesh,
    pub slots: &'a SlotMap,
    /// The primitive of each lane.
    pub primitives: &'a Row,
}

impl PrimitiveReader<'_> {
    pub(crate) fn load(&self, slot: Slot, vertex: &Row, lanes: LaneMask, result: &mut Row) {
        *result = Row::ZERO;
        let Some(word) = self.slots.get(slot) else { return };
        let vertex = if is_per_patch(slot) { &Row::ZERO } else { vertex };
        for lane in lanes.lanes() {
            let vertices = self.mesh.streams[0].vertices(self.primitives.0[lane] as usize);
            if let Some(&vertex) = vertices.get(vertex.0[lane] as usize) {
                result.0[lane] = self.mesh.vertices.word(vertex, word);
            }
        }
    }

    /// `gl_PrimitiveID`, or zero for a lane past the last primitive.
    pub(crate) fn id(&self, lane: usize) -> u32 {
        self.mesh.streams[0].ids.get(self.primitives.0[lane] as usize).copied().unwrap_or(0)
    }

    pub(crate) fn load_ids(&self, result: &mut Row) {
        result.0 = std::array::from_fn(|lane| self.id(lane));
    }
}
