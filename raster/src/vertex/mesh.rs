//! What one stage hands to the next.

use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{LANES, LaneMask, Machine, Row};

use crate::command::MAX_VERTEX_STREAMS;
use crate::slots::SlotMap;

/// See [`Primitives::boundary_edges`].
pub(crate) const ALL_EDGES: u8 = 0b111;

/// Shaded vertices, and the primitives that they make.
#[derive(Default)]
pub(crate) struct Mesh {
    pub vertices: Vertices,
    /// The primitives of each vertex stream. Only a geometry shader fills any but the first.
    pub streams: [Primitives; MAX_VERTEX_STREAMS],
}

impl Mesh {
    /// Empties the mesh, for vertices of this many words and primitives of this many vertices.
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

/// A mesh that is a stage's input, with the outputs of the stage that made it.
#[derive(Clone, Copy)]
pub(crate) struct InputMesh<'a> {
    pub mesh: &'a Mesh,
    pub slots: &'a SlotMap,
}

impl<'a> InputMesh<'a> {
    /// The primitives or patches that the stage runs on.
    pub(crate) fn primitives(self) -> &'a Primitives {
        &self.mesh.streams[0]
    }

    /// Serves a batch whose lanes have the primitives with these indices.
    pub(crate) fn reader(self, primitives: &'a Row) -> PrimitiveReader<'a> {
        PrimitiveReader { mesh: self.mesh, slots: self.slots, primitives }
    }
}

/// A shader's outputs, kept as the machine gives them: a row for each word of each batch.
#[derive(Default)]
pub(crate) struct Vertices {
    /// The lanes past the last vertex, and the rows past the last batch, hold whatever an earlier chunk left there.
    rows: Vec<Row>,
    /// The number of words of each vertex.
    words: usize,
    count: usize,
}

impl Vertices {
    fn reset(&mut self, words: usize) {
        self.words = words;
        self.count = 0;
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// The number of batches that the vertices take. The last may not be full.
    pub(crate) fn batches(&self) -> usize {
        self.count.div_ceil(LANES)
    }

    /// The memory that it holds on to, in bytes.
    pub(crate) fn reserved_bytes(&self) -> usize {
        self.rows.capacity() * size_of::<Row>()
    }

    /// Adds vertices with any values, and gives the number of the first.
    fn extend(&mut self, count: usize) -> usize {
        self.count += count;
        let row_count = self.batches() * self.words;
        if self.rows.len() < row_count {
            self.rows.resize(row_count, Row::ZERO);
        }
        self.count - count
    }

    /// Adds the outputs of the first lanes of a run.
    pub(crate) fn push_batch(&mut self, machine: &Machine<'_>, count: usize) {
        let first = self.extend(count);
        let first_lane = first % LANES;
        let count_in_first_batch = count.min(LANES - first_lane);
        let first_row = first / LANES * self.words;
        for word in 0..self.words {
            let (head, tail) = machine.output(word).0[..count].split_at(count_in_first_batch);
            self.rows[first_row + word].0[first_lane..][..head.len()].copy_from_slice(head);
            if !tail.is_empty() {
                self.rows[first_row + self.words + word].0[..tail.len()].copy_from_slice(tail);
            }
        }
    }

    /// Adds vertices of zeros, and gives the number of the first. It must not follow [`Vertices::push_batch`].
    pub(crate) fn grow(&mut self, count: usize) -> u32 {
        let first_new_row = self.batches() * self.words;
        let first = self.extend(count);
        let row_count = self.batches() * self.words;
        self.rows[first_new_row..row_count].fill(Row::ZERO);
        first as u32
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

    /// A word of a vertex, as a float. An output that the shader never writes has no word, and is zero.
    #[inline(always)]
    pub(crate) fn float(&self, vertex: u32, word: Option<usize>) -> f32 {
        word.map_or(0.0, |word| f32::from_bits(self.word(vertex, word)))
    }

    #[inline(always)]
    pub(crate) fn set_word(&mut self, vertex: u32, word: usize, value: u32) {
        self.rows[vertex as usize / LANES * self.words + word].0[vertex as usize % LANES] = value;
    }

    /// One word of each vertex of a batch, or zeros for an output that has no word.
    #[inline(always)]
    pub(crate) fn row(&self, batch: usize, word: Option<usize>) -> &Row {
        word.map_or(&Row::ZERO, |word| &self.rows[batch * self.words + word])
    }

    /// One word of every vertex, a batch at a time.
    pub(crate) fn rows_mut(&mut self, word: usize) -> impl Iterator<Item = &mut Row> {
        let row_count = self.batches() * self.words;
        self.rows[..row_count].iter_mut().skip(word).step_by(self.words)
    }
}

/// Separate primitives, whose provoking vertex is the first or the last, as the state says.
#[derive(Default)]
pub(crate) struct Primitives {
    /// How many vertices each has.
    pub size: usize,
    /// The vertices of each primitive in turn.
    pub indices: Vec<u32>,
    /// The `gl_PrimitiveID` of each.
    pub ids: Vec<u32>,
    /// For triangles that are cut from a larger polygon, bit `n` says that the edge from vertex `n` is one of the
    /// polygon's. For other primitives the list is empty.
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

/// Whether an output belongs to a whole patch. Such a word is kept with the patch's first vertex.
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
    /// Gives each lane one word of the vertex of its primitive that it names, or zero if there is no such vertex.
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

    /// The `gl_PrimitiveID` of a lane's primitive, or zero for a lane past the last primitive.
    pub(crate) fn id(&self, lane: usize) -> u32 {
        self.mesh.streams[0].ids.get(self.primitives.0[lane] as usize).copied().unwrap_or(0)
    }

    pub(crate) fn load_ids(&self, result: &mut Row) {
        result.0 = std::array::from_fn(|lane| self.id(lane));
    }
}
